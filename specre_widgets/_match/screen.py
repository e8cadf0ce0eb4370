"""Finding, in bulk, the few links that need a closer look."""

from functools import cached_property

import numpy as np

from .._types import Array, Complex, Index, Mask, Real
from .chain import Chain
from .memo import hashed
from .rule import MARGIN
from .table import blocks, pick, plain, ratio, within

ROOM = 2.0  # a pair is out of danger if this many steps' worth of motion cannot close its gap
BEND = 1 / MARGIN  # of a step; a slighter kink matters only at the end of a line of values
SHARED = MARGIN / 2  # other modes account for a kink if they cancel all but this part of it
IN_LINE = 0.9  # the cosine of two differences that lie on one line, light damping allowed
_SAMPLE = 16  # nodes of a block that are looked at for such a line
_SPARSE = 16  # a mode is seldom near more than one in so many of the others
_SURGE = 2.0  # the least rise from one fourth difference to the next that a kink would cause
_HALO = 5  # the nodes on each side that such a pair of differences takes in


def eventful(chain: Chain) -> Index:
    """The live edges, less most of those at which no pair is close and every mode is smooth."""
    found = np.zeros(len(chain) + 1, bool)
    for part in blocks(len(chain), 2 * chain.n):
        first, last = max(part.start - _HALO, 0), min(part.stop + _HALO, len(chain)) + 1
        found[part] = _stirred(chain, np.s_[first:last])[part.start - first : part.stop - first]
    return np.flatnonzero(found & chain.live)


def _stirred(chain: Chain, span: slice) -> Mask:
    """For each node of a span, whether its edge is eventful. Each link is followed just once."""
    w, live = chain.values[span], chain.live[span].copy()
    live[-1] = False
    rows = np.arange(len(w))[:, None] * w.shape[1]
    ahead, back = chain.ahead[span] + (rows + w.shape[1]), chain.back[span] + (rows - w.shape[1])
    ahead[-1] = back[0] = -1
    run = np.where(live, np.diff(chain.alpha[span], append=0), np.nan)
    length = np.abs(run)
    slope = w.take(ahead)
    slope -= w
    slope *= ratio(np.ones(1), run)[:, None]
    speed = np.abs(slope)
    before = speed.take(back)
    fastest = np.fmax(speed, before)
    # A pair that is out of danger at one end closes its gap by half at most before the other.
    near = chain.gap[span] <= fastest * (3 * ROOM * np.fmax(length, np.roll(length, 1)))[:, None]
    nodes, tiny = np.arange(span.start, span.stop), chain.sizes.tiny[span, None]
    near |= chain.gap[span] <= 3 * ROOM * tiny
    stirred = _any(near)
    if not chain.scales.complete:  # a mode that begins or ends here
        missing, newly = np.isnan(speed), np.isnan(before)
        stirred |= _any(missing != newly) & live & np.roll(live, 1)
    stirred |= np.roll(stirred, -1) | ~(np.roll(live, 1) | np.roll(live, -1))
    if not chain.scales.complete:  # or bends differently at the two ends of an edge
        bend = slope - slope.take(back)
        np.copyto(bend, 0, where=missing | newly)
        bend -= bend.take(ahead)
        at = np.flatnonzero(_any(np.abs(bend) > BEND * fastest))
        noise = (
            MARGIN * chain.noise(nodes[at], w[at]) / length[at, None]
        )  # a third difference has 8
        stirred[at] |= _any(unshared(bend[at]) > BEND * fastest[at] + noise)
    if not chain.scales.complete and in_line(w[:: len(w) // _SAMPLE + 1]).any():
        stirred |= _surges(slope, run, ahead, tiny + chain.noise(nodes, w))
    return stirred


def unshared(bend: Complex) -> Real:
    """The size of each mode's ``bend`` (edges, n), as far as the sum of all modes shows it too.

    Modes that veer or pass a branch point bend opposite ways, and their sum is as smooth as the
    trace of the matrix. A stranger's kink stays in it.
    """
    total = np.abs(np.where(np.isnan(bend), 0, bend).sum(axis=1, keepdims=True))
    return np.asarray(np.minimum(np.abs(bend), SHARED * total))


def _surges(slope: Complex, run: Complex, ahead: Index, noise: Real) -> Mask:
    """The edges at which the fourth difference of some mode rises, as it does at a slight kink."""
    difference, width = slope, run
    for order in range(1, 4):
        width = width + np.roll(run, -order)
        difference = (difference.take(ahead) - difference) * ratio(np.ones(1), width)[:, None]
    size = np.abs(difference)  # over the four edges from each node
    size += noise * ratio(np.ones(1), np.abs(run))[:, None] ** 4
    following = size.take(ahead)
    rises, falls = _any(following > _SURGE * size), _any(size > _SURGE * following)
    # An edge is compared with the four before it and with the four after it, where there are such.
    untested = _any(np.isnan(following + size) & ~np.isnan(slope.real))
    return np.asarray(falls | np.roll(rises, 4) | (untested & np.roll(untested | np.isnan(run), 4)))


def in_line(values: Complex) -> Mask:
    """Whether the values at each point lie on a line parallel to an axis, but for light damping."""
    sides = extent(values.real), extent(values.imag)
    return np.asarray(np.minimum(*sides) <= np.maximum(*sides) / MARGIN**2)


def extent(x: Real) -> Real:
    """The range along the last axis, whatever is NaN."""
    return np.asarray(np.fmax.reduce(x, -1) - np.fmin.reduce(x, -1))


def _any(table: Mask) -> Mask:
    """``table.any(axis=1)``, quickly for short rows that are mostly False."""
    found = np.zeros(len(table), bool)
    found[np.flatnonzero(table) // table.shape[1]] = True
    return found


class Motion:
    """How every mode moves over some edges and the ones just before and after them."""

    def __init__(self, chain: Chain, edges: Index) -> None:
        self.chain, self.edges = chain, edges
        z, self.values = chain.track(edges, chain.slots(len(edges)), 1, 2)
        # dw/dalpha on each of the three edges, times the length of the middle one.
        stretch = ratio(z[2] - z[1], np.diff(z, axis=0))
        self.moves = np.diff(self.values, axis=0) * stretch[:, :, None]
        self.lone = np.isnan(z[0]) & np.isnan(z[3])
        self.tiny = chain.sizes.tiny[edges]
        self.reach: Real = np.fmax(np.fmax.reduce(np.abs(self.moves), axis=0), self.tiny[:, None])
        self.reach[self.lone] = np.inf  # two points say nothing about speed
        self.reach[np.isnan(self.values[2])] = np.nan
        ahead = pick(chain.gap, edges[:, None] + 1, chain.ahead[edges, :-1])
        self.gaps = chain.gap[edges, :-1], ahead
        self.crowded: Mask = np.minimum(*self.gaps) <= 2 * ROOM * self.reach
        """The links that may have a close pair."""

    @cached_property
    def keys(self) -> Array:
        """A hash of all that a test along the line sees of each link: its course, and its fit."""
        chain, slots = self.chain, self.chain.slots(len(self.edges))
        parts = [self.edges[:, None], slots, chain.fit[self.edges, :-1]]
        for direction in (0, 1):
            node, held = self.edges, slots
            for _ in range(_HALO):
                node, held = chain.move(direction, node, held)
                parts.append(held)
        return hashed(parts)

    def one_goes_straight(self, row: Index, pair: Index) -> Mask:
        """Whether one of each pair bends far less, at both ends, than an exchange would make it."""
        bend = np.abs(np.diff(self.moves[:, row[:, None], pair], axis=0)).max(axis=0)
        apart = np.abs(np.diff(self.values[1:3, row[:, None], pair])[..., 0]).min(axis=0)
        return np.asarray(MARGIN**2 * np.fmin(*bend.T) < apart)

    def close_pairs(self, among: Mask) -> tuple[Index, Index, Real]:
        """Row (in ``edges``), slots and distance of each pair that could have changed places."""
        n, reach = self.chain.n, np.where(among, self.reach, np.nan).ravel()
        ends, moves = plain(self.values[1:3]), plain(self.moves).reshape(3, -1)
        # The values are looked up along the axis on which they lie farther apart.
        upright = extent(ends.imag) > extent(ends.real)
        x = np.where(upright[..., None], ends.imag, ends.real).reshape(-1, n)
        ends, links = ends.reshape(2, -1), np.flatnonzero(self.crowded & among)
        found = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))]
        for part in blocks(len(links), n // _SPARSE):
            both = np.concatenate([links[part], links[part] + among.size])  # at the tail and head
            centre, radius = x.ravel()[both], 2 * ROOM * reach[both % among.size]
            item, slot = within(x, both // n, centre - radius, centre + radius)
            i = both[item] % among.size
            j, at_head = i - i % n + slot, both[item] >= among.size
            # The faster of the two speaks for the pair, from the end at which they are nearer.
            leads = (reach[i] > reach[j]) | ((reach[i] == reach[j]) & (i < j))
            i, j, at_head = i[leads], j[leads], at_head[leads]
            first, last = np.abs(ends[:, i] - ends[:, j])
            apart = np.minimum(first, last)
            near = ((last < first) == at_head) & (apart <= ROOM * (reach[i] + reach[j]))
            i, j, apart = i[near], j[near], apart[near]
            closing = np.fmax.reduce(np.abs(moves[:, i] - moves[:, j]), axis=0)
            close = (apart <= ROOM * np.fmax(closing, self.tiny[i // n])) | self.lone[i // n]
            order = np.flatnonzero(close)[np.argsort((i * n + j % n)[close])]
            found.append((i[order], j[order], apart[order]))
        i, j, apart = map(np.concatenate, zip(*found, strict=True))
        return i // n, np.stack([i % n, j % n], axis=1), apart
