"""The user's f at one alpha, as the logarithm whose zeros are sought."""

import cmath
from collections.abc import Callable
from typing import Any

import numpy as np

from .._errors import SourceError
from .._types import Complex
from .contour import Box
from .matrices import as_matrix, log_determinant, projection, scrambled
from .roots import Contour, TooManyRootsError, find_roots, is_regular

_MOST_CALLS = 1_000_000
"""Of f at one alpha: enough for ``MOST_ROOTS`` roots."""
_AROUND = 1e-3
"""Of the rectangle: f fails near a point if it does so this far from it."""
_NAN = complex(np.nan, np.nan)


class Relation:
    """log f, or log det f."""

    def __init__(self, function: Callable[[complex], Any], box: Box) -> None:
        self._function, self._box, self.calls = function, box, 0
        self.sample: Any = None
        """The first regular matrix that f gave; None if it gives numbers."""
        self.poles: list[complex] = []
        """Those that are multiplied out, a multiple one repeated."""
        self._known: dict[complex, tuple[complex, complex]] = {}  # log det, and the projection

    def __call__(self, points: Complex) -> Complex:
        self.calls += len(points)
        if self.calls > _MOST_CALLS:
            raise TooManyRootsError
        logs = np.array([self._at(omega) for omega in points.tolist()])
        return logs + np.log(points[:, None] - self.poles).sum(axis=1) if self.poles else logs

    def clear_poles(self, contour: Contour) -> None:
        """Multiply out the poles of a matrix T, for in det T one may cancel a root.

        With a random constant matrix added to T, the roots move away and the poles stay.
        """
        if self.sample is not None and not self.poles and not is_regular(self._projected, contour):
            shift = scrambled(self.sample)
            shifted = Relation(lambda omega: as_matrix(self._function(omega)) + shift, self._box)
            self.poles = find_roots(shifted, self._box).poles

    def fails_near(self, omega: complex) -> bool:
        around = omega + _AROUND * self._box.radius * np.array([1, 1j, -1, -1j])
        with np.errstate(all="ignore"):
            return sum(not cmath.isfinite(self._at(z)) for z in around.tolist()) > 1

    def _projected(self, points: Complex) -> Complex:
        """A sum of the matrix's entries, which has all their poles."""
        self(points)
        return np.array([self._known.get(omega, (_NAN, _NAN))[1] for omega in points.tolist()])

    def _at(self, omega: complex) -> complex:
        if omega in self._known:
            return self._known[omega][0]
        try:
            output = self._function(omega)
        except ArithmeticError:  # on a pole, or an overflow
            return _NAN
        except Exception:
            if self._box.holds(omega):
                raise
            return _NAN  # the user did not ask for it here
        if isinstance(output, complex | float):
            return cmath.log(output) if output else complex(-np.inf)
        log = log_determinant(matrix := as_matrix(output))
        if self.sample is None and matrix.shape[0] > 1 and cmath.isfinite(log):
            self.sample, self._project = matrix.copy(), projection(matrix)
        if self.sample is not None:
            if matrix.shape != self.sample.shape:
                raise SourceError(
                    f"f(omega, alpha) returned matrices of the shapes {self.sample.shape} and "
                    f"{matrix.shape}. For sw.nonlinear, keep to one size at every omega."
                )
            self._known[omega] = log, self._project(matrix)
        return log
