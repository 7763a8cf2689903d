"""Simulations that make defects, with the fix watching. The tests and the benchmark share them."""

from dataclasses import dataclass, replace

import numpy as np

from crystals import MATERIALS, interstitial_loop, perfect, wigner_seitz
from host import Frame, read_dump, thermo
from scripts import dump

VECTOR = " ".join(f"f_d[{k}]" for k in range(1, 12))
PER_ATOM = " ".join(f"f_d[{k}]" for k in range(1, 7))
VACANCIES, INTERSTITIALS, FAULT_ATOMS, TWIN_ATOMS, SURFACE_ATOMS, LENGTH = range(6, 12)
RELAX = "minimize 0 1e-2 200 600\nreset_timestep 0\n"


@dataclass
class Watched:
    counts: np.ndarray  # the step and the global vector, at each output
    frame: Frame  # the last, with the per-atom columns
    mean: np.ndarray  # its averaged positions, by fix ave/atom

    @property
    def pairs(self):
        return self.counts[-1, [VACANCIES, INTERSTITIALS]].tolist()

    def wigner_seitz(self, reference):
        empty, extra = wigner_seitz(reference, self.mean, self.frame.cell)
        return [len(empty), extra]


def watch(
    lmp,
    sample,
    commands="",
    window=1,
    outputs=1,
    lattice=None,
    keywords="",
    ranks=1,
    frames=1,
    before="",
):
    """Run the commands, and then windows of this many steps; with 1, only look."""
    every = max(window // 50, 1)
    schedule = f"{every} {window // every} {window}"
    script = f"""{before}{sample.script(lmp.folder)}{commands}
reset_timestep 0
fix d all csp/defects {schedule} {lattice or sample.material.lattice} identify yes {keywords}
compute u all property/atom xu yu zu
fix mean all ave/atom {schedule} c_u[*]
thermo_style custom step {VECTOR}
thermo_modify format float %.17g
thermo {window}
{dump(PER_ATOM + " f_mean[*]", window * outputs // frames)}
print WATCHED
run {window * outputs * (window > 1)}"""
    lmp.output = lmp.run(script, ranks=ranks, timeout=3600)
    frame = read_dump(lmp.folder / "out.dump")[-1]
    mean = np.column_stack([frame[f"f_mean[{k}]"] for k in (1, 2, 3)])
    return Watched(thermo(lmp.output.split("WATCHED")[-1])[window > 1 :], frame, mean)


def heat(kelvin, steps=200, group="all"):
    return f"""velocity {group} create {2 * kelvin} 7 mom yes loop geom
fix md {group} nvt temp {kelvin} {kelvin} 0.1
run {steps}
"""


def anneal(kelvin=300):
    return RELAX + heat(kelvin)


def near_melting(element):
    material = MATERIALS[element].heated(0.9)
    cells = {"fcc": 5, "bcc": 7, "hcp": (6, 4, 4), "diamond": 4}[material.lattice]
    return perfect(material, cells), heat(0.9 * material.melting, 300), 250


def cascade(sample, electron_volts, steps=700):
    """The hottest part of it, under a drag that stands in for a large crystal."""
    speed = (2 * electron_volts / sample.material.mass / 1.0364e-4 / 35) ** 0.5
    return f"""velocity all create 100 3 loop geom
group knocked id {len(sample.positions) // 3}
velocity knocked set {speed} {3 * speed} {5 * speed} units box
fix md all nve
fix pace all dt/reset 1 1e-5 0.006 0.15 units box
run {steps // 2}
fix drag all viscous {sample.material.mass * 1e-4}
run {steps // 2}
unfix pace
timestep 0.004
"""


def hold_rim(rod):
    """Fixes the outer atoms of a rod along z, and calls the others `inner`."""
    axis, d = rod.cell[0, 0] / 2, rod.material.d
    return f"""region inner cylinder z {axis} {axis} {axis - 3.5 * d} INF INF units box
group inner region inner
group rim subtract all inner
fix hold rim setforce 0 0 0
"""


def cut_to_wire(sample, radius):
    across = np.hypot(*(sample.positions - sample.cell.diagonal() / 2).T[:2])
    return replace(sample, positions=sample.positions[across < radius], pbc=(False, False, True))


def squeezed_void():
    """Copper that is squeezed until a void in it throws out dislocations."""
    block = perfect(MATERIALS["Cu"], 17)
    far = np.linalg.norm(block.positions - block.cell.diagonal() / 2, axis=1) > 11
    return (
        block.with_atoms(block.positions[far]),
        """timestep 0.006
velocity all create 600 1
fix md all nve
fix cool all temp/berendsen 200 200 0.1
fix press all deform 1 x scale 1.042 y scale 1.036 z scale 0.9
run 1000
unfix press
""",
    )


def squeezed_loop():
    """Iron that is squeezed until a loop in it bows out and multiplies."""
    return (
        interstitial_loop(MATERIALS["Fe"], 24, 4),
        RELAX
        + """timestep 0.006
velocity all create 600 1
fix md all nve
fix cool all temp/berendsen 200 200 0.1
fix press all deform 1 x scale 1.02 y scale 1.017 z scale 0.95
run 300
unfix press
run 500
""",
    )
