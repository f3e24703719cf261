"""The radial grid on which the electrons interact."""

import math
from functools import lru_cache

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.special import j0, roots_legendre

from hallmc.functional.model import Array

_legendre = lru_cache(maxsize=32)(roots_legendre)


def gauss(inner: float, extent: float, points: int) -> tuple[Array, Array]:
    """Gauss-Legendre radii on a disc or ring, and the area that each stands for."""
    nodes, weights = _legendre(points)
    radius = inner + (extent - inner) * (nodes + 1) / 2
    return radius, np.pi * (extent - inner) * weights * radius


class Grid:
    """Gauss-Legendre points on a disc or ring. A radial function is the polynomial through its values."""

    def __init__(self, extent: float, points: int, inner: float = 0.0) -> None:
        self.inner, self.extent = inner, extent
        self.radius, self.area = gauss(inner, extent, points)
        nodes, weights = _legendre(points)
        barycentric = (-1.0) ** np.arange(points) * np.sqrt(weights * (1 - nodes**2))
        self.interpolator = BarycentricInterpolator(self.radius, np.eye(points), wi=barycentric)
        self.derivative: Array = barycentric / barycentric[:, None]
        self.derivative /= self.radius[:, None] - self.radius + np.eye(points)
        self.derivative -= np.diag(self.derivative.sum(axis=1))
        # f · stiffness · g = ∫ ∇f · ∇g
        self.stiffness: Array = self.derivative.T @ (self.area[:, None] * self.derivative)

    def coulomb(self, thickness: float) -> Array:
        """1/√(r² + t²) between uniform rings, as ∫ J₀(kr) J₀(kr′) exp(−kt) dk up to the grid's finest k."""
        points = 2 * len(self.radius)
        nodes, weights = _legendre(points)
        width = self.extent - self.inner
        highest = points / max(width, points * thickness / 40)  # or until exp(−kt) is spent
        panels = math.ceil(highest * self.extent / points - 1e-9) or 1  # a far ring's J₀ turns more often
        step, kernel = highest / panels, np.zeros_like(self.stiffness)
        for panel in range(panels):
            wave = step * (panel + (nodes + 1) / 2)
            bessel = j0(np.outer(self.radius, wave))
            kernel += (bessel * (step / 2 * weights * np.exp(-wave * thickness))) @ bessel.T
        return kernel
