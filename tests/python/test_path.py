import copy
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra
from scipy.spatial.distance import cdist

from cspmwm import PathSelector


def selector_of(points, **options):
    points = np.array(points, float).reshape(len(points), -1)
    distances = cdist(points, points)
    selector = PathSelector(**options)
    for k, row in enumerate(distances):
        assert selector.add_minimum(row[:k]) == k
    return selector, distances


@pytest.mark.parametrize("seed", range(60))
def test_weights_equal_scipys(seed):
    rng = np.random.default_rng(seed)
    count, power = rng.integers(2, 60), rng.choice([0.5, 1, 2, 3.5])
    selector, distances = selector_of(rng.random((count, 3)), power=power)
    weights = distances**power
    for a, b in np.argwhere(np.triu(rng.random((count, count)) < rng.choice([0, 0.5, 0.95]), 1)):
        selector.fail(a, b)
        weights[a, b] = weights[b, a] = np.inf
    for _ in range(rng.integers(count)):
        a, b = rng.choice(count, 2, replace=False)
        selector.connect(a, b)
        weights[a, b] = weights[b, a] = 0

    expected = dijkstra(csgraph_from_dense(weights, null_value=np.inf))
    for start, end in rng.integers(count, size=(10, 2)):
        found, weight = selector.select(start, end), expected[start, end]
        assert found.weight == pytest.approx(weight, rel=1e-13, abs=0)
        assert found.state == {0: "connected", np.inf: "no path"}.get(weight, "gaps")
        if weight < np.inf:
            steps = list(pairwise(found.path))
            assert (found.path[0], found.path[-1]) == (start, end)
            assert len(set(found.path)) == len(found.path)
            assert sum(weights[step] for step in steps) == pytest.approx(weight, rel=1e-13)
            assert found.gaps == [step for step in steps if weights[step] > 0]


def test_squared_distances_prefer_short_steps():
    found = selector_of([0, 3, 1])[0].select(0, 1)
    assert (found.path, found.gaps, found.weight) == ([0, 2, 1], [(0, 2), (2, 1)], 1 + 4)


def test_another_power():
    found = selector_of([0, 4, 1], power=0.5)[0].select(0, 1)
    assert (found.path, found.weight) == ([0, 1], 2)


def test_a_connection_weighs_nothing_and_outranks_failures():
    selector, _ = selector_of([0, 3, 9])
    selector.fail(0, 2)
    selector.connect(0, 2)
    selector.connect(2, 1)
    selector.fail(1, 2)
    found = selector.select(0, 1)
    assert (found.state, found.path, found.gaps, found.weight) == ("connected", [0, 2, 1], [], 0)


def test_an_edge_is_given_up_after_max_attempts():
    selector, _ = selector_of([0, 2], max_attempts=3)
    for pair in [(0, 1), (1, 0), (0, 1)]:
        assert selector.select(0, 1).weight == 4
        selector.fail(*pair)
    found = selector.select(0, 1)
    assert (found.state, found.path, found.gaps, found.weight) == ("no path", [], [], np.inf)


def test_no_distance_is_not_a_connection():
    assert selector_of([0, 0])[0].select(0, 1).gaps == [(0, 1)]


def test_the_search_stops_at_the_other_endpoints_set():
    selector, _ = selector_of([0, 100, 1, -0.5, *range(-2, -50, -1)])
    selector.connect(2, 1)
    found = selector.select(0, 1)
    assert (found.path, found.gaps, found.visited) == ([0, 2, 1], [(0, 2)], 2)


def test_the_search_starts_from_the_smaller_set():
    selector, _ = selector_of([0, 10, -1, -2, 11, 12, 13])
    selector.connect(0, 2)
    selector.connect(2, 3)
    for start, end in [(0, 1), (1, 0)]:
        found = selector.select(start, end)
        assert (found.source, found.path) == (1, [start, end])
    for other in (4, 5, 6):
        selector.connect(1, other)
    assert selector.select(0, 1).source == selector.select(1, 0).source == 0


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda s: s.add_minimum([1, 2, -1]), ValueError, "negative"),
        (lambda s: s.add_minimum([1, np.nan, 1]), ValueError, "non-finite"),
        (lambda s: s.add_minimum([np.inf, 1, 1]), ValueError, "non-finite"),
        (lambda s: s.add_minimum([1e200, 1, 1]), ValueError, "beyond 1e300"),
        (lambda s: s.add_minimum([1, 2]), ValueError, "one entry per earlier minimum, 3"),
        (lambda s: s.connect(0, 3), IndexError, "no minimum 3"),
        (lambda s: s.connect(1, 1), ValueError, "one minimum twice"),
        (lambda s: s.fail(-1, 0), IndexError, "no minimum -1"),
        (lambda s: s.select(0, 2**64 + 1), IndexError, "no minimum"),
        (lambda s: s.select(0, 1.0), TypeError, "must be an integer"),
        (lambda _: PathSelector(max_attempts=0), ValueError, "max_attempts"),
        (lambda _: PathSelector(power=0), ValueError, "power"),
        (copy.copy, TypeError, "cannot be copied"),
    ],
)
def test_an_error_leaves_the_graph_as_it_was(mistake, error, message):
    selector, _ = selector_of([0, 3, 1])
    before = selector.select(0, 1)
    with pytest.raises(error, match=message):
        mistake(selector)
    assert (len(selector), selector.select(0, 1)) == (3, before)
