"""Quantum Monte Carlo of the spin-polarised two-dimensional electron gas in a magnetic field.

The names in `__all__` are the public interface. Each is imported on first use, which keeps worker
processes light and lets the command line answer Ctrl-C from its first moment.
"""

import importlib
import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hallmc.backend import backends
    from hallmc.dot import solve_dot
    from hallmc.functional import Functional
    from hallmc.observables.energies import energy, gap
    from hallmc.observables.evaluate import evaluate
    from hallmc.observables.sample import sample
    from hallmc.observables.structure import structure
    from hallmc.statistics.estimate import estimate
    from hallmc.tabulation.compute import tables
    from hallmc.tabulation.tables import load_tables

    __version__: str

__all__ = [
    "Functional",
    "backends",
    "energy",
    "estimate",
    "evaluate",
    "gap",
    "load_tables",
    "sample",
    "solve_dot",
    "structure",
    "tables",
]

_IMPORTED_IN = os.getpid()  # by which a forked child knows itself

_HOMES = {
    "Functional": "functional",
    "backends": "backend",
    "energy": "observables.energies",
    "estimate": "statistics.estimate",
    "evaluate": "observables.evaluate",
    "gap": "observables.energies",
    "load_tables": "tabulation.tables",
    "sample": "observables.sample",
    "solve_dot": "dot",
    "structure": "observables.structure",
    "tables": "tabulation.compute",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
