# Filled Landau levels, at ν = n↑ + n↓.

from ..sphere.electrons cimport Electrons
from .determinant.family cimport DeterminantFamily
from .family cimport named_numbers


cdef class FilledFamily(DeterminantFamily):
    def __init__(self, Electrons electrons, numbers):
        up, down = named_numbers(numbers, ("up levels", "down levels"))
        # The flux at which these levels hold the electrons, if there is one: N = Σ n (2S + n).
        flux = max(electrons.count - up * up - down * down, 0) // max(up + down, 1)
        DeterminantFamily.__init__(self, electrons, 0, flux, up, down)
