"""Away from the interfaces, each phase gives what it gives alone."""

import numpy as np
import pytest

import compounds
import crystals
import cspmwm
import mixtures
from compounds import analysed
from crystals import MATERIALS
from cspmwm import Kind, Phase
from mixtures import PAIRS, SIDE, UNITS


def points_in(half, found):
    table = found.table("points")
    x = np.column_stack([table[axis] for axis in "xyz"])
    inside = half.holds(x)
    order = np.argsort(x[inside] @ [1, 0.6, 0.3])
    return table[["sign", "type"]][inside][order].tolist(), x[inside][order]


def lines_in(half, found):
    return [line for line in found.lines if half.holds(line.points).any()]


def check_half(half, found, first):
    alone, own = analysed(half.atoms), slice(first, first + len(half.atoms))
    inside = half.holds(half.atoms.positions)
    (kinds, places), (expected_kinds, expected) = points_in(half, found), points_in(half, alone)
    assert sorted(sign for sign, _ in kinds) == [-1, -1, -1, 1]
    assert kinds == expected_kinds
    assert places == pytest.approx(expected, abs=0.05)
    # A learned cell carries the noise of the atoms that it was learned from.
    tolerance = 0.02 * compounds.spacing(UNITS[half.name]) ** 2 if alone.totals["learned"] else 1e-9
    far = inside & (alone.kind != Kind.DISLOCATION) & (alone.phase > 0)
    assert found.csp[own][far] == pytest.approx(alone.csp[far], abs=tolerance)
    assert ((found.kind[own] > 0) != (alone.kind > 0))[far].mean() < 1e-3
    assert len(set(found.grain[own][inside])) == 1
    lines = lines_in(half, found)
    b = sum(line.burgers * np.sign(line.points[-1, 0] - line.points[0, 0]) for line in lines)
    assert np.linalg.norm(b) == pytest.approx(
        np.linalg.norm(mixtures.shortest_period(UNITS[half.name])), rel=0.01
    )
    assert [line.length for line in lines] == pytest.approx([SIDE] * len(lines), rel=0.1)


@pytest.mark.parametrize(("first", "second"), PAIRS)
def test_two_phases(first, second):
    halves = mixtures.pair(first, second)
    atoms = halves[0].atoms + halves[1].atoms
    found = analysed(atoms)
    check_half(halves[0], found, 0)
    check_half(halves[1], found, len(halves[0].atoms))
    assert len(found.grains) == 2
    spacings = sorted(compounds.spacing(UNITS[name]) for name in (first, second))
    assert found.grains["atoms"].sum() > 0.9 * len(atoms)
    # The interface is no point defect and no fault.
    assert (len(found.vacancies), len(found.interstitials)) == (6, 2)
    assert not np.isin(found.kind, [Kind.STACKING_FAULT, Kind.TWIN])[
        abs(atoms.positions[:, 2] - SIDE / 2) < 8
    ].any()
    if first == "Cu":
        assert sorted(found.grains["spacing"]) == pytest.approx(spacings, rel=2e-3)


@pytest.mark.parametrize("lattice", ["fcc", "bcc", "hcp", "diamond", "wurtzite"])
def test_the_lattice_that_is_named_changes_only_the_csp_of_disordered_atoms(lattice):
    atoms = mixtures.precipitate("ferrite", "Cu", 14)[0]
    del atoms[[100, 5000]]
    found, expected = analysed(atoms, lattice), analysed(atoms)
    assert found.table("points")["sign"].tolist() == [-1, -1]
    assert found.vacancies == pytest.approx(expected.vacancies)
    assert (found.phase == expected.phase).all()
    assert (found.grain == expected.grain).all()
    ordered = (found.phase > 0) | (found.grain > 0)
    assert found.csp[ordered] == pytest.approx(expected.csp[ordered], abs=1e-12)
    own = cspmwm.centrosymmetry(atoms, 14 if lattice == "bcc" else lattice)
    assert found.csp[~ordered] == pytest.approx(own[~ordered])


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    ("host", "name", "radius", "phase"),
    [
        ("ferrite", "Cu", 10, Phase.FCC),
        ("Al", "Si", 14, Phase.DIAMOND),
        ("ferrite", "cementite", 15, 6),
        ("Cu", "MgO", 14, 6),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_precipitate_is_a_grain_and_no_point_defect(host, name, radius, phase, seed):
    atoms, inside = mixtures.precipitate(host, name, radius, seed)
    middle = np.linalg.norm(atoms.positions - atoms.cell.array.sum(axis=0) / 2, axis=1).argmin()
    kept = np.arange(len(atoms)) != middle
    found = analysed(atoms[kept])
    assert found.grains["phase"][1:].tolist() == [phase]
    assert (len(found.vacancies), len(found.interstitials)) == (1, 0)
    assert found.vacancies[0] == pytest.approx(atoms.positions[middle], abs=0.3)
    assert not found.phase[~inside[kept]].tolist().count(phase)
    assert found.totals["fault_atoms"] == found.totals["length_in_grains"] == 0


def test_the_table_of_phases():
    halves = mixtures.pair("alpha Zr", "beta Zr")
    table = analysed(halves[0].atoms + halves[1].atoms).table("phases")
    assert table[["id", "grains", "sites"]].tolist() == [(Phase.HCP, 1, 2), (Phase.BCC, 1, 2)]
    cells = [[3.23, 3.23, 3.23 * 1.593, 90, 90, 120], [3.57, 3.57, 3.57, 90, 90, 90]]
    assert np.array(table[["a", "b", "c", "alpha", "beta", "gamma"]].tolist()) == pytest.approx(
        np.array(cells), rel=2e-3
    )


def test_density_is_over_the_crystal_alone():
    atoms = mixtures.cube("ferrite", 1, [0, 0, 0]).atoms
    melt = atoms.copy()
    melt.positions = np.random.default_rng(1).uniform(-SIDE / 2, SIDE / 2, (len(atoms), 3))
    melt.translate([0, 0, SIDE + 2])
    assert analysed(atoms + melt).density == pytest.approx(1 / SIDE**2, rel=0.1)


@pytest.mark.parametrize(("layers", "is_phase"), [(2, False), (4, False), (6, True), (12, True)])
@pytest.mark.parametrize("lattice", ["fcc", "hcp"])
def test_a_few_layers_of_the_other_stacking_are_faults_and_a_slab_is_a_phase(
    layers, is_phase, lattice
):
    sample = crystals.stacking(MATERIALS["Cu"], "ABC" * 6 + "AB" * (layers // 2) + "ABC" * 2)
    found = cspmwm.defects(sample.positions, lattice, cell=sample.cell)
    assert found.totals["hcp"] == 36 * layers
    assert found.totals["fault_atoms"] == 36 * layers * (not is_phase)
    assert found.table("phases")["id"].tolist() == [Phase.FCC, Phase.HCP][: 1 + is_phase]
    assert found.totals["uncounted"] == len(found.table("points")) == 0
