"""What the `lammps` package needs from this one."""

import ctypes
import os
from contextlib import suppress
from importlib import util
from pathlib import Path


def plugin_dir() -> str:
    """Return the folder of the LAMMPS plugin, as for LAMMPS_PLUGIN_PATH."""
    return str(Path(__file__).parent / "plugins")


def prepare_lammps() -> str:
    """Return the plugin's folder; `import lammps` calls this entry point."""
    _preload_mpi()
    _offer_potentials()
    return plugin_dir()


def _preload_mpi() -> None:
    # `import lammps` adds its MPI to LD_LIBRARY_PATH, which helps the `lmp` that it starts but
    # comes too late for `lammps()` in this process. Load what that `lmp` would load.
    for folder in filter(None, os.environ.get("LD_LIBRARY_PATH", "").split(os.pathsep)):
        with suppress(OSError):
            ctypes.CDLL(str(Path(folder, "libmpi.so.12")))
            return


def _offer_potentials() -> None:
    # The lammps package ships potentials but does not tell LAMMPS, and the examples need them.
    spec = util.find_spec("lammps")
    if spec and spec.origin:
        folder = Path(spec.origin).parent / "share" / "lammps" / "potentials"
        if folder.is_dir():
            os.environ.setdefault("LAMMPS_POTENTIALS", str(folder))
