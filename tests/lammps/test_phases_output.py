"""Learned and several phases in a run: on any ranks, across restarts, and as they come and go."""

import re
from dataclasses import replace

import numpy as np
import pytest

import compounds
import crystals
import mixtures
import oxides
from host import local_rows, local_tables, thermo
from scripts import dump

TOTALS = "vacancies interstitials antisites uncounted grains lines length learned fcc bcc"
CELL = "id atoms grains sites a b c alpha beta gamma"
FIX = "fix d all csp/defects 1 1 1 auto identify yes\n"
READ = f"""compute n all csp/defects d {TOTALS}
compute a all csp/defects/atom d phase grain kind csp
compute p all csp/defects/local d phases {CELL}
dump p all local 1 phases.dump c_p[*]
dump_modify p format float %.17g
thermo_style custom step c_n[*]
thermo_modify format float %.12g
thermo 1
{dump("c_a[*]")}"""


def cells_in_log(output):
    return re.findall(r"learned phase (\d+): (.*)", output)


def damaged(name):
    atoms = compounds.damaged(compounds.block(name, 16), 1).atoms
    atoms.positions = np.random.default_rng(1).normal(atoms.positions, 0.04)
    return oxides.sample_of(atoms)


def two_phases(first, second):
    halves = mixtures.pair(first, second)
    atoms = halves[0].atoms + halves[1].atoms
    atoms.center(vacuum=6)
    atoms.pbc = True
    return oxides.sample_of(atoms)


@pytest.mark.parametrize(
    ("make", "names", "grid"),
    [
        (damaged, ["fluorite"], "2 2 2"),
        (damaged, ["4H"], "1 1 3"),
        (two_phases, ["austenite", "ferrite"], "2 1 2"),
        (two_phases, ["MgO", "SrTiO3"], "1 1 3"),
    ],
)
def test_any_number_of_ranks_and_python_agree(lmp, make, names, grid):
    sample = make(*names)
    found = oxides.analysed(sample)
    script = f"processors {grid}\n{sample.script(lmp.folder)}{FIX}{READ}run 1"
    frames = lmp.frames(script, ranks=np.prod(np.array(grid.split(), int)))
    assert "WARNING: Fix" not in lmp.output
    expected = [found.totals.get(name, np.nan) for name in TOTALS.split()]
    assert expected[0] >= 5
    # The second output recalls what the first has learned.
    for row, frame in zip(thermo(lmp.output), frames, strict=True):
        assert row[1:] == pytest.approx(expected, rel=1e-6, nan_ok=True)
        for column, name in enumerate(["phase", "grain", "kind"], 1):
            assert (frame[f"c_a[{column}]"] == found.per_atom(name)).all()
    table = np.array(found.table("phases")[CELL.split()].tolist())
    assert local_rows(lmp.folder / "phases.dump") == pytest.approx(table, rel=1e-6)
    assert [int(number) for number, _ in cells_in_log(lmp.output)] == [
        number for number in table[:, 0] if number > 5
    ]


def test_the_log_gives_the_cell(lmp):
    sample = oxides.sample_of(compounds.block("rutile", 8))
    assert cells_in_log(lmp.run(sample.script(lmp.folder) + FIX + "run 2\nrun 2", ranks=2)) == [
        ("6", "a b c = 4.594 4.594 2.959, angles 90 90 90, sites 2 of type 1, 4 of type 2")
    ]


def test_a_phase_keeps_its_number_when_another_goes_and_across_a_restart(lmp):
    start = two_phases("MgO", "SrTiO3").script(lmp.folder) + FIX + READ
    lmp.run(start + "run 0")
    both = local_rows(lmp.folder / "phases.dump")
    assert both[:, 0].tolist() == [6, 7]
    remove = """variable first atom c_a[1]==6
group first variable first
variable half equal xcm(first,z)>lz/2
variable gone atom (z>lz/2)==${half}
group gone variable gone
delete_atoms group gone compress no
"""
    lmp.run(start + f"run 0\n{remove}run 1\nwrite_restart r")
    left = local_rows(lmp.folder / "phases.dump")
    assert left[:, [0, 3]].tolist() == [[7, both[1, 3]]]
    assert "WARNING: Fix" not in lmp.run(f"read_restart r\n{FIX}{READ}run 1", ranks=3)
    for table in local_tables(lmp.folder / "phases.dump"):
        assert table == pytest.approx(left, rel=1e-6)


@pytest.mark.parametrize("name", ["rock salt", "omega"])
def test_a_crystal_that_appears_in_a_melt_is_picked_up(lmp, name):
    later, depth = oxides.nucleus(name, 20, 1)
    lmp.run(later.script(lmp.folder) + "write_dump all custom later id x y z")
    script = oxides.nucleus(name, 20, 1, radius=0)[0].script(lmp.folder) + FIX + READ
    frames = lmp.frames(script + "run 2\nread_dump later 0 x y z timestep no\nrun 1", ranks=2)
    assert not frames[1]["c_a[1]"].any()
    assert (frames[-1]["c_a[1]"][depth > 2] == 6).all()
    assert not frames[-1]["c_a[1]"][depth < -1].any()
    vacancies, interstitials, _, _, grains = thermo(lmp.output)[-1, 1:6]
    assert (vacancies, interstitials, grains) == (0, 0, 1)


def test_iron_that_turns_from_fcc_to_bcc_keeps_its_vacancies(lmp):
    """Along Bain's path. Halfway it is neither, and a count is then right or said to be missing."""
    sites = crystals.perfect(replace(crystals.MATERIALS["Fe"], lattice="fcc", a=3.62), 9)
    sample = crystals.without_nearest(sites, [[0, 0, 0], [16, 16, 16], [0, 16, 8]])
    script = f"""{sample.script(lmp.folder)}velocity all create 200 1 loop geom
fix md all nvt temp 100 100 0.1
fix bain all deform 1 x scale 1.115 y scale 1.115 z scale 0.789
fix d all csp/defects 2 5 10 fcc identify yes
{READ}thermo 10
run 200"""
    rows = thermo(lmp.run(script, ranks=2))[1:]
    vacancies, interstitials, _, uncounted, grains, lines, *_, fcc, bcc = rows[:, 1:].T
    assert min(fcc[0], bcc[-1]) > 0.98 * len(sample.positions)
    assert fcc[-1] == bcc[0] == 0
    assert grains[[0, -1]].tolist() == [1, 1]
    assert (uncounted == 0).mean() > 0.8
    assert set(vacancies[uncounted == 0]) == {3}
    assert interstitials.max() == lines.max() == 0


def test_auto_needs_identification(lmp):
    script = damaged("4H").script(lmp.folder)
    assert "auto needs 'identify yes'" in lmp.error(script + "fix d all csp/defects 1 1 1 auto")
    assert "N must be fcc, bcc" in lmp.error(script + "compute c all csp/mwm auto")
