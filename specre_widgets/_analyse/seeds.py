"""Screening a whole lattice, in bulk, for the few places where a singularity may be.

By the minimum modulus principle an analytic function dips only at its zeros. So a *seed* is a point
at which the gap between two modes, or the slope of one, is less than at its neighbours and could
vanish within a step or two. A row of seeds holds the point and then one or two slots.
"""

from collections.abc import Iterator

import numpy as np

from .._match.table import blocks, ratio
from .._types import Array, Index, Mask, Real
from .lattice import TIE, Lattice

STEPS = 2.5
"""How many steps away a zero may seem to be, by a straight line, and yet be within one."""


def pair_seeds(lattice: Lattice, asked: Mask) -> Index:
    """Where an ``asked`` mode comes closest to another one. Shape ``(seeds, 3)``."""
    values, found = lattice.values, [np.zeros((0, 3), np.intp)]
    reach = STEPS * lattice.motion * ratio(lattice.step, lattice.spacing)[:, None]
    for points, slots in _blocks(lattice, asked, values.shape[1]):
        gap = np.abs(values[points] - values[points, slots, None])
        row, other = np.nonzero(gap <= reach[points] + reach[points, slots, None])
        once = (other > slots[row]) | ~asked[points[row], other]
        point, (i, j) = points[row[once]], np.sort([slots[row[once]], other[once]], axis=0)
        here = values[point, i] - values[point, j]
        there = lattice.beside(values, point, i) - lattice.beside(values, point, j)
        floor = np.maximum(lattice.resolution[point, i], lattice.resolution[point, j])
        found.append(np.column_stack([point, i, j])[_dips(here, there, floor)])
    return np.concatenate(found)


def slope_seeds(lattice: Lattice, asked: Mask) -> Index:
    """Where an ``asked`` mode is flattest. Shape ``(seeds, 2)``."""
    found = [np.zeros((0, 2), np.intp)]
    for points, slots in _blocks(lattice, asked, 1):
        here, there = lattice.slopes[points, slots], lattice.beside(lattice.slopes, points, slots)
        floor = ratio(lattice.precision[points, slots], lattice.step[points])
        found.append(np.column_stack([points, slots])[_dips(here, there, floor)])
    return np.concatenate(found)


def _blocks(lattice: Lattice, chosen: Mask, width: int) -> Iterator[tuple[Index, Index]]:
    """The points and slots that are ``chosen``, few enough to hold ``width`` numbers for each."""
    flat = np.flatnonzero(chosen & ~np.isnan(lattice.values))
    for some in blocks(len(flat), width):
        yield np.divmod(flat[some], chosen.shape[1])


def _dips(here: Array, there: Array, floor: Real) -> Mask:
    """Whether a quantity is least here, and changes by more than ``floor`` and enough to vanish."""
    size = np.abs(here)
    dips = np.asarray(size <= np.fmin.reduce(np.abs(there), axis=0) * (1 + TIE))
    change = np.fmax.reduce(np.abs(there[:, dips] - here[dips]), axis=0)
    dips[dips] = (size[dips] <= STEPS * change) & (change > floor[dips])
    return dips
