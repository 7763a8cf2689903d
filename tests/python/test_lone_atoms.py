"""Atoms far from the others get their true neighbours, and change nothing for the others."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import cspmwm
import truth
from crystals import MATERIALS, ONE_OF_EACH, perfect, without_nearest

pytestmark = pytest.mark.filterwarnings("ignore::cspmwm.SplitShellWarning")


@pytest.mark.parametrize("seed", range(32))
def test_their_neighbours_agree_with_a_tree(seed):
    """Any periodicity, skew, orientation and unit."""
    rng = np.random.default_rng(seed)
    pbc = [bool(seed >> k & 1) for k in range(3)]
    height, n = 10 ** rng.uniform(1.5, 5), rng.choice([1, 6, 12, 17, 40])
    cell = np.array([[12, 0, 0], [rng.uniform(-6, 6), 12, 0], [*rng.uniform(-6, 6, 2), height]])
    slab = rng.random((1200, 3)) * [1, 1, 8 / height] @ cell
    lone = rng.random((rng.choice([1, 3, 20, 200]), 3)) @ cell
    change = Rotation.random(random_state=rng).as_matrix() * 10.0 ** rng.integers(-10, 4)
    positions, cell = np.vstack([slab, lone]) @ change, cell @ change
    cells = 21 if sum(pbc[:2]) == 1 else 4
    expected = truth.nearest_vectors(positions, n, cell, pbc, [cells, cells, 1])[:, :n]
    unwrapped = positions + rng.integers(-2, 3, positions.shape) * pbc @ cell
    indices, vectors = cspmwm.nearest(unwrapped, n, cell=cell, pbc=pbc, threads=1 + seed % 2)
    distances = [np.linalg.norm(v, axis=2) for v in (vectors, expected)]
    np.testing.assert_allclose(*distances, rtol=1e-8)
    shifts = (positions[:, None] + vectors - positions[indices]) @ np.linalg.inv(cell)
    np.testing.assert_allclose(shifts, np.round(shifts) * pbc, atol=1e-6)


@pytest.mark.parametrize("cutoff", [None, 70, 500])
@pytest.mark.parametrize("pbc", [False, [True, True, False]])
def test_their_values_agree_with_blossom(pbc, cutoff, isa):
    slab, rng = perfect(MATERIALS["Cu"], (12, 12, 3)), np.random.default_rng(1)
    lone = rng.random((20, 3)) * [43, 43, 300]
    positions = np.vstack([rng.normal(slab.positions, 0.03), lone])
    values = cspmwm.centrosymmetry(positions, cell=slab.cell, pbc=pbc, cutoff=cutoff)[-20:]
    shells = truth.nearest_vectors(positions, 12, slab.cell, np.broadcast_to(pbc, 3), 3)[-20:]
    distances = np.linalg.norm(shells, axis=2)
    short = distances[:, 11] >= (cutoff or np.inf)
    clear = ~short & (distances[:, 12] - distances[:, 11] > 1e-6)
    assert (np.isnan(values) == short).all()
    assert clear.any()
    assert values[clear] == pytest.approx([truth.blossom(v[:12]) for v in shells[clear]], 1e-10)


MEMORY = """
import re, sys
from pathlib import Path
import numpy as np
import cspmwm

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

positions = np.load("slab.npy")[: int(sys.argv[1])]
cspmwm.centrosymmetry(positions[:9])
before = peak()
cspmwm.centrosymmetry(positions, cell=[144.6] * 3, pbc=[True, True, False])
print(peak() - before)
"""


def test_they_take_little_memory(tmp_path):
    slab = perfect(MATERIALS["Cu"], (40, 40, 20)).positions
    lone = np.random.default_rng(1).random((20, 3)) * [144, 144, 4000]
    np.save(tmp_path / "slab.npy", np.vstack([slab, [[5, 5, 480]], lone]))
    command = [sys.executable, "-W", "ignore", "-c", MEMORY]
    alone, *with_lone = (
        int(subprocess.check_output([*command, str(len(slab) + extra)], cwd=tmp_path))
        for extra in (0, 1, 21)
    )
    assert max(with_lone) < 2 * alone


@pytest.mark.parametrize("vapour", [1, 70, 30_000])
@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_vapour_sets_no_scale(element, vapour):
    """Two vacancies whose clusters all but touch, in a particle. The gas is of atoms and dimers."""
    sites, rng = perfect(MATERIALS[element], 12), np.random.default_rng(1)
    middle, d = sites.cell.diagonal() / 2, sites.material.d
    sample = without_nearest(sites, middle + np.outer([-2.7, 2.7], [d, 0, 0]))
    solid = rng.normal(sample.positions, 0.02)
    gas = 150 + 400 * rng.random((vapour, 3))
    gas = np.vstack([gas, gas[::3] + np.array([0.8 * d, 0, 0])])
    alone, found = (
        cspmwm.defects(x, sites.material.lattice, cell=[700] * 3)
        for x in (solid, np.vstack([solid, gas]))
    )
    assert len(alone.vacancies) == (alone.clusters["vacancies"] == 1).sum() == 2
    np.testing.assert_allclose(found.vacancies, alone.vacancies, atol=1e-9)
    for name in ["cluster", "kind", "grain", "uncounted"]:
        assert (getattr(found, name)[: len(solid)] == getattr(alone, name)).all()
