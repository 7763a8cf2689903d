"""The C library's analysis of one configuration, read by name."""

import ctypes
import os
import weakref
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _inputs
from ._core import check, library
from ._inputs import Floats
from ._species import Species
from ._workspaces import borrow_workspace

Column = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Request:
    """All that an analysis is made from."""

    positions: Floats
    cell: Floats | None
    pbc: list[bool]
    species: Species
    options: bytes  # of cspmwm_analysis_options, without its arrays


class Results:
    """A column is fetched when it is first read."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._analysis: ctypes.c_void_p | None = None
        self._columns: dict[tuple[str, str], Column] = {}
        self.types: dict[str, dict[str, type[np.generic]]] = {}
        while table := library.cspmwm_table_name(len(self.types)):
            self.types[table.decode()] = self._types_in(table)

    def _handle(self) -> ctypes.c_void_p:
        # A pickle cannot hold it, so after one the files need it to be made again.
        if self._analysis is not None:
            return self._analysis
        request, analysis = self._request, ctypes.c_void_p()
        system, _ = _inputs.system(request.positions, request.cell, request.pbc)
        options, species = _core.AnalysisOptions.from_buffer_copy(request.options), request.species
        options.types, options.masses, options.solutes = (
            None if array is None else array.ctypes.data
            for array in (
                species.types,
                species.masses,
                species.solutes if species.solutes.any() else None,
            )
        )
        with borrow_workspace() as workspace:
            check(library.cspmwm_analyze(workspace, options, system, analysis), workspace)
        weakref.finalize(self, library.cspmwm_analysis_free, analysis).atexit = False
        self._analysis = analysis
        return analysis

    def _types_in(self, table: bytes) -> dict[str, type[np.generic]]:
        types: dict[str, type[np.generic]] = {}
        analysis, is_whole = self._handle(), ctypes.c_bool()
        while name := library.cspmwm_column_name(analysis, table, len(types), is_whole):
            types[name.decode()] = np.int64 if is_whole.value else np.float64
        return types

    def __getstate__(self) -> dict[str, Any]:
        for table, names in self.types.items():
            for name in names:
                self.column(table, name)
        return vars(self) | {"_analysis": None}

    def column(self, table: str, name: str) -> Column:
        """Return it read-only. The totals are a table of one row, and always floats."""
        if (table, name) not in self._columns:
            values = self._fetch(table, name).astype(
                float if table == "totals" else self.types[table][name], copy=False
            )
            self._columns[table, name] = values
        self._columns[table, name].flags.writeable = False
        return self._columns[table, name]

    def _fetch(self, table: str, name: str) -> Column:
        rows = ctypes.c_size_t()
        check(library.cspmwm_rows(self._handle(), table.encode(), rows))
        values = np.empty(rows.value)
        check(
            library.cspmwm_column(self._handle(), table.encode(), name.encode(), values.ctypes.data)
        )
        return values

    def advice(self) -> _core.Advice:
        advice = _core.Advice()
        check(library.cspmwm_advise(self._handle(), advice))
        return advice

    def write(self, table: str, path: str | os.PathLike[str]) -> None:
        status = getattr(library, f"cspmwm_write_{table}")(self._handle(), os.fsencode(path))
        if status == _core.ERROR_FILE:
            number = ctypes.get_errno()
            raise OSError(number, os.strerror(number), os.fspath(path))
        check(status)
