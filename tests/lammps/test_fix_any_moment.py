"""The fix samples each step once, whichever hooks LAMMPS calls, and follows atoms by their IDs."""

import numpy as np
import pytest

from host import read_dump, thermo
from scripts import assert_averages, assert_exact, dump, lattice, liquid, metal, vacancy

WATCH = "fix d all csp/defects 5 6 40 fcc" + dump("f_d[1]", 40) + dump("", 5, name="path")
COUNTS = "thermo_style custom step f_d[1] f_d[2] f_d[3] f_d[4] f_d[5]\nthermo_modify norm no\n"
DYNAMIC = {"": "", "dynamic": "group some dynamic all region box every 5\n"}
CALLERS = {
    "respa": ("run_style respa 3 2 2\n", "run 80"),
    "gcmc": ("fix mc all gcmc 1 0 4 1 17 2.0 -5 0.2 full_energy\n", "run 80"),
    "hmc": ("timestep 0.02\nfix mc all hmc 7 123 1.0\n", "run 80"),
    "pre no": ("", "run 17\nrun 8 pre no\nrun 15 pre no post no\nrun 40 pre no"),
    "every": ("", "run 80 pre no every 7 NULL"),
}


def check_averages(lmp, script, ranks):
    frames = lmp.frames(script, ranks=ranks)
    assert_averages(frames, read_dump(lmp.folder / "path.dump"))


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("group", DYNAMIC)
@pytest.mark.parametrize("caller", CALLERS)
def test_each_step_is_sampled_once(lmp, caller, group, ranks):
    if caller == "hmc":
        lmp.require("fix", "hmc")
    before, run = CALLERS[caller]
    check_averages(lmp, liquid() + before + DYNAMIC[group] + WATCH + run, ranks)


@pytest.mark.parametrize("caller", ["respa", "gcmc"])
def test_a_dynamic_group_sees_the_same_step(lmp, caller):
    script = f"""{CALLERS[caller][0]}fix d all csp/defects 1 1 2 fcc threshold 0.6 file d.txt
compute cluster all csp/defects/atom d cluster
variable defect atom c_cluster>0
group defects dynamic all var defect every 2
variable member atom gmask(defects)
{dump("f_d[1] f_d[2] v_member", 2)}run 6"""
    frames = lmp.frames(liquid() + script, ranks=2)
    assert_exact(frames, "f_d[1]")
    assert (lmp.folder / "d.txt").read_text().startswith("# Fix csp/defects d")
    steps = np.loadtxt(lmp.folder / "d.txt")[:, 0]
    for frame in frames:
        assert (steps == frame.step).sum() == len(set(frame["f_d[2]"]) - {0}) > 0
        assert (frame["v_member"] == (frame["f_d[2]"] > 0)).all()


def test_a_fix_defined_anew_before_run_pre_no(lmp):
    script = "fix d all csp/defects 1 1 1 6\nrun 0\nfix d all csp/defects 1 1 1 fcc file d.txt\n"
    lmp.run(lattice("fcc") + vacancy() + script + "run 2 pre no")
    assert np.loadtxt(lmp.folder / "d.txt")[:, [0, 2]].tolist() == [[1, 12], [2, 12]]


def test_a_fix_that_lammps_never_calls_says_so(lmp):
    script = lattice("fcc") + "run 0\nfix d all csp/defects 1 1 1 fcc\nrun 2 pre "
    assert "leave out 'pre no'" in lmp.run(script + "no")
    assert "leave out 'pre no'" not in lmp.run(script + "yes")


def test_a_step_that_comes_again_after_reset_timestep(lmp):
    script = "fix d all csp/defects 5 6 40 fcc\nrun 15\nreset_timestep 0"
    script += dump("f_d[1]", 40) + dump("", 5, name="path") + "run 80"
    check_averages(lmp, liquid() + script, 2)


RELOAD = """write_dump all custom now.dump id type x y z vx vy vz modify format float %.17g
read_dump now.dump $(step) x y z vx vy vz purge yes add keep replace no timestep no
"""
EDITS = {
    "read_dump": RELOAD,
    "deletion and creation": "delete_atoms random fraction 0.1 yes all NULL 7 compress no\n"
    "create_atoms 1 random 9 3 NULL overlap 0.9 units box\n",
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("edit", EDITS)
def test_atoms_that_commands_make_within_a_window(lmp, edit, ranks):
    check_averages(lmp, liquid() + WATCH + "run 27\n" + EDITS[edit] + "run 53", ranks)


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_atom_keeps_its_history_when_it_is_renumbered(lmp, ranks):
    script = liquid() + WATCH + "run 27\ngroup gone id 3:200:9\ndelete_atoms group gone compress {}"
    script += "\ncreate_atoms 1 random 5 3 NULL overlap 0.9 units box\nrun 13"
    kept, renumbered = (lmp.frames(script.format(c), ranks=ranks)[-1] for c in ("no", "yes"))
    assert kept["id"].max() > renumbered["id"].max()
    np.testing.assert_allclose(np.sort(renumbered["f_d[1]"]), np.sort(kept["f_d[1]"]), atol=1e-9)


@pytest.mark.parametrize("ranks", [1, 2])
def test_atoms_that_a_fix_adds_without_notice(lmp, ranks):
    lmp.require("fix", "append/atoms")
    script = liquid(before="boundary p p m") + "fix loss all evaporate 7 9 box 5\n"
    script += "fix more all append/atoms zhi size 1 freq 31 random 0.1 0.1 0.1 3\n"
    frames = lmp.frames(script + WATCH + "run 80", ranks=ranks)
    assert frames[1]["id"].max() > 256
    assert_averages(frames, read_dump(lmp.folder / "path.dump"))


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("how", ["", "purge yes add keep replace no"])
def test_a_rerun_gives_what_the_live_run_gave(lmp, how, ranks):
    start = metal(cells=4) + vacancy() + "velocity all create 2600 1 loop geom\nfix md all nve\n"
    fix = "fix d all csp/defects 5 4 20 fcc file d.txt\nthermo 20\n" + COUNTS
    live = thermo(lmp.run(start + fix + dump("", 5, name="path") + "run 100", ranks=2))
    table = np.loadtxt(lmp.folder / "d.txt")
    again = thermo(lmp.run(start + fix + f"rerun path.dump dump x y z {how}", ranks=ranks))
    assert live[2:, 4:].any(axis=0).all()
    np.testing.assert_array_equal(again[: len(live)], live)
    np.testing.assert_allclose(np.loadtxt(lmp.folder / "d.txt"), table, rtol=0, atol=1e-7)
