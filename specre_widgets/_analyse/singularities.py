"""The double roots and cusps of a surface: each found when first listed, and then remembered."""

import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Generic

import numpy as np

from .._match.matching import Matching
from .._match.table import padded
from .._progress import working
from .._solve.spectrum import Spectrum
from .._types import Index, Mask
from . import plane, search
from .crossings import find_crossings
from .lattice import Lattice
from .line import Line
from .passed import without_passed
from .records import Crossing, Cusp, DoubleRoot
from .sites import CuspSite, RootSite, Site, in_order, label_cusps, label_double_roots

_SEARCHING = threading.RLock()  # the explorer searches on a thread of its own


class _List(Generic[Site]):
    """The sites of one kind that are known by now, and the slots that were searched for them."""

    def __init__(self, name: str, sites: Sequence[Site], searched: Mask) -> None:
        self.name, self.sites, self.searched = name, list(sites), searched


class Singularities:
    """The lists of records for any ``order`` ``(rows, columns, modes)`` of the ``wanted`` slots.

    ``matching`` links the sheets of the eigenvalues, whatever the modes make of them. ``known`` are
    the sites of a saved result.
    """

    def __init__(
        self,
        spectrum: Spectrum,
        matching: Matching,
        wanted: Mask,
        analytic: bool = True,
        known: tuple[Sequence[RootSite], Sequence[CuspSite]] | None = None,
    ) -> None:
        self.spectrum, self.matching, self.wanted = spectrum, matching, wanted
        self._analytic = analytic
        roots, cusps = known or ((), ())
        searched = wanted & (known is not None)
        self._roots = _List("double roots", roots, searched)
        # A chart has no use for the points at which a mode is flat in both parameters.
        self._cusps = _List("cusps", cusps, searched if spectrum.analytic else wanted)

    def double_roots(self, order: Index, solve: bool = True) -> list[DoubleRoot]:
        """Without ``solve``, those that are known by now, at no call of the source."""
        return label_double_roots(self.root_sites(order) if solve else self._roots.sites, order)

    def cusps(self, order: Index, solve: bool = True) -> list[Cusp]:
        """Without ``solve``, those that are known by now, at no call of the source."""
        sites = self.cusp_sites(order) if solve else self._cusps.sites
        if sites and 1 in order.shape[:2]:
            line = Line(self._lattice, np.arange(self.spectrum.alpha.size), order)
            sites = without_passed(line, sites)
        return label_cusps(sites, order)

    def crossings(self, points: Index, order: Index, tested: Matching) -> list[Crossing]:
        """The false and avoided crossings on the line through these flat indices.

        They are sought along the links as ``tested``, since a guess may cross levels that veer.
        """
        same = tested is self.matching
        lattice = self._lattice if same else Lattice(self.spectrum, tested)
        with self._working("crossings"):
            return find_crossings(Line(lattice, points, order), self._roots_of)

    def root_sites(self, order: Index | None = None) -> list[RootSite]:
        """The sites so far, which include those of these modes, or else of all wanted slots."""
        return self._roots_of(self._slots_of(order))

    def cusp_sites(self, order: Index | None = None) -> list[CuspSite]:
        """The sites so far, which include those of these modes, or else of all wanted slots."""
        return self._covering(
            self._cusps, self._slots_of(order), search.find_cusps, plane.find_cusps
        )

    def _roots_of(self, asked: Mask) -> list[RootSite]:
        return self._covering(self._roots, asked, search.find_roots, plane.find_roots)

    def _slots_of(self, order: Index | None) -> Mask:
        """The slots to search for a list. Samples cost no solves, so all theirs are searched."""
        if order is None or self.spectrum.sampler is None:
            return self.wanted
        held = np.zeros((*order.shape[:-1], self.wanted.shape[-1] + 1), bool)
        np.put_along_axis(held, order, True, axis=-1)
        return held[..., :-1]

    def _covering(
        self,
        known: _List[Site],
        asked: Mask,
        analytic: Callable[[Lattice, Mask], list[Site]],
        real: Callable[[Lattice, Mask], list[Site]],
    ) -> list[Site]:
        """The sites of a list, once the asked slots have been searched too.

        All slots so far are searched afresh, so that the order of asking does not matter. The
        sampler remembers the solves, also those of a search that was interrupted.
        """
        with _SEARCHING:
            asked = known.searched | (asked.reshape(self.wanted.shape) & self.wanted)
            if (asked == known.searched).all():
                return known.sites
            with self._working(known.name):
                lattice = self._lattice
                slots, wanted = (
                    padded(t.reshape(-1, lattice.n), False) for t in (asked, self.wanted)
                )
                find = real if self._has_two_real_parameters else analytic
                # A site belongs to the slots at its nearest point, which need not be its seed's.
                found = find(lattice, lattice.spread(slots) & wanted)
            # What has been listed stays as it is.
            known.sites = in_order([next(filter(new.is_same, known.sites), new) for new in found])
            known.searched = asked
            return known.sites

    def _working(self, what: str) -> AbstractContextManager[object]:
        sampler = self.spectrum.sampler
        return (working if sampler is None else sampler.working)(f"Locating {what}")

    @cached_property
    def _lattice(self) -> Lattice:
        return Lattice(self.spectrum, self.matching)

    @property
    def _has_two_real_parameters(self) -> bool:
        """Modes that are real all over a region are not analytic, however coarse the grid."""
        lattice = self._lattice
        if lattice.is_path or lattice.is_real:
            return False
        return not (self._analytic and (np.abs(lattice.values.imag) > lattice.resolution).any())
