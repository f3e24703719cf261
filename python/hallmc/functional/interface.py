"""`Functional`: from a model's ε(ν, r_s) to the quantities that a Kohn-Sham code needs."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from hallmc.arguments import number
from hallmc.data import read
from hallmc.errors import InputTypeError, InputValueError
from hallmc.functional.arguments import broadcast, filling_array, real_array
from hallmc.functional.landscape import Landscape
from hallmc.functional.model import HUGE, Array, Energy, Model
from hallmc.functional.paper import PaperSpline
from hallmc.functional.plane import potentials
from hallmc.functional.rasolt_perrot import rasolt_perrot
from hallmc.functional.states import States
from hallmc.functional.surface import Surface
from hallmc.host.shield import shielded

ModelName = Literal["hallmc", "paper", "rasolt-perrot"]

_THICKEST = 1e-10 * HUGE  # so that λ is still 0 at r_s = HUGE, and infinite at its inverse
_CHUNK = 4096  # points at a time, so that the temporaries stay in the cache


@dataclass(frozen=True, kw_only=True)
class Functional:
    """The exchange-correlation energy of the spin-polarised 2D electron gas in a magnetic field.

    Parameters
    ----------
    model : {"hallmc", "paper", "rasolt-perrot"}, default "hallmc"
        This package's Monte Carlo tables; Price and Das Sarma's fits and spline, for 1/7 ≤ ν ≤ 2; or the
        ν⁴ interpolation.
    thickness : float, default 0
        t in the interaction 1/√(r² + t²), in effective Bohr radii. Only for "hallmc".
    cusps : bool, default False
        Whether the slope in ν jumps at the quantum Hall states. Not for "rasolt-perrot".

    Examples
    --------
    >>> import hallmc as hm
    >>> print(f"{hm.Functional().energy(1, rs=2):.2f} {hm.Functional(thickness=1).energy(1, rs=2):.2f}")
    -0.91 -0.55
    """

    model: ModelName = "hallmc"
    thickness: float = 0.0
    cusps: bool = False

    @shielded
    def __post_init__(self) -> None:
        if not isinstance(self.model, str) or self.model not in get_args(ModelName):
            raise InputValueError(f"model must be 'hallmc', 'paper' or 'rasolt-perrot', not {self.model!r}")
        object.__setattr__(self, "thickness", number("thickness", self.thickness))
        if not isinstance(self.cusps, bool | np.bool_):
            raise InputTypeError(f"cusps must be True or False, not {self.cusps!r}")
        object.__setattr__(self, "model", str(self.model))
        object.__setattr__(self, "cusps", bool(self.cusps))
        if self.thickness and self.model != "hallmc":
            raise InputValueError(
                f"thickness must be 0 for model {self.model!r}, not {self.thickness!r}; "
                "only 'hallmc' takes one"
            )
        if self.cusps and self.model == "rasolt-perrot":
            raise InputValueError("cusps must be False for model 'rasolt-perrot', not True; it has none")
        _model(self)  # built now, so that the first call is as quick as the rest

    @shielded
    def energy(self, filling: ArrayLike | Fraction, rs: ArrayLike) -> Array:
        """The energy per electron, ε(ν, r_s).

        Parameters
        ----------
        filling : float, Fraction, str or array_like
            ν, from 0 to infinity. Text may be such as "1/3" or "inf".
        rs : float or array_like
            The radius of one electron's disc in effective Bohr radii, from 0 to infinity.

        Returns
        -------
        numpy.ndarray or float
            ε in e²/εa, in the shape to which the arguments broadcast. Two scalars give a scalar.

        Examples
        --------
        >>> import hallmc as hm
        >>> hm.Functional().energy([0, "1/3", "inf"], rs=0).round(2).tolist()
        [-1.11, -1.0, -0.85]
        """
        arguments = {"filling": filling_array(filling), "rs": real_array("rs", rs)}
        for name, values in arguments.items():
            if (values < 0).any():
                raise InputValueError(f"{name} must be 0 or more, not {values[values < 0][0]:g}")
        return self._evaluate(*broadcast(**arguments)).value

    @shielded
    def compute(self, density: ArrayLike, vorticity: ArrayLike) -> dict[str, Array]:
        """The energy per electron and its derivatives, in effective atomic units.

        Parameters
        ----------
        density : float or array_like
            n, per effective Bohr radius squared. A negative one counts as zero, where all results vanish.
        vorticity : float or array_like
            v = ∇ × (j/n), in effective hartrees over ħ. The filling is 2πn/|v|.

        Returns
        -------
        dict of numpy.ndarray
            `zk`, the energy per electron in effective hartrees, `vrho` = ∂(n zk)/∂n and
            `vvort` = ∂(n zk)/∂v, each in the shape to which the arguments broadcast.

        Examples
        --------
        >>> import hallmc as hm
        >>> found = hm.Functional().compute(density=[0.1, 0.2], vorticity=0)
        >>> found["zk"].round(2).tolist(), found["vrho"].round(2).tolist()
        ([-0.5, -0.7], [-0.74, -1.04])
        """
        n, v = broadcast(density=real_array("density", density), vorticity=real_array("vorticity", vorticity))
        n = np.maximum(n, 0)
        inverse_rs = np.sqrt(np.pi * n)
        with np.errstate(divide="ignore", over="ignore"):
            filling = np.minimum(
                2 * np.pi * n / np.maximum(np.abs(v), np.finfo(float).smallest_subnormal), HUGE
            )
            # Where there are no electrons any model will do, so it is asked at a point that all have.
            empty = (n == 0) & ~np.isnan(v)
            energy = self._evaluate(np.where(empty, 1, filling), 1 / np.where(empty, 1, inverse_rs))
        return {
            "zk": inverse_rs * energy.value,
            "vrho": inverse_rs * (1.5 * energy.value + energy.by_log_filling - 0.5 * energy.by_log_rs),
            "vvort": inverse_rs * energy.by_log_filling * filling * np.sign(v) / (-2 * np.pi),
        }

    @shielded
    def potentials(
        self, density: ArrayLike, current: ArrayLike, *, spacing: float | tuple[float, float]
    ) -> dict[str, Array]:
        """The exchange-correlation potentials on a uniform 2D grid, in effective atomic units.

        Parameters
        ----------
        density : array_like, shape (nx, ny)
            n, per effective Bohr radius squared, with x along the first axis. It may have empty regions.
        current : array_like, shape (2, nx, ny)
            The x and y components of the paramagnetic current, which is n times a velocity.
        spacing : float or (float, float)
            The grid's step, or its steps in x and y, in effective Bohr radii.

        Returns
        -------
        dict of numpy.ndarray
            `v_xc`, `vorticity` and `zk` in the shape of `density`, and `a_xc` in that of `current`.

        Warns
        -----
        UserWarning
            If part of the density is too narrow to have a vorticity.

        Examples
        --------
        >>> import numpy as np
        >>> import hallmc as hm
        >>> x, y = np.mgrid[-3:3:61j, -3:3:61j]
        >>> density = 0.15 * np.exp(-(x**2 + y**2) / 4)
        >>> found = hm.Functional().potentials(density, 0.45 * density * [-y, x], spacing=0.1)
        >>> print(found["vorticity"][30, 30].round(6), found["a_xc"].shape)
        0.9 (2, 61, 61)
        """
        return potentials(self.compute, density, current, spacing)

    def _evaluate(self, filling: Array, rs: Array) -> Energy:
        model = _model(self)
        shape = filling.shape
        filling, rs = (np.clip(each, 1 / HUGE, HUGE).ravel() for each in (filling, rs))
        unknown = np.isnan(filling + rs)
        filling[unknown] = rs[unknown] = 1
        parts = np.empty((3, filling.size))
        for start in range(0, filling.size, _CHUNK):
            chunk = slice(start, start + _CHUNK)
            parts[:, chunk] = model(filling[chunk], rs[chunk])
        parts[:, unknown] = np.nan
        return Energy(*parts.reshape(3, *shape))


@lru_cache(maxsize=8)
def _model(functional: Functional) -> Model:
    if functional.model == "rasolt-perrot":
        return rasolt_perrot
    if functional.model == "paper":
        return PaperSpline(cusps=functional.cusps)
    return from_tables(States(read("energy"), read("gap")), functional.thickness, cusps=functional.cusps)


def from_tables(states: States, thickness: float, *, cusps: bool) -> Model:
    """The default model. At one thickness λ = thickness/r_s, so two variables are enough."""
    landscape = Landscape(states, cusps=cusps)
    thickness = thickness and float(np.clip(thickness, 1 / _THICKEST, _THICKEST))
    return Surface(
        lambda filling, rs: landscape(filling, rs, thickness / rs),
        landscape.kinks,
        scales=(1.0, thickness) if thickness else (1.0,),
        sharp=cusps,
    )
