"""Newton's series through some nodes, cut at its smallest terms, which then estimate its error."""

import numpy as np

from .._types import Array, Complex, Index, Real
from .rule import odds_against
from .table import ratio


def newton_terms(z: Array, values: Complex, target: Array) -> Complex:
    """The terms of Newton's series at ``target``, through nodes on axis 0, the nearest first."""
    terms = values.astype(np.result_type(z, values))
    for k in range(1, len(z)):
        terms[k:] = ratio(terms[k:] - terms[k - 1 : -1], z[k:] - z[:-k])
    terms[1:] *= np.cumprod(target - z[:-1], axis=0)
    return terms


def cut(terms: Complex, strict: bool = False) -> tuple[Index, Real]:
    """Where the terms are smallest, and their size; infinite if there is one node only.

    One term is small by chance at every inflection, so two are taken together unless ``strict``.
    The one after the last is taken to be as large as the two before it would have made the last.
    """
    size = error = np.abs(terms[1:])
    if not strict:
        trend = size[-2] * np.fmin(odds_against(size[-2], size[-3]), 1)
        following = np.concatenate([size[1:], np.fmax(size[-1:], trend / 2)])
        error = size + np.where(np.isnan(following), size, following)
    error = np.fmin(error, np.inf)
    return error.argmin(axis=0)[None] + 1, error.min(axis=0)


def extrapolate(z: Array, values: Complex, target: Array) -> tuple[Complex, Real]:
    """Newton's series cut at its smallest term, and its error; NaN if there is no history."""
    terms = newton_terms(z, values, target)
    last, error = cut(terms)
    expected = np.take_along_axis(np.cumsum(terms, axis=0), last, axis=0)[0]
    known = np.isfinite(error)
    return np.where(known, expected, values[0]), np.where(known, error, np.nan)
