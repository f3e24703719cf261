"""What is observed along a walk, and the names of its samples."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hallmc.backend import protocol
from hallmc.sampling.samples import Samples
from hallmc.values import Floats


@dataclass(frozen=True)
class Measurement(ABC):
    bins: int = 0  # of the pair histogram
    moments: int = 0  # Legendre moments of the pair distribution

    name: ClassVar[protocol.Observable]
    gap: ClassVar[bool] = False  # whether the walk must serve the exciton too

    @abstractmethod
    def samples(self, records: Floats) -> Samples:
        """From a back end's records, of shape (chains, records, columns)."""

    @property
    def while_settling(self) -> "Measurement":
        """One with the same walk that gives the potential energy."""
        return self

    @property
    def while_diffusing(self) -> "Measurement":
        """The one whose local energy gives diffusion its weights."""
        return self


class Energy(Measurement):
    name: ClassVar[protocol.Observable] = "energy"

    def samples(self, records: Floats) -> Samples:
        return {
            "count": np.ones(records.shape[:2]),
            "weight": records[..., protocol.WEIGHT],
            "potential": records[..., protocol.POTENTIALS],
            "kinetic": records[..., protocol.KINETIC],
            "gradient": records[..., protocol.GRADIENT],
            "controls": records[..., protocol.CONTROLS],
        }


class Exciton(Energy):
    """The energy of the exciton alone, with fixed poles. Only diffusion walks it."""

    name = "exciton"

    @property
    def while_settling(self) -> Measurement:
        return ENERGY


class Gap(Energy):
    """The ground state and its exciton, by two weights on one walk."""

    name = "gap"
    gap = True

    def samples(self, records: Floats) -> Samples:
        samples = super().samples(records)
        return samples | {
            "exciton_weight": records[..., protocol.EXCITON_WEIGHT],
            "exciton_potential": samples["potential"],
            "exciton_kinetic": records[..., protocol.EXCITON_KINETIC],
            "exciton_gradient": samples["gradient"],
            "exciton_controls": records[..., protocol.EXCITON_CONTROLS],
        }


class Pairs(Measurement):
    """The distribution of the pairs, which gives the structure."""

    name = "structure"

    def samples(self, records: Floats) -> Samples:
        count = np.ones(records.shape[:2])
        return {"count": count, "weight": count, "structure": records}

    @property
    def while_settling(self) -> Measurement:
        return ENERGY

    @property
    def while_diffusing(self) -> Measurement:
        return ENERGY


ENERGY, EXCITON, GAP = Energy(), Exciton(), Gap()
