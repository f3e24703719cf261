"""`solve_dot` and its result."""

import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import polars as pl
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from hallmc.dot.grid import Potential, fitting_grid
from hallmc.dot.interaction import Interaction
from hallmc.dot.kohn_sham import KohnSham, State
from hallmc.dot.moves import nearby
from hallmc.dot.search import lowest_state
from hallmc.functional import Functional
from hallmc.functional.arguments import real_array
from hallmc.functional.model import Array
from hallmc.system.arguments import integer, number

_TOLERANCE = 1e-5  # on `State.residual`
_ITERATIONS = 2000
_LEAK = 1e-6  # the density at the end of the grid, as a share of its peak
_PROFILE_POINTS = 1001
_MAX_ELECTRONS = 200
_MAX_MOMENTUM = 500  # per electron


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


def solve_dot(
    electrons: int,
    omega0: float,
    omega_c: float,
    *,
    functional: Functional | None = None,
    angular_momentum: int | None = None,
    potential: Callable[[Array], ArrayLike] | None = None,
    interaction: float = 1.0,
) -> Dot:
    """Solve the spin-polarised Kohn-Sham equations of a circular dot, in effective atomic units.

    Args:
        electrons: their number.
        omega0: the frequency of the confining parabola ω₀²r²/2. It may be 0 if `potential` confines.
        omega_c: the cyclotron frequency.
        functional: `Functional()` by default. Its thickness also softens the Hartree potential.
        angular_momentum: find the lowest state with this Σm, rather than the ground state.
        potential: a smooth function of an array of radii, added to the parabola.
        interaction: scales the Hartree and exchange-correlation terms.

    A run that does not converge issues a `RuntimeWarning`, and its result says so.
    """
    electrons = integer("electrons", electrons, 1, _MAX_ELECTRONS)
    omega0, omega_c = number("omega0", omega0, high=1e6), number("omega_c", omega_c, -1e6, 1e6)
    interaction = number("interaction", interaction, high=1e3)
    reach = _MAX_MOMENTUM * electrons
    total = None if angular_momentum is None else integer("angular_momentum", angular_momentum, -reach, reach)
    functional = _functional(functional)
    well = _well(omega0, potential)

    top_m = max(electrons, 2 * abs(total or 0) / electrons)
    grid = fitting_grid(well, omega_c, electrons, interaction, top_m)
    values = well(grid.radius)
    if not np.isfinite(values).all():
        bad = np.argmin(np.isfinite(values))
        raise ValueError(
            f"potential must be finite in the dot, not {values[bad]} at radius {grid.radius[bad]:g}"
        )
    problem = KohnSham(grid, values, omega_c, Interaction(grid, functional, interaction, electrons))

    centre = round(omega_c * grid.radius[np.argmin(values)] ** 2 / 2)
    state = lowest_state(problem, electrons, centre, total)
    configuration, start = state.configuration, state.coefficients
    if omega_c == 0 and total is None and sum(configuration) < 0:  # of two mirror images, report the positive
        configuration, start = tuple(-m for m in reversed(configuration)), start[::-1]
    state = problem.relax(configuration, start, tolerance=_TOLERANCE / 100, iterations=_ITERATIONS)

    failure = _failure(state)
    if failure:
        message = f"the dot of {electrons} electrons at omega_c = {omega_c:g} did not converge: {failure}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return Dot(
        electrons=electrons,
        energy=state.energy,
        angular_momentum=sum(state.configuration),
        second_moment=float(grid.area @ (state.field.density * grid.radius**2)),
        converged=not failure,
        levels=_levels(problem, state),
        profile=_profile(problem, state),
        _solve=partial(
            solve_dot,
            omega0=omega0,
            omega_c=omega_c,
            functional=functional,
            potential=potential,
            interaction=interaction,
        ),
    )


def _functional(functional: object) -> Functional:
    if functional is None:
        return Functional()
    if not isinstance(functional, Functional):
        raise TypeError(f"functional must be a Functional or None, not {functional!r}")
    if functional.model == "paper":
        raise ValueError(
            "functional must have the model 'hallmc' or 'rasolt-perrot', not 'paper': "
            "that one stops at filling 1/7, and a dot's edge goes down to 0"
        )
    return functional


def _well(omega0: float, potential: Callable[[Array], ArrayLike] | None) -> Potential:
    """The whole confinement."""
    if potential is None and omega0 == 0:
        raise ValueError("omega0 must be positive unless a potential confines the dot, not 0")
    if potential is not None and not callable(potential):
        raise TypeError(f"potential must be a function of the radius or None, not {potential!r}")

    def well(radius: Array) -> Array:
        added = real_array("potential(r)", 0.0 if potential is None else potential(radius.copy()))
        if added.shape not in ((), radius.shape):
            raise ValueError(f"potential(r) must have the shape of r, {radius.shape}, not {added.shape}")
        return (omega0 * radius) ** 2 / 2 + added

    return well


def _failure(state: State) -> str:
    """Why a state is no solution, or nothing if it is one."""
    density = state.field.density
    if not state.residual <= _TOLERANCE:
        return f"its residual is {state.residual:.1e}, above {_TOLERANCE:.0e}"
    if density[-1] > _LEAK * density.max():
        return "its density reaches the end of the grid"
    return ""


def _levels(problem: KohnSham, state: State) -> pl.DataFrame:
    """The occupied levels, and the first empty one of each nearby m."""
    filled = Counter(state.configuration)
    rows = [
        (m, radial, energy, int(radial < filled[m]))
        for m in nearby(state.configuration)
        for radial, energy in enumerate(problem.levels(m, state.field)[0][: filled[m] + 1])
    ]
    return pl.DataFrame(rows, schema=["m", "radial", "energy", "occupation"], orient="row").sort(
        "energy", "m"
    )


def _profile(problem: KohnSham, state: State) -> pl.DataFrame:
    grid = problem.grid
    radius = np.linspace(0, grid.extent, _PROFILE_POINTS)
    squares = (grid.interpolator(radius) @ state.orbitals[:, 0].T) ** 2
    density = squares.sum(axis=1)
    current = np.append(0, squares[1:] @ state.configuration / radius[1:])
    v_xc, a_xc = CubicSpline(grid.radius, [state.field.v_average, state.field.a_xc], axis=1)(radius)
    v_xc += CubicSpline(problem.interaction.fine_radius, state.field.v_local)(radius)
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
