# Jain's state at ν = n/(2n + 1), and its exciton: L² det Ỹ, by the Jain-Kamilla projection.
#
# Ỹ(i) = Σ_k (T⁺)^k Y(i) · c_k e_k(i), where c_k = (N − 1 − k)!/(N − 1)! and e_k(i) is the elementary
# symmetric polynomial of the z_ij = s_ij/r_ij. A move changes every column, so it costs O(N³).

cimport cython

import numpy as np

from ..numerics.arithmetic cimport Complex, contract, reciprocal, scaled, subtract_multiple
from ..numerics.matrix cimport invert, log_determinant
from ..sphere.electrons cimport Electrons
from ..sphere.harmonics cimport Harmonics, ladder_square
from ..sphere.spinor cimport Spinor, bracket, cotangent
from .determinant.levels cimport Determinant
from .family cimport Family, Guide, named_numbers
from .vortices cimport Vortices
from .wavefunction cimport Wavefunction

from .determinant.multiplet import MultipletGuide

cdef enum:
    NO_MOVE = -1


@cython.final
cdef class Jain(Determinant):
    cdef Vortices attached
    cdef double[::1] factorials  # c_k
    cdef Complex[:, :, ::1] ladder  # [slot, k, orbital]: (T⁺)^k Y at each of the electrons' N + 1 spinors
    cdef Complex[:, ::1] proposed_matrix
    cdef Complex proposed_log_det
    cdef bint inverse_is_current
    # Of the electron last given to `expand`:
    cdef Complex[::1] cotangents  # z_ij, and 0 at j = i
    cdef Complex[:, ::1] polynomials  # [j, k]: e_k of the first j cotangents
    cdef Complex[::1] weights  # c_k e_k
    # Scratch:
    cdef Complex[::1] column, by_polynomial

    def __init__(self, Electrons electrons, Py_ssize_t levels, bint exciton):
        cdef Py_ssize_t k
        Determinant.__init__(self, electrons, levels, exciton, levels)
        self.attached = Vortices(electrons, 2)
        self.factorials = np.ones(levels + 1)
        for k in range(levels):
            self.factorials[k + 1] = self.factorials[k] / (self.count - 1 - k)
        self.ladder = np.empty((self.count + 1, levels + 1, self.count), complex)
        self.proposed_matrix = np.empty((self.count, self.count), complex)
        self.cotangents = np.empty(self.count, complex)
        self.polynomials = np.zeros((self.count + 1, levels + 1), complex)
        self.polynomials[:, 0] = 1
        self.weights = np.empty(levels + 1, complex)
        self.column = np.empty(max(self.count, self.empty_level.count), complex)
        self.by_polynomial = np.empty(levels + 1, complex)

    cdef inline Py_ssize_t slot(self, Py_ssize_t electron, Py_ssize_t moved) noexcept nogil:
        return self.count if electron == moved else electron

    cdef void fill_ladder(self, Py_ssize_t slot) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.levels + 1):
            self.orbitals.evaluate(self.electrons.spinors[slot], k, &self.ladder[slot, k, 0])

    cdef void expand(self, Py_ssize_t i, Py_ssize_t moved) noexcept nogil:
        """Multiply out Π_j (1 + z_ij t), with the electron `moved` at its proposed position."""
        cdef const Spinor* spinors = self.electrons.spinors
        cdef Py_ssize_t j, k
        cdef Complex z
        for j in range(self.count):
            z = 0
            if j != i:
                z = cotangent(spinors[self.slot(i, moved)], spinors[self.slot(j, moved)])
            self.cotangents[j] = z
            for k in range(1, self.levels + 1):
                self.polynomials[j + 1, k] = self.polynomials[j, k] + z * self.polynomials[j, k - 1]
        for k in range(self.levels + 1):
            self.weights[k] = scaled(self.factorials[k], self.polynomials[self.count, k])

    cdef void fill_matrix(self, Complex* matrix, Py_ssize_t moved) noexcept nogil:
        cdef Py_ssize_t i, slot, orbital, k
        cdef Complex projected
        for i in range(self.count):
            self.expand(i, moved)
            slot = self.slot(i, moved)
            for orbital in range(self.count):
                projected = 0
                for k in range(self.orbitals.levels[orbital] + 1):
                    projected = projected + self.weights[k] * self.ladder[slot, k, orbital]
                matrix[orbital * self.count + i] = projected

    cdef void recompute(self) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.count):
            self.fill_ladder(i)
        self.inverse_is_current = False
        self.update_inverse()

    cdef void update_inverse(self) noexcept nogil:
        if not self.inverse_is_current:
            self.fill_matrix(&self.inverse[0, 0], NO_MOVE)
            self.log_det = invert(&self.inverse[0, 0], self.count, &self.swaps[0], self.electrons.stop)
            self.inverse_is_current = True

    cdef double propose(self) noexcept nogil:
        self.fill_ladder(self.count)
        self.fill_matrix(&self.proposed_matrix[0, 0], self.electrons.moved)
        self.proposed_log_det = log_determinant(&self.proposed_matrix[0, 0], self.count, self.electrons.stop)
        return 2 * (self.proposed_log_det.real - self.log_det.real) + self.attached.propose()

    cdef void accept(self) noexcept nogil:
        cdef Py_ssize_t k, orbital
        for k in range(self.levels + 1):
            for orbital in range(self.count):
                self.ladder[self.electrons.moved, k, orbital] = self.ladder[self.count, k, orbital]
        self.log_det = self.proposed_log_det
        self.inverse_is_current = False

    cdef double proposed_top_norm(self) noexcept nogil:
        cdef Complex* matrix = &self.proposed_matrix[0, 0]
        self.fill_matrix(matrix, self.electrons.moved)
        invert(matrix, self.count, &self.swaps[0], self.electrons.stop)
        return self.top_norm(matrix)

    cdef void empty_column(self, Py_ssize_t electron, Complex* column) noexcept nogil:
        cdef Py_ssize_t k
        self.expand(electron, NO_MOVE)
        self.empty_level.evaluate(self.electrons.spinors[electron], 0, column)
        for k in range(1, self.levels + 1):
            self.empty_level.evaluate(self.electrons.spinors[electron], k, &self.column[0])
            subtract_multiple(column, -self.weights[k], &self.column[0], self.empty_level.count)

    cdef Complex log_value(self) noexcept nogil:
        return self.log_det + self.attached.log_value()

    cdef void differentiate(self) noexcept nogil:
        cdef Py_ssize_t i
        self.update_inverse()
        self.attached.differentiate()
        for i in range(self.count):
            self.lowered[i] = self.attached.lowered[i]
        self.chain_rule(self.orbitals, self.inverse, &self.lowered[0], &self.raised[0])

    cdef void chain_rule(
        self, Harmonics orbitals, Complex[:, ::1] slopes, Complex* lowered, Complex* raised
    ) noexcept nogil:
        """T⁻ reaches column i through its harmonics and through every z_ij. T⁺ gives nothing."""
        cdef Py_ssize_t i
        for i in range(self.count):
            self.expand(i, NO_MOVE)
            lowered[i] = lowered[i] + self.lower_harmonics(i, orbitals, &slopes[i, 0])
            self.lower_cotangents(i, lowered)

    cdef Complex lower_harmonics(
        self, Py_ssize_t i, Harmonics orbitals, const Complex* slopes
    ) noexcept nogil:
        """T⁻(T⁺)^(k+1) Y is (T⁺)^k Y times the eigenvalue of T⁻T⁺ at the monopole strength S + k.

        On the way it leaves the quantity's derivatives by the e_k in `by_polynomial`.
        """
        cdef Complex* column = &self.column[0]
        cdef Py_ssize_t orbital, level, k
        orbitals.evaluate(self.electrons.spinors[i], -1, column)
        cdef Complex total = contract(column, slopes, orbitals.count)
        for k in range(self.levels + 1):
            orbitals.evaluate(self.electrons.spinors[i], k, column)
            self.by_polynomial[k] = scaled(self.factorials[k], contract(column, slopes, orbitals.count))
            for orbital in range(orbitals.count):
                level = orbitals.levels[orbital]
                if k < level:
                    total = total + self.weights[k + 1] * slopes[orbital] * scaled(
                        ladder_square(self.flux + 2 * k, level - k), column[orbital]
                    )
        return total

    cdef void lower_cotangents(self, Py_ssize_t i, Complex* lowered) noexcept nogil:
        """T⁻_i z_ij = z_ij² and T⁻_j z_ij = −1/r_ij².

        The derivatives by the z_ij come from running `expand` backwards. Dividing the factor
        1 + z_ij t out of the product instead would lose digits when two electrons are close.
        """
        cdef const Spinor* spinors = self.electrons.spinors
        cdef Complex* by_polynomial = &self.by_polynomial[0]
        cdef Complex by_cotangent, z, inverse_r
        cdef Py_ssize_t j, k
        for j in range(self.count - 1, -1, -1):
            if j == i:
                continue
            z, inverse_r = self.cotangents[j], reciprocal(bracket(spinors[i], spinors[j]))
            by_cotangent = contract(by_polynomial + 1, &self.polynomials[j, 0], self.levels)
            lowered[i] = lowered[i] + by_cotangent * z * z
            lowered[j] = lowered[j] - by_cotangent * inverse_r * inverse_r
            for k in range(1, self.levels):
                by_polynomial[k] = by_polynomial[k] + z * by_polynomial[k + 1]


cdef class CompositeFamily(Family):
    cdef Py_ssize_t levels

    def __init__(self, Electrons electrons, numbers):
        (self.levels,) = named_numbers(numbers, ("levels",))
        self.ground = Jain(electrons, self.levels, False)

    cdef Wavefunction exciton(self, bint by_paper):
        return Jain(self.ground.electrons, self.levels, True)

    cdef Guide guide(self):
        return MultipletGuide(self.ground)
