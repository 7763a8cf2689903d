"""Timing in turns, and Markdown tables."""

import os
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import cspmwm

ROUNDS = 7


def in_turns(calls, atoms, rounds=ROUNDS, seconds=0.03):
    """Nanoseconds per atom of each call, in each round. Taking turns shares out the noise."""
    times = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            start, repeats = time.perf_counter(), 0
            while (elapsed := time.perf_counter() - start) < seconds or not repeats:
                call()
                repeats += 1
            count = atoms[name] if isinstance(atoms, dict) else atoms
            times[name].append(1e9 * elapsed / repeats / count)
    return {name: np.array(series) for name, series in times.items()}


def twice_at_once(call):
    """Shows what a second core is worth just now, to work that shares nothing."""
    helper = ThreadPoolExecutor(1)

    def both():
        other = helper.submit(call)
        call()
        other.result()

    return both


def rise_in_memory(function, path, *arguments, **options):
    def kilobytes(field):
        return int(re.search(field + r":\s*(\d+)", Path("/proc/self/status").read_text())[1])

    positions = np.load(path)
    cspmwm.centrosymmetry(positions[:100])
    before = kilobytes("VmRSS")
    function(positions, *arguments, **options)
    return 1024 * (kilobytes("VmHWM") - before)


def bytes_per_atom(function, positions, *arguments, **options):
    """The rise in peak resident memory, in a fresh process."""
    with (
        tempfile.NamedTemporaryFile(suffix=".npy") as file,
        ProcessPoolExecutor(1, get_context("spawn")) as process,
    ):
        np.save(file.name, positions)
        rise = process.submit(rise_in_memory, function, file.name, *arguments, **options)
        return rise.result() / len(positions)


def median(series):
    return f"{np.median(series):,.0f}"


def spread(series, unit="x", digits=1):
    """The median of the rounds, then the lowest and the highest."""
    low, middle, high = (f"{v:.{digits}f}" for v in np.percentile(series, [0, 50, 100]))
    return f"{middle}{unit} ({low} to {high})"


def table(title, header, rows):
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def require_agreement(name, values, expected):
    error = np.abs(np.asarray(values) - expected).max()
    if not error <= 1e-9 * np.max(expected):
        raise SystemExit(f"{name} disagrees by {error}; nothing more is timed")


@contextmanager
def forced(isa):
    before = os.environ.get("CSPMWM_ISA", "")
    os.environ["CSPMWM_ISA"] = isa
    try:
        yield
    finally:
        os.environ["CSPMWM_ISA"] = before


def instruction_sets():
    """The widest first."""
    names = ["avx512", "avx2", "portable"]
    return names[names.index(cspmwm.instruction_set()) :]


def vector_sets():
    return instruction_sets()[:-1] or ["portable"]
