"""A saved state goes whole to the right atoms, or the fix says that it starts afresh."""

import random
import re

import numpy as np
import pytest
from scipy.spatial import KDTree

import released
from host import thermo
from scripts import dump, lattice, vacancy

# With no forces, the whole and the split job move their atoms alike, in any order.
START = f"""{lattice("fcc", 6, cutoff=1.4)}{vacancy("1 1 1", "a")}{vacancy("4 4 4", "b")}
velocity all create 0.002 1 loop geom
fix md all nve
"""
RESUME = "clear\nread_restart split.restart\nneighbor 0.3 bin\nfix md all nve\n"
WATCH = f"""compute n all csp/defects d step atoms became healed vacancies interstitials
compute a all csp/defects/atom d csp kind track
thermo_style custom step c_n[*]
thermo 4
{dump("c_a[*]", 4)}"""
HOLE = "region hole sphere 2 4 1 0.1 units box\ndelete_atoms region hole compress "
SHIFT = "displace_atoms all move 3.1 -0.2 0.4 units box\n"
# Each edit, and whether LAMMPS allows it while per-atom state is pending.
FOLLOWED = {
    "none": ("", True),
    "deletion": (HOLE + "no\n", True),
    "renumbering": (HOLE + "yes\n", True),
    "shift": (SHIFT, False),
    "shift by a lattice vector": ("displace_atoms all move 1 0 0 units box\n", False),
    "shaking": (
        "variable u atom 0.02*sin(id)\ndisplace_atoms all move v_u 0 v_u units box\n",
        False,
    ),
    "creation": ("create_atoms 1 single 1 1 1 units box\n", False),
    "new box": ("change_box all x scale 1.02 z final -0.1 6 remap units box\n", False),
    "earlier step": ("reset_timestep 2\n", True),
    "later step": ("reset_timestep 11\n", True),
}
LOST = {
    "renumbering and shift": HOLE + "yes\n" + SHIFT,
    "slip": "group top id 433:864\ndisplace_atoms top move 0.5 0.5 0 units box\n",
    "replication": "replicate 2 1 1\n",
    "reset_atoms": "reset_atoms id sort yes\n",
}


def fix(store="auto"):
    return f"fix d all csp/defects 1 4 4 fcc identify yes store {store}\n"


def results(lmp, script, ranks):
    frames = lmp.frames(script, ranks=ranks)
    return thermo(lmp.output.split("WATCHED")[-1]), frames


def assert_same(found, expected):
    np.testing.assert_array_equal(found[0], expected[0])
    assert len(found[1]) == len(expected[1]) > 1
    for frame, wanted in zip(found[1], expected[1], strict=True):
        box = frame.cell.diagonal()
        same = KDTree((frame.positions + 0.123) % box).query((wanted.positions + 0.123) % box)[1]
        for column in ("c_a[1]", "c_a[2]", "c_a[3]"):
            np.testing.assert_allclose(frame[column][same], wanted[column], rtol=0, atol=1e-10)


@pytest.mark.sweep(quick=[k for k in range(30) if k % 4 in (0, 3)])
@pytest.mark.parametrize("split", [8, 10])
@pytest.mark.parametrize(
    ("edit", "store"),
    [(edit, "auto") for edit in FOLLOWED] + [(e, "atoms") for e in FOLLOWED if FOLLOWED[e][1]],
)
def test_edits_give_what_they_give_in_the_whole_job(lmp, edit, store, split):
    before, edits = f"{START}{fix(store)}run {split}\n", FOLLOWED[edit][0]
    after = WATCH + "print WATCHED\nrun 16 upto"
    whole = results(lmp, before + edits + after, 1)
    script = f"{before}write_restart split.restart\n{RESUME}{edits}{fix(store)}{after}"
    assert_same(results(lmp, script, 1 + split % 3), whole)
    assert "afresh" not in lmp.output
    assert ("Resetting peratom fix info" in lmp.output) == (store == "atoms")
    vacancies = 2 + (edit in {"deletion", "renumbering"}) - (edit == "creation")
    assert whole[0][-1, 5:].tolist() == [vacancies, 0]


@pytest.mark.parametrize("edit", LOST)
def test_atoms_that_cannot_be_matched_start_afresh(lmp, edit):
    script = f"{START}{fix()}run 10\nwrite_restart split.restart\n{RESUME}{LOST[edit]}{fix()}"
    counts, frames = results(lmp, script + WATCH + "print WATCHED\nrun 6", 2)
    assert re.search(r"WARNING: Fix csp/defects d: .*restart file.*starts afresh", lmp.output)
    assert counts[1, 1] == -1
    assert np.isnan(counts[:2, 2:]).all()
    assert (frames[0]["c_a[1]"] == -1).all()
    vacancies = {"renumbering and shift": 3, "replication": 4}.get(edit, 2)
    assert counts[2].tolist() == [16, 16, 12 * vacancies, 12 * vacancies, 0, vacancies, 0]


@pytest.mark.parametrize("store", ["auto", "atoms"])
def test_ids_with_gaps_that_are_renumbered(lmp, store):
    gaps = "group low id 1:600\ndelete_atoms group low compress no\n"
    edit = "group one id 700\ndelete_atoms group one\n"
    before, after = f"{START}{gaps}{fix(store)}run 10\n", WATCH + "print WATCHED\nrun 6"
    script = f"{before}write_restart split.restart\n{RESUME}{edit}{fix(store)}{after}"
    assert_same(results(lmp, script, 3), results(lmp, before + edit + after, 1))


def test_two_fixes_with_records_beside_another_style(lmp):
    fixes = "fix sites all spring/self 1\nfix e all csp/defects 2 2 4 14 store atoms\n" + fix(
        "atoms"
    )
    before, after = f"{START}{fixes}run 10\n", WATCH + "print WATCHED\nrun 6"
    script = f"{before}write_restart split.restart\n{RESUME}{fixes}{after}"
    assert_same(results(lmp, script, 2), results(lmp, before + after, 1))


@pytest.mark.parametrize("name", released.JOBS)
def test_format_1_opens_whole(lmp, name):
    job = released.JOBS[name]
    identifies = "identify" in job.keywords
    after = f"""thermo_style custom step f_d[1] f_d[4] f_d[5] {identifies * "f_d[6] f_d[2][14]"}
thermo 4
group near id 1:900
{dump("f_d[1] f_d[2]" + identifies * " f_d[3] f_d[6]", 4, "near")}print WATCHED
run 16 upto"""
    job = released.Job(job.cells, job.split, job.keywords + identifies * " events e.txt")
    # The numbered outputs cannot be read within a window.
    after = f"run {-job.split % 4}\n{after}"
    whole = results(lmp, job.first_part + after, 1)
    events = (lmp.folder / "e.txt").read_text().splitlines() if identifies else []
    (lmp.folder / "e.txt").unlink(missing_ok=True)
    path = released.unpack(name, lmp.folder)
    script = f"read_restart {path}\npair_style zero 1.1\npair_coeff * *\n{job.fix}{after}"
    counts, frames = results(lmp, script, 2)
    assert "afresh" not in lmp.output
    assert ("Resetting peratom fix info" in lmp.output) == (name == "per_atom")
    np.testing.assert_array_equal(counts, whole[0])
    for frame, wanted in zip(frames, whole[1], strict=True):
        # That form holds nothing of the atoms that are no defects.
        held = wanted["f_d[2]"] > 0 if (name, frame.step) == ("defects_only", 8) else ...
        for column, values in frame.columns.items():
            np.testing.assert_allclose(values[held], wanted[column][held], atol=1e-9)
    if identifies:
        later = [line for line in events[2:] if int(line.split()[0]) > job.split]
        assert (lmp.folder / "e.txt").read_text().splitlines()[2:] == later
        assert [line.split()[1] for line in later] == ["death"]


def test_a_deletion_after_format_1_with_per_atom_records(lmp):
    job, path = released.JOBS["per_atom"], released.unpack("per_atom", lmp.folder)
    script = (
        f"read_restart {path}\npair_style zero 1.1\npair_coeff * *\n{HOLE}yes\n{job.fix}run 2\n"
    )
    output = lmp.run(script + "print 'FOUND $(f_d[6]) $(f_d[7])'")
    assert "FOUND 3 0\n" in output
    assert "afresh" not in output


READ_EACH = """
from pathlib import Path
from lammps import lammps

lmp = lammps(cmdargs=["-log", "none"])
for path in sorted(Path().glob("*.damaged")):
    lmp.commands_string(f'''clear
thermo_modify warn always
print "CASE {path}"
read_restart {path}
pair_style zero 1.1
pair_coeff * *
%s
run 16 upto post no
print "FOUND $(f_d[6]) $(f_d[7])"''')
lmp.close()
"""


def damage(lmp, data, spans, count, seed):
    rng = random.Random(seed)
    for case in range(count):
        copy = bytearray(data)
        start, end = rng.choice(spans)
        at = rng.randrange(start, end)
        size = min(rng.choice([1, 1, 8, 40]), end - at)
        copy[at : at + size] = (byte ^ rng.randrange(1, 256) for byte in copy[at : at + size])
        (lmp.folder / f"{case}.damaged").write_bytes(copy)


@pytest.mark.parametrize("store", ["auto", "atoms"])
def test_every_damaged_state_of_format_2_is_noticed(lmp, store):
    job = released.Job(6, 10, f"identify yes store {store}")
    lmp.run(job.first_part + "write_restart whole.restart")
    data = (lmp.folder / "whole.restart").read_bytes()
    start, end = released.state_in(data)
    spans = [(start, start + 50), (start, start + 1500), (start, end)]
    if store == "atoms":
        # The last atom's record comes just before the 16 bytes that end the file.
        spans.append((len(data) - 16 - 8 * 19, len(data) - 16))
    damage(lmp, data, spans, 60, 1)
    cases = lmp.python(READ_EACH % job.fix).split("CASE ")[1:]
    assert len(cases) == 60
    for case in cases:
        assert re.search(r"Fix csp/defects d: the restart file.* damaged.* starts afresh", case)
        assert "FOUND 2 0\n" in case
    assert sum("written as whole.restart" in case for case in cases) > 20


def test_no_damaged_state_of_format_1_stops_the_job(lmp):
    data = released.unpack("global", lmp.folder).read_bytes()
    start, end = released.state_in(data)
    damage(lmp, data, [(start, start + 200), (start, start + 2000), (start, end)], 100, 2)
    cases = lmp.python(READ_EACH % released.JOBS["global"].fix).split("CASE ")[1:]
    assert len(cases) == 100
    assert all("FOUND 2 0\n" in case for case in cases)
    # It has no checksum, so only damage that leaves an impossible value can show.
    assert any("damaged" in case and "afresh" in case for case in cases)


def test_no_rank_collects_the_records(lmp):
    """LAMMPS itself takes 88 bytes for each of a rank's own atoms, and a record is as large."""
    cells, ranks = 30, 4
    program = f"""
import re
from pathlib import Path
from lammps import lammps

def peak():
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

lmp = lammps(cmdargs=["-log", "none", "-screen", "none"])
lmp.commands_string({lattice("fcc", cells, cutoff=1.1) + fix() + "run 2"!r})
before = peak()
lmp.command("write_restart split.restart")
Path(f"rise.{{lmp.extract_setting('world_rank')}}").write_text(str(peak() - before))
lmp.close()
lmp.finalize()
"""
    lmp.python(program, ranks=ranks)
    rises = [int((lmp.folder / f"rise.{rank}").read_text()) for rank in range(ranks)]
    assert max(rises) < 200 * 4 * cells**3 / ranks


@pytest.mark.parametrize("name", released.FORMAT_2)
def test_format_2_opens_whole(lmp, name):
    job = released.FORMAT_2[name]
    # The CSP in bcc was of 8 neighbours then, so the first new output is the first to compare.
    after = f"run {2 * (name == 'bcc')}\n{WATCH}print WATCHED\nrun 16 upto".replace("became ", "")
    whole = results(lmp, job.first_part + after.replace("thermo 4", "thermo 2"), 1)
    path = released.unpack(name, lmp.folder, 2)
    script = f"read_restart {path}\npair_style zero 1.1\npair_coeff * *\n{job.fix}{after}"
    assert_same(results(lmp, script.replace("thermo 4", "thermo 2"), 2), whole)
    assert "afresh" not in lmp.output
    assert ("Resetting peratom fix info" in lmp.output) == (name == "per_atom")
    assert np.isnan(whole[0][0, 2:]).all() == (name == "before_any_output")


def test_what_format_1_does_not_hold_is_no_answer(lmp):
    job, path = released.JOBS["defects_only"], released.unpack("defects_only", lmp.folder)
    script = f"""read_restart {path}\npair_style zero 1.1\npair_coeff * *\n{job.fix}
compute n all csp/defects d step vacancies uncounted spacing
compute a all csp/defects/atom d csp cluster grain uncounted
thermo_style custom step c_n[*]
group near id 1:900
{dump("c_a[*]", group="near")}run 0"""
    [frame] = lmp.frames(script)
    np.testing.assert_array_equal(thermo(lmp.output)[0], [8, 8, 2, np.nan, np.nan])
    assert ((frame["c_a[1]"] == -1) == (frame["c_a[2]"] == 0)).all()
    assert (frame["c_a[2]"] > 0).any()
    assert {*frame["c_a[3]"], *frame["c_a[4]"]} == {-1}


@pytest.mark.parametrize("name", ["global", "per_atom"])
def test_what_a_state_of_format_2_does_not_hold_is_no_answer(lmp, name):
    job, path = released.FORMAT_2[name], released.unpack(name, lmp.folder, 2)
    watch = f"""pair_style zero 1.1\npair_coeff * *\n{job.fix}
compute a all csp/defects/atom d grain trapped phase
group near id 1:900
{dump("c_a[*]", group="near")}run 0\n"""
    # Also once it has been saved again.
    for script in [
        f"read_restart {path}\n{watch}write_restart again",
        f"read_restart again\n{watch}",
    ]:
        [frame] = lmp.frames(script)
        assert set(frame["c_a[1]"]) <= {0, 1}
        assert frame["c_a[1]"].any()
        assert {*frame["c_a[2]"], *frame["c_a[3]"]} == {-1}
