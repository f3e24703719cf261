"""What a back end does. docs/backends.md defines every number that crosses this interface."""

from typing import Any, Literal, NamedTuple, Protocol

from hallmc.values import Floats, Spinors

Estimator = Literal["fast", "paper"]
ESTIMATORS: tuple[Estimator, ...] = ("fast", "paper")
Observable = Literal["energy", "gap", "structure", "exciton"]
Walker = Literal["metropolis", "diffusion"]

# The columns of a record, for every observable but "structure".
WEIGHT, KINETIC, GRADIENT, EXCITON_WEIGHT, EXCITON_KINETIC = range(5)
CONTROLS = slice(5, 18)
EXCITON_CONTROLS = slice(18, 31)
POTENTIALS = slice(31, None)
PAIR_CONTROLS = 8  # they come before the three-body ones


class Setup(NamedTuple):
    """A trial state, and what to measure in it."""

    family: str  # the name under which each back end registers the state
    numbers: tuple[int, ...]  # which of that family it is
    alpha: float
    jastrow_f: float
    interactions: tuple[float | Floats, ...]  # each a softening in units of a, or a table
    estimator: Estimator
    observable: Observable = "energy"
    bins: int = 0  # of the pair histogram
    moments: int = 0  # Legendre moments of the pair distribution
    down: int = 0  # the last so many electrons have spin down
    opposite_f: float = 0.0  # F between opposite spins


class Walk(NamedTuple):
    """A stretch of the random walk of consecutively numbered chains."""

    key: tuple[int, int]
    first_chain: int
    first_sweep: int
    step: float  # in units of a
    records: int
    interval: int  # sweeps before each record
    walker: Walker = "metropolis"


class Stop(Protocol):
    """A flag through which one thread ends another's `advance`."""

    @property
    def instruction_set(self) -> str:
        """The one that every `advance` with this flag uses. It is fixed when the flag is made."""

    def set(self) -> None: ...


class Backend(Protocol):
    """A compiled module. Its functions are pure, and release the GIL."""

    def new_stop(self) -> Stop: ...

    def instruction_set(self) -> str: ...

    def advance(
        self, setup: Setup, walk: Walk, spinors: Spinors, threads: int, stop: Any
    ) -> tuple[Spinors, Floats, Floats]:
        """Walk chains of shape (chains, N, 2). Raises InterruptedError soon after `stop` is set.

        Returns their new spinors, their records (chains, records, columns), and the fraction of
        its proposals that each accepted.
        """

    def evaluate(self, setup: Setup, spinors: Spinors, exciton: bool) -> tuple[complex, list[float], float]:
        """ln ψ, the potential energy of each interaction, and the local excess kinetic energy."""

    def harmonics(self, flux: int, levels: int, raised: int, u: complex, v: complex) -> list[complex]:
        """(T⁺)^raised Y of the lowest levels at 2S = flux, in orbital order; raised = −1 gives T⁻Y."""
