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

    cdef bint add_weight_gradient(self, Complex* gradient) noexcept nogil:
        """Add ∇ ln √w, after `exciton_weight`. Returns whether this guide has it."""
        return False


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


cdef clebsch_gordan(Py_ssize_t twice_l):
    """By l + m of the hole and l + 1 + m′ of the particle, which add up to L + M = 2l − hole + particle."""
    holes, particles, members = [
        np.array([log_binomial(n, k) for k in range(n + 1)]) for n in (twice_l, twice_l + 2, 2 * twice_l + 2)
    ]
    hole, particle = np.indices((twice_l + 1, twice_l + 3))
    log_squares = holes[hole] + particles[particle] - members[twice_l - hole + particle]
    return (-1.0) ** hole * np.exp(log_squares / 2)


@cython.final
cdef class DeterminantGuide(Guide):
    """g = Σ |A⁻¹|² over the top level l; w = Σ_M |B_M|² over the exciton's multiplet of L = 2l + 1."""

    cdef Determinant state
    cdef Py_ssize_t holes, particles  # the numbers of orbitals in the top and the first empty level
    cdef double[:, ::1] coefficients  # [hole, particle]: Clebsch and Gordan's
    cdef Complex[:, ::1] empty_columns  # [electron, particle]
    cdef Complex[:, ::1] ratios  # [orbital, particle]: R, the determinant with that replacement, over D
    cdef Complex[::1] multiplet
    cdef double weight
    # The derivatives of Σ_M conj(B_M) B_M/w, with the conjugates held fixed:
    cdef Complex[:, ::1] by_empty, by_filled
    cdef Complex[::1] lowered, raised

    def __init__(self, Determinant state):
        Guide.__init__(self)
        self.state = state
        self.holes = state.count - state.top
        self.particles = self.holes + 2
        self.coefficients = clebsch_gordan(self.holes - 1)
        self.empty_columns, self.ratios, self.by_empty = np.empty((3, state.count, self.particles), complex)
        self.by_filled = np.empty((state.count, state.count), complex)
        self.multiplet = np.empty(2 * self.holes + 1, complex)
        self.lowered, self.raised = np.empty((2, state.count), complex)

    cdef void recompute(self) noexcept nogil:
        self.state.update_inverse()
        self.value = self.state.top_norm(&self.state.inverse[0, 0])

    cdef double propose(self) noexcept nogil:
        self.proposed_value = self.state.proposed_top_norm()
        return log(self.proposed_value / self.value)

    cdef double exciton_weight(self) noexcept nogil:
        cdef Py_ssize_t i, orbital, hole, particle, member
        for i in range(self.state.count):
            self.state.empty_column(i, &self.empty_columns[i, 0])
        self.ratios[:, :] = 0
        for orbital in range(self.state.count):
            if self.state.electrons.stop.requested:
                break
            for i in range(self.state.count):
                subtract_multiple(
                    &self.ratios[orbital, 0],
                    -self.state.inverse[i, orbital],
                    &self.empty_columns[i, 0],
                    self.particles,
                )
        self.multiplet[:] = 0
        for hole in range(self.holes):
            for particle in range(self.particles):
                member = self.holes - 1 - hole + particle
                self.multiplet[member] = self.multiplet[member] + scaled(
                    self.coefficients[hole, particle], self.ratios[self.state.top + hole, particle]
                )
        self.weight = 0
        for member in range(2 * self.holes + 1):
            self.weight += abs2(self.multiplet[member])
        return self.weight

    cdef bint add_weight_gradient(self, Complex* gradient) noexcept nogil:
        """dR(m, m′) = Σ_i A⁻¹[m, i] (dA[m′, i] − Σ_n R(n, m′) dA[n, i]), with n the filled orbitals."""
        cdef Py_ssize_t i, orbital, hole, particle, member
        cdef Complex total
        for i in range(self.state.count):
            if self.state.electrons.stop.requested:
                return False
            for particle in range(self.particles):
                total = 0
                for hole in range(self.holes):
                    member = self.holes - 1 - hole + particle
                    total = total + self.state.inverse[i, self.state.top + hole] * scaled(
                        self.coefficients[hole, particle], conj(self.multiplet[member])
                    )
                self.by_empty[i, particle] = scaled(1 / self.weight, total)
            for orbital in range(self.state.count):
                total = contract(&self.by_empty[i, 0], &self.ratios[orbital, 0], self.particles)
                self.by_filled[i, orbital] = -total
        self.lowered[:] = 0
        self.raised[:] = 0
        self.state.chain_rule(self.state.empty_level, self.by_empty, &self.lowered[0], &self.raised[0])
        self.state.chain_rule(self.state.orbitals, self.by_filled, &self.lowered[0], &self.raised[0])
        for i in range(self.state.count):
            total = conj(self.lowered[i]) - self.raised[i]
            gradient[i] = gradient[i] + scaled(1 / self.state.electrons.diameter, total)
        return True
