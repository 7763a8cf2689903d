"""Our lines against OVITO's, and a circuit of our own where the two differ."""

import os
from pathlib import Path

import numpy as np

import peers
from comparison import Comparison
from experiments import squeezed_loop, squeezed_void
from host import Frame
from identification import demo
from measure import table
from scripts import dump
from systems import lmp


def read_frame(path):
    from ovito.io import import_file

    data = import_file(path).compute()
    cell, columns = np.array(data.cell), np.array(data.particles.positions).T
    return Frame(
        0, cell[:, 3], cell[:, :3].T, data.cell.pbc, dict(zip("xyz", columns, strict=True))
    )


def frames():
    yield "the demo's last frame", demo("")[1], "fcc"
    for name, build in {"Cu around a void": squeezed_void, "an Fe loop": squeezed_loop}.items():
        sample, commands = build()
        script = sample.script(lmp.folder) + commands + dump("") + "run 0"
        yield name, lmp.frames(script, ranks=2, timeout=3600)[0], sample.material.lattice
    for path in os.environ.get("FRAMES", "").split():
        yield Path(path).name, read_frame(path), "fcc"


def lines():
    if not peers.available("ovito"):
        return
    rows, verdicts = [], []
    for name, frame, lattice in frames():
        both = Comparison(frame, lattice)
        shares = (f"{share:.0%}" for share in both.measures())
        rows.append([name, f"{both.theirs.lengths.sum():,.0f}", *shares])
        verdicts += [[name, *both.verdicts()]] if lattice == "fcc" else []
    header = ["", "its length, Å", "within 1.5 d of ours", "with the same b", "ours within 2 d"]
    table("Against OVITO's dislocation analysis", [*header, "our length"], rows)
    header = ["", "only ours", "only OVITO's", "both", "neither", "no circuit closes"]
    table("Whose lines a circuit bears out, where they differ", header, verdicts)
