"""Modes that exist over a part of the region only.

Every mode gets a column of its own, NaN where it does not exist, so that one which ends is never
continued by another which happens to begin.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .._match.links import components, invert
from .._match.matching import Matching
from .._types import Array, Complex, Index, Mask, Real
from .fences import Fences
from .tree import Point, Tree

_BRIDGE = 3  # a mode may be missing from this many points of a path and still be recognised
_ALIKE = 0.5  # the least overlap of its shapes before and after, if there are shapes

Likeness = Callable[[int, int], Real | None]
"""The overlaps of the shapes at two points, as `Surface.overlap` gives them."""


def join_lifetimes(
    matching: Matching,
    alpha: Complex,
    values: Complex,
    tree: Tree,
    seeds: dict[Point, Index],
    modes: int | None,
    fences: Fences | None,
    likeness: Likeness,
) -> tuple[Index, Mask]:
    """The slot of each mode at each point, and where a mode was resumed without a link."""
    n, columns = values.shape[-1], alpha.shape[1]
    fences = fences or Fences.none(alpha.shape)
    tail, head, barred = _links(matching, fences, columns, n)
    used = (tree.parent[head // n] == tail // n) | (tree.parent[tail // n] == head // n)
    pieces = _Pieces(components(values.size, tail[used], head[used]), ~np.isnan(values.ravel()), n)
    depth, root = tree.gather(np.ones(alpha.size, np.intp))

    # The links that the tree left out join pieces of one mode, where these do not overlap.
    spare = np.flatnonzero(~used & ~barred & (pieces.of[tail] != pieces.of[head]))
    spare = spare[np.argsort(np.minimum(depth[tail[spare] // n], depth[head[spare] // n]))]
    pairs = pieces.of[tail[spare]].astype(np.intp) * values.size + pieces.of[head[spare]]
    for k in spare[np.sort(np.unique(pairs, return_index=True)[1])]:
        pieces.join(tail[k], head[k])
    guessed = np.zeros(values.size, bool)
    if len(alpha) == 1:
        for end, beginning in _bridges(matching.right.to[0], alpha[0], values[0]):
            table = likeness(end // n, beginning // n)
            other = table is not None and table[end % n, beginning % n] < _ALIKE
            if not other and pieces.join(end, beginning):
                guessed[beginning if depth[beginning // n] > depth[end // n] else end] = True

    column: dict[int, int] = {}
    taken: dict[int, list[int]] = {}  # for each root, the points that each column covers
    for (r, c), slots in seeds.items():
        found = [pieces.find((r * columns + c) * n + slot) for slot in slots]
        column.update({piece: k for k, piece in enumerate(found)})
        taken[r * columns + c] = found
    full = {key for key, found in taken.items() if len(found) == modes}
    covered: dict[tuple[int, int], int] = {}
    for node in pieces.by_arrival(depth, values.ravel()):
        piece, home = pieces.find(node), int(root[node // n])
        if piece in column or home in full:
            continue
        if len(taken[home]) < (modes or 4 * n + 16):
            column[piece] = len(taken[home])
            taken[home].append(piece)
        elif modes is None:  # so many come and go that columns must be used again
            points = pieces.points(piece)
            for k, first in enumerate([*taken[home], piece]):
                cover = covered.get((home, k), 0 if first == piece else pieces.points(first))
                if not cover & points:
                    column[piece], covered[home, k], guessed[node] = k, cover | points, True
                    taken[home][k:] = taken[home][k:] or [piece]
                    break

    of_piece = np.full(values.size, -1, np.intp)
    for piece, k in column.items():
        of_piece[pieces.members.get(piece, [piece])] = k
    width = modes or max(column.values(), default=0) + 1
    order = invert(of_piece[pieces.of].reshape(values.shape), width)
    # Round a branch point whose other sheet is missing, a mode can come to lie beside itself.
    beside = np.take_along_axis(pieces.of.reshape(values.shape), order, axis=-1).reshape(-1, width)
    there = (order >= 0).reshape(-1, width)
    jumps = (there[tree.parent] & (beside != beside[tree.parent])).reshape(order.shape)
    flags = np.take_along_axis(guessed.reshape(values.shape), order, axis=-1) | jumps
    return order, flags & (order >= 0)


def _links(matching: Matching, fences: Fences, columns: int, n: int) -> tuple[Index, Index, Mask]:
    """Both ends of every link, as ``point * n + slot``, and whether a chosen cut crosses it."""
    tails, heads, barred = [], [], []
    for links, fence, stride in (
        (matching.right, fences.right, 1),
        (matching.up, fences.up, columns),
    ):
        r, c, slot = np.nonzero(links.to >= 0)
        tails.append((r * columns + c) * n + slot)
        heads.append((r * columns + c + stride) * n + links.to[r, c, slot])
        barred.append(fence[r, c])
    return np.concatenate(tails), np.concatenate(heads), np.concatenate(barred)


def _bridges(to: Index, z: Complex, w: Complex) -> Iterator[tuple[int, int]]:
    """The ends of a path's modes that plainly resume after a point or two without them."""
    n, back = w.shape[-1], invert(to)
    for point, slot in np.argwhere((to[1:] < 0) & (back[:-1] >= 0)) + np.array([1, 0]):
        if z[point] == z[point - 1]:
            continue
        slope = (w[point, slot] - w[point - 1, back[point - 1, slot]]) / (z[point] - z[point - 1])
        for later in range(point + 2, min(point + 2 + _BRIDGE, len(z))):
            if np.isnan(z[later - 1] + z[later]):
                break
            move = slope * (z[later] - z[point])
            miss = np.fmin(np.abs(w[later] - w[point, slot] - move), np.inf)
            best = int(miss.argmin())
            near = miss[best] <= max(0.5 * abs(move), 1e-9 * abs(w[point, slot]))
            if near and back[later - 1, best] < 0:
                yield point * n + slot, later * n + best
                break


class _Pieces:
    """Disjoint sets of (point, slot) nodes, none of which holds a point twice."""

    def __init__(self, of: Array, exists: Mask, n: int) -> None:
        self.of, self._n = of, n
        nodes = np.flatnonzero(exists)
        self._nodes = nodes[np.argsort(of[nodes], kind="stable")]
        self._bounds = np.searchsorted(of[self._nodes], np.arange(of.max() + 2))
        self._leader: dict[int, int] = {}
        self._points: dict[int, int] = {}
        self.members: dict[int, list[int]] = {}

    def find(self, node: int) -> int:
        piece = int(self.of[node])
        return self._leader.get(piece, piece)

    def points(self, piece: int) -> int:
        """The points of a set, as the bits of an integer."""
        if piece not in self._points:
            points = self._nodes[self._bounds[piece] : self._bounds[piece + 1]] // self._n
            bits = np.zeros(points[-1] - points[0] + 1, bool)
            bits[points - points[0]] = True
            packed = np.packbits(bits, bitorder="little").tobytes()
            self._points[piece] = int.from_bytes(packed, "little") << int(points[0])
        return self._points[piece]

    def join(self, one: int, other: int) -> bool:
        a, b = self.find(one), self.find(other)
        if self.points(a) & self.points(b):
            return False
        if len(self.members.get(a, [a])) < len(self.members.get(b, [b])):
            a, b = b, a
        moved = self.members.pop(b, [b])
        self.members.setdefault(a, [a]).extend(moved)
        self._leader.update(dict.fromkeys(moved, a))
        self._points[a] |= self._points.pop(b)
        return True

    def by_arrival(self, depth: Index, values: Complex) -> list[int]:
        """The node of each piece that transport reaches first, in the order of reaching them."""
        nodes = self._nodes[np.argsort(depth[self._nodes // self._n], kind="stable")]
        first = nodes[np.unique(self.of[nodes], return_index=True)[1]]
        keys = (values[first].real, -values[first].imag, first // self._n, depth[first // self._n])
        return [int(node) for node in first[np.lexsort(keys)]]
