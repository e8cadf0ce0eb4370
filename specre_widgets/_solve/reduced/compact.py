"""Mode shapes by their coordinates in a reduced basis, where overlaps cost nothing of size N."""

from dataclasses import dataclass, replace

import numpy as np

from ..._types import Array, Index
from ..eigen import adjoint
from ..shapes import SolvedAgain
from ..spectrum import Spectrum
from .basis import Reduction, narrowed


def compacted(spectrum: Spectrum) -> Spectrum:
    """A spectrum with the same inner products between its shapes, which may be much shorter."""
    shapes, sampler = spectrum.shapes, spectrum.sampler
    if spectrum.vectors is not None or not isinstance(shapes, SolvedAgain) or sampler is None:
        return spectrum
    reduction = shapes.job.reduction
    if reduction is None or reduction.basis is None or not reduction.trusted:
        return spectrum
    orthonormal, triangle = np.linalg.qr(reduction.basis.unscaled())
    compact = _Compact(shapes, reduction, adjoint(orthonormal).astype(complex), triangle)
    return replace(spectrum, shapes=compact, sampler=replace(sampler, onto=compact.onto))


@dataclass(frozen=True, eq=False)
class _Compact:
    whole: SolvedAgain
    reduction: Reduction
    onto: Array
    """Takes a vector of the large problem to its coordinates."""
    triangle: Array
    """Takes a Ritz vector to them."""
    at_hand = False

    @property
    def size(self) -> int:
        return len(self.onto)

    def at(self, points: Index) -> Array:
        vectors = np.array([self._one(point) for point in points.tolist()], complex)
        vectors = vectors.reshape(len(points), self.size, self.whole.values.shape[1])
        return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))

    def _one(self, point: int) -> Array:
        alpha, reduction = complex(self.whole.alpha[point]), self.reduction
        if full := reduction.snapshots.get(alpha):
            vectors = narrowed(full, self.whole.job.asking(vectors=True).solver).found.vectors
        elif (ritz := reduction.ritz_vectors.get(alpha)) is not None:
            return np.asarray(self.triangle[:, : len(ritz)] @ ritz)
        else:
            vectors = self.whole.at(np.array([point]))
        assert vectors is not None
        return np.asarray(self.onto @ vectors[0])
