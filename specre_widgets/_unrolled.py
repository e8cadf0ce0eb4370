"""The surface of values that wrap, laid out so that the followed modes run on continuously."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ._analyse.records import Cut
from ._analyse.sites import CuspSite, RootSite
from ._limits import check_limit
from ._match.links import follow
from ._match.matching import Matching
from ._options import Options
from ._period import Copies, as_coarse, phase, turns
from ._surface import Surface
from ._transport.routes import Routes
from ._transport.tree import Point, Tree
from ._types import Index, Mask

_SPARE = 1.5  # periods beyond the followed modes, so that their neighbours have neighbours too

_Site = TypeVar("_Site", bound=CuspSite)
_Record = TypeVar("_Record")


class Unrolled(Surface):
    """The copies of the values of ``given``, as far as some modes travel. Its links are theirs.

    The modes are the slots ``order`` of ``given``, plus ``shifts`` periods.
    """

    def __init__(self, given: Surface, options: Options, order: Index, shifts: Index) -> None:
        assert options.period is not None
        phases = phase(follow(given.values, order, np.nan), options.period) + shifts
        low, high = (np.nan_to_num(end.reduce(phases, axis=-1)) for end in (np.fmin, np.fmax))
        count = int(np.ceil((high - low).max() + 2 * _SPARE))
        what = f"The modes wind {count:,} periods apart, and their copies take"
        check_limit(
            given.limits, "memory", count * given.values.nbytes, what, "Follow fewer `modes`"
        )
        lowest = turns(low[..., None] - _SPARE + 0.5 - phase(given.values, options.period), 1)
        self.copies = Copies(given.spectrum, options.period, count, lowest)
        super().__init__(self.copies.spectrum(), options, given.limits)
        self.scales = as_coarse(self.scales, given.scales)
        self.slots = self.copies.slots(order, shifts)
        self._given, self._order, self._shifts = given, order, shifts
        self._unfolded: dict[Matching, Routes] = {}

    @classmethod
    def along(cls, given: Surface, options: Options, order: Index, tree: Tree) -> "Unrolled":
        """Each mode starts as it was given, and goes on to the nearest copy at each step."""
        assert options.period is not None
        values = follow(given.values, order, np.nan).reshape(given.alpha.size, -1)
        shifts = tree.gather(turns(values[tree.parent] - values, options.period))[0]
        return cls(given, options, order, shifts.reshape(order.shape))

    @property
    def given(self) -> Surface:
        return self._given

    @cached_property
    def matching(self) -> Matching:
        return self._unfold(self.given.matching).matching

    @cached_property
    def wanted(self) -> Mask:
        held = np.zeros((*self.alpha.shape, self.values.shape[-1] + 1), bool)
        np.put_along_axis(held, self.slots, True, axis=-1)
        return held[..., :-1]

    def matching_for(self, options: Options) -> Matching:
        return self._unfold(self.given.matching_for(options)).matching

    def routes(self, method: str, stencil: str) -> Routes:
        return self._unfold(self.given.routes(method, stencil).matching)

    def routes_for(self, options: Options) -> Routes:
        return self._unfold(self.given.routes_for(options).matching)

    def _unfold(self, links: Matching) -> Routes:
        if links not in self._unfolded:
            self._unfolded[links] = Routes(self.copies.unfolded(links), self.alpha, self.values)
        return self._unfolded[links]

    def transport(self, options: Options) -> tuple[Point, Index, Mask, Tree]:
        """For the options that this was laid out for."""
        start, _, flags, tree = self.given.transport(options)
        return start, self.slots, flags, tree

    def with_copies(self, slots: Index) -> Index:
        """A mode may meet a copy of another, so the copies are listed as further modes."""
        reach = range(1, self.copies.count)
        shifts = [self._shifts + way * more for more in reach for way in (1, -1)]
        return np.concatenate([slots, *(self.copies.slots(self._order, k) for k in shifts)], -1)

    def once(self, records: Iterable[_Record]) -> Iterator[_Record]:
        """Of the copies of a record, the one that lies on the first of its modes."""
        count = self.slots.shape[-1]
        record: Any
        for record in records:
            modes = tuple(sorted({mode % count for mode in record.modes}))
            if modes[0] in record.modes and (len(modes) > 1 or len(record.modes) == 1):
                yield replace(record, modes=modes)

    def know_sites(self, roots: Sequence[RootSite], cusps: Sequence[CuspSite]) -> None:
        """The sites of a saved result are told by the given slots."""
        super().know_sites(list(map(self._placed, roots)), list(map(self._placed, cusps)))

    def _placed(self, site: _Site) -> _Site:
        point, order = divmod(site.point, self.alpha.shape[1]), np.array(site.slots, np.intp)
        shifts = turns(site.omega - self.given.values[point][order], self.copies.period)
        return replace(site, slots=tuple(self.copies.slots(order, shifts, point).tolist()))


def merged_cuts(cuts: Sequence[Cut]) -> list[Cut]:
    """Two modes that each turn into a copy of the other have one cut, and not one each."""
    merged: dict[bytes, Cut] = {}
    for cut in cuts:
        same = merged.get(key := cut.points.tobytes(), cut)
        merged[key] = replace(same, modes=tuple(sorted({*same.modes, *cut.modes})))
    return list(merged.values())
