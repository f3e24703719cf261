# The Jastrow factor exp(−αU), with U = Σ_{i<j} ũ(d) and ũ(d) = u(d) + u(4R − d).

cimport cython
from libc.math cimport sqrt

import numpy as np

from ..sphere.electrons cimport Electrons
from .pseudopotential cimport Curve, pseudopotential, pseudopotential_curve


@cython.final
cdef class Jastrow:
    """Keeps ũ of every pair, so that a move evaluates it for N − 1 pairs only."""

    def __init__(self, Electrons electrons, double alpha, double jastrow_f):
        shape = (electrons.count, electrons.count)
        self.electrons = electrons
        self.alpha = alpha
        self.inverse_f = 1 / jastrow_f
        self.values = np.zeros(shape)
        self.proposed_values = np.zeros(electrons.count)
        self.slopes = np.zeros(shape)
        self.curvatures = np.zeros(shape)

    cdef void tabulate(self) noexcept nogil:
        """Measure every chord, and evaluate ũ and its derivatives there."""
        cdef double rate = self.inverse_f, height = sqrt(rate), diameter = self.electrons.diameter, chord
        cdef Curve near, far
        cdef Py_ssize_t i, j
        self.electrons.measure_chords()
        self.exponent = 0
        for i in range(self.electrons.count):
            for j in range(i):
                chord = self.electrons.chords[i, j]
                near = pseudopotential_curve(rate * chord)
                far = pseudopotential_curve(rate * (2 * diameter - chord))
                self.values[i, j] = self.values[j, i] = height * (near.value + far.value)
                self.slopes[i, j] = height * rate * (near.slope - far.slope) / chord
                self.curvatures[i, j] = height * rate * rate * (near.curvature + far.curvature)
                self.exponent += self.values[i, j]

    cdef void recompute(self) noexcept nogil:
        if self.alpha != 0:
            self.tabulate()

    cdef double propose(self) noexcept nogil:
        """ln |J′/J|² for the proposed move."""
        if self.alpha == 0:
            return 0
        cdef double height = sqrt(self.inverse_f), reach = self.electrons.diameter * self.inverse_f
        cdef double change = 0, t2
        cdef Py_ssize_t moved = self.electrons.moved, j
        for j in range(self.electrons.count):
            if j != moved:
                t2 = reach * sqrt(self.electrons.proposed_x[j])
                self.proposed_values[j] = height * (pseudopotential(t2) + pseudopotential(2 * reach - t2))
                change += self.proposed_values[j] - self.values[moved, j]
        return -2 * self.alpha * change

    cdef void accept(self) noexcept nogil:
        if self.alpha == 0:
            return
        cdef Py_ssize_t moved = self.electrons.moved, j
        for j in range(self.electrons.count):
            if j != moved:
                self.values[moved, j] = self.values[j, moved] = self.proposed_values[j]
