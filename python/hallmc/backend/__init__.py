"""The compiled back ends, and the choice between them."""

import functools
import importlib
from importlib.resources import files
from typing import Any, cast

from hallmc import arguments
from hallmc.backend.protocol import Backend
from hallmc.errors import InputValueError, warn

NAMES = ("rust", "cython")
_ADVICE = (
    "install Rust from https://rustup.rs, then reinstall hallmc with "
    "HALLMC_RUST=require pip install --force-reinstall --no-cache-dir"
)


@functools.cache
def _import(name: str) -> Backend | ImportError:
    try:
        return cast(Backend, importlib.import_module(f"{__name__}._{name}"))
    except ImportError as error:
        return error


def _why_missing(name: str) -> str:
    note = files(__name__).joinpath("no_rust.txt")
    if name == "rust" and note.is_file():
        return f"when hallmc was built, {note.read_text(encoding='utf-8').strip()}"
    return f"it could not be imported ({_import(name)})"


def backends() -> list[str]:
    """The names of the installed back ends, fastest first.

    Returns
    -------
    list of str
        "rust", if it was built, and "cython".

    Examples
    --------
    >>> import hallmc as hm
    >>> hm.backends()[-1]
    'cython'
    """
    return [name for name in NAMES if not isinstance(_import(name), ImportError)]


def load(name: str) -> Backend:
    module = _import(name)
    if isinstance(module, ImportError):
        raise InputValueError(
            f"backend {name!r} is not installed: {_why_missing(name)}. To get it, {_ADVICE}"
        )
    return module


@functools.cache
def _fastest() -> str:
    """Cached, so that the notice comes once."""
    if "rust" in backends():
        return "rust"
    warn(
        f"hallmc is using its slower Cython back end, not Rust: {_why_missing('rust')}. For speed, {_ADVICE}"
    )
    return "cython"


def choose(backend: Any) -> str:
    """Checks the argument `backend`, and returns the name of an installed one."""
    name = arguments.choice("backend", backend, ("auto", *NAMES))
    name = _fastest() if name == "auto" else name
    try:
        load(name).instruction_set()
    except ValueError as error:
        raise InputValueError(str(error)) from None
    return name
