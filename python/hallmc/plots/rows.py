"""Figures of energies, gaps, spin transitions and their fits, against whatever varies."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.lines import Line2D

from hallmc.errors import InputValueError
from hallmc.functional.fits import USUAL_RS, Tables
from hallmc.physics.rational import rational
from hallmc.plots import ENERGY_UNIT, Figure, band, panels, variables

QUANTITIES = {"energy": "energy per electron", "gap": "gap", "zeeman": "critical Zeeman splitting"}
UNITS = {"e2/eps_a": ENERGY_UNIT, "e2/eps_l": r"$e^2/\epsilon\ell$", "hartree": "effective hartrees"}
MOST_CURVES, MOST_PANELS, MOST_NAMED = 10, 4, 18
_HOLLOW = {"markerfacecolor": "white", "marker": "o", "linestyle": "none"}


def results_figure(frame: pl.DataFrame) -> Figure:
    """Of `energy`, `gap` or `spin_transitions`, of several of them stacked, or of a table's points."""
    if "value" not in frame:
        parts = [
            frame.drop_nulls(name).with_columns(quantity=pl.lit(name), value=pl.col(name).cast(pl.Float64))
            for name in QUANTITIES
            if name in frame
        ]
        frame = pl.concat(parts)
    frame = variables.with_fixed_alpha(frame).with_columns(fitted=False)
    quantities = frame.partition_by("quantity")
    first = max(quantities, key=len)
    varied = list(dict.fromkeys(x for part in quantities for x in variables.independent(part)))
    if (along := variables.horizontal(first, varied)) is None:
        raise InputValueError(
            f"result must keep a column to plot against, such as rs, but has {first.columns}"
        )
    return _figure(frame, along, [name for name in varied if name != along])


def fits_figure(fits: pl.DataFrame) -> Figure:
    return _fits_figure(_lines(fits, USUAL_RS), [], "Fits, which hold only over the $r_s$ of their points")


def tables_figure(tables: Tables) -> Figure:
    fits = pl.concat(getattr(tables, name).with_columns(quantity=pl.lit(name)) for name in ("energy", "gap"))
    lines = _lines(fits, max(tables.points["rs"], default=USUAL_RS))
    points = tables.points.drop("alpha", "electrons", "method", "convention").with_columns(fitted=False)
    return _fits_figure(lines, [points], f"Tables in the {tables.convention} convention")


def _fits_figure(lines: pl.DataFrame, points: list[pl.DataFrame], title: str) -> Figure:
    if "misprint" in lines and lines["misprint"].count():
        lines, title = lines.filter(pl.col("misprint").is_null()), f"{title}, without the misprinted rows"
    keys = [name for name in variables.independent(lines) if name != "rs"]
    figure = _figure(pl.concat([lines, *points], how="diagonal_relaxed"), "rs", keys)
    figure.suptitle("\n".join(filter(None, (title, figure.get_suptitle()))), fontsize="medium")
    return figure


def _lines(fits: pl.DataFrame, end: float) -> pl.DataFrame:
    """Fits as closely spaced rows, with the error of their first point. No gap is negative at r_s = 0."""
    rs = end * np.linspace(0, 1, 100) ** 2
    if "quantity" not in fits:
        fits = fits.with_columns(
            quantity=pl.when(pl.col("a0") < 0).then(pl.lit("energy")).otherwise(pl.lit("gap"))
        )
    values = pl.Series([rational(fit, rs).tolist() for fit in fits.to_dicts()])
    rows = fits.with_columns(value=values, error="a0_error", unit=pl.lit("e2/eps_a"), fitted=True)
    return rows.explode("value").with_columns(rs=np.tile(rs, len(fits)))


def _figure(frame: pl.DataFrame, along: str, keys: list[str]) -> Figure:
    """A panel for each quantity. Too many curves are spread over a row of panels by their last key."""
    spread = variables.count(frame, keys) > MOST_CURVES and len(keys) > 1
    across = keys[-1:] if spread and frame[keys[-1]].n_unique() <= MOST_PANELS else []
    keys = keys[: len(keys) - len(across)]
    cells = frame.sort("quantity", maintain_order=True).partition_by("quantity", *across)
    labels = [(variables.axis_label(cell, along), _value_label(cell)) for cell in cells]
    figure, axes = panels(*labels, columns=variables.count(frame, across) if across else None)

    whole = variables.split(frame, keys)
    curves = {key: k for k, key in enumerate(whole)}
    colours = [f"C{k}" for k in curves.values()]
    if len(curves) > MOST_CURVES:
        colours = list(colormaps["turbo"](np.linspace(0.03, 0.97, len(curves))))
    for each, cell in zip(axes, cells, strict=True):
        places = _places(each, cell, along)
        for key, curve in variables.split(
            cell.with_columns(x=pl.Series(places, dtype=pl.Float64)), keys
        ).items():
            _draw(each, curve, along, colours[curves[key]])
        each.set_title(variables.caption(cell.row(0, named=True), across), fontsize="medium")
        _add_kelvin(each, cell)

    named = [variables.caption(x.row(0, named=True), keys, along) for x in whole.values()]
    handles = [Line2D([], [], color=c, label=x) for c, x in zip(colours, named, strict=True) if x]
    handles = handles[:: len(handles) // MOST_NAMED + 1]
    if "reliable" in frame and not frame["reliable"].all():
        handles.append(Line2D([], [], color="k", label="not reliable", **_HOLLOW))  # type: ignore[arg-type]
    if handles:
        figure.legend(handles=handles, loc="outside right center", fontsize="small")
        figure.set_figwidth(figure.get_figwidth() + 1.3)
    figure.suptitle(_title(frame, along), fontsize="medium")
    return figure


def _value_label(cell: pl.DataFrame) -> str:
    units = cell.get_column("unit", default=pl.Series([None])).unique().drop_nulls().sort().to_list()
    if len(units) > 1:
        raise InputValueError(f"result must have one unit for each quantity, not {' and '.join(units)}")
    quantity = cell["quantity"][0]
    return QUANTITIES.get(quantity, quantity) + "".join(f" ({UNITS.get(unit, unit)})" for unit in units)


def _places(axes: Any, cell: pl.DataFrame, along: str) -> list[float | None]:
    """Each row's place on the horizontal axis, whose ticks this sets."""
    if along not in variables.NUMBERS:
        names = [variables.caption(row, [along]) for row in cell.to_dicts()]
        ticks = list(dict.fromkeys(names))
        axes.set_xticks(range(len(ticks)), [name.replace(", ", ",\n") for name in ticks])
        axes.set_xlim(-0.5, len(ticks) - 0.5)
        return [ticks.index(name) for name in names]
    places = [variables.position(along, value) for value in cell[along]]
    few = dict(zip(places, cell[along], strict=True))
    if along == "electrons":
        axes.set_xlim(max(x or 0 for x in places) * np.array([-0.04, 1.06]) + [0, 1e-3])
        if len(few) <= MOST_CURVES:
            axes.secondary_xaxis("top", xlabel="$N$").set_xticks(list(few), [n or "∞" for n in few.values()])
    elif cell[along].dtype == pl.String and len(few) <= MOST_CURVES:
        axes.set_xticks(list(few), list(few.values()))
    return places


def _draw(axes: Any, curve: pl.DataFrame, along: str, colour: Any) -> None:
    def bars(rows: pl.DataFrame, **style: Any) -> None:
        if len(rows):
            x, value, error = (rows.get_column(name, default=None) for name in ("x", "value", "error"))
            axes.errorbar(x, value, error, color=colour, **{"markersize": 4, "capsize": 2} | style)

    for row in curve.filter(pl.col("x").is_null()).to_dicts():  # an interaction without a length
        axes.axhline(row["value"], color=colour, linestyle="--" if row.get("reliable", True) else ":")
        error = row.get("error", 0)
        axes.axhspan(row["value"] - error, row["value"] + error, color=colour, alpha=0.25, linewidth=0)
    curve = curve.drop_nulls("x").sort("x")
    fit, points = curve.filter("fitted"), curve.filter(~pl.col("fitted"))
    if len(fit):
        axes.plot(fit["x"], fit["value"], color=colour, linewidth=1)
        if not len(points):
            band(axes, fit["x"], fit["value"], fit["error"], colour)
    # Nothing lies between two fractions, or two kinds of interaction.
    joined = not len(fit) and curve[along].dtype != pl.String
    line = ":" if along == "electrons" else "-"
    bars(points, marker="o", linestyle=line if joined else "none", markersize=2.5 if len(fit) else 4)
    if along == "electrons":
        bars(points.filter(x=0), marker="D", linestyle="none", markersize=7)
    if "reliable" in points:
        bars(points.filter(~pl.col("reliable")), markersize=7, **_HOLLOW)


def _add_kelvin(axes: Any, cell: pl.DataFrame) -> None:
    if (
        "kelvin" in cell
        and "unit" in cell
        and cell["unit"][0] == "meV"
        and cell["value"][0]
        and cell["kelvin"][0]
    ):
        ratio = cell["kelvin"][0] / cell["value"][0]
        kelvin = axes.secondary_yaxis("right", functions=(lambda x: x * ratio, lambda x: x / ratio))
        kelvin.set_ylabel(axes.get_ylabel().replace("meV", "K"))


def _title(frame: pl.DataFrame, along: str) -> str:
    """What all rows share, apart from the defaults."""
    row = frame.row(0, named=True)
    shared = [name for name in variables.described(frame) if frame[name].n_unique() == 1]
    silent = {"convention": "physical", "softening": 0, "softening_nm": 0}
    shared = [
        x for x in shared if (x not in silent or row[x] != silent[x]) and (x != "alpha" or _fixed(frame))
    ]
    return variables.caption({name: row[name] for name in (*shared, "above") if name in row}, shared, along)


def _fixed(frame: pl.DataFrame) -> bool:
    """Whether a shared α was asked for. Without mixing it is always 0, and diffusion chooses a round one."""
    row = frame.row(0, named=True)
    return row["alpha"] is not None and row.get("method") == "variational" and bool(row.get("rs"))
