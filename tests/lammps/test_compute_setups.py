"""The value depends on geometry alone, whatever the force field and the box."""

import pytest

import truth
from host import read_dump
from scripts import assert_exact, dump, liquid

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


def test_a_cutoff_beyond_the_ghosts_is_refused_with_a_remedy_that_works(lmp):
    script = liquid() + "compute csp all csp/mwm 32 cutoff 3.5" + dump("c_csp", 10)
    message = lmp.error(script + "run 10", ranks=2)
    assert "'comm_modify cutoff 3.8'" in message
    assert_exact(lmp.frames(script + "comm_modify cutoff 3.8\nrun 10", ranks=2), n=32, cutoff=3.5)


def test_ghosts_by_type_do_as_long_as_they_reach(lmp):
    script = SHORT_PAIRS + "neighbor 0.3 multi\ncomm_modify mode multi\n"
    script += "compute csp all csp/mwm fcc" + dump("c_csp", 10)
    assert "comm_modify cutoff 2.8" in lmp.error(script + "run 10", ranks=2)
    assert_exact(lmp.frames(script + "pair_coeff 2 2 1 1 2.0\nrun 10", ranks=2))


def test_ghosts_without_a_skin_do_until_atoms_have_moved(lmp):
    script = liquid() + "pair_style none\ncomm_modify cutoff 1.4\ncompute csp all csp/mwm fcc"
    assert_exact(lmp.frames(script + dump("c_csp") + "run 0", ranks=2), cutoff=1.4)
    assert "comm_modify cutoff 1.7" in lmp.error(script + dump("c_csp") + "run 5", ranks=2)


def test_no_pair_style_and_no_ghosts(lmp):
    script = liquid() + "pair_style none\ncompute csp all csp/mwm fcc\nrun 0"
    assert "comm_modify cutoff" in lmp.error(script)


def test_ghosts_of_one_group_only(lmp):
    script = MIXTURE + "group ones type 1\natom_modify first ones\ncomm_modify group ones\n"
    assert "comm_modify group" in lmp.error(script + "compute csp all csp/mwm fcc\nrun 0")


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


def test_the_rerun_example(lmp):
    lmp.run(liquid() + "dump d all atom 50 past.dump\ndump_modify d scale no\nrun 100")
    lmp.example("rerun.lmp", ranks=2, trajectory="past.dump", cutoff=2.5)
    frames = read_dump(lmp.folder / "rerun.dump")
    assert [frame.step for frame in frames] == [0, 50, 100]
    for frame in frames:
        expected, _ = truth.csp(frame.positions, 12, 2.5, frame.cell, frame.pbc)
        assert frame["c_csp"] == pytest.approx(expected, abs=1e-3)  # six digits in the dumps
