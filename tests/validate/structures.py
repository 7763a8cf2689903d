"""Structures that are learned, against what was built and Wigner-Seitz analysis."""

import numpy as np

import alloys
import compounds
import counting
import oxides
from alloys import Tally
from chemistry import share
from measure import table
from systems import lmp

SEEDS = range(1, 7)
OXIDES = {"MgO": "rock salt", "UO₂": "fluorite"}


def built():
    checks = {
        "counts, noise of 0.025 d": compounds.is_counted_exactly,
        "counts, noise of 0.045 d": lambda *case: compounds.is_counted_exactly(*case, noise=0.045),
        "bicrystals": compounds.is_two_grains,
    }
    rows = []
    for title, check in checks.items():
        right = {name: [check(name, seed) for seed in SEEDS] for name in compounds.STRUCTURES}
        missed = ", ".join(name for name, results in right.items() if not all(results))
        rows.append([title, share(np.concatenate(list(right.values()))), missed or "none"])
    table(f"{len(compounds.STRUCTURES)} structures", ["", "right", "missed in"], rows)

    rows = [
        [name, f"{max(abs(oxides.error_of_line(name, seed)) for seed in SEEDS):.1%}"]
        for name in oxides.LINES
    ]
    table("Straight lines that have the right b", ["", "worst error of the length"], rows)


def cascades():
    rows = []
    for oxide, name in OXIDES.items():
        sites = oxides.oxide(lmp, name, 22)
        frames = counting.cascades(lmp, sites, 2000, 1, 1500, 100)[1:]
        expected = [alloys.wigner_seitz(sites, frame)[0] for frame in frames]
        results = [oxides.analysed(frame) for frame in frames]
        found = [Tally.of(result) for result in results]
        theirs, ours = (np.array([t.totals[:2] for t in series]) for series in (expected, found))
        errors = (abs(ours - theirs) / np.maximum(theirs, 1)).max(axis=1)
        sure = [
            a == b
            for a, b, c in zip(found, expected, results, strict=True)
            if not c.uncounted.any()
        ]
        end = [f"{ours[-1, 0]:.0f} for {theirs[-1, 0]:.0f}", share(sure)]
        rows.append([oxide, int(theirs.max()), share(errors <= 0.15), f"{errors.max():.0%}", *end])
    header = ["", "pairs at the peak", "within 15%", "worst", "at the end"]
    header += ["exact, of those with none uncounted"]
    table("Cascades of 2000 eV", header, rows)
