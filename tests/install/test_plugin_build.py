"""How CMake finds a host, and what the plugin's folder holds."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import cspmwm
from building import configure, exports
from host import thermo
from scripts import lattice

MPI = f"-DLAMMPS_MPI_INCLUDE_DIR={sys.prefix}/include"


def test_the_active_environment_is_found(tmp_path):
    output = configure(tmp_path, env={"PATH": f"{sys.prefix}/bin:{os.environ['PATH']}"})
    for choice in ["VERSION: 20250722", "SIZES: smallbig", "CXX11_ABI: 1", "MPI: mpich"]:
        assert f"LAMMPS_{choice} (detected)" in output


def test_an_installed_lammps_is_found(lmp, tmp_path):
    prefix = tmp_path / "prefix"
    (prefix / "lib").mkdir(parents=True)
    (prefix / "include").symlink_to(lmp.package / "include")
    for name in ("cmake", "liblammps.so"):
        (prefix / "lib" / name).symlink_to(lmp.package / name)
    options = [
        f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DPython_EXECUTABLE={sys.base_prefix}/bin/python3",
    ]
    output = configure(tmp_path / "build", MPI, *options)
    assert f"headers in {prefix}/include/lammps" in output
    assert "LAMMPS_VERSION: 20250722 (detected) -- LAMMPS_SIZES: smallbig (detected)" in output


@pytest.fixture
def tree(lmp, tmp_path):
    """The host's headers, laid out as in a source tree."""
    shutil.copytree(lmp.package / "include/lammps", tmp_path / "lammps/src")
    (tmp_path / "lammps/src/version.h").write_text('#define LAMMPS_VERSION "22 Jul 2025"\n')
    return tmp_path / "lammps"


def test_a_source_tree_tells_more_once_it_is_built(lmp, tree, tmp_path):
    output = configure(tmp_path / "a", f"-DLAMMPS_SOURCE_DIR={tree}/src", MPI)
    assert "LAMMPS_VERSION: 20250722 (detected) -- LAMMPS_SIZES: smallbig (assumed" in output
    (tree / "build").mkdir()
    (tree / "build/liblammps.so").symlink_to(lmp.package / "liblammps.so")
    output = configure(tmp_path / "b", f"-DLAMMPS_SOURCE_DIR={tree}", "-DLAMMPS_CXX11_ABI=0", MPI)
    assert "LAMMPS_SIZES: smallbig (detected) -- LAMMPS_CXX11_ABI: 0 (given)" in output


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("SOURCE_DIR=/no/such/tree", "no lammps.h in /no/such/tree"),
        ("SIZES=huge", "smallbig|bigbig|smallsmall"),
        ("MPI=openmpi", "LAMMPS uses openmpi, but"),
        ("VERSION=20220623", "needs 2 Aug 2023 or later"),
    ],
)
def test_a_bad_option_names_itself(tree, tmp_path, option, message):
    options = [f"-DLAMMPS_SOURCE_DIR={tree}", MPI, f"-DLAMMPS_{option}"]
    assert message in configure(tmp_path / "build", *options, succeeds=False)


def test_each_file_exports_only_its_entry_point():
    found = {path.name: exports(path) for path in Path(cspmwm.plugin_dir()).iterdir()}
    assert found == {
        "cspmwmplugin.so": ["lammpsplugin_init"],
        "cspmwm_styles.so": ["lammpsplugin_init_styles"],
    }


def test_the_folder_works_elsewhere_but_only_whole(lmp, tmp_path):
    folder = shutil.copytree(cspmwm.plugin_dir(), tmp_path / "else where")
    script = f"""plugin clear
plugin load "{folder}/cspmwmplugin.so"
{lattice("diamond")}compute csp all csp/mwm 4
compute mean all reduce ave c_csp
thermo_style custom step c_mean
run 0"""
    assert thermo(lmp.run(script))[0, 1] == 0.5
    (folder / "cspmwm_styles.so").unlink()
    assert "Unrecognized compute style" in lmp.error(script)
    assert "cspmwm_styles.so: cannot open" in (tmp_path / "log.lammps").read_text()
