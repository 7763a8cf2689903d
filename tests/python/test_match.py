import itertools
from functools import cache

import numpy as np
import pytest
from ase.build import bulk
from scipy.optimize import linear_sum_assignment

import cspmwm
import truth
from host import Host
from scripts import dump, liquid

EVERY_N = range(2, 33, 2)


def solvers(n):
    return ["auto", "astar/dual"] + (["astar", "sweep"] if n <= 16 else [])


def odd_cycles(n, rng):
    """Triangles of vectors at 120 degrees, whose sizes differ so that each keeps to itself."""
    angles = 2 * np.pi * np.arange(3) / 3
    triangle = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(3)])
    turns = np.linalg.qr(rng.normal(size=(n // 3, 3, 3)))[0]
    parts = [triangle @ turn * 5.0**k for k, turn in enumerate(turns[:4])]
    return rng.permutation(np.vstack([*parts, 0.01 * rng.normal(size=(n, 3))])[:n])


def lattice_shells(n):
    for atoms in (bulk("Cu"), bulk("Fe"), bulk("Mg"), bulk("Si"), bulk("Po", "sc", 3.0)):
        yield truth.neighbors_within(atoms.positions, 9.0, atoms.cell, atoms.pbc)[0][1][:n]


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """For an N, vectors of every kind and their values."""
    frame = Host(tmp_path_factory.mktemp("liquid")).frames(liquid() + dump("", 300) + "run 300")[-1]
    shells = truth.neighbors_within(frame.positions, 2.6, frame.cell, frame.pbc)

    @cache
    def make(n):
        rng = np.random.default_rng(n)
        half = rng.normal(size=(6, n // 2, 3))
        vectors = np.array(
            [
                *rng.normal(size=(20, n, 3)),
                *(shell[:n] for _, shell in shells[:20]),
                *lattice_shells(n),
                *np.concatenate([half, 0.03 * rng.normal(size=half.shape) - half], axis=1),
                *rng.integers(-1, 2, size=(10, n, 3)),
                *(odd_cycles(n, rng) for _ in range(10)),
                *(rng.normal(size=(k, 3))[rng.integers(k, size=n)] for k in (1, 2, 3, 5)),
                np.zeros((n, 3)),
            ]
        )
        vectors = np.concatenate([vectors * scale for scale in (1e-10, 1, 1e10)])
        return vectors, np.array([truth.blossom(v) for v in vectors])

    return make


@pytest.mark.parametrize("n", EVERY_N)
def test_every_solver_agrees_with_blossom(n, isa, cases):
    assert cspmwm.instruction_set() == isa
    vectors, expected = cases(n)
    square_sums = (vectors**2).sum(axis=(1, 2))
    for solver in solvers(n):
        values, pairs = cspmwm.match(vectors, solver=solver, return_pairs=True)
        truth.assert_csp(values, expected, square_sums)
        truth.assert_csp(cspmwm.match(vectors, solver=solver), expected, square_sums)
        assert (np.sort(pairs.reshape(-1, n)) == np.arange(n)).all()
        paired = vectors[np.arange(len(vectors))[:, None, None], pairs].sum(axis=2)
        truth.assert_csp((paired**2).sum(axis=(1, 2)), expected, square_sums)


@pytest.mark.parametrize("n", range(6, 33, 2))
def test_the_odd_cycles_defeat_the_assignment_bound(n):
    vectors = odd_cycles(n, np.random.default_rng(n))
    w = truth.weights(vectors) + np.diag(np.full(n, np.inf))
    assert w[linear_sum_assignment(w)].sum() / 2 < truth.blossom(vectors) * (1 - 1e-6)


def test_the_reference_agrees_with_enumeration():
    vectors = np.random.default_rng(0).normal(size=(6, 3))
    w = truth.weights(vectors)
    least = min(w[p[::2], p[1::2]].sum() for p in itertools.permutations(range(6)))
    assert truth.blossom(vectors) == pytest.approx(least, rel=1e-14)


@pytest.mark.parametrize("scale", [1e-160, 1e-20, 1, 1e40])
@pytest.mark.parametrize("n", [12, 14])
def test_the_sweep_in_16_bits_changes_no_bit_however_near_two_matchings_are(n, scale, isa):
    """Pairs are found without it. Neighbours that nearly coincide can change partners."""
    rng = np.random.default_rng(n)
    vectors = rng.normal(size=(20_000, n, 3))
    vectors[:, n // 2 :] = rng.normal(-vectors[:, : n // 2], 0.3)
    vectors[:, 1] = rng.normal(vectors[:, 0], np.geomspace(1e-5, 1, len(vectors))[:, None])
    vectors[::97] += 1.5  # beyond the range of 16 bits
    vectors = scale * vectors[:, rng.permutation(n)]
    exact, _ = cspmwm.match(vectors, return_pairs=True)
    assert (cspmwm.match(vectors) == exact).all()


def test_threads_and_batch_mates_change_no_bit(cases):
    vectors = np.tile(cases(12)[0], (4, 1, 1))
    values = cspmwm.match(vectors, threads=1)
    assert (cspmwm.match(vectors, threads=2) == values).all()
    assert (cspmwm.match(vectors[::-3]) == values[::-3]).all()


@pytest.mark.parametrize(
    ("vectors", "options", "message"),
    [
        (np.zeros((12, 3)), {}, r"shape \(count, N, 3\)"),
        (np.zeros((1, 12, 2)), {}, r"shape \(count, N, 3\)"),
        (np.zeros((1, 5, 3)), {}, "N must be even"),
        (np.zeros((0, 34, 3)), {}, "from 2 to 32"),
        (np.zeros((1, 18, 3)), {"solver": "sweep"}, "N <= 16"),
        (np.zeros((1, 2, 3)), {"solver": "greedy"}, "auto, astar, astar/dual or sweep"),
        (np.zeros((1, 2, 3)), {"threads": 0}, "threads"),
        ([np.ones((2, 3)), np.full((2, 3), np.nan)], {}, "non-finite.*atom 1"),
    ],
)
def test_bad_input_names_its_cause(vectors, options, message):
    with pytest.raises(ValueError, match=message):
        cspmwm.match(vectors, **options)


def test_an_unknown_instruction_set_is_refused(monkeypatch):
    monkeypatch.setenv("CSPMWM_ISA", "sse9")
    with pytest.raises(ValueError, match="CSPMWM_ISA"):
        cspmwm.match(np.zeros((1, 2, 3)))
