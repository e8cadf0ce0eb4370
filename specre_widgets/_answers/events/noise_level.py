"""The size below which an event function may be noise, at each point of a line.

Every scale is that of the point and its neighbours, so a far end of a wide sweep has no say.
"""

from itertools import starmap
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._local.path import PathCover
from ..._match.noise import twin_gap
from ..._match.table import runs
from ..._solve import EPS, Sampler
from ..._types import Array, Complex, Real
from ..event import EventFunction

_ROUNDING = 30 * EPS  # of an eigensolver, relative to the norm of a well-conditioned matrix
_UNSEEN = 30  # times that may be a bias, from the rounding of the matrix, which no test shows
_CONDITION = 1e3  # noise of up to so many times the rounding may be the eigensolver's
_STIFF = 1e4  # an eigenvalue this many times the typical one is spurious, and no guide to the norm
_FAINT = 1e-4  # of the modes' size: a rough g below this is noise, however few the points
_LOUD = 1e-2  # and up to this, if there are enough samples to show that none of it is smooth
_SIGMAS = 5  # the noise that is allowed for, in standard deviations
_FLICKER = 2.02  # half digits: a faint g of one unit in its last digit may be noise, rounded up
_TRIALS = 3  # solves that measure a function's noise; one may fall on a branch point
_NUDGE = 1e-3  # of a step: it changes even single precision, and leaves a smooth g straight
_NEAR = 3  # points on each side that set a local scale
_WINDOW = 21  # scatter is judged over this many points, so that a kink among them is outvoted
_ORDER = 6  # differences of a higher order remove little more of a smooth curve


class Level(NamedTuple):
    """Each is ``(points, n)``, and is explained in `line.FACTS`."""

    gain: Real
    digit: Real
    floor: Real
    solver: Real
    reach: Real


def noise_level(
    cover: PathCover,
    event: EventFunction,
    g: Real,
    digits: Complex,
    alpha_error: Real,
    sampler: Sampler | None,
) -> Level:
    """For the columns in which ``g`` is known. A ``sampler`` measures the noise."""
    level, noise = Level(*np.zeros((5, *g.shape))), _Noise(cover, event, alpha_error, sampler)
    for column in np.flatnonzero(np.isfinite(g).any(axis=0)).tolist():
        for table, own in zip(
            level, noise.of(column, g[:, column], digits[:, column]), strict=True
        ):
            table[:, column] = own
    return level


class _Noise:
    def __init__(
        self, cover: PathCover, event: EventFunction, alpha_error: Real, sampler: Sampler | None
    ) -> None:
        self.cover, self.event, self.alpha_error, self.sampler = cover, event, alpha_error, sampler
        self.t = np.append(0, np.cumsum(np.nan_to_num(np.abs(cover.steps))))
        moduli = np.sort(np.abs(cover.values), axis=1)
        self.largest = _not_below_both_neighbours(np.fmax.reduce(moduli, axis=1))
        self.typical = moduli[np.arange(len(moduli)), np.isfinite(moduli).sum(axis=1) // 2]
        self.trials = _trials(cover, sampler) if sampler else []

    def of(self, column: int, g: Real, digits: Complex) -> Level:
        cover, omega, known = self.cover, self.cover.values[:, column], np.isfinite(g)
        size = _not_below_both_neighbours(np.fmax(np.abs(omega), self.typical))
        # A free body's double zero is scattered by the square root of the rounding.
        scattered = np.sqrt(_CONDITION * EPS) * self.largest
        free = not (np.abs(omega) > scattered).any() and _is_rough(self.t, omega)
        norm = self.largest if free else np.fmin(self.largest, _STIFF * size)

        uphill, nudge = np.zeros(len(g), complex), np.sqrt(EPS) * np.where(size > 0, size, 1)
        uphill[known] = self.event.gradient(cover.alpha[known], omega[known], nudge[known])
        if self.event.function is None:  # a multiplier of zero is not uncertain, only very stable
            uphill[~(np.abs(uphill) < _CONDITION)] = _CONDITION
        gain = np.abs(uphill)
        digit = (np.abs(uphill.real) * digits.real + np.abs(uphill.imag) * digits.imag) / 2
        inexact = np.nan_to_num(cover.noise[:, column]) * gain * (not digits.any())

        gaps, motion = np.abs(cover.values - omega[:, None]), _nearby(np.abs(np.gradient(omega)))
        own = _nearby(np.abs(omega))
        spread = np.fmax(np.fmax.reduce(gaps, axis=1), motion / _LOUD)
        rounding = _ROUNDING * norm * gain
        faint = np.fmax(_FAINT * np.fmin(own, spread), scattered * free) * gain
        faint += _CONDITION * rounding
        floor = np.fmax(rounding * max(_excess(self.trials, omega, norm), _UNSEEN), inexact)
        floor = np.fmax(floor, _FLICKER * digit * (2 * digit < faint))
        if (np.abs(g) > floor).any():
            seen = _scatter(self.t, g, faint, rounding)
            if self.sampler:
                self._test(seen, column, g, floor, faint, rounding)
            else:
                white = _white_noise(self.t[known], g[known])
                loud = (2 * digit < white) & (white < _LOUD * own * gain)
                seen = np.fmax(seen, _SIGMAS * white * loud)
            floor = np.fmax(floor, seen)

        solver = floor if self.sampler else np.fmin(floor, _CONDITION * rounding)
        with np.errstate(all="ignore"):
            slope = np.nan_to_num(np.abs(np.gradient(g) / np.gradient(self.t)), posinf=0)
            copies = gaps <= twin_gap(motion, norm, solver / gain)[:, None]
        reach = _nearby(np.fmin.reduce(np.where(copies, np.nan, gaps), axis=1))
        return Level(gain, np.fmax(digit + slope * self.alpha_error, inexact), floor, solver, reach)

    def _test(
        self, seen: Real, column: int, g: Real, floor: Real, faint: Real, rounding: Real
    ) -> None:
        """Correct the noise ``seen`` by solves.

        Coarse points make a faint g look rough, and few points hide its noise.
        """
        assert self.sampler
        for run in starmap(slice, runs((np.abs(g) < faint) & (rounding > 0))):
            if (g > floor)[run].any():
                point = run.start + int((g[run] / rounding[run]).argmax())
                bend = _bend(self.cover, self.event, self.sampler, point, column)
                measured = _SIGMAS**2 * bend * rounding[run] / rounding[point]
                if _SIGMAS**3 * bend < g[point]:
                    seen[run] = np.minimum(seen[run], measured)
                else:  # the highest g is noise, so the lower ones show its size elsewhere
                    sizes = np.pad(np.abs(g[run]), 2 * _NEAR)
                    nearby = _SIGMAS * sliding_window_view(sizes, 4 * _NEAR + 1).max(axis=1)
                    seen[run] = np.fmax(seen[run], np.minimum(measured, nearby))


def _trials(cover: PathCover, sampler: Sampler) -> list[tuple[int, Complex]]:
    """A few points, and the spectrum at each when alpha changes in its last digits."""
    steps = np.flatnonzero(np.abs(cover.steps) > 0)
    if not len(steps):
        return []
    points = steps[len(steps) * (2 * np.arange(_TRIALS) + 1) // (2 * _TRIALS)]
    alpha, step = cover.alpha[points], cover.steps[points]
    nudged = alpha + 4 * EPS * step * np.maximum(np.abs(alpha / step), 1)
    return list(zip(points.tolist(), sampler.at(nudged).values, strict=True))


def _excess(trials: list[tuple[int, Complex]], omega: Complex, norm: Real) -> float:
    """How many times the usual rounding a function's noise in one mode may be."""
    with np.errstate(all="ignore"):
        moves = [
            np.fmin.reduce(np.abs(row - omega[k]), initial=np.inf) / norm[k] for k, row in trials
        ]
    known = [move for move in moves if np.isfinite(move)]
    return _SIGMAS**2 * float(np.median(known)) / _ROUNDING if known else 0


def _is_rough(t: Real, values: Array) -> bool:
    """Whether there is nothing smooth in them."""
    known = np.isfinite(values)
    return bool(known.sum() > 2 and np.median(_deviation(t[known], values[known])) > 0)


def _not_below_both_neighbours(sizes: Real) -> Real:
    """Eigenvalues can vanish at one point, where the matrix and its rounding do not."""
    padded = np.pad(sizes, 1, constant_values=np.nan)
    return np.asarray(np.fmax(sizes, np.fmin(padded[2:], padded[:-2])))


def _nearby(sizes: Real) -> Real:
    """The larger of each size and the middle one of those round it."""
    windows = np.sort(sliding_window_view(np.pad(sizes, _NEAR, "reflect"), 2 * _NEAR + 1), axis=1)
    middle = np.isfinite(windows).sum(axis=1, keepdims=True) // 2
    return np.asarray(np.fmax(sizes, np.take_along_axis(windows, middle, axis=1)[:, 0]))


def _scatter(t: Real, g: Real, faint: Real, rounding: Real) -> Real:
    """The noise in each stretch over which g is faint and has nothing smooth in it."""
    noise = np.zeros(len(g))
    for run in starmap(slice, runs((np.abs(g) < faint) & np.append(True, np.diff(t) > 0))):
        count, at_end = run.stop - run.start, run.start == 0 or run.stop == len(g)
        if count > (2 if at_end else _ORDER):  # a few points within may be the top of a smooth peak
            unit = np.where(rounding[run] > 0, rounding[run], 1)  # the noise grows with the matrix
            sigma = _deviation(t[run], g[run] / unit) * (_deviation(t[run], g[run]) > 0)
            if count == len(g) and sigma.all():  # it may have hopped among copies of uneven noise
                sigma[:] = sigma.max()
            noise[run] = _SIGMAS * np.fmax(sigma * unit, _white_noise(t[run], g[run]))
    return noise


def _deviation(t: Real, values: Array) -> Real:
    """The standard deviation round each value; zero where they have something smooth in them."""
    rough = _differences(t, values, int(np.clip(len(t) - 2, 2, _ORDER - 2)))
    sigma, size = _typical(rough, len(t)), _typical(np.abs(values), len(t))
    return np.where(size <= 4 * sigma, np.fmax(sigma, size), 0)


def _bend(
    cover: PathCover, event: EventFunction, sampler: Sampler, point: int, column: int
) -> float:
    """The second difference of g over two tiny steps from a point; NaN if it cannot be had."""
    step = point if point < len(cover.steps) and cover.linked[point, column] else point - 1
    if step < 0 or not cover.linked[step, column]:
        return np.nan
    shares = _NUDGE * np.arange(3) * (1 if step == point else -1)
    alpha = cover.alpha[point] + shares * cover.steps[step]
    omega = cover.values[point, column] + shares * np.diff(cover.values[step : step + 2, column])
    for k in (1, 2):
        row = sampler.values(alpha[k])
        omega[k] = row[np.abs(row - omega[k]).argmin()] if len(row) else np.nan
    return float(abs(event(alpha, omega) @ [1, -2, 1]))


def _differences(t: Real, values: Array, order: int) -> Real:
    """The moduli of the divided differences of one order, scaled to leave white noise as it is."""
    nodes = sliding_window_view(t, order + 1)
    nodes = (nodes - nodes[:, :1]) / (nodes[:, -1:] - nodes[:, :1])
    with np.errstate(all="ignore"):
        weights = 1 / (nodes[:, :, None] - nodes[:, None] + np.eye(order + 1)).prod(axis=2)
        sums = (weights * sliding_window_view(values, order + 1)).sum(axis=1)
        return np.asarray(np.nan_to_num(np.abs(sums) / np.linalg.norm(weights, axis=1)))


def _typical(sizes: Real, count: int) -> Real:
    """The standard deviation round each of ``count`` points: it holds two thirds of them."""
    windows = sliding_window_view(np.pad(sizes, _WINDOW // 2, "symmetric"), _WINDOW)
    local = np.partition(windows, 2 * _WINDOW // 3, axis=1)[:, 2 * _WINDOW // 3]
    lack = count - len(sizes)
    return np.asarray(np.pad(local, (lack // 2, lack - lack // 2), mode="edge"))


def _white_noise(t: Real, values: Real) -> float:
    """The standard deviation of noise on a smooth curve, or zero if the values do not show any.

    Differences of rising order remove ever more of a smooth curve, and none of the noise (Moré and
    Wild, "Estimating computational noise", 2011). Those of a kink are large in one place only.
    """
    if len(t) < _WINDOW:
        return 0.0
    low, middle, high = np.quantile(_differences(t, values, _ORDER), [0.25, 0.5, 0.75])
    # For the modulus of a normal variable the quartiles are in the ratio 3.6, and the median 0.675.
    even = low > high / 7
    lasting = middle > np.median(_differences(t, values, _ORDER - 2)) / 1.5
    return float(middle / 0.675) if even and lasting else 0.0
