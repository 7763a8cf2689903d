"""The three computes give the fix's latest output by name, on any step, to any command."""

import numpy as np
import pytest

from host import local_rows, read_dump, thermo
from scripts import dump, lattice, vacancy

GLOBAL = "atoms clusters largest became healed vacancies interstitials fault_atoms twin_atoms "
GLOBAL += "surface_atoms length"
PER_ATOM = "csp cluster kind burgers share track"
START = lattice("fcc", 6) + vacancy("1 1 1", "a") + vacancy("4 4 1", "b")
START += "create_atoms 1 single 2.5 4 4\nfix d all csp/defects 1 2 4 fcc identify yes file d.txt\n"


def numbered(count):
    return " ".join(f"f_d[{k + 1}]" for k in range(count))


@pytest.mark.parametrize("ranks", [1, 3])
def test_each_name_is_its_numbered_output(lmp, ranks):
    header = (
        "step id size x y z largest_csp kind vacancies interstitials length bx by bz track xu yu zu"
    )
    script = f"""{START}compute n all csp/defects d {GLOBAL}
compute a all csp/defects/atom d {PER_ATOM}
compute c all csp/defects/local d clusters {header}
compute p all csp/defects/local d points cluster sign x y z
thermo_style custom step c_n[*] {numbered(11)}
dump c all local 4 c.dump c_c[*]
dump p all local 4 p.dump c_p[*] {numbered(5)}
{dump("c_a[*] " + numbered(6), 4)}run 4"""
    frame = lmp.frames(script, ranks=ranks)[-1]
    named, by_number = thermo(lmp.output)[-1, 1:].reshape(2, -1).tolist()
    assert named == by_number
    assert named[5:7] == [2, 1]
    for k in range(1, 7):
        assert (frame[f"c_a[{k}]"] == frame[f"f_d[{k}]"]).all()
    assert f"# {header}\n" in (lmp.folder / "d.txt").read_text()
    table = np.loadtxt(lmp.folder / "d.txt")
    np.testing.assert_allclose(local_rows(lmp.folder / "c.dump"), table, atol=1e-5)
    points = local_rows(lmp.folder / "p.dump")
    assert (points[:, :5] == points[:, 5:]).all()
    expected = [[-1, 1, 1, 1], [-1, 4, 4, 1], [1, 2.5, 4, 4]]
    np.testing.assert_allclose(sorted(points[:, 1:5].tolist()), expected, atol=1e-5)


def test_every_reader_on_every_step(lmp):
    inputs = "inputs local" if lmp.year > 2023 else ""
    script = f"""{START}compute n all csp/defects d step vacancies
compute one all csp/defects d interstitials
compute kind all csp/defects/atom d kind
region left block INF 2.2 INF INF INF INF
group left region left
compute both left csp/defects/atom d track kind
compute sign all csp/defects/local d points sign
variable hollow atom c_kind==1
variable left atom c_both[2]==1
compute hollow all reduce sum v_hollow v_left
compute net all reduce sum c_sign {inputs}
variable pairs equal c_n[2]+c_one
fix mean all ave/time 1 2 2 c_n[2] c_one file mean.txt
variable enough equal (v_pairs==3)*(step>8)
fix stop all halt 3 v_enough > 0 error continue
thermo_style custom step c_n[*] c_one v_pairs c_hollow[*] c_net
thermo 1
{dump("c_kind", 3)}run 50
print "BETWEEN $(c_n[1]) $(c_one[1])"
"""
    output = lmp.run(script, ranks=2)
    expected = [[step, -1, np.nan, np.nan, np.nan, 0, 0, 0] for step in range(4)]
    expected += [[step, step // 4 * 4, 2, 1, 3, 24, 12, -1] for step in range(4, 10)]
    np.testing.assert_array_equal(thermo(output), expected)
    assert "BETWEEN 8 1\n" in output
    means = [[4, np.nan, np.nan], [6, 2, 1], [8, 2, 1]]
    np.testing.assert_array_equal(np.loadtxt(lmp.folder / "mean.txt")[-3:], means)
    hollow = [(frame["c_kind"] == 1).sum() for frame in read_dump(lmp.folder / "out.dump")]
    assert hollow == [0, 0, 24, 24]


def test_one_rank_reads_alone_through_the_library(lmp):
    script = "processors 1 1 2" + START.replace("1 2 4", "1 1 1")
    script += "compute n all csp/defects d vacancies clusters\n"
    script += (
        "compute a all csp/defects/atom d kind\ncompute c all csp/defects/local d clusters size\n"
    )
    output = lmp.python(
        f"""
from lammps import lammps

lmp = lammps(cmdargs=["-log", "none", "-screen", "none"])
lmp.commands_string({script!r})
for commands in ["", "run 0", "create_atoms 1 single 1 1 1\\nrun 0"]:
    lmp.commands_string(commands)
    if lmp.extract_setting("world_rank") == 0:
        kinds = lmp.extract_compute("a", 1, 1)[: lmp.extract_setting("nlocal")]
        rows = lmp.extract_compute("c", 2, 4)
        print("READ", lmp.extract_compute("n", 0, 1)[:2], kinds.count(1), rows)
lmp.close()
lmp.finalize()
""",
        ranks=2,
    )
    read = [line for line in output.splitlines() if line.startswith("READ")]
    assert read == ["READ [nan, nan] 0 0", "READ [2.0, 3.0] 24 3", "READ [1.0, 2.0] 12 2"]


PLAIN = "fix d all csp/defects 1 1 1 fcc\n"
USE = "compute n all csp/defects d vacancies\nthermo_style custom step c_n\n"


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        ("compute n all csp/defects", "the value of the fix is missing"),
        ("compute n all csp/defects d", "a name is missing; it must be atoms, clusters, largest"),
        ("compute n all csp/defects d atoms holes", "must be atoms, clusters, largest, became"),
        ("compute n all csp/defects/atom d x", "must be csp, cluster, kind, burgers, share"),
        ("compute n all csp/defects/local d holes x", "the table must be clusters"),
        ("compute n all csp/defects/local d points size", "must be cluster, sign, x, y"),
        (
            PLAIN + USE,
            "'vacancies' needs 'identify yes' in fix d; without it, a name must be atoms",
        ),
        (PLAIN + "compute n all csp/defects/atom d kind", "a name must be csp or cluster"),
        (PLAIN + "compute n all csp/defects/local d points x", "the table must be clusters"),
        (USE + PLAIN + "run 0", "'vacancies' needs 'identify yes'"),
        ("fix md all nve\ncompute n all csp/defects md atoms", "the ID 'md'; the ID must be d"),
        (USE + "unfix d\nrun 0", "no fix csp/defects with the ID 'd'; define one first"),
        (USE + "run 0\nunfix d\nwrite_data out.data", "no fix csp/defects with the ID 'd'"),
    ],
)
def test_an_error_lists_the_choices(lmp, commands, message):
    assert message in lmp.error(START + commands, ranks=2)
