"""The error of the mean of correlated samples, by the Γ method (Wolff, Comput. Phys. Commun. 156, 143)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hallmc.backend.protocol import Floats
from hallmc.system.notices import warn

WINDOW = 6.0  # in autocorrelation times
FEWEST_SAMPLES = 100
FEWEST_INDEPENDENT = 40
HEAVY_TAIL = 0.7  # beyond it no error bar holds (Vehtari et al., J. Mach. Learn. Res. 25, 72)
DISAGREEMENT = 4.0  # in standard deviations: chance gives it 3 times in 100,000


@dataclass(frozen=True)
class Estimate:
    """A mean with its standard error. `tau` is the integrated autocorrelation time, ½ + Σρ, in steps."""

    mean: float
    error: float
    tau: float
    doubt: str = ""  # why the error cannot be trusted

    @property
    def reliable(self) -> bool:
        return not self.doubt

    def __str__(self) -> str:
        return with_error(self.mean, self.error)


def with_error(value: float, error: float) -> str:
    """Such as -1.00392(3). An error whose first digit is 1 keeps two."""
    if not 0 < error < math.inf:
        return f"{value:.12g}({error:g})"
    decimals = -math.floor(math.log10(error / 1.95))
    digits = round(error * 10.0**decimals)
    if decimals > 12:
        power = math.floor(math.log10(max(abs(value), error)))
        return f"{value / 10.0**power:.{decimals + power}f}({digits})e{power}"
    if decimals < 0:
        return f"{round(value, decimals):.0f}({digits * 10**-decimals})"
    return f"{value:.{decimals}f}({digits})"


def estimate(values: Any) -> Estimate:
    """The mean of a series, or of an array of shape (chains, steps), allowing for autocorrelation.

    Warns, and sets `reliable` false, if the run is too short, the chains disagree or a few values dominate.
    """
    wanted = "values must be real numbers, in a series or an array of shape (chains, steps)"
    try:
        if np.ma.is_masked(values):
            raise TypeError("it has masked entries")
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"it holds {array.dtype}")
        array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{wanted}: {error}") from None
    if array.ndim not in (1, 2) or array.size < 2:
        raise ValueError(f"{wanted}, and at least two of them, not of shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(
            f"values must be finite, but {np.sum(~np.isfinite(array))} are NaN, null or infinite"
        )
    result = analyse(np.atleast_2d(array))
    if result.doubt:
        warn(f"the error of {result} is not reliable: {result.doubt}")
    return result


def analyse(values: Floats) -> Estimate:
    """`estimate` with no checks and no warning."""
    (chains, steps), mean = values.shape, float(values.mean())
    too_short = "the run is too short"
    if values.min() == values.max():
        return Estimate(float(values[0, 0]), 0.0, 0.5, too_short if values.size < FEWEST_SAMPLES else "")
    scale = float(np.abs(values - mean).max())
    deviations = (values - mean) / scale

    # About the mean of all chains, so that an offset between them counts as a long correlation.
    length = 1 << (2 * steps - 1).bit_length()
    spectrum = np.fft.rfft(deviations, length)
    covariance = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).sum(axis=0), length)[:steps] / values.size
    times = np.maximum(np.cumsum(covariance / covariance[0]) - 0.5, 0.5)
    closed = np.flatnonzero(np.arange(steps) >= WINDOW * times)
    window = int(closed[0]) if closed.size else int(times.argmax())
    tau = float(times[window]) * (1 + min(2 * window + 1, steps) / values.size)
    variance = 2 * tau * covariance[0] / values.size

    doubt = ""
    if _tail_shape(deviations) > HEAVY_TAIL:
        doubt = "a few samples dominate, so their distribution has heavy tails"
    if not closed.size or values.size < max(FEWEST_SAMPLES, 2 * tau * FEWEST_INDEPENDENT):
        doubt = too_short
    if chains > 1 and steps > 1:
        between = deviations.mean(axis=1).var(ddof=1) / chains
        if _excess(between / variance, chains - 1) > DISAGREEMENT or (doubt and between > variance):
            variance, doubt = between, f"{doubt}, or the chains disagree" if doubt else "the chains disagree"
    return Estimate(mean, scale * math.sqrt(variance), tau, doubt)


def _tail_shape(values: Floats) -> float:
    """Hill's estimate of k in a tail P(|x| > t) ∝ t^(−1/k), less its standard error."""
    count = math.isqrt(values.size)
    largest = np.partition(np.abs(values - np.median(values)), -count - 1, axis=None)[-count - 1 :]
    if largest[0] == 0:
        return math.inf
    return float(np.log(largest[1:] / largest[0]).mean()) / (1 + 1 / math.sqrt(count))


def _excess(reduced_chi_square: float, freedom: int) -> float:
    """The equivalent normal deviate (Wilson and Hilferty)."""
    spread = 2 / (9 * freedom)
    return (math.cbrt(reduced_chi_square) - 1 + spread) / math.sqrt(spread)
