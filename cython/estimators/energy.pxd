from ..interaction cimport Interaction
from .controls cimport PAIR_COUNT
from .gradients cimport Gradients
from .recorder cimport Recorder
from .triples cimport TRIPLE_COUNT, Triples

cdef enum:
    WEIGHT, KINETIC, GRADIENT, EXCITON_WEIGHT, EXCITON_KINETIC, CONTROLS
    EXCITON_CONTROLS = CONTROLS + PAIR_COUNT + TRIPLE_COUNT
    POTENTIALS = EXCITON_CONTROLS + PAIR_COUNT + TRIPLE_COUNT


cdef bint is_by_paper(setup)


cdef class EnergyRecorder(Recorder):
    cdef Gradients gradients
    cdef Triples triples
    cdef Interaction interaction
    cdef bint by_paper, with_controls

    cdef void fill(self, double* row) noexcept nogil
    cdef void fill_controls(self, double* controls) noexcept nogil
