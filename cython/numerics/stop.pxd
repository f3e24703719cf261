cimport cython


@cython.final
cdef class Stop:
    cdef volatile bint requested
