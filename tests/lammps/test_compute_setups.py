"""The value depends on geometry alone, whatever the force field and the box."""

import numpy as np
import pytest

import truth
from host import read_dump
from scripts import assert_exact, dump, liquid

FCC = "compute csp all csp/mwm fcc"
MIXTURE = liquid(types=2) + "set group all type/fraction 2 0.5 3\n"
SHORT_PAIRS = MIXTURE + "pair_coeff 2 2 1 1 1.0\npair_coeff 1 2 1 1 1.0\n"
BONDED = liquid(
    before="atom_style bond", extra="bond/types 1 extra/bond/per/atom 20 extra/special/per/atom 200"
)
INCOMPLETE_LISTS = {
    "per-type cutoffs": SHORT_PAIRS,
    "hybrid": MIXTURE
    + """pair_style hybrid lj/cut 2.5 soft 1.0
pair_coeff 1 1 lj/cut 1 1
pair_coeff 2 2 soft 50
pair_coeff 1 2 none
""",
    "special_bonds": BONDED
    + """bond_style zero
bond_coeff 1 1.0
special_bonds lj/coul 0 1 1
create_bonds many all all 1 0 1.1
""",
    "exclude": MIXTURE + "neigh_modify exclude type 1 2\n",
    "include": MIXTURE + "group ones type 1\natom_modify first ones\nneigh_modify include ones\n",
    "multi": SHORT_PAIRS + "neighbor 0.3 multi\n",
    "no pair style": liquid() + "pair_style none\ncomm_modify cutoff 2.8\n",
    "beyond the pair style's": liquid()
    + "pair_style lj/cut 1.1\npair_coeff * * 1 1\ncomm_modify cutoff 2.8\n",
}


@pytest.mark.parametrize("cause", INCOMPLETE_LISTS)
def test_an_incomplete_list_gives_way_to_the_bins(lmp, cause):
    script = INCOMPLETE_LISTS[cause] + "compute csp all csp/mwm fcc cutoff 2.5" + dump("c_csp", 10)
    assert_exact(lmp.frames(script + "run 10\nrun 10", ranks=2))
    [line] = [line for line in lmp.output.splitlines() if "using search bins" in line]
    assert cause in line


# N, the cutoff that then applies, and the input.
SHORT_GHOSTS = {
    "a cutoff beyond them": (32, 3.5, liquid() + "compute csp all csp/mwm 32 cutoff 3.5"),
    "by type": (12, 2.5, SHORT_PAIRS + "neighbor 0.3 multi\ncomm_modify mode multi\n" + FCC),
    "no skin": (12, 1.4, liquid() + "pair_style none\ncomm_modify cutoff 1.4\n" + FCC),
    "none": (12, 3.0, liquid() + "pair_style none\n" + FCC),
    "of one group": (
        12,
        2.5,
        MIXTURE + "group ones type 1\natom_modify first ones\ncomm_modify group ones\n" + FCC,
    ),
}


@pytest.mark.parametrize("search", ["auto", "list"])
@pytest.mark.parametrize("ghosts", SHORT_GHOSTS)
def test_no_input_needs_comm_modify(lmp, ghosts, search):
    n, cutoff, script = SHORT_GHOSTS[ghosts]
    script += f" search {search}" + dump("c_csp", 5) + "run 10"
    assert_exact(lmp.frames(script, ranks=2), n=n, cutoff=cutoff)


def test_without_any_cutoff_a_distant_atom_finds_its_neighbours(lmp):
    script = liquid(before="boundary s s s") + "pair_style none\nchange_box all boundary f f f\n"
    script += "change_box all x final -1 60 y final -1 9 z final -1 9 units box\n"
    script += "create_atoms 1 single 55 3 3 units box\n" + FCC + dump("c_csp") + "run 0"
    assert_exact(lmp.frames(script, ranks=3), cutoff=99)


def test_a_cutoff_that_no_neighbour_ends(lmp):
    script = liquid() + "group nobody empty\n" + FCC + " cutoff 1e300 neighbors nobody fill 7"
    [frame] = lmp.frames(script + dump("c_csp") + "run 0", ranks=2)
    assert (frame["c_csp"] == 7).all()


BOXES = {
    "tilted": (12, liquid("prism 0 4 0 4 0 4 2 -1 1")),
    "flipping": (12, liquid("prism 0 4 0 4 0 4 1 0 0") + "fix shear all deform 1 xy erate 2\n"),
    "tiny": (12, liquid("block 0 1 0 1 0 1")),
    # With more neighbours, an atom's own two images tie, and the reference has no tie rule.
    "thin": (8, liquid("block 0 5 0 5 0 1")),
    "open": (12, liquid(before="boundary s p s")),
    "2d": (
        6,
        liquid("block 0 10 0 6 -0.1 0.1", "dimension 2")
        .replace("fcc", "hex")
        .replace("0.11 5", "0 5"),
    ),
}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("box", BOXES)
def test_any_box(lmp, box, ranks):
    n, script = BOXES[box]
    script += f"compute csp all csp/mwm {n}\ncompute bins all csp/mwm {n} search bins"
    frames = lmp.frames(script + dump("c_csp c_bins", 13) + "run 39", ranks=ranks)
    for frame in frames:
        frame.pbc[2] &= box != "2d"
    assert_exact(frames, "c_csp c_bins", n)
    assert (frames[-1].cell[1, 0] < 0) == (box == "flipping")


@pytest.mark.parametrize("boundary", ["p p p", "p p s", "f p m"])
def test_the_rerun_example_takes_its_boundaries_from_the_dump(lmp, boundary):
    walls = "fix walls all wall/reflect xlo EDGE xhi EDGE\n" if "f" in boundary else ""
    script = liquid("block -0.25 3.75 0 4 0 4", f"boundary {boundary}") + walls
    lmp.run(script + "dump d all atom 50 past.dump\ndump_modify d scale no\nrun 100")
    lmp.example("rerun.lmp", ranks=2, trajectory="past.dump", cutoff=2.5)
    frames = read_dump(lmp.folder / "rerun.dump")
    assert [frame.step for frame in frames] == [0, 50, 100]
    for frame in frames:
        pbc = [side == "p" for side in boundary.split()]
        expected, _ = truth.csp(frame.positions, 12, 2.5, frame.cell, pbc)
        assert len(expected) == len(read_dump(lmp.folder / "past.dump")[0]["id"])
        # There are six digits in the dumps.
        assert frame["c_csp"] == pytest.approx(np.nan_to_num(expected, nan=6 * 5**2), abs=1e-3)
