"""Crystals whose structures are not built in, with known defects."""

from dataclasses import dataclass

import numpy as np
from ase import Atoms
from ase.neighborlist import neighbor_list
from ase.spacegroup import crystal
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import cspmwm

CUBIC, HEXAGONAL = (90, 90, 90), (90, 90, 120)
THIRD = (1 / 3, 2 / 3)


def structure(symbols, basis, group, *cell):
    return crystal(symbols.split(), basis, spacegroup=group, cellpar=cell)


def polytype(layers):
    """Silicon carbide, in a stacking such as "ABCB"."""
    sites = [
        ("ABC".index(letter) / 3, -"ABC".index(letter) / 3, (k + up) / len(layers))
        for k, letter in enumerate(layers)
        for up in (0, 0.75)
    ]
    cell = (3.08, 3.08, 2.515 * len(layers), *HEXAGONAL)
    return Atoms("SiC" * len(layers), scaled_positions=sites, cell=cell, pbc=True)


# Each in its conventional cell.
STRUCTURES = {
    "rock salt": structure("Mg O", [(0, 0, 0), (0.5, 0, 0)], 225, *[4.21] * 3, *CUBIC),
    "fluorite": structure("U O", [(0, 0, 0), (0.25, 0.25, 0.25)], 225, *[5.47] * 3, *CUBIC),
    "perovskite": structure(
        "Sr Ti O", [(0, 0, 0), (0.5, 0.5, 0.5), (0.5, 0.5, 0)], 221, *[3.905] * 3, *CUBIC
    ),
    "corundum": structure(
        "Al O", [(0, 0, 0.3523), (0.3064, 0, 0.25)], 167, 4.759, 4.759, 12.99, *HEXAGONAL
    ),
    "rutile": structure("Ti O", [(0, 0, 0), (0.305, 0.305, 0)], 136, 4.594, 4.594, 2.959, *CUBIC),
    "4H": polytype("ABCB"),
    "6H": polytype("ABCACB"),
    "B19'": structure(
        "Ti Ni",
        [(0.4176, 0.25, 0.2164), (0.0372, 0.25, 0.6752)],
        11,
        2.898,
        4.108,
        4.646,
        90,
        97.78,
        90,
    ),
    "omega": structure("Ti Ti", [(0, 0, 0), (*THIRD, 0.5)], 191, 4.6, 4.6, 2.82, *HEXAGONAL),
    "C15": structure("Mg Cu", [(0, 0, 0), (0.625, 0.625, 0.625)], 227, *[7.03] * 3, *CUBIC),
    "C14": structure(
        "Mg Zn Zn",
        [(*THIRD, 0.063), (0, 0, 0), (0.83, 0.66, 0.25)],
        194,
        5.22,
        5.22,
        8.57,
        *HEXAGONAL,
    ),
    "cementite": structure(
        "Fe Fe C",
        [(0.036, 0.25, 0.852), (0.186, 0.063, 0.328), (0.89, 0.25, 0.45)],
        62,
        5.09,
        6.748,
        4.523,
        *CUBIC,
    ),
    "graphite": structure("C C", [(0, 0, 0.25), (*THIRD, 0.25)], 194, 2.46, 2.46, 6.7, *HEXAGONAL),
    "A15": structure("Sn Nb", [(0, 0, 0), (0.25, 0, 0.5)], 223, *[5.29] * 3, *CUBIC),
    "quartz": structure(
        "Si O", [(0.4697, 0, 2 / 3), (0.4135, 0.2669, 0.7858)], 154, 4.916, 4.916, 5.405, *HEXAGONAL
    ),
    "spinel": structure(
        "Mg Al O",
        [(0, 0, 0), (0.625, 0.625, 0.625), (0.388, 0.388, 0.388)],
        227,
        *[8.08] * 3,
        *CUBIC,
    ),
    "pyrite": structure("Fe S", [(0, 0, 0), (0.385, 0.385, 0.385)], 205, *[5.42] * 3, *CUBIC),
    "simple cubic": structure("Po", [(0, 0, 0)], 221, *[3.35] * 3, *CUBIC),
    "white tin": structure("Sn", [(0, 0, 0)], 141, 5.83, 5.83, 3.18, *CUBIC),
    "dhcp": structure("La La", [(0, 0, 0), (*THIRD, 0.25)], 194, 3.77, 3.77, 12.16, *HEXAGONAL),
}


def spacing(atoms):
    """That of fcc at the same density."""
    return np.cbrt(2**0.5 * atoms.get_volume() / len(atoms))


def repeated(unit, width):
    """Until there are at least so many d between any two faces."""
    heights = 1 / np.linalg.norm(unit.cell.reciprocal(), axis=1)
    return unit.repeat(np.ceil(width * spacing(unit) / heights).astype(int))


def block(name, width):
    return repeated(STRUCTURES[name], width)


def disturbed(atoms, seed, strain=0.03, noise=0.025):
    """Strained by so much along one axis and less along others, turned, shaken and shuffled. The
    noise is along each axis, in d."""
    rng = np.random.default_rng(seed)
    axes, turn = Rotation.random(2, random_state=seed).as_matrix()
    stretch = 1 + strain * rng.choice([-1, 1]) * np.array([1, *rng.uniform(-1, 1, 2)])
    change = axes @ np.diag(stretch) @ axes.T @ turn
    made = atoms[rng.permutation(len(atoms))]
    made.positions = rng.normal(made.positions @ change, noise * spacing(atoms))
    made.cell = atoms.cell.array @ change
    return made


@dataclass
class Damage:
    atoms: Atoms
    vacancies: list  # their types, sorted
    interstitials: list
    antisites: int


def far_apart(atoms, count, distance, rng, allowed=None):
    chosen = []
    for atom in rng.permutation(len(atoms) if allowed is None else np.flatnonzero(allowed)):
        if not chosen or atoms.get_distances(atom, chosen, mic=True).min() > distance:
            chosen.append(atom)
        if len(chosen) == count:
            return chosen
    raise ValueError("the sample is too small")


def widest_gap(atoms, near, rng):
    d = spacing(atoms)
    around = atoms.get_distances(near, range(len(atoms)), mic=True, vector=True)
    trials = rng.uniform(-0.7 * d, 0.7 * d, (400, 3))
    return atoms.positions[near] + trials[KDTree(around).query(trials)[0].argmax()]


def damaged(sites, seed):
    """Five vacancies, three interstitials, and in a compound three antisites, all far apart."""
    rng = np.random.default_rng(seed)
    chosen = far_apart(sites, 11, 4 * spacing(sites), rng)
    elements = np.unique(sites.numbers)
    atoms, extra = sites.copy(), rng.choice(elements, 3)
    swapped = chosen[8:] if len(elements) > 1 else []
    for atom in swapped:
        atoms.numbers[atom] = rng.choice(elements[elements != sites.numbers[atom]])
    atoms += Atoms(extra, [widest_gap(sites, atom, rng) for atom in chosen[5:8]])
    del atoms[chosen[:5]]
    return Damage(atoms, sorted(sites.numbers[chosen[:5]]), sorted(extra), len(swapped))


def counts(found):
    return sorted(found.vacancy_types), sorted(found.interstitial_types), found.antisites


def bicrystal(name, seed, width=18):
    """Two cubes that are turned at random, face to face and with free surfaces. Returns the atoms,
    and for each its depth in its cube, in d and negative in the second."""
    unit, d = STRUCTURES[name], spacing(STRUCTURES[name])
    large = block(name, 1.8 * width)
    bond = neighbor_list("d", unit, 1.2 * d).min()
    halves, depths = [], []
    for side, turn in zip((1, -1), Rotation.random(2, random_state=seed), strict=True):
        x = turn.apply(large.positions - large.positions.mean(axis=0))
        depth = width / 2 - abs(x).max(axis=1) / d
        shift = side * (width * d + 0.8 * bond) / 2
        halves.append(Atoms(large.numbers[depth > 0], x[depth > 0] + [0, 0, shift]))
        depths.append(side * depth[depth > 0])
    atoms = halves[0] + halves[1]
    atoms.cell = np.array([1, 1, 2]) * width * d
    return atoms, np.concatenate(depths)


def analysed(atoms, lattice="auto", **options):
    return cspmwm.defects(atoms, lattice, solutes="none", **options)


def is_counted_exactly(name, seed, lattice="auto", noise=0.025):
    damage = damaged(block(name, 16), seed)
    found = analysed(disturbed(damage.atoms, seed, noise=noise), lattice)
    return counts(found) == (damage.vacancies, damage.interstitials, damage.antisites) and (
        found.totals["uncounted"],
        len(found.grains),
        len(found.lines),
    ) == (0, 1, 0)


def is_two_grains(name, seed):
    """With each cube's inside in one of them, and with no defect in either."""
    atoms, depths = bicrystal(name, seed)
    atoms.positions = np.random.default_rng(seed).normal(
        atoms.positions, 0.02 * spacing(STRUCTURES[name])
    )
    found = analysed(atoms)
    grains = sorted(sorted(set(found.grain[side * depths > 2.5])) for side in (1, -1))
    return (
        grains == [[1], [2]]
        and found.grains["phase"].tolist() == [6, 6]
        and counts(found) == ([], [], 0)
        and found.totals["length_in_grains"] == 0
    )
