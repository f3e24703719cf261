"""The rows that a call asks for: values of r_s and λ, or real samples."""

from typing import Any, NamedTuple

from hallmc.observables.scan import Row
from hallmc.observables.solve import Problem
from hallmc.system import arguments, units
from hallmc.system.errors import InputValueError
from hallmc.system.units import RealSample, Unit


class Condition(NamedTuple):
    row: Row
    unit: Unit
    conversion: float  # from e²/εa
    sample: RealSample | None = None


def parse_conditions(
    problem: Problem,
    *,
    rs: Any,
    softening: Any,
    unit: Any = None,
    density: Any = None,
    field: Any = None,
    material: Any = None,
    mass: Any = None,
    dielectric: Any = None,
    softening_nm: Any = None,
    **_: Any,
) -> list[Condition]:
    """Takes a public function's `locals()`. The softening varies slowest."""
    filling = float(problem.filling)
    given = [
        name for name, value in (("rs", rs), ("density", density), ("field", field)) if value is not None
    ]
    if len(given) > 1:
        raise InputValueError(f"give one of rs, density and field, not {' and '.join(given)}")
    real = density is not None or field is not None
    described = real or any(value is not None for value in (material, mass, dielectric))
    medium = units.parse_material(material, mass, dielectric) if described else None
    unit = arguments.choice(
        "unit", ("meV" if described else "e2/eps_a") if unit is None else unit, units.UNITS
    )

    if real and medium:
        if field is None:
            densities = arguments.number_list("density", density, high=1e20, above=True)
        else:
            fields = arguments.number_list("field", field, high=1e9, above=True)
            densities = [tesla * filling * units.FLUX_QUANTA_PER_CM2_TESLA for tesla in fields]
        samples = [RealSample(medium, n, filling) for n in densities]
        if (largest := max(sample.rs for sample in samples)) > arguments.MAX_RS:
            raise InputValueError(
                f"{given[0]} must be high enough that rs is at most {arguments.MAX_RS:g}, but "
                f"{density if field is None else field!r} gives {largest:.3g} "
                "(density is in cm⁻², and field in tesla)"
            )
        densest = max(samples, key=lambda sample: sample.density)
        subject = f"density={densest.density:.3g} at filling {problem.filling}" if field is None else "field"
        units.check_field(densest.field, subject)
        places: list[tuple[float, RealSample | None]] = [(sample.rs, sample) for sample in samples]
    else:
        places = [
            (x, None) for x in arguments.number_list("rs", 0 if rs is None else rs, high=arguments.MAX_RS)
        ]

    softenings = arguments.number_list("softening", softening, high=arguments.MAX_SOFTENING)
    if softening_nm is not None:
        if not real or any(softenings) or problem.options.convention == "paper":
            raise InputValueError(
                "softening_nm needs a density or a field, convention 'physical', and no softening"
            )
        softenings = arguments.number_list("softening_nm", softening_nm)
        units.check_length(max(softenings), "softening_nm")

    conditions = []
    for length in softenings:
        for value, sample in places:
            problem.options.check_alpha(value)
            in_a = length / sample.spacing_nm if sample and softening_nm is not None else length
            arguments.number("softening_nm, in units of a,", in_a, high=arguments.MAX_SOFTENING)
            conditions.append(
                Condition(Row(in_a, value), unit, units.conversion(unit, filling, value, medium), sample)
            )
    return conditions
