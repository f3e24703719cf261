# The interaction V(d) between two electrons.

cimport cython
from libc.math cimport sqrt

import numpy as np

from .sphere.electrons cimport Electrons


@cython.final
cdef class Interaction:
    """V = 1/√(d² + λ²), for several softenings λ at once."""

    def __init__(self, setup, Electrons electrons):
        self.electrons = electrons
        self.softenings = np.array(setup.softenings, float)
        self.count = self.softenings.shape[0]

    cdef double energy(self, Py_ssize_t which) noexcept nogil:
        """Σ_{i<j} V for one of the `count` interactions, after the electrons' `measure_chords`."""
        cdef double softening = self.softenings[which], total = 0
        cdef Py_ssize_t i, j
        for i in range(self.electrons.count):
            if softening == 0:
                for j in range(i):
                    total += 1 / self.electrons.chords[i, j]
            else:
                for j in range(i):
                    total += 1 / sqrt(self.electrons.count * self.electrons.x[i, j] + softening * softening)
        return total
