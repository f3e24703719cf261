# The kinetic energy and the control variates, from real gradients on the sphere.
#
# A gradient at electron i is the complex number G for which a move by δ changes the function by
# Re(conj(G) √N δ). For a function h of one chord, ∇_i h = −√N (h′/d) r_ij conj(s_ij) and
# ∇²_i h = (1 − x) h″ + (1 − 3x) h′/d.

cimport cython

import numpy as np

cdef enum:
    POWER_CONTROLS = 5  # h = (1 + d/2)^(−k)
    CONTROL_COUNT = 8  # those, then x, x² and ũ


@cython.final
cdef class Gradients:
    """The derivatives of ψ = Φ exp(−αU), as of the last `update`."""

    cdef Electrons electrons
    cdef Wavefunction state
    cdef Jastrow jastrow
    cdef Complex[::1] of_exponent  # ∇U
    cdef Complex[::1] of_state  # ∇ ln|Φ|
    cdef Complex[::1] drift  # ∇ ln|ψ|
    cdef double laplacian  # ∇²U
    cdef double square  # |∇U|²

    def __init__(self, Wavefunction state, Jastrow jastrow):
        self.electrons = state.electrons
        self.state = state
        self.jastrow = jastrow
        self.of_exponent = np.zeros(state.count, complex)
        self.of_state = np.empty(state.count, complex)
        self.drift = np.empty(state.count, complex)

    cdef void update(self) noexcept nogil:
        """Also brings the chords, the Jastrow factor's tables and the state's derivatives up to date."""
        cdef Py_ssize_t i
        if self.jastrow.alpha == 0:  # U is left out, and its derivatives stay 0
            self.electrons.measure_chords()
        else:
            self.jastrow.tabulate()
            self.differentiate_exponent()
        self.state.differentiate()
        self.square = 0
        for i in range(self.electrons.count):
            # d ln|Φ| = Re(δγ), where γ = T⁻Φ/Φ − conj(T⁺Φ/Φ).
            self.of_state[i] = scaled(
                1 / self.electrons.diameter, conj(self.state.lowered[i]) - self.state.raised[i]
            )
            self.drift[i] = self.of_state[i] - scaled(self.jastrow.alpha, self.of_exponent[i])
            self.square += abs2(self.of_exponent[i])

    cdef void differentiate_exponent(self) noexcept nogil:
        cdef const Spinor* spinors = self.electrons.spinors
        cdef double laplacian = 0, x, slope
        cdef Complex pull, s, total
        cdef Py_ssize_t i, j
        for i in range(self.electrons.count):
            total = 0
            for j in range(i):
                x, slope = self.electrons.x[i, j], self.jastrow.slopes[i, j]
                laplacian += 2 * ((1 - x) * self.jastrow.curvatures[i, j] + (1 - 3 * x) * slope)
                pull = scaled(self.electrons.diameter * slope, separation(spinors[i], spinors[j]))
                s = overlap(spinors[i], spinors[j])
                total = total - pull * conj(s)
                self.of_exponent[j] = self.of_exponent[j] + pull * s
            self.of_exponent[i] = total
        self.laplacian = laplacian

    cdef double along_exponent(self, const Complex* gradient) noexcept nogil:
        cdef double total = 0
        cdef Py_ssize_t i
        for i in range(self.electrons.count):
            total += dot(gradient[i], self.of_exponent[i])
        return total

    cdef double kinetic(self) noexcept nogil:
        """∇²W − |∇W|² + 2∇ln|Φ|·∇W, with W = αU."""
        cdef double alpha = self.jastrow.alpha
        if alpha == 0:
            return 0
        return alpha * (self.laplacian - alpha * self.square + 2 * self.along_exponent(&self.of_state[0]))

    cdef void fill_controls(self, double* controls) noexcept nogil:
        """∇²f + 2∇f·∇ln|ψ| for each f = Σ_{i<j} h. Their means under |ψ|² are zero."""
        cdef const Spinor* spinors = self.electrons.spinors
        cdef double[CONTROL_COUNT] totals
        cdef double count = self.electrons.count, x, by_slope, by_curvature, by_derivative, base, power
        cdef Complex r, s
        cdef Py_ssize_t i, j, k
        for k in range(CONTROL_COUNT):
            totals[k] = 0
        for i in range(self.electrons.count):
            for j in range(i):
                # The pair adds by_curvature · h″ + by_slope · h′/d, whatever h is.
                x = self.electrons.x[i, j]
                r, s = separation(spinors[i], spinors[j]), overlap(spinors[i], spinors[j])
                by_curvature = 2 * (1 - x)
                by_slope = 2 * (1 - 3 * x) + 2 * self.electrons.diameter * (
                    dot(r * s, self.drift[j]) - dot(r * conj(s), self.drift[i])
                )
                by_derivative = by_slope / self.electrons.chords[i, j]
                power = base = 1 / (1 + self.electrons.chords[i, j] / 2)
                for k in range(1, POWER_CONTROLS + 1):
                    power *= base
                    totals[k - 1] += 0.5 * k * power * (0.5 * (k + 1) * base * by_curvature - by_derivative)
                totals[POWER_CONTROLS] += 2 * (by_curvature + by_slope)
                totals[POWER_CONTROLS + 1] += 4 * x * (3 * by_curvature + by_slope)
        totals[POWER_CONTROLS] /= count  # x = d²/N
        totals[POWER_CONTROLS + 1] /= count
        totals[POWER_CONTROLS + 2] = self.laplacian + 2 * self.along_exponent(&self.drift[0])
        for k in range(CONTROL_COUNT):
            controls[k] = totals[k]
