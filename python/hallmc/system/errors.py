"""The exceptions for bad input. Any other ValueError or TypeError is a fault of hallmc's own."""


class InputError(Exception):
    """The caller's mistake. The message names its cause."""


class InputValueError(InputError, ValueError):
    pass


class InputTypeError(InputError, TypeError):
    pass
