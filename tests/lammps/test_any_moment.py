"""The compute is right wherever LAMMPS can call it, also when its ghosts and lists are void."""

import numpy as np
import pytest

import truth
from host import read_dump
from scripts import assert_exact, dump, liquid, metal

SEARCHES = ["auto", "list", "bins"]
ALL = "".join(f"compute {search} all csp/mwm fcc search {search}\n" for search in SEARCHES)
COLUMNS = " ".join(f"c_{search}" for search in SEARCHES)
WRITE = f"write_dump all custom out.dump id x y z {COLUMNS} modify format float %.17g"
FULL_LIST = "pair_style zero 2.5 full\npair_coeff * *\n"


@pytest.mark.parametrize("tilt", ["block 0 4 0 4 0 4", "prism 0 4 0 4 0 4 1 0 -1"])
@pytest.mark.parametrize("how", ["0.9 rcb", "0.9 shift xyz 5 1.0"])
@pytest.mark.parametrize("search", ["auto", "list"])
def test_as_a_weight_of_fix_balance_while_atoms_come_and_go(lmp, search, how, tilt):
    script = f"""{liquid(tilt)}comm_style {"tiled" if "rcb" in how else "brick"}
compute csp all csp/mwm fcc search {search}
fix loss all evaporate 5 3 box 1
variable weight atom 1+c_csp
fix even all balance 5 {how} weight var weight
"""
    assert_exact(lmp.frames(script + dump("c_csp", 10) + "run 30", ranks=3))


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("setup", ["yes", "no"])
def test_after_fix_halt_ends_a_segment_of_run_every(lmp, setup, ranks):
    script = f"""variable now equal step
fix stop all halt 5 v_now == 5 error continue
run 10 pre {setup} every 10 "displace_atoms all move 1.3 2.1 0.4" &
"delete_atoms random fraction 0.2 yes all NULL 7" "{WRITE}" """
    frames = lmp.frames(liquid() + ALL + script, ranks=ranks)
    assert (frames[0].step, len(frames[0]["id"])) == (5, 205)
    assert_exact(frames, COLUMNS)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("before", ["", "run 0", "run 3"])
def test_through_the_library_before_a_run(lmp, before, ranks):
    script = liquid() + before + "\ndisplace_atoms all move 1.3 2.1 0.4\n" + ALL
    program = f"""import lammps
lmp = lammps.lammps()
lmp.commands_string({script!r})
count = lmp.extract_setting("nlocal")
x = lmp.extract_atom("x")
values = [lmp.extract_compute(name, 1, 1) for name in {SEARCHES}]
with open(f"values.{{lmp.extract_setting('world_rank')}}", "w") as out:
    for i in range(count):
        print(*x[i][:3], *(column[i] for column in values), file=out)
lmp.finalize()
"""
    lmp.python(program, ranks=ranks)
    table = np.vstack([np.loadtxt(path) for path in lmp.folder.glob("values.*")])
    assert len(table) == 256
    cell = np.eye(3) * 4 * (4 / 0.8442) ** (1 / 3)
    for column in table[:, 3:].T:
        truth.assert_csp(column, *truth.csp(table[:, :3], 12, 2.5, cell, [True] * 3))


@pytest.mark.parametrize("ranks", [1, 2])
def test_after_rejected_moves_of_fix_hmc(lmp, ranks):
    lmp.require("fix", "hmc")
    script = """neighbor 0.6 bin
velocity all create 2500 1
fix md all nve
run 50
timestep 0.008
fix mc all hmc 5 123 1500
"""
    accepted = "run 60\nprint 'ACCEPTED $(f_mc)'"
    frames = lmp.frames(metal(cells=4) + script + ALL + dump(COLUMNS, 10) + accepted, ranks=ranks)
    assert float(lmp.output.split("ACCEPTED")[1].split()[0]) < 0.9
    assert_exact(frames, COLUMNS, cutoff=5.5)


MEDDLERS = {
    "gcmc": "fix mc all gcmc 2 3 3 1 17 2.0 -5 0.1 full_energy",
    "swap": "set group all type/fraction 2 0.5 3\nfix mc all atom/swap 2 5 7 2.0 types 1 2",
    "a jump at the end of a step": "fix jump all deform 4 x erate 6 remap x",
    "no reneighbouring": "neigh_modify once yes\nvelocity all scale 300\n" + FULL_LIST,
    "a full list": FULL_LIST,
    "a full list in a shrinking box": FULL_LIST
    + "neigh_modify once yes\nfix press all deform 1 x erate -3 remap none",
}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("meddler", MEDDLERS)
def test_beside_fixes_that_change_atoms_or_lists(lmp, meddler, ranks):
    script = liquid(types=2) + MEDDLERS[meddler] + "\n" + ALL + dump(COLUMNS, 4) + "run 20"
    assert_exact(lmp.frames(script, ranks=ranks), COLUMNS)


def test_a_compute_that_no_set_up_has_seen(lmp):
    script = f"""import lammps
lmp = lammps.lammps()
lmp.commands_string({liquid() + "run 3" + chr(10) + ALL + "run 9 pre no"!r})
print("VALUE", *(lmp.extract_compute(name, 1, 1)[0] for name in {SEARCHES}))
lmp.commands_string({dump(COLUMNS) + "run 0"!r})
"""
    values = lmp.python(script).split("VALUE")[1].split()[:3]
    [frame] = read_dump(lmp.folder / "out.dump")
    assert_exact([frame], COLUMNS)
    assert np.abs(frame["c_bins"] - np.array(values, float)[:, None]).min(axis=1).max() < 1e-12
