"""The description of each keyword, which every call that takes it has in its docstring."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

KEYWORDS = {
    "filling": ("str, Fraction or number", 'ν, such as "1/3", "2/5" or 2.'),
    "rs": ("float", "The Landau-level mixing r_s = a/a_B, from 0 (none, the default) to 200."),
    "trial": ("str, optional", "The family of the trial state. By default, the filling's usual one."),
    "polarisation": ("str, Fraction or number, optional", "(N↑ − N↓)/N at infinite N. By default 1."),
    "electrons": ("int, optional", "N. By default 66, or the nearest size that suits the state."),
    "softening": ("float", "λ in the interaction 1/√(d² + λ²), in units of a."),
    "interaction": (
        "optional",
        "Instead of `softening`: one from `hallmc.interactions`, or a function V(d) of an array, in a and "
        "e²/εa. In a list, None is Coulomb's.",
    ),
    "convention": ("str", '"physical", or "paper" for that of Price and Das Sarma, with λ in diameters.'),
    "alpha": ("float, optional", "The strength of the Jastrow factor. By default, that of least energy."),
    "jastrow_f": ("float", "The paper's F, the Jastrow factor's range in units of a."),
    "error": ("float, optional", "Sample until each standard error, in its row's unit, is at most this."),
    "sweeps": ("int, optional", "Instead of `error`: sweeps after warm-up at each α, over all chains."),
    "method": ("str", '"variational", or "diffusion" for the fixed-phase result.'),
    "estimator": ("str", '"fast", or "paper" for the paper\'s own formulas and sampling scheme.'),
    "unit": (
        "str, optional",
        '"e2/eps_a" (the default), "e2/eps_l", "hartree", "K" or "meV" (the default with a material).',
    ),
    "density": ("float, optional", "Instead of `rs`: a real sample's density, in cm⁻²."),
    "field": ("float, optional", "Instead of `rs`: a real sample's field, in tesla."),
    "material": ("str, optional", '"GaAs", "InAs", "AlAs" or "ZnO".'),
    "mass": ("float, optional", "The effective mass, over the free electron's."),
    "dielectric": ("float, optional", "The dielectric constant."),
    "softening_nm": ("float, optional", "Instead of `softening`: a real sample's λ, in nm."),
    "seed": ("int", "The same seed gives the same result, whatever the threads, executor or store."),
    "backend": ("str", '"auto", "rust" or "cython".'),
    "threads": ("int, optional", "By default, the cores that the process may use."),
    "executor": ("optional", "A `concurrent.futures` executor or a Dask client, which does the sampling."),
    "store": ("path, optional", "A folder that keeps the samples, so that the same call resumes."),
    "progress": ("bool, optional", "Whether to show a bar. By default, on a terminal or in a notebook."),
    "details": (
        "bool",
        "Adds `doubt` (why a row is not `reliable`, or empty), `statistical_error`, `systematic_error`, and "
        "the `sweeps` and `seconds` of the samples behind the row. Rows may share those.",
    ),
}


def documented(several: str = "", **own: tuple[str, str]) -> Callable[[Function], Function]:
    """Fills in `{parameters}`. `several` names those that may be lists, and `own` describes others."""

    def fill(function: Function) -> Function:
        lines = ["Parameters", "----------"]
        for name in inspect.signature(function).parameters:
            kind, text = (KEYWORDS | own)[name]
            text += " One or several." * (name in several.split())
            lines += [f"{name} : {kind}", textwrap.indent(textwrap.fill(text, 96), "    ")]
        function.__doc__ = (inspect.getdoc(function) or "").replace("{parameters}", "\n".join(lines))
        return function

    return fill
