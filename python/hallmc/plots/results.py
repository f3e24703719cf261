"""The plots of `hallmc structure`, `hallmc xc` and `hallmc dot`."""

from collections.abc import Sequence

import polars as pl
from matplotlib import colormaps
from matplotlib.figure import Figure

from hallmc.api.structure import Structure
from hallmc.plots import ENERGY_UNIT, band, panels


def structure_figure(found: Structure) -> Figure:
    figure, axes = panels(("chord $r$ ($a$)", "$g(r)$"), ("$q$ ($1/a$)", "$S(q)$"))
    for each, frame in zip(axes, (found.pair_correlation, found.structure_factor), strict=True):
        x, y, error = frame.to_numpy().T[:3]
        each.plot(x, y, "C0", label="all pairs")
        band(each, x, y, error, "C0")
    if found.polarisation != "1":
        pairs = found.pair_correlation
        for spins, colour in (("parallel", "C1"), ("opposite", "C2")):
            axes[0].plot(pairs["distance"], pairs[f"g_{spins}"], colour, label=f"{spins} spins")
            band(axes[0], pairs["distance"], pairs[f"g_{spins}"], pairs[f"g_{spins}_error"], colour)
        axes[0].legend()
    figure.suptitle(rf"$\nu = {found.filling}$, $r_s = {found.rs:g}$, $N = {found.electrons}$")
    return figure


def functional_figure(grid: pl.DataFrame) -> Figure:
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


def dot_figure(sweep: pl.DataFrame, profiles: Sequence[pl.DataFrame]) -> Figure:
    """`sweep` has a row for each profile."""
    real = "field" in sweep
    field, length = ("field", "nm") if real else ("omega_c", "$a_B^*$")
    symbol, unit = ("B", " T") if real else (r"\omega_c", "")
    figure, (density, current, potential) = panels(
        (f"$r$ ({length})", r"density (cm$^{-2}$)" if real else "density (atomic units)"),
        (f"$r$ ({length})", f"physical particle current ({'1/(nm ps)' if real else 'atomic units'})"),
        (f"${symbol}$ ({unit.strip() or 'atomic units'})", rf"$\mu = E(N) - E(N-1)$ ({sweep['unit'][0]})"),
    )
    shown = range(0, len(sweep), -(-len(sweep) // 6))
    for k in shown:
        profile, colour = profiles[k], colormaps["viridis"](0.9 * k / max(shown[-1], 1))
        profile = profile.filter(
            pl.col("density").reverse().cum_max().reverse() > 1e-4 * pl.col("density").max()
        )
        label = f"${symbol} = {sweep[field][k]:.3g}${unit}, $L = {sweep['angular_momentum'][k]}$"
        density.plot(profile["radius"], profile["density"], color=colour, label=label)
        current.plot(profile["radius"], profile["physical_current"], color=colour)
    density.legend(fontsize="small")
    potential.plot(sweep[field], sweep["chemical_potential"], "C0o-", markersize=3)
    if len(failed := sweep.filter(~pl.col("converged"))):
        potential.plot(failed[field], failed["chemical_potential"], "C3x", label="not converged")
        potential.legend()
    return figure
