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
from ..closeness cimport Closeness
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
        """Return ln ρ with the quasihole at the spinor (a, b), in O(N). There v turns into a v − b u."""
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
        """Use T⁻v = conj(u), T⁺conj(u) = v and T⁻_m (1/r_mn) = z_mn/r_mn."""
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
cdef class LaughlinUmbrella(Closeness):
    """g = 1 + Σ_{i<j} d⁻⁴, and w is the mean of |ρ|² over a spiral of N poles. It needs m > 1."""

    cdef LaughlinExciton exciton
    # Sums over the poles, of |ρ|² times T⁻ ln ρ at fixed c_n and r_nj, and times the derivatives of ln ρ by
    # c_n and by its partner:
    cdef Complex[::1] lowered, by_v_sum, by_u_sum
    cdef double total

    def __init__(self, Electrons electrons, Py_ssize_t power):
        Closeness.__init__(self, electrons, 4)
        self.exciton = LaughlinExciton(electrons, power)
        self.lowered, self.by_v_sum, self.by_u_sum = np.empty((3, electrons.count), complex)

    cdef double exciton_weight(self) noexcept nogil:
        cdef Py_ssize_t poles = self.electrons.count, k
        cdef double golden_angle = M_PI * (3 - sqrt(5)), b_square
        self.exciton.recompute()
        self.total = 0
        self.lowered[:] = 0
        self.by_v_sum[:] = 0
        self.by_u_sum[:] = 0
        for k in range(poles):
            if self.electrons.stop.requested:
                break
            b_square = (k + 0.5) / poles  # sin²(θ/2)
            self.add_pole(sqrt(1 - b_square), polar(sqrt(b_square), k * golden_angle))
        return self.total / poles

    cdef void add_pole(self, double a, Complex b) noexcept nogil:
        cdef const Spinor* spinors = self.electrons.spinors
        cdef double weight = exp(2 * self.exciton.log_ratio(a, b).real)
        cdef Complex scale = scaled(weight, reciprocal(self.exciton.total)), share, c, log_v
        cdef Py_ssize_t count = self.electrons.count, n
        self.total += weight
        for n in range(count):
            share = scale * self.exciton.terms[n]
            c = scaled(a, self.exciton.v_sums[n]) - b * self.exciton.u_sums[n]
            log_v = scaled(a, conj(spinors[n].u)) + b * conj(spinors[n].v)
            log_v = log_v * reciprocal(self.exciton.turned_v[n])  # T⁻ ln v
            self.lowered[n] = self.lowered[n] + log_v * (weight + scaled(count - 1, share * c))
            self.by_v_sum[n] = self.by_v_sum[n] + scaled(a, share)
            self.by_u_sum[n] = self.by_u_sum[n] - b * share

    cdef void add_weight_gradient(self, Complex* gradient) noexcept nogil:
        """Use T⁻_n r_nj = −s_nj, T⁻_j r_nj = conj(s_nj), T⁻v = conj(u) and T⁻u = −conj(v)."""
        cdef const Spinor* spinors = self.electrons.spinors
        cdef Complex by_log_term, by_v, by_u, inverse_r, s, q
        cdef Py_ssize_t n, j
        for n in range(self.electrons.count):
            by_v, by_u = self.by_v_sum[n], self.by_u_sum[n]
            by_log_term = by_v * self.exciton.v_sums[n] + by_u * self.exciton.u_sums[n]
            for j in range(self.electrons.count):
                if j != n:
                    inverse_r = reciprocal(bracket(spinors[n], spinors[j]))
                    s = overlap(spinors[n], spinors[j])
                    q = inverse_r * (by_log_term + inverse_r * (by_v * spinors[j].v + by_u * spinors[j].u))
                    self.lowered[n] = self.lowered[n] + s * q
                    self.lowered[j] = self.lowered[j] - conj(s) * q + inverse_r * (
                        by_v * conj(spinors[j].u) - by_u * conj(spinors[j].v)
                    )
        cdef double scale = 1 / (self.total * self.electrons.diameter)
        for n in range(self.electrons.count):
            gradient[n] = gradient[n] + scaled(scale, conj(self.lowered[n]))
