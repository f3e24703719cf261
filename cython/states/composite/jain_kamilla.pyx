# A determinant of orbitals projected to the lowest Landau level as Jain and Kamilla do it.
#
# Ỹ(i) = Σ_k (T⁺)^k Y(i) · c_k e_k(i), where k runs up to the orbital's order l − Q, at either sign of Q.
# The e_k depend on all electrons of both spins, so a move changes every column and costs O(N³).

cimport cython

import numpy as np

from ...numerics.arithmetic cimport Complex, contract, scaled, subtract_multiple
from ...numerics.matrix cimport invert, log_determinant
from ...sphere.electrons cimport Electrons
from ...sphere.harmonics cimport Harmonics, ladder_square
from ..determinant.levels cimport Determinant
from .polynomials cimport NO_MOVE, SymmetricPolynomials, slot


@cython.final
cdef class JainKamilla(Determinant):
    cdef SymmetricPolynomials polynomials
    cdef Py_ssize_t degree  # the highest k
    cdef Complex[:, :, ::1] ladder  # [slot, orbital, k]: (T⁺)^k Y at the electrons' N + 1 spinors
    cdef Complex[:, ::1] proposed_matrix
    cdef Complex proposed_log_det
    cdef bint inverse_is_current
    # Scratch:
    cdef Complex[::1] column, by_weight

    def __init__(self, Electrons electrons, first, flux, levels, exciton, extra, pairs):
        # The first empty level's order, unless the vortices have too few zeros to project it.
        self.degree = min(levels + max(-flux, 0), pairs * (electrons.count - 1))
        Determinant.__init__(self, electrons, first, flux, levels, exciton, extra, self.degree)
        self.polynomials = SymmetricPolynomials(electrons, pairs, self.degree)
        self.ladder = np.empty((self.count + 1, self.size, self.degree + 1), complex)
        self.proposed_matrix = np.empty((self.size, self.size), complex)
        self.column = np.empty(max(self.size, self.empty_level.count), complex)
        self.by_weight = np.empty(self.degree + 1, complex)

    cdef inline bint owns_move(self) noexcept nogil:
        return self.first <= self.electrons.moved < self.first + self.size

    cdef void fill_ladder(self, Py_ssize_t place) noexcept nogil:
        cdef Py_ssize_t k, orbital
        for k in range(self.degree + 1):
            self.orbitals.evaluate(self.electrons.spinors[place], k, &self.column[0])
            for orbital in range(self.size):
                self.ladder[place, orbital, k] = self.column[orbital]

    cdef void fill_matrix(self, Complex* matrix, Py_ssize_t moved) noexcept nogil:
        cdef const Complex* weights = &self.polynomials.weights[0]
        cdef Py_ssize_t i, place, orbital
        self.polynomials.arrange()
        for i in range(self.size):
            self.polynomials.expand(self.first + i, moved)
            place = slot(self.electrons, self.first + i, moved)
            for orbital in range(self.size):
                matrix[orbital * self.size + i] = contract(
                    weights, &self.ladder[place, orbital, 0], self.orbitals.orders[orbital] + 1
                )

    cdef void recompute(self) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.first, self.first + self.size):
            self.fill_ladder(i)
        self.inverse_is_current = False
        self.update_inverse()

    cdef void update_inverse(self) noexcept nogil:
        if not self.inverse_is_current:
            self.fill_matrix(&self.inverse[0, 0], NO_MOVE)
            self.log_det = invert(&self.inverse[0, 0], self.size, &self.swaps[0], self.electrons.stop)
            self.inverse_is_current = True

    cdef double propose(self) noexcept nogil:
        if self.owns_move():
            self.fill_ladder(self.count)
        self.fill_matrix(&self.proposed_matrix[0, 0], self.electrons.moved)
        self.proposed_log_det = log_determinant(&self.proposed_matrix[0, 0], self.size, self.electrons.stop)
        return 2 * (self.proposed_log_det.real - self.log_det.real)

    cdef void accept(self) noexcept nogil:
        cdef Py_ssize_t orbital, k
        if self.owns_move():
            for orbital in range(self.size):
                for k in range(self.degree + 1):
                    self.ladder[self.electrons.moved, orbital, k] = self.ladder[self.count, orbital, k]
        self.log_det = self.proposed_log_det
        self.inverse_is_current = False

    cdef Complex log_value(self) noexcept nogil:
        return self.log_det

    cdef void differentiate(self) noexcept nogil:
        self.update_inverse()
        self.lowered[:] = 0
        self.chain_rule(self.orbitals, self.inverse, &self.lowered[0], &self.raised[0])

    cdef void chain_rule(
        self, Harmonics orbitals, Complex[:, ::1] slopes, Complex* lowered, Complex* raised
    ) noexcept nogil:
        """T⁻ reaches column i through its harmonics and through its weights. T⁺ gives nothing."""
        cdef Py_ssize_t i
        for i in range(self.first, self.first + self.size):
            self.polynomials.expand(i, NO_MOVE)
            lowered[i] = lowered[i] + self.lower_harmonics(i, orbitals, &slopes[i - self.first, 0])
            self.polynomials.chain_rule(i, &self.by_weight[0], lowered)

    cdef Complex lower_harmonics(
        self, Py_ssize_t i, Harmonics orbitals, const Complex* slopes
    ) noexcept nogil:
        """T⁻(T⁺)^(k+1) Y is (T⁺)^k Y times the eigenvalue of T⁻T⁺ at the monopole strength Q + k.

        On the way it leaves the quantity's derivatives by the weights in `by_weight`.
        """
        cdef Complex* column = &self.column[0]
        cdef Py_ssize_t orbital, order, k
        orbitals.evaluate(self.electrons.spinors[i], -1, column)
        cdef Complex total = contract(column, slopes, orbitals.count)
        for k in range(self.degree + 1):
            orbitals.evaluate(self.electrons.spinors[i], k, column)
            self.by_weight[k] = contract(column, slopes, orbitals.count)
            for orbital in range(orbitals.count):
                order = orbitals.orders[orbital]
                if k < order:
                    total = total + self.polynomials.weights[k + 1] * slopes[orbital] * scaled(
                        ladder_square(self.flux + 2 * k, order - k), column[orbital]
                    )
        return total

    cdef double proposed_top_norm(self) noexcept nogil:
        cdef Complex* matrix = &self.proposed_matrix[0, 0]
        self.fill_matrix(matrix, self.electrons.moved)
        invert(matrix, self.size, &self.swaps[0], self.electrons.stop)
        return self.top_norm(matrix)

    cdef void fill_column(self, Harmonics orbitals, Py_ssize_t electron, Complex* column) noexcept nogil:
        cdef Py_ssize_t k, i = self.first + electron
        self.polynomials.expand(i, NO_MOVE)
        orbitals.evaluate(self.electrons.spinors[i], 0, column)
        for k in range(1, self.degree + 1):
            orbitals.evaluate(self.electrons.spinors[i], k, &self.column[0])
            subtract_multiple(column, -self.polynomials.weights[k], &self.column[0], orbitals.count)
