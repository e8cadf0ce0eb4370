"""What the past and the future of one mode predict for a step, and how well they do."""

from math import comb

import numpy as np

from .._types import Complex, Index, Real
from .chain import Chain
from .rule import MARGIN, odds_against
from .series import cut, newton_terms
from .table import plain

HISTORY = 5  # the nodes that a prediction rests on
_JITTER_REACH = 12  # the nodes on each side from which a mode's noise is estimated
_JITTER_ORDERS = (3, 6)  # differences of these orders leave little of a smooth mode but its noise


def both_ways(z: Complex, w: Complex) -> tuple[Complex, Complex]:
    """The terms that predict the middle links of tracks from behind and from ahead, and what each
    partial sum misses by. Both have the shape ``(HISTORY, 2, items, k)``."""
    nodes = np.stack([np.arange(HISTORY, -1, -1), np.arange(HISTORY - 1, 2 * HISTORY)], axis=1)
    z, w = plain(z)[nodes][..., None], plain(w)[nodes]
    terms = newton_terms(z[1:], w[1:], z[0])
    return terms, w[0] - np.cumsum(terms, axis=0)


class Prediction:
    """How far links miss what the modes predict from behind and from ahead: ``(2, items)``."""

    def __init__(self, chain: Chain, edge: Index, slot: Index) -> None:
        track = chain.track(edge, slot[:, None], HISTORY - 1, HISTORY)
        self._terms, self._misses = (t[..., 0] for t in both_ways(*track))
        self._link, self._chain = (edge, slot), chain
        self._noise = chain.same(edge, self._terms[0, 0])
        self._usual = self._miss(strict=False)

    def _miss(self, strict: bool) -> tuple[Real, Real]:
        last, error = cut(self._terms, strict)
        return np.abs(np.take_along_axis(self._misses, last, axis=0)[0]), error

    def miss(self) -> Real:
        """In units of the values; NaN where that side has no history."""
        return self._usual[0] * np.where(np.isfinite(self._usual[1]), 1, np.nan)

    def odds(self, strict: bool = False) -> Real:
        """The odds against each link, from either side; NaN where that has no history.

        The other explanation is a stranger, which is taken to lie ``MARGIN`` squared errors off.
        So a link is in doubt if it misses by ``MARGIN`` times the error of the prediction.
        """
        miss, error = self._miss(strict) if strict else self._usual
        shifted = 2 * self._chain.alpha_noise(self._link[0]) * np.abs(self._misses[0, 0])
        error = error + 2 * (self._noise + np.fmax(shifted, 0))
        at = np.flatnonzero((miss > MARGIN * error).any(axis=0))
        if len(at) and not self._chain.divisible:  # the noise of a source is measured by solving
            shown = 2 * np.abs(self._terms[-2:, :, at]).sum(axis=0)  # it would show in these
            error[:, at] += np.fmin(_jitter(self._chain, *(i[at] for i in self._link)), shown)
        return np.where(np.isfinite(error), odds_against(miss, MARGIN**2 * error), np.nan)

    def vagueness(self, floor: Real | float = 0.0) -> Real:
        """The misses in steps of the mode, which count as no shorter than ``floor``."""
        step = np.fmax(np.fmax(*np.abs(self._terms[1])), np.abs(self._misses[0, 0]))
        return np.asarray(self._usual[0] / (step + floor + MARGIN**2 * self._noise))


def _jitter(chain: Chain, edge: Index, slot: Index) -> Real:
    """The noise of a mode round an edge, from the lower quartile of its high differences."""
    w = chain.track(edge, slot[:, None], _JITTER_REACH, _JITTER_REACH + 1)[1][..., 0]
    noise = []
    for order in _JITTER_ORDERS:
        size = np.sort(np.abs(np.diff(w, n=order, axis=0)), axis=0)
        count = (~np.isnan(size)).sum(axis=0)
        quartile = np.take_along_axis(size, count[None] // 4, axis=0)[0]
        # Of normal noise, that quartile is a third of the deviation. A short line cannot tell.
        noise.append(np.where(count > 1.5 * order, 3 * quartile, 0) / comb(2 * order, order) ** 0.5)
    return np.asarray(np.min(noise, axis=0))
