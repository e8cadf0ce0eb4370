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
    if reduction is None:
        return spectrum
    if reduction.basis is None or not reduction.trusted:
        return replace(spectrum, shapes=_Compact(shapes, reduction))
    orthonormal, triangle = np.linalg.qr(reduction.basis.unscaled())
    compact = _Compact(shapes, reduction, adjoint(orthonormal).astype(complex), triangle)
    return replace(spectrum, shapes=compact, sampler=replace(sampler, onto=compact.onto))


@dataclass(frozen=True, eq=False)
class _Compact:
    whole: SolvedAgain
    reduction: Reduction
    onto: Array | None = None
    """Takes a vector of the large problem to its coordinates; None to leave it as it is."""
    triangle: Array | None = None
    """Takes a Ritz vector to them."""
    at_hand = False

    @property
    def size(self) -> int:
        return self.whole.size if self.onto is None else len(self.onto)

    def at(self, points: Index) -> Array:
        vectors = np.array([self._one(point) for point in points.tolist()], complex)
        vectors = vectors.reshape(len(points), self.size, self.whole.values.shape[1])
        with np.errstate(invalid="ignore"):
            return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))

    def _one(self, point: int) -> Array:
        alpha, reduction = complex(self.whole.alpha[point]), self.reduction
        if self.triangle is not None and alpha in reduction.ritz_vectors:
            ritz = reduction.ritz_vectors[alpha]
            return np.asarray(self.triangle[:, : len(ritz)] @ ritz)
        if full := reduction.snapshots.get(alpha):
            found = narrowed(full, self.whole.job.asking(vectors=True).solver).found
            assert found.vectors is not None
            vectors = found.vectors[0]
        elif alpha in reduction.whole_vectors:
            vectors = reduction.whole_vectors[alpha]
        else:
            vectors = self.whole.at(np.array([point]))[0]
        return np.asarray(vectors if self.onto is None else self.onto @ vectors)
