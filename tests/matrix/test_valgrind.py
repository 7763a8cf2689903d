"""The plugin makes no memory error and leaks nothing, on two ranks."""

import os
import sys
from xml.etree import ElementTree

import cspmwm
from building import run
from host import thermo
from scripts import dump, liquid

SCRIPT = f"""
{liquid("prism 0 4 0 3 0 3 1 0 0")}
group most id 1:130
compute list all csp/mwm fcc axes yes
compute bins all csp/mwm 20 search bins neighbors most
compute star most csp/mwm 8 solver astar cutoff 1.3
fix d all csp/defects 2 3 6 fcc file d.txt
fix loss all evaporate 5 2 box 1
thermo_style custom step f_d[1]
{dump("c_list[1] c_bins c_star f_d[2]", 6)}
run 24
write_dump all custom end.dump c_list[10]
clear
"""


def test_two_ranks(lmp):
    (lmp.folder / "in.test").write_text(SCRIPT)
    valgrind = ["valgrind", "--leak-check=full", "--xml=yes", "--xml-file=valgrind.%p.xml"]
    environment = {
        "PATH": os.environ["PATH"],
        "LD_LIBRARY_PATH": f"{sys.prefix}/lib",
        "LAMMPS_PLUGIN_PATH": cspmwm.plugin_dir(),
    }
    command = [
        lmp.prefix / "bin/mpiexec",
        "-n",
        2,
        *valgrind,
        lmp.package / "lmp",
        "-in",
        "in.test",
    ]
    assert thermo(run(*command, cwd=lmp.folder, env=environment))[-1, 1] > 0

    reports = [ElementTree.parse(path) for path in lmp.folder.glob("valgrind.*.xml")]
    assert len(reports) == 2
    # LAMMPS and MPI have findings of their own, which are not ours to mend.
    ours = [
        ElementTree.tostring(error, "unicode")
        for report in reports
        for error in report.iter("error")
        if any("cspmwm" in library.text for library in error.iter("obj"))
    ]
    assert not ours, ours[0]
