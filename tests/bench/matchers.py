"""The matchers alone, on the two systems of the A* paper."""

import subprocess
from functools import partial

import numpy as np

import cspmwm
import peers
from host import REPOSITORY
from measure import (
    forced,
    in_turns,
    instruction_sets,
    median,
    require_agreement,
    spread,
    table,
)
from systems import COPPER, LIQUID, prepare

PAPER = {LIQUID: (5, 5, 10), COPPER: (10, 10, 20)}


def vectors_of(name, n):
    frame, _ = prepare(name, PAPER[name])
    return cspmwm.nearest(frame.positions, n, cell=frame.cell).vectors


def match(vectors, solver, isa):
    with forced(isa):
        return cspmwm.match(vectors, solver=solver, threads=1)


def time_solvers(name, n):
    vectors, sets = vectors_of(name, n), instruction_sets()
    calls = {solver: partial(match, vectors, solver, sets[0]) for solver in ("astar", "astar/dual")}
    calls |= {f"sweep {isa}": partial(match, vectors, "sweep", isa) for isa in sets}
    expected = calls["astar"]()
    if peers.available("ovito"):
        calls["blossom"] = peers.ovito(prepare(name, PAPER[name])[0], n, "Matching")
    for label, call in calls.items():
        require_agreement(label, call(), expected)
    if "blossom" in calls:
        calls["rest"] = peers.ovito(prepare(name, PAPER[name])[0], n, "Conventional")
    times = in_turns(calls, len(vectors), rounds=5)
    if "blossom" in calls:
        times["blossom"] -= times.pop("rest")
    return times


def paper_tables():
    for name in PAPER:
        times = {n: time_solvers(name, n) for n in (8, 12, 14, 16)}
        header = ["N", *times[8]]
        rows = [[n, *map(median, row.values())] for n, row in times.items()]
        if "blossom" in header:
            header[-1:] = ["blossom (estimate)", "blossom / astar"]
            for row, t in zip(rows, times.values(), strict=True):
                # Where OVITO's own greedy exit fires, the difference is noise around zero.
                measurable = np.median(t["blossom"]) > 0.1 * np.median(t["astar"])
                row[-1:] = (
                    [row[-1], spread(t["blossom"] / t["astar"])] if measurable else ["-", "-"]
                )
        table(f"Matcher alone, {name}, {len(vectors_of(name, 2))} atoms, ns per atom", header, rows)
        if name == LIQUID and "blossom" in times[8]:
            wins = [n for n, t in times.items() if np.median(t["blossom"] / t["astar"]) > 1]
            verdict = "holds" if wins == [8, 12, 14] else "does not hold"
            print(f"\nastar beats blossom at N = {wins}: a break-even between 14 and 16 {verdict}.")


def prunings():
    columns = []
    for n in (8, 12):
        vectors = vectors_of(LIQUID, n)
        command = [REPOSITORY / "build/test/tests/bench/astar_nodes", str(n)]
        output = subprocess.check_output(command, input=vectors.tobytes())
        means, expanded, queued = np.loadtxt(output.decode().splitlines()).T
        require_agreement("a pruning left out", means, cspmwm.match(vectors).mean())
        columns += [[f"{count:,.1f}" for count in counts] for counts in (expanded, queued)]
    names = ["none", "1 first bound", "2 falling bound", "3 scan stop", "4 compaction", "5 too few"]
    header = ["left out", "N=8 expanded", "queued", "N=12 expanded", "queued"]
    table("Nodes per liquid atom in astar", header, zip(names, *columns, strict=True))


def auto():
    """Above N = 16 there is one solver only."""
    rows = []
    for name in PAPER:
        for isa in instruction_sets():
            row = [name, isa]
            for n in range(2, 17, 2):
                vectors = vectors_of(name, n)[:1000]
                solvers = ["auto", "sweep", "astar/dual", "astar"]
                times = in_turns({s: partial(match, vectors, s, isa) for s in solvers}, 1)
                row.append(f"{max(np.median(times['auto'] / times[s]) for s in solvers[1:]):.2f}")
            rows.append(row)
    table("Time of auto over that of the best solver, by N", ["", "", *range(2, 17, 2)], rows)
