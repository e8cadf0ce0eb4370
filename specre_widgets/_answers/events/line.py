"""The sheets along one line of a sort, with the points that solves have added to it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._local.fit import TINY
from ..._local.path import PathCover
from ..._match.links import follow
from ..._match.matching import Reason
from ..._match.nearest import assign
from ..._solve import EPS, Sampler
from ..._sorting import Sorting
from ..._types import Array, Complex, Index, Mask, Real
from ..event import EventFunction
from .noise_level import noise_level

FACTS = np.dtype(
    [
        ("mode", np.intp),  # at a point of the sort, the mode that holds the value; else -1
        ("g", float),  # NaN until it is needed
        ("gain", float),  # how much an error in omega changes g
        ("digit", float),  # the error of g that is known
        ("floor", float),  # the noise in g, away from any other mode
        ("solver", float),  # the part of that which grows towards a defective root
        ("reach", float),  # the gap to the next mode, a few steps from here
        ("reason", np.uint8),  # of the link onward
        ("open", bool),  # whether the step onward is still to be searched
    ]
)
"""What is known of each value besides itself."""

_LEAST_DOUBT = 1e-3  # of the motion in a step: no guess is trusted further, whatever its model says
_APART = 3  # a value is a mode's own if it is so many times nearer than any other
_LEAP = 6  # times its mean speed over the steps nearby: a link that is faster is checked
_BESIDE = 1e-6  # of a step
_SHORT = 1 / 30  # of a step of the sort
_NEARER = 0.8  # and is replaced if the nearest values are no further than this share of it


@dataclass(frozen=True, eq=False)
class Line:
    """The tables have one row for each point, and one column for each sheet of ``cover``."""

    cover: PathCover
    facts: Array
    span: Real
    """For each step, the length of the sort's step that it is part of."""
    given: Mask
    """Which points are the sort's own."""
    event: EventFunction
    solvable: bool
    """Whether what the models show will be tested by solves."""

    @classmethod
    def of(cls, sorting: Sorting, event: EventFunction, sampler: Sampler | None) -> "Line":
        """A path, or a grid's line through the start. ``sampler`` may be asked about noise."""
        sheets, points = sorting.atlas.sheets, sorting.line
        cover = sheets.line(points)
        facts = np.zeros(cover.values.shape, FACTS)
        facts["mode"], facts["g"] = -1, np.nan
        point, mode = np.nonzero((slots := sorting.atlas.slots[points]) >= 0)
        facts["mode"][point, cover.columns[point, slots[point, mode]]] = mode
        facts["reason"][:-1] = follow(sheets.along(points)[1], cover.slots[:-1], 0)
        line = cls(
            cover, facts, np.abs(cover.steps), np.ones(len(points), bool), event, bool(sampler)
        )
        event.check(cover.alpha[:, None], np.where(facts["mode"] >= 0, cover.values, np.nan))
        digits = follow(sheets.digits.reshape(sheets.alpha.size, -1)[points], cover.slots)
        level = noise_level(cover, event, line.g, digits, sheets.alpha_error(points), sampler)
        for name, table in level._asdict().items():
            facts[name] = table
        return line._tidied()

    def _tidied(self) -> "Line":
        """Count a point that is given twice once, and let modes pass through a conserved one."""
        cover, g = self.cover, self.g
        to = np.where(cover.linked, np.arange(g.shape[1]), -1)
        # Noise parts a defective crossing, so that each mode may have gone on as the other.
        neutral, swapped = np.abs(g) <= self.level, False
        for way in (1, -1):
            values, rests, grows = cover.values[::way], neutral[::way], (g > self.level)[::way]
            for step, own in np.argwhere(rests[:-1] & grows[1:]).tolist():
                distance = np.abs(values[step + 1] - values[step, own])
                stays = (distance < _LEAST_DOUBT * distance[own]) & rests[step + 1] & ~rests[step]
                links, other = to[::way][step], stays.argmax()
                if stays.any() and links[own] == own and links[other] == other:
                    links[[own, other]], swapped = (other, own), True

        again = (cover.steps == 0) & ~(np.abs(np.diff(g, axis=0)) > 0).any(axis=1)
        again &= (np.isnan(g[1:]) == np.isnan(g[:-1])).all(axis=1)
        if not again.any() and not swapped:
            return self
        keep = np.append(~again, True)
        tidy = PathCover(
            cover.alpha[keep], cover.values[keep], to[~again], cover.noise[keep], cover.exact
        )
        facts = np.take_along_axis(self.facts[keep], tidy.slots, axis=1)
        return replace(
            self, cover=tidy, facts=facts, span=self.span[~again], given=self.given[keep]
        )

    @cached_property
    def modes(self) -> Index:
        """``(2, points, n)``: the mode of each sheet at the sort's point before, and that after."""
        before, after = self.facts["mode"].copy(), self.facts["mode"].copy()
        added, linked = np.flatnonzero(~self.given), self.cover.linked
        for point in added:
            before[point] = np.where(linked[point - 1], before[point - 1], -1)
        for point in added[::-1]:
            after[point] = np.where(linked[point], after[point + 1], -1)
        return np.stack([before, after])

    @cached_property
    def followed(self) -> Mask:
        """``(steps, n)``: where a sheet belongs to a mode."""
        return np.asarray(
            self.cover.linked & ((self.modes[0, :-1] >= 0) | (self.modes[1, 1:] >= 0))
        )

    @cached_property
    def g(self) -> Real:
        """The event function at each point, for the sheets that are followed."""
        g, cover = self.facts["g"], self.cover
        wanted = (self.facts["mode"] >= 0) | _at_points(self.followed)
        point, column = np.nonzero(wanted & np.isnan(g))
        g[point, column] = self.event(cover.alpha[point], cover.values[point, column])
        return np.where(wanted, g, np.nan)

    @cached_property
    def level(self) -> Real:
        """The size below which g at each point may be noise."""
        level = self.facts["floor"].copy()
        point, column = np.nonzero(np.abs(self.g) < self.noise(self.facts, 0.0))
        gap = np.full(len(point), np.inf)
        for step in (np.maximum(point - 1, 0), np.minimum(point, len(self.span) - 1)):
            other = self.cover.neighbour(step, column)
            apart = np.abs(self.cover.values[point, other] - self.cover.values[point, column])
            gap = np.fmin(gap, np.where(other >= 0, apart, np.inf))
        level[point, column] = self.noise(self.facts[point, column], gap)
        return np.asarray(level)

    @staticmethod
    def noise(facts: Array, gap: Real | float) -> Real:
        """Towards a defective root, rounding grows as 1 / gap, until it is as large as the gap."""
        solver, reach = facts["solver"], facts["reach"]
        with np.errstate(all="ignore"):
            growth = reach / np.maximum(gap, np.sqrt(solver / facts["gain"] * reach))
            return np.asarray(np.fmax(facts["floor"], solver * growth))

    def alpha_at(self, step: Index, share: Real) -> Array:
        """Counted from the nearer end, whose digits it then keeps."""
        alpha, steps = self.cover.alpha, self.cover.steps[step]
        ahead = alpha[step] + share * steps
        return np.asarray(np.where(share < 0.5, ahead, alpha[step + 1] - (1 - share) * steps))

    def tolerance(self, step: Index, share: float) -> Real:
        """That share of the sort's steps round here, or the rounding of alpha if it is more."""
        spans, which = self.span[self.given[:-1]], np.cumsum(self.given)[step] - 1
        near = spans[np.clip(which + np.array([[-1], [0], [1]]), 0, len(spans) - 1)]
        least = np.where(near > 0, near, np.inf).min(axis=0)
        size = np.maximum(*(np.abs(self.cover.alpha[k]) for k in (step, step + 1)))
        return np.asarray(np.maximum(share * least, 4 * EPS * size))

    def beside_singular_points(self, sampler: Sampler | None) -> "Line":
        """Where g has no value at a point, as a phase speed has none at 0, take one beside it."""
        lacking, cover = np.isnan(self.g), self.cover
        step, column = np.nonzero(self.followed & (lacking[1:] != lacking[:-1]))
        share = np.where(lacking[step, column], _BESIDE, 1 - _BESIDE)
        if len(step) and sampler:
            return self.with_solves(sampler, zip(step.tolist(), share.tolist(), strict=True))
        if len(step):
            alpha, point = self.alpha_at(step, share), step + (share > 0.5)
            self.g[point, column] = self.event(alpha, cover.evaluate(step, column, alpha).values)
            self.facts["g"][point, column] = self.g[point, column]
            self.level[point, column] = self.facts["floor"][point, column] = 0
        return self

    def with_solves(
        self, sampler: Sampler, places: Iterable[tuple[int, float]], models: bool = True
    ) -> "Line":
        """With new points at these shares of steps; the same line if none can be added.

        Their values are told apart by the ``models``, or else by straight lines.
        """
        cover, places = self.cover, sorted(set(places))
        step, share = np.array([k for k, _ in places], np.intp), np.array([u for _, u in places])
        alpha = self.alpha_at(step, share)
        new = (alpha != cover.alpha[step]) & (alpha != cover.alpha[step + 1])
        # Two modes with one threshold ask for much the same points.
        new[1:] &= (np.diff(step) > 0) | (np.abs(np.diff(alpha)) > self.tolerance(step[1:], 1e-12))
        found = sampler.at(alpha[new])
        step, share, alpha = (part[new][~found.failed] for part in (step, share, alpha))
        if not len(step):
            return self
        rows, errors = found.values[~found.failed], found.errors[~found.failed]
        slots, before, after = self._slots(step, share, rows, models)

        ends = self.facts[step], self.facts[step + 1]
        facts = np.where(before, *ends)
        for name in ("gain", "floor", "solver", "reach"):
            facts[name] = np.where(before & after, np.fmax(*(e[name] for e in ends)), facts[name])
        facts["mode"], facts["g"] = -1, np.nan
        facts["open"] |= before ^ after
        facts["digit"] = facts["gain"] * follow(errors, slots, 0)
        facts["floor"] = np.fmax(facts["floor"], facts["digit"])

        def inserted(table: Array, rows: Array | bool) -> Array:
            return np.insert(table, step + 1, rows, axis=0)

        values = inserted(cover.values, follow(rows, slots, np.nan))
        ends_linked = np.pad(cover.linked, ((0, 1), (0, 0)))
        given, old = inserted(np.ones(len(cover.alpha), bool), False), ~inserted(self.given, False)
        onward = inserted(ends_linked, after)[:-1]
        backward = inserted(np.roll(ends_linked, 1, axis=0), before)[1:]
        linked = np.where(given[1:, None], onward, backward & (onward | given[:-1, None]))
        to = np.where(linked & ~np.isnan(values[1:] + values[:-1]), np.arange(values.shape[1]), -1)
        alphas, span = inserted(cover.alpha, alpha), inserted(self.span, self.span[step])
        facts = inserted(self.facts, facts)
        for offset in (-2, -1, 1):  # the models of the steps round a new point have changed
            near = np.clip(np.flatnonzero(~given) + offset, 0, len(given) - 1)
            facts["open"][near] |= facts["open"][~given]
        _mend(to, alphas, values, span, ~old, np.flatnonzero(~given[1:] | ~given[:-1]))
        noise = inserted(cover.noise, follow(errors, slots, 0))
        finer = PathCover(alphas, values, to, noise, cover.exact)
        facts = np.take_along_axis(facts, finer.slots, axis=1)
        return replace(self, cover=finer, facts=facts, span=span, given=~old)

    def _slots(
        self, step: Index, share: Real, rows: Complex, models: bool
    ) -> tuple[Index, Mask, Mask]:
        """Which new value each sheet has, and whether it is linked backwards and onwards."""
        cover = self.cover
        here, there = cover.values[step], cover.values[step + 1]
        guides = np.where(cover.linked[step], here + share[:, None] * (there - here), np.nan)
        doubt = np.abs(there - here)
        typical = np.fmax.reduce(doubt * self.followed[step], axis=1, keepdims=True, initial=0)
        if models:
            place, column = np.nonzero(self.followed[step])
            other = cover.neighbour(step[place], column)
            place, column = (
                np.append(place, place[other >= 0]),
                np.append(column, other[other >= 0]),
            )
            at = step[place], column, self.alpha_at(step, share)[place]
            (values, errors), gap, _ = cover.with_gap(*at)
            # Over a short way, straight lines keep two sheets apart better than a blurred model.
            short = np.abs(cover.steps[at[0]]) < self.span[at[0]] * _SHORT
            use = np.isfinite(values) & ~(short & (gap < 2 * errors))
            place, column = place[use], column[use]
            guides[place, column] = values[use]
            doubt[place, column] = np.fmin(errors[use], doubt[place, column])
        doubt += _LEAST_DOUBT * typical + EPS * np.abs(guides) + np.sqrt(TINY)
        # Squares alone would let a value that has left a window push each other one along.
        slots = assign(
            np.log1p((np.abs(guides[..., None] - rows[:, None]) / doubt[..., None]) ** 2)
        )
        before, after = slots >= 0, slots >= 0

        for way, attached in ((1, before), (-1, after)):  # modes that end within the step
            end = step + (way < 0)
            ending = ~cover.linked[step] & (slots < 0) & (self.modes[int(way < 0), end] >= 0)
            for row, own in np.argwhere(ending).tolist():
                guess, room = self.beyond(end[row], own, way, self.alpha_at(step, share)[row])
                miss = np.fmin(np.abs(rows[row] - guess), np.inf)
                miss[slots[row][slots[row] >= 0]] = np.inf
                if miss.min(initial=np.inf) < room / _APART:
                    slots[row, own], attached[row, own] = miss.argmin(), True
        return slots, before, after

    def beyond(self, end: int, column: int, way: int, alpha: complex) -> tuple[complex, float]:
        """A sheet that ends at a point, continued straight to alpha; and its gap at that point."""
        cover, inner = self.cover, end - (way > 0)
        omega, slope = cover.values[end, column], 0
        if 0 <= inner < len(cover.steps) and cover.linked[inner, column]:
            slope = np.diff(cover.values[inner : inner + 2, column])[0] / cover.steps[inner]
        gaps = np.abs(cover.values[end] - omega)
        gap = gaps[gaps > 1e-12 * abs(omega)].min(initial=np.inf)
        return omega + slope * (alpha - cover.alpha[end]), float(gap)


def _mend(to: Index, alpha: Array, values: Complex, span: Real, given: Mask, steps: Index) -> None:
    """Link nearest values where a link leaps: it hops between sheets, or was guessed wrongly."""
    points = np.flatnonzero(given)
    for step in steps.tolist():
        columns = np.flatnonzero(to[step] >= 0)
        here, there = values[step, columns], values[step + 1, columns]
        k = int(np.searchsorted(points, step, "right"))
        motion = np.fmax.reduce(np.abs(np.diff(values[points[max(k - 2, 0) : k + 2]], axis=0)))
        share = abs(alpha[step + 1] - alpha[step]) / span[step]
        move = np.abs(there - here)
        usual = _LEAP * share * motion[columns]
        if (move > usual).any():
            order = assign(np.abs(here[:, None] - there)[None] ** 2)[0]
            moved = order != np.arange(len(order))
            nearer = np.abs(there[order] - here)[moved].sum() < _NEARER * move[moved].sum()
            if nearer and move[moved].max() > usual[moved].max():
                to[step, columns] = columns[order]


def _at_points(steps: Mask) -> Mask:
    return np.asarray(np.pad(steps, ((1, 0), (0, 0))) | np.pad(steps, ((0, 1), (0, 0))))


def is_doubted(reason: Array) -> Mask:
    return np.asarray(reason >= Reason.UNRESOLVED)
