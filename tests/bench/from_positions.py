"""From positions to values through the Python functions: against peers, and at scale."""

from functools import partial

import numpy as np

import cspmwm
import peers
from measure import (
    bytes_per_atom,
    forced,
    in_turns,
    median,
    require_agreement,
    spread,
    table,
    vector_sets,
)
from systems import COPPER, IRON, LIQUID, NEIGHBORS, prepare


def ours(frame, n, isa):
    positions = frame.positions

    def call():
        with forced(isa):
            return cspmwm.centrosymmetry(positions, n, cell=frame.cell, threads=1)

    return call


def time_peers(name, n):
    frame, _ = prepare(name)
    calls = {isa: ours(frame, n, isa) for isa in vector_sets()}
    if peers.available("ovito"):
        calls["OVITO"] = peers.ovito(frame, n, "Matching")
    values = [call() for call in calls.values()]
    require_agreement("OVITO or an instruction set", values, values[0])
    if peers.available("mdapy"):
        calls["mdapy"] = peers.mdapy(frame, n)
        vectors = cspmwm.nearest(frame.positions, n, cell=frame.cell).vectors
        require_agreement("mdapy", calls["mdapy"](), peers.greedy(vectors))
    return in_turns(calls, len(frame["id"]), rounds=5, seconds=0.2)


def against_peers():
    sets, rows, for_plot = vector_sets(), [], {}
    for name, n in [(COPPER, 12), (IRON, 14), *((LIQUID, n) for n in (8, 12, 14, 16, 24))]:
        times = time_peers(name, n)
        ratios = [(peer, isa) for peer in times if peer not in sets for isa in sets]
        ratios = [pair for pair in ratios if pair[0] == "OVITO" or pair[1] == sets[0]]
        rows.append([name, n, *map(median, times.values())])
        rows[-1] += [spread(times[peer] / times[isa]) for peer, isa in ratios]
        if n == NEIGHBORS[name]:
            labels = {sets[0]: "cspmwm, from Python", "OVITO": "OVITO Matching", "mdapy": "mdapy"}
            for_plot[name] = {labels[key]: t for key, t in times.items() if key in labels}
    header = ["", "N", *times, *(f"{peer} / {isa}" for peer, isa in ratios)]
    table("Positions to values, 16384 atoms, ns per atom", header, rows)
    return for_plot


def crystal(cells, rng):
    """Warm fcc with a nearest-neighbour distance of 1, and its box length."""
    grid = np.indices((2 * cells,) * 3).reshape(3, -1).T
    sites = grid[grid.sum(axis=1) % 2 == 0] / 2**0.5
    return sites + rng.normal(0, 0.03, sites.shape), cells * 2**0.5


def layouts():
    rng = np.random.default_rng(0)
    small, length = crystal(29, rng)
    large, large_length = crystal(80, rng)
    ball = small[np.linalg.norm(small - length / 2, axis=1) < length / 2]
    wide = (len(ball) / 4 / 1.4e-3) ** (1 / 3)  # a vapour a thousand times thinner
    vapour = rng.uniform(0, wide, (len(ball) // 4, 3))
    return {
        "bulk": (small, [length] * 3),
        "bulk, twenty times more": (large, [large_length] * 3),
        "the same, in random order": (rng.permutation(large), [large_length] * 3),
        "two particles 1e6 spacings apart": (np.vstack([ball, ball + 1e6 / 3**0.5]), None),
        "particle in thin vapour": (np.vstack([ball + wide / 2, vapour]), [wide] * 3),
    }


def lone_atoms():
    rng = np.random.default_rng(0)
    slab, length = crystal(40, rng)
    heights = {
        "none": [],
        "one, 150 d above": [length + 150],
        "twenty, up to 1,500 d": range(100, 1600, 75),
    }
    systems = {
        name: np.vstack([slab, *([*rng.random(2) * length, z] for z in above)])
        for name, above in heights.items()
    }
    how = {"cell": [length] * 3, "pbc": [True, True, False], "threads": 1}
    calls = {name: partial(cspmwm.centrosymmetry, x, **how) for name, x in systems.items()}
    times = in_turns(calls, len(slab), rounds=7)
    rows = [
        [
            name,
            median(times[name]),
            spread(times[name] / times["none"], digits=2),
            f"{bytes_per_atom(cspmwm.centrosymmetry, positions, **how):.0f}",
        ]
        for name, positions in systems.items()
    ]
    header = ["lone atoms", "ns per atom", "over none", "bytes per atom"]
    table(f"A slab of {len(slab):,} atoms, N = 12, no cutoff", header, rows)


def search_scaling():
    systems = layouts()
    calls = {
        name: partial(cspmwm.centrosymmetry, positions, cell=cell, threads=1)
        for name, (positions, cell) in systems.items()
    }
    times = in_turns(calls, {name: len(system[0]) for name, system in systems.items()})
    rows = []
    for name, (positions, cell) in systems.items():
        memory = bytes_per_atom(cspmwm.centrosymmetry, positions, cell=cell, threads=1) - 8
        ratio = spread(times[name] / times["bulk"], digits=2)
        rows.append([name, f"{len(positions):,}", median(times[name]), ratio, f"{memory:.0f}"])
    header = ["", "atoms", "ns per atom", "over bulk", "bytes per atom, less the output"]
    table("Size and unevenness, N = 12, no cutoff", header, rows)

    frame, _ = prepare(COPPER)
    call = partial(cspmwm.centrosymmetry, frame.positions, cell=frame.cell)
    times = in_turns({k: partial(call, threads=k) for k in (1, 2)}, 1, seconds=0.2)
    row = ["Python", spread(times[1] / times[2], digits=2)]
    table("Speed-up over one core, 16384 Cu atoms", ["", "2 threads"], [row])
