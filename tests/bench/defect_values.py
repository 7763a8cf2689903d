"""The CSP of common defects, and what a longer window buys in a hot crystal."""

import numpy as np

from measure import table
from scripts import dump, metal, stacking_fault, vacancy
from systems import lmp

SPACINGS = {"Cu": 3.615, "Fe": 2.8553}
SQUARES = {"Cu": 3.615**2 / 2, "Fe": 2.8553**2 * 0.75}  # of the nearest-neighbour distance
SIZES = {"Cu": [12], "Fe": [8, 14]}
# Lattice directions for x, y and z, and the period along z in lattice constants.
ORIENTATIONS = {
    "100": ("1 0 0", "0 1 0", "0 0 1", 1),
    "110": ("0 0 1", "1 -1 0", "1 1 0", 2**0.5),
    "111": ("1 1 -2", "-1 1 0", "1 1 1", 3**0.5),
    "112": ("1 1 -1", "-1 1 0", "1 1 2", 6**0.5),
}


def block(element, normal, width, cells=6):
    """A crystal, periodic along z only. Its rim in x and y is held, and not analysed."""
    *axes, period = ORIENTATIONS[normal]
    a = SPACINGS[element]
    height = a * period * round(cells / period)
    lattice = f"{a} " + " ".join(f"orient {x} {axis}" for x, axis in zip("xyz", axes, strict=True))
    region = f"block {-width} {width} {-width} {width} -0.01 {height - 0.01} units box"
    return f"""boundary s s p{metal(element, spacing=lattice, region=region)}
region core block {12 - width} {width - 12} {12 - width} {width - 12} INF INF units box
group watched region core
group rim subtract all watched
fix hold rim setforce 0 0 0
"""


def surface(element, normal):
    return block(element, normal, 22) + "change_box all z delta 0 20 units box\n"


def screw(element):
    normal, burgers = ("110", 0.5**0.5) if element == "Cu" else ("111", 0.75**0.5)
    a = SPACINGS[element]
    # In bcc, the centre of a triangle of atomic rows; in fcc, between two rows.
    x, y = (a / 4, a / 32**0.5) if element == "Cu" else (0, a * 2**0.5 / 3)
    return f"""{block(element, normal, 40)}
variable shift atom {a * burgers}*atan2(y-{y + 0.01},x-{x})/2/PI
displace_atoms all move 0 0 v_shift units box
displace_atoms watched random 0.02 0.02 0.02 1 units box
"""


def twin():
    """Mirrors the upper half of iron in a (112) plane, by the twinning shear."""
    a = SPACINGS["Fe"]
    middle = 2 * a * 6**0.5
    return f"""{block("Fe", "112", 30, 10)}
change_box all z delta 0 20 units box
variable shear atom (z>{middle + 0.1})*({middle}-z)/sqrt(2)
displace_atoms all move v_shear 0 0 units box
region near block -8 8 -8 8 {middle - 5} {middle + 5} units box
group watched clear
group watched region near
group rim clear
group rim subtract all watched
"""


def structures(element):
    periodic = "group watched union all\n"
    yield "bulk", metal(element, 6, SPACINGS[element]) + periodic
    yield "vacancy", metal(element, 6, SPACINGS[element]) + vacancy() + periodic
    if element == "Cu":
        yield "stacking fault", stacking_fault() + periodic
    else:
        yield "(112) twin fault", twin()
    yield "screw dislocation", screw(element)
    for normal in ("100", "110", "111"):
        yield f"({normal}) surface", surface(element, normal)


def relaxed():
    rows = []
    for element, sizes in SIZES.items():
        for name, setup in structures(element):
            script = "minimize 0 1e-3 2000 9999\n"
            script += "".join(f"fix n{n} watched csp/defects 1 1 1 {n}\n" for n in sizes)
            columns = " ".join(f"f_n{n}[1] f_n{n}[2]" for n in sizes)
            [frame] = lmp.frames(f"{setup}{script}{dump(columns, group='watched')}run 0", ranks=2)
            for n in sizes:
                values, flagged = frame[f"f_n{n}[1]"] / SQUARES[element], frame[f"f_n{n}[2]"] > 0
                found = values[flagged]
                span = f"{found.min():.2f} to {found.max():.2f}" if len(found) else "none"
                rows.append([element, n, name, span, f"{values[~flagged].max():.2f}"])
    header = ["", "N", "structure", "flagged by threshold auto", "highest not flagged"]
    table("Relaxed at 0 K, CSP over d^2", header, sorted(rows, key=lambda row: row[:2]))


def hot():
    """One vacancy. Medians over the windows, because a few hold a hop."""
    windows = {"instantaneous": 1, "0.1 ps": 5, "0.2 ps": 10, "1 ps": 50}
    rows = []
    for element, n, kelvin, a, cells in [
        ("Cu", 12, 300, 3.63, 8),
        ("Cu", 12, 900, 3.67, 8),
        ("Cu", 12, 1200, 3.69, 8),
        ("Fe", 8, 1000, 2.885, 10),
        ("Fe", 14, 1000, 2.885, 10),
    ]:
        script = f"""timestep 0.005
velocity all create {2 * kelvin} 1 loop geom
fix md all nvt temp {kelvin} {kelvin} 0.1
run 400
"""
        script += "".join(f"fix w{k} all csp/defects 4 {k} 200 {n}\n" for k in windows.values())
        script += dump(" ".join(f"f_w{k}[2]" for k in windows.values()) + " f_w50[1]", 200)
        frames = lmp.frames(metal(element, cells, a) + vacancy() + script + "run 1400", ranks=2)[1:]
        counts = [
            np.median([(f[f"f_w{k}[2]"] > 0).sum() for f in frames]) for k in windows.values()
        ]
        square = SQUARES[element] * (a / SPACINGS[element]) ** 2
        true, false = np.median([np.sort(f["f_w50[1]"])[[-n, -n - 1]] for f in frames], 0) / square
        rows.append([f"{element}, {kelvin} K", n, *map(int, counts), f"{true:.2f} / {false:.2f}"])
    header = ["", "N", *windows, "at 1 ps: N-th highest / next, over d^2"]
    table("Atoms flagged for one vacancy among about 2000 atoms", header, rows)


def tables():
    relaxed()
    hot()
