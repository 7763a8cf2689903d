"""The outputs do not depend on how the box is divided, even into slabs thinner than the halo."""

import numpy as np
import pytest

from host import thermo
from scripts import assert_exact, dump, liquid

JOB = """read_data start.data
fix md all nve
compute csp all csp/mwm fcc
fix d all csp/defects 2 3 6 fcc threshold 0.55 link 1.25 minsize 2 file d.txt
thermo_style custom step f_d[1] f_d[2] f_d[3] f_d[4] f_d[5]
thermo 6
"""


def outputs(lmp, ranks, grid):
    script = f"processors {grid}\npair_style lj/cut 2.5\n" + JOB
    frames = lmp.frames(script + dump("c_csp f_d[1] f_d[2]", 6) + "run 12", ranks=ranks)
    assert_exact(frames[-1:])
    per_atom = [frames[-1][name] for name in ("c_csp", "f_d[1]", "f_d[2]")]
    return thermo(lmp.output), np.loadtxt(lmp.folder / "d.txt"), per_atom


@pytest.mark.sweep(quick=[0, 1])
@pytest.mark.parametrize(
    ("ranks", "grid"), [(8, "2 2 2"), (8, "1 8 1"), (27, "3 3 3"), (27, "27 1 1")]
)
def test_the_same_as_on_one_rank(lmp, ranks, grid):
    lmp.run(liquid("prism 0 5 0 4 0 4 1 0 -1") + "velocity all scale 0.7\nwrite_data start.data")
    expected = outputs(lmp, 1, "1 1 1")
    assert expected[0][-1, 2] > 3
    assert expected[0][-1, 3] > 20
    for found, wanted in zip(outputs(lmp, ranks, grid), expected, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-8)
