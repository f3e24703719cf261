"""The trial states. A family of them is a module here, and a line in `FAMILIES`."""

from hallmc.physics.states.composite import Composite
from hallmc.physics.states.filled import Filled
from hallmc.physics.states.laughlin import Laughlin
from hallmc.physics.states.pfaffian import Pfaffian
from hallmc.physics.states.state import Grade, TrialState

FAMILIES: tuple[type[TrialState], ...] = (
    Laughlin,
    Filled,
    Composite,
    Pfaffian,
)
STATES = tuple(state for family in FAMILIES for state in family.members())

__all__ = ["FAMILIES", "STATES", "Grade", "TrialState"]
