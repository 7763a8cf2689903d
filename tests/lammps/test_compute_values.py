"""What compute csp/mwm gives, keyword by keyword."""

import numpy as np
import pytest

import truth
from host import thermo
from scripts import assert_exact, dump, lattice, liquid, metal, vacancy

HCP = """custom 1.0 a1 1 0 0 a2 0 $(sqrt(3):%.17g) 0 a3 0 0 $(sqrt(8/3):%.17g) basis 0 0 0 &
basis 0.5 0.5 0 basis 0.5 $(5/6:%.17g) 0.5 basis 0 $(1/3:%.17g) 0.5 #"""


@pytest.mark.parametrize(
    ("kind", "n", "value"),
    [
        ("fcc", "fcc", 0),
        ("bcc", "bcc", 0),
        ("bcc", 14, 0),
        ("sc", 6, 0),
        (HCP, "fcc", 1),
        ("diamond", 4, 0.5),
    ],
    ids=["fcc", "bcc", "bcc14", "sc", "hcp", "diamond"],
)
def test_perfect_lattices(lmp, kind, n, value):
    [frame] = lmp.frames(lattice(kind) + f"compute csp all csp/mwm {n}" + dump("c_csp") + "run 0")
    assert frame["c_csp"] == pytest.approx(value, abs=1e-12)
    assert "WARNING: Compute" not in lmp.output
    assert "search bins" not in lmp.output


def test_a_vacancy_marks_its_twelve_neighbours_alike(lmp):
    script = lattice("fcc") + vacancy() + "compute csp all csp/mwm fcc" + dump("c_csp") + "run 0"
    [frame] = lmp.frames(script)
    beside = np.linalg.norm(frame.positions - 2, axis=1) < 0.8
    assert beside.sum() == 12
    assert frame["c_csp"] == pytest.approx(0.5 * beside, abs=1e-12)  # d^2


def test_never_below_the_greedy_value(lmp):
    script = "compute csp all csp/mwm fcc\ncompute greedy all centro/atom fcc"
    frames = lmp.frames(liquid() + script + dump("c_csp c_greedy", 100) + "run 300")
    assert_exact(frames)
    excess = frames[-1]["c_csp"] - frames[-1]["c_greedy"]
    assert excess.min() > -1e-12
    assert (excess > 1e-6).mean() > 0.8


def test_equal_to_the_greedy_value_in_a_cool_crystal(lmp):
    columns = range(1, 11)
    script = """velocity all create 100 1
fix md all nve
compute csp all csp/mwm fcc axes yes
compute greedy all centro/atom fcc axes yes"""
    frame = lmp.frames(metal() + script + dump("c_csp[*] c_greedy[*]", 50) + "run 50")[-1]
    ours, theirs = (np.array([frame[f"c_{c}[{k}]"] for k in columns]).T for c in ("csp", "greedy"))
    assert ours[:, 0].min() > 1e-3
    assert ours[:, 0] == pytest.approx(theirs[:, 0], abs=1e-11)
    cosines = (ours[:, 1:] * theirs[:, 1:]).reshape(-1, 3).sum(axis=1)
    assert np.abs(cosines) == pytest.approx(1, abs=1e-11)


def test_every_n(lmp):
    sizes = range(2, 33, 2)
    script = "".join(f"compute n{n} all csp/mwm {n}\n" for n in sizes)
    script += "compute fcc all csp/mwm fcc\ncompute bcc all csp/mwm bcc"
    columns = " ".join(f"c_n{n}" for n in sizes) + " c_fcc c_bcc"
    [frame] = lmp.frames(liquid("block 0 3 0 3 0 3") + script + dump(columns) + "run 0")
    for n in sizes:
        assert_exact([frame], f"c_n{n}", n)
    assert_exact([frame], "c_fcc", 12)
    assert_exact([frame], "c_bcc", 8)


def test_every_solver(lmp, isa):
    lmp.env["CSPMWM_ISA"] = isa
    solvers = ["auto", "astar", "astar/dual", "sweep"]
    script = "".join(f"compute s{k} all csp/mwm 14 solver {s}\n" for k, s in enumerate(solvers))
    frames = lmp.frames(liquid() + script + dump("c_s0 c_s1 c_s2 c_s3", 100) + "run 100")
    assert_exact(frames, "c_s0 c_s1 c_s2 c_s3", 14)


@pytest.mark.parametrize(("ranks", "threads"), [(1, 1), (2, 1), (4, 1), (1, 2)])
def test_list_and_bins_through_reneighbouring(lmp, ranks, threads):
    script = """compute list all csp/mwm fcc
compute bins all csp/mwm fcc search bins
variable gap atom abs(c_list-c_bins)
compute gap all reduce max v_gap
fix sum all ave/time 1 30 30 c_gap
thermo_style custom step f_sum
thermo 30"""
    script = liquid("block 0 7 0 6 0 4") + script + dump("c_list c_bins", 15) + "run 30"
    assert_exact(lmp.frames(script, ranks=ranks, threads=threads), "c_list c_bins")
    assert f"with {ranks} MPI tasks x {threads} OpenMP threads" in lmp.output
    assert int(lmp.output.split("Neighbor list builds = ")[1].split()[0]) >= 2
    assert 0 <= thermo(lmp.output)[-1, 1] < 1e-12


def test_normalize(lmp):
    script = liquid() + "compute csp all csp/mwm fcc normalize yes" + dump("c_csp") + "run 0"
    [frame] = lmp.frames(script)
    values, square_sums = truth.csp(frame.positions, 12, 2.5, frame.cell, frame.pbc)
    assert frame["c_csp"] == pytest.approx(values / square_sums / 2, abs=1e-13)


@pytest.mark.parametrize("search", ["list", "bins"])
def test_neighbors_group(lmp, search):
    script = f"""set group all type/fraction 2 0.5 3
group twos type 2
compute csp all csp/mwm 8 neighbors twos search {search}"""
    frames = lmp.frames(liquid(types=2) + script + dump("c_csp", 20) + "run 20", ranks=2)
    assert_exact(frames, n=8, neighbor_type=2)


@pytest.mark.parametrize(
    ("keyword", "fill"),
    [("", 24 * 1.4 * 1.4), ("fill 0", 0), ("fill -1", -1), ("fill nan", np.nan)],
)
def test_too_few_neighbours_warn_once_per_run(lmp, keyword, fill):
    script = f"compute csp all csp/mwm fcc cutoff 1.4 {keyword}" + dump("c_csp", 5)
    frames = lmp.frames(liquid() + script + "run 10\nrun 10", ranks=2)
    assert_exact(frames, cutoff=1.4, fill=fill)
    first = frames[0]
    short = np.isnan(truth.csp(first.positions, 12, 1.4, first.cell, first.pbc)[0]).sum()
    warnings = [line for line in lmp.output.splitlines() if "fewer than 12 neighbors" in line]
    assert len(warnings) == 2
    assert f" {short} atoms" in warnings[0]


@pytest.mark.parametrize("kind", ["bcc", "diamond"])
def test_a_split_shell_gives_equal_values_and_one_warning(lmp, kind):
    script = lattice(kind) + "compute csp all csp/mwm 12\ncompute bins all csp/mwm 12 search bins"
    values = [
        frame[column]
        for ranks in (1, 2)
        for frame in lmp.frames(script + dump("c_csp c_bins") + "run 2", ranks=ranks)
        for column in ("c_csp", "c_bins")
    ]
    assert np.ptp(values) < 1e-12
    assert lmp.output.count("csp/mwm csp: N = 12 splits a shell") == 1


def test_axes_of_a_perfect_crystal_are_the_same_everywhere(lmp):
    script = lattice("fcc") + "compute csp all csp/mwm fcc axes yes" + dump("c_csp[*]") + "run 0"
    [frame] = lmp.frames(script, ranks=2)
    axes = np.array([frame[f"c_csp[{k}]"] for k in range(2, 11)]).T.reshape(-1, 3, 3)
    assert np.ptp(axes, axis=0).max() < 1e-12
    assert np.sort(np.abs(axes[0, :2])).ravel() == pytest.approx([0, 0.5**0.5, 0.5**0.5] * 2)
    assert np.linalg.norm(axes[0, 2]) == pytest.approx(1)
    assert axes[0, :2] @ axes[0, 2] == pytest.approx(0)


def test_si_units(lmp):
    script = lattice("fcc", spacing=3.6e-10, cutoff=5e-10).replace("metal", "si")
    script += "neighbor 1e-10 bin\ndisplace_atoms all random 0.1 0.1 0.1 1\n"
    script += "compute csp all csp/mwm fcc\ncompute bins all csp/mwm fcc search bins"
    assert_exact(lmp.frames(script + dump("c_csp c_bins") + "run 0"), "c_csp c_bins", cutoff=5e-10)
