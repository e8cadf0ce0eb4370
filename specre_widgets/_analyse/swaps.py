"""The check that no branch point is missed: a cell round which modes swap holds one."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from .._match.links import follow, holonomy
from .._match.matching import Reason
from .._types import Complex, Index, Mask
from .defect import has_matrices
from .finds import Find
from .lattice import TIE, Lattice
from .rings import Ring
from .sites import RootSite

_SETTLED = [Reason.APART, Reason.NEAR_MISS, Reason.CROSSING, Reason.BISECTED, Reason.SHAPE]
_VISIBLE = 0.01  # of a step's motion: modes that stay closer round a cell may swap by noise
_OPENING = 1.3  # a square root widens by 1.7 or more from a cell's corners to the points beyond


@dataclass(frozen=True, eq=False)
class Swap:
    """A cycle of ``slots``, at the first of a cell's ``corners``, that going round it makes."""

    lattice: Lattice
    corners: list[int]
    slots: tuple[int, ...]
    centre: complex
    radius: float

    def explained_by(self, finds: list[Find]) -> int:
        """How many exchanges of two of its modes these finds account for."""
        return sum(
            find.zero.order - 1
            for find in finds
            if abs(find.zero.alpha - self.centre) <= (1 + TIE) * self.radius + find.zero.spread
            and {*self.lattice.carry(find.point, find.slots, self.corners[0])} & {*self.slots}
        )

    def _slots_at(self, corner: int) -> tuple[int, ...]:
        return self.lattice.carry(self.corners[0], self.slots, corner)

    def _mean_at(self, corner: int) -> Complex:
        return np.asarray(self.lattice.values[corner, list(self._slots_at(corner))].mean())

    def seeds(self) -> Index:
        """Each pair of its modes, at each corner."""
        pairs = [(k, *pair) for k in self.corners for pair in combinations(self._slots_at(k), 2)]
        return np.array(pairs, np.intp)

    def rings(self) -> list[Ring]:
        """One on each of nine tiles of the cell."""
        thirds = np.array([[5, 1], [3, 3], [1, 5]]) / 6
        tiles, corner = np.kron(thirds, thirds), self.corners[0]
        alpha = tiles @ self.lattice.alpha[self.corners]
        omega = tiles @ [self._mean_at(k) for k in self.corners]
        same = self.lattice.resolution[corner, list(self.slots)].max()
        return [
            Ring(centre, self.radius / 3, middle, 0, 2, corner, same)
            for centre, middle in zip(alpha, omega, strict=True)
        ]

    def opens(self) -> bool:
        """Whether the modes part away from the cell. Those that swap by noise do not."""
        lattice, corner = self.lattice, self.corners[0]
        points, slots = lattice.around(corner, self.slots, 2)
        values = lattice.values[points[:, None], slots]
        width = np.abs(values - values.mean(axis=1, keepdims=True)).max(axis=1)
        width = width[np.argsort(np.abs(lattice.alpha[points] - self.centre))]
        near, far = width[:4].max(), width[4:][~np.isnan(width[4:])]
        if not near > _VISIBLE * lattice.motion[corner, list(self.slots)].max():
            return False
        return not len(far) or bool(np.quantile(far, 0.75) > _OPENING * near)

    def site(self) -> RootSite:
        """The branch point, as it is known by its cell alone."""
        corner, defective = self.corners[0], has_matrices(self.lattice.spectrum) or None
        omega, slots = complex(self._mean_at(corner)), tuple(sorted(self.slots))
        return RootSite(self.centre, omega, self.radius, corner, slots, len(slots), defective)


def swaps_in(lattice: Lattice, asked: Mask) -> list[Swap]:
    """The cycles of asked modes, other than copies, along links that the data have settled."""
    if lattice.is_path:
        return []
    laps, columns, swaps = holonomy(lattice.matching), lattice.shape[1], []
    right, up = lattice.matching.right, lattice.matching.up
    for row, column, slot in np.argwhere(laps > np.arange(lattice.n)).tolist():
        corner, lap, cycle = row * columns + column, laps[row, column], [slot]
        while lap[cycle[-1]] > slot:
            cycle.append(int(lap[cycle[-1]]))
        if lap[cycle[-1]] != slot or not asked[corner, cycle].any():
            continue
        held = np.array(cycle)
        reasons = [
            right.reason[row, column, held],
            up.reason[row, column, held],
            up.reason[row, column + 1, follow(right.to[row, column], held)],
            right.reason[row + 1, column, follow(up.to[row, column], held)],
        ]
        if np.isin(reasons, _SETTLED).all() and {*cycle} - {*lattice.equal(corner, (slot,))}:
            corners = [corner, corner + 1, corner + columns, corner + columns + 1]
            centre = complex(lattice.alpha[corners].mean())
            radius = float(np.abs(lattice.alpha[corners] - centre).max())
            swaps.append(Swap(lattice, corners, tuple(cycle), centre, radius))
    return swaps
