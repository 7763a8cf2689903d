"""From what people pass to what the C library takes."""

import math
import operator
import os
from ctypes import byref, c_bool, c_double, c_int
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Floats = NDArray[np.float64]


@runtime_checkable
class Structure(Protocol):
    """The part of `ase.Atoms` that is used."""

    def get_positions(self) -> ArrayLike: ...
    def get_cell(self) -> ArrayLike: ...
    def get_pbc(self) -> ArrayLike: ...


def floats(name: str, values: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise ValueError("it is complex")
        return np.asarray(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a regular array of real numbers: {error}") from None


def integer(name: str, value: int) -> int:
    """Return a C int. ctypes would wrap a huge value around; -1 is refused everywhere."""
    try:
        whole = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    return whole if abs(whole) < 2**31 else -1


def lattice(name_or_n: int | str, others: str = "") -> tuple[int, int]:
    """Return the library's number for a named lattice, or 0 for a plain N, and N."""
    if not isinstance(name_or_n, str):
        return 0, integer("n", name_or_n)
    crystal, n = c_int(), c_int()
    if _core.library.cspmwm_crystal_from_name(name_or_n.encode(), byref(crystal), byref(n)):
        raise ValueError(
            f"the lattice must be {others}fcc, bcc, hcp, diamond or wurtzite, not {name_or_n!r}"
        )
    return crystal.value, n.value


def _default_threads() -> int:
    # Not all cores: under MPI, those belong to other ranks.
    setting = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return max(int(setting), 1) if setting.isdecimal() else 1


def options(
    n: int, threads: int | None, *, solver: str = "auto", cutoff: float | None = None
) -> _core.Options:
    solver_number = c_int()
    _core.check(_core.library.cspmwm_solver_from_name(str(solver).encode(), byref(solver_number)))
    return _core.Options(
        n=integer("n", n),
        solver=solver_number,
        threads=integer("threads", _default_threads() if threads is None else threads),
        cutoff=math.inf if cutoff is None else float(cutoff),
    )


def _cell(cell: ArrayLike) -> Floats:
    rows = floats("cell", cell)
    if rows.shape not in {(3,), (3, 3)}:
        raise ValueError(f"cell must have the shape (3, 3), or be three lengths, not {rows.shape}")
    return np.diag(rows) if rows.ndim == 1 else rows


def _periodic(pbc: ArrayLike) -> list[bool]:
    flags = np.asarray(pbc)
    if flags.shape not in {(), (3,)} or flags.dtype.kind not in "biu":
        raise ValueError(f"pbc must be one boolean or three, not {pbc!r}")
    return [bool(flag) for flag in np.broadcast_to(flags, 3)]


def system(
    positions: ArrayLike | Structure, cell: ArrayLike | None, pbc: ArrayLike | None
) -> tuple[_core.System, Floats]:
    """Return the system, and the array that must stay alive while it is used."""
    if isinstance(positions, Structure):
        if cell is None:
            cell = positions.get_cell()
            pbc = positions.get_pbc() if pbc is None else pbc
        positions = positions.get_positions()
    points = floats("positions", positions)
    if points.shape == (0,):
        points = points.reshape(0, 3)
    if points.ndim != 2 or points.shape[1] != 3:
        raise ValueError(f"positions must have the shape (atoms, 3), not {points.shape}")

    periodic = _periodic(cell is not None if pbc is None else pbc)
    if cell is None and any(periodic):
        raise ValueError("pbc needs a cell")
    rows = None if cell is None else (c_double * 9)(*_cell(cell).flat)
    return _core.System(len(points), points.ctypes.data, rows, (c_bool * 3)(*periodic)), points
