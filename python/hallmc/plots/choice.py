"""`plot`, which chooses the figure for a result."""

from collections.abc import Callable
from typing import Any

import polars as pl

from hallmc.api.evaluate import Evaluation
from hallmc.api.structure import Structure
from hallmc.dot import Dot
from hallmc.errors import InputTypeError, InputValueError
from hallmc.functional import Functional
from hallmc.functional.fits import Tables
from hallmc.host.fork import require_polars
from hallmc.host.shield import shielded
from hallmc.plots import Figure, density_functional, monte_carlo, rows
from hallmc.statistics.estimate import Estimate

_OBJECTS: dict[type, Callable[[Any], Figure]] = {
    Structure: monte_carlo.structure_figure,
    Estimate: monte_carlo.estimate_figure,
    Evaluation: monte_carlo.evaluation_figure,
    Dot: density_functional.dot_figure,
    Functional: density_functional.functional_figure,
    Tables: rows.tables_figure,
}
# By the columns that they need. The first that fits is taken.
_FRAMES: dict[str, Callable[[pl.DataFrame], Figure]] = {
    "chain step potential kinetic": monte_carlo.samples_figure,
    "distance g error": monte_carlo.correlations_figure,
    "wavevector s error": monte_carlo.correlations_figure,
    "z weight": monte_carlo.layer_figure,
    "m energy occupation": density_functional.levels_figure,
    "radius density physical_current": density_functional.profile_figure,
    "omega_c chemical_potential unit converged": density_functional.sweep_figure,
    "filling rs energy vrho": density_functional.grid_figure,
    "a0 a0_error a1 a2 b1 b2": rows.fits_figure,
    "quantity value": rows.results_figure,
} | dict.fromkeys(rows.QUANTITIES, rows.results_figure)


@shielded
def plot(result: Any) -> Figure:
    """A figure of a result, with error bars and units.

    A frame of energies, gaps or spin transitions is drawn against the variable that has the most values,
    with a curve for each value of the others. Sizes are drawn against 1/N, with the limit at 0. A row that
    is not `reliable` is hollow. Frames may be filtered or concatenated first.

    Parameters
    ----------
    result : polars.DataFrame or a result object
        Anything that a call of this package returns, a frame that such an object holds, or stored samples.

    Returns
    -------
    matplotlib.figure.Figure
        It shows itself in a notebook. Elsewhere use `.savefig(path)` or `.show()`, and `.axes` to change it.

    Examples
    --------
    >>> import hallmc as hm
    >>> figure = hm.plot(hm.energy("1/3", electrons=[4, 6, 8]))
    >>> figure.axes[0].get_xlabel()
    '$1/N$'
    """
    require_polars("plotting")
    for kind, draw in _OBJECTS.items():
        if isinstance(result, kind):
            return draw(result)
    frame = result.collect() if isinstance(result, pl.LazyFrame) else result
    if not isinstance(frame, pl.DataFrame):
        hint = "; for a layer, plot its .profile(...)" * hasattr(result, "profile")
        hint += "; join several frames with polars.concat" * isinstance(result, list | tuple)
        raise InputTypeError(
            f"result must be a Polars frame or a result object of hallmc, not a {type(result).__name__}{hint}"
        )
    if frame.is_empty():
        raise InputValueError("result must have rows to plot, but it is empty")
    for columns, draw in _FRAMES.items():
        if set(columns.split()) <= set(frame.columns):
            return draw(frame)
    raise InputValueError(
        f"result must have the columns of a frame of hallmc, such as rs, gap and error, not {frame.columns}"
    )
