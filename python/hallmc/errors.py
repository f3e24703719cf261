"""What users are told. A ValueError or TypeError that is no `InputError` is a fault of hallmc's own."""

import inspect
import warnings
from pathlib import Path

_PACKAGE = str(Path(__file__).parent)


class InputError(Exception):
    """The caller's mistake. The message names its cause."""


class InputValueError(InputError, ValueError):
    pass


class InputTypeError(InputError, TypeError):
    pass


def warn(message: str) -> None:
    """The warning points at the user's line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
