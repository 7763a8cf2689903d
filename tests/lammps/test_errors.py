"""Bad input ends in a LAMMPS error that names the cause."""

from pathlib import Path

import pytest

from scripts import lattice, liquid


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "",
            "the value of N is missing; it must be fcc, bcc, hcp, diamond, wurtzite "
            "or an even number from 2 to 32",
        ),
        (
            "hex",
            "N must be fcc, bcc, hcp, diamond, wurtzite or an even number from 2 to 32, not 'hex'",
        ),
        ("7", "not '7'"),
        ("0", "not '0'"),
        ("34", "not '34'"),
        ("12.0", "not '12.0'"),
        ("fcc axes", "the value of axes is missing; it must be yes or no"),
        ("fcc normalize maybe", "normalize must be yes or no, not 'maybe'"),
        ("fcc cutoff -1", "cutoff must be a positive distance, not '-1'"),
        ("fcc cutoff inf", "cutoff must be a positive distance, not 'inf'"),
        ("fcc fill 1x", "fill must be a number, not '1x'"),
        ("fcc neighbors nobody", "neighbors must be the ID of an existing group, not 'nobody'"),
        ("fcc solver greedy", "solver must be auto, astar, astar/dual or sweep, not 'greedy'"),
        ("18 solver sweep", "solver must be auto or astar/dual for N = 18"),
        ("fcc search tree", "search must be auto, list or bins, not 'tree'"),
        ("fcc {} 1", "unknown keyword '{}'; the keywords are axes, cutoff, fill, neighbors"),
    ],
)
def test_compute_arguments(lmp, arguments, message):
    assert message in lmp.error(lattice("sc") + f"compute csp all csp/mwm {arguments}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "the value of Nevery is missing"),
        ("0 1 1 fcc", "Nevery must be a positive integer, not '0'"),
        ("1 x 1 fcc", "Nrepeat must be a positive integer, not 'x'"),
        ("3 1 10 fcc", "Nfreq must be a multiple of Nevery, not '10'"),
        ("5 3 10 fcc", "Nfreq must be at least Nevery * Nrepeat, not '10'"),
        ("2 2147483647 2 fcc", "Nfreq must be at least Nevery * Nrepeat"),
        (
            "1 1 1 5",
            "auto, fcc, bcc, hcp, diamond, wurtzite or an even number from 2 to 32, not '5'",
        ),
        ("1 1 1 fcc threshold -1", "threshold must be auto or a positive squared distance"),
        ("1 1 1 6 identify yes", "identify needs the lattice auto, fcc (or 12), bcc (or 8 or 14)"),
        ("1 1 1 fcc events e.txt", "events needs 'identify yes'"),
        ("1 1 1 fcc identify yes file e.txt events e.txt", "events needs a file of its own"),
        ("1 1 1 fcc link 0", "link must be a positive distance, not '0'"),
        ("1 1 1 fcc minsize 1.5", "minsize must be a positive integer, not '1.5'"),
        (
            "1 1 1 fcc axes yes",
            "unknown keyword 'axes'; the keywords are angle, append, cutoff, events, file",
        ),
        ("1 1 1 fcc file no/such/folder", "cannot write the file 'no/such/folder': No such file"),
        ("1 1 1 fcc file /dev/full\nrun 0", "cannot write the file '/dev/full': No space"),
        ("1 1 1 fcc append no/such/folder", "cannot write the file 'no/such/folder': No such"),
        ("1 1 1 fcc cutoff 0.1 link 1e9\nrun 0", "too many periodic images; give a smaller link"),
    ],
)
def test_fix_arguments(lmp, arguments, message):
    assert message in lmp.error(lattice("sc") + f"fix d all csp/defects {arguments}", ranks=2)


@pytest.mark.parametrize("mistake", ["minsize 0", "neighbors g\ngroup g delete\nrun 0"])
def test_a_refused_fix_leaves_an_old_file_alone(lmp, mistake):
    (lmp.folder / "old.txt").write_text("results")
    lmp.error(lattice("sc") + f"group g id 1\nfix d all csp/defects 1 1 1 6 file old.txt {mistake}")
    assert (lmp.folder / "old.txt").read_text() == "results"


def test_identify_needs_three_dimensions(lmp):
    script = "dimension 2" + lattice("sq").replace("0 4\ncreate_box", "-1 1\ncreate_box")
    message = lmp.error(script + "fix d all csp/defects 1 1 1 fcc identify yes")
    assert "needs a 3d simulation, and the lattice auto, fcc (or 12)" in message


def test_the_fix_needs_atom_ids(lmp):
    script = "atom_modify id no" + lattice("sc") + "fix d all csp/defects 1 1 1 6"
    assert "atom_modify id yes" in lmp.error(script)


def test_seeded_fuzz_of_the_arguments_ends_only_in_lammps_errors(lmp):
    program = Path(__file__).with_name("fuzz_arguments.py")
    output = lmp.succeed("python", program, lattice("fcc", 2) + "group g id 1:9")
    assert "['compute ran', 'compute refused', 'fix ran', 'fix refused']" in output


def test_a_deleted_neighbors_group(lmp):
    script = "group g id 1\ncompute csp all csp/mwm 2 neighbors g\ngroup g delete\nrun 0"
    assert "group 'g' no longer exists" in lmp.error(lattice("sc") + script)


def test_an_unknown_instruction_set(lmp):
    lmp.env["CSPMWM_ISA"] = "sse9"
    assert "CSPMWM_ISA must be" in lmp.error(lattice("sc") + "compute csp all csp/mwm 6", ranks=2)


@pytest.mark.parametrize(
    "user",
    [
        "compute csp all csp/mwm fcc\nfix use all ave/atom 1 1 1 c_csp",
        "compute csp all csp/mwm fcc search bins\nfix use all ave/atom 1 1 1 c_csp",
        "fix d all csp/defects 1 5 5 fcc",
    ],
)
def test_a_nonfinite_position_stops_all_ranks(lmp, user):
    script = """pair_style zero 2.5
pair_coeff * *
neigh_modify once yes
group lost id 77
variable kick equal (step>1)*1e308*1e308
fix kick lost addforce v_kick 0 0
"""
    message = lmp.error(liquid() + script + user + "\nrun 10", ranks=2)
    assert "non-finite" in message
    assert "atom 77" in message
