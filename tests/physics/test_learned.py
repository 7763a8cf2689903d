"""Structures that are not built in: their cells, counts, grains and lines."""

import numpy as np
import pytest

import alloys
import compounds
import counting
import crystals
import cspmwm
import oxides
from alloys import Tally
from compounds import STRUCTURES, analysed, block, counts, disturbed

LENGTHS, ANGLES = ["a", "b", "c"], ["alpha", "beta", "gamma"]


@pytest.mark.parametrize("name", STRUCTURES)
def test_a_perfect_crystal_gives_its_cell_and_nothing_else(name):
    unit = STRUCTURES[name]
    for atoms in (unit, disturbed(block(name, 12), 1, strain=0, noise=0.02)):
        found = analysed(atoms)
        [phase] = found.table("phases")
        assert phase[["id", "atoms", "grains", "sites"]].tolist() == (6, len(atoms), 1, len(unit))
        assert sorted(phase[LENGTHS].tolist()) == pytest.approx(
            sorted(unit.cell.lengths()), rel=2e-3
        )
        assert phase[ANGLES].tolist() == pytest.approx(unit.cell.angles(), abs=0.2)
        assert counts(found) == ([], [], 0)
        assert found.totals["atoms"] == found.totals["uncounted"] == found.totals["lines"] == 0
    assert analysed(unit).csp.max() < 1e-3


@pytest.mark.parametrize(("seed", "lattice"), [(1, "auto"), (2, "fcc")])
@pytest.mark.parametrize("name", STRUCTURES)
def test_point_defects_are_exact_by_type(name, seed, lattice):
    assert compounds.is_counted_exactly(name, seed, lattice)


@pytest.mark.parametrize("name", STRUCTURES)
def test_a_bicrystal(name):
    assert compounds.is_two_grains(name, 1)


@pytest.mark.parametrize("name", ["rock salt", "4H", "cementite"])
def test_one_atom_in_a_hundred_is_missing(name):
    sites = block(name, 24)
    kept = np.random.default_rng(1).random(len(sites)) > 0.01
    found = analysed(disturbed(sites[kept], 3))
    assert counts(found) == (sorted(sites.numbers[~kept]), [], 0)
    assert found.totals["uncounted"] == 0


def test_the_csp_is_the_sum_of_the_squared_offsets():
    atoms = block("rock salt", 12)
    atoms.positions[0] += [0.1, 0.2, 0]
    # It is off its site, and so is nothing else in its shell.
    assert analysed(atoms).csp[0] == pytest.approx(0.05, rel=0.02)
    del atoms[0]
    d = compounds.spacing(STRUCTURES["rock salt"])
    assert np.sort(analysed(atoms).csp)[-19:] == pytest.approx([0] + [d**2] * 18, abs=0.01)


def test_without_types_rock_salt_is_simple_cubic():
    atoms = block("rock salt", 12)[1:]
    found = cspmwm.defects(atoms.positions, cell=atoms.cell)
    assert found.table("phases")[["sites", "a"]].tolist() == [(1, pytest.approx(2.105))]
    assert (found.vacancy_types.tolist(), np.isnan(found.antisites)) == ([0], True)
    assert (cspmwm.phases(atoms) == 6).sum() == len(atoms) - 18


# The element that is replaced, and those that take its sites, with their shares.
MIXED = {
    "doped fluorite": ("fluorite", 92, {92: 0.84, 39: 0.16}),
    "dilute": ("perovskite", 22, {22: 0.99, 41: 0.01}),
    "half and half": ("perovskite", 38, {38: 0.5, 56: 0.5}),
    "five cations": ("rock salt", 12, dict.fromkeys([12, 27, 28, 29, 30], 0.2)),
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", MIXED)
def test_mixed_sites(name, seed):
    structure, element, shares = MIXED[name]
    sites, rng = block(structure, 16), np.random.default_rng(seed)
    mixed = sites.numbers == element
    sites.numbers[mixed] = rng.choice(list(shares), mixed.sum(), p=list(shares.values()))
    oxygen = compounds.far_apart(sites, 9, 10, rng, sites.numbers == 8)
    sites.numbers[oxygen[-1]] = element
    del sites[oxygen[:-1]]
    found = analysed(disturbed(sites, seed))
    assert found.table("phases")["sites"].tolist() == [len(STRUCTURES[structure])]
    assert counts(found) == ([8] * 8, [], 1)
    assert (found.totals["uncounted"], len(found.grains)) == (0, 1)


@pytest.mark.parametrize("name", ["corundum", "6H"])
def test_the_order_of_the_atoms_changes_nothing(name):
    atoms = disturbed(compounds.damaged(block(name, 16), 1).atoms, 1)
    order = np.random.default_rng(1).permutation(len(atoms))
    found, shuffled = analysed(atoms), analysed(atoms[order], threads=2)
    assert found.totals == shuffled.totals
    assert found.table("phases").tolist() == shuffled.table("phases").tolist()
    for column in ("csp", "kind", "phase", "antisite"):
        assert (found.per_atom(column)[order] == shuffled.per_atom(column)).all()


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", oxides.LINES)
def test_a_straight_line(name, seed):
    assert abs(oxides.error_of_line(name, seed)) < 0.05


@pytest.mark.parametrize("share", [0.3, 0.5])
@pytest.mark.parametrize("element", ["Cu", "Si"])
def test_faults_at_random_are_no_polytype(element, share):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        steps = np.cumprod(np.where(rng.random(40) < share, -1, 1))
        sample = crystals.stacking(
            crystals.MATERIALS[element], "".join("ABC"[k % 3] for k in np.cumsum(steps)), 10
        )
        found = cspmwm.defects(
            rng.normal(sample.positions, 0.04), cell=sample.cell, pbc=[True, True, False]
        )
        assert found.totals["learned"] == 0


@pytest.mark.parametrize(("width", "seed"), [(20, 1), (20, 2), (20, 3), (40, 1)])
@pytest.mark.parametrize("name", ["rock salt", "omega", "fluorite", "corundum"])
def test_a_nucleus_is_found_in_a_melt_of_any_size(name, width, seed):
    sample, depth = oxides.nucleus(name, width, seed)
    found = oxides.analysed(sample)
    assert found.grains["phase"].tolist() == [6]
    assert (found.phase[depth > 2] == 6).all()
    assert not found.phase[depth < -1].any()
    assert len(found.table("points")) == 0


def test_a_small_box_of_melt_is_no_crystal(lmp):
    [melt] = oxides.snapshots(lmp, oxides.oxide(lmp, "quartz", 3), [7000], 1000)
    assert len(melt.types) <= 80
    assert oxides.analysed(melt).totals["learned"] == 0


@pytest.mark.parametrize(
    ("name", "kelvins"), [("corundum", [2000, 7000]), ("quartz", [1200, 1700, 7000, 1000])]
)
def test_a_hot_oxide_its_melt_and_its_glass(lmp, name, kelvins):
    molten = kelvins.index(7000)
    for stage, sample in enumerate(oxides.snapshots(lmp, oxides.oxide(lmp, name, 9), kelvins)):
        found = oxides.analysed(sample)
        assert len(found.table("points")) == 0
        assert found.table("phases")["sites"].tolist() == [len(STRUCTURES[name])] * (stage < molten)
        assert found.totals["uncounted"] == len(sample.types) * (stage >= molten)


@pytest.mark.parametrize("noise", [0.08, 0.1, 0.12, 0.15])
@pytest.mark.filterwarnings("ignore::cspmwm.LatticeWarning")
def test_a_crystal_that_fits_poorly_is_never_miscounted(noise):
    for seed in (1, 2):
        found = analysed(disturbed(block("quartz", 12)[1:], seed, 0, noise))
        assert found.totals["uncounted"] > 0 or (
            len(found.vacancies),
            len(found.interstitials),
        ) == (1, 0)


@pytest.mark.parametrize("scatter", [0.2, 0.3, 0.5])
def test_a_cell_that_is_too_large_gets_one_warning_and_no_numbers(scatter):
    edges = np.array([3, 6, 5])
    unit = np.random.default_rng(1).normal(np.indices(edges).reshape(3, -1).T, scatter)
    x = 3 * (np.indices((3, 3, 3)).reshape(3, -1).T[:, None] * edges + unit).reshape(-1, 3)
    with pytest.warns(cspmwm.LatticeWarning, match="could not be learned"):
        found = cspmwm.defects(x, cell=9 * edges)
    assert (found.totals["uncounted"], len(found.table("points")), len(found.grains)) == (
        len(x),
        0,
        0,
    )


@pytest.mark.parametrize("name", ["fluorite", "rock salt"])
@pytest.mark.sweep(quick=[0])
def test_a_cascade(lmp, name):
    sites = oxides.oxide(lmp, name, 16)
    frames = counting.cascades(lmp, sites, 1200, 1, 900, 75)[2:]
    expected = [alloys.wigner_seitz(sites, frame)[0] for frame in frames]
    found = [Tally.of(oxides.analysed(frame)) for frame in frames]
    assert max(tally.totals[0] for tally in expected) > 20
    for ours, theirs in zip(found, expected, strict=True):
        assert ours.totals[:2] == pytest.approx(theirs.totals[:2], rel=0.15)
    assert found[-1] == expected[-1]
