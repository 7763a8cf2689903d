"""The NumPy functions."""

import math
import warnings
from ctypes import byref
from typing import Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _inputs
from ._core import check, library
from ._inputs import Floats, Structure
from ._workspaces import borrow_workspace

Solver = Literal["auto", "astar", "astar/dual", "sweep"]
Lattice = Literal["fcc", "bcc", "hcp", "diamond", "wurtzite"]


class SplitShellWarning(UserWarning):
    """The N-th and the next neighbour of some atoms are equally far away."""


class Neighbors(NamedTuple):
    """Each atom's nearest neighbours, nearest first; -1 and NaN where it has too few."""

    indices: NDArray[np.int64]
    vectors: Floats


class Pairs(NamedTuple):
    """Pairs of atoms, sorted by `first`, and the vectors from `first` to the image of `second`."""

    first: NDArray[np.int64]
    second: NDArray[np.int64]
    vectors: Floats


def instruction_set() -> str:
    """Return the name of the kernels in use: portable, avx2 or avx512."""
    with borrow_workspace() as workspace:
        return str(library.cspmwm_workspace_isa(workspace).decode())


@overload
def match(
    vectors: ArrayLike,
    *,
    solver: Solver = ...,
    return_pairs: Literal[False] = ...,
    threads: int | None = ...,
) -> Floats: ...
@overload
def match(
    vectors: ArrayLike,
    *,
    solver: Solver = ...,
    return_pairs: Literal[True],
    threads: int | None = ...,
) -> tuple[Floats, NDArray[np.int32]]: ...
def match(
    vectors: ArrayLike,
    *,
    solver: Solver = "auto",
    return_pairs: bool = False,
    threads: int | None = None,
) -> Floats | tuple[Floats, NDArray[np.int32]]:
    """Return the CSP for neighbour vectors of shape (count, N, 3), N even and at most 32.

    With `return_pairs`, also return the matchings, of shape (count, N/2, 2).
    """
    array = _inputs.floats("vectors", vectors)
    if array.ndim != 3 or array.shape[2] != 3:
        raise ValueError(f"vectors must have the shape (count, N, 3), not {array.shape}")
    count, n, _ = array.shape
    options = _inputs.options(n, threads, solver=solver)
    values = np.empty(count)
    pairs = np.empty((count, n // 2, 2), np.int32) if return_pairs else None
    pairs_address = None if pairs is None else pairs.ctypes.data
    with borrow_workspace() as workspace:
        status = library.cspmwm_match(
            workspace, options, count, array.ctypes.data, values.ctypes.data, pairs_address
        )
        check(status, workspace)
    return values if pairs is None else (values, pairs)


def centrosymmetry(
    positions: ArrayLike | Structure,
    n: int | Lattice = 12,
    *,
    cell: ArrayLike | None = None,
    pbc: ArrayLike | None = None,
    cutoff: float | None = None,
    normalize: bool = False,
    fill: float = math.nan,
    solver: Solver = "auto",
    threads: int | None = None,
) -> Floats:
    """Return each atom's CSP from its `n` nearest neighbours, or `fill` if it has fewer.

    `positions` has the shape (atoms, 3), or is an `ase.Atoms`. The rows of `cell` are lattice
    vectors; a cell is periodic unless `pbc` says otherwise. `n` may name a lattice, whose perfect
    crystal then measures 0.
    """
    system, points = _inputs.system(positions, cell, pbc)
    crystal, count = _inputs.lattice(n)
    options = _inputs.options(count, threads, solver=solver, cutoff=cutoff)
    options.normalize, options.fill = normalize, fill
    values = np.empty(len(points))
    results = _core.Results(values=values.ctypes.data)
    with borrow_workspace() as workspace:
        status = library.cspmwm_crystal_centrosymmetry(workspace, options, crystal, system, results)
        check(status, workspace)
    if results.tied_count:
        message = f"n={n} splits a shell of equally distant neighbours; their directions decide"
        warnings.warn(message, SplitShellWarning, stacklevel=2)
    return values


def nearest(
    positions: ArrayLike | Structure,
    n: int = 12,
    *,
    cell: ArrayLike | None = None,
    pbc: ArrayLike | None = None,
    cutoff: float | None = None,
    threads: int | None = None,
) -> Neighbors:
    """Return each atom's `n` nearest neighbours: indices (atoms, n) and vectors (atoms, n, 3)."""
    system, points = _inputs.system(positions, cell, pbc)
    options = _inputs.options(n, threads, cutoff=cutoff)
    # The library refuses a bad n; do not allocate for it first.
    columns = min(max(options.n, 0), _core.MAX_NEAREST)
    indices = np.empty((len(points), columns), np.int64)
    vectors = np.empty((len(points), columns, 3))
    with borrow_workspace() as workspace:
        status = library.cspmwm_nearest(
            workspace, options, system, indices.ctypes.data, vectors.ctypes.data
        )
        check(status, workspace)
    return Neighbors(indices, vectors)


def pairs_within(
    positions: ArrayLike | Structure,
    cutoff: float,
    *,
    cell: ArrayLike | None = None,
    pbc: ArrayLike | None = None,
    threads: int | None = None,
) -> Pairs:
    """Return all pairs closer than `cutoff`: from both ends, and once per periodic image."""
    system, _points = _inputs.system(positions, cell, pbc)
    options = _inputs.options(0, threads, cutoff=cutoff)
    pairs = _core.Pairs()
    with borrow_workspace() as workspace:
        check(library.cspmwm_pairs_within(workspace, options, system, byref(pairs)), workspace)
    try:
        return Pairs(
            np.ctypeslib.as_array(pairs.first, (pairs.count,)).copy(),
            np.ctypeslib.as_array(pairs.second, (pairs.count,)).copy(),
            np.ctypeslib.as_array(pairs.vectors, (pairs.count, 3)).copy(),
        )
    finally:
        library.cspmwm_pairs_free(byref(pairs))
