"""Each atom's phase, and what is said of structures that have none that we know."""

import warnings

import numpy as np
import pytest
from ase import Atoms
from ase.build import bulk
from ase.spacegroup import crystal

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


def test_each_layer_of_a_stack_has_its_phase():
    sample, expected = alloys.stack_of_diamond_and_wurtzite()
    shaken = np.random.default_rng(1).normal(sample.positions, 0.04)
    assert (phases(alloys.deformed(sample.with_atoms(shaken), 1)) == expected).all()
    metal = phases(crystals.stacking(MATERIALS["Cu"], "ABCABABC")).reshape(8, -1)
    assert metal.min(axis=1).tolist() == metal.max(axis=1).tolist() == [1, 1, 1, 1, 2, 2, 1, 1]


@pytest.mark.filterwarnings("ignore::cspmwm.LatticeWarning")
@pytest.mark.parametrize("lattice", LATTICES)
def test_the_phase_does_not_depend_on_the_lattice_that_is_named(lattice):
    for material in [*map(MATERIALS.get, ONE_OF_EACH), alloys.ORDERS["wurtzite"][0]]:
        sample = alloys.deformed(crystals.perfect(material, 3), 1)
        found = cspmwm.defects(sample.positions, lattice, cell=sample.cell)
        assert (found.phase == Phase[material.lattice.upper()]).all()


def test_few_atoms_have_no_phase():
    for count in range(14):
        assert cspmwm.phases(np.random.default_rng(1).random((count, 3))).tolist() == [0] * count


def structure(symbols, basis, group, *cell):
    return crystal(symbols.split(), basis, spacegroup=group, cellpar=cell)


HEXAGONAL, CUBIC = (90, 90, 120), (90, 90, 90)
UNKNOWN = {
    "corundum": structure(
        "Al O", [(0, 0, 0.3523), (0.3064, 0, 0.25)], 167, 4.759, 4.759, 12.99, *HEXAGONAL
    ),
    "graphite": structure(
        "C C", [(0, 0, 0.25), (1 / 3, 2 / 3, 0.25)], 194, 2.46, 2.46, 6.7, *HEXAGONAL
    ),
    "perovskite": structure(
        "Sr Ti O", [(0, 0, 0), (0.5, 0.5, 0.5), (0.5, 0.5, 0)], 221, *[3.9] * 3, *CUBIC
    ),
    "A15": structure("Sn Nb", [(0, 0, 0), (0.25, 0, 0.5)], 223, *[5.29] * 3, *CUBIC),
    "rock salt": bulk("NaCl", "rocksalt", 5.64, cubic=True),
}


def advice(atoms, lattice, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = cspmwm.defects(atoms, lattice, **options)
    return found, [(warning.category, str(warning.message)) for warning in caught]


@pytest.mark.parametrize("name", UNKNOWN)
def test_an_unknown_structure_gets_one_warning_and_no_numbers(name):
    atoms = UNKNOWN[name].repeat(np.ceil(18 / UNKNOWN[name].cell.lengths()).astype(int))
    del atoms[7]
    for noise in (0, 0.05):
        atoms.rattle(noise)
        for lattice in LATTICES:
            found, [(category, message)] = advice(atoms, lattice, ordered=lattice != "hcp")
            assert (category, message[:24]) == (cspmwm.LatticeWarning, "the atoms form a crystal")
            assert len(found.vacancies) == len(found.interstitials) == len(found.lines) == 0
            assert len(found.grains) == 0
            assert np.isnan(found.antisites)
            assert found.uncounted.mean() > 0.5
            assert not found.phase.any()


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


@pytest.mark.parametrize("fraction", [0.001, 0.02, 0.2, 0.5, 0.8])
def test_one_warning_names_the_keyword_for_gas(fraction):
    sample = alloys.hydrogen_in_nickel(fraction, 0)[0]
    atoms = as_atoms(sample, [28, 1])
    assert advice(atoms, "fcc")[1] == []
    for unnamed, how in [(atoms, "none"), (as_atoms(sample, [74, 6]), "auto")]:
        [(_, message)] = advice(unnamed, "fcc", solutes=how)[1]
        assert "`solutes`" in message
    assert advice(atoms, "fcc", solutes=sample.types == 2)[1] == []


def test_light_atoms_on_their_sites_and_fluids_get_no_warning():
    sample = alloys.damaged(alloys.ordered("wurtzite"), 1)
    assert advice(as_atoms(sample, [49, 7]), "wurtzite")[1] == []
    fluid = sample.with_atoms(np.random.default_rng(1).normal(sample.positions, 1))
    assert advice(as_atoms(fluid, [49, 7]), "wurtzite")[1] == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ordered": True}, "needs the atoms' types"),
        ({"ordered": True, "types": [1] * 4, "lattice": "hcp"}, "fcc, bcc, diamond or wurtzite"),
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
