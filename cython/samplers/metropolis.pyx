# The Metropolis walk, which moves one electron at a time.

cimport cython
from libc.math cimport M_PI, exp

import numpy as np

from ..numerics.arithmetic cimport polar
from ..numerics.random cimport fill_uniforms
from ..sphere.electrons cimport Electrons
from ..states.family cimport Umbrella
from .sampler cimport Sampler

from ..estimators.band import BandRecorder
from ..estimators.energy import SetEnergies
from ..estimators.sets import make_set
from ..estimators.structure import StructureRecorder
from ..states.band import Band
from ..states.registry import make_family

# Rounding errors build up in an inverse matrix that is only ever updated.
cdef enum:
    SWEEPS_PER_RECOMPUTE = 32


@cython.final
cdef class Metropolis(Sampler):
    cdef Umbrella umbrella
    cdef double[:, ::1] uniforms  # two for each electron

    def __init__(self, setup, walk, Electrons electrons):
        Sampler.__init__(self, setup, walk, electrons)
        self.uniforms = np.empty((electrons.count, 2))
        family = make_family(setup, electrons)
        self.state, self.umbrella, members = make_set(setup, family)
        if setup.observable == "energy":
            self.recorder = SetEnergies(setup, members, self.jastrow)
            if setup.band:
                self.recorder = BandRecorder(self.recorder, Band(family, setup.band))
        elif setup.observable != "structure":
            raise ValueError(f"observable must be energy or structure, not {setup.observable!r}")
        elif len(members) > 1 or setup.band:
            raise ValueError("the structure is measured only in the ground state")
        else:
            self.recorder = StructureRecorder(electrons, setup.bins, setup.moments, setup.rings)

    cdef void start(self) noexcept nogil:
        self.state.recompute()
        self.jastrow.recompute()
        self.umbrella.recompute()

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
            log_ratio += self.umbrella.propose()
            if xi[1] < exp(log_ratio):
                self.state.accept()
                self.jastrow.accept()
                self.umbrella.accept()
                self.electrons.accept()
                accepted += 1
        self.umbrella.recompute()
        return <double>accepted / self.electrons.count
