"""What an `ase.Atoms` knows of the LAMMPS file that it was read from."""

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._inputs import Floats


@runtime_checkable
class Atoms(Protocol):
    """The part of `ase.Atoms` that is used."""

    arrays: Mapping[str, NDArray[Any]]
    info: Mapping[str, Any]

    def get_celldisp(self) -> ArrayLike: ...
    def get_cell(self) -> ArrayLike: ...


def has_made_up_elements(structure: object, numbers: NDArray[Any]) -> bool:
    """Whether ASE has taken the types 1, 2, ... for H, He, ..., and their masses from those."""
    arrays = structure.arrays if isinstance(structure, Atoms) else {}
    if "masses" in arrays:
        return False
    if "type" in arrays:
        return np.array_equal(arrays["type"], numbers)
    # Older releases of ASE do not keep the types.
    return bool(len(np.unique(numbers)) == numbers.max(initial=0))


def step(structure: object) -> int:
    """Return -1 if it has none."""
    value = structure.info.get("timestep") if isinstance(structure, Atoms) else None
    return int(value) if isinstance(value, int | np.integer) and value >= 0 else -1


def in_its_box(structure: object, points: Floats) -> tuple[Floats, Floats]:
    """Return the corner of the box, and the positions in the frame where the box starts there.

    ASE gives a plain dump's positions as they are, but a scaled dump's from that corner, and does
    not tell which it has read. So this goes by which puts more of the atoms into the box.
    """
    if not isinstance(structure, Atoms):
        return np.zeros(3), points
    corner = np.asarray(structure.get_celldisp(), np.float64).reshape(3)
    edges = np.asarray(structure.get_cell(), np.float64)
    if not corner.any() or not np.isfinite(edges).all():
        return corner, points
    inverse = np.linalg.pinv(edges)

    def count_inside(offsets: Floats) -> int:
        # A dump has six digits by default.
        return int((np.abs(offsets @ inverse - 0.5) <= 0.5 + 1e-5).all(axis=1).sum())

    is_scaled = count_inside(points) > count_inside(points - corner)
    return corner, points + corner if is_scaled else points
