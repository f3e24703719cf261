cimport cython

from ...numerics.arithmetic cimport Complex
from ...sphere.spinor cimport Spinor
from .levels cimport Determinant


@cython.final
cdef class Slater(Determinant):
    cdef const Spinor* spinors  # of its own electrons
    cdef Py_ssize_t moved  # out of range if the last proposal moved the other spin
    cdef Complex[::1] column  # the orbitals at one position
    cdef Complex[::1] proposed_column
    cdef Complex ratio  # the paper's q = D′/D
    cdef Complex[:, ::1] lowered_columns, raised_columns  # [electron, orbital]: T⁻Y and T⁺Y

    cdef Complex replaced(self, Py_ssize_t electron, const Complex* column) noexcept nogil
    cdef Complex two_operator_ratio(self, Py_ssize_t m, Py_ssize_t n) noexcept nogil
