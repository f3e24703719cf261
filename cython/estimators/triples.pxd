cimport cython

from ..numerics.arithmetic cimport Complex
from .gradients cimport Gradients

cdef enum:
    TRIPLE_COUNT = 5


@cython.final
cdef class Triples:
    cdef Gradients gradients
    # Sums over each electron's partners:
    cdef double[::1] density, response
    cdef double[:, ::1] divergences  # of the pushes
    cdef Complex[:, ::1] pushes  # A_2 and A_3
    cdef Complex[::1] weighted_push

    cdef void fill(self, double* controls) noexcept nogil
    cdef void add_partner(self, Py_ssize_t i, Py_ssize_t j, Complex t, Complex back) noexcept nogil
