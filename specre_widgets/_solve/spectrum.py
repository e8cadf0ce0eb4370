"""What the solve stage hands on: the unsorted spectrum, and a way to ask for more of it."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from .._types import Array, Complex, Index, Real
from .notices import Notice
from .sampler import Probe, Sampler


class Shapes(Protocol):
    """Where the eigenvectors at the points of a spectrum come from."""

    @property
    def size(self) -> int:
        """The length of a vector."""

    @property
    def at_hand(self) -> bool:
        """Whether all are in memory, so that asking costs no solve."""

    def at(self, points: Index) -> Array:
        """See `Spectrum.vectors_at`."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The eigenvalues at every point, in the solver's order. A place in that order is a *slot*."""

    alpha: Array
    """The points as the user gave them: real or complex, 1-D or 2-D, NaN for a break."""
    values: Complex
    """``alpha.shape + (n,)``; NaN for an absent or infinite eigenvalue, and where alpha is NaN."""
    vectors: Complex | None = None
    """``alpha.shape + (size, n)``, unit columns; only when they were asked for."""
    probe: Probe | None = None
    """None for samples and stacks."""
    complete: bool = False
    """Whether these are all the eigenvalues of a matrix, so that they come or go only through
    infinity, where B is singular."""
    target: complex | None = None
    """Set when only the eigenvalues nearest to this value were solved for."""
    stack: Array | None = None
    """The user's stack of matrices (not a copy), when that was the source."""
    shapes: Shapes | None = None
    """Eigenvectors on demand, whether or not they were asked for. Use `vectors_at`."""
    hermitian: bool = False
    """Whether the problem at every point is a Hermitian matrix or a Hermitian definite pair."""
    orthonormal: bool = False
    """Whether it is a Hermitian matrix, so that the eigenvectors at a point are orthonormal."""
    errors: Real | None = None
    """Same shape as `values`: what an approximate solver adds to their rounding, if any."""
    analytic: bool = True
    """False where Re and Im of alpha are known to be two real parameters, as in a chart."""
    notices: tuple[Notice, ...] = ()
    """What the user has been warned of, such as that roots may be missing."""
    origin: str = "samples"
    """Or "function" or "stack", whose values were never rounded for print. It follows from `probe`
    and `stack`, and outlasts them in a copy or a saved result."""
    sampler: Sampler | None = field(default=None, repr=False)
    """The one way to more spectra; None for samples and stacks. It is made from the probe, and a
    copy with the same probe shares it."""

    def __post_init__(self) -> None:
        if self.probe is not None or self.stack is not None:
            object.__setattr__(self, "origin", "stack" if self.probe is None else "function")
        real, sampler = not np.iscomplexobj(self.alpha), self.sampler
        if sampler is None or sampler.probe is not self.probe or sampler.real != real:
            sampler = None if self.probe is None else Sampler(self.probe, real)
            object.__setattr__(self, "sampler", sampler)

    @property
    def vector_size(self) -> int | None:
        """The length of an eigenvector; None if there are none to be had."""
        if self.vectors is not None:
            return int(self.vectors.shape[-2])
        return None if self.shapes is None else self.shapes.size

    def vectors_at(self, points: Index) -> Array:
        """Unit eigenvectors ``(len(points), size, n)`` at flat indices, in the slots of `values`.

        They may be real. A column is NaN where the value is absent or its shape was not given.
        This may call the source, once for each point, and so raise ``SourceError``.
        """
        points = np.asarray(points, np.intp)
        if self.vectors is not None:
            return self.vectors[np.unravel_index(points, self.alpha.shape)]
        assert self.shapes is not None
        return self.shapes.at(points)
