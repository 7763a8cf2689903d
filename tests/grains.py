"""Samples whose grains are known, and the measures of how well they are found."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import crystals
import cspmwm
from crystals import MATERIALS, Sample
from experiments import heat, watch

SETTLE = "minimize 0 1e-2 40 80\nreset_timestep 0\n"


@dataclass
class Built:
    sample: Sample
    grain: np.ndarray  # of each atom, from 0
    turns: Rotation  # of each grain, from the lattice's axes
    sites: np.ndarray  # of each atom, from its grain's middle
    deep: np.ndarray  # whether it lies well inside


def symmetry(lattice):
    return Rotation.create_group("D6" if lattice == "hcp" else "O")


def degrees_between(lattice, a, b):
    return np.degrees((a.inv() * b * symmetry(lattice)).magnitude().min())


def orientation(row):
    return Rotation.from_quat([row[name] for name in ("qx", "qy", "qz", "qw")])


def ball_of(material, turn, side):
    """The sites of a turned crystal in a cube about the origin."""
    return crystals.turned(material, turn.as_matrix(), [side] * 3).positions - side / 2


def without_crowding(built):
    sample = built.sample
    box = np.where(sample.pbc, sample.cell.diagonal(), 1e5)
    closest = (0.45 if sample.material.lattice == "diamond" else 0.75) * sample.material.d
    pairs = KDTree(sample.positions % box, boxsize=box).query_pairs(closest, output_type="ndarray")
    kept = np.setdiff1d(np.arange(len(built.grain)), pairs[:, 1])
    sample = sample.with_atoms(sample.positions[kept])
    return Built(sample, built.grain[kept], built.turns, built.sites[kept], built.deep[kept])


def polycrystal(material, diameter, count=4, seed=1):
    """A periodic box of 2, 4 or 16 grains of about one size, which differ by 8 degrees or more."""
    rng = np.random.default_rng(seed)
    side = diameter * (count * np.pi / 6) ** (1 / 3)
    cells = 2 if count == 16 else 1
    basis = crystals.BASES["fcc" if count == 4 else "bcc"]
    places = (np.array(list(itertools.product(range(cells), repeat=3)))[:, None] + basis) / cells
    middles = KDTree(rng.normal(side * places.reshape(-1, 3), 0.05 * diameter) % side, boxsize=side)
    turns = []
    while len(turns) < count:
        turn = Rotation.random(random_state=rng)
        if all(degrees_between(material.lattice, turn, other) > 8 for other in turns):
            turns.append(turn)
    rows = []
    for grain, (turn, middle) in enumerate(zip(turns, middles.data, strict=True)):
        sites = ball_of(material, turn, min(side, 1.7 * diameter))
        positions = (sites + middle) % side
        own = middles.query(positions)[1] == grain
        rows.append(np.column_stack([positions, sites, np.full(len(own), grain)])[own])
    positions, sites, grain = np.split(np.vstack(rows), [3, 6], axis=1)
    deep = np.linalg.norm(sites, axis=1) < 0.33 * diameter
    sample = Sample(material, positions, np.eye(3) * side)
    return without_crowding(
        Built(sample, grain[:, 0].astype(int), Rotation.concatenate(turns), sites, deep)
    )


def bicrystal(material, degrees, kind, width=None):
    """A free block with a boundary across x. The halves are turned about z (tilt) or x (twist)."""
    d = material.d
    width = width or np.clip(2.2 / np.radians(degrees), 20, 50) * d
    tilt = kind == "tilt"
    depth = material.edges[2] * np.ceil(5 * d / material.edges[2]) if tilt else width
    lengths = np.array([max(24 * d, tilt * width), width, depth])
    turns = Rotation.from_euler("z" if tilt else "x", [[-degrees / 2], [degrees / 2]], degrees=True)
    halves = [crystals.turned(material, turn.as_matrix(), lengths).positions for turn in turns]
    halves = [x[(x[:, 0] > lengths[0] / 2) == side] for side, x in enumerate(halves)]
    positions, grain = np.vstack(halves), np.repeat([0, 1], [len(x) for x in halves])
    sample = Sample(material, positions, np.diag(lengths), (False, False, tilt))
    sites = positions - lengths / 2
    deep = (np.abs(sites[:, 0]) > 2 * d) & (np.abs(sites) < lengths / 2 - d).all(axis=1)
    return without_crowding(Built(sample, grain, turns, sites, deep))


def bamboo(material, twists, length):
    """A free wire along x, with a grain of this length for each twist about that, in degrees."""
    turns = Rotation.from_euler("x", np.c_[twists], degrees=True).as_matrix()
    lengths = np.array([length - 0.2 * material.d, 9 * material.d, 9 * material.d])
    parts = [crystals.turned(material, turn, lengths).positions for turn in turns]
    positions = np.vstack([np.add(x, [k * length, 0, 0]) for k, x in enumerate(parts)])
    positions = np.random.default_rng(1).normal(positions + 0.3, 0.05)
    return Sample(material, positions, np.diag(positions.max(axis=0) + 1), (False,) * 3)


def simulate(lmp, built, warmth, ranks=1, setup=SETTLE):
    """The last positions and their mean over a window, at this fraction of the melting point."""
    sample = built.sample
    commands = setup + (heat(warmth * sample.material.melting, 100) if warmth else "")
    seen = watch(lmp, sample, commands, 50 if warmth else 1, ranks=ranks)
    return [sample.with_atoms(x) for x in (seen.frame.positions, seen.mean)]


def analyse(sample, **options):
    lattice = sample.material.lattice
    return cspmwm.defects(sample.positions, lattice, cell=sample.cell, pbc=sample.pbc, **options)


def true_turn(built, sample, grain):
    """Grains turn as they settle, so this fits the built sites to where their atoms are now."""
    own = built.deep & (built.grain == grain)
    box = np.where(sample.pbc, sample.cell.diagonal(), 1e5)
    moves = sample.positions[own] - built.sample.positions[own]
    sites = built.sites[own] - built.sites[own].mean(axis=0)
    now = sites + moves - box * np.round(moves / box)
    return Rotation.align_vectors(now - now.mean(axis=0), sites)[0] * built.turns[grain]


def share_alike(first, second):
    """Of the atoms that both assign, those in pairs of grains that are each other's best match."""
    both = (first > 0) & (second > 0)
    counts = np.zeros((first.max() + 1, second.max() + 1))
    np.add.at(counts, (first[both], second[both]), 1)
    mutual = (counts == counts.max(axis=0)) & (counts == counts.max(axis=1)[:, None])
    return counts[mutual].sum() / both.sum()


def measures(built, sample, found):
    """The share of assigned atoms in the right grain, the worst orientation in degrees, and the
    share of the lines' length that lies in grains."""
    errors = []
    for row in found.grains:
        grain = np.bincount(built.grain[found.grain == row["id"]]).argmax()
        truth = true_turn(built, sample, grain)
        errors.append(degrees_between(sample.material.lattice, truth, orientation(row)))
    inside = sum(line.length for line in found.lines if line.grain)
    everywhere = sum(line.length for line in found.lines)
    return share_alike(found.grain, built.grain + 1), max(errors), inside / max(everywhere, 1)


def bent_wire(element, degrees, radius=5, length=120):
    """In d. Its axis is an arc, and nothing has slipped."""
    material = MATERIALS[element]
    d = material.d
    block = crystals.turned(
        material,
        [[1, 1, 0], [-1, 1, 1], [1, -1, 2]],
        d * np.array([length, 2 * radius, 2 * radius]),
    )
    x, y, z = (block.positions - block.cell.diagonal() / 2).T
    arc = length * d / np.radians(degrees)
    positions = np.column_stack([(arc + y) * np.sin(x / arc), (arc + y) * np.cos(x / arc), z])
    return replace(block, positions=positions[np.hypot(y, z) < radius * d], pbc=(False,) * 3)
