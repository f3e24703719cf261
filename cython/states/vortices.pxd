cimport cython

from .wavefunction cimport Wavefunction


@cython.final
cdef class Vortices(Wavefunction):
    cdef Py_ssize_t power
