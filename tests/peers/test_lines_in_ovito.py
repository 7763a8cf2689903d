"""OVITO opens our files, and its own analysis finds the lines that we find."""

import numpy as np
import pytest
from ovito.io import import_file

import cspmwm
import dislocations as built
from circuit import circuit
from comparison import Comparison
from experiments import squeezed_void
from scripts import dump

CASES = {
    "tetrahedron": built.tetrahedron,
    "loop": built.prismatic_loop,
    **{
        name: lambda name=name: built.straight(name)
        for name in ("fcc edge", "basal edge", "<c+a> edge", "<c> screw", "diamond 60 degrees")
    },
}


@pytest.mark.parametrize("name", CASES)
def test_ovito_opens_our_file(lmp, name):
    sample = built.simulate(lmp, CASES[name](), 0)[1]
    lattice = sample.material.lattice
    found = cspmwm.defects(sample.positions, lattice, cell=sample.cell, pbc=sample.pbc)
    found.write_lines(lmp.folder / "lines.ca")
    data = import_file(lmp.folder / "lines.ca").compute()
    network, lengths = data.dislocations, data.tables["disloc-lengths"]
    assert len(found.lines) > 0
    for ours, read in zip(found.lines, network.lines, strict=True):
        np.testing.assert_allclose(read.points, ours.points, atol=1e-5)
        np.testing.assert_allclose(read.spatial_burgers_vector, ours.burgers, atol=1e-5)
        assert read.length == pytest.approx(ours.length)
        assert read.is_loop == (ours.ends[0] == ours.ends[1])
    for family, length in lengths.xy():
        name = lengths.x.type_by_id(int(family)).name
        assert length == pytest.approx(
            sum(n.length for n in found.lines if f"({n.family})" in name)
        )


def test_tangled_lines_agree_with_ovitos(lmp):
    sample, commands = squeezed_void()
    [frame] = lmp.frames(sample.script(lmp.folder) + commands + dump("") + "run 0")
    covered, same, near, ratio = Comparison(frame, "fcc").measures()
    assert covered > 0.9
    assert same > 0.85
    assert near > 0.85
    assert ratio == pytest.approx(1, abs=0.15)


def test_the_judge_finds_the_b_that_was_built():
    metal = built.MATERIALS["Al"]
    b, period = metal.a * np.array([[0.5, -0.5, 0], [0.5, 0.5, 0]])
    rod, gain = built.rod_with_line(metal, b, period, 10, 8)
    atoms, axis = (rod.positions - rod.cell.diagonal() / 2) / metal.d, np.array([0, 0, 1.0])
    assert circuit(atoms, axis, 2.9) == pytest.approx(-gain / metal.d, abs=0.1)
    assert circuit(atoms - [5, 0, 0], axis, 0.8) == pytest.approx([0, 0, 0], abs=1e-6)
