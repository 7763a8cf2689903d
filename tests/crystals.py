"""Crystals with known defects, and Wigner-Seitz analysis as the truth about them."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

FCC = np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]) / 2
HCP = np.array([[0, 0, 0], [3, 3, 0], [3, 5, 3], [0, 2, 3]]) / 6
HEXAGONAL = ("hcp", "wurtzite")
BASES = {
    "fcc": FCC,
    "bcc": np.array([[0, 0, 0], [0.5, 0.5, 0.5]]),
    "diamond": np.vstack([FCC, FCC + 0.25]),
    "hcp": HCP,
    "wurtzite": np.vstack([HCP, HCP + np.array([0, 0, 3 / 8])]),
}


@dataclass(frozen=True)
class Material:
    lattice: str
    a: float
    mass: float
    forces: str
    melting: float = 0  # of this potential, in kelvin
    expansion: float = 0  # at the melting point
    c_over_a: float = (8 / 3) ** 0.5
    others: tuple = ()  # the masses of the types after the first

    @property
    def edges(self):
        """Of the orthogonal unit cell."""
        return self.a * np.array(
            [1, 3**0.5, self.c_over_a] if self.lattice in HEXAGONAL else [1, 1, 1]
        )

    @property
    def d(self):
        return self.a * {"bcc": 0.75**0.5, "hcp": 1, "wurtzite": 1}.get(self.lattice, 0.5**0.5)

    def heated(self, fraction):
        return replace(self, a=self.a * (1 + fraction * self.expansion))


def eam(file, element):
    return f"pair_style eam/{file.split('.')[-1]}/opt\npair_coeff * * {file} {element}"


MATERIALS = {
    "Cu": Material("fcc", 3.615, 63.5, eam("Cu_mishin1.eam.alloy", "Cu"), 1325, 0.024),
    "Al": Material("fcc", 4.04527, 27.0, eam("Al_mm.eam.fs", "Al"), 926, 0.025),
    "Fe": Material("bcc", 2.8553, 55.8, eam("Fe_mm.eam.fs", "Fe"), 1770, 0.02),
    "W": Material("bcc", 3.165, 183.8, eam("W_zhou.eam.alloy", "W"), 3700, 0.02),
    "V": Material("bcc", 3.03, 50.9, eam("VFe_mm.eam.fs", "V")),
    "Zr": Material("hcp", 3.234, 91.2, eam("Zr_mm.eam.fs", "Zr"), 1370, 0.005, 1.598),
    "Mg": Material("hcp", 3.184, 24.3, eam("Mg_mm.eam.fs", "Mg"), 914, 0.02, 1.628),
    "Si": Material("diamond", 5.431, 28.1, "pair_style sw\npair_coeff * * Si.sw Si", 1690, 0.005),
}
ONE_OF_EACH = ["Cu", "Fe", "Mg", "Si"]


@dataclass(frozen=True)
class Sample:
    material: Material
    positions: np.ndarray
    cell: np.ndarray  # lower triangular for LAMMPS, with its origin at 0
    pbc: tuple = (True, True, True)
    types: np.ndarray | None = None

    def with_atoms(self, positions):
        return replace(self, positions=positions)

    def script(self, folder):
        """Write a data file, and return the input that reads it."""
        (x, _, _), (xy, y, _), (xz, yz, z) = self.cell
        count = len(self.positions)
        types = np.ones(count) if self.types is None else self.types
        kinds = max(int(types.max()), 1 + len(self.material.others))
        head = f"sample\n\n{count} atoms\n{kinds} atom types\n"
        head += f"0 {x} xlo xhi\n0 {y} ylo yhi\n0 {z} zlo zhi\n"
        head += f"{xy} {xz} {yz} xy xz yz\n" if xy or xz or yz else ""
        table = np.column_stack([np.arange(1, count + 1), types, self.positions])
        np.savetxt(
            folder / "sample.data",
            table,
            "%d %d %.17g %.17g %.17g",
            header=head + "\nAtoms\n",
            comments="",
        )
        masses = "".join(f"mass {k} {mass}\n" for k, mass in enumerate(self.material.others, 2))
        return f"""units metal
boundary {" ".join("p" if periodic else "m" for periodic in self.pbc)}
read_data sample.data
{self.material.forces}
mass * {self.material.mass}
{masses}neighbor 1.0 bin
timestep {0.0005 * min((self.material.mass, *self.material.others)) ** 0.5}
"""


def perfect(material, cells):
    cells = np.broadcast_to(cells, 3)
    corners = np.array(list(itertools.product(*map(range, cells))))
    fractions = (corners[:, None] + BASES[material.lattice] + 0.1).reshape(-1, 3)
    return Sample(material, fractions * material.edges, np.diag(cells * material.edges))


def turned(material, axes, lengths):
    """The sites in a block of these lengths, whose edges lie along the crystal's directions."""
    axes = np.array(axes, float) / np.linalg.norm(axes, axis=1)[:, None]
    reach = np.abs(axes).T @ np.array(lengths) / 2
    large = perfect(material, 2 * np.ceil(reach / material.edges).astype(int) + 2)
    sites = (large.positions - large.cell.diagonal() / 2) @ axes.T + np.array(lengths) / 2 + 1e-4
    return Sample(material, sites[((sites >= 0) & (sites < lengths)).all(axis=1)], np.diag(lengths))


def stacking(material, layers, width=6):
    """Close-packed layers, such as "ABCAB". In diamond and wurtzite each is a double layer."""
    d = material.d
    height = d * (material.c_over_a / 2 if material.lattice in HEXAGONAL else (2 / 3) ** 0.5)
    cell = np.array([width * d, width // 2 * 2 * d * 3**0.5 / 2, len(layers) * height])
    rows = itertools.product(range(width), range(width // 2 * 2))
    plane = d * np.array([[i + j % 2 / 2, j * 3**0.5 / 2, 0] for i, j in rows])
    offsets = [[0, "ABC".index(letter) * d / 3**0.5, k * height] for k, letter in enumerate(layers)]
    sites = np.vstack([plane + offset for offset in offsets])
    if material.lattice in ("diamond", "wurtzite"):
        sites = np.vstack([sites, sites + np.array([0, 0, 0.75 * height])])
    return Sample(material, (sites + 0.1) % cell, np.diag(cell))


def displaced(sample, count, seed, region=None):
    """Frenkel pairs: atoms that are moved to the widest gap near a random place."""
    rng = np.random.default_rng(seed)
    positions = sample.positions.copy()
    allowed = np.flatnonzero(np.ones(len(positions)) if region is None else region)
    chosen = rng.choice(allowed, 2 * count, replace=False)
    tree = KDTree(positions)
    for atom, host in chosen.reshape(-1, 2):
        trials = sample.positions[host] + rng.uniform(-0.6, 0.6, (200, 3)) * sample.material.d
        inside = ((trials > 0) & (trials < sample.cell.diagonal())).all(axis=1)
        positions[atom] = trials[np.argmax(tree.query(trials)[0] * inside)]
    return sample.with_atoms(positions)


def without_nearest(sample, places):
    gone = KDTree(sample.positions).query(places)[1]
    return sample.with_atoms(np.delete(sample.positions, gone, axis=0))


def interstitial_loop(material, cells, rings):
    """A hexagon of <111> dumbbells in bcc: 37 for 3 rings, and 127 for 6."""
    sample = perfect(material, cells)
    r = (
        sample.positions
        - sample.positions[
            np.argmin(np.linalg.norm(sample.positions - sample.cell.diagonal() / 2, axis=1))
        ]
    )
    along = r.sum(axis=1) / material.a
    across = np.abs(r - np.roll(r, 1, axis=1)).max(axis=1) / material.a
    split = (np.abs(along) < 0.6) & (across < rings + 0.1)
    push = np.full(3, material.a / 6)
    sites = sample.positions
    return sample.with_atoms(np.vstack([sites[~split], sites[split] - push, sites[split] + push]))


def fault_tetrahedron(material, cells, edge):
    """A triangle of vacancies in fcc, into which the tetrahedron of atoms above it has sunk."""
    sample = perfect(material, cells)
    corner = sample.positions[KDTree(sample.positions).query(sample.cell.diagonal() / 3)[1]]
    x, y, z = np.round((sample.positions - corner) / material.a * 2).T
    steps = np.array([x + y - z, y + z - x, z + x - y]) / 2
    inside, layer = (steps >= 0).all(axis=0), steps.sum(axis=0)
    positions = sample.positions + (inside & (layer < edge - 1))[:, None] * material.a / 4
    return sample.with_atoms(positions[~(inside & (layer == edge - 1))])


def polycrystal(material, side, grains, seed):
    """A periodic Voronoi tessellation of randomly turned grains, and each atom's grain."""
    rng = np.random.default_rng(seed)
    centers = KDTree(rng.random((grains, 3)) * side, boxsize=side)
    pieces = []
    for grain, center in enumerate(centers.data):
        axes = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        sites = (turned(material, axes, [side] * 3).positions + center - side / 2) % side
        pieces.append(sites[centers.query(sites)[1] == grain])
    positions = np.vstack(pieces)
    crowded = KDTree(positions, boxsize=side).query_pairs(0.75 * material.d, output_type="ndarray")
    return Sample(material, np.delete(positions, crowded[:, 1], axis=0), np.eye(3) * side)


def wigner_seitz(reference, positions, cell=None):
    """The empty sites and the number of extra atoms. The cell may have deformed and drifted."""
    lengths = reference.cell.diagonal()
    mapped = positions if cell is None else positions @ np.linalg.inv(cell) @ reference.cell
    boxsize = np.where(reference.pbc, lengths, 1e6)
    sites = reference.positions % boxsize
    tree = KDTree(sites, boxsize=boxsize)
    for _ in range(3):
        gaps = mapped - sites[tree.query(mapped % boxsize)[1]]
        mapped = mapped - np.median(gaps - np.round(gaps / boxsize) * boxsize, axis=0)
    counts = np.bincount(tree.query(mapped % boxsize)[1], minlength=len(sites))
    return sites[counts == 0], int(np.maximum(counts - 1, 0).sum())
