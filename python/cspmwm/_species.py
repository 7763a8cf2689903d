"""The atoms' types, masses and solutes, as the C library takes them."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core


@runtime_checkable
class Elements(Protocol):
    """The part of `ase.Atoms` that is used."""

    def get_atomic_numbers(self) -> ArrayLike: ...
    def get_masses(self) -> ArrayLike: ...


def _per_atom(name: str, values: ArrayLike, count: int, kinds: str, what: str) -> NDArray[Any]:
    array = np.asarray(values)
    if array.shape != (count,) or (count and array.dtype.kind not in kinds):
        raise ValueError(
            f"{name} must be {what} for each of the {count} atoms, "
            f"not {array.dtype} of the shape {array.shape}"
        )
    return array


def _types(values: ArrayLike, count: int) -> NDArray[np.int32]:
    # A column of a dump is read as floats.
    array = _per_atom("types", values, count, "iuf", "a whole number")
    if not (array == np.round(array)).all():
        raise ValueError("types must be whole numbers")
    # The library refuses what is out of range, if that does not wrap around first.
    return np.clip(array.astype(np.float64), 0, 2**30).astype(np.int32)


def species(
    structure: object, count: int, types: ArrayLike | None, solutes: ArrayLike | None, ordered: bool
) -> tuple[_core.Species, list[NDArray[Any] | None]]:
    """Return them, and the arrays that must stay alive while they are used."""
    masses = None
    if isinstance(structure, Elements):
        numbers = np.asarray(structure.get_atomic_numbers())
        # An atom of no element has the number 0.
        if types is None and numbers.all():
            types = numbers
        if solutes is None:
            masses = np.ascontiguousarray(structure.get_masses(), np.float64)
    if solutes is not None:
        solutes = _per_atom("solutes", solutes, count, "b", "True or False")
    arrays = [
        None if types is None else _types(types, count),
        masses,
        None if solutes is None else np.ascontiguousarray(solutes, np.uint8),
    ]
    addresses = (None if array is None else array.ctypes.data for array in arrays)
    return _core.Species(*addresses, bool(ordered)), arrays
