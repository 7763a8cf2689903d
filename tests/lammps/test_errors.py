"""Bad input ends in a LAMMPS error that names the cause."""

import pytest

from scripts import lattice, liquid


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "the value of N is missing; it must be fcc, bcc or an even number from 2 to 32"),
        ("hcp", "N must be fcc, bcc or an even number from 2 to 32, not 'hcp'"),
        ("7", "not '7'"),
        ("0", "not '0'"),
        ("34", "not '34'"),
        ("12.0", "not '12.0'"),
        ("fcc axes", "the value of axes is missing; it must be yes or no"),
        ("fcc normalize maybe", "normalize must be yes or no, not 'maybe'"),
        ("fcc cutoff -1", "cutoff must be a positive distance, not '-1'"),
        ("fcc cutoff inf", "cutoff must be a positive distance, not 'inf'"),
        ("fcc fill 1x", "fill must be a number, not '1x'"),
        ("fcc neighbors nobody", "neighbors must be the ID of an existing group, not 'nobody'"),
        ("fcc solver greedy", "solver must be auto, astar, astar/dual or sweep, not 'greedy'"),
        ("18 solver sweep", "solver must be auto or astar/dual for N = 18"),
        ("fcc search tree", "search must be list or bins, not 'tree'"),
        ("fcc {} 1", "unknown keyword '{}'; the keywords are axes, cutoff, fill, neighbors"),
    ],
)
def test_compute_arguments(lmp, arguments, message):
    assert message in lmp.error(lattice("sc") + f"compute csp all csp/mwm {arguments}")


def test_a_deleted_neighbors_group(lmp):
    script = "group g id 1\ncompute csp all csp/mwm 2 neighbors g\ngroup g delete\nrun 0"
    assert "group 'g' no longer exists" in lmp.error(lattice("sc") + script)


def test_an_unknown_instruction_set(lmp):
    lmp.env["CSPMWM_ISA"] = "sse9"
    assert "CSPMWM_ISA must be" in lmp.error(lattice("sc") + "compute csp all csp/mwm 6", ranks=2)


@pytest.mark.parametrize(
    "user",
    [
        "compute csp all csp/mwm fcc\nfix use all ave/atom 1 1 1 c_csp",
        "compute csp all csp/mwm fcc search bins\nfix use all ave/atom 1 1 1 c_csp",
    ],
)
def test_a_nonfinite_position_stops_all_ranks(lmp, user):
    script = """pair_style zero 2.5
pair_coeff * *
neigh_modify once yes
group lost id 77
variable kick equal (step>1)*1e308*1e308
fix kick lost addforce v_kick 0 0
"""
    message = lmp.error(liquid() + script + user + "\nrun 10", ranks=2)
    assert "non-finite" in message
    assert "atom 77" in message
