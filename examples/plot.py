"""Draw NAME.png from what the example NAME.lmp wrote into this folder: python plot.py NAME"""

import argparse

import numpy as np
from matplotlib.figure import Figure


def cascade(figure: Figure) -> None:
    time, atoms, clusters = np.loadtxt("cascade.txt")[1:].T
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(time, atoms)
    top.set(ylabel="defect atoms", ylim=(0, None), title="Damage from a cascade in iron")
    bottom.plot(time, clusters, color="C1")
    bottom.set(xlabel="time (ps)", ylabel="clusters", xscale="log", ylim=(0, None))


def hot_vacancy(figure: Figure) -> None:
    time, instant, averaged, *center = np.loadtxt("hot_vacancy.txt")[1:].T
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(time, instant, color="gray", label="instantaneous")
    top.plot(time, averaged, color="C3", label="1 ps average")
    top.set(ylabel="atoms flagged", title="One vacancy in copper at 1200 K", ylim=(0, None))
    top.legend(loc="center right")
    for name, coordinate in zip("xyz", center, strict=True):
        bottom.plot(time, np.where(averaged > 0, coordinate, np.nan), ".-", lw=0.5, label=name)
    bottom.set(xlabel="time (ps)", ylabel="cluster centre (Å)")
    bottom.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def greedy_and_exact(figure: Figure) -> None:
    greedy, exact = np.loadtxt("greedy_and_exact.dump", skiprows=9)[:, -2:].T
    axes = figure.subplots()
    axes.plot(exact, greedy, ".", markersize=2)
    axes.axline((0, 0), slope=1, color="gray", lw=1)
    share = np.mean(greedy < exact - 1e-4)
    axes.set(xlabel="csp/mwm (σ²)", ylabel="centro/atom (σ²)")
    axes.set_title(f"Lennard-Jones liquid: centro/atom is too low for {share:.0%} of the atoms")


def main() -> None:
    plots = {plot.__name__: plot for plot in (cascade, hot_vacancy, greedy_and_exact)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=plots)
    name = parser.parse_args().name
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    try:
        plots[name](figure)
    except FileNotFoundError as error:
        parser.exit(1, f"{error} Run {name}.lmp in this folder first.\n")
    figure.savefig(f"{name}.png", dpi=100)
    print(f"Wrote {name}.png")


if __name__ == "__main__":
    main()
