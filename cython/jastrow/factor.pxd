cimport cython

from ..sphere.electrons cimport Electrons


@cython.final
cdef class Jastrow:
    cdef Electrons electrons
    cdef double alpha, inverse_f
    cdef double[:, ::1] values
    cdef double[::1] proposed_values
    # As of the last `tabulate`:
    cdef double exponent  # U
    cdef double[:, ::1] slopes, curvatures  # ũ′/d and ũ″, for j < i

    cdef void tabulate(self) noexcept nogil
    cdef void recompute(self) noexcept nogil
    cdef double propose(self) noexcept nogil
    cdef void accept(self) noexcept nogil
