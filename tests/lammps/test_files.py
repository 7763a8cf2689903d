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
