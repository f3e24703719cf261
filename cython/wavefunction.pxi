# What the walks and the estimators need from an unmixed state Φ.

from libc.math cimport NAN

import numpy as np


cdef class Wavefunction:
    """Φ at the configuration of its `electrons`. Each state overrides the methods that it needs."""

    cdef Electrons electrons
    cdef Py_ssize_t count
    cdef Complex[::1] lowered, raised  # T⁻_i Φ/Φ and T⁺_i Φ/Φ, as of the last `differentiate`

    def __init__(self, Electrons electrons):
        self.electrons = electrons
        self.count = electrons.count
        self.lowered = np.zeros(self.count, complex)
        self.raised = np.zeros(self.count, complex)

    cdef void recompute(self) noexcept nogil:
        """Rebuild whatever is kept between moves. Must follow any change that `accept` was not told of."""

    cdef double propose(self) noexcept nogil:
        """ln |Φ′/Φ|² for the electrons' proposed move. NaN in a state that is measured but never sampled."""
        return NAN

    cdef void accept(self) noexcept nogil:
        """Follow the move last proposed. Must come before the electrons' own `accept`."""

    cdef Complex log_value(self) noexcept nogil:
        """ln Φ."""
        return NAN

    cdef void differentiate(self) noexcept nogil:
        """Fill `lowered` and `raised`. The latter stays 0 in the lowest Landau level."""
