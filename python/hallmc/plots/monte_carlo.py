"""Figures of correlations, samples, single numbers and a layer's profile."""

import polars as pl

from hallmc.api.evaluate import Evaluation
from hallmc.api.structure import Structure
from hallmc.plots import ENERGY_UNIT, Figure, band, panels, variables
from hallmc.statistics.estimate import Estimate

_CORRELATIONS = {"g": ("distance", "chord $r$ ($a$)", "$g(r)$"), "s": ("wavevector", "$q$ ($1/a$)", "$S(q)$")}
_SAMPLED = {"potential": f"$V$ ({ENERGY_UNIT})", "kinetic": "excess $K$ ($1/a^2$)"}
_SERIES = ("run", "interaction", "length", "softening")
MOST_SERIES, MOST_STEPS = 8, 200


def structure_figure(found: Structure) -> Figure:
    figure = correlations_figure(pl.concat([found.pair_correlation, found.structure_factor], how="diagonal"))
    names = ["filling", "rs", "electrons"] + ["polarisation"] * (found.polarisation != "1")
    figure.suptitle(variables.caption(vars(found), names) + " (not reliable)" * (not found.reliable))
    return figure


def correlations_figure(frame: pl.DataFrame) -> Figure:
    names = [name for name in _CORRELATIONS if name in frame]
    figure, axes = panels(*(_CORRELATIONS[name][1:] for name in names))
    for each, name in zip(axes, names, strict=True):
        curves = {"all pairs": (name, "error")}
        if name == "g" and "g_opposite" in frame and frame["g_opposite"].count():
            curves |= {f"{x} spins": (f"g_{x}", f"g_{x}_error") for x in ("parallel", "opposite")}
        for k, (label, columns) in enumerate(curves.items()):
            x, y, error = frame.drop_nulls(name).select(_CORRELATIONS[name][0], *columns).to_numpy().T
            each.plot(x, y, f"C{k}", label=label)
            band(each, x, y, error, f"C{k}")
        if len(curves) > 1:
            each.legend()
    return figure


def samples_figure(samples: pl.DataFrame) -> Figure:
    """The mean over the chains along the walk. Their scatter gives its error."""
    figure, axes = panels(*(("record", label) for label in _SAMPLED.values()))
    keys = [name for name in _SERIES if name in samples and samples[name].n_unique() > 1]
    series = list(variables.split(samples, keys).values())
    for k, walk in enumerate(series[:MOST_SERIES]):
        width = max(walk["step"]) // MOST_STEPS + 1
        blocks = walk.group_by("chain", pl.col("step") // width * width).agg(pl.col(*_SAMPLED).mean())
        row = walk.row(0, named=True)
        label = variables.caption(row, ["filling", "electrons", "alpha", *_SERIES[1:]])
        for each, name in zip(axes, _SAMPLED, strict=True):
            means = blocks.group_by("step").agg(mean=pl.mean(name), error=pl.std(name) / pl.len().sqrt())
            step, mean, error = means.sort("step").to_numpy().T
            each.plot(step, mean, f"C{k}", linewidth=1, label=label)
            band(each, step, mean, error, f"C{k}")
    if keys:
        title = f"the first {MOST_SERIES} of {len(series)}" if len(series) > MOST_SERIES else None
        axes[-1].legend(fontsize="x-small", title=title)
    figure.suptitle("The whole system's energies, averaged over the chains", fontsize="medium")
    return figure


def estimate_figure(found: Estimate) -> Figure:
    figure, (axes,) = panels(("", "mean, in the unit of the values"))
    axes.errorbar([0], [found.mean], [found.error], fmt="o", capsize=4)
    axes.set(xticks=[], title=f"{found}" + f", not reliable:\n{found.doubt}" * (not found.reliable))
    return figure


def evaluation_figure(found: Evaluation) -> Figure:
    figure, axes = panels(*(("", label) for label in _SAMPLED.values()))
    for each, name in zip(axes, _SAMPLED, strict=True):
        each.bar_label(each.bar([name], [getattr(found, name)], width=0.3))
        each.set_xlim(-0.5, 0.5)
    figure.suptitle(rf"One configuration, with $\ln\psi$ = {found.log_psi:.5g}")
    return figure


def layer_figure(profile: pl.DataFrame) -> Figure:
    figure, (axes,) = panels(("$z$ (the layer's unit: nm by default)", r"$|\psi(z)|^2$ (per that unit)"))
    axes.plot(profile["z"], profile["weight"])
    return figure
