"""Composite fermions in filled Λ levels, in Jain and Kamilla's projection."""

from dataclasses import dataclass
from fractions import Fraction

from hallmc.physics.states.state import Grade, Pace, Span, TrialState


@dataclass(frozen=True)
class Composite(TrialState):
    levels: int

    trial = "composite"
    fillings = "n/(2n+1) for n up to 6"
    grade = Grade.EVERY_ROW

    @classmethod
    def members(cls) -> list[TrialState]:
        return [Composite(n) for n in range(2, 7)]

    @property
    def filling(self) -> Fraction:
        return Fraction(self.levels, 2 * self.levels + 1)

    @property
    def sizes(self) -> range:
        return range(self.levels**2, 121, self.levels)

    @property
    def in_paper(self) -> bool:
        return True

    @property
    def diffuses(self) -> bool:
        return False

    def flux(self, electrons: int) -> int:
        return 2 * (electrons - 1) + electrons // self.levels - self.levels

    def kernel(self, electrons: int) -> tuple[str, tuple[int, ...]]:
        return "jain", (self.levels,)

    def pace(self, electrons: int, gap: bool) -> Pace:
        n = electrons
        return Pace((0.3 * n + 3) * n**3 * (2.5 if gap else 1), (n + 40) * n**2 * gap, n**3)

    def span(self, gap: bool) -> Span:
        smallest = max(12, 1.6 * self.levels**2)
        return Span(smallest, 2.4 * smallest, 6)
