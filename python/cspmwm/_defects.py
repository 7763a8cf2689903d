"""Names and counts the defects of one configuration."""

import ctypes
import math
import os
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _dumps, _inputs
from ._analysis import Lattice
from ._core import check, copy, library, take
from ._inputs import Floats, Structure
from ._lines import Line, LineSet
from ._phases import phases
from ._species import Species
from ._workspaces import borrow_workspace

# These mirror cspmwm_cluster, cspmwm_point_defect and cspmwm_grain.
CLUSTER = np.dtype(
    [
        ("id", np.int64),
        ("size", np.int64),
        ("center", np.float64, 3),
        ("largest_csp", np.float64),
        ("kind", np.int64),
        ("vacancies", np.int64),
        ("interstitials", np.int64),
        ("length", np.float64),
        ("burgers", np.float64, 3),
    ]
)
POINT = np.dtype([("cluster", np.int64), ("sign", np.int64), ("position", np.float64, 3)])
GRAIN = np.dtype(
    [("id", np.int64), ("atoms", np.int64)]
    + [(name, np.float64) for name in ("x", "y", "z", "qw", "qx", "qy", "qz")]
)
CRYSTAL_OF_N: dict[int, Lattice] = {8: "bcc", 12: "fcc", 14: "bcc"}


class Kind(IntEnum):
    """What an atom or a cluster is."""

    CRYSTAL = 0
    VACANCY = 1
    INTERSTITIAL = 2
    STACKING_FAULT = 3
    TWIN = 4
    DISLOCATION = 5
    SURFACE = 6
    OTHER = 7


class LatticeWarning(UserWarning):
    """The atoms fit another lattice far better than the one that was named, or an unknown one."""


class SoluteWarning(UserWarning):
    """Light atoms fit no site, and were not named as solutes."""


class OrderWarning(UserWarning):
    """The crystal was said to be ordered, but its types show no order."""


@dataclass(frozen=True, eq=False)
class _Host:
    """The atoms but for the solutes, kept in case their phases are asked for."""

    positions: Floats
    cell: Floats | None
    pbc: list[bool]
    solutes: NDArray[np.bool_]
    threads: int | None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Host) and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("positions", "cell", "pbc", "solutes")
        )


@dataclass(frozen=True)
class Defects:
    """The first five, `grain`, `phase` and the arrays of booleans have a place per atom."""

    csp: Floats
    kind: NDArray[np.uint8]
    cluster: NDArray[np.int64]  # a row of `clusters`, or -1
    burgers: Floats  # |b| / a, in a dislocation's core
    length: Floats  # the atom's share of the line
    vacancies: Floats  # the positions of empty sites
    interstitials: Floats  # and of extra atoms
    clusters: NDArray[np.void]
    lines: tuple[Line, ...] = ()
    grain: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))  # from 1, or 0
    grains: NDArray[np.void] = field(default_factory=lambda: np.empty(0, GRAIN))
    density: float = math.nan  # the length of the lines in grains, over the atoms' volume
    # Whether a point defect could hide beside the atom. With none, the counts are exact.
    uncounted: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, np.bool_))
    # The type of each empty site and extra atom, or 0 if it is unknown.
    vacancy_types: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    interstitial_types: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    trapped: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, np.bool_))
    antisite: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, np.bool_))
    antisites: float = math.nan  # their number; NaN unless an order was asked for and found
    unordered: float = math.nan  # the number of atoms whose site has no known type
    _line_set: LineSet | None = field(default=None, repr=False)
    _host: _Host | None = field(default=None, repr=False)

    @cached_property
    def phase(self) -> NDArray[np.uint8]:
        """Each atom's `Phase`, and 0 for a solute. It is worked out when it is first read."""
        host = self._host
        if host is None:
            raise ValueError("only a result of cspmwm.defects has phases")
        found = np.zeros(len(host.positions), np.uint8)
        found[~host.solutes] = phases(
            host.positions[~host.solutes], cell=host.cell, pbc=host.pbc, threads=host.threads
        )
        return found

    def write_lines(self, path: str | os.PathLike[str], *, step: int | None = None) -> None:
        """Write the lines in the CA format, which OVITO opens. An `ase.Atoms` brings `step`."""
        if self._line_set is None:
            raise ValueError("only a result of cspmwm.defects has lines to write")
        self._line_set.write(path, step)

    def write_points(self, path: str | os.PathLike[str], *, step: int | None = None) -> None:
        """Write the vacancies and interstitials as particles, in an XYZ file for OVITO or ASE."""
        if self._line_set is None:
            raise ValueError("only a result of cspmwm.defects has a cell to write")
        points = np.zeros(len(self.vacancies) + len(self.interstitials), POINT)
        points["sign"] = np.repeat([-1, 1], [len(self.vacancies), len(self.interstitials)])
        points["position"] = np.concatenate([self.vacancies, self.interstitials])
        self._line_set.write_points(points, path, step)


def _read_clusters(
    found: _core.Defects, uncounted: _core.Uncounted, chemistry: _core.Chemistry
) -> NDArray[np.void]:
    rows = copy(found.clusters, found.cluster_count, CLUSTER)
    clusters = np.empty(len(rows), [*CLUSTER.descr, ("uncounted", np.int64), ("trapped", np.int64)])
    clusters[list(CLUSTER.names or ())] = rows
    clusters["uncounted"] = copy(uncounted.of_clusters, len(rows), np.float64)
    clusters["trapped"] = copy(chemistry.trapped_in_clusters, len(rows), np.float64)
    return clusters


def _read(analysis: ctypes.c_void_p, host: _Host, ordered: bool, step: int | None) -> Defects:
    atoms = len(host.positions)
    found = library.cspmwm_analysis_defects(analysis).contents
    lines = LineSet(library.cspmwm_analysis_lines(analysis).contents, step)
    grains = library.cspmwm_analysis_grains(analysis).contents
    uncounted = library.cspmwm_analysis_uncounted(analysis).contents
    points = copy(found.points, found.point_count, POINT)
    chemistry = library.cspmwm_analysis_chemistry(analysis).contents
    types = copy(chemistry.point_types, found.point_count, np.int32)
    return Defects(
        csp=take(found, "values", atoms, np.float64),
        kind=copy(found.kinds, atoms, np.uint8),
        cluster=take(found, "rows", atoms, np.int64),
        burgers=take(found, "burgers", atoms, np.float64),
        length=take(found, "lengths", atoms, np.float64),
        vacancies=points["position"][points["sign"] < 0],
        interstitials=points["position"][points["sign"] > 0],
        clusters=_read_clusters(found, uncounted, chemistry),
        lines=lines.lines(),
        grain=take(grains, "of_atoms", atoms, np.int64),
        grains=copy(grains.grains, grains.count, GRAIN),
        density=grains.density,
        uncounted=copy(uncounted.of_atoms, atoms, np.bool_),
        vacancy_types=types[points["sign"] < 0],
        interstitial_types=types[points["sign"] > 0],
        trapped=copy(chemistry.is_trapped, atoms, np.bool_),
        antisite=copy(chemistry.is_antisite, atoms, np.bool_),
        antisites=chemistry.antisites if ordered else math.nan,
        unordered=chemistry.unordered if ordered else math.nan,
        _line_set=lines,
        _host=host,
    )


def _advice(analysis: ctypes.c_void_p, crystal: int) -> Iterator[UserWarning]:
    """The first is the cause of any others."""
    likelier = library.cspmwm_analysis_defects(analysis).contents.likelier
    chemistry = library.cspmwm_analysis_chemistry(analysis).contents
    if likelier:
        given, other = (library.cspmwm_crystal_name(k).decode() for k in (crystal, likelier))
        yield LatticeWarning(f"the lattice is given as {given}, but the atoms look like {other}")
    if chemistry.needs_solutes:
        yield SoluteWarning(
            "light atoms fit no site of the lattice, and spoil the counts; name them with `solutes`"
        )
    if chemistry.unknown_structure:
        yield LatticeWarning(
            "the atoms form a crystal, but not fcc, bcc, hcp, diamond or wurtzite, so they are "
            "uncounted and the other results mean nothing. If some lie between the sites of such a "
            "lattice, name them with `solutes`"
        )
    if math.isnan(chemistry.antisites):
        yield OrderWarning(
            "the types show no order that we know (B2, L1_0, L1_2, zinc blende or wurtzite), so "
            "`antisites` is NaN. A random alloy has none"
        )


def defects(
    positions: ArrayLike | Structure,
    lattice: Lattice | int,
    *,
    cell: ArrayLike | None = None,
    pbc: ArrayLike | None = None,
    threshold: float | None = None,
    link: float | None = None,
    minsize: int = 1,
    angle: float = 4,
    types: ArrayLike | None = None,
    solutes: ArrayLike | None = "auto",
    ordered: bool = False,
    cutoff: float | None = None,
    threads: int | None = None,
) -> Defects:
    """Return each atom's kind, and the point defects, dislocation lines, grains and clusters.

    `lattice` is a name, or 12 for fcc, or 8 or 14 for bcc. No reference crystal is needed, but the
    positions must be cool, or averaged over time. `solutes` marks the atoms that sit on no site;
    by default those are the hydrogen and helium in an `ase.Atoms` of heavier elements.
    With `ordered` the sites have types; an `ase.Atoms` brings its atomic numbers as `types`.
    """
    system, points = _inputs.system(positions, cell, pbc)
    corner, points = _dumps.in_its_box(positions if cell is None else None, points)
    system.positions = points.ctypes.data
    crystal, n = _inputs.lattice(lattice)
    if crystal:
        n = library.cspmwm_neighbors_for_defects(crystal)
    elif n in CRYSTAL_OF_N:
        crystal, _ = _inputs.lattice(CRYSTAL_OF_N[n])
    options = _inputs.options(n, threads, cutoff=cutoff)
    settings = _core.DefectOptions(
        crystal,
        math.nan if threshold is None else float(threshold),
        math.nan if link is None else float(link),
        _inputs.integer("minsize", minsize),
    )
    species = Species(positions, len(points), types, solutes)
    wanted = _core.AnalysisOptions(settings, float(angle), species.for_library(ordered))
    wanted.corner[:] = corner
    analysis = ctypes.c_void_p()
    with borrow_workspace() as workspace:
        check(library.cspmwm_analyze(workspace, options, wanted, system, analysis), workspace)
    try:
        host = _Host(
            points.copy(),
            np.reshape(system.cell[:9], (3, 3)) if system.cell else None,
            list(system.periodic),
            species.solutes,
            threads,
        )
        result = _read(analysis, host, ordered, _dumps.step(positions))
        warning = next(_advice(analysis, crystal), None)
    finally:
        library.cspmwm_analysis_free(analysis)
    if warning:
        warnings.warn(warning, stacklevel=2)
    return result
