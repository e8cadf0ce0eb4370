"""Choose the algorithm for a batch of problems, and name the alpha at which one fails."""

import importlib
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy

from .._errors import SourceError
from .._types import Array, Mask
from .companion import solve_polynomial
from .eigen import (
    ABSENT,
    Eigen,
    Unsolvable,
    by_kind,
    concatenate,
    real_where_possible,
    unit_columns,
)
from .eigenspaces import orthonormalise
from .pencil import solve_pair
from .problem import Batch, Form
from .report import Report
from .standard import is_hermitian, solve_standard
from .symmetry import Symmetry, symmetry_of
from .window import keep_nearest, solve_window, sparse_companion

FULL_SIZE = 2000
"""The most eigenvalues that are solved for in full without the user's asking for it."""
_SMALL = 100
"""Up to this size, LAPACK on the whole matrix is about as fast as ARPACK on a window."""


@dataclass(frozen=True)
class Solver:
    form: Form
    vectors: bool = False
    target: complex | None = None
    window: int = 0
    """How many eigenvalues to keep near the target."""
    sparse: bool = False
    """Whether the source gives sparse matrices."""

    @property
    def width(self) -> int:
        """The number of slots; 0 where it may vary."""
        return self.form.count if self.target is None else min(self.window, self.form.count)

    @property
    def vector_size(self) -> int | None:
        return self.form.size if self.vectors else None

    @property
    def iterative(self) -> bool:
        return self.target is not None and self.form.count > max(_SMALL, 4 * self.window)

    def load(self) -> None:
        """Load SciPy's BLAS if it will be needed, so that its threads can be limited first."""
        if self.iterative or self.form.kind in ("pair", "polynomial"):
            importlib.import_module("scipy.linalg")

    def __call__(self, batch: Batch) -> Eigen:
        return self.report(batch, symmetry=False).found

    def report(self, batch: Batch, symmetry: bool = True) -> Report:
        report = (self._past_faults if batch.lenient else self._report)(batch, symmetry)
        report.notices = batch.notices
        return report

    def _past_faults(self, batch: Batch, symmetry: bool) -> Report:
        """Halve the batch until each failure stands alone. The source is not called again."""
        fault = next((x for x in batch.problems if isinstance(x, SourceError)), None)
        if fault is None:
            try:
                return self._report(batch, symmetry)
            except SourceError as error:
                fault = error.with_traceback(None)
        if half := len(batch.alpha) // 2:
            halves = batch.only(slice(half)), batch.only(slice(half, None))
            return Report.joined([self._past_faults(x, symmetry) for x in halves], self.vector_size)
        report = Report.absent(1, self.width, self.vector_size)
        report.faults[complex(batch.alpha[0])] = fault
        return report

    def _report(self, batch: Batch, symmetry: bool) -> Report:
        known, plain = Symmetry.NONE, self.form.kind == "matrix" and not self.iterative
        if self.form.solved:
            found, doubt = self._ready(batch.problems), np.zeros(len(batch.alpha), bool)
        else:
            batch = batch if self.iterative else Batch(batch.alpha, np.asarray(batch.problems))
            with np.errstate(invalid="ignore"):
                if plain and is_hermitian(batch.problems[:, 0]).all():
                    known = Symmetry.HERMITIAN
            found, doubt = self._named(batch, known == Symmetry.HERMITIAN)
        found = self._widened(found)
        if (symmetry or self.vectors) and not plain:
            known = symmetry_of(self.form, batch.problems, found)
        if not self.vectors:
            return Report(Eigen(found.values, None), doubt, known)
        return Report(self.with_bases(found, batch.problems, known), doubt, known)

    def with_bases(self, found: Eigen, problems: Any, known: Symmetry) -> Eigen:
        """With unit vectors, orthonormal ones for a repeated eigenvalue."""
        assert found.vectors is not None
        if self.form.solved:
            return Eigen(found.values, unit_columns(found.values, found.vectors))
        signs = (1, -1) if self.form.kind == "pair" else (1,) * self.form.terms
        if self.iterative:
            found = Eigen(found.values, unit_columns(found.values, found.vectors))
            for point, terms in enumerate(problems):
                signed = [sign * term for sign, term in zip(signs, terms, strict=True)]
                orthonormalise(signed, found.only(slice(point, point + 1)))
            return found
        if known == Symmetry.HERMITIAN:
            return found

        def mend(hermitian: bool, at: Any) -> Eigen:
            part = found.only(at)
            if not hermitian and part.vectors is not None:
                part = Eigen(part.values, unit_columns(part.values, part.vectors))
                orthonormalise([sign * problems[at, k] for k, sign in enumerate(signs)], part)
            return part

        return by_kind(is_hermitian(problems[:, 0]) & (self.form.kind == "matrix"), mend)

    def _ready(self, problems: Any) -> Eigen:
        lengths = np.array([len(terms[0]) for terms in problems])
        found = Eigen.absent(len(problems), lengths.max(), self.vector_size)
        used = np.arange(lengths.max()) < lengths[:, None]
        found.values[used] = np.concatenate([terms[0] for terms in problems])
        if found.vectors is not None:
            found.vectors.swapaxes(1, 2)[used] = np.concatenate([x[1].T for x in problems])
        return found if self.target is None else keep_nearest(found, self.target, self.window)

    def _named(self, batch: Batch, hermitian: bool = False) -> tuple[Eigen, Mask]:
        try:
            if self.iterative:
                return _joined([self._near_target(list(terms)) for terms in batch.problems])
            return self._in_full(batch.problems, hermitian)
        except (Unsolvable, np.linalg.LinAlgError) as error:
            if len(batch.alpha) > 1:  # one at a time, to find which it was
                singles = (slice(point, point + 1) for point in range(len(batch.alpha)))
                return _joined([self._named(batch.only(one)) for one in singles])
            if isinstance(error, Unsolvable):
                raise error.at(batch.alpha[0]) from error.__cause__
            fault = Unsolvable(f"LAPACK failed ({error})", "Look for entries of extreme size.")
            raise fault.at(batch.alpha[0]) from error

    def _in_full(self, stack: Array, hermitian: bool = False) -> tuple[Eigen, Mask]:
        if not np.isfinite(stack).all():
            self.check_finite(stack[np.isfinite(stack).all((1, 2, 3)).argmin()])
        if self.form.kind == "matrix":
            standard = partial(solve_standard, vectors=self.vectors, all_hermitian=hermitian)
            found = real_where_possible(stack[:, 0], standard)
            doubt = np.zeros(len(stack), bool)
        else:
            solve = solve_pair if self.form.kind == "pair" else solve_polynomial
            found, doubt = solve(stack, self.vectors)
        if self.target is not None:
            found = keep_nearest(found, self.target, self.window)
        return found, doubt

    def _near_target(self, terms: list[Any]) -> tuple[Eigen, Mask]:
        assert self.target is not None
        self.check_finite(terms)
        if not any(_entries(term).imag.any() for term in terms):
            terms = [term.real.copy() for term in terms]
        if self.form.kind == "polynomial":
            a, b = sparse_companion(terms)
        else:
            a, b = terms[0], terms[1] if self.form.kind == "pair" else None
        try:
            values, vectors = solve_window(a, b, self.target, self.window)
        except Unsolvable:
            if self.form.count > FULL_SIZE:
                raise
            return replace(self, vectors=True)._in_full(np.array([[dense(x) for x in terms]]))
        assert vectors is not None
        return Eigen(values, vectors[:, : self.form.size]), np.zeros(1, bool)

    def check_finite(self, terms: Any) -> None:
        for index, term in enumerate(terms):
            if not np.isfinite(_entries(term)).all():
                entries = scipy.sparse.coo_array(term)
                bad = np.isfinite(entries.data).argmin()
                names = {"matrix": ["the matrix"], "pair": ["A", "B"]}.get(self.form.kind)
                raise Unsolvable(
                    f"Entry [{entries.row[bad]}, {entries.col[bad]}] of "
                    f"{names[index] if names else f'A{index}'} is not finite "
                    f"({'NaN' if np.isnan(entries.data[bad]) else 'infinite'})",
                    "Look for a division by zero or an overflow, or leave the value out of alpha.",
                )

    def _widened(self, found: Eigen) -> Eigen:
        """With the full number of slots, and NaN for whatever is not finite."""
        if found.values.shape[1] < self.width:
            size = None if found.vectors is None else self.form.size
            found, part = Eigen.absent(len(found.values), self.width, size), found
            found.put(slice(None), part)
        found.values[~np.isfinite(found.values)] = ABSENT
        return found


def _joined(parts: list[tuple[Eigen, Mask]]) -> tuple[Eigen, Mask]:
    found, doubts = zip(*parts, strict=True)
    return concatenate(found), np.concatenate(doubts)


def _entries(matrix: Any) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else np.asarray(matrix.data)


def dense(matrix: Any) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else np.asarray(matrix.toarray())
