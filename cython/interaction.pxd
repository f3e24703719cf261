cimport cython

from .sphere.electrons cimport Electrons


@cython.final
cdef class Interaction:
    cdef Electrons electrons
    cdef Py_ssize_t count
    cdef double[::1] softenings

    cdef double energy(self, Py_ssize_t which) noexcept nogil
