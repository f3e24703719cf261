# The record of an energy, column by column as docs/backends.md defines it.

from ..interaction cimport Interaction
from ..jastrow.factor cimport Jastrow
from ..states.wavefunction cimport Wavefunction
from .controls cimport PAIR_COUNT, fill_pair_controls
from .gradients cimport Gradients
from .kinetic cimport fast_kinetic, paper_kinetic
from .recorder cimport Recorder
from .triples cimport Triples


cdef bint is_by_paper(setup):
    if setup.estimator not in ("fast", "paper"):
        raise ValueError(f"estimator must be 'fast' or 'paper', not {setup.estimator!r}")
    return setup.estimator == "paper"


cdef class EnergyRecorder(Recorder):
    def __init__(self, setup, Wavefunction state, Jastrow jastrow):
        self.gradients = Gradients(state, jastrow)
        self.triples = Triples(self.gradients)
        self.interaction = Interaction(setup, state.electrons)
        self.by_paper = is_by_paper(setup)
        self.with_controls = not self.by_paper
        Recorder.__init__(self, state, POTENTIALS + self.interaction.count)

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
            row[KINETIC] = fast_kinetic(self.gradients)
        if self.with_controls:
            self.fill_controls(row + CONTROLS)
        for k in range(self.interaction.count):
            if self.gradients.electrons.stop.requested:
                return
            row[POTENTIALS + k] = self.interaction.energy(k)

    cdef void fill_controls(self, double* controls) noexcept nogil:
        fill_pair_controls(self.gradients, controls)
        self.triples.fill(controls + PAIR_COUNT)
