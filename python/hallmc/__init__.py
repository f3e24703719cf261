"""Quantum Monte Carlo of the spin-polarised two-dimensional electron gas in a magnetic field."""

from importlib.metadata import version as _version

from hallmc.backend import backends
from hallmc.observables.energies import energy, gap
from hallmc.observables.evaluate import evaluate
from hallmc.observables.sample import sample
from hallmc.observables.structure import structure
from hallmc.statistics.estimate import estimate
from hallmc.tabulation.compute import tables
from hallmc.tabulation.tables import load_tables

__version__ = _version("hallmc")
__all__ = [
    "backends",
    "energy",
    "estimate",
    "evaluate",
    "gap",
    "load_tables",
    "sample",
    "structure",
    "tables",
]
