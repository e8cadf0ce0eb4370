"""The error of the model within each step, and which steps are worth halving."""

from bisect import bisect_left
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._grid import Interval
from .._local.atlas import Atlas
from .._match.links import follow
from .._match.matching import Reason
from .._match.table import runs
from .._sorting import Sorting
from .._types import Array, Index, Mask, Real

_SHARE = 1e-6  # of the range over which the modes move: the default tolerance
_ROUNDING = 1e-12  # of their size: the least default, which a model can still meet
_PROBES = np.linspace(0, 1, 9)[1:-1]  # the shares of a step at which its error is looked at

_SHORTEST = 1e-7  # of the interval, or of alpha if that is less: no shorter step is halved
_ZOOM = 1e-6  # of the interval: alpha counts as no less than this
_ULPS = 1000  # nor is a step halved that spans so few numbers
_ENDS = 1e-4  # of the interval: how closely the place is found at which a mode or the source ends

_USUAL = 0.9  # of the interval: the part on which the modes keep to their usual range
_FAR = 100  # usual ranges: farther out, a peak that has no top yet is taken for a pole
_CLOSER = 6  # looks at the model of a step, each at a quarter of the last
_AT_POLE = 1e-3  # the relative error that is enough there to lead on to the top, if there is one

_HELPS = 4  # the least factor by which halving helps a smooth mode that is resolved
_STALLED = 8  # so many steps in a row that it has not helped may be noise; fewer are one rough spot
_FINE = 0.4 + np.arange(7) / 31  # of a step: a smooth mode's 4th difference is a millionth on these
_FINER_IN_NOISE = 4  # times: how much finer the steps may yet get, for what stands out from it
_NOISE_SHOWS = 300  # the error of a model is at most so many times the noise that is its cause

_OPEN = Reason.UNRESOLVED, Reason.KINK, Reason.MIXED, Reason.UNKNOWN  # a solve may settle these


class Stretch(NamedTuple):
    """One on which the noise has been measured."""

    low: float
    high: float
    stalled: int
    """How many of its steps halving had not helped then."""
    noise: float
    """Zero unless it explains their errors."""
    shortest: float
    """Noise makes doubts at any scale, so no step of this length or less is halved."""


class Steps:
    """Those between the points ``alpha`` that have been tried. ``before`` is the last round's."""

    def __init__(
        self,
        interval: Interval,
        alpha: Real,
        sorting: Sorting,
        tolerance: float | None,
        before: "Steps | None",
    ) -> None:
        self.interval, self.alpha, self.sorting = interval, alpha, sorting
        self.values = self.at_points(sorting.values, np.nan)
        self.tolerance = tolerance or self._default_tolerance()
        self.measured: list[Stretch] = before.measured if before else []
        self.errors = np.full(len(alpha) - 1, np.inf)
        """The largest of any mode within each step; until it is asked for, that of last round."""
        self._unhalved = self.errors.copy()
        if before:
            parent = before.alpha.searchsorted(alpha[:-1], "right") - 1
            self.errors = before.errors[parent]
            halved = np.bincount(parent)[parent] > 1
            self._unhalved = np.where(halved, self.errors, before._unhalved[parent])

    def at_points(self, table: Array, fill: float) -> Array:
        """A table of the sort, with a row for each point that has been tried."""
        alpha = self.sorting.alpha
        whole = np.full((len(self.alpha), *table.shape[1:]), fill, table.dtype)
        whole[np.isin(self.alpha, alpha)] = table[~np.isnan(alpha)]
        return whole

    @cached_property
    def atlas(self) -> Atlas:
        """A passed veering is a jump by design, so the sheets are what must meet the tolerance."""
        plain = replace(self.sorting.options, gap=None, follow="value")
        return Atlas(self.sorting.surface.sheets_for(plain), self.sorting.slots[0])

    def to_halve(self) -> Index:
        """The longest first, since halving those helps the models of their neighbours too.

        A step that has met the tolerance is looked at again only when no other is left.
        """
        exists = ~np.isnan(self.values)
        ending = (exists[1:] != exists[:-1]).any(axis=1) & (self.lengths > _ENDS)
        unmet = self._is_unmet()
        for asked in (unmet, ~unmet):
            self._find_errors(np.flatnonzero(asked))
            self._measure_noise()
            if len(due := np.flatnonzero(ending | self._is_unmet())):
                break
        if self.at_pole[due].any():  # whether it has a top decides the default tolerance
            due = due[self.at_pole[due]]
        level = np.rint(np.log2(np.diff(self.interval.angle(self.alpha))[due] / np.pi))
        return due[np.lexsort((-self.errors[due], -level))]

    def middles(self, steps: Index) -> Real:
        angle = self.interval.angle(self.alpha)
        return self.interval.at_angle((angle[steps] + angle[steps + 1]) / 2)

    def has_open_doubts(self) -> bool:
        """Whether halving has left a link in doubt, other than at a pole or in noise."""
        sorting = self.sorting
        links = sorting.surface.routes_for(sorting.options).matching.right
        reason = follow(links.reason[0], sorting.slots[0, :-1], 0)
        is_open = np.isin(reason, _OPEN).any(axis=1)
        at_tail = self.at_points(np.append(is_open, False), False)[:-1]
        return bool((at_tail & ~self.at_pole & (self.noise == 0)).any())

    @cached_property
    def lengths(self) -> Real:
        """As shares of the interval."""
        return np.diff(self.interval.share(self.alpha))

    def _find_errors(self, steps: Index) -> None:
        alpha = self.alpha[steps, None] + np.diff(self.alpha)[steps, None] * _PROBES
        values, errors = self.atlas.evaluate(alpha)
        moves = np.nansum(np.abs(self.values - self._middle), axis=0) > 0
        self.errors[steps] = errors.max(axis=(1, 2), where=~np.isnan(values) & moves, initial=0)
        met = steps[self.errors[steps] <= self.tolerance]
        self.errors[met[self._hold_poles(met)]] = np.inf

    def _hold_poles(self, steps: Index) -> Mask:
        """Whether the model has one, which it may fit so well that its error shows nothing.

        Seen ever closer, the sharpest bend of a bounded mode fades, and that of a pole grows.
        """
        low, high, each, bends = self.alpha[steps], self.alpha[steps + 1], np.arange(len(steps)), []
        for _ in range(_CLOSER):
            alpha = np.linspace(low, high, len(_PROBES) + 2, axis=1)
            bend = np.abs(np.diff(self.atlas.evaluate(alpha).values, n=2, axis=1))
            bend = np.nan_to_num(bend).max(axis=2)
            sharpest = bend.argmax(axis=1)
            low, high = alpha[each, sharpest], alpha[each, sharpest + 2]
            bends.append(bend[each, sharpest])
        return np.asarray(bends[-1] > 2 * np.maximum(np.max(bends[:2], axis=0), self.tolerance))

    def _is_unmet(self) -> Mask:
        size = np.maximum(np.abs(self.alpha[1:]), np.abs(self.alpha[:-1]))
        step = np.diff(self.alpha)
        width = step / self.lengths  # of the interval, at the scale of this part of it
        shortest = _SHORTEST * np.clip(size, _ZOOM * width, width)
        divisible = step > np.maximum(shortest, _ULPS * np.spacing(size))
        height = np.fmin(self._distance[1:], self._distance[:-1])
        accepted = np.maximum(self.tolerance, _NOISE_SHOWS * self.noise)
        accepted = np.where(self.at_pole, np.fmax(accepted, _AT_POLE * height), accepted)
        for stretch in self.measured:
            divisible &= ~self._within(stretch) | (self.lengths > stretch.shortest)
        return np.asarray(divisible & (self.errors > accepted))

    @cached_property
    def _middle(self) -> Array:
        """The median of each mode over the length of the interval."""
        parts = [self._quantile(part, 0.5) for part in (self.values.real, self.values.imag)]
        return np.asarray(parts[0] + 1j * parts[1])

    @cached_property
    def _distance(self) -> Real:
        """How far out the farthest mode is at each point."""
        return np.asarray(np.fmax.reduce(np.abs(self.values - self._middle), axis=1))

    @cached_property
    def _range(self) -> float:
        return float(np.nan_to_num(self._quantile(self._distance[:, None], _USUAL)[0]))

    def _quantile(self, table: Real, share: float) -> Real:
        """Of each column, with each point weighted by the length that it stands for."""
        weight = np.gradient(self.interval.share(self.alpha))[:, None] * ~np.isnan(table)
        order = np.argsort(table, axis=0)
        length = np.take_along_axis(weight, order, axis=0).cumsum(axis=0)
        place = (length >= share * length[-1]).argmax(axis=0)
        return np.asarray(np.take_along_axis(table, order, axis=0)[place, np.arange(len(place))])

    def _default_tolerance(self) -> float:
        reach = self._range if self.at_pole.any() else np.nan_to_num(self._distance).max()
        size = np.nan_to_num(np.abs(self._middle)).max()
        return float(max(_SHARE * reach, _ROUNDING * size))

    @cached_property
    def at_pole(self) -> Mask:
        distance, found = self._distance, np.zeros(len(self.lengths), bool)
        for first, stop in runs(np.isnan(distance) | (distance > _FAR * self._range)):
            top = first + int(np.nan_to_num(distance[first:stop]).argmax())
            sides = distance[[k for k in (top - 3, top + 3) if 0 <= k < len(distance)]]
            found[max(first - 1, 0) : stop] = (2 * np.nan_to_num(sides) < distance[top]).all()
        return found

    @property
    def noise(self) -> Real:
        """Within each step, where it is known to matter."""
        noise = np.zeros(len(self.errors))
        for stretch in self.measured:
            noise = np.maximum(noise, stretch.noise * self._within(stretch))
        return noise

    def _within(self, stretch: Stretch) -> Mask:
        return (self.alpha[:-1] >= stretch.low) & (self.alpha[1:] <= stretch.high)

    def _measure_noise(self) -> None:
        """Where halving no longer helps, see if the source is as rough on a far finer scale."""
        unmet = self._is_unmet()
        stalled = unmet & (_HELPS * self.errors > self._unhalved) & np.isfinite(self.errors)
        for first, stop in runs(unmet):
            some = first + np.flatnonzero(stalled[first:stop])
            low, high = self.alpha[[first, stop]]
            known = (s for s in self.measured if s.low <= low and high <= s.high and not s.noise)
            if len(some) >= max([_STALLED, *(2 * stretch.stalled for stretch in known)]):
                typical = some[np.argsort(self.errors[some])[len(some) // 2]]
                noise = self._noise_in(typical)
                explains = _NOISE_SHOWS * noise > self.errors[typical]
                shortest = float(np.median(self.lengths[some])) / _FINER_IN_NOISE * explains
                if explains:
                    low, high = self.alpha[self._noisy_part(first, typical, stop, noise)]
                self.measured.append(Stretch(low, high, len(some), noise * explains, shortest))

    def _noisy_part(self, first: int, noisy: int, stop: int, noise: float) -> list[int]:
        """Its first and last point. Noise also spoils the models of quiet steps beside it."""

        def is_noisy(step: int) -> bool:
            return _NOISE_SHOWS * self._noise_in(step) > noise

        def quiet(steps: range) -> int:
            return bisect_left(steps, True, key=is_noisy) if steps and not is_noisy(steps[0]) else 0

        before, after = quiet(range(first, noisy)), quiet(range(stop - 1, noisy, -1))
        # The noise may begin within the last quiet step.
        return [first + max(before - 1, 0), stop - max(after - 1, 0)]

    def _noise_in(self, step: int) -> float:
        """That of the noisiest mode, from the fourth difference of the model's misses."""
        sampler = self.sorting.surface.spectrum.sampler
        assert sampler is not None
        alpha = self.alpha[step] + (self.alpha[step + 1] - self.alpha[step]) * _FINE
        misses = sampler.at(alpha).values[:, None] - self.atlas.evaluate(alpha).values[..., None]
        if not misses.size:
            return 0.0
        nearest = np.fmin(np.abs(misses), np.inf).argmin(axis=2, keepdims=True)
        rough = np.diff(np.take_along_axis(misses, nearest, axis=2), n=4, axis=0)
        return float(np.nan_to_num(np.abs(rough)).max() / np.linalg.norm([1, 4, 6, 4, 1]))
