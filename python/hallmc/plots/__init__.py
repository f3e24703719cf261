"""Figures. They use Matplotlib without pyplot, so they need no display and change no global state."""

import io
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

ENERGY_UNIT = r"$e^2/\epsilon a$"


def usual_style() -> AbstractContextManager[None]:
    """For the figures that go straight to files. The caller's style might need LaTeX or missing fonts."""
    return matplotlib.style.context("default")


def rendered(figure: Figure, name: str) -> bytes:
    """The content of a file of this name."""
    content = io.BytesIO()
    figure.savefig(content, format=name.rpartition(".")[2].lower())
    return content.getvalue()


def panels(*labels: tuple[str, str]) -> tuple[Figure, list[Any]]:
    """A row of axes, from the x and y label of each."""
    figure = Figure(figsize=(1.6 + 4.4 * len(labels), 4.2), dpi=130, layout="constrained")
    axes = [figure.add_subplot(1, len(labels), k + 1, xlabel=x, ylabel=y) for k, (x, y) in enumerate(labels)]
    for each in axes:
        each.grid(alpha=0.25)
    return figure, axes


def band(axes: Any, x: Any, y: Any, error: Any, colour: str) -> None:
    axes.fill_between(x, y - error, y + error, color=colour, alpha=0.25, linewidth=0)
