"""In a crystal, shells are read off the lattice. These systems are made to mislead that."""

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import cspmwm
import truth
from crystals import MATERIALS, perfect

pytestmark = pytest.mark.filterwarnings("ignore::cspmwm.SplitShellWarning")

BASES = {
    "fcc": np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) / 2**0.5,
    "bcc": np.array([[-1, 1, 1], [1, -1, 1], [1, 1, -1]]) / 3**0.5,
    "sc": np.eye(3),
}
SHELLS = [("fcc", 12), ("fcc", 18), ("bcc", 8), ("bcc", 14), ("sc", 6)]


def crystal(lattice, rng, noise, strain=0.02, side=15):
    """A cube of it with neighbours 1 apart, turned and strained at random."""
    turn = Rotation.random(random_state=rng).as_matrix() @ (
        np.eye(3) + rng.uniform(-strain, strain, (3, 3))
    )
    sites = (np.indices((41,) * 3).reshape(3, -1).T - 20) @ BASES[lattice] @ turn
    return rng.normal(sites[np.abs(sites).max(axis=1) < side / 2], noise)


def spoiled(positions, rng, count=6):
    """With empty sites, twins on one site, extra atoms, and atoms far on the way to a neighbour."""
    positions = positions.copy()
    gone, doubled, moved = rng.choice(len(positions), (3, count), replace=False)
    positions[moved] += rng.normal(0, 0.18, (count, 3))
    twins = rng.normal(positions[doubled], 0.02)
    return np.vstack([np.delete(positions, gone, 0), twins, rng.uniform(-6, 6, (count, 3))])


def expected(positions, n, cutoff=np.inf, boxsize=None):
    distances, indices = KDTree(positions, boxsize=boxsize).query(positions, n + 1)
    vectors = positions[indices[:, 1:]] - positions[:, None]
    if boxsize:
        vectors -= boxsize * np.round(vectors / boxsize)
    values = np.where(distances[:, -1] < cutoff, cspmwm.match(vectors), np.nan)
    return values, (vectors**2).sum(axis=(1, 2))


@pytest.mark.parametrize("noise", [1e-4, 0.02, 0.045, 0.07])
@pytest.mark.parametrize(("lattice", "n"), SHELLS)
def test_values_are_exact_beside_atoms_that_keep_to_no_site(isa, lattice, n, noise):
    rng = np.random.default_rng([n, int(1e4 * noise)])
    positions = spoiled(crystal(lattice, rng, noise), rng)
    truth.assert_csp(cspmwm.centrosymmetry(positions, n), *expected(positions, n))


@pytest.mark.parametrize("cutoff", [1.03, 1.08, 1.2])
def test_a_cutoff_within_the_shell_leaves_atoms_short(cutoff):
    positions = crystal("fcc", np.random.default_rng(1), 0.03)
    values = cspmwm.centrosymmetry(positions, 12, cutoff=cutoff)
    truth.assert_csp(values, *expected(positions, 12, cutoff))


def test_opposite_pairs_are_not_taken_where_another_matching_is_cheaper():
    """Squeezed this far, a shell has pairs that are hardly dearer than the opposite ones."""
    rng = np.random.default_rng(2)
    sites = np.indices((22, 12, 12)).reshape(3, -1).T * [0.62, 1, 1]
    positions = rng.normal(sites, 0.012)
    positions[::37, 0] += 0.2
    truth.assert_csp(cspmwm.centrosymmetry(positions, 6), *expected(positions, 6))


@pytest.mark.parametrize("cells", [4, 7, 12])
def test_a_patch_may_hold_several_images_of_an_atom(cells):
    sample = perfect(MATERIALS["Cu"], cells)
    side = sample.cell[0, 0]
    positions = np.random.default_rng(cells).normal(sample.positions, 0.08) % side
    values = cspmwm.centrosymmetry(positions, 12, cell=sample.cell)
    truth.assert_csp(values, *expected(positions, 12, boxsize=side))


@pytest.mark.parametrize(("lattice", "n"), SHELLS)
def test_instruction_sets_threads_and_the_shortcut_change_no_bit(isa, lattice, n, monkeypatch):
    rng = np.random.default_rng(n)
    positions = spoiled(crystal(lattice, rng, 0.025, side=20), rng)
    values = cspmwm.centrosymmetry(positions, n, threads=2)
    monkeypatch.setenv("CSPMWM_ISA", "portable")
    solver = "sweep" if n <= 14 else "astar/dual"
    assert (cspmwm.centrosymmetry(positions, n, threads=1, solver=solver) == values).all()


@pytest.mark.parametrize("noise", [0, 0.02, 0.04, 0.055])
@pytest.mark.parametrize("lattice", ["fcc", "bcc"])
@pytest.mark.parametrize("seed", range(3))
def test_defects_are_the_same_without_patches(lattice, noise, seed):
    """One far atom leaves the search with a sparse grid, which has none."""
    rng = np.random.default_rng(seed)
    positions = crystal(lattice, rng, noise, side=20)
    positions = np.delete(positions, rng.choice(len(positions), 8, replace=False), 0)
    near = cspmwm.defects(positions, lattice, link=1.2)
    far = cspmwm.defects(np.vstack([positions, [3e3, 4e3, 5e3]]), lattice, link=1.2)
    for name in ("kind", "grain", "uncounted"):
        np.testing.assert_array_equal(getattr(near, name), getattr(far, name)[:-1])
    np.testing.assert_allclose(near.vacancies, far.vacancies, atol=1e-9)
    # The orientation is a sum of whole numbers, so a single atom's fit would show.
    assert len(near.grains) == 1
    for name in ("qw", "qx", "qy", "qz"):
        assert near.grains[name] == far.grains[name]


@pytest.mark.parametrize("noise", [0, 0.02, 0.04])
@pytest.mark.parametrize("element", ["Cu", "Fe", "Mg"])
def test_vacancies_are_found_at_any_distance_from_each_other(isa, element, noise):
    """An atom beside a lone one is seated from its neighbours, and the others by a ball."""
    material = MATERIALS[element]
    sample = perfect(material, 11)
    rng = np.random.default_rng(3)
    empty = rng.random(len(sample.positions)) < 0.01
    positions = rng.normal(sample.positions[~empty], noise * material.d)
    found = cspmwm.defects(positions, material.lattice, cell=sample.cell)
    assert len(found.vacancies) == empty.sum()
    assert not len(found.interstitials)
    assert not found.uncounted.any()
    edges = sample.cell.diagonal()
    errors, _ = KDTree(found.vacancies % edges, boxsize=edges).query(sample.positions[empty])
    assert errors.max() < (1e-5 + 3 * noise) * material.d


@pytest.mark.parametrize("element", ["Cu", "Fe", "Mg"])
def test_a_neighbour_that_strays_in_the_heat_leaves_no_gap(element):
    material = MATERIALS[element]
    sample = perfect(material, 12)
    positions = np.random.default_rng(0).normal(sample.positions, 0.07 * material.d)
    found = cspmwm.defects(positions, material.lattice, cell=sample.cell)
    assert not len(found.vacancies)
    assert not found.uncounted.any()
