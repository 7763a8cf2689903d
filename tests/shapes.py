"""Periodic single crystals with defects of known shapes, and runs that start from them."""

import itertools
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

import alloys
import compounds
import counting
import crystals
import cspmwm
from host import read_dump
from scripts import dump

MATERIALS = crystals.MATERIALS | {"GaN": alloys.ORDERS["wurtzite"][0]}
RELAX = "minimize 0 1e-2 150 300\nreset_timestep 0\n"


def block(element, cells):
    """About as wide as so many cubic cells, and the places of its sites from the middle one."""
    material = MATERIALS[element]
    width = cells * material.edges[2 if material.lattice not in crystals.HEXAGONAL else 0]
    if material.lattice in crystals.HEXAGONAL:
        width *= 2**0.5
    sites = crystals.perfect(material, np.round(width / material.edges).astype(int))
    if element == "GaN":
        sites = replace(sites, types=np.resize(alloys.ORDERS["wurtzite"][1], len(sites.positions)))
    middle = KDTree(sites.positions).query(sites.cell.diagonal() / 2)[1]
    return sites, sites.positions - sites.positions[middle]


def changed(sites, r, kept, added, moves=0):
    """The added places are counted as r is. Their atoms have the first type."""
    x = np.vstack(
        [(sites.positions + moves)[kept], np.reshape(added, (-1, 3)) + sites.positions[0] - r[0]]
    )
    types = (
        None if sites.types is None else np.append(sites.types[kept], [1] * len(added)).astype(int)
    )
    return replace(sites, positions=x, types=types)


def unit(vector):
    return np.array(vector) / np.linalg.norm(vector)


def dumbbells(element, cells, direction, places=((0, 0, 0),)):
    """On the sites that are nearest to some places, in units of a."""
    sites, r = block(element, cells)
    shared = KDTree(r).query(np.multiply(places, sites.material.a))[1]
    arm = 0.38 * sites.material.d * unit(direction)
    return changed(
        sites, r, ~np.isin(range(len(r)), shared), [*(r[shared] + arm), *(r[shared] - arm)]
    )


def bundle(element, cells, size):
    """Side by side, along the closest rows."""
    sites, r = block(element, cells)
    row = unit(r[np.argsort(np.linalg.norm(r, axis=1))[1]])
    across = np.linalg.norm(np.cross(r, row), axis=1) + 1e3 * (
        abs(r @ row + 0.01) > sites.material.d / 2
    )
    return dumbbells(
        element, cells, row, r[np.argsort(across, stable=True)[:size]] / sites.material.a
    )


def solid_angle(r, normal, radius):
    """Of a disc about 0, by the triangles of a polygon."""
    u = unit(np.cross(normal, [0.1, 0.3, 0.7]))
    angles = np.linspace(0, 2 * np.pi, 25)
    rim = radius * (np.outer(np.cos(angles), u) + np.outer(np.sin(angles), np.cross(normal, u)))
    total = 0
    for first, second in itertools.pairwise(rim):
        a, b, c = (v / np.linalg.norm(v, axis=1)[:, None] for v in (r, r - first, r - second))
        total += 2 * np.arctan2(
            (a * np.cross(b, c)).sum(axis=1), 1 + (a * b + b * c + c * a).sum(axis=1)
        )
    return total


def loop(element, cells, b, normal, radius, sign):
    """b is in units of a and the radius in d. A disc as thick as b is doubled or taken out."""
    sites, r = block(element, cells)
    b, normal, radius = np.multiply(b, sites.material.a), unit(normal), radius * sites.material.d
    foot = r - np.outer(r @ normal / (b @ normal), b)
    disc = (abs(r @ normal / (b @ normal) - 0.49) < 0.5) & (np.linalg.norm(foot, axis=1) < radius)
    cut = -0.01 * b if sign > 0 else r[disc].mean(axis=0) + 0.01 * b
    moves = np.outer(sign * solid_angle(r - cut, normal, radius + 0.3) / (4 * np.pi), b)
    return changed(sites, r, ~disc | (sign > 0), (r + moves - b)[disc & (sign > 0)], moves)


def c15(element, cells, cages=1):
    """Up to five cages, which make 2, 4, 6, 8 and 10 interstitials."""
    sites, r = block(element, cells)
    signs = np.array([s for s in itertools.product((1, -1), repeat=3) if np.prod(s) > 0])
    cage = -np.array([np.roll([0.75, 0.25, 0.25], k) * s for k in range(3) for s in signs])
    kept, added = np.ones(len(r), bool), []
    for center, side in [(np.zeros(3), 1), *((s / 2, -1) for s in signs)][:cages]:
        x = side * (r / sites.material.a - center)
        far = np.linalg.norm(x, axis=1)
        kept &= (abs(far - 1) > 1e-6) & ((far > 1) | (x.prod(axis=1) > -1e-6))
        added += list(center + side * cage)
    return changed(sites, r, kept, np.unique(np.round(added, 6), axis=0) * sites.material.a)


def void(element, cells, radius):
    sites, r = block(element, cells)
    return changed(sites, r, np.linalg.norm(r - 0.2, axis=1) > radius, [])


def at_random(element, cells, vacancies, interstitials, seed):
    """Each kind lies together, and relaxes into whatever it will."""
    (sites, r), rng = block(element, cells), np.random.default_rng(seed)
    d, corner = sites.material.d, r.min(axis=0) / 2
    gone = np.argsort(np.linalg.norm(r - corner, axis=1) + d * rng.random(len(r)))[:vacancies]
    added = []
    for _ in range(interstitials):
        trials = rng.normal(0, 0.4 * d * interstitials ** (1 / 3), (200, 3)) - corner
        trials = trials[(trials < r.max(axis=0)).all(axis=1)]
        added.append(trials[KDTree(np.vstack([r, *added])).query(trials)[0].argmax()])
    return changed(sites, r, ~np.isin(range(len(r)), gone), added)


def run(lmp, sample, kelvin, frames, every=10, relax=RELAX):
    """The relaxed sample, and then snapshots."""
    script = f"{sample.script(lmp.folder)}{relax}{dump('', every)}"
    script += f"velocity all create {2 * kelvin} 7 mom yes loop geom\n"
    lmp.run(script + f"fix md all nvt temp {kelvin} {kelvin} 0.1\nrun {every * (frames - 1)}")
    return [sample.with_atoms(frame.positions) for frame in read_dump(lmp.folder / "out.dump")]


def analysed(sample):
    types = np.ones(len(sample.positions), int) if sample.types is None else sample.types
    return cspmwm.defects(sample.positions, cell=sample.cell, pbc=sample.pbc, types=types)


# ---- The sweep. Each start is an element, a number of cells, and a maker with its arguments. ----


def tetrahedron(element, cells, edge):
    return crystals.fault_tetrahedron(MATERIALS[element], cells, edge)


def knocked(element, cells, electron_volts):
    return block(element, cells)[0], electron_volts


HALF, THIRD = [0.5] * 3, [1 / 3] * 3
STARTS = {
    "loops": [
        *(
            (e, n, loop, HALF, HALF, r, 1)
            for e in ("Fe", "W")
            for n, r in [(8, 2), (12, 3), (14, 4.5)]
        ),
        *(
            ("Fe", n, loop, [0, 0, 1], [0, 0, 1], r, s)
            for n, r in [(10, 2), (14, 4)]
            for s in (1, -1)
        ),
        ("Fe", 14, loop, HALF, HALF, 4.5, -1),
        *(
            (e, n, loop, [0.5, 0.5, 0], m, r, 1)
            for e in ("Cu", "Al")
            for n, r, m in [(7, 2, HALF), (10, 3.3, HALF), (10, 3, [1, 1, 0]), (10, 5, HALF)]
        ),
        *((e, n, loop, THIRD, THIRD, r, -1) for e in ("Cu", "Al") for n, r in [(7, 2), (10, 4)]),
        *(
            (e, n, loop, [1, 0, 0], [1, 0, 0], r, s)
            for e in ("Zr", "Mg")
            for n, r, s in [(7, 2, 1), (10, 3.5, 1), (10, 3.5, -1)]
        ),
    ],
    "tetrahedra": [
        ("Cu", n, tetrahedron, edge) for n, edge in [(5, 3), (6, 4), (8, 5), (9, 6), (11, 8)]
    ],
    "C15": [
        (e, n, c15, k) for e in ("Fe", "V") for n, k in [(4, 1), (5, 1), (6, 2), (7, 3), (8, 5)]
    ],
    "bundles": [
        (e, n, bundle, k)
        for e in ("Fe", "W", "Cu", "Zr")
        for n, k in [(4, 1), (5, 2), (6, 4), (8, 7)]
    ],
    "clusters at random": [
        (e, n, at_random, v, i, n)
        for e in ("Cu", "Fe", "Mg", "Zr", "Si", "GaN")
        for n, v, i in [(4, 1, 0), (4, 0, 1), (4, 0, 3), (5, 6, 0), (6, 0, 6), (7, 10, 4)]
    ],
    "cascades": [
        (e, n, knocked, energy)
        for e in ("Cu", "Fe", "W", "Zr", "Si", "GaN")
        for n, energy in [(7, 150), (10, 400)]
    ],
}


def frames_of(lmp, start, frames):
    """Each with its atoms less its sites. Those of a cascade start once it has cooled."""
    element, cells, make, *arguments = start
    sites, sample = block(element, cells)[0], make(element, cells, *arguments)
    if make is knocked:
        steps = 30 * frames
        return [(x, 0) for x in counting.cascades(lmp, *sample, 1, max(steps, 900), 15)[-frames:]]
    net = len(sample.positions) - len(sites.positions)
    return [(x, net) for x in run(lmp, sample, 300, frames)]


def verdict(sample, net):
    """Whether the count is right; None if it is not said to be exact."""
    totals = analysed(sample).totals
    return None if totals["uncounted"] else totals["interstitials"] - totals["vacancies"] == net


# ---- Voids ----


def error_of_void(unit_cell, radius, seed=1):
    """Of the volume and of the area, in a shaken crystal. The radius is in angstrom."""
    rng = np.random.default_rng(seed)
    sites = compounds.repeated(unit_cell, (2 * radius + 22) / compounds.spacing(unit_cell))
    middle = sites.cell.array.sum(axis=0) / 2 + rng.random(3)
    atoms = sites[np.linalg.norm(sites.positions - middle, axis=1) > radius]
    atoms.positions = rng.normal(atoms.positions, 0.06) - middle
    volume = sites.get_volume() * (1 - len(atoms) / len(sites))
    [found] = compounds.analysed(atoms).table("voids")
    return found["volume"] / volume - 1, found["area"] / np.cbrt(36 * np.pi * volume**2) - 1
