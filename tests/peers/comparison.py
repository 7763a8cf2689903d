"""Our lines beside those of OVITO's dislocation analysis."""

from dataclasses import dataclass
from itertools import compress, pairwise

import numpy as np
from scipy.spatial import KDTree

import cspmwm
import peers
from circuit import WIDTH, circuit


@dataclass
class Pieces:
    """Lines, cut into pieces much shorter than d."""

    places: np.ndarray
    steps: np.ndarray
    burgers: np.ndarray
    sizes: np.ndarray  # |b| / a, without the elastic strain

    @classmethod
    def of(cls, lines, d):
        rows = []
        for points, b, size in lines:
            for start, end in pairwise(points):
                count = int(5 * np.linalg.norm(end - start) / d) + 1
                step = (end - start) / count
                rows += [[*(start + (k + 0.5) * step), *step, *b, size] for k in range(count)]
        places, steps, burgers, sizes = np.split(np.array(rows), [3, 6, 9], axis=1)
        return cls(places, steps, burgers, sizes[:, 0])

    @property
    def lengths(self):
        return np.linalg.norm(self.steps, axis=1)


class Comparison:
    """Of a frame with a cubic lattice, in a box with right angles."""

    def __init__(self, frame, lattice):
        self.frame, self.box = frame, np.where(frame.pbc, frame.cell.diagonal(), 1e5)
        self.atoms = self.tree(frame.positions)
        self.d = np.median(self.atoms.query(self.atoms.data[::7], 9)[0][:, 1:])
        found = cspmwm.defects(frame.positions, lattice, cell=frame.cell, pbc=frame.pbc)
        theirs = peers.ovito_lines(frame, lattice)
        self.theirs = Pieces.of(theirs, self.d)
        family, size = ("b111", 0.75**0.5) if lattice == "bcc" else ("shockley", 6**-0.5)
        a = next(np.linalg.norm(n.burgers) / size for n in found.lines if n.family == family)
        ours = [(n.points, n.burgers, np.linalg.norm(n.burgers) / a) for n in found.lines]
        self.ours = Pieces.of(ours, self.d)
        self.grain = found.grain
        self.in_grains = Pieces.of(compress(ours, (n.grain for n in found.lines)), self.d)

    def tree(self, places):
        return KDTree(places % self.box % self.box, boxsize=self.box)

    def near(self, pieces, others, reach):
        """Which pieces lie near one of the others, and which near one with the same |b|."""
        hits = self.tree(others.places).query_ball_point(
            self.tree(pieces.places).data, reach * self.d
        )
        same = [np.abs(others.sizes[h] - b) < 0.01 for h, b in zip(hits, pieces.sizes, strict=True)]
        return np.array([len(h) > 0 for h in hits]), np.array([s.any() for s in same])

    def measures(self, in_grains=False):
        """Of its length: near ours, and with the same |b|. Of ours: near its. Ours over its."""
        all_ours = self.in_grains if in_grains else self.ours
        ours, theirs = (self.inside_grains(p) if in_grains else p for p in (all_ours, self.theirs))
        covered, same = self.near(theirs, all_ours, 1.5)
        near, _ = self.near(ours, self.theirs, 2)
        ours, theirs = ours.lengths, theirs.lengths
        parts = theirs[covered].sum(), theirs[same].sum(), ours[near].sum(), ours.sum()
        return np.divide(parts, [theirs.sum(), theirs.sum(), ours.sum(), theirs.sum()])

    def inside_grains(self, pieces):
        """Those where most atoms within 3 d lie in one grain, and none in another."""
        near = self.atoms.query_ball_point(self.tree(pieces.places).data, 3 * self.d)
        around = (self.grain[atoms] for atoms in near)
        kept = [len(set(labels) - {0}) == 1 and (labels > 0).mean() > 0.5 for labels in around]
        return Pieces(*(values[kept] for values in vars(pieces).values()))

    def around(self, places, center):
        """In d."""
        r = places - center
        return (r - self.box * np.round(r / self.box)) / self.d

    def through_disc(self, pieces, center, axis, radius):
        r = self.around(pieces.places, center)
        height, rise = r @ axis, pieces.steps @ axis / self.d
        inside = (2 * np.abs(height) < np.abs(rise)) & (np.linalg.norm(r, axis=1) < radius)
        return np.sign(rise[inside]) @ pieces.burgers[inside] / self.d

    def judge(self, center, axis):
        """Whether we and OVITO have the b of the smallest circuit that goes round; or None."""
        atoms = self.frame.positions[self.atoms.query_ball_point(center % self.box, 6.5 * self.d)]
        for radius in 0.8, 1.5, 2.2, 2.9:
            b = circuit(self.around(atoms, center), axis, radius)
            if b is not None:
                # A line that passes through the ring itself may lie on either side of the circuit.
                discs = radius + np.linspace(0, WIDTH, 3)
                return [
                    any(
                        np.linalg.norm(self.through_disc(pieces, center, axis, disc) - b) < 0.2
                        for disc in discs
                    )
                    for pieces in (self.ours, self.theirs)
                ]
        return None

    def verdicts(self, count=40):
        """At places where the two differ: only we are right, only OVITO, both, neither, unknown."""
        sides = (self.ours, self.theirs), (self.theirs, self.ours)
        disputed = np.vstack(
            [np.hstack([a.places, a.steps])[~self.near(a, b, 1.5)[1]] for a, b in sides]
        )
        rows = np.random.default_rng(1).permutation(disputed)[:count]
        found = [self.judge(row[:3], row[3:] / np.linalg.norm(row[3:])) for row in rows]
        cases = [True, False], [False, True], [True, True], [False, False], None
        return [found.count(case) for case in cases]
