# Positions on the sphere, their rotational invariants, and the configuration that a walk changes.

cimport cython
from libc.math cimport sqrt

import numpy as np


cdef struct Spinor:
    Complex u
    Complex v


cdef inline Complex separation(Spinor a, Spinor b) noexcept nogil:
    """The paper's r_ab."""
    return a.u * b.v - a.v * b.u


cdef inline Complex overlap(Spinor a, Spinor b) noexcept nogil:
    """The paper's s_ab."""
    return conj(a.u) * b.u + conj(a.v) * b.v


cdef inline Complex reciprocal(Complex r) noexcept nogil:
    return scaled(1 / abs2(r), conj(r))


cdef inline Complex cotangent(Spinor a, Spinor b) noexcept nogil:
    """z_ab = s_ab/r_ab = −T⁻_a ln r_ab, whose modulus is the cotangent of half the angle between them."""
    return overlap(a, b) * reciprocal(separation(a, b))


cdef inline Spinor displaced(Spinor old, Complex delta) noexcept nogil:
    """The move by δ. To first order it changes any function by δ T⁻ − conj(δ) T⁺."""
    cdef Complex u = old.u - delta * conj(old.v), v = old.v + delta * conj(old.u)
    cdef double factor = 1 / sqrt(abs2(u) + abs2(v))
    return Spinor(scaled(factor, u), scaled(factor, v))


@cython.final
cdef class Electrons:
    """A configuration and one proposed move, which all factors of a wavefunction share."""

    cdef Py_ssize_t count
    cdef double diameter
    cdef Stop stop
    cdef Complex[:, ::1] storage
    cdef Spinor* spinors  # the N positions, then the proposed one
    cdef double[:, ::1] x  # |r_ij|²
    cdef double[:, ::1] chords  # d_ij for j < i, as of the last `measure_chords`
    cdef Py_ssize_t moved
    cdef double[::1] proposed_x

    def __init__(self, Py_ssize_t count, Stop stop):
        if count < 2:
            raise ValueError(f"spinors must hold at least 2 electrons, not {count}")
        self.count = count
        self.diameter = sqrt(count)
        self.stop = stop
        self.storage = np.zeros((count + 1, 2), complex)
        self.spinors = <Spinor*>&self.storage[0, 0]
        self.x = np.zeros((count, count))
        self.chords = np.zeros((count, count))
        self.proposed_x = np.zeros(count)

    cdef void place(self, const Spinor* spinors) noexcept nogil:
        cdef Py_ssize_t i, j
        for i in range(self.count):
            self.spinors[i] = spinors[i]
            for j in range(i):
                self.x[i, j] = self.x[j, i] = abs2(separation(spinors[i], spinors[j]))

    cdef void copy_to(self, Spinor* spinors) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.count):
            spinors[i] = self.spinors[i]

    cdef void propose(self, Py_ssize_t moved, Complex delta) noexcept nogil:
        cdef Spinor proposed = displaced(self.spinors[moved], delta)
        cdef Py_ssize_t j
        self.moved = moved
        self.spinors[self.count] = proposed
        for j in range(self.count):
            self.proposed_x[j] = abs2(separation(proposed, self.spinors[j]))
        self.proposed_x[moved] = 0

    cdef void accept(self) noexcept nogil:
        cdef Py_ssize_t j
        self.spinors[self.moved] = self.spinors[self.count]
        for j in range(self.count):
            self.x[self.moved, j] = self.x[j, self.moved] = self.proposed_x[j]

    cdef void measure_chords(self) noexcept nogil:
        cdef Py_ssize_t i, j
        for i in range(self.count):
            for j in range(i):
                self.chords[i, j] = self.diameter * sqrt(self.x[i, j])

    cdef double potential(self, double softening) noexcept nogil:
        """V = Σ_{i<j} 1/√(d² + λ²), after `measure_chords`."""
        cdef double total = 0
        cdef Py_ssize_t i, j
        for i in range(self.count):
            for j in range(i):
                if softening == 0:
                    total += 1 / self.chords[i, j]
                else:
                    total += 1 / sqrt(self.count * self.x[i, j] + softening * softening)
        return total
