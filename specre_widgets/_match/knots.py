"""Veerings of three or more modes at once, for ``gap=`` and ``follow="shape"``.

A *knot* is a set of dips that overlap and share modes. Inside it no two modes are by themselves, so
passing it pair by pair can go astray. Its two ends then say which mode should come out as which.
"""

from collections.abc import Iterator

import numpy as np

from .._types import Index, Real
from .chain import Chain
from .eigenpairs import Eigenpairs
from .links import accumulate, complete
from .matching import Reason
from .nearest import assign
from .rivals import closest_approach
from .rule import MARGIN
from .turning import basis_turns

_HALF = 0.5  # a shape that overlaps another by more than this can be no third one's


def mode_slots(chain: Chain) -> Index:
    """``(nodes, n)``: the slot at each node of the mode that begins in each slot of the first."""
    return np.asarray(accumulate(complete(chain.ahead[None, : len(chain) - 1, :-1].astype(int)))[0])


def find_knots(
    chain: Chain, edge: Index, pair: Index, first: Index, last: Index
) -> Iterator[tuple[int, int, Index]]:
    """The first and last node of each knot, and the slots of its modes at the first.

    Each dip is that of a ``pair`` of slots at an ``edge``, with flanks at ``first`` and ``last``.
    """
    slots = mode_slots(chain)
    modes = (slots[edge, None, :] == pair[:, :, None]).argmax(axis=2).tolist()
    knots: list[tuple[int, int, set[int]]] = []
    latest: dict[int, tuple[int, int]] = {}  # of each mode: its knot, and the end of its dips
    for k in np.argsort(first, kind="stable").tolist():
        a, b, members = int(first[k]), int(last[k]), set(modes[k])
        for old in {latest[m][0] for m in modes[k] if m in latest and latest[m][1] >= first[k]}:
            a, b, members = min(a, knots[old][0]), max(b, knots[old][1]), members | knots[old][2]
            knots[old] = 0, 0, set()
        for mode in members:
            end = latest.get(mode, (0, 0))[1]
            latest[mode] = len(knots), max(end, int(last[k]) * (mode in modes[k]))
        knots.append((a, b, members))
    return ((a, b, slots[a, sorted(members)]) for a, b, members in knots if len(members) > 2)


def untie(
    chain: Chain, source: Eigenpairs, first: int, last: int, slots: Index, limit: float
) -> bool:
    """Relink a knot, where its modes are closest, so that each comes out as it went in.

    Returns False if its ends cannot be compared, because the basis turns between them.
    """
    way = [slots]
    for edge in range(first, last):
        way.append(chain.ahead[edge, way[-1]])
    if (way[-1] < 0).any():
        return True
    if source.size:
        places = [(np.array([node]), way[k][None]) for node, k in ((first, 0), (last, -1))]
        if basis_turns(chain, source, *places)[0]:
            return False
        ends = np.array([[slots], [way[-1]]])
        table = source.overlap(chain, np.array([first]), np.array([last]), ends)[0].table
        misfit = np.abs(1 - table[0])
    else:
        misfit = np.nan_to_num(_bends(chain, first, last, slots, way[-1]))
    chosen, mode = assign(misfit[None])[0], np.arange(len(slots))
    moved = mode[chosen != mode]
    old, new = misfit[moved, moved], misfit[moved, chosen[moved]]
    if not len(moved) or not (
        (new < _HALF).all() if source.size else MARGIN * new.sum() < old.sum()
    ):
        return True
    w = chain.values[np.arange(first, last + 1)[:, None], way]
    d = w[:, chosen[moved]] - w[:, moved]
    apart = closest_approach(d[:-1], d[1:])[0].max(axis=1)
    k = int(apart.argmin())
    if apart[k] < limit * (len(moved) - 1):  # a wider veering is not to be passed
        link, to = (first + k, way[k][moved]), chain.ahead[[first + k], :-1]
        to[0, link[1]] = way[k + 1][chosen[moved]]
        chain.relink(np.array([first + k]), to)
        chain.reason[link] = np.maximum(chain.reason[link], Reason.PASSED)
    return True


def _bends(chain: Chain, first: int, last: int, before: Index, after: Index) -> Real:
    """How far the straight line on which each mode comes in is from that on which each goes out."""
    chord = (chain.values[last, after] - chain.values[first, before, None]) / (
        chain.alpha[last] - chain.alpha[first]
    )
    slopes = []
    for direction, node, slots in ((1, first, before), (0, last, after)):
        reach = max((last - first) // 2, 1)  # over many steps, or rounding would drown the slope
        z, w = chain.track(np.array([node]), slots[None], *(reach, 0)[:: 2 * direction - 1])
        z, w = (x[~np.isnan(w).any(axis=(1, 2)), 0] for x in (z, w))
        slopes.append(
            (w[-1] - w[0]) / (z[-1] - z[0]) if len(z) > 1 else np.full(len(slots), np.nan)
        )
    return np.asarray(np.abs(chord - slopes[0][:, None]) + np.abs(chord - slopes[1]))
