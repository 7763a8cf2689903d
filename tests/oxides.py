"""Oxides that can be simulated, and dislocations in compounds.

The potentials are those of Lewis and Catlow, "Potential models for ionic oxides", for MgO; of
Basak, Sengupta and Kamath, "Classical molecular dynamics simulation of UO2 to predict
thermophysical properties"; and for the others of Pedone and others, "A new self-consistent
empirical interatomic potential model for oxides, silicates, and silica-based glasses".
"""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from ase import Atoms
from ase.data import atomic_masses, atomic_numbers
from scipy.special import erfc

import compounds
import cspmwm
import dislocations
from crystals import Material, Sample
from scripts import dump


def morse(depth, stiffness, length, core=0):
    return lambda r: (
        depth * ((1 - np.exp(stiffness * (length - r))) ** 2 - 1) + core / np.hypot(r, 0.5) ** 12
    )


def born(height, width, dispersion=0):
    return lambda r: height * np.exp(-r / width) - dispersion / (r**6 + 1)


OXYGEN = {"OO": [morse(0.042395, 1.379316, 3.618701, 22)]}
# By the cation: the charge of oxygen, its own, and the terms of each pair.
POTENTIALS = {
    "Mg": (-2, 2, {"MgO": [born(821.6, 0.3242)], "OO": [born(22764, 0.149, 27.88)]}),
    "U": (
        -1.2,
        2.4,
        {
            "UU": [born(294.64, 0.327022)],
            "UO": [born(693.65, 0.327022), morse(0.57719, 1.65, 2.369)],
            "OO": [born(1633, 0.327022, 3.949)],
        },
    ),
    "Al": (-1.2, 1.8, OXYGEN | {"AlO": [morse(0.361581, 1.900442, 2.164818, 0.9)]}),
    "Ti": (-1.2, 2.4, OXYGEN | {"TiO": [morse(0.024235, 2.254703, 2.708943, 1)]}),
    "Si": (-1.2, 2.4, OXYGEN | {"SiO": [morse(0.340554, 2.0067, 2.1, 1)]}),
}
CUTOFF, DAMPING = 7, 0.3


def screened(first, second, r):
    """The repulsion of two nuclei, by Ziegler, Biersack and Littmark."""
    a, b = atomic_numbers[first], atomic_numbers[second]
    x = r * (a**0.23 + b**0.23) / 0.4685
    terms = [(0.18175, 3.1998), (0.50986, 0.94229), (0.28022, 0.4029), (0.02817, 0.20162)]
    return 14.4 * a * b / r * sum(weight * np.exp(-decay * x) for weight, decay in terms)


def energy(cation, first, second, r):
    """Coulomb's law is damped, so that it needs no long range."""
    of_oxygen, own, terms = POTENTIALS[cation]
    charges = [of_oxygen if element == "O" else own for element in (first, second)]
    pair = 14.4 * np.prod(charges) * erfc(DAMPING * r) / r
    pair += sum(term(r) for term in terms.get(first + second, []))
    return pair + screened(first, second, r) / (1 + np.exp(8 * (r - 1)))


def write_table(path, elements):
    r = np.linspace(0.1, CUTOFF, 2000)
    with path.open("w") as file:
        for first, second in combinations_with_replacement(elements, 2):
            u = energy(elements[0], first, second, r)
            force = -np.gradient(u, r)
            u, force = u - u[-1] + force[-1] * (r - CUTOFF), force - force[-1]
            file.write(f"\n{first}{second}\nN {len(r)}\n\n")
            np.savetxt(file, np.column_stack([np.arange(len(r)) + 1, r, u, force]), "%d %g %g %g")


def sample_of(atoms, folder=None):
    """With a folder it can be run there; without, it has no forces."""
    elements = list(dict.fromkeys(atoms.symbols))
    masses = [atomic_masses[atomic_numbers[element]] for element in elements]
    forces = "pair_style zero 4\npair_coeff * *"
    if folder:
        write_table(folder / "oxide.table", elements)
        forces = "pair_style table linear 8000" + "".join(
            f"\npair_coeff {i + 1} {j + 1} oxide.table {elements[i]}{elements[j]}"
            for i, j in combinations_with_replacement(range(len(elements)), 2)
        )
    # Its d is that of the atoms.
    material = Material(
        "auto", 2**0.5 * compounds.spacing(atoms), masses[0], forces, others=tuple(masses[1:])
    )
    types = np.array([elements.index(symbol) + 1 for symbol in atoms.symbols])
    return Sample(
        material, atoms.get_positions(wrap=True), atoms.cell.array, tuple(atoms.pbc), types
    )


def oxide(lmp, name, width):
    return sample_of(compounds.block(name, width), lmp.folder)


def analysed(sample, lattice="auto"):
    return cspmwm.defects(
        sample.positions, lattice, cell=sample.cell, pbc=sample.pbc, types=sample.types
    )


def snapshots(lmp, sample, kelvins, steps=300):
    """One after so many steps at each temperature."""
    stages = "".join(f"fix md all nvt temp {t} {t} 0.05\nrun {steps}\nunfix md\n" for t in kelvins)
    script = f"{sample.script(lmp.folder)}velocity all create {2 * kelvins[0]} 1 loop geom\n"
    frames = lmp.frames(script + dump("", steps) + stages)
    return [sample.with_atoms(frame.positions) for frame in frames[1:]]


def nucleus(name, width, seed, radius=8):
    """A ball of crystal among atoms that are far off their sites, and each atom's depth in it."""
    sites = sample_of(compounds.block(name, width))
    d, middle = compounds.spacing(compounds.STRUCTURES[name]), sites.cell.sum(axis=0) / 2
    depth = radius - np.linalg.norm(sites.positions - middle, axis=1) / d
    moves = np.random.default_rng(seed).normal(0, d, sites.positions.shape)
    moves *= np.where(depth > 0, 0.02, 0.5)[:, None]
    # An atom that was thrown into the ball would be an interstitial.
    moves[
        (depth <= 0) & (np.linalg.norm(sites.positions + moves - middle, axis=1) < radius * d)
    ] *= -1
    return sites.with_atoms(sites.positions + moves), depth


# ---- Lines ----

# The structure, and b and the line's period in the vectors of its conventional cell.
LINES = {
    "MgO edge": ("rock salt", [0.5, 0.5, 0], [0, 0, 1]),
    "MgO screw": ("rock salt", [0.5, 0.5, 0], [0.5, 0.5, 0]),
    "SrTiO3 edge": ("perovskite", [1, 0, 0], [0, 0, 1]),
    "SrTiO3 screw": ("perovskite", [0, 0, 1], [0, 0, 1]),
    "SrTiO3 <110> edge": ("perovskite", [1, 1, 0], [0, 0, 1]),
    "4H threading edge": ("4H", [1, 0, 0], [0, 0, 1]),
    "4H basal edge": ("4H", [1, 0, 0], [1, 2, 0]),
    "4H basal screw": ("4H", [1, 0, 0], [1, 0, 0]),
    "4H threading screw": ("4H", [0, 0, 1], [0, 0, 1]),
}


def rod_with_line(name, radius=12, length=8):
    """A periodic rod along z with the elastic field of a line on its axis, and the gain of that."""
    structure, b, period = LINES[name]
    unit = compounds.STRUCTURES[structure]
    d, b, period = compounds.spacing(unit), b @ unit.cell, period @ unit.cell
    z = period / np.linalg.norm(period)
    across = b - b @ z * z
    x = across if np.linalg.norm(across) > 1e-9 else np.cross(z, [0, 1, 0] if z[2] else [0, 0, 1])
    axes = np.array([x / np.linalg.norm(x), np.cross(z, x) / np.linalg.norm(x), z])
    height = np.linalg.norm(period) * np.ceil(length * d / np.linalg.norm(period))
    large = compounds.block(structure, 2 * np.hypot(radius, height / d))
    r = (large.positions - large.positions.mean(axis=0)) @ axes.T + d * np.array([0.17, 0.23, 1e-3])
    inside = (np.hypot(r[:, 0], r[:, 1]) < radius * d) & (r[:, 2] >= 0) & (r[:, 2] < height)
    gain, r = axes @ b, r[inside]
    r += dislocations.volterra(r[:, 0], r[:, 1], gain[0], gain[2], d)
    return Atoms(large.numbers[inside], r, cell=[0, 0, height], pbc=[False, False, True]), gain


def error_of_line(name, seed, **size):
    """Of the length, once b is as built. The rod is shaken and turned."""
    rod, gain = rod_with_line(name, **size)
    height, d = rod.cell[2, 2], compounds.spacing(compounds.STRUCTURES[LINES[name][0]])
    turn = compounds.Rotation.random(random_state=seed).as_matrix()
    rod.positions = np.random.default_rng(seed).normal(rod.positions, 0.02 * d) @ turn
    rod.cell = rod.cell.array @ turn
    found = compounds.analysed(rod)
    [line] = found.lines
    rise = (turn @ dislocations.span(line))[2] / height
    burgers = turn @ line.burgers * -np.sign(rise)
    assert np.linalg.norm(burgers) == pytest.approx(np.linalg.norm(gain), rel=0.01)
    assert burgers @ gain > np.cos(np.radians(5)) * np.linalg.norm(burgers) * np.linalg.norm(gain)
    assert (line.grain, len(found.grains), len(found.table("points"))) == (1, 1, 0)
    return line.length / height - 1
