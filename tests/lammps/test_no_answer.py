"""Where there is no output, nothing looks like one, and no command of LAMMPS trips over that."""

import numpy as np
import pytest

from host import local_rows, read_dump, thermo
from scripts import dump, lattice, vacancy

START = lattice("fcc", 5) + vacancy()
FIX = "fix d all csp/defects 2 5 10 fcc identify yes\n"
READ = """compute n all csp/defects d step atoms spacing vacancies uncounted length grains fcc
compute a all csp/defects/atom d csp cluster kind track grain uncounted phase
compute p all csp/defects/local d points sign
compute g all csp/defects/local d grains id
thermo_style custom step c_n[*]
"""
LOOK = f"""print LOOK
dump p all local 1 p.dump c_p
dump g all local 1 g.dump c_g
{dump("c_a[*]")}run 0
undump p
undump g
undump out
"""
RESTART = "write_restart r\nclear\nread_restart r\npair_style zero 2\npair_coeff * *\n"
RELAX = "minimize 0 0 3 10\n"
SWAP = "set atom 1 x 1\nset atom 5 x 0\ndisplace_atoms all move 0.3 0 0 units box\n"
WITHOUT_OUTPUT = {
    "at the start": "",
    "in the first window": "run 7\n",
    "after a window that began too early": "reset_timestep 5\nrun 5\n",
    "after minimize": "run 10\n" + RELAX,
    "after minimize, on the step of the last output": f"run 10\n{RELAX}reset_timestep 10\n",
    "back on the step of the last output": "run 14\nreset_timestep 10\n",
    "back at 0": "run 10\nreset_timestep 0\n",
    "back between two outputs": "run 20\nreset_timestep 13\n",
    "beyond an output": "run 10\nreset_timestep 23\n",
    "after a gap in the window": "run 12\nreset_timestep 17\nrun 3\n",
    "resumed in the first window": f"run 7\n{RESTART}{FIX}{READ}",
    "resumed after a gap": f"run 12\nreset_timestep 17\nrun 3\n{RESTART}{FIX}{READ}",
    "resumed with other settings": f"run 10\n{RESTART}{FIX.replace('2 5', '2 4')}{READ}",
    "resumed with other atoms": f"run 10\n{RESTART}{SWAP}{FIX}{READ}",
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("moment", WITHOUT_OUTPUT)
def test_no_output_gives_no_number(lmp, moment, ranks):
    script = f"{START}{FIX}{READ}{WITHOUT_OUTPUT[moment]}{LOOK}run 40 upto"
    [frame] = lmp.frames(script, ranks=ranks)
    without, *_, last = thermo(lmp.output.split("LOOK")[-1])
    assert without[1] == -1
    assert np.isnan(without[2:]).all()
    assert all((frame[f"c_a[{k}]"] == -1).all() for k in range(1, 8))
    assert len(local_rows(lmp.folder / "p.dump")) == len(local_rows(lmp.folder / "g.dump")) == 0
    assert last[[1, 2, 4, 5]].tolist() == [40, 12, 1, 0]


@pytest.mark.parametrize("between", ["", "run 3\n", "run 9\nreset_timestep 12\n"])
def test_an_output_stands_until_the_next_is_due(lmp, between):
    output = lmp.run(f"{START}{FIX}{READ}run 10\n{between}print LOOK\nrun 0")
    assert thermo(output.split("LOOK")[-1])[0, [1, 4]].tolist() == [10, 1]


def test_a_rerun_that_jumps_over_an_output(lmp):
    lmp.run(START + dump("", 15, name="path") + "run 30")
    script = START + FIX.replace("2 5 10", "10 1 10") + READ + "thermo 1\n"
    counts = thermo(lmp.run(script + "rerun path.dump dump x y z"))
    np.testing.assert_array_equal(counts[:, [0, 4]], [[0, 1], [15, np.nan], [30, 1]])


def test_an_atom_that_came_after_the_output_has_no_values(lmp):
    [frame] = lmp.frames(f"{START}{FIX}{READ}run 10\ncreate_atoms 1 single 2 2 2\n{LOOK}")
    assert np.bincount(frame["c_a[3]"].astype(int) + 1).tolist() == [1, 499 - 12, 12]
    assert frame["c_a[3]"][-1] == -1


@pytest.mark.parametrize("split", ["", RESTART + FIX + READ])
def test_tracks_and_grains_outlast_a_missed_output(lmp, split):
    script = f"{START}{FIX}{READ}run 10\nreset_timestep 17\nrun 3\n{split}run 10\n{LOOK}"
    [frame] = lmp.frames(script)
    assert (set(frame["c_a[4]"]), set(frame["c_a[5]"])) == ({0, 1}, {1})


@pytest.mark.parametrize("ranks", [1, 3])
def test_every_reader_bears_having_no_answer(lmp, ranks):
    """The run starts within a window, so that the first output that is due is missed."""
    inputs = "inputs local" if lmp.year > 2023 else ""
    histogram = "ave/histo 10 1 10 0 20 20"
    script = f"""{START}reset_timestep 5\n{FIX}{READ}thermo 5
compute one all csp/defects d vacancies
compute other all csp/defects d atoms
compute kind all csp/defects/atom d kind
variable one equal c_one
variable other equal c_other
variable nested equal 2*v_other
variable share atom c_kind/v_one
compute sums all reduce sum c_a[1] c_a[3]
compute net all reduce sum c_p {inputs}
compute chunks all chunk/atom c_a[2] compress yes
fix scalar all {histogram} c_one c_n[4] v_one f_d[6] file scalar.txt
fix vector all {histogram} c_n mode vector
fix weighted all ave/histo/weight 10 1 10 0 20 20 c_n[4] c_n[2]
fix atoms all {histogram} c_a[3] v_share mode vector
fix rows all {histogram} c_p mode vector
fix mean all ave/time 10 1 10 c_one f_d[6] c_sums[2] c_net v_nested file mean.txt
fix each all ave/atom 10 1 10 c_a[3] f_d[3]
fix by all ave/chunk 10 1 10 chunks c_a[1]
fix store all vector 10 c_one
fix say all print 10 "SAID $(c_one) ${{one}}"
fix above all halt 1 v_one > 5
fix same all halt 1 v_one == 0
dump picture all image 10 *.ppm c_a[3] type size 16 16
dump_modify picture amap 0 7 cf 0 2 min blue max red
{dump("c_a[3]", 10)}dump_modify out thresh c_a[3] > 0
run 15"""
    output = lmp.run(script, ranks=ranks)
    np.testing.assert_array_equal(thermo(output)[:, 4], [np.nan] * 3 + [1])
    assert [line for line in output.splitlines() if "SAID" in line][-2:] == [
        "SAID nan nan",
        "SAID 1 1",
    ]
    mean = np.loadtxt(lmp.folder / "mean.txt")
    np.testing.assert_array_equal(mean[:, :5], [[10, np.nan, np.nan, -499, 0], [20, 1, 1, 12, -1]])
    assert mean[1, 5] == 24
    heads = [line.split() for line in (lmp.folder / "scalar.txt").read_text().splitlines()[3::21]]
    assert [head[2:4] for head in heads] == [["0", "4"], ["4", "0"]]  # inside, and outside
    assert [len(frame["id"]) for frame in read_dump(lmp.folder / "out.dump")] == [0, 12]
