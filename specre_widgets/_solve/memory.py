"""The solves that a sampler remembers, within a bound on their size."""

import threading
from collections.abc import Hashable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._errors import SourceError
from .._types import Array, Complex, Index, Real
from .eigen import Eigen
from .report import Report
from .symmetry import Symmetry

_VALUE_BYTES = 1 << 26  # of remembered values; beyond it the oldest are forgotten
_VECTOR_BYTES = 1 << 25  # likewise of vectors, which are seldom wanted twice
_ENTRY_BYTES = 250  # what Python needs to remember one array, besides its numbers


class Solved(NamedTuple):
    """One point."""

    values: Complex
    errors: Real | float = 0.0
    vectors: Complex | None = None
    fault: SourceError | None = None

    @classmethod
    def of(cls, report: Report, index: int, alpha: complex) -> "Solved":
        if fault := report.faults.get(alpha):
            return cls(np.empty(0, complex), fault=fault)
        values, vectors = report.found
        return cls(
            values[index].copy(),
            0.0 if report.errors is None else report.errors[index].copy(),
            None if vectors is None else vectors[index].copy(),
        )

    def report(self, alpha: complex) -> Report:
        found = Eigen(self.values[None], None if self.vectors is None else self.vectors[None])
        errors = self.errors[None] if isinstance(self.errors, np.ndarray) else None
        faults = {alpha: self.fault} if self.fault else {}
        return Report(found, np.zeros(1, bool), max(Symmetry), errors, faults=faults)

    @property
    def bytes(self) -> int:
        return _ENTRY_BYTES + self.values.nbytes + getattr(self.vectors, "nbytes", 0)


class _Shelf(dict[tuple[Hashable, complex], Solved]):
    """Solves by setting and alpha, of which the oldest are dropped when there is no more room."""

    def __init__(self, room: int) -> None:
        self.room = room

    def keep(self, key: tuple[Hashable, complex], solved: Solved) -> None:
        if key not in self:
            self[key] = solved
            self.room -= solved.bytes
        while self.room < 0 and len(self) > 1:
            for oldest in list(self)[: len(self) // 4 + 1]:
                self.room += self.pop(oldest).bytes


class AtPoints:
    """The solves at the user's points, which are held anyway. All arrays are flat."""

    def __init__(self, alpha: Array, values: Complex, errors: Real | None) -> None:
        self._alpha, self._values, self._errors = alpha, values, errors

    @cached_property
    def _sorted(self) -> tuple[Index, Complex]:
        order = np.argsort(self._alpha)
        return order, self._alpha[order].astype(complex)

    def get(self, alpha: complex) -> Solved | None:
        order, rising = self._sorted
        place = rising.searchsorted(alpha)
        if place == len(rising) or rising[place] != alpha:
            return None
        errors = 0.0 if self._errors is None else self._errors[order[place]]
        return Solved(self._values[order[place]], errors)


class Memory:
    """What a sampler shares with those that are varied from it, in any thread."""

    def __init__(self, given: AtPoints | None = None) -> None:
        self.given = given
        self.batch = 1
        """How many points are solved between two reports of progress."""
        self._values, self._vectors = _Shelf(_VALUE_BYTES), _Shelf(_VECTOR_BYTES)
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy starts afresh."""
        return Memory, (self.given,)

    def recall(self, setting: Hashable, alpha: complex, vectors: bool) -> Solved | None:
        solved = self._values.get((setting, alpha))
        if solved and solved.fault:
            return solved
        if vectors:
            return self._vectors.get((setting, alpha))
        given = self.given.get(alpha) if self.given and not setting else None
        return given or solved

    def keep(self, setting: Hashable, alpha: complex, solved: Solved, vectors: bool) -> None:
        with self._lock:
            self._values.keep((setting, alpha), solved._replace(vectors=None))
            if vectors:
                self._vectors.keep((setting, alpha), solved)

    def points(self, setting: Hashable, vectors: bool) -> list[complex]:
        """Where the source has given values."""
        with self._lock:
            shelf = self._vectors if vectors else self._values
            return [key[1] for key, row in shelf.items() if key[0] == setting and not row.fault]
