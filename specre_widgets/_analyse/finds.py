"""Zeros tied to a lattice, and how to tell that two of them are the same."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy.spatial import KDTree

from .._local.zeros import Zero
from .._types import Mask
from .lattice import TIE, Lattice

_COPY = 1e-3  # of a step's motion: modes farther apart are no copies, however vague their finds


@dataclass(frozen=True, eq=False)
class Find:
    """A zero, a point near it, and the slots there of its modes (none if not yet known)."""

    zero: Zero
    point: int
    slots: tuple[int, ...]

    def is_among(self, chosen: Mask) -> bool:
        return bool(chosen[self.point, list(self.slots)].any())


def overlap(a: Zero, b: Zero) -> bool:
    """Whether two zeros could be the same one."""
    return bool(
        abs(a.alpha - b.alpha) <= a.spread + b.spread and abs(a.omega - b.omega) <= a.blur + b.blur
    )


def within(lattice: Lattice, find: Find) -> bool:
    """Whether a find could lie on the path, or in the grid."""
    slack = lattice.slack(find.zero.spread, find.point)
    return lattice.distance(find.zero.alpha, find.point) <= slack


def taking_part(
    lattice: Lattice, zero: Zero, point: int, slots: tuple[int, ...], cusp: bool
) -> tuple[int, ...]:
    """These slots of a zero, and those of the other modes that take part in it.

    Copies do. A mode that only crosses at ``point`` does if the zero is a double root right there.
    """
    there = abs(zero.alpha - lattice.alpha[point]) <= zero.error + TIE * lattice.step[point]
    return lattice.with_twins(point, slots, lasting=cusp or not there)


def merge(lattice: Lattice, finds: list[Find], settled: Sequence[Find] = ()) -> list[Find]:
    """Keep the sharpest of the finds that overlap, with the modes of all of them.

    One of the ``settled`` finds is preferred to any other, so that what was listed stays as it is.
    """
    finds = [*settled, *sorted(finds, key=lambda find: (not find.zero.sure, find.zero.error))]
    if len(finds) < 2:
        return finds
    places = [(find.zero.alpha.real, find.zero.alpha.imag) for find in finds]
    reached = KDTree(places).query_ball_point(places, [2 * find.zero.spread for find in finds])
    nearby = [set(some) for some in reached]
    for number, some in enumerate(reached):
        for k in some:
            nearby[k].add(number)
    kept: dict[int, Find] = {}
    for number, (find, near) in enumerate(zip(finds, nearby, strict=True)):
        same = [
            k
            for k in sorted(near)
            if k in kept
            and kept[k].zero.sure == find.zero.sure
            and overlap(kept[k].zero, find.zero)
        ]
        if not same:
            kept[number] = find
            continue
        best = kept[same[0]]
        there = lattice.nearest(best.zero.alpha, find.point)
        if lattice.steps_between(there, best.point) > 1:
            # The lattice comes back here, as at the seam of a polar grid. Keep the first visit.
            if there < best.point and (held := lattice.carry(find.point, find.slots, there)):
                kept[same[0]] = Find(best.zero, there, held)
            continue
        slots = set(lattice.carry(find.point, find.slots, best.point))
        for k in same:
            slots -= set(lattice.carry(kept[k].point, kept[k].slots, best.point))
        if best.slots and best.zero.count == 1 < best.zero.cluster.size:
            # In a simple zero of a whole cluster no other mode can take part, unless it is a copy.
            values = lattice.values[best.point]
            gaps = {slot: abs(values[list(best.slots)] - values[slot]).min() for slot in slots}
            noise = min(
                best.zero.blur + find.zero.blur, _COPY * lattice.motion(best.point, best.slots)
            )
            slots = {slot for slot in slots if gaps[slot] <= noise}
        if slots:
            kept[same[0]] = _join(lattice, best, find.zero, slots)
    return list(kept.values())


def _join(lattice: Lattice, best: Find, other: Zero, slots: set[int]) -> Find:
    """A find that more modes take part in than it had seen."""
    zero = best.zero
    if not best.slots:
        return replace(best, slots=tuple(sorted(slots)))
    apart = abs(zero.alpha - other.alpha)
    union = tuple(sorted({*best.slots, *slots}))
    joined = replace(
        zero,
        error=max(zero.error, apart + other.error),
        spread=max(zero.spread, apart + other.spread),
        blur=max(zero.blur, other.blur),
        order=max(zero.order, other.order),
        sheets=lattice.count_modes(best.point, union) if zero.sheets > 1 else 1,
    )
    return Find(joined, best.point, union)
