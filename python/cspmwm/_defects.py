"""Names and counts the defects of one configuration."""

import math
import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _dumps, _inputs
from ._analysis import Lattice
from ._core import library
from ._found import Defects
from ._inputs import Structure
from ._results import Request, Results
from ._species import Species

CRYSTAL_OF_N: dict[int, Lattice] = {8: "bcc", 12: "fcc", 14: "bcc"}


class LatticeWarning(UserWarning):
    """The atoms fit another lattice far better than the one that was named, or an unknown one."""


class SoluteWarning(UserWarning):
    """Light atoms fit no site, and were not named as solutes."""


class OrderWarning(UserWarning):
    """The crystal was said to be ordered, but its types show no order."""


def _warnings(found: Defects, advice: _core.Advice, crystal: int) -> Iterator[UserWarning]:
    """The first is the cause of any others."""
    if advice.likelier:
        given, other = (library.cspmwm_crystal_name(k).decode() for k in (crystal, advice.likelier))
        yield LatticeWarning(f"the lattice is given as {given}, but the atoms look like {other}")
    if advice.needs_solutes:
        yield SoluteWarning(
            "light atoms fit no site of the lattice, and spoil the counts; name them with `solutes`"
        )
    if advice.unknown_structure:
        yield LatticeWarning(
            "the atoms form a crystal, but not fcc, bcc, hcp, diamond or wurtzite, so they are "
            "uncounted and the other results mean nothing. If some lie between the sites of such a "
            "lattice, name them with `solutes`"
        )
    if math.isnan(found.totals.get("antisites", 0)):
        yield OrderWarning(
            "the types show no order that we know (B2, L1_0, L1_2, zinc blende or wurtzite), so "
            "`antisites` is NaN. A random alloy has none"
        )


def _step(step: int) -> int:
    if not isinstance(step, int | np.integer) or not 0 <= step <= 2**53:
        raise ValueError(f"step must be a whole number from 0 to 2**53, not {step!r}")
    return int(step)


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
    step: int | None = None,
    threads: int | None = None,
) -> Defects:
    """Return each atom's kind, and the point defects, dislocation lines, grains and clusters.

    `lattice` is a name, or 12 for fcc, or 8 or 14 for bcc. No reference crystal is needed, but the
    positions must be cool, or averaged over time. `solutes` marks the atoms that sit on no site;
    by default those are the hydrogen and helium in an `ase.Atoms` of heavier elements.
    With `ordered` the sites have types; an `ase.Atoms` brings its atomic numbers as `types`,
    and if it is from a dump its `step`.
    """
    system, points = _inputs.system(positions, cell, pbc)
    corner, points = _dumps.in_its_box(positions if cell is None else None, points)
    crystal, n = _inputs.lattice(lattice)
    if crystal:
        n = 0
    elif n in CRYSTAL_OF_N:
        crystal, _ = _inputs.lattice(CRYSTAL_OF_N[n])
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
    if warning := next(_warnings(found, results.advice(), crystal), None):
        warnings.warn(warning, stacklevel=2)
    return found
