"""What `identify yes` costs, and how often it is right."""

from functools import cache, partial

import numpy as np

import cspmwm
import peers
from counting import relaxed, with_vacancies
from crystals import (
    MATERIALS,
    ONE_OF_EACH,
    Sample,
    displaced,
    perfect,
    polycrystal,
    without_nearest,
)
from experiments import (
    INTERSTITIALS,
    LENGTH,
    RELAX,
    VACANCIES,
    anneal,
    near_melting,
    watch,
)
from host import EXAMPLES, read_dump
from in_lammps import time_blocks, timers
from measure import bytes_per_atom, forced, in_turns, median, spread, table, vector_sets
from scripts import dump
from systems import lmp

FIX = "csp/defects 10 50 500 fcc identify yes"


@cache
def demo(fix):
    """The demo with this fix or none: its time in Modify over the rest, and its last frame."""
    script = (EXAMPLES / "nanoindentation.lmp").read_text().split("# The only line")[0]
    script += f"fix d all {fix}\n" if fix else ""
    output = lmp.run(f"{script}run ${{steps}}\n{dump('')}run 0 post no", ranks=2, timeout=3600)
    loops, modify = timers(output[: output.rindex("Loop time")])
    return modify[0] / (loops[0] - modify[0]), read_dump(lmp.folder / "out.dump")[-1]


def cost_in_the_demo():
    (bare, frame), (share, _) = demo(""), demo(FIX)
    # Its last frame, which has the most defects, standing still and repeated along the surface.
    still = Sample(MATERIALS["Cu"], frame.positions - frame.origin, frame.cell, frame.pbc)
    setup = still.script(lmp.folder) + "pair_style zero 2.0\npair_coeff * *\nreplicate {} 1\n"
    variants = {"fix": (f"fix d all {FIX} cutoff 4.95\n", "unfix d\n")}
    times = [
        [500 * time_blocks(setup.format(c), variants, 500, 1)[0]["fix"][0] for c in ("1 1", "2 5")]
        for _ in range(3)
    ]
    small, large = np.array(times).T
    row = [f"{(share - bare) / (1 + bare):.2%}", median(small), median(large)]
    header = ["added to the run", "ns per atom and output", "at ten times the size", "ratio"]
    table(f"{FIX} in the demo", header, [[*row, spread(large / small, digits=2)]])


def cost():
    cost_in_the_demo()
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


@cache
def strained_polycrystal():
    """Eight grains of copper, pulled by 7% at 300 K and then quenched."""
    script = polycrystal(MATERIALS["Cu"], 112, 8, 1).script(lmp.folder)
    script = script.replace("eam/alloy", "eam/alloy/opt", 1) + RELAX.replace("200 600", "20 40")
    script += """velocity all create 400 7 loop geom
fix md all npt temp 300 300 0.5 x 0 0 3 y 0 0 3
fix pull all deform 1 z scale 1.07
timestep 0.008
run 700
unfix pull
"""
    script += RELAX.replace("200 600", "10 20") + dump("") + "run 0"
    return lmp.frames(script, ranks=2, timeout=3600)[0]


def against_ovito():
    grains = polycrystal(MATERIALS["Cu"], 140, 16, 1).script(lmp.folder)
    script = grains + RELAX.replace("200 600", "30 60") + dump("") + "run 0"
    [frame] = lmp.frames(script, ranks=2, timeout=3600)
    options = {"cell": frame.cell, "threads": 1}

    def ours(isa):
        with forced(isa):
            cspmwm.defects(frame.positions, "fcc", **options)

    calls = {isa: partial(ours, isa) for isa in vector_sets()}
    if peers.available("ovito"):
        calls["OVITO"] = lambda: peers.ovito_lines(frame, "fcc")
    times = in_turns(calls, len(frame.positions), 3, seconds=1)
    row = [*map(median, times.values())]
    row += [spread(times["OVITO"] / times[isa]) for isa in vector_sets() if "OVITO" in times]
    row.append(f"{bytes_per_atom(cspmwm.defects, frame.positions, 'fcc', **options):.0f}")
    header = [*times, *(f"OVITO / {isa}" for isa in vector_sets() if "OVITO" in times)]
    title = f"cspmwm.defects on a polycrystal of {len(frame.positions)} atoms, ns per atom"
    table(title, [*header, "bytes per atom"], [row])


def growth():
    grains = polycrystal(MATERIALS["Cu"], 70, 4, 1)
    block = perfect(MATERIALS["Cu"], 20)
    samples = {
        "a polycrystal": relaxed(lmp, grains),
        "0.2% vacancies": with_vacancies(block, 0.002),
        "2% vacancies": with_vacancies(block, 0.02),
    }
    shifts = np.array([[x, y, 0] for x in range(2) for y in range(5)])
    rows = []
    for name, sample in samples.items():
        copies = (sample.positions + (shifts @ sample.cell)[:, None]).reshape(-1, 3)
        sizes = {1: (sample.positions, sample.cell), 10: (copies, sample.cell * [2, 5, 1])}
        calls = {n: partial(cspmwm.defects, x, "fcc", cell=cell) for n, (x, cell) in sizes.items()}
        times = in_turns(calls, {n: len(x) for n, (x, _) in sizes.items()}, 3)
        memory = [bytes_per_atom(cspmwm.defects, x, "fcc", cell=cell) for x, cell in sizes.values()]
        rows.append([name, median(times[1]), spread(times[10] / times[1], digits=2)])
        rows[-1] += [f"{count:.0f}" for count in memory]
    header = ["", "ns per atom", "ten copies over one", "bytes per atom", "with ten copies"]
    table("cspmwm.defects on about 30,000 Cu atoms", header, rows)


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
