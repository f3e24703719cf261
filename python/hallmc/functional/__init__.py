"""Local exchange-correlation functionals of density and vorticity."""

from hallmc.functional.interface import Functional

__all__ = ["Functional"]
