# The Metropolis walk, which moves one electron at a time.

cimport cython
from libc.math cimport M_PI, exp

import numpy as np

from ..numerics.arithmetic cimport polar
from ..numerics.random cimport fill_uniforms
from ..sphere.electrons cimport Electrons
from ..states.family cimport Guide
from .walker cimport Walker

# Rounding errors build up in an inverse matrix that is only ever updated.
cdef enum:
    SWEEPS_PER_RECOMPUTE = 32


@cython.final
cdef class Metropolis(Walker):
    cdef Guide guide
    cdef double[:, ::1] uniforms  # two for each electron

    def __init__(self, setup, walk, Electrons electrons):
        if setup.observable == "exciton":
            raise ValueError("only diffusion measures 'exciton'")
        Walker.__init__(self, setup, walk, electrons)
        self.uniforms = np.empty((electrons.count, 2))
        self.guide = self.recorder.guide

    cdef void start(self) noexcept nogil:
        self.state.recompute()
        self.jastrow.recompute()
        self.guide.recompute()

    cdef double sweep(self) noexcept nogil:
        cdef double reach = self.step / self.electrons.diameter, log_ratio
        cdef Py_ssize_t done = self.stream.sweep - self.first_sweep, accepted = 0, i
        cdef const double* xi
        if done > 0 and done % SWEEPS_PER_RECOMPUTE == 0:
            self.state.recompute()
        fill_uniforms(self.stream, &self.uniforms[0, 0], 2 * self.electrons.count)
        for i in range(self.electrons.count):
            if self.electrons.stop.requested:
                return 0
            xi = &self.uniforms[i, 0]
            self.electrons.propose(i, polar(reach, 2 * M_PI * xi[0]))
            log_ratio = self.state.propose() + self.jastrow.propose()
            log_ratio += self.guide.propose()
            if xi[1] < exp(log_ratio):
                self.state.accept()
                self.jastrow.accept()
                self.guide.accept()
                self.electrons.accept()
                accepted += 1
        self.guide.recompute()
        return <double>accepted / self.electrons.count
