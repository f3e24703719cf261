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

_ITERATIONS = 1000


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

    def levels(self, m: int, field: Field) -> tuple[Array, Array]:
        """The Kohn-Sham eigenvalues of one m in a field, and a row of coefficients for each."""
        energies, basis = self.bare(m)
        coupling = basis.reshape(len(basis), -1) @ self._action(field, np.array([m]), basis).T
        values, vectors = np.linalg.eigh(np.diag(energies) + coupling)
        return values, vectors.T

    def relax(self, configuration: Configuration, start: Array | None, tolerance: float) -> State:
        """Minimise over the orbitals by L-BFGS. Unlike mixing potentials, this cannot oscillate."""
        m = np.array(configuration, dtype=float)
        energies, basis = (np.array(each) for each in zip(*map(self.bare, configuration), strict=True))
        basis = basis.reshape(*energies.shape, -1)
        same = m[:, None] == m
        radial = np.tril(same, -1).sum(axis=1)
        if start is None:
            start = np.eye(energies.shape[1])[radial]

        # In these variables the energy's curvature is near one along every direction.
        unit = float(np.mean(energies[:, 1] - energies[:, 0]))
        own = energies[np.arange(len(m)), radial, None]
        scale = 1 / np.sqrt(np.maximum(np.abs(energies - own) / unit, 1))

        def evaluate(variables: Array) -> tuple[State, Array]:
            raw = variables.reshape(scale.shape) * scale
            orthonormalise = np.linalg.inv(np.linalg.cholesky(raw @ raw.T * same))
            coefficients = orthonormalise @ raw
            orbitals = (coefficients[:, None] @ basis).reshape(len(m), 2, -1)
            field = self.interaction(m, orbitals)
            energy = float(np.sum(energies * coefficients**2)) + field.energy

            action = energies * coefficients + (basis @ self._action(field, m, orbitals)[..., None])[..., 0]
            action -= (action @ coefficients.T * same) @ coefficients
            gradient = (2 * orthonormalise.T @ action * scale / unit).ravel()
            return State(
                configuration, coefficients, orbitals, field, energy, np.abs(gradient).max()
            ), gradient

        def objective(variables: Array) -> tuple[float, Array]:
            state, gradient = evaluate(variables)
            return state.energy / unit, gradient

        found = minimize(
            objective,
            (start / scale).ravel(),
            jac=True,
            method="L-BFGS-B",
            options={"gtol": tolerance, "ftol": 0, "maxiter": _ITERATIONS},
        )
        return evaluate(found.x)[0]

    def _action(self, field: Field, m: Array, orbitals: Array) -> Array:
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
