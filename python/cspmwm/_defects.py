"""Names and counts the defects of one configuration."""

import math
import warnings
from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _dumps, _inputs
from ._analysis import Lattice
from ._found import Defects
from ._inputs import Structure
from ._results import Request, Results
from ._species import Species

CRYSTAL_OF_N: dict[int, Lattice] = {8: "bcc", 12: "fcc", 14: "bcc"}


class LatticeWarning(UserWarning):
    """The atoms form a crystal whose structure could not be learned."""


class SoluteWarning(UserWarning):
    """Light atoms fit no site, and were not named as solutes."""


class OrderWarning(UserWarning):
    """The crystal was said to be ordered, but its types show no order."""


def _warnings(found: Defects, advice: _core.Advice) -> Iterator[UserWarning]:
    """The first is the cause of any others."""
    if advice.needs_solutes:
        yield SoluteWarning(
            "light atoms fit no site of the lattice, and spoil the counts; name them with `solutes`"
        )
    if advice.unknown_structure:
        yield LatticeWarning(
            "the atoms form a crystal whose structure could not be learned, so they are uncounted. "
            "If it is hot, average the positions over time. If some lie between its sites, name "
            "them with `solutes`"
        )
    if math.isnan(found.totals.get("antisites", 0)):
        yield OrderWarning(
            "the types show no order, so `antisites` is NaN. A random alloy has none"
        )


def _step(step: int) -> int:
    if not isinstance(step, int | np.integer) or not 0 <= step <= 2**53:
        raise ValueError(f"step must be a whole number from 0 to 2**53, not {step!r}")
    return int(step)


def _crystal(lattice: str | int) -> tuple[int, int]:
    """The library's number, and N or 0 for its usual one."""
    if lattice == "auto":
        return 0, 0
    crystal, n = _inputs.lattice(lattice, "auto, ")
    if crystal:
        return crystal, 0
    if n not in CRYSTAL_OF_N:
        raise ValueError(
            "the lattice must be fcc, hcp, diamond or wurtzite, with N = 12, or bcc, with 8 or 14"
        )
    return _inputs.lattice(CRYSTAL_OF_N[n])[0], n


def defects(
    positions: ArrayLike | Structure,
    lattice: Lattice | Literal["auto"] | int = "auto",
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
    step: int | None = None,
    threads: int | None = None,
) -> Defects:
    """Return each atom's kind, and the point defects, dislocation lines, grains and clusters.

        Each crystal is analysed by its own structure, which is learned if it is new. `lattice` only
    sets the CSP of disordered atoms: it is a name, or 12 for fcc, or 8 or 14 for bcc. For counts
    the positions must be cool, or averaged over time. `solutes` marks the atoms that sit on no
    site; by default those are the hydrogen and helium in an `ase.Atoms` of heavier elements.
    With `ordered` the sites of the built-in lattices have types too. An `ase.Atoms` brings its
    atomic numbers as `types`, and if it is from a dump its `step`.
    """
    system, points = _inputs.system(positions, cell, pbc)
    corner, points = _dumps.in_its_box(positions if cell is None else None, points)
    crystal, n = _crystal(lattice)
    search = _inputs.options(n, threads, cutoff=cutoff)
    options = _core.AnalysisOptions(
        crystal=crystal,
        n=search.n,
        threads=search.threads,
        cutoff=search.cutoff,
        threshold=math.nan if threshold is None else float(threshold),
        link=math.nan if link is None else float(link),
        minsize=_inputs.integer("minsize", minsize),
        angle=float(angle),
        ordered=bool(ordered),
        corner=tuple(corner),
        step=_dumps.step(positions) if step is None else _step(step),
    )
    request = Request(
        points.copy(),
        np.reshape(system.cell[:9], (3, 3)) if system.cell else None,
        list(system.periodic),
        Species(positions, len(points), types, solutes),
        bytes(options),
    )
    results = Results(request)
    found = Defects(results)
    if warning := next(_warnings(found, results.advice()), None):
        warnings.warn(warning, stacklevel=2)
    return found
