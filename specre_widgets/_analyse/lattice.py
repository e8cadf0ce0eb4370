"""The link table of a grid or a path, with what a search for singularities asks of it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._local.model import closest
from .._match.matching import Matching
from .._match.noise import Scales, measure, twin_gap
from .._match.table import LinkTable, padded, ratio
from .._solve import EPS
from .._solve.spectrum import Spectrum
from .._types import Array, Complex, Index, Mask, Real
from .geometry import Stretch, distance_to_lines

TIE = 1e-6
"""Lengths within this share of each other count as equal, so that rounding decides nothing."""
_NEAR = np.arange(-2, 3)
_STRIDE = 4  # a coarser lattice keeps one point in this many
_FEWEST = 7  # points along an axis that a coarser lattice must keep, to be worth a fit
_ON = 1e-9  # of a step: a point this far off the lattice is on it
_STRAIGHT = 1e-12  # how far rounding may move a point off a straight path, as a share of its size


class Lattice(LinkTable):
    """A link table that knows which slots are ``wanted``, and how noisy its values are.

    ``index`` ``(rows, columns)`` holds its points as indices into the flat alpha.
    """

    def __init__(
        self,
        index: Index,
        alpha: Array,
        values: Complex,
        links: Sequence[Index],
        wanted: Mask,
        scales: Scales,
    ) -> None:
        super().__init__(index.shape, alpha, values, links)
        self.index, self.scales, self.wanted = index, scales, self.padded(wanted)
        self._stretches: dict[int, Stretch] = {}

    @classmethod
    def of(cls, spectrum: Spectrum, matching: Matching, wanted: Mask) -> "Lattice":
        rows, columns, n = wanted.shape
        links = [matching.right.to, matching.up.to]
        if columns == 1:
            rows, columns, links = 1, rows, [links[1].reshape(1, -1, n)]
        scales = measure(spectrum)
        if spectrum.probe is not None:
            # Short decimals at round alpha say nothing of the values between them.
            scales = replace(scales, floor=min(scales.floor, scales.tiny), share=0.0)
        return cls(
            np.arange(rows * columns).reshape(rows, columns),
            spectrum.alpha.ravel(),
            spectrum.values.reshape(-1, n),
            links[: 1 if rows == 1 else 2],
            wanted,
            scales,
        )

    @property
    def is_path(self) -> bool:
        return len(self.index) == 1

    @cached_property
    def is_real(self) -> bool:
        return not self.alpha.imag[~np.isnan(self.alpha)].any()

    @cached_property
    def extent(self) -> float:
        known = self.alpha[~np.isnan(self.alpha)]
        return float(np.hypot(np.ptp(known.real), np.ptp(known.imag)))

    def noise(self, values: Array | float) -> Real:
        """The error that each of these values has from rounding, at the least."""
        return np.maximum(self.scales.noise(np.asarray(values)), EPS * np.abs(values))

    def twin_gap(self, motion: Real | float, values: Array | complex) -> Real:
        """The gap below which two modes with this motion and value are copies of one."""
        values = np.asarray(values)
        return twin_gap(motion, values, self.scales.noise(values))

    def padded(self, chosen: Mask) -> Mask:
        """A mask ``(rows, columns, n)`` as a table of this lattice."""
        return padded(chosen.reshape(-1, self.n), False)

    def spread(self, chosen: Mask) -> Mask:
        """The ``chosen`` slots ``(points + 1, n + 1)``, and their continuations one cell away."""
        for axis in range(0, len(self.to), 2):
            ways = (chosen[self.neighbour[way, :, None], self.to[way]] for way in (axis, axis + 1))
            chosen = np.logical_or.reduce([chosen, *ways])
        return chosen

    def patch(self, points: Index, slots: Index, reach: int) -> tuple[Index, Index]:
        """The points round each of ``points`` ``(b,)``, itself first, and ``slots`` carried there.

        A patch is ``2 reach + 1`` points wide. It slides away from a boundary or a break.
        """
        count = len(points)
        for axis in range(len(self.to) // 2):
            line = [(points, slots), *(self.move(2 * axis + way, points, slots) for way in (0, 1))]
            for k in range(4 * reach - 2):
                line.append(self.move(2 * axis + k % 2, *line[-2]))
            points = np.stack([pair[0] for pair in line], axis=-1)
            slots = np.stack([pair[1] for pair in line], axis=-2)
            best = np.argsort(slots[..., 0] < 0, axis=-1, kind="stable")[..., : 2 * reach + 1]
            points = np.take_along_axis(points, best, axis=-1)
            slots = np.take_along_axis(slots, best[..., None], axis=-2)
        return points.reshape(count, -1), slots.reshape(count, -1, slots.shape[-1])

    def carry(self, point: int, slots: tuple[int, ...], target: int) -> tuple[int, ...]:
        """The slots at ``target`` that continue ``slots``. Those that are lost are left out."""
        columns = self.index.shape[1]
        up, right = target // columns - point // columns, target % columns - point % columns
        moves = [int(right < 0)] * abs(right) + [2 + int(up < 0)] * abs(up)
        best: tuple[int, ...] = ()
        for route in (moves, moves[::-1]):  # a hole may block one of the two
            here, held = np.array(point), np.array(slots, np.intp)
            for direction in route:
                here, held = self.move(direction, here, held)
            best = max(best, tuple(sorted(held[held >= 0].tolist())), key=len)
            if len(best) == len(slots):
                break
        return best

    def _around(self, point: int) -> Index:
        """The 5 x 5 points about ``point``, -1 off the lattice."""
        rows, columns = self.index.shape
        row, column = point // columns + _NEAR[:, None], point % columns + _NEAR
        inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        return np.where(inside, row * columns + column, -1)

    def nearest(self, alpha: complex, point: int) -> int:
        """The point nearest to ``alpha`` that can be reached by closing in from ``point``."""
        seen = set()
        while point not in seen:
            seen.add(point)
            near = self._around(point)[1:-1, 1:-1].ravel()
            distance = np.fmin(np.abs(self.alpha[near] - alpha), np.inf)
            point = int(near[(distance <= distance.min() * (1 + TIE)).argmax()])
        return point

    def steps_between(self, point: int, other: int) -> int:
        columns = self.index.shape[1]
        return int(np.abs(np.subtract(divmod(point, columns), divmod(other, columns))).max())

    def slots_of(self, values: Complex, point: int) -> tuple[int, ...]:
        """The slots of ``point`` that hold these values, or none if it lacks some of them."""
        slots = closest(values, self.values[point])
        return () if np.isnan(self.values[point, slots]).any() else tuple(sorted(slots.tolist()))

    def beside(self, point: int) -> Complex:
        """``(directions, n + 1)``: the value that continues each slot at each neighbour."""
        return np.asarray(self.values[self.neighbour[:, point, None], self.to[:, point]])

    def motion(self, point: int, slots: tuple[int, ...]) -> float:
        """The farthest that one of these slots moves in one step."""
        moves = np.abs(self.beside(point) - self.values[point])[:, list(slots)]
        return float(np.fmax.reduce(moves, None, initial=0))

    def slope(self, point: int, slots: tuple[int, ...]) -> complex:
        """d(omega)/d(alpha) of the mean of these slots, roughly; 0 if the point stands alone."""
        held = list(slots)
        rise = self.beside(point)[:, held].mean(axis=1) - self.values[point, held].mean()
        slopes = ratio(rise, self.alpha[self.neighbour[:, point]] - self.alpha[point])
        return complex(np.nansum(slopes) / max((~np.isnan(slopes)).sum(), 1))

    def with_twins(
        self, point: int, slots: tuple[int, ...], lasting: bool = False
    ) -> tuple[int, ...]:
        """These slots and all with the same value: here, and if ``lasting``, round here too."""
        here, held = self.values[point], list(slots)
        same = self.twin_gap(self.motion(point, slots), here[held, None])
        twins = np.flatnonzero((np.abs(here[held, None] - here) <= same).any(axis=0))
        if lasting and len(twins) > len(held):
            # Different modes may meet at several points in a row, but not at most of a patch.
            points, carried = self._near(point, (*slots, *twins))
            values = self.values[points[:, None], carried]
            gaps = np.abs(values[:, : len(held), None] - values[:, None, len(held) :])
            twins = twins[((gaps <= same).sum(axis=0) > 2 * (gaps > same).sum(axis=0)).any(axis=0)]
        return tuple(twins.tolist())

    def _near(self, point: int, slots: tuple[int, ...]) -> tuple[Index, Index]:
        """A small patch round one point, and the slots carried to each of its points."""
        points, carried = self.patch(np.array([point]), np.array([slots]), 3 if self.is_path else 1)
        return points[0], carried[0]

    def identify(self, values_at: Callable[[int], Complex], point: int) -> tuple[int, ...]:
        """The slots of ``point`` for the modes that have ``values_at`` each point near it.

        Where another mode crosses one of them, values cannot tell the two apart. The modes are
        then picked at the nearest point where none does, and carried back.
        """

        def is_clear(at: int, held: tuple[int, ...]) -> bool:
            return self.with_twins(at, held) == self.with_twins(at, held, lasting=True)

        slots = self.slots_of(values_at(point), point)
        if not slots or is_clear(point, slots):
            return slots
        points, carried = self._near(point, slots)
        for k in np.argsort(np.abs(self.alpha[points] - self.alpha[point]), kind="stable"):
            other = int(points[k])
            if (carried[k] >= 0).all() and is_clear(other, tuple(carried[k])):
                held = self.carry(other, self.slots_of(values_at(other), other), point)
                if len(held) == len(slots) and set(held) <= set(self.with_twins(point, slots)):
                    return held
        return slots

    def count_modes(self, point: int, slots: tuple[int, ...]) -> int:
        """How many different modes these slots hold."""
        return len({self.with_twins(point, (slot,), lasting=True) for slot in slots})

    def distance(self, alpha: complex, point: int) -> float:
        """How far ``alpha``, which is near ``point``, lies off the path or outside the grid."""
        z = self.alpha[self._around(point)] - alpha
        if self.is_path:
            return distance_to_lines(z[2:3])
        corners = np.stack([z[:-1, :-1], z[:-1, 1:], z[1:, 1:], z[1:, :-1]])
        turn = np.angle(np.roll(corners, -1, axis=0) * corners.conj()).sum(axis=0)
        if (np.abs(turn) > 4 / 3 * np.pi).any():  # 2 pi in a cell, pi on its edge, 0 outside
            return 0.0
        return distance_to_lines(np.concatenate([z, z.T]))

    def line_distance(self, alpha: complex, points: Index) -> float:
        """How far ``alpha`` lies from the curve through these points."""
        return distance_to_lines(self.alpha[None, points] - alpha)

    def slack(self, error: float, point: int) -> float:
        """How far off the lattice something with this error may seem to be, and yet be on it."""
        return error + _ON * float(self.step[point])

    def stretch(self, point: int) -> Stretch | None:
        """The straight part of a path that holds ``point``; None at a bend, or on a grid."""
        after = int(np.searchsorted(self._bends, point))
        if not (self.is_path or self.is_real) or self._bends[after] == point:
            return None
        if after not in self._stretches:
            part = self.alpha[self._bends[after - 1] if after else 0 : self._bends[after] + 1]
            self._stretches[after] = Stretch.through(part[~np.isnan(part)])
        return self._stretches[after]

    def onto(self, alpha: complex, point: int) -> complex:
        """The nearest place to ``alpha`` on a straight path; otherwise ``alpha`` itself."""
        stretch = self.stretch(point)
        return alpha if stretch is None else complex(stretch.nearest(alpha))

    @cached_property
    def _bends(self) -> Index:
        """The points at which the path breaks or turns aside."""
        chord = np.diff(self.alpha, prepend=np.nan, append=np.nan)
        aside = np.abs((chord[1:] * chord[:-1].conj()).imag)
        rounding = _STRAIGHT * (np.abs(self.alpha) + self.step) * self.step
        return np.flatnonzero(np.isnan(self.alpha) | (aside > rounding))

    def coarse(self, seeds: Index) -> "tuple[Lattice, Index] | None":
        """A lattice of every few points, and the seeds moved to it. None if this one is small."""
        strides = [_STRIDE if k > (_FEWEST - 1) * _STRIDE else 1 for k in self.index.shape]
        if max(strides) == 1:
            return None
        kept = [
            np.unique(np.append(np.arange(0, k, stride), k - 1))
            for k, stride in zip(self.index.shape, strides, strict=True)
        ]
        points = kept[0][:, None] * self.index.shape[1] + kept[1]
        links = []
        for axis, (here, goal) in enumerate(
            [(points[:, :-1], points[:, 1:]), (points[:-1], points[1:])][: len(self.to) // 2]
        ):
            slots = np.broadcast_to(np.arange(self.n), (*here.shape, self.n))
            links.append(self._slide(2 * axis, here, slots, goal))
        flat = points.ravel()
        index = self.index.ravel()[points]
        values, wanted = self.values[flat, :-1], self.wanted[flat, :-1]
        lattice = Lattice(index, self.alpha[flat], values, links, wanted, self.scales)
        width = self.index.shape[1]
        row, column = np.divmod(seeds[:, 0], width)
        turn = row * width + column // strides[1] * strides[1]
        goal = turn - row % strides[0] * width
        slots = self._slide(1, seeds[:, 0], seeds[:, 1:], turn)
        if not self.is_path:
            slots = self._slide(3, turn, slots, goal)
        moved = np.column_stack([np.searchsorted(flat, goal), np.sort(slots, axis=1)])
        return lattice, np.unique(moved[(slots >= 0).all(axis=1)], axis=0)

    def _slide(self, direction: int, points: Index, slots: Index, goal: Index) -> Index:
        """The slots at ``goal``, which is a few steps from each point in this direction."""
        for _ in range(_STRIDE):
            there, carried = self.move(direction, points, slots)
            slots = np.where((points == goal)[..., None], slots, carried)
            points = np.where(points == goal, points, there)
        return slots
