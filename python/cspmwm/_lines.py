"""Dislocation lines."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._core import library
from ._inputs import Floats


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


def vectors(table: NDArray[np.void], prefix: str = "") -> Floats:
    return np.column_stack([table[prefix + axis] for axis in "xyz"])


def lines_from(lines: NDArray[np.void], vertices: NDArray[np.void]) -> tuple[Line, ...]:
    points = np.split(vectors(vertices), np.searchsorted(vertices["line"], lines["id"][1:]))
    return tuple(
        Line(
            points=points[k],
            burgers=burgers,
            length=float(row["length"]),
            family=library.cspmwm_family_name(int(row["family"])).decode(),
            screw=float(row["screw"]),
            ends=(int(row["first_node"]), int(row["last_node"])),
            grain=int(row["grain"]),
        )
        for k, (row, burgers) in enumerate(zip(lines, vectors(lines, "b"), strict=True))
    )
