"""The difference d of a pair of modes on the nodes round an edge, and what it predicts there."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from .._types import Complex, Index, Mask, Real
from .chain import Chain
from .model import Interpolant
from .rule import MARGIN
from .table import pick, plain, ratio

ROUNDING = 4 * float(np.finfo(float).eps)
_LINE = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4, 5])  # nodes of a line, nearest to the edge first
_STRAIGHT = 1e-13  # of a step: nodes that are no farther off its line are on it
_DISTINCT = 1e-9  # of a step: nodes that are closer are one and the same
_REFINEMENTS = 5  # of a zero or a minimum of an interpolant


class Layout(NamedTuple):
    nodes: int
    slack: float
    """The error of the polynomial in units of its residues, which are already part of it."""
    sides: bool = False


ALONG, WIDE = Layout(6, 0.5), Layout(10, 0.5)
ACROSS = Layout(8, 0.25, sides=True)  # the T stencils of both ends, which hold it more tightly


class Stencil:
    """The first usable nodes of each pair, ``(nodes, items)``, the ends of the edge first.

    ``t`` is alpha with the edge on [-1, 1]. ``d``, ``noise`` and ``resolution`` are in ``unit``.
    """

    def __init__(self, z: Complex, d: Complex, noise: Real, resolution: Real, layout: Layout):
        t = plain(ratio((z - z[0]) + (z - z[1]), z[1] - z[0]), _STRAIGHT)
        t[0], t[1] = -1, 1
        known = ~np.isnan(d)
        if layout.sides or (np.diff(t.real[np.argsort(_LINE)], axis=0) < _DISTINCT).any():
            for k in range(2, len(t)):  # a path may turn back
                known[k] &= ~((np.abs(t[:k] - t[k]) < _DISTINCT) & known[:k]).any(axis=0)
        source = np.repeat(np.arange(layout.nodes)[:, None], t.shape[1], axis=1)
        self.known: Mask = known[: layout.nodes].copy()
        self.t, d_given, d = t[: layout.nodes].copy(), d, d[: layout.nodes].copy()
        if len(short := np.flatnonzero(~self.known.all(axis=0))):
            source[:, short] = np.argsort(~known[:, short], axis=0, kind="stable")[: layout.nodes]
            taken = source[:, short], short
            self.known[:, short] = usable = known[taken]
            spare = np.pi * np.exp(1 + np.arange(layout.nodes))[:, None]  # where no node is
            self.t[:, short] = np.where(usable, t[taken], spare)
            d[:, short] = np.where(usable, d_given[taken], 0)
        self.unit = np.maximum(np.abs(d).max(axis=0), noise)
        self.d, self.noise, self.resolution = (x / self.unit for x in (d, noise, resolution))
        self.slack = layout.slack
        self.larger: Real = np.abs(self.d[:2]).max(axis=0)
        self.nearer: Mask = source == (np.abs(self.d[1]) < np.abs(self.d[0]))
        """The end of the edge at which the pair is closer."""
        self.beyond: Mask = _LINE[source] > 0
        """On a line: the nodes on the far side of the edge."""

    def interpolate(self, y: Complex) -> Complex:
        return Interpolant(self.t, y, self.known.sum(axis=0)).powers


class Nodes:
    """Alpha and d along the line, for each ``pair`` of slots ``(items, 2)`` at its ``edge``."""

    def __init__(self, chain: Chain, edge: Index, pair: Index) -> None:
        self._chain, self._edge, self._pair = chain, edge, pair
        z, w = chain.track(edge, pair, 4, 5)
        self._z, self._d, here = (
            plain(z)[_LINE + 4],
            plain(w[..., 0] - w[..., 1])[_LINE + 4],
            w[4, :, 0],
        )
        size = np.maximum(np.abs(here), chain.sizes.size[edge])
        self._noise = np.maximum(ROUNDING * size, chain.noise(edge, here))
        self._noise += chain.alpha_noise(edge) * np.fmax(np.abs(self._d[1] - self._d[0]), 0)
        if chain.error.any():
            self._noise += chain.error.take(edge + _LINE[:, None], mode="clip").max(axis=0)
        self._resolution = chain.resolution(edge, here)
        self.copies: Mask = np.fmax.reduce(np.abs(self._d[:4]), axis=0) <= chain.same(edge, here)

    def has_sides(self, at: Index) -> Mask:
        """Whether an end of the edge is a point of the grid, which another line goes through."""
        assert self._chain.other is not None
        return np.asarray(
            self._chain.other[self._edge[at] + np.arange(2)[:, None]].max(axis=0) >= 0
        )

    def stencil(self, at: Index, layout: Layout) -> Stencil:
        z, d = self._z.take(at, axis=1), self._d.take(at, axis=1)
        if layout.sides:
            z, d = (
                np.concatenate([x[:2], side, x[2:6]])
                for x, side in zip((z, d), self._sides(at), strict=True)
            )
        return Stencil(z, d, self._noise[at], self._resolution[at], layout)

    def _sides(self, at: Index) -> tuple[Complex, Complex]:
        """Alpha and d at the four points beside the two ends of each edge."""
        chain, edge, pair = self._chain, self._edge[at], self._pair[at]
        assert chain.other is not None
        ends = chain.other[np.stack([edge, edge + 1])]
        z, w = chain.track(ends, np.stack([pair, pick(chain.ahead, edge[:, None], pair)]), 1, 1)
        d = w[::2, ..., 0] - w[::2, ..., 1]
        return z[::2].swapaxes(0, 1).reshape(4, -1), d.swapaxes(0, 1).reshape(4, -1)


def meeting_point(chain: Chain, edge: Index, pair: Index, crossing: Mask) -> Real:
    """The share of each edge at which a pair is predicted to meet; NaN if it is not.

    For a ``crossing`` that is the zero of d, and otherwise a simple zero of D = d**2: a branch
    point. The place is a little aside, where the two can still be told apart.
    """
    stencil = Nodes(chain, edge, pair).stencil(np.arange(len(edge)), ALONG)
    y = np.where(crossing, stencil.d, stencil.d**2)
    powers = stencil.interpolate(y)
    t = chord = np.clip(np.nan_to_num(ratio(y[0] + y[1], y[0] - y[1]).real), -1, 1)
    for _ in range(_REFINEMENTS):
        value, slope = (polyval(t, p, tensor=False) for p in (powers, polyder(powers)))
        t = np.clip(t - np.nan_to_num(ratio(value, slope).real), -1, 1)
    t = np.where(np.abs(t) < 1, t, chord)
    aside = np.fmin(ratio(stencil.resolution, np.abs(y[1] - y[0])), 0.5)
    aside = np.where(crossing, aside, (1 - np.abs(t)) / MARGIN)
    t -= np.where(t > 0, aside, -aside)
    passes = ((y[0] * y[1].conj()).real < 0) & (np.abs(t) < 1)
    return np.where(passes, (t + 1) / 2, np.nan)


def narrowest(chain: Chain, edge: Index, pair: Index) -> tuple[Real, Real]:
    """The least distance of each pair over its edge, from D, and the share at which it lies."""
    stencil = Nodes(chain, edge, pair).stencil(np.arange(len(edge)), ALONG)
    powers = stencil.interpolate(stencil.d**2)
    t, spots, item = np.zeros(len(edge)), np.linspace(-1, 1, 17)[:, None], np.arange(len(edge))
    for level in range(_REFINEMENTS + 1):
        near = np.clip(t + spots / 8.0**level, -1, 1)
        size = np.abs(polyval(near, powers, tensor=False))
        t = near[size.argmin(axis=0), item]
    return np.sqrt(size.min(axis=0)) * stencil.unit, (t + 1) / 2
