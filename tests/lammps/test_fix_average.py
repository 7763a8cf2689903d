"""The CSP of fix csp/defects is that of the mean positions, whatever happens to box and atoms."""

import numpy as np
import pytest

from host import read_dump, thermo
from scripts import assert_averages, assert_exact, dump, lattice, liquid, metal, vacancy

FIX = "fix d all csp/defects 5 6 40 fcc"
WATCH = FIX + dump("f_d[1]", 40) + dump("", 5, name="path")


TILTED = liquid("prism 0 4 0 4 0 4 1 1 -1")
DRIFT = "velocity all set 9 -4 2 sum yes units box\n"
EVENTS = {
    "sorting": liquid() + "atom_modify sort 3 1.0\n",
    "drift": liquid() + DRIFT,
    "npt": liquid() + "unfix md\nfix md all npt temp 2 2 0.1 aniso 1 1 0.5\n",
    "xy flip": TILTED + DRIFT + "fix shear all deform 1 xy erate 1.7 remap x\n",
    "xz flip": TILTED + DRIFT + "fix shear all deform 1 xz erate 1.7 remap v\n",
    "yz flip": liquid("prism 0 4 0 4 0 4 0 0 -1") + "fix shear all deform 1 yz erate -1.7\n",
    "balance": liquid() + "comm_style tiled\nfix even all balance 7 0.9 rcb\n",
    "evaporate": liquid() + DRIFT + "fix loss all evaporate 7 2 box 5\n",
    "deposit": liquid()
    + DRIFT
    + "change_box all z scale 1.6\nregion gap block 0 4 0 4 4.5 5\n"
    + "fix rain all deposit 20 1 4 5 region gap near 0.9\n",
    "before the forces": liquid() + DRIFT + "group some dynamic all region box\n",
    "respa": liquid() + "run_style respa 2 2\n",
}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("event", EVENTS)
def test_the_mean_survives(lmp, event, ranks):
    script = EVENTS[event] + WATCH + "run 80"
    frames = lmp.frames(script, ranks=ranks)
    path = read_dump(lmp.folder / "path.dump")
    assert_averages(frames, path)
    jumps = np.abs(np.diff([f.cell for f in path[3:9]], axis=0)).max()
    assert (jumps > 5) == ("flip" in event)
    assert (len(frames[-1]["id"]) != 256) == (event in {"evaporate", "deposit"})


def test_a_window_spans_runs_and_a_reset_of_image_flags(lmp):
    script = liquid() + DRIFT + WATCH + "run 22\nset group all image 0 0 0\nrun 8\nrun 10\nrun 40"
    assert_averages(lmp.frames(script, ranks=2), read_dump(lmp.folder / "path.dump"))


def test_a_rerun_of_wrapped_positions(lmp):
    lmp.run(liquid() + DRIFT + dump("", 5, name="path") + "run 80")
    script = FIX + dump("f_d[1]", 40) + "rerun path.dump dump x y z"
    assert_averages(lmp.frames(liquid() + script, ranks=2), read_dump(lmp.folder / "path.dump"))


def test_nrepeat_1_is_instantaneous_also_in_a_rerun(lmp):
    script = "fix d all csp/defects 1 1 20 fcc" + dump("f_d[1]", 20)
    assert_exact(lmp.frames(liquid() + script + dump("", 20, name="path") + "run 40"), "f_d[1]")
    frames = lmp.frames(liquid() + script + "rerun path.dump dump x y z", ranks=2)
    assert len(frames) == 3
    assert_exact(frames, "f_d[1]")


def test_a_window_with_missing_samples_warns(lmp):
    lmp.run(liquid() + dump("", 10, name="path") + "run 80")
    assert lmp.run(liquid() + FIX + "\nrerun path.dump dump x y z").count("missed samples") == 1
    assert "missed samples" not in lmp.run(liquid() + "run 30\n" + FIX + "\nrun 90")


@pytest.mark.parametrize("speed", [1000, 1250])
def test_a_crystal_that_flies_half_a_box_between_samples(lmp, speed):
    script = (
        lattice("fcc")
        + vacancy()
        + f"""velocity all set {speed} 0 0 units box
fix md all nve
neigh_modify every 1 delay 0 check no
set group all image 510 0 0
fix d all csp/defects 2 10 20 fcc
thermo_style custom step f_d[1] f_d[1][3] f_d[1][6]
run 20"""
    )
    assert thermo(lmp.run(script))[-1] == pytest.approx([20, 12, (2 + speed / 50) % 4, 0.5])


def test_an_atom_that_flies_far_beyond_the_ghosts_and_stretches_the_box(lmp):
    script = (
        "boundary p p s"
        + lattice("fcc")
        + """create_atoms 1 single 1.1 1.2 7
group flier id $(atoms)
velocity flier set 77 0 900 units box
fix md flier nve
region inside block INF INF INF INF 0.9 3.1
group watched region inside
group watched id $(atoms)
fix d watched csp/defects 1 40 40 fcc
thermo_style custom step f_d[1] f_d[1][1] atoms
run 40"""
    )
    step, defects, id, atoms = thermo(lmp.run(script, ranks=2))[-1]
    assert (step, defects, id) == (40, 1, atoms)


def slab_with_a_vacancy(region):
    return f"""{metal(region=region)}region outside block INF INF INF INF 0.9 5.1 side out
delete_atoms region outside
{vacancy("2 2 3")}velocity all create 600 1 mom yes loop geom
fix md all nve
run 50 post no
print WATCHED
reset_timestep 0
fix d all csp/defects 2 20 40 fcc identify yes
compute n all csp/defects d vacancies spacing atoms
thermo_style custom step c_n[*]
thermo_modify format float %.17g
{dump("f_d[1]", 40)}run 24
"""


VACUUM = {
    "added above": "change_box all z final 0 24\nrun 16",
    "added below": "change_box all z final -7.3 8\nrun 16",
    "a little": "change_box all z delta 0 0.5\nrun 16",
    "taken away": "change_box all z final 0.3 7\nrun 16",
    "gradually": "fix open all deform 1 z scale 3 remap none\nrun 16",
}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("region", ["block 0 5 0 5 0 8", "prism 0 5 0 5 0 8 1 2 -1"])
@pytest.mark.parametrize("change", VACUUM)
def test_vacuum_that_changes_within_a_window_changes_nothing(lmp, change, region, ranks):
    def last(commands):
        frame = lmp.frames(slab_with_a_vacancy(region) + commands, ranks=ranks)[-1]
        return np.r_[thermo(lmp.output.split("WATCHED")[-1])[-1], frame["f_d[1]"]]

    expected = last("run 16")
    assert expected[:2].tolist() == [40, 1]
    np.testing.assert_allclose(last(VACUUM[change]), expected, atol=1e-7)


def test_a_strain_within_a_window_is_not_taken_for_vacuum(lmp):
    script = lattice("fcc", 5) + vacancy() + "fix d all csp/defects 1 4 4 fcc identify yes\n"
    script += "compute n all csp/defects d vacancies spacing\nthermo_style custom step c_n[*]\n"
    script += "run 2\nchange_box all x scale 1.3 y scale 1.3 z scale 1.3 remap\nrun 2"
    assert thermo(lmp.run(script))[-1] == pytest.approx([4, 1, 1.3 / 2**0.5])
