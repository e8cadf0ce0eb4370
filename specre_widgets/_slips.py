"""Natural slips in a call of `sort`, and their cures."""

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any

import numpy as np

from ._errors import InputError, LimitError
from ._solve.notices import warn
from ._types import Array


def check_arguments(source: Any, alpha: Any) -> None:
    if callable(alpha) and not callable(source):
        raise InputError(
            "The function is in the place of alpha. The source comes first: write "
            "sw.sort(function, alpha)."
        )


def warn_of_bare_tuple(alpha: Any, points: Array) -> None:
    """For ``(0, 1)`` or ``(0, 1, 50)``, which look like the ends of a range and a count."""
    if not isinstance(alpha, tuple) or points.shape not in ((2,), (3,)):
        return
    low, high, *count = alpha
    if count and np.isclose(count[0] - high, high - low, atol=0):  # three even points are meant
        return
    number = count[0] if count and isinstance(count[0], Integral) and int(count[0]) > 2 else 101
    warn(
        f"alpha={alpha!r} is taken as {len(alpha)} points. For a range, write "
        f"sw.interval({low}, {high}), which chooses its own points, or "
        f"numpy.linspace({low}, {high}, {number}). If these points are "
        "meant, give them as a list."
    )


@contextmanager
def explaining(source: Any, alpha: Array) -> Iterator[None]:
    """Add to an error what a real table in the place of alpha was probably meant as."""
    try:
        yield
    except InputError as error:
        if alpha.ndim == 2 and not isinstance(error, LimitError):
            if getattr(source, "shape", None) == alpha.shape[:1]:
                error.args = (f"{error} The source comes first: write sw.sort(values, alpha).",)
            elif alpha.dtype.kind == "f" and alpha.shape[1] in (2, 3):
                error.args = (f"{error} {_wave_vectors(callable(source))}",)
        raise


def _wave_vectors(is_function: bool) -> str:
    source = "[function(vector) for vector in k]" if is_function else "values"
    return (
        "If alpha lists wave vectors k, it was taken for a grid of numbers. Sort by the distance "
        "on their path: s = np.append(0, np.linalg.norm(np.diff(k, axis=0), axis=1).cumsum()), "
        f"and then sw.sort({source}, s)."
    )
