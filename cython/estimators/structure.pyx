# The record of the structure: a histogram of the chords, and the pairs' Legendre moments.
# With both spins present, the histogram of the opposite spins alone follows. The density's profile is last.

cimport cython
from libc.math cimport M_PI_2, atan2, sqrt

from ..numerics.arithmetic cimport abs2
from ..sphere.electrons cimport Electrons, are_opposite
from .recorder cimport Recorder


@cython.final
cdef class StructureRecorder(Recorder):
    cdef Py_ssize_t bins, moments, rings

    def __init__(self, Electrons electrons, Py_ssize_t bins, Py_ssize_t moments, Py_ssize_t rings):
        if min(bins, moments, rings) < 0:
            raise ValueError(f"bins, moments and rings must not be negative, not {bins}, {moments}, {rings}")
        opposite = bins if electrons.up < electrons.count else 0
        Recorder.__init__(self, electrons, {"structure": (bins + moments + opposite + rings,)})
        self.bins = bins
        self.moments = moments
        self.rings = rings

    cdef void record(self, double* row) noexcept nogil:
        cdef Py_ssize_t i, j
        cdef bint opposite
        self.electrons.measure_chords()
        for i in range(self.electrons.count):
            if self.electrons.stop.requested:
                return
            if self.rings > 0:
                self.add_ring(row + self.width - self.rings, i)
            for j in range(i):
                if self.bins > 0:
                    opposite = are_opposite(self.electrons, i, j)
                    self.add_chord(row, self.electrons.chords[i, j], opposite)
                    if opposite:
                        self.add_chord(row + self.bins + self.moments, self.electrons.chords[i, j], True)
                self.add_legendre(row + self.bins, 1 - 2 * self.electrons.x[i, j])

    cdef inline void add_chord(self, double* histogram, double chord, bint opposite) noexcept nogil:
        """The number of pairs at a chord d grows as d, which the weight 1/d undoes.

        Opposite spins can meet, where 1/d has no finite variance. In the first bin they get its mean, 2/Δ.
        """
        cdef double position = chord / self.electrons.diameter * self.bins
        # The last bin also takes antipodes, and a NaN.
        cdef Py_ssize_t index = <Py_ssize_t>position if position < self.bins else self.bins - 1
        histogram[index] += 2 * self.bins / self.electrons.diameter if opposite and index == 0 else 1 / chord

    cdef inline void add_ring(self, double* counts, Py_ssize_t i) noexcept nogil:
        """The rings are equal in the polar angle."""
        cdef double north = sqrt(abs2(self.electrons.spinors[i].u))
        cdef double position = atan2(sqrt(abs2(self.electrons.spinors[i].v)), north) / M_PI_2 * self.rings
        counts[<Py_ssize_t>position if position < self.rings else self.rings - 1] += 1

    cdef inline void add_legendre(self, double* sums, double cosine) noexcept nogil:
        cdef double previous = 1, current = cosine
        cdef Py_ssize_t n
        for n in range(1, self.moments + 1):
            sums[n - 1] += current
            previous, current = current, ((2 * n + 1) * cosine * current - n * previous) / (n + 1)
