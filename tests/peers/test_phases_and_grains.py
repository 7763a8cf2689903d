"""OVITO's template matching and grain segmentation find what we find."""

import numpy as np

import alloys
import cspmwm
import grains
import peers
from crystals import MATERIALS
from phases import ROUGH, agreement
from scripts import dump


def test_zirconium_that_transforms(lmp):
    measured = [agreement(frame, ROUGH) for frame in alloys.quenched_zirconium(lmp, cells=9)]
    assert (measured[0][2].argmax(), measured[-1][2].argmax()) == (3, 2)
    assert min(inside for inside, *_ in measured) >= 0.95


def test_grains(lmp):
    script = grains.polycrystal(MATERIALS["Cu"], 56).sample.script(lmp.folder)
    [frame] = lmp.frames(script + grains.SETTLE + dump("") + "run 0")
    ours = cspmwm.defects(frame.positions, "fcc", cell=frame.cell).grain
    theirs = peers.ovito_grains(frame)
    assert ours.max() == (np.bincount(theirs)[1:] >= 1000).sum() == 4
    assert grains.share_alike(ours, theirs) >= 0.97
