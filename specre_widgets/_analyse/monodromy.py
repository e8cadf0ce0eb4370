"""Carrying the modes once round a closed curve."""

import dataclasses
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import scipy

from .._errors import InputError, format_number
from .._grid import cell_centres, cell_sizes, winding
from .._match.links import follow, invert
from .._match.matching import Links, Matching
from .._match.nearest import assign
from .._match.robust import match
from .._solve.spectrum import Spectrum
from .._types import Complex, Index, Mask, Real


@dataclasses.dataclass(frozen=True, eq=False)
class Circuit:
    """Every slot of one point of the grid, followed round a loop and back to that point."""

    alpha: Complex
    values: Complex
    """``(len(alpha), n)``."""
    returns: Index
    """The slot that each slot comes back as; -1 where it is lost on the way."""
    doubted: Index
    """The first step in doubt for each slot; -1 where there is none."""

    def for_modes(self, slots: Index, same: float) -> tuple[Complex, Complex, Index]:
        """Alpha, the values and the permutation of the modes that start in ``slots``."""
        steps = follow(self.doubted, slots)
        if (steps >= 0).any():
            raise InputError(
                "The data do not settle how the modes continue where the loop passes alpha = "
                f"{format_number(self.alpha[steps[steps >= 0].min()], 4)}, most likely a branch "
                "point. Move the loop away from there, or sort on a finer grid."
            )
        values = follow(self.values, slots[None], np.nan)
        returns = follow(self.returns, slots)
        modes = follow(invert(slots, self.values.shape[1]), returns)
        # Copies of a repeated mode may trade slots without anything having happened.
        apart = np.abs(values[-1][:, None] - values[0][None, :])
        copies = assign(
            np.where(np.isnan(apart), np.nan, apart > same)[None] - 1e-3 * np.eye(len(slots))
        )[0]
        equal = (copies >= 0) & (apart[np.arange(len(slots)), copies] <= same)
        return self.alpha, values, np.where(equal, copies, modes)


def along_edges(
    matching: Matching,
    z: Complex,
    values: Complex,
    loop: Complex,
    anchor: int,
    branch_points: Sequence[complex],
    branch_cells: Mask,
) -> Circuit | str:
    """The circuit along the edges of the grid nearest to the loop, or why there is none."""
    spacing = np.concatenate([np.abs(np.diff(z, axis=axis)).ravel() for axis in (0, 1)])
    dense = _subdivide(loop, np.nanmedian(spacing) / 4)
    distance, nearest = _nearest(z.ravel(), dense)
    if distance.max() > np.nanmax(spacing):
        where = format_number(dense[distance.argmax()], 4)
        return f"The loop leaves the sampled points at alpha = {where}. Keep it among them"
    if len(z) == 1:
        return _round_contour(matching.right, z[0], values[0], loop, anchor)

    columns = z.shape[1]
    walk = [divmod(anchor, columns)]
    for point in [*nearest.tolist(), anchor]:
        row, column = divmod(point, columns)
        while (here := walk[-1]) != (row, column):
            dr, dc = row - here[0], column - here[1]
            step = (int(np.sign(dr)), 0) if abs(dr) > abs(dc) else (0, int(np.sign(dc)))
            walk.append((here[0] + step[0], here[1] + step[1]))
    at = tuple(np.array(walk).T)
    if np.isnan(z[at]).any():
        return "The loop passes through a hole in the grid. Keep it among the sampled points"
    centres, sizes = cell_centres(z)[branch_cells], cell_sizes(z)[branch_cells]
    for point in branch_points:
        # The matching puts a branch point on an edge into one of the two cells beside it.
        off = np.abs(centres - point) / sizes
        placed = centres[off.argmin()] if len(off) and off.min() < 0.51 else point
        if winding(z[at], placed) != winding(loop, point):
            return (
                f"The loop passes within a cell of the branch point at alpha = "
                f"{format_number(point, 4)}. Keep it a cell away, or sample more finely"
            )
    steps = []
    for p, q in pairwise(walk):
        links = matching.right if p[0] == q[0] else matching.up
        steps.append(_step(links, min(p, q), p < q))
    return _follow(z[at], values[at], steps)


def by_solving(spectrum: Spectrum, loop: Complex, anchor: int) -> Circuit:
    """The circuit along the loop itself, reached from the anchor in a straight line."""
    assert spectrum.sampler is not None
    home = complex(spectrum.alpha.ravel()[anchor])
    length = np.abs(np.diff(loop)).sum()
    points = _subdivide(np.array([home, *loop, home]), length / 96)
    between, _, failed, _ = spectrum.sampler.at(points[1:-1])
    if failed.any() and (fault := spectrum.sampler.fault(points[1:-1][failed][0])):
        raise fault
    ends = spectrum.values.reshape(spectrum.alpha.size, -1)[anchor]
    values = np.full((len(points), max(len(ends), between.shape[1])), np.nan, complex)
    values[[0, -1], : len(ends)], values[1:-1, : between.shape[1]] = ends, between
    path = dataclasses.replace(spectrum, alpha=points, values=values, vectors=None, shapes=None)
    links = match(path).right
    return _follow(points, values, [_step(links, (0, k), True) for k in range(len(points) - 1)])


def _round_contour(
    links: Links, z: Complex, values: Complex, loop: Complex, anchor: int
) -> Circuit | str:
    """Round a path that is itself closed, as often as the loop goes round it."""
    last = len(z) - 1
    if np.isnan(z).any() or abs(z[0] - z[-1]) > 1e-6 * np.abs(np.diff(z)).max():
        return "Samples on an open path hold no loop. Repeat the first point at the path's end"
    seam = assign(np.abs(values[-1][:, None] - values[0][None, :])[None])[0]
    dense = _subdivide(loop, np.abs(np.diff(z)).max() / 2)
    nearest = _nearest(z[:-1], dense)[1]
    goals = np.unwrap([anchor, *nearest, anchor], period=last).astype(int)
    place, walk, steps = anchor, [anchor], []
    if anchor == last:
        place, walk, goals = 0, [last, 0], goals - last
        steps.append((seam, np.zeros(len(seam), bool)))
    for goal in goals:
        while place != goal:
            ahead = goal > place
            edge = (place - (not ahead)) % last
            to, doubt = _step(links, (0, edge), ahead)
            if edge == last - 1:
                back = invert(seam)
                to, doubt = (follow(seam, to), doubt) if ahead else (follow(to, back), doubt[back])
            place += 1 if ahead else -1
            walk.append(place % last)
            steps.append((to, doubt))
    if anchor == last:
        walk.append(last)
        steps.append((invert(seam), np.zeros(len(seam), bool)))
    return _follow(z[walk], values[walk], steps)


def _step(links: Links, edge: tuple[int, int], ahead: bool) -> tuple[Index, Mask]:
    to, doubt = links.to[edge], Links(links.to[edge], links.reason[edge]).doubt
    return (to, doubt) if ahead else (invert(to), follow(doubt, invert(to), False))


def _follow(alpha: Complex, values: Complex, steps: list[tuple[Index, Mask]]) -> Circuit:
    slots = [np.arange(values.shape[1])]
    doubted = np.full(values.shape[1], -1)
    for k, (to, doubt) in enumerate(steps):
        doubted[follow(doubt, slots[-1], False) & (doubted < 0)] = k
        slots.append(follow(to, slots[-1]))
    return Circuit(alpha, follow(values, np.array(slots), np.nan), slots[-1], doubted)


def _nearest(points: Complex, queries: Complex) -> tuple[Real, Index]:
    """The distance from each query to the nearest of the points, and its index."""
    known = np.flatnonzero(~np.isnan(points))
    tree = scipy.spatial.KDTree(np.column_stack([points.real, points.imag])[known])
    distance, index = tree.query(np.column_stack([queries.real, queries.imag]))
    return np.asarray(distance), known[np.asarray(index)]


def _subdivide(line: Complex, step: float) -> Complex:
    """The same polyline, in pieces of at most ``step`` (and at most 2000 to a side)."""
    pieces = [
        np.linspace(a, b, min(int(np.ceil(abs(b - a) / step)), 2000), endpoint=False)
        for a, b in pairwise(line)
    ]
    return np.concatenate([*pieces, line[-1:]])
