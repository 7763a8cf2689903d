"""Inside a running LAMMPS. The variants take turns in one process, a block of steps each."""

import re

import numpy as np

import cspmwm
from host import read_dump
from measure import median, require_agreement, spread, table, vector_sets
from peers import greedy
from scripts import dump
from systems import COPPER, IRON, LIQUID, NEIGHBORS, lmp, prepare

SYSTEMS = (COPPER, IRON, LIQUID)
SEARCHES = ("auto", "list", "bins")


def using(style, every=1, isa=""):
    """The commands before and after a block that evaluates a compute."""
    before = f"""shell putenv CSPMWM_ISA={isa}
compute c all {style}
compute sum all reduce sum c_c
fix use all ave/time {every} 1 {every} c_sum
"""
    return before, "unfix use\nuncompute sum\nuncompute c\n"


def timers(output):
    """Of each run, in ns per atom: the whole loop, and Modify."""
    loops = np.array(re.findall(r"Loop time of (\S+) .* with (\d+) atoms", output), float)
    modify = np.array(re.findall(r"^Modify +\| \S+ +\| (\S+)", output, re.MULTILINE), float)
    return 1e9 * loops[:, 0] / loops[:, 1], 1e9 * modify / loops[:, 1]


def time_blocks(setup, variants, steps, rounds=5, **how):
    """Each variant's added ns per atom and step, and the cost of the step itself in its blocks.

    Both come from LAMMPS's own timers: computes and fixes, and the list builds they cause, count
    under Modify, from which the integrator's share in a bare block is subtracted.
    """
    variants = {"bare": ("", "")} | variants
    blocks = "".join(f"{before}run {steps}\n{after}" for before, after in variants.values())
    output = lmp.run(setup + blocks * rounds, timeout=3600, **how)
    loops, modify = (t.reshape(rounds, -1).T / steps for t in timers(output))
    added = modify - modify[0]
    return dict(zip(variants, added, strict=True)), dict(zip(variants, loops - added, strict=True))


def check_values(setup, n):
    script = "".join(f"compute {s} all csp/mwm {n} search {s}\n" for s in SEARCHES)
    script += f"compute greedy all centro/atom {n}"
    script += dump("c_auto c_list c_bins c_greedy", 10) + "run 10"
    for isa in vector_sets():
        lmp.run(f"{setup}shell putenv CSPMWM_ISA={isa}\n{script}")
        frame = read_dump(lmp.folder / "out.dump")[-1]
        vectors = cspmwm.nearest(frame.positions, n, cell=frame.cell).vectors
        exact = cspmwm.match(vectors, solver="astar")
        require_agreement("csp/mwm", [frame[f"c_{s}"] for s in SEARCHES], exact)
        require_agreement("centro/atom", frame["c_greedy"], greedy(vectors))


def time_rare_uses(setup, styles, rounds=5, period=100):
    """Each (style, isa)'s ns per atom on the step of a use, and the mean cost of a step without.

    All take turns in one trajectory, each on its own beat. A use's step is a run of its own, so
    that the integrator's noise on the other steps stays out.
    """
    gap = period // (len(styles) + 1)
    script = ""
    for k, (style, isa) in enumerate(styles.values(), 1):
        script += f"""shell putenv CSPMWM_ISA={isa}
compute c{k} all {style}
compute sum{k} all reduce sum c_c{k}
variable beat{k} equal stride({k * gap},1000000,{period})
fix use{k} all print v_beat{k} "$(c_sum{k})" screen no
"""
    gaps = np.array([gap] * len(styles) + [period - gap * len(styles)])
    turn = "".join(f"run {steps - 1} pre no\nrun 1 pre no\n" for steps in gaps)
    output = lmp.run(f"{setup}{script}run 0\n{turn * (rounds + 1)}", timeout=3600)
    loops, modify = timers(output)
    # The first round sets things up.
    modify = modify[2::2].reshape(rounds + 1, -1)[1:].T
    step = loops[1::2].sum() / (gaps - 1).sum() / (rounds + 1)
    return dict(zip(styles, modify[:-1] - modify[-1], strict=True)), step


def against_centro_atom():
    sets, rows, searches, for_plot = vector_sets(), [], [], {}
    for system in SYSTEMS:
        _, setup = prepare(system)
        n = NEIGHBORS[system]
        check_values(setup, n)
        styles = {"centro/atom": (f"centro/atom {n}", "")}
        styles |= {isa: (f"csp/mwm {n}", isa) for isa in sets}
        variants = {name: using(style, isa=isa) for name, (style, isa) in styles.items()}
        variants |= {s: using(f"csp/mwm {n} search {s}") for s in SEARCHES[1:]}
        always, _ = time_blocks(setup, variants, 30)
        rarely, step = time_rare_uses(setup, styles)
        for every, times in [(1, always), (100, rarely)]:
            ratios = [spread(times["centro/atom"] / times[isa]) for isa in sets]
            rows.append([system, n, every, *(median(times[name]) for name in styles), *ratios])
        searches.append([system, *(median(always[s]) for s in SEARCHES[1:]), median(step)])
        for_plot[system] = {"centro/atom": always["centro/atom"], "csp/mwm": always[sets[0]]}
    header = ["", "N", "every", "centro/atom", *sets, *(f"speed-up, {isa}" for isa in sets)]
    table("In LAMMPS with no keywords, 16384 atoms, ns per atom and use", header, rows)
    header = ["", "search list", "search bins", "a step of the simulation"]
    table("The same on every step, for comparison", header, searches)
    return for_plot


def parallel():
    _, setup = prepare(COPPER)
    variants = {search: using(f"csp/mwm fcc search {search}") for search in SEARCHES[:2]}
    # Threads are set up as people do, so that LAMMPS builds its lists on both as well.
    threaded = "package omp 2\nsuffix omp\n" + setup
    ways = [(setup, {}), (setup, {"ranks": 2}), (threaded, {"threads": 2})]
    rounds = [[time_blocks(s, variants, 30, 1, **how)[0] for s, how in ways] for _ in range(7)]
    rows = [
        [f"search {s}", *(spread([r[0][s] / r[k][s] for r in rounds], digits=2) for k in (1, 2))]
        for s in variants
    ]
    table("Speed-up over one core, 16384 Cu atoms", ["", "2 ranks", "2 threads"], rows)


def sizes():
    _, setup = prepare(COPPER)
    # Still atoms and no forces, so as not to wait for EAM on two million atoms.
    still = "unfix md\npair_style zero 2.0\npair_coeff * *\nreplicate {}\n"
    variants = {"ours": using("csp/mwm fcc cutoff 4.95")}
    times = [
        [
            time_blocks(setup + still.format(copies), variants, steps, 1)[0]["ours"][0]
            for copies, steps in [("2 3 1", 60), ("5 5 5", 4)]
        ]
        for _ in range(3)
    ]
    small, large = np.array(times).T
    row = [median(small), median(large), spread(large / small, digits=2)]
    table("Cu in LAMMPS, ns per atom", ["98,304 atoms", "2,048,000 atoms", "ratio"], [row])


def share_of_a_step():
    _, setup = prepare(COPPER, (10, 10, 20))
    styles = ["centro/atom fcc", "csp/mwm fcc"]
    variants = {(style, n): using(style, n) for style in styles for n in (1, 10)}
    added, step = time_blocks(setup + "reset_timestep 1\n", variants, 50, 3)
    rows = [
        [style, *(spread(100 * added[style, n] / step[style, n], "%") for n in (1, 10))]
        for style in styles
    ]
    table("Added to an EAM step, 8000 Cu atoms", ["evaluated", "every step", "every 10th"], rows)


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
