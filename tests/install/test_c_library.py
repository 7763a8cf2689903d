"""The core as C users get it."""

import re
import sys

import pytest

from building import CMAKE, QUICK_TO_COMPILE, build, configure, exports, run
from host import EXAMPLES

pytestmark = pytest.mark.xdist_group("one build")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("core")
    # The Python underneath this environment has no lammps package.
    output = configure(
        folder / "build",
        f"-DPython_EXECUTABLE={sys.base_prefix}/bin/python3",
        *QUICK_TO_COMPILE,
        env={"PATH": "/usr/bin:/bin"},
    )
    assert "No LAMMPS found: building the core alone" in output
    build(folder / "build")
    run(CMAKE, "--install", folder / "build", "--prefix", folder / "prefix")
    return folder / "prefix"


def test_find_package(prefix, tmp_path):
    configure(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", source=EXAMPLES / "c")
    build(tmp_path)
    assert run(tmp_path / "hcp") == "9.000000 9.000000\n"
    *totals, empty, extra = run(tmp_path / "frenkel_pair", cwd=tmp_path).splitlines()
    assert totals == ["vacancies: 1", "interstitials: 1", "uncounted: 0", "grains: 1"]
    assert [empty, extra] == [
        f"empty site at x = {0.5 * 2.86:.2f}",
        f"extra atom at x = {4.5 * 2.86:.2f}",
    ]
    assert (tmp_path / "points.xyz").read_text().startswith("2\n")


@pytest.mark.parametrize("compiler", ["cc -x c -std=c11", "c++ -x c++ -std=c++11"])
def test_the_header_stands_alone(prefix, compiler):
    strict = ["-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    assert run(*compiler.split(), *strict, prefix / "include/cspmwm.h") == ""


def test_the_library_exports_the_header_and_nothing_else(prefix):
    declared = re.findall(
        r"CSPMWM_API[^(#]*\b(cspmwm_\w+)\(", (prefix / "include/cspmwm.h").read_text()
    )
    assert sorted(exports(next(prefix.glob("lib*/libcspmwm.so")))) == sorted(declared)
