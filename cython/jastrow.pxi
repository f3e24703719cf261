# The Jastrow factor exp(−αU), with U = Σ_{i<j} ũ(d) and ũ(d) = u(d) + u(4R − d).
#
# With t = √(r/F), the paper's pseudopotential is u(r) = f(t)/√F, where f(t) = [1 − exp(−t − t²/2)]/t.

cimport cython
from libc.math cimport exp, sqrt

import numpy as np

# The closed form of the second derivative loses digits as t⁻⁴, so small t uses the Taylor series.
cdef double SERIES_BELOW = 0.3
cdef enum:
    SERIES_TERMS = 20


cdef struct Curve:
    # A function of the chord at one point.
    double value
    double slope
    double curvature


cdef Curve pseudopotential_series(double t) noexcept nogil:
    """f and its derivatives by t², from exp(−t − t²/2) = Σ b_k t^k with (k + 1) b_{k+1} = −b_k − b_{k−1}."""
    cdef Curve f = Curve(1 - t * t / 3, -1.0 / 3, 0)
    cdef double previous = 0, current = 1.0 / 3, power = 1, term
    cdef int k
    for k in range(3, SERIES_TERMS):
        previous, current = current, -(current + previous) / (k + 1)
        term = -current * power  # f's term in t^k, over t³
        f.value += term * t * t * t
        f.slope += term * t * k / 2
        f.curvature += term * k * (k - 2) / 4
        power *= t
    f.curvature /= t
    return f


cdef inline double pseudopotential(double t2) noexcept nogil:
    """f at t² = r/F."""
    cdef double t = sqrt(t2)
    if t < SERIES_BELOW:
        return pseudopotential_series(t).value
    return (1 - exp(-t - t2 / 2)) / t


cdef inline Curve pseudopotential_curve(double t2) noexcept nogil:
    """f and its derivatives by t² = r/F."""
    cdef double t = sqrt(t2)
    if t < SERIES_BELOW:
        return pseudopotential_series(t)
    cdef double decay = exp(-t - t2 / 2), w = 1 / t
    cdef double value = (1 - decay) * w, rate = (1 + w) / 2
    return Curve(
        value,
        (decay * rate - value * w / 2) * w,
        (0.75 * value * w * w * w - decay * (rate * rate + (rate + w / 4) * w * w)) * w,
    )


@cython.final
cdef class Jastrow:
    """Keeps ũ of every pair, so that a move evaluates it for N − 1 pairs only."""

    cdef Electrons electrons
    cdef double alpha, inverse_f
    cdef double[:, ::1] values
    cdef double[::1] proposed_values
    # As of the last `tabulate`:
    cdef double exponent  # U
    cdef double[:, ::1] slopes, curvatures  # ũ′/d and ũ″, for j < i

    def __init__(self, Electrons electrons, double alpha, double jastrow_f):
        shape = (electrons.count, electrons.count)
        self.electrons = electrons
        self.alpha = alpha
        self.inverse_f = 1 / jastrow_f
        self.values = np.zeros(shape)
        self.proposed_values = np.zeros(electrons.count)
        self.slopes = np.zeros(shape)
        self.curvatures = np.zeros(shape)

    cdef void tabulate(self) noexcept nogil:
        """Measure every chord, and evaluate ũ and its derivatives there."""
        cdef double rate = self.inverse_f, height = sqrt(rate), diameter = self.electrons.diameter, chord
        cdef Curve near, far
        cdef Py_ssize_t i, j
        self.electrons.measure_chords()
        self.exponent = 0
        for i in range(self.electrons.count):
            for j in range(i):
                chord = self.electrons.chords[i, j]
                near = pseudopotential_curve(rate * chord)
                far = pseudopotential_curve(rate * (2 * diameter - chord))
                self.values[i, j] = self.values[j, i] = height * (near.value + far.value)
                self.slopes[i, j] = height * rate * (near.slope - far.slope) / chord
                self.curvatures[i, j] = height * rate * rate * (near.curvature + far.curvature)
                self.exponent += self.values[i, j]

    cdef void recompute(self) noexcept nogil:
        if self.alpha != 0:
            self.tabulate()

    cdef double propose(self) noexcept nogil:
        """ln |J′/J|² for the proposed move."""
        if self.alpha == 0:
            return 0
        cdef double height = sqrt(self.inverse_f), reach = self.electrons.diameter * self.inverse_f
        cdef double change = 0, t2
        cdef Py_ssize_t moved = self.electrons.moved, j
        for j in range(self.electrons.count):
            if j != moved:
                t2 = reach * sqrt(self.electrons.proposed_x[j])
                self.proposed_values[j] = height * (pseudopotential(t2) + pseudopotential(2 * reach - t2))
                change += self.proposed_values[j] - self.values[moved, j]
        return -2 * self.alpha * change

    cdef void accept(self) noexcept nogil:
        if self.alpha == 0:
            return
        cdef Py_ssize_t moved = self.electrons.moved, j
        for j in range(self.electrons.count):
            if j != moved:
                self.values[moved, j] = self.values[j, moved] = self.proposed_values[j]
