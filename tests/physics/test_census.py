"""The fix counts what Wigner-Seitz analysis counts against the true perfect crystal."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

import counting
import crystals
import dislocations
from crystals import MATERIALS, ONE_OF_EACH, displaced, perfect, without_nearest
from cspmwm import Kind
from experiments import (
    INTERSTITIALS,
    LENGTH,
    RELAX,
    VACANCIES,
    anneal,
    cascade,
    cut_to_wire,
    heat,
    near_melting,
    watch,
)
from host import thermo

CELLS = {"Cu": 9, "Fe": 11, "W": 11, "Zr": (10, 6, 7), "Mg": (10, 6, 7), "Si": 7}
FIVE = ["Fe", "W", "Cu", "Zr", "Si"]


def crystal(element):
    return perfect(MATERIALS[element], CELLS[element])


def assert_counts(seen, reference, at_least=2):
    expected = seen.wigner_seitz(reference)
    assert seen.pairs == expected
    assert max(expected) >= at_least


@pytest.mark.parametrize("element", FIVE)
def test_annealed_displacements(lmp, element):
    sites = crystal(element)
    assert_counts(watch(lmp, displaced(sites, 12, 1), anneal(), 50), sites, 5)


@pytest.mark.parametrize(
    ("element", "energy"), list(zip(FIVE, [400, 900, 400, 400, 250], strict=True))
)
def test_cascades(lmp, element, energy):
    sites = crystal(element)
    assert_counts(watch(lmp, sites, cascade(sites, energy), 50), sites, 1)


@pytest.mark.parametrize("n", [8, 14])
@pytest.mark.parametrize("element", ["V", "W"])
def test_a_crowdion_is_never_unseen(lmp, element, n):
    sites = perfect(MATERIALS[element], 8)
    sample = sites.with_atoms(
        np.vstack([sites.positions, sites.positions[500] + sites.material.a / 4])
    )
    assert watch(lmp, sample, RELAX, lattice=n).pairs == [0, 1]
    counts = watch(lmp, sample, anneal(), 50, 20, lattice=n).counts
    assert counts[:, [VACANCIES, INTERSTITIALS]].tolist() == [[0, 1]] * 20


@pytest.mark.parametrize(("rings", "cells", "count"), [(3, 12, 37), (6, 16, 127)])
def test_an_interstitial_loop(lmp, rings, cells, count):
    iron = MATERIALS["Fe"]
    seen = watch(lmp, crystals.interstitial_loop(iron, cells, rings), RELAX, keywords="file d.txt")
    assert seen.pairs == seen.wigner_seitz(perfect(iron, cells)) == [0, count]
    # The line encloses as many atomic rows as there are interstitials.
    circle = 2 * (np.pi * count * iron.a**2 / 3**0.5) ** 0.5
    assert seen.counts[-1, LENGTH] == pytest.approx(circle, rel=0.1)
    burgers = seen.frame["f_d[4]"][seen.frame["f_d[3]"] == Kind.DISLOCATION]
    assert burgers == pytest.approx(0.75**0.5, abs=1e-6)
    assert np.abs(np.loadtxt(lmp.folder / "d.txt")[11:14]) == pytest.approx(iron.a / 2, rel=0.03)


@pytest.mark.parametrize("edge", [4, 6, 7])
def test_a_stacking_fault_tetrahedron(lmp, edge):
    sample = crystals.fault_tetrahedron(MATERIALS["Cu"], 10, edge)
    seen = watch(lmp, sample, anneal(), 50)
    empty, extra = seen.wigner_seitz(perfect(MATERIALS["Cu"], 10))
    # Its inner atoms lie halfway between sites, so Wigner-Seitz is right only in the difference.
    assert seen.pairs == [empty - extra, 0] == [edge * (edge + 1) // 2, 0]


def test_a_void_keeps_its_count(lmp):
    sites = crystal("Cu")
    void = sites.with_atoms(sites.positions[np.linalg.norm(sites.positions - 16, axis=1) > 7])
    seen = watch(lmp, void, anneal(), 50)
    assert_counts(seen, sites, 100)
    assert (seen.frame["f_d[3]"] == Kind.SURFACE).sum() > 0.9 * (seen.frame["f_d[2]"] > 0).sum()


@pytest.mark.parametrize("compound", ["random alloy", "zinc blende"])
def test_two_elements(lmp, compound):
    if compound == "random alloy":
        sites = perfect(
            replace(MATERIALS["Cu"], a=3.57, forces=crystals.eam("CuNi.eam.alloy", "Cu Ni")), 9
        )
        types = np.random.default_rng(1).integers(1, 3, len(sites.positions))
    else:
        forces = "pair_style tersoff\npair_coeff * * SiC_Erhart-Albe.tersoff Si C"
        sites = perfect(replace(MATERIALS["Si"], a=4.359, mass=12, forces=forces), 7)
        types = np.arange(len(sites.positions)) // 4 % 2 + 1
    assert_counts(watch(lmp, displaced(replace(sites, types=types), 10, 2), anneal(), 50), sites, 5)


IRON = MATERIALS["Fe"]
SLIP = "region top block INF INF INF INF 18 INF units box\ngroup top region top\n"


@pytest.mark.parametrize("upset", ["turned", "sheared", "drifting", "small", "slipped"])
def test_an_awkward_cell(lmp, upset):
    sites, commands = crystal("Fe"), anneal()
    if upset in {"turned", "slipped"}:
        axes = [[1, 1, 1], [-1, -1, 2], [1, -1, 0]]
        sites = crystals.turned(IRON, axes, IRON.a * np.array([7 * 3**0.5, 4 * 6**0.5, 9 * 2**0.5]))
    if upset == "small":
        sites = perfect(IRON, 6)
    if upset == "sheared":
        commands = (
            "change_box all triclinic\nchange_box all xy final 1.5 remap units box\n" + commands
        )
    if upset == "drifting":
        commands += "unfix md\nfix md all nve\nvelocity all set 31 -17 9 sum yes units box\n"
    sample = displaced(sites, 3 if upset == "small" else 8, 3)
    if upset == "slipped":
        # Slip by a whole lattice vector leaves the sites where they were, but not the atoms.
        commands = f"{SLIP}displace_atoms top move {IRON.d} 0 0 units box\n{commands}"
    assert_counts(watch(lmp, sample, commands, 50), sites)


def test_both_grains_of_a_bicrystal(lmp):
    copper = MATERIALS["Cu"]
    lengths = copper.a * np.array([3 * 5**0.5, 3 * 5**0.5, 7])
    grains = [crystals.turned(copper, [[2, s, 0], [-s, 2, 0], [0, 0, 1]], lengths) for s in (1, -1)]
    expected, pieces = np.zeros(2), []
    for k, grain in enumerate(grains):
        places = lengths * np.array([[0.2, 0.2, 0.5], [0.7, 0.7, 0.5], [0.2, 0.7, 0.5]])
        octahedral = grain.positions[KDTree(grain.positions).query(places[2])[1]] + [
            0,
            0,
            copper.a / 2,
        ]
        positions = np.vstack([without_nearest(grain, places[: k + 1]).positions, octahedral])
        pieces.append(positions + np.array([0, 0, k * lengths[2]]))
        expected += k + 1, 1
    sample = replace(grains[0], positions=np.vstack(pieces), cell=np.diag(lengths * [1, 1, 2]))
    seen = watch(lmp, sample, anneal(), 50)
    assert seen.pairs == expected.tolist()
    assert seen.counts[-1, LENGTH] == 0


@pytest.mark.parametrize("element", ["Cu", "Fe"])
def test_a_nanowire(lmp, element):
    material = MATERIALS[element]
    sites = cut_to_wire(perfect(material, (12, 12, 10)), 5.4 * material.a)
    core = np.hypot(*(sites.positions - 6 * material.a).T[:2]) < 2 * material.a
    seen = watch(lmp, displaced(sites, 4, 5, core), anneal(100), 50)
    assert_counts(seen, sites)
    assert seen.counts[-1, LENGTH] == 0


@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_near_the_melting_point(lmp, element):
    sites, commands, window = near_melting(element)
    assert not watch(lmp, sites, commands, window, 3).counts[:, 1:].any()
    counts = watch(lmp, without_nearest(sites, [[0, 0, 0]]), commands, window, 10).counts
    assert counts[:, [VACANCIES, INTERSTITIALS, LENGTH]].tolist() == [[1, 0, 0]] * 10


@pytest.mark.parametrize("element", ONE_OF_EACH)
def test_hot_snapshots_invent_nothing(lmp, element):
    sites, commands, _ = near_melting(element)
    fix = f"all csp/defects 1 1 10 {sites.material.lattice} identify yes"
    # The low threshold flags atoms even in silicon, which vibrates little.
    low = 0.1 * sites.material.d**2
    script = f"{commands}fix now {fix} file now.txt\nfix low {fix} threshold {low} file low.txt\n"
    for name in ("now", "low"):
        script += f"compute {name} all csp/defects {name} atoms vacancies interstitials length\n"
    script += "thermo_style custom step c_now[*] c_low[*]\nthermo 10\nprint SNAPSHOTS\nrun 300"
    output = lmp.run(sites.script(lmp.folder) + script).split("SNAPSHOTS")[-1]
    totals = thermo(output)[:, 1:].reshape(-1, 2, 4)
    assert (totals[:, 1, 0] > 0).sum() > 25
    assert not totals[:, :, 1:].any()
    lines = [(lmp.folder / name).read_text().splitlines() for name in ("now.txt", "low.txt")]
    table = np.loadtxt(lines[0] + lines[1], ndmin=2)
    assert table[:, 2].sum() == totals[:, :, 0].sum()
    assert not table[:, 8:10].any()


@pytest.mark.parametrize("state", ["liquid", "glass", "gas"])
@pytest.mark.parametrize("lattice", ["fcc", "bcc", "hcp", "diamond"])
def test_disorder_gets_no_count(lmp, state, lattice):
    sample = perfect(MATERIALS["Cu"].heated(1.5), 5)
    commands = heat(3000, 400)
    if state == "glass":
        commands += RELAX
    if state == "gas":
        commands = "change_box all x scale 4 y scale 4 z scale 4 remap\n" + heat(9000, 400)
    counts = watch(lmp, sample, commands, 10, 5, lattice=lattice).counts
    assert counts[:, 1].min() > 300
    assert not counts[:, [VACANCIES, INTERSTITIALS, LENGTH]].any()


@pytest.mark.parametrize("element", ["Cu", "Fe"])
def test_the_space_around_a_hot_particle_holds_no_vacancies(lmp, element):
    for sample in dislocations.simulate(lmp, dislocations.particle(0.9, element), 0.9):
        assert counting.counts(sample)[:2] == (0, 0)


@pytest.mark.parametrize("element", ["Cu", "Fe"])
def test_nothing_is_counted_beside_a_melt(lmp, element):
    case = dislocations.beside_a_melt(0.9, element)
    for sample in dislocations.simulate(lmp, case, 0.9):
        vacancies, interstitials, uncounted = counting.counts(sample)
        assert vacancies == interstitials == 0
        assert uncounted > len(sample.positions) / 3
        case.check(dislocations.lines_of(sample))
