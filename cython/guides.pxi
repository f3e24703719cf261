# Gaps by the fast estimator: the guide g in the sampled density |ψ|² g, and the exciton's weight w.
#
# w is |ψ_exciton/ψ|² averaged over the direction of the poles. g diverges wherever w does, so w/g is bounded.

cimport cython
from libc.math cimport M_PI, NAN, exp, log, sqrt

import numpy as np


cdef class Guide:
    """g = 1, which leaves the density as it is. The methods mean what a wavefunction's do."""

    cdef double value, proposed_value

    def __init__(self):
        self.value = self.proposed_value = 1

    cdef void recompute(self) noexcept nogil:
        pass

    cdef double propose(self) noexcept nogil:
        """ln(g′/g), after the wavefunction's own `propose`."""
        return 0

    cdef void accept(self) noexcept nogil:
        self.value = self.proposed_value

    cdef double exciton_weight(self) noexcept nogil:
        """w, after `recompute`."""
        return NAN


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


cdef double[::1] log_binomials(Py_ssize_t n):
    return np.array([log_binomial(n, k) for k in range(n + 1)])


@cython.final
cdef class DeterminantGuide(Guide):
    """g = Σ |A⁻¹|² over the top level l; w = Σ_M |B_M|² over the exciton's multiplet of L = 2l + 1."""

    cdef Determinant state
    cdef Py_ssize_t holes, particles  # the numbers of orbitals in the top and the first empty level
    cdef double[::1] hole_logs, particle_logs, multiplet_logs  # the Clebsch-Gordan coefficients' binomials
    cdef Complex[:, ::1] empty_columns  # [electron, orbital]
    cdef Complex[::1] ratios, multiplet

    def __init__(self, Determinant state):
        Guide.__init__(self)
        self.state = state
        self.holes = state.count - state.top
        self.particles = self.holes + 2
        self.hole_logs = log_binomials(self.holes - 1)
        self.particle_logs = log_binomials(self.particles - 1)
        self.multiplet_logs = log_binomials(2 * self.holes)
        self.empty_columns = np.empty((state.count, self.particles), complex)
        self.ratios = np.empty(self.particles, complex)
        self.multiplet = np.empty(2 * self.holes + 1, complex)

    cdef void recompute(self) noexcept nogil:
        self.state.update_inverse()
        self.value = self.state.top_norm(&self.state.inverse[0, 0])

    cdef double propose(self) noexcept nogil:
        self.proposed_value = self.state.proposed_top_norm()
        return log(self.proposed_value / self.value)

    cdef double exciton_weight(self) noexcept nogil:
        cdef Py_ssize_t i, hole, particle, member  # the last three are l + m, l + 1 + m′ and L + M
        cdef double log_square, coefficient, total = 0
        for i in range(self.state.count):
            self.state.empty_column(i, &self.empty_columns[i, 0])
        self.multiplet[:] = 0
        for hole in range(self.holes):
            if self.state.electrons.stop.requested:
                break
            self.replace_hole(hole)
            for particle in range(self.particles):
                member = particle + self.holes - 1 - hole
                log_square = self.hole_logs[hole] + self.particle_logs[particle] - self.multiplet_logs[member]
                coefficient = (-1 if hole & 1 else 1) * exp(log_square / 2)
                self.multiplet[member] = self.multiplet[member] + scaled(coefficient, self.ratios[particle])
        for member in range(2 * self.holes + 1):
            total += abs2(self.multiplet[member])
        return total

    cdef void replace_hole(self, Py_ssize_t hole) noexcept nogil:
        """Fill `ratios` with R(m, m′), the determinant with m′ in the place of this orbital m, over D."""
        cdef Py_ssize_t orbital = self.state.top + hole, i
        self.ratios[:] = 0
        for i in range(self.state.count):
            subtract_multiple(
                &self.ratios[0], -self.state.inverse[i, orbital], &self.empty_columns[i, 0], self.particles
            )
