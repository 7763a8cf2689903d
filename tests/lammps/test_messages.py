"""Ranks talk to their neighbours, and make few collective calls."""

from collections import Counter

import pytest

from scripts import lattice, liquid, vacancy
from traffic import calls_of

CHAIN = "processors 6 1 1"


@pytest.fixture
def calls(lmp):
    """Runs an input on six ranks in a row, and returns each rank's calls with their detail."""
    return lambda script: [[call[:2] for call in log] for log in calls_of(lmp, script, 6)]


def collectives(log):
    return Counter(name for name, _ in log if name != "MPI_Isend")


def assert_local_and_small(logs):
    for log in logs:
        assert len({partner for name, partner in log if name == "MPI_Isend"}) <= 2
        assert max(int(count) for name, count in log if name == "MPI_Allreduce") <= 16


@pytest.mark.parametrize("search", ["list", "bins"])
def test_the_compute_makes_one_reduction_per_use(calls, search):
    script = liquid("block 0 12 0 3 0 3", CHAIN) + "velocity all scale 0.5\n"
    script += f"compute c all csp/mwm fcc search {search}\nfix use all ave/atom 1 1 1 c_c\nrun "
    short, long = calls(script + "10"), calls(script + "40")
    assert collectives(long[0]) - collectives(short[0]) == {"MPI_Allreduce": 30}
    assert_local_and_small(long)


def test_identification_adds_a_fixed_number_of_collectives(calls):
    script = CHAIN + lattice("fcc", 12) + vacancy("2 2 2", "across") + vacancy("7 5 5")

    def per_output(identify):
        fix = f"fix d all csp/defects 1 1 1 fcc identify {identify}\nrun "
        short, long = (collectives(calls(script + fix + steps)[0]) for steps in "23")
        return long - short

    assert per_output("yes") - per_output("no") == {
        "MPI_Allgather": 7,
        "MPI_Allgatherv": 4,
        "MPI_Allreduce": 13,
    }


def test_an_output_of_the_fix_makes_a_fixed_number_of_collectives(calls):
    script = CHAIN + lattice("fcc", 12) + vacancy("2 2 2", "across") + vacancy("7 5 5")
    script += "fix d all csp/defects 1 1 1 fcc file d.txt\nrun "
    short, long = calls(script + "2"), calls(script + "3")
    rounds = 2  # the label crosses one border, and then nothing changes
    assert collectives(long[0]) - collectives(short[0]) == {
        "MPI_Allreduce": 6 + rounds,
        "MPI_Allgather": 1,
        "MPI_Allgatherv": 1,
        "MPI_Bcast": 1,
    }
    assert_local_and_small(long)
