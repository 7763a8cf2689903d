"""compute csp/mwm through all that happens in and between runs."""

import numpy as np
import pytest

import truth
from host import read_dump
from scripts import assert_exact, dump, liquid, metal

BOTH = "compute csp all csp/mwm fcc\ncompute bins all csp/mwm fcc search bins\n"
HOT = "velocity all create 2000 1\nfix md all nve\n"
SETUPS = {
    "pair": liquid(),
    "eam": metal() + HOT,
    "full list": metal() + "pair_style sw\npair_coeff * * Si.sw Si\n" + HOT,
    "tilted": liquid("prism 0 4 0 4 0 4 1 0 -1") + "fix shear all deform 1 xy erate 0.3\n",
    "threads": liquid(before="package omp 2\nsuffix omp"),
}


@pytest.mark.parametrize("setup", SETUPS)
def test_the_trajectory_is_untouched(lmp, setup):
    watch = BOTH + "fix use all ave/atom 1 1 1 c_csp c_bins\nfix d all csp/defects 2 5 10 fcc\n"
    end = "run 60\nwrite_dump all custom end.dump id x y z vx vy vz modify format float %.17g"
    results = []
    for extra in ("", watch):
        lmp.run(SETUPS[setup] + extra + end, ranks=1 if setup == "threads" else 2)
        results.append((lmp.folder / "end.dump").read_text())
    assert results[0] == results[1]


def snapshots(commands):
    """After each command, a `run 0` with a dump of its own."""
    return "".join(
        f"{command}{dump('c_csp c_bins', name=f's{k}')}run 0\nundump s{k}\n"
        for k, command in enumerate(commands)
    )


@pytest.mark.parametrize("ranks", [1, 2])
def test_no_value_goes_stale(lmp, ranks):
    commands = [
        "",
        "displace_atoms all move 1.3 2.1 0.4",
        "displace_atoms all random 0.06 0.06 0.06 2",
        "run 20",
        "reset_timestep 0",
        "run 20\nreset_timestep 0\nrun 5\nrun 5 pre no post no",
        "minimize 0 0 10 100",
        "change_box all x scale 1.1 remap",
        "delete_atoms random fraction 0.2 yes all NULL 7",
        "create_atoms 1 random 20 3 NULL overlap 0.9 units box",
    ]
    lmp.run(liquid() + BOTH + snapshots(commands), ranks=ranks)
    for k in range(len(commands)):
        assert_exact(read_dump(lmp.folder / f"s{k}.dump"), "c_csp c_bins")


@pytest.mark.parametrize("ranks", [1, 2])
def test_write_dump_between_runs_needs_no_ghosts(lmp, ranks):
    script = """run 5
displace_atoms all move 1.3 2.1 0.4
delete_atoms random fraction 0.2 yes all NULL 7
write_dump all custom out.dump id x y z c_csp c_bins modify format float %.17g"""
    frames = lmp.frames(liquid("prism 0 4 0 4 0 4 1 0 -1") + BOTH + script, ranks=ranks)
    assert_exact(frames, "c_csp c_bins")


def test_write_dump_among_the_commands_of_run_every(lmp):
    script = """run 5 every 5 "displace_atoms all move 1.3 2.1 0.4" &
"write_dump all custom out.dump id x y z c_csp c_bins modify format float %.17g" """
    assert_exact(lmp.frames(liquid() + BOTH + script, ranks=2), "c_csp c_bins")


def test_during_minimize(lmp):
    frames = lmp.frames(liquid() + BOTH + dump("c_csp c_bins", 2) + "minimize 0 0 8 100")
    assert len(frames) == 5
    assert_exact(frames, "c_csp c_bins")


def test_every_frame_of_a_rerun(lmp):
    lmp.run(liquid() + dump("", 40, name="past") + "run 120")
    script = BOTH + "compute few all csp/mwm 12 cutoff 1.3" + dump("c_csp c_bins c_few", 40)
    frames = lmp.frames(liquid() + script + "rerun past.dump dump x y z", ranks=2)
    assert [frame.step for frame in frames] == [0, 40, 80, 120]
    assert_exact(frames, "c_csp c_bins")
    assert lmp.output.count("fewer than 12 neighbors") == 1


def test_atoms_that_leave_the_group_are_zeroed(lmp):
    script = """variable chosen atom (id+step)%2
group some dynamic all var chosen
compute csp some csp/mwm fcc axes yes fill 9"""
    for frame in lmp.frames(liquid() + script + dump("c_csp[*]") + "run 3", ranks=2):
        inside = (frame["id"] + frame.step) % 2 == 1
        table = np.array([frame[f"c_csp[{k}]"] for k in range(1, 11)]).T
        assert (table[~inside] == 0).all()
        assert (table[inside] != 0).all()


def test_a_dynamic_neighbors_group_reaches_the_ghosts(lmp):
    script = """variable chosen atom (id+step)%3>0
group some dynamic all var chosen
compute csp all csp/mwm 8 neighbors some"""
    for frame in lmp.frames(liquid() + script + dump("c_csp") + "run 2", ranks=2):
        allowed = (frame["id"] + frame.step) % 3 > 0
        expected = truth.csp(frame.positions, 8, 2.5, frame.cell, frame.pbc, allowed)
        truth.assert_csp(frame["c_csp"], *expected)


def test_a_group_selected_by_the_value_does_not_lag(lmp):
    script = """variable high atom c_csp>1.2
group high dynamic all var high every 5
variable member atom gmask(high)"""
    frames = lmp.frames(liquid() + BOTH + script + dump("c_csp v_member", 5) + "run 20", ranks=2)
    assert_exact(frames)
    assert 0 < frames[-1]["v_member"].mean() < 1
    for frame in frames:
        assert (frame["v_member"] == (frame["c_csp"] > 1.2)).all()


VACUUM = "change_box all x final 0 40 boundary f p p units box\n"
UPHEAVALS = {
    "balance": (2, VACUUM + "fix even all balance 5 1.0 shift x 10 1.0"),
    "tiled": (3, "comm_style tiled\nfix even all balance 5 0.9 rcb"),
    "empty rank": (2, VACUUM),
    "deposit": (
        2,
        VACUUM + "region rain block 8 9 0 6 0 6 units box\n"
        "fix rain all deposit 20 1 1 5 region rain near 1.0 vx -3 -3 units box",
    ),
    "evaporate": (2, "fix loss all evaporate 2 3 box 5"),
}


@pytest.mark.parametrize("name", UPHEAVALS)
def test_atoms_that_migrate_appear_or_vanish(lmp, name):
    ranks, commands = UPHEAVALS[name]
    script = liquid(before=f"processors {ranks} 1 1") + commands
    script = script.replace("final 0 40", "final -3 40") + "\nthermo_modify lost ignore\n"
    frames = lmp.frames(script + BOTH + dump("c_csp c_bins", 7) + "run 21", ranks=ranks)
    assert_exact(frames, "c_csp c_bins")
    assert (len(frames[-1]["id"]) != 256) == (name in {"deposit", "evaporate"})


@pytest.mark.parametrize("sharing", ["", "centro/atom fcc"])
@pytest.mark.parametrize("rebuilds", ["every 1 check yes", "every 20 check no"])
def test_neighbours_near_the_cutoff_of_an_ageing_list(lmp, rebuilds, sharing):
    script = f"""pair_style lj/cut 1.6
pair_coeff * * 1 1
comm_modify cutoff 3
neigh_modify delay 0 {rebuilds}
compute csp all csp/mwm 16
compute within all csp/mwm 16 fill 0
"""
    if sharing:
        script += f"compute other all {sharing}\nfix use all ave/atom 2 1 2 c_other"
    frames = lmp.frames(liquid() + script + dump("c_csp c_within", 19) + "run 114")
    assert_exact(frames[1:], n=16, cutoff=1.6)
    assert_exact(frames[1:], "c_within", n=16, cutoff=1.6, fill=0)
