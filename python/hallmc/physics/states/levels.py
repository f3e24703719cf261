"""What the states share that fill whole levels with each spin."""

from dataclasses import dataclass
from fractions import Fraction

from hallmc.physics.states.state import TrialState

# Where opposite spins meet, their cusp is three times steeper. So much less F gives that, and the same tail.
STEEP_CUSP = 3 ** (-2 / 3)


def spin_splits(levels: int) -> list[tuple[int, int]]:
    """The numbers of levels with spin up and down, from the polarised state on."""
    return [(levels - down, down) for down in range(levels // 2 + 1)]


@dataclass(frozen=True)
class Levels(TrialState):
    """At the flux q, a spin with n levels has n(q + n) electrons."""

    up: int
    down: int

    @property
    def levels(self) -> int:
        return self.up + self.down

    @property
    def polarisation(self) -> Fraction:
        return Fraction(self.up - self.down, self.levels)

    @property
    def no_shells(self) -> str:
        return ""

    def sizes_up_to(self, largest: int) -> range:
        fewest = self.up**2 + self.down**2
        return range(max(2, fewest), largest + 1, self.levels)

    def level_flux(self, electrons: int) -> int:
        """q."""
        return (electrons - self.up**2 - self.down**2) // self.levels

    def spin_down(self, electrons: int) -> int:
        return self.down * (self.level_flux(electrons) + self.down)
