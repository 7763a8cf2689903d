"""Counts in many frames of real runs, against the atoms less the sites; and voids' volumes."""

import numpy as np

import shapes
from measure import table
from mixtures import UNITS
from systems import lmp

FRAMES = 50
RADII = [5, 8, 12, 25, 50, 100]


def sweep():
    found = {
        name: [shapes.verdict(*x) for start in starts for x in shapes.frames_of(lmp, start, FRAMES)]
        for name, starts in shapes.STARTS.items()
    }
    found["all"] = [verdict for verdicts in found.values() for verdict in verdicts]
    rows = [
        [
            name,
            f"{len(all_of):,}",
            f"{1 - all_of.count(None) / len(all_of):.1%}",
            all_of.count(False),
        ]
        for name, all_of in found.items()
    ]
    table("Net counts", ["", "frames", "with none uncounted", "of those, wrong"], rows)


def voids():
    rows = []
    for name in ["Cu", "ferrite", "alpha Zr", "Si", "MgO"]:
        errors = np.array([shapes.error_of_void(UNITS[name], radius) for radius in RADII])
        rows.append([name, *(f"{volume:+.0%}, {area:+.0%}" for volume, area in errors)])
    table("Errors of a void's volume and area", ["", *(f"{r} Å" for r in RADII)], rows)
