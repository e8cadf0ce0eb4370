"""All that is known about a spectrum and does not depend on the start."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from . import _rules
from ._analyse.monodromy import Circuit, along_edges, by_solving
from ._analyse.residue import warn_not_analytic
from ._analyse.singularities import Singularities
from ._analyse.sites import CuspSite, RootSite
from ._errors import InputError
from ._growth import growth_rate
from ._limits import Limits, as_limits
from ._local.atlas import Sheets
from ._match.links import accumulate, branching, complete, follow, invert
from ._match.matching import Matching
from ._match.noise import measure
from ._match.overlap import likeness
from ._match.robust import Matcher
from ._match.stencil import break_ties
from ._options import Join, Options
from ._period import Copies, PeriodicMatcher, nearest_copy
from ._solve import with_vectors
from ._solve.spectrum import Spectrum
from ._transport.fences import build_fences
from ._transport.joins import with_joins
from ._transport.marching import march_parts
from ._transport.routes import Routes
from ._transport.start import Ranking, snap
from ._transport.tree import Point, Tree
from ._types import Complex, Index, Mask, Real

_Record = TypeVar("_Record")
_Veerings = tuple[float | None, str]
_FEW, _LEAST_DAMPED = 16, 3
"""Of more than a few modes, a chart settles only the least damped at each point. Settling all 64
of a channel flow takes four times the solves."""
_KEPT = 4  # matchings under different `gap` and `follow`


class Surface:
    """A solved spectrum with its matchings and singularities, each worked out once, on demand.

    ``options`` says which modes are of interest: only for those is the source solved again.
    """

    def __init__(self, spectrum: Spectrum, options: Options, limits: Limits | None = None) -> None:
        self.spectrum, self.limits, self.period = spectrum, as_limits(limits), options.period
        self.alpha: Complex = np.atleast_2d(spectrum.alpha).astype(complex)
        self.values: Complex = spectrum.values.reshape(*self.alpha.shape, -1)
        self.scales = measure(spectrum)
        self.baselines: dict[str, Matching] = {}
        self.passed: dict[_Veerings, Matching] = {}
        """The default method's links under a ``gap`` and a ``follow``."""
        self._options, self._interest = options, self.ranking(options)
        self._passing: tuple[Matching, str, Routes] | None = None
        self._routes: dict[str, Routes] = {}
        self._joined: tuple[Routes, Sequence[Join], Routes] | None = None
        self._sheets: Sheets | None = None
        self._circuit: tuple[bytes, tuple[int, Circuit]] | None = None
        self._branch_cells: dict[str, tuple[Mask, Mask]] = {}

    def know_sites(self, roots: Sequence[RootSite], cusps: Sequence[CuspSite]) -> None:
        """Take over the sites of a saved result."""
        self.singularities = self._singularities((roots, cusps))

    @property
    def given(self) -> "Surface":
        """The surface of the values as the source gave them, without copies of those that wrap."""
        return self

    def with_copies(self, slots: Index) -> Index:
        """The slots of the modes for which to ask for records of meetings."""
        return slots

    def once(self, records: Iterable[_Record]) -> Iterable[_Record]:
        """The records that `with_copies` led to, each once and in the numbers of the modes."""
        return records

    def ranking(self, options: Options) -> Ranking:
        n = self.values.shape[-1]
        if options.modes is not None and options.modes > n:
            raise InputError(
                f"modes={options.modes}, but the source has only {n} eigenvalues. "
                f"Follow at most {n}, or leave out `modes` to follow all."
            )
        return Ranking(options.rank, options.modes, self.scales)

    def covering(self, options: Options) -> "Surface":
        """This surface, if it has attended to the modes that ``options`` follow; else a new one."""
        if options.period != self.period:
            return Surface(self.spectrum, options, self.limits)
        old, new = self._interest, self.ranking(options)
        if old.modes is None or isinstance(new.rank, tuple):
            return self
        known = "matching" in vars(self)
        enough = new == old or (known and (self.wanted | ~new.leading(self.values)).all())
        if enough and not _passes(options):
            return self
        if enough and (self.wanted | ~self._reachable(self.matching_for(options))).all():
            return self
        wider = Surface(self.spectrum, options, self.limits)
        wider.baselines = self.baselines
        names = ["published"]
        if enough or (self.spectrum.probe is None and self.spectrum.stack is None):
            names, wider.passed = [*names, "matching", "_matcher"], self.passed
        vars(wider).update({name: vars(self)[name] for name in names if name in vars(self)})
        return wider

    @cached_property
    def _matcher(self) -> Matcher | PeriodicMatcher:
        is_all = self._interest.modes is None and self.spectrum.analytic
        wanted = None if is_all else self._reachable
        known = vars(self).get("matching")
        if self.period is not None:
            return PeriodicMatcher(self.spectrum, self.period, wanted, known)
        return Matcher(self.spectrum, self.scales, wanted, known=known)

    @cached_property
    def matching(self) -> Matching:
        """The default method's links of the sheets, before the stencil breaks the last ties."""
        matching = self._matcher.matching()
        if self.spectrum.analytic and not matching.analytic:
            warn_not_analytic()
        return matching

    def matching_for(self, options: Options) -> Matching:
        """The same, with the veerings passed that ``gap`` and ``follow`` ask for."""
        sheets, key = self.matching, (options.gap, options.follow)
        if not _passes(options):
            return sheets
        if key not in self.passed:
            by_shape = options.follow == "shape"
            if by_shape and not self.has_shapes:
                raise InputError(
                    "follow='shape' needs mode shapes, and this source gives eigenvalues alone. "
                    "Give matrices or (values, shapes), and sort with vectors=True before saving; "
                    "or use gap= to pass narrow avoided crossings by their values."
                )
            if len(self.passed) >= _KEPT:  # the first may be from a file, and cannot be redone
                del self.passed[list(self.passed)[1]]
            self.passed[key] = self._matcher.matching(options.gap, by_shape)
        return self.passed[key]

    @property
    def has_shapes(self) -> bool:
        return self.spectrum.vector_size is not None

    def overlap(self, tail: int, head: int) -> Real | None:
        """How alike the shapes at two points (flat indices) are: rows at ``tail``, in slots.

        About 1 for the same shape, 0 for unrelated ones and NaN for absent ones. None if there are
        no shapes.
        """
        return likeness(self.spectrum, tail, head) if self.has_shapes else None

    @cached_property
    def wanted(self) -> Mask:
        """The slots that a followed mode can reach, from any start and with either sweep."""
        if self._interest.modes is None:
            return ~np.isnan(self.values)
        wanted = self._reachable(self.matching)
        if _passes(self._options):
            wanted |= self._reachable(self.matching_for(self._options))
        return wanted

    @cached_property
    def singularities(self) -> Singularities:
        return self._singularities(None)

    def _singularities(
        self, known: tuple[Sequence[RootSite], Sequence[CuspSite]] | None
    ) -> Singularities:
        """Where no test has settled a link, the T stencil's guess is the best there is."""
        links = self.routes("robust", "T").matching
        return Singularities(self.spectrum, links, self.wanted, links.analytic, known)

    @property
    def root_sites(self) -> list[RootSite]:
        return self.singularities.root_sites()

    @property
    def cusp_sites(self) -> list[CuspSite]:
        return self.singularities.cusp_sites()

    @cached_property
    def published(self) -> _rules.Published:
        return _rules.Published(self.spectrum)

    @cached_property
    def _leading(self) -> Mask:
        """The slots that are worth solves. A chart of all modes is about the least damped."""
        if self._interest.modes is not None or self.values.shape[-1] <= _FEW:
            return self._interest.leading(self.values)
        rates = np.nan_to_num(growth_rate(self.values, self._options.growth), nan=-np.inf)
        last = np.sort(rates, axis=-1)[..., -_LEAST_DAMPED:][..., :1]
        return np.asarray(rates >= np.minimum(last, 0) - self.scales.resolution)

    def _reachable(self, matching: Matching) -> Mask:
        lines = [accumulate(complete(matching.right.to))]
        if len(self.alpha) > 1:
            lines.append(accumulate(complete(matching.up.to.swapaxes(0, 1))))

        def spread(mask: Mask, axis: int) -> Mask:
            if axis == len(lines):
                return mask
            hit = follow(mask.swapaxes(0, axis), lines[axis]).any(axis=1, keepdims=True)
            return np.take_along_axis(hit, invert(lines[axis]), axis=-1).swapaxes(0, axis)

        reached = spread(spread(self._leading, 0), 1) | spread(spread(self._leading, 1), 0)
        return np.asarray(reached & ~np.isnan(self.values))

    def routes(self, method: str, stencil: str) -> Routes:
        """The links of a method, ready for transport."""
        key = stencil if method == "robust" else method
        if key not in self._routes:
            if method == "robust":
                links = break_ties(self.matching, self.alpha, self.values, stencil)
            elif method in self.baselines:
                links = self.baselines[method]
            elif method == "nearest" and self.period is not None:
                copies = Copies.unbroken(self.spectrum, self.period)
                links = copies.folded(_rules.baseline_matching(copies.spectrum(), method))
            else:
                bare = method == "eigenvector" and self.spectrum.vectors is None
                spectrum = with_vectors(self.spectrum) if bare else self.spectrum
                links = self.baselines[method] = _rules.baseline_matching(spectrum, method)
            same = (known for known in self._routes.values() if known.matching is links)
            self._routes[key] = next(same, None) or Routes(links, self.alpha, self.values)
        return self._routes[key]

    def routes_for(self, options: Options) -> Routes:
        """The links that a sort with these options is carried along, the user's joins included."""
        if _passes(options):
            passed = self.matching_for(options)
            if self._passing is None or self._passing[:2] != (passed, options.stencil):
                links = break_ties(passed, self.alpha, self.values, options.stencil)
                self._passing = passed, options.stencil, Routes(links, self.alpha, self.values)
            routes = self._passing[2]
        else:
            routes = self.routes(options.method, options.stencil)
        if not options.joins:
            return routes
        if self._joined is None or self._joined[:2] != (routes, options.joins):
            joins = [(self._as_given(*tail), self._as_given(*head)) for tail, head in options.joins]
            links = with_joins(routes.matching, self.alpha, self.values, joins)
            self._joined = routes, options.joins, Routes(links, self.alpha, self.values)
        return self._joined[2]

    def _as_given(self, alpha: complex, omega: complex) -> tuple[complex, complex]:
        """An end of a join, which may name any copy of a value that wraps."""
        values = self.values.reshape(self.alpha.size, -1)[np.nanargmin(np.abs(self.alpha - alpha))]
        if self.period is None or np.isnan(values).all():
            return alpha, omega
        copies = nearest_copy(omega, values, self.period)
        return alpha, complex(copies[np.nanargmin(np.abs(copies - values))])

    def sheets_for(self, options: Options) -> Sheets:
        """The models between the points, on the links of the default method, which are smooth."""
        links = self.routes_for(replace(options, method="robust")).matching
        if self._sheets is None or self._sheets.links is not links:
            self._sheets = Sheets(self.spectrum, links, self.scales)
        return self._sheets

    def branch_cells(self, stencil: str) -> tuple[Mask, Mask]:
        """The cells round which some modes are exchanged, and those where followed ones may be."""
        if stencil not in self._branch_cells:
            matching = self.routes("robust", stencil).matching
            slots = branching(matching, self.values, self.scales.resolution)
            mine = slots & self.wanted[:-1, :-1]
            self._branch_cells[stencil] = np.asarray(slots.any(-1)), np.asarray(mine.any(-1))
        return self._branch_cells[stencil]

    def transport(self, options: Options) -> tuple[Point, Index, Mask, Tree]:
        """The start, the slot of each mode at each point, the doubtful steps and the tree."""
        ranking = self.ranking(options)
        start = snap(options.start, self.alpha, self.values, ranking)
        vertical = options.sweep == "vertical" and len(self.alpha) > 1

        def ranked(point: Point) -> Index:
            return ranking.slots(self.values[point])

        if options.method == "published":
            order, tree = march_parts(self.published, self.alpha, start, vertical, ranked, options)
            return start, order, np.zeros(order.shape, bool), tree
        fences = None
        if options.cuts:
            lines = [np.asarray(line) for line in options.cuts]
            fences = build_fences(lines, self.alpha, *self.branch_cells(options.stencil))
        routes = self.routes_for(options)
        return start, *routes.carry(start, vertical, ranked, options.modes, fences, self.overlap)

    def circuit(self, loop: Complex) -> tuple[int, Circuit]:
        """The point of the grid at which a closed polyline starts, and the way round it."""
        if self._circuit is None or self._circuit[0] != loop.tobytes():
            row, column = snap(complex(loop[0]), self.alpha, self.values, self._interest)
            anchor = row * self.alpha.shape[1] + column
            self._circuit = loop.tobytes(), (anchor, self._go_round(loop, anchor))
        return self._circuit[1]

    def _go_round(self, loop: Complex, anchor: int) -> Circuit:
        solvable = self.spectrum.probe is not None
        if len(self.alpha) == 1 and solvable:
            return by_solving(self.spectrum, loop, anchor)
        roots = [site.alpha for site in self.root_sites if site.order > 1]
        links, cells = self.routes("robust", "T").matching, self.branch_cells("T")[0]
        circuit = along_edges(links, self.alpha, self.values, loop, anchor, roots, cells)
        if isinstance(circuit, str):
            if not solvable:
                raise InputError(f"{circuit}, or give the source as a function.")
        elif (
            not solvable
            or (circuit.doubted < 0)[self.wanted.reshape(self.alpha.size, -1)[anchor]].all()
        ):
            return circuit
        return by_solving(self.spectrum, loop, anchor)


def _passes(options: Options) -> bool:
    """Whether these options have veerings passed. Only the default method can."""
    return options.method == "robust" and (bool(options.gap) or options.follow == "shape")
