"""The MPI calls that the plugin makes."""

from building import run
from host import REPOSITORY


def calls_of(lmp, script, ranks):
    """For each rank, each call's name, its partner or count, and the bytes that it sends."""
    library = lmp.folder / "log_messages.so"
    if not library.exists():
        source = REPOSITORY / "tests/lammps/log_messages.c"
        run("cc", "-shared", "-fPIC", "-D_GNU_SOURCE", source, "-o", library, "-ldl")
    before = lmp.env
    lmp.env = before | {"LD_PRELOAD": f"{library} {before.get('LD_PRELOAD', '')}"}
    try:
        lmp.output = lmp.run(script, ranks=ranks, timeout=3600)
    finally:
        lmp.env = before
    logs = []
    for path in sorted(lmp.folder.glob("messages.*")):
        rows = map(str.split, path.read_text().splitlines())
        logs.append([(name, int(detail), int(size)) for name, detail, size in rows])
        path.unlink()
    assert len(logs) == ranks
    return logs
