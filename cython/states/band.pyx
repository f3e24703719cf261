# The excitons of filled levels, by their ratios to the ground state.
#
# Moving a particle from the orbital h to p multiplies Φ by R[h, p] = Σ_i A⁻¹[h, i] Y_p(i). If it also turns
# its spin, the factor is the term of the electron that turned.

import numpy as np

from ..numerics.arithmetic cimport Complex, complex_log, contract, dot, scaled, subtract_multiple
from ..sphere.harmonics cimport Harmonics, level_orbitals
from .determinant.levels cimport Determinant
from .family cimport Family
from .wavefunction cimport Wavefunction

MISFIT = "this state has no such excitons"


cdef class Exciton:
    """It moves a particle of this determinant from one level to another."""

    def __init__(self, Determinant state, Py_ssize_t hole, Py_ssize_t particle, coefficients, momenta):
        self.state = state
        self.start, self.holes = hole * (abs(state.flux) + hole), abs(state.flux) + 2 * hole + 1
        self.shift = particle - hole - max(momenta)
        if not (0 <= hole < state.levels and 0 <= particle <= state.levels):
            raise ValueError(MISFIT)
        if coefficients.shape != (2 * max(momenta) + 1, len(momenta), self.holes):
            raise ValueError(MISFIT)
        self.level = Harmonics(state.flux, level_orbitals(state.flux, particle), state.most_raised)
        self.coefficients = np.ascontiguousarray(coefficients)
        self.columns, self.ratios, self.by_empty = np.empty((3, state.size, self.level.count), complex)
        self.by_filled = np.empty((state.size, state.size), complex)

    cdef void update(self) noexcept nogil:
        cdef Py_ssize_t i
        self.state.recompute()
        for i in range(self.state.size):
            self.state.fill_column(self.level, i, &self.columns[i, 0])

    cdef void sum_ratios(self, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        """Make R of the terms of these electrons of its spin."""
        cdef Py_ssize_t i, n
        self.ratios[:, :] = 0
        for i in range(first, min(end, self.state.size)):
            for n in range(self.state.size):
                subtract_multiple(
                    &self.ratios[n, 0], -self.state.inverse[i, n], &self.columns[i, 0], self.level.count
                )

    cdef Complex amplitude(self, Py_ssize_t member, Py_ssize_t k) noexcept nogil:
        """Return B for one member of the k-th momentum."""
        cdef Py_ssize_t h, shift = member + self.shift
        cdef Complex total = 0
        for h in range(max(0, -shift), min(self.holes, self.level.count - shift)):
            total = total + scaled(self.coefficients[member, k, h], self.ratios[self.start + h, h + shift])
        return total

    cdef void differentiate(
        self, Wavefunction band, Py_ssize_t member, Py_ssize_t first, Complex scale
    ) noexcept nogil:
        """Add T± of scale · B, where dR[h, p] = Σ_i A⁻¹[h, i] dY_p(i) − Σ_jn A⁻¹[h, j] R[n, p] dY_n(j)."""
        cdef Py_ssize_t j, h, n, shift = member + self.shift
        self.by_empty[:, :] = 0
        for j in range(self.state.size):
            for h in range(max(0, -shift), min(self.holes, self.level.count - shift)):
                self.by_empty[j, h + shift] = scale * scaled(
                    self.coefficients[member, 0, h], self.state.inverse[j, self.start + h]
                )
            for n in range(self.state.size):
                self.by_filled[j, n] = -contract(&self.by_empty[j, 0], &self.ratios[n, 0], self.level.count)
        self.by_empty[:first, :] = 0
        self.state.chain_rule(self.level, self.by_empty, &band.lowered[0], &band.raised[0])
        self.state.chain_rule(self.state.orbitals, self.by_filled, &band.lowered[0], &band.raised[0])


cdef class Band(Wavefunction):
    """As a factor of the ground state, it is the sum of the excitons at M = L of the first momentum.

    The electron that turns is then the last.
    """

    def __init__(self, Family family, band):
        Wavefunction.__init__(self, family.ground.electrons)
        spins, count = family.determinants(), len(band.excitons)
        if not count or min(band.momenta, default=-1) < 0 or (band.turned and family.down):
            raise ValueError(MISFIT)
        if any(not 0 <= exciton[0] < len(spins) for exciton in band.excitons):
            raise ValueError(MISFIT)
        self.excitons = [Exciton(spins[spin], *rest, band.momenta) for spin, *rest in band.excitons]
        self.addresses = np.array([<size_t><void*>exciton for exciton in self.excitons], np.uintp)
        self.momenta, self.members = len(band.momenta), 2 * max(band.momenta) + 1
        self.shape = (self.momenta, count * (count + 1) // 2)
        self.top = max(band.momenta) + band.momenta[0]
        self.turned = band.turned
        self.amplitudes = np.empty(count, complex)

    cdef void recompute(self) noexcept nogil:
        cdef Py_ssize_t a
        self.ratio = 0
        for a in range(self.addresses.shape[0]):
            (<Exciton><void*>self.addresses[a]).update()
            (<Exciton><void*>self.addresses[a]).sum_ratios(self.turned * (self.count - 1), self.count)
            self.ratio = self.ratio + (<Exciton><void*>self.addresses[a]).amplitude(self.top, 0)

    cdef Complex log_value(self) noexcept nogil:
        return complex_log(self.ratio)

    cdef void differentiate(self) noexcept nogil:
        cdef Py_ssize_t a, first = self.turned * (self.count - 1)
        self.lowered[:] = 0
        self.raised[:] = 0
        for a in range(self.addresses.shape[0]):
            (<Exciton><void*>self.addresses[a]).differentiate(self, self.top, first, 1 / self.ratio)

    cdef void fill_overlaps(self, double* overlaps) noexcept nogil:
        """Add Re Σ_M conj(B_a) B_b for each momentum and each pair b ≤ a, summed over who turns."""
        cdef Py_ssize_t count = self.addresses.shape[0], i, member, k, a, b, place
        self.recompute()
        for i in range(self.count if self.turned else 1):
            if self.electrons.stop.requested:
                return
            for a in range(count if self.turned else 0):
                (<Exciton><void*>self.addresses[a]).sum_ratios(i, i + 1)
            for member in range(self.members):
                place = 0
                for k in range(self.momenta):
                    for a in range(count):
                        self.amplitudes[a] = (<Exciton><void*>self.addresses[a]).amplitude(member, k)
                        for b in range(a + 1):
                            overlaps[place] += dot(self.amplitudes[a], self.amplitudes[b])
                            place += 1
