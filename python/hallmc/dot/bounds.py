"""Whether a dot's energy is one that electrons can have, and the functional can give.

Electrons repel each other at least as much as point charges do. So for any share s of the trap V,

    E_H + E_xc + s ∫ n V  ≥  the classical minimum of  Σ s V(r_i) + Σ 1/√(d_ij² + t²).

The kinetic energy is exact, and at least N |ω_c|/2. A dot that passes at s = 1 therefore lies above the
classical minimum plus that. Smaller shares catch a dot that its field or its angular momentum holds open.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from hallmc.dot.kohn_sham import KohnSham, Physics, State
from hallmc.dot.search import lowest_state
from hallmc.functional.model import Array

_SHARES = (1, *(4.0**-power for power in range(1, 6)), 0)
_ANGLES = np.linspace(0, 2 * np.pi, 720, endpoint=False)
_TURNS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_STARTS = 4  # enough for the known minima of up to 20 charges in a parabola, to 1e-4
# The r_s at a dot's peak. Two electrons in no field are 1.3% too low at 7.9, and 6.4% at 13.
_DILUTE = 8
_STALLED = 1e-4  # a search ends when a sweep gains less than this share of what it still lacks


def objection(problem: KohnSham, state: State) -> str:
    """Why a solution's energy is not to be trusted, as the rest of a sentence on the dot, or nothing."""
    mesh, physics = problem.mesh, problem.physics
    repulsion, broken = state.field.energy, "breaks a lower bound: its"
    if repulsion < 0:  # or else it lies above free electrons in its own orbitals
        free = lowest_state(KohnSham(mesh, replace(physics, interaction=0))).energy
        if state.energy < free:
            return f"{broken} energy, {state.energy:.7g}, is below that of free electrons, {free:.7g}"
    if physics.electrons == 1 or not physics.interaction:  # that bound is then exact
        return ""

    radius, potential = mesh.radius.ravel(), mesh.potential.ravel()
    density = np.sum(problem.values(state, radius) ** 2, axis=0)
    charge = mesh.area.ravel() * density
    for share in _SHARES:
        trap = share * potential
        own = repulsion + charge @ trap
        least = _classical_minimum(radius, trap, charge, physics, enough=own)
        if own < least and share == 1:
            return f"{broken} potential energy, {own:.4g}, is below the classical minimum, {least:.4g}"
        if own < least:
            bound = repulsion + least - own
            return f"{broken} repulsion, {repulsion:.4g}, is below that of classical charges, {bound:.4g}"
    rs = physics.interaction / np.sqrt(np.pi * density.max())
    return f"is too dilute to be accurate: its least r_s is {rs:.3g}, above {_DILUTE}" if rs > _DILUTE else ""


def _classical_minimum(radius: Array, trap: Array, charge: Array, physics: Physics, enough: float) -> float:
    """The least energy found for point charges at these radii, or the first that is below `enough`.

    They start where the dot has its `charge`. Each in turn goes to the best place on its circle and then on
    its ray, which needs no gradient and crosses any barrier. A search can only end too high, so no broken
    bound is missed.
    """

    def repulsion(places: Array, others: Array) -> Array:
        distance = np.sqrt(cdist(places, others, "sqeuclidean") + softening)
        return np.asarray(np.sum(physics.interaction / distance, axis=1))

    softening = np.clip(physics.functional.thickness, 1e-100, 1e100) ** 2  # finite where two charges meet
    order, rng, least = np.arange(physics.electrons), np.random.default_rng(0), np.inf
    for _ in range(_STARTS):
        ring = np.searchsorted(np.cumsum(charge), (order + rng.random()) * charge.sum() / len(order))
        turn, before = rng.choice(_TURNS, len(order)), np.inf
        while True:
            for i in order:
                others = np.delete(radius[ring, None] * turn, i, axis=0)
                turn[i] = _TURNS[np.argmin(repulsion(radius[ring[i]] * _TURNS, others))]
                ring[i] = np.argmin(trap + repulsion(radius[:, None] * turn[i], others))
            places = radius[ring, None] * turn
            energy = float(sum(trap[ring[i]] + repulsion(places[[i]], places[:i])[0] for i in order))
            if energy <= enough:
                return energy
            if not before - energy > _STALLED * (energy - enough):
                break
            before = energy
        least = min(least, energy)
    return least
