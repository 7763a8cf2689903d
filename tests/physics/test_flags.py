"""What is flagged shapes the clusters, and changes no count. In bcc, only defects are flagged."""

from dataclasses import replace

import numpy as np
import pytest

import alloys
import counting
import crystals
import dislocations
from crystals import MATERIALS, ONE_OF_EACH
from experiments import RELAX, heat
from grains import analyse
from host import local_rows, thermo
from scripts import dump

STILL = "pair_style zero 5.5\npair_coeff * *"


def with_void(sites, radius):
    gaps = np.linalg.norm(sites.positions - sites.cell.diagonal() / 2, axis=1)
    return sites.with_atoms(sites.positions[gaps > radius * sites.material.d])


def damaged(lmp, name):
    if name in ONE_OF_EACH:
        sample = counting.with_pairs(counting.crystal(name, 1.2), 0.004)
    elif name == "void":
        sample = with_void(counting.crystal("Fe", 1.6), 3.3)
    elif name == "loop":
        sample = crystals.interstitial_loop(MATERIALS["Fe"], 13, 2)
    elif name == "tetrahedron":
        sample = crystals.fault_tetrahedron(MATERIALS["Cu"], 11, 6)
    elif name == "screw":
        case = dislocations.straight("bcc screw", radius=9)
        return counting.with_vacancies(dislocations.simulate(lmp, case, 0)[0], 0.003)
    else:
        return alloys.with_everything(lmp)
    relaxed = counting.relaxed(lmp, sample)
    return relaxed.with_atoms(np.random.default_rng(1).normal(relaxed.positions, 0.02))


def places_of(found):
    return [np.sort(x @ [0.83, 0.47, 0.29]) for x in (found.vacancies, found.interstitials)]


@pytest.mark.parametrize("name", [*ONE_OF_EACH, "void", "loop", "tetrahedron", "screw", "molten"])
def test_no_threshold_link_or_minsize_changes_a_count(lmp, name):
    sample = damaged(lmp, name)
    gas = np.zeros(len(sample.positions), bool) if sample.types is None else sample.types == 3
    usual = analyse(sample, solutes=gas)
    assert len(usual.vacancies) + len(usual.interstitials) > 0
    assert usual.trapped.sum() == gas.sum()
    choices = [{"threshold": t} for t in (1, 9, 1e3)] + [{"minsize": m} for m in (20, 10**6)]
    for how in [*choices, {"link": 0.1}, {"link": 0.1, "minsize": 2}]:
        found = analyse(sample, solutes=gas, **how)
        for places, expected in zip(places_of(found), places_of(usual), strict=True):
            np.testing.assert_allclose(places, expected, atol=1e-9, err_msg=str(how))
        assert (found.uncounted == usual.uncounted).all(), how
        assert (found.trapped == usual.trapped).all(), how
        assert [n.length for n in found.lines] == pytest.approx([n.length for n in usual.lines])


COUNT = """compute n all csp/defects d vacancies interstitials uncounted clusters length lines
compute p all csp/defects/local d points cluster sign x y z
dump p all local 1 p.dump c_p[*]
thermo_style custom step c_n[*]
"""


def counted(lmp, sample, before, group, keywords="", ranks=1):
    script = replace(sample, material=replace(sample.material, forces=STILL)).script(lmp.folder)
    script += f"{before}\nfix d {group} csp/defects 1 1 1 {sample.material.lattice} identify yes "
    return thermo(lmp.run(f"{script}{keywords}\n{COUNT}run 0\nwrite_restart r", ranks=ranks))[0, 1:]


@pytest.mark.parametrize(("share", "ranks"), [(0.7, 1), (0.3, 3)])
@pytest.mark.parametrize("name", [*ONE_OF_EACH, "void", "loop", "tetrahedron"])
def test_a_group_of_one_element_of_an_alloy_has_all_its_defects(lmp, name, share, ranks):
    sample = damaged(lmp, name)
    chosen = f"variable chosen atom (1e4*(1+sin(id)))%1<{share}\ngroup most variable chosen"
    whole, found = (counted(lmp, sample, chosen, group, ranks=ranks) for group in ("all", "most"))
    assert found[:2].tolist() == whole[:2].tolist() != [0, 0]
    assert (found[2] == 0) == (whole[2] == 0)
    # The group sets d, and so the mesh on which the lines are found.
    assert found[4] == pytest.approx(whole[4], abs=sample.material.d)
    assert found[5] == whole[5]


@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_a_group_of_one_region_has_the_defects_in_that(lmp, element):
    sites = counting.crystal(element, 1.5)
    sample, (height, d) = (
        counting.with_vacancies(sites, 0.004),
        (sites.cell[2, 2], sites.material.d),
    )
    region = f"region low block INF INF INF INF {height / 4} {3 * height / 4} units box"
    counted(lmp, sample, region + "\ngroup low region low", "low", ranks=2)
    found = {tuple(x) for x in local_rows(lmp.folder / "p.dump")[:, 2:].round(2)}
    empty = crystals.wigner_seitz(sites, sample.positions)[0]
    beyond = np.abs(empty[:, 2] - height / 2) - height / 4
    inside, near = ({tuple(x) for x in empty[beyond < gap].round(2)} for gap in (0, 1.3 * d))
    assert 0 < len(inside) <= len(near) < len(empty)
    assert inside <= found <= near


@pytest.mark.parametrize("keywords", ["minsize 20", "threshold 99"])
def test_a_point_with_no_cluster_is_listed_and_saved(lmp, keywords):
    sample = crystals.without_nearest(counting.crystal("Cu"), [[9, 9, 9]])
    assert counted(lmp, sample, "", "all", keywords).tolist() == [1, 0, 0, 0, 0, 0]
    table = local_rows(lmp.folder / "p.dump").tolist()
    assert table[0][:2] == [0, -1]
    script = f"read_restart r\nfix d all csp/defects 1 1 1 fcc identify yes {keywords}\n{COUNT}"
    assert "SAVED 1\n" in lmp.run(script + "print 'SAVED $(f_d[6])'\nrun 0")
    assert "afresh" not in (lmp.folder / "log.lammps").read_text()


ALLOY = """set type 1 type/ratio 2 0.25 11
set type 1 type/ratio 3 0.3333 12
set type 1 type/ratio 4 0.5 13
minimize 0 1e-2 30 50
"""
HIGH_ENTROPY = crystals.Material(
    "bcc",
    3.05,
    50,
    "pair_style meam\npair_coeff * * library_2nn.meam Mo Co Ni V Fe Al Cr MoCoNiVFeAlCr_2nn.meam "
    "Mo V Al Cr",
    others=(50, 50, 50),
)
DISTORTED = {
    "warm": (MATERIALS["Fe"], heat(400)),
    "squeezed along [001]": (MATERIALS["Fe"], "change_box all z scale 0.9 remap\n" + heat(300)),
    "sheared": (MATERIALS["W"], "change_box all triclinic xy final 2 remap\n" + heat(900)),
    "an alloy": (HIGH_ENTROPY, ALLOY),
}


@pytest.mark.parametrize("name", DISTORTED)
def test_a_snapshot_of_distorted_bcc_flags_only_its_vacancies(lmp, name):
    material, commands = DISTORTED[name]
    holes = material.a * np.array([[2, 2, 2], [2, 6, 6], [6, 2, 6], [6, 6, 2]])
    sample = crystals.without_nearest(crystals.perfect(material, 8), holes)
    script = f"""{sample.script(lmp.folder)}{commands}fix d all csp/defects 1 1 1 bcc file d.txt
{dump("f_d[2]")}run 0"""
    [frame] = lmp.frames(script)
    assert np.loadtxt(lmp.folder / "d.txt")[:, 2].tolist() == [14] * 4
    found = analyse(replace(sample, positions=frame.positions, cell=frame.cell))
    assert found.clusters[["size", "vacancies"]].tolist() == [(14, 1)] * 4


@pytest.mark.parametrize("element", ["Fe", "W", "V"])
def test_bcc_flags_the_core_of_a_screw_all_along(lmp, element):
    material = MATERIALS[element]
    b = material.edges / 2
    rod = dislocations.rod_with_line(material, b, b, 9, 5)[0]
    script = f"""{rod.script(lmp.folder)}{dislocations.hold_rim(rod)}{RELAX}
fix d inner csp/defects 1 1 1 bcc file d.txt\nrun 0"""
    lmp.run(script)
    [[_, _, size, x, y, *_]] = np.loadtxt(lmp.folder / "d.txt", ndmin=2)
    assert size >= 3 * round(rod.cell[2, 2] / material.d)
    assert np.hypot(*([x, y] - rod.cell.diagonal()[:2] / 2)) < 1.5 * material.d
