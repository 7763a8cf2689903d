"""The connection selector."""

import threading
import weakref
from ctypes import byref, c_void_p
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import Literal

from numpy.typing import ArrayLike

from . import _core, _inputs
from ._core import check, library

State = Literal["gaps", "connected", "no path"]
_STATES: tuple[State, ...] = ("gaps", "connected", "no path")


@dataclass(frozen=True)
class Selection:
    """The lightest path from start to end, and the steps along it that are not connected yet."""

    state: State
    path: list[int]
    gaps: list[tuple[int, int]]
    weight: float
    source: int
    visited: int


class PathSelector:
    """Chooses which pairs of known minima to try to connect next.

    An edge weighs 0 once connected, infinity after `max_attempts` failures, and otherwise
    distance ** power. An error leaves the graph as it was.
    """

    def __init__(self, max_attempts: int = 1, power: float = 2.0) -> None:
        self._handle = c_void_p()
        # The GIL is released during calls, and the C selector serves one at a time.
        self._lock = threading.RLock()
        attempts = _inputs.integer("max_attempts", max_attempts)
        check(library.cspmwm_selector_new(attempts, float(power), byref(self._handle)))
        weakref.finalize(self, library.cspmwm_selector_free, self._handle)

    def __reduce__(self) -> str:
        raise TypeError("a PathSelector cannot be copied or pickled")

    def __len__(self) -> int:
        with self._lock:
            return int(library.cspmwm_selector_count(self._handle))

    def add_minimum(self, distances: ArrayLike = ()) -> int:
        """Add a minimum, given its distance to each earlier one, and return its index."""
        array = _inputs.floats("distances", distances)
        with self._lock:
            index = len(self)
            if array.shape != (index,):
                raise ValueError(
                    f"distances must have one entry per earlier minimum, {index}, "
                    f"not the shape {array.shape}"
                )
            check(library.cspmwm_selector_add(self._handle, array.ctypes.data))
        return index

    def connect(self, a: int, b: int) -> None:
        """Record that a transition state joins two minima."""
        with self._lock:
            check(library.cspmwm_selector_connect(self._handle, self._index(a), self._index(b)))

    def fail(self, a: int, b: int) -> None:
        """Record an attempt that did not join two minima directly."""
        with self._lock:
            check(library.cspmwm_selector_fail(self._handle, self._index(a), self._index(b)))

    def select(self, start: int, end: int) -> Selection:
        """Run one cycle."""
        found = _core.Route()
        with self._lock:
            first, last = self._index(start), self._index(end)
            check(library.cspmwm_selector_select(self._handle, first, last, found))
            path = found.minima[: found.length]
            gaps = list(compress(pairwise(path), found.gaps[: max(found.length - 1, 0)]))
        return Selection(
            _STATES[found.state], path, gaps, found.weight, found.source, found.visited
        )

    def _index(self, minimum: int) -> int:
        index = _inputs.integer("a minimum's index", minimum)
        if not 0 <= index < len(self):
            raise IndexError(f"there is no minimum {minimum}: the selector has {len(self)}")
        return index
