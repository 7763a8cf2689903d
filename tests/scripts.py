"""Pieces of LAMMPS input, and the check of a dump against the truth."""

import numpy as np

import truth


def lattice(kind, cells=4, spacing=1.0, cutoff=2.0):
    """A static crystal with no forces."""
    return f"""
units metal
lattice {kind} {spacing}
region box block 0 {cells} 0 {cells} 0 {cells}
create_box 1 box
create_atoms 1 box
mass 1 1
pair_style zero {cutoff}
pair_coeff * *
neighbor 0.3 bin
"""


def liquid(region="block 0 4 0 4 0 4", before="", types=1, extra=""):
    """Lennard-Jones atoms, shaken off their sites and hot, with a pair cutoff of 2.5."""
    return f"""
units lj
{before}
lattice fcc 0.8442
region box {region}
create_box {types} box {extra}
create_atoms 1 box
mass * 1
displace_atoms all random 0.11 0.11 0.11 5 units box
velocity all create 3.0 7 loop geom
pair_style lj/cut 2.5
pair_coeff * * 1 1
neighbor 0.3 bin
fix md all nve
"""


def metal(element="Cu", cells=5, spacing=None, region=None):
    kind, usual, style, file = {
        "Cu": ("fcc", 3.615, "eam/alloy", "Cu_mishin1.eam.alloy"),
        "Fe": ("bcc", 2.855, "eam/fs", "Fe_mm.eam.fs"),
    }[element]
    return f"""
units metal
lattice {kind} {spacing or usual}
region box {region or f"block 0 {cells} 0 {cells} 0 {cells}"}
create_box 1 box
create_atoms 1 box
pair_style {style}
pair_coeff * * {file} {element}
neighbor 1.0 bin
timestep 0.002
"""


def stacking_fault(spacing=3.615):
    """Nine (111) planes of copper. The tilt slips them by a partial at the periodic z boundary."""
    axes = "orient x 1 1 -2 orient y -1 1 0 orient z 1 1 1"
    lengths = spacing * np.array([3 * 1.5**0.5, 6 * 0.5**0.5, 3 * 3**0.5])
    bounds = " ".join(f"-1.05 {length - 1.05}" for length in lengths)
    script = metal("Cu", spacing=f"{spacing} {axes}", region=f"prism {bounds} 0 0 0 units box")
    return script + f"change_box all xz final {spacing / 6**0.5} units box\n"


def vacancy(site="2 2 2", name="gone"):
    return f"region {name} sphere {site} 0.1\ndelete_atoms region {name} compress no\n"


def dump(columns, every=1, group="all", name="out"):
    return f"""
dump {name} {group} custom {every} {name}.dump id type x y z {columns}
dump_modify {name} format float %.17g
"""


def widened(positions, n, cutoff, frame, allowed=None):
    """The truth for the default cutoff, which triples for the atoms that need it; and the fill."""
    expected = truth.csp(positions, n, cutoff, frame.cell, frame.pbc, allowed)
    if np.isnan(expected[0]).any():
        expected = truth.csp(positions, n, 3 * cutoff, frame.cell, frame.pbc, allowed)
    return *expected, 2 * n * (3 * cutoff) * (3 * cutoff)


def assert_exact(frames, column="c_csp", n=12, cutoff=2.5, fill=None, neighbor_type=None):
    """With a fill, the cutoff does not widen."""
    assert frames
    for frame in frames:
        allowed = None if neighbor_type is None else frame["type"] == neighbor_type
        if fill is None:
            expected = widened(frame.positions, n, cutoff, frame, allowed)
        else:
            expected = *truth.csp(frame.positions, n, cutoff, frame.cell, frame.pbc, allowed), fill
        assert not np.isnan(expected[0]).all()
        for name in column.split():
            truth.assert_csp(frame[name], *expected)


def edges(frame):
    """The cell, with a long and fixed edge for each open direction."""
    return np.where(np.array(frame.pbc)[:, None], frame.cell, 1000 * np.eye(3))


def mean_positions(window):
    """Walks back from the last frame by nearest images, in box fractions, less the drift."""
    last = window[-1]
    cell, later = edges(last), None
    paths = {id: [np.zeros(3)] for id in last["id"]}
    for frame in reversed(window):
        # Undo flips, so that the fractions of all frames refer to the same edges.
        cell = np.round(cell @ np.linalg.inv(edges(frame))) @ edges(frame)
        fractions = dict(zip(frame["id"], frame.positions @ np.linalg.inv(cell), strict=True))
        if later:
            moves = {id: fractions[id] - later[id] for id in fractions.keys() & later.keys()}
            moves = {id: move - np.round(move) for id, move in moves.items()}
            drift = np.mean(list(moves.values()), axis=0)
            for id in moves.keys() & paths.keys():
                paths[id].append(paths[id][-1] + moves[id] - drift)
        later = fractions
    return last.positions + np.array([np.mean(p, axis=0) for p in paths.values()]) @ edges(last)


def assert_averages(frames, path):
    assert [frame.step for frame in frames] == [0, 40, 80]
    assert (frames[0]["f_d[1]"] == -1).all()
    for frame in frames[1:]:
        means = mean_positions([f for f in path if frame.step - 30 < f.step <= frame.step])
        truth.assert_csp(frame["f_d[1]"], *widened(means, 12, 2.5, frame))
