"""What the ranks send each other for one output, as the system grows with their number."""

import numpy as np

from counting import relaxed, with_pairs
from crystals import MATERIALS, perfect, polycrystal
from host import thermo
from measure import table
from systems import lmp
from traffic import calls_of


def traffic(sample, side):
    """Of each rank: its messages and their bytes, the collective calls and the bytes it adds."""
    script = f"processors {side} {side} {side}\n{sample.script(lmp.folder)}"
    script += f"pair_style zero 2.0\npair_coeff * *\nreplicate {side} {side} {side}\n"
    script += "fix d all csp/defects 1 1 1 fcc identify yes cutoff 5\n"
    script += "compute n all csp/defects d clusters vacancies interstitials lines grains\n"
    script += "thermo_style custom step c_n[*]\nrun "
    rows = []
    for short, long in zip(*(calls_of(lmp, script + n, side**3) for n in "12"), strict=True):
        kinds = {"MPI_Isend": [], "MPI_Allreduce": [], "gathers": []}
        for name, _, size in long[len(short) :]:
            kinds.get(name, kinds["gathers"]).append(size)
        sent, reduced, gathered = kinds.values()
        rows.append(
            [len(sent), sum(sent), len(reduced) + len(gathered), sum(reduced), sum(gathered)]
        )
    return np.array(rows)


def per_output():
    copper = MATERIALS["Cu"]
    samples = {
        "a perfect crystal": perfect(copper, 16),
        "a polycrystal": relaxed(lmp, polycrystal(copper, 58, 3, 1)),
        "1% Frenkel pairs": relaxed(lmp, with_pairs(perfect(copper, 16), 0.01)),
    }
    rows = []
    for name, sample in samples.items():
        for side in (2, 3, 4):
            counts = traffic(sample, side)
            messages, sent, calls, reduced, _ = counts.max(axis=0)
            kilobytes = (f"{size / 1000:,.0f}" for size in (sent, reduced, counts[:, -1].sum()))
            published = f"{thermo(lmp.output)[-1, 1:].sum():,.0f}"
            rows.append([name, side**3, messages, next(kilobytes), calls, *kilobytes, published])
    header = ["", "ranks", "messages", "their kB", "collective calls", "kB reduced", "kB gathered"]
    header.append("rows in the tables")
    table("The busiest rank in one output, with about 16,000 atoms on each", header, rows)
