"""Grains in built samples, and against OVITO's segmentation."""

import os
from pathlib import Path

import numpy as np

import cspmwm
import grains
import peers
from against_ovito import read_frame
from comparison import Comparison
from crystals import MATERIALS, ONE_OF_EACH
from host import read_dump
from measure import table
from systems import lmp

SIZES = {40: 16, 70: 4, 200: 2}  # the grains' diameter, and their number
ANGLES = (2, 3, 5, 7, 10, 14, 20, 30, 60)


def built():
    rows = []
    for diameter, count in SIZES.items():
        for warmth in (0, 0.7):
            right, results = 0, []
            for element in ONE_OF_EACH:
                made = grains.polycrystal(MATERIALS[element].heated(warmth), diameter, count)
                sample = grains.simulate(lmp, made, warmth, ranks=2)[1]
                found = grains.analyse(sample)
                right += len(found.grains) == count
                results.append([(found.grain > 0).mean(), *grains.measures(made, sample, found)])
            low, high = np.min(results, axis=0), np.max(results, axis=0)
            row = [f"{low[0]:.0%} to {high[0]:.0%}", f"{low[1]:.1%}", f"{high[2]:.2f}°"]
            # Each of two grains meets its own image, in a fault whose lines do lie in the grain.
            row.append(f"{high[3]:.1%}" if count > 2 else "")
            rows.append([diameter // 10, f"{warmth:.0%}", f"{right} of 4", *row])
    header = ["grains, nm", "of melting", "right number", "atoms in grains", "of those, right"]
    table("Built polycrystals", [*header, "orientation", "length in grains"], rows)


def bicrystals():
    rows = []
    for element in ("Cu", "Fe"):
        for kind in ("tilt", "twist"):
            rows.append([f"{element}, {kind}"])
            for degrees in ANGLES:
                made = grains.bicrystal(MATERIALS[element], degrees, kind)
                sample = grains.simulate(lmp, made, 0, ranks=2)[1]
                least = min(degrees, 90 - degrees)  # about a cube's axis
                found = (grains.analyse(sample, angle=a) for a in (4, 0.75 * least, 1.25 * least))
                rows[-1].append(", ".join(str(len(f.grains)) for f in found))
    title = "Grains in bicrystals, with `angle` at 4°, at 3/4 of theirs, and at 5/4"
    table(title, ["", *(f"{degrees}°" for degrees in ANGLES)], rows)


def against_ovito():
    if not peers.available("ovito"):
        return
    lmp.example("polycrystal.lmp", ranks=2, timeout=3600)
    frames = {"the example's last frame": read_dump(lmp.folder / "polycrystal.dump")[0]}
    frames |= {Path(p).name: read_frame(p) for p in os.environ.get("POLYCRYSTALS", "").split()}
    rows = []
    for name, frame in frames.items():
        found = cspmwm.defects(frame.positions, "fcc", cell=frame.cell, pbc=frame.pbc)
        theirs = peers.ovito_grains(frame)
        large = [(np.bincount(labels)[1:] >= 1000).sum() for labels in (found.grain, theirs)]
        lengths = [sum(n.length for n in found.lines if bool(n.grain) == k) for k in (1, 0)]
        shares = [grains.share_alike(found.grain, theirs), *Comparison(frame, "fcc").measures(True)]
        rows.append([name, *large, *(f"{n:,.0f}" for n in lengths), *(f"{s:.0%}" for s in shares)])
    header = ["", "large grains", "OVITO's", "Å in grains", "in boundaries", "atoms alike"]
    header += ["its lines near ours", "with the same b", "ours near its", "our length"]
    table("Against OVITO, with the lines inside the grains", header, rows)
