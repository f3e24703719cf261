from .gradients cimport Gradients

cdef enum:
    POWER_CONTROLS = 5  # h = (1 + d/2)^(−k)
    PAIR_COUNT = 8  # those, then x, x² and ũ


cdef void fill_pair_controls(Gradients gradients, double* controls) noexcept nogil
