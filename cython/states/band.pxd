from ..numerics.arithmetic cimport Complex
from ..sphere.harmonics cimport Harmonics
from .determinant.levels cimport Determinant
from .wavefunction cimport Wavefunction


cdef class Exciton:
    cdef Determinant state
    cdef Harmonics level  # the particle's
    cdef Py_ssize_t start, holes  # the first orbital of the hole's level, and their number
    cdef Py_ssize_t shift  # the particle's index less the hole's, in the first member
    cdef const double[:, :, ::1] coefficients  # [member, momentum, hole]
    cdef Complex[:, ::1] columns  # [electron, particle]: Y
    cdef Complex[:, ::1] ratios  # [orbital, particle]: R
    cdef Complex[:, ::1] by_empty, by_filled

    cdef void update(self) noexcept nogil
    cdef void sum_ratios(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil
    cdef Complex amplitude(self, Py_ssize_t member, Py_ssize_t k) noexcept nogil
    cdef void differentiate(
        self, Wavefunction band, Py_ssize_t member, Py_ssize_t first, Complex scale
    ) noexcept nogil


cdef class Band(Wavefunction):
    cdef list excitons
    cdef size_t[::1] addresses  # of the excitons, since a list cannot be read without the GIL
    cdef readonly tuple shape  # of the overlaps
    cdef Py_ssize_t momenta, members, top  # `top` is the member M = L of the first momentum
    cdef bint turned
    cdef Complex[::1] amplitudes
    cdef Complex ratio

    cdef void fill_overlaps(self, double* overlaps) noexcept nogil
