"""The Kohn-Sham equations at fixed occupations, solved by minimising the energy."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import minimize

from hallmc.dot.bare import BareLevels
from hallmc.dot.grid import Grid
from hallmc.dot.interaction import Field, Interaction
from hallmc.dot.mesh import ORDER, Mesh
from hallmc.errors import InputValueError
from hallmc.functional import Functional
from hallmc.functional.model import Array

# The angular momenta of the occupied orbitals, ascending. An m may repeat.
Configuration = tuple[int, ...]

# The least spacing of levels, as a share of the potential. At 4e-13 rounding leaves a residual of 7e-4.
_RESOLUTION = 1e-11


@dataclass(frozen=True)
class Physics:
    """What defines a dot, apart from its confinement."""

    electrons: int
    omega_c: float
    functional: Functional
    interaction: float
    angular_momentum: int | None


@dataclass(frozen=True)
class State:
    """Relaxed orbitals. `residual` is the largest component of the preconditioned, dimensionless gradient."""

    configuration: Configuration
    coefficients: Array
    field: Field
    energy: float
    residual: float


class KohnSham:
    """One dot's Hamiltonian. Orbitals are expanded in the levels that it has without interactions."""

    def __init__(self, mesh: Mesh, physics: Physics, refinement: int = 0) -> None:
        region = mesh.region
        points = round(region.points * 1.5**refinement)
        self.mesh, self.physics = mesh, physics
        self.grid = Grid(region.extent, points, region.inner)
        self.interaction = Interaction(
            self.grid, physics.functional, physics.interaction, physics.electrons, refinement
        )
        # Half as many levels as points: the rest are too fine for the grid to multiply.
        self.bare_levels = BareLevels(mesh, physics.omega_c, ORDER + 4 * refinement, points // 2)
        to_grid = self.bare_levels.at(self.grid.radius)
        self._on_grid = cache(lambda m: np.stack(list(self.bare_levels(m)[1] @ to_grid), axis=1))

    def bare(self, m: int) -> tuple[Array, Array]:
        """Energies without interactions, and their orbitals' values and slopes: (levels, 2, points)."""
        return self.bare_levels(m)[0], self._on_grid(abs(m))

    def levels(self, m: int, state: State, size: int | None = None) -> tuple[Array, Array, Array]:
        """The Kohn-Sham eigenvalues of one m, their coefficients in `size` bare levels, and their nodes.

        The occupied come first. They need not be the lowest, if an empty one lies in another well.
        """
        energies, basis = (each[:size] for each in self.bare(m))
        coupling = basis.reshape(len(basis), -1) @ self.action(state.field, np.array([m]), basis).T
        values, vectors = np.linalg.eigh(np.diag(energies) + coupling)
        occupied = state.coefficients[np.array(state.configuration) == m, :size]
        by_overlap = np.argsort(-np.sum((occupied @ vectors) ** 2, axis=0))
        order = np.concatenate([np.sort(each) for each in np.split(by_overlap, [len(occupied)])])
        return values[order], vectors.T[order], order

    def amplitudes(self, configuration: Configuration, coefficients: Array) -> Array:
        """The orbitals on the mesh."""
        pairs = zip(configuration, coefficients, strict=True)
        return np.array([row @ self.bare_levels(m)[1][: len(row)] for m, row in pairs])

    def values(self, state: State, radius: Array) -> Array:
        """Each orbital at these radii."""
        orbitals = self.amplitudes(state.configuration, state.coefficients)
        return np.asarray(orbitals @ self.bare_levels.at(radius)[0])

    def adopt(self, coarser: "KohnSham", state: State) -> Array:
        """The coefficients here of a state from a coarser problem on the same mesh."""
        radius, area = self.mesh.radius.ravel(), self.mesh.area.ravel()
        overlaps = coarser.values(state, radius) * area @ self.bare_levels.at(radius)[0].T
        pairs = zip(state.configuration, overlaps, strict=True)
        return np.array([self.bare_levels(m)[1] @ row for m, row in pairs])

    def relax(
        self,
        configuration: Configuration,
        start: Array | None = None,
        *,
        tolerance: float = 1e-3,
        iterations: int = 60,
    ) -> State:
        """Minimise over the orbitals by L-BFGS. Unlike mixing potentials, this cannot oscillate.

        The defaults are enough to compare energies, whose error goes as the square of the residual.
        """
        energy = _Objective(self, configuration)
        found = minimize(
            energy,
            energy.variables(start),
            jac=True,
            method="L-BFGS-B",
            options={"gtol": tolerance, "ftol": 0, "maxiter": iterations},
        )
        return energy.state(found.x)[0]

    def estimate(self, configuration: Configuration, start: Array) -> float:
        """The energy that `relax` would reach, from one evaluation and a Newton step."""
        energy = _Objective(self, configuration)
        value, gradient = energy(energy.variables(start))
        return energy.unit * (value - float(gradient @ gradient) / 4)

    def action(self, field: Field, m: Array, orbitals: Array) -> Array:
        """Half the interaction energy's derivative by each orbital's values and slopes, side by side."""
        local, sloped = self.grid.area * (field.scalar[:, None] + m[:, None] * field.vector[:, None])
        values, slopes = orbitals[:, 0], orbitals[:, 1]
        return np.hstack([local * values + sloped * slopes, sloped * values])


class _Objective:
    """A configuration's energy over `unit`, in variables that make its curvature about 2 in any direction."""

    def __init__(self, problem: KohnSham, configuration: Configuration) -> None:
        self._problem = problem
        self._configuration = configuration
        self._m = np.array(configuration, dtype=float)
        self._same = self._m[:, None] == self._m
        self._radial = np.tril(self._same, -1).sum(axis=1)
        energies, basis = (np.array(each) for each in zip(*map(problem.bare, configuration), strict=True))
        self._energies, self._basis = energies, basis.reshape(*energies.shape, -1)
        # Over several levels, since those of two wells can coincide.
        self.unit = float(np.mean(energies[:, 4] - energies[:, 0])) / 4
        if not self.unit > _RESOLUTION * abs(bottom := problem.mesh.potential.min()):
            raise InputValueError(
                f"potential must be small enough that rounding does not hide the dot's levels, but it is "
                f"{bottom:.3g} at its lowest: take out any constant, or make its well less deep"
            )
        own = np.take_along_axis(energies, self._radial[:, None], axis=1)
        self._scale = 1 / np.sqrt(np.maximum(np.abs(energies - own) / self.unit, 1))

    def __call__(self, variables: Array) -> tuple[float, Array]:
        state, gradient = self.state(variables)
        return state.energy / self.unit, gradient

    def variables(self, start: Array | None) -> Array:
        """From each orbital's leading coefficients, or else from the bare levels."""
        size = self._scale.shape[1]
        padded = np.eye(size)[self._radial] if start is None else start @ np.eye(start.shape[1], size)
        return np.asarray(padded / self._scale).ravel()

    def state(self, variables: Array) -> tuple[State, Array]:
        """The state, with orbitals of equal m made orthonormal, and the gradient."""
        raw = variables.reshape(self._scale.shape) * self._scale
        orthonormalise = np.linalg.inv(np.linalg.cholesky(raw @ raw.T * self._same))
        coefficients = orthonormalise @ raw
        orbitals = (coefficients[:, None] @ self._basis).reshape(len(raw), 2, -1)
        field = self._problem.interaction(self._m, orbitals)
        energy = float(np.sum(self._energies * coefficients**2)) + field.energy

        # Hφ, less its part along the occupied orbitals, vanishes where the Kohn-Sham equations hold.
        action = (self._basis @ self._problem.action(field, self._m, orbitals)[..., None])[..., 0]
        action += self._energies * coefficients
        action -= (action @ coefficients.T * self._same) @ coefficients
        gradient = (2 * orthonormalise.T @ action * self._scale / self.unit).ravel()
        return State(self._configuration, coefficients, field, energy, np.abs(gradient).max()), gradient
