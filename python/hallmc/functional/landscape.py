"""The default model as a formula: a curve at r_s = 0, plus a mixing energy that is smooth in ν."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.special import betainc

from hallmc.functional.limits import crystal, span
from hallmc.functional.model import Array
from hallmc.functional.states import States

# Without cusps, each kink is rounded over this distance in ν on either side.
ROUNDING = 0.1
# A cusp fades over this distance in ν: at an integer, and over q² times the second at a fraction.
_INTEGER_REACH, _FRACTION_REACH = 0.1, 1 / 3

# Up to these fillings the ground state is taken to be the correlated crystal of Lam and Girvin.
_CRYSTAL_FILLINGS = np.array([0, 1 / 30, 1 / 15, 1 / 11])
_ZERO_POINT = np.sqrt(2) * (0.2410 * _CRYSTAL_FILLINGS + 0.16 * _CRYSTAL_FILLINGS**2)

Curve = Callable[[Array, Array], Array]


class Landscape:
    """ε on a grid of ν and r_s. It needs no derivatives, since a `Surface` is laid through its values."""

    def __init__(self, states: States, *, cusps: bool) -> None:
        self._states = states
        self._cusps = cusps
        self._nodes = np.array(states.fillings, dtype=float)
        self._one = states.fillings.index(Fraction(1))
        self._fractions = self._nodes[: self._one]
        # The fractions, their particle-hole partners and the integers.
        self.kinks = np.sort(np.concatenate([self._nodes, 1 - self._fractions]))

    def __call__(self, filling: Array, rs: Array, softening: Array) -> Array:
        """A row for each filling, and a column for each of the ascending r_s and its λ."""
        row = (softening if softening.any() else softening[:1])[None, :]  # one column serves for λ = 0
        return self._unmixed(filling[:, None], row) + self._mixing(filling, rs, row)

    def _unmixed(self, filling: Array, softening: Array) -> Array:
        """The curve at r_s = 0."""
        # The zero-field gas and the integers, in 1/ν. A flat start keeps `vvort` continuous through zero.
        integers = self._states.energy(softening[0])[:, self._one :].T
        gas = crystal(softening) + span(softening)
        flat = np.zeros(softening.size)
        inverse = np.append(0, 1 / self._nodes[self._one :][::-1])
        envelope = CubicSpline(inverse, np.vstack([gas, integers[::-1]]), bc_type=((1, flat), "natural"))

        # Symmetry fixes the slope below ν = 1, so the side above takes what is left of the jump.
        step = 1e-9
        slope_below = (integers[0] - self._lowest_level(np.array([[1 - step]]), softening)) / step
        slope_above = -envelope(1, 1)
        jumps = self._states.jump(softening)
        jumps[..., self._one] = 2 * (slope_below + jumps[..., self._one] - slope_above)

        low = filling[:, 0] < 1
        energy = np.empty((filling.size, softening.size))
        energy[low] = self._lowest_level(filling[low], softening)
        energy[~low] = envelope(1 / filling[~low, 0])
        for index in range(self._one, len(self._nodes)):
            energy[~low] += jumps[..., index] * self._cusp(index, filling[~low], softening)
        tangent = integers[0] + slope_above * (filling[low] - 1)
        energy[low] += self._rounding(1 - filling[low]) * (tangent - energy[low])
        return energy

    def _lowest_level(self, filling: Array, softening: Array) -> Array:
        """ν < 1: the electrons' curve hands over to its mirror image symmetrically about ν = 1/2."""
        edge = self._fractions[-1]
        share = betainc(3, 3, np.clip((filling - edge) / (1 - 2 * edge), 0, 1))
        electrons = self._electrons(np.minimum(filling, 1 - edge), softening)
        holes = self._mirror(self._electrons, np.maximum(filling, edge), softening)
        return np.asarray((1 - share) * electrons + share * holes)

    def _mirror(self, curve: Curve, filling: Array, softening: Array) -> Array:
        """Particle-hole symmetry: ν e(ν) = (1 − ν) e(1 − ν) + (2ν − 1) e(1), with e = ε √(ν/2).

        It holds at a fixed thickness in magnetic lengths, so each term has its own λ.
        """
        holes = 1 - filling
        partner = curve(holes, softening * np.sqrt(holes / filling))
        full = self._states.energy(softening / np.sqrt(filling))[..., self._one]
        return np.asarray((holes**1.5 * partner + (2 * filling - 1) * full) / filling**1.5)

    def _electrons(self, filling: Array, softening: Array) -> Array:
        """A spline through the crystal, the fractions and the nearest two partners, plus the cusps."""
        states = self._states.energy(softening)[..., : self._one]
        lattice = crystal(softening)[..., None]
        # Softening reduces the crystal's zero-point energy as it does the most dilute liquid's.
        coulomb = self._states.energy(np.zeros(1))[0, 0] - crystal(np.zeros(1))[0]
        dilute = lattice + _ZERO_POINT * (states[..., :1] - lattice) / coulomb
        nearest = [self._one - 1, self._one - 2]
        partners = self._mirror(
            lambda _, each: self._states.energy(each)[..., [0, 1], nearest],
            1 - self._nodes[nearest],
            softening[..., None],
        )

        nodes = np.concatenate([_CRYSTAL_FILLINGS, self._fractions, 1 - self._nodes[nearest]])
        values = np.concatenate([dilute, states, partners], axis=-1)
        energy = (CubicSpline(nodes, np.eye(len(nodes)))(filling) * values).sum(axis=-1)
        jumps = self._states.jump(softening)
        for index in range(self._one):
            energy += jumps[..., index] * self._cusp(index, filling, softening)
        return np.asarray(energy)

    def _mixing(self, filling: Array, rs: Array, softening: Array) -> Array:
        """ε(r_s) − ε(0): an interpolation that cannot overshoot, less the part of each cusp that closes."""
        # In ν²/(1 + ν²) the interpolation leaves the crystal as ν² and reaches the gas as 1/ν².
        nodes = np.concatenate([[0], self._nodes**2 / (1 + self._nodes**2), [1]])
        along = np.broadcast_to(softening[0], rs.shape)
        values = np.vstack([np.zeros(rs.size), self._states.mixing(rs, along).T])
        energy = PchipInterpolator(nodes, values)(filling**2 / (1 + filling**2))

        loss = self._states.gap_loss(rs, along)
        column = filling[:, None]
        low = (filling > 1 / 2) & (filling < 1)
        holes = 1 - column[low]
        hole_softening = softening * np.sqrt(holes / column[low])
        jumps, hole_jumps = self._states.jump(softening), self._states.jump(hole_softening)
        for index in range(len(self._nodes)):
            cusp = jumps[..., index] * self._cusp(index, column, softening)
            if index < self._one:
                image = hole_jumps[..., index] * self._cusp(index, holes, hole_softening)
                cusp[low] += (holes / column[low]) ** 1.5 * image
            energy -= loss[:, index] * cusp
        return np.asarray(energy)

    def _cusp(self, index: int, filling: Array, softening: Array) -> Array:
        """A bump that is never negative, has a unit jump in slope at one state, and ends at the next ones.

        Quasiparticles closer than λ no longer feel their self-energy, so softening narrows it.
        """
        state = self._states.fillings[index]
        neighbours = np.concatenate([_CRYSTAL_FILLINGS[-1:], self._fractions, [1 / 2]])
        if state >= 1:
            reach, below, above = _INTEGER_REACH, 1 / 2, 1 / 2
        else:
            reach = _FRACTION_REACH / state.denominator**2
            below, above = np.diff(neighbours)[index : index + 2]
        offset = filling - float(state)
        distance, width = np.abs(offset), reach / (1 + softening**2)
        # Quasiholes level off into a plateau, while quasielectrons soon condense into the next state.
        holes = np.maximum(1 - distance / below, 0) ** 2 / (1 + distance / width)
        electrons = np.maximum(1 - distance / above, 0) ** np.maximum(above / width, 2)
        return np.asarray(
            distance / 2 * np.where(offset < 0, holes, electrons) * (1 - self._rounding(distance))
        )

    def _rounding(self, distance: Array) -> Array:
        """The share of a cusp that is taken away at this distance from it."""
        if self._cusps:
            return np.zeros_like(distance)
        return np.asarray(np.maximum(1 - (distance / ROUNDING) ** 2, 0) ** 3)
