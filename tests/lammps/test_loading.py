"""The styles stay available, and can be taken away."""

from host import thermo
from scripts import lattice, vacancy

USE = (
    lattice("fcc")
    + vacancy()
    + """compute csp all csp/mwm fcc
compute sum all reduce sum c_csp
thermo_style custom step c_sum
run 0
"""
)


def test_after_clear(lmp):
    assert thermo(lmp.run(USE + "clear" + USE + "clear" + USE))[:, 1].tolist() == [6, 6, 6]


def test_in_several_instances_from_python(lmp):
    output = lmp.python(f"""
from lammps import lammps

first, second = lammps(), lammps()
first.commands_string({USE!r})
second.commands_string({USE!r})
first.close()
second.command("run 0")
lammps().commands_string({USE!r})
second.close()
""")
    assert thermo(output)[:, 1].tolist() == [6] * 4


def test_unload_and_load_again(lmp):
    unload = "thermo_style one\nuncompute sum\nplugin unload compute csp/mwm\nrun 1\n"
    assert "Unrecognized compute style" in lmp.error(USE + unload + "compute a all csp/mwm fcc")
    script = f"""{USE}{unload}
variable folder getenv LAMMPS_PLUGIN_PATH
plugin load ${{folder}}/cspmwmplugin.so
{USE[USE.index("compute csp") :]}"""
    assert lmp.run(script.replace("thermo_style one", "thermo_style custom step atoms"))
    assert thermo((lmp.folder / "log.lammps").read_text())[-1, 1] == 6
