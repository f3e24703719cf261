# An umbrella that draws electrons together, where an exciton has a lower zero than the ground state.

from libc.math cimport log, sqrt

from ..sphere.electrons cimport Electrons
from .family cimport Umbrella


cdef class Closeness(Umbrella):
    """g = 1 + Σ_{i<j} d⁻ᵏ, with k = 3 or 4."""

    def __init__(self, Electrons electrons, Py_ssize_t power):
        Umbrella.__init__(self, electrons)
        self.power = power

    cdef double pair_term(self, double x) noexcept nogil:
        cdef double chord_square = self.electrons.count * x
        return 1 / (chord_square * (chord_square if self.power == 4 else sqrt(chord_square)))

    cdef void recompute(self) noexcept nogil:
        cdef Py_ssize_t i, j
        self.value = 1
        for i in range(self.electrons.count):
            for j in range(i):
                self.value += self.pair_term(self.electrons.x[i, j])

    cdef double propose(self) noexcept nogil:
        cdef Py_ssize_t moved = self.electrons.moved, j
        cdef double old = 0, new = 0
        for j in range(self.electrons.count):
            if j != moved:
                old += self.pair_term(self.electrons.x[moved, j])
                new += self.pair_term(self.electrons.proposed_x[j])
        # Rounding may take the other pairs' part below 1 when a very close pair separates.
        self.proposed_value = max(self.value - old, 1.0) + new
        return log(self.proposed_value / self.value)


cdef class Both(Umbrella):
    """g is the product of two umbrellas."""

    def __init__(self, Umbrella left, Umbrella right):
        Umbrella.__init__(self, left.electrons)
        self.left = left
        self.right = right

    cdef void recompute(self) noexcept nogil:
        self.left.recompute()
        self.right.recompute()
        self.value = self.left.value * self.right.value

    cdef double propose(self) noexcept nogil:
        return self.left.propose() + self.right.propose()

    cdef void accept(self) noexcept nogil:
        self.left.accept()
        self.right.accept()
        self.value = self.left.value * self.right.value
