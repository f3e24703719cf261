"""Current-density-functional theory of circular, spin-polarised quantum dots."""

from hallmc.dot.result import Dot
from hallmc.dot.solve import solve_dot

__all__ = ["Dot", "solve_dot"]
