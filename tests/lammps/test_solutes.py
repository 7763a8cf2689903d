"""Hydrogen and helium in a heavier host are solutes with no keyword, and nothing else is."""

import numpy as np
import pytest

from host import thermo
from scripts import dump

GRAM = 1 / 6.02214076e23
DALTON = {"metal": 1, "real": 1, "si": GRAM / 1e3, "cgs": GRAM, "micro": GRAM * 1e12}
DALTON |= {"nano": GRAM * 1e18, "electron": 1, "lj": 1}
ONE = "set atom 200 type 2\n"


def crystal(units="metal", style="atomic"):
    return f"""units {units}
atom_style {style}
lattice bcc 1
region box block 0 6 0 6 0 6
create_box 2 box
create_atoms 1 box
pair_style zero 1.6
pair_coeff * *
neighbor 0.1 bin
"""


def vacancies(lmp, script, keywords="", group="all", ranks=1):
    script += f"fix d {group} csp/defects 1 1 1 bcc identify yes {keywords}\n"
    return thermo(lmp.run(script + "thermo_style custom step f_d[6]\nrun 0", ranks=ranks))[0, 1]


@pytest.mark.parametrize("units", DALTON)
def test_helium_is_known_in_any_unit_of_mass(lmp, units):
    masses = f"mass 1 {183.84 * DALTON[units]}\nmass 2 {4.0026 * DALTON[units]}\n"
    assert vacancies(lmp, crystal(units) + masses + ONE) == (units != "lj")
    assert lmp.folder.joinpath("log.lammps").read_text().count("are solutes") == (units != "lj")


@pytest.mark.parametrize(
    ("host", "guest", "found"),
    [
        *[(55.85, gas, 1) for gas in (1.008, 1, 2.014, 3.016, 4)],
        (6.94, 1.008, 1),
        (55.85, 6.94, 0),
        (55.85, 12.01, 0),
        (55.85, 1.6, 0),  # the shell of an oxygen ion
        (4.0026, 1.008, 0),
        (4.0026, 183.84, 0),  # solid helium with an impurity
        (1, 2, 0),
    ],
)
def test_which_masses_are_gas(lmp, host, guest, found):
    assert vacancies(lmp, f"{crystal()}mass 1 {host}\nmass 2 {guest}\n{ONE}", ranks=2) == found


def test_masses_of_single_atoms(lmp):
    script = crystal(style="sphere") + "set atom * mass 183.84\nset atom 200 mass 4.0026\n"
    assert vacancies(lmp, script, ranks=3) == 1


@pytest.mark.parametrize(("keywords", "found"), [("auto", 1), ("none", 0), ("nobody", 0)])
def test_the_keyword(lmp, keywords, found):
    script = f"{crystal()}mass 1 183.84\nmass 2 4\n{ONE}group nobody empty\n"
    assert vacancies(lmp, script, f"solutes {keywords}") == found


def test_a_group_of_hydrogen_is_a_crystal_of_its_own(lmp):
    script = crystal() + "create_atoms 2 box\ngroup h type 2\nmass 1 91.2\nmass 2 1.008\n"
    script += "displace_atoms h move 0.5 0.25 0\ngroup gone id 600\ndelete_atoms group gone\n"
    assert vacancies(lmp, script, "neighbors h", "h", ranks=2) == 1


def test_helium_that_comes_during_the_run(lmp):
    script = f"""{crystal()}mass 1 183.84\nmass 2 4\ngroup gone id 200\ndelete_atoms group gone
fix d all csp/defects 1 2 2 bcc identify yes
compute n all csp/defects d vacancies trapped
thermo_style custom step c_n[*]
run 2
create_atoms 2 single 3.5 4.5 2.5
{dump("f_d[1]", 2)}run 2"""
    frame = lmp.frames(script, ranks=2)[-1]
    assert thermo(lmp.output)[[1, 3]].tolist() == [[2, 1, 0], [4, 1, 1]]
    assert np.array_equal(frame["f_d[1]"] == -1, frame["type"] == 2)
