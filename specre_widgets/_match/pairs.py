"""The evidence of a pair of eigenvalues that come close: is the link right for these two?

The difference d of a pair changes sign when the two are exchanged, and is singular at a branch
point. D = d**2 needs no labels and is analytic there. So D is interpolated over the stencil, and
where it stays clear of zero by more than its Cauchy-Riemann residue, its square root can be
continued along the edge in one way only. Where it does not, the pair may be crossing, and then d
itself is analytic for the right choice of sign.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array, Index, Mask, Real
from .chain import Chain, Fit
from .matching import Reason
from .model import Interpolant, Remainder, off_trend, turning
from .nodes import ACROSS, ALONG, ROUNDING, WIDE, Nodes, Stencil
from .rivals import closest_approach
from .rule import MARGIN, accepts, odds_against, rejects

_CAUTION = 4.0  # on the margin of a test that is tried again and again, and must not pass by luck
_DEEP = 0.02  # a dip of D to this share of its ends may miss zero by a lucky draw of noise
_LEAST_WEIGHT = 0.2  # of a node where the modes meet, in the test of the sign
_TREND = 4  # the degree of a fit over the wide stencil that leaves enough nodes to show the noise


class Verdicts(NamedTuple):
    """One entry for each pair."""

    reason: Array
    odds: Real
    """Infinite where the modes are known not to meet, and the links have them cross."""
    hidden: Real
    """The widest gap that the values allow, if for either sign they look like a crossing."""

    def pending(self) -> Index:
        return np.flatnonzero(self.reason == Reason.UNKNOWN)


def examine(chain: Chain, edge: Index, pair: Index) -> Verdicts:
    """Test the links of each ``pair`` of slots, ``(items, 2)``, at its ``edge``."""
    nodes = Nodes(chain, edge, pair)
    verdicts = Verdicts(
        np.full(len(edge), Reason.UNKNOWN, np.uint8),
        np.zeros(len(edge)),
        np.full(len(edge), np.inf),
    )
    verdicts.reason[nodes.copies] = Reason.REPEATED
    # Where another solve would settle it, a split step or one on which both shapes change much
    # gets no benefit of the doubt.
    mixing = (chain.fit[edge[:, None], pair] == Fit.UNCLEAR).all(axis=1)
    caution = _CAUTION ** np.add(chain.share[edge] < 1, mixing, dtype=int)

    at = verdicts.pending()
    if chain.other is not None and len(at := at[nodes.has_sides(at)]):
        _near_miss(nodes.stencil(at, ACROSS), caution[at], verdicts, at)
    if len(at := verdicts.pending()):
        error = _near_miss(nodes.stencil(at, ALONG), caution[at], verdicts, at)
        if len(left := verdicts.pending()):
            stencils = nodes.stencil(left, ALONG), nodes.stencil(left, WIDE)
            _meeting(*stencils, error[np.isin(at, left)], verdicts, left)
    return verdicts


def _near_miss(stencil: Stencil, caution: Real, verdicts: Verdicts, at: Index) -> Real:
    """Settle the pairs whose D stays clear of zero. Returns the error in D."""
    d, larger = stencil.d, stencil.larger
    model = Interpolant(stencil.t, d**2, stencil.known.sum(axis=0))
    noise = model.noise + stencil.noise * larger / 4
    # Noise may lift a double zero clear of the axis, but does not move a simple one aside.
    deep = _DEEP * larger**2 * ((d[0] ** 2 * d[1].conj() ** 2).real > 0)

    def error(item: Index, spots: Real) -> Real:
        return np.asarray(stencil.slack * np.maximum(model.truncation(item, spots), noise[item]))

    def margin(item: Index, spots: Real) -> Real:
        usual = MARGIN * caution[item] * error(item, spots)
        strict = np.maximum(MARGIN * usual, stencil.resolution[item] ** 2)
        return np.asarray(np.maximum(usual, np.minimum(strict, deep[item])))

    turn = turning(model.powers, margin)
    verdicts.reason[at[~np.isnan(turn)]] = Reason.NEAR_MISS
    verdicts.odds[at[np.cos(turn / 2 - np.angle(d[1] * d[0].conj())) < 0]] = np.inf
    return np.asarray(error(np.arange(len(at)), np.zeros((1, len(at))))[0])


def _meeting(stencil: Stencil, wide: Stencil, error: Real, verdicts: Verdicts, at: Index) -> None:
    """Tell a crossing from a branch point, for pairs that may meet on the edge."""
    d, resolution, larger = stencil.d, stencil.resolution, stencil.larger
    near = _straightness(stencil)
    far = _straightness(wide)
    _, odds, end_odds, hidden = np.where(accepts(odds_against(far[0], near[0])), far, near)
    parted = stencil.known & (np.abs(d) > resolution)
    touch = ~parted[:2]
    # What could hide a gap of half the pair's distance does not look like a crossing at all.
    vague = (2 * hidden > larger * stencil.unit) & ~touch.any(axis=0)
    odds = np.where(vague, np.maximum(odds, 1 / MARGIN), odds)
    smooth, passes = accepts(odds), (d[0] * d[1].conj()).real < 0

    reason = np.full(len(at), Reason.UNKNOWN, np.uint8)
    reason[MARGIN * error < resolution**2] = Reason.BRANCH_POINT
    reason[smooth] = Reason.UNRESOLVED
    reason[smooth & (closest_approach(d[0], d[1])[0] * stencil.unit > 2 * hidden)] = (
        Reason.NEAR_MISS
    )
    # A pair that keeps its sides is linked rightly whether or not it crosses on the next edge.
    reason[smooth & accepts(end_odds) & ~passes] = Reason.NEAR_MISS
    # Where the pair is equal at a node, the smooth continuation is right even for a branch point.
    reason[smooth & ((hidden < resolution * stencil.unit) | touch.any(axis=0))] = Reason.CROSSING
    reason[rejects(odds)] = Reason.UNKNOWN

    # A real D that changes sign passes through a branch point for certain.
    square = d[:2] ** 2
    real = (np.abs(square.imag) <= MARGIN * stencil.noise * larger).all(axis=0) & ~touch.any(axis=0)
    branching = real & (square.real.prod(axis=0) < 0) & (larger**2 > MARGIN * error)
    reason[branching], odds[branching] = Reason.BRANCH_POINT, 1
    avoided = real & (square.real > 0).all(axis=0)
    avoided &= wide.known.sum(axis=0) > _TREND + 4
    avoided[avoided] = _repelled(wide, avoided)
    reason[avoided], odds[avoided] = Reason.NEAR_MISS, np.where(passes[avoided], np.inf, 0)
    # A branch point that lies just off the edge is passed on its own side.
    aside = (d[0] * d[1].conj()).real < -MARGIN * stencil.noise * larger
    odds[(reason == Reason.BRANCH_POINT) & aside & ~touch.any(axis=0)] = np.inf
    # If they are equal on all of one side, either link gives the same curves.
    moot = ~((parted & stencil.beyond).any(axis=0) & (parted & ~stencil.beyond).any(axis=0))
    reason[moot], odds[moot] = (
        np.where(touch.all(axis=0), Reason.REPEATED, Reason.CROSSING)[moot],
        0,
    )

    verdicts.reason[at], verdicts.odds[at] = reason, odds
    verdicts.hidden[at] = np.where(smooth | rejects(odds), hidden, np.inf)


def _straightness(stencil: Stencil) -> Real:
    """How smooth d is as it stands: ``(4, items)``.

    That is the lesser misfit of its two signs; the odds against its sign beyond the edge, and
    against that at the nearer end alone; and the widest gap that the misfit could hide.
    """
    d, known, distance, larger = stencil.d, stencil.known, np.abs(stencil.d), stencil.larger
    noise = (stencil.noise / 4 + ROUNDING) * larger
    # For the sign, a node where the modes meet must keep some weight: |t| is a parabola without it.
    weight = np.maximum(distance, _LEAST_WEIGHT * larger)
    signs = [d, np.where(stencil.beyond, -d, d), np.where(stencil.nearer, -d, d)]
    remainder = Remainder(stencil.t, known)
    kept, *others = np.add(remainder.norms(weight, signs), noise * _LEAST_WEIGHT)
    odds = np.where(known.sum(axis=0) >= 3, odds_against(kept, np.array(others)), 1)
    # Rounding disturbs D evenly, so d is the more accurate the larger it is. A gap g between the
    # modes would add g**2 / (2 d) to it.
    d = np.where(odds[0] > 1, signs[1], d)
    per_gap = np.divide(0.5, d, out=np.zeros_like(d), where=distance > 1e-150)
    misfit, sensitivity = remainder.norms(distance, [d, per_gap])
    hidden = np.sqrt(MARGIN * stencil.slack * (misfit + noise) / np.maximum(sensitivity, 1e-3))
    return np.stack([np.minimum(kept, others[0]) * stencil.unit**2, *odds, hidden * stencil.unit])


def _repelled(stencil: Stencil, at: Mask) -> Mask:
    """Whether the nearer end lies inside a gap: the other nodes would have the pair cross there.

    D cannot show that in rounded data, since its error comes from the nodes where it is large.
    """
    t, d, known, nearer, beyond = (
        np.compress(at, table, axis=1)
        for table in (stencil.t, stencil.d, stencil.known, stencil.nearer, stencil.beyond)
    )
    crossed = np.where(beyond == ((d * d[0].conj()).real > 0), -d, d)
    # The fit is linear in the value at the nearer end: 0 if the pair meets there, or else +-d.
    met, unit = off_trend(t, known, np.stack([crossed * ~nearer, nearer]), _TREND)
    value = (d * nearer).sum(axis=0)
    best = -(unit.conj() * met).sum(axis=0) / np.maximum(np.linalg.norm(unit, axis=0) ** 2, 1e-300)
    zero, plus, minus, free = (
        np.linalg.norm(met + x * unit, axis=0) for x in (0, value, -value, best)
    )
    error = np.maximum(free / np.sqrt(known.sum(axis=0) - _TREND - 2), stencil.noise[at])
    least = np.minimum(plus, minus)
    inside = np.minimum(*((known & side).sum(axis=0) for side in (beyond, ~beyond)))
    return np.asarray((inside > 2) & (least > zero) & rejects(odds_against(least, error)))
