"""One cycle of the connection selector beside SciPy's Dijkstra."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

import cspmwm
from measure import in_turns, require_agreement, spread, table


def cycle():
    points = np.random.default_rng(0).random((5000, 6))
    distances = cdist(points, points)
    selector = cspmwm.PathSelector()
    for k, row in enumerate(distances):
        selector.add_minimum(row[:k])
    graph = csr_array(distances**2)
    expected = dijkstra(graph, indices=0)
    # The farthest minimum, so that the early stop saves nothing.
    end = int(expected.argmax())
    require_agreement("the selector", selector.select(0, end).weight, expected[end])
    calls = {"ours": lambda: selector.select(0, end), "SciPy": lambda: dijkstra(graph, indices=0)}
    times = in_turns(calls, 1e6)
    row = [*(spread(t, " ms", 0) for t in times.values()), spread(times["SciPy"] / times["ours"])]
    table("One cycle over 5000 minima", ["PathSelector", "SciPy", "ratio"], [row])
