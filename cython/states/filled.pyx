# Filled Landau levels, at ν = n.

from ..sphere.electrons cimport Electrons
from .determinant.slater cimport Slater
from .family cimport Family, Guide, named_numbers
from .wavefunction cimport Wavefunction

from .determinant.multiplet import MultipletGuide


cdef class FilledFamily(Family):
    cdef Py_ssize_t levels

    def __init__(self, Electrons electrons, numbers):
        (self.levels,) = named_numbers(numbers, ("levels",))
        self.ground = Slater(electrons, self.levels, False)

    cdef Wavefunction exciton(self, bint by_paper):
        return Slater(self.ground.electrons, self.levels, True)

    cdef Guide guide(self):
        return MultipletGuide(self.ground)
