"""Values that wrap, as ordinary ones: each beside its copies, ω + k · period.

The copies of a spectrum form an endless ladder. `Copies` cuts from it a stretch with the same
number of copies of each value, in which nothing wraps, so that no other part need know of a period.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ._local.noise import last_digits
from ._match.links import follow
from ._match.matching import Links, Matching, Reason
from ._match.nearest import assign
from ._match.noise import Scales, measure
from ._match.robust import Matcher
from ._solve.eigen import Eigen
from ._solve.report import Report
from ._solve.sampler import Sampler
from ._solve.spectrum import Spectrum
from ._solve.symmetry import Symmetry
from ._types import Array, Complex, Index, Mask, Real

_ENDS = {"right": (np.s_[:, :-1], np.s_[:, 1:]), "up": (np.s_[:-1], np.s_[1:])}


def phase(omega: Array | complex, period: complex) -> Real:
    """The place of ω along the period, in periods."""
    return np.asarray(np.real(omega / period))


def turns(omega: Array | complex, period: complex) -> Index:
    """The nearest whole number of periods; 0 for NaN."""
    return np.asarray(np.nan_to_num(np.rint(phase(omega, period))), np.intp)


def nearest_copy(omega: Array | complex, near: Array | complex, period: complex) -> Complex:
    return np.asarray(omega + turns(near - omega, period) * period)


@dataclass(frozen=True, eq=False)
class Copies:
    """``count`` copies of each of the n given values. Slot ``c * n + j`` is copy c of slot j."""

    given: Spectrum
    period: complex
    count: int
    lowest: Index
    """``(rows, columns, n)``: the periods that are added to each value for its copy 0."""

    @classmethod
    def unbroken(cls, given: Spectrum, period: complex) -> "Copies":
        """A stretch that no value enters or leaves, and in whose middle each has its neighbours.

        Nearest neighbours lead the values along. Where those are the wrong ones they are close, and
        so only the outermost copies get a kink.
        """
        values = _on_grid(given)
        shifts = -turns(values, period)
        steps: list[Any] = [
            (np.s_[r : r + 1, 0], np.s_[r + 1 : r + 2, 0]) for r in range(len(values) - 1)
        ]
        steps += [(np.s_[:, c], np.s_[:, c + 1]) for c in range(values.shape[1] - 1)]
        for tail, head in steps:
            shifts[head] = _towards(values[head], values[tail] + shifts[tail] * period, period)
        phases = phase(values, period) + shifts
        reach = 1 + int(np.ceil(np.nan_to_num(np.abs(phases - _midrange(phases))).max()))
        return cls(given, period, 2 * reach + 1, shifts - reach)

    @cached_property
    def values(self) -> Complex:
        """``(rows, columns, count * n)``"""
        return self._copied(_on_grid(self.given), self.lowest)

    @cached_property
    def middle(self) -> Index:
        """``(rows, columns, n)``: the slot of the copy of each value that is nearest the middle."""
        n = self.lowest.shape[-1]
        phases = phase(self.values, self.period)
        copy = np.nan_to_num(np.rint(_midrange(phases) - phases[..., :n])).astype(np.intp)
        return np.asarray(copy * n + np.arange(n))

    def _copied(self, values: Complex, lowest: Index) -> Complex:
        return np.concatenate([values + (lowest + c) * self.period for c in range(self.count)], -1)

    def spectrum(self, *, distinct: bool = False) -> Spectrum:
        """With ``distinct`` the copies of a value have orthogonal shapes, and else the same one."""
        given, sampler = self.given, self.given.sampler
        values = self.values.reshape(*given.alpha.shape, -1)
        # The last digit of rounded values does not show in their copies.
        errors = np.abs(last_digits(given)) / 2 + (0 if given.errors is None else given.errors)
        return replace(
            given,
            values=values,
            errors=np.tile(errors, self.count) if errors.any() else None,
            probe=None if sampler is None else _Probe(self, sampler, distinct),
            shapes=None if given.vector_size is None else _Shapes(self, values, distinct),
            orthonormal=given.orthonormal and distinct,
            vectors=None,
            stack=None,
            complete=False,
            target=None,
        )

    def between(self, alpha: Array, values: Complex, centre: complex | None) -> Complex:
        """The copies of spectra ``(len(alpha), m)``: round a ``centre``, or as at the points."""
        if centre is not None:
            return self._copied(values, turns(centre - values, self.period) - self.count // 2)
        points = self.given.alpha.ravel()
        nearest = [np.nanargmin(np.abs(points - z)) for z in alpha]
        first = self.values.reshape(len(points), -1)[nearest, : self.lowest.shape[-1]]
        return self._copied(values, _towards(values, first, self.period))

    def shapes(self, vectors: Array, copied: Complex, distinct: bool) -> Array:
        """Distinct ones are samples of v exp(2πi · phase · t), as of a Floquet solution."""
        vectors = np.tile(vectors, self.count)
        if not distinct:
            return vectors
        times = np.arange(self.count)[:, None, None] / self.count
        waves = np.exp(2j * np.pi * times * phase(copied, self.period)[:, None, None])
        stacked = vectors[:, None] * waves / np.sqrt(self.count)
        return np.asarray(stacked.reshape(len(vectors), -1, vectors.shape[-1]))

    def slots(self, order: Index, shifts: Index, points: Any = ...) -> Index:
        """The slots of the given values ``order`` plus ``shifts`` periods; -1 where none is."""
        lowest = self.lowest[points]
        copy = shifts - follow(lowest, order)
        there = (order >= 0) & (copy >= 0) & (copy < self.count)
        return np.where(there, copy * lowest.shape[-1] + order, -1)

    def unfolded(self, matching: Matching) -> Matching:
        """Links of the given values, as links of all their copies."""
        values = _on_grid(self.given)

        def unfold(links: Links, tail: Any, head: Any) -> Links:
            wraps = turns(values[tail] - follow(values[head], links.to, np.nan), self.period)
            shifts = [self.lowest[tail] + wraps + copy for copy in range(self.count)]
            tiled = _mapped(links, lambda table: np.tile(table, self.count))
            return replace(tiled, to=self.slots(tiled.to, np.concatenate(shifts, axis=-1), head))

        links: Any = {name: unfold(getattr(matching, name), *_ENDS[name]) for name in _ENDS}
        return replace(matching, **links)

    def folded(self, matching: Matching) -> Matching:
        """Links of the copies, as links of the given values: those of the middle copy."""
        n = self.lowest.shape[-1]

        def fold(links: Links, middle: Index) -> Links:
            chosen = middle.copy()
            to = np.where(links.to < 0, -1, links.to % n)
            ordered = np.sort(follow(to, chosen), axis=-1)
            shared = ((ordered[..., 1:] == ordered[..., :-1]) & (ordered[..., 1:] >= 0)).any(-1)
            # Two copies of one close call, each with a middle mode in it, were decided unalike.
            for edge in zip(*np.nonzero(shared), strict=True):
                chosen[edge] = _one_to_one(to[edge], middle[edge])
            found = _mapped(replace(links, to=to), lambda table: follow(table, chosen, 0))
            sure = shared[..., None] & (chosen != middle) & ~found.doubt
            found.reason[sure], found.to[chosen < 0] = Reason.UNKNOWN, -1
            return found

        right, up = fold(matching.right, self.middle[:, :-1]), fold(matching.up, self.middle[:-1])
        return replace(matching, right=right, up=up)


class PeriodicMatcher:
    """As `Matcher`, for values that wrap."""

    def __init__(
        self,
        spectrum: Spectrum,
        period: complex,
        wanted: Callable[[Matching], Mask] | None,
        known: Matching | None,
    ) -> None:
        self._copies = copies = Copies.unbroken(spectrum, period)
        ladder = copies.spectrum(distinct=True)
        scales = as_coarse(measure(ladder), measure(spectrum))
        self._wanted = wanted
        self._matcher = Matcher(ladder, scales, self._middle, known and copies.unfolded(known))

    def _middle(self, matching: Matching) -> Mask:
        """The copies that are worth solves."""
        copies, wanted = self._copies, np.zeros(self._copies.values.shape, bool)
        given = True if self._wanted is None else self._wanted(copies.folded(matching))
        np.put_along_axis(wanted, copies.middle, given, axis=-1)
        return wanted & ~np.isnan(copies.values)

    def matching(self, gap: float | None = None, by_shape: bool = False) -> Matching:
        return self._copies.folded(self._matcher.matching(gap, by_shape))


def as_coarse(scales: Scales, given: Scales) -> Scales:
    """The scales of copies, with the rounding of the values that they were made from."""
    return replace(scales, floor=max(scales.floor, given.floor, given.share * given.size))


def _on_grid(spectrum: Spectrum) -> Complex:
    return spectrum.values.reshape(*np.atleast_2d(spectrum.alpha).shape, -1)


def _midrange(phases: Real) -> Real:
    """At each point, keeping the last axis."""
    ends = [
        end.reduce(phases, axis=-1, keepdims=True, initial=np.nan) for end in (np.fmin, np.fmax)
    ]
    return np.asarray((ends[0] + ends[1]) / 2)


def _towards(values: Complex, reference: Complex, period: complex) -> Index:
    """The periods that bring each of ``values`` (points, m) beside one of ``reference`` each."""
    moves = reference[:, None, :] - values[:, :, None]
    partner = assign(np.abs(moves - turns(moves, period) * period) ** 2)
    places = phase(reference, period)
    goal = np.where(partner < 0, _midrange(places), follow(places, partner))
    return turns(goal - phase(values, period), 1)


def _mapped(links: Links, change: Callable[[Array], Array]) -> Links:
    tables = {field.name: getattr(links, field.name) for field in fields(links)}
    return replace(links, **{k: change(table) for k, table in tables.items() if table is not None})


def _one_to_one(to: Index, middle: Index) -> Index:
    """For each given slot, the copy whose link it takes, so that no two arrive alike; or -1."""
    n = len(middle)
    weight = 0.5 ** (np.abs(np.arange(len(to)) - np.resize(middle, len(to))) // n)
    votes, voter = np.zeros((n, n)), np.full((n, n), -1)
    for slot in np.argsort(weight):
        if to[slot] >= 0:
            votes[slot % n, to[slot]] += weight[slot]
            voter[slot % n, to[slot]] = slot
    return np.asarray(voter[scipy.optimize.linear_sum_assignment(votes, maximize=True)])


@dataclass(frozen=True, eq=False)
class _Shapes:
    copies: Copies
    values: Complex
    distinct: bool

    @property
    def size(self) -> int:
        return (self.copies.given.vector_size or 0) * (self.copies.count if self.distinct else 1)

    @property
    def at_hand(self) -> bool:
        given = self.copies.given
        return given.vectors is not None or bool(given.shapes and given.shapes.at_hand)

    def at(self, points: Index) -> Array:
        values = self.values.reshape(-1, self.values.shape[-1])[points]
        return self.copies.shapes(self.copies.given.vectors_at(points), values, self.distinct)


@dataclass(frozen=True, eq=False)
class _Probe:
    """It asks the sampler of the given values, so that all stretches share their solves."""

    copies: Copies
    sampler: Sampler
    distinct: bool
    centre: complex | None = None

    @property
    def source(self) -> Callable[..., Any]:
        return self.sampler.probe.source

    def varied(self, keywords: Mapping[str, Any], target: complex | None = None) -> "_Probe":
        return replace(self, sampler=self.sampler.varied(keywords), centre=target)

    def pencil_at(self, alpha: complex) -> None:
        return None

    def report_at(self, alpha: Array, vectors: bool) -> Report:
        copies, found = self.copies, self.sampler.at(alpha, vectors)
        values = copies.between(alpha, found.values, self.centre)
        shapes = None
        if found.vectors is not None:
            shapes = copies.shapes(found.vectors, values, self.distinct)
        faults: Any = {complex(z): self.sampler.fault(z) for z in alpha[found.failed]}
        errors, doubt = np.tile(found.errors, copies.count), np.zeros(len(alpha), bool)
        return Report(Eigen(values, shapes), doubt, Symmetry.NONE, errors, faults=faults)
