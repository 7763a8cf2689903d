"""Each example at a small size, with the installed package."""

import re

import numpy as np
import pytest
from matplotlib.image import imread

from crystals import MATERIALS
from host import EXAMPLES, local_tables, read_dump, thermo

pytestmark = pytest.mark.as_installed


def assert_picture(path):
    """Axes and boxes are grey; only data has colour."""
    pixels = imread(path)[..., :3]
    assert (pixels.std(axis=2) > 0.1 * pixels.max()).sum() > 300


def plot(lmp, name):
    lmp.succeed("python", EXAMPLES / "plot.py", name)
    assert_picture(lmp.folder / f"{name}.png")


def test_nanoindentation_and_its_rerun(lmp):
    sizes = {"width": 32, "height": 22, "radius": 12, "depth": 6, "steps": 300}
    output = lmp.example("nanoindentation.lmp", ranks=2, **sizes)
    length, area = re.search(r"length: (\d+) .* area: (\d+) ", output).groups()
    assert int(length) > 10
    assert int(area) > 20
    plot(lmp, "nanoindentation")
    assert f"Picture: {lmp.folder}/indent.jpg" in output
    assert_picture(lmp.folder / "indent.jpg")

    lmp.example("rerun.lmp", cutoff=4.95)
    live, again = (read_dump(lmp.folder / f"{name}.dump")[-1] for name in ("indent", "rerun"))
    assert again["c_csp"] == pytest.approx(live["c_csp"], abs=1e-2)  # six digits in the dumps


def test_cascade(lmp):
    lmp.example("cascade.lmp", ranks=2, cells=9, energy=200, steps=500)
    _, atoms, clusters, vacancies, interstitials = np.loadtxt(lmp.folder / "cascade.txt").T
    assert np.isnan(atoms[0])
    assert atoms[1:].max() > 100
    assert atoms[-1] < atoms[1:].max() / 2
    assert len(np.loadtxt(lmp.folder / "cascade_clusters.txt")) == clusters[1:].sum()
    signs = np.loadtxt(lmp.folder / "cascade_survivors.dump", skiprows=9)[:, 0]
    assert vacancies[-1] == interstitials[-1] == (signs < 0).sum() == (signs > 0).sum() > 0
    plot(lmp, "cascade")


def test_oxide_cascade(lmp):
    output = lmp.example("oxide_cascade.lmp", ranks=2, cells=6, energy=250, steps=400)
    assert output.count("a b c = 4.21 4.21 4.21, angles 90 90 90, sites 4 of type 1, 4 of") == 1
    _, vacancies, interstitials, antisites, uncounted = np.loadtxt(
        lmp.folder / "oxide_cascade.txt"
    ).T
    assert vacancies.max() > vacancies[-1] == interstitials[-1] > vacancies[0]
    assert uncounted[-1] == antisites[-1] == 0
    sign, kind = local_tables(lmp.folder / "oxide_cascade.dump")[-1][:, :2].T
    assert sorted(kind[sign < 0]) == sorted(kind[sign > 0])
    plot(lmp, "oxide_cascade")


def test_bicrystal(lmp):
    lmp.example("bicrystal.lmp", width=3, knocks=2, energy=150, steps=200)
    assert len(local_tables(lmp.folder / "bicrystal_points.dump")[-1]) > 0
    plot(lmp, "bicrystal")


def test_nanowire(lmp):
    lmp.example("nanowire.lmp", ranks=2, radius=4, length=8, rate=0.02, strain=0.2)
    strain, stress, density = np.loadtxt(lmp.folder / "nanowire.txt")[1:].T
    assert not density[strain < 0.04].any()
    assert density[stress.argmax() :].max() > 1e16
    plot(lmp, "nanowire")


def test_polycrystal(lmp):
    lmp.example("polycrystal.lmp", side=52, strain=0.05, rate=0.04)
    for table in local_tables(lmp.folder / "polycrystal_grains.dump")[1:]:
        assert table[:4, 0].tolist() == [1, 2, 3, 4]
    _, strain, stress, density = np.loadtxt(lmp.folder / "polycrystal.txt").T
    assert stress.max() > 1
    assert not density[1:][strain[1:] < 0.02].any()
    plot(lmp, "polycrystal")


def test_diffusivity(lmp):
    lmp.example("diffusivity.lmp", picoseconds=80)
    clusters = np.loadtxt(lmp.folder / "diffusivity_track.txt")
    assert set(clusters[:, 14]) == {1}
    track = np.array([clusters[clusters[:, 0] == 1000 * k][0, 15:] for k in range(1, 9)])
    # The vacancy has gone as far as all the atoms' hops together, the other way.
    moved = np.loadtxt(lmp.folder / "diffusivity_atoms.txt").reshape(8, -1, 3)
    hops = np.round((moved - np.median(moved, axis=1, keepdims=True)) / 1.85).sum(axis=1)
    place = track + 1.85 * hops
    assert np.ptp(track, axis=0).max() > 1.5
    assert np.median(np.abs(place - np.median(place, axis=0))) < 0.3
    plot(lmp, "diffusivity")


def test_first_dislocation(lmp):
    rows = thermo(lmp.example("first_dislocation.lmp", ranks=2, cells=6, radius=14, size=25))
    assert 200 < rows[-1, 0] < 6000
    assert rows[-1, 5] >= 25
    frames = read_dump(lmp.folder / "first_dislocation.dump")
    assert frames[0].step > 200
    assert (frames[-1].step, len(frames[-1]["id"])) == (rows[-1, 0], rows[-1, 3])
    assert_picture(lmp.folder / "first_dislocation.jpg")


def test_helium(lmp):
    rows = thermo(lmp.example("helium.lmp", cells=7, pace=100))
    vacancies, interstitials, trapped, uncounted = rows[1:, 2:].T
    assert (vacancies - interstitials)[uncounted == 0].tolist() == [3] * (uncounted == 0).sum()
    assert (interstitials[0], vacancies[0]) == (0, 3)
    assert trapped.max() > 20
    assert interstitials.max() > 0
    plot(lmp, "helium")


def test_hot_vacancy(lmp):
    lmp.example("hot_vacancy.lmp", ranks=2, cells=4, picoseconds=7)
    table = np.loadtxt(lmp.folder / "hot_vacancy.txt")[1:]
    assert np.median(table[:, 2]) == 12
    assert table[:, 1].min() > 24
    plot(lmp, "hot_vacancy")


def test_greedy_and_exact(lmp):
    _, _, greedy, exact, too_low = thermo(lmp.example("greedy_and_exact.lmp", cells=5))[-1]
    assert exact > 1.3 * greedy
    assert too_low > 0.8
    plot(lmp, "greedy_and_exact")


def barrier_by_symmetry(lmp):
    """The saddle of a hop lies halfway. One far atom is held too, or the crystal would slide."""
    script = f"""units metal
lattice fcc 3.615
region box block 0 4 0 4 0 4
create_box 1 box
create_atoms 1 box
{MATERIALS["Cu"].forces}
region empty sphere 1 1 1 0.1
delete_atoms region empty compress no
region next sphere 1.5 1.5 1 0.1
group hopper region next
region far sphere 3 3 3 0.1
group far region far
fix anchor far setforce 0 0 0
variable relax string "minimize 0 1e-4 1000 10000"
${{relax}}
variable least equal $(pe)
displace_atoms hopper move -0.25 -0.25 0
fix hold hopper setforce 0 0 0
${{relax}}
print "BARRIER $(pe-v_least)"
"""
    return float(re.search(r"^BARRIER (\S+)", lmp.run(script), re.MULTILINE)[1])


def test_vacancy_path(lmp):
    output = lmp.succeed("python", EXAMPLES / "vacancy_path/run.py", "--hops", 2)
    hops = re.findall(r"hop \d: (\(.*\)) -> (\(.*\)), barrier (\S+) eV", output)
    barriers = [float(barrier) for _, _, barrier in hops]
    assert barriers == pytest.approx(
        [barrier_by_symmetry(lmp)] * 2, abs=3e-3
    )  # the band's tolerance
    assert (hops[0][0], hops[0][1], hops[1][1]) == ("(0, 0, 0)", hops[1][0], "(1, 0.5, 0.5)")
    assert_picture(lmp.folder / "vacancy_path_output/profile.png")
