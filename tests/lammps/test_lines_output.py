"""The lines reach the user alike through names, the table and the files, on any number of ranks."""

import numpy as np
import pytest

import crystals
import cspmwm
import dislocations
from crystals import MATERIALS
from host import local_rows, thermo

FAMILIES = "other perfect shockley stair_rod hirth frank b111 b100 b110 a c c_plus_a basal_partial"
READ = f"""compute n all csp/defects d lines length {FAMILIES}
compute t all csp/defects/local d lines id length family bx by bz screw
thermo_style custom step c_n[*]
thermo_modify format float %.17g
dump t all local 1 t.dump c_t[*]
dump_modify t format float %.17g
"""
SAMPLES = {
    "tetrahedron": lambda: crystals.fault_tetrahedron(MATERIALS["Cu"], 12, 7),
    "screw": lambda: dislocations.straight("<c> screw", radius=9).sample,
}


def shaken(name):
    sample = SAMPLES[name]()
    noise = np.random.default_rng(1).normal(0, 0.03, sample.positions.shape)
    return sample.with_atoms(sample.positions + noise)


@pytest.mark.parametrize("ranks", [1, 3, 8])
@pytest.mark.parametrize("name", SAMPLES)
def test_lammps_gives_the_lines_that_python_gives(lmp, name, ranks):
    sample = shaken(name)
    lattice = sample.material.lattice
    found = cspmwm.defects(sample.positions, lattice, cell=sample.cell, pbc=sample.pbc)
    found.write_lines(lmp.folder / "python.ca")
    fix = f"fix d all csp/defects 1 1 1 {lattice} identify yes lines at_*.ca\n"
    output = lmp.run(sample.script(lmp.folder) + fix + READ + "run 1", ranks=ranks)

    families = FAMILIES.split()
    table = [
        [k + 1, line.length, families.index(line.family), *line.burgers, line.screw]
        for k, line in enumerate(found.lines)
    ]
    assert len(table) == {"tetrahedron": 6, "screw": 1}[name]
    np.testing.assert_allclose(local_rows(lmp.folder / "t.dump"), table, atol=1e-4)
    lengths = [sum(n.length for n in found.lines if n.family == family) for family in families]
    assert thermo(output)[-1, 1:] == pytest.approx([len(table), sum(lengths), *lengths], abs=1e-3)
    for step in (0, 1):
        np.testing.assert_allclose(
            dislocations.numbers_in(lmp.folder / f"at_{step}.ca"),
            dislocations.numbers_in(lmp.folder / "python.ca"),
            atol=1e-4,
        )


def test_the_table_outlives_a_restart(lmp):
    fix = "fix d all csp/defects 1 2 4 fcc identify yes\n"
    sample = shaken("tetrahedron")
    whole = thermo(lmp.run(sample.script(lmp.folder) + fix + READ + "run 5\nwrite_restart r"))
    table = local_rows(lmp.folder / "t.dump")
    script = f"read_restart r\n{sample.material.forces}\n{fix}{READ}run 0"
    assert thermo(lmp.run(script, ranks=2)).tolist() == whole[-1:].tolist()
    assert local_rows(lmp.folder / "t.dump").tolist() == table.tolist()
    assert len(table) == 6


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ("lines a.ca", "identify yes"),
        ("identify yes lines nowhere/a.ca", "cannot write the file 'nowhere/a.ca'"),
        ("points a.xyz", "identify yes"),
        ("identify yes points nowhere/a.xyz", "cannot write the file 'nowhere/a.xyz'"),
        ("identify yes lines a points a", "a file of its own"),
        ("identify yes lines .", "cannot write the file '.'"),
        ("identify yes lines a.ca file ./a.ca", "a.ca"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(lmp, keywords, message):
    script = crystals.perfect(MATERIALS["Cu"], 4).script(lmp.folder)
    assert message in lmp.error(
        f"{script}fix d all csp/defects 1 1 1 fcc {keywords}\nrun 0", ranks=2
    )
