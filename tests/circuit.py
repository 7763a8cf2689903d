"""A Burgers circuit in fcc that shares nothing with the product or with OVITO.

It carries the ideal neighbour vectors from atom to atom, through faults and twins, and adds them up
once round a ring.
"""

import itertools
from collections import deque
from functools import cache

import numpy as np
from scipy.spatial import KDTree

FCC = np.array([v for v in itertools.product((-1, 0, 1), repeat=3) if np.dot(v, v) == 2]) / 2**0.5
WIDTH = 1.3  # of the ring, and half of its height, in d
MOST_ERROR = 0.14  # of a shell's vectors, in d


@cache
def shells_beside(vectors):
    """The fcc and hcp shells that share a close-packed plane with this one."""
    shell, found = np.array(sorted(vectors)), {}
    for u, v in itertools.combinations(shell, 2):
        if abs(u @ v - 0.5) > 1e-6:
            continue
        normal = np.cross(u, v) / 0.75**0.5
        plane = shell[np.abs(shell @ normal) < 1e-6]
        if len(plane) < 6:
            continue
        hollows = np.array([u + v, u - 2 * v, v - 2 * u]) / 3
        for up, down in itertools.product((1, -1), repeat=2):
            lift = normal * (2 / 3) ** 0.5
            other = np.vstack([plane, up * hollows + lift, down * hollows - lift])
            found[frozenset(map(tuple, other.round(4) + 0.0))] = other
    return np.array(list(found.values()))


def best_shell(candidates, turn, bonds):
    """The one that fits, in the order of the bonds, and its rotation; or None."""
    gaps = np.linalg.norm((candidates @ turn.T)[:, None] - bonds[None, :, None], axis=3)
    best = np.argmin((gaps.min(axis=2) ** 2).sum(axis=1))
    order = gaps[best].argmin(axis=1)
    shell = candidates[best][order]
    strain = np.linalg.lstsq(shell, bonds, rcond=None)[0]
    error = np.sqrt(((shell @ strain - bonds) ** 2).sum(axis=1).mean())
    if len(set(order)) < 12 or error > MOST_ERROR:
        return None
    left, _, right = np.linalg.svd(strain.T)
    return shell, left @ right


def first_shell(bonds):
    """For an atom in fcc: its shell and rotation, or None."""

    def triad(u, v):
        axes = np.array([u + v, np.cross(u, v), np.cross(u + v, np.cross(u, v))])
        return axes / np.linalg.norm(axes, axis=1)[:, None]

    second = bonds[1:][np.argmax(bonds[1:] @ bonds[0])]
    ideal = FCC[1:][np.argmax(FCC[1:] @ FCC[0])]
    return best_shell(FCC[None], triad(bonds[0], second).T @ triad(FCC[0], ideal), bonds)


def circuit(atoms, axis, radius):
    """b of what passes through a ring about the origin, or None if no circuit goes round in it.

    atoms: those near the origin. All lengths are in d. The sign is the product's.
    """
    across = atoms - np.outer(atoms @ axis, axis)
    distance = np.linalg.norm(across, axis=1)
    ring = (distance > radius) & (distance < radius + WIDTH) & (np.abs(atoms @ axis) < WIDTH)
    neighbors = KDTree(atoms).query(atoms, 13)[1][:, 1:]
    tried = set()
    for start in np.flatnonzero(ring):
        if start in tried:
            continue
        fit = first_shell(atoms[neighbors[start]] - atoms[start])
        seen = {start: (*fit, np.zeros(3), 0.0)} if fit else {}
        queue = deque(seen)
        while queue:
            atom = queue.popleft()
            tried.add(atom)
            shell, turn, site, angle = seen[atom]
            candidates = shells_beside(frozenset(map(tuple, shell.round(9) + 0.0)))
            for other, step in zip(neighbors[atom], shell, strict=True):
                if not ring[other]:
                    continue
                fit = best_shell(candidates, turn, atoms[neighbors[other]] - atoms[other])
                back = neighbors[other] == atom
                if not (fit and back.any() and np.abs(fit[0][back] + step).max() < 1e-4):
                    continue
                a, b = across[atom], across[other]
                reached = angle + np.arctan2(np.cross(a, b) @ axis, a @ b)
                if other not in seen:
                    seen[other] = (*fit, site + step, reached)
                    queue.append(other)
                elif abs(reached - seen[other][3]) > 1:
                    gain = np.sign(reached - seen[other][3]) * (site + step - seen[other][2])
                    return np.mean([turn for _, turn, *_ in seen.values()], axis=0) @ gain
    return None
