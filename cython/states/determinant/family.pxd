from ...sphere.electrons cimport Electrons
from ..family cimport Family
from ..wavefunction cimport Wavefunction
from .levels cimport Determinant


cdef class DeterminantFamily(Family):
    cdef Electrons electrons
    cdef Py_ssize_t flux, up_levels
    cdef Determinant spin_up

    cdef Determinant determinant(self, Py_ssize_t first, Py_ssize_t levels, bint exciton)
    cdef Wavefunction attach(self, Wavefunction determinants)
    cdef check_exciton(self)
