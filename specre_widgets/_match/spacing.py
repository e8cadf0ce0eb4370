"""What the points of a path say of themselves: how they were rounded, and if they are geometric."""

from typing import NamedTuple

import numpy as np

from .._types import Array, Complex, Real
from .noise import last_digit
from .rule import MARGIN
from .series import extrapolate

_ULP = float(np.finfo(float).eps)
_GAIN = 16  # the most by which a fourth difference magnifies an error
_FEW = 0.03  # of the points may waver because the legs of a path differ slightly in their steps
_NODES = 6  # from which a point is predicted, to see which coordinate suits the data


class Logarithm(NamedTuple):
    """The coordinate log(alpha / direction + shift), for points on a ray from zero."""

    direction: complex
    shift: float
    """The least nonzero distance if zero is among the points, and else 0."""

    def of(self, alpha: Complex) -> Complex:
        return np.log((alpha / self.direction).real + self.shift).astype(complex)

    def alpha(self, place: Complex) -> Complex:
        return np.asarray(self.direction * (np.exp(place.real) - self.shift).clip(min=0), complex)


def logarithm_for(alpha: Complex, values: Complex) -> Logarithm | None:
    """The logarithm, if a path's steps are geometric and its spectrum is the smoother for it.

    The sum of the values and of their squares need no labels. For a matrix that is a polynomial
    in alpha they are polynomials too, which alpha itself suits exactly.
    """
    values, alpha = values[~np.isnan(alpha)], alpha[~np.isnan(alpha)]
    if len(alpha) <= _NODES or not alpha.any():
        return None
    farthest = alpha[np.abs(alpha).argmax()]
    direction = farthest / abs(farthest)
    distance = np.abs(alpha)
    if (np.abs(alpha / direction - distance) > MARGIN * _ULP * distance).any():
        return None
    positive = distance[distance > 0]
    if not MARGIN * _unevenness(np.log(positive)) < _unevenness(positive):
        return None
    logarithm = Logarithm(direction, float(positive.min()) * (len(positive) < len(alpha)))
    total = np.nansum(values, axis=1, keepdims=True)
    mean = total / np.maximum((~np.isnan(values)).sum(axis=1, keepdims=True), 1)
    sums = np.hstack([total, np.nansum((values - mean) ** 2, axis=1, keepdims=True)])
    plain, logarithmic = (_misses(z, sums) for z in (alpha, logarithm.of(alpha)))
    return logarithm if (2 * logarithmic < plain).sum() > (logarithmic > plain).sum() * 2 else None


def _unevenness(x: Real) -> float:
    """The longest step over the shortest."""
    steps = np.abs(np.diff(x))
    steps = steps[steps > 0]
    return float(steps.max() / steps.min()) if len(steps) else 1.0


def _misses(z: Complex, y: Complex) -> Real:
    """How far the inner points of ``y`` (points, k) are from what their neighbours predict."""
    half = _NODES // 2
    inner = np.arange(half, len(z) - half)
    nodes = inner + np.array([way * k for k in range(1, half + 1) for way in (-1, 1)])[:, None]
    return np.abs(extrapolate(z[nodes, None], y[nodes], z[inner, None])[0] - y[inner])


def rounding_of(alpha: Array) -> Real:
    """How far each point of a path may lie from where its samples were taken.

    Short decimals are mostly exact. They count as rounded where steps that would be smooth waver
    by a last digit that is much finer than they are.
    """
    error = _ULP * np.nan_to_num(np.abs(alpha)) / 2
    least, steps = MARGIN**2 * error.max(), np.abs(np.diff(alpha))
    at = np.flatnonzero(steps > 0)
    bend, waver = (np.abs(np.diff(steps[at], n=order)) for order in (1, 3))
    if not (waver > least).any():
        return np.asarray(error)
    floor, share = last_digit(alpha[~np.isnan(alpha)])
    if not floor + share:  # in other units the decimals are lost, but not their common measure
        floor = _common_measure(np.append(bend[bend > least], waver[waver > least])) / 2
    digit, at = np.nan_to_num(floor + share * np.abs(alpha)), at[2:-1]
    shows = (waver > least) & (waver <= _GAIN * digit[at] + least)
    shows &= _GAIN * digit[at] < steps[at]
    return np.asarray(np.maximum(error, digit) if shows.sum() > 2 + _FEW * len(at) else error)


def _common_measure(lengths: Real) -> float:
    """The least of these, if the others are whole multiples of it; else 0."""
    multiples = lengths / lengths.min()
    return float(lengths.min()) * np.allclose(multiples, multiples.round(), rtol=0, atol=0.01)
