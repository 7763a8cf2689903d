"""The benchmark's copper, iron and liquid."""

import tempfile
from functools import cache

from host import Host
from scripts import dump

FOLDER = tempfile.TemporaryDirectory()
lmp = Host(FOLDER.name)

COPPER, IRON, LIQUID = "Cu, 300 K", "Fe, 300 K", "LJ liquid"
LATTICES = {COPPER: "fcc 3.63", IRON: "bcc 2.86", LIQUID: "fcc 0.8442"}
# For 16,384 atoms.
CELLS = {COPPER: (16, 16, 16), IRON: (16, 16, 32), LIQUID: (16, 16, 16)}
NEIGHBORS = {COPPER: 12, IRON: 14, LIQUID: 12}
FORCES = {
    COPPER: "pair_style eam\npair_coeff * * Cu_u3.eam\nneighbor 1.0 bin\ntimestep 0.005\n",
    IRON: "pair_style eam/fs\npair_coeff * * Fe_mm.eam.fs Fe\nneighbor 1.0 bin\ntimestep 0.005\n",
    LIQUID: "mass 1 1\npair_style lj/cut 2.5\npair_coeff * * 1 1\nneighbor 0.3 bin\n",
}
WARM_UP = {
    COPPER: "velocity all create 600 1\nfix warm all nvt temp 300 300 0.1\nrun 100\n",
    LIQUID: "velocity all create 4 1\nfix warm all nvt temp 2 0.75 0.2\nrun 500\n"
    "fix warm all nvt temp 0.75 0.75 0.2\nrun 200\n",
}
WARM_UP[IRON] = WARM_UP[COPPER]


def units(name):
    return f"units {'lj' if name == LIQUID else 'metal'}\n"


@cache
def prepare(name, cells=None):
    """Return the equilibrated frame, and an input that continues from it."""
    a, b, c = cells or CELLS[name]
    stem = f"{name[:2]}{a}x{b}x{c}"
    script = f"""{units(name)}lattice {LATTICES[name]}
region box block 0 {a} 0 {b} 0 {c}
create_box 1 box
create_atoms 1 box
{FORCES[name]}{WARM_UP[name]}write_data {stem}.data nocoeff
{dump("")}run 0"""
    [frame] = lmp.frames(script, ranks=2)
    return frame, f"{units(name)}read_data {stem}.data\n{FORCES[name]}fix md all nve\n"
