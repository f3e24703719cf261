# What a family of trial states provides. `registry` lists the families.

from ..numerics.arithmetic cimport Complex
from ..sphere.electrons cimport Electrons
from .wavefunction cimport Wavefunction

NO_EXCITON = "this state has no exciton, and so no gap"


cdef class Umbrella:
    """It gives the g of the density |ψ|² g that the fast gap samples, and the exciton's weight w.

    w is |ψ_exciton/ψ|² averaged over the direction of the poles. g diverges wherever w does, so w/g is
    bounded. The methods mean what a wavefunction's do. Here g = 1, which leaves the density as it is.
    """

    def __init__(self, Electrons electrons):
        self.electrons = electrons
        self.value = self.proposed_value = 1

    cdef void recompute(self) noexcept nogil:
        pass

    cdef double propose(self) noexcept nogil:
        """Return ln(g′/g), after the wavefunction's own `propose`."""
        return 0

    cdef void accept(self) noexcept nogil:
        self.value = self.proposed_value

    cdef double exciton_weight(self) noexcept nogil:
        """Return w, after `recompute`."""
        return self.electrons.stop.lacks(self, "exciton_weight")

    cdef void add_weight_gradient(self, Complex* gradient) noexcept nogil:
        """Add ∇ ln √w, after `exciton_weight`."""
        self.electrons.stop.lacks(self, "add_weight_gradient")


cdef class Family:
    """It is one member of a family, for some electrons.

    A subclass is made from (electrons, numbers). It raises ValueError if it has no such member, and sets
    `ground`, and `down` if not 0, otherwise. If it has an exciton, it overrides `exciton` and `umbrella`.
    """

    cdef Wavefunction exciton(self, bint by_paper):
        raise ValueError(NO_EXCITON)

    cdef Umbrella umbrella(self):
        """Return the umbrella for a walk that samples `ground`."""
        raise ValueError(NO_EXCITON)

    cdef list determinants(self):
        """Return each spin's determinant of filled levels, whose excitons are a band."""
        raise ValueError(NO_EXCITON)

    cdef Wavefunction sampled_by_paper(self):
        """Return the state from whose walk the paper's estimator reweights both sides of a gap."""
        return self.ground


cdef tuple named_numbers(numbers, tuple names):
    """Return a family's numbers, if there is one for each name."""
    if len(numbers) != len(names):
        raise ValueError(f"numbers must be ({', '.join(names)}), not {numbers}")
    return tuple(numbers)
