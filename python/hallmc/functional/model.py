"""What every model of the exchange-correlation energy provides."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Energy(NamedTuple):
    """ε in e²/εa with its logarithmic derivatives, which stay finite at both ends of ν and r_s."""

    value: Array
    by_log_filling: Array
    by_log_rs: Array


# Takes ν and r_s as flat arrays of one length, within [1/HUGE, HUGE].
Model = Callable[[Array, Array], Energy]

# Stands in for infinity: every model has reached its limit there, and no power that it takes overflows.
HUGE = 1e40
# A power of two so large that the least subnormal number times it, over HUGE, is a normal one.
SHIFT = 2.0**200
