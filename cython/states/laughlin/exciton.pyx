# The Laughlin exciton L^m ρ in closed form, which costs O(N²).
#
# ρ = (Π_i v_i) Σ_n t_n c_n, where t_n = v_n^(N−1)/Π_{j≠n} r_nj. For m > 1, c_n = Σ_{j≠n} v_j/r_nj.
# At m = 1 nothing is projected, and c_n = conj(u_n).

cimport cython
from libc.math cimport INFINITY, M_PI, exp, log, sqrt

import numpy as np

from ...numerics.arithmetic cimport (
    Complex, LongProduct, abs2, complex_exp, complex_log, conj, empty_product, integer_power, multiply, polar,
    product_log, reciprocal, scaled,
)
from ...sphere.electrons cimport Electrons
from ...sphere.spinor cimport Spinor, bracket, overlap
from ..family cimport Guide
from ..vortices cimport Vortices
from ..wavefunction cimport Wavefunction


@cython.final
cdef class LaughlinExciton(Wavefunction):
    cdef Vortices ground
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
        self.ground = Vortices(electrons, power)
        self.projected = power > 1
        self.inverse_products = np.empty(self.count, complex)
        self.v_sums = np.empty(self.count, complex)
        self.u_sums = np.empty(self.count, complex)
        self.turned_v = np.empty(self.count, complex)
        self.terms = np.empty(self.count, complex)

    cdef void recompute(self) noexcept nogil:
        cdef const Spinor* spinors = self.electrons.spinors
        cdef LongProduct product
        cdef Complex r, inverse_r, v_sum, u_sum
        cdef Py_ssize_t n, j
        self.log_largest = -INFINITY
        for n in range(self.count):
            product = empty_product()
            v_sum = u_sum = 0
            for j in range(self.count):
                if j != n:
                    r = bracket(spinors[n], spinors[j])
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
        cdef LongProduct hole = empty_product()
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
                inverse_r = reciprocal(bracket(spinors[m], spinors[n]))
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


@cython.final
cdef class LaughlinGuide(Guide):
    """g = 1 + Σ_{i<j} d⁻⁴, or 1 at m = 1; w is the mean of |ρ|² over a spiral of 2N poles."""

    cdef Electrons electrons
    cdef LaughlinExciton exciton

    def __init__(self, Electrons electrons, Py_ssize_t power):
        Guide.__init__(self)
        self.electrons = electrons
        self.exciton = LaughlinExciton(electrons, power)

    cdef inline double pair_term(self, double x) noexcept nogil:
        cdef double chord_square = self.electrons.count * x
        return 1 / (chord_square * chord_square)

    cdef void recompute(self) noexcept nogil:
        cdef Py_ssize_t i, j
        self.value = 1
        if self.exciton.projected:
            for i in range(self.electrons.count):
                for j in range(i):
                    self.value += self.pair_term(self.electrons.x[i, j])

    cdef double propose(self) noexcept nogil:
        if not self.exciton.projected:
            return 0
        cdef Py_ssize_t moved = self.electrons.moved, j
        cdef double old = 0, new = 0
        for j in range(self.electrons.count):
            if j != moved:
                old += self.pair_term(self.electrons.x[moved, j])
                new += self.pair_term(self.electrons.proposed_x[j])
        # Rounding may take the other pairs' part below 1 when a very close pair separates.
        self.proposed_value = max(self.value - old, 1.0) + new
        return log(self.proposed_value / self.value)

    cdef double exciton_weight(self) noexcept nogil:
        cdef Py_ssize_t poles = 2 * self.electrons.count, k
        cdef double golden_angle = M_PI * (3 - sqrt(5)), total = 0, b_square
        cdef Complex log_ratio
        self.exciton.recompute()
        for k in range(poles):
            if self.electrons.stop.requested:
                break
            b_square = (k + 0.5) / poles  # sin²(θ/2)
            log_ratio = self.exciton.log_ratio(sqrt(1 - b_square), polar(sqrt(b_square), k * golden_angle))
            total += exp(2 * log_ratio.real)
        return total / poles
