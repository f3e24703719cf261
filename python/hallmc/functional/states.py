"""The Monte Carlo tables, continued to every r_s and softening λ."""

import numpy as np
import polars as pl
from scipy.interpolate import CubicSpline

from hallmc.functional.fits import fillings_of, jump_per_gap, parameters
from hallmc.functional.limits import EXCHANGE, crystal, span, zero_field
from hallmc.functional.model import Array
from hallmc.physics.rational import with_slope

FITTED_RS = 50.0
# Mixing energies are compared at r_s plus this, since at r_s = 0 their ratio is 0/0.
_RATIO_OFFSET = 5.0


class States:
    """Energies and cusps of the tabulated states. Results have a last axis that runs over `fillings`."""

    def __init__(self, energy: pl.DataFrame, gap: pl.DataFrame) -> None:
        self.fillings = fillings_of(energy)
        self._softenings = np.unique(energy["softening"].to_numpy()).astype(float)
        self._energies, self._gaps = (
            np.stack([parameters(table, self.fillings, each) for each in self._softenings], axis=1)
            for table in (energy, gap)
        )
        # Every energy has the slope 1 at λ = 0, so differences between them start flat, as gaps do.
        knots = np.append(self._softenings / (1 + self._softenings), 1)
        flat = np.zeros(len(knots))
        self._cardinal = CubicSpline(knots, np.eye(len(knots)), bc_type=((1, flat), "not-a-knot"))

    def energy(self, softening: Array) -> Array:
        """ε at r_s = 0."""
        above = self._energies[0] - crystal(self._softenings)[:, None]
        return np.asarray(crystal(softening)[..., None] + self._energy_weights(softening) @ above)

    def jump(self, softening: Array) -> Array:
        """The jump in ∂ε/∂ν at r_s = 0. At large λ a gap is two self-energies, q²/λ in all."""
        charges = np.array([1 / filling.denominator for filling in self.fillings])
        scaled = np.vstack(
            [np.maximum(self._gaps[0], 0) * np.hypot(1, self._softenings)[:, None], charges**2]
        )
        gap = self._cardinal(softening / (1 + softening)) @ scaled / np.hypot(1, softening)[..., None]
        return np.asarray(np.maximum(gap, 0) * jump_per_gap(self.fillings))

    def mixing(self, rs: Array, softening: Array) -> Array:
        """ε(r_s) − ε(0) along ascending r_s, with one more column for the zero-field gas."""
        floor = crystal(self._softenings)[:, None]
        states = _falling(self._energies, rs, floor) - self._energies[0]

        # Softening reduces the gas's correlation energy as it does the highest filling's mixing energy.
        top = self._energies[..., -1:]
        drop = np.minimum(_falling(top, rs + _RATIO_OFFSET, floor) - top[0], -1e-12)
        gas = (zero_field(rs)[0] - EXCHANGE)[:, None, None] * np.minimum(drop / drop[:, :1], 1)

        tabulated = np.concatenate([states, gas], axis=-1)
        return np.asarray(np.minimum(np.einsum("rl,rlk->rk", self._energy_weights(softening), tabulated), 0))

    def gap_loss(self, rs: Array, softening: Array) -> Array:
        """The share of each gap that mixing has closed, from 0 to 1, along ascending r_s."""
        unmixed = np.maximum(self._gaps[0], 0)
        closed = (unmixed - _falling(self._gaps, rs, np.zeros(1))) / np.maximum(unmixed, 1e-12)
        weights = self._cardinal(softening / (1 + softening))[:, :-1]
        return np.asarray(np.clip(np.einsum("rl,rlk->rk", weights, closed), 0, 1))

    def _energy_weights(self, softening: Array) -> Array:
        """Interpolate an energy difference in λ, as a share of `span` that vanishes at λ = ∞."""
        weights = self._cardinal(softening / (1 + softening))[..., :-1]
        return np.asarray(weights * span(softening)[..., None] / span(self._softenings))


def _falling(fits: Array, rs: Array, floor: Array) -> Array:
    """Fits along ascending r_s, kept from rising and from passing `floor`, with r_s as the first axis.

    Past the fitted range they go on linearly in 1/r_s, so they level off.
    """
    rs = rs[:, None, None]
    value, slope = with_slope(fits, np.minimum(rs, FITTED_RS))
    value += slope * (1 - FITTED_RS / np.maximum(rs, FITTED_RS))
    falling = np.minimum.accumulate(np.minimum(value, fits[0]), axis=0)
    return np.asarray(np.maximum(falling, floor))
