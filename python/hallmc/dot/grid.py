"""The radial grid, and how large and fine it must be for a given dot."""

import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import BarycentricInterpolator
from scipy.special import j0, roots_legendre

from hallmc.functional.model import Array

Potential = Callable[[Array], Array]

_DECAY = 16.0  # the outermost orbital falls by exp(−_DECAY) before the grid ends
_POINTS = (64, 192)


def gauss(extent: float, points: int) -> tuple[Array, Array]:
    """Gauss-Legendre radii on a disc, and the area that each stands for."""
    nodes, weights = roots_legendre(points)
    radius = extent * (nodes + 1) / 2
    return radius, np.pi * extent * weights * radius


class Grid:
    """Gauss-Legendre points on a disc. A radial function is the polynomial through its values there."""

    def __init__(self, extent: float, points: int) -> None:
        self.extent = extent
        self.radius, self.area = gauss(extent, points)
        barycentric = (-1.0) ** np.arange(points) * np.sqrt(self.area * (extent - self.radius))
        self.interpolator = BarycentricInterpolator(self.radius, np.eye(points), wi=barycentric)
        self.derivative: Array = np.asarray(self.interpolator.derivative(self.radius), dtype=float)
        # f · stiffness · g = ∫ ∇f · ∇g
        self.stiffness: Array = self.derivative.T @ (self.area[:, None] * self.derivative)

    def coulomb(self, thickness: float) -> Array:
        """1/√(r² + t²) between uniform rings, as ∫ J₀(kr) J₀(kr′) exp(−kt) dk up to the grid's finest k."""
        points = 2 * len(self.radius)
        nodes, weights = roots_legendre(points)
        highest = points / max(self.extent, points * thickness / 40)  # or until exp(−kt) is spent
        wave = highest * (nodes + 1) / 2
        bessel = j0(np.outer(self.radius, wave))
        return np.asarray((bessel * (highest / 2 * weights * np.exp(-wave * thickness))) @ bessel.T)


def fitting_grid(
    potential: Potential, omega_c: float, electrons: int, interaction: float, top_m: float
) -> Grid:
    """A grid that holds the electrons, and an orbital of angular momentum `top_m`, with their tails."""
    r = np.geomspace(1e-4, 1e5, 4000)
    with np.errstate(over="ignore", invalid="ignore"):  # far outside the dot anything may happen
        well = np.nan_to_num(potential(r), nan=1e100).clip(-1e100, 1e100)

    # A flat disc holds (μ − V) r dr states, and the charge pushes its edge out until V − μ is about N/r.
    order = np.argsort(well)
    rings = (r * np.gradient(r))[order]
    states = np.cumsum(np.cumsum(rings)[:-1] * np.diff(well[order]))
    fermi = well[order][min(int(np.searchsorted(states, electrons)) + 1, len(r) - 1)]
    edge = np.flatnonzero(well <= fermi + 1.2 * interaction * electrons / r)[-1]
    orbit = np.argmin(well + (top_m / r - abs(omega_c) * r / 2) ** 2 / 2)
    start = max(int(edge), int(orbit))

    r, well = r[start:], well[start:]
    barrier = well - well[0] + (omega_c * (r - r[0] ** 2 / r)) ** 2 / 8
    rate = np.sqrt(2 * np.maximum(barrier, 0))
    end = int(np.searchsorted(cumulative_trapezoid(rate, r, initial=0), _DECAY))
    if end == len(r):
        raise ValueError(
            "omega0 and potential must confine the electrons within 1e5 Bohr radii, but they do not"
        )

    # Coarse steps let neighbouring dots share a grid, so that its error cancels between them.
    extent = 2 ** (math.ceil(8 * math.log2(r[end])) / 8)
    points = 0.7 * extent * (rate[end] + 2 * math.sqrt(electrons) / r[0])
    return Grid(extent, int(np.clip(16 * math.ceil(points / 16), *_POINTS)))
