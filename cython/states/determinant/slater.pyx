# A Slater determinant of monopole harmonics (Price and Das Sarma, section 2.2).

cimport cython
from libc.math cimport log

import numpy as np

from ...numerics.arithmetic cimport Complex, abs2, complex_log, contract, scaled, subtract_multiple
from ...numerics.matrix cimport invert
from ...sphere.electrons cimport Electrons
from ...sphere.harmonics cimport Harmonics, ladder_square
from .levels cimport Determinant


@cython.final
cdef class Slater(Determinant):
    """Its methods number the electrons from `first`."""

    def __init__(self, Electrons electrons, first, flux, levels, exciton, extra=0):
        Determinant.__init__(self, electrons, first, flux, levels, exciton, extra, 1)
        self.spinors = electrons.spinors + self.first
        self.column = np.empty(max(self.size, self.empty_level.count), complex)
        self.proposed_column = np.empty(self.size, complex)
        self.lowered_columns = np.empty((self.size, self.size), complex)
        self.raised_columns = np.empty((self.size, self.size), complex)

    cdef Complex replaced(self, Py_ssize_t electron, const Complex* column) noexcept nogil:
        """Return the determinant with this electron's column replaced, over D."""
        return contract(column, &self.inverse[electron, 0], self.size)

    cdef void recompute(self) noexcept nogil:
        cdef Py_ssize_t i, orbital
        for i in range(self.size):
            self.orbitals.evaluate(self.spinors[i], 0, &self.column[0])
            for orbital in range(self.size):
                self.inverse[orbital, i] = self.column[orbital]
        self.log_det = invert(&self.inverse[0, 0], self.size, &self.swaps[0], self.electrons.stop)

    cdef double propose(self) noexcept nogil:
        self.moved = self.electrons.moved - self.first
        if not 0 <= self.moved < self.size:
            return 0
        self.orbitals.evaluate(self.electrons.spinors[self.count], 0, &self.proposed_column[0])
        self.ratio = self.replaced(self.moved, &self.proposed_column[0])
        return log(abs2(self.ratio))

    cdef void accept(self) noexcept nogil:
        """Make the paper's update of the inverse in O(N²)."""
        if not 0 <= self.moved < self.size:
            return
        cdef Py_ssize_t moved = self.moved, k
        cdef Complex* moved_row = &self.inverse[moved, 0]
        cdef Complex factor = 1 / self.ratio
        for k in range(self.size):
            moved_row[k] = moved_row[k] * factor
        for k in range(self.size):
            if k != moved:
                factor = self.replaced(k, &self.proposed_column[0])
                subtract_multiple(&self.inverse[k, 0], factor, moved_row, self.size)
        self.log_det = self.log_det + complex_log(self.ratio)

    cdef double proposed_top_norm(self) noexcept nogil:
        """Make the same update, for the top level only and without storing it."""
        cdef Py_ssize_t moved = self.moved, k, orbital
        cdef double total = 0
        cdef Complex factor
        if not 0 <= moved < self.size:
            return self.top_norm(&self.inverse[0, 0])
        for k in range(self.size):
            if k == moved:
                for orbital in range(self.top, self.size):
                    total += abs2(self.inverse[k, orbital]) / abs2(self.ratio)
            else:
                factor = self.replaced(k, &self.proposed_column[0]) / self.ratio
                for orbital in range(self.top, self.size):
                    total += abs2(self.inverse[k, orbital] - factor * self.inverse[moved, orbital])
        return total

    cdef void fill_column(self, Harmonics orbitals, Py_ssize_t electron, Complex* column) noexcept nogil:
        orbitals.evaluate(self.spinors[electron], 0, column)

    cdef void chain_rule(
        self, Harmonics orbitals, Complex[:, ::1] slopes, Complex* lowered, Complex* raised
    ) noexcept nogil:
        cdef Py_ssize_t i
        lowered, raised = lowered + self.first, raised + self.first
        for i in range(self.size):
            orbitals.evaluate(self.spinors[i], -1, &self.column[0])
            lowered[i] = lowered[i] + contract(&self.column[0], &slopes[i, 0], orbitals.count)
            orbitals.evaluate(self.spinors[i], 1, &self.column[0])
            raised[i] = raised[i] + contract(&self.column[0], &slopes[i, 0], orbitals.count)

    cdef Complex log_value(self) noexcept nogil:
        return self.log_det

    cdef void differentiate(self) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            self.orbitals.evaluate(self.spinors[i], -1, &self.lowered_columns[i, 0])
            self.orbitals.evaluate(self.spinors[i], 1, &self.raised_columns[i, 0])
            self.lowered[self.first + i] = self.replaced(i, &self.lowered_columns[i, 0])
            self.raised[self.first + i] = self.replaced(i, &self.raised_columns[i, 0])

    cdef Complex two_operator_ratio(self, Py_ssize_t m, Py_ssize_t n) noexcept nogil:
        """Return T⁻_m T⁺_n D/D, after `differentiate`. For m ≠ n this follows the paper's Appendix A."""
        cdef Py_ssize_t orbital
        if m != n:
            return self.lowered[self.first + m] * self.raised[self.first + n] - (
                self.replaced(m, &self.raised_columns[n, 0]) * self.replaced(n, &self.lowered_columns[m, 0])
            )
        self.orbitals.evaluate(self.spinors[n], 0, &self.column[0])
        for orbital in range(self.size):
            self.column[orbital] = scaled(
                ladder_square(self.flux, self.orbitals.orders[orbital]), self.column[orbital]
            )
        return self.replaced(n, &self.column[0])
