"""Runs the real `lmp` and reads what it writes."""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
import pytest

REPOSITORY = Path(__file__).parent.parent
EXAMPLES = REPOSITORY / "examples"
POTENTIALS = ["lib/python*/site-packages/lammps/share/lammps/potentials", "share/lammps/potentials"]
# With more ranks than cores, a rank that waits must step aside.
POLITE_MPICH = {
    "MPIR_CVAR_CH4_PROGRESS_THROTTLE": "1",
    "MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT": "20",
    "MPIR_CVAR_ENABLE_HEAVY_YIELD": "1",
    "MPIR_CVAR_POLLS_BEFORE_YIELD": "1",
}


@cache
def settings_of_the_wrapper():
    """The `lmp` of the lammps package is a Python script, which sets these and starts the real one.
    It takes longer than most tests."""
    program = "import lammps.executable, json, os; print(json.dumps(dict(os.environ)))"
    env = {k: v for k, v in os.environ.items() if not k.startswith("LAMMPS_")}
    after = json.loads(subprocess.check_output([sys.executable, "-c", program], env=env))
    return {name: value for name, value in after.items() if env.get(name) != value}


class Host:
    def __init__(self, folder, environment=None, plugins=None, wrapped=True):
        self.wrapped = wrapped
        self.folder = Path(folder)
        self.prefix = Path(environment or sys.prefix)
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(("LAMMPS_", "OMP_"))}
        if plugins:
            self.env["LAMMPS_PLUGIN_PATH"] = str(plugins)
            # Without our package, `lammps()` in Python finds neither its MPI nor its potentials.
            self.env["LD_LIBRARY_PATH"] = str(self.prefix / "lib")
            self.env["LAMMPS_POTENTIALS"] = str(
                next(p for where in POTENTIALS for p in self.prefix.glob(where))
            )

    @cached_property
    def package(self):
        return next(self.prefix.glob("lib/python*/site-packages/lammps"))

    @property
    def year(self):
        return int(re.search(r"Simulator - \d+ \w+ (\d+)", self.help)[1])

    @cached_property
    def help(self):
        return self.succeed("lmp", "-h", "-log", "none")

    def launch(self, program, *arguments, ranks=1, threads=1, timeout=300):
        command = [self.prefix / "bin" / program, *map(str, arguments)]
        env = self.env | {"OMP_NUM_THREADS": str(threads)}
        if program == "lmp" and not self.wrapped:
            command[0] = self.package / "lmp"
            env |= settings_of_the_wrapper()
        if ranks > 1:
            command = [self.prefix / "bin/mpiexec", "-n", str(ranks), *command]
        polite = ranks > 2 or "PYTEST_XDIST_WORKER" in os.environ
        return subprocess.run(
            command,
            cwd=self.folder,
            env=env | (POLITE_MPICH if polite else {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=timeout,
        )

    def require(self, kind, style):
        """Skip a test of how we get on with a style that this LAMMPS does not have."""
        styles = self.help.split(f"* {kind.title()} styles")[1]
        if style not in styles.split("*")[0].split():
            pytest.skip(f"this LAMMPS has no {kind} {style}")

    def succeed(self, program, *arguments, **how):
        done = self.launch(program, *arguments, **how)
        assert done.returncode == 0, done.stdout[-3000:]
        return done.stdout

    def run(self, script, *arguments, **how):
        """Return the screen output of an input that must succeed."""
        (self.folder / "in.test").write_text(script + "\n")
        return self.succeed("lmp", "-in", "in.test", *arguments, **how)

    def python(self, program, **how):
        (self.folder / "program.py").write_text(program)
        return self.succeed("python", "program.py", **how)

    def example(self, name, ranks=1, timeout=300, **variables):
        settings = [word for item in variables.items() for word in ("-var", *item)]
        return self.succeed("lmp", "-in", EXAMPLES / name, *settings, ranks=ranks, timeout=timeout)

    def error(self, script, **how):
        """Return the message of an input that must stop all ranks with a LAMMPS error."""
        (self.folder / "in.test").write_text(script + "\n")
        done = self.launch("lmp", "-in", "in.test", timeout=60, **how)
        errors = [line for line in done.stdout.splitlines() if line.startswith("ERROR: ")]
        assert (done.returncode, len(errors)) == (1, 1), done.stdout[-3000:]
        return errors[0]

    def frames(self, script, name="out.dump", **how):
        self.output = self.run(script, **how)
        return read_dump(self.folder / name)


@dataclass
class Frame:
    step: int
    origin: np.ndarray
    cell: np.ndarray
    pbc: list
    columns: dict

    def __getitem__(self, name):
        return self.columns[name]

    @property
    def positions(self):
        return np.column_stack([self[axis] for axis in "xyz"])


def read_box(title, lines):
    bounds = np.array([line.split() for line in lines], float)
    xy, xz, yz = bounds[:, 2] if bounds.shape[1] == 3 else (0, 0, 0)
    low = bounds[:, 0] - [min(0, xy, xz, xy + xz), min(0, yz), 0]
    high = bounds[:, 1] - [max(0, xy, xz, xy + xz), max(0, yz), 0]
    cell = np.diag(high - low) + np.array([[0, 0, 0], [xy, 0, 0], [xz, yz, 0]])
    return low, cell, [word == "pp" for word in title.split()[-3:]]


def read_dump(path):
    frames = []
    for text in Path(path).read_text().split("ITEM: TIMESTEP\n")[1:]:
        lines = text.splitlines()
        names = lines[7].split()[2:]
        table = np.array([line.split() for line in lines[8:]], float).reshape(-1, len(names))
        table = table[np.argsort(table[:, 0])]
        columns = dict(zip(names, table.T, strict=True))
        frames.append(Frame(int(lines[0]), *read_box(lines[3], lines[4:7]), columns))
    return frames


def local_tables(path):
    """The frames of a local dump."""
    tables = []
    for text in path.read_text().split("ITEM: ENTRIES")[1:]:
        names, *rows = text.split("ITEM:")[0].splitlines()
        tables.append(np.array(" ".join(rows).split(), float).reshape(-1, len(names.split())))
    return tables


def local_rows(path):
    return local_tables(path)[-1]


def thermo(output):
    """The rows of every thermo table."""
    rows, inside = [], False
    for words in map(str.split, output.splitlines()):
        if words[:1] in (["Step"], ["Loop"]):
            inside = words[0] == "Step"
        elif inside and words and words[0].isdigit():
            rows.append([float(word) for word in words])
    return np.array(rows)
