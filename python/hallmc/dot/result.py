"""`Dot`, and the tables that it holds."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl

from hallmc.dot.kohn_sham import KohnSham, State
from hallmc.dot.moves import nearby

_PROFILE_POINTS = 1001


@dataclass(frozen=True, eq=False)
class Dot:
    """A solved dot, in effective atomic units.

    Attributes:
        energy: the total energy, without the Zeeman term.
        angular_momentum: Σm, positive for the droplet in a positive field.
        second_moment: ⟨Σr²⟩.
        converged: whether the Kohn-Sham equations are met on a grid that holds the dot.
        levels: `m`, `radial` (the number of nodes), `energy` and `occupation`, by ascending energy.
        profile: `radius` (evenly spaced), `density`, `current` (paramagnetic), `physical_current`, `v_xc`
            and `a_xc`. Currents and `a_xc` are azimuthal components.
    """

    electrons: int
    energy: float
    angular_momentum: int
    second_moment: float
    converged: bool
    levels: pl.DataFrame = field(repr=False)
    profile: pl.DataFrame = field(repr=False)
    _solve: Callable[[int], "Dot"] = field(repr=False)

    @cached_property
    def ionised(self) -> "Dot | None":
        """The ground state with one electron fewer, solved on first use. None if that leaves none."""
        return self._solve(self.electrons - 1) if self.electrons > 1 else None

    @property
    def chemical_potential(self) -> float:
        """E(N) − E(N − 1), the position of a Coulomb-blockade peak."""
        return self.energy - (self.ionised.energy if self.ionised else 0)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Dot):
            return NotImplemented
        same_tables = self.levels.equals(other.levels) and self.profile.equals(other.profile)
        return same_tables and self._numbers() == other._numbers()

    def __hash__(self) -> int:
        return hash(self._numbers())

    def _numbers(self) -> tuple[float, ...]:
        return self.electrons, self.energy, self.angular_momentum, self.second_moment, self.converged


def levels(problem: KohnSham, state: State) -> pl.DataFrame:
    """The occupied levels, and the first empty one of each nearby m."""
    filled = Counter(state.configuration)
    rows = []
    for m in nearby(state.configuration):
        energies, _, radial = problem.levels(m, state)
        rows += [(m, int(radial[i]), float(energies[i]), int(i < filled[m])) for i in range(filled[m] + 1)]
    frame = pl.DataFrame(rows, schema=["m", "radial", "energy", "occupation"], orient="row")
    return frame.sort("energy", "m")


def profile(problem: KohnSham, state: State) -> pl.DataFrame:
    grid = problem.grid
    radius = np.linspace(grid.inner if grid.inner > grid.extent / 2 else 0, grid.extent, _PROFILE_POINTS)
    squares = problem.values(state, radius) ** 2
    density = squares.sum(axis=0)
    current = np.array(state.configuration) @ squares / np.where(radius > 0, radius, np.inf)
    v_xc, a_xc = problem.interaction.potentials(state.field, radius)
    return pl.DataFrame(
        {
            "radius": radius,
            "density": density,
            "current": current,
            "physical_current": current + density * (a_xc - problem.omega_c * radius / 2),
            "v_xc": v_xc,
            "a_xc": a_xc,
        }
    )
