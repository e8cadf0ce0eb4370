"""What the package raises and warns. Every message names the cause and the cure."""

import math


class InputError(ValueError):
    """An argument or a file cannot be used as it is."""


class SourceError(InputError):
    """The source raised an exception, or returned something unusable, at some value of alpha."""


class LimitError(InputError):
    """The work would pass one of the ``Limits``."""


class NotAnalyticWarning(UserWarning):
    """The source breaks the Cauchy-Riemann equations over the whole grid."""


def format_number(number: complex, digits: int = 6) -> str:
    """Write a number for a message: no brackets, and no imaginary part where it is zero."""
    number = complex(number) + 0j
    noise = 1e-11 * abs(number)  # a part this small beside the other is rounding
    if noise < math.inf:
        number = complex(*(part if abs(part) > noise else 0 for part in (number.real, number.imag)))
    if number.imag == 0:
        return f"{number.real:.{digits}g}"
    return f"{number.real:.{digits}g}{number.imag:+.{digits}g}j"
