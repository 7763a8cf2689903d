"""The tutorial's commands run as they stand, and OVITO sees in the files what LAMMPS printed."""

import numpy as np
import pytest
from matplotlib.image import imread
from ovito.io import import_file

import cspmwm
from crystals import MATERIALS, perfect
from host import read_dump
from manual import blocks


def test_the_tutorial(lmp):
    (lmp.folder / "damage.lmp").write_text("".join(blocks("tutorial.md", "lammps")))
    for program in blocks("tutorial.md", "python"):
        (lmp.folder / program.split()[1]).write_text(program)
    for command in blocks("tutorial.md", "sh"):
        lmp.succeed(*command.split())
    for name in ("counts", "grains", "early", "late"):
        assert (imread(lmp.folder / f"{name}.png")[..., :3].std(axis=2) > 0.1).sum() > 300

    table = np.loadtxt(lmp.folder / "counts.txt")[1:]
    assert table[:, 2].max() > 2 * table[-1, 2] > 0
    assert (table[:, 5] == 2).all()
    assert table[0, 6] == pytest.approx(4 * 12 * 2.855, rel=0.02)  # by Frank's formula

    names = ["atoms.dump", "lines_*.ca", "points_*.xyz"]
    pipelines = [import_file(lmp.folder / name) for name in names]
    assert [pipeline.num_frames for pipeline in pipelines] == [len(table)] * 3
    dumped = read_dump(lmp.folder / "atoms.dump")
    for frame, (step, _, vacancies, interstitials, uncounted, _, length) in enumerate(table):
        atoms, lines, points = (pipeline.compute(frame) for pipeline in pipelines)
        assert [data.attributes["Timestep"] for data in (atoms, lines, points)] == [step] * 3
        assert atoms.particles["uncounted"][...].sum() == uncounted
        assert set(atoms.particles["grain"][...]) == {0, 1, 2}
        assert sum(line.length for line in lines.dislocations.lines) == pytest.approx(length, 1e-4)
        for other in (lines, points):
            np.testing.assert_allclose(other.cell[...], atoms.cell[...], atol=1e-4)
        assert points.particles.bonds is None
        assert [kinds_of(points).count(n) for n in ("vacancy", "interstitial")] == [
            vacancies,
            interstitials,
        ]
        flagged = dumped[frame].positions[dumped[frame]["kind"] > 0]
        box = dumped[frame].cell.diagonal()
        for point in points.particles.positions[...]:
            gaps = flagged - point
            assert np.linalg.norm(gaps - box * np.round(gaps / box), axis=1).min() < 4


def kinds_of(data):
    types = data.particles.particle_types
    return [types.type_by_id(number).name for number in types[...]] if data.particles.count else []


def test_points_open_in_a_tilted_cell_and_when_there_are_none(tmp_path):
    sites = perfect(MATERIALS["Cu"], 6)
    shear = np.array([[1, 0, 0], [0.04, 1, 0], [0, -0.03, 1]])
    positions, cell = sites.positions @ shear, sites.cell @ shear
    for frame, kept in enumerate([positions, np.delete(positions, 300, axis=0), positions]):
        cspmwm.defects(kept, "fcc", cell=cell).write_points(tmp_path / f"p_{frame}.xyz")
    pipeline = import_file(tmp_path / "p_*.xyz")
    frames = [pipeline.compute(frame) for frame in range(3)]
    assert [kinds_of(data) for data in frames] == [[], ["vacancy"], []]
    np.testing.assert_allclose(frames[1].particles.positions[0], positions[300], atol=1e-3)
    np.testing.assert_allclose(frames[1].cell[:, :3], cell.T, atol=1e-4)
