"""Find the chain of hops between two distant positions of a vacancy in copper."""

import argparse
import sys
from itertools import count, pairwise
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import cspmwm
from copper import HOP, SPACING, Floats, Minimum, nearest_image, neb, one_hop_apart, relax

# Where the vacancy ends up, in lattice constants, by the number of hops that takes at least.
DESTINATIONS = {2: (1, 0.5, 0.5), 3: (1.5, 1, 0.5), 4: (2, 1.5, 0.5)}


class Landscape:
    """The known minima, and the energy profile of each hop between them."""

    def __init__(self) -> None:
        self.selector = cspmwm.PathSelector(max_attempts=3)
        self.minima: list[Minimum] = []
        self.profiles: dict[tuple[int, int], Floats] = {}

    def separations(self, minimum: Minimum) -> list[float]:
        gaps = (nearest_image(known.vacancy - minimum.vacancy) for known in self.minima)
        return [float(np.linalg.norm(gap)) for gap in gaps]

    def recognise(self, minimum: Minimum) -> int:
        separations = self.separations(minimum)
        if separations and min(separations) < HOP / 4:
            return int(np.argmin(separations))
        self.minima.append(minimum)
        print(f"  new minimum {len(separations)}: vacancy at {self.site(len(separations))}")
        return self.selector.add_minimum(separations)

    def site(self, index: int) -> str:
        in_cells = np.round(nearest_image(self.minima[index].vacancy) / SPACING, 1) + 0.0
        return "({:g}, {:g}, {:g})".format(*in_cells)

    def attempt(self, folder: Path, a: int, b: int, seed: int) -> None:
        print(f"  NEB from minimum {a} to {b} ...", flush=True)
        energies, quenched = neb(folder, self.minima[a], self.minima[b], seed)
        basins = {None if minimum is None else self.recognise(minimum) for minimum in quenched}
        # A band that moves several atoms in step can pass no other basin, and still be no hop.
        if basins == {a, b} and one_hop_apart(self.minima[a], self.minima[b]):
            self.selector.connect(a, b)
            self.profiles[a, b], self.profiles[b, a] = energies, energies[::-1]
        else:
            self.selector.fail(a, b)


def connect(landscape: Landscape, folder: Path, start: int, end: int) -> list[int]:
    for cycle in count(1):
        selection = landscape.selector.select(start, end)
        if selection.state != "gaps":
            break
        print(f"cycle {cycle}: path {selection.path}, gaps {selection.gaps}")
        for a, b in selection.gaps:
            landscape.attempt(folder, a, b, cycle)
    if selection.state == "no path":
        sys.exit("No path is left to try.")
    return selection.path


def report(landscape: Landscape, path: list[int], picture: Path) -> None:
    figure = Figure(figsize=(7, 3.5), layout="constrained")
    axes = figure.subplots()
    zero = landscape.profiles[path[0], path[1]][0]
    for hop, (a, b) in enumerate(pairwise(path)):
        energies = landscape.profiles[a, b]
        barrier = f"{energies.max() - energies[0]:.3f} eV"
        print(f"hop {hop + 1}: {landscape.site(a)} -> {landscape.site(b)}, barrier {barrier}")
        axes.plot(hop + np.linspace(0, 1, len(energies)), energies - zero, "o-", color="C0")
        axes.text(hop + 0.5, energies.max() - zero + 0.03, barrier, ha="center")
    axes.set_xticks(range(len(path)), [landscape.site(index) for index in path])
    axes.set(xlabel="site of the vacancy (lattice constants)", ylabel="energy (eV)")
    axes.margins(y=0.15)
    figure.savefig(picture, dpi=100)
    print(f"Wrote {picture}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hops", type=int, default=3, choices=DESTINATIONS)
    parser.add_argument("--output", type=Path, default=Path("vacancy_path_output"))
    arguments = parser.parse_args()
    folder = arguments.output
    folder.mkdir(parents=True, exist_ok=True)

    print("relaxing the two endpoints ...", flush=True)
    landscape = Landscape()
    start, end = (
        landscape.recognise(relax(folder, SPACING * np.array(site, float)))
        for site in ((0, 0, 0), DESTINATIONS[arguments.hops])
    )
    report(landscape, connect(landscape, folder, start, end), folder / "profile.png")


if __name__ == "__main__":
    main()
