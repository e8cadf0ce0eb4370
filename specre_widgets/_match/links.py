"""Algebra on links: inverting, composing and going round a cell."""

import numpy as np
import scipy

from .._types import Array, Index, Mask
from .matching import Matching


def follow(table: Array, slots: Index, fill: complex = -1) -> Array:
    """``table[..., slots]`` point by point, with ``fill`` where a slot is -1."""
    n = table.shape[-1]
    rows = (np.arange(table.size // n) * n).reshape(*table.shape[:-1], 1)
    taken = table.ravel().take(rows + slots, mode="clip")
    missing = slots < 0
    if missing.any():
        taken[np.broadcast_to(missing, taken.shape)] = fill
    return np.asarray(taken)


def invert(to: Index, width: int | None = None) -> Index:
    """The same links read backwards, to ``width`` slots."""
    n = to.shape[-1]
    back = np.full((*to.shape[:-1], (n if width is None else width) + 1), -1, np.intp)
    # A link of -1 lands in the spare slot of the row before.
    rows = np.arange(0, back.size, back.shape[-1]).reshape(*to.shape[:-1], 1)
    back.ravel()[rows + to] = np.arange(n)
    return np.ascontiguousarray(back[..., :-1])


def complete(to: Index) -> Index:
    """Permutations that agree with these links, the unlinked slots being paired in order."""
    unlinked = to < 0
    if not unlinked.any():
        return to
    whole = to.copy()
    whole[unlinked] = np.nonzero(invert(to) < 0)[-1]
    return whole


def accumulate(steps: Index) -> Index:
    """Follow every slot of the first point along lines of permutations ``(lines, edges, n)``.

    Returns ``(lines, edges + 1, n)``: the slot at each point.
    """
    lines, edges, n = steps.shape
    slots = np.empty((lines, edges + 1, n), np.intp)
    slots[:, 0] = np.arange(n)
    done, length = 0, int(edges**0.5)
    if edges > 16 * lines + 64:  # a long path: follow its stretches side by side, then join them
        count = edges // length
        done = count * length
        parts = accumulate(steps[:, :done].reshape(-1, length, n)).reshape(lines, count, -1, n)
        heads = accumulate(parts[:, :, -1])[:, :-1, None]
        slots[:, 1 : done + 1] = follow(parts[:, :, 1:], heads).reshape(lines, done, n)
    rows, held = n * np.arange(lines)[:, None], slots[:, done]
    for edge in range(done, edges):
        slots[:, edge + 1] = held = steps[:, edge].take(rows + held)
    return slots


def components(count: int, tails: Index, heads: Index) -> Index:
    """The connected component of each of ``count`` vertices, in the graph with these edges."""
    graph = scipy.sparse.coo_array((np.ones(len(tails), bool), (tails, heads)), (count, count))
    return np.asarray(scipy.sparse.csgraph.connected_components(graph, directed=False)[1])


def holonomy(matching: Matching) -> Index:
    """For each cell, the slot that each slot of its corner ``[r, c]`` returns to round the cell.

    The way is right, up, left, down. Shape ``(rows - 1, columns - 1, n)``; -1 where a mode is lost.
    """
    right, up = matching.right.to, matching.up.to
    slots = follow(up[:, 1:], right[:-1])
    slots = follow(invert(right[1:]), slots)
    return follow(invert(up[:, :-1]), slots)


def branching(matching: Matching, values: Array, same: float) -> Mask:
    """The slots of each cell's corner that return as another value, by more than ``same``."""
    corner = values[:-1, :-1]
    return np.asarray(np.abs(follow(corner, holonomy(matching), np.nan) - corner) > same)
