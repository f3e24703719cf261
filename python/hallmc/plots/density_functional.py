"""Figures of functionals and quantum dots."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from matplotlib import colormaps

from hallmc.dot import Dot
from hallmc.functional import Functional
from hallmc.plots import ENERGY_UNIT, Figure, panels

_LEVELS = ("$m$", "Kohn-Sham energy (effective hartrees)")
_SHOWN_RS = (0.0, 2.0, 5.0, 10.0, 20.0)


def functional_figure(functional: Functional) -> Figure:
    fillings = np.arange(180, 2521) / 1260 if functional.model == "paper" else np.arange(1, 5041) / 1260
    filling, rs = (x.ravel() for x in np.meshgrid(fillings, _SHOWN_RS[bool(functional.thickness) :]))
    figure = grid_figure(
        pl.DataFrame({"filling": filling, "rs": rs, "energy": functional.energy(filling, rs)})
    )
    figure.axes[0].set_title(repr(functional), fontsize="small")
    return figure


def grid_figure(grid: pl.DataFrame) -> Figure:
    """Against whichever of ν and r_s has more values, with a curve for each value of the other."""
    symbols = {"filling": r"\nu", "rs": "r_s"}
    along, across = sorted(symbols, key=lambda name: -grid[name].n_unique())
    figure, (axes,) = panels((f"${symbols[along]}$", rf"$\varepsilon_\mathrm{{xc}}$ ({ENERGY_UNIT})"))
    curves = grid.sort(across, along).partition_by(across)
    for curve in curves[:: -(-len(curves) // 8)]:
        label = f"${symbols[across]} = {curve[across][0]:.3g}$"
        axes.plot(curve[along], curve["energy"], "-" if len(curve) > 20 else "o-", label=label)
    figure.legend(loc="outside right upper")
    return figure


def dot_figure(dot: Dot) -> Figure:
    figure, axes = panels(*_profile_labels(real=False), _LEVELS)
    _draw_profile(axes, dot.profile, "C0")
    _draw_levels(axes[2], dot.levels)
    title = f"$N = {dot.electrons}$, $L = {dot.angular_momentum}$, $E = {dot.energy:.5g}$ effective hartrees"
    figure.suptitle(title + " (not converged)" * (not dot.converged))
    return figure


def profile_figure(profile: pl.DataFrame) -> Figure:
    figure, axes = panels(*_profile_labels(real=False))
    _draw_profile(axes, profile, "C0")
    return figure


def levels_figure(levels: pl.DataFrame) -> Figure:
    figure, (axes,) = panels(_LEVELS)
    _draw_levels(axes, levels)
    return figure


def sweep_figure(sweep: pl.DataFrame, profiles: Sequence[pl.DataFrame] = ()) -> Figure:
    """Of `hallmc dot`, with each row's profile if they are given."""
    real = "field" in sweep
    field, symbol, unit = ("field", "B", " T") if real else ("omega_c", r"\omega_c", "")
    figure, axes = panels(
        *_profile_labels(real) if profiles else (),
        (f"${symbol}$ ({unit.strip() or 'atomic units'})", rf"$\mu = E(N) - E(N-1)$ ({sweep['unit'][0]})"),
    )
    shown = range(0, len(profiles), -(-len(sweep) // 6))
    for k in shown:
        label = f"${symbol} = {sweep[field][k]:.3g}${unit}, $L = {sweep['angular_momentum'][k]}$"
        _draw_profile(axes, profiles[k], colormaps["viridis"](0.9 * k / max(shown[-1], 1)), label)
        axes[0].legend(fontsize="small")
    axes[-1].plot(sweep[field], sweep["chemical_potential"], "C0o-", markersize=3)
    if len(failed := sweep.filter(~pl.col("converged"))):
        axes[-1].plot(failed[field], failed["chemical_potential"], "C3x", label="not converged")
        axes[-1].legend()
    return figure


def _profile_labels(real: bool) -> list[tuple[str, str]]:
    length, density, current = (
        ("nm", "cm$^{-2}$", "1/(nm ps)") if real else ("$a_B^*$", *["atomic units"] * 2)
    )
    return [
        (f"$r$ ({length})", y) for y in (f"density ({density})", f"physical particle current ({current})")
    ]


def _draw_profile(axes: list[Any], profile: pl.DataFrame, colour: Any, label: str = "") -> None:
    density = pl.col("density")
    profile = profile.filter(density.reverse().cum_max().reverse() > 1e-4 * density.max())
    for each, name in zip(axes, ("density", "physical_current"), strict=False):
        each.plot(profile["radius"], profile[name], color=colour, label=label)


def _draw_levels(axes: Any, levels: pl.DataFrame) -> None:
    for occupation, label, face in ((1, "occupied", "C0"), (0, "empty", "white")):
        some = levels.filter(occupation=occupation)
        axes.plot(some["m"], some["energy"], "C0o", markerfacecolor=face, label=label)
    axes.locator_params(axis="x", integer=True)
    axes.legend()
