"""hcp, diamond and cspmwm.defects, on crystals that need no simulation."""

from dataclasses import replace

import ase
import numpy as np
import pytest

import crystals
import cspmwm
import dislocations
import grains
import truth
from crystals import MATERIALS, ONE_OF_EACH, perfect, polycrystal, without_nearest
from cspmwm import Kind


def defects(sample, **how):
    return cspmwm.defects(
        sample.positions, sample.material.lattice, cell=sample.cell, pbc=sample.pbc, **how
    )


@pytest.mark.parametrize("c_over_a", [1.57, (8 / 3) ** 0.5, 1.86])
def test_hcp_is_zero_for_any_c_over_a(c_over_a, isa):
    sample = perfect(replace(MATERIALS["Mg"], c_over_a=c_over_a), 3)
    assert cspmwm.centrosymmetry(sample.positions, "hcp", cell=sample.cell).max() < 1e-24


def test_an_fcc_layer_in_hcp_measures_a_squared():
    sample = perfect(MATERIALS["Cu"], 3)
    values = cspmwm.centrosymmetry(sample.positions, "hcp", cell=sample.cell)
    assert values == pytest.approx(sample.material.d**2)


def test_diamond_is_the_csp_of_neighbours_5_to_16(isa):
    sample = perfect(MATERIALS["Si"], 2)
    positions = sample.positions + np.random.default_rng(1).normal(0, 0.15, sample.positions.shape)
    shells = truth.neighbors_within(positions, 5.5, sample.cell, sample.pbc)
    expected = [truth.blossom(vectors[4:16]) for _, vectors in shells]
    assert cspmwm.centrosymmetry(positions, "diamond", cell=sample.cell) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_point_defects_in_any_orientation_and_unit(element, seed):
    rng = np.random.default_rng(seed)
    sites = perfect(MATERIALS[element], 7)
    sample = crystals.displaced(sites, 4, seed)
    empty, extra = crystals.wigner_seitz(sites, sample.positions)
    change = np.linalg.qr(rng.normal(size=(3, 3)))[0] * 10.0 ** rng.integers(-10, 3)
    noise = rng.normal(0, 0.03, sample.positions.shape)
    found = defects(
        replace(sample, positions=(sample.positions + noise) @ change, cell=sample.cell @ change)
    )
    assert (len(found.vacancies), len(found.interstitials)) == (len(empty), extra)
    gaps = np.linalg.norm((found.vacancies @ np.linalg.inv(change))[:, None] - empty, axis=2)
    assert gaps.min(axis=0).max() < 0.1
    assert found.clusters["vacancies"].sum() == len(empty)
    assert not found.length.any()


def test_the_fields_describe_one_another():
    sample = without_nearest(perfect(MATERIALS["Cu"], 7), [[1, 1, 1], [12, 12, 12], [14, 14, 12]])
    found = cspmwm.defects(ase.Atoms(positions=sample.positions, cell=sample.cell, pbc=True), 12)
    assert (
        found.clusters["size"].tolist()
        == np.bincount(found.cluster[found.cluster >= 0]).tolist()
        == [12, 22]
    )
    assert found.clusters["vacancies"].tolist() == [1, 2]
    assert (found.clusters["kind"] == Kind.VACANCY).all()
    assert (found.kind == np.where(found.cluster >= 0, Kind.VACANCY, Kind.CRYSTAL)).all()
    assert found.clusters["center"][0] == pytest.approx(found.vacancies[0])
    large = defects(sample, minsize=13)
    assert (len(large.vacancies), large.clusters["vacancies"].tolist()) == (3, [2])
    assert not defects(sample, threshold=99).kind.any()
    assert len(defects(sample, link=0.1).clusters) == 34


def test_the_order_of_the_atoms_changes_nothing():
    sample = polycrystal(MATERIALS["Cu"], 50, 5, 2)
    rng = np.random.default_rng(1)
    positions = rng.normal(sample.positions, 0.03)
    order = rng.permutation(len(positions))
    first, second = (defects(sample.with_atoms(x)) for x in (positions, positions[order] + 50))
    assert first.length.sum() > 0
    assert (first.kind[order] == second.kind).all()
    np.testing.assert_allclose(first.length[order], second.length, atol=1e-4)


def test_threads_change_nothing():
    sample = crystals.polycrystal(MATERIALS["Cu"], 50, 4, 2)
    one, two = (defects(sample, threads=threads) for threads in (1, 2))
    assert one == two


DAMAGED = {
    "Cu": lambda: grains.bicrystal(MATERIALS["Cu"], 8, "twist"),
    "Fe": lambda: grains.bicrystal(MATERIALS["Fe"], 8, "tilt"),
    "Mg": lambda: grains.bicrystal(MATERIALS["Mg"], 8, "tilt"),
    "Si": lambda: dislocations.straight("diamond screw"),
}


@pytest.mark.parametrize("element", DAMAGED)
def test_threads_and_instruction_sets_change_no_bit(element, isa, monkeypatch):
    sample, rng = DAMAGED[element]().sample, np.random.default_rng(1)
    sample = sample.with_atoms(rng.normal(rng.permutation(sample.positions)[40:], 0.06))
    found = defects(sample, threads=2)
    monkeypatch.setenv("CSPMWM_ISA", "portable")
    plain = defects(sample, threads=1)
    assert min(len(plain.vacancies), len(plain.lines), len(plain.grains)) > 0
    assert found == plain


@pytest.mark.parametrize("count", [0, 1, 5, 17, 20_000])
@pytest.mark.parametrize("cell", [None, [30, 30, 30]])
@pytest.mark.parametrize("lattice", ["fcc", "bcc", "hcp", "diamond"])
def test_random_points_get_no_count(lattice, cell, count):
    found = cspmwm.defects(30 * np.random.default_rng(count).random((count, 3)), lattice, cell=cell)
    assert found.kind.shape == (count,)
    assert len(found.vacancies) == len(found.interstitials) == found.length.sum() == 0


def test_a_wrong_lattice_or_none_gives_the_same():
    sample = perfect(MATERIALS["Fe"], 6)
    expected = cspmwm.defects(sample.positions[1:], "bcc", cell=sample.cell)
    assert len(expected.vacancies) == 1
    assert cspmwm.defects(sample.positions[1:], cell=sample.cell) == expected
    assert cspmwm.defects(sample.positions[1:], "fcc", cell=sample.cell) == expected


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"lattice": "sc"}, "must be auto, fcc, bcc, hcp, diamond or wurtzite, not 'sc'"),
        ({"lattice": 6}, "the lattice must be fcc, hcp, diamond or wurtzite, with N = 12, or bcc"),
        ({"threshold": -1}, "threshold and link must be positive"),
        ({"link": np.inf}, "threshold and link must be positive"),
        ({"step": -1}, "step must be a whole number from 0"),
        ({"lattice": 0}, "the lattice must be fcc, hcp, diamond or wurtzite, with N = 12, or bcc"),
        ({"minsize": 0}, "minsize at least 1"),
        ({"positions": [[0, 0, 0], [np.nan, 0, 0]]}, "non-finite.*atom 1"),
    ],
)
def test_bad_input(how, message):
    with pytest.raises(ValueError, match=message):
        cspmwm.defects(**{"positions": np.eye(3), "lattice": "fcc"} | how)
