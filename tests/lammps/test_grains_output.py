"""Grains keep their numbers through a run and a restart, on any number of ranks."""

import numpy as np
import pytest

import crystals
import dislocations
import grains
from crystals import MATERIALS
from experiments import heat
from host import local_rows, local_tables, thermo
from scripts import dump

TOTALS = "grains boundary_atoms length_in_grains length_in_boundaries length density"
READ = f"""compute n all csp/defects d {TOTALS} perfect shockley stair_rod hirth frank other
compute a all csp/defects/atom d grain boundary
compute t all csp/defects/local d grains id atoms x y z qw qx qy qz phase spacing
thermo_style custom step c_n[*]
thermo_modify format float %.17g
"""
TABLE = "dump t all local 1 t.dump c_t[*]\ndump_modify t format float %.17g\n"
FIX = "fix d all csp/defects 1 1 1 fcc identify yes\n"


def shaken(sample):
    return sample.with_atoms(np.random.default_rng(1).normal(sample.positions, 0.04))


@pytest.mark.parametrize("grid", ["1 1 1", "1 3 1", "2 2 2", "7 1 1"])
def test_any_number_of_ranks_and_python_agree(lmp, grid):
    sample = shaken(grains.polycrystal(MATERIALS["Cu"], 48).sample)
    found = grains.analyse(sample)
    script = (
        f"processors {grid}\n{sample.script(lmp.folder)}{FIX}{READ}{TABLE}{dump('c_a[*]')}run 0"
    )
    [frame] = lmp.frames(script, ranks=np.prod(np.array(grid.split(), int)))
    assert len(found.grains) == 4
    assert (frame["c_a[1]"] == found.grain).all()
    assert (frame["c_a[2]"] == (found.grain == 0)).all()
    np.testing.assert_allclose(local_rows(lmp.folder / "t.dump"), found.grains.tolist(), atol=1e-4)
    inside, outside = (sum(n.length for n in found.lines if bool(n.grain) == k) for k in (1, 0))
    totals = [4, (found.grain == 0).sum(), inside, outside, inside + outside, found.density]
    [row] = thermo(lmp.output)
    assert row[1:7] == pytest.approx(totals, rel=1e-4)
    assert row[7:].sum() == pytest.approx(inside, abs=1e-3)


def test_the_angle_moves_a_boundarys_lines_into_the_grain(lmp):
    case = dislocations.tilt_boundaries(element="Al", degrees=10)
    script = case.sample.script(lmp.folder) + case.setup + FIX + READ + "run 0\nunfix d\n"
    script += FIX.replace("yes", "yes angle 15") + "run 0"
    two, one = thermo(lmp.run(script, ranks=2).split("Minimization stats")[1])
    length = one[5]
    assert length > 50
    assert two[[1, 3, 4, 6, 7]].tolist() == pytest.approx([2, 0, length, 0, 0])
    assert one[[1, 2, 3, 4, 7]].tolist() == pytest.approx([1, 0, length, 0, length])
    assert one[6] == pytest.approx(length / np.linalg.det(case.sample.cell), rel=0.02)


def test_a_grain_that_turns_and_shrinks_keeps_its_number_to_the_end(lmp):
    block = crystals.perfect(MATERIALS["Cu"], 12)
    middle = block.cell[0, 0] / 2
    script = block.script(lmp.folder) + "atom_modify sort 0 0\n" + FIX + READ + TABLE
    turned, stages = (
        0,
        [(17, 25), (17, 33), (14, 33), (11, 40), (9, 40), (7.5, 40), (1, 40), (15, 20)],
    )
    for stage, (radius, degrees) in enumerate(stages):
        # The last ball is turned back, and the new one forth.
        about = f"rotate {middle} {middle} {middle} 0 0 1"
        script += f"displace_atoms ball {about} {-turned} units box\ngroup ball delete\n" * (
            stage > 0
        )
        script += f"""region r{stage} sphere {middle} {middle} {middle} {radius} units box
group ball region r{stage}
displace_atoms ball {about} {degrees} units box
run {min(stage, 1)}
"""
        turned = degrees
    lmp.run(script, ranks=3)
    seen = local_tables(lmp.folder / "t.dump")
    assert [table[:, 0].tolist() for table in seen] == [[1, 2]] * 6 + [[1], [1, 3]]
    for table, (_, degrees) in zip(seen[:6], stages, strict=False):
        assert np.degrees(2 * np.arccos(table[1, 5])) == pytest.approx(degrees, abs=0.5)
        assert table[1, 2:5] == pytest.approx([middle] * 3, abs=1)


@pytest.mark.parametrize("store", ["global", "atoms"])
def test_numbers_outlive_a_restart_and_a_turn_of_the_whole(lmp, store):
    """The smaller grain becomes the larger, which a fresh start would call 1."""
    sample = grains.bicrystal(MATERIALS["Cu"], 30, "twist").sample
    fix = FIX.replace("yes", f"yes store {store}")
    cut = "region {0} block {1} INF INF INF INF units box\ndelete_atoms region {0}\n"
    script = sample.script(lmp.folder) + cut.format("a", "50 INF") + fix + READ + "run 0\n"
    script += cut.format("b", "INF 18") + "run 1\nwrite_restart r\nclear\nread_restart r\n"
    script += f"{sample.material.forces}\n{fix}{READ}run 0\n"
    script += f"displace_atoms all rotate 30 25 25 1 0 0 35 units box\n{dump('c_a[*]')}run 1"
    frame = lmp.frames(script, ranks=2)[-1]
    left = frame["x"] < sample.cell[0, 0] / 2
    assert left.sum() < (~left).sum()
    assert set(frame["c_a[1]"][left]) == {0, 1}
    assert set(frame["c_a[1]"][~left]) == {0, 2}


def test_a_melt_has_no_grain_and_a_nucleus_that_grows_is_one(lmp):
    block = crystals.perfect(MATERIALS["Cu"].heated(1.5), 9)
    middle = block.cell[0, 0] / 2
    script = f"""{block.script(lmp.folder)}
region seed sphere {middle} {middle} {middle} 10 units box
group seed region seed
group melt subtract all seed
{heat(4000, 200, "melt")}unfix md
reset_timestep 0
fix d all csp/defects 5 15 150 fcc identify yes
{READ}thermo 150
{TABLE.replace("local 1", "local 150")}velocity all create 800 1
fix md all npt temp 800 800 0.1 iso 0 0 1
run 1350
unfix md
{heat(5000, 300)}"""
    rows = thermo(lmp.run(script).split("Loop time", 1)[1])
    seen = local_tables(lmp.folder / "t.dump")
    assert [table[:, 0].tolist() for table in seen[1:10]] == [[1]] * 9
    in_seed = (np.linalg.norm(block.positions - middle, axis=1) < 10).sum()
    assert in_seed / 2 < seen[1][0, 1] < 2 * in_seed
    assert seen[9][0, 1] > 1.5 * seen[1][0, 1]
    assert rows[-1, 1:3].tolist() == [0, 2916]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ("angle 3", "angle needs 'identify yes'"),
        ("identify yes angle 0", "above 0 and below 180 degrees"),
        ("identify yes angle 180", "above 0 and below 180 degrees"),
    ],
)
def test_a_bad_angle(lmp, keywords, message):
    script = crystals.perfect(MATERIALS["Cu"], 3).script(lmp.folder)
    assert message in lmp.error(f"{script}fix d all csp/defects 1 1 1 fcc {keywords}")
