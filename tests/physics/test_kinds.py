"""Stacking faults, twins, surfaces and a low-angle boundary, built and then counted exactly."""

from dataclasses import replace

import numpy as np
import pytest

import crystals
from crystals import MATERIALS, ONE_OF_EACH
from experiments import (
    FAULT_ATOMS,
    INTERSTITIALS,
    LENGTH,
    RELAX,
    SURFACE_ATOMS,
    TWIN_ATOMS,
    VACANCIES,
    heat,
    watch,
)

# The layers, and how many of them are faults and twins.
STACKINGS = {
    "intrinsic": ("Cu", "ABCABCBCABC", 2, 0),
    "extrinsic": ("Cu", "ABCABCBABCABC", 2, 0),
    "two twins": ("Cu", "ABCABCACBACB", 0, 2),
    "a thin twin": ("Cu", "ABCABCBACABC", 0, 2),
    "hcp in fcc": ("Cu", "ABCABABABC", 4, 0),
    "two growth faults": ("Mg", "ABABABCBCBCB", 2, 0),
    "two deformation faults": ("Mg", "ABABCACACB", 4, 0),
    "intrinsic in diamond": ("Si", "ABCABCBCABC", 4, 0),
    "twins in diamond": ("Si", "ABCABCACBACB", 0, 4),
}


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize("name", STACKINGS)
def test_stackings(lmp, name, warm):
    element, layers, faults, twins = STACKINGS[name]
    material = MATERIALS[element]
    commands, window = (heat(material.melting / 2), 100) if warm else (RELAX, 1)
    counts = watch(lmp, crystals.stacking(material, layers), commands, window).counts[-1]
    assert counts[[FAULT_ATOMS, TWIN_ATOMS]].tolist() == [36 * faults, 36 * twins]
    assert not counts[[VACANCIES, INTERSTITIALS, SURFACE_ATOMS, LENGTH]].any()


@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_a_particle_has_only_a_surface(lmp, element):
    material = MATERIALS[element]
    block = crystals.perfect(material, 10)
    inside = np.linalg.norm(block.positions - block.cell.diagonal() / 2, axis=1) < 4.5 * material.a
    particle = replace(block, positions=block.positions[inside], pbc=(False,) * 3)
    counts = watch(lmp, particle, RELAX).counts[-1]
    assert counts[SURFACE_ATOMS] > 0.9 * counts[1] > 100
    assert not counts[[VACANCIES, INTERSTITIALS, FAULT_ATOMS, TWIN_ATOMS, LENGTH]].any()


def test_a_low_angle_boundary_is_a_row_of_dislocations(lmp):
    """Two boundaries, each of two <100> edges per period of its symmetric tilt."""
    iron, steps = MATERIALS["Fe"], 12
    period = iron.a * np.hypot(steps, 1)
    lengths = np.array([period, period, 4 * iron.a])
    grains = [
        crystals.turned(iron, [[steps, s, 0], [-s, steps, 0], [0, 0, 1]], lengths).positions
        for s in (1, -1)
    ]
    sample = crystals.Sample(
        iron, np.vstack([grains[0], grains[1] + [period, 0, 0]]), np.diag(lengths * [2, 1, 1])
    )
    seen = watch(lmp, sample, "delete_atoms overlap 1.4 all all\n" + RELAX)
    # By Frank's formula, the Burgers vectors of a boundary add up to 2 a per period.
    weighted = (seen.frame["f_d[4]"] * seen.frame["f_d[5]"]).sum()
    assert weighted == pytest.approx(2 * 2 * lengths[2], rel=0.1)
