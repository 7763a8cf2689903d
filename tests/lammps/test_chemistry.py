"""Solutes, order and phases by name: on any number of ranks, across restarts, and with advice."""

from dataclasses import replace

import numpy as np
import pytest

import alloys
from grains import analyse
from host import local_rows, thermo
from scripts import dump

PHASES = "disordered fcc hcp bcc diamond wurtzite"
READ = f"""compute n all csp/defects d vacancies interstitials trapped antisites unordered {PHASES}
compute a all csp/defects/atom d antisite phase
compute c all csp/defects/local d clusters vacancies trapped
compute p all csp/defects/local d points sign type
thermo_style custom step c_n[*]
"""
TABLES = "dump c all local 1 c.dump c_c[*]\ndump p all local 1 p.dump c_p[*]\n"


def compound_with_gas(name):
    """With point defects, and a void that holds three atoms of a third type. One more is free."""
    sites = alloys.ordered(name, 1.4)
    sample, d = alloys.damaged(sites, 1), sites.material.d
    middle = sites.cell.diagonal() / 2
    sample = alloys.only(sample, np.linalg.norm(sample.positions - middle, axis=1) > 2.3 * d)
    sample = alloys.with_added(sample, [*(middle + 0.5 * d * np.eye(3)), [1.5, 0.3, 0.3]], 3)
    material = replace(sites.material, forces="pair_style zero 5\npair_coeff * *", others=(30, 4))
    shaken = np.random.default_rng(1).normal(sample.positions, 0.02)
    return replace(sample, material=material, positions=shaken)


def fix_for(sample):
    settings = f"{sample.material.lattice} identify yes ordered yes solutes gas"
    return f"group gas type 3\nfix d all csp/defects 1 1 1 {settings}\n"


@pytest.mark.parametrize(
    ("name", "grid"), [("B2", "1 1 1"), ("L1_2", "2 2 2"), ("wurtzite", "1 3 1")]
)
def test_any_number_of_ranks_and_python_agree(lmp, name, grid):
    sample = compound_with_gas(name)
    gas = sample.types == 3
    found = analyse(sample, types=sample.types, solutes=gas, ordered=True)
    script = f"processors {grid}\n{sample.script(lmp.folder)}{fix_for(sample)}{READ}{TABLES}"
    [frame] = lmp.frames(
        script + dump("c_a[*]") + "run 0", ranks=np.prod(np.array(grid.split(), int))
    )
    assert "WARNING: Fix" not in lmp.output
    assert min(found.antisites, len(found.interstitials)) > 0
    totals = [len(found.vacancies), len(found.interstitials), 3, found.antisites, found.unordered]
    assert thermo(lmp.output)[0, 1:].tolist() == [
        *totals,
        *np.bincount(found.phase[~gas], minlength=6),
    ]
    assert (frame["c_a[1]"] == found.antisite).all()
    assert (frame["c_a[2]"] == found.phase).all()
    clusters = found.clusters[["vacancies", "trapped"]].tolist()
    assert list(map(tuple, local_rows(lmp.folder / "c.dump"))) == clusters
    sign, kind = local_rows(lmp.folder / "p.dump").T
    assert sorted(kind[sign < 0]) == sorted(found.vacancy_types)
    assert sorted(kind[sign > 0]) == sorted(found.interstitial_types)


def test_a_restart_file_holds_the_results(lmp):
    sample = compound_with_gas("B2")
    fix = fix_for(sample).replace("1 1 1", "1 2 4") + READ + TABLES + dump("c_a[*]")
    first = lmp.frames(sample.script(lmp.folder) + fix + "run 5\nwrite_restart r")[-1]
    totals = thermo(lmp.output)[-1]
    tables = [local_rows(lmp.folder / name).tolist() for name in ("c.dump", "p.dump")]
    [second] = lmp.frames(f"read_restart r\n{fix}run 0", ranks=2)
    assert totals[3] == 3
    assert thermo(lmp.output)[0].tolist() == totals.tolist()
    assert [local_rows(lmp.folder / name).tolist() for name in ("c.dump", "p.dump")] == tables
    assert all((first[name] == second[name]).all() for name in ("c_a[1]", "c_a[2]"))
    for other in (fix.replace("ordered yes", ""), fix.replace("solutes gas", "")):
        assert "holds its state for" in lmp.run(f"read_restart r\n{other.split('compute')[0]}")


def test_a_compute_that_is_defined_after_an_output_reads_its_phases(lmp):
    script = (
        alloys.ordered("B2").script(lmp.folder)
        + "fix d all csp/defects 1 1 2 bcc identify yes\nrun 3\n"
    )
    script += "compute n all csp/defects d bcc\ncompute a all csp/defects/atom d phase\n"
    script += "compute top all reduce ave c_a\nthermo_style custom step c_n c_top\nthermo 1\n"
    rows = thermo(lmp.run(script + "print NOW\nrun 1").split("NOW")[-1])
    assert rows.tolist() == [[step, 2 * 9**3, 3] for step in (3, 4)]


def warnings_of(lmp, sample, keywords):
    fix = (
        f"group gas type 2\nfix d all csp/defects 1 1 1 {sample.material.lattice} {keywords}\nrun 2"
    )
    output = lmp.run(sample.script(lmp.folder) + fix, ranks=2)
    return [line for line in output.splitlines() if line.startswith("WARNING: Fix")]


@pytest.mark.parametrize("fraction", [0.002, 0.5])
def test_one_warning_names_the_keyword_for_gas(lmp, fraction):
    sample = alloys.hydrogen_in_nickel(fraction, 1)[0]
    sample = sample.with_atoms(np.random.default_rng(1).normal(sample.positions, 0.02))
    assert warnings_of(lmp, sample, "identify yes") == []
    [warning] = warnings_of(lmp, sample, "identify yes solutes none")
    assert "the keyword 'solutes'" in warning
    sample = replace(sample, material=replace(sample.material, others=(12.0,)))
    [warning] = warnings_of(lmp, sample, "identify yes")
    assert "the keyword 'solutes'" in warning
    assert warnings_of(lmp, sample, "identify yes solutes gas") == []
    assert warnings_of(lmp, sample, "solutes gas") == []


def test_a_random_alloy_gets_one_warning(lmp):
    sites = alloys.ordered("L1_0")
    sample = replace(sites, types=np.random.default_rng(1).permutation(sites.types))
    [warning] = warnings_of(lmp, sample, "identify yes ordered yes")
    assert "no order" in warning


def test_the_compute_gives_0_in_wurtzite(lmp):
    script = (
        alloys.ordered("wurtzite").script(lmp.folder) + "compute c all csp/mwm wurtzite fill 1\n"
    )
    [frame] = lmp.frames(script + dump("c_c") + "run 0", ranks=2)
    assert frame["c_c"].max() < 1e-20
    assert "WARNING: Compute" not in lmp.output


FIX = "fix d all csp/defects 1 1 1 "


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        (FIX + "bcc solutes He", "must be auto, none or the ID of an existing group, not 'He'"),
        (FIX + "bcc fill nan", "fill must be a finite number"),
        (FIX + "bcc ordered yes", "ordered needs 'identify yes'"),
        (
            FIX + "bcc identify yes solutes none\ncompute n all csp/defects d trapped",
            "'trapped' needs 'solutes auto' in fix d",
        ),
        (FIX + "bcc\ncompute n all csp/defects d fcc", "'fcc' needs 'identify yes'"),
        (
            f"group g type 2\n{FIX}bcc solutes g\ngroup g delete\nrun 0",
            "solutes group 'g' no longer exists",
        ),
    ],
)
def test_errors(lmp, commands, message):
    assert message in lmp.error(alloys.ordered("B2", 0.4).script(lmp.folder) + commands)
