from .family cimport Umbrella


cdef class Closeness(Umbrella):
    cdef Py_ssize_t power

    cdef double pair_term(self, double x) noexcept nogil


cdef class Both(Umbrella):
    cdef Umbrella left, right
