"""Where transport starts, and which eigenvalue is which mode there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._errors import InputError, format_number
from .._match.links import follow
from .._match.nearest import assign
from .._match.noise import Scales
from .._match.rule import MARGIN
from .._match.screen import extent
from .._options import Rank
from .._types import Array, Complex, Index, Mask
from .tree import Point

_CANDIDATES = 25


@dataclass(frozen=True)
class Ranking:
    """The rule that numbers the modes."""

    rank: Rank
    modes: int | None
    scales: Scales

    def slots(self, values: Complex) -> Index:
        """The slots of one point that are followed, in the order of the modes."""
        exist = np.flatnonzero(~np.isnan(values))
        if isinstance(self.rank, tuple):
            exist = exist[np.argsort(values[exist])]
            cost = np.abs(np.array(self.rank)[:, None] - values[exist]) ** 2
            chosen = assign(cost[None])[0]
            return np.asarray(exist[chosen[chosen >= 0]])
        return self._order(values[None])[0, : len(exist)][: self.modes]

    def leading(self, values: Complex) -> Mask:
        """The slots that would be followed from each point of ``(..., n)``."""
        flat = values.reshape(-1, values.shape[-1])
        mask = np.zeros(flat.shape, bool)
        if isinstance(self.rank, tuple):
            for row, point in zip(mask, flat, strict=True):
                row[self.slots(point)] = True
        else:
            np.put_along_axis(mask, self._order(flat)[:, : self.modes], True, axis=1)
        return np.asarray(mask.reshape(values.shape) & ~np.isnan(values))

    def _order(self, values: Complex) -> Index:
        """All slots of each of ``(points, n)``, best first and NaN last."""
        rank = self.rank
        if callable(rank):
            return np.array([self._by_key(rank, point) for point in values])
        second: Array = values.real
        if rank is None and self.scales.target is not None:
            first = np.abs(values - self.scales.target)
        elif rank == "abs":
            first = np.abs(values)
        elif rank == "real":
            first, second = -values.real, -values.imag
        else:
            first = -values.imag
        # A carrier frequency, or the larger values elsewhere in the sweep, must not make ties.
        moduli, width = np.abs(values), (extent(values.real) + extent(values.imag))[:, None]
        size = np.fmin(np.maximum(moduli, self.scales.least), MARGIN * width)
        tiny = np.fmin(self.scales.tiny, 1e-11 * np.fmax.reduce(moduli, axis=1, keepdims=True))
        rounding = np.maximum(1e-8 * size, tiny)
        missing = np.isnan(values)
        keys = [np.where(missing, np.inf, key) for key in (first, second)]
        order = np.argsort(keys[0], axis=-1)
        ordered = follow(keys[0], order)
        if (ordered[:, 1:] > ordered[:, :-1] + rounding.max()).all():  # no ties, as is usual
            return order
        tiers = [_tiers(key, rounding) for key in keys]
        return np.lexsort((values.real, -values.imag, tiers[1], tiers[0], missing), axis=-1)

    @staticmethod
    def _by_key(key: Callable[[Any], Any], values: Complex) -> list[int]:
        slots = np.argsort(values).tolist()  # ties then do not depend on the solver's order
        count = int((~np.isnan(values)).sum())
        try:
            return [*sorted(slots[:count], key=lambda slot: key(values[slot])), *slots[count:]]
        except Exception as error:
            raise InputError(
                f"The rank function failed at or near omega = {format_number(values[slots[0]])} "
                f"({type(error).__name__}: {error}). It gets one eigenvalue and must return a "
                "real sort key, the lowest first, such as lambda w: abs(w - 1j)."
            ) from error


def _tiers(key: Array, rounding: Array) -> Index:
    """Ranks along the last axis, equal for keys within rounding of each other."""
    order = np.argsort(key, axis=-1)
    ordered = follow(key, order)
    steps = ordered[:, 1:] > ordered[:, :-1] + follow(rounding, order)[:, :-1]
    tiers = np.zeros(key.shape, np.intp)
    np.put_along_axis(tiers, order[:, 1:], np.cumsum(steps, axis=-1), axis=-1)
    return tiers


def snap(start: complex | None, alpha: Complex, values: Complex, ranking: Ranking) -> Point:
    """The point nearest to ``start`` at which the followed modes can be told apart."""
    z = alpha.ravel()
    origin = z[np.argmax(~np.isnan(z))] if start is None else start
    distance = np.fmin(np.abs(z - origin), np.inf)
    best = int(distance.argmin())
    flat = values.reshape(len(z), -1)
    if _meetings(flat[best], ranking):
        near = np.argpartition(distance, min(_CANDIDATES, len(z) - 1))[:_CANDIDATES]
        near = near[np.isfinite(distance[near])]
        ranking = replace(ranking, scales=_no_larger_than(flat[near], ranking.scales))
        fewest = _meetings(flat[best], ranking)
        steps = (distance[near] / max(distance[near].max(), 1e-300)).round(9)
        for point in near[np.lexsort((near, steps))].tolist():
            # Modes that are repeated everywhere meet at every point, so the fewest will do.
            if fewest and (count := _meetings(flat[point], ranking)) < fewest:
                best, fewest = point, count
    return divmod(best, int(alpha.shape[1]))


def _no_larger_than(values: Complex, scales: Scales) -> Scales:
    """The scales of a sweep, reduced if the ``values`` at a few of its points are far smaller."""
    largest = float(np.fmax.reduce(np.abs(values), axis=None, initial=0)) or np.inf
    sizes = {name: getattr(scales, name) for name in ("spread", "size", "least")}
    return replace(scales, **{name: min(size, MARGIN * largest) for name, size in sizes.items()})


def _meetings(values: Complex, ranking: Ranking) -> float:
    """How many eigenvalues equal a followed one, as far as rounding lets us know."""
    slots = ranking.slots(values)
    if not len(slots):
        return np.inf
    distance = np.sort(np.abs(values[slots, None] - values), axis=1)[:, 1:10]
    distance = np.pad(np.fmin(distance, np.inf), ((0, 0), (0, 1)), constant_values=np.inf)
    others = np.arange(1, distance.shape[1])
    # Rounding scatters a defective root into a small ring, well apart from the rest.
    ring = distance[:, :-1] < ranking.scales.scatter(np.minimum(others + 1, 6))
    ring &= (distance[:, 1:] > 10 * distance[:, :-1]) & (5 * distance[:, :1] > distance[:, :-1])
    ring |= distance[:, :-1] < ranking.scales.resolution
    return float((ring * others).max(axis=1, initial=0).sum())
