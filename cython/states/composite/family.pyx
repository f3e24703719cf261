# Composite fermions with 2p vortices each, in n = n↑ + n↓ filled Λ levels: det↑ det↓ L^(2p).
#
# The filling is n/(2pn + 1) at an effective flux 2Q ≥ 0, and n/(2pn − 1) at 2Q < 0. The Fermi sea has 2Q = 0.

from ...sphere.electrons cimport Electrons
from ..determinant.family cimport DeterminantFamily
from ..family cimport named_numbers


cdef class CompositeFamily(DeterminantFamily):
    def __init__(self, Electrons electrons, numbers):
        pairs, flux, up, down = named_numbers(numbers, ("p", "2Q", "up levels", "down levels"))
        if not 1 <= pairs <= 3:
            raise ValueError(f"p must be 1, 2 or 3, not {pairs}")
        DeterminantFamily.__init__(self, electrons, pairs, flux, up, down)
