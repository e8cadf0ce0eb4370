"""Take the matrices of a large problem down to the size of a basis.

A source is seldom said to be affine in alpha, but its matrices show it: each is a combination of a
few earlier ones, whose projections are known. The coefficients follow from as many entries, as in
the empirical interpolation method (Barrault, Maday, Nguyen and Patera, 2004), and all the other
entries are checked. A matrix that is no such combination is projected as it is.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from ..._types import Array, Index, Real
from ..eigen import EPS

MOST_PARTS = 24
"""Matrices that are kept for each term. Smooth dependence on alpha needs fewer, to rounding."""
SAME = 32 * EPS
"""Of the largest scaled entry: what rounding leaves of a combination of the kept matrices."""


class Projected(NamedTuple):
    matrix: Array
    norm: float
    """Of the large matrix, whose rounding the small one inherits."""


class Projector:
    """Projects one term of a problem, such as A or B, at any alpha.

    ``pattern`` has an entry wherever a sparse term is expected to. The term is scaled by ``left``
    and ``right`` before anything is judged by its size.
    """

    def __init__(self, pattern: Any, left: Real, right: Real) -> None:
        self._left, self._right = left, right
        self._pattern: Any = None
        self.affine = scipy.sparse.issparse(pattern)
        """Whether the last matrix cost no projection of its own, or may save a later one."""
        if self.affine:
            self._pattern = scipy.sparse.csc_array(pattern)
            self._pattern.sum_duplicates()
            self._scale = left[self._pattern.indices] * right[_columns(self._pattern)]
            self._parts: Array = np.empty((0, self._pattern.nnz))
        self._pivots: list[int] = []
        self._projected: list[Projected] = []

    def onto(self, test: Array, trial: Array) -> None:
        """From now on give ``test @ matrix @ trial``. Both include the scaling."""
        self._test, self._trial, self._projected = test, trial, []
        self._last: tuple[Any, Projected] | None = None

    def __call__(self, matrix: Any) -> Projected:
        if self._last is None or self._last[0] is not matrix:  # the identity is always the same
            self._last = matrix, self._combine(matrix)
        return self._last[1]

    def _combine(self, matrix: Any) -> Projected:
        entries = self._entries(matrix)
        weights = None if entries is None else self._weights(entries * self._scale)
        self.affine = weights is not None
        if weights is None:
            return self._project(matrix)
        for part in self._parts[len(self._projected) :]:
            layout = part / self._scale, self._pattern.indices, self._pattern.indptr
            large = scipy.sparse.csc_array(layout, matrix.shape)
            self._projected = [*self._projected, self._project(large)]
        small, norm = np.zeros((len(self._test),) * 2), 0.0
        for weight, known in zip(weights, self._projected, strict=True):
            small, norm = small + weight * known.matrix, norm + abs(weight) * known.norm
        return Projected(small, norm)

    def _project(self, matrix: Any) -> Projected:
        norm = (self._left * (abs(matrix) @ self._right)).max()
        return Projected(self._test @ (matrix @ self._trial), float(norm))

    def _entries(self, matrix: Any) -> Array | None:
        """Those of a matrix in the order of the pattern; None if it has others."""
        pattern = self._pattern
        if pattern is None or not pattern.nnz:
            return None
        matrix.sum_duplicates()
        same_counts = np.array_equal(matrix.indptr, pattern.indptr)
        if same_counts and np.array_equal(matrix.indices, pattern.indices):
            return np.asarray(matrix.data)
        used = matrix.data != 0
        known, places = _places(pattern), _places(matrix)[used]
        slots = known.searchsorted(places).clip(max=len(known) - 1)
        if (known[slots] != places).any():
            return None
        entries = np.zeros(pattern.nnz, matrix.dtype)
        entries[slots] = matrix.data[used]
        return entries

    def _weights(self, entries: Array) -> Array | None:
        """Of the kept matrices, to which one is added if need be; None if there is no room."""
        weights = entries[self._pivots]
        if self._pivots:  # each part is 1 at its own pivot, and 0 at those before
            weights = scipy.linalg.solve_triangular(
                self._parts[:, self._pivots], weights, "T", check_finite=False
            )
        rest = entries - weights @ self._parts
        rest[self._pivots] = 0
        pivot = int(abs(rest).argmax())
        if abs(rest[pivot]) <= SAME * abs(entries).max():
            return weights
        if len(self._pivots) == MOST_PARTS:
            return None
        self._pivots = [*self._pivots, pivot]
        self._parts = np.vstack([self._parts, rest / rest[pivot]])
        return np.append(weights, rest[pivot])


def _columns(matrix: Any) -> Index:
    return np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))


def _places(matrix: Any) -> Index:
    """A rising number for each entry of a CSC matrix."""
    return np.asarray(_columns(matrix) * matrix.shape[0] + matrix.indices)
