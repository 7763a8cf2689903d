"""Dislocation lines."""

import ctypes
import os
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._core import check, copy, library
from ._inputs import Floats

# Mirrors cspmwm_line.
LINE = np.dtype(
    [
        ("first", np.uintp),
        ("count", np.uintp),
        ("family", np.int64),
        ("ends", np.int64, 2),
        ("grain", np.int64),
        ("length", np.float64),
        ("screw", np.float64),
        ("burgers", np.float64, 3),
        ("lattice_burgers", np.float64, 3),
        ("axes", np.float64, (3, 3)),
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Line:
    """A dislocation from one node or free end to the next, or once round a loop."""

    points: Floats  # (n, 3), not wrapped
    burgers: Floats  # in space; reversing the points reverses it
    length: float
    family: str
    screw: float  # the part of the length that runs within 30 degrees of b
    ends: tuple[int, int]  # the nodes at the first and the last point
    grain: int  # that it lies in; 0 in a boundary

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Line) and all(
            np.array_equal(value, getattr(other, name)) for name, value in vars(self).items()
        )


class LineSet:
    """A copy of cspmwm_lines. It holds no pointer, so it can be pickled."""

    def __init__(self, found: _core.Lines, step: int | None) -> None:
        self._rows = copy(found.lines, found.count, LINE)
        self._points = copy(found.points, 3 * found.point_count, np.float64).reshape(-1, 3)
        head = _core.Lines.from_buffer_copy(found)
        head.lines = head.points = None
        head.step = -1 if step is None else step
        self._head = bytes(head)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LineSet) and self.lines() == other.lines()

    def lines(self) -> tuple[Line, ...]:
        names = ("first", "count", "length", "family", "screw", "ends", "grain")
        rows = zip(
            *(self._rows[name].tolist() for name in names), self._rows["burgers"], strict=True
        )
        return tuple(
            Line(
                points=self._points[first : first + count].copy(),
                burgers=burgers.copy(),
                length=length,
                family=library.cspmwm_family_name(family).decode(),
                screw=screw,
                ends=(ends[0], ends[1]),
                grain=grain,
            )
            for first, count, length, family, screw, ends, grain, burgers in rows
        )

    def _head_at(self, step: int | None) -> _core.Lines:
        head = _core.Lines.from_buffer_copy(self._head)
        head.step = head.step if step is None else step
        return head

    def write(self, path: str | os.PathLike[str], step: int | None) -> None:
        whole = self._head_at(step)
        whole.lines, whole.points = self._rows.ctypes.data, self._points.ctypes.data
        _check_file(library.cspmwm_write_lines(whole, os.fsencode(path)), path)

    def write_points(
        self, points: NDArray[np.void], path: str | os.PathLike[str], step: int | None
    ) -> None:
        """Write rows of cspmwm_point_defect, in the cell of these lines."""
        cell = self._head_at(step)
        name = os.fsencode(path)
        _check_file(library.cspmwm_write_points(len(points), points.ctypes.data, cell, name), path)


def _check_file(status: int, path: str | os.PathLike[str]) -> None:
    if status == _core.ERROR_FILE:
        number = ctypes.get_errno()
        raise OSError(number, os.strerror(number), os.fspath(path))
    check(status)
