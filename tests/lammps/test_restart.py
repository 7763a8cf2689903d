"""A job that is split anywhere goes on as the whole one would."""

import numpy as np
import pytest

from host import read_dump, thermo
from scripts import dump, lattice, metal, vacancy

FORCES = "pair_style eam/alloy\npair_coeff * * Cu_mishin1.eam.alloy Cu\nfix md all nve\n"
START = (
    metal(cells=6)
    + vacancy("1 1 1", "a")
    + vacancy("4 4 4", "b")
    + "create_atoms 1 single 2 1.5 1\nvelocity all create 1500 1 loop geom\nwrite_restart 0.restart"
)
COUNTS = "thermo_style custom step f_d[1] f_d[2] f_d[3] f_d[4] f_d[5]\n"


def job(lmp, first, last, settings, ranks=1, watch=""):
    script = f"read_restart {first}.restart\n{FORCES}fix d all csp/defects {settings}\n{watch}"
    return lmp.run(script + f"run {last} upto\nwrite_restart {last}.restart", ranks=ranks)


def take(path):
    """The words of each line that counts."""
    rows = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
    path.unlink()
    return rows


def assert_same_lines(found, expected):
    assert len(found) == len(expected) > 0
    for word, wanted in zip(np.ravel(found), np.ravel(expected), strict=True):
        assert word == wanted or float(word) == pytest.approx(float(wanted), abs=1e-6)


@pytest.mark.sweep(quick=range(0, 9, 2))
@pytest.mark.parametrize("split", [[37], [40], [3, 52, 60]])
@pytest.mark.parametrize(
    "settings",
    [
        "2 10 20 fcc",
        "5 3 20 fcc identify yes events e.txt",
        "20 1 20 fcc identify yes events e.txt",
    ],
)
def test_split_and_whole_jobs_write_the_same_files(lmp, settings, split):
    lmp.run(START)
    names = ["d.txt", "e.txt"][: 1 + ("events" in settings)]
    job(lmp, 0, 120, settings + " append d.txt", 2)
    whole = [take(lmp.folder / name) for name in names]
    for k, (first, last) in enumerate(zip([0, *split], [*split, 120], strict=True)):
        job(lmp, first, last, settings + " append d.txt", [1, 3][k % 2])
    for name, expected in zip(names, whole, strict=True):
        assert_same_lines(take(lmp.folder / name), expected)


def test_the_outputs_are_there_before_the_first_new_window(lmp):
    lmp.run(START)
    watch = COUNTS + dump("f_d[1] f_d[2] f_d[3] f_d[6]", 40)
    before = thermo(job(lmp, 0, 40, "2 10 20 fcc identify yes", 2, watch))[-1]
    frame = read_dump(lmp.folder / "out.dump")[-1]
    assert (
        thermo(job(lmp, 40, 40, "2 10 20 fcc identify yes", 3, watch))[0].tolist()
        == before.tolist()
    )
    for name, column in read_dump(lmp.folder / "out.dump")[0].columns.items():
        assert name in {"x", "y", "z"} or (column == frame[name]).all()
    assert before[1] > 0


def test_a_job_resumed_from_an_earlier_file_marks_what_it_writes_again(lmp):
    lmp.run(START)
    settings = "2 10 20 fcc identify yes append d.txt events e.txt"
    paths = [lmp.folder / name for name in ("d.txt", "e.txt")]
    job(lmp, 0, 10, settings)
    job(lmp, 10, 120, settings)
    texts = [path.read_text() for path in paths]
    whole = [take(path) for path in paths]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text + "1")  # the job was killed in the middle of a line
    job(lmp, 10, 120, settings, 2)
    for path, text, expected in zip(paths, texts, whole, strict=True):
        assert all(line in path.read_text() for line in text.splitlines())
        assert_same_lines(take(path), expected)


STILL = lattice("fcc") + vacancy()
RESUME = "read_restart 4.restart\npair_style zero 2\npair_coeff * *\n"


@pytest.mark.parametrize(
    "other", ["1 2 4 fcc", "2 2 4 14", "2 2 4 fcc identify yes", "2 2 4 fcc minsize 2"]
)
def test_other_settings_start_afresh(lmp, other):
    lmp.run(STILL + "fix d all csp/defects 2 2 4 fcc\nrun 4\nwrite_restart 4.restart")
    output = lmp.run(RESUME + f"fix d all csp/defects {other}\n{COUNTS}run 4")
    assert "holds its state for '2 2 4 12 identify no" in output
    counts = thermo(output)
    assert np.isnan(counts[0, 1:]).all()
    assert counts[1, 1] == counts[1, 4] > 0


def test_a_newer_format_is_not_misread(lmp):
    lmp.run(STILL + "fix d all csp/defects 2 2 4 fcc\nrun 4\nwrite_restart 4.restart")
    data = bytearray((lmp.folder / "4.restart").read_bytes())
    version = data.index(b"csp/defects\0") + len(b"csp/defects\0") + 4
    assert data[version] == 3
    data[version] = 99
    (lmp.folder / "4.restart").write_bytes(data)
    output = lmp.run(RESUME + f"fix d all csp/defects 2 2 4 fcc\n{COUNTS}run 4")
    assert "format 99, from a newer version" in output
    np.testing.assert_array_equal(thermo(output)[:, [1, 4]], [[np.nan, np.nan], [12, 12]])


def test_a_file_without_our_state_opens(lmp):
    """The first release stored nothing, as if the fix were not there."""
    lmp.run(STILL + "run 4\nwrite_restart 4.restart")
    (lmp.folder / "d.txt").write_text("# step id size x y z largest_csp\n8 1 12 2 2 2 0.5\n")
    output = lmp.run(RESUME + f"fix d all csp/defects 2 2 4 fcc append d.txt\n{COUNTS}run 4")
    np.testing.assert_array_equal(thermo(output)[:, 1], [np.nan, 12])
    assert (
        "# a new job starts here, at step 4" in (lmp.folder / "d.txt").read_text().splitlines()[2]
    )


def test_commands_may_edit_the_atoms_of_a_restart_file(lmp):
    lmp.run(STILL + "fix d all csp/defects 1 4 4 fcc\nrun 6\nwrite_restart 4.restart")
    edits = (
        "change_box all x scale 1.01 remap\ngroup gone id 1\ndelete_atoms group gone compress no\n"
    )
    edits += "create_atoms 1 single 0 0 0 units box\n"
    output = lmp.run(
        RESUME + edits + "fix d all csp/defects 1 4 4 fcc\nrun 2\nprint 'FOUND $(f_d[1])'"
    )
    assert "FOUND 12\n" in output


@pytest.mark.parametrize("split", [4, 6])
def test_a_large_system_may_be_edited_too(lmp, split):
    script = lattice("fcc", 42, cutoff=1.1) + vacancy() + "fix d all csp/defects 1 4 4 fcc\n"
    lmp.run(script + f"run {split}\nwrite_restart 4.restart")
    resume = RESUME.replace("zero 2", "zero 1.1") + "displace_atoms all move 0.1 0 0 units box\n"
    resume += "neighbor 0.1 bin\nfix d all csp/defects 1 4 4 fcc\n"
    output = lmp.run(resume + "run 8 upto\nprint 'FOUND $(f_d[1]) $(f_d[4])'", ranks=2)
    assert "FOUND 12 0\n" in output
