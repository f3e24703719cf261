# Laughlin's states at ν = 1/m.

from ...sphere.electrons cimport Electrons
from ..family cimport Family, Umbrella, named_numbers
from ..vortices cimport Vortices
from ..wavefunction cimport Wavefunction

from ..composite.jain_kamilla import JainKamilla
from .exciton import LaughlinExciton, LaughlinUmbrella
from .projected import ProjectedExciton, UnprojectedExciton


cdef class LaughlinFamily(Family):
    cdef Electrons electrons
    cdef Py_ssize_t power

    def __init__(self, Electrons electrons, numbers):
        (self.power,) = named_numbers(numbers, ("m",))
        if self.power < 1:
            raise ValueError(f"m must be at least 1, not {self.power}")
        self.electrons = electrons
        self.ground = Vortices(electrons, self.power)

    cdef Wavefunction exciton(self, bint by_paper):
        if not by_paper:
            return LaughlinExciton(self.electrons, self.power)
        if self.power == 1:
            return UnprojectedExciton(self.electrons, 1)
        return ProjectedExciton(self.electrons, self.power)

    cdef Umbrella umbrella(self):
        if self.power == 1:
            raise ValueError("at m = 1 the exciton's weight has heavy tails; use the family 'filled'")
        return LaughlinUmbrella(self.electrons, self.power)

    cdef list determinants(self):
        if self.power == 1 or self.power % 2 == 0:
            raise ValueError(f"a band needs an odd m above 1, not {self.power}; use the family 'filled'")
        return [JainKamilla(self.electrons, 0, self.electrons.count - 1, 1, False, 0, self.power // 2)]

    cdef Wavefunction sampled_by_paper(self):
        return self.ground if self.power == 1 else UnprojectedExciton(self.electrons, self.power)
