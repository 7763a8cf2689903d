"""Tracks keep their numbers, and the events file tells what becomes of them."""

import numpy as np
import pytest

from host import thermo
from scripts import lattice, vacancy

FIX = "fix d all csp/defects 1 1 1 fcc identify yes file d.txt events e.txt {}\n"


def hole(site):
    return (
        f"region spot sphere {site} 0.1\ndelete_atoms region spot compress no\nregion spot delete\n"
    )


def fill(site):
    return f"create_atoms 1 single {site}\n"


def play(lmp, scenes, ranks=1, keywords=""):
    """Each scene's commands, and an output a step later. Returns the events and the clusters."""
    script = lattice("fcc", 10) + FIX.format(keywords) + "run 0\n"
    lmp.run(script + "".join(f"{commands}run 1\n" for commands in scenes), ranks=ranks)
    lines = (lmp.folder / "e.txt").read_text().splitlines()
    events = [line.split() for line in lines if not line.startswith("#")]
    return events, np.loadtxt(lmp.folder / "d.txt", ndmin=2)


VACANCY = "1 vacancy 1 0"
# The scenes; and each event's words, its place and the step at which it happened.
STORIES = {
    "birth and death": (
        [hole("2 2 2"), fill("2 2 2"), "", ""],
        [
            (f"birth {VACANCY} 0 none 0 0", [2, 2, 2], 0),
            (f"death {VACANCY} 0 none 0 0", [2, 2, 2], 1),
        ],
    ),
    "a jump across the boundary": (
        [hole("1 2 2"), fill("1 2 2") + hole("8 2 3"), "", "", ""],
        [(f"birth {VACANCY} 0 none 0 0", [1, 2, 2], 0)],
    ),
    "merger and split": (
        [
            hole("2 2 2"),
            hole("6 2 2"),
            fill("6 2 2") + hole("2.5 2.5 2"),
            fill("2.5 2.5 2") + hole("2 6 2"),
        ],
        [
            (f"birth {VACANCY} 0 none 0 0", [2, 2, 2], 0),
            ("birth 2 vacancy 1 0 0 none 0 0", [6, 2, 2], 1),
            (f"merger 2 vacancy 1 0 {VACANCY}", [6, 2, 2], 2),
            ("split 3 vacancy 1 0 1 vacancy 2 0", [2, 6, 2], 3),
        ],
    ),
    "recombination": (
        [hole("2 2 2"), fill("6.5 2 2"), hole("6.5 2 2") + fill("2 2 2"), "", "", ""],
        [
            (f"birth {VACANCY} 0 none 0 0", [2, 2, 2], 0),
            ("birth 2 interstitial 0 1 0 none 0 0", [6.5, 2, 2], 1),
            (f"recombination 2 interstitial 0 1 {VACANCY}", [2, 2, 2], 2),
        ],
    ),
}


@pytest.mark.parametrize("ranks", [1, 2, 4])
@pytest.mark.parametrize("story", STORIES)
def test_built_events(lmp, story, ranks):
    scenes, expected = STORIES[story]
    events, _ = play(lmp, scenes, ranks)
    assert [" ".join(event[1:10]) for event in events] == [words for words, _, _ in expected]
    for event, (_, place, since) in zip(events, expected, strict=True):
        assert np.array(event[10:13], float) == pytest.approx(place, abs=0.3)
        assert int(event[13]) == since


def test_the_centre_is_unwrapped_through_the_boundary_and_a_change_of_box(lmp):
    scenes = [hole("1 2 2"), fill("1 2 2") + hole("8 2 3"), fill("8 2 3") + hole("5 2 3")]
    _, table = play(lmp, [*scenes, "change_box all x final 0 11 remap units box\n", ""], 2)
    assert set(table[:, 14]) == {1}
    assert table[-1, 15:] == pytest.approx([-5 * 1.1, 2, 3])
    assert table[-1, 3:6] == pytest.approx([5 * 1.1, 2, 3])


def test_the_centre_follows_a_box_that_flips(lmp):
    """The tilt starts at the limit, so a small shear flips the box."""
    script = lattice("fcc", 6).replace("block 0 6 0 6 0 6", "prism 0 6 0 6 0 6 3 0 0")
    script += (
        vacancy("5 4 2")
        + "fix shear all deform 1 xy delta 0.3 remap x units box\n"
        + FIX.format("")
    )
    assert thermo(lmp.run(script + "thermo_style custom step xy\nrun 10"))[-1, 1] < 0
    table = np.loadtxt(lmp.folder / "d.txt")
    assert set(table[:, 14]) == {1}
    assert table[-1, 15:] == pytest.approx([5 + 0.3 * 4 / 6, 4, 2])


def test_flicker_does_not_flood_the_file(lmp):
    script = lattice("fcc", 4, 3.6, 5) + vacancy() + FIX.format("threshold 6.9")
    # Springs hold the atoms near their sites, where the twelve hover about the threshold.
    script += "velocity all create 60 1 loop geom\nfix md all nve\nfix sites all spring/self 5\n"
    output = lmp.run(script + "thermo_style custom step f_d[1] f_d[4] f_d[5]\nthermo 1\nrun 600")
    assert thermo(output)[:, 2:].sum() > 200
    assert len((lmp.folder / "e.txt").read_text().splitlines()) < 2 + 10


@pytest.mark.parametrize("ranks", [1, 2])
def test_each_point_defect_is_written_once(lmp, ranks):
    script = lattice("fcc", 8) + hole("0 0 0") + hole("4 4 4") + hole("4.5 4.5 4") + fill("2.5 6 1")
    script += FIX.format("points p_*.xyz")
    script += "dump p all local 1 p.dump f_d[1] f_d[2] f_d[3] f_d[4] f_d[5]\nrun 0"
    lmp.run(script, ranks=ranks)
    rows = np.loadtxt(lmp.folder / "p.dump", skiprows=9)
    expected = [[-1, 0, 0, 0], [-1, 4, 4, 4], [-1, 4.5, 4.5, 4], [1, 2.5, 6, 1]]
    np.testing.assert_allclose(sorted(rows[:, 1:].round(6).tolist()), expected, atol=1e-6)
    listed = np.loadtxt(lmp.folder / "p_0.xyz", str, skiprows=2)
    assert listed[:, 0].tolist() == ["vacancy" if s < 0 else "interstitial" for s in rows[:, 1]]
    np.testing.assert_allclose(listed[:, 1:4].astype(float), rows[:, 2:], atol=1e-5)
    assert set(rows[:, 0]) == set(np.loadtxt(lmp.folder / "d.txt")[:, 1])
