# What a walk needs from an observable.

from ..states.family cimport Guide
from ..states.wavefunction cimport Wavefunction


cdef class Recorder:
    """Measures an observable along a walk that samples |Φ exp(−αU)|² g."""

    def __init__(self, Wavefunction sampled, Py_ssize_t columns):
        self.columns = columns
        self.sampled = sampled
        self.guide = Guide()

    cdef void record(self, double* row) noexcept nogil:
        """Measure the present configuration into a row that holds zeros."""
