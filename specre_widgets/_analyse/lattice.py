"""The link table of a grid or a path, with the local scales that a search is judged by."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from .._match.matching import Matching
from .._match.noise import measure, twin_gap
from .._match.table import LinkTable, padded, pick, ratio
from .._solve import EPS, Spectrum
from .._types import Array, Complex, Index, Mask, Real
from .geometry import Stretch, distance_to_lines

TIE = 1e-6
"""Lengths within this share of each other count as equal, so that rounding decides nothing."""
_UNEVEN = 8  # a step this many times as long as those beside it is a hole, and sets no scale
_BACKWARD_ERROR = 8 * EPS  # of its norm: the error of each eigenvalue of a Hermitian matrix


class Lattice(LinkTable):
    """The points of a spectrum and their links. A path is one row, however it was given."""

    def __init__(self, spectrum: Spectrum, matching: Matching) -> None:
        self.spectrum, self.matching = spectrum, matching
        rows, columns = np.atleast_2d(spectrum.alpha).shape
        n, links = spectrum.values.shape[-1], [matching.right.to, matching.up.to]
        self.is_path = 1 in (rows, columns)
        if self.is_path:
            links = [links[rows > 1].reshape(1, -1, n)]
            rows, columns = 1, rows * columns
        values = spectrum.values.reshape(-1, n)
        super().__init__((rows, columns), spectrum.alpha.ravel(), values, links)
        self.is_real = not (np.abs(self.alpha.imag) > 0).any()
        self.edges: Complex = self.alpha[self.neighbour] - self.alpha
        """``(directions, points + 1)``: the way to each neighbour."""
        self._stretches: dict[int, Stretch] = {}

    # The local scales. Those of the values are tables ``(points + 1, n + 1)``.

    @cached_property
    def spacing(self) -> Real:
        """The longest edge at each point, as `step` is, but for the holes."""
        lengths = np.abs(np.where(self.edges == 0, np.nan, self.edges))
        shorter = np.fmin(lengths[::2], lengths[1::2]).repeat(2, axis=0)
        return np.asarray(np.fmax.reduce(np.minimum(lengths, _UNEVEN * shorter), initial=0))

    @cached_property
    def motion(self) -> Real:
        """How far each value moves over that spacing."""
        shares = np.minimum(ratio(self.spacing, np.abs(self.edges)), 1)
        return self._largest_move(shares)

    @cached_property
    def noise(self) -> Real:
        """The error that each value is known to have. A fit sees the rest in its residual."""
        spectrum, edges, size = self.spectrum, self.edges, np.abs(self.values)
        along = np.abs(self.alpha.real * edges.real) + np.abs(self.alpha.imag * edges.imag)
        noise = self._largest_move(ratio(EPS / 2 * along, np.abs(edges) ** 2))  # alpha's rounding
        noise = np.fmax(noise, EPS * size)
        if spectrum.hermitian:
            noise = np.fmax(noise, _BACKWARD_ERROR * np.fmax.reduce(size, axis=1, keepdims=True))
        if spectrum.errors is not None:
            noise = np.fmax(noise, padded(spectrum.errors.reshape(-1, self.n), 0))
        if spectrum.sampler is None:  # a function's short decimals say nothing of those in between
            noise = np.fmax(noise, measure(replace(spectrum, hermitian=False)).noise(size))
        return np.asarray(noise)

    @cached_property
    def precision(self) -> Real:
        """The distance within which only rounding parts another value from each."""
        return twin_gap(0, np.nan_to_num(self.values), self.noise)

    @cached_property
    def resolution(self) -> Real:
        """The same, if the two may be defective copies of one mode, which rounding parts more."""
        return twin_gap(self.motion, np.nan_to_num(self.values), self.noise)

    def _largest_move(self, shares: Real) -> Real:
        """The most that each value moves over these shares of the edges at its point."""
        largest = np.zeros(self.values.shape)
        for direction, share in enumerate(shares):
            move = np.abs(self.onward(direction, self.values) - self.values)
            largest = np.fmax(largest, move * share[:, None])
        return largest

    # Following the links.

    def onward(self, direction: int, table: Array) -> Array:
        """A table at the slot that continues each one, a step away."""
        return pick(table, self.neighbour[direction, :, None], self.to[direction])

    def beside(self, table: Array, points: Index, slots: Index) -> Array:
        """A table at each neighbour of these slots: ``(directions,) + slots.shape``."""
        return pick(table, self.neighbour[:, points], self.to[:, points, slots])

    def spread(self, chosen: Mask) -> Mask:
        """The ``chosen`` slots, and their continuations one cell away."""
        for back in range(1, len(self.to), 2):
            chosen = chosen | self.onward(back - 1, chosen) | self.onward(back, chosen)
        return chosen

    def slide(
        self, direction: int, points: Index, slots: Index, steps: Index | int
    ) -> tuple[Index, Index]:
        """`move`, by this many steps from each point, or until the lattice ends."""
        for done in range(np.max(steps, initial=0)):
            there, carried = self.move(direction, points, slots)
            still = (done >= steps) | (there < 0)
            there[still], carried[still] = points[still], slots[still]
            points, slots = there, carried
        return points, slots

    def patch(
        self, points: Index, slots: Index, reach: int, stride: int = 1
    ) -> tuple[Index, Index]:
        """The points round each of ``points`` ``(b,)``, itself first, and ``slots`` carried there.

        A patch is ``2 reach + 1`` points wide, ``stride`` steps apart. It slides away from a
        boundary, a break or a hole.
        """
        count, width = len(points), self.n + 1
        for forth in range(0, len(self.to), 2):
            starts, each = np.unique(points, return_inverse=True)
            each = each.reshape(points.shape)
            line, links = self._line(forth, starts, 2 * reach, stride)
            distance = np.abs(self.alpha[line] - self.alpha[line[:, :1]])
            far = distance > _UNEVEN * np.sort(distance)[:, reach, None]
            rank = far[each] + 2 * (links[each, :, slots[..., 0]] < 0)
            best = np.argsort(rank, kind="stable")[..., : 2 * reach + 1]
            best += line.shape[1] * each[..., None]
            points = line.take(best)
            slots = pick(links.reshape(-1, width), best[..., None], slots[..., None, :])
        return points.reshape(count, -1), slots.reshape(count, -1, slots.shape[-1])

    def _line(self, forth: int, starts: Index, length: int, stride: int) -> tuple[Index, Index]:
        """The points to both sides of each start, nearest first, and where its slots are there."""
        line = [(starts, np.tile(np.append(np.arange(self.n), -1), (len(starts), 1)))] * 2
        for k in range(2 * length):
            there, carried = self.slide(forth + k % 2, *line[-2], stride)
            ended = there == line[-2][0]
            there[ended], carried[ended] = -1, -1
            line.append((there, carried))
        points, slots = zip(*line[1:], strict=True)
        return np.stack(points, axis=1), np.stack(slots, axis=1)

    def around(self, point: int, slots: tuple[int, ...], reach: int) -> tuple[Index, Index]:
        """The `patch` round one point."""
        points, carried = self.patch(np.array([point]), np.array([slots]), reach)
        return points[0], carried[0]

    def carry(self, point: int, slots: tuple[int, ...], target: int) -> tuple[int, ...]:
        """The slots at ``target`` that continue ``slots``. Those that are lost are left out."""
        columns = self.shape[1]
        up, right = target // columns - point // columns, target % columns - point % columns
        moves = [int(right < 0)] * abs(right) + [2 + int(up < 0)] * abs(up)
        best: tuple[int, ...] = ()
        for route in (moves, moves[::-1]):  # a hole may block one of the two
            here, held = point, np.array(slots, np.intp)
            for direction in route:
                here, held = self.neighbour[direction, here], self.to[direction, here, held]
            best = max(best, tuple(sorted(held[held >= 0].tolist())), key=len)
            if len(best) == len(slots):
                break
        return best

    def slope(self, point: int, slots: tuple[int, ...]) -> complex:
        """d(omega)/d(alpha) of the mean of these slots, roughly; 0 if the point stands alone."""
        return complex(np.nan_to_num(self.slopes[point, list(slots)]).mean())

    @cached_property
    def slopes(self) -> Complex:
        """The mean of the slopes of the edges at each value, in which a short one weighs more."""
        total, weights = np.zeros(self.values.shape, complex), np.zeros(self.values.shape)
        for direction, edge in enumerate(self.edges[..., None]):
            slope = ratio(self.onward(direction, self.values) - self.values, edge)
            weight = np.nan_to_num(ratio(~np.isnan(slope), np.abs(edge)))
            total, weights = total + weight * np.nan_to_num(slope), weights + weight
        return ratio(total, weights)

    # Modes that are equal.

    def equal(self, point: int, slots: tuple[int, ...]) -> tuple[int, ...]:
        """These slots, and all that have the same value at the point."""
        here, held = self.values[point], list(slots)
        close = np.abs(here[held, None] - here) <= self.resolution[point, held].max(initial=0)
        return tuple(np.flatnonzero(close.any(axis=0)).tolist())

    def copies(self, point: int, slots: tuple[int, ...]) -> tuple[int, ...]:
        """These slots, and those of modes that repeat them all round the point."""
        equal = self.equal(point, slots)
        if len(equal) == len(slots):
            return equal
        # Different modes may meet at several points in a row, but not at most of a patch.
        points, carried = self.around(point, slots + equal, 3 if self.is_path else 1)
        own, others = np.split(self.values[points[:, None], carried], [len(slots)], axis=1)
        gaps = np.abs(own[..., None] - others[:, None])
        same = self.resolution[point, list(slots)].max()
        lasting = ((gaps <= same).sum(axis=0) > 2 * (gaps > same).sum(axis=0)).any(axis=0)
        return tuple(np.array(equal)[lasting].tolist())

    def count_modes(self, point: int, slots: tuple[int, ...]) -> int:
        """How many different modes these slots hold."""
        return len({self.copies(point, (slot,)) for slot in slots})

    # Where a place lies.

    def _block(self, point: int, reach: int) -> Index:
        """The points within ``reach`` rows and columns of one."""
        rows, columns = (
            np.arange(max(k - reach, 0), min(k + reach + 1, size))
            for k, size in zip(divmod(point, self.shape[1]), self.shape, strict=True)
        )
        return np.asarray(rows[:, None] * self.shape[1] + columns)

    def nearest(self, alpha: complex, point: int) -> int:
        """The point nearest to ``alpha`` that can be reached by closing in from ``point``."""
        seen = set()
        while point not in seen:
            seen.add(point)
            near = self._block(point, 1).ravel()
            distance = np.fmin(np.abs(self.alpha[near] - alpha), np.inf)
            point = int(near[(distance <= distance.min() * (1 + TIE)).argmax()])
        return point

    def steps_between(self, point: int, other: int) -> int:
        columns = self.shape[1]
        return max(abs(point // columns - other // columns), abs(point % columns - other % columns))

    def holds(self, alpha: complex, error: float, point: int) -> bool:
        """Whether ``alpha``, which is near ``point``, is within ``error`` of the path or grid."""
        error += self.rounding(point)
        if (stretch := self.stretch(point)) is not None:
            return bool(abs(stretch.nearest(alpha) - alpha) <= error)
        z = self.alpha[self._block(point, 2)] - alpha
        corners = np.stack([z[:-1, :-1], z[:-1, 1:], z[1:, 1:], z[1:, :-1]])
        turn = np.angle(np.roll(corners, -1, axis=0) * corners.conj()).sum(axis=0)
        if (np.abs(turn) > 4 / 3 * np.pi).any():  # 2 pi in a cell, pi on its edge, 0 outside
            return True
        return any(distance_to_lines(lines) <= error for lines in (z, z.T) if lines.shape[1] > 1)

    def rounding(self, point: int) -> float:
        """How far rounding may move a place near this point."""
        return float(4 * EPS * (abs(self.alpha[point]) + self.spacing[point]))

    def stretch(self, point: int) -> Stretch | None:
        """The straight part of a path that holds ``point``; None at a bend, or on a grid."""
        if not (self.is_path or self.is_real):
            return None
        after = int(np.searchsorted(self._bends, point))
        if self._bends[after] == point:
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
        """The points at which the path breaks, or turns aside by more than rounding would."""
        chord = np.diff(self.alpha, prepend=np.nan, append=np.nan)
        aside = np.abs((chord[1:] * chord[:-1].conj()).imag)
        rounding = TIE**2 * (np.abs(self.alpha) + self.step) * self.step
        return np.flatnonzero(np.isnan(self.alpha) | (aside > rounding))
