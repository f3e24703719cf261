# Composite fermions with 2p vortices each, in n = n↑ + n↓ filled Λ levels: det↑ det↓ L^(2p).
#
# The filling is n/(2pn + 1) at an effective flux 2Q ≥ 0, and n/(2pn − 1) at 2Q < 0. The Fermi sea has 2Q = 0.

from ...sphere.electrons cimport Electrons
from ..determinant.family cimport DeterminantFamily
from ..determinant.levels cimport Determinant
from ..family cimport named_numbers
from ..vortices cimport Vortices
from ..wavefunction cimport Product, Wavefunction

from .jain_kamilla import JainKamilla


cdef class CompositeFamily(DeterminantFamily):
    cdef Py_ssize_t pairs  # p

    def __init__(self, Electrons electrons, numbers):
        self.pairs, flux, up, down = named_numbers(numbers, ("p", "2Q", "up levels", "down levels"))
        if not 1 <= self.pairs <= 3:
            raise ValueError(f"p must be 1, 2 or 3, not {self.pairs}")
        DeterminantFamily.__init__(self, electrons, flux, up, down)

    cdef Determinant determinant(self, Py_ssize_t first, Py_ssize_t levels, bint exciton):
        return JainKamilla(self.electrons, first, self.flux, levels, exciton, self.pairs)

    cdef Wavefunction attach(self, Wavefunction determinants):
        return Product(determinants, Vortices(self.electrons, 2 * self.pairs))

    cdef check_exciton(self):
        DeterminantFamily.check_exciton(self)
        if self.pairs == 1 and self.up_levels == 1 and self.flux < 0:
            raise ValueError("this state fills the lowest Landau level, which leaves no exciton there")
