"""The exact centrosymmetry parameter, for LAMMPS and for NumPy arrays."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._host import plugin_dir

if TYPE_CHECKING:
    from ._analysis import (
        Neighbors,
        Pairs,
        SplitShellWarning,
        centrosymmetry,
        instruction_set,
        match,
        nearest,
        pairs_within,
    )
    from ._defects import LatticeWarning, OrderWarning, SoluteWarning, defects
    from ._found import Defects, Kind, Shape
    from ._lines import Line
    from ._path import PathSelector, Selection
    from ._phases import Phase, phases

    __version__: str

__all__ = [
    "Defects",
    "Kind",
    "LatticeWarning",
    "Line",
    "Neighbors",
    "OrderWarning",
    "Pairs",
    "PathSelector",
    "Phase",
    "Selection",
    "Shape",
    "SoluteWarning",
    "SplitShellWarning",
    "centrosymmetry",
    "defects",
    "instruction_set",
    "match",
    "nearest",
    "pairs_within",
    "phases",
    "plugin_dir",
]

if not TYPE_CHECKING:
    # Every `lmp` process imports this package to find the plugin, and should not wait for NumPy.
    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("lammps-csp-mwm")
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        parts = ("analysis", "defects", "found", "path", "phases")
        modules = (import_module(f"._{part}", __name__) for part in parts)
        return next(getattr(module, name) for module in modules if hasattr(module, name))

    def __dir__() -> list[str]:
        return __all__
