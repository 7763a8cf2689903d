import os
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import settings

from host import Host

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def instruction_sets():
    """From the kernel's CPU flags, so that a dispatcher that misses one fails the tests."""
    flags = set(Path("/proc/cpuinfo").read_text().split())
    wide = {"avx512f", "avx512dq", "avx512bw", "avx512vl"}
    needs = {"portable": set(), "avx2": {"avx2"}, "avx512": wide}
    return [name for name, needed in needs.items() if needed <= flags]


@pytest.fixture(params=instruction_sets())
def isa(request, monkeypatch):
    monkeypatch.setenv("CSPMWM_ISA", request.param)
    return request.param


@pytest.fixture
def lmp(request, tmp_path):
    """The LAMMPS of this environment, or of the one that `make matrix` names."""
    other = os.environ.get("CSPMWM_HOST")
    wrapped = bool(other or request.node.get_closest_marker("as_installed"))
    return Host(tmp_path, other, os.environ.get("CSPMWM_PLUGINS"), wrapped)


def pytest_addoption(parser):
    parser.addoption("--sweeps", action="store_true", help="run the cases that are left out")


def pytest_collection_modifyitems(config, items):
    """Of a sweep, `make test` takes the named cases and `make validate` the others."""
    seen = Counter()

    def is_left_out(item):
        sweep = item.get_closest_marker("sweep")
        seen[item.function] += 1
        return bool(sweep) and seen[item.function] - 1 not in sweep.kwargs["quick"]

    items[:] = [item for item in items if is_left_out(item) == config.getoption("--sweeps")]
    # The long builds and runs go first, so that no core is left alone with one at the end.
    order = ["install", "physics", "lammps"]
    items.sort(key=lambda item: [*order, item.path.parent.name].index(item.path.parent.name))
