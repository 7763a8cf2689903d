"""The results of cspmwm.defects by name, and the attributes that are views of them."""

import gc
import pickle

import numpy as np
import pytest

import cspmwm
import dislocations
from crystals import MATERIALS, perfect, without_nearest

COPPER = perfect(MATERIALS["Cu"], 7)


def analyse(sample, **how):
    lattice = sample.material.lattice
    return cspmwm.defects(sample.positions, lattice, cell=sample.cell, pbc=sample.pbc, **how)


@pytest.fixture(scope="module")
def holed():
    return without_nearest(COPPER, [[0, 0, 0], [12, 12, 12]])


def test_two_vacancies_by_name(holed):
    found = analyse(holed, step=40)
    totals = {"vacancies": 2, "interstitials": 0, "atoms": 24, "grains": 1, "step": 40, "hcp": 0}
    assert {name: found.totals[name] for name in totals} == totals
    assert all(type(found.totals[name]) is int for name in totals)
    assert found.totals["spacing"] == pytest.approx(COPPER.material.d)
    assert found.totals["fcc"] + found.totals["disordered"] == len(holed.positions)

    # The first atom lies beside a vacancy, so 0 could not be its cluster's ID.
    ids, clusters = found.per_atom("cluster"), found.table("clusters")
    assert ids[0] == clusters["id"][0] == 1
    assert np.unique(ids, return_counts=True)[1][1:].tolist() == [12, 12]
    assert clusters["id"].tolist() == [np.argmax(ids == k) + 1 for k in clusters["id"]]
    assert clusters["step"].tolist() == [40, 40]
    assert found.table("points")[["cluster", "sign"]].tolist() == [(k, -1) for k in clusters["id"]]
    assert found.clusters["id"].tolist() == [0, clusters["id"][1] - 1]
    assert (found.cluster == (ids > 0) * (1 + (ids > 1)) - 1).all()


def test_a_line_by_name():
    rod = dislocations.straight("bcc screw").sample
    found = analyse(rod)
    [line], vertices = found.table("lines"), found.table("vertices")
    points = np.column_stack([vertices[axis] for axis in "xyz"])
    assert (vertices["line"] == line["id"]).all()
    assert np.linalg.norm(np.diff(points, axis=0), axis=1).sum() == pytest.approx(line["length"])
    on_lattice = [line[f"lattice_b{axis}"] for axis in "xyz"]
    axes = [[line[f"axes_{row}{column}"] for column in "xyz"] for row in "xyz"]
    assert np.abs(on_lattice) == pytest.approx([0.5] * 3)
    assert np.dot(axes, on_lattice) == pytest.approx(found.lines[0].burgers)
    assert (found.lines[0].points == points).all()


@pytest.mark.parametrize(
    ("read", "message"),
    [
        (lambda found: found.totals["holes"], "one of atoms, clusters, largest"),
        (lambda found: found.totals["antisites"], "not 'antisites'"),
        (lambda found: found.per_atom("track"), "one of csp, cluster, kind, burgers, share, grain"),
        (lambda found: found.table("atoms"), "one of clusters, points, lines, grains, vertices,"),
    ],
)
def test_an_unknown_name_lists_the_choices(holed, read, message):
    with pytest.raises(KeyError, match=message):
        read(analyse(holed))


def test_results_can_be_compared(holed):
    found = analyse(holed)
    assert found == analyse(holed) == pickle.loads(pickle.dumps(analyse(holed)))
    assert found != analyse(COPPER)
    assert found != analyse(holed, minsize=13)
    assert found != "two vacancies"


def test_a_result_is_safe_from_changes_to_its_input_and_to_what_it_gave(holed):
    sample = holed.with_atoms(holed.positions.copy())
    found = analyse(sample)
    sample.positions[:] = 0
    found.per_atom("kind")[:] = 7
    found.table("points")["sign"] = 1
    found.kind[:] = 7
    assert found == analyse(holed)
    totals = analyse(holed).totals
    gc.collect()
    assert totals["vacancies"] == 2
