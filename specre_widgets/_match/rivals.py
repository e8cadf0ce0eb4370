"""Which other mode a link could be confused with, from its two ends alone."""

import numpy as np

from .._types import Complex, Index, Real
from .links import follow, invert
from .table import plain


def closest_approach(first: Complex, last: Complex) -> tuple[Real, Real]:
    """How near the chord between two differences comes to zero, and at which share of it."""
    chord = last - first
    share = np.clip(-(first * chord.conj()).real / np.fmax(np.abs(chord) ** 2, 1e-300), 0, 1)
    return np.abs(first + share * chord), share


class Rivals:
    """All the *pieces* of a ``step``, seen from the one at ``place``: tables ``(items, pieces)``.

    Piece ``i < n`` is the link of slot i, and piece ``n + j`` a mode that begins in slot j.
    ``here``, ``there`` and ``to`` are the values at both ends and the links, ``(steps, n)``.
    """

    def __init__(self, here: Complex, there: Complex, to: Index, step: Index, place: Index) -> None:
        ends = np.array([here, follow(there, to, np.nan)])
        begins = np.where(invert(to) < 0, there, np.nan)
        if not np.isnan(begins).all():
            ends = np.concatenate([ends, [begins, begins]], axis=2)
        ends = plain(np.where(np.isnan(ends), ends[::-1], ends))  # with one end only, it is still
        row = np.arange(len(place))
        self.offset: Complex = ends[:, step] - ends[:, step, place, None]
        """From the chosen piece to each, at the tail and at the head: ``(2, items, pieces)``."""
        distance, self.share = closest_approach(*self.offset)
        self.distance: Real = np.fmin(distance, np.inf)
        """The least during the step; infinite to itself, and to what is absent."""
        self.distance[row, place] = np.inf
