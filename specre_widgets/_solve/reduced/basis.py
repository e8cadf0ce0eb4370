"""A basis for the eigenvectors near a target, which grows where it is found wanting."""

import copy
import threading
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._errors import SourceError
from ..._types import Array, Complex, Real
from ..eigen import Eigen, adjoint
from ..problem import Batch
from ..report import Report
from ..solver import Solver
from ..symmetry import Symmetry
from .frame import Frame
from .projection import Projector
from .ritz import SKETCH, Ritz, nearest_first, solve_projected
from .snapshots import UNEXPLAINED

SPARE = 2
"""A full solve finds so many values beyond the window, so that a mode is known before it enters."""
_SPARE_WEIGHT = 0.1
"""Their vectors need fewer digits."""
_SAFETY = 4
"""On a bound, and on the worst ratio of an error to its bound that a full solve has shown."""
_AIM = 0.5
"""Of the tolerance: the error that is allowed at a snapshot, since it is larger in between."""
_NEARLY = 1e4
"""A Ritz value whose bound is within so many tolerances is near enough for first order to hold."""
_RESOLVED = 1e-6
"""Of the largest singular value: a Gram matrix resolves no smaller one well."""
_FIRST = 0.15
"""The first cutoff, over the root of the relative tolerance. Smooth problems need no lower one."""
_FINEST = 1e-13
"""What is left of a unit vector below this is rounding."""


def widened(solver: Solver) -> Solver:
    """The solver for snapshots."""
    return replace(solver, window=solver.window + SPARE, vectors=True)


def narrowed(report: Report, solver: Solver) -> Report:
    """What ``solver`` would have given, from the report of its `widened` one."""
    assert solver.target is not None
    found = report.found if solver.vectors else Eigen(report.found.values, None)
    slots = nearest_first(found.values, solver.target)[:, : solver.width]
    return replace(report, found=found.take(slots))


class Basis:
    """The leading singular vectors of the snapshots, in the scaling of a `Frame`."""

    def __init__(self, frame: Frame, tolerance: float) -> None:
        self.frame, self.tolerance = frame, tolerance
        self.safety: float = _SAFETY
        """An error is taken to be this many times its bound."""
        self.cutoff = _FIRST * min(float(np.sqrt(tolerance / frame.radius)), _FIRST)
        """The least singular value that is kept. An error goes as its square, at best."""
        self._columns: Array = np.empty((len(frame.right), 0))
        self._shares: Real = np.empty(0)
        self._projectors = [Projector(term, frame.left, frame.right) for term in frame.patterns]
        self._roams = False
        """Whether it starts afresh when it is full, having moved on to other problems."""
        self._lock = threading.RLock()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())

    @cached_property
    def elsewhere(self) -> "Basis":
        """A copy for other keywords and targets, so that they do not change this one."""
        if self._roams:
            return self
        with self._lock:
            other = copy.copy(self)
            other._projectors = [copy.copy(projector) for projector in self._projectors]
        other._roams = True
        return other

    @property
    def size(self) -> int:
        return int(self._columns.shape[1])

    def unscaled(self) -> Array:
        """The columns in the user's units."""
        return np.asarray(self.frame.right[:, None] * self._columns)

    def pays(self, size: int) -> bool:
        """Whether a basis of this size would be quicker than full solves, and within the limits."""
        return self.frame.pays(size, all(projector.affine for projector in self._projectors))

    def enlarge(self, snapshots: Array) -> bool:
        """Take in what is new in ``(N, points * width)`` snapshots; False if that would not pay."""
        width = self.frame.window + SPARE
        weights = np.where(np.arange(snapshots.shape[1]) % width < width - SPARE, 1, _SPARE_WEIGHT)
        rest = snapshots * weights
        if self.frame.real and np.iscomplexobj(rest):
            rest = rest.view(float)  # each column becomes its real and its imaginary part
        columns, shares = self._columns, self._shares
        while True:
            rest = _outside(columns, rest)
            squares, directions = np.linalg.eigh(adjoint(rest) @ rest)
            sizes = np.sqrt(squares.clip(0))
            least = max(self.cutoff, _RESOLVED * sizes[-1])
            new = sizes > least
            if not self.pays(columns.shape[1] + new.sum()):
                return False
            if new.any():
                more = _outside(columns, rest @ (directions[:, new] / sizes[new]))
                more = more @ np.linalg.inv(adjoint(np.linalg.cholesky(adjoint(more) @ more)))
                columns, shares = np.hstack([columns, more]), np.append(shares, sizes[new])
            if least == self.cutoff:
                break
        if columns.shape[1] > self.size:
            self._columns, self._shares = columns, shares
            spaces = self.frame.spaces(columns)
            for projector in self._projectors:
                projector.onto(*spaces)
        return True

    def fit(self, terms: list[Any], target: complex, truth: Complex, snapshots: Array) -> bool:
        """Lower the cutoff until the basis is accurate at a point that is solved in full.

        False if the basis would not pay by then, or rounding forbids it.
        """
        while True:
            ritz = self.ritz(terms, target)
            self.calibrate(ritz, truth)
            if (excess := self.excess(ritz, target) / _AIM) <= 1:
                return True
            cutoff = self.cutoff / float(np.clip(1.5 * np.sqrt(excess), 2, 30))
            if cutoff < _FINEST:
                return False
            self.cutoff = cutoff
            if not self.enlarge(snapshots):
                return False

    def lacks(self, snapshots: Array) -> bool:
        """Whether the window of one point has a mode that the basis knows little of."""
        rest = _outside(self._columns, snapshots[:, : self.frame.window])
        return bool(np.linalg.norm(rest, axis=0).max() > UNEXPLAINED)

    def ritz(self, terms: list[Any], target: complex) -> Ritz | None:
        """None if the small problem cannot be solved."""
        frame = self.frame
        entries = (term if isinstance(term, np.ndarray) else term.data for term in terms)
        if not self.size or not all(np.isfinite(part).all() for part in entries):
            return None
        pairs = zip(self._projectors, frame.coefficients(terms), strict=True)
        small = [project(term) for project, term in pairs]
        count, definite = 2 * frame.window + SKETCH, frame.symmetry > Symmetry.NONE
        try:
            with np.errstate(all="ignore"):
                return solve_projected(small, self._shares, target, frame.radius, count, definite)
        except np.linalg.LinAlgError:
            return None

    def excess(self, ritz: Ritz | None, target: complex, strict: bool = False) -> float:
        """The largest error in tolerances: in the window, or of a value that may belong there.

        Beside a branch point no basis is accurate enough, nor need it be to locate that point. So
        unless ``strict``, the tolerance is multiplied by what it adds to the condition number.
        """
        window = self.frame.window
        if ritz is None or len(ritz.values) < window:
            return np.inf
        distance = abs(ritz.values - target)
        credible = ritz.credible | (np.arange(len(distance)) < window + SPARE)
        inside = credible & ~(distance - ritz.bounds > distance[window - 1])
        errors = (self.safety * ritz.bounds + ritz.rounding) / (1 if strict else ritz.coalescence)
        return float(np.nan_to_num(errors[inside], nan=np.inf).max(initial=0) / self.tolerance)

    def calibrate(self, ritz: Ritz | None, truth: Complex) -> None:
        """Compare Ritz values with those of a full solve, and be more careful if they were off."""
        if ritz is None or not len(ritz.values):
            return
        misses = abs(truth[: self.frame.window, None] - ritz.values)
        nearest = misses.argmin(1)
        bounds, misses = ritz.bounds[nearest], misses.min(1) - 2 * ritz.rounding[nearest]
        telling = (misses > 0) & (bounds > 0) & (self.safety * bounds < _NEARLY * self.tolerance)
        worst = (misses[telling] / bounds[telling]).max(initial=0)
        self.safety = max(self.safety, _SAFETY * float(worst))

    def accepted(self, ritz: Ritz, solver: Solver, batch: Batch) -> Report:
        """The window of one point, as a full solve would report it."""
        window = slice(self.frame.window)
        found = Eigen(ritz.values[None, window], None)
        real = ritz.hermitian and not found.values.imag.any()
        symmetry = self.frame.symmetry if real else Symmetry.NONE
        if solver.vectors:
            vectors = self.frame.right[:, None] * (self._columns @ ritz.vectors[:, window])
            found = found._replace(vectors=np.asarray(vectors, complex)[None])
            found = solver.with_bases(found, batch.problems, symmetry)
        errors = (self.safety * ritz.bounds + ritz.rounding)[None, window]
        return Report(found, np.zeros(1, bool), symmetry, errors, batch.notices)

    def report(self, solver: Solver, batch: Batch) -> Report:
        """Solve at one further point: in the basis if that is accurate, and else in full."""
        (terms,), target = batch.problems, solver.target
        assert target is not None
        if isinstance(terms, SourceError):
            return solver.report(batch)
        with self._lock:
            ritz = self.ritz(terms, target)
            if ritz and self.excess(ritz, target) <= 1:
                return self.accepted(ritz, solver, batch)
            full = widened(solver).report(batch)
            if not np.isnan(truth := full.found.values[0]).any():
                snapshots, cutoff = self.frame.snapshots([full]), self.cutoff
                if not self.lacks(snapshots):
                    self.calibrate(ritz, truth)
                if not self.enlarge(snapshots) and self._roams:
                    self._columns, self._shares = self._columns[:, :0], self._shares[:0]
                    self.enlarge(snapshots)
                self.fit(terms, target, truth, snapshots)
                self.cutoff = cutoff  # one hard point must not set it for all
            return narrowed(full, solver)


@dataclass
class Reduction:
    """What a sort with a tolerance has learnt, for a later one with more points."""

    tolerance: float
    snapshots: dict[complex, Report] = field(default_factory=dict)
    """The full solves, by alpha."""
    ritz_vectors: dict[complex, Array] = field(default_factory=dict)
    """Those of the other points, as far as there is room."""
    whole_vectors: dict[complex, Array] = field(default_factory=dict)
    """In single precision, for overlaps alone: those of points that no basis served."""
    basis: Basis | None = None
    trusted: bool = False
    """Whether the basis can stand in for the source between the points too."""
    abandoned: bool = False

    def abandon(self) -> None:
        self.snapshots, self.ritz_vectors, self.basis = {}, {}, None
        self.trusted, self.abandoned = False, True


def _outside(columns: Array, vectors: Array) -> Array:
    return vectors - columns @ (adjoint(columns) @ vectors) if columns.shape[1] else vectors
