"""The rules of docs/architecture.md, read off the sources."""

import re
from collections import Counter
from graphlib import TopologicalSorter

from host import REPOSITORY

ORDER = ["include", "base", "neighbors", "match", "csp", "structures", "learning", "domains"]
ORDER += ["path", "tables", "results", "clusters", "frame", "fits", "phases", "grains", "kinds"]
ORDER += [
    "circuits",
    "lines",
    "points",
    "shapes",
    "tracks",
    "viewers",
    "defects",
    "state",
    "src",
    "host",
]
ORDER += ["ranks", "files", "plugin", "load"]
FILES = [
    path
    for top in ("src", "plugin")
    for path in (REPOSITORY / top).rglob("*")
    if path.suffix in {".c", ".cpp", ".h"}
]


def includes(path):
    """Our own files, and the names of the others."""
    ours, others = [], []
    for name in re.findall(r'#include "(.*)"', path.read_text()):
        folders = [path.parent, *(REPOSITORY / top for top in ("plugin", "src", "src/include"))]
        found = next((folder / name for folder in folders if (folder / name).exists()), None)
        ours.append(found) if found else others.append(name)
    return ours, others


def test_each_folder_uses_only_those_before_it():
    for path in FILES:
        for used in includes(path)[0]:
            assert ORDER.index(used.parent.name) <= ORDER.index(path.parent.name), (path, used)


def test_no_files_form_a_circle():
    modules = TopologicalSorter()
    for path in FILES:
        used = {other.with_suffix("") for other in includes(path)[0]}
        modules.add(path.with_suffix(""), *used - {path.with_suffix("")})
    assert len(list(modules.static_order())) > 40


WRITTEN = ["unrolled_sweeps.inc", "unrolled_splits.inc"]  # by CMake


def test_mpi_and_lammps_stay_in_their_folders():
    calls_mpi = {path.parent.name for path in FILES if re.search(r"MPI_\w+\(", path.read_text())}
    assert calls_mpi == {"ranks"}
    for path in FILES:
        if path.parent.name != "host":
            assert set(includes(path)[1]) <= {"compute.h", "fix.h", *WRITTEN}, path


def test_each_file_opens_with_its_job():
    for path in FILES:
        assert re.match(r"(/\*|//) \w", path.read_text()), path


def test_the_plugin_sees_only_two_headers_of_the_core():
    seen = {
        used.name
        for path in FILES
        for used in includes(path)[0]
        if path.is_relative_to(REPOSITORY / "plugin") and used.is_relative_to(REPOSITORY / "src")
    }
    assert seen | {"cspmwm.h"} == {"cspmwm.h", "cspmwm_host.h"}


def test_no_folder_of_the_detector_is_crowded():
    sources = Counter(path.parent for path in (REPOSITORY / "src/defects").rglob("*.c"))
    assert max(sources.values()) <= 12
