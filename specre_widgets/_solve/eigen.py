"""The eigenvalues of a stack of problems, and the ways such results are put together."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._errors import SourceError, format_number
from .._types import Array, Complex, Index

EPS = float(np.finfo(np.float64).eps)
COMPLEX_BYTES = np.dtype(complex).itemsize
ABSENT = complex(np.nan, np.nan)


class Unsolvable(Exception):
    """A problem has no spectrum that can be computed; a caller knows at which alpha."""

    def __init__(self, cause: str, cure: str) -> None:
        super().__init__(cause, cure)

    def at(self, alpha: complex) -> SourceError:
        cause, cure = self.args
        return SourceError(f"{cause} at alpha = {format_number(alpha)}. {cure}")


class Eigen(NamedTuple):
    values: Complex
    """``(points, n)``"""
    vectors: Complex | None
    """``(points, size, n)``"""

    @classmethod
    def absent(cls, points: int, n: int, size: int | None) -> "Eigen":
        """All NaN; ``size`` is None for no vectors."""
        vectors = None if size is None else np.full((points, size, n), ABSENT)
        return cls(np.full((points, n), ABSENT), vectors)

    def put(self, points: Any, part: "Eigen") -> None:
        """Write ``part`` into the first slots of some points."""
        n = part.values.shape[1]
        self.values[points, :n] = part.values
        if self.vectors is not None and n:
            self.vectors[points, :, :n] = part.vectors

    def only(self, points: Any) -> "Eigen":
        return Eigen(self.values[points], None if self.vectors is None else self.vectors[points])

    def take(self, slots: Index) -> "Eigen":
        """Choose and reorder the slots of each point."""
        values = np.take_along_axis(self.values, slots, 1)
        if self.vectors is None:
            return Eigen(values, None)
        return Eigen(values, np.take_along_axis(self.vectors, slots[:, None], 2))


def by_kind(kinds: Array, solve: Callable[[Any, Any], Eigen]) -> Eigen:
    """Call ``solve(kind, points)`` for each kind of problem in a stack, and join the results.

    The choice of algorithm is made for each problem, never for the stack, so that a result does
    not depend on how the points were cut into chunks.
    """
    if len(kinds) == 1 or (kinds == kinds[0]).all():
        return solve(kinds[0], slice(None))
    groups = [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]
    return _join(groups, [solve(kinds[group[0]], group) for group in groups], len(kinds))


def concatenate(parts: Sequence[Eigen]) -> Eigen:
    """Join results for one point each, of any widths."""
    return _join([slice(point, point + 1) for point in range(len(parts))], parts, len(parts))


def _join(groups: Sequence[Any], parts: Sequence[Eigen], points: int) -> Eigen:
    size = None if parts[0].vectors is None else parts[0].vectors.shape[1]
    whole = Eigen.absent(points, max(part.values.shape[1] for part in parts), size)
    for group, part in zip(groups, parts, strict=True):
        whole.put(group, part)
    return whole


def real_where_possible(stack: Array, solve: Callable[[Array], Eigen]) -> Eigen:
    """Give real problems real arithmetic: it is faster, and its complex pairs are exact."""
    if stack.dtype.kind != "c":
        return solve(stack)
    is_complex = np.asarray(stack.imag.reshape(len(stack), -1).any(1))
    return by_kind(is_complex, lambda kind, at: solve(stack[at] if kind else stack[at].real.copy()))


def unit_columns(values: Array, vectors: Array) -> Array:
    """Vectors of length 1, NaN for an absent value or a vector with nothing in it.

    An entry that is not finite, such as that of a dead sensor, counts as zero.
    """
    finite = np.isfinite(vectors)
    vectors = vectors if finite.all() else np.where(finite, vectors, 0)
    with np.errstate(invalid="ignore"):
        vectors = vectors / abs(vectors).max(1, keepdims=True)  # or the squares may overflow
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    vectors.swapaxes(1, 2)[np.isnan(values)] = np.nan
    return vectors


def adjoint(stack: Array) -> Array:
    return stack.conj().swapaxes(-1, -2)
