"""Samples whose dislocations are known, and samples that have none.

Each has a check of the lines that were found. It returns the error of their length, and fails if b
or a family is wrong. The tests try a few, and `make validate` sweeps them all.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

import crystals
import cspmwm
from crystals import MATERIALS, Sample
from experiments import RELAX, heat, hold_rim, watch
from scripts import dump

# Of a: b may differ from the built one by this much, which is less than any two differ by.
B_TOLERANCE = 0.06


@dataclass
class Case:
    sample: Sample
    check: Callable
    tolerance: float  # of the length
    setup: str = RELAX
    moving: str = "all"


def simulate(lmp, case, warmth):
    """The last positions and their mean over a window, at this fraction of the melting point."""
    kelvin = warmth * case.sample.material.melting
    commands = case.setup + (heat(kelvin, 150, case.moving) if warmth else "")
    seen = watch(lmp, case.sample, commands, 100 if warmth else 1)
    return [
        replace(case.sample, positions=x, cell=seen.frame.cell)
        for x in (seen.frame.positions, seen.mean)
    ]


def lines_of(sample, seed=None):
    """With a seed, the sample is turned and moved at random, and the lines are turned back."""
    rng = np.random.default_rng(seed)
    turn = np.eye(3) if seed is None else Rotation.random(random_state=rng).as_matrix()
    shift = np.zeros(3) if seed is None else 100 * rng.random(3)
    positions, cell = sample.positions @ turn + shift, sample.cell @ turn
    found = cspmwm.defects(positions, sample.material.lattice, cell=cell, pbc=sample.pbc)
    return [
        replace(line, points=(line.points - shift) @ turn.T, burgers=line.burgers @ turn.T)
        for line in found.lines
    ]


def numbers_in(path):
    """All that a CA file says of its lines."""
    text = path.read_text().split("\nDISLOCATIONS ")[1]
    return np.array(text.replace("DISLOCATION_JUNCTIONS", "").split(), float)


def span(line):
    return line.points[-1] - line.points[0]


def check_nodes(lines):
    ends = np.array([line.ends for line in lines], int).reshape(-1)
    for node in np.flatnonzero(np.bincount(ends) > 1):
        flows = [lines[k // 2].burgers * (-1) ** k for k in np.flatnonzero(ends == node)]
        assert np.abs(np.sum(flows, axis=0)).max() < 1e-9, f"node {node}: {flows}"


def check_families(lines, families):
    found = {line.family for line in lines}
    assert found, "no line"
    assert found <= set(families.split()), found
    check_nodes(lines)


# ---- Straight lines ----

# The element, b and the line's period in edges of the orthogonal unit cell, and the families that
# it may be found in. In hcp those edges are a, the square root of 3 times a, and c.
PERFECT, SPLIT_A = "perfect shockley", "a basal_partial"
STRAIGHT = {
    "fcc edge": ("Cu", [1 / 2, -1 / 2, 0], [-1 / 2, -1 / 2, 1], "shockley"),
    "fcc screw": ("Cu", [1 / 2, -1 / 2, 0], [1 / 2, -1 / 2, 0], PERFECT),
    "fcc 60 degrees": ("Cu", [1 / 2, -1 / 2, 0], [1 / 2, 0, -1 / 2], "shockley"),
    "fcc 30 degrees": ("Al", [1 / 2, -1 / 2, 0], [1, -1 / 2, -1 / 2], PERFECT),
    "Lomer": ("Al", [1 / 2, -1 / 2, 0], [1 / 2, 1 / 2, 0], "perfect"),
    "bcc edge": ("Fe", [1 / 2, 1 / 2, 1 / 2], [-1, -1, 2], "b111"),
    "bcc screw": ("Fe", [1 / 2, 1 / 2, 1 / 2], [1 / 2, 1 / 2, 1 / 2], "b111"),
    "bcc screw in W": ("W", [1 / 2, 1 / 2, 1 / 2], [1 / 2, 1 / 2, 1 / 2], "b111"),
    "bcc 71 degrees": ("Fe", [1 / 2, 1 / 2, 1 / 2], [1 / 2, 1 / 2, -1 / 2], "b111"),
    "bcc <100> edge": ("Fe", [1, 0, 0], [0, 0, 1], "b100"),
    "basal edge": ("Mg", [1, 0, 0], [0, 1, 0], "basal_partial"),
    "<a> screw": ("Zr", [1, 0, 0], [1, 0, 0], SPLIT_A),
    "<a> 60 degrees": ("Mg", [1, 0, 0], [1 / 2, 1 / 2, 0], SPLIT_A),
    "prismatic edge": ("Zr", [1, 0, 0], [0, 0, 1], "a"),
    "<c> screw": ("Mg", [0, 0, 1], [0, 0, 1], "c"),
    "<c+a> edge": ("Mg", [1, 0, 1], [0, 1, 0], "c_plus_a"),
    "diamond edge": ("Si", [1 / 2, -1 / 2, 0], [-1 / 2, -1 / 2, 1], "perfect"),
    "diamond screw": ("Si", [1 / 2, -1 / 2, 0], [1 / 2, -1 / 2, 0], "perfect"),
    "diamond 60 degrees": ("Si", [1 / 2, -1 / 2, 0], [1 / 2, 0, -1 / 2], "perfect"),
    "diamond partial": ("Si", [1 / 6, 1 / 6, -1 / 3], [1 / 2, -1 / 2, 0], "shockley"),
}


def volterra(x, y, edge, screw, d):
    """The displacement that gains (edge, 0, screw) in a right-handed turn about z."""
    angle, square, poisson = np.arctan2(y, x), x**2 + y**2, 0.3
    ux = angle + x * y / square / 2 / (1 - poisson)
    uy = -((1 - 2 * poisson) * np.log(square / d**2) + (x**2 - y**2) / square) / 4 / (1 - poisson)
    return np.column_stack([edge * ux, edge * uy, screw * angle]) / 2 / np.pi


def rod_with_line(material, b, period, radius, length):
    """A rod along z with a dislocation on its axis, and the gain of its displacement."""
    d = material.d
    z = period / np.linalg.norm(period)
    across = b - b @ z * z
    if np.linalg.norm(across) < 1e-9:
        across = np.cross([0, 1, 0] if material.lattice in crystals.HEXAGONAL else [1, 1, 1.0], z)
        across = across if across.any() else np.array([1.0, 1, -2])
    x = across / np.linalg.norm(across)
    side = 2 * (radius + 1) * d
    height = np.linalg.norm(period) * np.ceil(length * d / np.linalg.norm(period))
    rod = crystals.turned(material, [x, np.cross(z, x), z], [side, side, height])
    u, v, _ = (rod.positions - side / 2).T
    # A partial in diamond cuts the narrow gap between layers, and all others the widest.
    layers = np.unique(v[np.abs(v) < 1.5 * d].round(3))
    gap = (np.argmin if np.linalg.norm(b) < 0.9 * d else np.argmax)(np.diff(layers).round(2))
    u, v = u - 0.17 * d, v - layers[gap : gap + 2].mean()
    inside = np.hypot(u, v) < radius * d
    positions = np.column_stack([u + side / 2, v + side / 2, rod.positions[:, 2]])[inside]
    positions += volterra(u[inside], v[inside], b @ x, b @ z, d)
    positions[:, 2] %= height
    return replace(rod, positions=positions, pbc=(False, False, True)), np.array([b @ x, 0, b @ z])


def straight(name, warmth=0, radius=12, length=5):
    element, b, period, families = STRAIGHT[name]
    material = MATERIALS[element].heated(warmth)
    b, period = material.edges * b, material.edges * period
    rod, gain = rod_with_line(material, b, period, radius, length)
    height = rod.cell[2, 2]

    def check(lines):
        check_families(lines, families)
        found = sum(line.burgers * span(line)[2] for line in lines) / height
        assert np.abs(found + gain).max() < B_TOLERANCE * material.a, (found, -gain)
        rise = sum(abs(span(line)[2]) for line in lines)
        assert rise < 2.001 * height
        return sum(line.length for line in lines) / rise - 1

    return Case(rod, check, 0.05, hold_rim(rod) + RELAX, "inner")


def glide(lmp, warmth):
    """Shears an edge in iron. For each window: the error of the length, the line's x, and that of
    the atoms with the most energy."""
    case = straight("bcc edge", warmth)
    rod = case.sample
    warm = case.setup + heat(warmth * rod.material.melting, 100, "inner")
    script = f"""{rod.script(lmp.folder)}{warm}
variable shear atom 0.003*(y-{rod.cell[1, 1] / 2})
variable zero equal 0
compute u all property/atom xu yu zu
compute energy all pe/atom
reset_timestep 0
fix mean all ave/atom 2 25 50 c_u[*] c_energy
{dump("f_mean[*]", 50)}
run 500 every 50 "displace_atoms all move v_shear v_zero v_zero units box"
"""
    rows = []
    for frame in lmp.frames(script)[1:]:
        *mean, energy = (frame[f"f_mean[{k}]"] for k in range(1, 5))
        lines = lines_of(rod.with_atoms(np.column_stack(mean)))
        inner = np.hypot(*(np.array(mean[:2]) - rod.cell[0, 0] / 2)) < 9 * rod.material.d
        core = np.argsort(energy[inner])[-20:]
        x = np.mean([line.points[:, 0].mean() for line in lines])
        rows.append([case.check(lines), x, np.median(mean[0][inner][core])])
    return np.transpose(rows)


# ---- Loops ----


def check_loop(lines, family, b, normal, perimeter, a):
    """b: for a line that runs right-handedly about the normal."""
    check_families(lines, family)
    [loop] = lines
    assert loop.ends[0] == loop.ends[1]
    assert np.abs(span(loop)).max() < 1e-9
    sense = np.sign(np.cross(loop.points[:-1], loop.points[1:]).sum(axis=0) @ normal)
    assert np.abs(sense * loop.burgers - b).max() < B_TOLERANCE * a, (sense * loop.burgers, b)
    return loop.length / perimeter - 1


def hexagon(area):
    return (8 * 3**0.5 * area) ** 0.5


def prismatic_loop(warmth=0, rings=4):
    iron = MATERIALS["Fe"].heated(warmth)
    sample = crystals.interstitial_loop(iron, 2 * rings + 9, rings)
    area = (3 * rings * (rings + 1) + 1) * iron.a**2 / 3**0.5
    b = np.full(3, iron.a / 2)
    return Case(sample, lambda lines: check_loop(lines, "b111", b, b, hexagon(area), iron.a), 0.1)


def frank_loop(warmth=0, rings=5):
    """A hexagon of atoms between two close-packed layers of aluminium."""
    metal = MATERIALS["Al"].heated(warmth)
    d, block = metal.d, crystals.stacking(metal, "ABC" * (rings // 2 + 4), 2 * rings + 10)
    layer, sites = d * (2 / 3) ** 0.5, block.positions
    r = sites - sites[np.argmin(np.linalg.norm(sites - block.cell.diagonal() / 2, axis=1))]
    normals = np.array([[0, 1], [0.75**0.5, 0.5], [0.75**0.5, -0.5]])
    ring = np.abs(r[:, :2] @ normals.T).max(axis=1) / (0.75**0.5 * d)
    disc = (np.abs(r[:, 2]) < 0.1) & (ring < rings + 0.1)
    # The copy of a layer fits between the next two.
    height = r[:, 2] - 1.5 * layer
    opening = np.clip(rings + 1.5 - ring, 0, 2) / 2 * np.exp(-np.abs(height) / (rings * d))
    moved = sites + np.outer(np.sign(height) * opening, [0, 0, layer / 2])
    sample = block.with_atoms(np.vstack([moved, sites[disc] + [0, 0, 1.5 * layer]]))
    b, area = np.array([0, 0, layer]), disc.sum() * 0.75**0.5 * d**2
    return Case(sample, lambda lines: check_loop(lines, "frank", b, b, hexagon(area), metal.a), 0.1)


def tetrahedron(warmth=0, edge=10):
    """Of edge (edge + 1) / 2 vacancies, in copper."""
    copper = MATERIALS["Cu"].heated(warmth)
    side = (edge + 5) * copper.a
    middle = side / 3 + edge * copper.a / 4

    def check(lines):
        check_families(lines, "stair_rod")
        assert len(lines) == 6
        assert np.bincount(np.ravel([line.ends for line in lines])).tolist() == [3] * 4
        for line in lines:
            steps = np.sort(np.abs(line.burgers)) / copper.a
            assert np.abs(steps - [0, 1 / 6, 1 / 6]).max() < B_TOLERANCE / 3
            # Each is a pure edge, whose extra half plane points away from the tetrahedron.
            outward = line.points.mean(axis=0) - middle
            outward -= side * np.round(outward / side)
            assert np.cross(line.burgers, span(line)) @ outward > 0
        return sum(line.length for line in lines) / (6 * edge * copper.d) - 1

    return Case(crystals.fault_tetrahedron(copper, edge + 5, edge), check, 0.1)


# ---- Boundaries ----


def tilted_grain(metal, normal, upward, steps):
    """A grain whose planes lean by one b in `steps` periods of upward. Its two faces are pressed
    flat, so that each is a mirror plane with a step for each half of a dislocation."""
    axis, b = np.cross(normal, upward), np.linalg.norm(normal) * metal.a
    rise = steps * np.linalg.norm(upward) * metal.a
    up = np.add(steps * np.array(upward), normal)
    width, along = 12 * metal.a, metal.a * np.linalg.norm(axis)
    lengths = [width + 2 * b, np.hypot(rise, b), along * np.ceil(3.5 * metal.a / along)]
    x, y, z = crystals.turned(metal, [np.cross(up, axis), up, axis], lengths).positions.T
    gap = b / 2 * lengths[1] / rise
    lean = x[0] - b - (y - y[0]) * b / rise
    x = x - b
    faces = [(lean - at + gap / 2) % gap - gap / 2 + at for at in (0, width)]
    kept = (x > faces[0] - 0.01) & (x < faces[1] + 0.01)
    near = [np.exp(-np.abs(x - face) / (1.5 * metal.a)) for face in faces]
    x = x - faces[0] * near[0] - (faces[1] - width) * near[1]
    return np.column_stack([x, y, z])[kept], [width, *lengths[1:]], 2 * np.arctan(b / rise)


def tilt_boundaries(warmth=0, element="Fe", degrees=10):
    """Two symmetric boundaries, of <100> edges in bcc and of Lomer dislocations in fcc."""
    metal = MATERIALS[element].heated(warmth)
    bcc = metal.lattice == "bcc"
    normal = [1, 0, 0] if bcc else [0.5, -0.5, 0]
    steps = round(np.linalg.norm(normal) / np.tan(np.radians(degrees) / 2))
    grain, (width, height, depth), angle = tilted_grain(metal, normal, [0, 0, 1], steps)
    inner = (grain[:, 0] > 0.1) & (grain[:, 0] < width - 0.1)
    sites = np.vstack([grain, grain[inner] * [-1, 1, 1] + [2 * width, 0, 0]])

    def check(lines):
        check_families(lines, "b100" if bcc else "perfect")
        flows = np.zeros((2, 3))
        for line in lines:
            side = round(line.points[:, 0].mean() / width) % 2
            flows[side] += line.burgers * span(line)[2] / depth
        frank = 2 * np.sin(angle / 2) * height * np.array([[1, 0, 0], [-1, 0, 0]])
        assert np.abs(flows - frank).max() < 2 * B_TOLERANCE * metal.a, (flows, frank)
        return sum(line.length for line in lines) / sum(abs(span(n)[2]) for n in lines) - 1

    return Case(Sample(metal, sites, np.diag([2 * width, height, depth])), check, 0.05)


# ---- No lines ----


def no_lines(lines):
    assert not lines, [(line.family, round(line.length, 1)) for line in lines]
    return 0


CELLS = {"fcc": [7, 7, 7], "bcc": [9, 9, 9], "hcp": [9, 5, 6], "diamond": [6, 6, 6]}


def block_of(element, warmth, stretch=1):
    material = MATERIALS[element].heated(warmth)
    return crystals.perfect(material, np.multiply(CELLS[material.lattice], [1, 1, stretch]))


def perfect_crystal(warmth, element):
    return Case(block_of(element, warmth), no_lines, 0, "")


def vacancies(warmth, element, fraction=0.05):
    block = block_of(element, warmth)
    kept = np.random.default_rng(5).random(len(block.positions)) > fraction
    return Case(block.with_atoms(block.positions[kept]), no_lines, 0)


def particle(warmth, element):
    block = block_of(element, warmth)
    middle = block.cell.diagonal() / 2
    inside = np.linalg.norm(block.positions - middle, axis=1) < middle.min()
    return Case(replace(block, positions=block.positions[inside], pbc=(False,) * 3), no_lines, 0)


def twins(warmth, element):
    layers = "ABCABCABCACBACBACB"
    return Case(crystals.stacking(MATERIALS[element].heated(warmth), layers, 10), no_lines, 0)


def melting(sample, region):
    kelvin = 3.2 * sample.material.melting
    return f"""region molten block INF INF INF INF {region} INF units box
group molten region molten
{heat(kelvin, 300, "molten")}unfix md
"""


def beside_a_melt(warmth, element):
    """A crystal, and after it a melt that has the room that it needs."""
    block = block_of(element, warmth, 2)
    half, room = block.cell[2, 2] / 2, 0.97 if block.material.lattice == "diamond" else 1.06
    positions, cell = block.positions.copy(), block.cell.copy()
    positions[:, 2] += (room - 1) * np.maximum(positions[:, 2] - half, 0)
    cell[2, 2] += (room - 1) * half
    sample = replace(block, positions=positions, cell=cell)
    return Case(sample, no_lines, 0, melting(sample, half))


def glass(warmth, element):
    block = block_of(element, 1.5)
    return Case(block, no_lines, 0, melting(block, "INF") + RELAX)
