"""Matrices between the given points, where there is no function to ask.

Eigenvalues have branch points, and so turn sharply however smooth the matrix is. Its entries do
not: most are polynomials of low degree in alpha, which a few points give exactly. So a stack is
interpolated entry by entry, and solved again as a function would be. So is the matrix V W V^-1 of
ready values W and shapes V, if there are as many shapes as each has entries.
"""

import numpy as np

from .._progress import pulse
from .._solve.eigen import Eigen
from .._solve.problem import Batch, Form
from .._solve.sampler import Samples
from .._solve.solver import Solver
from .._solve.spectrum import Spectrum
from .._types import Array, Complex, Index, Real
from .chain import Chain
from .overlap import left_inverse
from .series import cut, newton_terms
from .table import blocks, ratio

_NODES = 12  # of the line, nearest to the step; more would only magnify rounding at its ends
_KEPT_BYTES = 1 << 25  # of the vectors found between the points, the latest first
_NEAREST_FIRST = np.array([(k + 1) // 2 if k % 2 else -k // 2 for k in range(2 * _NODES - 2)])


class Interpolated:
    """Newton's series for the matrix along the lines of a chain. A *step* is an edge as given."""

    def __init__(self, spectrum: Spectrum, chain: Chain) -> None:
        self._spectrum, self._n = spectrum, chain.n
        self._alpha, self._point = chain.alpha, chain.point
        self._line = np.append(0, np.cumsum(~chain.live[:-1]))
        self._error = np.full(len(chain), np.nan)
        self._kept: dict[tuple[int, complex], tuple[Complex, Real, Array]] = {}

    @staticmethod
    def suits(spectrum: Spectrum) -> bool:
        """Whether there is no function, and the spectrum with its shapes determines the matrix."""
        return spectrum.sampler is None and spectrum.vector_size == spectrum.values.shape[-1]

    def error(self, step: Index) -> Real:
        """The norm of the error in the middle of each step; infinite if nothing is known."""
        new = np.unique(step[np.isnan(self._error[step])])
        for part in blocks(len(new), self._n**2):
            middle = (self._alpha[new[part]] + self._alpha[new[part] + 1]) / 2
            self._error[new[part]] = self._series(new[part], middle)[1]
        return np.asarray(self._error[step])

    def at(self, step: Index, alpha: Complex, shaped: bool) -> Samples:
        """The spectra at points within these steps. Only with the shapes are the errors known."""
        failed = np.zeros(len(step), bool)
        if not shaped:
            return Samples(
                self._solve(step, alpha, False)[0], np.zeros((len(step), self._n)), failed
            )
        keys = list(zip(step.tolist(), alpha.tolist(), strict=True))
        if new := [k for k, key in enumerate(keys) if key not in self._kept]:
            values, vectors = self._solve(step[new], alpha[new], True)
            assert vectors is not None
            # To first order, each value is off by its condition number times the matrix's error.
            errors = np.linalg.norm(left_inverse(vectors), axis=2) * self.error(step[new])[:, None]
            for k, *found in zip(new, values, errors, vectors, strict=True):
                self._kept[keys[k]] = found[0], found[1], found[2].copy()
        values, errors, vectors = map(np.array, zip(*(self._kept[k] for k in keys), strict=True))
        for key in list(self._kept)[: -max(_KEPT_BYTES // (16 * self._n**2), len(keys))]:
            del self._kept[key]
        return Samples(values, errors, failed, vectors)

    def _solve(self, step: Index, alpha: Complex, shaped: bool) -> Eigen:
        found = Eigen.absent(len(step), self._n, self._n if shaped else None)
        solver = Solver(Form("matrix", self._n), vectors=shaped)
        for part in blocks(len(step), self._n**2):
            pulse()
            matrices = self._series(step[part], alpha[part])[0]
            found.put(part, solver(Batch(alpha[part], matrices[:, None])))
        return found

    def _series(self, step: Index, alpha: Complex) -> tuple[Array, Real]:
        """The series cut at its smallest terms, ``(items, n, n)``, and the size of those."""
        node = np.clip(step[:, None] + _NEAREST_FIRST, -1, len(self._line) - 1)
        node[self._line[node] != self._line[step, None]] = -1
        node = np.take_along_axis(node, np.argsort(node < 0, kind="stable")[:, :_NODES], axis=1)
        z = self._alpha[node].T
        t = ratio(np.vstack([z, alpha]) - z[0], z[1] - z[0])[..., None]
        t = t if (np.abs(t.imag) > 1e-12).any() else t.real  # so that Hermitian stays Hermitian
        # Each term is a combination of the matrices, with the weights that the series gives to
        # data that are 1 at one node and 0 at the others.
        units = np.tile(np.eye(_NODES, dtype=t.dtype)[:, None], (1, len(step), 1))
        weights = newton_terms(t[:-1], units, t[-1]).swapaxes(0, 1)
        points, at = np.unique(self._point[np.where(node < 0, node[:, :1], node)], False, True)
        matrices = self._matrices(points).reshape(len(points), -1)
        terms = weights @ matrices[at.reshape(node.shape)]
        last, error = cut(np.linalg.norm(terms, axis=2).T)
        terms[np.arange(_NODES) > last.T] = 0
        return terms.sum(axis=1).reshape(-1, self._n, self._n), error

    def _matrices(self, points: Index) -> Array:
        spectrum = self._spectrum
        where = np.unravel_index(points, spectrum.alpha.shape)
        if spectrum.stack is not None:
            return np.asarray(spectrum.stack[where])
        shapes = spectrum.vectors_at(points)
        with np.errstate(all="ignore"):
            matrices = (
                shapes * spectrum.values[where][:, None] @ left_inverse(np.nan_to_num(shapes))
            )
        return np.asarray(matrices if np.nan_to_num(matrices.imag).any() else matrices.real)
