"""Every kind of built sample, over temperatures, sizes and orientations."""

from functools import partial

import numpy as np

import dislocations as built
from crystals import ONE_OF_EACH
from measure import table
from systems import lmp

WARMTHS = (0, 0.5, 0.9)


def kinds():
    """By heading: a name, and a function that builds the case for a warmth."""
    rods = [(name, size) for name in built.STRAIGHT for size in ((11, 5), (15, 12))]
    tilts = [(element, degrees) for element in ("Fe", "Al") for degrees in (2, 5, 10)]
    none = {
        "perfect crystals": built.perfect_crystal,
        "5% vacancies": built.vacancies,
        "particles": built.particle,
        "beside a melt": built.beside_a_melt,
        "glasses": built.glass,
    }
    return {
        "straight lines": [
            (f"{name} {size}", partial(built.straight, name, radius=size[0], length=size[1]))
            for name, size in rods
        ],
        "prismatic loops": [(n, partial(built.prismatic_loop, rings=n)) for n in (3, 4, 6)],
        "Frank loops": [(n, partial(built.frank_loop, rings=n)) for n in (3, 5, 7)],
        "tetrahedra": [(n, partial(built.tetrahedron, edge=n)) for n in (7, 10, 14)],
        "tilt boundaries": [
            ((e, n), partial(built.tilt_boundaries, element=e, degrees=n)) for e, n in tilts
        ],
        **{
            heading: [(e, partial(build, element=e)) for e in ONE_OF_EACH]
            for heading, build in none.items()
        },
        "coherent twins": [(e, partial(built.twins, element=e)) for e in ("Cu", "Si")],
    }


def errors_of(case, sample):
    """Of the length, in three orientations; NaN if the lines are not as built."""
    for seed in (None, 1, 2):
        try:
            yield case.check(built.lines_of(sample, seed))
        except (AssertionError, ValueError):
            yield np.nan


def summary(errors, tolerance):
    errors = np.array(errors)
    known = errors[~np.isnan(errors)]
    if not tolerance or not known.size:
        return f"{len(known)}"
    worst = known[np.abs(known).argmax()]
    return f"{len(known)}, {(np.abs(known) <= tolerance).sum()} ({worst:+.0%})"


def lines():
    rows = []
    for heading, builds in kinds().items():
        rows.append([heading, 3 * len(builds)])
        for warmth in WARMTHS:
            snapshots, means = [], []
            for _, build in builds:
                case = build(warmth=warmth)
                snapshot, mean = built.simulate(lmp, case, warmth)
                snapshots += errors_of(case, snapshot)
                means += errors_of(case, mean)
            rows[-1] += [summary(e, case.tolerance) for e in [means, snapshots][: 1 + (warmth > 0)]]
    header = ["", "tries", "cold", "50%", "50%, snapshot", "90%", "90%, snapshot"]
    table("Tries with the built lines; of those, with their length (worst error)", header, rows)
