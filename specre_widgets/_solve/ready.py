"""Eigenvalues that come with their mode shapes: ``(values, shapes)``."""

from typing import Any

import numpy as np

from .._errors import InputError
from .._limits import Limits, check_limit
from .._types import Array
from .convert import as_numbers, depth, stacked_bytes
from .eigen import ABSENT, COMPLEX_BYTES, Unsolvable


def is_ready(thing: Any) -> bool:
    """Whether this is a pair of which one has more axes: not (A, B), nor two rows of a table."""
    return (
        isinstance(thing, tuple | list)
        and len(thing) == 2
        and all(part is not None for part in thing)
        and depth(thing[0]) != depth(thing[1])
    )


def one_point(values: Array, shapes: Array) -> tuple[Array, Array]:
    """Checked ``(n,)`` and ``(size, n)``. A lone value may come with a 1-D shape."""
    if values.ndim == 0 and shapes.ndim == 1:
        values, shapes = values[None], shapes[:, None]
    if values.ndim == 1 and shapes.shape[::2] == (len(values), 1) and shapes.ndim == 3:
        shapes = shapes[:, :, 0].T  # a list of columns, such as QuTiP's kets
    if values.shape == (0,) and not shapes.size:
        return values, np.empty((len(shapes) if shapes.ndim == 2 else 0, 0))
    if cure := _cure(values.shape, shapes.shape, ()):
        raise Unsolvable(
            f"The source returned values of shape {values.shape} with shapes of shape "
            f"{shapes.shape}, where (n,) and (size, n) are needed,",
            cure,
        )
    return values, shapes


def as_ready(source: Any, shape: tuple[int, ...], limits: Limits) -> tuple[Array, Array] | None:
    """``shape + (n,)`` and ``shape + (size, n)``; None for a source of another kind.

    The source is one pair, or nested lists with a pair for each point. Arrays are not copied.
    """
    if not isinstance(source, list | tuple):
        return None
    pairs = _by_point(source, shape)
    if pairs is not None and any(map(is_ready, pairs)):
        return _padded(pairs, shape, limits)
    if not is_ready(source):
        return None
    if isinstance(source[1], list | tuple):
        _check_joined(limits, stacked_bytes(source[1]))
    try:
        values, shapes = map(as_numbers, source)
    except (TypeError, ValueError) as error:
        rows, columns = (_by_point(part, shape) for part in source)
        if rows is None or columns is None:
            raise InputError(
                f"The source is a pair (values, shapes), one of which {error}. Give arrays of "
                "numbers, or lists with an entry for each value of alpha."
            ) from None
        return _padded(list(zip(rows, columns, strict=True)), shape, limits)
    if values.ndim == shapes.ndim:  # one did not show its axes until it was converted
        return None
    if cure := _cure(values.shape, shapes.shape, shape):
        axes = "".join(f"{length}, " for length in shape)
        raise InputError(
            f"The source has values of shape {values.shape} and shapes of shape {shapes.shape}, "
            f"but this alpha needs ({axes}n) and ({axes}size, n): a column for each value. {cure}"
        )
    return values, shapes


def _check_joined(limits: Limits, size: int) -> None:
    cure = "Give a function of alpha that returns (values, shapes), or each shape at fewer places"
    check_limit(limits, "memory", size, "As one array, the mode shapes take", cure)


def _by_point(nested: Any, shape: tuple[int, ...]) -> list[Any] | None:
    """The entries of nested lists of this shape, in flat order; None if they have another."""
    entries = [nested]
    for length in shape:
        if not all(isinstance(x, list | tuple | np.ndarray) and depth(x) for x in entries):
            return None
        if any(len(x) != length for x in entries):
            return None
        entries = [part for entry in entries for part in entry]
    return entries


def _padded(pairs: list[Any], shape: tuple[int, ...], limits: Limits) -> tuple[Array, Array]:
    """Join the pairs of all points, whose counts may differ."""
    checked = []
    for point, pair in enumerate(pairs):
        try:
            row, columns = map(as_numbers, pair)
            checked.append(one_point(row, columns))
        except (TypeError, ValueError):
            raise InputError(
                f"Entry {point} of the source is not a pair of arrays of numbers. Give "
                "(values, shapes) at every point, with empty arrays where there is no value."
            ) from None
        except Unsolvable as fault:
            cause, cure = fault.args
            raise InputError(
                f"{cause.replace('returned', 'has')} at point {point}. {cure}"
            ) from None
    sizes = sorted({len(columns) for row, columns in checked if len(row)})
    if len(sizes) != 1:
        raise InputError(
            f"The shapes have the lengths {sizes}, so they cannot be compared. Give each as a "
            "column of one length at every point; interpolate onto one mesh if it changes."
        )
    width = max(len(row) for row, _ in checked)
    _check_joined(limits, COMPLEX_BYTES * len(pairs) * sizes[0] * width)
    values = np.full((len(pairs), width), ABSENT)
    shapes = np.full((len(pairs), sizes[0], width), ABSENT)
    for point, (row, columns) in enumerate(checked):
        if len(row):
            values[point, : len(row)], shapes[point, :, : len(row)] = row, columns
    return values.reshape(*shape, width), shapes.reshape(*shape, -1, width)


def _cure(values: tuple[int, ...], shapes: tuple[int, ...], shape: tuple[int, ...]) -> str | None:
    """What to do about arrays of these shapes; None if they fit."""
    axes = len(shape)
    if len(values) > len(shapes):
        return (
            "Give the values first: (values, shapes). For A v = omega B v, give two matrices. "
            "Unpack what read() returns: sort(*read(path))."
        )
    if values == shape and shapes[:-1] == shape:
        return "For one mode, give (values[..., None], shapes[..., None])."
    if len(values) != axes + 1 or values[:-1] != shape:
        if not axes:
            return "Return the values as a 1-D array."
        if values[1:] == shape:
            return "Put the points first in both, with numpy.moveaxis."
        return "Give the alpha that the values were computed on."
    if shapes[:axes] != shape:
        if shapes[-axes:] == shape:
            return "Put the points first in the shapes too, with numpy.moveaxis."
        return "Give shapes at every point, with NaN where there are none."
    if len(shapes) > axes + 2:
        return "Flatten each shape into one column, with the modes on the last axis."
    if shapes[-1] != values[-1]:
        if shapes[-2] == values[-1]:
            return "The shapes seem to be in rows: give shapes.swapaxes(-1, -2)."
        return f"Give as many shapes as values ({values[-1]}), with NaN for any that is missing."
    if not shapes[-2] or not values[-1]:
        return "Give at least one value, and one entry in each shape."
    return None
