"""Sharpening singularities with fresh values of the source, ring after ring.

A ring's model errs by truncation, which falls as the ring shrinks, and by the source's noise, which
weighs less as it grows. Each ring is sized by what limited the one before. A ring with a *parent*
sharpens or refutes a known zero; one without searches. Lengths are in steps of the lattice, or in
*spreads* of a zero, unless they are said to be in its extent.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from .._local.model import GOOD, MOST, Model, continue_along, detour
from .._local.zeros import Zero, find_zeros, is_hazy
from .._types import Complex, Index
from .finds import Find, merge, overlap, taking_part, within
from .lattice import Lattice
from .rings import Ring, View, closest_few, look
from .seeds import roughness
from .solves import Solves

# When to stop.
GOAL = 1e-10  # of the extent: the error to reach
_GOAL_IN_STEPS = 1e-8  # the same where steps are tiny, as at the start of a logarithmic path
_LENIENCE = 10  # on the goal, where a slope or a noisy model makes each digit dearer
_FLOOR = 1e-12  # a spread that is only the rounding of alpha
_GAIN = 2  # a ring that improves a zero by less has stalled; two stalls end the refinement
_ROUNDS = 10  # enough to go from one step to the goal, with a few failures on the way

# How large a ring is.
_AMPLE, _TIGHT = 4, 1.5  # spreads: a zero lies well inside the first, and just inside the second
_FIRST = 1 / 8  # the least first ring: a slope or a multiple zero drowns in noise on a smaller one
_FIRST_SIMPLE = 1 / 32  # the same for a simple zero of several modes, which does not
_SEARCH = 0.75  # rings of this radius round the points cover the cells between them
_SHRINK = 2, 30  # the least and the greatest factor by which a sound ring is followed by a smaller
_GROW = 6  # the factor by which one that noise limits is followed by a larger
_WIDEST = 1 / 4  # of the extent
_REACH = 1.3  # radii: how far from its centre a ring's model is believed
_DEEP = 1 / 8  # radii: another mode that meets the sought ones this far inside joins the model

# After a ring with no usable model.
_RETREAT = 4  # the factor by which to shrink round a known zero
_NARROWEST = 1 / 50  # but not below this, nor below twice the ample size
_NARROWEST_SEARCH = 1 / 16  # a search halves its ring and walks downhill, until it is this small
_OUTSIDE = 0.7  # radii: a search whose next centre lies this far off the lattice has left it

_CLEAN = 1e-4  # a misfit at which a model that lacks a zero refutes it, and noise is the only fault
_NUDGE = 1e-7  # a move over which a mode does not change, though its noise is drawn anew
_NOISE = 0.03  # a seed is noise if the nudge changes it by this share of what made it a seed

# The way from a zero to the lattice, along which its modes are told from the others.
_LEAVE = 1 / 30  # of the zero's room: the first step
_STRIDE = 0.7  # the ratio of one distance to the next


class Refiner:
    """Finds double roots, or ``cusps``, of a source between the points of its lattice."""

    def __init__(self, lattice: Lattice, solves: Solves, cusps: bool) -> None:
        self.lattice, self.solves, self.cusps = lattice, solves, cusps

    def run(self, finds: list[Find], seeds: list[Index], searches: Sequence[Ring]) -> list[Find]:
        """Sharpen or refute the finds, and search round seeds that the lattice left unsettled."""
        done = [find for find in finds if self._is_sharp(find)]
        rings = [self._first_ring(find) for find in finds if not self._is_sharp(find)]
        rings += [*searches, *(ring for some in seeds for ring in self._searches(some))]
        for _ in range(_ROUNDS):
            later: list[Ring] = []
            views = look(self.solves, self.lattice, rings, self.cusps)
            for ring, view in zip(rings, views, strict=True):
                for outcome in self._advance(ring, view):
                    if isinstance(outcome, Ring):
                        later.append(outcome)
                    else:
                        done.append(outcome)
            rings = self._without_repeats(later, done)
        done += [ring.parent for ring in rings if ring.parent]
        done = merge(self.lattice, [find for find in done if find.zero.sure])
        return self._identify([find for find in done if within(self.lattice, find)])

    def _without_repeats(self, rings: list[Ring], done: list[Find]) -> list[Ring]:
        """Leave out the rings for simple zeros that another search has come upon as well."""
        finds = [*done, *(ring.parent for ring in rings if ring.parent)]
        simple = [f for f in finds if f.zero.sure and f.zero.count == 1]
        kept = {(find.zero.alpha, find.zero.omega) for find in merge(self.lattice, simple)}
        repeats = {f for f in simple if not f.slots and (f.zero.alpha, f.zero.omega) not in kept}
        return [ring for ring in rings if ring.parent not in repeats]

    def _is_sharp(self, find: Find) -> bool:
        zero, extent = find.zero, self.lattice.extent
        size, goal = zero.spread, min(GOAL * extent, _GOAL_IN_STEPS * self.lattice.step[find.point])
        if zero.cluster.converged and zero.count != 2:  # to beat noise takes many more solves
            size, goal = zero.error, _LENIENCE * GOAL * extent
        return bool(zero.sure and size <= goal * (_LENIENCE if self.cusps else 1))

    def _first_ring(self, find: Find) -> Ring:
        zero, step = find.zero, self.lattice.step[find.point]
        simple = zero.sure and zero.count == 1 and zero.cluster.size > 1
        least = step * (_FIRST_SIMPLE if simple else _FIRST)
        radius = max(min(_AMPLE * zero.spread, step), _TIGHT * zero.spread, least)
        # On a small ring, modes that cross could pass for copies. Look for copies only if seen.
        copies = len(self.lattice.with_twins(find.point, find.slots)) > zero.sheets
        motion = self.lattice.motion(find.point, find.slots) if copies else 0
        return self._ring(find, radius, float(self.lattice.twin_gap(motion, zero.omega)))

    def _ring(self, find: Find, radius: float, same: float) -> Ring:
        zero = find.zero
        # On the ring, a mode that comes close well inside it would seem to have no effect.
        least = min(zero.sheets + int((zero.others < _DEEP * radius).sum()), MOST)
        return Ring(zero.alpha, radius, zero.omega, zero.slope, least, find.point, same, find)

    def _searches(self, seeds: Index) -> list[Ring]:
        """Rings round the seeds, but for those that a tiny step shows to be noise."""
        lattice = self.lattice
        points = seeds[:, 0]
        here, beside = lattice.alpha[[points, lattice.neighbour[:, points].max(axis=0)]]
        nudged = self.solves.groups([*(here + _NUDGE * (beside - here))[:, None]])
        rings = []
        for (point, *slots), new, rough in zip(
            seeds, nudged, roughness(lattice, seeds), strict=True
        ):
            values = lattice.values[point, slots]
            jitter = np.fmin.reduce(np.abs(new - values[:, None]), axis=1, initial=np.inf)
            if jitter.max() < _NOISE * rough:
                slope = lattice.slope(point, tuple(slots))
                same = float(lattice.twin_gap(lattice.motion(point, tuple(slots)), values[0]))
                centre, radius = lattice.alpha[point], _SEARCH * lattice.step[point]
                rings.append(Ring(centre, radius, values.mean(), slope, len(slots), point, same))
        return rings

    def _retreat(self, ring: Ring, view: View) -> list[Ring | Find]:
        """After a ring that settled nothing: try a smaller one, or keep what was known."""
        parent, step = ring.parent, self.lattice.step[ring.point]
        known: list[Ring | Find] = [parent] if parent and parent.zero.sure else []
        if view.downhill is None:
            return known
        if known and parent and parent.zero.spread < _FIRST * step:
            if ring.radius > max(2 * _AMPLE * parent.zero.spread, _NARROWEST * step):
                return [replace(ring, radius=ring.radius / _RETREAT)]
            return known
        (centre, omega), radius = view.downhill, ring.radius / 2
        if ring.radius < _NARROWEST_SEARCH * step:
            return []
        if self.lattice.distance(centre, ring.point) > _OUTSIDE * radius:
            return known
        return [replace(ring, centre=centre, omega=omega, radius=radius, parent=None)]

    def _advance(self, ring: Ring, view: View) -> list[Ring | Find]:
        """What a ring has made final, and where to look next."""
        parent, cluster = ring.parent, view.cluster
        if cluster is None:
            return self._retreat(ring, view)
        zeros = find_zeros(cluster, self.cusps, ring.centre, _REACH * ring.radius, fresh=True)
        if parent and parent.zero.sure:
            known = parent.zero
            same = [zero for zero in zeros if overlap(zero, known)]
            if not same and max(ring.least, cluster.size) < known.cluster.size:
                return [replace(ring, least=known.cluster.size)]  # it may have taken other modes
            if known.count == 1:
                zeros = same or zeros
            wide = ring.radius > max(known.spread, _NARROWEST * self.lattice.step[ring.point])
            if not zeros and cluster.misfit < _CLEAN and wide:
                return []  # refuted
            if not any(zero.sure for zero in zeros):
                return self._retreat(ring, view)
            parted = any(zero.count < known.count and zero.spread < known.spread for zero in zeros)
            if not parted and not any(_is_better(zero, known, 1) for zero in zeros):
                return [self._next(ring, cluster, parent)]
        elif (cluster.misfit > GOOD or is_hazy(zeros, ring.radius)) and (
            smaller := self._retreat(ring, view)
        ):
            return smaller
        finds = [self._inherit(ring, zero, len(zeros) == 1) for zero in zeros]
        return [self._next(ring, cluster, find) for find in finds if within(self.lattice, find)]

    def _inherit(self, ring: Ring, zero: Zero, only: bool) -> Find:
        """A find with the slots of the ring's parent, if it is certain to have the same modes."""
        parent, point = ring.parent, self.lattice.nearest(zero.alpha, ring.point)
        if not parent or not overlap(zero, parent.zero) or zero.sheets != parent.zero.sheets:
            return Find(zero, point, ())
        if self.cusps and not (only and parent.zero.sure):
            return Find(zero, point, ())
        slots = self.lattice.carry(parent.point, parent.slots, point)
        if len(slots) < len(parent.slots):  # the modes end before that point
            return replace(parent, zero=zero)
        return Find(zero, point, slots)

    def _next(self, ring: Ring, cluster: Model, find: Find) -> Ring | Find:
        """The find itself, unless another ring promises to sharpen it."""
        zero, step, parent = find.zero, self.lattice.step[ring.point], ring.parent
        gained = not parent or _is_better(zero, parent.zero, _GAIN)
        stalls = ring.stalls + (not gained)
        # Where many modes meet, the model can be good although no one of them is known well.
        many = max(zero.count, zero.sheets) > 2
        noisy = cluster.converged and (cluster.noise.max() if many else cluster.misfit) < _CLEAN
        radius = _GROW * ring.radius
        sharpens = zero.sure and (zero.count != 2 or zero.sheets > 2)
        if not (noisy and sharpens and radius < _WIDEST * self.lattice.extent):
            largest, least = (ring.radius / factor for factor in _SHRINK)
            radius = max(min(_AMPLE * zero.spread, largest), _TIGHT * zero.spread, least)
            if radius > ring.radius or (noisy and not gained) or zero.spread < _FLOOR * step:
                return find
        if stalls > 1 or self._is_sharp(find):
            return find
        return replace(self._ring(find, radius, ring.same), stalls=stalls)

    def _identify(self, finds: list[Find]) -> list[Find]:
        """Give slots to the finds that lack them, by following their modes to the lattice."""
        named = [find for find in finds if find.slots]
        for find in (find for find in finds if not find.slots):
            if slots := self.lattice.identify(partial(self._follow, find.zero), find.point):
                slots = taking_part(self.lattice, find.zero, find.point, slots, self.cusps)
                named.append(replace(find, slots=slots))
        return named

    def _follow(self, zero: Zero, point: int) -> Complex:
        """The modes of a zero at ``point``, followed there in growing steps."""
        way = self.lattice.alpha[point] - zero.alpha
        first = _LEAVE * min(zero.room / abs(way), _AMPLE) if way else 1.0
        shares = np.geomspace(first, 1, int(np.log(first) / np.log(_STRIDE)) + 1)
        route = zero.alpha + way * detour(shares)
        if (stretch := self.lattice.stretch(point)) is not None:
            route = stretch.nearest(route)
        (values,) = self.solves.groups([route])
        line = zero.omega + zero.slope * (route - zero.alpha)
        tracks = continue_along(shares, closest_few(values, line))
        return np.asarray(tracks[-1, : zero.sheets])


def _is_better(zero: Zero, known: Zero, factor: float) -> bool:
    """Whether a zero is surer than another, more exact by ``factor``, or clearly more compact."""
    if zero.sure != known.sure:
        return zero.sure
    if (
        zero.sheets > known.sheets
        and zero.spread > known.spread
        and known.cluster.size >= zero.sheets
    ):
        return False  # it only fails to part what the other model did
    return zero.error * factor < known.error or zero.spread * _GAIN < known.spread
