from ...sphere.electrons cimport Electrons
from ..family cimport Family
from ..wavefunction cimport Wavefunction
from .levels cimport Determinant


cdef class DeterminantFamily(Family):
    cdef Electrons electrons
    cdef Py_ssize_t pairs, flux, up_levels
    cdef list spins  # the determinant of each spin that is present

    cdef Determinant determinant(self, Py_ssize_t first, Py_ssize_t levels, bint exciton, Py_ssize_t extra)
    cdef Wavefunction attach(self, list determinants)
    cdef check_projection(self, Py_ssize_t level)
    cdef check_exciton(self)
