from ..interaction cimport Interaction
from .controls cimport CONTROL_COUNT
from .gradients cimport Gradients
from .recorder cimport Recorder

cdef enum:
    WEIGHT, KINETIC, GRADIENT, EXCITON_WEIGHT, EXCITON_KINETIC, CONTROLS
    EXCITON_CONTROLS = CONTROLS + CONTROL_COUNT
    POTENTIALS = EXCITON_CONTROLS + CONTROL_COUNT


cdef bint is_by_paper(setup)


cdef class EnergyRecorder(Recorder):
    cdef Gradients gradients
    cdef Interaction interaction
    cdef bint by_paper, with_controls

    cdef void fill(self, double* row) noexcept nogil
