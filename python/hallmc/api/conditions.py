"""The rows that a call asks for: how strongly the levels mix, and the interactions."""

from itertools import product
from typing import Any, NamedTuple

from hallmc import arguments
from hallmc.api.interactions import parse_choices
from hallmc.api.keywords import Given
from hallmc.api.options import parse_options
from hallmc.errors import InputValueError
from hallmc.methods.options import Row
from hallmc.physics import units
from hallmc.physics.states import TrialState
from hallmc.physics.units import RealSample, Unit


class Condition(NamedTuple):
    row: Row
    softening: float  # in the convention's unit
    unit: Unit
    conversion: float  # from e²/εa
    sample: RealSample | None
    labels: dict[str, Any]  # the columns that its interaction and `kappa` add


class Conditions:
    """The mixing is set by the `values` of one keyword, whose name is `variable`."""

    def __init__(self, given: Given) -> None:
        self.options = parse_options(given)
        named = [name for name in ("rs", "kappa", "density", "field") if getattr(given, name)]
        if len(named) > 1:
            raise InputValueError(f"give one of rs, kappa, density and field, not {' and '.join(named)}")
        self.variable = named[0] if named else "rs"
        self.values: list[float] = getattr(given, self.variable) or [0.0]
        self.real = self.variable in ("density", "field")
        described = self.real or given.named & {"material", "mass", "dielectric"}
        self.material = (
            units.parse_material(given.material, given.mass, given.dielectric) if described else None
        )
        for name in sorted(given.named & {"g_factor", "tilt"}):
            if not (self.real and self.material):
                raise InputValueError(f"{name} needs a real sample, with a density or a field")
            if given.g_factor is None and self.material.g_factor is None:
                raise InputValueError(f"{name} needs a g_factor, since this sample has none of its own")
        self.unit: Unit = given.unit or ("meV" if self.material and "unit" in given.taken else "e2/eps_a")
        real = self.real if "density" in given.taken else None
        self.choices = parse_choices(
            given.convention, real, given.softening, given.softening_nm, given.interaction
        )

    def of(self, state: TrialState, electrons: int | None) -> list[Condition]:
        """The interaction varies slowest."""
        filling, alpha, conditions = float(state.filling), self.options.alpha, []
        mixings = zip(self.values, self.mixings(state, electrons), strict=True)
        for choice, (value, (rs, sample)) in product(self.choices, mixings):
            if alpha and rs < 1e-100:
                raise InputValueError(
                    f"alpha must be 0 at rs={rs:g}, not {alpha:g}: mixing costs infinite energy there"
                )
            interaction, softening = choice.resolve(filling, sample)
            conversion = units.conversion(self.unit, filling, rs, self.material)
            labels = choice.labels | ({"kappa": value} if self.variable == "kappa" else {})
            conditions.append(
                Condition(Row(interaction, rs), softening, self.unit, conversion, sample, labels)
            )
        return conditions

    def mixings(self, state: TrialState, electrons: int | None) -> list[tuple[float, RealSample | None]]:
        """Each value's r_s, and its real sample if it has one."""
        if self.variable == "kappa":
            return [(_rs(kappa, state, electrons), None) for kappa in self.values]
        if not (self.real and self.material):
            return [(rs, None) for rs in self.values]
        filling, flux = float(state.filling), units.FLUX_QUANTA_PER_CM2_TESLA
        by_density = self.variable == "density"
        densities = self.values if by_density else [x * filling * flux for x in self.values]
        samples = [RealSample(self.material, density, filling) for density in densities]
        if (largest := max(sample.rs for sample in samples)) > arguments.MAX_RS:
            raise InputValueError(
                f"{self.variable} must be high enough that rs is at most {arguments.MAX_RS:g}, but "
                f"{min(self.values):g} gives {largest:.3g} (density is in cm⁻², and field in tesla)"
            )
        subject = f"density={max(densities):.3g} at filling {state}" if by_density else "field"
        units.check_field(max(sample.field for sample in samples), subject)
        return [(sample.rs, sample) for sample in samples]


def _rs(kappa: float, state: TrialState, electrons: int | None) -> float:
    """r_s = κ a/ℓ, and (a/ℓ)² is twice the flux per electron."""
    flux = state.flux(electrons) / electrons if electrons else float(1 / state.filling)
    if kappa and not flux:
        raise InputValueError(
            f"kappa needs a magnetic length, but {electrons} electrons at filling {state} have no flux"
        )
    if (rs := kappa * (2 * flux) ** 0.5) > arguments.MAX_RS:
        raise InputValueError(
            f"kappa must be low enough that rs is at most {arguments.MAX_RS:g}, but {kappa:g} gives "
            f"{rs:.4g} at filling {state}"
        )
    return float(rs)
