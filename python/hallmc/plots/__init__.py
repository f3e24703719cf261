"""Figures. They use Matplotlib without pyplot, so they need no display and change no global state."""

import io
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.figure
import matplotlib.style

ENERGY_UNIT = r"$e^2/\epsilon a$"


class Figure(matplotlib.figure.Figure):
    """One that can be shown although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return rendered(self, ".png")

    def show(self, warn: bool = True) -> None:
        """Opens a window, as `pyplot.show` does."""
        from matplotlib import pyplot

        if self.canvas.manager is None:
            pyplot.figure(FigureClass=lambda **_: self)  # type: ignore[arg-type]  # pyplot so adopts it
        pyplot.show()


def usual_style() -> AbstractContextManager[None]:
    """For the figures that go straight to files. The caller's style might need LaTeX or missing fonts."""
    return matplotlib.style.context("default")


def rendered(figure: Figure, name: str) -> bytes:
    """The content of a file of this name."""
    content = io.BytesIO()
    figure.savefig(content, format=name.rpartition(".")[2].lower())
    return content.getvalue()


def panels(*labels: tuple[str, str], columns: int | None = None) -> tuple[Figure, list[Any]]:
    """Axes from the x and y label of each, by default in one row."""
    columns = columns or len(labels)
    rows = -(-len(labels) // columns)
    figure = Figure(figsize=(1.6 + 4.4 * columns, 0.4 + 3.8 * rows), dpi=130, layout="constrained")
    axes = [figure.add_subplot(rows, columns, k, xlabel=x, ylabel=y) for k, (x, y) in enumerate(labels, 1)]
    for each in axes:
        each.grid(alpha=0.25)
    return figure, axes


def band(axes: Any, x: Any, y: Any, error: Any, colour: Any) -> None:
    axes.fill_between(x, y - error, y + error, color=colour, alpha=0.25, linewidth=0)
