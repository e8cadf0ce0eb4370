"""Polynomials in complex alpha through the values on a stencil, and how far to trust them.

A polynomial in alpha satisfies the Cauchy-Riemann equations exactly. Its divided differences over
a stencil that spans both grid directions are therefore Cauchy-Riemann residues: the second one,
on three points in an L, is the published residue but for a constant factor. The higher ones cancel
the truncation error too, and leave only what is not analytic in the data.

Positions are scaled so that the edge under test runs from -1 to 1.
"""

from functools import cache
from math import comb

import numpy as np

from .._types import Complex, Index, Mask, Real

_PIECES = 4
_CENTRES = (2 * np.arange(_PIECES) + 1) / _PIECES - 1
_LEVELS = 15


def fit(t: Complex, y: Complex, count: Index, last: int) -> tuple[Complex, Real]:
    """Interpolate ``y`` at the first ``count`` of the nodes ``t``, both ``(nodes, items)``.

    Returns the coefficients, lowest power first, and the largest of the ``last`` residues as an
    error in ``y``: infinite if there are too few nodes to form one.
    """
    size = len(t)
    newton = y.copy()
    for k in range(1, size):
        newton[k:] = (newton[k:] - newton[k - 1 : -1]) / (t[k:] - t[:-k])
    newton[np.arange(size)[:, None] >= count] = 0

    error = np.where(count < 3, np.inf, 0.0)
    probes = np.array([-0.5, 0.0, 0.5])[:, None]
    basis = np.ones((3, t.shape[1]))
    products = np.ones(t.shape)
    for k in range(1, size):
        basis = basis * np.abs(probes - t[k - 1])
        apart = np.abs(t[:k] - t[k])
        products[:k] *= apart
        products[k] = apart.prod(axis=0)
        if k >= 2:
            # What this term adds on the edge, or the noise in the data that would explain it.
            noise = 1 / np.sqrt((products[: k + 1] ** -2.0).sum(axis=0))
            term = np.abs(newton[k]) * np.maximum(basis.max(axis=0), noise)
            error = np.maximum(error, np.where(k >= count - last, term, 0))

    powers = np.zeros_like(newton)
    for k in reversed(range(size)):
        powers = np.concatenate([newton[k][None], powers[:-1]]) - t[k] * powers
    return powers, error


def turning(powers: Complex, margin: Real, at_ends: Real) -> Real:
    """The change in a polynomial's argument from -1 to 1; NaN if it comes too near to zero.

    Too near is ``margin`` in the middle, tapering as an interpolation error does to ``at_ends``.
    By Rouche's theorem, any function within that distance of the polynomial turns alike.
    """
    size, items = powers.shape
    margin = np.minimum(margin, 1e300)
    total = np.zeros(items)
    item, piece, middle, half = np.arange(items), powers.T, np.zeros(items), 1.0
    signs = (-1.0) ** np.arange(size)
    for _ in range(_LEVELS):
        left, centre, right = piece @ signs, np.abs(piece[:, 0]), piece.sum(axis=1)
        spots = np.stack([middle - half, middle, middle + half])
        limits = np.maximum(margin[item] * (1 - spots**2), at_ends[item])
        total[item[~(np.abs([left, centre, right]) > limits).all(axis=0)]] = np.nan
        # The slack keeps a polynomial that only grazes the margin from being split for ever.
        clear = centre - np.abs(piece[:, 1:]).sum(axis=1) > 0.7 * limits.max(axis=0)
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


def remainders(t: Complex, weight: Real, known: Mask, data: list[Complex]) -> list[Real]:
    """The norm of what a weighted least-squares polynomial leaves of each of ``data``.

    The degree leaves two nodes to spare, or one where there are only three.
    """
    degree = np.maximum(known.sum(axis=0) - 3, 1)
    t = t / np.abs(t * known).max(axis=0)
    basis: list[Complex] = []

    def reduced(vector: Complex) -> Complex:
        for unit in basis + basis:  # twice, to stay orthogonal
            vector = vector - unit * (unit.conj() * vector).sum(axis=0)
        return vector

    vector = (weight * known).astype(complex)
    for k in range(len(t) - 2):
        vector = reduced(vector)
        norm = np.linalg.norm(vector, axis=0)
        basis.append(vector / np.where((k <= degree) & (norm > 0), norm, np.inf))
        vector = basis[-1] * t
    return [np.linalg.norm(reduced(y * weight * known), axis=0) for y in data]
