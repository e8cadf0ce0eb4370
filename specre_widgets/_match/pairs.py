"""The test of a close call: is the link right for this pair of eigenvalues?

The difference d of a pair changes sign when the two are exchanged, and is singular at a branch
point. D = d**2 needs no labels and is analytic there. So D is interpolated over the stencil, and
where it stays clear of zero by more than its Cauchy-Riemann residue, its square root can be
continued along the edge in one way only. Where it does not, the pair may be crossing, and then d
itself is analytic for the right choice of sign.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Array, Complex, Index, Mask, Real
from .chain import Chain, pick, ratio
from .matching import Reason
from .model import fit, remainders, turning

_SMOOTHER = 8.0  # how much smoother one sign must be than the other
_ROUNDING = 4 * np.finfo(float).eps
_LINE = np.array([0, 1, -1, 2, -2, 3, -3, 4, -4, 5])  # nodes of a line, nearest to the edge first


@dataclass(frozen=True)
class _Test:
    nodes: int
    residues: int
    """How many of the highest residues estimate the error."""
    safety: float
    """The margin, in units of that error."""
    taper: float = 1.0
    """The share of the margin that is kept at the ends of the edge."""


_ACROSS = _Test(nodes=8, residues=2, safety=3, taper=0.25)  # the T stencils of both ends
_ALONG = _Test(nodes=6, residues=2, safety=4)
# Bisection tries again at every level, and noise must not pass by luck at any of them.
_HALVED = _Test(nodes=7, residues=3, safety=24)


@dataclass
class Verdicts:
    """One entry for each pair."""

    reason: Array
    swap: Real
    """Finite where the pair's links should be exchanged; the lower, the surer."""
    blur: Real
    """The widest gap that an unresolved crossing could hide."""


def examine(chain: Chain, edge: Index, i: Index, j: Index, same: float) -> Verdicts:
    """Test the links of slots ``i`` and ``j`` at each ``edge``.

    Two values are copies of one mode if they stay within ``same`` of each other.
    """
    first, second = chain.track(edge, np.stack([i, j]), 4, 5)[_LINE + 4].swapaxes(0, 1)
    d = first - second
    z = chain.points(edge, 4, 5)[_LINE + 4]
    size = np.maximum(np.abs(first[0]), chain.scales.size)
    extent = np.fmax.reduce(np.abs(d[:4]), axis=0)
    verdicts = Verdicts(
        np.full(len(edge), Reason.UNKNOWN, np.uint8),
        np.full(len(edge), np.inf),
        np.zeros(len(edge)),
    )
    verdicts.reason[
        extent <= np.maximum(max(same, chain.scales.tiny), 1e-11 * np.abs(first[0]))
    ] = Reason.REPEATED

    def pending() -> Index:
        return np.flatnonzero((verdicts.reason == Reason.UNKNOWN) & ~np.isnan(d[1]))

    if chain.other is not None and len(at := pending()):
        side_z, side_d = _sides(chain, edge[at], i[at], j[at])
        nodes_z = np.concatenate([z[:2, at], side_z, z[2:6, at]])
        nodes_d = np.concatenate([d[:2, at], side_d, d[2:6, at]])
        _near_miss(_Stencil(nodes_z, nodes_d, size[at], _ACROSS.nodes), _ACROSS, verdicts, at)
    if len(at := pending()):
        test = _HALVED if chain.depth > 1 else _ALONG
        error = _near_miss(_Stencil(z[:, at], d[:, at], size[at], test.nodes), test, verdicts, at)
        if len(left := pending()):
            stencil = _Stencil(z[:, left], d[:, left], size[left], test.nodes)
            _meeting(stencil, error[np.isin(at, left)], chain.scales.resolution, verdicts, left)
    return verdicts


class _Stencil:
    """The first ``most`` usable nodes of each pair, with the edge on [-1, 1] and ``|d| <= 1``."""

    def __init__(self, z: Complex, d: Complex, size: Real, most: int) -> None:
        t = ratio(2 * z - z[0] - z[1], z[1] - z[0])
        t[0], t[1] = -1, 1
        known = ~np.isnan(d)
        for k in range(2, len(t)):  # a path may stand still or turn back
            known[k] &= ~((np.abs(t[:k] - t[k]) < 1e-9) & known[:k]).any(axis=0)
        self.source = np.argsort(~known, axis=0, kind="stable")[:most]
        self.known: Mask = np.take_along_axis(known, self.source, axis=0)
        spare = (3 + np.arange(most)[:, None]) * np.exp(1j)
        self.t = np.where(self.known, np.take_along_axis(t, self.source, axis=0), spare)
        d = np.where(self.known, np.take_along_axis(d, self.source, axis=0), 0)
        self.unit = np.abs(d).max(axis=0)
        self.d = d / self.unit
        self.rounding = _ROUNDING * size / self.unit


def _sides(chain: Chain, edge: Index, i: Index, j: Index) -> tuple[Complex, Complex]:
    """Alpha and d at the four points beside the two ends of each edge."""
    assert chain.other is not None
    z, d = [], []
    for node, p, q in (
        (chain.other[edge], i, j),
        (chain.other[edge + 1], pick(chain.to, edge, i), pick(chain.to, edge, j)),
    ):
        z.append(chain.points(node, 1, 1)[::2])
        d.append((chain.track(node, p, 1, 1) - chain.track(node, q, 1, 1))[::2])
    return np.concatenate(z), np.concatenate(d)


def _near_miss(stencil: _Stencil, test: _Test, verdicts: Verdicts, at: Index) -> Real:
    """Settle the pairs whose D stays clear of zero. Returns the error in D."""
    d = stencil.d
    powers, error = fit(stencil.t, d**2, stencil.known.sum(axis=0), test.residues)
    larger = np.abs(d[:2]).max(axis=0)
    error = error + stencil.rounding * np.maximum(larger, 0.1)
    # In rounded data a crossing shows as a deep dip that may miss zero by chance.
    margin = np.maximum(test.safety * error, np.minimum(40 * error, 0.005 * larger**2))
    # The ends are data, so the error there is noise alone; but where modes touch, so is d.
    touching = np.abs(d[:2]).min(axis=0) < 0.1
    turn = turning(powers, margin, margin * np.where(touching, 1, test.taper))
    verdicts.reason[at[~np.isnan(turn)]] = Reason.NEAR_MISS
    verdicts.swap[at[np.cos(turn / 2 - np.angle(d[1] * d[0].conj())) < 0]] = 0
    return np.asarray(error * stencil.unit**2)


def _meeting(
    stencil: _Stencil, error: Real, resolution: float, verdicts: Verdicts, at: Index
) -> None:
    """Tell a crossing from a branch point, for pairs that may meet on the edge."""
    d, known = stencil.d, stencil.known
    beyond = _LINE[stencil.source] > 0
    distance = np.abs(d)
    # Rounding disturbs D evenly, so d is the more accurate the larger it is. A gap g between the
    # modes would add g**2 / (2 d) to it.
    hidden = np.divide(0.5, d, out=np.zeros_like(d), where=distance > 1e-150)
    misfit, sensitivity = remainders(stencil.t, distance, known, [d, hidden])
    larger = distance[:2].max(axis=0)
    misfit = misfit + stencil.rounding * larger
    blur = np.sqrt(_ALONG.safety * misfit / np.maximum(sensitivity, 1e-3)) * stencil.unit
    # For the sign, a node where the modes meet must keep some weight: |t| is a parabola without it.
    weight = np.maximum(distance, 0.2 * larger)
    kept, swapped = remainders(stencil.t, weight, known, [d, np.where(beyond, -d, d)])
    kept = kept + stencil.rounding * larger

    enough = known.sum(axis=0) >= 3
    smooth = enough & (_SMOOTHER * kept < swapped)
    # Where the pair is equal at a node, the smooth continuation is right even for a branch point.
    touch = distance[:2] * stencil.unit < resolution
    alone = np.stack([(known & ~beyond).sum(axis=0), (known & beyond).sum(axis=0)]) == 1
    chord = d[1] - d[0]
    along = np.clip(-(d[0] * chord.conj()).real / np.maximum(np.abs(chord) ** 2, 1e-300), 0, 1)
    clearance = np.abs(d[0] + along * chord) * stencil.unit

    reason = np.full(len(at), Reason.UNKNOWN, np.uint8)
    reason[_ALONG.safety * error < resolution**2] = Reason.BRANCH_POINT
    reason[smooth] = Reason.UNRESOLVED
    reason[smooth & (clearance > 2 * blur)] = Reason.NEAR_MISS
    reason[smooth & ((blur < resolution) | touch.any(axis=0))] = Reason.CROSSING
    reason[(touch & alone).any(axis=0)] = Reason.CROSSING  # the line ends where they meet
    wrong = enough & (_SMOOTHER * swapped < kept) & (reason != Reason.CROSSING)
    verdicts.reason[at] = reason
    verdicts.blur[at] = np.where(reason == Reason.UNRESOLVED, blur, 0)
    verdicts.swap[at[wrong]] = swapped[wrong] / kept[wrong] + 1e-300
