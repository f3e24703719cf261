"""Filled Landau levels."""

import math
from dataclasses import dataclass
from fractions import Fraction

from hallmc.physics import hartree_fock
from hallmc.physics.interactions import Potential
from hallmc.physics.states.state import Grade, Pace, Span, TrialState


@dataclass(frozen=True)
class Filled(TrialState):
    levels: int

    trial = "filled"
    fillings = "an integer up to 8"
    grade = Grade.INVERSE

    @classmethod
    def members(cls) -> list[TrialState]:
        return [Filled(n) for n in range(2, 9)]

    @property
    def filling(self) -> Fraction:
        return Fraction(self.levels)

    @property
    def sizes(self) -> range:
        """Every level must be full."""
        return range(max(2, self.levels**2), 1201, self.levels)

    @property
    def in_paper(self) -> bool:
        return True

    @property
    def shift_is_exact(self) -> bool:
        return True

    def flux(self, electrons: int) -> int:
        return electrons // self.levels - self.levels

    def kernel(self, electrons: int) -> tuple[str, tuple[int, ...]]:
        return "filled", (self.levels,)

    def pace(self, electrons: int, gap: bool) -> Pace:
        n = electrons
        return Pace((n + 15) * n**2 * (1.7 if gap else 0.6), (n + 40) * n**2 * gap, n**3)

    def span(self, gap: bool) -> Span:
        """The sizes grow with the number of levels, each of which must be well filled."""
        smallest = max(8 * self.levels if gap else 24, 2 * self.levels**2)
        return Span(smallest, max(40, 3.5 * smallest) if gap else max(80, 3 * smallest), 4)

    def known_shift(self, gap: bool, electrons: int, potential: Potential) -> float:
        def exact(size: float) -> float:
            if gap:
                return hartree_fock.gap(self.levels, size, potential)
            return hartree_fock.energy((self.levels,), size, potential)

        return exact(electrons) - exact(math.inf)
