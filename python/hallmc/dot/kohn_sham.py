"""The Kohn-Sham equations at fixed occupations, solved by minimising the energy."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import eigh, null_space
from scipy.optimize import minimize

from hallmc.dot.grid import Grid
from hallmc.dot.interaction import Field, Interaction
from hallmc.functional.model import Array

# The angular momenta of the occupied orbitals, ascending. A repeated m fills its lowest radial levels.
Configuration = tuple[int, ...]


@dataclass(frozen=True)
class State:
    """Relaxed orbitals. `residual` is the largest component of the preconditioned, dimensionless gradient."""

    configuration: Configuration
    coefficients: Array
    orbitals: Array
    field: Field
    energy: float
    residual: float


class KohnSham:
    """One dot's Hamiltonian. Orbitals are expanded in the levels that it has without interactions."""

    def __init__(self, grid: Grid, potential: Array, omega_c: float, interaction: Interaction) -> None:
        self.grid = grid
        self.interaction = interaction
        self.omega_c = omega_c
        self._potential = potential + (omega_c * grid.radius) ** 2 / 8
        self._zero_at_centre = null_space(grid.interpolator([0.0]) / np.sqrt(grid.area))
        self._radial = cache(self._solve_radial)

    def bare(self, m: int) -> tuple[Array, Array]:
        """Energies without interactions, and their orbitals' values and slopes: (levels, 2, points)."""
        energies, orbitals = self._radial(abs(m))
        return energies - m * self.omega_c / 2, orbitals

    def levels(self, m: int, field: Field, size: int | None = None) -> tuple[Array, Array]:
        """The Kohn-Sham eigenvalues of one m, and a row of coefficients for each, in `size` bare levels."""
        energies, basis = (each[:size] for each in self.bare(m))
        coupling = basis.reshape(len(basis), -1) @ self.action(field, np.array([m]), basis).T
        values, vectors = np.linalg.eigh(np.diag(energies) + coupling)
        return values, vectors.T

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

    def _solve_radial(self, m: int) -> tuple[Array, Array]:
        """The lower half of the grid's levels: the rest are too fine for it to multiply."""
        root = np.sqrt(self.grid.area)
        kinetic = self.grid.stiffness / np.outer(root, root) / 2
        hamiltonian = kinetic + np.diag(self._potential + (m / self.grid.radius) ** 2 / 2)
        allowed = self._zero_at_centre if m else np.eye(len(root))
        energies, vectors = eigh(allowed.T @ hamiltonian @ allowed)
        kept = len(root) // 2
        values = vectors.T[:kept] @ allowed.T / root
        return energies[:kept], np.stack([values, values @ self.grid.derivative.T], axis=1)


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
        self.unit = float(np.mean(energies[:, 1] - energies[:, 0]))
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
        return State(
            self._configuration, coefficients, orbitals, field, energy, np.abs(gradient).max()
        ), gradient
