"""Relaxation and NEB of copper with one vacancy, in LAMMPS."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

Floats = NDArray[np.float64]

SPACING = 3.615
CELLS = 4
BOX = CELLS * SPACING
HOP = SPACING / 2**0.5
REPLICAS = 7

SETUP = """
units metal
atom_modify map array sort 0 0
read_data start.data
pair_style eam/alloy
pair_coeff * * Cu_mishin1.eam.alloy Cu
neighbor 1.0 bin
"""

BAND = """
variable replica world {replicas}
fix band all neb 2.0
min_style fire
min_modify tmax 2
timestep 0.01
neb 0 2e-3 200 {climbing} 50 final end.txt
unfix band
run 0
print "$(pe:%.10f)" file energy.${{replica}}
# A replica can sit exactly on a saddle, where it feels no force.
displace_atoms all random 0.05 0.05 0.05 $(v_replica+{seed}) units box
"""

QUENCH = """
min_style cg
minimize 0 1e-5 1000 10000
compute csp all csp/mwm fcc
run 0
write_dump all custom minimum.${replica} x y z c_csp modify sort id format float %.10f
"""

# The replicas outnumber the cores, so MPICH must not spin while it waits.
POLITE_MPICH = {
    "MPIR_CVAR_CH4_PROGRESS_THROTTLE": "1",
    "MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT": "20",
    "MPIR_CVAR_POLLS_BEFORE_YIELD": "1",
}


@dataclass
class Minimum:
    positions: Floats
    vacancy: Floats


def nearest_image(vectors: Floats) -> Floats:
    return vectors - BOX * np.round(vectors / BOX)


def one_hop_apart(a: Minimum, b: Minimum) -> bool:
    return bool(np.linalg.norm(nearest_image(a.vacancy - b.vacancy)) < 1.2 * HOP)


def run_lammps(folder: Path, positions: Floats, script: str, replicas: int) -> None:
    header = f"copper\n\n{len(positions)} atoms\n1 atom types\n"
    header += "".join(f"0 {BOX} {axis}lo {axis}hi\n" for axis in "xyz") + "\nAtoms\n\n"
    atoms = (f"{k} 1 {x} {y} {z}\n" for k, (x, y, z) in enumerate(positions % BOX, 1))
    (folder / "start.data").write_text(header + "".join(atoms))
    (folder / "in.lmp").write_text(SETUP + script + QUENCH)

    # The programs beside this Python, even if its environment is not active.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    command = [shutil.which("lmp", path=path) or "lmp", "-in", "in.lmp"]
    if replicas > 1:
        launcher = [shutil.which("mpiexec", path=path) or "mpiexec", "-n", str(replicas)]
        command = [*launcher, *command, "-partition", f"{replicas}x1"]
    environment = {**POLITE_MPICH, **os.environ, "OMP_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"LAMMPS failed; its logs are in {folder}\n{done.stdout[-1000:]}{done.stderr}")


def read_minimum(path: Path) -> Minimum | None:
    """The vacancy is at the centre of the 12 atoms with a high CSP; None for other defects."""
    table = np.loadtxt(path, skiprows=9)
    positions = table[:, :3]
    cage = positions[table[:, 3] > HOP**2 / 2]
    if len(cage) != 12:
        return None
    return Minimum(positions, cage[0] + nearest_image(cage - cage[0]).mean(axis=0))


def relax(folder: Path, empty_site: Floats) -> Minimum:
    grid = np.array(list(product(range(2 * CELLS), repeat=3)))
    sites = grid[grid.sum(axis=1) % 2 == 0] * SPACING / 2
    positions = sites[np.linalg.norm(nearest_image(sites - empty_site), axis=1) > HOP / 2]
    run_lammps(folder, positions, "variable replica index 0", 1)
    minimum = read_minimum(folder / "minimum.0")
    if minimum is None:
        sys.exit(f"The relaxed state in {folder} is not a single vacancy")
    return minimum


def neb(folder: Path, a: Minimum, b: Minimum, seed: int) -> tuple[Floats, list[Minimum | None]]:
    """Return the band's energies, and the minimum that each replica falls into."""
    # Copper atoms are alike, so number those of b for the least movement from a.
    moves = nearest_image(b.positions - a.positions[:, None])
    moves = moves[linear_sum_assignment((moves**2).sum(axis=2))]
    # A shift of the whole crystal is no part of the path.
    end = a.positions % BOX + moves - np.median(moves, axis=0)
    rows = (f"{k} {x} {y} {z}\n" for k, (x, y, z) in enumerate(end, 1))
    (folder / "end.txt").write_text(f"{len(end)}\n" + "".join(rows))

    # Over several hops the band only has to find basins, and climbing would make it unstable.
    climbing = 400 if one_hop_apart(a, b) else 0
    replicas = range(REPLICAS)
    band = BAND.format(
        replicas=" ".join(map(str, replicas)), seed=1 + REPLICAS * seed, climbing=climbing
    )
    run_lammps(folder, a.positions, band, REPLICAS)
    energies = np.array([float((folder / f"energy.{k}").read_text()) for k in replicas])
    return energies, [read_minimum(folder / f"minimum.{k}") for k in replicas]
