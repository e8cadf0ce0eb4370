"""Eigenvectors on demand, so that the memory of a sort follows points x n."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy

from .._errors import SourceError, format_number
from .._types import Array, Complex, Index, Mask
from .convert import in_double
from .eigen import Eigen, unit_columns
from .job import Job

KEPT_BYTES = 32e6
"""The most that is spent on vectors which the user did not ask for, to save solving again."""
_SAME = 1e-13
"""A value that a second solve moves by a greater share may be in another slot."""
_CHANGED = 0.1
"""Of the spectrum's size: far more than rounding moves even a defective root."""
_TIE = 1e-3
"""Likewise: more than a tolerance is likely to be."""


@dataclass(frozen=True, eq=False)
class Kept:
    """Unit vectors ``(points, size, n)`` that were found along with the values."""

    vectors: Array
    at_hand = True

    @property
    def size(self) -> int:
        return int(self.vectors.shape[1])

    def at(self, points: Index) -> Array:
        return self.vectors[points]


@dataclass(frozen=True, eq=False)
class Given:
    """The user's own shapes (not a copy), ``alpha.shape + (size, n)``, in any scale."""

    shapes: Array
    values: Complex
    at_hand = True

    @property
    def size(self) -> int:
        return int(self.shapes.shape[-2])

    def at(self, points: Index) -> Array:
        where = np.unravel_index(points, self.values.shape[:-1])
        return unit_columns(self.values[where], in_double(self.shapes[where], copy=False))


@dataclass(frozen=True, eq=False)
class SolvedAgain:
    """Vectors from a second solve. The latest are remembered, up to `KEPT_BYTES`."""

    job: Job
    alpha: Array
    """Flat."""
    values: Complex
    """``(points, n)``"""
    at_hand = False
    _recent: dict[int, Array] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return self.job.solver.form.size

    def at(self, points: Index) -> Array:
        wanted, recent = points.tolist(), self._recent
        known = {point: found for point in wanted if (found := recent.get(point)) is not None}
        if missing := sorted(set(wanted) - set(known)):
            fresh = dict(zip(missing, self.solve(np.array(missing)), strict=True))
            known |= fresh
            room = max(2, int(KEPT_BYTES // fresh[missing[0]].nbytes))  # two: the ends of a step
            recent.update((point, fresh[point].copy()) for point in missing[-room:])
            for point in list(recent)[:-room]:
                recent.pop(point, None)
        shape = len(wanted), self.size, self.values.shape[1]
        return np.array([known[point] for point in wanted]).reshape(shape)

    def solve(self, points: Index) -> Complex:
        """As `at`, for distinct points, and remembering nothing."""
        alpha, old = self.alpha[points], self.values[points]
        found = self.job.asking(vectors=True).only(points).at_points(alpha).found
        if found.values.shape[1] < old.shape[1]:
            found, part = Eigen.absent(len(old), old.shape[1], self.size), found
            found.put(slice(None), part)
        assert found.vectors is not None
        new, vectors = found.values[:, : old.shape[1]], found.vectors[:, :, : old.shape[1]]
        moved = (abs(new - old) > _SAME * abs(old)) | (np.isnan(new) != np.isnan(old))
        for point in np.flatnonzero(moved.any(1)):  # LAPACK's order may differ with vectors
            slots, lost = self._same_slots(old[point], found.values[point], alpha[point])
            vectors[point] = found.vectors[point][:, slots]
            vectors[point][:, lost] = np.nan
        return vectors

    @cached_property
    def _scale(self) -> float:
        return float(np.fmax.reduce(abs(self.values), axis=None))

    def _same_slots(self, old: Complex, new: Complex, alpha: complex) -> tuple[Index, Mask]:
        """For each old value, the slot of the new value that is the same one; and which have none.

        Of values that tie for the last place in a window, a second solve may keep another.
        """
        scale, target = self._scale or 1, self.job.solver.target
        cost = abs(old[:, None] - new) / scale
        cost[np.isnan(old)] = 0
        cost = np.nan_to_num(cost, nan=1e6)
        rows, slots = scipy.optimize.linear_sum_assignment(np.sqrt(cost))
        moved, replaced = cost[rows, slots], np.zeros(len(old), bool)
        if target is not None:
            outward = abs(abs(old - target) - abs(new[slots] - target)) / scale
            last = abs(old - target) >= np.fmax.reduce(abs(old - target)) - _TIE * scale
            replaced = last & (outward < _TIE) & (moved > _TIE)
        if moved[~replaced].max(initial=0) > _CHANGED:
            raise SourceError(
                f"The source gives other eigenvalues at alpha = {format_number(alpha)} than it did "
                "before, so its eigenvectors would not fit them. Sort again, with vectors=True."
            )
        return slots, replaced | np.isnan(old)
