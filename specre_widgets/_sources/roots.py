"""All zeros of a function in a rectangle.

The power sums of the zeros and poles in a box (`contour`) form a Hankel pencil, whose eigenvalues
are those points (Kravanja and Van Barel, 2000). Each is polished (`ring`). The box is done when the
polished points give back every sum, the first being the count of the argument principle; otherwise
it is halved.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from .._types import Complex, Real
from .contour import SHORTEST, Box, Contours, Edge, Logarithm
from .ring import ROOM, Cluster, groups, polish

MOST_ROOTS = 500
"""More than this in a rectangle is taken for a slip, as each costs hundreds of calls."""
_CAPACITY = 6
"""The most distinct points taken from one box, since Hankel matrices soon lose all their digits."""
_POWERS = 32
"""How many sums are checked. Zeros and poles in a symmetric pattern cancel in the first few."""
_TOLERANCE = 1e-11
"""What the sums may miss by, beyond their own error."""
_TOGETHER = 1e-3
"""Zeros closer than this share of a box are polished on one ring."""
_BESIDE_CUT = 1 / 12
"""Boxes that a cut crosses are halved down to this share of the rectangle."""
_MARGINS = (0.0171 + 0.0233j, 0.0209 + 0.0137j)
"""The contour lies outside the rectangle by these shares, so that a root on the edge is ordinary.
They are uneven, which keeps the lines that halve the boxes off any axis of symmetry."""
_INSET = 1e-7
"""If f has a cut out there, it lies this far inside."""
_BESIDE_EDGE = 1e-4
"""The points of such a contour crowd within this share of a root on the edge."""
_ON_EDGE = 1e-10
"""A root this far outside counts as on the edge."""
_SECANT_STEPS, _STARTS = 40, 4
"""Beside a cut: the most steps downhill, from so many of the lowest points of a box's edge."""
_WHOLE = 0.2
"""Twice a weight must be this near to a whole number."""


class TooManyRootsError(Exception):
    pass


@dataclass
class Roots:
    zeros: list[complex] = field(default_factory=list)
    """A multiple one is repeated."""
    poles: list[complex] = field(default_factory=list)
    """Likewise."""
    faults: list[complex] = field(default_factory=list)
    """Places where f is not analytic, near which a zero may have been missed."""


class _CutInMarginError(Exception):
    """Its argument is a contour that keeps clear of the cut."""


@dataclass(frozen=True)
class Contour:
    """Round a rectangle: outside it, except along the sides where f has a cut out there."""

    rectangle: Box
    inside: frozenset[int] = frozenset()
    """Those sides, numbered left, bottom, right, top."""

    @property
    def box(self) -> Box:
        low, high = self.rectangle
        inset = _INSET * self.rectangle.radius
        within = _sides(Box(low + inset * (1 + 1j), high - inset * (1 + 0.7j)))
        chosen = [side in self.inside for side in range(4)]
        left, bottom, right, top = np.where(chosen, within, _sides(widened(self.rectangle)))
        return Box(complex(left, bottom), complex(right, top))

    def on_jump(self, z: complex) -> None:
        """Give up this contour if a jump lies between it and the rectangle, edge included."""
        near = _INSET * self.rectangle.radius / 2
        place = np.array([z.real, z.imag] * 2)
        beyond = (place - _sides(self.rectangle)) * [-1, -1, 1, 1] > -near
        sides = [side for side in range(4) if beyond[side] and side not in self.inside]
        if sides:  # in a corner, the cut crosses one side of the contour and runs along the other
            side = max(sides, key=lambda side: abs(place - _sides(self.box))[side])
            raise _CutInMarginError(replace(self, inside=self.inside | {side}))


def _sides(box: Box) -> Real:
    return np.array([box.low.real, box.low.imag, box.high.real, box.high.imag])


def find_roots(
    logarithm: Logarithm, box: Box, prepare: Callable[[Contour], None] | None = None
) -> Roots:
    """The zeros in ``box``, edge included, and the poles in and just round it.

    ``prepare`` is called with each contour before that is searched.
    """
    contour, (low, high) = Contour(box), box
    rim = min((high - low).real, (high - low).imag) / ROOM
    while True:
        try:
            if prepare:
                prepare(contour)
            found = _Search(logarithm, contour).run()
        except _CutInMarginError as cut:
            contour = cut.args[0]
            continue
        shallow = found.faults and not any(box.holds(z, -rim) for z in found.faults)
        if not shallow or len(contour.inside) == 4:
            zeros = [z for z in found.zeros if box.holds(z, _ON_EDGE * box.radius)]
            return replace(found, zeros=zeros)
        contour = Contour(box, frozenset(range(4)))


def is_regular(function: Callable[[Complex], Complex], contour: Contour) -> bool:
    """Whether a function has no pole in a contour. It is asked for the points of `find_roots`.

    Taken as the logarithm of another, it must give power sums that all vanish.
    """
    box = contour.box
    size = np.abs(function(np.array(box.corners))).max()
    contours = Contours(lambda points: function(points) / size, box.radius, contour.on_jump)
    edge = contours.edge(box, _POWERS)
    return not edge.jumps and bool(np.abs(edge.sums).max() <= _TOLERANCE + _CAPACITY * edge.error)


def widened(box: Box) -> Box:
    low, high = box
    side = max(np.sqrt((high - low).real * (high - low).imag), box.radius / ROOM)
    return Box(low - side * _MARGINS[0], high + side * _MARGINS[1])


class _Search:
    def __init__(self, logarithm: Logarithm, contour: Contour) -> None:
        self._logarithm, self._whole, self._inside = logarithm, contour.box, contour.inside
        self._contours = Contours(logarithm, self._whole.radius, contour.on_jump)
        self._least = SHORTEST * self._whole.radius

    def run(self) -> Roots:
        found, unsure, boxes = Roots(), [], [self._whole]
        while boxes:
            box = boxes.pop()
            edge = self._contours.edge(box, _POWERS)
            if len(found.zeros) > MOST_ROOTS or edge.sums[0].real > MOST_ROOTS:
                raise TooManyRootsError
            found.faults += edge.jumps + edge.flips
            clusters = None if edge.jumps else self._explain(box, edge)
            if clusters is not None:
                found.zeros += [z for c in clusters if c.weight > 0 for z in c.points.tolist()]
                found.poles += [z for c in clusters if c.weight < 0 for z in c.points.tolist()]
                found.faults += [c.centre for c in clusters if c.weight % 1]
            elif box.radius > (_BESIDE_CUT if edge.jumps else 10 * SHORTEST) * self._whole.radius:
                boxes += box.halves()
            else:
                found.faults += edge.jumps or [box.centre]
                unsure.append((box, edge))
        for box, edge in unsure:
            for cluster in self._hunt(box, edge):
                found.zeros = _union(found.zeros, cluster.points.tolist(), cluster.radius)
        for cluster in self._on_edge(found.faults) if self._inside else ():
            listed = found.zeros if cluster.weight > 0 else found.poles
            listed[:] = _union(listed, cluster.points.tolist(), _INSET * self._whole.radius)
        return found

    def _on_edge(self, faults: list[complex]) -> list[Cluster]:
        """What the contour has only just passed by, as its crowded points show."""
        points, size = self._contours.edge(self._whole, _POWERS).points, self._whole.radius
        spacing, tried, clusters = np.abs(points - np.roll(points, 1)), [*faults], []
        for k in np.argsort(spacing)[: (spacing < _INSET * size).sum()]:
            if all(abs(points[k] - z) > _BESIDE_EDGE * size for z in tried):
                tried.append(z := complex(points[k]))
                radius = 2 * _BESIDE_EDGE * size
                clusters.append(polish(self._logarithm, z, radius, radius / ROOM))
        return [cluster for cluster in clusters if cluster]

    def _explain(self, box: Box, edge: Edge) -> list[Cluster] | None:
        """Zeros and poles that account for all of the box's sums, if they can be found."""
        tolerance = _TOLERANCE + _CAPACITY * edge.error
        guesses = _guesses(edge.sums, tolerance)
        if guesses is None:
            return None
        places, weights = guesses
        clusters, sums = [], np.zeros_like(edge.sums)
        for k, (place, weight) in enumerate(zip(places, weights, strict=True)):
            room = np.abs(np.delete(places, k) - place).min(initial=0.5) * box.radius
            centre = complex(box.centre + box.radius * place)
            cluster = polish(self._logarithm, centre, room / ROOM, room * SHORTEST, weight)
            if cluster is None or cluster.weight != weight or not cluster.whole:
                return None
            clusters.append(cluster)
            points = cluster.points if len(cluster.points) else np.array([cluster.centre])
            powers = np.vander((points - box.centre) / box.radius, len(sums), increasing=True)
            sums += weight * powers.mean(axis=0)
            tolerance += len(sums) * abs(weight) * cluster.noise * cluster.radius / box.radius
        return clusters if np.abs(sums - edge.sums).max() <= tolerance else None

    def _hunt(self, box: Box, edge: Edge) -> list[Cluster]:
        """Beside a cut nothing can be counted, so go downhill from the low points of the edge."""
        height = np.nan_to_num(edge.log.real, nan=np.inf)
        dips = np.flatnonzero((height < np.roll(height, 1)) & (height <= np.roll(height, -1)))
        starts = edge.points[dips[np.argsort(height[dips])][:_STARTS]].tolist()
        starts += [(corner + box.centre) / 2 for corner in box.corners]
        clusters, tried = [], [*edge.jumps]
        for start in starts:
            z = self._secant(start, box)
            if z is not None and all(abs(z - other) > 10 * self._least for other in tried):
                tried.append(z)
                cluster = polish(self._logarithm, z, box.radius / ROOM**2, self._least, 2)
                if cluster and cluster.weight > 0:
                    clusters.append(cluster)
        return clusters

    def _secant(self, z: complex, box: Box) -> complex | None:
        step = (box.centre - z) / 100
        before = self._logarithm(np.array([z]))[0]
        for _ in range(_SECANT_STEPS):
            z += step
            if not box.holds(z, box.radius) or not self._whole.holds(z):
                return None
            log = self._logarithm(np.array([z]))[0]
            if abs(step) < self._least or log.real == -np.inf:
                break
            with np.errstate(all="ignore"):
                step, before = complex(step / np.expm1(before - log)), log
        return z


def _guesses(sums: Complex, tolerance: float) -> tuple[Complex, list[float]] | None:
    """Points with these power sums, and their weights; None if there are too many to tell."""
    first, shifted = (
        scipy.linalg.hankel(sums[k:][: _CAPACITY + 1], sums[k + _CAPACITY :][: _CAPACITY + 1])
        for k in (0, 1)
    )
    left, singular, right = np.linalg.svd(first)
    rank = int((singular > tolerance).sum())
    if rank > _CAPACITY:
        return None
    pencil = left[:, :rank].conj().T @ shifted @ right[:rank].conj().T / singular[:rank]
    places = np.linalg.eigvals(pencil)
    if (np.abs(places) > 1).any():
        return None
    weights = np.linalg.lstsq(np.vander(places, len(sums), increasing=True).T, sums)[0]
    group = groups(places, _TOGETHER)
    places, weights = group @ places / group.sum(axis=1), group @ weights
    halves = np.round(2 * weights.real)
    if (np.abs(2 * weights - halves) > _WHOLE).any() or not halves.all():
        return None
    return places, (halves / 2).tolist()


def _union(known: list[complex], more: list[complex], apart: float) -> list[complex]:
    return known + [z for z in more if all(abs(z - other) > apart for other in known)]
