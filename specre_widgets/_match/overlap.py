"""How alike the mode shapes at two points are.

The overlap of mode i at a and mode j at b is that of their spectral projectors, tr(P_i(a) P_j(b)),
which is ``S * inv(S).T`` for ``S = solve(Va, Vb)``. It needs no scaling, its rows sum to 1, and it
is mere rounding for modes that a symmetry keeps apart. For a Hermitian matrix it is the engineers'
modal assurance criterion (MAC), the squared cosine of the two vectors. The MAC also stands in where
the shapes are too few or too noisy for projectors.
"""

from contextlib import suppress

import numpy as np

from .._solve.spectrum import Spectrum
from .._types import Array, Complex, Mask, Real
from .rule import MARGIN
from .table import squared

_SAMPLE = 16  # points at which the shapes are looked at
_GRAM = 1e4  # the normal equations lose as many digits as their inverse is large
_ORTHOGONAL = 1e-3  # the largest cosine of shapes that are orthogonal but for their printed digits


class Overlap:
    """The overlaps ``(items, n, n)`` of unit vectors ``(items, size, n)``; absent ones are zero.

    ``exact`` says that they are all the eigenvectors of a matrix.
    """

    def __init__(self, a: Array, b: Array, exact: bool = False, orthonormal: bool = False) -> None:
        size, n = a.shape[1:]
        self.cosines = _adjoint(a) @ b
        self._there: Array = self.cosines
        self._back: Array | None = None
        """The way back, if it is not the adjoint of the way there."""
        self.projected: Mask = np.full(len(a), orthonormal or size >= n)
        """For each item, whether projectors are used, and not the MAC."""
        if size >= n and not orthonormal:
            there, back = left_inverse(a) @ b, left_inverse(b) @ a
            if not exact:  # an inverse magnifies noise, and may lose more than it gains
                sharp = MARGIN * _typical_misfit(self.table) + np.finfo(np.float32).eps
                self.projected = _typical_misfit(there * back.mT) <= sharp
            chosen = self.projected[:, None, None]
            self._there = np.where(chosen, there, self._there)
            self._back = np.where(chosen, back, _adjoint(self.cosines))

    @property
    def table(self) -> Array:
        return (
            squared(self._there) if self._back is None else np.asarray(self._there * self._back.mT)
        )

    def _way_back(self) -> Array:
        return _adjoint(self._there) if self._back is None else self._back

    def outside(self) -> Real:
        """The share of each first shape that no combination of the second ones holds."""
        return np.asarray(1 - (self.cosines * self._way_back().mT).sum(axis=2).real)

    def align(self, same_a: Mask, same_b: Mask) -> None:
        """Treat each repeated eigenvalue as a subspace. The masks say which values are equal.

        As in degenerate perturbation theory, its basis is the one that diagonalises there an
        operator with the other point's shapes.
        """
        n = same_a.shape[1]
        weights = np.sqrt(2 + np.arange(n))  # that operator's eigenvalues; any distinct ones do
        if np.count_nonzero(same_a | same_b) == len(same_a) * n:
            return
        there, back = self._there.astype(complex), self._way_back().astype(complex)
        for same, rows, columns in ((same_a, there, back), (same_b, back, there)):
            first = (same.sum(axis=2) > 1) & (same.argmax(axis=2) == np.arange(n))
            for item, slot in np.argwhere(first & self.projected[:, None]).tolist():
                group = np.flatnonzero(same[item, slot])
                s, t = rows[item, group], columns[item][:, group]
                basis = np.linalg.eig(s * weights @ t)[1]
                rows[item, group], columns[item][:, group] = np.linalg.pinv(basis) @ s, t @ basis
        self._there, self._back = there, back


def _typical_misfit(table: Array) -> Real:
    return np.asarray(np.median(np.abs(1 - table).min(axis=2), axis=1))


def likeness(spectrum: Spectrum, tail: int, head: int) -> Real:
    """The overlaps ``(n, n)`` of the shapes at two points, in slots; NaN where there is none."""
    points = np.array([tail, head])
    shapes = np.nan_to_num(spectrum.vectors_at(points))
    if spectrum.complete:
        shapes = linearised(shapes, spectrum.values.reshape(spectrum.alpha.size, -1)[points])
    table = Overlap(shapes[:1], shapes[1:], spectrum.complete, spectrum.orthonormal).table[0]
    given = np.asarray(shapes.any(axis=1))
    return np.where(np.outer(*given), np.abs(table), np.nan)


def is_orthonormal_basis(spectrum: Spectrum) -> bool:
    """Whether ready shapes are orthonormal and span everything: all those of a Hermitian matrix."""
    n, given = spectrum.values.shape[-1], ~np.isnan(spectrum.alpha)
    at_hand = spectrum.vectors is not None or bool(spectrum.shapes and spectrum.shapes.at_hand)
    if not at_hand or spectrum.vector_size != n or n < 2 or np.isnan(spectrum.values[given]).any():
        return False
    points = np.flatnonzero(given)
    shapes = spectrum.vectors_at(points[:: len(points) // _SAMPLE + 1])
    return bool((np.abs(_adjoint(shapes) @ shapes - np.eye(n)) < _ORTHOGONAL).all())


def linearised(shapes: Array, values: Complex) -> Array:
    """For all the shapes x of a polynomial problem, the independent vectors (x, w x, ...)."""
    degree, rest = divmod(shapes.shape[2], shapes.shape[1])
    if degree < 2 or rest:
        return shapes
    values = np.nan_to_num(values)[:, None, :]
    values = values / (np.median(np.abs(values)) or 1.0)
    tall = np.concatenate([shapes * values**k for k in range(degree)], axis=1)
    return np.asarray(tall / np.maximum(np.linalg.norm(tall, axis=1, keepdims=True), 1e-300))


def _adjoint(vectors: Array) -> Array:
    return np.asarray(vectors.conj().mT if np.iscomplexobj(vectors) else vectors.mT)


def left_inverse(vectors: Array) -> Array:
    """The pseudo-inverses of a stack; with no singular value decomposition where that is safe."""
    size, n = vectors.shape[1:]
    with suppress(np.linalg.LinAlgError):  # a mode is absent, or defective
        if size == n and np.abs(inverse := np.linalg.inv(vectors)).max() < 1 / np.finfo(float).eps:
            return np.asarray(inverse)
        if size > n:
            adjoint = _adjoint(vectors)
            if np.abs(inverse := np.linalg.inv(adjoint @ vectors)).max() < _GRAM:
                return np.asarray(inverse @ adjoint)
    return np.asarray(np.linalg.pinv(vectors))
