"""A physical point: everything that decides which samples are drawn."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hallmc.backend.protocol import Estimator, Model, Task
from hallmc.system.filling import Family, Filling

# Raise it with any change to the walks or the records, so that stored samples are not mistaken for new ones.
REVISION = 1
# Diffusion steps between two resamplings of a population.
GENERATION = 16


@dataclass(frozen=True)
class Point:
    filling: Filling
    electrons: int
    alpha: float
    jastrow_f: float
    softenings: tuple[float, ...]  # in units of a
    estimator: Estimator
    seed: int
    backend: str
    task: Task = "energy"
    raw: bool = False  # keep every record, not the means of blocks
    bins: int = 0
    moments: int = 0
    rs: float = 0.0  # only diffusion depends on it
    time_step: float = 0.0  # the variance of a diffusion step, in a²

    @property
    def family(self) -> Family:
        """The exciton at ν = 1 is far less noisy as a determinant, whose weights are bounded."""
        as_determinant = self.filling.fraction == 1 and self.task == "gap" and self.estimator == "fast"
        return "filled" if as_determinant else self.filling.family

    @property
    def model(self) -> Model:
        state = (self.family, self.filling.order, self.alpha, self.jastrow_f)
        return Model(*state, self.softenings, self.estimator, self.task, self.bins, self.moments)

    @property
    def parameters(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        derived = {"chains": self.chains, "interval": self.interval, "revision": REVISION}
        return fields | {"filling": str(self.filling)} | derived

    @cached_property
    def name(self) -> str:
        """Differs whenever the samples could."""
        filling = str(self.filling).replace("/", "_")
        return f"{self.task}-{filling}-{self.electrons}-{_digest(self.parameters).hex()}"

    @cached_property
    def key(self) -> tuple[int, int]:
        """Of the random streams. What is measured along the walk does not enter."""
        state = [self.seed, str(self.filling), self.electrons, self.alpha, self.jastrow_f]
        digest = _digest([*state, self.task, self.rs, self.time_step])
        return int.from_bytes(digest[:8]), int.from_bytes(digest[8:])

    @property
    def chains(self) -> int:
        """In a team, which is what one unit of work advances."""
        return 4 if self.task == "diffusion" else 16

    @property
    def walkers(self) -> int:
        """In a chain. A chain of diffusion is a whole population."""
        if self.task != "diffusion":
            return 1
        return 64 if self.electrons <= 32 else 128 if self.electrons <= 128 else 256

    @property
    def interval(self) -> int:
        """Sweeps per record: the cheaper a sweep is beside a measurement, the more."""
        if self.task == "diffusion":
            return GENERATION
        if self.family != "laughlin":
            return 1
        if self.task == "gap":
            return 2
        crystalline = self.filling.order >= 5
        return (2 + crystalline) if self.alpha else min(self.filling.order + 1, 6)

    @property
    def sweeps_per_record(self) -> int:
        """Summed over a team."""
        return self.chains * self.walkers * self.interval

    @property
    def seconds_per_record(self) -> float:
        return self.fastest_seconds_per_record * (16 if self.backend == "cython" else 1)

    @cached_property
    def fastest_seconds_per_record(self) -> float:
        """Roughly what a team's record costs. Schedules use this, never a clock, and so are reproducible."""
        n, family = self.electrons, self.family
        reweights = self.task == "gap" and self.estimator == "paper"
        sweep = 30 * n + (2.7 if self.alpha else 0.4) * n**2
        measurement = ((4 if self.alpha else 2) + len(self.softenings) / 2 + self.moments / 4) * n**2 + 300
        if family == "jain":
            sweep += (0.3 * n + 3) * n**3 * (2.5 if self.task == "gap" else 1)
        elif family == "filled":
            sweep += (n + 15) * n**2 * (1.7 if self.task == "gap" else 0.6)
        if self.task == "gap":
            measurement += 2 * n**3 if reweights else 12 * n**2 if family == "laughlin" else (n + 40) * n**2
        if self.task == "diffusion":
            sweep, measurement = 200 + 60 * n + 6 * n**2 + (0 if family == "laughlin" else n**3), 0
        nanoseconds = self.chains * self.walkers * (self.interval * sweep + measurement)
        return nanoseconds * 1e-9


def _digest(value: Any) -> bytes:
    return hashlib.blake2b(json.dumps(value, sort_keys=True).encode(), digest_size=16).digest()
