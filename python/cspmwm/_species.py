"""The atoms' types, masses and solutes, as the C library takes them."""

from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _dumps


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


def _solutes(given: ArrayLike | None, masses: NDArray[Any] | None, count: int) -> NDArray[np.bool_]:
    if given is not None and not isinstance(given, str):
        return np.array(_per_atom("solutes", given, count, "b", "True or False"), np.bool_)
    if given not in {None, "auto", "none"}:
        raise ValueError(
            f"solutes must be 'auto', 'none' or a boolean for each atom, not {given!r}"
        )
    found = np.zeros(count, np.bool_)
    if given != "none" and masses is not None:
        _core.check(_core.library.cspmwm_find_solutes(count, masses.ctypes.data, found.ctypes.data))
    return found


class Species:
    """Each array has a place per atom."""

    def __init__(
        self, structure: object, count: int, types: ArrayLike | None, solutes: ArrayLike | None
    ) -> None:
        masses = None
        if isinstance(structure, Elements):
            numbers = np.asarray(structure.get_atomic_numbers())
            # An atom of no element has the number 0, and the mass 1.
            if numbers.all():
                types = numbers if types is None else types
                if not _dumps.has_made_up_elements(structure, numbers):
                    masses = np.ascontiguousarray(structure.get_masses(), np.float64)
        self.solutes = _solutes(solutes, masses, count)
        self.types = None if types is None else _types(types, count)
        # Those who name the solutes need no advice on them.
        self.masses = masses if solutes is None or isinstance(solutes, str) else None
