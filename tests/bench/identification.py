"""What `identify yes` costs, and how often it is right."""

import re
from functools import cache, partial

import numpy as np

import cspmwm
import peers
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
from host import EXAMPLES, Frame, read_dump
from in_lammps import time_blocks, timers
from measure import (
    bytes_per_atom,
    forced,
    in_turns,
    median,
    require_agreement,
    spread,
    table,
    twice_at_once,
    vector_sets,
)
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
    plain = copper.forces.replace("/opt", "")
    setup = f"read_restart annealed.restart\n{plain}\nfix md all nve\nreset_timestep 0\n"
    added, step = time_blocks(setup, fixes, 500, 3)
    rows = [[word, spread(100 * added[word] / step[word], "%", 2)] for word in fixes]
    title = "10 50 500 on 6912 Cu atoms, of which 10 were displaced"
    table(title, ["identify", "added to an EAM run"], rows)


@cache
def strained_polycrystal():
    """Eight grains of copper, pulled by 7% at 300 K and then quenched."""
    script = polycrystal(MATERIALS["Cu"], 112, 8, 1).script(lmp.folder)
    script += RELAX.replace("200 600", "20 40")
    script += """velocity all create 400 7 loop geom
fix md all npt temp 300 300 0.5 x 0 0 3 y 0 0 3
fix pull all deform 1 z scale 1.07
timestep 0.008
run 700
unfix pull
"""
    script += RELAX.replace("200 600", "10 20") + dump("") + "run 0"
    return lmp.frames(script, ranks=2, timeout=3600)[0]


def as_frame(sample):
    columns = dict(zip("xyz", sample.positions.T, strict=True))
    return Frame(0, np.zeros(3), sample.cell, sample.pbc, columns)


def shaken_copper(cells, vacancies):
    sites = perfect(MATERIALS["Cu"], cells)
    rng = np.random.default_rng(1)
    kept = sites.positions[rng.random(len(sites.positions)) >= vacancies]
    return as_frame(sites.with_atoms(rng.normal(kept, 0.03))), as_frame(sites)


def ours(frame, isa="", threads=1):
    positions = frame.positions

    def call():
        with forced(isa):
            return cspmwm.defects(positions, "fcc", cell=frame.cell, threads=threads)

    return call


def against_ovito():
    grains, (holed, sites) = strained_polycrystal(), shaken_copper(32, 0.005)
    theirs = {}
    if peers.available("ovito"):
        theirs["a strained polycrystal"] = lambda: (
            peers.ovito_lines(grains, "fcc"),
            peers.ovito_grains(grains),
        )
        count = theirs["0.5% vacancies"] = peers.ovito_vacancies(holed, sites)
        require_agreement("Wigner-Seitz", count(), len(ours(holed)().vacancies))
    frames = {
        "a strained polycrystal": grains,
        "0.5% vacancies": holed,
        "a perfect crystal": shaken_copper(32, 0)[0],
    }
    sets, rows = vector_sets(), []
    for name, frame in frames.items():
        calls = {isa: ours(frame, isa) for isa in sets} | {"two": ours(frame, threads=2)}
        calls["apart"] = twice_at_once(
            partial(cspmwm.defects, frame.positions, "fcc", cell=frame.cell, threads=1)
        )
        calls |= {"OVITO": theirs[name]} if name in theirs else {}
        times = in_turns(calls, len(frame.positions), 5, seconds=1)
        row = [name, f"{len(frame.positions):,}", *(median(times[isa]) for isa in sets)]
        row.append(median(times["OVITO"]) if name in theirs else "")
        row += [
            spread(times["OVITO"] / times[isa], digits=2) if name in theirs else "" for isa in sets
        ]
        row.append(spread(times[sets[0]] / times["two"], digits=2))
        rows.append([*row, spread(2 * times[sets[0]] / times["apart"], digits=2)])
    header = ["", "atoms", *sets, "OVITO", *(f"OVITO / {isa}" for isa in sets)]
    header += ["2 threads", "2 separate calls"]
    table("cspmwm.defects, ns per atom", header, rows)


def steps():
    """The strained polycrystal stands still in LAMMPS, which takes turns with Python."""
    frame = strained_polycrystal()
    still = Sample(MATERIALS["Cu"], frame.positions - frame.origin, frame.cell)
    script = still.script(lmp.folder) + "pair_style zero 2.0\npair_coeff * *\ntimer full\n"
    script += "fix d all csp/defects 1 1 1 fcc identify yes cutoff 4.95\nrun 0\nrun 3"
    atoms, rounds, whole, python = len(still.positions), [], [], []
    for _ in range(5):
        output = lmp.run(script)
        rounds.append(
            dict(re.findall(r"^  (\w+) (\d+)$", output.split("microseconds")[-1], re.MULTILINE))
        )
        whole.append(timers(output)[1][-1] / 3)
        python.append(in_turns({"": ours(frame)}, atoms, 1, seconds=1)[""][0])
    rows = [[name, median([1000 * int(r[name]) / atoms for r in rounds])] for name in rounds[0]]
    rows += [
        ["the whole fix", median(whole)],
        ["over Python", spread(np.divide(whole, python), digits=2)],
    ]
    table("An output for the strained polycrystal in LAMMPS", ["step", "ns per atom"], rows)


def growth():
    frames = {
        "a strained polycrystal": strained_polycrystal(),
        "0.5% vacancies": shaken_copper(30, 0.005)[0],
    }
    rows = []
    for name, frame in frames.items():
        sizes = {}
        for copies in [(2, 1, 1), (2, 3, 3)]:
            shifts = np.indices(copies).reshape(3, -1).T @ frame.cell
            sizes[copies] = (frame.positions + shifts[:, None]).reshape(-1, 3), frame.cell * copies
        calls = {n: partial(cspmwm.defects, x, "fcc", cell=cell) for n, (x, cell) in sizes.items()}
        small, large = in_turns(calls, {n: len(x) for n, (x, _) in sizes.items()}, 3).values()
        memory = [bytes_per_atom(cspmwm.defects, x, "fcc", cell=cell) for x, cell in sizes.values()]
        rows.append([name, spread(large / small, digits=2), *(f"{count:.0f}" for count in memory)])
    header = ["", "time per atom, large over small", "bytes per atom, small", "large"]
    table("cspmwm.defects on about 220,000 and 2,000,000 atoms", header, rows)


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
