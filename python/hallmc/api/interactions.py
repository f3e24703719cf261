"""The keywords `softening`, `softening_nm` and `interaction`."""

from collections.abc import Callable
from typing import Any, NamedTuple

from hallmc import arguments
from hallmc.errors import InputTypeError, InputValueError
from hallmc.physics import units
from hallmc.physics.interactions import CONVENTIONS, COULOMB, Convention, Interaction
from hallmc.physics.interactions.general import General
from hallmc.physics.interactions.recipe import Recipe
from hallmc.physics.units import RealSample


class Choice(NamedTuple):
    """One interaction as it was asked for."""

    # At a filling and in a sample: the interaction, and its `softening`.
    resolve: Callable[[float, RealSample | None], tuple[Interaction, float]]
    labels: dict[str, Any]  # the columns that it adds


def parse_choices(
    convention: Convention, real: bool | None, softening: Any, softening_nm: Any, interaction: Any
) -> list[Choice]:
    """`real` says whether there is a real sample, and is None for a call that takes none."""
    softenings = arguments.number_list("softening", softening, high=arguments.MAX_SOFTENING)
    if interaction is not None:
        if any(softenings) or softening_nm is not None or convention == "paper":
            raise InputValueError("interaction needs convention 'physical', and no softening or softening_nm")
        given = [interaction] if callable(interaction) else arguments.several("interaction", interaction)
        # Labels name their units where those differ, or are not a real sample's usual one.
        found = {x.unit for x in given if isinstance(x, Recipe) and x.length is not None}
        with_unit = len(found | ({"nm"} if real else set())) > 1
        return [_general(x, real, f" {k}" * (len(given) > 1), with_unit) for k, x in enumerate(given, 1)]
    if softening_nm is not None:
        if not real or any(softenings) or convention == "paper":
            raise InputValueError(
                "softening_nm needs a density or a field, convention 'physical', and no softening"
            )
        softenings = arguments.number_list("softening_nm", softening_nm)
        units.check_length(max(softenings), "softening_nm")
    return [_softened(convention, length, in_nm=softening_nm is not None) for length in softenings]


def _softened(convention: Convention, given: float, in_nm: bool) -> Choice:
    def resolve(_: float, sample: RealSample | None) -> tuple[Interaction, float]:
        length = given / sample.spacing_nm if sample and in_nm else given
        arguments.number("softening_nm, in units of a,", length, high=arguments.MAX_SOFTENING)
        return CONVENTIONS[convention](length), length

    return Choice(resolve, {})


def _general(item: Any, real: bool | None, number: str, with_unit: bool) -> Choice:
    if isinstance(item, Recipe):
        if real is None and item.needs_sample:
            raise InputValueError(
                f"interaction {item!r} needs a real sample, which this call does not take: "
                "use a Cosine, Profile, Gates or Keldysh with unit='a' or unit='l'"
            )
        label = item.label + f" ({item.unit})" * (with_unit and item.length is not None)
        return Choice(lambda *at: (item.resolve(*at), 0.0), {"interaction": label, "length": item.length})
    if item is None:
        return Choice(lambda *_: (COULOMB, 0.0), {"interaction": "coulomb", "length": None})
    if isinstance(item, type) or not callable(item):
        raise InputTypeError(
            "interaction must be one from hallmc.interactions, such as Well(30), or a function V(d), "
            f"not {item!r}"
        )
    general, name = General(item), str(getattr(item, "__name__", ""))
    label = name if name.isidentifier() else f"function{number}"
    return Choice(lambda *_: (general, 0.0), {"interaction": label, "length": None})
