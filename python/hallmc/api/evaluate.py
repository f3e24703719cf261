"""`evaluate`: the wavefunction and the local energies at one configuration."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hallmc import arguments
from hallmc import backend as backends
from hallmc.api.interactions import parse_choices
from hallmc.api.manual import documented
from hallmc.api.options import check_state
from hallmc.backend.protocol import ESTIMATORS
from hallmc.errors import InputValueError
from hallmc.host.shield import shielded
from hallmc.physics.fillings import parse_size, parse_state
from hallmc.physics.interactions import CONVENTIONS
from hallmc.physics.states import TrialState
from hallmc.sampling.point import describe
from hallmc.values import Shown, Spinors

# Electrons closer than this, in diameters, coincide to within rounding.
COINCIDENT = 1e-14


@dataclass(frozen=True)
class Evaluation(Shown):
    """A state at one configuration, as `evaluate` returns it.

    Attributes
    ----------
    log_psi : complex
        ln ψ up to a constant, with a phase from −π to π.
    potential : float
        The potential energy of all pairs with no background, in e²/εa.
    kinetic : float
        The real part of the local excess kinetic energy K. The energy is V + K/(2 r_s).

    Examples
    --------
    >>> import hallmc as hm
    >>> round(hm.evaluate(1, [[1, 0], [0, 1]]).potential, 4)
    0.7071
    """

    log_psi: complex
    potential: float
    kinetic: float


@shielded
@documented(
    spinors=(
        "complex array of shape (N, 2)",
        "A row (u, v) for each electron. It is normalised here. Spin up comes first.",
    ),
    alpha=("float", "The strength of the Jastrow factor."),
    state=("str", '"ground", or "exciton" for the one with its hole at the north pole.'),
)
def evaluate(
    filling: Any,
    spinors: Any,
    *,
    trial: str | None = None,
    polarisation: Any = None,
    alpha: float = 0.0,
    softening: float = 0.0,
    interaction: Any = None,
    state: str = "ground",
    convention: str = "physical",
    jastrow_f: float = 0.5,
    estimator: str = "fast",
    backend: str = "auto",
) -> Evaluation:
    """ln ψ and the local energies at one configuration.

    {parameters}

    Returns
    -------
    Evaluation
        With `log_psi`, `potential` and `kinetic`.

    Examples
    --------
    >>> import hallmc as hm
    >>> round(hm.evaluate("1/3", [[1, 0], [1, 1]]).log_psi.real, 4)  # 3 ln(1/√2)
    -1.0397
    """
    found = parse_state(filling, trial, polarisation)
    positions = _parse_spinors(found, spinors)
    convention = arguments.choice("convention", convention, list(CONVENTIONS))
    choice = arguments.single(
        "softening or interaction", parse_choices(convention, None, softening, None, interaction)
    )
    kernel = choice.resolve(float(found.filling), None)[0].kernel(len(positions))
    setup = describe(
        found,
        len(positions),
        arguments.number("alpha", alpha, high=arguments.MAX_ALPHA),
        arguments.jastrow_f(jastrow_f),
        (kernel,),
        arguments.choice("estimator", estimator, ESTIMATORS),
    )
    exciton = arguments.choice("state", state, ("ground", "exciton")) == "exciton"
    check_state(found, setup.estimator, exciton)
    module = backends.load(backends.choose(backend))
    log_psi, (potential,), kinetic = module.evaluate(setup, positions, exciton)
    if not (cmath.isfinite(log_psi) and math.isfinite(kinetic)):
        hint = " (as it does with an electron on the hole, at the north pole)" * (
            exciton and not positions[:, 1].all()
        )
        raise InputValueError(
            f"spinors lie on a node: the {state} state vanishes there{hint}, so it has no logarithm"
        )
    phase = math.remainder(log_psi.imag, math.tau)
    return Evaluation(complex(log_psi.real, phase), float(potential), float(kinetic) + 0.0)


def _parse_spinors(state: TrialState, spinors: Any) -> Spinors:
    wanted = "spinors must be a complex array of shape (N, 2)"
    try:
        array = np.ma.filled(arguments.array(spinors).astype(complex), np.nan)
    except (TypeError, ValueError) as error:
        raise InputValueError(f"{wanted}: {error}") from None
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputValueError(f"{wanted}, not of shape {array.shape}")
    try:
        parse_size(state, len(array), 0)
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
