"""A curve of which only some points are known: between them it is interpolated.

In each step the curve is a graph over the chord. Polynomials through more and more neighbours give
it, and the last changes that they make give the error.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import scipy

from .._answers.tracks.trace import CLOSED
from .._types import Complex, Index, Real
from .curves import End, Path, Piece, Spot, cross

_NEIGHBOURS = 4  # beside the ends of the step, for a polynomial of the fifth degree
_APART = 0.1  # of the chord: a point that adds less would only magnify the errors
_SAFETY = 3  # on the last changes, for the terms beyond them
_SHARP = np.radians(50)  # where the chords turn by more, the points do not resolve the curve
_LOCATED = 1e-6  # of a step: how well rounding lets a search place a minimum


class Polyline(Path):
    def __init__(self, points: Sequence[Spot], closed: bool, cell: float) -> None:
        """``cell`` is how far the curve can stray between two points without being seen."""
        super().__init__(points, closed)
        self.cell = cell
        self.z: Complex = np.array([point.z for point in points])
        self.errors: Real = np.array([point.error for point in points])
        self._used: dict[int, Index] = {}

    def at(self, s: float, solve: bool = False) -> Spot:
        """Beyond its ends, the curve is extrapolated."""
        if not self.last:
            return self.points[0]
        s = s % self.last if self.closed else s
        k = int(np.clip(np.floor(s), 0, self.last - 1))
        if k not in self._used:
            near = self._neighbours(k)
            choices = [near[:count] for count in range(len(near), min(len(near), 3) - 1, -1)]
            self._used[k] = min(choices, key=lambda used: self._through(used, 0.5).error)
        spot = self._through(self._used[k], s - k)
        return spot._replace(error=max(spot.error, self.cell)) if self._is_sharp(k) else spot

    def piece(self, first: End, last: End, mode: int, on_rows: Sequence[bool] = ()) -> Piece:
        """A stretch, with its turns and extrema among its points.

        The errors of the points that are ``on_rows`` are along x already.
        """
        reach = _LOCATED * (not self.closed)
        notes = {
            name: [(s, spot) for s, spot in found if first.s + reach <= s <= last.s - reach]
            for name, found in (("turns", self._reversals(1j)), ("extrema", self._reversals(1)))
        }
        places: dict[float, Spot] = {
            k: spot for k, spot in enumerate(self.points) if first.s <= k <= last.s
        }
        more = [(s, self.at(s)) for found in notes.values() for s, _ in found]
        for s, spot in [(first.s, first.spot), (last.s, last.spot), *more]:
            if all(abs(s - other) > _LOCATED for other in places):
                places[s] = spot
        exact = np.flatnonzero(on_rows)
        points = [
            spot if s in exact else spot._replace(error=self.error_in_x(s, spot.error))
            for s, spot in sorted(places.items())
        ]
        spots = {name: [spot for _, spot in found] for name, found in notes.items()}
        return Piece(points, (first.reason, last.reason), mode, spots)

    def ring(self, mode: int, on_rows: Sequence[bool] = ()) -> Piece:
        """The whole of a closed curve."""
        first, last = (End(k, self.points[k], CLOSED) for k in (0, self.last))
        return self.piece(first, last, mode, on_rows)

    def _index(self, k: int) -> int | None:
        if self.closed:
            return k % self.last
        return k if 0 <= k <= self.last else None

    def _neighbours(self, k: int) -> Index:
        """The ends of a step, and then the points that lead on from them, the nearest first."""
        over_chord = ((self.z - self.z[k]) / (self.z[k + 1] - self.z[k])).real
        found = []
        for end, way in ((k, -1), (k + 1, 1)):
            reached = over_chord[end]
            for count in range(1, _NEIGHBOURS + 1):
                index = self._index(end + way * count)
                if index is None or way * (over_chord[index] - reached) <= 0:
                    break
                if way * (over_chord[index] - reached) >= _APART:
                    found.append(index)
                    reached = over_chord[index]
        found.sort(key=lambda index: abs(over_chord[index] - 0.5))
        return np.array([k, k + 1, *found[:_NEIGHBOURS]])

    def _through(self, used: Index, u: float) -> Spot:
        tail, chord = self.z[used[0]], self.z[used[1]] - self.z[used[0]]
        local = (self.z[used] - tail) / chord
        weights = [_lagrange(local.real[:count], u) for count in range(len(used), 1, -1)]
        heights = [each @ local.imag[: len(each)] for each in weights]
        changes = [*np.abs(np.diff(heights)) * abs(chord), 0, 0, 0]
        # The last change may vanish by symmetry, so the two before it must foretell it too.
        foretold = changes[1] * (changes[1] / changes[2] if changes[2] > changes[1] else 1)
        change = max(changes[0], foretold) if len(used) > 2 else self.cell
        error = _SAFETY * change + np.abs(weights[0]) @ self.errors[used]
        omega = weights[0] @ [self.points[index].omega for index in used]
        return Spot(complex(tail + chord * (u + 1j * heights[0])), complex(omega), float(error))

    def _is_sharp(self, k: int) -> bool:
        corners = [self.z[j] for j in map(self._index, range(k - 1, k + 3)) if j is not None]
        chords = np.diff(corners)
        return bool((np.abs(np.angle(chords[1:] / chords[:-1])) > _SHARP).any())

    def _reversals(self, axis: complex) -> list[tuple[float, Spot]]:
        """Where the part of z along an axis, 1 or i, turns back by more than its errors."""
        rises = (np.diff(self.z) / axis).real
        clear = np.flatnonzero(np.abs(rises) > self.errors[1:] + self.errors[:-1]).tolist()
        found = []
        for before, after in pairwise(clear + [k + self.last for k in clear[:1] if self.closed]):
            way = np.sign(rises[before])
            if way != np.sign(rises[after % self.last]):
                found_at = scipy.optimize.minimize_scalar(
                    lambda s, way=way, k=before: -way * (self.at(k + s).z / axis).real,
                    bounds=(0, after + 1 - before),
                    options={"xatol": _LOCATED / 10},
                ).x
                s = float(before + found_at) % self.last
                found.append((s, self._reversal(s)))
        return sorted(found, key=lambda entry: entry[0])

    def _reversal(self, s: float) -> Spot:
        """Along the curve, its error is that of the slope over the curvature, or about a step."""
        k = int(s)
        middle, chord = self.at(k + 0.5), self.z[k + 1] - self.z[k]
        sag = abs(float(cross(chord, middle.z - self.z[k]))) / abs(chord)
        shift = abs(chord) * middle.error / (2 * sag) if sag else np.inf
        along = float(middle.error + min(shift, 2 * self.cell) + _LOCATED * abs(chord))
        return self.at(s)._replace(error=along, across=middle.error + sag * min(shift, 1) ** 2 * 4)


def _lagrange(nodes: Real, u: float) -> Real:
    """The weight of each node in the polynomial through them all, at u."""
    apart = nodes[:, None] - nodes + np.eye(len(nodes))
    return np.asarray(np.where(np.eye(len(nodes)), 1, (u - nodes) / apart).prod(axis=1))
