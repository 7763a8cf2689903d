"""Print the folder of the `lammps` package, then that of the `mpich` package's mpi.h, for CMake."""

from importlib import metadata, util
from pathlib import Path


def lammps_folder() -> str:
    # Importing lammps would load every installed plugin's entry point.
    spec = util.find_spec("lammps")
    return str(Path(spec.origin).parent) if spec and spec.origin else "NOTFOUND"


def mpi_folder() -> str:
    try:
        files = metadata.files("mpich") or []
    except metadata.PackageNotFoundError:
        files = []
    headers = (Path(file.locate()).resolve() for file in files if file.name == "mpi.h")
    return next((str(header.parent) for header in headers), "NOTFOUND")


print(lammps_folder(), mpi_folder(), sep=";", end="")
