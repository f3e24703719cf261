"""The paper's own functional: its Coulomb fits, joined by the spline of its Appendix B."""

import numpy as np
from scipy.interpolate import CubicSpline

from hallmc.data import read
from hallmc.errors import InputValueError
from hallmc.functional.fits import fillings_of, jump_per_gap, parameters
from hallmc.functional.model import Array, Energy
from hallmc.physics.rational import with_slope

# Lets through an end that was typed with six digits, or rounded on its way from a density and a vorticity.
_SLACK = 1e-5


class PaperSpline:
    """A natural cubic spline in ν, whose slope may jump at the inner fillings as the gaps dictate."""

    def __init__(self, *, cusps: bool) -> None:
        energy, gap = read("paper_energy"), read("paper_gap")
        fillings = fillings_of(energy)
        self._nodes = np.array(fillings, dtype=float)
        self._energies = parameters(energy, fillings, 0.0)
        self._cardinal = CubicSpline(self._nodes, np.eye(len(fillings)), bc_type="natural")
        inner = fillings[1:-1] if cusps else []
        self._kinks = np.array(inner, dtype=float)
        self._gaps = parameters(gap, inner, 0.0)
        self._gaps[:3] *= jump_per_gap(inner)

    def __call__(self, filling: Array, rs: Array) -> Energy:
        outside = (filling < self._nodes[0] * (1 - _SLACK)) | (filling > self._nodes[-1] * (1 + _SLACK))
        if outside.any():
            raise InputValueError(
                f"filling (2π density/|vorticity|) must be from 1/7 to 2 for model 'paper', "
                f"not {filling[outside][0]:.6g}; model 'hallmc' covers every filling"
            )
        weight, slope = (np.ascontiguousarray(self._cardinal(filling, order).T) for order in (0, 1))
        energy, by_rs = with_slope(self._energies[..., None], rs)
        value, by_filling, by_log_rs = (
            (weight * energy).sum(0),
            (slope * energy).sum(0),
            (weight * by_rs).sum(0),
        )

        # Appendix B's equations are solved by adding Δ|ν − ν_j|/2, less the natural spline through it.
        for kink, fit in zip(self._kinks, self._gaps.T, strict=True):
            jump, jump_by_rs = with_slope(fit, rs)
            at_nodes = np.abs(self._nodes - kink)
            shape = (np.abs(filling - kink) - at_nodes @ weight) / 2
            value += jump * shape
            by_filling += jump * (np.sign(filling - kink) - at_nodes @ slope) / 2
            by_log_rs += jump_by_rs * shape
        return Energy(value, filling * by_filling, by_log_rs)
