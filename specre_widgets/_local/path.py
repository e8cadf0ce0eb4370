"""The sheets along a path, between its points. A cell is a step, and a column one sheet."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._match.links import accumulate, complete, follow, invert
from .._match.noise import twin_gap
from .._types import Array, Complex, Index, Mask, Real
from .choice import Chosen, Offers, Windows
from .cover import Cover, closest_approach, nearest_order
from .models import Estimate, Local

_CENTRED = 14, 8, 22, 34, 6  # the points in the windows round a step
_ONE_SIDED = 6, 10, 18  # and in those that end with it, as they must beside a corner
_PROBES = np.array([0, 0.2, 0.5, 0.8, 1])
_GEOMETRIC = 1.5  # a window whose steps differ by more may be smoother in log alpha
_KNOTS = 8  # parts of a step, over each of which the roots of a cluster move almost straight
_SLOPE_WEIGHT = 0.05  # so slopes decide a crossing within a fifth of a part, and values beyond
_TIE = 1e-3  # the weight of a quarter turn, which decides between two conjugate roots


class PathCover(Cover):
    """``values`` ``(points, n)`` in slots, which ``to`` ``(points - 1, n)`` links onward."""

    def __init__(
        self,
        alpha: Array,
        values: Array,
        to: Index,
        noise: Real,
        exact: bool = False,
        clusters: bool = True,
    ) -> None:
        super().__init__(len(alpha) - 1, values.shape[1], exact, clusters)
        self.alpha = alpha if (np.abs(alpha.imag) > 0).any() else alpha.real
        self.slots: Index = accumulate(complete(to)[None])[0]
        """``(points, n)``: the slot of each column."""
        self.values: Complex = follow(values, self.slots)
        self.noise: Real = follow(noise, self.slots)
        self.steps = np.diff(self.alpha)
        self.linked: Mask = (follow(to, self.slots[:-1]) >= 0) & (np.abs(self.steps) > 0)[:, None]
        """``(points - 1, n)``: whether a column holds one sheet all along a step."""
        self._knots: dict[int, Complex] = {}
        self._route: Array | None = None

    @cached_property
    def columns(self) -> Index:
        """The column of each slot."""
        return invert(self.slots)

    @cached_property
    def _extent(self) -> tuple[Index, Index]:
        """The first and the last point of the unbroken, unreversed stretch round each step."""
        step = np.arange(len(self.steps))[:, None]
        onward = (self.steps[1:] * self.steps[:-1].conj()).real > 0
        smooth = self.linked[1:] & self.linked[:-1] & onward[:, None]
        begins, ends = (~np.pad(smooth, (pad, (0, 0))) for pad in ((1, 0), (0, 1)))
        last = np.where(ends, step + 1, len(self.alpha))
        return np.maximum.accumulate(begins * step), np.minimum.accumulate(last[::-1])[::-1]

    def _offers(self, cell: Index, column: Index, unsettled: Callable[[], Index]) -> Offers:
        first, last = (end[cell, column] for end in self._extent)
        shapes = [(points, points // 2 - 1) for points in _CENTRED]
        shapes += [(points, before) for points in _ONE_SIDED for before in (0, points - 2)]
        tried: list[tuple[Index, Index]] = []
        for points, before in shapes:
            count = np.minimum(points, last - first + 1)
            start = np.clip(cell - before, first, last - count + 1)
            items = unsettled()
            for earlier in tried:
                items = items[(earlier[0][items] != start[items]) | (earlier[1] != count)[items]]
            tried.append((start, count))
            for width in np.unique(count[items]).tolist():
                some = items[count[items] == width]
                yield from self._windows(some, cell[some], start[some], width)

    def _windows(self, items: Index, cell: Index, start: Index, width: int) -> Offers:
        keys, rows = np.unique(cell * width + (cell - start), return_inverse=True)
        step, before = np.divmod(keys, width)
        points = (step - before)[:, None] + np.arange(width)
        first, last = (end[step] for end in self._extent)
        spans = self.linked[step] & (first <= points[:, :1]) & (last >= points[:, -1:])
        values = np.where(spans[:, None], self.values[points], np.nan)
        alpha = self.alpha[points]
        real = np.isrealobj(alpha) and not (np.abs(values.imag) > 0).any()
        values = values.real if real else values.astype(complex, copy=False)
        windows = Windows(
            alpha,
            values,
            np.nan_to_num(self.noise[points].max(axis=1)),
            before[:, None] + [0, 1],
            self.alpha[step, None] + _PROBES * self.steps[step, None],
        )
        yield windows, items, rows
        geometric = np.flatnonzero(is_geometric(alpha))
        if len(geometric):
            some = np.isin(rows, geometric)
            logarithmic = windows.take(geometric)._replace(logarithmic=True)
            yield logarithmic, items[some], np.searchsorted(geometric, rows[some])

    def _adopt(self, chosen: Chosen, cell: Index, column: Index, first: int) -> None:
        """Follow each cluster's roots across its step, and find each column's way along them.

        Nearest neighbours never cross. Where the links say that a mode does, it changes over to
        the other root in the part of the step in which the two are closest.
        """
        step, members, models = cell[chosen.owner], chosen.members, chosen.models
        each = np.arange(len(step))
        shares = np.linspace(0, 1, _KNOTS + 1)
        alpha = self.alpha[step, None] + shares * self.steps[step, None]
        knots = np.empty((len(step), _KNOTS + 1, models.size), complex)
        inner = Local(models, each.repeat(_KNOTS - 1), alpha[:, 1:-1].ravel())
        knots[:, 1:-1] = inner.roots().reshape(len(step), _KNOTS - 1, -1)
        for knot, point in ((0, step), (-1, step + 1)):
            ends = self.values[point[:, None], members]
            knots[:, knot] = Local(models, each, alpha[:, knot]).w(ends.T).T
        for knot in range(1, _KNOTS + 1):
            order = nearest_order(knots[:, knot - 1], knots[:, knot])
            knots[:, knot] = np.take_along_axis(knots[:, knot], order, axis=1)
        earlier = self._knots.get(models.size, knots)[:first]
        self._knots[models.size] = np.concatenate([earlier, knots])

        start = (members[chosen.which] == column[chosen.items, None]).argmax(axis=1)
        end = (order[chosen.which] == start[:, None]).argmax(axis=1)
        route = np.repeat(start[:, None], _KNOTS + 1, axis=1)
        changing = np.flatnonzero(start != end)
        route[changing] = _cheapest_route(
            knots[chosen.which[changing]], start[changing], end[changing]
        )
        if self._route is None:
            self._route = np.zeros((*self.linked.shape, _KNOTS + 1), np.int8)
        self._route[cell[chosen.items], column[chosen.items]] = route

    def _sheet(
        self, local: Local, every: Complex, which: Index, cell: Index, column: Index, alpha: Array
    ) -> Index:
        assert self._route is not None
        place = ((alpha - self.alpha[cell]) / self.steps[cell]).real * _KNOTS
        knot = np.clip(place.astype(np.intp), 0, _KNOTS - 1)
        share, each = place - knot, np.arange(len(cell))
        before, after = (self._knots[every.shape[1]][which, k] for k in (knot, knot + 1))
        order = nearest_order(before + share[:, None] * (after - before), every)
        old, new = (self._route[cell, column, k] for k in (knot, knot + 1))
        sheet, other = order[each, old], order[each, new]
        if (old == new).all():
            return np.asarray(sheet)
        # Of the two roots, it is the one whose difference from the other runs as the links say.
        pair = np.column_stack([every[each, sheet], every[each, other]])
        slopes = local.slopes(pair) * (self.steps[cell] / _KNOTS)[:, None]
        gap, slope = pair[:, 0] - pair[:, 1], slopes[:, 0] - slopes[:, 1]
        first, last = before[each, old] - before[each, new], after[each, new] - after[each, old]
        agreement = (gap * np.conj(first + share * (last - first))).real
        agreement += _SLOPE_WEIGHT * (slope * np.conj(last - first)).real
        agreement += _TIE * (gap * first.conj()).imag
        return np.where(agreement >= 0, sheet, other)

    def neighbour(self, step: Index, column: Index) -> Index:
        """The column that comes closest to each within its step, copies aside; -1 if none does."""
        first, last = (self.values[k] - self.values[k, column][:, None] for k in (step, step + 1))
        motion = np.abs(self.values[step + 1, column] - self.values[step, column])
        alike = twin_gap(motion, self.values[step, column], self.noise[step, column])
        copy = np.maximum(np.abs(first), np.abs(last)) <= alike[:, None]
        approach = np.where(self.linked[step] & ~copy, closest_approach(first, last)[1], np.inf)
        return np.where(np.isfinite(approach.min(axis=1)), approach.argmin(axis=1), -1)

    def with_gap(self, step: Index, column: Index, alpha: Array) -> tuple[Estimate, Real, Real]:
        """The values, the gap to each one's nearest, and what a veering could do to the error.

        A coupling c adds c**2 / gap to a mode. At the points that is below the model's error, and
        between them it grows as the gap closes, until the two are equal.
        """
        items, inverse = np.unique(step * self._n + column, return_inverse=True)
        other = self.neighbour(*np.divmod(items, self._n))[inverse]
        own, some = np.arange(len(step)), np.flatnonzero(other >= 0)
        both = np.append(own, some)
        columns = np.append(column, other[some])
        (values, errors), within = self._evaluate(step[both], columns, alpha[both], 0)
        gap = np.full(len(step), np.inf)
        gap[some] = np.abs(values[len(step) :] - values[some])
        first, last = (self.values[k, other] - self.values[k, column] for k in (step, step + 1))
        with np.errstate(all="ignore"):
            move = np.abs(last - first)
            growth = np.fmax(move / np.sqrt(gap**2 + move * errors[own]), 1)
        return Estimate(values[own], errors[own]), np.fmin(gap, within[own]), growth


def is_geometric(alpha: Array) -> Mask:
    """For each row, whether its steps are uneven, and more even in log alpha."""
    if np.iscomplexobj(alpha):
        return np.zeros(alpha.shape[:-1], bool)
    with np.errstate(all="ignore"):
        plain, logs = (np.abs(np.diff(x, axis=-1)) for x in (alpha, np.log(alpha / alpha[..., :1])))
        plain, logs = (steps.max(axis=-1) / steps.min(axis=-1) for steps in (plain, logs))
    return np.asarray((plain > _GEOMETRIC) & (logs < plain))


def _cheapest_route(knots: Complex, start: Index, end: Index) -> Index:
    """The root at each knot, by Viterbi's method, where a change of root costs their distance."""
    each = np.arange(len(start))
    gaps = np.abs(knots[..., None] - knots[:, :, None])
    cost = np.where(np.arange(knots.shape[2]) == start[:, None], 0, np.inf)
    came_from = []
    for knot in range(_KNOTS):
        total = cost[..., None] + gaps[:, knot] + gaps[:, knot + 1]
        came_from.append(total.argmin(axis=1))
        cost = total.min(axis=1)
    route = [end]
    for previous in reversed(came_from):
        route.append(previous[each, route[-1]])
    return np.column_stack(route[::-1])
