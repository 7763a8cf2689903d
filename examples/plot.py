"""Draw NAME.png from what the example NAME.lmp wrote into this folder: python plot.py NAME"""

import argparse
from itertools import islice
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

# By their numbers in the table of lines. Other is 0, and comes last.
FAMILIES = {1: "perfect", 2: "Shockley", 3: "stair rod", 4: "Hirth", 5: "Frank", 0: "other"}
COLORS = {1: "C0", 2: "C2", 3: "C6", 4: "C8", 5: "C9", 0: "C3"}


SHAPES = ["point", "dumbbell", "crowdion", "bundle", "loop", "tetrahedron", "void", "C15", "other"]


def read_lines(path: str) -> list[NDArray[np.float64]]:
    """The points of each line in a CA file."""
    rows = iter(Path(path).read_text().split("\nDISLOCATIONS ")[1].splitlines())
    lines = []
    for _ in range(int(next(rows))):
        *_, count = islice(rows, 4)
        lines.append(np.loadtxt(list(islice(rows, int(count)))))
    return lines


def read_tables(path: str) -> list[NDArray[np.float64]]:
    """The frames of a local dump."""
    tables = []
    for frame in Path(path).read_text().split("ITEM: ENTRIES")[1:]:
        names, *rows = frame.split("ITEM:")[0].splitlines()
        tables.append(np.array([r.split() for r in rows], float).reshape(-1, len(names.split())))
    return tables


def nanoindentation(figure: Figure) -> None:
    figure.set_size_inches(11, 5)
    axes = figure.subplot_mosaic(
        "ab", per_subplot_kw={"a": {"projection": "3d"}}, width_ratios=[3, 2]
    )
    families = read_tables("indent_lines.dump")[-1][:, 1].astype(int)
    for points, family in zip(read_lines("indent.ca"), families, strict=True):
        axes["a"].plot(*points.T, color=COLORS[family], lw=2)
    axes["a"].set(title="Dislocations under the indenter (Å)")
    axes["a"].set_aspect("equal")
    _, force, *lengths = np.loadtxt("indent_families.txt").T
    for (family, name), length in zip(FAMILIES.items(), lengths, strict=True):
        axes["b"].plot(1.602 * force, length, ".-", color=COLORS[family], label=name)
    axes["b"].set(xlabel="load (nN)", ylabel="length (Å)")
    axes["b"].legend()


def cascade(figure: Figure) -> None:
    time, atoms, _, vacancies, interstitials = np.loadtxt("cascade.txt")[1:].T
    figure.set_size_inches(12, 4.5)
    axes = figure.subplot_mosaic(
        "acd;bce", per_subplot_kw={"c": {"projection": "3d"}}, width_ratios=[3, 4, 3]
    )
    axes["a"].plot(time, atoms, color="gray")
    axes["a"].set(ylabel="defect atoms", title="A cascade in iron", xscale="log", ylim=(0, None))
    axes["b"].plot(time, np.minimum(vacancies, interstitials), color="C2")
    axes["b"].set(xlabel="time (ps)", ylabel="Frenkel pairs", xscale="log")
    points = np.loadtxt("cascade_survivors.dump", skiprows=9).reshape(-1, 4)
    for name, sign, color in [("vacancies", -1, "C0"), ("interstitials", 1, "C3")]:
        x, y, z = points[points[:, 0] == sign, 1:].T
        axes["c"].plot(x, y, z, "o", color=color, label=f"{len(x)} {name}")
    axes["c"].set(title=f"Left after {time[-1]:.0f} ps (Å)")
    axes["c"].set_aspect("equal")
    axes["c"].locator_params(nbins=4)
    axes["c"].legend(loc="upper left")

    empty, extra, shapes = read_tables("cascade_complexes.dump")[-1].astype(int).T
    edges = (np.arange(max(empty.max(), extra.max()) + 1) + 0.5).tolist()
    axes["d"].hist([empty[empty > 0], extra[extra > 0]], edges, color=["C0", "C3"])
    axes["d"].set(xlabel="size", ylabel="complexes", title="Sizes and shapes")
    axes["d"].locator_params(integer=True)
    seen = np.unique(shapes)
    for counts, shift, color in [(empty, -0.2, "C0"), (extra, 0.2, "C3")]:
        shares = [100 * counts[shapes == shape].sum() / counts.sum() for shape in seen]
        axes["e"].bar(np.arange(len(seen)) + shift, shares, 0.4, color=color)
    axes["e"].set_xticks(range(len(seen)), [SHAPES[shape] for shape in seen])
    axes["e"].set(ylabel="share of the defects (%)")


def oxide_cascade(figure: Figure) -> None:
    time = np.loadtxt("oxide_cascade.txt")[1:, 0]
    tables = read_tables("oxide_cascade.dump")[1:]
    figure.set_size_inches(10, 4.2)
    axes = figure.subplot_mosaic("ab", per_subplot_kw={"b": {"projection": "3d"}})
    for number, element, color in [(1, "Mg", "C2"), (2, "O", "C3")]:
        empty = [((table[:, 0] < 0) & (table[:, 1] == number)).sum() for table in tables]
        axes["a"].plot(time, empty, color=color, label=element)
        for sign, name, fill in [(-1, "vacancies", "none"), (1, "interstitials", color)]:
            x, y, z = tables[-1][(tables[-1][:, :2] == [sign, number]).all(axis=1), 2:].T
            axes["b"].plot(x, y, z, "o", color=color, mfc=fill, label=f"{len(x)} {element} {name}")
    axes["a"].set(xlabel="time (ps)", ylabel="vacancies", xscale="log", ylim=(0, None))
    axes["a"].set_title("A cascade in magnesium oxide")
    axes["a"].legend()
    axes["b"].set(title=f"Left after {time[-1]:.1f} ps (Å)")
    axes["b"].set_aspect("equal")
    axes["b"].locator_params(nbins=3)
    axes["b"].legend(loc="upper left", bbox_to_anchor=(-0.45, 1))


def bicrystal(figure: Figure) -> None:
    _, width = np.loadtxt("bicrystal_uncounted.dump", skiprows=5, max_rows=1)

    def distances(x: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(np.abs(x - width * np.round(x / width)), np.float64)

    sign, x = read_tables("bicrystal_points.dump")[-1].T
    edges = np.linspace(0, width / 2, 8).tolist()
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    names = [f"{(sign < 0).sum()} vacancies", f"{(sign > 0).sum()} interstitials"]
    top.hist(
        [distances(x[sign < 0]), distances(x[sign > 0])], edges, color=["C0", "C3"], label=names
    )
    top.set(ylabel="survivors", title="Cascades in a bicrystal of iron")
    top.legend()
    uncounted = np.loadtxt("bicrystal_uncounted.dump", skiprows=9)
    bottom.hist(distances(uncounted), edges, color="gray")
    bottom.set(xlabel="distance from the nearer boundary (Å)", ylabel="uncounted atoms")


def nanowire(figure: Figure) -> None:
    strain, stress, density = np.loadtxt("nanowire.txt").T
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(100 * strain, stress)
    top.set(ylabel="stress (GPa)", title="A copper nanowire in tension, at 300 K")
    bottom.plot(100 * strain, density / 1e16, color="C3")
    bottom.set(xlabel="strain (%)", ylabel="dislocations (10¹⁶ m⁻²)")


def polycrystal(figure: Figure) -> None:
    figure.set_size_inches(11, 6)
    axes = figure.subplot_mosaic(
        "ad;bd;cd", per_subplot_kw={"d": {"projection": "3d"}}, width_ratios=[2, 3]
    )
    _, strain, stress, density = np.loadtxt("polycrystal.txt").T
    axes["a"].plot(100 * strain, stress, color="black")
    axes["a"].set(ylabel="stress (GPa)", title="Four grains of copper in tension, at 300 K")
    axes["b"].plot(100 * strain, density / 1e16, color="black")
    axes["b"].set(ylabel="in grains (10¹⁶ m⁻²)")
    tables = read_tables("polycrystal_grains.dump")[-len(strain) :]
    for number in np.unique(np.vstack(tables)[:, 0]).astype(int):
        atoms = [dict(table[:, :2]).get(number, np.nan) for table in tables]
        axes["c"].plot(100 * strain, np.divide(atoms, 1000), ".-", color=f"C{number - 1}")
    axes["c"].set(xlabel="strain (%)", ylabel="atoms (thousands)", ylim=(0, None))

    # Each grain is drawn whole, around its centre, although the periodic box cuts it.
    box = np.diff(np.loadtxt("polycrystal.dump", skiprows=5, max_rows=3)).ravel()
    last = np.loadtxt("polycrystal.dump", skiprows=9)
    lines = read_lines("polycrystal.ca")
    homes = read_tables("polycrystal_lines.dump")[-1][:, 1]
    for number, _, *center in tables[-1]:
        color = f"C{number - 1:.0f}"
        own = last[last[:, 5] == number, 2:5]
        own -= box * np.round((own - center) / box)
        axes["d"].plot(*own.T, ".", color=color, alpha=0.02)
        for line in (lines[k] for k in np.flatnonzero(homes == number)):
            line -= box * np.round((line.mean(axis=0) - center) / box)
            axes["d"].plot(*line.T, color="black", lw=1.5, zorder=3)
    axes["d"].set(title="The grains at the end, and the lines inside them (Å)")
    axes["d"].set_aspect("equal")


def diffusivity(figure: Figure) -> None:
    """A window is 1 ps, and the atoms are written every 10."""
    clusters = np.loadtxt("diffusivity_track.txt", ndmin=2)
    number = np.bincount(clusters[:, 14].astype(int)).argmax()
    own = clusters[clusters[:, 14] == number]
    steps = np.arange(1000, clusters[-1, 0] + 1, 1000)
    track = np.column_stack([np.interp(steps, own[:, 0], own[:, k]) for k in (15, 16, 17)])
    atoms = np.loadtxt("diffusivity_atoms.txt").reshape(len(steps), -1, 3)

    def squares(path: NDArray[np.float64], lags: NDArray[np.int64]) -> NDArray[np.float64]:
        return np.array([((path[k:] - path[:-k]) ** 2).sum() / (len(path) - k) for k in lags])

    # The atoms share the vacancy's hops, but in fcc 22% of their motion is undone by its returns.
    lags = np.arange(1, min(len(steps), 9))
    axes = figure.subplots()
    for name, series in [
        ("the vacancy's track", squares(track, lags)),
        ("all atoms, over 0.78", squares(atoms, lags) / 0.78),
    ]:
        slope, _ = np.polyfit(10 * lags, series, 1)
        label = f"{name}: D = {slope / 6:.3f} Å²/ps"
        axes.plot(10 * lags, series, "o-", label=label)
        print(label)
    axes.set(xlabel="time (ps)", ylabel="mean-square displacement (Å²)", ylim=(0, None))
    axes.set_title("One vacancy in copper at 1200 K")
    axes.legend()


def helium(figure: Figure) -> None:
    step, track, vacancies, interstitials, trapped = np.vstack(read_tables("helium.dump")).T
    axes = figure.subplots()
    holds = (vacancies > 0) & (trapped > 0)
    for number in np.unique(track[holds]):
        own = holds & (track == number)
        label = f"ends as He{trapped[own][-1]:.0f}V{vacancies[own][-1]:.0f}"
        axes.step(step[own] / 1000, trapped[own] / vacancies[own], where="post", label=label)
    if interstitials.any():
        first = step[interstitials > 0][0] / 1000
        axes.axvline(first, color="gray", ls=":", label="the first interstitial")
    axes.set(xlabel="time (ps)", ylabel="helium atoms per vacancy", ylim=(0, None))
    axes.set_title("Helium clusters in tungsten")
    axes.legend()


def hot_vacancy(figure: Figure) -> None:
    time, instant, averaged = np.loadtxt("hot_vacancy.txt")[1:].T
    step, _, _, *center = np.loadtxt("hot_vacancy_clusters.txt", ndmin=2)[:, :6].T
    top, bottom = figure.subplots(2, sharex=True)
    top.plot(time, instant, color="gray", label="instantaneous")
    top.plot(time, averaged, color="C3", label="1 ps average")
    top.set(ylabel="atoms flagged", title="One vacancy in copper at 1200 K", ylim=(0, None))
    top.legend(loc="center right")
    for name, coordinate in zip("xyz", center, strict=True):
        bottom.plot(step / 200, coordinate, ".-", lw=0.5, label=name)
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
    examples = [nanoindentation, cascade, bicrystal, nanowire, polycrystal, diffusivity]
    examples += [oxide_cascade, helium, hot_vacancy, greedy_and_exact]
    plots = {plot.__name__: plot for plot in examples}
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
