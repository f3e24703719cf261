"""A sheet of electrons whose repulsion is screened."""

import functools
import math
from dataclasses import dataclass, field

import numpy as np

from hallmc.physics.interactions.interaction import Potential
from hallmc.physics.interactions.mixture import Mixture, mix
from hallmc.physics.interactions.recipe import LengthUnit, Recipe, Setting
from hallmc.values import Floats


@dataclass(frozen=True)
class Gates(Recipe):
    """A sheet midway between two metal gates: V(d) = Σ (−1)^k / √(d² + (2kD)²), over every whole k.

    Parameters
    ----------
    distance : float
        D, from the sheet to either gate, in `unit`.
    unit : {"nm", "a", "l"}
        Nanometres, which need a real sample, the spacing a, or the magnetic length.

    Examples
    --------
    >>> from hallmc.interactions import Gates
    >>> Gates(4, unit="l")
    Gates(distance=4.0, unit='l')
    """

    distance: float
    unit: LengthUnit = field(default="nm", kw_only=True)

    def __post_init__(self) -> None:
        self._check_length("distance", above=True)

    def _potential(self, setting: Setting) -> Potential:
        return functools.partial(_between_gates, max(2 * self.distance * setting.scale, 1e-100))


def _between_gates(gap: float, d: Floats) -> Floats:
    """The images' sum converges slowly, so each side of d = gap/4 has its own series, good to 1e-15."""
    from scipy.special import binom, k0, zeta  # slow to import

    x = d / gap
    near, values = x < 0.25, np.empty_like(x)
    # In powers of x², with the alternating zeta function at odd arguments.
    order = np.arange(1, 14)
    series = np.append(math.log(2), binom(-0.5, order) * (1 - 0.25**order) * zeta(2.0 * order + 1))
    values[near] = 1 / x[near] - 2 * np.polynomial.polynomial.polyval(x[near] ** 2, series)
    # By Poisson's summation, in the standing waves between the gates.
    values[~near] = 4 * sum(k0(mode * math.pi * x[~near]) for mode in range(1, 46, 2))
    return values / gap


@dataclass(frozen=True)
class Keldysh(Recipe):
    """A sheet that screens by its own polarisability: V(d) = π [H₀(d/r₀) − Y₀(d/r₀)] / 2r₀.

    The dielectric constant in the unit of energy is that of the surroundings.

    Parameters
    ----------
    length : float
        The screening length r₀, in `unit`. With 0 the interaction is Coulomb's.
    unit : {"nm", "a", "l"}
        Nanometres, which need a real sample, the spacing a, or the magnetic length.

    Examples
    --------
    >>> from hallmc.interactions import Keldysh
    >>> Keldysh(0.5, unit="a")
    Keldysh(length=0.5, unit='a')
    """

    length: float = field()  # with no default, unlike the base's
    unit: LengthUnit = field(default="nm", kw_only=True)

    def __post_init__(self) -> None:
        self._check_length("length")

    def _potential(self, setting: Setting) -> Potential:
        return _exponential().stretched(self.length * setting.scale)


@functools.cache
def _exponential() -> Mixture:
    """The closed form loses its digits at large d, where H₀ and Y₀ nearly cancel."""
    return mix(lambda length: np.exp(-length), 40)
