"""Neighbours are picked by coarse coordinates. These systems are made to mislead those."""

from itertools import permutations

import numpy as np
import pytest
from scipy.spatial import KDTree

import cspmwm
import truth

pytestmark = pytest.mark.filterwarnings("ignore::cspmwm.SplitShellWarning")


def assert_exact(positions, n, **options):
    """Against the neighbours that a tree finds, but for atoms that the rule for ties decides."""
    distances, indices = KDTree(positions).query(positions, n + 2)
    clear = distances[:, -1] > distances[:, -2] * (1 + 2e-10)
    assert clear.mean() > 0.99
    vectors = (positions[indices[:, 1:-1]] - positions[:, None])[clear]
    values = cspmwm.centrosymmetry(positions, n, **options)[clear]
    truth.assert_csp(values, cspmwm.match(vectors), (vectors**2).sum(axis=(1, 2)))


def fcc(cells):
    grid = np.indices((2 * cells,) * 3).reshape(3, -1).T
    return grid[grid.sum(axis=1) % 2 == 0].astype(float)


@pytest.mark.parametrize("noise", [1e-5, 1e-4, 1e-3, 1e-2])
@pytest.mark.parametrize("n", [8, 14, 24])
def test_a_shell_that_n_nearly_splits(isa, n, noise):
    sites = fcc(5)
    assert_exact(sites + np.random.default_rng(0).normal(0, noise, sites.shape), n)


@pytest.mark.parametrize("threads", [1, 2])
def test_far_clumps_share_buckets_and_coarse_coordinates(isa, threads):
    rng = np.random.default_rng(1)
    clumps = rng.uniform(-1e4, 1e4, (150, 1, 3)) + rng.random((150, 40, 3))
    assert_exact(clumps.reshape(-1, 3), 12, threads=threads)


@pytest.mark.parametrize("axes", list(permutations(range(3))))
def test_the_grid_may_run_along_any_axis(axes):
    sites = np.indices((9, 14, 23)).reshape(3, -1).T[:, axes]
    assert_exact(sites + np.random.default_rng(5).normal(0, 0.1, sites.shape), 12)


@pytest.mark.parametrize("distance", [1e6, 1e10, 1e12])
def test_far_from_the_origin(isa, distance):
    positions = np.random.default_rng(2).random((3000, 3)) * 14
    positions[::2] += distance
    assert_exact(positions, 12)


def test_atoms_closer_than_a_coarse_unit(isa):
    rng = np.random.default_rng(3)
    positions = rng.random((300, 1, 3)) * 9 + rng.normal(0, 1e-5, (300, 5, 3))
    assert_exact(positions.reshape(-1, 3), 12)


@pytest.mark.parametrize("n", [8, 12, 14, 16, 24, 32])
def test_instruction_sets_and_threads_change_no_bit(isa, n, monkeypatch):
    positions = np.random.default_rng(4).random((5000, 3)) * 17
    values = cspmwm.centrosymmetry(positions, n, cell=[17] * 3, threads=2)
    monkeypatch.setenv("CSPMWM_ISA", "portable")
    assert (cspmwm.centrosymmetry(positions, n, cell=[17] * 3, threads=1) == values).all()


@pytest.mark.parametrize("n", [18, 26, 32])
def test_threads_change_no_bit_where_some_atoms_must_look_far(n):
    """Those at the surface have many candidates, and a thread's earlier atoms decide how many."""
    positions = np.random.default_rng(6).normal(fcc(12), 0.04)
    values = cspmwm.centrosymmetry(positions, n, threads=1)
    for threads in [2, 3] * 3:
        assert (cspmwm.centrosymmetry(positions, n, threads=threads) == values).all()
