"""Solve a source at every point."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.optimize import linear_sum_assignment

from .._errors import InputError, SourceError, format_number
from .._limits import Limits, as_limits
from .._types import Array, Complex
from .problem import Polynomial
from .spectrum import Spectrum


def _dense(matrix: Any) -> Array:
    return np.array(matrix.toarray() if scipy.sparse.issparse(matrix) else matrix)


@dataclass(frozen=True)
class _Function:
    function: Callable[[Any], Any]

    def terms(self, alpha: complex) -> list[Array]:
        try:
            output = self.function(alpha)
        except Exception as error:
            raise SourceError(
                f"The source raised {error!r} at alpha = {format_number(alpha)}."
            ) from error
        if isinstance(self.function, Polynomial):
            *lower, top = (np.atleast_2d(_dense(term)) for term in output)
            size = len(top) * len(lower)
            a = np.eye(size, k=len(top), dtype=complex)
            b = np.eye(size, dtype=complex)
            a[-len(top) :] = -np.hstack(lower)
            b[-len(top) :, -len(top) :] = top
            return [a, b]
        if isinstance(output, tuple) and np.ndim(output[0]) == 2:
            return [_dense(term) for term in output]
        return [_dense(output)]

    def values_at(self, alpha: Array) -> Complex:
        return _pad([_values(self.terms(point)) for point in alpha.tolist()])

    def pencil_at(self, alpha: complex) -> tuple[Array, Array | None] | None:
        a, *b = self.terms(alpha)
        return (a, b[0] if b else None) if a.ndim == 2 else None


def _values(terms: list[Array]) -> Array:
    if len(terms) == 2:
        return np.asarray(scipy.linalg.eigvals(terms[0], terms[1]))
    return np.linalg.eigvals(terms[0]) if terms[0].ndim == 2 else terms[0].ravel()


def _pad(rows: list[Array]) -> Complex:
    values = np.full((len(rows), max(map(len, rows), default=0)), np.nan, complex)
    for index, row in enumerate(rows):
        values[index, : len(row)] = row
    values[~np.isfinite(values)] = np.nan
    return values


def solve(
    source: Any,
    alpha: Array,
    *,
    modes: int | None = None,
    vectors: bool = False,
    target: complex | None = None,
    margin: int | None = None,
    executor: Any = None,
    cache: Any = None,
    limits: Limits | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Spectrum:
    """The spectrum of ``source`` at every point of ``alpha``."""
    as_limits(limits)._check("points", alpha.size, "The number of points is")
    live = ~np.isnan(alpha)
    probe = stack = None
    if callable(source):
        probe = _Function(source)
        found = probe.values_at(alpha[live])
        complete = probe.pencil_at(alpha[live][0].item()) is not None
    else:
        array = np.asarray(source)
        complete = array.ndim == alpha.ndim + 2
        if array.shape[: alpha.ndim] != alpha.shape or array.ndim == alpha.ndim:
            raise InputError(f"The source has shape {array.shape}, but alpha has {alpha.shape}.")
        stack = array if complete else None
        found = np.linalg.eigvals(array[live]) if complete else array[live]
    values = np.full((*alpha.shape, found.shape[1]), np.nan, complex)
    values[live] = np.where(np.isfinite(found), found, np.nan)
    if progress:
        progress(len(found), len(found))
    spectrum = Spectrum(alpha, values, probe=probe, complete=complete, stack=stack)
    return with_vectors(spectrum) if vectors else spectrum


def with_vectors(spectrum: Spectrum) -> Spectrum:
    """The same slots, with their eigenvectors."""
    if not spectrum.complete:
        raise InputError("Eigenvectors need a matrix, and this source gives only numbers.")
    n = spectrum.values.shape[-1]
    vectors = np.full((*spectrum.alpha.shape, n, n), np.nan, complex)
    for point in map(tuple, np.argwhere(~np.isnan(spectrum.alpha))):
        pencil: Any
        if spectrum.stack is not None:
            pencil = spectrum.stack[point], None
        else:
            assert spectrum.probe is not None
            pencil = spectrum.probe.pencil_at(spectrum.alpha[point].item())
        values, columns = scipy.linalg.eig(*pencil)
        cost = np.nan_to_num(abs(spectrum.values[point][:, None] - values), nan=1e100, posinf=1e100)
        vectors[point] = columns[:, linear_sum_assignment(cost)[1]]
    return replace(spectrum, vectors=vectors)
