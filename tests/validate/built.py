"""Every kind of built sample, over temperatures, sizes and orientations."""

from functools import partial

import dislocations as built
from crystals import ONE_OF_EACH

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
