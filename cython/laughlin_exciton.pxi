# The Laughlin exciton L^m ρ in closed form, which costs O(N²).
#
# ρ = (Π_i v_i) Σ_n t_n c_n, where t_n = v_n^(N−1)/Π_{j≠n} r_nj. For m > 1, c_n = Σ_{j≠n} v_j/r_nj.
# At m = 1 nothing is projected, and c_n = conj(u_n).

cimport cython
from libc.math cimport INFINITY, log, sqrt

import numpy as np


@cython.final
cdef class LaughlinExciton(Wavefunction):
    cdef Laughlin ground
    cdef bint projected
    # What no rotation of the poles changes:
    cdef Complex[::1] inverse_products  # 1/Π_j r_nj, over exp(log_largest)
    cdef double log_largest
    cdef Complex[::1] v_sums, u_sums  # c_n, and its partner with u in the place of v
    # As of the last `log_ratio`:
    cdef Complex[::1] turned_v
    cdef Complex[::1] terms  # t_n, over a common factor
    cdef Complex total  # Σ t_n c_n, over the same factor

    def __init__(self, Electrons electrons, Py_ssize_t power):
        Wavefunction.__init__(self, electrons)
        self.ground = Laughlin(electrons, power)
        self.projected = power > 1
        self.inverse_products = np.empty(self.count, complex)
        self.v_sums = np.empty(self.count, complex)
        self.u_sums = np.empty(self.count, complex)
        self.turned_v = np.empty(self.count, complex)
        self.terms = np.empty(self.count, complex)

    cdef void recompute(self) noexcept nogil:
        cdef const Spinor* spinors = self.electrons.spinors
        cdef Product product
        cdef Complex r, inverse_r, v_sum, u_sum
        cdef Py_ssize_t n, j
        self.log_largest = -INFINITY
        for n in range(self.count):
            product = empty_product()
            v_sum = u_sum = 0
            for j in range(self.count):
                if j != n:
                    r = separation(spinors[n], spinors[j])
                    multiply(&product, r)
                    inverse_r = reciprocal(r)
                    v_sum = v_sum + spinors[j].v * inverse_r
                    u_sum = u_sum + spinors[j].u * inverse_r
            self.v_sums[n] = v_sum if self.projected else conj(spinors[n].u)
            self.u_sums[n] = u_sum if self.projected else -conj(spinors[n].v)
            self.inverse_products[n] = -product_log(product)
            self.log_largest = max(self.log_largest, self.inverse_products[n].real)
        for n in range(self.count):
            self.inverse_products[n] = complex_exp(self.inverse_products[n] - self.log_largest)

    cdef Complex log_ratio(self, double a, Complex b) noexcept nogil:
        """ln ρ with the quasihole at the spinor (a, b), in O(N). The rotation turns v into a v − b u."""
        cdef const Spinor* spinors = self.electrons.spinors
        cdef Product hole = empty_product()
        cdef double largest = 0
        cdef Py_ssize_t n
        for n in range(self.count):
            self.turned_v[n] = scaled(a, spinors[n].v) - b * spinors[n].u
            multiply(&hole, self.turned_v[n])
            largest = max(largest, abs2(self.turned_v[n]))
        cdef double factor = 1 / sqrt(largest)
        self.total = 0
        for n in range(self.count):
            self.terms[n] = self.inverse_products[n] * integer_power(
                scaled(factor, self.turned_v[n]), self.count - 1
            )
            self.total = self.total + self.terms[n] * (scaled(a, self.v_sums[n]) - b * self.u_sums[n])
        cdef double log_common = self.log_largest - (self.count - 1) * log(factor)
        return product_log(hole) + complex_log(self.total) + log_common

    cdef Complex log_value(self) noexcept nogil:
        return self.ground.log_value() + self.log_ratio(1, 0)

    cdef void differentiate(self) noexcept nogil:
        """By T⁻v = conj(u), T⁺conj(u) = v and T⁻_m (1/r_mn) = z_mn/r_mn."""
        cdef const Spinor* spinors = self.electrons.spinors
        cdef Complex log_v, z, inverse_r, own, lowered_total
        cdef Py_ssize_t m, n
        self.ground.differentiate()
        self.log_ratio(1, 0)
        for m in range(self.count):
            log_v = conj(spinors[m].u) / spinors[m].v  # T⁻_m ln v_m
            own = self.terms[m] * self.v_sums[m]
            lowered_total = scaled(self.count - 1, log_v * own)
            for n in range(self.count):
                if n == m:
                    continue
                inverse_r = reciprocal(separation(spinors[m], spinors[n]))
                z = overlap(spinors[m], spinors[n]) * inverse_r
                lowered_total = lowered_total + z * (own + self.terms[n] * self.v_sums[n])
                if self.projected:  # c_m holds v_n/r_mn, and c_n holds −v_m/r_mn
                    lowered_total = lowered_total + inverse_r * (
                        self.terms[m] * spinors[n].v * z
                        - self.terms[n] * (conj(spinors[m].u) + spinors[m].v * z)
                    )
            self.lowered[m] = self.ground.lowered[m] + log_v + lowered_total / self.total
            if not self.projected:
                self.raised[m] = self.terms[m] * spinors[m].v / self.total
