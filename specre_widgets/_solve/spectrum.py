"""What the solve stage hands on: the unsorted spectrum, and a way to ask for more of it."""

from dataclasses import dataclass
from typing import Protocol

from .._types import Array, Complex


class Probe(Protocol):
    """A source that can be evaluated away from the points it was solved on."""

    def values_at(self, alpha: Array) -> Complex:
        """The spectrum at each of ``alpha`` (1-D), shape ``(len(alpha), m)``, padded with NaN.

        ``m`` may differ from the width of ``Spectrum.values``. A real array reaches the user's
        function as real numbers. Raises ``SourceError``.
        """

    def pencil_at(self, alpha: complex) -> tuple[Array, Array | None] | None:
        """Dense ``(A, B)`` at one point, ``B`` being None for the identity.

        A polynomial gives its companion pencil. None if the source gives no matrix, or one that
        is too large to be solved in full.
        """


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
