# Filled levels of electrons or composite fermions, with one more or one fewer of spin up.
#
# Spin up fills its orbitals in their order, so the odd one lies at a pole.

from ..sphere.electrons cimport Electrons
from .determinant.family cimport DeterminantFamily
from .family cimport named_numbers


cdef class QuasiparticleFamily(DeterminantFamily):
    def __init__(self, Electrons electrons, numbers):
        pairs, flux, up, down, extra = named_numbers(numbers, ("p", "2Q", "up", "down", "extra"))
        if not 0 <= pairs <= 12 or abs(extra) != 1 or (flux < 0 and not pairs):
            raise ValueError(f"need 0 ≤ p ≤ 12, 2Q ≥ 0 at p = 0, and an extra of ±1, not {numbers}")
        DeterminantFamily.__init__(self, electrons, pairs, flux, up, down, extra)
        self.check_projection(up - (extra < 0))

    cdef check_exciton(self):
        raise ValueError("a quasiparticle has no exciton")
