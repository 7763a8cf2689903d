"""`identify yes` gives the same on any number of ranks, and the same as the Python function."""

import re

import numpy as np
import pytest

import counting
import crystals
import cspmwm
from crystals import MATERIALS, ONE_OF_EACH
from dislocations import straight
from experiments import LENGTH, RELAX, anneal, watch
from grains import analyse
from host import local_rows, thermo
from scripts import dump, lattice, vacancy


def damaged(name):
    if name == "loop":
        return crystals.interstitial_loop(MATERIALS["Fe"], 11, 2), RELAX
    if name == "line":
        case = straight("fcc edge", radius=9)
        return case.sample, case.setup
    if name == "grains":
        return crystals.polycrystal(MATERIALS["Cu"], 36, 3, 1), RELAX.replace("200 600", "40 80")
    return crystals.displaced(crystals.perfect(MATERIALS[name], 6), 5, 1), anneal()


@pytest.mark.parametrize("name", ["loop", "line", "grains", "Mg", "Si"])
def test_any_number_of_ranks_and_python_agree(lmp, name):
    sample, commands = damaged(name)
    frame = watch(
        lmp, sample, commands + "displace_atoms all random 0.02 0.02 0.02 1 units box\n"
    ).frame
    sample = sample.with_atoms(frame.positions)
    found = cspmwm.defects(
        sample.positions, sample.material.lattice, cell=sample.cell, pbc=sample.pbc
    )
    assert len(found.clusters) > 0
    assert (found.length.sum() > 0) == (name in {"loop", "line"}) or name == "grains"
    assert any(line.grain for line in found.lines) == (name in {"loop", "line"})
    clusters = found.clusters
    columns = [
        "size",
        "center",
        "largest_csp",
        "kind",
        "vacancies",
        "interstitials",
        "length",
        "burgers",
    ]
    expected = np.column_stack([clusters["id"] + 1, *(clusters[column] for column in columns)])

    for ranks, grid in [(1, "1 1 1"), (3, "* * *"), (8, "8 1 1")]:
        seen = watch(lmp, sample, keywords="file d.txt", ranks=ranks, before=f"processors {grid}\n")
        assert (seen.frame["f_d[3]"] == found.kind).all()
        np.testing.assert_allclose(seen.frame["f_d[4]"], found.burgers, atol=1e-5)
        np.testing.assert_allclose(seen.frame["f_d[5]"], found.length, atol=1e-4)
        assert seen.pairs == [len(found.vacancies), len(found.interstitials)]
        assert seen.counts[-1, LENGTH] == pytest.approx(found.length.sum(), abs=1e-3)
        np.testing.assert_allclose(
            np.loadtxt(lmp.folder / "d.txt", ndmin=2)[:, 1:14], expected, atol=1e-3
        )


@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_a_named_lattice_measures_zero_with_no_cutoff(lmp, element):
    material = MATERIALS[element]
    script = (
        crystals.perfect(material, 4).script(lmp.folder)
        + f"compute c all csp/mwm {material.lattice} fill 9"
    )
    script += (
        f"\nfix d all csp/defects 1 1 1 {material.lattice}" + dump("c_c f_d[1] f_d[2]") + "run 0"
    )
    [frame] = lmp.frames(script, ranks=2)
    assert np.abs([frame["c_c"], frame["f_d[1]"], frame["f_d[2]"]]).max() < 1e-20
    assert "WARNING: Fix csp" not in lmp.output


@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_a_wrong_lattice_is_named_where_it_matters(lmp, element):
    sample, right = crystals.perfect(MATERIALS[element], 4), MATERIALS[element].lattice
    names = ["fcc", "bcc", "hcp", "diamond"]
    script = sample.script(lmp.folder)
    for name in names:
        script += f"fix {name} all csp/defects 1 1 1 {name}\n"
        script += f"fix {name}_too all csp/defects 1 1 1 {name} identify yes\n"
    script += "thermo_style custom step " + " ".join(f"f_{name}_too[1]" for name in names)
    output = lmp.run(script + "\nrun 2", ranks=2)
    assert not thermo(output)[:, 1:].any()
    for name in names:
        assert output.count(f"given as {name}, but the atoms look like {right}") == (name != right)


def test_a_surface_outside_the_group_makes_no_vacancies(lmp):
    script = (
        "boundary p p s"
        + lattice("fcc", 7)
        + vacancy("3 3 2")
        + "region in block INF INF INF INF 0.4 6.6\n"
    )
    script += "group in region in\nfix d in csp/defects 1 1 1 fcc identify yes\n"
    output = lmp.run(
        script + "thermo_style custom step f_d[1] f_d[6] f_d[7] f_d[10]\nrun 0", ranks=2
    )
    assert thermo(output)[0, 1:].tolist() == [12, 1, 0, 0]


@pytest.mark.parametrize("ranks", [1, 6])
def test_counts_and_doubts_of_a_molten_core_on_any_number_of_ranks(lmp, ranks):
    sample = counting.with_pairs(counting.crystal("Fe", 1.7), 0.003)
    rng = np.random.default_rng(1)
    core = np.linalg.norm(sample.positions - 20, axis=1, keepdims=True) < 8
    sample = sample.with_atoms(rng.normal(sample.positions, 0.03 + 0.6 * core))
    found = analyse(sample)
    script = f"""{sample.script(lmp.folder)}fix d all csp/defects 1 1 1 bcc identify yes
compute n all csp/defects d vacancies interstitials uncounted
compute a all csp/defects/atom d uncounted
compute c all csp/defects/local d clusters vacancies interstitials uncounted
dump c all local 1 c.dump c_c[*]
thermo_style custom step c_n[*]
{dump("c_a")}run 0"""
    [frame] = lmp.frames(script, ranks=ranks)
    expected = [len(found.vacancies), len(found.interstitials), found.uncounted.sum()]
    assert min(expected) > 20
    assert thermo(lmp.output)[0, 1:].tolist() == expected
    assert (frame["c_a"] == found.uncounted).all()
    columns = found.clusters[["vacancies", "interstitials", "uncounted"]]
    assert list(map(tuple, local_rows(lmp.folder / "c.dump"))) == columns.tolist()


@pytest.mark.parametrize("group", ["all", "host"])
def test_atoms_that_are_no_neighbours_sit_on_no_site(lmp, group):
    script = lattice("fcc", 7) + vacancy("2 2 2") + "group host type 1\n"
    script += "create_atoms 1 single 2 2 2\ncreate_atoms 1 single 3 2.7 2\n"
    script += f"fix d {group} csp/defects 1 1 1 fcc identify yes neighbors host\n"
    output = lmp.run(script + "thermo_style custom step f_d[6] f_d[7]\nrun 0", ranks=2)
    assert thermo(output)[0, 1:].tolist() == [1, 0]


def test_the_full_timer_lists_the_steps(lmp):
    script = crystals.perfect(MATERIALS["Cu"], 5).script(lmp.folder)
    script += "fix d all csp/defects 1 1 2 fcc identify yes\nrun 2\nprint FULL\ntimer full\nrun 6"
    before, after = lmp.run(script, ranks=2).split("FULL")
    assert "microseconds" not in before
    steps = dict(re.findall(r"^  (\w+) (\d+)$", after, re.MULTILINE))
    assert "over 4 outputs" in after
    assert int(steps["flag_atoms"]) > 0
    assert "find_grains" in steps
    assert "find_lines" not in steps  # a perfect crystal is spared that


@pytest.mark.parametrize("element", ["Cu", "Fe", "Mg"])
def test_a_rough_crystal_is_the_same_on_any_ranks(lmp, element):
    """Many atoms take their lattice from a neighbour, which may be another rank's."""
    sites, rng = crystals.perfect(MATERIALS[element], 8), np.random.default_rng(1)
    kept = sites.positions[rng.random(len(sites.positions)) > 0.02]
    sample = sites.with_atoms(rng.normal(kept, 0.075 * sites.material.d))
    lattice, names = sample.material.lattice, ["phase", "kind", "grain", "uncounted"]
    script = f"""{sample.script(lmp.folder)}fix d all csp/defects 1 1 1 {lattice} identify yes
compute a all csp/defects/atom d {" ".join(names)}
{dump("c_a[*]")}run 0"""
    [frame] = lmp.frames(script, ranks=3)
    found = cspmwm.defects(frame.positions, lattice, cell=frame.cell)
    assert 0.1 < (found.phase == 0).mean() < 0.9
    for column, name in enumerate(names, 1):
        np.testing.assert_array_equal(frame[f"c_a[{column}]"], found.per_atom(name), name)
