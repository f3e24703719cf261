"""The reference back end: scalar code that follows Price and Das Sarma, compiled here from cython/."""

from .binding import advance, evaluate, harmonics, instruction_set, new_stop, two_operator_ratio, uniforms

__all__ = [
    "advance",
    "evaluate",
    "harmonics",
    "instruction_set",
    "new_stop",
    "two_operator_ratio",
    "uniforms",
]
