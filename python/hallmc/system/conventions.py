"""The two ways of treating λ, the background and the exciton's poles. docs/conventions.md compares them."""

import math
from dataclasses import dataclass
from typing import Literal

Convention = Literal["physical", "paper"]
CONVENTIONS: tuple[Convention, ...] = ("physical", "paper")


@dataclass(frozen=True)
class Sphere:
    electrons: int
    convention: Convention

    @property
    def diameter(self) -> float:
        return math.sqrt(self.electrons)

    def length(self, softening: float) -> float:
        """λ in units of a."""
        return softening * self.diameter if self.convention == "paper" else softening

    def background(self, softening: float) -> float:
        """What is taken from the potential energy per electron."""
        if self.convention == "paper":
            return self.diameter
        return math.hypot(self.diameter, softening) - softening

    def pole_correction(self, softening: float, charge: float) -> float:
        """Removes the attraction between the exciton's charges."""
        if self.convention == "paper":
            return charge**2 / (2 * self.diameter)
        return charge**2 / math.hypot(self.diameter, softening)
