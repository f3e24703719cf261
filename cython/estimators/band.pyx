# The overlaps between a band's states, and their slopes along two fields, which give controls.

from libc.math cimport pow

import numpy as np

from ..numerics.arithmetic cimport Complex, conj, scaled
from ..sphere.spinor cimport Spinor, bracket, displaced, overlap
from ..states.band cimport Band
from .recorder cimport Recorder

# The slopes are differences over this step. It biases them by about itself, as rounding does.
cdef double STEP = 1e-6


cdef class BandRecorder(Recorder):
    """Its columns follow those of the ground state's energy."""

    cdef Recorder energy
    cdef Band band
    cdef Complex[:, :, ::1] places  # of the electrons, now and after each step

    def __init__(self, Recorder energy, Band band):
        self.energy = energy
        self.band = band
        self.places = np.empty((3, band.count, 2), complex)
        own = {"overlaps": band.shape, "slopes": (2, *band.shape)}
        Recorder.__init__(self, band.electrons, energy.columns | own)

    cdef void record(self, double* row) noexcept nogil:
        cdef Py_ssize_t count = (self.width - self.energy.width) // 3, k
        cdef double* overlaps = row + self.energy.width
        self.energy.record(row)
        self.electrons.copy_to(<Spinor*>&self.places[0, 0, 0])
        self.push(2, <Spinor*>&self.places[1, 0, 0])
        self.push(5, <Spinor*>&self.places[2, 0, 0])
        # The present place comes last, which restores the determinants that the walk shares with the band.
        for k in range(2, -1, -1):
            self.electrons.place(<Spinor*>&self.places[k, 0, 0])
            self.band.fill_overlaps(overlaps + k * count)
        for k in range(count, 3 * count):
            overlaps[k] = (overlaps[k] - overlaps[k % count]) / STEP

    cdef void push(self, double power, Spinor* pushed) noexcept nogil:
        """Move each electron a step along ∇f, with f = Σ (1 + d/2)^(−power) as in the controls."""
        cdef const Spinor* spinors = self.electrons.spinors
        cdef Py_ssize_t i, j
        cdef double d
        cdef Complex field
        for i in range(self.electrons.count):
            field = 0
            for j in range(self.electrons.count):
                if j != i:
                    d = self.electrons.chords[max(i, j), min(i, j)]
                    field = field + scaled(
                        power / (2 * d * pow(1 + d / 2, power + 1)),
                        bracket(spinors[i], spinors[j]) * conj(overlap(spinors[i], spinors[j])),
                    )
            pushed[i] = displaced(spinors[i], scaled(STEP, field))
