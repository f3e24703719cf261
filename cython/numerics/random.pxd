from libc.stdint cimport uint64_t


cdef struct Stream:
    # The random numbers of one sweep of one chain.
    uint64_t[2] key
    uint64_t chain
    uint64_t sweep


cdef void fill_uniforms(Stream stream, double* numbers, Py_ssize_t count) noexcept nogil
