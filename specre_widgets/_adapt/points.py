"""The solves of an interval so far, and what becomes of those that fail."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import SourceError
from .._match.table import runs
from .._progress import Task
from .._solve import Spectrum, extended, solve
from .._solve.shapes import Kept
from .._types import Mask, Real

FEWEST = 3  # points that can be sorted
_PARTS = 16  # an interrupt loses at most one part in so many of the solves


class Points:
    """It begins at the first of ``alpha`` at which the source works. ``solving`` is for `solve`."""

    def __init__(
        self,
        source: Callable[..., Any],
        alpha: Real,
        task: Task,
        progress: Callable[[int, int], object] | None = None,
        **solving: Any,
    ) -> None:
        self._task, self._progress = task, progress
        self._executor, self._cache = solving.get("executor"), solving.get("cache")
        self.spectrum = _first_solve(source, alpha, solving)
        """All that has been tried. Where the source has failed, the values are NaN."""
        self.faults: dict[complex, SourceError] = {}

    @property
    def alpha(self) -> Real:
        return self.spectrum.alpha

    @property
    def failed(self) -> Mask:
        return np.isin(self.alpha, np.real(list(self.faults)))

    def add(self, alpha: Real) -> None:
        """In the order given. An executor gets all at once."""
        alpha = alpha[~np.isin(alpha, self.alpha)]
        total = len(self.alpha) + len(alpha)
        size = max(len(alpha) if self._executor else total // _PARTS, 1)

        def report(done: int, _: int) -> None:
            self._task.advance(len(self.alpha) + done - self._task.done)
            if self._progress:
                self._progress(self._task.done, total)

        for first in range(0, len(alpha), size):
            self.spectrum, faults = extended(
                self.spectrum,
                alpha[first : first + size],
                executor=self._executor,
                cache=self._cache,
                progress=report,
            )
            self.faults |= faults
        report(0, 0)

    def usable(self) -> Spectrum:
        """A lone failure is left out, as are those at an end. Several in a row make one break."""
        failed = self.failed
        if not failed.any():
            return self.spectrum
        kept = ~failed
        if kept.sum() < FEWEST:
            raise next(iter(self.faults.values()))
        for first, stop in runs(failed):
            kept[first] = first > 0 and first + 1 < stop < len(failed)
        return _only(replace(self.spectrum, alpha=np.where(failed, np.nan, self.alpha)), kept)


def _first_solve(source: Callable[..., Any], alpha: Real, solving: dict[str, Any]) -> Spectrum:
    errors = []
    for point in alpha[:, None]:
        try:
            return solve(source, point, **solving)
        except SourceError as error:
            errors.append(error)
    raise errors[0]


def _only(spectrum: Spectrum, kept: Mask) -> Spectrum:
    tables = {name: getattr(spectrum, name) for name in ("alpha", "values", "vectors", "errors")}
    changes: Any = {name: table[kept] for name, table in tables.items() if table is not None}
    shapes: Any = spectrum.shapes
    if isinstance(shapes, Kept):
        shapes = Kept(shapes.vectors[kept])
    elif shapes is not None:
        shapes = type(shapes)(shapes.job, changes["alpha"], changes["values"])
    return replace(spectrum, shapes=shapes, **changes)
