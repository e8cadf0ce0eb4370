"""Modes known in closed form, hidden in dense non-normal matrices by a similarity transform."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.linalg import block_diag

from .bisection import Truth, bisect, closed_form, eigenvalues, join


class Problem(NamedTuple):
    source: Callable | np.ndarray
    alpha: np.ndarray
    truth: Truth

    def jumbled(self, rng):
        """The same problem as samples alone."""
        return self._replace(source=jumble(eigenvalues(self.source)(self.alpha), rng))


def jumble(values, rng):
    """Shuffle the last axis at every point. ``rng`` may be a seed."""
    return np.random.default_rng(rng).permuted(values, axis=-1)


def hide(matrix, n, rng, *, real=False, condition=10.0):
    """S matrix(alpha) S^-1 for a random dense S, which is unitary if ``condition`` is 1."""
    rng = np.random.default_rng(rng)
    left, right = np.linalg.qr(_normal(rng, (2, n, n), real))[0]
    basis = left * np.geomspace(1, condition, n) @ right
    inverse = np.linalg.inv(basis)
    return lambda alpha: basis @ matrix(alpha) @ inverse


def crossing(alpha, at, count, rng, *, defective=False, real=False, bystanders=3):
    """``count`` modes, cubics with distinct slopes, that all meet at alpha = ``at``.

    If ``defective`` they form one Jordan block there. The bystanders keep their distance.
    """
    rng = np.random.default_rng(rng)
    n = count + bystanders
    spread = np.arange(count) + rng.uniform(-0.25, 0.25, count)
    slopes = 3 * spread / count - 1.5 if real else np.exp(2j * np.pi * spread / count)
    terms = _normal(rng, (4, n), real) * np.array([[1], [0.3], [0.2], [0.05]])
    terms[0] = terms[0, 0] + np.r_[np.zeros(count), _apart(bystanders)]
    terms[1, :count] = slopes + terms[1, 0]
    coupling = defective * np.diag(0.5 * (np.arange(1, n) < count), k=-1)

    def modes(alpha):
        return polyval(alpha - at, terms).T

    source = hide(lambda alpha: np.diag(modes(alpha)) + coupling, n, rng, real=real)
    return Problem(source, alpha, closed_form(modes, alpha).blurred(eigenvalues(source)(alpha)))


def avoided_crossing(alpha, at, gap, rng, *, real=False, condition=10.0, bystanders=3):
    """Two modes that come within ``gap`` times the spectrum's size at ``at``, and turn back.

    They are m +- sqrt(d^2 + g^2), with m and d quadratics that are real on the real axis.
    """
    rng = np.random.default_rng(rng)
    terms = rng.standard_normal((3, 1 + bystanders)) * np.array([[0.5], [0.3], [0.2]])
    terms[0, 1:] += _apart(bystanders)
    split = [0, rng.uniform(0.5, 1.5), rng.uniform(-0.2, 0.2)]
    half_gap = gap * max(1, np.abs(terms[0]).max()) / 2

    def matrix(alpha):
        (mean, *others), d = polyval(alpha - at, terms), polyval(alpha - at, split)
        return block_diag([[mean + d, half_gap], [half_gap, mean - d]], *others)

    def pair(alpha):
        root = np.sqrt(polyval(alpha - at, split) ** 2 + half_gap**2 + 0j)
        return np.array([root, -root]).T

    # The mean moves both modes alike, and would only slow the bisection down.
    levels = bisect(pair, alpha)
    rest = closed_form(lambda alpha: polyval(alpha - at, terms).T, alpha).values
    levels = Truth(levels.values + rest[..., :1], levels.right, levels.up, levels.noise)
    truth = join(levels, closed_form(lambda alpha: polyval(alpha - at, terms).T[:, 1:], alpha))
    source = hide(matrix, 2 + bystanders, rng, real=real, condition=condition)
    return Problem(source, alpha, truth.blurred(eigenvalues(source)(alpha)))


def _apart(count):
    return 4.0 * (1 + np.arange(count) // 2) * (-1) ** np.arange(count)


def _normal(rng, shape, real):
    values = rng.standard_normal(shape)
    return values if real else (values + 1j * rng.standard_normal(shape)) / np.sqrt(2)
