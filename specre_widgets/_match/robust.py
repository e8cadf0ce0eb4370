"""The default matching: guess, judge, look at shapes, solve again; what is left stays in doubt."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._solve.spectrum import Spectrum
from .._types import Index, Mask
from .analytic import breaks_cauchy_riemann
from .chain import Fit
from .conclude import conclude
from .corners import find_corners
from .eigenpairs import Eigenpairs
from .lines import Lines
from .march import march, polish
from .matching import Matching, Reason
from .nearest import guess
from .noise import Scales, measure
from .overlap import is_orthonormal_basis
from .refine import refine
from .screen import eventful
from .shapes import consult, end_replaced, reshaped
from .table import where
from .touching import close_round_cones, close_round_meetings
from .veering import pass_veerings
from .verify import CONTEXT, verify

_WIDENINGS = 4  # a mended link may lead the followed modes to new slots, this many times over


def match(spectrum: Spectrum) -> Matching:
    """Link every eigenvalue to its continuation at each neighbouring point."""
    return Matcher(spectrum, measure(spectrum)).matching()


class Matcher:
    """The links of one spectrum. What it has solved for one question serves the next.

    ``wanted`` tells from a matching which slots are worth solves; by default all are. ``known`` are
    the links of a saved result, which are taken over as they are.
    """

    def __init__(
        self,
        spectrum: Spectrum,
        scales: Scales,
        wanted: Callable[[Matching], Mask] | None = None,
        known: Matching | None = None,
    ) -> None:
        if not scales.complete and is_orthonormal_basis(spectrum):
            scales = replace(scales, complete=True)
        self._lines = lines = Lines(spectrum, scales)
        self._chain = chain = lines.chain
        self._source = source = Eigenpairs(spectrum, chain, lines.slot)
        chain.divisible = spectrum.sampler is not None
        chain.spanning = source.size == chain.n
        self._may_be_new = source.size > 0 and not chain.spanning and not scales.complete
        # Without solves to save, every mode may as well have the best links.
        self._wanted = wanted if chain.divisible or (source.size and not source.at_hand) else None
        if known is not None:
            self._wanted = None
            lines.adopt(known)
            return
        if chain.other is not None and (not spectrum.analytic or breaks_cauchy_riemann(chain)):
            chain.other = None
        edges = eventful(chain)
        if len(lines.values) == 1 and not source.size and len(nodes := find_corners(chain, edges)):
            lines.turn_corners(nodes)
            edges = eventful(chain)
        if self._may_be_new and source.at_hand:
            edges = np.union1d(edges, chain.around(reshaped(chain, source), 1))
        if self._wanted is None:
            lines.want(None)
        self._decide(edges)
        self._attend()

    def matching(self, gap: float | None = None, by_shape: bool = False) -> Matching:
        """The links, with the veerings passed that are narrower than ``gap``, or all by shape."""
        for last in reversed(range(_WIDENINGS + 1)):
            chain = self._chain
            if gap or by_shape:
                chain = pass_veerings(chain, self._source, gap or 0.0, by_shape)
            matching = self._lines.matching(conclude(chain, bool(gap or by_shape)))
            if not last or self._wanted is None or not self._lines.want(self._wanted(matching)):
                break
            if not self._attend() and not (gap or by_shape):
                break
        values = self._lines.values
        if not matching.analytic:
            close_round_cones(matching, values, chain.scales)
        return close_round_meetings(matching, values, chain.scales)

    def _attend(self) -> bool:
        """Spend solves on the wanted links. Returns whether any was needed."""
        chain, count = self._chain, len(self._chain)
        asked = self._ask_shapes()
        refine(chain, self._source, self._decide)
        return asked or len(chain) > count

    def _decide(self, edges: Index) -> None:
        """All that can be done for these edges without solving at a new point."""
        chain = self._chain
        fresh = edges[(chain.ahead[edges] < 0).all(axis=1)]
        guess(chain, fresh)
        if self._source.size:
            known = fresh if len(fresh) or not self._source.at_hand else edges
            consult(chain, self._source, known[chain.fit[known, 0] == Fit.UNASKED])
        beside = chain.around(fresh, 1)
        reason = chain.reason[beside]  # a crossing at a node rests on the links on both sides
        again = ((reason == Reason.CROSSING) | (reason >= Reason.UNRESOLVED)).any(axis=1)
        beside = beside[again | (not chain.scales.complete)]  # a new node may show up a kink
        self._judge(np.union1d(edges, beside))

    def _judge(self, edges: Index) -> None:
        chain = self._chain
        chain.memo = None  # nodes, noise or shapes may be new
        edges = verify(chain, edges)
        if self._may_be_new:
            verify(chain, chain.around(end_replaced(chain, edges), CONTEXT))
        march(chain, edges)
        polish(chain, edges)
        chain.memo = None  # and it takes some megabytes

    def _ask_shapes(self) -> bool:
        """Work out the shapes where a wanted link is in doubt. Each point costs a second solve."""
        chain = self._chain
        if not self._source.size:
            return False
        asked = False
        while True:
            edge, slot = where((chain.reason >= Reason.UNRESOLVED) & chain.wanted)
            edges = chain.around(edge, 0)
            if not chain.scales.complete:  # a new shape is told by the changes beside it
                strange = edge[chain.reason[edge, slot] >= Reason.NEWCOMER]
                edges = np.union1d(edges, chain.around(strange, 1))
            edges = edges[chain.fit[edges, 0] == Fit.UNASKED]
            if not len(edges):
                return asked
            consult(chain, self._source, edges)
            self._judge(chain.around(edges, CONTEXT))
            asked = True
