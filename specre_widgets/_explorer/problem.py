"""What an explorer explores: a source, its points, and the results for each value of its params."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from os import PathLike
from typing import Any
from uuid import uuid4
from weakref import WeakSet

import numpy as np

from .._errors import InputError, SourceError
from .._io import Request, describe, read, read_whole
from .._labels import Labels
from .._limits import as_limits
from .._modemap import ModeMap, sorting_of
from .._progress import working
from .._show.scene import Box
from .._solve import with_keywords
from .._sort import sort
from .._sorting import Sorting
from .._types import Complex
from .finer import finer_points
from .overhearing import overhearing
from .params import Parameter, rewrapped

Values = Mapping[str, Any]

_REMEMBERED_BYTES = 200 * 2**20
_STEPS = 24
_KEPT = ("stencil", "sweep", "method", "gap", "follow", "growth", "period")

READING = [
    name for name in inspect.signature(read).parameters if name not in ("path", "alpha", "limits")
]
"""The options that say how to read a file."""

_located: WeakSet[object] = WeakSet()


def located(result: Sorting) -> Sorting:
    """Find the double roots and cusps for every start, so that no drag calls the source."""
    _ = result.surface.root_sites, result.surface.cusp_sites
    _located.add(result.surface)
    return result


def is_located(result: Sorting) -> bool:
    return result.surface in _located


@dataclass(eq=False)
class Problem:
    source: Any
    """A source, or a result that came with none."""
    alpha: Any
    options: dict[str, Any]
    """As they were given, for ``sort`` and for ``read``."""
    parameters: list[Parameter] = field(default_factory=list)
    title: str = ""
    """Of a ready example."""
    key: str = field(default_factory=lambda: uuid4().hex)
    """Tells the page one problem from another: a new one ends the user's zoom."""
    account: str = ""
    """How its file was read."""
    is_in_doubt: bool = False
    """Whether the check objects to that."""
    own: Sorting | None = None
    """The first sort, which shows the labels and options that the source brings by itself."""
    spelling: dict[str, str] = field(default_factory=dict)
    """The arguments as the user wrote them, where that is known."""
    warned: list[tuple[Values, list[str]]] = field(default_factory=list)
    """The values of the parameters at which a solve has warned, each with its warnings."""
    _seen: dict[tuple[Any, ...], ModeMap] = field(default_factory=dict)
    _in_step: set[tuple[Any, ...]] = field(default_factory=set)

    def first(self, values: Values) -> ModeMap:
        if isinstance(self.source, ModeMap):
            self.own = sorting_of(self.source)
            return self.source.resort(**self.options) if self.options else self.source
        result = self._solve(values, self.options)
        self.own = sorting_of(result)
        return result

    def finer(self, result: ModeMap, values: Values, box: Box | None) -> tuple["Problem", ModeMap]:
        """The same modes on more points within the box."""
        before = sorting_of(result)
        spectrum, source, options = before.surface.given.spectrum, self.source, self.options
        if isinstance(source, ModeMap):
            assert spectrum.probe is not None
            source, options = spectrum.probe.source, self.ranking
            if spectrum.target is not None:
                options["target"] = spectrum.target
        alpha, part = finer_points(before.alpha, box)
        # The modes keep the numbers that they have at the old point nearest to the start.
        points, modes = before.alpha[part].ravel(), before.values[part]
        at = np.nanargmin(abs(points - before.start))
        followed = modes.reshape(points.size, -1)[at]
        how = {name: getattr(before.options, name) for name in _KEPT}
        how |= {"start": points[at], "cuts": None, "joins": None, "labels": None}
        problem = Problem(source, alpha, options | how, self.parameters, self.title)
        problem.spelling = {name: text for name, text in self.spelling.items() if name != "alpha"}
        if isinstance(self.source, ModeMap):
            problem.spelling.pop("source", None)
        fresh = _renumbered(problem.first(values), followed[np.isfinite(followed)])
        return problem, _named_like(fresh, result)

    @property
    def ranking(self) -> dict[str, Any]:
        """How modes are numbered at a new start."""
        given = vars(sorting_of(self.source).options) if isinstance(self.source, ModeMap) else {}
        given = given | self.options
        return {name: given.get(name) for name in ("rank", "modes")}

    def checked(self, values: Any, current: Values) -> dict[str, Any]:
        known = {parameter.name: parameter for parameter in self.parameters}
        if not isinstance(values, Mapping) or not set(values) <= set(known):
            cure = f"Give a dict with keys among {list(known)}."
            raise InputError(
                f"params is {values!r}. {cure if known else 'This explorer has none.'}"
            )
        for name, value in values.items():
            if not known[name].allows(value):
                raise InputError(
                    f"{name} = {value!r} is not on its slider. Choose from {known[name].spec}."
                )
        return {**current, **values}

    def moved(self, result: ModeMap, old: Values, new: Values) -> ModeMap:
        """The result at `new`, with the modes that those of `result` turn into at its start."""
        before = sorting_of(result)
        how = {name: getattr(before.options, name) for name in _KEPT}
        how |= {"start": result.start, "cuts": None}  # the branch points move
        if result.method == "published":
            how["joins"] = None
        self._remember(old, result)
        key = tuple(new.values())
        seen = self._seen.get(key)
        if seen is not None and key in self._in_step and seen.start == result.start:
            return _named_like(seen.resort(**how), result)
        followed = self._follow(result, old, new)
        how |= self.ranking
        if np.ndim(how["rank"]):
            how |= {"rank": followed, "modes": None}
        if seen is None:  # a join names eigenvalues, so it belongs to one value of the parameters
            ranked = self._solve(new, self.options | how | {"joins": None, "labels": None})
        else:
            ranked = seen.resort(**how)
        moved = _named_like(_renumbered(ranked, followed), result)
        self._remember(new, moved)
        return moved

    def forget(self) -> None:
        """Let go of the results for other values of the parameters."""
        self._seen.clear()

    def restarted(self) -> None:
        """The modes have been numbered anew, so the remembered results have other numbers."""
        self._in_step.clear()

    def _solve(self, values: Values, options: dict[str, Any]) -> ModeMap:
        source: Any = with_keywords(self.source, values)
        limits = as_limits(options.get("limits"))
        how = {name: value for name, value in options.items() if name in READING}
        options = {name: value for name, value in options.items() if name not in how}
        if how:
            source = read_whole(source, Request.of(alpha=self.alpha, limits=limits, **how))
        if not callable(source) and (reading := describe(source, self.alpha, limits)) is not None:
            source, self.account = reading, reading.account
            self.is_in_doubt = reading.doubt is not None and isinstance(self.source, str | PathLike)
        try:
            with working("Solving") as task, overhearing() as heard:

                def progress(done: int, total: int) -> None:
                    task.total = total
                    if done == total:
                        task.what, task.total = "Sorting", None
                    task.advance(done % max(total, 1) - task.done)
                    if options.get("progress") is not None:
                        options["progress"](done, total)

                result = sort(source, self.alpha, **options | {"progress": progress})
        except SourceError as error:
            if not values:
                raise
            given = ", ".join(f"{name} = {value}" for name, value in values.items())
            raise SourceError(f"With {given}: {error} Or choose other params.") from error
        if heard:
            self.warned.append((values, heard))
        return result

    def _remember(self, values: Values, result: ModeMap) -> None:
        if not values:
            return
        key = tuple(values.values())
        self._seen.pop(key, None)
        self._seen[key] = result
        self._in_step.add(key)
        each = 4 * result.spectrum.nbytes + getattr(result.vectors, "nbytes", 0)
        while len(self._seen) > max(_REMEMBERED_BYTES // each, 2):
            del self._seen[next(iter(self._seen))]

    def _follow(self, result: ModeMap, old: Values, new: Values) -> Complex:
        """The modes' values at the start, carried from `old` to `new` by a sort along that line."""
        before = result.values.reshape(*np.atleast_2d(result.alpha).shape, -1)[
            sorting_of(result).start_index
        ]
        before = before[np.isfinite(before)]
        changing = [name for name in new if new[name] != old[name]]
        if not all(isinstance(values[name], Real) for name in changing for values in (old, new)):
            return np.asarray(before)
        start = result.alpha.ravel()[np.nanargmin(abs(result.alpha - result.start))].item()

        def along(function: Callable[..., Any]) -> Callable[[float], Any]:
            def at(t: float) -> Any:
                between = {name: old[name] + t * (new[name] - old[name]) for name in changing}
                return function(start, **{**new, **(between if t < 1 else {})})

            at.__wrapped__ = function  # type: ignore[attr-defined]  # its calls take turns
            return at

        window: dict[str, Any] = {
            key: self.options[key] for key in ("target", "margin") if key in self.options
        }
        window["period"] = sorting_of(result).options.period
        try:
            path = sort(
                rewrapped(self.source, along), np.linspace(0, 1, _STEPS), rank=before, **window
            )
        except InputError:  # no values in between, as for a count: the nearest eigenvalues must do
            return np.asarray(before)
        last = np.isfinite(path.values).cumsum(axis=0).argmax(axis=0)
        given = np.take_along_axis(path.spectrum, path.order, axis=1)  # as wrapped as at the start
        return np.asarray(given[last, np.arange(len(last))])


def _named_like(result: ModeMap, other: ModeMap) -> ModeMap:
    """With the labels of `other`, whose modes have the same numbers."""
    labels = sorting_of(other).labels
    if "modes" in labels:
        labels["modes"] = labels["modes"][: result.values.shape[-1]]
    bare = sorting_of(result).knowing(labelling=Labels())
    return ModeMap(bare.labelled(labels))


def _renumbered(result: ModeMap, followed: Complex) -> ModeMap:
    """The same sort, of the modes that have these values at the start."""
    spectrum = sorting_of(result).surface.given.values[sorting_of(result).start_index]
    followed = followed[: np.isfinite(spectrum).sum()]
    if not followed.size or isinstance(sorting_of(result).options.rank, tuple):
        return result
    moved = result.resort(rank=followed)
    slots, leading = (
        sorting_of(moved).given_slots[sorting_of(result).start_index],
        sorting_of(result).given_slots[sorting_of(result).start_index],
    )
    newcomers = leading[(leading >= 0) & ~np.isin(leading, slots)][
        : max(len(leading) - len(followed), 0)
    ]
    if newcomers.size:  # there are more modes than before
        followed = np.append(spectrum[slots[slots >= 0]], spectrum[newcomers])
        moved = result.resort(rank=followed)
    # Close calls and singularities are worked out for the leading modes only. If one of these has
    # left the lead, widen it now: later, a drag would have to call the user's function.
    ranks = (
        sorting_of(result)
        .surface.given.ranking(replace(sorting_of(result).options, modes=None))
        .slots(spectrum)
    )
    depth = int(np.flatnonzero(np.isin(ranks, slots)).max(initial=0)) + 1
    if depth > result.values.shape[-1]:
        return result.resort(modes=depth).resort(rank=followed)
    return moved
