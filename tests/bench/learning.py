"""What it costs to name no lattice, and to learn one."""

from functools import partial

import numpy as np

import compounds
import cspmwm
from measure import bytes_per_atom, in_turns, median, spread, table
from mixtures import UNITS

NAMES = ["rock salt", "fluorite", "perovskite", "corundum", "4H", "C15"]


def holed(unit, width):
    """Shaken, and with 0.5% vacancies."""
    sites, rng = compounds.repeated(unit, width), np.random.default_rng(1)
    atoms = sites[rng.random(len(sites)) >= 0.005]
    atoms.positions = rng.normal(atoms.positions, 0.03)
    return atoms


def learned():
    units = {"Cu, as auto": UNITS["Cu"]} | {name: compounds.STRUCTURES[name] for name in NAMES}
    copper, rows = holed(UNITS["Cu"], 44), []
    named = partial(cspmwm.defects, copper.positions, "fcc", cell=copper.cell.array, threads=1)
    for name, unit in units.items():
        atoms, large = holed(unit, 44), holed(unit, 88)
        how = {"cell": atoms.cell.array, "types": atoms.numbers, "threads": 1}
        calls = {"fcc": named, name: partial(cspmwm.defects, atoms.positions, **how)}
        times = in_turns(calls, {"fcc": len(copper), name: len(atoms)}, 5, seconds=0.3)
        how |= {"cell": large.cell.array, "types": large.numbers}
        memory = bytes_per_atom(cspmwm.defects, large.positions, **how)
        ratio = spread(times[name] / times["fcc"])
        rows.append([name, median(times[name]), ratio, f"{memory:.0f}"])
    header = ["", "ns per atom", "over Cu as fcc", "bytes per atom, at 8 times the size"]
    table("cspmwm.defects on about 120,000 atoms with 0.5% vacancies", header, rows)
