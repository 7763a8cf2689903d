"""The functions take what people have, and say what is wrong with the rest."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from ase import Atoms

import cspmwm

# Exact in float32.
POSITIONS = np.random.default_rng(0).integers(0, 2**16, (50, 3)) / 2**14
CELL = np.array([[4.0, 0, 0], [1, 4, 0], [0.5, -1, 4]])
EXPECTED = cspmwm.centrosymmetry(POSITIONS, cell=CELL)


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda a: a.astype(np.float32),
        lambda a: a.astype(">f8"),
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    ],
)
def test_any_array_layout(convert):
    assert (cspmwm.centrosymmetry(convert(POSITIONS), cell=convert(CELL)) == EXPECTED).all()


def test_ase_atoms_bring_their_cell_and_pbc():
    atoms = Atoms(positions=POSITIONS, cell=CELL, pbc=True)
    open_values = cspmwm.centrosymmetry(POSITIONS)
    assert (open_values != EXPECTED).any()
    assert (cspmwm.centrosymmetry(atoms) == EXPECTED).all()
    assert (cspmwm.centrosymmetry(atoms, pbc=False) == open_values).all()
    assert (cspmwm.centrosymmetry(Atoms(positions=POSITIONS)) == open_values).all()


def test_an_open_direction_needs_no_cell_vector():
    slab = [cspmwm.centrosymmetry(POSITIONS, cell=[4, 4, c], pbc=[1, 1, 0]) for c in (0, 9)]
    assert (slab[0] == slab[1]).all()


@pytest.mark.parametrize("nothing", [[], np.empty((0, 3)), Atoms()])
def test_zero_atoms(nothing):
    assert cspmwm.centrosymmetry(nothing, cell=CELL).shape == (0,)
    assert cspmwm.nearest(nothing, 5).vectors.shape == (0, 5, 3)
    assert cspmwm.pairs_within(nothing, 1.0).vectors.shape == (0, 3)
    assert cspmwm.match(np.empty((0, 12, 3)), return_pairs=True)[1].shape == (0, 6, 2)


def test_too_few_neighbours_get_the_fill():
    assert np.isnan(cspmwm.centrosymmetry(POSITIONS[:12])).all()
    assert (cspmwm.centrosymmetry(POSITIONS[:12], fill=-1) == -1).all()


def test_calls_from_parallel_threads():
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda _: cspmwm.centrosymmetry(POSITIONS, cell=CELL), range(40))
    assert (np.array(list(results)) == EXPECTED).all()


def test_neither_ase_nor_numpy_is_imported_early():
    program = """
import sys, cspmwm
assert "numpy" not in sys.modules
cspmwm.centrosymmetry([])
assert "ase" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"positions": np.zeros((4, 2))}, r"positions must have the shape \(atoms, 3\)"),
        ({"positions": [[0, 0, 0], [1, 1]]}, "positions must be a regular array"),
        ({"positions": POSITIONS * 1j}, "complex"),
        ({"positions": [[0, 0, 0], [0, 0, 1], [0, np.inf, 0]]}, "non-finite.*atom 2"),
        ({"cell": np.eye(2)}, "cell must have the shape"),
        ({"cell": [[1, 2, 3], [4, 5, 6], [7, 8, 9]]}, "singular"),
        ({"cell": [1, 1, 0]}, "singular"),
        ({"cell": [1, 1, np.nan]}, "non-finite"),
        ({"pbc": True}, "pbc needs a cell"),
        ({"cell": CELL, "pbc": "xyz"}, "pbc must be one boolean or three"),
        ({"cutoff": 0}, "cutoff must be positive"),
        ({"cutoff": np.nan}, "cutoff must be positive"),
        ({"n": 0}, "N must be"),
        ({"n": 2**32 + 12}, "N must be"),
    ],
)
@pytest.mark.parametrize("function", [cspmwm.centrosymmetry, cspmwm.nearest])
def test_bad_input_names_its_cause(function, options, message):
    with pytest.raises(ValueError, match=message):
        function(**{"positions": POSITIONS} | options)


def test_n_must_be_an_integer():
    with pytest.raises(TypeError, match="n must be an integer"):
        cspmwm.centrosymmetry(POSITIONS, 12.5)


def test_a_halo_past_the_limit_is_refused():
    with pytest.raises(ValueError, match=r"too thin.*4194304 images"):
        cspmwm.pairs_within(POSITIONS, 3.0, cell=[4, 4, 1e-9])


@pytest.mark.parametrize("jitter", [0, 1e-14])
@pytest.mark.parametrize("cell", [None, [9, 9, 9]])
def test_a_great_pile_of_atoms_is_refused(jitter, cell):
    rng = np.random.default_rng(1)
    pile = 1 + jitter * rng.random((50_000, 3))
    positions = np.vstack([pile, 9 * rng.random((1000, 3))])
    for search in (cspmwm.centrosymmetry, cspmwm.nearest):
        with pytest.raises(ValueError, match="more than 8192 atoms coincide"):
            search(positions, cell=cell)
    with pytest.raises(ValueError, match="more than 8192 atoms coincide"):
        cspmwm.pairs_within(positions, 0.5, cell=cell)


@pytest.mark.filterwarnings("ignore::cspmwm.SplitShellWarning")
def test_a_small_pile_leaves_the_atoms_around_it_right():
    others = 30 * np.random.default_rng(2).random((20_000, 3))
    values = cspmwm.centrosymmetry(np.vstack([np.full((5000, 3), 50.0), others]))
    assert not values[:5000].any()
    np.testing.assert_allclose(values[5000:], cspmwm.centrosymmetry(others), rtol=1e-12)


def test_too_many_pairs_are_refused_before_any_is_stored():
    positions = np.random.default_rng(3).random((200_000, 3))
    with pytest.raises(ValueError, match="limit of 134217728 plus 128 per atom"):
        cspmwm.pairs_within(positions, 5.0)
