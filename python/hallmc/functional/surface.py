"""A bicubic spline in ν and r_s, which makes the default model fast and its derivatives exact."""

from collections.abc import Callable
from itertools import pairwise
from math import factorial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import BSpline, make_interp_spline
from scipy.special import betainc

from hallmc.functional.model import HUGE, Array, Energy

# The axes are y = 1/(1 + ν) and x, both finite from 0 to ∞. x grows as ln r_s from _LOW to _HIGH times
# each of the scales on which the energy varies, and stands almost still elsewhere.
_LOW, _HIGH = 1e-3, 1e5
_CELLS_PER_SCALE = 240
_CELLS_BETWEEN_KINKS = 32


class Surface:
    """Interpolates `energy(filling, rs)`, a function on a grid, and never rises with r_s.

    It has two continuous derivatives, except that with `sharp` its slope in ν may jump at `kinks`.
    """

    def __init__(
        self, energy: Callable[[Array, Array], Array], kinks: Array, *, scales: tuple[float, ...], sharp: bool
    ) -> None:
        self._scales = scales
        # Cells crowd towards the kinks, next to which the energy goes as a power 3/2.
        corners = np.concatenate([[0], 1 / (1 + kinks[::-1]), [1]])
        grading = betainc(3, 3, np.arange(_CELLS_BETWEEN_KINKS) / _CELLS_BETWEEN_KINKS)
        self._y = np.append([start + (end - start) * grading for start, end in pairwise(corners)], 1)
        self._x = np.linspace(0, len(scales) * np.log(_HIGH / _LOW), len(scales) * _CELLS_PER_SCALE + 1)
        y_knots = np.sort(np.concatenate([self._y, [0, 1] * 3, np.repeat(corners[1:-1], 2 if sharp else 0)]))
        x_knots = np.pad(self._x, 3, mode="edge")

        y, x = (sliding_window_view(knots[1:-1], 3).mean(axis=1) for knots in (y_knots, x_knots))
        filling = np.clip((1 - y) / np.maximum(y, 1 / HUGE), 1 / HUGE, HUGE)
        rs = self._rs(x)
        along_y = make_interp_spline(y, energy(filling, rs), t=y_knots).c
        along_y[1] = along_y[0]  # exactly flat at zero vorticity
        coefficients = make_interp_spline(x, along_y.T, t=x_knots).c
        # B-splines are never negative, so coefficients that do not rise make a surface that does not.
        coefficients = np.minimum.accumulate(coefficients, axis=0)

        by_x = _powers(BSpline(x_knots, coefficients, 3), self._x)
        both = _powers(BSpline(y_knots, np.moveaxis(by_x, 1, 0), 3), self._y)
        self._cells = both.reshape(-1, 4, 4)  # cell, power of x, power of y

    def __call__(self, filling: Array, rs: Array) -> Energy:
        # By hand, since SciPy's tensor-product splines look each cell up again for each derivative.
        y, (x, x_by_log_rs) = 1 / (1 + filling), self._axis(rs)
        columns = len(self._x) - 1
        row = np.clip(np.searchsorted(self._y, y) - 1, 0, len(self._y) - 2)
        column = np.clip((x / self._x[1]).astype(np.intp), 0, columns - 1)
        cells = np.ascontiguousarray(self._cells.take(row * columns + column, axis=0).T)
        in_x, slope_in_x = _cubic(cells, y - self._y[row])
        offset = x - self._x[column]
        value, by_x = _cubic(in_x, offset)
        by_y, _ = _cubic(slope_in_x, offset)
        return Energy(value, -by_y * filling * y * y, by_x * x_by_log_rs)

    def _axis(self, rs: Array) -> tuple[Array, Array]:
        """x, and its derivative by ln r_s."""
        x, slope = np.zeros((2, *rs.shape))
        for scale in self._scales:
            low, high = _LOW * scale, _HIGH * scale
            share = (high - low) * rs / (rs + high)
            x += np.log1p(share / low)
            slope += share / (rs + low)
        return x, slope

    def _rs(self, x: Array) -> Array:
        """The inverse of `_axis`, by bisection in ln r_s."""
        rs, factor = np.ones_like(x), HUGE
        for _ in range(60):
            factor **= 0.5
            rs = np.where((self._axis(rs)[0] < x) | (x == x[-1]), rs * factor, rs / factor)
        return rs


def _powers(spline: BSpline, edges: Array) -> Array:
    """Taylor coefficients at the start of each cell, along a new last axis."""
    return np.stack([spline(edges[:-1], order) / factorial(order) for order in range(4)], axis=-1)


def _cubic(coefficients: Array, at: Array) -> tuple[Array, Array]:
    """A cubic and its slope by Horner's rule."""
    highest = coefficients[3] * at
    quadratic = highest + coefficients[2]
    linear = quadratic * at + coefficients[1]
    return linear * at + coefficients[0], (highest + quadratic) * at + linear
