"""The C library through ctypes, which releases the GIL during each call. Mirrors cspmwm.h."""

import ctypes
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from pathlib import Path

ERROR_MEMORY = 2
ERROR_NONFINITE = 7
ERROR_FILE = 20
MAX_NEAREST = 128


class Options(ctypes.Structure):
    _fields_ = (
        ("n", c_int),
        ("solver", c_int),
        ("threads", c_int),
        ("normalize", c_bool),
        ("cutoff", c_double),
        ("fill", c_double),
    )


class System(ctypes.Structure):
    _fields_ = (
        ("count", c_size_t),
        ("positions", c_void_p),
        ("cell", POINTER(c_double)),
        ("periodic", c_bool * 3),
        ("roles", c_void_p),
        ("list", c_void_p),
    )


class Results(ctypes.Structure):
    _fields_ = (
        ("values", c_void_p),
        ("axes", c_void_p),
        ("mean_square", c_void_p),
        ("spacing", c_void_p),
        ("short_count", c_size_t),
        ("tied_count", c_size_t),
        ("reach", c_double),
        ("off_center", c_void_p),
    )


class Pairs(ctypes.Structure):
    _fields_ = (
        ("count", c_size_t),
        ("first", POINTER(c_int64)),
        ("second", POINTER(c_int64)),
        ("vectors", POINTER(c_double)),
    )


class AnalysisOptions(ctypes.Structure):
    _fields_ = (
        ("crystal", c_int),
        ("n", c_int),
        ("threads", c_int),
        ("cutoff", c_double),
        ("threshold", c_double),
        ("link", c_double),
        ("minsize", c_int64),
        ("angle", c_double),
        ("types", c_void_p),
        ("masses", c_void_p),
        ("solutes", c_void_p),
        ("ordered", c_bool),
        ("corner", c_double * 3),
        ("step", c_int64),
    )


class Advice(ctypes.Structure):
    _fields_ = (("needs_solutes", c_bool), ("unknown_structure", c_bool))


class Route(ctypes.Structure):
    """cspmwm_path"""

    _fields_ = (
        ("state", c_int),
        ("weight", c_double),
        ("length", c_size_t),
        ("minima", POINTER(c_size_t)),
        ("gaps", POINTER(c_bool)),
        ("source", c_size_t),
        ("visited", c_size_t),
    )


library = ctypes.CDLL(str(Path(__file__).parent / "lib" / "libcspmwm.so"), use_errno=True)


def declare(name: str, result: type | None, *arguments: type) -> None:
    function = getattr(library, f"cspmwm_{name}")
    function.restype = result
    function.argtypes = arguments


_SEARCH = (c_void_p, POINTER(Options), POINTER(System))
declare("status_message", c_char_p, c_int)
declare("workspace_new", c_int, POINTER(c_void_p))
declare("workspace_free", None, c_void_p)
declare("workspace_isa", c_char_p, c_void_p)
declare("workspace_bad_atom", c_size_t, c_void_p)
declare("solver_from_name", c_int, c_char_p, POINTER(c_int))
declare("match", c_int, c_void_p, POINTER(Options), c_size_t, c_void_p, c_void_p, c_void_p)
declare("crystal_from_name", c_int, c_char_p, POINTER(c_int), POINTER(c_int))
declare("find_solutes", c_int, c_size_t, c_void_p, c_void_p)
declare("crystal_name", c_char_p, c_int)
declare("crystal_centrosymmetry", c_int, *_SEARCH[:2], c_int, POINTER(System), POINTER(Results))
declare("analyze", c_int, c_void_p, POINTER(AnalysisOptions), POINTER(System), POINTER(c_void_p))
declare("analysis_free", None, c_void_p)
declare("table_name", c_char_p, c_size_t)
declare("column_name", c_char_p, c_void_p, c_char_p, c_size_t, POINTER(c_bool))
declare("rows", c_int, c_void_p, c_char_p, POINTER(c_size_t))
declare("column", c_int, c_void_p, c_char_p, c_char_p, c_void_p)
declare("advise", c_int, c_void_p, POINTER(Advice))
declare("write_lines", c_int, c_void_p, c_char_p)
declare("write_points", c_int, c_void_p, c_char_p)
declare("find_phases", c_int, *_SEARCH, c_void_p)
declare("family_name", c_char_p, c_int)
declare("nearest", c_int, *_SEARCH, c_void_p, c_void_p)
declare("pairs_within", c_int, *_SEARCH, POINTER(Pairs))
declare("pairs_free", None, POINTER(Pairs))
declare("selector_new", c_int, c_int, c_double, POINTER(c_void_p))
declare("selector_free", None, c_void_p)
declare("selector_count", c_size_t, c_void_p)
declare("selector_add", c_int, c_void_p, c_void_p)
declare("selector_connect", c_int, c_void_p, c_size_t, c_size_t)
declare("selector_fail", c_int, c_void_p, c_size_t, c_size_t)
declare("selector_select", c_int, c_void_p, c_size_t, c_size_t, POINTER(Route))


def check(status: int, workspace: c_void_p | None = None) -> None:
    """Turn a status into an exception."""
    if status == 0:
        return
    message = library.cspmwm_status_message(status).decode()
    if status == ERROR_NONFINITE:
        message += f": atom {library.cspmwm_workspace_bad_atom(workspace)}"
    raise (MemoryError if status == ERROR_MEMORY else ValueError)(message)
