"""`evaluate`: the wavefunction and the local energies at one configuration."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hallmc import backend as backends
from hallmc.backend.protocol import ESTIMATORS, Model, Spinors
from hallmc.system import arguments
from hallmc.system.conventions import CONVENTIONS, Sphere
from hallmc.system.errors import InputValueError
from hallmc.system.filling import Filling, parse_filling
from hallmc.system.shield import shielded

# Electrons closer than this, in diameters, coincide to within rounding.
COINCIDENT = 1e-14


@dataclass(frozen=True)
class Evaluation:
    log_psi: complex  # up to a constant, with a phase from −π to π
    potential: float
    kinetic: float  # the real part of the local excess kinetic energy


@shielded
def evaluate(
    filling: Any,
    spinors: Any,
    *,
    alpha: float = 0.0,
    softening: float = 0.0,
    state: str = "ground",
    convention: str = "physical",
    jastrow_f: float = 0.5,
    estimator: str = "fast",
    backend: str = "auto",
) -> Evaluation:
    """ln ψ and the local energies of the "ground" or "exciton" state.

    `spinors` is a complex array of shape (N, 2), whose rows (u, v) are normalised here. The other
    arguments are those of `energy`.
    """
    parsed = parse_filling(filling)
    positions = _parse_spinors(parsed, spinors)
    sphere = Sphere(len(positions), arguments.choice("convention", convention, CONVENTIONS))
    model = Model(
        parsed.family,
        parsed.order,
        arguments.number("alpha", alpha, high=arguments.MAX_ALPHA),
        arguments.jastrow_f(jastrow_f),
        (sphere.length(arguments.number("softening", softening, high=arguments.MAX_SOFTENING)),),
        arguments.choice("estimator", estimator, ESTIMATORS),
    )
    exciton = arguments.choice("state", state, ("ground", "exciton")) == "exciton"
    log_psi, (potential,), kinetic = backends.load(backends.choose(backend)).evaluate(
        model, positions, exciton
    )
    if not (cmath.isfinite(log_psi) and math.isfinite(kinetic)):
        hint = " (as it does with an electron on the hole, at the north pole)" * (
            exciton and not positions[:, 1].all()
        )
        raise InputValueError(
            f"spinors lie on a node: the {state} state vanishes there{hint}, so it has no logarithm"
        )
    phase = math.remainder(log_psi.imag, math.tau)
    return Evaluation(complex(log_psi.real, phase), float(potential), float(kinetic) + 0.0)


def _parse_spinors(filling: Filling, spinors: Any) -> Spinors:
    wanted = "spinors must be a complex array of shape (N, 2)"
    try:
        array = np.ma.filled(arguments.array(spinors).astype(complex), np.nan)
    except (TypeError, ValueError) as error:
        raise InputValueError(f"{wanted}: {error}") from None
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputValueError(f"{wanted}, not of shape {array.shape}")
    try:
        filling.size(len(array), 0)
    except ValueError as error:
        raise InputValueError(f"spinors has {len(array)} rows, but {error}") from None

    norms = np.hypot(*np.abs(array).T)
    if (bad := np.flatnonzero(~np.isfinite(norms) | (norms < 1e-150))).size:
        raise InputValueError(f"spinors must be finite and not zero, but row {bad[0]} is {array[bad[0]]}")
    normalised: Spinors = array / norms[:, None]
    u, v = normalised.T
    if (pairs := np.argwhere(np.triu(np.abs(np.outer(u, v) - np.outer(v, u)) < COINCIDENT, 1))).size:
        raise InputValueError(
            f"spinors must be distinct points, but electrons {pairs[0, 0]} and {pairs[0, 1]} coincide"
        )
    return normalised
