"""Properties of the neighbour search, on seeded random structures."""

from dataclasses import dataclass

import numpy as np
import pytest
from ase import Atoms
from ase.neighborlist import neighbor_list
from hypothesis import given, settings
from hypothesis import strategies as st

import cspmwm
import truth

pytestmark = pytest.mark.filterwarnings("ignore::cspmwm.SplitShellWarning")


@dataclass
class Structure:
    positions: np.ndarray
    cell: np.ndarray
    pbc: tuple
    spacing: float
    rng: np.random.Generator

    def call(self, function, *arguments, **options):
        return function(self.positions, *arguments, cell=self.cell, pbc=self.pbc, **options)

    def brute_force(self, radius):
        return truth.neighbors_within(self.positions, radius, self.cell, self.pbc)


@st.composite
def structures(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count = draw(st.sampled_from([1, 2, 5, 20, 60, 150]))
    lengths = [draw(st.sampled_from([1.0, 1.0, 0.3, 0.05, 4.0])) for _ in range(3)]
    cell = (np.eye(3) + np.tril(rng.uniform(-0.7, 0.7, (3, 3)), -1)) * lengths
    cell = cell @ np.linalg.qr(rng.normal(size=(3, 3)))[0] * draw(st.sampled_from([1, -1]))
    cell *= draw(st.sampled_from([1e-10, 1.0, 1e6]))
    fractions = rng.random((count, 3))
    fractions[: count * draw(st.integers(0, 4)) // 5] *= 0.1  # a dense clump
    pbc = draw(st.tuples(*[st.booleans()] * 3))
    fractions += rng.integers(-2, 3, (count, 3)) * pbc * draw(st.booleans())
    return Structure(fractions @ cell, cell, pbc, np.cbrt(abs(np.linalg.det(cell)) / count), rng)


def sorted_pairs(first, second, vectors):
    along = vectors @ [0.83, 0.47, 0.29]
    order = np.lexsort([along, second, first])
    return first[order], second[order], vectors[order]


def assert_same_pairs(found, expected, spacing):
    found, expected = sorted_pairs(*found), sorted_pairs(*expected)
    np.testing.assert_array_equal(found[:2], expected[:2])
    np.testing.assert_allclose(found[2], expected[2], rtol=0, atol=1e-12 * spacing)


@settings(max_examples=150)
@given(structures(), st.integers(1, 40), st.sampled_from([None, 0.613, 1.371, 2.219]))
def test_nearest_agrees_with_brute_force(s, n, cutoff):
    cutoff = cutoff and cutoff * s.spacing
    indices, vectors = s.call(cspmwm.nearest, n, cutoff=cutoff)
    distances = np.linalg.norm(vectors, axis=2)
    radius = cutoff or (1.01 * distances.max() if any(s.pbc) else 1e3 * s.spacing)
    for atom, (others, expected) in enumerate(s.brute_force(radius)):
        count = min(n, len(others))
        lengths = np.linalg.norm(expected[:count], axis=1)
        np.testing.assert_allclose(distances[atom, :count], lengths, atol=1e-12 * s.spacing)
        assert (indices[atom, count:] == -1).all()
        assert np.isnan(vectors[atom, count:]).all()
        gaps = np.linalg.norm(vectors[atom, :count, None] - expected, axis=2)
        if count:
            assert gaps.min(axis=1).max() < 1e-11 * s.spacing
            assert len(set(gaps.argmin(axis=1))) == count
            assert (others[gaps.argmin(axis=1)] == indices[atom, :count]).all()


@given(structures(), st.sampled_from([0.213, 0.977, 1.861]))
def test_pairs_agree_with_brute_force(s, cutoff):
    others, vectors = zip(*s.brute_force(cutoff * s.spacing), strict=True)
    first = np.repeat(np.arange(len(others)), [len(row) for row in others])
    found = s.call(cspmwm.pairs_within, cutoff * s.spacing)
    assert (found.first == first).all()
    assert_same_pairs(found, (first, np.concatenate(others), np.concatenate(vectors)), s.spacing)


@settings(max_examples=40)
@given(structures())
def test_pairs_agree_with_ase(s):
    atoms = Atoms(positions=s.positions / s.spacing, cell=s.cell / s.spacing, pbc=s.pbc)
    assert_same_pairs(cspmwm.pairs_within(atoms, 1.43), neighbor_list("ijD", atoms, 1.43), 1.0)


@given(structures(), st.sampled_from([2, 8, 12, 14, 20]))
def test_values_depend_on_geometry_alone(s, n):
    values = s.call(cspmwm.centrosymmetry, n)
    square_sums = (s.call(cspmwm.nearest, n).vectors ** 2).sum(axis=(1, 2))

    def check(positions, cell, originals=slice(None)):
        moved = cspmwm.centrosymmetry(positions, n, cell=cell, pbc=s.pbc)
        # Moving the atoms rounds their positions, by more than the matching's own tolerance.
        truth.assert_csp(moved, values[originals], 100 * square_sums[originals])

    turn = np.linalg.qr(s.rng.normal(size=(3, 3)))[0]
    order = s.rng.permutation(len(values))
    check(s.positions @ turn, s.cell @ turn)
    check(s.positions + s.spacing * s.rng.normal(size=3), s.cell)
    check(s.positions[order], s.cell, order)
    if s.pbc[0]:
        twice = np.vstack([s.positions, s.positions + s.cell[0]])
        check(twice, s.cell * [[2], [1], [1]], np.tile(np.arange(len(values)), 2))
    if all(s.pbc):
        check(s.positions, np.array([[1, 0, 0], [7, 1, 0], [-11, 5, 1]]) @ s.cell)


def test_values_agree_with_blossom(isa):
    positions = np.random.default_rng(1).random((300, 3)) * 6
    cell, pbc = np.eye(3) * 6, (True, True, False)
    values = cspmwm.centrosymmetry(positions, cell=cell, pbc=pbc, cutoff=1.4)
    assert 0 < np.isnan(values).sum() < 200
    truth.assert_csp(values, *truth.csp(positions, 12, 1.4, cell, pbc))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("layout", ["far apart", "vapour", "sheet", "line", "runaway"])
def test_uneven_systems_agree_with_a_tree(layout, threads):
    from scipy.spatial import KDTree

    rng = np.random.default_rng(2)
    positions = rng.random((9000, 3)) * 20
    if layout == "far apart":
        positions[::2] += [1e6, -3e8, 1e6]
    elif layout == "vapour":
        positions[::9] = rng.uniform(-300, 300, (1000, 3))
    elif layout == "runaway":
        positions[:2] = [[1e9, 0, 0], [0, -1e5, 0]]
    else:
        positions[:, : 1 if layout == "sheet" else 2] = 0
    distances = np.linalg.norm(cspmwm.nearest(positions, threads=threads).vectors, axis=2)
    # Within 1e-10, neighbours tie and may take each other's place.
    np.testing.assert_allclose(distances, KDTree(positions).query(positions, 13)[0][:, 1:], 1e-10)


def test_a_very_thin_cell_needs_only_its_own_images():
    indices, vectors = cspmwm.nearest([[0, 0, 0], [5, 5, 0]], 4, cell=[10, 10, 1e-7])
    assert indices.tolist() == [[0] * 4, [1] * 4]
    np.testing.assert_allclose(np.sort(vectors[0, :, 2]), [-2e-7, -1e-7, 1e-7, 2e-7])


def test_an_extremely_skewed_cell_is_simple_cubic():
    cell = [[1, 0, 0], [100_000, 1, 0], [31_415, -27_182, 1]]
    _, vectors = cspmwm.nearest([[0.0, 0, 0]], 6, cell=cell)
    assert sorted(vectors[0].tolist()) == sorted(np.vstack([np.eye(3), -np.eye(3)]).tolist())


def test_coincident_atoms():
    positions = np.vstack([np.ones((500, 3)), [[1, 1, 3]]])
    assert cspmwm.centrosymmetry(positions).tolist() == [0] * 500 + [6 * 4**2]
