cimport cython

from ..jastrow.factor cimport Jastrow
from ..numerics.arithmetic cimport Complex
from ..sphere.electrons cimport Electrons
from ..states.wavefunction cimport Wavefunction


@cython.final
cdef class Gradients:
    cdef Electrons electrons
    cdef Wavefunction state
    cdef Jastrow jastrow
    cdef Complex[::1] of_exponent  # ∇U
    cdef Complex[::1] of_state  # ∇ ln|Φ|
    cdef Complex[::1] drift  # ∇ ln|ψ|
    cdef double laplacian  # ∇²U
    cdef double square  # |∇U|²

    cdef void update(self) noexcept nogil
    cdef void differentiate_exponent(self) noexcept nogil
    cdef double along_exponent(self, const Complex* gradient) noexcept nogil
