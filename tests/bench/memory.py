"""What every rank must hold for the table of clusters, and to write a restart file."""

import numpy as np

from measure import table
from systems import lmp

FIX = "fix d all csp/defects 1 1 1 fcc identify yes cutoff 1.2"
PROGRAM = """
import re
from pathlib import Path
from lammps import lammps

def peak():
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])

lmp = lammps(cmdargs=["-log", "none", "-screen", "none"])
lmp.commands_string(%r)
clusters = lmp.extract_fix("d", 0, 1, 1) if lmp.has_id("fix", "d") else 0
figures = [clusters, lmp.get_natoms(), peak()]
lmp.command("write_restart memory.restart")
Path(f"peak.{lmp.extract_setting('world_rank')}").write_text(" ".join(map(str, [*figures, peak()])))
lmp.close()
lmp.finalize()
"""


def peaks(cells, fix=FIX):
    """Rank 0 has a block with a vacancy in every eighth cell. Rank 1 has only the tables."""
    on_grid = "*".join(f"(round(2*{axis})%4==2)" for axis in "xyz")
    script = f"""processors 2 1 1
lattice fcc 4
region box block 0 {2 * cells + 40} 0 {cells} 0 {cells}
create_box 1 box
region block block 10 {cells + 10} INF INF INF INF
create_atoms 1 region block
mass 1 1
atom_modify sort 0 0
variable gone atom {on_grid}
group gone variable gone
delete_atoms group gone compress no
{fix}
run 2 post no"""
    lmp.python(PROGRAM % script, ranks=2, timeout=3600)
    return [np.loadtxt(lmp.folder / f"peak.{rank}") for rank in range(2)]


def per_rank():
    _, (few, _, least, _) = peaks(6)
    rows = []
    for cells in 46, 96:
        (count, atoms, _, _), (_, _, peak, saved) = peaks(cells)
        _, (_, _, bare_peak, bare_saved) = peaks(cells, "")
        sizes = (peak - least) / (count - few), (saved - peak - bare_saved + bare_peak) / atoms
        rows.append([f"{count:,.0f}", *(f"{round(size)}" for size in sizes)])
    header = ["clusters", "bytes per cluster", "added to write_restart, per atom of others"]
    table("The peak memory of a rank that owns no atoms", header, rows)
