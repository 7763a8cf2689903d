"""The clusters of fix csp/defects, and the commands that read them."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import truth
from host import read_dump, thermo
from scripts import dump, lattice, liquid, vacancy

COUNTS = "thermo_style custom step f_d[1] f_d[2] f_d[3] f_d[4] f_d[5]\n"


def expected_clusters(frame, flagged, link, minsize):
    positions, ids = frame.positions[flagged], frame["id"][flagged]
    found = truth.neighbors_within(positions, link, frame.cell, frame.pbc)
    edges = np.array([(i, j) for i, (others, _) in enumerate(found) for j in others]).T
    graph = coo_array((np.ones(edges.shape[1]), tuple(edges)), shape=(len(ids),) * 2)
    labels = connected_components(graph)[1]
    smallest = [ids[labels == k].min() * ((labels == k).sum() >= minsize) for k in labels]
    column = np.zeros(len(flagged))
    column[flagged] = smallest
    return column


@pytest.mark.parametrize(
    ("threshold", "link", "minsize"),
    [(3.0, 1.3, 1), (2.6, 1.2, 3), ("auto", 1.05, 2), (1.5, 1.6, 1)],
)
def test_clusters_agree_with_scipy_on_any_rank_count(lmp, threshold, link, minsize):
    box = liquid("prism 0 6 0 5 0 4 2 -1 1")
    lmp.run(box + "run 300\nwrite_dump all custom melt.dump id x y z")
    script = f"""read_dump melt.dump 300 x y z
fix d all csp/defects 1 1 1 fcc threshold {threshold} link {link} minsize {minsize} file d.txt
{COUNTS}{dump("f_d[1] f_d[2]")}run 0"""
    tables = []
    for ranks in (1, 2, 4):
        [frame] = lmp.frames(box + script, ranks=ranks)
        values, square_sums = truth.csp(frame.positions, 12, 2.5, frame.cell, frame.pbc)
        flagged = values > (square_sums / 24 if threshold == "auto" else threshold)
        expected = expected_clusters(frame, flagged, link, minsize)
        np.testing.assert_array_equal(frame["f_d[2]"], expected)
        ids, sizes = np.unique(expected[expected > 0], return_counts=True)
        tables.append(np.loadtxt(lmp.folder / "d.txt", ndmin=2))
        largest = [values[expected == id].max() for id in ids]
        np.testing.assert_allclose(tables[-1][:, [1, 2, 6]].T, [ids, sizes, largest], rtol=1e-9)
        np.testing.assert_allclose(tables[-1], tables[0], rtol=0, atol=1e-8)
        counts = [300, sizes.sum(), len(ids), sizes.max(), sizes.sum(), 0]
        assert thermo(lmp.output).tolist() == [counts]


@pytest.mark.parametrize("ranks", [1, 4])
@pytest.mark.parametrize(("kind", "n", "size"), [("fcc", 12, 12), ("bcc", 8, 8), ("bcc", 14, 14)])
def test_centres_across_the_corner_and_the_default_link(lmp, kind, n, size, ranks):
    script = lattice(kind, 6) + vacancy("0 0 0", "a") + vacancy("2.5 3 5.5" if n == 12 else "3 3 5")
    lmp.run(script + f"fix d all csp/defects 1 1 1 {n} file d.txt\nrun 0", ranks=ranks)
    table = np.loadtxt(lmp.folder / "d.txt")
    second = [2.5, 3, 5.5] if n == 12 else [3, 3, 5]
    np.testing.assert_allclose(table[:, 2:6], [[size, 0, 0, 0], [size, *second]], atol=1e-9)


def test_a_cluster_longer_than_half_the_box_has_its_true_centre(lmp):
    script = """region box block 0 20 0 9 0 9
create_box 1 box
mass 1 1
comm_modify cutoff 2
""" + "".join(f"create_atoms 1 single {x % 20} 1 1\n" for x in [*range(12, 27), 12.5])
    lmp.run(script + "fix d all csp/defects 1 1 1 fcc link 1.1 file d.txt\nrun 0", ranks=4)
    row = [0, 1, 16, (15 * 19 + 12.5) / 16, 1, 1, 6 * (2 * 6) ** 2]
    assert np.loadtxt(lmp.folder / "d.txt").tolist() == row


def test_changes_between_runs_on_one_step(lmp):
    script = (
        lattice("fcc")
        + f"""fix d all csp/defects 1 1 1 fcc file d.txt
{COUNTS}run 0
{vacancy()}run 0
run 1
create_atoms 1 single 2 2 2
run 0"""
    )
    found = [0, 12, 1, 12, 12, 0]
    expected = [[0] * 6, found, found, [1, 12, 1, 12, 0, 0], [1, 0, 0, 0, 0, 12]]
    assert thermo(lmp.run(script, ranks=2)).tolist() == expected
    assert np.loadtxt(lmp.folder / "d.txt")[:, 0].tolist() == [0, 1]


# An atom vanishes on step 30, in the middle of an otherwise frozen run.
EVENT = (
    lattice("fcc")
    + """variable when equal (step<20)*9+2
region spot sphere v_when 2 2 0.1
fix loss all evaporate 30 1 spot 1
fix d all csp/defects 2 5 10 fcc file d.txt
thermo 10
"""
    + COUNTS
)


def test_halt_and_a_dump_of_only_the_defects_only_on_change(lmp):
    script = """variable quiet equal !(f_d[4]+f_d[5]>0)
dump_modify out thresh f_d[2] > 0 skip v_quiet
variable done equal f_d[2]>0&&step>=50
fix stop all halt 10 v_done > 0
run 200"""
    [frame] = lmp.frames(EVENT + dump("f_d[2]", 10) + script, ranks=2)
    assert (len(frame["id"]), thermo(lmp.output)[-1, 0]) == (12, 50)
    assert thermo(lmp.output)[1:, 4].tolist() == [12 * (s == frame.step) for s in range(10, 60, 10)]


def test_a_dynamic_group_of_the_defects(lmp):
    # In 2 Aug 2023, f_d[2] in a variable is the global vector's. A copy works, one Nfreq late.
    old = lmp.year == 2023
    script = f"""fix copy all ave/atom 10 1 10 f_d[2]
variable defect atom {"f_copy" if old else "f_d[2]"}>0
group defects dynamic all var defect every 10
{dump("", 10, "defects")}run 60"""
    sizes = [len(frame["id"]) for frame in lmp.frames(EVENT + script, ranks=2)]
    counts = [0, *thermo(lmp.output)[1:, 1]]
    assert counts[-1] == 12
    assert sizes == ([0, *counts[:-1]] if old else counts)


def test_the_fix_follows_a_dynamic_group_without_lag(lmp):
    script = (
        lattice("fcc")
        + vacancy()
        + """variable chosen atom (step%20==0)*(x>2.1)
group some dynamic all var chosen every 10
fix d some csp/defects 10 1 10 fcc
thermo 10
"""
    )
    assert thermo(lmp.run(script + COUNTS + "run 30", ranks=2))[:, 1].tolist() == [4, 0, 4, 0]


def test_the_neighbors_group_picks_a_sublattice(lmp):
    script = (
        lattice("diamond")
        + """variable sub atom round(4*x)%2==0
group sub variable sub
fix d sub csp/defects 1 1 1 fcc neighbors sub
"""
    )
    assert thermo(lmp.run(script + vacancy() + COUNTS + "run 0"))[0, 1:3].tolist() == [12, 1]


def test_the_file_is_flushed_while_lammps_runs(lmp):
    lmp.run(EVENT + 'run 50 every 50 "shell cp d.txt copy.txt"')
    assert (lmp.folder / "copy.txt").read_text().splitlines()[
        1
    ] == "# step id size x y z largest_csp"
    assert np.loadtxt(lmp.folder / "copy.txt")[-1, [0, 2, 3, 4, 5]].tolist() == [50, 12, 2, 2, 2]


def test_unfix_and_a_second_fix(lmp):
    script = "fix e all csp/defects 1 1 1 fcc\nrun 40\nthermo_style one\nunfix d\n"
    lmp.run(EVENT + script + dump("f_e[2]", 10) + "run 0", ranks=2)
    assert (read_dump(lmp.folder / "out.dump")[0]["f_e[2]"] > 0).sum() == 12
