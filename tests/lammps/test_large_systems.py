"""In a large system, ranks share little more than the tables, and still find what one finds."""

from dataclasses import replace

import numpy as np
import pytest

import crystals
import dislocations
import grains
from crystals import MATERIALS
from host import read_dump
from scripts import dump
from traffic import calls_of

COPPER = MATERIALS["Cu"]


def in_a_row(sample, copies):
    """Moved by a third of its cell, so that its defects straddle the ranks' borders."""
    cell = sample.cell * [[copies], [1], [1]]
    shifts = (np.arange(copies) + 1 / 3)[:, None, None] * sample.cell[0]
    positions = np.random.default_rng(1).normal((sample.positions + shifts).reshape(-1, 3), 0.02)
    positions[:, 0] %= cell[0, 0]
    return replace(sample, positions=positions, cell=cell, pbc=(True, *sample.pbc[1:]))


def screws(copies, length):
    rod = dislocations.straight("bcc screw", radius=5, length=length).sample
    return in_a_row(replace(rod, cell=rod.cell * [[4], [1], [1]]), copies)


def run(lmp, sample, grid):
    """Returns the bytes that every rank has gathered."""
    script = f"""processors {grid}
{sample.script(lmp.folder)}pair_style zero 2.0
pair_coeff * *
fix d all csp/defects 1 1 1 {sample.material.lattice} identify yes cutoff 5 lines lammps.ca
compute a all csp/defects/atom d grain burgers share
{dump("c_a[*]")}run 0"""
    logs = calls_of(lmp, script, np.prod(np.array(grid.split(), int)))
    return sum(size for log in logs for name, _, size in log if name == "MPI_Allgatherv")


def assert_as_in_python(lmp, sample):
    found = grains.analyse(sample)
    found.write_lines(lmp.folder / "python.ca")
    ours, theirs = (dislocations.numbers_in(lmp.folder / f"{n}.ca") for n in ("lammps", "python"))
    np.testing.assert_allclose(ours, theirs, atol=1e-4)
    [frame] = read_dump(lmp.folder / "out.dump")
    assert (frame["c_a[1]"] == found.grain).all()
    np.testing.assert_allclose(frame["c_a[2]"], found.burgers, atol=1e-5)
    np.testing.assert_allclose(frame["c_a[3]"], found.length, atol=1e-4)
    return found


def test_what_is_gathered_for_a_single_crystal_does_not_grow(lmp):
    wires = (crystals.perfect(COPPER, (cells, 4, 4)) for cells in (98, 392))
    small, large = (run(lmp, replace(w, pbc=(True, False, False)), "5 1 1") for w in wires)
    assert large <= small


def test_a_longer_line_adds_only_its_points_to_what_is_gathered(lmp):
    gathered, points = [], []
    for length in (6, 48):
        sample = screws(12, length)
        gathered.append(run(lmp, sample, "5 1 1"))
        found = assert_as_in_python(lmp, sample)
        assert len(found.grains) == 12
        assert [line.family for line in found.lines] == ["b111"] * 12
        points.append(sum(line.points.nbytes for line in found.lines))
    assert 0 < np.diff(gathered) < 1.05 * np.diff(points)


# The ranks take all crossings if those are few, and otherwise look further.
@pytest.mark.parametrize(("copies", "grid"), [(1, "1 1 3"), (7, "7 1 2")])
def test_a_line_that_is_longer_than_a_rank_sees(lmp, copies, grid):
    sample = screws(copies, 90)
    run(lmp, sample, grid)
    lengths = [line.length for line in assert_as_in_python(lmp, sample).lines]
    assert lengths == pytest.approx([sample.cell[2, 2]] * copies, rel=0.01)


def test_lines_that_meet_at_nodes(lmp):
    sample = in_a_row(crystals.fault_tetrahedron(COPPER, 12, 7), 6)
    run(lmp, sample, "7 1 1")
    lines = assert_as_in_python(lmp, sample).lines
    assert np.bincount(np.ravel([line.ends for line in lines])).tolist() == [3] * 24


def test_the_grains_of_a_long_wire(lmp):
    twists, length = [0, 6, 30, 12, 44, 20, 26], 41 * COPPER.d
    sample = grains.bamboo(COPPER, twists, length)
    run(lmp, sample, "6 1 1")
    found = assert_as_in_python(lmp, sample)
    centers = (np.arange(len(twists)) + 0.5) * length
    assert np.sort(found.grains["x"]) == pytest.approx(centers, abs=1.5 * COPPER.d)
