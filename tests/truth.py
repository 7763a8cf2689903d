"""Reference answers that share no code with the product."""

import itertools

import numpy as np
import rustworkx
from scipy.spatial import KDTree

TOLERANCE = 1e-12  # of the sum of |r|^2


def weights(vectors):
    return ((vectors[:, None] + vectors[None]) ** 2).sum(axis=2)


def blossom(vectors):
    """The CSP by rustworkx's blossom algorithm, which maximises integer weights."""
    w = weights(vectors)
    gains = np.rint((1 - w / (w.max() or 1)) * 2.0**60).astype(np.int64).tolist()
    graph = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list(
        [(i, j, gains[i][j] + 1) for i, j in itertools.combinations(range(len(w)), 2)]
    )
    pairs = rustworkx.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
    assert 2 * len(pairs) == len(w)
    return sum(w[i, j] for i, j in pairs)


def neighbors_within(positions, radius, cell=None, pbc=(False, False, False), allowed=None):
    """For each atom, the indices of and vectors to every image within the radius, nearest first."""
    count = len(positions)
    shifts, home = np.zeros((1, 3)), 0
    if any(pbc):
        rows = np.asarray(cell, float)[np.asarray(pbc, bool)]
        inverse = np.linalg.pinv(rows)
        positions = positions - np.floor(positions @ inverse) @ rows
        reach = np.floor(radius * np.linalg.norm(inverse, axis=0) + 1).astype(int)
        shifts = np.array(list(itertools.product(*(range(-r, r + 1) for r in reach)))) @ rows
        home = len(shifts) // 2
    images = (shifts[:, None] + positions).reshape(-1, 3)
    owners = np.tile(np.arange(count), len(shifts))
    usable = np.ones(len(images), bool) if allowed is None else allowed[owners]
    if count:
        inside = (images > positions.min(0) - radius) & (images < positions.max(0) + radius)
        usable &= inside.all(axis=1)
    places = np.flatnonzero(usable)
    images, owners = images[places], owners[places]

    found = []
    for atom, position in enumerate(positions):
        vectors = images - position
        squares = np.einsum("ij,ij->i", vectors, vectors)
        near = np.flatnonzero((squares < radius**2) & (places != home * count + atom))
        near = near[np.argsort(squares[near])]
        found.append((owners[near], vectors[near]))
    return found


def csp(positions, n, radius, cell=None, pbc=(False, False, False), allowed=None):
    """Each atom's CSP and sum of |r|^2; NaN where fewer than n lie within the radius."""
    shells = [v[:n] for _, v in neighbors_within(positions, radius, cell, pbc, allowed)]
    values = [blossom(v) if len(v) == n else np.nan for v in shells]
    return np.array(values), np.array([(v**2).sum() for v in shells])


def assert_csp(values, expected, square_sums, fill=np.nan):
    short = np.isnan(expected)
    np.testing.assert_array_equal(values[short], fill)
    error = np.abs(values - expected)[~short]
    assert (error <= TOLERANCE * square_sums[~short]).all(), f"off by up to {error.max()}"


def nearest_vectors(positions, n, cell, pbc, cells):
    """To each atom's n + 1 nearest, among the images up to this many cells away."""
    ranges = [range(-reach, reach + 1) for reach in np.multiply(cells, pbc)]
    shifts = np.array(list(itertools.product(*ranges))) @ cell
    images = (shifts[:, None] + positions).reshape(-1, 3)
    return images[KDTree(images).query(positions, n + 2)[1][:, 1:]] - positions[:, None]
