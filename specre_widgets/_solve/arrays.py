"""Sources that are arrays: ready samples, or a stack of matrices."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError
from .._limits import Limits, check_limit
from .._types import Array, Complex, Index
from .convert import NotNumbers, as_numbers, dense_bytes, in_double, is_sparse
from .eigen import ABSENT
from .problem import Batch


@dataclass(frozen=True)
class StackReader:
    stack: Array
    chosen: Index | None = None
    """The flat indices that the points of a run stand for, if it covers only some."""

    @property
    def identity(self) -> Array:
        return self.stack

    def read(self, alpha: Array, points: Index) -> Batch:
        points = points if self.chosen is None else self.chosen[points]
        matrices = self.stack[np.unravel_index(points, self.stack.shape[:-2])]
        return Batch(alpha, in_double(matrices, copy=False)[:, None])


def as_array(source: Any, shape: tuple[int, ...], limits: Limits) -> Array:
    """Samples ``shape + (n,)`` or a stack ``shape + (n, n)``. An array is not copied."""
    if isinstance(source, str | bytes) or hasattr(source, "__fspath__"):
        raise InputError(
            f"The source is the text or path {source!r}. To sort a file, write "
            "sw.sort(*sw.read(path))."
        )
    if is_sparse(source):
        raise InputError(
            "The source is one sparse matrix. Give a function of alpha that returns the matrix."
        )
    what, cure = "As dense matrices the source takes", "Give a function of alpha that returns each"
    check_limit(limits, "memory", dense_bytes(source), what, cure)
    try:
        array = as_numbers(_padded(source, shape))
    except NotNumbers as error:
        raise InputError(
            f"The source is a {type(source).__name__} that {error}. {error.cure}Give a function of "
            f"alpha, samples of shape {_written(*shape, 'n')} or dense matrices of shape "
            f"{_written(*shape, 'n', 'n')}."
        ) from None
    own = array.shape[len(shape) :]
    if array.shape[: len(shape)] != shape or len(own) not in (1, 2) or len(set(own)) > 1:
        raise InputError(
            f"The source has shape {array.shape} and alpha has shape {shape}, but samples need "
            f"shape {_written(*shape, 'n')} and square matrices {_written(*shape, 'n', 'n')}. "
            + _cure(array.shape, shape)
        )
    if not own[0]:
        raise InputError(
            f"The source has shape {array.shape}, so it holds nothing. Give at least one value "
            "for each alpha, with NaN where there is none."
        )
    return array


def as_samples(array: Array, alpha: Array) -> Complex:
    """A copy with NaN for whatever is not finite, and at the breaks in alpha."""
    values = np.array(array, complex, order="C")
    values[~np.isfinite(values) | np.isnan(alpha)[..., None]] = ABSENT
    return values


def _padded(source: Any, shape: tuple[int, ...]) -> Any:
    """Make nested lists of roots into an array if their lengths differ; else change nothing."""
    if not isinstance(source, list | tuple) and getattr(source, "dtype", None) != np.dtype(object):
        return source
    try:
        rows = list(source) if len(shape) == 1 else [row for line in source for row in line]
        lengths = {len(row) for row in rows}
        fits = len(source) == shape[0] and (len(shape) == 1 or set(map(len, source)) == {shape[1]})
    except TypeError:
        return source
    if not fits or (len(lengths) == 1 and isinstance(source, list | tuple)):
        return source
    rows = [as_numbers(row) for row in rows]
    if any(row.ndim != 1 for row in rows):
        return source
    values = np.full((len(rows), max(lengths)), ABSENT)
    for padded, row in zip(values, rows, strict=True):
        padded[: len(row)] = row
    return values.reshape(*shape, -1)


def _cure(found: tuple[int, ...], shape: tuple[int, ...]) -> str:
    if found == shape:
        return "For one value at each alpha, give source[..., None]."
    if len(found) == len(shape) + 3 and found[:-2] in ((2, *shape), (*shape, 2)):
        return (
            "For pairs, give a function that returns (A, B), or the stack numpy.linalg.solve(B, A)."
        )
    if found[: len(shape)] == shape:
        return "Give matrices with as many rows as columns, and no further axes."
    if len(found) == len(shape) + 1 and found[1:] == shape:
        return "Put the values last, with numpy.moveaxis(source, 0, -1)."
    if len(found) == len(shape) + 2 and found[2:] == shape:
        return "Put the matrices last, with numpy.moveaxis(source, (0, 1), (-2, -1))."
    if len(shape) == 2 and found[:2] == shape[::-1]:
        return "Rows and columns seem to be exchanged: give source.swapaxes(0, 1)."
    return "Give the alpha that the source was computed on."


def _written(*shape: object) -> str:
    return f"({', '.join(map(str, shape))})"
