"""The other two ways to install with pip, each into a new environment."""

import sys

import pytest

from building import run
from host import REPOSITORY, Host, thermo
from scripts import lattice, vacancy


def assert_another_lammps_is_left_alone(folder, wheel):
    prefix = folder / "other"
    run(sys.executable, "-m", "venv", prefix)
    run(prefix / "bin/pip", "install", "lammps==2024.8.29.3.0")

    def programs():
        return {path.name: path.read_bytes() for path in prefix.glob("bin/[lm]*")}

    before = programs()
    run(prefix / "bin/pip", "install", wheel)
    assert "lmp" in before
    assert programs() == before
    assert "lammps==2024.8.29.3.0" in run(prefix / "bin/pip", "freeze")
    assert "2024" in Host(folder, prefix).help


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_lmp_knows_the_styles_afterwards(tmp_path, source):
    run(sys.executable, "-m", "venv", tmp_path / "env")
    pip = tmp_path / "env/bin/pip"
    if source == "wheel":
        run(pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, REPOSITORY)
        [wheel] = tmp_path.glob("lammps_csp_mwm-*.whl")
        assert_another_lammps_is_left_alone(tmp_path, wheel)
        run(pip, "install", f"{wheel}[lammps]")
    else:
        # Older releases of pip want a host in such a URL.
        run(pip, "install", f"lammps-csp-mwm[lammps] @ git+file://localhost{REPOSITORY}")
    script = "fix d all csp/defects 1 1 1 fcc\nthermo_style custom step f_d[1]\nrun 0"
    output = Host(tmp_path, tmp_path / "env").run(lattice("fcc") + vacancy() + script, ranks=2)
    assert thermo(output)[0, 1] == 12
