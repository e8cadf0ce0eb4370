"""What the package raises and warns. Every message names the cause and the cure."""

import math


class InputError(ValueError):
    """An argument or a file cannot be used as it is.

    Examples
    --------
    >>> sw.sort(lambda a: [a], [0, 1, 2], stencil="X")
    Traceback (most recent call last):
    InputError: ...
    """


class SourceError(InputError):
    """The source raised an exception, or returned something unusable, at some value of alpha.

    Examples
    --------
    >>> sw.sort(lambda a: "a matrix", [0, 1, 2])
    Traceback (most recent call last):
    SourceError: ...
    """


class LimitError(InputError):
    """The work would pass one of the `Limits`.

    Examples
    --------
    >>> sw.grid((0, 1, 100_000), (0, 1, 100_000))
    Traceback (most recent call last):
    LimitError: ...
    """


class NotAnalyticWarning(UserWarning):
    """The source breaks the Cauchy-Riemann equations over the whole grid.

    For two real parameters, use `chart`. `nonlinear` gives this warning too, for a branch cut.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     result = sw.sort(lambda a: [np.conj(a), 3], sw.grid((0, 1, 9), (0, 1, 9)))
    >>> caught[0].category.__name__
    'NotAnalyticWarning'
    """


def format_number(number: complex, digits: int = 6) -> str:
    """Write a number for a message: no brackets, and no imaginary part where it is zero."""
    number = complex(number) + 0j
    noise = 1e-11 * abs(number)  # a part this small beside the other is rounding
    if noise < math.inf:
        number = complex(*(part if abs(part) > noise else 0 for part in (number.real, number.imag)))
    if number.imag == 0:
        return f"{number.real:.{digits}g}"
    return f"{number.real:.{digits}g}{number.imag:+.{digits}g}j"
