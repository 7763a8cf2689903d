"""Memory from one call to the next. Each program runs in a process of its own."""

import copy
import gc
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import cspmwm
from crystals import MATERIALS, perfect
from cspmwm import _workspaces

START = """
import os, re, resource, time
import numpy as np
import cspmwm
from cspmwm import _workspaces
def resident():
    return int(re.search(r"VmRSS:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
def faults():
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt
def frame(count):
    return np.random.default_rng(0).random((count, 3))
"""


def test_a_loop_over_frames_takes_no_new_memory(lmp):
    # With this, malloc gives each large block back at once, and cannot hide a new one.
    lmp.env["MALLOC_MMAP_THRESHOLD_"] = "65536"
    program = """
_workspaces.LIFETIME = 1000
x = frame(30_000)
for _ in range(3):
    before = faults()
    cspmwm.centrosymmetry(x, cell=[1, 1, 1], threads=1)
    print(faults() - before)
"""
    first, _, last = map(int, lmp.python(START + program).split())
    assert first > 400
    assert last < 100  # the result alone has 59 pages


def test_a_large_call_gives_its_memory_back_though_small_ones_go_on(lmp):
    program = """
_workspaces.LIFETIME = 1
x = frame(1_000_000)
before = resident()
cspmwm.centrosymmetry(x, 8, cell=[1, 1, 1], threads=1)
print(resident() - before)
deadline = time.monotonic() + 60
while resident() - before > 15e6 and time.monotonic() < deadline:
    cspmwm.centrosymmetry(x[:100])
print(resident() - before)
"""
    held, left = map(int, lmp.python(START + program).split())
    assert held > 40e6
    assert left <= 15e6


def test_a_forked_child_can_call(lmp):
    program = """
x = frame(2000)
values = cspmwm.centrosymmetry(x, threads=1)
if os.fork() == 0:
    os._exit(7 if (cspmwm.centrosymmetry(x, threads=1) == values).all() else 1)
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert lmp.python(START + program).split()[-1] == "7"


def test_threads_never_share_a_workspace_even_as_those_retire(monkeypatch):
    rng = np.random.default_rng(0)
    jobs = [(rng.random((count, 3)), n) for count in (50, 900, 4000) for n in (8, 12, 18)]
    expected = [cspmwm.centrosymmetry(*job) for job in jobs]
    monkeypatch.setattr(_workspaces, "LONG_CALL", 0)
    monkeypatch.setattr(_workspaces, "LIFETIME", 0.003)
    with ThreadPoolExecutor(6) as pool:
        found = pool.map(lambda job: cspmwm.centrosymmetry(*job, threads=1), 12 * jobs)
        for values, truth in zip(found, 12 * expected, strict=True):
            assert (values == truth).all()


def test_arrays_that_the_library_made_outlive_their_result():
    sample = perfect(MATERIALS["Cu"], 8)
    found = cspmwm.defects(sample.positions[1:], "fcc", cell=sample.cell)
    values, rows, kept = found.csp, found.cluster[::2], copy.deepcopy(found)
    del found
    gc.collect()
    cspmwm.defects(sample.positions[:-1], "fcc", cell=sample.cell)
    assert (values == kept.csp).all()
    assert (rows == kept.cluster[::2]).all()
    assert values.flags.writeable
