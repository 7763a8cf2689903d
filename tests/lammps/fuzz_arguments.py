"""Run by the host's Python: random commands for both styles, after the input in argv[1]."""

import random
import sys

from lammps import lammps

rng = random.Random(1)
vocabulary = """0 1 2 3 4 6 12 16 18 32 33 -1 0.5 1.2 1e-300 1e300 nan inf 2147483648 0x10
yes no auto atoms all g list bins sweep astar astar/dual fcc '' {} %s%n . a/b"""
words = vocabulary.split()
keywords = {
    "compute": ["axes", "cutoff", "fill", "neighbors", "normalize", "search", "solver"],
    "fix": [
        "angle",
        "ordered",
        "solutes",
        "append",
        "cutoff",
        "events",
        "file",
        "identify",
        "lines",
        "link",
        "minsize",
        "neighbors",
        "store",
        "threshold",
    ],
}


def column_of(line):
    axes = [
        value for keyword, value in zip(line[1::2], line[2::2], strict=True) if keyword == "axes"
    ]
    return "c_t[10]" if axes and axes[-1] in ("yes", "1") else "c_t"


lmp = lammps(cmdargs=["-screen", "none", "-log", "none"])
lmp.commands_string(sys.argv[1])
outcomes = set()
for _ in range(1500):
    kind = rng.choice(["compute", "fix"])
    line = ["1", "2", "2"] * (kind == "fix") + [
        rng.choice(["fcc", "bcc", "hcp", "diamond", "wurtzite", "2", "18"])
    ]
    for _ in range(rng.randrange(3)):
        line += [rng.choice(keywords[kind]), rng.choice(words)]
    if rng.random() < 0.3:
        line[rng.randrange(len(line))] = rng.choice(words)
    if rng.random() < 0.1:
        line = line[: rng.randrange(len(line))]
    style = "csp/mwm" if kind == "compute" else "csp/defects"
    try:
        lmp.command(f"{kind} t {rng.choice(['all', 'g'])} {style} {' '.join(line)}")
        try:
            lmp.command("run 2 post no")
            if kind == "compute":
                lmp.command("write_dump all custom fuzz.dump " + column_of(line))
            outcomes.add(kind + " ran")
        finally:
            lmp.command(f"un{kind} t")
    except Exception as error:
        if style not in str(error):
            raise
        outcomes.add(kind + " refused")
print(sorted(outcomes))
