"""The event function g between the points of a line, with its error, from the models."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._local.cover import closest_approach
from ..._local.path import PathCover, is_geometric
from ..._match.matching import Reason
from ..._solve import EPS
from ..._types import Array, Complex, Index, Mask, Real
from .line import Line

SCAN = np.linspace(0, 1, 18)
"""The shares of a step at which it is looked at first."""
_ZOOMS = 6  # each narrows the place of a maximum eightfold
_RUNGS = 2.0 ** np.arange(-47, 1)  # of a step: the distances at which an error is tried
_BETTER = 4  # the factor by which a model of g itself must beat that of omega
_OUTLOOK = 2000  # points: the furthest that noise is followed from a zero
_FEW = 8  # so few points say little about the bends between them
_BEND = 2.0  # times h**2 g'' / 2: eight times the sag of a parabola over a step h
_PAIR_BEND = 0.6  # likewise for the squared gap of two modes, which is close to a parabola


class Reading(NamedTuple):
    """g at some places: *positive* above its level, *negative* below minus it, else neutral."""

    g: Real
    error: Real
    hidden: Real
    """The error if a veering hides in the step. Without solves to test that, it is the error."""
    level: Real
    gap: Real
    """To the nearest other mode, in units of g."""
    close: Mask
    """Whether the two may meet, for all that the model knows."""
    omega: Complex

    def take(self, which: Any) -> "Reading":
        return Reading._make(part[which] for part in self)

    @property
    def neutral(self) -> Mask:
        return np.abs(self.g) <= self.level


class Side(NamedTuple):
    """Places on one side of a point of a sheet, nearest first, up to the sheet's end."""

    distance: Real
    step: Index
    share: Real
    at_point: Mask
    """Which are points of the line, and not from a model."""
    reading: Reading

    def first(self, mask: Mask) -> int:
        """The nearest place at which a mask holds; else the last."""
        return int(mask.argmax()) if mask.any() else len(mask) - 1


class Profile:
    def __init__(self, line: Line) -> None:
        self.line, self.cover = line, line.cover

    @cached_property
    def _series(self) -> PathCover:
        """Models of g itself. They are better where it is smoother than omega, or finer."""
        g, columns = self.line.g, np.arange(self.line.g.shape[1])
        to = np.where(self.cover.linked & np.isfinite(g[1:] + g[:-1]), columns, -1)
        noise = np.fmax(self.line.facts["digit"], EPS * np.abs(self.cover.values) * self.gain)
        return PathCover(self.cover.alpha, g, to, noise, self.cover.exact, clusters=False)

    @property
    def gain(self) -> Real:
        return np.asarray(self.line.facts["gain"])

    def at(self, step: Index, column: Index, share: Real, always: bool = False) -> Reading:
        """At shares ``(items, k)`` of each item's step."""
        line, shape = self.line, share.shape
        step, column = (np.repeat(index, shape[1]) for index in (step, column))
        alpha = line.alpha_at(step, share.ravel())
        (omega, error), gap, growth = self.cover.with_gap(step, column, alpha)
        facts, ends = line.facts[step, column], line.facts[step + 1, column]
        growth[facts["reason"] < Reason.PASSED] = 1  # the matcher has ruled out a veering
        gain = np.fmax(facts["gain"], ends["gain"])
        if line.event.function is None:
            gain = np.abs(line.event.gradient(alpha, omega, 0))
        g, close = line.event(alpha, omega), gap < 2 * error * growth
        level = np.fmax(line.noise(facts, gap), line.noise(ends, gap))
        with np.errstate(invalid="ignore"):
            error = np.fmin(error * gain, np.inf)
            some = np.flatnonzero(~close & (error > level) & (always | (error > np.abs(g) / 100)))
            some = some[self._series.linked[step[some], column[some]]] if len(some) else some
            if len(some):
                direct = self._series.evaluate(step[some], column[some], alpha[some])
                better = _BETTER * direct.errors < error[some]
                better &= np.abs(direct.values - g[some]) <= error[some]
                g[some[better]] = direct.values[better].real
                error[some[better]] = direct.errors[better]
            hidden = error * growth
            parts = g, error if line.solvable else hidden, hidden, level, gap * gain, close, omega
        return Reading._make(part.reshape(shape) for part in parts)

    def prepare(self, step: Index, column: Index, widely: Mask) -> None:
        """Make the models of these steps at once, and ``widely`` those that `sides` will want."""
        line, own = self.line, np.cumsum(self.line.given)[:-1]
        item, near = np.nonzero(np.abs(own[step[widely], None] - own) <= _RUNGS[-1])
        step, column = np.append(step, near), np.append(column, column[widely][item])
        known = line.followed[step, column]
        self.at(step[known], column[known], np.full((known.sum(), 1), 0.5), always=True)

    def slope(self, step: Index, column: Index, share: Real) -> tuple[Real, Real]:
        """The rate at which g rises along the line, and its error; laid out as for `at`."""
        line, shape = self.line, share.shape
        step, column = (np.repeat(index, shape[1]) for index in (step, column))
        alpha = line.alpha_at(step, share.ravel())
        way = self.cover.steps[step] / np.abs(self.cover.steps[step])
        omega = self.cover.evaluate(step, column, alpha).values
        rate, error = self.cover.evaluate(step, column, alpha, 1)
        with np.errstate(all="ignore"):
            if line.event.function is None:
                uphill = line.event.gradient(alpha, omega, 0)
                slope, error = (uphill.conj() * rate * way).real, error * np.abs(uphill)
            else:  # central differences along the tangent, over two widths to tell their error
                widths = line.span[step] * way * np.array([[1e-4], [2e-4]])
                ahead, behind = (line.event(alpha + h, omega + h * rate) for h in (widths, -widths))
                slope, wide = (ahead - behind) / np.abs(2 * widths)
                rounding = line.facts["floor"][step, column] + EPS * np.abs(ahead[0])
                error = error * self.gain[step, column] + np.abs(wide - slope)
                error += rounding / np.abs(widths[0])
        return slope.reshape(shape), np.fmin(error, np.inf).reshape(shape)

    def eventful(self, margin: Real) -> Mask:
        """The steps over which g may stray from a straight line by more than ``margin``."""
        line, values = self.line, self.cover.values
        found = line.followed & np.isfinite(line.g[1:] + line.g[:-1])
        if len(values) < _FEW:
            return np.asarray(found)
        noise = np.fmax(line.level, line.facts["digit"])
        noise = np.fmax(noise[1:], noise[:-1])
        strays = _BEND * self._bend(line.g) > margin + 10 * noise
        for column in np.flatnonzero(found.any(axis=0)).tolist():
            # Two modes that come close may leave the neutral line, and rejoin it, within a step.
            square = (values - values[:, [column]]) ** 2
            dip = _PAIR_BEND * self._bend(square) - closest_approach(square[:-1], square[1:])[1]
            reach = np.sqrt(np.fmax.reduce(dip, axis=1, initial=0)) * self.gain[1:, column]
            strays[:, column] |= reach > np.fmax(margin, 2 * noise)[:, column]
        return np.asarray(found & strays)

    def _bend(self, values: Array) -> Real:
        """For each step, h**2 times the larger second divided difference that spans it."""
        alpha = self.cover.alpha
        steps = np.abs(np.diff(np.log(np.abs(alpha)) if is_geometric(alpha) else alpha))[:, None]
        with np.errstate(all="ignore"):
            slopes = np.where(self.cover.linked, np.diff(values, axis=0) / steps, np.nan)
            second = np.abs(np.diff(slopes, axis=0)) / (steps[1:] + steps[:-1])
        second = np.pad(second, ((1, 1), (0, 0)), constant_values=np.nan)
        return np.asarray(np.fmax(second[1:], second[:-1]) * steps**2)

    def highest(
        self, step: Index, column: Index, score: Callable[[Reading, Index], Real], first: Reading
    ) -> Real:
        """The share of each step at which a score is highest, from the ``first`` look at `SCAN`."""
        items = np.arange(len(step))
        best = np.fmax(score(first, items), -np.inf).argmax(axis=1)
        share, half = SCAN[best], np.full(len(step), SCAN[1])
        offsets = np.linspace(-1, 1, 17)
        for zoom in range(_ZOOMS):
            at_end = (share[items] == 0) | (share[items] == 1)
            items = items[~at_end] if zoom else items
            if not len(items):
                break
            trial = np.clip(share[items, None] + half[items, None] * offsets, 0, 1)
            if not zoom:  # what is best at an end may be better still very near to it
                near = np.append(0, SCAN[1] * 2.0 ** -np.arange(len(offsets) - 1))
                trial[at_end] = np.abs(share[at_end, None] - near)
            scores = np.fmax(score(self.at(step[items], column[items], trial), items), -np.inf)
            share[items] = trial[np.arange(len(items)), scores.argmax(axis=1)]
            half[items] /= 8
            if not zoom:
                half[at_end] = np.minimum(share, 1 - share)[at_end]
        return np.asarray(share)

    def sides(self, step: Index, column: Index, share: Real) -> list[tuple[Side, Side]]:
        """What lies before each of these places, and after it."""
        places = [
            self._outwards(*place, way)
            for place in zip(step.tolist(), column.tolist(), share.tolist(), strict=True)
            for way in (-1, 1)
        ]
        counts = [len(place[0]) for place in places]
        distance, steps, shares, at_point = map(np.concatenate, zip(*places, strict=True))
        columns = np.repeat(np.repeat(column, 2), counts)
        reading = self.at_points(steps + shares.astype(np.intp), columns)
        between = self.at(steps[~at_point], columns[~at_point], shares[~at_point, None])
        for whole, part in zip(reading, between, strict=True):
            whole[~at_point] = part[:, 0]
        parts = map(slice, np.cumsum([0, *counts]), np.cumsum(counts))
        found = [
            Side(distance[k], steps[k], shares[k], at_point[k], reading.take(k)) for k in parts
        ]
        return list(zip(found[::2], found[1::2], strict=True))

    def at_points(self, point: Index, column: Index) -> Reading:
        line, count = self.line, len(point)
        g, level = line.g[point, column], line.level[point, column]
        error = np.fmax(level, line.facts["digit"][point, column])
        omega = self.cover.values[point, column].astype(complex)
        return Reading(
            g, error, error.copy(), level, np.full(count, np.inf), np.zeros(count, bool), omega
        )

    def _outwards(
        self, step: int, column: int, share: float, way: int
    ) -> tuple[Real, Index, Real, Mask]:
        line = self.line
        steps = step + way * np.arange(_OUTLOOK)
        steps = steps[(steps >= 0) & (steps < len(line.span))]
        usable = line.followed[steps, column] & np.isfinite(line.g[steps + (way > 0), column])
        steps = steps[: np.append(usable, False).argmin() or 1]
        lengths = np.abs(self.cover.steps[steps])
        ends = np.cumsum(np.append(lengths[0] * (1 - share if way > 0 else share), lengths[1:]))
        rungs = _RUNGS * line.span[step]
        rungs = rungs[(rungs < ends[-1]) & (rungs > 2 * EPS * abs(self.cover.alpha[step]))]
        within = np.searchsorted(ends, rungs)
        left = (ends[within] - rungs) / lengths[within]
        distance = np.append(rungs, ends)
        order = np.argsort(distance, kind="stable")
        shares = np.append(1 - left if way > 0 else left, np.full(len(ends), float(way > 0)))
        return (
            distance[order],
            np.append(steps[within], steps)[order],
            shares[order],
            order >= len(rungs),
        )


def narrow(
    excess: Callable[[Index, Real], tuple[Real, Real]], low: Real, high: Real, least: Real
) -> tuple[Real, Real]:
    """Close in on the change of sign that is nearest to ``high``, where the excess is positive.

    ``excess(items, shares)`` also gives its error, far within which there is no more to find. Each
    round divides the bracket evenly, and ever more finely round the zero of its secant.
    """
    low, high, items = low.copy(), high.copy(), np.arange(len(low))
    even, near = np.linspace(0, 1, 25), 8.0 ** -np.arange(2, 9)
    secant = np.full(len(low), 0.5)
    while len(items):
        round_secant = np.clip(secant[items, None] + np.append(near, -near), 0, 1)
        parts = np.sort(np.hstack([np.tile(even, (len(items), 1)), round_secant]), axis=1)
        shares = low[items, None] + parts * (high - low)[items, None]
        values, errors = excess(items, shares)
        positive = (values > 0) & (parts > 0) | (parts == 1)
        last = parts.shape[1] - 1 - (~positive)[:, ::-1].argmax(axis=1)
        below, above = ((np.arange(len(items)), k) for k in (last, last + 1))
        low[items], high[items] = shares[below], shares[above]
        rise = values[above] - values[below]
        with np.errstate(all="ignore"):
            secant[items] = np.nan_to_num(-values[below] / rise)
            vague = (rise < 1e-3 * errors[above]) & (np.abs(high - low)[items] < 1e-3)
        items = items[(np.abs(high - low)[items] > least[items]) & ~vague]
    return low, high
