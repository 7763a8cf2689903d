"""Complexes of point defects, their shapes, and voids."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import counting
import crystals
import cspmwm
import dislocations
import grains
import shapes
from cspmwm import Shape
from mixtures import UNITS
from shapes import HALF, MATERIALS, THIRD, analysed, unit

STARTS = [start for starts in shapes.STARTS.values() for start in starts]
FAMILIES = {"perfect": 1, "frank": 5, "b111": 6, "b100": 7, "b110": 8, "a": 9}


def columns(table, names):
    return np.array(table[list(names)].tolist())


def degrees_off(complex_, direction):
    axis = complex_[["ax", "ay", "az"]].tolist()
    return np.degrees(np.arccos(min(abs(unit(direction) @ axis), 1)))


def turned(sample, seed):
    turn = Rotation.random(random_state=seed).as_matrix()
    return replace(sample, positions=sample.positions @ turn, cell=sample.cell @ turn), turn


def test_the_net_count_is_the_atoms_less_the_sites(lmp):
    frames = [frame for start in STARTS[::7] for frame in shapes.frames_of(lmp, start, 4)]
    verdicts = [shapes.verdict(*frame) for frame in frames]
    assert False not in verdicts
    assert verdicts.count(True) >= 0.9 * len(frames)


@pytest.mark.parametrize("cells", [2, 3])
@pytest.mark.parametrize("element", ["Cu", "Fe", "W", "Zr", "Si"])
@pytest.mark.filterwarnings("ignore::cspmwm.LatticeWarning")
def test_a_small_cell_gets_its_count_or_none(lmp, element, cells):
    for vacancies, extra in [(1, 0), (0, 1), (0, 2)]:
        frames = shapes.run(lmp, shapes.at_random(element, cells, vacancies, extra, 1), 300, 3)
        verdicts = [shapes.verdict(frame, extra - vacancies) for frame in frames]
        assert False not in verdicts
        assert True in verdicts or len(frames[0].positions) < 50


# Between the second neighbours and the third, in d.
@pytest.mark.parametrize(
    ("element", "link"), [("Cu", 1.57), ("Fe", 1.4), ("Mg", 1.52), ("Si", 1.09)]
)
def test_vacancies_join_up_to_second_neighbours(element, link):
    sites = counting.crystal(element, 1.3)
    empty = np.random.default_rng(1).random(len(sites.positions)) < 0.02
    box = sites.cell.diagonal()
    tree = KDTree(sites.positions[empty] % box, boxsize=box)
    labels = connected_components(tree.sparse_distance_matrix(tree, link * sites.material.d))[1]
    found = analysed(sites.with_atoms(sites.positions[~empty]))
    complexes, points = found.table("complexes"), found.table("points")
    assert sorted(complexes["vacancies"]) == sorted(np.bincount(labels))
    assert complexes["vacancies"].max() > 1
    assert (
        complexes["shape"] == np.where(complexes["vacancies"] > 1, Shape.VOID, Shape.POINT)
    ).all()
    assert np.bincount(points["complex"])[1:].tolist() == complexes["vacancies"].tolist()
    assert {*points["grain"], *complexes["grain"]} == {1}
    assert found.totals["complexes"] == len(complexes)


@pytest.mark.parametrize(("place", "sizes"), [((1, 1, 0), [2]), ((1.5, 0.5, 0.5), [1, 1])])
def test_interstitials_join_up_to_third_neighbours(place, sizes):
    sample = shapes.dumbbells("Fe", 8, [1, -1, 0], [(0, 0, 0), place])
    assert analysed(sample).table("complexes")["interstitials"].tolist() == sizes


@pytest.mark.parametrize("direction", [(1, 0, 0), (1, 1, 0), (1, 1, 1)])
@pytest.mark.parametrize("element", ["Cu", "Fe"])
def test_a_dumbbell_has_its_axis_and_lies_on_its_site(lmp, element, direction):
    """Its two atoms are held, since most of these would turn."""
    built = shapes.dumbbells(element, 6, direction)
    count, site = len(built.positions), built.positions[-2:].mean(axis=0)
    hold = f"group pair id {count - 1} {count}\nfix hold pair setforce 0 0 0\n"
    script = f"{hold}{shapes.RELAX}group rest subtract all pair\n"
    relaxed = counting.relaxed(lmp, built, script)
    warm = counting.relaxed(lmp, built, script + dislocations.heat(300, 100, "rest"))
    for seed, frame in enumerate([relaxed, warm]):
        sample, turn = turned(frame, seed)
        found = analysed(sample)
        [own] = found.table("complexes")
        assert (own["shape"], own["interstitials"]) == (Shape.DUMBBELL, 1)
        assert degrees_off(own, direction @ turn) < 1
        assert found.interstitials[0] == pytest.approx(site @ turn, abs=0.15)


@pytest.mark.parametrize(("element", "direction"), [("Cu", (1, 0, 0)), ("Fe", (1, 1, 0))])
def test_a_free_dumbbell_keeps_its_axis_at_300_k(lmp, element, direction):
    for frame in shapes.run(lmp, shapes.dumbbells(element, 6, direction), 300, 15):
        [own] = analysed(frame).table("complexes")
        assert own["shape"] == Shape.DUMBBELL
        axes = [(1, 0, 0), (0, 1, 0), (1, 1, 0), (1, 0, 1), (0, 1, 1), (1, 1, 1), (1, 1, -1)]
        assert min(axes, key=lambda axis, own=own: degrees_off(own, axis)) == direction


def test_a_crowdion_and_an_atom_in_a_gap(lmp):
    sites, r = shapes.block("W", 8)
    a, kept = sites.material.a, np.ones(len(r), bool)
    crowdion = counting.relaxed(lmp, shapes.changed(sites, r, kept, [np.full(3, a / 4)]))
    [own] = analysed(crowdion).table("complexes")
    assert own[["shape", "family"]].tolist() == (Shape.CROWDION, FAMILIES["b111"])
    assert degrees_off(own, HALF) < 1
    gap = shapes.changed(sites, r, kept, [[a / 2, a / 4, 0]])
    [own] = analysed(gap).table("complexes")
    assert own[["shape", "ax", "ay", "az"]].tolist() == (Shape.POINT, 0, 0, 0)
    assert own[["x", "y", "z"]].tolist() == pytest.approx(gap.positions[-1])


LOOPS = [
    ("Fe", 12, HALF, HALF, 3, 1, "b111"),
    ("Fe", 14, HALF, HALF, 4.5, -1, "b111"),
    ("Fe", 14, [0, 0, 1], [0, 0, 1], 4, 1, "b100"),
    ("Al", 10, THIRD, THIRD, 4, -1, "frank"),
    ("Cu", 10, THIRD, THIRD, 4, -1, "frank"),
    ("Al", 11, [0.5, 0.5, 0], [1, 1, 0], 3.5, 1, "perfect"),
    ("Cu", 11, [0.5, 0.5, 0], [1, 1, 0], 3.5, 1, "perfect"),
    ("Zr", 10, [1, 0, 0], [1, 0, 0], 3.5, 1, "a"),
]


@pytest.mark.parametrize("case", LOOPS, ids=lambda case: f"{case[0]}-{case[-1]}-{case[-2]}")
def test_a_loop_has_its_family_sign_and_normal(lmp, case):
    element, cells, _, normal, *_, family = case
    built = shapes.loop(*case[:-1])
    net = len(built.positions) - len(shapes.block(element, cells)[0].positions)
    sample, turn = turned(counting.relaxed(lmp, built, shapes.RELAX), 1)
    found = analysed(sample)
    [own] = found.table("complexes")
    assert own[["shape", "family", "grain"]].tolist() == (Shape.LOOP, FAMILIES[family], 1)
    assert own[["vacancies", "interstitials"]].tolist() == (max(-net, 0), max(net, 0))
    assert degrees_off(own, normal @ turn) < 10
    assert (found.totals["loops"], found.totals["voids"]) == (1, 0)


def test_a_frank_loop_of_interstitials(lmp):
    [own] = analysed(counting.relaxed(lmp, dislocations.frank_loop().sample)).table("complexes")
    assert own[["shape", "family", "interstitials"]].tolist() == (Shape.LOOP, FAMILIES["frank"], 91)
    assert degrees_off(own, [0, 0, 1]) < 10


@pytest.mark.parametrize(
    ("start", "shape", "net"),
    [
        (("Cu", 6, shapes.tetrahedron, 3), Shape.TETRAHEDRON, -6),
        (("Cu", 8, shapes.tetrahedron, 5), Shape.TETRAHEDRON, -15),
        (("Cu", 11, shapes.tetrahedron, 8), Shape.TETRAHEDRON, -36),
        (("Fe", 4, shapes.c15, 1), Shape.C15, 2),
        (("Fe", 6, shapes.c15, 2), Shape.C15, 4),
        (("Fe", 8, shapes.c15, 5), Shape.C15, 10),
        (("W", 8, shapes.bundle, 7), Shape.BUNDLE, 7),
        (("Fe", 8, shapes.void, 2.9), Shape.VOID, -12),
    ],
)
def test_other_shapes(lmp, start, shape, net):
    for frame, own_net in shapes.frames_of(lmp, start, 2):
        [own] = analysed(frame).table("complexes")
        assert (own["shape"], own["interstitials"] - own["vacancies"], own_net) == (shape, net, net)


@pytest.mark.parametrize("start", [STARTS[k] for k in (1, 12, 20, 32, 37, 59, 88)])
def test_order_and_shifts_change_no_result_and_turns_no_count(lmp, start):
    sample = shapes.frames_of(lmp, start, 3)[-1][0]
    found, box = analysed(sample), sample.cell.diagonal()
    counts = ["vacancies", "interstitials", "complexes"]
    for seed in range(3):
        rng = np.random.default_rng(seed)
        x, shift = rng.permutation(sample.positions), rng.uniform(-50, 50, 3)
        shuffled = analysed(sample.with_atoms(x))
        assert dict(shuffled.totals) == pytest.approx(dict(found.totals))
        points = KDTree(columns(found.table("points"), "xyz") % box, boxsize=box)
        assert points.query(columns(shuffled.table("points"), "xyz") % box)[0].max() < 1e-6
        for other in (sample.with_atoms(x + shift), turned(sample, seed)[0]):
            totals = analysed(other).totals
            assert [totals[name] for name in counts] == [found.totals[name] for name in counts]


@pytest.mark.parametrize("radius", [5, 8, 25])
@pytest.mark.parametrize("name", ["Cu", "ferrite", "alpha Zr", "Si", "MgO"])
def test_a_void_has_its_volume_and_area(name, radius):
    assert shapes.error_of_void(UNITS[name], radius) == pytest.approx((0, 0), abs=0.1)


def test_voids_in_a_warm_polycrystal(lmp):
    sites = crystals.polycrystal(MATERIALS["Cu"], 60, 4, 1)
    centers, radii = np.array([[1, 1, 1], [30, 30, 5], [30, 5, 33], [5, 33, 30]]), [6, 8, 10, 12]
    tree = KDTree(sites.positions % 60, boxsize=60)
    gone = [tree.query_ball_point(*ball) for ball in zip(centers, radii, strict=True)]
    sample = sites.with_atoms(np.delete(sites.positions, np.concatenate(gone), axis=0))
    found = analysed(counting.relaxed(lmp, sample, grains.SETTLE + dislocations.heat(300, 30)))
    voids = np.sort(found.table("voids"), order="volume")
    assert voids["volume"] == pytest.approx([len(own) * 3.615**3 / 4 for own in gone], rel=0.1)
    assert abs((columns(voids, "xyz") - centers + 30) % 60 - 30).max() < 1
    assert found.totals["void_volume"] == pytest.approx(voids["volume"].sum())


def test_a_pore_through_the_cell_is_a_void_and_the_space_round_a_sample_is_none():
    sites = UNITS["Cu"].repeat((14, 14, 5))
    r = sites.positions - sites.cell.diagonal() / 2
    inside = np.hypot(r[:, 0], r[:, 1]) < 10
    [pore] = cspmwm.defects(sites[~inside]).table("voids")
    assert pore["volume"] == pytest.approx(inside.sum() * 3.615**3 / 4, rel=0.05)
    for solid in (inside, abs(r[:, 0]) < 12, np.linalg.norm(r, axis=1) < 7):
        totals = cspmwm.defects(sites[solid]).totals
        assert totals["surface_atoms"] > totals["voids"] == totals["void_volume"] == 0
