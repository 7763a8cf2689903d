"""Grains that were built are found, with their atoms and orientations, and no others are.

`make validate` sweeps the same samples over more sizes, angles and temperatures.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import crystals
import dislocations
import grains
from crystals import MATERIALS, ONE_OF_EACH
from grains import analyse, degrees_between, orientation


@pytest.mark.parametrize("element", ONE_OF_EACH)
@pytest.mark.parametrize("seed", range(4))
def test_a_single_crystal_has_its_orientation(element, seed):
    material = MATERIALS[element]
    block, turn = crystals.perfect(material, seed + 1), Rotation.random(random_state=seed)
    sample = replace(block, positions=turn.apply(block.positions), cell=turn.apply(block.cell))
    found = analyse(sample)
    [row] = found.grains
    assert (row["id"], row["atoms"], found.density) == (1, len(block.positions), 0)
    assert (found.grain == 1).all()
    assert degrees_between(material.lattice, turn, orientation(row)) < 0.01
    smallest = (turn * grains.symmetry(material.lattice)).magnitude().min()
    assert 2 * np.arccos(row["qw"]) == pytest.approx(smallest, abs=1e-3)
    assert [row[axis] for axis in "xyz"] == pytest.approx(sample.cell.sum(axis=0) / 2, abs=1e-4)


@pytest.mark.parametrize(
    ("element", "warmth"), [("Cu", 0), ("Fe", 0), ("Mg", 0), ("Si", 0), ("Fe", 0.7)]
)
def test_a_polycrystal(lmp, element, warmth):
    built = grains.polycrystal(MATERIALS[element].heated(warmth), 48)
    sample = grains.simulate(lmp, built, warmth)[1]
    found = analyse(sample)
    right, degrees, inside = grains.measures(built, sample, found)
    assert found.grains["id"].tolist() == [1, 2, 3, 4]
    assert found.grains["atoms"].tolist() == np.bincount(found.grain)[1:].tolist()
    assert (found.grain[built.deep] > 0).mean() > 0.97
    assert len(found.vacancies) == len(found.interstitials) == 0 < found.uncounted.sum()
    assert right > 0.97
    assert degrees < 0.5
    assert inside < 0.02
    side = sample.cell[0, 0]
    for row in found.grains:
        own = found.grain == row["id"]
        deepest = np.flatnonzero(own)[np.linalg.norm(built.sites[own], axis=1).argmin()]
        near = sample.positions[own] - sample.positions[deepest]
        center = sample.positions[deepest] + (near - side * np.round(near / side)).mean(axis=0)
        assert [row[axis] for axis in "xyz"] == pytest.approx(center % side, abs=0.3)


@pytest.mark.parametrize(
    ("element", "kind", "degrees"),
    [("Fe", "tilt", 3), ("Cu", "tilt", 5), ("Cu", "twist", 10), ("Mg", "tilt", 25)],
)
def test_a_bicrystal_is_two_grains_above_the_angle_and_one_below(lmp, element, kind, degrees):
    built = grains.bicrystal(MATERIALS[element], degrees, kind)
    sample = grains.simulate(lmp, built, 0)[1]
    two, one = (analyse(sample, angle=degrees * factor) for factor in (0.75, 1.25))
    assert len(analyse(sample).grains) == 1 + (degrees > 4)
    assert len(two.grains) == 2
    assert grains.share_alike(two.grain, built.grain + 1) > 0.95
    assert not any(line.grain for line in two.lines)
    assert len(one.grains) == 1
    assert [line.grain for line in one.lines] == [1] * len(one.lines)


@pytest.mark.parametrize(("element", "degrees"), [("Fe", 3), ("Cu", 5)])
def test_the_lines_of_a_tilt_boundary_inside_a_grain_obey_franks_formula(lmp, element, degrees):
    sample = grains.simulate(lmp, grains.bicrystal(MATERIALS[element], degrees, "tilt"), 0)[1]
    lines = analyse(sample, angle=1.25 * degrees).lines
    assert {line.grain for line in lines} == {1}
    gained = sum(n.burgers[0] * np.sign(n.points[-1, 2] - n.points[0, 2]) for n in lines)
    # The block's height holds no whole number of lines.
    opening = np.radians(degrees) * sample.cell[1, 1]
    assert abs(gained) == pytest.approx(opening, abs=sample.material.d / 2)


def test_the_lines_of_a_twist_boundary_inside_a_grain_obey_franks_formula(lmp):
    """Along each axis of the boundary, the screws' b times their length is angle times area."""
    sample = grains.simulate(lmp, grains.bicrystal(MATERIALS["Cu"], 5, "twist"), 0)[1]
    lines = analyse(sample, angle=6.25).lines
    assert {line.grain for line in lines} == {1}
    nye = sum(np.outer(line.burgers, dislocations.span(line)) for line in lines)
    # No circuit fits round a line within two layers of a surface.
    expected = np.radians(5) * (sample.cell[1, 1] - 4 * sample.material.d) ** 2
    assert np.abs(nye) == pytest.approx(np.diag([0, expected, expected]), abs=0.15 * expected)


# The layers, and the number in each grain. A twin's own plane lies in neither.
STACKINGS = {
    "intrinsic": ("Cu", "ABCABCBCABC", [11]),
    "extrinsic": ("Cu", "ABCABCBABCABC", [13]),
    "hcp in fcc": ("Cu", "ABCABCABABABC", [13]),
    "two twins": ("Cu", "ABCABCABCABCACBACBACBACB", [11, 11]),
    "a thin twin": ("Cu", "ABCABCABCABCACBACABC", [15, 3]),
    "faults in hcp": ("Mg", "ABABABCBCBCB", [12]),
    "intrinsic in diamond": ("Si", "ABCABCBCABC", [22]),
}


@pytest.mark.parametrize("name", STACKINGS)
def test_a_twin_is_a_grain_and_a_fault_is_not(name):
    element, layers, sizes = STACKINGS[name]
    found = analyse(crystals.stacking(MATERIALS[element], layers))
    assert found.grains["atoms"].tolist() == [36 * size for size in sizes]
    if len(sizes) == 2:
        assert degrees_between("fcc", *map(orientation, found.grains)) == pytest.approx(60, abs=0.1)


@pytest.mark.parametrize("element", ["Cu", "Fe", "Mg"])
@pytest.mark.parametrize("degrees", [10, 25, 50])
def test_a_bent_wire_is_one_grain(element, degrees):
    wire = grains.bent_wire(element, degrees)
    found = analyse(wire.with_atoms(np.random.default_rng(1).normal(wire.positions, 0.05)))
    assert len(found.grains) == 1
    assert (found.grain == 1).mean() > 0.99


@pytest.mark.parametrize("name", ["bcc edge", "<c> screw", "diamond screw"])
def test_the_density_is_over_the_volume_of_the_atoms(name):
    rod = dislocations.straight(name).sample
    material = rod.material
    volume = len(rod.positions) * material.edges.prod() / len(crystals.BASES[material.lattice])
    found = analyse(rod)
    assert (found.grain == 1).all()
    assert found.density == pytest.approx(rod.cell[2, 2] / volume, rel=0.01)


def test_the_order_of_the_atoms_changes_nothing():
    sample = grains.polycrystal(MATERIALS["Cu"], 40).sample
    rng = np.random.default_rng(1)
    positions = rng.normal(sample.positions, 0.05)
    order = rng.permutation(len(positions))
    first, second = (analyse(sample.with_atoms(x)) for x in (positions, positions[order]))
    assert len(first.grains) == 4
    assert (first.grain[order] == second.grain).all()


@pytest.mark.parametrize("angle", [0, -1, 180, np.nan])
def test_a_bad_angle(angle):
    with pytest.raises(ValueError, match="angle must be above 0 and below 180"):
        analyse(crystals.perfect(MATERIALS["Cu"], 3), angle=angle)


def test_low_angle_boundaries_part_the_grains_wherever_they_lie_in_a_large_sample():
    copper = MATERIALS["Cu"]
    wire = grains.bamboo(copper, [0, 6] * 7, 23.2 * copper.d)
    for shift in range(12):
        moved = wire.with_atoms(np.add(wire.positions, [shift * copper.d, 20, 20]))
        assert len(grains.analyse(moved).grains) == 14
