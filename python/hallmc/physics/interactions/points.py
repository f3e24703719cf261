"""What the points of a profile must satisfy, whether they come from arrays or from a file."""

from collections.abc import Callable

import numpy as np

from hallmc.errors import InputValueError
from hallmc.physics.interactions.recipe import MAX_LENGTH
from hallmc.values import Floats

MAX_POINTS = 1_000_000
ROUNDING = 1e-9  # a negative weight below this share of the peak is a solver's rounding error


def check_points(
    z: Floats, weight: Floats, subject: str, place: Callable[[int], str], remedy: str = ""
) -> tuple[Floats, Floats]:
    """Ascending and normalised copies. `place` names a point, and `remedy` is one for negative weights."""
    if not 2 <= len(z) <= MAX_POINTS:
        raise InputValueError(f"{subject} must have from 2 to {MAX_POINTS:,} points, not {len(z):,}")

    def refuse(faulty: np.ndarray, values: Floats, name: str, cause: str) -> None:
        if faulty.any():
            at = int(np.argmax(faulty))
            raise InputValueError(f"{subject}, {place(at)}: {name} is {values[at]:g}, {cause}")

    refuse(~(np.abs(z) < MAX_LENGTH), z, "z", f"but must be finite, and below {MAX_LENGTH:g}")
    refuse(~np.isfinite(weight), weight, "the weight", "but must be finite")
    refuse(weight < -ROUNDING * weight.max(), weight, "the weight", f"but |ψ|² cannot be negative{remedy}")
    steps = np.diff(z, prepend=z[0])
    direction = 1 if np.sign(steps).sum() >= 0 else -1
    refuse(steps * direction < 0, z, "z", "which turns back: sort the rows by z, and keep to one profile")

    z, weight = z[::direction] + 0.0, np.maximum(weight[::direction], 0) + 0.0  # so that −0.0 is 0.0
    weight /= weight.max() or 1
    area = np.trapezoid(weight, z)
    if area < 1 / MAX_LENGTH:
        cause = "all its weights are zero" if not weight.any() else "its weight lies at a single height"
        raise InputValueError(f"{subject} encloses no area: {cause}")
    return z, weight / area
