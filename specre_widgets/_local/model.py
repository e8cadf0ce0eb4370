"""The model of one cluster on one patch, whose zeros are the double roots and cusps there."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial import polynomial as poly

from .._types import Array, Complex, Index, Real
from .fit import TINY as TINY
from .fit import Basis, Coefficients, project, roots

MOST = 8
"""The most modes in a cluster."""
GOOD = 1e-3
"""The misfit below which a model is trusted to show all that is near its seed."""
_USABLE = 0.05  # the largest misfit at which a model still says something
_EXACT = 1e-6, 1e-9  # misfits that a larger cluster need not beat: for a slope, for a gap
_WORTH = 10  # the factor by which one more mode must lower the misfit
_DEGREE = 12  # the highest: beyond it, equally spaced points amplify noise too much
_SPARE = 3  # points left over to judge a fit by, if there are three times as many
_AS_GOOD = 2  # a lower degree is preferred if its scatter is within this factor of the highest's
# A fit has converged if its last two degrees gained less than this, in natural logarithms: for
# every coefficient, and on average.
_LAST_GAIN = 3, 1.5
# The error of a fit is taken as its residual times 4 + 32 / (points left over) ** 2: the fewer
# those are, the likelier a small residual is by chance.
_SAFETY, _CHANCE = 4, 32
_BOW = 0.02  # of a detour's length


@dataclass(frozen=True, eq=False)
class Model:
    """The model, in the variables alpha = centre + radius z and omega = drift(z) + unit w."""

    centre: complex
    radius: float
    unit: float
    drift: Complex
    """Coefficients, in rising powers of z."""
    drift_noise: float
    p: Complex
    """``p[d, k]`` multiplies ``z**d * w**k``."""
    noise: Real
    """A bound on the error of the coefficient of each power of w, among the fitted points."""
    inverse: Complex
    """The inverse of R in the QR factors of the fit, which tells how errors grow elsewhere."""
    misfit: float
    """The error of the leading modes, relative to their gap or their motion."""
    converged: bool
    """Whether noise limits the fit, and not its degree."""

    @property
    def size(self) -> int:
        return int(self.p.shape[1] - 1)

    def z(self, alpha: Array | complex) -> Complex:
        return np.asarray((alpha - self.centre) / self.radius)

    def w(self, z: Array, omega: Array | complex) -> Complex:
        return np.asarray((omega - poly.polyval(z, self.drift)) / self.unit)

    def powers(self, z: Array) -> Complex:
        return np.asarray(np.asarray(z, complex)[..., None] ** np.arange(len(self.p)))

    def sheets(self, z: Array) -> Complex:
        """The roots w at each z, in no order. Shape ``z.shape + (size,)``."""
        return roots(self.powers(z) @ self.p)

    def omega(self, z: Array, w: Array) -> Complex:
        return np.asarray(poly.polyval(z, self.drift) + self.unit * w)

    def slack(self, z: Array, w: Complex) -> Real:
        """The uncertainty of P at ``z`` ``(...)`` and ``w`` ``(..., k)``."""
        return np.asarray(bound(self.noise, w) * self.leverage(z)[..., None])

    def leverage(self, z: Array, slope: bool = False) -> Real:
        """By how much ``noise`` grows in the value of the fit at z, or in its slope."""
        basis, degree = self.powers(z), len(self.p) - 1
        if slope:
            basis = basis[..., np.arange(-1, degree)] * np.arange(degree + 1)
        growth = np.sqrt((np.abs(basis @ self.inverse) ** 2).sum(axis=-1))
        if not slope or self.converged:
            return np.asarray(np.maximum(growth, 1))
        # What the fit leaves out is of a higher degree d. By the inequalities of Bernstein and
        # Markov, its slope is up to d / sqrt(1 - z^2) times its size, and d^2 at the ends.
        degree = max(degree, 1)
        steep = degree / np.sqrt(np.maximum(1 - np.abs(z) ** 2, 1 / degree**2))
        return np.asarray(np.maximum(growth, steep))


def bound(noise: Real, w: Complex) -> Real:
    """The error of a polynomial in w whose coefficients have this ``noise``."""
    return np.asarray(np.abs(w)[..., None] ** np.arange(len(noise)) @ noise)


def fit_models(
    alpha: Complex, values: Complex, noise: Real, least: Index, centred: bool
) -> list[Model | None]:
    """Model the first few of ``values`` ``(b, points, m)`` at ``alpha`` ``(b, points)``.

    Each model takes the first ``least`` values, and as many more as it needs to become analytic.
    None stands for no usable model. A ``centred`` one follows the mean of its modes, which makes
    their differences more accurate. No model is better than the known ``noise`` of each value,
    even if rounding has made a staircase of them that it fits exactly.
    """
    clusters: list[Model | None] = [None] * len(alpha)
    leading = np.arange(values.shape[2]) < least[:, None, None]
    known = ~np.isnan(alpha) & ~(np.isnan(values) & leading).any(axis=2)
    known &= ~(np.tril(alpha[:, :, None] == alpha[:, None], -1) & known[:, None]).any(axis=2)
    rows = np.flatnonzero(known.sum(axis=1) >= 3)
    if not len(rows):
        return clusters
    basis = Basis(alpha[rows], known[rows], _highest(known[rows].sum(axis=1)).max())
    values, least = np.where(known[..., None], values, 0)[rows], least[rows]
    noise = np.where(known[..., None], noise, 0)[rows].max(axis=1)
    best = np.full(len(rows), np.inf)
    chosen: dict[int, tuple[_Fit, int]] = {}
    for size in range(least.min(), min(values.shape[2], MOST) + 1):
        whole = ~np.isnan(values[:, :, :size]).any(axis=(1, 2))
        some = np.flatnonzero((least <= size) & (best > _EXACT[int(centred)]) & whole)
        if len(some):
            floor = noise[some, :size].max(axis=1)
            fit = _Fit(basis, some, values[some, :, :size], floor, least[some], centred)
            for k in np.flatnonzero(fit.misfit < np.minimum(best[some] / _WORTH, _USABLE)):
                best[some[k]], chosen[some[k]] = fit.misfit[k], (fit, int(k))
    for row, (fit, item) in chosen.items():
        clusters[rows[row]] = fit.cluster(item)
    return clusters


def _highest(count: Index) -> Index:
    """The highest degree that so many points can fit, and judge."""
    return np.minimum(count - 1 - np.clip(count // _SPARE, 1, _SPARE), _DEGREE)


class _Fit:
    """The clusters of one size, fitted on some of the patches of a basis."""

    def __init__(
        self, basis: Basis, rows: Index, values: Complex, noise: Real, least: Index, centred: bool
    ) -> None:
        self.basis, self.rows = basis, rows
        known, count, size = basis.known[rows, :, None], basis.count[rows], values.shape[2]
        given = Coefficients(values, known[..., 0], centred)
        self.unit, w = given.unit, given.w
        self.weights, residual = project(basis.q[rows], given.table)
        rounding = np.maximum(given.rounding, noise / 2 / self.unit)  # errors average half of it
        residual = np.maximum(residual, (given.gain * rounding)[:, None, None])

        # Stop at the lowest degree that fits about as well as the highest.
        each, top = np.arange(len(rows)), _highest(count)
        free = np.maximum(count[:, None] - 1 - np.arange(residual.shape[1]), 1)
        scatter = residual / np.sqrt(free)[..., None]
        self.degree = (scatter <= _AS_GOOD * scatter[each, top, None]).all(axis=2).argmax(axis=1)
        earlier = scatter[each, np.maximum(top - 2, 0)]
        gains = np.log(earlier / scatter[each, top])
        self.converged = (
            (gains.max(1) < _LAST_GAIN[0]) & (gains.mean(1) < _LAST_GAIN[1]) & (top > 2)
        )
        safety = _SAFETY + _CHANCE / free[each, self.degree, None] ** 2
        self.noise = residual[each, self.degree] * safety

        # The error of a root is that of P over P', the product of its gaps. The median counts.
        lead = w[..., :2]
        gaps = np.abs(lead[..., None] - w[:, :, None]) + np.eye(size)[:2]
        slack = (np.abs(lead)[..., None] ** np.arange(size) * self.noise[:, None, None, :-1]).sum(3)
        error = slack / np.maximum(gaps.prod(axis=3), TINY)
        moved = np.abs(w[..., 0] - w[each, known[..., 0].argmax(axis=1), :1]) * known[..., 0]
        scale = np.where(least[:, None] > 1, gaps[..., 0, min(size - 1, 1)], moved.max(1)[:, None])
        relative = np.where(least[:, None] > 1, error.max(axis=2), error[..., 0])
        relative = np.where(known[..., 0], relative / np.maximum(scale, TINY), np.inf)
        self.misfit = np.sort(relative, axis=1)[each, count // 2]

    def cluster(self, k: int) -> Model:
        row, terms = self.rows[k], self.degree[k] + 1
        inverse = np.linalg.inv(self.basis.r[row, :terms, :terms])
        p = inverse @ self.weights[k, :terms]
        drift = p[:, -1] * self.unit[k]
        p[:, -1] = np.arange(terms) == 0
        return Model(
            complex(self.basis.centre[row]),
            float(self.basis.radius[row]),
            float(self.unit[k]),
            drift,
            float(self.noise[k, -1] * self.unit[k]),
            p,
            np.append(self.noise[k, :-1], 0),
            inverse,
            float(self.misfit[k]),
            bool(self.converged[k]),
        )


def distinct(values: Complex, same: Real, moving: bool) -> Complex:
    """``values`` ``(b, points, m)`` with one mean in place of the copies of a repeated mode.

    Patches without a repeat at most of their points stay as they are. In the others, a point where
    different modes meet is dropped, for there copies cannot be told from the rest. With
    ``moving``, constant modes go to the end as NaN: all their points would count as cusps.
    """
    if moving:
        still = np.asarray(~(np.abs(values - values[:, :1]) > same[:, None, None]).any(axis=1))
        still[:, 0] = False
        values = np.where(still[:, None], np.nan, values)
        values = np.take_along_axis(values, np.argsort(still, kind="stable")[:, None], axis=2)
    close = np.abs(values[..., None] - values[:, :, None]) <= same[:, None, None, None]
    copy = np.asarray(np.tril(close, -1).any(axis=3))
    live = ~np.isnan(values[..., 0])
    rows = np.flatnonzero(2 * copy.any(axis=2).sum(axis=1) > live.sum(axis=1))
    values = values.copy()
    for row in rows:
        sums = (close[row] * np.nan_to_num(values[row, :, None])).sum(axis=2)
        means = sums / np.maximum(close[row].sum(axis=2), 1)
        means[copy[row] | np.isnan(values[row])] = np.nan
        means = np.take_along_axis(means, np.argsort(copy[row], axis=1, kind="stable"), axis=1)
        copies = copy[row, :, : 2 * MOST].sum(axis=1)
        means[copies > np.median(copies[live[row]]) + 1] = np.nan
        values[row] = means
    return values


def continue_along(t: Array, values: Complex) -> Complex:
    """Put each row of ``values`` ``(len(t), m)`` in the order of the row before it."""
    tracks = values.copy()
    for k in range(1, len(t)):
        guess = tracks[k - 1]
        if k > 1:
            guess = guess + (guess - tracks[k - 2]) * (t[k] - t[k - 1]) / (t[k - 1] - t[k - 2])
        tracks[k] = values[k, closest(guess, values[k])]
    return tracks


def detour(t: Real) -> Complex:
    """A way from 0 to 1 that bows a little, to pass a branch point on it by a definite side."""
    return np.asarray(t + 1j * _BOW * t * (1 - t))


def closest(guess: Complex, values: Complex) -> Index:
    """A different one of ``values`` for each guess, by least squares; NaN is the last resort."""
    cost = np.abs(guess[:, None] - values) ** 2
    worst = 2 * np.fmax.reduce(cost, axis=None, initial=0.0)
    return np.asarray(
        scipy.optimize.linear_sum_assignment(np.where(np.isnan(cost), worst, cost))[1]
    )
