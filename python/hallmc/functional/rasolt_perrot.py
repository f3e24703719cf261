"""The ν⁴ interpolation between the lowest Landau level and zero field, after Rasolt and Perrot."""

from hallmc.functional.limits import MADELUNG, zero_field
from hallmc.functional.model import Array, Energy


def rasolt_perrot(filling: Array, rs: Array) -> Energy:
    """(ε_∞ + ν⁴ ε_0)/(1 + ν⁴), with Levesque, Weis and MacDonald's fit for ε_∞."""
    first, second = -0.211 * filling**0.74, 0.012 * filling**1.7
    strong = MADELUNG * (1 + first + second)
    strong_slope = MADELUNG * (0.74 * first + 1.7 * second)
    weak, weak_slope = zero_field(rs)
    fourth = (filling * filling) ** 2
    share = 1 / (1 + fourth)
    rest = fourth * share
    return Energy(
        share * strong + rest * weak,
        share * (strong_slope + 4 * rest * (weak - strong)),
        rest * weak_slope,
    )
