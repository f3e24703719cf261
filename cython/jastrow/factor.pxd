cimport cython

from ..sphere.electrons cimport Electrons


@cython.final
cdef class Jastrow:
    cdef Electrons electrons
    cdef double alpha
    cdef double[2] rates, heights  # 1/F and 1/√F, for parallel and for opposite spins
    cdef double[:, ::1] values
    cdef double[::1] proposed_values
    # As of the last `tabulate`:
    cdef double exponent  # U
    cdef double[:, ::1] slopes, curvatures  # ũ′/d and ũ″, for j < i

    cdef void tabulate(self) noexcept nogil
    cdef void recompute(self) noexcept nogil
    cdef double propose(self) noexcept nogil
    cdef void accept(self) noexcept nogil
