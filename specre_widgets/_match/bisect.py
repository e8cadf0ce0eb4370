"""Settling a doubtful edge by solving at its middle, and matching the finer line alike."""

import warnings
from collections.abc import Callable

import numpy as np

from .._errors import SourceError
from .._solve.spectrum import Probe
from .._types import Complex, Index, Mask
from .chain import Chain, blocks, pick
from .matching import Reason
from .merge import groups, merge

_CONTEXT = 3  # edges kept on each side, for the stencils
_DEPTH = 26
_SOLVES_PER_EDGE = 400


class Bisector:
    """Refines chains. ``decide`` links and judges the active edges of a chain."""

    def __init__(self, probe: Probe, real: bool, decide: Callable[[Chain], None]) -> None:
        self._probe: Probe | None = probe
        self._real, self._decide = real, decide

    def refine(self, chain: Chain, wanted: Mask) -> None:
        """Settle what can be settled of the doubtful links among ``wanted`` (nodes, n)."""
        self._refine(chain, wanted, np.arange(len(chain)), np.full(len(chain), _SOLVES_PER_EDGE))

    def _refine(self, chain: Chain, wanted: Mask, origin: Index, budget: Index) -> None:
        wanted = _open(chain, wanted)
        edges = np.flatnonzero(wanted.any(axis=1))
        budget -= np.bincount(origin[edges], minlength=len(budget))
        middle = (chain.z[edges] + chain.z[edges + 1]) / 2
        halved = (budget[origin[edges]] >= 0) & (chain.step[edges] > 1e-13 * np.abs(middle))
        edges, middle = edges[halved], middle[halved]
        if not len(edges) or chain.depth == _DEPTH:
            return
        values = self._solve(middle)
        if values is None:
            return

        fine, place = _insert(chain, edges, middle, values)
        self._decide(fine)
        first = place[edges]
        follow = np.zeros((len(fine), fine.n + 1), bool)
        group = groups(chain, edges)
        wanted = np.isin(group, group[wanted[edges]])  # a link is only as good as its rivals'
        follow[first, : chain.n] = wanted
        follow[first[:, None] + 1, fine.to[first]] = follow[first]
        follow[first + 1] |= fine.back[first + 1] < 0
        follow = follow[:, :-1]
        if chain.depth % 2 == 1:
            self._measure_noise(fine, first, follow)
        fine_origin = np.zeros(len(fine), np.intp)
        fine_origin[first] = fine_origin[first + 1] = origin[edges]
        self._refine(fine, follow, fine_origin, budget)
        merge(chain, edges, fine, first, group, wanted)

    def _solve(self, z: Complex) -> Complex | None:
        if self._probe is None:
            return None
        try:
            return np.sort(self._probe.values_at(z.real if self._real else z), axis=1)
        except SourceError as error:
            self._probe = None
            warnings.warn(
                "The source failed between the given points, so close calls were judged from "
                f"those points alone; see `uncertain`. {error}",
                RuntimeWarning,
                stacklevel=2,
            )
            return None

    def _measure_noise(self, fine: Chain, first: Index, follow: Mask) -> None:
        """Mark the modes whose rounding noise is as large as what is to be resolved."""
        still = _open(fine, follow)
        first = first[still[first].any(axis=1) | still[first + 1].any(axis=1)]
        middle = first + 1
        if not len(first):
            return
        again = self._solve(fine.z[middle] + 1e-6 * (fine.z[middle] - fine.z[first]))
        if again is None or not again.shape[1]:
            return
        for part in blocks(len(first), fine.n**2):
            at = middle[part]
            w = fine.w[at, :-1]
            noise = np.fmin.reduce(np.abs(w[:, :, None] - again[part, None, :]), axis=2)
            apart = np.abs(w[:, :, None] - w[:, None, :])
            gap = np.where(apart > fine.scales.tiny, apart, np.inf).min(axis=2)
            slots = np.broadcast_to(np.arange(fine.n), w.shape)
            track = fine.track(at[:, None], slots, 1, 1)
            move = np.fmax(np.abs(track[0] - w), np.abs(track[2] - w))
            # A crossing may fall on the middle itself, so the ends have their say.
            ends = np.fmax(
                pick(fine.gap, at[:, None] - 1, fine.back[at, :-1]),
                pick(fine.gap, at[:, None] + 1, fine.to[at, :-1]),
            )
            noisy = np.zeros((len(at), fine.n + 1), bool)
            noisy[:, :-1] = 20 * noise > np.fmin(move, np.fmax(gap, ends))
            fine.noisy[at] = noisy
            fine.noisy[at - 1] = np.take_along_axis(noisy, fine.to[at - 1], axis=1)


def _open(chain: Chain, wanted: Mask) -> Mask:
    """The links that a finer line could still settle."""
    reason, wanted = chain.reason[:, :-1], wanted.copy()
    edge, slot = np.nonzero(chain.doubt())
    for _ in range(2):  # a mode that stands still is bisected for the sake of its rivals
        np.logical_or.at(wanted, (edge, chain.rival[edge, slot]), wanted[edge, slot])
        wanted[edge, slot] |= wanted[edge, chain.rival[edge, slot]]
    wanted &= ~chain.noisy[:, :-1]
    edge, slot = np.nonzero(wanted & (reason == Reason.UNRESOLVED))
    move = np.abs(np.diff(chain.track(edge, slot, 0, 1), axis=0)[0])
    wanted[edge, slot] = move > 10 * chain.scales.resolution  # below that, all modes would "meet"
    return np.asarray(
        wanted & chain.doubt() & (reason != Reason.BRANCH_POINT) & chain.active[:, None]
    )


def _insert(chain: Chain, edges: Index, points: Complex, values: Complex) -> tuple[Chain, Index]:
    """A chain of these edges, halved, with their context; and each old node's place in it."""
    kept = np.unique(edges[:, None] + np.arange(-_CONTEXT, _CONTEXT + 2))
    kept = kept[(kept >= 0) & (kept < len(chain))]
    place = np.zeros(len(chain), np.intp)
    place[kept] = np.arange(len(kept)) + np.searchsorted(edges, kept)
    middle = place[edges] + 1

    n = max(chain.n, values.shape[1])
    z = np.empty(len(kept) + len(edges), complex)
    w = np.full((len(z), n), np.nan, complex)
    z[place[kept]], z[middle] = chain.z[kept], points
    w[place[kept], : chain.n], w[middle, : values.shape[1]] = chain.w[kept, :-1], values
    joined = kept[chain.live[kept] & (np.diff(kept, append=-1) == 1)]
    live = np.zeros(len(z), bool)
    live[place[joined]] = live[middle] = True

    fine = Chain(z, w, live, chain.scales)
    fine.least_kink = min(chain.least_kink, fine.least_kink) / 2  # a true kink halves too
    fine.depth, fine.divisible = chain.depth + 1, True
    links = np.full((len(joined), n), -1, np.intp)
    links[:, : chain.n] = chain.to[joined, :-1]
    fine.relink(place[joined], links)
    fine.active[:] = False
    fine.active[middle - 1] = fine.active[middle] = True
    return fine, place
