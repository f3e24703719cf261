# A Metropolis walk samples one density |ψ|² g, and measures a set of states by their ratios to it.

from libc.math cimport exp

from ..states.closeness cimport Both, Closeness
from ..states.family cimport Family, Umbrella
from ..states.wavefunction cimport Wavefunction
from .gradients cimport Gradients
from .kinetic cimport is_by_paper, local_kinetic, paper_kinetic


def make_set(setup, Family family):
    """Return the sampled state, its umbrella, and a member for each of the setup's `states`."""
    ground, flat, by_paper = family.ground, Umbrella(family.ground.electrons), is_by_paper(setup)
    if setup.band is not None:
        if tuple(setup.states) != ("ground",) or by_paper:
            raise ValueError("a band needs the ground state alone, and the fast estimator")
        umbrella = family.umbrella()
        if setup.band.close:
            umbrella = Both(umbrella, Closeness(ground.electrons, 3))
        return ground, umbrella, [Member(ground, umbrella)]
    if tuple(setup.states) == ("ground",):
        return ground, flat, [Member(ground, flat)]
    if tuple(setup.states) != ("ground", "exciton"):
        raise ValueError(f"Metropolis cannot measure the states {setup.states}")
    if by_paper or family.down:
        sampled = family.sampled_by_paper()
        first = Member(ground, flat) if sampled is ground else Separate(ground, sampled)
        return sampled, flat, [first, Separate(family.exciton(True), sampled)]
    umbrella = family.umbrella()
    return ground, umbrella, [Member(ground, umbrella), Averaged(ground, umbrella)]


cdef class Member:
    """This member is the sampled state without its umbrella. Subclasses give other states."""

    def __init__(self, Wavefunction state, Umbrella umbrella):
        self.state = state
        self.umbrella = umbrella

    cdef double weight(self) noexcept nogil:
        """Bring the member up to date, and return its density over the sampled one."""
        return 1 / self.umbrella.value

    cdef double kinetic(self, Gradients gradients, bint by_paper) noexcept nogil:
        """Return its kinetic energy, given the first member's gradients. The fast drift becomes its own."""
        return local_kinetic(gradients, by_paper)


cdef class Averaged(Member):
    """The exciton is averaged over its poles. Its mean kinetic energy is that of α²|∇U|²."""

    cdef double weight(self) noexcept nogil:
        return self.umbrella.exciton_weight() / self.umbrella.value

    cdef double kinetic(self, Gradients gradients, bint by_paper) noexcept nogil:
        self.umbrella.add_weight_gradient(&gradients.drift[0])
        return gradients.jastrow.alpha * gradients.jastrow.alpha * gradients.square


cdef class Separate(Member):
    """The state is evaluated anew for each record, as in Price and Das Sarma's section 3."""

    cdef Wavefunction sampled
    cdef double ratio

    def __init__(self, Wavefunction state, Wavefunction sampled):
        self.state = state
        self.sampled = sampled

    cdef double weight(self) noexcept nogil:
        self.state.recompute()
        self.ratio = exp(2 * (self.state.log_value().real - self.sampled.log_value().real))
        return self.ratio

    cdef double kinetic(self, Gradients gradients, bint by_paper) noexcept nogil:
        # On a node, as with an electron at the north pole, the local energy is undefined and has no weight.
        if self.ratio == 0 or gradients.jastrow.alpha == 0:
            return 0
        if self.state is not gradients.state:
            self.state.differentiate()
        return paper_kinetic(self.state, gradients.jastrow)
