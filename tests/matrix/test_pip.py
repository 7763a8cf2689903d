"""The other two ways to install with pip, each into a new environment."""

import sys

import pytest

from building import run
from host import REPOSITORY, Host, thermo
from scripts import lattice, vacancy


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_lmp_knows_the_styles_afterwards(tmp_path, source):
    run(sys.executable, "-m", "venv", tmp_path / "env")
    pip = tmp_path / "env/bin/pip"
    if source == "wheel":
        run(pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, REPOSITORY)
        run(pip, "install", *tmp_path.glob("lammps_csp_mwm-*.whl"))
    else:
        run(pip, "install", f"git+file://{REPOSITORY}")
    script = "fix d all csp/defects 1 1 1 fcc\nthermo_style custom step f_d[1]\nrun 0"
    output = Host(tmp_path, tmp_path / "env").run(lattice("fcc") + vacancy() + script, ranks=2)
    assert thermo(output)[0, 1] == 12
