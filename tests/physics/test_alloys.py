"""Gas in metals, and the point defects of compounds, against what was built and against
Wigner-Seitz analysis with types. `make validate` sweeps more of the same."""

from dataclasses import replace

import numpy as np
import pytest
from ase.build import bulk
from ase.geometry import find_mic
from scipy.spatial.transform import Rotation

import alloys
import compounds
import crystals
import cspmwm
import dislocations
import grains
from alloys import ORDERS, Tally, deformed, settled
from grains import analyse


def with_order(sample):
    return analyse(sample, types=sample.types, ordered=True)


@pytest.mark.parametrize(
    ("helium", "vacancies", "warmth"),
    [(1, 1, 0), (9, 1, 0), (3, 2, 0), (9, 15, 0), (6, 1, 0.5), (9, 4, 0.5)],
)
def test_helium_in_tungsten(lmp, helium, vacancies, warmth):
    sample = deformed(settled(lmp, alloys.helium_cluster(helium, vacancies, warmth)[0], warmth), 1)
    found = analyse(sample, solutes=sample.types == 2)
    [row] = found.clusters[found.clusters["trapped"] + found.clusters["vacancies"] > 0]
    assert (row["trapped"], row["vacancies"]) == (helium, vacancies)
    assert len(found.interstitials) == found.uncounted.sum() == 0
    assert (found.trapped == (sample.types == 2)).all()


@pytest.mark.parametrize(("fraction", "trapped"), [(0.01, 0), (0.05, 3), (0.5, 6)])
def test_hydrogen_in_nickel(lmp, fraction, trapped):
    sample = deformed(settled(lmp, alloys.hydrogen_in_nickel(fraction, trapped)[0]), 2)
    found = analyse(sample, solutes=sample.types == 2)
    assert (len(found.vacancies), len(found.interstitials), found.uncounted.sum()) == (1, 0, 0)
    assert np.flatnonzero(found.trapped[sample.types == 2]).tolist() == list(range(trapped))


@pytest.mark.parametrize("name", ["polycrystal", "line"])
def test_the_results_are_those_of_the_host_alone(name):
    copper, rng = crystals.MATERIALS["Cu"], np.random.default_rng(1)
    host = (
        grains.polycrystal(copper, 44)
        if name == "polycrystal"
        else dislocations.straight("bcc edge")
    ).sample
    host = host.with_atoms(rng.normal(np.delete(host.positions, [50, 900, 2000], axis=0), 0.03))
    both = alloys.with_added(host, rng.random((2000, 3)) @ host.cell, 2)
    alone, found = analyse(host), analyse(both, solutes=both.types == 2)
    for field in ("kind", "cluster", "grain", "uncounted", "phase", "csp", "length"):
        np.testing.assert_allclose(getattr(found, field)[:-2000], getattr(alone, field), atol=1e-9)
    for field in ("vacancies", "interstitials", "density"):
        np.testing.assert_allclose(getattr(found, field), getattr(alone, field), atol=1e-9)
    np.testing.assert_allclose(found.grains.tolist(), alone.grains.tolist(), atol=1e-9)
    assert [n.length for n in found.lines] == pytest.approx([n.length for n in alone.lines])
    assert np.isnan(found.csp[-2000:]).all()
    assert not found.kind[-2000:].any()


@pytest.mark.parametrize("warmth", [0, 0.5])
@pytest.mark.parametrize("name", ORDERS)
def test_the_point_defects_of_each_order(lmp, name, warmth):
    sites = alloys.ordered(name, warmth=warmth)
    sample = settled(lmp, alloys.damaged(sites, 1), warmth)
    expected, antisites = alloys.wigner_seitz(sites, sample)
    assert expected.totals.min() > 0
    found = with_order(deformed(sample, 3))
    assert Tally.of(found) == expected
    assert (found.antisite == antisites).all()
    assert found.uncounted.sum() == found.unordered == 0


@pytest.mark.parametrize("name", ORDERS)
def test_a_void_has_the_types_of_its_sites(name):
    sites = alloys.ordered(name, 1.5)
    inside = (
        np.linalg.norm(sites.positions - sites.cell.diagonal() / 2, axis=1) < 2.6 * sites.material.d
    )
    found = with_order(alloys.only(sites, ~inside))
    assert (
        found.vacancy_types.tolist()
        == sites.types[alloys.tree_of(sites).query(found.vacancies)[1]].tolist()
    )
    assert (len(found.vacancies), found.antisites, found.unordered) == (inside.sum(), 0, 0)


# On the planes (001), (111) and (120) of the cube.
@pytest.mark.parametrize(
    ("scale", "plane"), [((1, 1, 2), (0, 0, 1)), (2, (1, 1, 1)), ((3.4, 1.7, 1), (1, 1, 0))]
)
@pytest.mark.parametrize("name", ORDERS)
def test_an_antiphase_boundary_is_no_sheet_of_antisites(name, scale, plane):
    sites = alloys.ordered(name, scale)
    phase = sites.positions / sites.cell.diagonal() @ plane % 1
    sample = alloys.with_antiphase(sites, phase < 0.5)
    assert (sample.types != sites.types).mean() > 0.2
    middles = [np.abs(phase - middle).argmin() for middle in (0.25, 0.75)]
    sample.types[middles] = 3 - sample.types[middles]
    assert np.flatnonzero(with_order(sample).antisite).tolist() == sorted(middles)


@pytest.mark.parametrize("name", ORDERS)
def test_many_antisites_and_no_order_at_all(name):
    sites, rng = alloys.ordered(name, 1.4), np.random.default_rng(1)
    swapped = rng.random(len(sites.types)) < 0.08
    found = with_order(replace(sites, types=np.where(swapped, 3 - sites.types, sites.types)))
    assert (found.antisite == swapped).all()
    for types in (
        rng.permutation(sites.types),
        1 + (sites.positions[:, 0] < 15),
        0 * sites.types + 1,
    ):
        with pytest.warns(cspmwm.OrderWarning, match="no order"):
            found = with_order(replace(sites, types=types))
        assert np.isnan(found.antisites)
        assert (found.antisite.sum(), found.unordered) == (0, len(types))


def test_a_solid_solution_beside_a_precipitate_has_no_antisites():
    sites = alloys.ordered("L1_2", (1, 1, 4))
    height = sites.positions[:, 2] / sites.material.a
    solution = 1 + (np.random.default_rng(1).random(len(height)) < 0.1)
    found = with_order(replace(sites, types=np.where(height < 12, sites.types, solution)))
    assert not found.antisite[np.abs(height - 20) < 7].any()
    assert 14 / 28 < found.unordered / len(height) <= 16 / 28


@pytest.mark.parametrize(("name", "electron_volts"), [("B2", 600), ("zinc blende", 600)])
def test_a_cascade(lmp, name, electron_volts):
    sites, frames = alloys.cascade(lmp, name, electron_volts, 1.5, 300, 300)
    expected = alloys.wigner_seitz(sites, frames[-1])[0].totals
    assert expected.sum() > 8
    assert Tally.of(with_order(frames[-1])).totals == pytest.approx(expected, rel=0.05)


EIGHTHS = [(0, 0, 0), (0.5, 0.5, 0.5), (0.25, 0.25, 0.25)]
SUPERLATTICES = {
    "D0_3": (compounds.structure("Al Fe Fe", EIGHTHS, 225, *[5.79] * 3, 90, 90, 90), "bcc"),
    "L2_1": (compounds.structure("Al Ti Ni", EIGHTHS, 225, *[5.87] * 3, 90, 90, 90), "bcc"),
    "B32": (compounds.structure("Na Tl", EIGHTHS[:2], 227, *[7.49] * 3, 90, 90, 90), "bcc"),
    "D0_19": (
        compounds.structure(
            "Al Ti",
            [(1 / 3, 2 / 3, 0.25), (5 / 6, 2 / 3, 0.25)],
            194,
            5.78,
            5.78,
            4.65,
            90,
            90,
            120,
        ),
        "hcp",
    ),
    "D0_22": (
        compounds.structure(
            "V Ni Ni", [(0, 0, 0), (0, 0, 0.5), (0, 0.5, 0.25)], 139, 3.54, 3.54, 7.2, 90, 90, 90
        ),
        "fcc",
    ),
    "D1_a": (
        compounds.structure("Mo Ni", [(0, 0, 0), (0.2, 0.4, 0)], 87, 5.72, 5.72, 3.56, 90, 90, 90),
        "fcc",
    ),
    "L1_1": (
        compounds.structure("Cu Pt", [(0, 0, 0), (0, 0, 0.5)], 166, 2.7, 2.7, 13.2, 90, 90, 120),
        "fcc",
    ),
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", SUPERLATTICES)
def test_any_order(name, seed):
    unit, lattice = SUPERLATTICES[name]
    damage = compounds.damaged(compounds.repeated(unit, 16), seed)
    found = cspmwm.defects(compounds.disturbed(damage.atoms, seed, noise=0.02), ordered=True)
    assert found.table("phases")["id"].tolist() == [cspmwm.Phase[lattice.upper()]]
    assert compounds.counts(found) == (damage.vacancies, damage.interstitials, damage.antisites)
    assert found.uncounted.sum() == found.unordered == 0


# ---- Wurtzite ----

# c/a and u: ideal, GaN, AlN, ZnO and InN.
WURTZITES = [
    ((8 / 3) ** 0.5, 0.375),
    (1.626, 0.377),
    (1.601, 0.382),
    (1.602, 0.3825),
    (1.612, 0.379),
]


@pytest.mark.parametrize(("c_over_a", "u"), WURTZITES)
def test_perfect_wurtzite_and_a_vacancy_of_each_type(c_over_a, u):
    atoms = bulk("GaN", "wurtzite", a=3.2, covera=c_over_a, u=u).repeat((8, 8, 5))
    assert cspmwm.centrosymmetry(atoms, "wurtzite").max() < 1e-20
    turn = Rotation.random(random_state=1)
    atoms.set_cell(turn.apply(atoms.cell.array), scale_atoms=True)
    found = cspmwm.defects(atoms, "wurtzite", ordered=True)
    assert (len(found.clusters), found.antisites, found.unordered) == (0, 0, 0)
    assert grains.degrees_between("hcp", turn, grains.orientation(found.grains[0])) < 0.01
    for atom in range(600, 604):
        found = cspmwm.defects(atoms[np.arange(len(atoms)) != atom], "wurtzite", ordered=True)
        assert found.vacancy_types.tolist() == [atoms.numbers[atom]]
        assert find_mic(found.vacancies - atoms.positions[atom], atoms.cell)[1] < 0.1


@pytest.mark.parametrize("lattice", ["diamond", "wurtzite"])
def test_vacancies_count_in_both_stackings_and_between_them(lattice):
    sample, phases = alloys.stack_of_diamond_and_wurtzite()
    sample = replace(sample, material=replace(sample.material, lattice=lattice))
    assert with_order(sample).grains["phase"].tolist() == [
        cspmwm.Phase.DIAMOND,
        cspmwm.Phase.WURTZITE,
    ]
    for atom in range(30, len(phases), 2 * 64 + 1):
        found = with_order(alloys.only(sample, np.arange(len(phases)) != atom))
        assert found.vacancy_types.tolist() == [sample.types[atom]]
        assert len(found.interstitials) == found.antisites == 0


@pytest.mark.parametrize(
    ("b", "period", "family"),
    [([1, 0, 0], [0, 0, 1], "a"), ([0, 0, 1], [0, 0, 1], "c"), ([1, 0, 1], [0, 0, 1], "c_plus_a")],
)
def test_a_threading_dislocation_in_wurtzite(b, period, family):
    material = ORDERS["wurtzite"][0]
    rod, gain = dislocations.rod_with_line(
        material, material.edges * b, material.edges * period, 10, 5
    )
    [line] = dislocations.lines_of(rod, 1)
    rise = dislocations.span(line)[2] / rod.cell[2, 2]
    assert (line.family, line.length) == (family, pytest.approx(rod.cell[2, 2], rel=0.05))
    assert line.burgers * rise == pytest.approx(-gain, abs=dislocations.B_TOLERANCE * material.a)
