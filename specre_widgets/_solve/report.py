"""All that a solve has to say of some points."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._errors import SourceError
from .._types import Mask, Real
from .eigen import Eigen
from .notices import Notice
from .symmetry import Symmetry


@dataclass
class Report:
    found: Eigen
    doubt: Mask
    """The points whose values the determinant could not confirm."""
    symmetry: Symmetry
    """What holds at all the points."""
    errors: Real | None = None
    """Of each value, if any came from a reduced basis."""
    notices: tuple[Notice, ...] = ()
    faults: dict[complex, SourceError] = field(default_factory=dict)
    """By alpha: why the source failed, in a solve that goes on past a failure."""

    @classmethod
    def absent(cls, points: int, width: int, size: int | None) -> "Report":
        """All NaN; ``size`` is None for no vectors."""
        return cls(Eigen.absent(points, width, size), np.zeros(points, bool), max(Symmetry))

    @classmethod
    def joined(cls, parts: Sequence["Report"], size: int | None) -> "Report":
        counts = [len(part.doubt) for part in parts]
        whole = cls.absent(sum(counts), max((part.width for part in parts), default=0), size)
        for part, end in zip(parts, np.cumsum(counts), strict=True):
            whole.put(slice(end - len(part.doubt), end), part)
        return whole

    @property
    def width(self) -> int:
        return int(self.found.values.shape[1])

    def put(self, points: Any, part: "Report") -> None:
        """Write ``part`` at some points, adding slots if it has more."""
        if part.width > self.width:
            size = None if self.found.vectors is None else self.found.vectors.shape[1]
            self.found, narrow = Eigen.absent(len(self.doubt), part.width, size), self.found
            self.found.put(slice(None), narrow)
        self.found.put(points, part.found)
        self.doubt[points] = part.doubt
        self.symmetry = min(self.symmetry, part.symmetry)
        if self.errors is None and part.errors is not None:
            self.errors = np.zeros(self.found.values.shape)
        if self.errors is not None:
            self.errors[points, : part.width] = 0 if part.errors is None else part.errors
        self.notices = tuple(dict.fromkeys(self.notices + part.notices))
        self.faults |= part.faults

    def only(self, points: Any) -> "Report":
        """Some of the points, with what was said of them all."""
        errors = None if self.errors is None else self.errors[points]
        found, doubt = self.found.only(points), self.doubt[points]
        return Report(found, doubt, self.symmetry, errors, self.notices, self.faults)
