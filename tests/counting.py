"""Samples whose point defects are known, by construction or by Wigner-Seitz analysis."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import crystals
import dislocations
import grains
from crystals import MATERIALS, ONE_OF_EACH, wigner_seitz
from dislocations import CELLS
from grains import analyse
from host import read_dump
from scripts import dump

SETTLE = "minimize 0 1e-2 60 120\n"


def crystal(element, scale=1):
    material = MATERIALS[element]
    return crystals.perfect(
        material, np.round(np.multiply(CELLS[material.lattice], scale)).astype(int)
    )


def counts(sample):
    """The vacancies, the interstitials, and the uncounted atoms."""
    found = analyse(sample)
    return len(found.vacancies), len(found.interstitials), found.uncounted.sum()


def truth(sites, sample):
    empty, extra = wigner_seitz(sites, sample.positions, sample.cell)
    return len(empty), extra


def relaxed(lmp, sample, commands=SETTLE):
    script = sample.script(lmp.folder) + commands + dump("") + "run 0"
    return sample.with_atoms(lmp.frames(script, timeout=3600)[0].positions)


def with_vacancies(sites, fraction, seed=1):
    kept = np.random.default_rng(seed).permutation(sites.positions)
    return sites.with_atoms(kept[round(fraction * len(kept)) :])


def with_pairs(sites, fraction, seed=1):
    return crystals.displaced(sites, round(fraction * len(sites.positions)), seed)


def random_case(seed):
    """A turned, strained and shaken crystal with a few defects; its true counts; and whether they
    lie more than 4 d apart."""
    rng = np.random.default_rng(seed)
    sites = crystal(ONE_OF_EACH[seed % 4], rng.uniform(0.8, 1.3))
    sample = with_vacancies(crystals.displaced(sites, rng.choice([0, 1, 2, 12]), seed), 0)
    sample = sample.with_atoms(sample.positions[rng.choice([0, 1, 2, 30]) :])
    d, box = sites.material.d, sites.cell.diagonal()
    sample = sample.with_atoms(rng.normal(sample.positions, rng.uniform(0, 0.035) * d))
    empty, extra = wigner_seitz(sites, sample.positions)
    off_site = KDTree(sites.positions % box, boxsize=box).query(sample.positions % box)[0] > 0.3 * d
    places = np.vstack([empty, sample.positions[off_site]]) % box
    dilute = not KDTree(places, boxsize=box).query_pairs(4 * d)
    strain = np.eye(3) + rng.uniform(-0.03, 0.03, (3, 3))
    change = strain @ Rotation.random(random_state=rng).as_matrix()
    sample = replace(sample, positions=sample.positions @ change, cell=sample.cell @ change)
    return sample, (len(empty), extra), dilute


# ---- One defect beside a larger one ----


def obstacle(name):
    """A sample, the place of its plane or core, and a way out from there."""
    copper = MATERIALS["Cu"]
    layer = copper.d * (2 / 3) ** 0.5
    if name in {"twin", "fault"}:
        letters = {"twin": "ABCABCABCABCACBACBACBACB", "fault": "ABCABCABCABCBCABCABCABC"}[name]
        sample = crystals.stacking(copper, letters, 8)
        return sample, np.array([10, 9, 12 * layer + 0.1]), np.array([0, 0, 1])
    if name == "edge":
        rod = dislocations.straight("bcc edge", radius=11, length=7).sample
        return rod, rod.cell.diagonal() / 2, np.array([0, 1, 0])
    if name == "surface":
        slab = replace(crystals.perfect(copper, [6, 6, 9]), pbc=(True, True, False))
        return slab, np.array([10, 10, slab.positions[:, 2].min()]), np.array([0, 0, 1])
    degrees, kind = {"sigma 5": (36.87, "tilt"), "general": (27, "twist")}[name]
    sample = grains.bicrystal(copper, degrees, kind, 13 * copper.d).sample
    return sample, sample.cell.diagonal() / 2, np.array([1, 0, 0])


OBSTACLES = ["twin", "fault", "sigma 5", "general", "surface", "edge"]


def approach(lmp, name, distances):
    """For a vacancy and an interstitial at about each distance: its true one in d, its true counts,
    and the sample."""
    sample, place, way = obstacle(name)
    d = sample.material.d
    room = 2 * d * ~np.array(sample.pbc)
    sample = replace(
        sample, positions=sample.positions + room, cell=sample.cell + np.diag(2 * room)
    )
    sample, place = relaxed(lmp, sample), place + room
    tree = KDTree(sample.positions)
    for distance in distances:
        atom = tree.query(place + distance * d * way)[1]
        x = sample.positions[atom]
        trials = x + d * np.random.default_rng(1).uniform(-0.75, 0.75, (400, 3)) * (1 - 0.7 * way)
        gap = trials[np.argmax(tree.query(trials)[0])]
        for at, pairs, positions in [
            (x, (1, 0), np.delete(sample.positions, atom, axis=0)),
            (gap, (0, 1), np.vstack([sample.positions, gap])),
        ]:
            settled = relaxed(lmp, sample.with_atoms(positions), "minimize 0 1e-2 15 30\n")
            yield (at - place) @ way / d, pairs, settled


# ---- Cascades ----


def cascades(lmp, sites, electron_volts, knocks=1, steps=1500, every=50, ranks=1):
    """Snapshots of cascades that follow one another near the middle of one cell."""
    # In an oxide the first type is far heavier than the other.
    others = 1e6 * (sites.types != 1)[:, None] if sites.material.lattice == "auto" else 0
    rng = np.random.default_rng(2)
    speed = (2 * electron_volts / sites.material.mass / 1.0364e-4) ** 0.5
    script = f"""{sites.script(lmp.folder)}velocity all create 100 3 loop geom
fix md all nve
fix pace all dt/reset 1 1e-5 0.005 0.15 units box
{dump("", every)}"""
    for _ in range(knocks):
        way = Rotation.random(random_state=rng).apply([1, 0, 0])
        start = sites.cell.diagonal() / 2 - 4 * sites.material.d * way
        script += f"""group knocked id {KDTree(sites.positions + others).query(start)[1] + 1}
velocity knocked set {" ".join(map(str, speed * way))} units box
group knocked delete
velocity all zero linear
run {steps // 3} post no
fix drag all viscous {sites.material.mass * 1.5e-4}
run {steps - steps // 3} post no
unfix drag
"""
    lmp.run(script, ranks=ranks, timeout=3600)
    return [sites.with_atoms(frame.positions) for frame in read_dump(lmp.folder / "out.dump")]
