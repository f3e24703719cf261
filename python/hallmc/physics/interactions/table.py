"""V(d) as the kernels read it: cubics in x = d²/N, on equal pieces of each octave of x.

An error δV moves the energy per electron by ∫ (g − 1) δV d dd, with the pair correlation g of order one.
So a table is accepted once ∫ |δV| d dd over the sphere is below `ACCURACY` times V's `scale`.
"""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hallmc.errors import InputValueError
from hallmc.physics.interactions.interaction import Potential
from hallmc.values import Floats

OCTAVES = 56
PIECES = [2**n for n in range(4, 13)]
ACCURACY = 1e-7

# A step may be too small or too near contact to show in the integral, so δV/V is bounded as well. Within
# CORE, where many formulas lose their digits by cancellation, only the integral counts.
LOCAL_ACCURACY = 1e-3
CORE = 1e-4

PROBES = 2**16  # evenly spaced in √d, to find what is narrower than a piece
WEAKEST_POWER = 0.1  # a weaker one cannot be told from a power of ln d

# Gauss and Lobatto's nodes. With the ends, the table is continuous and exact at the poles, and with the
# other two its leading error has no integral.
_NODES = 0.5 + np.array([-1, -(0.2**0.5), 0.2**0.5, 1]) / 2
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True)).T
_CHECKS = np.array([0.1, 0.41, 0.59, 0.9])
_GAUSS = 0.5 + np.array([-1, 1]) / math.sqrt(12)  # exact for a cubic
_STARTS = 2.0 ** np.arange(-OCTAVES, 0)


def _distances(electrons: float, pieces: int, positions: Floats) -> Floats:
    """At these positions t within every piece, in the shape (octaves, pieces, positions)."""
    return np.sqrt(
        electrons * _STARTS[:, None, None] * (1 + (np.arange(pieces)[:, None] + positions) / pieces)
    )


@dataclass(frozen=True, eq=False)
class Table:
    electrons: float
    coefficients: Floats  # of 1, t, t² and t³, in the shape (octaves, pieces, 4)

    def __call__(self, d: Floats) -> Floats:
        """What the kernels compute, but for the power law that continues it below the first octave."""
        x = np.asarray(d, float) ** 2 / self.electrons
        mantissa, exponent = np.frexp(np.clip(x, _STARTS[0], np.nextafter(1, 0)))
        t, piece = np.modf((2 * mantissa - 1) * self.pieces)
        c = self.coefficients[exponent + OCTAVES - 1, piece.astype(int)]
        values = c[..., 0] + t * (c[..., 1] + t * (c[..., 2] + t * c[..., 3]))
        return np.asarray(values * np.minimum(x / _STARTS[0], 1) ** (-self.power / 2))

    @property
    def pieces(self) -> int:
        return int(self.coefficients.shape[1])

    @cached_property
    def _divergence(self) -> Floats | None:
        """What V gains with each halving of the least distances, unless that dies away or is noise."""
        values = self.coefficients[:18:2, 0, 0]
        gains = values[:-1] - values[1:]
        if (np.abs(gains) > 1e-6 * np.abs(values[1:])).all() and (gains[:-1] / gains[1:] > 0.99).all():
            return gains
        return None

    @cached_property
    def power(self) -> float:
        """The s of |V| ~ d^(−s) at contact. Differences of V tell it from a logarithm."""
        gains = self._divergence
        power = 0.0 if gains is None else round(math.log2(gains[0] / gains[1]), 12)
        return power if power > WEAKEST_POWER - 1e-6 else 0.0

    @cached_property
    def background(self) -> float:
        """∫ V d dd, for a power below 2."""
        means = (self.coefficients @ (1 / np.arange(1, 5))).mean(axis=1)
        core = self.coefficients[0, 0, 0] * _STARTS[0] / (1 - self.power / 2)
        return float(self.electrons / 2 * (means @ _STARTS + core))

    def damping(self, d: Floats) -> Floats:
        """A state that tolerates more than Coulomb's singularity has that many fewer close pairs."""
        return np.asarray(np.minimum(d, 1) ** max(self.power - 1, 0))

    def _shares(self, pieces: int) -> tuple[Floats, Floats]:
        """Distances, and their terms in the damped ∫ V d dd."""
        d = _distances(self.electrons, pieces, _GAUSS)
        return d, self(d) * self.damping(d) * _STARTS[:, None, None] * self.electrons / (4 * pieces)

    @cached_property
    def scale(self) -> float:
        """∫ |V| d dd out to a, which is 1 for Coulomb, or the mean of |V| on the sphere if that is more."""
        d, shares = self._shares(self.pieces)
        return float(max(np.abs(shares[d < 1]).sum(), np.abs(shares).sum() * 2 / self.electrons))

    @cached_property
    def digest(self) -> str:
        """Of V's share of the energy in each of many shells, rounded to a hundredth of the accuracy.

        Noise flips a rounding with a chance of its own integral over that step, however many shells there
        are. The odd offsets keep round numbers away from the ties.
        """
        shells = 256
        shares = self._shares(max(self.pieces, shells))[1].reshape(OCTAVES * shells, -1).sum(axis=1)
        magnitude = math.floor(math.log2(self.scale or 1) + 0.3)
        values = np.append(shares, self.coefficients[-1, -1].sum()) / 2.0**magnitude
        rounded = np.floor(values / (ACCURACY / 100) + 1 / math.e)
        content = np.append(rounded, [magnitude, round(self.power * 1000)]).astype("<i8")
        return hashlib.sha256(content.tobytes()).hexdigest()[:32]


def tabulate(potential: Potential, electrons: float) -> Table:
    """With the fewest pieces that meet the accuracy. Only octaves that need it are read again."""
    roots = (np.arange(PROBES) + 1 / math.e) / PROBES
    probes, spacing = math.sqrt(electrons) * roots**2, 2 * math.sqrt(electrons) * roots / PROBES
    probes = np.maximum(probes, math.sqrt(2 * _STARTS[0] * electrons))
    probed, homes = potential(probes), np.frexp(probes**2 / electrons)[1] + OCTAVES - 1
    errors, unsettled = np.zeros(OCTAVES), np.ones(OCTAVES, bool)
    table = Table(electrons, np.zeros((OCTAVES, 1, 4)))

    for pieces in PIECES:
        nodes = _distances(electrons, pieces, _NODES)
        values = table(nodes)
        values[unsettled] = potential(nodes[unsettled])
        coefficients = (values - values[..., :1]) @ _FIT
        coefficients[..., 0] = values[..., 0]
        table = Table(electrons, np.ascontiguousarray(coefficients))

        # Two estimates of each octave's ∫ |δV| d dd: from points between the nodes, and from the probes.
        checks = _distances(electrons, pieces, _CHECKS)[unsettled]
        d = np.append(checks, probes)
        octave = np.append(np.flatnonzero(unsettled).repeat(checks[0].size), homes)
        exact = np.append(potential(checks), probed)
        miss = np.abs(table(d) - exact)
        area = np.append(electrons * _STARTS[octave[:-PROBES]] / (2 * checks[0].size), probes * spacing)
        costs = miss * table.damping(d) * area
        errors[unsettled] = costs[:-PROBES].reshape(len(checks), -1).sum(axis=1)
        errors = np.maximum(errors, np.bincount(homes, costs[-PROBES:], OCTAVES) * unsettled)

        size = np.maximum(np.abs(values).max(axis=(1, 2)), table.scale)[octave]
        jumps = (miss > LOCAL_ACCURACY * size) & (d > CORE)
        allowed = ACCURACY * table.scale / 2  # the other half covers the estimates' own error
        if errors.sum() <= allowed and not jumps.any():
            return table
        unsettled = errors > allowed / (10 * OCTAVES)
        unsettled[octave[jumps]] = True

    worst = np.argmax(miss * jumps if jumps.any() else costs)
    raise InputValueError(
        f"the interaction cannot be tabulated near d = {d[worst]:.4g} a, where it is {exact[worst]:.6g} and "
        f"the finest table is off by {miss[worst]:.2g}: V(d) must be continuous and in double precision, "
        "with no step, pole, narrow spike or noise; round off any edge over 0.01 a or more"
    )
