"""Samples of two phases, each with defects of its own."""

from dataclasses import dataclass

import numpy as np
from ase import Atoms
from ase.build import bulk
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import compounds
import dislocations

UNITS = {
    "Cu": bulk("Cu", "fcc", 3.615, cubic=True),
    "Ag": bulk("Ag", "fcc", 4.09, cubic=True),
    "Al": bulk("Al", "fcc", 4.05, cubic=True),
    "austenite": bulk("Fe", "fcc", 3.6, cubic=True),
    "ferrite": bulk("Fe", "bcc", 2.87, cubic=True),
    "W": bulk("W", "bcc", 3.165, cubic=True),
    "alpha Zr": bulk("Zr", "hcp", 3.23, covera=1.593, orthorhombic=True),
    "beta Zr": bulk("Zr", "bcc", 3.57, cubic=True),
    "Si": bulk("Si", "diamond", 5.431, cubic=True),
    "MgO": compounds.STRUCTURES["rock salt"],
    "SrTiO3": compounds.STRUCTURES["perovskite"],
    "cementite": compounds.STRUCTURES["cementite"],
}
PAIRS = [
    ("austenite", "ferrite"),
    ("alpha Zr", "beta Zr"),
    ("Cu", "Ag"),
    ("W", "ferrite"),
    ("Al", "Si"),
    ("Ag", "MgO"),
    ("ferrite", "cementite"),
    ("MgO", "SrTiO3"),
]
SIDE, MARGIN = 64, 12  # in angstrom


@dataclass
class Half:
    name: str
    atoms: Atoms
    middle: np.ndarray

    def holds(self, x):
        """Whether each place lies well inside."""
        return (abs(x - self.middle) < SIDE / 2 - MARGIN).all(axis=-1)


def shortest_period(unit):
    tree = KDTree(unit.repeat(3).positions)
    like = unit.positions[unit.numbers == unit.numbers[0]] - unit.positions[0]
    vectors = [*like[1:], *unit.cell]
    periods = [v for v in vectors if tree.query(unit.positions + v)[0].max() < 1e-6]
    return min(periods, key=np.linalg.norm)


def cube(name, seed, middle):
    """With three vacancies, an interstitial, and a screw dislocation that runs through it."""
    unit, rng = UNITS[name], np.random.default_rng(seed)
    d, b = compounds.spacing(unit), shortest_period(unit)
    large = unit.repeat(np.ceil(1.8 * SIDE / unit.cell.lengths()).astype(int))
    turn = Rotation.align_vectors([1, 0, 0], b)[0]
    x = turn.apply(large.positions - large.positions.mean(axis=0)) + np.array([0.3, 0.2, 0.1])
    inside = (abs(x) < SIDE / 2).all(axis=1)
    atoms = Atoms(large.numbers[inside], x[inside])
    places = [[-12, 12, 12], [12, 12, 0], [0, 12, -12], [10, 2, 13]]
    *gone, host = KDTree(atoms.positions).query(places)[1]
    around = KDTree(atoms.positions - atoms.positions[host])
    trials = rng.uniform(-0.7 * d, 0.7 * d, (400, 3))
    atoms += Atoms(
        [atoms.numbers[0]], [atoms.positions[host] + trials[around.query(trials)[0].argmax()]]
    )
    del atoms[gone]
    _, y, z = atoms.positions.T
    atoms.positions[:, 0] += dislocations.volterra(y + 10, z + 5, 0, np.linalg.norm(b), d)[:, 2]
    atoms.positions = rng.normal(atoms.positions, 0.015 * d) + middle
    return Half(name, atoms, np.array(middle))


def pair(first, second, seed=1):
    """Face to face along z."""
    return cube(first, seed, [0, 0, 0]), cube(second, seed + 1, [0, 0, SIDE + 1.5])


def precipitate(host, name, radius, seed=1):
    """A ball that is turned at random, in a periodic box. The second array marks its atoms."""
    matrix, unit = UNITS[host], UNITS[name]
    matrix = matrix.repeat(np.ceil(SIDE / matrix.cell.lengths()).astype(int))
    middle = matrix.cell.array.sum(axis=0) / 2
    large = unit.repeat(np.ceil(2.5 * radius / unit.cell.lengths()).astype(int))
    x = Rotation.random(random_state=seed).apply(large.positions - large.positions.mean(axis=0))
    inside = np.linalg.norm(x, axis=1) < radius
    atoms = matrix[np.linalg.norm(matrix.positions - middle, axis=1) > radius + 1.5]
    atoms += Atoms(large.numbers[inside], x[inside] + middle)
    atoms.positions = np.random.default_rng(seed).normal(atoms.positions, 0.04)
    return atoms, np.arange(len(atoms)) >= len(atoms) - inside.sum()
