"""The fix mends or names settings that make nonsense, and keeps a continued job's file."""

import numpy as np
import pytest

from host import thermo
from scripts import lattice, liquid, vacancy

COUNT = "\nthermo_style custom step f_d[1]\nrun 2"
SILICON = (
    lattice("diamond", 3, 5.431)
    + """pair_style sw
pair_coeff * * Si.sw Si
variable sub atom round(4*x/5.431)%2==0
group sub variable sub
"""
)
SHORT_SIGHTED = {
    "sublattice": SILICON + vacancy("1 1 1") + "fix d sub csp/defects 1 1 1 fcc neighbors sub",
    "soft": lattice("fcc", cutoff=0.4) + vacancy() + "fix d all csp/defects 1 1 1 fcc",
}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("setup", SHORT_SIGHTED)
def test_a_short_default_cutoff_is_widened(lmp, setup, ranks):
    output = lmp.run(SHORT_SIGHTED[setup] + COUNT, ranks=ranks)
    assert thermo(output)[:, 1].tolist() == [12, 12]
    assert "are flagged" not in output


FLOODS = {
    "give a larger cutoff": lattice("fcc") + "fix d all csp/defects 1 1 1 fcc cutoff 0.4",
    "check the lattice": lattice("diamond") + "fix d all csp/defects 1 1 1 4",
    "molten": liquid() + "run 200\nfix d all csp/defects 1 1 1 fcc",
    "the group is empty": lattice("fcc") + "group g empty\nfix d g csp/defects 1 1 1 fcc",
}


@pytest.mark.parametrize("advice", FLOODS)
def test_nonsense_gets_one_warning(lmp, advice):
    output = lmp.run(FLOODS[advice] + COUNT + "\nrun 2", ranks=2)
    [line] = [line for line in output.splitlines() if advice in line]
    assert line.startswith("WARNING: Fix csp/defects d")


def test_the_computes_warning_names_the_cutoff(lmp):
    script = "compute c all csp/mwm fcc\nfix use all ave/atom 1 1 1 c_c\nrun 0"
    assert "the keyword cutoff" in lmp.run(lattice("fcc", cutoff=0.2) + script)


def test_append_continues_a_file(lmp):
    job = (
        lattice("fcc")
        + vacancy()
        + "reset_timestep {}\nfix d all csp/defects 1 2 2 fcc {} d.txt\nrun 4"
    )
    path = lmp.folder / "d.txt"
    lmp.run(job.format(0, "append"), ranks=2)
    lmp.run(job.format(4, "append"))
    assert np.loadtxt(path)[:, 0].tolist() == [2, 4, 6, 8]
    assert path.read_text().count("# step") == 1
    lmp.run(job.format(8, "file"))
    assert np.loadtxt(path)[:, 0].tolist() == [10, 12]
