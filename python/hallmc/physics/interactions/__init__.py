"""The interactions between electrons, in units of a and e²/εa."""

from hallmc.physics.interactions.interaction import Interaction, Potential
from hallmc.physics.interactions.softened import CONVENTIONS, COULOMB, Convention, Softened

__all__ = ["CONVENTIONS", "COULOMB", "Convention", "Interaction", "Potential", "Softened"]
