"""The styles stay available, and can be taken away."""

import pytest

from host import thermo
from scripts import lattice, vacancy

pytestmark = pytest.mark.as_installed

USE = (
    lattice("fcc")
    + vacancy()
    + """compute csp all csp/mwm fcc
compute sum all reduce sum c_csp
fix defects all csp/defects 1 1 1 fcc
thermo_style custom step c_sum f_defects[1]
run 0
"""
)


def test_after_clear(lmp):
    assert thermo(lmp.run(USE + "clear" + USE + "clear" + USE))[:, 1:].tolist() == [[6, 12]] * 3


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
    assert thermo(output)[:, 1:].tolist() == [[6, 12]] * 4


UNLOAD = """thermo_style custom step atoms temp
uncompute sum
plugin unload compute csp/mwm
plugin unload fix csp/defects
run 1
"""


def test_unloading_styles_in_use(lmp):
    assert "Unrecognized compute style" in lmp.error(USE + UNLOAD + "compute a all csp/mwm fcc")


def test_loading_again(lmp):
    load = "variable dir getenv LAMMPS_PLUGIN_PATH\nplugin load ${dir}/cspmwmplugin.so\n"
    output = lmp.run(USE + UNLOAD + load + USE[USE.index("compute csp") :])
    assert thermo(output)[-1].tolist() == [1, 6, 12]


@pytest.mark.parametrize("change", ["", "replicate 3 3 2", vacancy("1 1 1", "other")])
def test_the_hidden_fix_can_be_removed(lmp, change):
    script = USE.replace("mwm fcc", "mwm fcc search list").replace(" f_defects[1]", "")
    script += f"unfix defects\nunfix csp_mwm_ghosts\n{change}\nrun 2\nunfix csp_mwm_ghosts\n"
    script += "write_dump all custom out.dump c_csp\nrun 0"
    vacancies = 18 if "replicate" in change else 1 + bool(change)
    assert thermo(lmp.run(script, ranks=2))[1:, 1].tolist() == [6 * vacancies] * 3
