"""Least squares for the polynomial of a cluster, P(z, w) = prod(w - w_i(z)), on many patches.

The modes of a cluster may cross and branch among themselves, but the coefficients of P stay
analytic. They are fitted by polynomials in z, and the residual says how well they are known.
"""

import numpy as np
from numpy.polynomial import polynomial as poly

from .._solve import EPS
from .._types import Array, Complex, Mask, Real

TINY = 1e-150
"""Keeps a divisor from being zero, and its square from underflowing."""


class Basis:
    """Polynomials in z = (alpha - centre) / radius, orthonormal on each patch's known points."""

    def __init__(self, alpha: Array, known: Mask, degree: int) -> None:
        self.known, self.count = known, known.sum(axis=1)
        self.centre = np.where(known, alpha, 0).sum(axis=1) / self.count
        offset = np.where(known, alpha - self.centre[:, None], 0)
        self.radius = np.abs(offset).max(axis=1)
        self.z = offset / self.radius[:, None]
        self.q, self.r = np.linalg.qr(poly.polyvander(self.z, degree) * known[..., None])


class Coefficients:
    """Those of P at each point, for ``values`` ``(patches, points, size)`` = drift + unit w.

    The drift of a ``centred`` cluster is the mean of its modes, which makes their differences more
    accurate. Otherwise it is a constant.
    """

    def __init__(self, values: Array, known: Mask, centred: bool) -> None:
        weight, size = known[..., None], values.shape[2]
        drift = values.mean(axis=2, keepdims=True)
        if not centred:
            drift = drift.sum(axis=1, keepdims=True) / weight.sum(axis=1, keepdims=True) * weight
        unit = np.abs(values - drift).max(axis=(1, 2))
        self.unit: Real = np.where(unit > 0, unit, np.abs(values).max(axis=(1, 2)) + TINY)
        self.w = (values - drift) / self.unit[:, None, None]
        columns = [expand(self.w)[..., :-1], drift / self.unit[:, None, None]]
        self.table = np.concatenate(columns, axis=2) * weight
        """One column for each power of w, and in place of the leading 1, the drift."""
        self.gain: Real = np.maximum(np.abs(self.table[..., :-1]).max(axis=(1, 2)), 1)
        """By how much an error in w grows in the table."""
        self.rounding: Real = EPS * (np.abs(values).max(axis=(1, 2)) / self.unit + 2) * size
        """The least error in w."""


def project(q: Array, table: Array) -> tuple[Array, Real]:
    """The weight of each polynomial in each column, and the residual of a fit of each degree."""
    weights = q.conj().swapaxes(1, 2) @ table
    rest = (np.abs(table - q @ weights) ** 2).sum(axis=1, keepdims=True)
    squares = np.concatenate([np.abs(weights[:, 1:]) ** 2, rest], axis=1)
    return weights, np.sqrt(np.cumsum(squares[:, ::-1], axis=1)[:, ::-1])


def expand(w: Array) -> Array:
    """The coefficients of prod(x - w_i) over the last axis, in rising powers of x."""
    size = w.shape[-1]
    c = np.zeros((size + 1, *w.shape[:-1]), w.dtype)
    c[size] = 1
    for k in range(size):
        c[size - 1 - k : size] -= w[..., k] * c[size - k :]
    return c.transpose(*range(1, c.ndim), 0)


def roots(c: Array) -> Complex:
    """The roots, in no order, of polynomials whose coefficients rise along the last axis."""
    size = c.shape[-1] - 1
    monic = c[..., :-1] / c[..., -1:]
    if size == 1:
        return np.asarray(-monic, complex)
    if size == 2:
        half = monic[..., 1:] / 2
        return np.asarray(np.sqrt(half**2 - monic[..., :1] + 0j) * [1, -1] - half)
    companion = np.zeros((*c.shape[:-1], size, size), c.dtype)
    companion[..., 1:, :-1] = np.eye(size - 1)
    companion[..., -1] = -monic
    return np.asarray(np.linalg.eigvals(companion), complex)


def derivatives(z: Array, terms: int, order: int) -> Array:
    """The derivatives of 1, z, z**2, ... up to ``order``: ``z.shape + (order + 1, terms)``."""
    table = np.zeros((*z.shape, order + 1, terms), z.dtype)
    table[..., 0, :] = poly.polyvander(z, terms - 1)
    for k in range(order):
        table[..., k + 1, 1:] = table[..., k, :-1] * np.arange(1, terms)
    return table
