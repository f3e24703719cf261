"""All that has been sampled at one point, in constant memory."""

import numpy as np

from hallmc.running.schedule import MAX_BLOCKS, Unit
from hallmc.sampling.samples import Samples, joined, to_sums


class Series:
    """Weighted sums by chain and block. Blocks merge as the run grows, and teams share the chains' rows."""

    def __init__(self) -> None:
        self._sums: Samples = {}
        self._block = 1
        self._records = 0

    def add(self, team: int, unit: Unit, samples: Samples) -> None:
        if not self._sums:
            self._sums = {name: np.zeros((len(x), MAX_BLOCKS, *x.shape[2:])) for name, x in samples.items()}
        self._records = max(self._records, unit.start + unit.records)
        while self._records > self._block * MAX_BLOCKS:
            self._block *= 2
            for sums in self._sums.values():
                sums[:, : MAX_BLOCKS // 2] = sums[:, ::2] + sums[:, 1::2]
                sums[:, MAX_BLOCKS // 2 :] = 0
        places = np.arange(unit.start, unit.start + unit.records, unit.block) // self._block
        blocks, starts = np.unique(places, return_index=True)
        for name, sums in to_sums(samples).items():
            self._sums[name][:, blocks] += np.add.reduceat(sums, starts, axis=1)

    def samples(self) -> Samples:
        blocks = -(-self._records // self._block)
        return {name: sums[:, :blocks] for name, sums in self._sums.items()}


class Trace:
    """Every record of every chain, for `sample`."""

    def __init__(self) -> None:
        self._teams: dict[int, list[Samples]] = {}

    def add(self, team: int, unit: Unit, samples: Samples) -> None:
        self._teams.setdefault(team, []).append(samples)

    def samples(self) -> Samples:
        return joined([joined(pieces) for _, pieces in sorted(self._teams.items())], axis=0)
