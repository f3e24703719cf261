# The records of energies and gaps, column by column as docs/backends.md defines them.

cimport cython
from libc.math cimport exp

import numpy as np

cdef enum:
    WEIGHT, KINETIC, GRADIENT, EXCITON_WEIGHT, EXCITON_KINETIC, CONTROLS
    EXCITON_CONTROLS = CONTROLS + CONTROL_COUNT
    POTENTIALS = EXCITON_CONTROLS + CONTROL_COUNT


cdef class Recorder:
    """What a task measures."""

    cdef Py_ssize_t columns

    cdef void record(self, double* row) noexcept nogil:
        """Measure the present configuration into a row that holds zeros."""


cdef class EnergyRecorder(Recorder):
    cdef Gradients gradients
    cdef double[::1] softenings
    cdef bint by_paper, with_controls

    def __init__(self, model, Wavefunction state, Jastrow jastrow):
        self.gradients = Gradients(state, jastrow)
        self.softenings = np.array(model.softenings, float)
        self.by_paper = model.estimator == "paper"
        self.with_controls = not self.by_paper and model.task != "diffusion"
        self.columns = POTENTIALS + self.softenings.shape[0]

    cdef void record(self, double* row) noexcept nogil:
        self.gradients.update()
        self.fill(row)

    cdef void fill(self, double* row) noexcept nogil:
        """The same, when the gradients are already up to date."""
        cdef Py_ssize_t k
        row[WEIGHT] = 1
        row[GRADIENT] = self.gradients.square
        if self.by_paper:
            row[KINETIC] = paper_kinetic(self.gradients.state, self.gradients.jastrow)
        else:
            row[KINETIC] = self.gradients.kinetic()
        if self.with_controls:
            self.gradients.fill_controls(row + CONTROLS)
        for k in range(self.softenings.shape[0]):
            if self.gradients.electrons.stop.requested:
                return
            row[POTENTIALS + k] = self.gradients.electrons.potential(self.softenings[k])


@cython.final
cdef class FastGapRecorder(EnergyRecorder):
    """For a walk that samples |ψ|² g. The exciton's mean kinetic energy is that of |∇W|²."""

    cdef Guide guide

    def __init__(self, model, Wavefunction ground, Jastrow jastrow, Guide guide):
        EnergyRecorder.__init__(self, model, ground, jastrow)
        self.guide = guide

    cdef void record(self, double* row) noexcept nogil:
        cdef double alpha = self.gradients.jastrow.alpha
        EnergyRecorder.record(self, row)
        row[WEIGHT] = 1 / self.guide.value
        row[EXCITON_WEIGHT] = self.guide.exciton_weight() / self.guide.value
        row[EXCITON_KINETIC] = alpha * alpha * self.gradients.square
        if self.guide.add_weight_gradient(&self.gradients.drift[0]):
            self.gradients.fill_controls(row + EXCITON_CONTROLS)


@cython.final
cdef class PaperGapRecorder(EnergyRecorder):
    """The correlated sampling of Price and Das Sarma, section 3: two states reweighted from one walk."""

    cdef Wavefunction ground, exciton, sampled

    def __init__(self, model, Wavefunction ground, Jastrow jastrow, Wavefunction sampled):
        EnergyRecorder.__init__(self, model, ground, jastrow)
        self.ground = ground
        self.exciton = make_state(model, ground.electrons, True)
        self.sampled = sampled

    cdef void record(self, double* row) noexcept nogil:
        cdef double log_sampled = self.sampled.log_value().real
        if self.ground is not self.sampled:
            self.ground.recompute()
        EnergyRecorder.record(self, row)
        if self.ground is not self.sampled:
            row[WEIGHT] = exp(2 * (self.ground.log_value().real - log_sampled))
        self.exciton.recompute()
        row[EXCITON_WEIGHT] = exp(2 * (self.exciton.log_value().real - log_sampled))
        # On a node, as with an electron at the north pole, the local energy is undefined and has no weight.
        if row[EXCITON_WEIGHT] != 0 and self.gradients.jastrow.alpha != 0:
            self.exciton.differentiate()
            row[EXCITON_KINETIC] = paper_kinetic(self.exciton, self.gradients.jastrow)
