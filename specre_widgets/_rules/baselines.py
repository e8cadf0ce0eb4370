"""The sorts that the paper compares itself with, S1 to S4, as matchings."""

from collections.abc import Callable

import numpy as np

from .._errors import InputError
from .._match.matching import Links, Matching
from .._match.nearest import assign
from .._solve.spectrum import Spectrum
from .._types import Complex, Index, Real

_KEYS: dict[str, Callable[[Complex], Real]] = {"real": np.real, "imag": np.imag, "abs": np.abs}
_CHUNK = 2**18  # entries of the cost tables held at once


def baseline_matching(spectrum: Spectrum, method: str) -> Matching:
    """Link neighbouring points by one of the baselines. None of them ever doubts a link.

    Parameters
    ----------
    spectrum
        With vectors, for ``"eigenvector"``.
    method
        ``"real"``, ``"imag"`` (S1) and ``"abs"`` (S2) join eigenvalues of equal rank. ``"nearest"``
        (S3) and ``"eigenvector"`` (S4) take the one-to-one assignment of least cost.
    """
    shape = np.atleast_2d(spectrum.alpha).shape
    values = spectrum.values.reshape(np.prod(shape), -1)
    vectors = None
    if method == "eigenvector":
        if spectrum.vectors is None:
            raise InputError(
                "method='eigenvector' needs eigenvectors. Give matrices as the source, or choose "
                "another method."
            )
        vectors = spectrum.vectors.reshape(len(values), *spectrum.vectors.shape[-2:])
    points = np.arange(len(values)).reshape(shape)

    def links(tails: Index, heads: Index) -> Links:
        if method in _KEYS:
            to = _by_rank(values, _KEYS[method], tails.ravel(), heads.ravel())
        else:
            to = _by_cost(values, vectors, tails.ravel(), heads.ravel())
        to = to.reshape(*tails.shape, values.shape[1])
        return Links(to, np.zeros(to.shape, np.uint8))

    return Matching(links(points[:, :-1], points[:, 1:]), links(points[:-1], points[1:]))


def _by_rank(values: Complex, key: Callable[[Complex], Real], tails: Index, heads: Index) -> Index:
    # The lesser keys only break ties, so that the solver's order has no say.
    ranking = np.lexsort((values.imag, values.real, key(values), np.isnan(values)))
    to = np.take_along_axis(ranking[heads], np.argsort(ranking)[tails], axis=1)
    return _drop_absent(to, values[tails], values[heads])


def _by_cost(values: Complex, vectors: Complex | None, tails: Index, heads: Index) -> Index:
    n = values.shape[1]
    to = np.empty((len(tails), n), np.intp)
    edges = max(1, _CHUNK // (n * (n if vectors is None else max(n, vectors.shape[1]))))
    for first in range(0, len(tails), edges):
        part = slice(first, first + edges)
        before, after = values[tails[part]], values[heads[part]]
        distance = np.abs(before[:, :, None] - after[:, None, :])
        distance /= np.fmax.reduce(distance, axis=(1, 2), keepdims=True, initial=1e-300)
        if vectors is None:
            cost = distance**2  # the plain distance ties whenever the values lie on one line
        else:
            overlap = np.abs(vectors[tails[part]].conj().swapaxes(1, 2) @ vectors[heads[part]])
            # (1 - |v_i^H v_j|) |omega_i - omega_j|; the vectors decide where the values are equal.
            cost = np.maximum(1 - overlap, 0) * (distance + 1e-9)
        to[part] = _drop_absent(_assign(np.nan_to_num(cost, nan=2.0)), before, after)
    return to


def _assign(cost: Real) -> Index:
    """The optimal assignment for each table of a stack."""
    to: Index = cost.argmin(axis=2)
    disputed = (np.sort(to, axis=1) != np.arange(to.shape[1])).any(axis=1)
    to[disputed] = assign(cost[disputed])
    return to


def _drop_absent(to: Index, before: Complex, after: Complex) -> Index:
    return np.where(np.isnan(before) | np.isnan(np.take_along_axis(after, to, axis=1)), -1, to)
