"""The sizes of the spectrum round each node, for sweeps over which it changes by decades."""

from typing import NamedTuple

import numpy as np

from .._types import Complex, Index, Mask, Real
from .noise import HERMITIAN_ROUNDING, SAMPLE, Scales, resolution_of, tiny_of
from .rule import MARGIN


class Sizes(NamedTuple):
    """The `Scales` of the same names, one for each node."""

    spread: Real
    size: Real
    local: Real
    """The size of the part of the spectrum that matters, whatever lies far out."""
    tiny: Real
    resolution: Real
    floor: Real

    @property
    def coupling(self) -> Real:
        """What the scatter of a defective root goes by: the spread, unless far modes make it."""
        return np.minimum(self.spread, MARGIN**2 * self.local)

    def at(self, nodes: Index) -> "Sizes":
        return Sizes(*(table[nodes] for table in self))


def sizes_along(values: Complex, live: Mask, scales: Scales) -> Sizes:
    """The sizes at nodes with these ``values`` (nodes, n), and at a spare one after them.

    Those of the whole sweep are the steadier, and stand wherever they are not ``MARGIN`` times off.
    ``live`` tells for each node whether the next one is its neighbour.
    """
    usual = np.array([[scales.spread], [scales.size], [scales.least], [scales.largest]])
    nodes, found = np.arange(len(values)), usual
    sample = nodes[:: len(nodes) // SAMPLE + 1]
    # One mode that dwindles says nothing of how near the others are.
    if values.shape[1] > 1 and (
        len(sample) == len(nodes) or (_near(values, live, sample, usual) != usual).any()
    ):
        found = np.hstack([_near(values, live, nodes, usual), usual])
    spread, size, least, largest = found
    spread = np.maximum(spread, 1e-6 * size)
    tables = (
        spread,
        size,
        np.minimum(spread, least),
        tiny_of(spread, size, least),
        resolution_of(spread, size, least),
        np.maximum(scales.last_place, HERMITIAN_ROUNDING * largest),
    )
    return Sizes(*(np.broadcast_to(table, len(nodes) + 1) for table in tables))


def _near(values: Complex, live: Mask, nodes: Index, usual: Real) -> Real:
    """The spread, and the typical, least and largest modulus round these nodes: ``(4, nodes)``."""
    trio = np.stack([nodes, nodes - np.roll(live, 1)[nodes], nodes + live[nodes]])
    distinct, at = np.unique(trio, return_inverse=True)
    middle, sizes = (table[..., at.reshape(3, -1)] for table in _statistics(values[distinct]))
    # Values that pass through zero, or through each other, are as large as they would become at
    # this pace within a part of the line.
    move = np.fmax.reduce(np.abs(sizes - sizes[:, :1]), axis=1)
    move[0] += np.fmax.reduce(np.abs(middle - middle[0]), axis=0)
    steps = live.sum() / (~live).sum()
    most, least = sizes[:, 0] + max(steps / MARGIN, 1) * move, np.fmin.reduce(sizes, axis=1)
    cases = [(most > 0) & (MARGIN * most < usual), (usual > 0) & (least > MARGIN * usual)]
    return np.select(cases, [most, least], usual)


def _statistics(values: Complex) -> tuple[Complex, Real]:
    """The middle of the values at each point, and their four sizes."""
    row, count = np.arange(len(values)), (~np.isnan(values)).sum(axis=1)

    def median(table: Real) -> Real:
        table = np.sort(np.where(np.isnan(values), np.nan, table), axis=1)
        return np.asarray(table[row, (count - 1) // 2] + table[row, count // 2]) / 2

    middle = median(values.real) + 1j * median(values.imag)
    moduli = np.sort(np.abs(values), axis=1)
    largest = moduli[row, count - 1]
    zeros = np.minimum((moduli <= 1e-14 * largest[:, None]).sum(axis=1), count - 1)
    size = moduli[row, (zeros + count) // 2]
    zeros = (moduli <= 1e-12 * size[:, None]).sum(axis=1)
    least = moduli[row, np.minimum(zeros + 1, count - 1)]
    return middle, np.array([median(np.abs(values - middle[:, None])), size, least, largest])
