"""Compounds, and metals with gas in them, whose defects are known."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import counting
import crystals
from crystals import Material, eam
from cspmwm import Phase
from experiments import heat, near_melting, watch
from scripts import dump

NI_AL = eam("NiAlH_jea.eam.alloy", "Ni Al")
HARD_NI_AL = """pair_style hybrid/overlay eam/alloy zbl 0.8 1.8
pair_coeff * * eam/alloy NiAlH_jea.eam.alloy Ni Al
pair_coeff * * zbl 20 20"""
W_HE = """pair_style hybrid eam/alloy table linear 4000 table linear 4000
pair_coeff * * eam/alloy W_zhou.eam.alloy W NULL
pair_coeff 1 2 table 1 W_He_JW2013.table WHe
pair_coeff 2 2 table 2 He_He_JW2013.table HeHe"""
SI_C = "pair_style tersoff/zbl\npair_coeff * * SiC.tersoff.zbl Si C"
GA_N = "pair_style tersoff\npair_coeff * * GaN.tersoff Ga N"

TUNGSTEN = Material("bcc", 3.165, 183.8, W_HE, 3700, 0.02, others=(4.0,))
NICKEL = Material("fcc", 3.52, 58.7, eam("NiAlH_jea.eam.alloy", "Ni H"), 1728, 0.02, others=(1.0,))
# A material, the types of its basis, and its cells in a small sample.
ORDERS = {
    "B2": (Material("bcc", 2.88, 58.7, NI_AL, 1900, 0.02, others=(27.0,)), [1, 2], 9),
    "L1_0": (
        Material("fcc", 3.57, 58.7, eam("CuNi.eam.alloy", "Ni Cu"), 1500, 0.02, others=(63.5,)),
        [1, 2, 2, 1],
        7,
    ),
    "L1_2": (Material("fcc", 3.57, 58.7, NI_AL, 1660, 0.02, others=(27.0,)), [2, 1, 1, 1], 7),
    "zinc blende": (
        Material("diamond", 4.28, 28.1, SI_C, 3100, 0.01, others=(12.0,)),
        [1] * 4 + [2] * 4,
        6,
    ),
    "wurtzite": (
        Material("wurtzite", 3.18, 69.7, GA_N, 2800, 0.01, others=(14.0,)),
        [1] * 4 + [2] * 4,
        (9, 5, 6),
    ),
}


def ordered(name, scale=1, warmth=0):
    material, basis, cells = ORDERS[name]
    sites = crystals.perfect(
        material.heated(warmth), np.round(np.multiply(cells, scale)).astype(int)
    )
    return replace(sites, types=np.resize(basis, len(sites.positions)))


def only(sample, kept):
    return replace(sample, positions=sample.positions[kept], types=sample.types[kept])


def with_added(sample, positions, kind):
    types = np.ones(len(sample.positions), int) if sample.types is None else sample.types
    return replace(
        sample,
        positions=np.vstack([sample.positions, positions]),
        types=np.append(types, np.broadcast_to(kind, len(positions))),
    )


def tree_of(sample):
    box = sample.cell.diagonal()
    return KDTree(sample.positions % box, boxsize=box)


def scattered(sites, count, seed, apart=3.3):
    """Atoms that lie this many d apart, with the types in turn."""
    tree, chosen, blocked = tree_of(sites), [], set()
    for atom in np.random.default_rng(seed).permutation(len(sites.positions)):
        if len(chosen) < count and atom not in blocked and sites.types[atom] == 1 + len(chosen) % 2:
            chosen.append(atom)
            blocked |= set(tree.query_ball_point(tree.data[atom], apart * sites.material.d))
    assert len(chosen) == count
    return np.array(chosen)


def damaged(sites, seed, antisites=4, vacancies=4, interstitials=2):
    """With as many defects of each type."""
    chosen = scattered(sites, antisites + vacancies + interstitials, seed)
    swapped, gone, crowded = np.split(chosen, [antisites, antisites + vacancies])
    types = sites.types.copy()
    types[swapped] = 3 - types[swapped]
    trials = np.random.default_rng(seed).uniform(-0.6, 0.6, (300, 3)) * sites.material.d
    tree, box = tree_of(sites), sites.cell.diagonal()
    gaps = [
        x + trials[np.argmax(tree.query((x + trials) % box)[0])] for x in sites.positions[crowded]
    ]
    sample = only(replace(sites, types=types), ~np.isin(np.arange(len(types)), gone))
    return with_added(sample, np.reshape(gaps, (-1, 3)) % box, sites.types[crowded])


def with_everything(lmp):
    """NiAl, held still, with a loop, antisites, a void, helium in a vacancy and a molten spot."""
    material = replace(ORDERS["B2"][0], forces="pair_style zero 5\npair_coeff * *", others=(27, 4))
    sites, rng = crystals.perfect(material, 16), np.random.default_rng(1)
    iron = crystals.MATERIALS["Fe"]
    x = counting.relaxed(lmp, crystals.interstitial_loop(iron, 16, 3)).positions
    x = x * material.a / iron.a % sites.cell.diagonal()
    types = 1 + tree_of(sites).query(x)[1] % 2
    spot, hole, swapped = KDTree(x).query([[0, 0, 0], [23, 0, 23], [0, 23, 23]])[1]
    types[swapped], types[hole] = 3 - types[swapped], 3
    molten = tree_of(replace(sites, positions=x[[spot]])).query(x)[0][:, None] < 13
    sample = replace(sites, positions=rng.normal(x, 0.02 + 0.6 * molten), types=types)
    return only(sample, np.linalg.norm(x - [35, 35, 10], axis=1) > 5.5)


def with_antiphase(sites, inside):
    """For the atoms that are `inside`, the types take each other's places. In L1_2 the
    second moves to another sublattice."""
    other = 3 - sites.types if sites.types.mean() == 1.5 else np.roll(sites.types, 1)
    return replace(sites, types=np.where(inside, other, sites.types))


def helium_cluster(helium, vacancies, warmth=0, seed=1):
    """In tungsten: a compact void, with the gas spread through it. Also returns the sites."""
    sites = crystals.perfect(TUNGSTEN.heated(warmth), 9)
    rng, tree = np.random.default_rng(seed), tree_of(sites)
    middle = tree.data[tree.query(sites.cell.diagonal() / 2)[1]]
    gone = tree.query(middle + rng.normal(0, 0.05, 3), range(1, vacancies + 1))[1]
    ways = Rotation.random(300, rng).apply([1.15, 0, 0]) * rng.random((300, 1)) ** (1 / 3)
    trials = (sites.positions[gone][:, None] + ways).reshape(-1, 3)
    gas = [middle]
    while len(gas) < helium:
        gas.append(trials[np.argmax(KDTree(gas).query(trials)[0])])
    host = sites.with_atoms(np.delete(sites.positions, gone, axis=0))
    return with_added(host, gas, 2), sites


def hydrogen_in_nickel(fraction, at_a_vacancy, warmth=0, seed=1):
    """Hydrogen on octahedral sites: some around one vacancy, and the rest more than 3 d from it."""
    sites = crystals.perfect(NICKEL.heated(warmth), 7)
    box, a = sites.cell.diagonal(), sites.material.a
    places = (sites.positions + np.array([a / 2, 0, 0])) % box
    distances = KDTree(sites.positions[:1], boxsize=box).query(places)[0]
    far = np.random.default_rng(seed).permutation(places[distances > 3 * sites.material.d])
    gas = [*places[np.argsort(distances)[:at_a_vacancy]], *far[: round(fraction * len(places))]]
    return with_added(sites.with_atoms(sites.positions[1:]), gas, 2), sites


def settled(lmp, sample, warmth=0, steps=200):
    """Relaxed; or the mean over a window, at this share of the melting point."""
    commands = "minimize 0 1e-2 80 160\n"
    if not warmth:
        return sample.with_atoms(watch(lmp, sample, commands).mean)
    commands += heat(warmth * sample.material.melting, steps // 2)
    return sample.with_atoms(watch(lmp, sample, commands, steps).mean)


def deformed(sample, seed):
    """Turned at random, and sheared and stretched by up to 4%."""
    rng = np.random.default_rng(seed)
    change = (np.eye(3) + rng.uniform(-0.04, 0.04, (3, 3))) @ Rotation.random(
        random_state=rng
    ).as_matrix()
    return replace(sample, positions=sample.positions @ change, cell=sample.cell @ change)


@dataclass(frozen=True)
class Tally:
    """The vacancies and interstitials of the types 1 and 2, and the antisites."""

    vacancies: tuple
    interstitials: tuple
    antisites: float

    @classmethod
    def of_types(cls, vacancies, interstitials, antisites):
        counts = (
            tuple(int((types == k).sum()) for k in (1, 2)) for types in (vacancies, interstitials)
        )
        return cls(*counts, antisites)

    @classmethod
    def of(cls, found):
        return cls.of_types(found.vacancy_types, found.interstitial_types, found.antisites)

    @property
    def totals(self):
        return np.array([sum(self.vacancies), sum(self.interstitials), self.antisites])


def wigner_seitz(sites, sample):
    """A site is held by an atom of its own type if it has one, and else by the nearest. Returns
    the tally, and the antisite atoms."""
    tree, box = tree_of(sites), sites.cell.diagonal()
    positions = sample.positions
    for _ in range(3):
        gaps = positions - tree.data[tree.query(positions % box)[1]]
        positions = positions - np.median(gaps - np.round(gaps / box) * box, axis=0)
    distance, site = tree.query(positions % box)
    wrong = sample.types != sites.types[site]
    order = np.lexsort((distance, wrong, site))
    holds = np.zeros(len(site), bool)
    holds[order[np.unique(site[order], return_index=True)[1]]] = True
    empty = np.delete(sites.types, site)
    return Tally.of_types(empty, sample.types[~holds], int((holds & wrong).sum())), holds & wrong


# ---- Phases ----


def stack_of_diamond_and_wurtzite():
    """SiC, and each atom's phase: wurtzite where the layers above and below are alike."""
    letters = "ABCABCABCABABABABC"
    sample = crystals.stacking(ORDERS["zinc blende"][0], letters, 8)
    alike = np.roll(list(letters), 1) == np.roll(list(letters), -1)
    phases = np.tile(np.repeat(np.where(alike, Phase.WURTZITE, Phase.DIAMOND), 64), 2)
    return replace(sample, types=np.repeat([1, 2], len(phases) // 2)), phases


def hot_and_molten(lmp, element):
    """The means over a window: of a crystal at 90% of its melting point, and of its melt."""
    sites, commands, window = near_melting(element)
    kelvin = sites.material.melting
    melt = (
        heat(3 * kelvin, 500)
        + "unfix md\n"
        + f"fix md all nvt temp {kelvin} {kelvin} 0.1\nrun 200\n"
    )
    return [sites.with_atoms(watch(lmp, sites, start, window).mean) for start in (commands, melt)]


MELTING = {"GaN": ORDERS["wurtzite"][0]} | {
    element: crystals.MATERIALS[element] for element in ["Cu", "Fe", "Mg", "Si", "Al", "W", "Zr"]
}


def at_the_melting_point(lmp, name):
    """One snapshot of a crystal there, and one of its melt."""
    material = MELTING[name]
    cells = np.round(
        11
        * material.d
        / material.edges
        * (0.8 if len(crystals.BASES[material.lattice]) == 8 else 1)
    )
    sites = crystals.perfect(material.heated(1), cells.astype(int))
    if material.others:
        sites = replace(sites, types=np.resize([1] * 4 + [2] * 4, len(sites.positions)))
    kelvin = material.melting
    hold = f"fix md all nvt temp {kelvin} {kelvin} 0.1\nrun 400\nunfix md\n"
    script = f"""{sites.script(lmp.folder)}
velocity all create {2 * kelvin} 1 loop geom
{dump("", 400)}{hold}fix md all nvt temp {3 * kelvin} {3 * kelvin} 0.05
run 800
unfix md
{hold}"""
    frames = lmp.frames(script)
    return sites.with_atoms(frames[1].positions), sites.with_atoms(frames[-1].positions)


def quenched_zirconium(lmp, cells=12, steps=1200):
    """Snapshots of bcc zirconium at 300 K, where it turns into close-packed plates."""
    material = replace(crystals.MATERIALS["Zr"], lattice="bcc", a=3.57)
    script = f"""{crystals.perfect(material, cells).script(lmp.folder)}
velocity all create 600 7 loop geom
fix md all npt temp 300 300 0.2 aniso 0 0 2
{dump("", steps // 6)}run {steps}"""
    return lmp.frames(script, timeout=3600)


# ---- Cascades ----


def cascade(lmp, name, electron_volts, scale, steps=1500, every=150):
    """The sites, and snapshots. Atoms would pass through one another in the metals' potential, so
    it gets a hard core."""
    sites = ordered(name, scale)
    if sites.material.forces == NI_AL:
        sites = replace(sites, material=replace(sites.material, forces=HARD_NI_AL))
    return sites, counting.cascades(lmp, sites, electron_volts, 1, steps, every)[1:]
