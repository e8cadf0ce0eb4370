"""Polynomials in complex alpha through the values on a stencil, and how far to trust them.

A polynomial in alpha satisfies the Cauchy-Riemann equations exactly. Its divided differences over
a stencil that spans both grid directions are therefore Cauchy-Riemann residues: the second one,
on three points in an L, is the published residue but for a constant factor. The higher ones cancel
the truncation error too, and leave only what is not analytic in the data.

Positions are scaled so that the edge under test runs from -1 to 1.
"""

from collections.abc import Callable
from functools import cache
from math import comb

import numpy as np

from .._types import Array, Complex, Index, Mask, Real
from .table import squared

_RESIDUES = 2  # the highest ones estimate the error; one alone vanishes too often by chance
_SLACK = 0.7  # keeps a polynomial that only grazes its margin from being split for ever
_PIECES = 4
_CENTRES = (2 * np.arange(_PIECES) + 1) / _PIECES - 1
_LEVELS = 15


class Interpolant:
    """The polynomials through ``y`` at the first ``count`` of nodes ``t``, both (nodes, items)."""

    def __init__(self, t: Complex, y: Complex, count: Index) -> None:
        size, items = t.shape
        newton = y.astype(np.result_type(t, y))
        for k in range(1, size):
            newton[k:] = (newton[k:] - newton[k - 1 : -1]) / (t[k:] - t[:-k])
        order = np.arange(size)[:, None]
        newton[order >= count] = 0
        self._t, self.powers = t, np.zeros_like(newton)
        """The coefficients, lowest power first."""
        for k in reversed(range(size)):
            self.powers[k] = newton[k]
            self.powers[k:-1] -= t[k] * self.powers[k + 1 :]

        self._residues = np.abs(newton) * (order >= np.maximum(count - _RESIDUES, 2))
        self.noise: Real = np.where(count < 3, np.inf, 0.0)
        """The noise in ``y`` that would explain the residues; infinite if there are none."""
        products = np.ones((size, items))
        for k in range(1, size):
            apart = np.abs(t[:k] - t[k])
            products[:k] *= apart
            products[k] = apart.prod(axis=0)
            weight = np.sqrt((1 / products[: k + 1] ** 2).sum(axis=0))
            self.noise = np.maximum(self.noise, self._residues[k] / weight)

    def truncation(self, item: Index, spots: Real) -> Real:
        """What the highest terms add at ``spots`` (k, len(item)). It vanishes at the nodes."""
        basis, largest = np.ones(spots.shape), np.zeros(spots.shape)
        for t, residue in zip(self._t[:-1], self._residues[1:], strict=True):
            basis *= np.abs(spots - t[item])
            np.maximum(largest, basis * residue[item], out=largest)
        return largest


def turning(powers: Complex, margin: Callable[[Index, Real], Real]) -> Real:
    """The change in a polynomial's argument from -1 to 1; NaN if it comes too near to zero.

    Too near is ``margin(items, spots)``. By Rouche's theorem, any function within that distance of
    the polynomial turns alike.
    """
    size, items = powers.shape
    total = np.zeros(items)
    item, piece, middle, half = np.arange(items), powers.T, np.zeros(items), 1.0
    signs = (-1.0) ** np.arange(size)
    for _ in range(_LEVELS):
        left, centre, right = piece @ signs, np.abs(piece[:, 0]), piece.sum(axis=1)
        limits = margin(item, np.stack([middle - half, middle, middle + half]))
        total[item[~(np.abs([left, centre, right]) > limits).all(axis=0)]] = np.nan
        clear = centre - np.abs(piece[:, 1:]).sum(axis=1) > _SLACK * limits.max(axis=0)
        np.add.at(total, item[clear], np.angle(right[clear] * left[clear].conj()))
        split = ~clear & ~np.isnan(total[item])
        if not split.any():
            return total
        item = np.repeat(item[split], _PIECES)
        piece = (piece[split] @ _restriction(size)).reshape(-1, size)
        middle, half = (middle[split, None] + half * _CENTRES).ravel(), half / _PIECES
    total[item] = np.nan
    return total


@cache
def _restriction(size: int) -> Real:
    """Maps the coefficients on [-1, 1] to those on each piece of it, stretched to [-1, 1]."""
    matrix = np.zeros((size, _PIECES, size))
    for piece, centre in enumerate(_CENTRES):
        for k in range(size):
            for j in range(k + 1):
                matrix[k, piece, j] = comb(k, j) * centre ** (k - j) / _PIECES**j
    return matrix.reshape(size, -1)


class Remainder:
    """What a weighted least-squares polynomial leaves of data at the ``known`` nodes ``t``.

    Its degree leaves two nodes to spare, or one where there are three. With the barycentric weights
    b of the nodes, the sums of b y and of b t y vanish for just such polynomials y. So they measure
    the remainder, and no polynomial need be fitted.
    """

    def __init__(self, t: Array, known: Mask) -> None:
        products = np.ones_like(t)
        for k in range(len(t)):
            apart = t - t[k]
            apart[k] = 1
            products *= apart if known[k].all() else np.where(known[k], apart, 1)
        self._t, self._count = t, known.sum(axis=0)
        self._barycentric = known / products
        self._barycentric /= np.abs(self._barycentric).max(axis=0)

    def norms(self, weight: Real, data: list[Array]) -> list[Real]:
        """The weighted norm of the remainder of each of ``data``."""
        first = self._barycentric / np.maximum(weight, 1e-50)
        mass = squared(first)
        # Measured from the heaviest node, so that its rounding does not drown the others.
        t = self._t - self._t[mass.argmax(axis=0), np.arange(mass.shape[1])]
        total = mass.sum(axis=0)
        second = first * (t - (mass * t).sum(axis=0) / total)
        sums = np.stack([first, second]) * weight
        norms = np.stack([total, squared(second).sum(axis=0)])
        shares = (self._count > np.array([[2], [3]])) / np.maximum(norms, 1e-300)
        return [np.sqrt((squared((sums * y).sum(axis=1)) * shares).sum(axis=0)) for y in data]


def off_trend(t: Array, known: Mask, data: Array, degree: int) -> Array:
    """What the least-squares polynomials of a ``degree`` leave of ``data`` (k, nodes, items)."""
    t = t / np.abs(t * known).max(axis=0)
    basis, vector, rest = list[Array](), known.astype(t.dtype), data * known
    for _ in range(degree + 1):
        for earlier in basis:
            vector = vector - earlier * (earlier.conj() * vector).sum(axis=0)
        unit = vector / np.maximum(np.sqrt(squared(vector).sum(axis=0)), 1e-300)
        rest = rest - unit * (unit.conj() * rest).sum(axis=1, keepdims=True)
        basis.append(unit)
        vector = unit * t
    return np.asarray(rest)
