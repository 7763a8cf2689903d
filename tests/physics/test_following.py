"""One defect keeps one track through many hops, and the track goes where the defect does."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from crystals import MATERIALS, perfect, without_nearest
from experiments import heat, watch
from host import read_dump


def defect_path(sites, frames, sign):
    """By site occupancy, unwrapped: the empty or the crowded site of each averaged frame."""
    box = sites.cell.diagonal()
    tree = KDTree(sites.positions % box, boxsize=box)
    path = []
    for frame in frames:
        mean = np.column_stack([frame[f"f_mean[{k}]"] for k in (1, 2, 3)])
        counts = np.bincount(tree.query(mean % box)[1], minlength=tree.n)
        path.append(tree.data[np.argmax(sign * counts)])
    steps = np.diff(path, axis=0)
    return path[0] + np.vstack([[0, 0, 0], np.cumsum(steps - np.round(steps / box) * box, axis=0)])


@pytest.mark.sweep(quick=[1])
@pytest.mark.parametrize(
    ("element", "sign", "kelvin", "cells", "outputs"),
    [("Cu", -1, 1400, 4, 330), ("Fe", 1, 900, 7, 150)],
)
def test_one_track_through_fifty_hops(lmp, element, sign, kelvin, cells, outputs):
    material = MATERIALS[element]
    sites = perfect(material.heated(kelvin / material.melting), cells)
    sample = without_nearest(sites, [[0, 0, 0]])
    if sign > 0:
        sample = sites.with_atoms(np.vstack([sites.positions, sites.positions[0] + [1.2, 1.2, 0]]))
    window = 150 if sign < 0 else 100
    commands = heat(kelvin, 300)
    watch(
        lmp, sample, commands, window, outputs, keywords="file d.txt events e.txt", frames=outputs
    )
    table = np.loadtxt(lmp.folder / "d.txt")
    counted = table[table[:, 8] + table[:, 9] > 0]
    assert len(counted) == outputs
    assert set(counted[:, 14]) == {counted[0, 14]}
    assert len((lmp.folder / "e.txt").read_text().splitlines()) == 3

    path = defect_path(sites, read_dump(lmp.folder / "out.dump")[1:], sign)
    assert (np.linalg.norm(np.diff(path, axis=0), axis=1) > 1).sum() >= 50
    errors = np.linalg.norm(counted[:, 15:] - path, axis=1) / material.d
    assert np.median(errors) < 0.5
    assert errors.max() < 2.5
