"""Counts against Wigner-Seitz analysis of the true crystal, and against what was built."""

import itertools

import numpy as np

import counting
from counting import counts, crystal, truth
from crystals import ONE_OF_EACH
from measure import table
from systems import lmp

DAMAGE = {
    "vacancies": (counting.with_vacancies, (0.001, 0.005, 0.02, 0.05)),
    "Frenkel pairs": (counting.with_pairs, (0.005, 0.01, 0.02)),
}
# The energy in eV, the cell's scale, and how many follow one another.
CASCADES = [("Fe", 2000, 2.4, 1), ("W", 3000, 2.2, 1), ("Cu", 1500, 2.6, 1)]
CASCADES += [("Fe", 1500, 2.1, 12), ("Cu", 1500, 2.1, 12)]


def error_of(found, expected):
    return np.abs(np.subtract(found[:2], expected)).max() / max(*expected, 1)


def dense():
    rows = []
    for name, (damage, fractions) in DAMAGE.items():
        for fraction in fractions:
            errors = []
            for element, scale in itertools.product(ONE_OF_EACH, (1, 1.5, 2)):
                sites = crystal(element, scale)
                sample = counting.relaxed(lmp, damage(sites, fraction))
                errors.append(error_of(counts(sample), truth(sites, sample)))
            rows.append(
                [f"{fraction:.1%} {name}", f"{errors.count(0)} of 12", f"{max(errors):.1%}"]
            )
    table("Dense damage in four lattices and three sizes", ["", "exact", "worst error"], rows)


def near():
    rows = []
    for name in counting.OBSTACLES:
        right, wrong, furthest = 0, 0, 0
        for distance, expected, sample in counting.approach(lmp, name, np.arange(8) * 0.72):
            *found, uncounted = counts(sample)
            hidden = found == [0, 0] and uncounted > 0
            right += tuple(found) == expected
            wrong += tuple(found) != expected and not hidden
            furthest = max(furthest, hidden * distance)
        rows.append([name, right, 16 - right - wrong, wrong, f"{furthest:.1f} d"])
    table(
        "One defect near a larger one", ["", "right", "uncounted", "wrong", "uncounted up to"], rows
    )


def cascades():
    rows = []
    for element, energy, scale, knocks in CASCADES:
        sites = crystal(element, scale)
        steps, every = (900, 45) if knocks == 1 else (600, 100)
        frames = counting.cascades(lmp, sites, energy, knocks, steps, every)[1:]
        found, expected = [counts(x) for x in frames], [truth(sites, x) for x in frames]
        errors = np.array(list(map(error_of, found, expected)))
        sure = np.array([uncounted == 0 for *_, uncounted in found])
        rows.append([f"{element}, {knocks} of {energy} eV", max(expected)[0]])
        rows[-1] += [f"{(errors <= 0.15).sum()} of {len(errors)}", f"{errors.max():.0%}"]
        rows[-1] += [f"{errors[-1]:.0%}", f"{(errors[sure] == 0).sum()} of {sure.sum()}"]
    header = [
        "",
        "pairs at the peak",
        "within 15%",
        "worst",
        "at the end",
        "exact, of those with none uncounted",
    ]
    table("Snapshots of cascades", header, rows)
