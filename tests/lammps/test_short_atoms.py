"""Atoms with too few neighbours look further, at their own cost, and never pass for perfect."""

import numpy as np
import pytest

import truth
from scripts import dump, lattice
from traffic import calls_of

SW_CUTOFF = 1.8 * 2.0951
SILICON = """units metal
boundary p p f
lattice diamond 5.431
region box block 0 3 0 3 -2 14
create_box 1 box
region slab block INF INF INF INF 0 3
create_atoms 1 region slab
create_atoms 1 single 1 1 4.3
create_atoms 1 single 2 1 12
mass 1 28
pair_style sw
pair_coeff * * Si.sw Si
displace_atoms all random 0.02 0.02 0.02 1 units box
"""
READ = """compute auto all csp/mwm 4 {0}
compute list all csp/mwm 4 search list {0}
compute axes all csp/mwm 4 axes yes {0}
fix d all csp/defects 1 1 1 4 {0}
"""
COLUMNS = ["c_auto", "c_list", "c_axes[1]", "f_d[1]"]


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    ("keywords", "radius", "fill", "short"),
    [
        ("", 3 * SW_CUTOFF, None, 1),
        ("cutoff 6", 6, None, 2),
        ("fill 0", SW_CUTOFF, 0, 38),
        ("fill -1 cutoff 12", 12, -1, 1),
    ],
)
def test_a_slab_with_two_atoms_above_it(lmp, keywords, radius, fill, short, ranks):
    script = SILICON + READ.format(keywords) + dump(" ".join(COLUMNS)) + "run 2"
    frame = lmp.frames(script, ranks=ranks)[-1]
    expected = truth.csp(frame.positions, 4, radius, frame.cell, frame.pbc)
    assert np.isnan(expected[0]).sum() == short
    largest = pytest.approx(2 * (2 * radius) ** 2, rel=1e-12)  # two pairs, each of one far point
    for column in COLUMNS:
        found = frame[column][np.isnan(expected[0])][0]
        assert found == (largest if fill is None else fill)
        truth.assert_csp(frame[column], *expected, found)


@pytest.mark.parametrize("name", ["2", "fcc", "bcc", "hcp", "diamond", "20"])
@pytest.mark.parametrize("normalize", ["no", "yes"])
def test_the_fill_is_the_most_that_an_atom_can_have(lmp, name, normalize):
    """The first atom has all its neighbours at one point, just in reach. The second has none."""
    script = """boundary f f f
region box block -1 20 -1 1 -1 1
create_box 1 box
mass 1 1
create_atoms 1 single 0 0 0
create_atoms 1 single 19 0 0
region spot block 1.99999 1.999999 0 1e-6 0 1e-6
create_atoms 1 random 30 1 spot
"""
    script += f"compute c all csp/mwm {name} cutoff 2 normalize {normalize}\n{dump('c_c')}run 0"
    lopsided, alone = lmp.frames(script)[0]["c_c"][:2]
    assert lopsided <= alone == pytest.approx(lopsided, rel=1e-4)


def test_too_few_atoms_and_no_cutoff_at_all(lmp):
    script = "boundary f f f\nregion box block 0 3 0 4 0 12\ncreate_box 1 box\nmass 1 1\n"
    script += "create_atoms 1 random 5 1 NULL\ncompute c all csp/mwm fcc\n"
    script += f"fix d all csp/defects 1 1 1 fcc\n{dump('c_c f_d[1]')}run 0"
    [frame] = lmp.frames(script, ranks=2)
    assert {*frame["c_c"], *frame["f_d[1]"]} == {6 * (2 * 13) ** 2}  # 13 is the box's diagonal


def slab(cells, boundary, heights):
    """With no pair style, so that nothing limits the search."""
    places = np.column_stack([np.random.default_rng(1).random((len(heights), 2)) * cells, heights])
    lone = "".join(f"create_atoms 1 single {x} {y} {z}\n" for x, y, z in places)
    return f"""boundary p p {boundary}
lattice fcc 1
region box block 0 {cells} 0 {cells} -1 {max(heights, default=0) + 10}
create_box 1 box
region slab block INF INF INF INF 0 4.9
create_atoms 1 region slab
mass 1 1
atom_modify sort 0 0
neighbor 0.1 nsq
displace_atoms all random 0.02 0.02 0.02 1 units box
{lone}compute c all csp/mwm fcc
fix d all csp/defects 1 1 1 fcc
{dump("c_c f_d[1]")}"""


@pytest.mark.parametrize("grid", ["1 1 1", "3 1 1", "1 2 2"])
@pytest.mark.parametrize("boundary", "fp")
@pytest.mark.parametrize("heights", [[9], [8, 8.5, 12, 300], [1e5], list(range(20, 2000, 100))])
def test_sputtered_atoms_have_exact_values(lmp, heights, boundary, grid):
    script = f"processors {grid}\n{slab(6, boundary, heights)}run 1"
    frame = lmp.frames(script, ranks=np.prod(np.array(grid.split(), int)))[-1]
    shells = truth.nearest_vectors(frame.positions, 12, frame.cell, frame.pbc, 3)
    # An atom's own images tie, and leave a choice.
    expected = np.array([truth.blossom(vectors) for vectors in shells[:, :12]])
    clear = np.diff(np.linalg.norm(shells[:, 11:], axis=2))[:, 0] > 1e-9
    assert clear[-len(heights) :].any() or heights == [1e5]
    for column in ["c_c", "f_d[1]"]:
        np.testing.assert_allclose(frame[column][clear], expected[clear], rtol=1e-9, atol=1e-12)
        assert np.isfinite(frame[column]).all()


def test_a_sputtered_atom_does_not_make_ranks_trade_the_slab(lmp):
    def traded(heights):
        logs = calls_of(lmp, f"processors 2 1 1\n{slab(24, 'f', heights)}run 3", 2)
        return sum(int(call[2]) for log in logs for call in log if call[0] == "MPI_Isend")

    assert traded([100]) < 2.5 * traded([])


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_soft_potential_needs_no_cutoff(lmp, ranks):
    script = lattice("fcc", cutoff=0.4) + "displace_atoms all random 0.02 0.02 0.02 1 units box\n"
    [frame] = lmp.frames(script + f"compute c all csp/mwm fcc\n{dump('c_c')}run 0", ranks=ranks)
    truth.assert_csp(frame["c_c"], *truth.csp(frame.positions, 12, 1.2, frame.cell, frame.pbc))
    assert "fewer than" not in lmp.output
