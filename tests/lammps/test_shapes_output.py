"""Complexes and voids by name: on any number of ranks, and across a restart."""

import numpy as np
import pytest

import counting
import shapes
from host import local_rows, thermo

TOTALS = ["complexes", "loops", "voids", "void_volume", "vacancies", "interstitials", "uncounted"]
TABLES = ["complexes", "voids", "points"]


def damaged(lmp):
    """A loop, a void across the cell's corner, and some pairs."""
    sample = shapes.loop("Fe", 16, shapes.HALF, shapes.HALF, 3, 1)
    box = sample.cell.diagonal()
    far = np.linalg.norm((sample.positions + box / 2) % box - box / 2, axis=1) > 7
    sample = counting.with_pairs(sample.with_atoms(sample.positions[far]), 0.001)
    return shapes.run(lmp, sample, 300, 2)[-1]


def reading(found):
    script = f"""fix d all csp/defects 1 2 2 auto identify yes
compute n all csp/defects d {" ".join(TOTALS)}
thermo_style custom step c_n[*]
"""
    for name in TABLES:
        columns = " ".join(found.table(name).dtype.names)
        script += f"""compute {name} all csp/defects/local d {name} {columns}
dump {name} all local 1 {name}.dump c_{name}[*]
dump_modify {name} format float %.17g
"""
    return script


@pytest.mark.parametrize("grid", ["1 1 1", "2 2 2", "1 3 1"])
def test_any_number_of_ranks_a_restart_and_python_agree(lmp, grid):
    sample = damaged(lmp)
    found = shapes.analysed(sample)
    assert (found.totals["loops"], found.totals["voids"]) == (1, 1)
    first = f"processors {grid}\n{sample.script(lmp.folder)}{reading(found)}run 3\nwrite_restart r"
    ranks = np.prod(np.array(grid.split(), int))
    second = f"read_restart r\n{sample.material.forces}\n{reading(found)}run 0"
    for script, count in [(first, ranks), (second, 2)]:
        totals = thermo(lmp.run(script, ranks=count))[-1, 1:]
        assert totals == pytest.approx([found.totals[name] for name in TOTALS], rel=1e-5)
        for name in TABLES:
            expected = np.array(found.table(name).tolist())
            assert local_rows(lmp.folder / f"{name}.dump") == pytest.approx(expected, abs=1e-3)
