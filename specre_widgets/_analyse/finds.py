"""Zeros tied to a lattice: which modes take part in one, and when two are the same."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from .._local.model import closest
from .._local.zeros import Zero
from .._types import Complex, Mask
from .lattice import TIE, Lattice

_ALIKE = 30  # a zero whose spread is so many times another's says nothing of the modes in that one


@dataclass(frozen=True, eq=False)
class Find:
    """A zero, a point near it, and the slots there of its modes."""

    zero: Zero
    point: int
    slots: tuple[int, ...]

    def is_among(self, chosen: Mask) -> bool:
        return bool(chosen[self.point, list(self.slots)].any())

    def is_on(self, lattice: Lattice) -> bool:
        """Whether it could lie on the path, or in the grid."""
        return lattice.holds(self.zero.alpha, self.zero.spread, self.point)


def identify(
    lattice: Lattice, zero: Zero, point: int, spectra: Callable[[Complex], Complex]
) -> tuple[int, ...]:
    """The slots at ``point`` of the modes of a zero, followed there through ``spectra``.

    Where another mode crosses one of them, values cannot tell the two apart. The modes are then
    picked at the nearest point where none does, and carried back. There are none if one is lost.
    """

    def slots_at(at: int) -> tuple[int, ...]:
        values = zero.continued(lattice.alpha[at], spectra)
        slots = closest(values, lattice.values[at])
        return () if np.isnan(values + lattice.values[at, slots]).any() else tuple(sorted(slots))

    def is_alone(at: int, held: tuple[int, ...]) -> bool:
        return lattice.equal(at, held) == lattice.copies(at, held)

    slots = slots_at(point)
    if not slots or is_alone(point, slots):
        return slots
    points, carried = lattice.around(point, slots, 3 if lattice.is_path else 1)
    for k in np.argsort(np.abs(lattice.alpha[points] - lattice.alpha[point]), kind="stable"):
        if (carried[k] >= 0).all() and is_alone(points[k], tuple(carried[k])):
            held = lattice.carry(points[k], slots_at(points[k]), point)
            if len(held) == len(slots) and set(held) <= set(lattice.equal(point, slots)):
                return held
    return slots


def with_all_modes(lattice: Lattice, zero: Zero, point: int, slots: tuple[int, ...]) -> Find:
    """The find of a zero in these slots, and in those of the other modes that take part.

    Copies do. A mode that only crosses at ``point`` does if the zero's own modes meet right there.
    """
    there = abs(zero.alpha - lattice.alpha[point]) <= zero.error + TIE * lattice.spacing[point]
    if there and zero.sheets > 1 and {*slots} <= {*lattice.equal(point, slots[:1])}:
        return Find(zero, point, lattice.equal(point, slots))
    return Find(zero, point, lattice.copies(point, slots))


def merge(lattice: Lattice, finds: list[Find]) -> list[Find]:
    """Keep the sharpest of the finds that overlap, with the modes of those about as sharp."""
    finds = sorted(finds, key=lambda find: (not find.zero.proven, find.zero.error))
    kept: dict[int, Find] = {}
    for number, (find, near) in enumerate(zip(finds, _nearby(finds), strict=True)):
        zero = find.zero
        twins = [k for k in near if k in kept and kept[k].zero.proven == zero.proven]
        twins = [k for k in twins if kept[k].zero.overlaps(zero)]
        if not twins:
            kept[number] = find
            continue
        best = kept[twins[0]]
        there = lattice.nearest(best.zero.alpha, find.point)
        if lattice.steps_between(there, best.point) > 1:
            # The lattice comes back here, as at the seam of a polar grid. Keep the first visit.
            if there < best.point and (held := lattice.carry(find.point, find.slots, there)):
                kept[twins[0]] = Find(best.zero, there, held)
            continue
        new = set(lattice.carry(find.point, find.slots, best.point))
        for k in twins:
            new -= set(lattice.carry(kept[k].point, kept[k].slots, best.point))
        if best.zero.multiplicity == 1 < best.zero.model.size:
            # In a simple zero of a whole cluster no other mode can take part, unless it is a copy.
            values, own = lattice.values[best.point], list(best.slots)
            same = _ALIKE * lattice.resolution[best.point, own].max()
            copies = {slot for slot in new if np.abs(values[own] - values[slot]).min() <= same}
            kept[twins[0]] = replace(best, slots=tuple(sorted({*own, *copies})))
        elif not new:
            continue
        elif zero.spread < _ALIKE * best.zero.spread:
            kept[twins[0]] = _joined(lattice, best, zero, new)
        else:
            kept[number] = find
    return list(kept.values())


def _nearby(finds: list[Find]) -> list[list[int]]:
    """For each find, those whose spreads may overlap with its own, in order."""
    places = np.array([find.zero.alpha for find in finds], complex).view(float).reshape(-1, 2)
    reached = scipy.spatial.KDTree(places).query_ball_point(
        places, [2 * find.zero.spread for find in finds]
    )
    nearby = [set(some) for some in reached]
    for number, some in enumerate(reached):
        for k in some:
            nearby[k].add(number)
    return [sorted(some) for some in nearby]


def _joined(lattice: Lattice, best: Find, other: Zero, slots: set[int]) -> Find:
    """A find that more modes take part in than it had seen."""
    zero, union = best.zero, tuple(sorted({*best.slots, *slots}))
    apart = abs(zero.alpha - other.alpha)
    joined = replace(
        zero,
        error=max(zero.error, apart + other.error),
        spread=max(zero.spread, apart + other.spread),
        omega_error=max(zero.omega_error, other.omega_error),
        order=max(zero.order, other.order),
        sheets=lattice.count_modes(best.point, union) if zero.sheets > 1 else 1,
    )
    return Find(joined, best.point, union)
