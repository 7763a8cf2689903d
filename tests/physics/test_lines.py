"""Dislocations that were built are found with their b and length, and no others are.

`make validate` sweeps the same samples over more sizes, orientations and temperatures.
"""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import crystals
import cspmwm
import dislocations as built
from crystals import MATERIALS, ONE_OF_EACH
from cspmwm import Kind
from dislocations import STRAIGHT, lines_of, simulate
from experiments import FAULT_ATOMS, LENGTH, TWIN_ATOMS, heat, watch
from host import thermo


def assert_found(case, sample):
    for seed in (None, 1):
        assert abs(case.check(lines_of(sample, seed))) <= case.tolerance


# |b| / a, and the lines into which the dislocation splits.
CORES = {
    "fcc edge": (6**-0.5, 2),
    "fcc screw": (6**-0.5, 2),
    "bcc edge": (0.75**0.5, 1),
    "bcc screw": (0.75**0.5, 1),
    "prismatic edge": (1, 1),
    "<a> screw": (1, 1),
    "diamond edge": (0.5**0.5, 1),
    "diamond screw": (0.5**0.5, 1),
}


@pytest.mark.parametrize("name", [name for name in STRAIGHT if name not in CORES])
def test_a_straight_line(lmp, name):
    case = built.straight(name, radius=11)
    assert_found(case, simulate(lmp, case, 0)[1])


@pytest.mark.parametrize("warmth", [0, 0.5])
@pytest.mark.parametrize("name", CORES)
def test_a_straight_line_and_the_atoms_of_its_core(lmp, name, warmth):
    case, (b, lines) = built.straight(name, warmth, radius=11), CORES[name]
    rod = case.sample
    warm = heat(warmth * rod.material.melting, 100, "inner") if warmth else ""
    seen = watch(lmp, rod, case.setup + warm, 150 if warmth else 1)
    assert_found(case, rod.with_atoms(seen.mean))
    core = seen.frame["f_d[3]"] == Kind.DISLOCATION
    assert seen.frame["f_d[4]"][core] == pytest.approx(b, abs=1e-6)
    assert seen.counts[-1, LENGTH] == pytest.approx(lines * rod.cell[2, 2], rel=0.05)
    assert seen.frame["f_d[5]"][core].sum() == pytest.approx(seen.counts[-1, LENGTH])
    assert seen.pairs == [0, 0]


def test_heat_does_not_split_a_line_into_small_rings_of_partials(lmp):
    case = built.straight("<a> screw", 0.5, radius=11, length=5)
    mean = simulate(lmp, case, 0.5)[1]
    for seed in range(8):
        assert abs(case.check(lines_of(mean, seed))) <= case.tolerance


@pytest.mark.parametrize(
    ("name", "screw"), [("bcc screw", 1), ("bcc edge", 0), ("bcc 71 degrees", 0), ("<c> screw", 1)]
)
def test_the_share_of_screw(name, screw):
    [line] = lines_of(built.straight(name).sample)
    assert line.screw == pytest.approx(screw)


@pytest.mark.parametrize("name", ["bcc edge", "bcc screw", "diamond 60 degrees"])
def test_a_line_ends_at_the_surfaces_of_a_film(name):
    rod = built.straight(name, length=12).sample
    [line] = lines_of(replace(rod, pbc=(False,) * 3))
    assert line.ends[0] != line.ends[1]
    ends = np.sort(line.points[[0, -1], 2])
    assert np.abs(ends - [0, rod.cell[2, 2]]).max() < 1.5 * rod.material.d


def test_a_line_that_glides(lmp):
    errors, path, truth = built.glide(lmp, 0.2)
    d = MATERIALS["Fe"].d
    assert np.abs(errors).max() < 0.05
    assert np.ptp(truth) > 2 * d
    assert np.abs(path - truth).max() < d


@pytest.mark.parametrize(
    "build",
    [
        built.prismatic_loop,
        lambda: built.frank_loop(rings=7),
        built.tilt_boundaries,
        lambda: built.tilt_boundaries(element="Al", degrees=5),
    ],
)
def test_loops_and_tilt_boundaries(lmp, build):
    case = build()
    assert_found(case, simulate(lmp, case, 0)[1])


@pytest.mark.parametrize("edge", [7, 10])
def test_a_tetrahedron_has_six_stair_rods_and_no_twin(lmp, edge):
    case = built.tetrahedron(edge=edge)
    seen = watch(lmp, case.sample, case.setup)
    lines = lines_of(case.sample.with_atoms(seen.mean))
    assert abs(case.check(lines)) <= case.tolerance
    middles = np.array([line.points[len(line.points) // 2] for line in lines])
    reach = np.abs(middles - middles.mean(axis=0)).max(axis=1) / MATERIALS["Cu"].d
    assert reach == pytest.approx(edge / 8**0.5, abs=0.5)
    assert seen.counts[-1, TWIN_ATOMS] == 0
    assert seen.counts[-1, FAULT_ATOMS] > 0


@pytest.mark.parametrize(
    ("build", "element", "warmth"),
    [
        *((built.perfect_crystal, element, 0.9) for element in ONE_OF_EACH),
        *((built.vacancies, element, 0) for element in ONE_OF_EACH),
        (built.vacancies, "Cu", 0.5),
        (built.particle, "Cu", 0.5),
        (built.particle, "Fe", 0),
        (built.twins, "Cu", 0.9),
        (built.glass, "Fe", 0),
    ],
)
def test_no_line_is_invented(lmp, build, element, warmth):
    case = build(warmth, element)
    for sample in simulate(lmp, case, warmth):
        assert_found(case, sample)


def test_no_line_in_snapshots_of_a_crystal_that_has_just_been_heated(lmp):
    copper = replace(MATERIALS["Cu"], a=3.7, forces="pair_style eam\npair_coeff * * Cu_u3.eam")
    script = crystals.perfect(copper, 7).script(lmp.folder)
    script += "fix d all csp/defects 1 1 10 fcc identify yes\nthermo 10\n"
    rows = thermo(lmp.run(script + "thermo_style custom step f_d[1] f_d[11]\n" + heat(1280, 500)))
    assert np.median(rows[:, 1]) > 300
    assert not rows[:, 2].any()


def test_the_order_of_the_atoms_changes_nothing():
    sample = crystals.fault_tetrahedron(MATERIALS["Cu"], 12, 7)
    rng = np.random.default_rng(1)
    positions = sample.positions + rng.normal(0, 0.03, sample.positions.shape)
    first, second = (lines_of(sample.with_atoms(rng.permutation(positions))) for _ in range(2))
    assert len(first) == 6
    for a, b in zip(first, second, strict=True):
        assert (a.family, a.ends) == (b.family, b.ends)
        np.testing.assert_allclose(a.points, b.points, atol=1e-4)
        np.testing.assert_allclose(a.burgers, b.burgers, atol=1e-4)


def test_a_result_can_be_pickled_and_written(tmp_path):
    rod = built.straight("bcc screw").sample
    found = cspmwm.defects(rod.positions, "bcc", cell=rod.cell, pbc=rod.pbc)
    found.write_lines(tmp_path / "a.ca")
    pickle.loads(pickle.dumps(found)).write_lines(tmp_path / "b.ca")
    text = (tmp_path / "a.ca").read_text()
    assert "\nDISLOCATIONS 1\n" in text
    assert text == (tmp_path / "b.ca").read_text()
    with pytest.raises(FileNotFoundError, match="nowhere"):
        found.write_lines(tmp_path / "nowhere" / "a.ca")
