"""Closed forms, and the tie rule."""

import warnings

import numpy as np
import pytest
from ase.build import bulk

import cspmwm

# All with a nearest-neighbour distance of 1.
LATTICES = {
    "fcc": bulk("Cu", "fcc", 2**0.5, cubic=True),
    "bcc": bulk("Fe", "bcc", 2 / 3**0.5, cubic=True),
    "sc": bulk("Po", "sc", 1.0),
    "hcp": bulk("Mg", "hcp", 1.0, covera=(8 / 3) ** 0.5),
    "diamond": bulk("Si", "diamond", 4 / 3**0.5, cubic=True),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "n", "value"),
    [
        ("fcc", 12, 0),
        ("bcc", 8, 0),
        ("bcc", 14, 0),
        ("sc", 6, 0),
        ("hcp", 12, 1),
        ("diamond", 4, 8 / 3),
    ],
)
def test_known_values(name, n, value, isa):
    assert cspmwm.centrosymmetry(LATTICES[name], n) == pytest.approx(value, abs=1e-12)


def test_a_stacking_fault_is_two_planes_of_hcp():
    stacking = np.array([0, 1, 2, 0, 1, 2, 1, 2, 0, 1, 2])
    cell = np.array([[1, 0, 0], [0.5, 0.75**0.5, 0], [0, 0, 11 * (2 / 3) ** 0.5]])
    fractions = np.column_stack([stacking / 3, stacking / 3, np.arange(11) / 11])
    values = cspmwm.centrosymmetry(fractions @ cell, cell=cell)
    assert values == pytest.approx([0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0], abs=1e-12)


def test_normalize_spans_zero_to_one():
    assert cspmwm.centrosymmetry(LATTICES["hcp"], normalize=True) == pytest.approx(1 / 24)
    assert cspmwm.centrosymmetry([[0, 0, 0], [1, 0, 0], [1, 0, 0]], 2, normalize=True)[0] == 1


def test_a_split_shell_warns():
    with pytest.warns(cspmwm.SplitShellWarning, match="n=12 splits a shell"):
        assert cspmwm.centrosymmetry(LATTICES["bcc"], 12) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("name", LATTICES)
@pytest.mark.parametrize("with_vacancy", [False, True])
def test_equivalent_atoms_get_equal_values_at_every_n(name, with_vacancy):
    atoms = LATTICES[name] * 4
    alike = np.arange(len(atoms))
    if with_vacancy:
        distances = atoms.get_distances(0, alike[1:], mic=True)
        alike = np.flatnonzero(distances < 1.01)
        if name == "hcp":  # its first shell is two sets of six; take the one in the plane
            alike = alike[abs(atoms.positions[alike + 1, 2]) < 0.01]
        del atoms[0]
    rng = np.random.default_rng(0)
    turn, order = np.linalg.qr(rng.normal(size=(3, 3)))[0], rng.permutation(len(atoms))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cspmwm.SplitShellWarning)
        for n in range(2, 33, 2):
            values = cspmwm.centrosymmetry(atoms, n)
            turned = cspmwm.centrosymmetry(atoms.positions[order] @ turn, n, cell=atoms.cell @ turn)
            assert np.ptp(values[alike]) < 1e-11, n
            assert turned == pytest.approx(values[order], abs=1e-11), n
