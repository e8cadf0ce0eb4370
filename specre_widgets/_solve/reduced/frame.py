"""What a reduced basis settles once: the scaling, the sketches, and what a full solve costs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ..._types import Array, Complex, Real
from ..eigen import COMPLEX_BYTES, Unsolvable, adjoint
from ..factor import factorise
from ..report import Report
from ..scaling import balance_one
from ..solver import Solver
from ..symmetry import Symmetry, is_hermitian_matrix
from .projection import MOST_PARTS
from .ritz import SKETCH

_FIXED, _PER_FILL, _PER_ENTRY = 1e-2, 3e-7, 4e-8
"""Seconds of a full solve: for any, for each entry of its factors, and for each entry of its
vectors times their number. These and the next are only compared: no clock decides a result."""
_PER_SQUARE, _PER_CUBE, _PER_PRODUCT = 8e-7, 5e-9, 3e-10
"""Seconds of a small solve by its size, and of one multiplication within a matrix product."""
_COPIES = 8
"""Arrays as large as the basis that are held at once, snapshots included."""


@dataclass(frozen=True, eq=False)
class Frame:
    solver: Solver
    left: Real
    right: Real
    """The problem is projected as ``diag(left) P diag(right)``, whose rows are of one size."""
    patterns: list[Any]
    """For each coefficient, a matrix with an entry wherever it has been seen to have one."""
    sketches: tuple[Array, Array]
    """Random columns, and the same after the adjoint of K's inverse: see `ritz`."""
    radius: float
    """Of the window."""
    real: bool
    """Whether the basis is. That keeps the pairs of a real problem conjugate, and gives a complex
    symmetric one its left eigenvectors too."""
    symmetry: Symmetry
    seconds: float
    """Of a full solve, roughly."""
    room: float
    """The most columns that the memory allows."""

    @classmethod
    def of(
        cls, solver: Solver, problems: list[Any], middle: Report, memory: float
    ) -> "Frame | None":
        """From a few problems, and the full solve of the last. None if its K cannot be inverted."""
        assert solver.target is not None
        values, size = middle.found.values[0], solver.form.size
        radius = float(abs(values - solver.target).max()) or 1.0
        several = [_coefficients(solver, terms, _minus_identity(size)) for terms in problems]
        patterns = [sum(map(abs, terms[1:]), abs(terms[0])) for terms in zip(*several, strict=True)]
        flat = [term for terms in several for term in terms]
        real = not any(abs(term.imag).max() for term in flat)
        symmetric = all(map(is_hermitian_matrix, flat)) if real else all(map(_is_symmetric, flat))
        hermitian = middle.symmetry > Symmetry.NONE
        left, right = _scaling(patterns, abs(solver.target) + radius, symmetric or hermitian)

        shift = _clear_of(values, radius, real)
        shifted = sum(shift**power * term for power, term in enumerate(several[-1]))
        shifted = scipy.sparse.diags_array(left) @ shifted @ scipy.sparse.diags_array(right)
        try:
            factors = factorise(shifted.conj().T)
        except Unsolvable:
            return None
        if factors is None:
            return None
        random = np.random.default_rng(0).standard_normal((size, SKETCH)) / np.sqrt(SKETCH)
        sketches = random, factors.solve(random.astype(shifted.dtype))
        seconds = _FIXED + _PER_FILL * factors.entries + _PER_ENTRY * size * len(values) ** 2
        parts = MOST_PARTS * sum(getattr(pattern, "nnz", 0) for pattern in patterns)
        room = (memory / COMPLEX_BYTES - parts) / (_COPIES * size)
        real = symmetric or (real and not solver.target.imag)
        patterns = [term if scipy.sparse.issparse(term) else None for term in patterns]
        return cls(
            solver, left, right, patterns, sketches, radius, real, middle.symmetry, seconds, room
        )

    @property
    def window(self) -> int:
        return self.solver.window

    def coefficients(self, terms: list[Any]) -> list[Any]:
        return _coefficients(self.solver, terms, self._minus_identity)

    @cached_property
    def _minus_identity(self) -> Any:
        return _minus_identity(self.solver.form.size)

    def snapshots(self, reports: list[Report]) -> Array:
        """The eigenvectors of some full solves side by side, scaled and of unit length."""
        vectors = np.hstack([report.found.vectors[0] for report in reports])  # type: ignore[index]
        vectors = (vectors if vectors.imag.any() else vectors.real) / self.right[:, None]
        return np.ascontiguousarray(vectors / np.linalg.norm(vectors, axis=0))

    def spaces(self, columns: Array) -> tuple[Array, Array]:
        """What a matrix is multiplied by, on the left and on the right."""
        trial, test = (np.hstack([sketch, columns]) for sketch in self.sketches)
        return adjoint(test) * self.left, self.right[:, None] * trial

    def pays(self, size: int, affine: bool) -> bool:
        """Whether a point costs less in a basis of this size than in full, and the basis fits."""
        form = self.solver.form
        order = size * form.count // form.size
        seconds = _PER_SQUARE * order**2 + _PER_CUBE * order**3
        seconds /= 3 if self.symmetry > Symmetry.NONE else 1
        if not affine:
            across = size + SKETCH if self.solver.sparse else form.size
            seconds += _PER_PRODUCT * form.size * (size + SKETCH) * across
        return seconds < self.seconds and size <= min(self.room, form.size / 2)


def _coefficients(solver: Solver, terms: list[Any], minus_identity: Any) -> list[Any]:
    """Any kind of problem as a polynomial in omega."""
    if solver.form.kind == "polynomial":
        return terms
    return [terms[0], -terms[1] if solver.form.kind == "pair" else minus_identity]


def _minus_identity(size: int) -> Any:
    return -scipy.sparse.eye_array(size, format="csc")


def _is_symmetric(matrix: Any) -> bool:
    return is_hermitian_matrix(matrix.real) and is_hermitian_matrix(matrix.imag)


def _scaling(moduli: list[Any], omega: float, symmetric: bool) -> tuple[Real, Real]:
    """Rows and columns alike, which keeps Galerkin's method, unless their units are wild."""
    mass = sum(omega**power * term for power, term in enumerate(moduli[1:]))
    if not symmetric and (factors := balance_one(moduli[0], mass, omega)):
        return factors
    ones = np.ones(mass.shape[0])
    rows = moduli[0] @ ones + omega * (mass @ ones)
    factor = 1 / np.sqrt(np.where(rows > 0, rows, 1))
    return factor, factor


def _clear_of(values: Complex, radius: float, real: bool) -> Any:
    """An omega among the values of a window, but near to none."""
    centre = values.mean()
    spread = max(abs(values - centre).max(), 1e-3 * radius)
    angles = np.linspace(0, 2 * np.pi, 8 * len(values))
    places = centre + spread * np.exp(1j * angles) / 2
    places = places.real if real else places
    return places[abs(places[:, None] - values).min(1).argmax()].item()
