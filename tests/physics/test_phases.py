"""Each atom's phase, and what is said of atoms that have none."""

import warnings

import numpy as np
import pytest
from ase import Atoms

import alloys
import counting
import crystals
import cspmwm
from crystals import MATERIALS, ONE_OF_EACH
from cspmwm import Phase

LATTICES = ["fcc", "bcc", "hcp", "diamond", "wurtzite"]


def phases(sample):
    return cspmwm.phases(sample.positions, cell=sample.cell, pbc=sample.pbc)


@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_a_hot_crystal_and_its_melt(lmp, element):
    solid, melt = map(phases, alloys.hot_and_molten(lmp, element))
    assert (solid == Phase[MATERIALS[element].lattice.upper()]).mean() >= 0.99
    assert (melt == Phase.DISORDERED).mean() >= 0.99


@pytest.mark.parametrize("name", alloys.MELTING)
@pytest.mark.sweep(quick=[0, 1, 2, 3, 4])
def test_one_frame_at_the_melting_point(lmp, name):
    solid, melt = map(phases, alloys.at_the_melting_point(lmp, name))
    assert (solid == Phase[alloys.MELTING[name].lattice.upper()]).mean() >= 0.98
    assert (melt == Phase.DISORDERED).mean() >= 0.99


def test_each_layer_of_a_stack_has_its_phase():
    sample, expected = alloys.stack_of_diamond_and_wurtzite()
    shaken = np.random.default_rng(1).normal(sample.positions, 0.04)
    assert (phases(alloys.deformed(sample.with_atoms(shaken), 1)) == expected).all()
    metal = phases(crystals.stacking(MATERIALS["Cu"], "ABCABABC")).reshape(8, -1)
    assert metal.min(axis=1).tolist() == metal.max(axis=1).tolist() == [1, 1, 1, 1, 2, 2, 1, 1]


@pytest.mark.parametrize("lattice", LATTICES)
def test_the_phase_does_not_depend_on_the_lattice_that_is_named(lattice):
    for material in [*map(MATERIALS.get, ONE_OF_EACH), alloys.ORDERS["wurtzite"][0]]:
        sample = alloys.deformed(crystals.perfect(material, 3), 1)
        found = cspmwm.defects(sample.positions, lattice, cell=sample.cell)
        assert (found.phase == Phase[material.lattice.upper()]).all()


def test_few_atoms_have_no_phase():
    for count in range(14):
        assert cspmwm.phases(np.random.default_rng(1).random((count, 3))).tolist() == [0] * count


def advice(atoms, lattice, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = cspmwm.defects(atoms, lattice, **options)
    return found, [(warning.category, str(warning.message)) for warning in caught]


@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_a_known_crystal_that_is_hot_and_full_of_holes_is_not_called_unknown(element):
    sample = counting.with_vacancies(counting.crystal(element), 0.05)
    for noise in (0, 0.03, 0.045, 0.06, 0.08, 0.12):
        shaken = np.random.default_rng(1).normal(sample.positions, noise * sample.material.d)
        assert advice(shaken, sample.material.lattice, cell=sample.cell)[1] == []


def as_atoms(sample, numbers):
    return Atoms(
        numbers=np.take(numbers, sample.types - 1),
        positions=sample.positions,
        cell=sample.cell,
        pbc=True,
    )


@pytest.mark.parametrize("fraction", [0.001, 0.02, 0.2, 0.5])
def test_one_warning_names_the_keyword_for_gas(fraction):
    sample = alloys.hydrogen_in_nickel(fraction, 0)[0]
    atoms = as_atoms(sample, [28, 1])
    assert advice(atoms, "fcc")[1] == []
    for unnamed, how in [(atoms, "none"), (as_atoms(sample, [74, 6]), "auto")]:
        [(_, message)] = advice(unnamed, "fcc", solutes=how)[1]
        assert "`solutes`" in message
    assert advice(atoms, "fcc", solutes=sample.types == 2)[1] == []


def test_gas_on_most_of_its_places_makes_a_compound():
    sample, sites = alloys.hydrogen_in_nickel(0.9, 0)
    found, warned = advice(as_atoms(sample, [28, 1]), "fcc", solutes="none")
    assert (warned, found.table("phases")["sites"].tolist()) == ([], [8])
    empty = len(sites.positions) - (sample.types == 2).sum()
    assert sorted(found.vacancy_types) == [1] * empty + [28]


def test_light_atoms_on_their_sites_and_fluids_get_no_warning():
    sample = alloys.damaged(alloys.ordered("wurtzite"), 1)
    assert advice(as_atoms(sample, [49, 7]), "wurtzite")[1] == []
    fluid = sample.with_atoms(np.random.default_rng(1).normal(sample.positions, 1))
    assert advice(as_atoms(fluid, [49, 7]), "wurtzite")[1] == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ordered": True}, "needs the atoms' types"),
        ({"types": [1, 2]}, "types must be a whole number for each of the 4 atoms"),
        ({"types": ["Ni"] * 4}, "types must be a whole number"),
        ({"types": [1, 1, 1, 1.5]}, "whole numbers"),
        ({"types": [0, 1, 1, 1]}, "from 1 to 65535"),
        ({"types": [2**32 + 1, 1, 1, 1]}, "from 1 to 65535"),
        ({"solutes": [0, 1, 2, 3]}, "solutes must be True or False for each"),
    ],
)
def test_bad_species(options, message):
    sample = crystals.perfect(MATERIALS["Cu"], 1)
    with pytest.raises(ValueError, match=message):
        cspmwm.defects(sample.positions, **{"lattice": "fcc", "cell": sample.cell} | options)
