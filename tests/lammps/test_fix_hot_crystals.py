"""fix csp/defects finds exactly the true defects, just below the melting point."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from host import read_dump
from scripts import dump, metal, stacking_fault, vacancy

# Element, N, kelvin, lattice constant there, box cells, and how far a vacancy's N neighbours lie.
CRYSTALS = [("Cu", 12, 1200, 3.69, 6, 0.85), ("Fe", 14, 1000, 2.885, 8, 1.2)]


def hot_run(n, kelvin, picoseconds):
    return f"""timestep 0.005
velocity all create {2 * kelvin} 11 loop geom
fix md all nvt temp {kelvin} {kelvin} 0.1
run 200
fix d all csp/defects 4 50 200 {n} file clusters.txt
fix now all csp/defects 200 1 200 {n}
{dump("f_d[2] f_now[1] f_now[2]", 200)}{dump("", 20, name="path")}run {200 * picoseconds}"""


def distances(frame, points, others):
    gaps = (points[:, None] - others) @ np.linalg.inv(frame.cell)
    return np.linalg.norm((gaps - np.round(gaps)) @ frame.cell, axis=2)


@pytest.mark.sweep(quick=[0, 3, 4])
@pytest.mark.parametrize("ranks", [1, 2, 4])
@pytest.mark.parametrize(("element", "n", "kelvin", "a", "cells", "reach"), CRYSTALS)
def test_each_vacancy_is_one_cluster_of_its_neighbours(
    lmp, ranks, element, n, kelvin, a, cells, reach
):
    crystal = metal(element, cells, a)
    [perfect] = lmp.frames(crystal + dump("") + "run 0")
    sites = perfect.positions
    tree = KDTree(sites, boxsize=perfect.cell.diagonal())
    mean_square = np.mean(tree.query(sites[0], n + 1)[0][1:] ** 2)
    holes = vacancy("0 0 0", "corner") + vacancy(f"{cells // 2} " * 3, "middle")
    frames = lmp.frames(crystal + holes + hot_run(n, kelvin, 3), ranks=ranks)
    table = np.loadtxt(lmp.folder / "clusters.txt")
    path = read_dump(lmp.folder / "path.dump")

    # The truth: which lattice site each atom sits on. A window with a hop has no one answer.
    checked = 0
    for frame in frames[1:]:
        window = [f for f in path if frame.step - 200 <= f.step <= frame.step]
        seats = np.array([tree.query(f.positions)[1] for f in window])
        usual = np.median(seats, axis=0).astype(int)
        if ((seats != usual).sum(axis=0) > 1).any():
            continue
        checked += 1
        empty = np.delete(sites, usual, axis=0)
        beside = distances(frame, empty, sites[usual]) < reach * a
        assert beside.sum(axis=1).tolist() == [n, n]
        ids = [frame["id"][atoms].min() for atoms in beside]
        np.testing.assert_array_equal(frame["f_d[2]"], ids @ beside)
        rows = table[table[:, 0] == frame.step]
        assert rows[:, 1:3].tolist() == [[id, n] for id in sorted(ids)]
        assert distances(frame, rows[:, 3:6], empty[np.argsort(ids)]).diagonal().max() < 0.2
        assert (frame["f_now[1]"] > mean_square / 2).sum() > 3 * n
    assert checked > 0


@pytest.mark.sweep(quick=[1, 2, 5])
@pytest.mark.parametrize("ranks", [1, 2, 4])
@pytest.mark.parametrize("crystal", CRYSTALS, ids=lambda crystal: crystal[0])
def test_a_perfect_hot_crystal_has_no_defect(lmp, ranks, crystal):
    element, n, kelvin, a, cells, _ = crystal
    frame = lmp.frames(metal(element, cells, a) + hot_run(n, kelvin, 1), ranks=ranks)[-1]
    assert not frame["f_d[2]"].any()
    assert frame["f_now[2]"].any()


@pytest.mark.parametrize("ranks", [1, 2, 4])
def test_a_stacking_fault_is_one_cluster(lmp, ranks):
    script = stacking_fault(3.66) + hot_run(12, 800, 1)
    frame = lmp.frames(script, ranks=ranks)[-1]
    height = frame.cell[2, 2]
    beside = np.abs(frame["z"] - frame.origin[2] - height / 2) > height / 2 - 3.66 / 3**0.5
    assert beside.sum() == 2 * len(beside) / 9
    np.testing.assert_array_equal(frame["f_d[2]"], beside * frame["id"][beside].min())
    row = np.loadtxt(lmp.folder / "clusters.txt")
    fractions = (row[3:6] - frame.origin) @ np.linalg.inv(frame.cell)
    assert fractions[:2] == pytest.approx(0.5)
    assert abs(fractions[2] - round(fractions[2])) < 0.01
