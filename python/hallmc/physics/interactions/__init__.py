"""The interactions between electrons, in units of a and e²/εa."""

from hallmc.physics.interactions.interaction import Interaction, Kernel, Potential
from hallmc.physics.interactions.softened import CONVENTIONS, COULOMB, Convention, Softened

__all__ = ["CONVENTIONS", "COULOMB", "Convention", "Interaction", "Kernel", "Potential", "Softened"]
