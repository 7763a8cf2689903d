"""The fix's files lose no line, pass no broken one for data, and are never shared."""

import numpy as np
import pytest

from scripts import lattice, vacancy

START = lattice("fcc") + vacancy()
FIX = "fix d all csp/defects 1 2 2 fcc identify yes append d.txt events e.txt\n"


def resume(step, commands):
    return f"clear\nread_restart {step}.restart\npair_style zero 2\npair_coeff * *\n{commands}\n"


def steps(lmp, prefix=""):
    lines = (lmp.folder / "d.txt").read_text().splitlines()
    words = [line.removeprefix(prefix).split()[0] for line in lines if line.startswith(prefix)]
    return [int(word) for word in words if word.isdigit()]


FIRST = f"{START}{FIX}run 4\nwrite_restart 4.restart\nrun 6\n"
SECOND = resume(4, f"reset_timestep 0\n{FIX}run 2\nwrite_restart 2.restart\nrun 4")
# The input; the steps that count afterwards; and those that are superseded.
STORIES = {
    "a shorter job": (resume(4, FIX + "run 2"), [2, 4, 8, 10, 6], [6]),
    "in two runs": (resume(4, FIX + "run 2\nrun 6"), [2, 4, 6, 8, 10, 12], [6, 8, 10]),
    "only a look": (resume(4, FIX + "run 0"), [2, 4, 6, 8, 10], []),
    "reset before the fix": (SECOND, [2, 4, 6, 8, 10, 2, 4, 6], []),
    "reset after the fix": (
        resume(4, FIX + "reset_timestep 0\nrun 6"),
        [2, 4, 6, 8, 10, 2, 4, 6],
        [],
    ),
    "reset forwards": (resume(4, FIX + "reset_timestep 6\nrun 2"), [2, 4, 6, 8, 10, 8], []),
    "the second stage twice": (SECOND * 2, [2, 4, 6, 8, 10, 2, 4, 6], [2, 4, 6]),
    "resuming the second stage": (
        SECOND + resume(2, FIX + "run 6"),
        [2, 4, 6, 8, 10, 2, 4, 6, 8],
        [4, 6],
    ),
    "resuming the first stage": (
        SECOND + resume(4, FIX + "run 6"),
        [2, 4, 2, 4, 6, 6, 8, 10],
        [6, 8, 10],
    ),
    "a reset within one job": (
        "reset_timestep 0\nrun 2\nwrite_restart 2.restart\nrun 2\n" + resume(2, FIX + "run 8"),
        [2, 4, 6, 8, 10, 2, 4, 6, 8, 10],
        [4],
    ),
    "a reset before writing": (
        "reset_timestep 0\nwrite_restart 0.restart\n" + resume(0, FIX + "run 4"),
        [2, 4, 6, 8, 10, 2, 4],
        [],
    ),
}


@pytest.mark.parametrize("story", STORIES)
def test_only_steps_that_run_again_are_superseded(lmp, story):
    script, live, superseded = STORIES[story]
    lmp.run(FIRST + script, ranks=2)
    assert (steps(lmp), steps(lmp, "# superseded: ")) == (live, superseded)
    assert (lmp.folder / "e.txt").read_text().count("\n2 birth") == 1


@pytest.mark.parametrize("cut", [1, 9, 40])
@pytest.mark.parametrize("how", ["a new job", "a restart file"])
def test_a_line_that_was_cut_off_is_no_data(lmp, how, cut):
    lmp.run(FIRST)
    text = (lmp.folder / "d.txt").read_text()[:-cut]
    (lmp.folder / "d.txt").write_text(text)
    lmp.run(
        resume(4, FIX + "run 2") if "restart" in how else f"{START}reset_timestep 10\n{FIX}run 2"
    )
    assert "# cut off: " + text.splitlines()[-1] + "\n" in (lmp.folder / "d.txt").read_text()
    table = np.loadtxt(lmp.folder / "d.txt")
    assert table[:, 0].tolist() == ([2, 4, 8, 6] if "restart" in how else [2, 4, 6, 8, 12])


@pytest.mark.parametrize("spelling", ["d.txt", "./d.txt", "sub/../d.txt", "soft", "hard"])
@pytest.mark.parametrize("other", ["events {}", "\nfix e all csp/defects 1 1 1 fcc append {}"])
def test_two_outputs_cannot_share_a_file(lmp, other, spelling):
    (lmp.folder / "d.txt").write_text("results")
    (lmp.folder / "sub").mkdir()
    (lmp.folder / "soft").symlink_to("d.txt")
    (lmp.folder / "hard").hardlink_to(lmp.folder / "d.txt")
    script = START + "fix d all csp/defects 1 1 1 fcc identify yes file d.txt "
    message = lmp.error(script + other.format(spelling) + "\nrun 0", ranks=2)
    assert (
        f"a file of its own, but '{spelling}' is that of 'file d.txt' of Fix csp/defects d"
        in message
    )
    assert (lmp.folder / "d.txt").read_text() == "results"


def test_a_file_is_free_once_its_fix_has_gone_and_a_device_always(lmp):
    fix = "fix {} all csp/defects 1 1 1 fcc identify yes append d.txt events /dev/null\n"
    script = START + "fix x all csp/defects 1 1 1 fcc file /dev/null\n" + fix.format("d") * 2
    lmp.run(script + "run 0\nunfix d\nreset_timestep 1\n" + fix.format("e") + "run 0")
    assert steps(lmp) == [0, 1]


KEEPS = FIX.replace("append", "file")


@pytest.mark.parametrize("story", STORIES)
def test_a_job_that_resumes_goes_on_in_its_file(lmp, story):
    script, live, superseded = STORIES[story]
    lmp.run((FIRST + script).replace(FIX, KEEPS), ranks=2)
    assert (steps(lmp), steps(lmp, "# superseded: ")) == (live, superseded)
    assert (lmp.folder / "e.txt").read_text().count("\n2 birth") == 1


@pytest.mark.parametrize(
    "commands",
    [
        KEEPS.replace("1 2 2", "2 1 2").replace("yes", "yes minsize 2"),
        "reset_atoms id sort yes\nreset_timestep 0\n" + KEEPS,
        "run 0\n" + KEEPS,
    ],
)
def test_so_does_one_that_cannot_use_its_state(lmp, commands):
    lmp.run(FIRST.replace(FIX, KEEPS))
    before = [(lmp.folder / name).read_text().splitlines() for name in ("d.txt", "e.txt")]
    lmp.run(resume(4, commands + "run 2"))
    for name, lines in zip(("d.txt", "e.txt"), before, strict=True):
        after = (lmp.folder / name).read_text().replace("# superseded: ", "").splitlines()
        assert after[: len(lines)] == lines
    assert steps(lmp)[-1] in {2, 6}


def test_a_fix_that_is_defined_anew_goes_on_in_its_file(lmp):
    lmp.run(f"{START}{KEEPS}run 4\n{KEEPS}run 2\nunfix d\nreset_timestep 0\n{KEEPS}run 2", ranks=2)
    assert steps(lmp) == [2, 4, 6, 2]
    lmp.run(f"{START}{KEEPS}run 4\nclear{START}{KEEPS}run 2")
    assert steps(lmp) == [2]


def test_a_job_that_starts_from_a_restart_file_without_the_fix_can_be_run_again(lmp):
    lmp.run(START + "run 4\nwrite_restart 4.restart")
    for _ in range(2):
        lmp.run(resume(4, KEEPS + "run 4"))
        assert steps(lmp) == [6, 8]


FRAMES = "fix d all csp/defects 1 1 2 fcc identify yes points p_*.xyz lines l_*.ca\n"
SECOND_HOLE, THIRD_HOLE = vacancy("0 0 0", "second"), vacancy("0 2 0", "third")
LATTICE = "lattice fcc 1\n"
# What follows a job with one vacancy up to step 4, and the vacancies in each frame that it adds.
LATER_FRAMES = {
    "going on": (SECOND_HOLE + "run 2", {"stage2_4": 2, "stage2_6": 2}),
    "going on unchanged": ("run 2", {"6": 1}),
    "a reset": (SECOND_HOLE + "reset_timestep 0\nrun 2", {"stage2_0": 2, "stage2_2": 2}),
    "two resets": (
        f"{SECOND_HOLE}reset_timestep 0\nrun 0\n{THIRD_HOLE}reset_timestep 0\nrun 0",
        {"stage2_0": 2, "stage3_0": 3},
    ),
    "a new fix": (
        f"unfix d\n{SECOND_HOLE}reset_timestep 0\n{FRAMES}run 2\nreset_timestep 0\n{FRAMES}run 0",
        {"stage2_0": 2, "stage2_2": 2, "stage3_0": 2},
    ),
    "a new job after clear": (f"clear{START}{SECOND_HOLE}{FRAMES}run 0", {"0": 2}),
    "resuming": (resume(2, FRAMES + "run 4"), {"6": 1}),
    "resuming with a reset": (
        resume(2, f"{LATTICE}{SECOND_HOLE}reset_timestep 0\n{FRAMES}run 0"),
        {"stage2_0": 2},
    ),
    "resuming with a reset forwards": (
        resume(2, f"{LATTICE}{SECOND_HOLE}reset_timestep 4\n{FRAMES}run 0"),
        {"stage2_4": 2},
    ),
    "resuming the second stage": (
        f"{SECOND_HOLE}reset_timestep 0\nrun 0\nwrite_restart 0.restart\n"
        + resume(0, FRAMES + "run 2"),
        {"stage2_0": 2, "stage2_2": 2},
    ),
    "two branches": (
        f"{SECOND_HOLE}reset_timestep 0\nrun 0\n"
        + resume(2, f"{LATTICE}{SECOND_HOLE}{THIRD_HOLE}reset_timestep 0\n{FRAMES}run 0"),
        {"stage2_0": 2, "stage3_0": 3},
    ),
}


@pytest.mark.parametrize("story", LATER_FRAMES)
def test_no_frame_replaces_one_of_another_stage(lmp, story):
    script, added = LATER_FRAMES[story]
    lmp.run(f"{START}{FRAMES}run 2\nwrite_restart 2.restart\nrun 2\n{script}", ranks=2)
    expected = {"0": 1, "2": 1, "4": 1} | added
    assert {p.stem[2:]: int(p.read_text().split()[0]) for p in lmp.folder.glob("p_*")} == expected
    assert {path.stem[2:] for path in lmp.folder.glob("l_*")} == expected.keys()
