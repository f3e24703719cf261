"""The rows that a call asks for: values of r_s or real samples, and interactions."""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from hallmc import arguments
from hallmc.api.interactions import Choice, parse_choices
from hallmc.api.options import check_alpha
from hallmc.errors import InputValueError
from hallmc.methods.options import Options, Row
from hallmc.physics import units
from hallmc.physics.states import TrialState
from hallmc.physics.units import Material, RealSample, Unit


class Condition(NamedTuple):
    row: Row
    softening: float  # in the convention's unit
    unit: Unit
    conversion: float  # from e²/εa
    sample: RealSample | None
    labels: dict[str, Any]  # the columns that its interaction adds


@dataclass(frozen=True)
class Places:
    """How strongly the levels mix: values of `rs`, or of a real sample's `density` or `field`."""

    name: str
    values: list[float]
    material: Material | None

    @property
    def real(self) -> bool:
        return self.name != "rs"

    def at(self, state: TrialState) -> list[tuple[float, RealSample | None]]:
        """r_s, and the real sample if there is one."""
        if not (self.real and self.material):
            return [(rs, None) for rs in self.values]
        filling, flux = float(state.filling), units.FLUX_QUANTA_PER_CM2_TESLA
        densities = self.values if self.name == "density" else [x * filling * flux for x in self.values]
        samples = [RealSample(self.material, density, filling) for density in densities]
        if (largest := max(sample.rs for sample in samples)) > arguments.MAX_RS:
            raise InputValueError(
                f"{self.name} must be high enough that rs is at most {arguments.MAX_RS:g}, but "
                f"{min(self.values):g} gives {largest:.3g} (density is in cm⁻², and field in tesla)"
            )
        subject = f"density={max(densities):.3g} at filling {state}" if self.name == "density" else "field"
        units.check_field(max(sample.field for sample in samples), subject)
        return [(sample.rs, sample) for sample in samples]


def parse_places(
    rs: Any,
    density: Any = None,
    field: Any = None,
    material: Any = None,
    mass: Any = None,
    dielectric: Any = None,
) -> Places:
    given = {name: x for name, x in (("rs", rs), ("density", density), ("field", field)) if x is not None}
    if len(given) > 1:
        raise InputValueError(f"give one of rs, density and field, not {' and '.join(given)}")
    ((name, values),) = (given or {"rs": 0}).items()
    described = name != "rs" or any(value is not None for value in (material, mass, dielectric))
    medium = units.parse_material(material, mass, dielectric) if described else None
    highest = {"rs": arguments.MAX_RS, "density": 1e20, "field": 1e9}[name]
    return Places(name, arguments.number_list(name, values, high=highest, above=name != "rs"), medium)


@dataclass(frozen=True)
class Conditions:
    places: Places
    choices: list[Choice]
    unit: Unit
    options: Options

    def of(self, state: TrialState) -> list[Condition]:
        """The interaction varies slowest."""
        filling, places, conditions = float(state.filling), self.places.at(state), []
        for choice, (rs, sample) in product(self.choices, places):
            check_alpha(self.options, rs)
            interaction, softening = choice.resolve(filling, sample)
            conversion = units.conversion(self.unit, filling, rs, self.places.material)
            conditions.append(
                Condition(Row(interaction, rs), softening, self.unit, conversion, sample, choice.labels)
            )
        return conditions


def parse_conditions(
    options: Options, places: Places, softening: Any, softening_nm: Any, interaction: Any, unit: Any
) -> Conditions:
    usual = "meV" if places.material else "e2/eps_a"
    unit = arguments.choice("unit", usual if unit is None else unit, units.UNITS)
    choices = parse_choices(options.convention, places.real, softening, softening_nm, interaction)
    return Conditions(places, choices, unit, options)
