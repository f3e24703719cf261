"""Current-density-functional theory of circular, spin-polarised quantum dots."""

from hallmc.dot.solve import Dot, solve_dot

__all__ = ["Dot", "solve_dot"]
