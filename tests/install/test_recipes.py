"""Each recipe of the manual, on atoms that stand still and whose answer was built in."""

import numpy as np
import pytest

import alloys
import dislocations
import grains
from crystals import MATERIALS, perfect, without_nearest
from host import local_rows, thermo
from manual import blocks

STILL = "mass * 1\npair_style zero 4.0\npair_coeff * *\n"
IRON, COPPER = MATERIALS["Fe"], MATERIALS["Cu"]


def follow(lmp, heading, sample, steps, before=""):
    [recipe] = blocks("recipes.md", "lammps", heading)
    atoms = sample.script(lmp.folder).split("pair_style")[0]
    return lmp.run(f"{atoms}{STILL}{before}{recipe}run {steps}")


def with_a_pair(material):
    sites = without_nearest(perfect(material, 8), [[0, 0, 0]])
    return sites.with_atoms(np.vstack([sites.positions, material.a * np.array([4.4, 4, 4])]))


def test_frenkel_pairs(lmp):
    follow(lmp, "Frenkel pairs against time", with_a_pair(IRON), 40)
    table = np.loadtxt(lmp.folder / "pairs.txt")[1:]
    assert table[:, [0, 2, 3, 4]].tolist() == [[20, 1, 1, 0], [40, 1, 1, 0]]


def test_sizes_and_shapes(lmp):
    sample = without_nearest(with_a_pair(IRON), IRON.a * np.array([[2, 6, 2], [2, 6, 3]]))
    follow(lmp, "Sizes and shapes of the damage", sample, 20)
    for name, first in [
        ("vacancy_sizes", [1, 1]),
        ("interstitial_sizes", [1]),
        ("shapes", [2, 0, 0, 0, 0, 0, 1]),
    ]:
        rows = (lmp.folder / f"{name}.txt").read_text().split("\n20 ", 1)[1].splitlines()
        assert (
            np.trim_zeros(np.loadtxt(rows[-9 if name == "shapes" else -20 :])[:, 2]).tolist()
            == first
        )


def test_density_and_the_first_dislocation(lmp):
    case = dislocations.straight("fcc edge", radius=9)
    rod = dislocations.simulate(lmp, case, 0)[1]
    follow(lmp, "Dislocation density against strain", rod, 100)
    volume = len(rod.positions) * rod.material.a**3 / 4
    two_partials = 2 * rod.cell[2, 2] / volume * 1e20
    assert np.loadtxt(lmp.folder / "density.txt")[-1] == pytest.approx([100, 0, two_partials], 0.05)

    heading = "Stopping at the first dislocation"
    assert "stop met on step 100 " in follow(lmp, heading, rod, 300)
    assert "\nDISLOCATIONS 2\n" in (lmp.folder / "first.ca").read_text()
    assert thermo(follow(lmp, heading, perfect(COPPER, 4), 300))[-1, 0] == 300


def test_grain_growth(lmp):
    sample = grains.polycrystal(COPPER, 36).sample
    follow(lmp, "Grain growth", sample, 500)
    _, count, boundary = np.loadtxt(lmp.folder / "growth.txt")[-1]
    rows = local_rows(lmp.folder / "grains.dump")
    assert (count, rows[:, 0].tolist()) == (4, [1, 2, 3, 4])
    assert rows[:, 1].sum() + boundary == len(sample.positions)


def test_helium_per_vacancy(lmp):
    host = without_nearest(perfect(IRON, 6), IRON.a * np.array([[3, 3, 3], [3.5, 3.5, 3.5]]))
    gas = IRON.a * np.array([[3, 3, 3], [3.25, 3.25, 3.25], [3.5, 3.5, 3.5], [0.5, 0.25, 0]])
    masses = "mass 1 55.845\nmass 2 4.0026\n"
    follow(lmp, "Helium per vacancy", alloys.with_added(host, gas, 2), 500, masses)
    assert local_rows(lmp.folder / "bubbles.dump").tolist() == [[2, 3]]


def test_following_each_cluster_keeps_all_digits(lmp):
    sample = without_nearest(perfect(COPPER, 5), [[0, 0, 0]])
    sample.script(lmp.folder)
    late = "delete_atoms group all\nread_data sample.data add 12345677\nreset_timestep 987654000\n"
    follow(lmp, "Following each cluster", sample, 500, late)
    [row] = local_rows(lmp.folder / "clusters.dump")
    assert row[:4].tolist() == [987654500, 12345678, 1, 12]


def test_a_minimized_structure(lmp):
    [recipe] = blocks("recipes.md", "lammps", "A minimized structure")
    again = "group gone id 99\ndelete_atoms group gone\n" + "\n".join(recipe.splitlines()[-3:])
    output = lmp.run(with_a_pair(COPPER).script(lmp.folder) + recipe + again)
    assert [line for line in output.splitlines() if line.endswith(" uncounted")] == [
        "1 vacancies, 1 interstitials, 0 uncounted",
        "2 vacancies, 1 interstitials, 0 uncounted",
    ]


def test_the_first_dislocation_is_not_seen_in_a_window_that_is_not_whole(lmp):
    heading = "Stopping at the first dislocation"
    assert (
        thermo(follow(lmp, heading, perfect(COPPER, 4), 230, "reset_timestep 70\n"))[-1, 0] == 300
    )


def test_the_molten_fraction(lmp):
    sites = perfect(COPPER, (20, 4, 4))
    molten = sites.positions[:, :1] < 0.4 * sites.cell[0, 0]
    noise = np.random.default_rng(1).normal(0, 0.7, sites.positions.shape)
    follow(lmp, "The molten fraction", sites.with_atoms(sites.positions + molten * noise), 250)
    # At each interface, the shells of two more layers of the 40 can hold a shaken atom.
    assert 0.4 <= np.loadtxt(lmp.folder / "molten.txt")[-1, 1] <= 0.5


def test_an_existing_dump(lmp):
    script = with_a_pair(COPPER).script(lmp.folder) + STILL
    lmp.run(script + "dump old all custom 7 old.dump id type x y z\nrun 7")
    [whole] = blocks("recipes.md", "lammps", "An existing dump, in LAMMPS")
    assert thermo(lmp.run(whole)).tolist() == [[0, 1, 1, 0, 0], [7, 1, 1, 0, 0]]
    [program] = blocks("recipes.md", "python", "An existing dump, in Python")
    assert lmp.python(program).splitlines() == ["1 1 0"] * 2
    assert (lmp.folder / "points_1.xyz").read_text().startswith("2\n")
