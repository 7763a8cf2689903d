"""Runs the build tools."""

import subprocess
import sys
from pathlib import Path

from host import REPOSITORY

CMAKE = Path(sys.prefix, "bin/cmake")
# For tests of the build itself. An unknown processor gets only one set of kernels.
QUICK_TO_COMPILE = [
    "-DCMAKE_C_FLAGS_RELEASE=-O0",
    "-DCMAKE_SYSTEM_NAME=Linux",
    "-DCMAKE_SYSTEM_PROCESSOR=any",
]


def run(*command, succeeds=True, **how):
    done = subprocess.run(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **how
    )
    assert (done.returncode == 0) == succeeds, done.stdout[-3000:]
    return done.stdout


def configure(folder, *options, source=REPOSITORY, **how):
    """Return CMake's output, with its line wrapping undone."""
    return " ".join(run(CMAKE, "-S", source, "-B", folder, *options, **how).split())


def build(folder, *targets):
    run(CMAKE, "--build", folder, "-j", 2, *(["--target", *targets] if targets else []))


def exports(library):
    return [line.split()[-1] for line in run("nm", "-D", "--defined-only", library).splitlines()]
