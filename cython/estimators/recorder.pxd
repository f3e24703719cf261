from ..states.family cimport Guide
from ..states.wavefunction cimport Wavefunction


cdef class Recorder:
    cdef Py_ssize_t columns
    cdef Wavefunction sampled  # Φ
    cdef Guide guide  # g

    cdef void record(self, double* row) noexcept nogil
