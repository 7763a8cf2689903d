"""Gas, compounds and phases, against what was built, Wigner-Seitz analysis and OVITO."""

import itertools
import os
from pathlib import Path

import numpy as np

import alloys
import crystals
import cspmwm
import peers
from against_ovito import read_frame
from alloys import ORDERS, Tally, deformed, settled
from grains import analyse
from host import Frame
from measure import table
from phases import ROUGH, USUAL, agreement
from systems import lmp

WARMTHS = {"cold": 0, "at half the melting point": 0.5}
# The energy in eV, and the cell's scale.
CASCADES = {
    "NiAl": ("B2", 2000, 2.3),
    "SiC": ("zinc blende", 1500, 2.2),
    "GaN": ("wurtzite", 800, 1.8),
}


def share(results):
    return f"{sum(results)} of {len(results)}"


def is_right_with_gas(built, sites, warmth, seed):
    """Some gas leaves when it is hot. Helium within 1.3 d of a vacancy is in its bubble, and
    hydrogen within d is on an octahedral site beside it."""
    sample = settled(lmp, built, warmth)
    gas = sample.types == 2
    empty, extra = crystals.wigner_seitz(sites, sample.positions[~gas])
    distances = alloys.tree_of(sites.with_atoms(empty)).query(
        sample.positions[gas] % sites.cell.diagonal()
    )[0]
    reach = 1.3 if sites.material.lattice == "bcc" else 1
    found = analyse(deformed(sample, seed), solutes=gas)
    counts = len(found.vacancies), len(found.interstitials), found.trapped.sum()
    return counts == (len(empty), extra, (distances < reach * sites.material.d).sum())


def is_right_in_order(name, warmth, seed):
    sites = alloys.ordered(name, 1.2, warmth)
    sample = settled(lmp, alloys.damaged(sites, seed), warmth)
    found = analyse(deformed(sample, seed), types=sample.types, ordered=True)
    expected, antisites = alloys.wigner_seitz(sites, sample)
    return Tally.of(found) == expected and (found.antisite == antisites).all()


def built():
    def row(name, check, cases):
        return [
            name,
            *(share([check(warmth, *case) for case in cases]) for warmth in WARMTHS.values()),
        ]

    def helium(warmth, n, m):
        return is_right_with_gas(*alloys.helium_cluster(n, m, warmth), warmth, n + m)

    def hydrogen(warmth, fraction, n):
        return is_right_with_gas(*alloys.hydrogen_in_nickel(fraction, n, warmth), warmth, n)

    rows = [
        row(
            "1 to 9 He in 1 to 15 vacancies, in W",
            helium,
            list(itertools.product((1, 3, 6, 9), (1, 2, 4, 9, 15))),
        ),
        row(
            "0.2% to 50% H and a vacancy, in Ni",
            hydrogen,
            [(0.002, 1), (0.02, 3), (0.1, 6), (0.5, 6)],
        ),
    ]
    for name in ORDERS:
        rows.append(
            row(
                name,
                lambda warmth, seed, name=name: is_right_in_order(name, warmth, seed),
                [(1,), (2,), (3,)],
            )
        )
    table("Samples in which all counts and types are exact", ["", *WARMTHS], rows)


def cascades():
    rows = []
    for compound, (name, energy, scale) in CASCADES.items():
        sites, frames = alloys.cascade(lmp, name, energy, scale)
        expected = np.array([alloys.wigner_seitz(sites, x)[0].totals for x in frames])
        found = np.array([Tally.of(analyse(x, types=x.types, ordered=True)).totals for x in frames])
        errors = (np.abs(found - expected) / np.maximum(expected, 1)).max(axis=1)
        ends = (", ".join(f"{n:.0f}" for n in counts[-1]) for counts in (expected, found))
        rows.append(
            [f"{compound}, {energy} eV", *ends, share(errors <= 0.05), f"{errors.max():.0%}"]
        )
    header = ["", "Wigner-Seitz, at the end", "ours", "snapshots within 5%", "worst"]
    table("Vacancies, interstitials and antisites in cascades", header, rows)


def frames():
    for path in os.environ.get("FRAMES", "").split():
        yield Path(path).name, [read_frame(path)], USUAL
    yield "Zr that turns from bcc to hcp, 7 snapshots", alloys.quenched_zirconium(lmp), ROUGH
    stack = settled(lmp, alloys.stack_of_diamond_and_wurtzite()[0], 0.3)
    columns = dict(zip("xyz", stack.positions.T, strict=True))
    yield (
        "a warm stack of diamond and wurtzite",
        [Frame(0, np.zeros(3), stack.cell, stack.pbc, columns)],
        USUAL,
    )


def phases():
    rows = []
    for name, material in alloys.MELTING.items():
        solid, melt = (
            cspmwm.phases(x.positions, cell=x.cell) for x in alloys.at_the_melting_point(lmp, name)
        )
        own = cspmwm.Phase[material.lattice.upper()]
        rows.append([name, f"{(solid == own).mean():.1%}", f"{(melt == 0).mean():.1%}"])
    table("The right phase, in one frame at the melting point", ["", "solid", "melt"], rows)
    if peers.available("ovito"):
        rows = [
            [
                name,
                *(
                    f"{value:.1%}"
                    for value in np.min([agreement(x, cutoff)[:2] for x in all_frames], axis=0)
                ),
            ]
            for name, all_frames, cutoff in frames()
        ]
        table("Atoms with the phase that OVITO gives", ["", "away from interfaces", "all"], rows)
