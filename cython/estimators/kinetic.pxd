from ..jastrow.factor cimport Jastrow
from ..states.wavefunction cimport Wavefunction
from .gradients cimport Gradients


cdef double fast_kinetic(Gradients gradients) noexcept nogil
cdef double paper_kinetic(Wavefunction state, Jastrow jastrow) noexcept nogil
