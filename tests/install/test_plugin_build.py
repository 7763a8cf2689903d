"""How CMake finds a host, and what the plugin's folder holds."""

import os
import re
import shutil
import sys
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import cspmwm
import released
from building import QUICK_TO_COMPILE, build, configure, exports, run
from host import Host, thermo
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


def set_release(tree, date, update):
    text = f'#define LAMMPS_VERSION "{date}"\n#define LAMMPS_UPDATE "{update}"\n'
    (tree / "src/version.h").write_text(text)


def test_a_lammps_that_runs_is_asked_for_its_release(tree, tmp_path):
    options = [f"-DLAMMPS_SOURCE_DIR={tree}", MPI]
    (tree / "build").mkdir()
    (tree / "build/lmp").symlink_to(Path(sys.prefix, "bin/lmp"))
    set_release(tree, "21 Jul 2025", "Development")
    assert "LAMMPS_VERSION: 20250722 (detected)" in configure(tmp_path / "a", *options)
    set_release(tree, "21 Jul 2025", "Update 1")
    refusal = configure(tmp_path / "b", *options, succeeds=False)
    assert "is release 20250722, but the headers are of 20250721" in refusal


@pytest.mark.parametrize(
    ("date", "update", "fits"),
    [
        ("21 Jul 2025", "Development", True),
        ("22 Jul 2025", "Development", True),
        ("20 Jul 2025", "Development", False),
        ("21 Jul 2025", "Update 1", False),
    ],
)
def test_the_gate_lets_a_snapshot_add_one_to_its_date(tree, tmp_path, date, update, fits):
    set_release(tree, date, update)
    configure(tmp_path / "build", f"-DLAMMPS_SOURCE_DIR={tree}", MPI)
    build(tmp_path / "build", "cspmwmplugin")
    shutil.copy(Path(cspmwm.plugin_dir(), "cspmwm_styles.so"), tmp_path / "build/plugins")
    output = Host(tmp_path).run("plugin clear\nplugin load build/plugins/cspmwmplugin.so")
    assert ("built for another LAMMPS" not in output) == fits


@pytest.mark.sweep(quick=[])
def test_the_plugin_compiles_for_a_serial_lammps_of_2026(lmp, tree, tmp_path):
    """Takes from the host's headers what LAMMPS has since dropped, and gives them serial MPI."""
    modify = tree / "src/modify.h"
    text = modify.read_text()
    for member in [
        "nfix, maxfix",
        r"\*\*fix",
        r"\*fmask",
        "ncompute, maxcompute",
        r"\*\*compute",
        r"\*compute_map",
        r"\*fix_map",
        r"find_fix\(.*\)",
        r"find_compute\(.*\)",
    ]:
        text, count = re.subn(rf"\n  (\w+ {member};)", r"\n private: \1\n public:", text)
        assert count == 1, member
    new = "void set_fix_mask(Fix *, int); void clear_fix_mask(Fix *, int);\n"
    text = re.sub(r"void (set|clear)_fix_mask\(", r"void old_\1(", text)
    modify.write_text(text.replace("  void reset_grid();", new))
    atom = tree / "src/atom.h"
    text, count = re.subn(
        r"(add|delete)_callback\(.*int\);", r"\1_callback(class Fix *, int);", atom.read_text()
    )
    assert count == 2
    atom.write_text(text)
    shutil.copytree(Path(__file__).with_name("serial"), tree / "src/STUBS")

    # A program with the symbols by which a serial LAMMPS is known.
    (tree / "build").mkdir()
    (tmp_path / "lmp.cpp").write_text("""int MPI_Init(int *, char ***) { return 0; }
namespace LAMMPS_NS { struct LAMMPS { LAMMPS(int, char **, int); };
LAMMPS::LAMMPS(int, char **, int) {} }
int main() {}""")
    run("c++", "-rdynamic", tmp_path / "lmp.cpp", "-o", tree / "build/lmp")
    options = [f"-DLAMMPS_SOURCE_DIR={tree}", "-DCMAKE_BUILD_TYPE=Debug", "-DCSPMWM_WERROR=ON"]
    options += ["-DCMAKE_C_FLAGS_DEBUG=", "-DCMAKE_CXX_FLAGS_DEBUG=", *QUICK_TO_COMPILE]
    assert "LAMMPS_MPI: stubs (detected)" in configure(tmp_path / "build", *options)
    build(tmp_path / "build", "cspmwm_styles")
    imports = run("nm", "-DCu", tmp_path / "build/plugins/cspmwm_styles.so")
    assert "MPI_Allreduce(void*, void*" in imports
    assert "Modify::set_fix_mask" in imports
    assert "Atom::add_callback(LAMMPS_NS::Fix*, int)" in imports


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


def test_the_state_is_resumed_if_the_host_calls_setmask_first(lmp, tmp_path):
    flags = ["-std=c++17", "-DLAMMPS_SMALLBIG", "-DMPICH_SKIP_MPICXX", f"-I{sys.prefix}/include"]
    libraries = [next(lmp.package.glob("liblammps.so*")), f"{sys.prefix}/lib/libmpi.so.12"]
    source = Path(__file__).with_name("setmask_first.cpp")
    flags += [f"-I{lmp.package}/include/lammps", "-Wl,--allow-shlib-undefined"]
    run("c++", *flags, source, *libraries, "-o", tmp_path / "host")
    env = {"LD_LIBRARY_PATH": f"{sys.prefix}/lib:{lmp.package}"}
    env["LAMMPS_PLUGIN_PATH"] = cspmwm.plugin_dir()
    for name in ["global", "per_atom"]:
        (tmp_path / "in").write_text(f"read_restart {released.unpack(name, tmp_path, 2)}\n")
        output = run(tmp_path / "host", "-in", "in", cwd=tmp_path, env=env)
        assert "KNOWS 2 vacancies, 24 atoms" in output


def test_only_the_extra_brings_a_lammps_or_an_mpi():
    needs = [Requirement(text) for text in metadata.requires("lammps-csp-mwm")]

    def brought(extra):
        return {n.name for n in needs if not n.marker or n.marker.evaluate({"extra": extra})}

    assert brought("") == {"numpy"}
    assert brought("lammps") == {"numpy", "lammps"}
    assert all("lammps" not in brought(extra) for extra in ["examples", "test", "lint"])
    installed = {file.parts[0] for file in metadata.files("lammps-csp-mwm")}
    assert installed == {"cspmwm", f"lammps_csp_mwm-{cspmwm.__version__}.dist-info"}
