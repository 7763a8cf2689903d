"""Each atom's phase."""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _inputs
from ._core import check, library
from ._inputs import Structure
from ._workspaces import borrow_workspace


class Phase(IntEnum):
    """The lattice that an atom sits in."""

    DISORDERED = 0
    FCC = 1
    HCP = 2
    BCC = 3
    DIAMOND = 4
    WURTZITE = 5


def phases(
    positions: ArrayLike | Structure,
    *,
    cell: ArrayLike | None = None,
    pbc: ArrayLike | None = None,
    threads: int | None = None,
) -> NDArray[np.uint8]:
    """Return each atom's `Phase`."""
    system, points = _inputs.system(positions, cell, pbc)
    options = _inputs.options(12, threads)
    found = np.empty(len(points), np.uint8)
    with borrow_workspace() as workspace:
        check(library.cspmwm_find_phases(workspace, options, system, found.ctypes.data), workspace)
    return found
