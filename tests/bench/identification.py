"""What `identify yes` costs, and how often it is right."""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

import cspmwm
import peers
from crystals import MATERIALS, ONE_OF_EACH, displaced, perfect, polycrystal, without_nearest
from experiments import (
    INTERSTITIALS,
    LENGTH,
    RELAX,
    VACANCIES,
    anneal,
    near_melting,
    squeezed_loop,
    squeezed_void,
    watch,
)
from host import EXAMPLES, read_dump
from in_lammps import time_blocks
from measure import in_turns, median, spread, table
from scripts import dump
from systems import lmp


def cost():
    copper = MATERIALS["Cu"]
    setup = displaced(perfect(copper, 12), 10, 1).script(lmp.folder) + anneal()
    fixes = {
        word: (f"fix d all csp/defects 10 50 500 fcc identify {word}\n", "unfix d\n")
        for word in ("no", "yes")
    }
    lmp.run(setup + "write_restart annealed.restart")
    setup = f"read_restart annealed.restart\n{copper.forces}\nfix md all nve\nreset_timestep 0\n"
    added, step = time_blocks(setup, fixes, 500, 3)
    rows = [[word, spread(100 * added[word] / step[word], "%", 2)] for word in fixes]
    title = "10 50 500 on 6912 Cu atoms, of which 10 were displaced"
    table(title, ["identify", "added to an EAM run"], rows)

    grains = polycrystal(copper, 90, 6, 1).script(lmp.folder) + RELAX.replace("200 600", "40 80")
    [frame] = lmp.frames(grains + dump("") + "run 0", ranks=2, timeout=3600)
    calls = {"ours": lambda: cspmwm.defects(frame.positions, "fcc", cell=frame.cell)}
    if peers.available("ovito"):
        calls["OVITO"] = lambda: peers.ovito_lines(frame, "fcc")
    times = in_turns(calls, len(frame.positions), 3)
    rows = [[name, median(t), spread(t / times["ours"])] for name, t in times.items()]
    table(f"A polycrystal of {len(frame.positions)} atoms", ["", "ns per atom", "over ours"], rows)


def census():
    rows = []
    for element in ONE_OF_EACH:
        sites, commands, window = near_melting(element)
        whole = watch(lmp, sites, commands, window, 100).counts
        holed = watch(lmp, without_nearest(sites, [[0, 0, 0]]), commands, window, 100).counts
        right = (holed[:, [VACANCIES, INTERSTITIALS, LENGTH]] == [1, 0, 0]).all(axis=1)
        rows.append([element, (whole[:, 1] == 0).sum(), right.sum()])
    header = ["", "perfect crystal: no defect", "one vacancy: the right count"]
    table("Of 100 windows at 90% of the melting point", header, rows)


def agreement(frame, lattice, d):
    """Of OVITO's length: covered, and with the same b. Of our cores: near. Our length over its."""
    found = cspmwm.defects(frame.positions, lattice, cell=frame.cell, pbc=frame.pbc)
    pieces = []
    for points, b in peers.ovito_lines(frame, lattice):
        for start, end in pairwise(points):
            length = np.linalg.norm(end - start)
            count = int(5 * length / d) + 1
            along = (np.arange(count) + 0.5) / count
            pieces += [[*(start + t * (end - start)), length / count, b] for t in along]
    box = np.where(frame.pbc, frame.cell.diagonal(), 1e5)
    points, weights, b = np.split(np.array(pieces), [3, 4], axis=1)
    core = found.kind == cspmwm.Kind.DISLOCATION
    ours, theirs = (KDTree(x % box, boxsize=box) for x in (frame.positions[core], points))
    distances, nearest = ours.query(theirs.data)
    covered = distances < 1.5 * d
    same = covered & (np.abs(found.burgers[core][nearest] - b[:, 0]) < 0.02)
    near = theirs.query(ours.data)[0] < 2.5 * d
    total = weights.sum()
    shares = weights[covered].sum() / total, weights[same].sum() / total, near.mean()
    return [f"{total:,.0f}", *(f"{share:.0%}" for share in (*shares, found.length.sum() / total))]


def lines():
    if not peers.available("ovito"):
        return
    lmp.run((EXAMPLES / "nanoindentation.lmp").read_text(), ranks=2, timeout=3600)
    rows = [["indented Cu", *agreement(read_dump(lmp.folder / "indent.dump")[-1], "fcc", 2.556)]]
    for name, (sample, commands) in {
        "Cu, void": squeezed_void(),
        "Fe, loop": squeezed_loop(),
    }.items():
        script = sample.script(lmp.folder) + commands + dump("") + "run 0"
        [frame] = lmp.frames(script, ranks=2, timeout=3600)
        rows.append([name, *agreement(frame, sample.material.lattice, sample.material.d)])
    header = ["", "its length, Å", "covered", "same b", "our cores near", "our length"]
    table("Against OVITO's dislocation analysis", header, rows)
