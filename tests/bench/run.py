"""Print the benchmark's tables as Markdown. Run it through `make bench`."""

import argparse
import re
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import cspmwm
import defect_values
import from_positions
import identification
import in_lammps
import learning
import matchers
import memory
import messages
import path_selector
from host import REPOSITORY
from systems import NEIGHBORS

SECTIONS = {
    "lammps": in_lammps.against_centro_atom,
    "peers": from_positions.against_peers,
    "paper": matchers.paper_tables,
    "prunings": matchers.prunings,
    "auto": matchers.auto,
    "search": from_positions.search_scaling,
    "lone": from_positions.lone_atoms,
    "parallel": in_lammps.parallel,
    "sizes": in_lammps.sizes,
    "share": in_lammps.share_of_a_step,
    "fix": in_lammps.defect_fix,
    "memory": memory.per_rank,
    "selector": path_selector.cycle,
    "defects": defect_values.tables,
    "identify": identification.cost,
    "polycrystal": identification.against_ovito,
    "learned": learning.learned,
    "steps": identification.steps,
    "messages": messages.per_output,
    "growth": identification.growth,
    "census": identification.census,
}


def cpu_name():
    fields = dict(re.findall(r"^(.+?)\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    name, family, model = (fields.get(key, "?") for key in ("model name", "cpu family", "model"))
    return f"{name} (family {family}, model {model})"


def plot(results, path):
    figure = Figure(figsize=(11, 2.8), layout="constrained")
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    for axes, system in zip(panels, results["lammps"], strict=True):
        times = results["peers"][system] | results["lammps"][system]
        names = sorted(times, key=lambda name: (name.startswith("csp"), name))
        medians = [np.median(times[name]) for name in names]
        colors = ["C0" if "csp" in n else "C1" if "OVITO" in n else "silver" for n in names]
        axes.bar_label(axes.barh(names, medians, color=colors), fmt=" {:,.0f}")
        axes.set(
            title=f"{system}, N = {NEIGHBORS[system]}",
            xscale="log",
            xlabel="ns per atom (grey: inexact)",
        )
    panels[0].set_xlim(30, 3 * panels[0].get_xlim()[1])
    figure.savefig(path, dpi=100)
    print(f"\nWrote {path.relative_to(REPOSITORY)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default all")
    names = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(names) - set(SECTIONS):
        parser.error(f"unknown sections {sorted(unknown)}; choose from {list(SECTIONS)}")
    print(f"CPU: {cpu_name()}; kernels: {cspmwm.instruction_set()}")
    print("Figures are medians over rounds, with the lowest and highest in brackets.")
    results = {name: SECTIONS[name]() for name in names}
    if {"lammps", "peers"} <= results.keys():
        plot(results, REPOSITORY / "build/benchmark.png")


if __name__ == "__main__":
    main()
