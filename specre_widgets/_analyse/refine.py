"""Sharpening singularities with fresh values of the source on small rings round them.

On a real path the "ring" is a stretch of the real axis. The rings of a round are solved together.
"""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from .._errors import SourceError
from .._solve.spectrum import Spectrum
from .._types import Array, Complex, Index
from .cluster import MOST, Cluster, continue_along, detour, distinct, fit_clusters
from .finds import Find, merge, overlap, within
from .lattice import Lattice, twin_gap
from .seeds import roughness
from .zeros import Zero, find_zeros

_POINTS = 12
_RING = np.exp(2j * np.pi * (np.arange(_POINTS) + 0.37) / _POINTS)
_STRETCH = np.cos(np.pi * (np.arange(_POINTS) + 0.5) / _POINTS)
_ROUNDS = 8
_CHUNK = 256  # rings solved at a time


@dataclass(frozen=True, eq=False)
class Ring:
    """Where to look next: for the sharper form of ``parent``, or without one, for anything."""

    centre: complex
    radius: float
    omega: complex
    slope: complex
    """With ``omega``, a line near which the modes in question stay."""
    least: int
    point: int
    same: float
    """The gap below which two values are copies."""
    parent: Find | None = None


class Refiner:
    """Finds double roots, or ``cusps``, of a source between the points of its lattice."""

    def __init__(self, lattice: Lattice, spectrum: Spectrum, cusps: bool) -> None:
        self.lattice, self.spectrum, self.cusps = lattice, spectrum, cusps

    def run(self, finds: list[Find], seeds: list[Index]) -> list[Find]:
        """Sharpen or refute the finds, and search round seeds that the lattice left unsettled."""
        done = [find for find in finds if self._is_sharp(find)]
        rings = [self._first_ring(find) for find in finds if not self._is_sharp(find)]
        rings += [ring for some in seeds for ring in self._searches(some)]
        for _ in range(_ROUNDS):
            later: list[Ring] = []
            for ring, cluster in zip(rings, self.models(rings), strict=True):
                for outcome in self._advance(ring, cluster) if cluster else self._retreat(ring):
                    later.append(outcome) if isinstance(outcome, Ring) else done.append(outcome)
            rings = later
        done += [ring.parent for ring in rings if ring.parent]
        done = merge(self.lattice, [find for find in done if find.zero.sure])
        return self._identify([find for find in done if within(self.lattice, find)])

    def _is_sharp(self, find: Find) -> bool:
        zero = find.zero
        goal = min(1e-10 * self.lattice.extent, 1e-8 * self.lattice.step[find.point])
        if zero.cluster.converged and zero.count != 2:  # to beat noise takes many more solves
            goal = 1e-9 * self.lattice.extent
        return bool(zero.sure and zero.error <= goal * (10 if self.cusps else 1))

    def _first_ring(self, find: Find) -> Ring:
        step = self.lattice.step[find.point]
        radius = max(4 * find.zero.spread, step / 8)
        # On a small ring, modes that cross could pass for copies. Look for copies only if seen.
        copies = len(self.lattice.with_twins(find.point, find.slots)) > find.zero.sheets
        motion = self.lattice.motion(find.point, find.slots) if copies else 0
        return self._ring(find, radius, float(twin_gap(motion, np.array(find.zero.omega))))

    def _ring(self, find: Find, radius: float, same: float) -> Ring:
        zero = find.zero
        return Ring(zero.alpha, radius, zero.omega, zero.slope, zero.sheets, find.point, same, find)

    def _searches(self, seeds: Index) -> list[Ring]:
        """Rings round the seeds, but for those that a tiny step shows to be noise."""
        lattice = self.lattice
        points, which = np.unique(seeds[:, 0], return_inverse=True)
        beside = lattice.alpha[lattice.neighbour[:, points].max(axis=0)]
        nudged = self._solve([*(lattice.alpha[points] * (1 - 1e-7) + beside * 1e-7)[:, None]])
        rings = []
        for (point, *slots), k, rough in zip(seeds, which, roughness(lattice, seeds), strict=True):
            values = lattice.values[point, slots]
            jitter = np.fmin.reduce(np.abs(nudged[k] - values[:, None]), axis=1, initial=np.inf)
            if jitter.max() < 0.03 * rough:
                there = lattice.neighbour[:, point]
                rise = lattice.values[there[:, None], lattice.to[:, point, slots]] - values
                run = lattice.alpha[there] - lattice.alpha[point]
                known = np.abs(run) + 0 * np.abs(rise).sum(axis=1) > 0
                slope = (rise[known].mean(axis=1) / run[known]).sum() / max(known.sum(), 1)
                same = float(twin_gap(lattice.motion(point, tuple(slots)), values[0]))
                centre, radius = lattice.alpha[point], 0.75 * lattice.step[point]
                rings.append(Ring(centre, radius, values.mean(), slope, len(slots), point, same))
        return rings

    def models(self, rings: list[Ring]) -> list[Cluster | None]:
        """Solve the source on each ring, and model the modes near its line."""
        clusters = []
        for start in range(0, len(rings), _CHUNK):
            some = rings[start : start + _CHUNK]
            alpha = np.array([self._nodes(ring) for ring in some])
            solved = zip(some, alpha, self._solve(list(alpha)), strict=True)
            values = np.array([_window(*each) for each in solved])
            values = distinct(values, np.array([ring.same for ring in some]), self.cusps)
            least = np.array([ring.least for ring in some])
            clusters += fit_clusters(alpha, values, least, not self.cusps)
        return clusters

    def _nodes(self, ring: Ring) -> Complex:
        if not self.lattice.is_real:
            return np.asarray(ring.centre + ring.radius * _RING)
        # The source need not be defined past the ends of the path.
        low, high = self.lattice.stretch(ring.point)
        radius = min(ring.radius, (high - low) / 2)
        return np.asarray(
            np.clip(ring.centre.real, low + radius, high - radius) + radius * _STRETCH + 0j
        )

    def _solve(self, groups: list[Complex]) -> list[Complex]:
        """The spectra at each group of points; empty for a group at which the source fails."""
        if not groups:
            return []
        alpha = np.concatenate(groups)
        try:
            values = solve_quietly(self.spectrum, alpha)
        except SourceError:
            if len(groups) == 1:
                return [np.zeros((len(alpha), 0), complex)]
            half = len(groups) // 2
            return self._solve(groups[:half]) + self._solve(groups[half:])
        return np.split(values, np.cumsum([len(group) for group in groups[:-1]]))

    def _retreat(self, ring: Ring) -> list[Ring | Find]:
        """After a ring without a model: try smaller ones, or settle for what was known."""
        parent, step = ring.parent, self.lattice.step[ring.point]
        if parent and parent.zero.sure:
            if ring.radius > max(8 * parent.zero.spread, step / 50):
                return [replace(ring, radius=ring.radius / 4)]
            return [parent]
        if not step / 4 < ring.radius < 2 * step:
            return []
        offsets = [-0.5, 0.5] if self.lattice.is_real else 0.5 * 1j ** (np.arange(4) + 0.5)
        return [
            replace(
                ring,
                centre=ring.centre + offset * ring.radius,
                omega=ring.omega + offset * ring.radius * ring.slope,
                radius=ring.radius / 2,
                parent=None,
            )
            for offset in offsets
        ]

    def _advance(self, ring: Ring, cluster: Cluster) -> list[Ring | Find]:
        """After a ring with a model: what is final, and where to look next."""
        parent = ring.parent
        zeros = find_zeros(cluster, self.cusps, ring.centre, 1.3 * ring.radius)
        if parent and parent.zero.sure:
            known = parent.zero
            zeros = [zero for zero in zeros if overlap(zero, known)] or zeros
            wide = ring.radius > max(known.spread, self.lattice.step[ring.point] / 10)
            if not zeros and cluster.misfit < 1e-4 and wide:
                return []  # refuted
            if not any(zero.sure for zero in zeros):
                return self._retreat(ring)
            parted = any(zero.count < known.count and zero.spread < known.spread for zero in zeros)
            if not parted and all(zero.error > known.error for zero in zeros):
                return [self._next(ring, cluster, parent)]
        elif cluster.misfit > 1e-3 and (smaller := self._retreat(ring)):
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
        return (
            Find(zero, point, slots)
            if len(slots) == len(parent.slots)
            else replace(parent, zero=zero)
        )

    def _next(self, ring: Ring, cluster: Cluster, find: Find) -> Ring | Find:
        """The find itself, unless another ring promises to sharpen it."""
        zero, step, parent = find.zero, self.lattice.step[ring.point], ring.parent
        gained = not parent or zero.error < parent.zero.error / 2 or zero.sure > parent.zero.sure
        if cluster.converged and zero.count != 2 and zero.sure:
            radius = 6 * ring.radius  # noise is the limit, and it weighs less on a larger ring
            promising = radius < self.lattice.extent / 4 and (gained or ring.radius < step / 2)
        else:
            radius = max(4 * zero.spread, ring.radius / 30)
            promising = gained and radius < ring.radius and zero.spread > 1e-12 * step
        return (
            self._ring(find, radius, ring.same) if promising and not self._is_sharp(find) else find
        )

    def _identify(self, finds: list[Find]) -> list[Find]:
        """Give slots to the finds that lack them, by following their modes to the lattice."""
        lattice = self.lattice
        unknown = [find for find in finds if not find.slots]
        routes = []
        for find in unknown:
            way = lattice.alpha[find.point] - find.zero.alpha
            first = min(find.zero.room / 30 / max(abs(way), 1e-300), 0.1)
            count = int(np.log(first) / np.log(0.7)) + 1
            route = find.zero.alpha + way * detour(np.geomspace(first, 1, count))
            routes.append(route.real + 0j if lattice.is_real else route)
        named = [find for find in finds if find.slots]
        for find, route, values in zip(unknown, routes, self._solve(routes), strict=True):
            zero = find.zero
            line = zero.omega + zero.slope * (route - zero.alpha)
            tracks = continue_along(np.abs(route - zero.alpha), _closest_few(values, line))
            if slots := lattice.slots_of(tracks[-1, : zero.sheets], find.point):
                named.append(replace(find, slots=lattice.with_twins(find.point, slots)))
        return named


def solve_quietly(spectrum: Spectrum, alpha: Complex) -> Complex:
    """The source at more points, which are real numbers if those that the user gave were."""
    assert spectrum.probe is not None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the user did not ask for these points
        return spectrum.probe.values_at(alpha if np.iscomplexobj(spectrum.alpha) else alpha.real)


def _closest_few(values: Complex, line: Array) -> Complex:
    """The values nearest to ``line`` at each point, nearest first, padded with NaN."""
    order = np.argsort(np.abs(values - line[:, None]), axis=1)[:, : 2 * MOST]
    near = np.full((len(values), 2 * MOST), np.nan, complex)
    near[:, : order.shape[1]] = np.take_along_axis(values, order, axis=1)
    return near


def _window(ring: Ring, alpha: Complex, values: Complex) -> Complex:
    """The modes near the ring's line, followed round the ring, the nearest first."""
    line: Array = ring.omega + ring.slope * (alpha - ring.centre)
    if ring.parent and (cluster := ring.parent.zero.cluster).size == 1:
        z = (alpha - cluster.centre) / cluster.radius
        line = cluster.omega(z, cluster.sheets(z)[:, 0])
    near = _closest_few(values, line) - line[:, None]
    near = continue_along(np.arange(len(alpha)), near)
    order = np.argsort(np.abs(near).mean(axis=0) + np.abs(near).min(axis=0), kind="stable")
    return np.asarray(near[:, order] + line[:, None])
