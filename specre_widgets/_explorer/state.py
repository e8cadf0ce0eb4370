"""All that an explorer shows, and the state that each new setting leads to."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._modemap import ModeMap, sorting_of
from .._options import Join
from .._show.choice import marks_of
from .._show.look import KINDS, Look, look_for
from .._show.marks import SOUGHT
from .._show.scene import Mark
from .._sorting import Sorting
from .problem import Problem, Values

OPTIONS = (
    "start",
    "stencil",
    "sweep",
    "method",
    "cuts",
    "gap",
    "follow",
    "joins",
    "growth",
    "period",
)
LOOKS = (
    "mode",
    "color",
    "unsorted",
    "y",
    "unit",
    "log",
    "speed_lines",
    "outliers",
    "marks",
    "hide",
)
_JUDGING = ("stencil", "method", "gap", "follow", "joins")
"""The options that decide links. The others only renumber or rename."""
PUBLISHED = {"cuts": None, "joins": None}
"""What the published method does not take."""


@dataclass(frozen=True, eq=False)
class State:
    """It is replaced whole, so that nobody sees half a change."""

    problem: Problem
    result: ModeMap
    params: Values
    look: Look
    panel: str | None = None
    """The title of the one that is open."""
    before: Sorting | None = None
    """The sort before the last change, if that was of an option that decides links."""
    coarse: "State | None" = None
    """The state that this one is a finer part of."""
    shelved: Sequence[Join] | None = None
    """The user's joins, for as long as the published method is shown."""

    @property
    def sorting(self) -> Sorting:
        return sorting_of(self.result)

    def settings(self) -> dict[str, Any]:
        """By name, in the form that `Study.set` takes."""
        sorting, look = self.sorting, self.look
        found = {name: getattr(sorting.options, name) for name in OPTIONS}
        found["start"] = sorting.start
        found["cuts"] = tuple(tuple(map(complex, line)) for line in found["cuts"])
        found |= {"labels": sorting.labels, "params": dict(self.params), "panel": self.panel}
        return found | _choices(look)

    def looking(self, name: str, value: Any) -> "State":
        """With one of the `LOOKS` changed."""
        look, new = self.look, look_for(self.sorting, **_choices(self.look) | {name: value})
        rescaled = (new.y, new.log, new.unit) != (look.y, look.log, look.unit)
        new = replace(new, zoom={} if rescaled else look.zoom, chosen=look.chosen, point=look.point)
        return self if new == look else replace(self, look=new)

    def resorted(self, name: str, value: Any) -> "State":
        """With the labels or one of the `OPTIONS` changed."""
        change, shelved = {name: value}, self.shelved
        if name == "labels" and value is None:
            change[name] = dict.fromkeys(self.sorting.labels)
        elif name == "start":
            change |= self.problem.ranking
        elif name == "method" and isinstance(value, str) and value == "published":
            change |= PUBLISHED
            shelved = shelved or self.sorting.options.joins
        elif name == "method" and shelved:
            change["joins"], shelved = shelved, None
        if name not in ("labels", "growth"):
            change.setdefault("start", self.sorting.start)
        new = self.showing(self.result.resort(**change), shelved=shelved)
        if new.settings() == self.settings():
            return self
        if name in ("growth", "period"):
            return replace(new, look=replace(new.look, zoom={}, chosen=None))
        return replace(new, before=self.sorting) if name in _JUDGING else new

    def showing(self, result: ModeMap, **more: Any) -> "State":
        """With another result, and as much of the look as fits that."""
        sorting = sorting_of(result)
        mode = min(self.look.mode, sorting.slots.shape[-1] - 1)
        look = replace(self.look, mode=mode, hide=self._hidden_in(sorting))
        look = replace(look, chosen=self._chosen_in(sorting), unit=None, speed_lines=())
        for name in ("unit", "speed_lines"):
            with suppress(InputError):  # new labels may leave no sense in them
                look = replace(look, **{name: getattr(self.look, name)}).checked(sorting)
        if not np.array_equal(sorting.alpha, self.sorting.alpha, equal_nan=True):
            look = replace(look, point=None)
        if not _same_spectrum(sorting, self.sorting):
            more["shelved"] = None
        return replace(self, result=result, look=look, before=None, **more)

    def _hidden_in(self, sorting: Sorting) -> tuple[int, ...]:
        """The hidden curves under their new numbers."""
        old, count = self.sorting, sorting.slots.shape[-1]
        hide = {mode for mode in self.look.hide if mode < count}
        if self.look.hide and _same_spectrum(sorting, old):
            before, after = (one.order.reshape(one.alpha.size, -1) for one in (old, sorting))
            hide = set()
            for mode in self.look.hide:
                there = np.flatnonzero(before[:, mode] >= 0)
                point = there[abs(there - old.start_point).argmin()]
                hide.update(np.flatnonzero(after[point] == before[point, mode]).tolist())
        return tuple(sorted(hide)) if len(hide) < count else ()

    def _chosen_in(self, sorting: Sorting) -> Mark | None:
        """The chosen mark under its new numbers, if it is still there."""
        old, mark = self.sorting, self.look.chosen
        if mark is None or sorting.slots is old.slots:
            return mark
        if mark.kind in ("doubts", "branch_points"):
            return None
        if sorting.surface is not old.surface or mark.number < 0 or mark.kind not in SOUGHT:
            return mark._replace(number=-1)  # it has moved: see `marks.follow`
        marks = marks_of(sorting, mark.kind)
        return next((m for m in marks if (m.alpha, m.omega) == (mark.alpha, mark.omega)), None)


def by_rule(result: Sorting, method: str, stencil: str) -> Sorting:
    """The same modes from the same start, as another rule joins them."""
    more = PUBLISHED if method == "published" else {}
    return result.resort(start=result.start, method=method, stencil=stencil, **more)


def _same_spectrum(one: Sorting, other: Sorting) -> bool:
    return one.surface.given.spectrum is other.surface.given.spectrum


def _choices(look: Look) -> dict[str, Any]:
    marks = tuple(kind for kind in KINDS if kind not in look.hidden)
    return {name: marks if name == "marks" else getattr(look, name) for name in LOOKS}
