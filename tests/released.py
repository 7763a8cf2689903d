"""The jobs whose restart files, as earlier releases wrote them, are in data/. See its README."""

import lzma
from dataclasses import dataclass
from pathlib import Path

from scripts import lattice, vacancy

DATA = Path(__file__).with_name("data")


@dataclass(frozen=True)
class Job:
    """Three vacancies, of which one is filled at step 4, and some atoms that drift."""

    cells: int
    split: int
    keywords: str
    lattice: str = "fcc"

    @property
    def fix(self):
        settings = f"1 4 4 {self.lattice} {self.keywords}"
        return f"neighbor 0.1 bin\nfix md all nve\nfix d all csp/defects {settings}\n"

    @property
    def first_part(self):
        holes = vacancy("1 1 1", "a") + vacancy("4 4 1", "b") + vacancy("1 4 4", "c")
        return f"""{lattice(self.lattice, self.cells, cutoff=1.1)}{holes}
group some id 20:400:19
velocity some set 9 5 -3 units box
{self.fix}run {min(4, self.split)}
create_atoms 1 single 1 4 4
run {self.split} upto
"""


JOBS = {
    "global": Job(6, 10, "identify yes"),
    "global_plain": Job(6, 6, ""),
    "per_atom": Job(40, 10, "identify yes"),
    "defects_only": Job(40, 8, "identify yes"),
}


FORMAT_2 = {
    "global": Job(6, 10, "identify yes"),
    "per_atom": Job(6, 10, "identify yes store atoms"),
    "before_any_output": Job(6, 2, "identify yes"),
    "bcc": Job(6, 10, "identify yes", "bcc"),
}


def unpack(name, folder, format=1):
    path = folder / f"{name}.restart"
    path.write_bytes(lzma.decompress((DATA / f"format_{format}_{name}.restart.xz").read_bytes()))
    return path


def state_in(restart):
    """Where the fix's global state starts and ends, among the bytes of a restart file."""
    start = restart.index(b"csp/defects\0") + len(b"csp/defects\0") + 4
    return start, start + int.from_bytes(restart[start - 4 : start], "little")
