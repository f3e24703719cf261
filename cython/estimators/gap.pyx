# The record of a gap: that of the ground state's energy, with the exciton's columns filled in.

cimport cython
from libc.math cimport exp

from ..jastrow.factor cimport Jastrow
from ..states.family cimport Family
from ..states.wavefunction cimport Wavefunction
from .energy cimport EXCITON_CONTROLS, EXCITON_KINETIC, EXCITON_WEIGHT, WEIGHT, EnergyRecorder
from .kinetic cimport paper_kinetic


@cython.final
cdef class FastGapRecorder(EnergyRecorder):
    """For a walk that samples |ψ|² g. The exciton's mean kinetic energy is that of |∇W|²."""

    def __init__(self, setup, Family family, Jastrow jastrow):
        EnergyRecorder.__init__(self, setup, family.ground, jastrow)
        self.guide = family.guide()

    cdef void record(self, double* row) noexcept nogil:
        cdef double alpha = self.gradients.jastrow.alpha
        EnergyRecorder.record(self, row)
        row[WEIGHT] = 1 / self.guide.value
        row[EXCITON_WEIGHT] = self.guide.exciton_weight() / self.guide.value
        row[EXCITON_KINETIC] = alpha * alpha * self.gradients.square
        self.guide.add_weight_gradient(&self.gradients.drift[0])
        self.fill_controls(row + EXCITON_CONTROLS)


@cython.final
cdef class PaperGapRecorder(EnergyRecorder):
    """The correlated sampling of Price and Das Sarma, section 3: two states reweighted from one walk."""

    cdef Wavefunction ground, exciton

    def __init__(self, setup, Family family, Jastrow jastrow):
        EnergyRecorder.__init__(self, setup, family.ground, jastrow)
        self.ground = family.ground
        self.exciton = family.exciton(by_paper=True)
        self.sampled = family.sampled_by_paper()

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
