"""Keeps the caller's global settings out of a call."""

import contextlib
import decimal
import functools
import sys
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")


def shielded(function: Callable[P, T]) -> Callable[P, T]:
    """Runs it with the libraries' own defaults for floating-point errors. Other threads keep theirs."""

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        # scipy.special is slow to import, and at its defaults until it is.
        special_errors = getattr(sys.modules.get("scipy.special"), "errstate", None)
        with (
            np.errstate(all="warn", under="ignore"),
            decimal.localcontext(decimal.Context(prec=80, traps=[])),
            special_errors(all="ignore") if special_errors else contextlib.nullcontext(),
        ):
            return function(*arguments, **keywords)

    return call
