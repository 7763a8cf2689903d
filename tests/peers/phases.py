"""Our phases beside those of OVITO's template matching."""

import numpy as np

import cspmwm
import peers

# OVITO's limit on the misfit: its default, and one at which it too names a rough crystal.
USUAL, ROUGH = 0.1, 0.15


def agreement(frame, cutoff):
    """The share of the atoms with the same phase: of those not at an interface, and of all. An atom
    is at one unless OVITO gives its 12 nearest neighbours its own phase."""
    where = {"cell": frame.cell, "pbc": frame.pbc}
    theirs = peers.ovito_phases(frame, cutoff)
    same = cspmwm.phases(frame.positions, **where) == theirs
    neighbors = cspmwm.nearest(frame.positions, 12, **where).indices
    inside = (theirs[neighbors] == theirs[:, None]).all(axis=1)
    return same[inside].mean(), same.mean(), np.bincount(theirs, minlength=6)
