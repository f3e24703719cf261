# The families of trial states, by the names that a `Setup` gives them.

from .composite.family import CompositeFamily
from .filled import FilledFamily
from .laughlin.family import LaughlinFamily
from .pfaffian import PfaffianFamily

FAMILIES = {
    "laughlin": LaughlinFamily,
    "filled": FilledFamily,
    "composite": CompositeFamily,
    "pfaffian": PfaffianFamily,
}


def make_family(setup, electrons):
    if setup.family not in FAMILIES:
        raise ValueError(f"family must be one of {', '.join(FAMILIES)}, not {setup.family!r}")
    family = FAMILIES[setup.family](electrons, setup.numbers)
    if setup.down != family.down:
        raise ValueError(f"down must be {family.down} for {setup.family} {setup.numbers}, not {setup.down}")
    return family
