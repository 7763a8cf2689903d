"""What `defects` returns: results by name, and views of them."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ._inputs import Floats
from ._lines import Line, lines_from, vectors
from ._results import Column, Results


class Kind(IntEnum):
    """What an atom or a cluster is."""

    CRYSTAL = 0
    VACANCY = 1
    INTERSTITIAL = 2
    STACKING_FAULT = 3
    TWIN = 4
    DISLOCATION = 5
    SURFACE = 6
    OTHER = 7


class Shape(IntEnum):
    """What a complex of point defects looks like."""

    POINT = 0
    DUMBBELL = 1
    CROWDION = 2
    BUNDLE = 3
    LOOP = 4
    TETRAHEDRON = 5
    VOID = 6
    C15 = 7
    OTHER = 8


def _check_name(what: str, name: str, names: Iterable[str]) -> None:
    if name not in names:
        raise KeyError(f"{what} must be one of {', '.join(names)}, not {name!r}")


def _structured(columns: Mapping[str, Column]) -> NDArray[np.void]:
    fields = [(name, values.dtype, values.shape[1:]) for name, values in columns.items()]
    table = np.empty(len(next(iter(columns.values()))), fields)
    for name, values in columns.items():
        table[name] = values
    return table


class Totals(Mapping[str, float]):
    """Counts are of the type `int`, unless they are NaN."""

    def __init__(self, results: Results) -> None:
        self._results = results

    def __getitem__(self, name: str) -> float:
        _check_name("a total's name", name, self._results.types["totals"])
        value = float(self._results.column("totals", name)[0])
        is_count = self._results.types["totals"][name] is np.int64 and not math.isnan(value)
        return int(value) if is_count else value

    def __iter__(self) -> Iterator[str]:
        return iter(self._results.types["totals"])

    def __len__(self) -> int:
        return len(self._results.types["totals"])

    def __repr__(self) -> str:
        return repr(dict(self))


class Defects:
    """The results for one configuration, with the names and values that LAMMPS gives."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self.totals = Totals(results)

    def per_atom(self, name: str) -> Column:
        """Return one result of each atom."""
        _check_name("the name", name, self._results.types["atoms"])
        return self._results.column("atoms", name).copy()

    def table(self, name: str) -> NDArray[np.void]:
        """Return a table, such as "clusters" or "points", as a structured array."""
        types = self._results.types
        _check_name("the table", name, [key for key in types if key not in {"totals", "atoms"}])
        return _structured({column: self._results.column(name, column) for column in types[name]})

    def write_lines(self, path: str | os.PathLike[str]) -> None:
        """Write the lines in the CA format, which OVITO opens."""
        self._results.write("lines", path)

    def write_points(self, path: str | os.PathLike[str]) -> None:
        """Write the vacancies and interstitials as particles, in an XYZ file for OVITO or ASE."""
        self._results.write("points", path)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Defects):
            return NotImplemented
        ours, theirs = self._results, other._results
        return ours.types == theirs.types and all(
            np.array_equal(ours.column(table, name), theirs.column(table, name), equal_nan=True)
            for table, names in ours.types.items()
            for name in names
        )

    def __repr__(self) -> str:
        names = ("clusters", "vacancies", "interstitials", "uncounted", "lines", "grains")
        return f"<Defects: {', '.join(f'{name} {self.totals[name]}' for name in names)}>"

    # Views with a place per atom.

    @cached_property
    def csp(self) -> Floats:
        """NaN for a solute."""
        values = self._results.column("atoms", "csp")
        return np.where(values < 0, np.nan, values)

    @cached_property
    def kind(self) -> NDArray[np.uint8]:
        """A `Kind`."""
        return self._results.column("atoms", "kind").astype(np.uint8)

    @cached_property
    def phase(self) -> NDArray[np.uint8]:
        """A `Phase`, and 0 for a solute."""
        return self._results.column("atoms", "phase").astype(np.uint8)

    @cached_property
    def cluster(self) -> NDArray[np.int64]:
        """A row of `clusters`, or -1."""
        ids = self._results.column("clusters", "id")
        return np.searchsorted(ids, self._results.column("atoms", "cluster"), "right") - 1

    @cached_property
    def grain(self) -> NDArray[np.int64]:
        """From 1, or 0 for none."""
        return self.per_atom("grain")

    @cached_property
    def burgers(self) -> Floats:
        """|b| / a, in a dislocation's core."""
        return self.per_atom("burgers")

    @cached_property
    def length(self) -> Floats:
        """The atom's share of the line."""
        return self.per_atom("share")

    @cached_property
    def uncounted(self) -> NDArray[np.bool_]:
        """Whether a point defect could hide beside the atom. With none, the counts are exact."""
        return self._results.column("atoms", "uncounted") > 0

    @cached_property
    def trapped(self) -> NDArray[np.bool_]:
        """Whether it is a solute at a vacancy."""
        return self._results.column("atoms", "trapped") > 0

    @cached_property
    def antisite(self) -> NDArray[np.bool_]:
        """Whether it sits on a site of another type."""
        if "antisite" in self._results.types["atoms"]:
            return self._results.column("atoms", "antisite") > 0
        return np.zeros_like(self.trapped)

    # Views of the tables and totals.

    def _points(self, sign: int) -> NDArray[np.void]:
        return np.compress(self._results.column("points", "sign") == sign, self.table("points"))

    @cached_property
    def vacancies(self) -> Floats:
        """The positions of the empty sites."""
        return vectors(self._points(-1))

    @cached_property
    def interstitials(self) -> Floats:
        """The positions of the extra atoms."""
        return vectors(self._points(1))

    @cached_property
    def vacancy_types(self) -> NDArray[np.int32]:
        """0 where it is unknown."""
        return self._points(-1)["type"].astype(np.int32)

    @cached_property
    def interstitial_types(self) -> NDArray[np.int32]:
        """0 where it is unknown."""
        return self._points(1)["type"].astype(np.int32)

    @cached_property
    def clusters(self) -> NDArray[np.void]:
        """Here `id` is the index of the cluster's first atom, and vectors are one field."""
        table = self.table("clusters")
        names = ("largest_csp", "kind", "vacancies", "interstitials", "length")
        return _structured(
            {"id": table["id"] - 1, "size": table["size"], "center": vectors(table)}
            | {name: table[name] for name in names}
            | {"burgers": vectors(table, "b")}
            | {name: table[name] for name in ("uncounted", "trapped")}
        )

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """Each with its vertices."""
        return lines_from(self.table("lines"), self.table("vertices"))

    @cached_property
    def grains(self) -> NDArray[np.void]:
        """By number."""
        return self.table("grains")

    @property
    def density(self) -> float:
        """The length of the lines in grains, over the atoms' volume."""
        return self.totals["density"]

    @property
    def antisites(self) -> float:
        """NaN unless an order was asked for and found, or a compound was learned."""
        return float(self.totals.get("antisites", math.nan))

    @property
    def unordered(self) -> float:
        """The number of atoms whose site has no known type; NaN if no site can have one."""
        return float(self.totals.get("unordered", math.nan))
