"""Inside a running LAMMPS. The variants take turns in one process, a block of steps each."""

import re

import numpy as np

import cspmwm
from host import read_dump
from measure import median, require_agreement, spread, table, vector_sets
from peers import greedy
from scripts import dump
from systems import COPPER, LIQUID, lmp, prepare

SIZE = (16, 16, 16)
OURS = {search: f"csp/mwm fcc search {search}" for search in ("auto", "list", "bins")}


def using(style, every=1, isa=""):
    """The commands before and after a block that evaluates a compute."""
    before = f"""shell putenv CSPMWM_ISA={isa}
compute c all {style}
compute sum all reduce sum c_c
fix use all ave/time {every} 1 {every} c_sum
"""
    return before, "unfix use\nuncompute sum\nuncompute c\n"


def time_blocks(setup, variants, steps, rounds=5, **how):
    """Each variant's added ns per atom and step, and the cost of the step itself in its blocks.

    Both come from LAMMPS's own timers: computes and fixes, and the list builds they cause, count
    under Modify, from which the integrator's share in a bare block is subtracted.
    """
    variants = {"bare": ("", "")} | variants
    blocks = "".join(f"{before}run {steps}\n{after}" for before, after in variants.values())
    output = lmp.run(setup + blocks * rounds, timeout=3600, **how)
    loops = np.array(re.findall(r"Loop time of (\S+) .* with (\d+) atoms", output), float)
    modify = np.array(re.findall(r"^Modify +\| \S+ +\| (\S+)", output, re.MULTILINE), float)
    scale = 1e9 / steps / loops[0, 1]
    loops, modify = (scale * t.reshape(rounds, -1).T for t in (loops[:, 0], modify))
    added = modify - modify[0]
    return dict(zip(variants, added, strict=True)), dict(zip(variants, loops - added, strict=True))


def check_values(setup):
    script = "".join(f"compute {name} all {style}\n" for name, style in OURS.items())
    script += "compute greedy all centro/atom fcc" + dump("c_list c_bins c_greedy", 10) + "run 10"
    for isa in vector_sets():
        lmp.run(f"{setup}shell putenv CSPMWM_ISA={isa}\n{script}")
        frame = read_dump(lmp.folder / "out.dump")[-1]
        vectors = cspmwm.nearest(frame.positions, cell=frame.cell).vectors
        exact = cspmwm.match(vectors, solver="astar")
        require_agreement("csp/mwm", [frame["c_list"], frame["c_bins"]], exact)
        require_agreement("centro/atom", frame["c_greedy"], greedy(vectors))


def against_centro_atom():
    variants = {"centro/atom": using("centro/atom fcc")}
    for search, style in OURS.items():
        variants |= {f"search {search}, {isa}": using(style, isa=isa) for isa in vector_sets()}
    rows, for_plot = [[name] for name in variants], {}
    for system in (COPPER, LIQUID):
        _, setup = prepare(system, SIZE)
        check_values(setup)
        added, _ = time_blocks(setup, variants, 30)
        for row, name in zip(rows, variants, strict=True):
            ours = name != "centro/atom"
            row += [median(added[name]), spread(added["centro/atom"] / added[name]) if ours else ""]
        for_plot[system] = {"centro/atom": added["centro/atom"]}
        for search in OURS:
            for_plot[system][f"csp/mwm, {search}"] = added[f"search {search}, {vector_sets()[0]}"]
    header = ["", COPPER, "speed-up", LIQUID, "speed-up"]
    table("In LAMMPS on every step, 16384 atoms, ns per atom", header, rows)
    return for_plot


def parallel():
    _, setup = prepare(COPPER, SIZE)
    setup += "replicate 2 1 1\n"
    variants = {search: using(style) for search, style in OURS.items()}
    # Threads are set up as people do, so that LAMMPS builds its lists on both as well.
    threaded = "package omp 2\nsuffix omp\n" + setup
    ways = [(setup, {}), (setup, {"ranks": 2}), (threaded, {"threads": 2})]
    rounds = [[time_blocks(s, variants, 30, 1, **how)[0] for s, how in ways] for _ in range(7)]
    rows = [
        [f"search {s}", *(spread([r[0][s] / r[k][s] for r in rounds], digits=2) for k in (1, 2))]
        for s in OURS
    ]
    table("Speed-up over one core, 32768 Cu atoms", ["", "2 ranks", "2 threads"], rows)


def sizes():
    _, setup = prepare(COPPER, SIZE)
    variants = {search: using(style) for search, style in OURS.items()}
    rows = []
    for copies, steps in [(1, 30), (2, 6), (5, 2)]:
        # Still atoms and no forces: the same lists, without waiting for EAM on two million atoms.
        still = f"unfix md\npair_style zero 4.95\npair_coeff * *\nreplicate {f'{copies} ' * 3}\n"
        added, _ = time_blocks(setup + still, variants, steps, 3)
        rows.append([f"{16384 * copies**3:,}", *(spread(added[s], "", 0) for s in OURS)])
    table("Cost against size in LAMMPS, Cu, ns per atom", ["atoms", *OURS], rows)


def share_of_a_step():
    _, setup = prepare(COPPER, (10, 10, 20))
    styles = {"centro/atom": "centro/atom fcc"} | {f"search {s}": OURS[s] for s in OURS}
    variants = {(name, n): using(styles[name], n) for name in styles for n in (1, 10, 100)}
    # A block's set-up would build the list for free; starting off the beat leaves that to the run.
    added, step = time_blocks(setup + "reset_timestep 1\n", variants, 100, 3)
    rows = [
        [name, *(spread(100 * added[name, n] / step[name, n], "%") for n in (1, 10, 100))]
        for name in styles
    ]
    table("Added to an EAM step, 8000 Cu atoms", ["evaluated", "every step", 10, 100], rows)


def defect_fix():
    _, setup = prepare(COPPER, (10, 10, 20))
    fix = "fix d all csp/defects 10 50 500 fcc\n"
    added, step = time_blocks(setup + "reset_timestep 0\n", {"fix": (fix, "unfix d\n")}, 500, 3)
    output = lmp.python(f"""
import lammps
lmp = lammps.lammps()
lmp.commands_string({setup + "run 0"!r})
lmp.commands_string({fix + "run 0"!r})
print("slots", lmp.extract_setting("nmax"))
""")
    without, with_fix = map(float, re.findall(r"avg/max\) = (\S+)", output))
    state = (with_fix - without) * 2**20 / int(output.split("slots")[1].split()[0])
    row = [spread(100 * added["fix"] / step["fix"], "%", 2), f"{state:.0f}"]
    header = ["added to an EAM run", "bytes per atom, by LAMMPS's count"]
    table("fix csp/defects 10 50 500, 8000 Cu atoms", header, [row])
