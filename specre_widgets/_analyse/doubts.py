"""Gather the flagged steps into events that a person can judge one by one."""

from dataclasses import dataclass

import numpy as np

from .._errors import format_number
from .._match.links import components, follow, invert
from .._match.matching import Matching, Reason
from .._match.noise import Scales
from .._match.rivals import Rivals
from .._match.rule import MARGIN, odds_against
from .._match.table import blocks, plain
from .._options import Join
from .._transport.joins import as_joins
from .._types import Array, Complex, Index, Mask, Real


@dataclass(frozen=True, repr=False)
class Doubt:
    """One event at which the data did not settle which eigenvalue continues which.

    Attributes
    ----------
    alpha : (complex, complex)
        The points on either side of the event; real numbers on a real path.
    omega : complex
        The eigenvalue at which it happens.
    modes : tuple of int
        The followed modes that take part.
    reason : str
        Why it is in doubt, in a sentence.
    gap : float
        The widest avoided crossing that could hide there, or NaN.
    solve_at : complex
        The α whose spectrum would help most.

    Examples
    --------
    >>> alpha = np.linspace(-1, 1, 20)
    >>> (doubt,) = sw.sort(np.sort(np.c_[alpha, -alpha].round(2)), alpha).doubts
    >>> doubt.modes, np.round(doubt.alpha, 2)
    ((0, 1), array([-0.05,  0.05]))
    """

    alpha: tuple[complex, complex]
    omega: complex
    modes: tuple[int, ...]
    reason: str
    gap: float
    solve_at: complex

    def __repr__(self) -> str:
        first, last = map(format_number, self.alpha)
        return (
            f"Doubt(alpha=({first}, {last}), omega={format_number(self.omega)}, "
            f"modes={self.modes}, reason={self.reason!r})"
        )


@dataclass(frozen=True, eq=False)
class Event:
    """A doubt, with what it takes to review it."""

    doubt: Doubt
    _steps: "FlaggedSteps"
    _members: Index
    """Its flagged steps, the decisive one first."""

    @property
    def step(self) -> tuple[int, int]:
        """The flat indices of the ends of its decisive step."""
        return int(self._steps.tail[self._members[0]]), int(self._steps.head[self._members[0]])

    @property
    def is_branch_point(self) -> bool:
        """Whether it only passes through a branch point, where either way is right."""
        return bool((self._steps.reason[self._members] == Reason.BRANCH_POINT).all())

    @property
    def keep(self) -> tuple[Join, ...]:
        """The joins that confirm it as it stands."""
        return self._steps.confirming(self._members)

    @property
    def swap(self) -> tuple[Join, ...]:
        """The joins that exchange its two closest modes; none if that would not change the curves.

        They settle that one meeting of the two. Whatever else is in doubt stays so.
        """
        return self._steps.exchanging(self._members)


def find_events(steps: "FlaggedSteps") -> list[Event]:
    """The events of one sort, the gravest first."""
    group = steps.groups()
    # The harm to expect is the odds of a wrong link, times how far off it would then be; for a
    # crossing, the gap that it may hide. Either way through a branch point is right.
    odds = np.where(steps.reason == Reason.BRANCH_POINT, 0, np.fmin(steps.odds, 1))
    odds = odds * steps.nearness
    gravest = np.lexsort((-steps.stake, -np.fmax(odds * steps.stake, steps.gap)))
    rank = np.argsort(np.argsort(np.unique(group[gravest], return_index=True)[1]))[group]
    # The decisive step of a meeting is the one on which it happens.
    order = np.lexsort((steps.distance, -np.where(steps.meets, 0, odds), rank))
    firsts = np.flatnonzero(np.diff(rank[order], prepend=-1))
    events = zip(steps.doubts(order, firsts), np.split(order, firsts[1:]), strict=True)
    return [Event(doubt, steps, members) for doubt, members in events]


class FlaggedSteps:
    """The flagged steps, each with its *rival*: the mode that it is likeliest to be taken for.

    ``parent`` is the tree that the sort was carried on.
    """

    def __init__(
        self,
        matching: Matching,
        alpha: Complex,
        values: Complex,
        scales: Scales,
        slots: Index,
        flags: Mask,
        parent: Index,
    ) -> None:
        self.columns, n = alpha.shape[1], values.shape[-1]
        self.alpha: Array = plain(alpha.ravel())
        order, self.values = slots.reshape(alpha.size, -1), values.reshape(alpha.size, -1)
        self.width = order.shape[1]
        point, self.mode = np.nonzero(flags.reshape(order.shape))
        self.tail, self.head = np.sort([point, parent[point]], axis=0)
        first, last = order[self.tail, self.mode], order[self.head, self.mode]
        ends = self.values[self.tail, first], self.values[self.head, last]
        self.ends = np.where([first >= 0, last >= 0], ends, np.nan)
        """The mode's value at the tail and at the head; NaN where it does not exist."""

        _, one, self.edge = np.unique(point, return_index=True, return_inverse=True)
        self._edges = tails, heads = self.tail[one], self.head[one]
        self.to, reasons = self._table(matching, "to", -1), self._table(matching, "reason", 0)
        linked, link = (first >= 0) & (last >= 0) & (self.tail != self.head), (self.edge, first)
        self.reason = np.where(linked, reasons[link], Reason.NEWCOMER)
        self.reason[self.reason < Reason.UNRESOLVED] = Reason.UNKNOWN
        self.gap = np.where(linked, self._table(matching, "gap", np.nan)[link], np.nan)
        self.odds = np.where(linked, self._table(matching, "odds", np.nan)[link], np.nan)

        self.piece = np.where(first >= 0, first, n + last)
        self.rival_piece, self.copy = np.zeros((2, len(point)), np.intp)
        """``copy`` is one mode of those that are equal to each over its step, the same for all."""
        self.distance, self.share, apart, rival_move = np.zeros((4, len(point)))
        modes = np.hstack([invert(order[end], n) for end in (tails, heads)])
        sure = np.pad(reasons < Reason.UNRESOLVED, ((0, 0), (0, n)), constant_values=True)
        for part in blocks(len(point), n):
            edges, edge = np.unique(self.edge[part], return_inverse=True)
            spectra = self.values[tails[edges]], self.values[heads[edges]]
            rivals = Rivals(*spectra, self.to[edges], edge, self.piece[part])
            pieces, reason = np.s_[self.edge[part], : rivals.distance.shape[1]], self.reason[part]
            offset = np.abs(rivals.offset).max(axis=0)
            copies = offset <= scales.meeting(self.ends[0, part, None])
            # The nearest, but rather another mode than a copy, and in a pair the one that shares
            # the doubt.
            alone = (reason == Reason.NEWCOMER) | (reason == Reason.KINK)
            shunned = [sure[pieces] & ~alone[:, None], copies & (reason != Reason.PARTED)[:, None]]
            self.rival_piece[part] = rival = _nearest(rivals.distance, shunned)
            at = np.arange(len(rival)), rival
            self.distance[part], self.share[part] = rivals.distance[at], rivals.share[at]
            apart[part] = np.nan_to_num(offset[at])
            tail, head = rivals.offset[:, at[0], rival] + self.ends[:, part]
            rival_move[part] = np.where(alone, np.nan, np.abs(head - tail))
            self.copy[part] = np.where(copies, modes[pieces], -1).max(axis=1)
        self.rival = np.where(np.isinf(self.distance), -1, modes[self.edge, self.rival_piece])
        self.meets: Mask = np.isin(self.reason, [Reason.UNRESOLVED, Reason.BRANCH_POINT])
        """Whether a step is in doubt for a meeting of two modes, and nothing else."""
        self.passes: Mask = (self.share > 0) & (self.share < 1)
        """Whether it is nearest to its rival between the points."""
        move = np.abs(self.ends[1] - self.ends[0])
        self.stake = np.where(self.reason == Reason.KINK, move, apart)
        within_reach = odds_against(np.fmin(move, rival_move), self.distance)
        self.nearness = np.clip(within_reach, 1 / MARGIN, 1) ** 2
        """No one takes a curve for another that is many of its steps away, whatever the tests."""

    def _table(self, matching: Matching, name: str, fill: float) -> Array:
        """A field of the links on each edge that has a flagged step: ``(edges, n)``."""
        tail, head = self._edges
        table = np.full((len(tail), matching.right.to.shape[-1]), fill)
        row, column = np.divmod(tail, self.columns)
        upward = head // self.columns > row
        for links, mine in ((matching.right, ~upward & (head > tail)), (matching.up, upward)):
            if getattr(links, name) is not None:
                table[mine] = getattr(links, name)[row[mine], column[mine]]
        return table

    def groups(self) -> Index:
        """The event of each step. It holds the step's copies, its rival's step, and the steps
        beside it on which the same two are in doubt.

        A rival that crosses a third mode stays out, unless these two pass in this step as well.
        """
        key = self.head * self.width + self.mode
        order, step = np.argsort(key), np.arange(len(key))

        def find(head: Index, mode: Index) -> Index:
            wanted = head * self.width + mode
            found = order[key[order].searchsorted(wanted).clip(max=len(key) - 1)]
            return np.where((key[found] == wanted) & (mode >= 0), found, step)

        def connect(*others: Index) -> Index:
            return components(len(step), np.tile(step, len(others)), np.concatenate(others))

        copy, across = find(self.head, self.copy), find(self.head, self.rival)
        tangled = np.isin(self.reason, [Reason.BRANCH_POINT, Reason.MIXED, Reason.UNKNOWN])
        across = np.where((self.rival[across] == self.mode) | self.passes | tangled, across, step)
        together, beside = connect(copy, across), []
        for head in (self.tail, self.head + self.columns):
            mine, theirs = find(head, self.mode), find(head, self.rival)
            again = (self.rival[mine] == self.rival) | (together[mine] == together[theirs])
            beside.append(np.where(again, mine, step))
        return connect(copy, across, *beside)

    def doubts(self, order: Index, firsts: Index) -> list[Doubt]:
        """The doubts whose steps lie side by side in ``order``, from the decisive ``firsts`` on."""
        crux, counts = order[firsts], np.diff(firsts, append=len(order))
        cruxes = np.repeat(crux, counts)
        in_line = self.tail[order] // self.columns == self.head[cruxes] // self.columns
        span = np.where(in_line & (self.head[cruxes] - self.tail[cruxes] == 1), order, cruxes)
        first = self.alpha[np.minimum.reduceat(self.tail[span], firsts)]
        last = self.alpha[np.maximum.reduceat(self.head[span], firsts)]
        # Where two modes are due to meet, one solve shows their gap. Otherwise, halve the step.
        share = np.where(self.meets[crux] & self.passes[crux], self.share[crux], 0.5)
        a, b = self.alpha[self.tail[crux]], self.alpha[self.head[crux]]
        here, there = self.ends[:, crux]
        omega = np.where(np.isnan(here), there, here + np.nan_to_num(share * (there - here)))
        gap = np.fmax.reduceat(self.gap[order], firsts)
        modes = self.mode[order].tolist()
        fields = (
            zip(first.tolist(), last.tolist(), strict=True),
            omega.tolist(),
            (tuple(sorted(set(modes[k : k + n]))) for k, n in zip(firsts, counts, strict=True)),
            (_WHY[reason] for reason in self.reason[crux].tolist()),
            np.where(gap > 0, gap, np.nan).tolist(),
            (a + share * (b - a)).tolist(),
        )
        return [Doubt(*record) for record in zip(*fields, strict=True)]

    def confirming(self, steps: Index, links: Index | None = None) -> tuple[Join, ...]:
        """The joins that confirm these steps as they stand, or else with these ``links``."""
        to, found = self.to if links is None else links, list[Join]()
        for edge in dict.fromkeys(self.edge[steps].tolist()):
            here = steps[self.edge[steps] == edge]
            pieces = self.piece[here]
            slots = np.union1d(
                pieces[pieces < to.shape[1]], np.flatnonzero(to[edge] != self.to[edge])
            )
            points = [self.tail[here[0]], self.head[here[0]]]
            found += as_joins(self.alpha[points], self.values[points], to[edge], slots)
        return tuple(found)

    def exchanging(self, members: Index) -> tuple[Join, ...]:
        """The joins by which the first step trades links with its rival, unless to no effect.

        They also confirm the steps that are in doubt only for that meeting: those of the two
        modes' copies, and those beside it on which they do not pass again.
        """
        crux, n = members[0], self.to.shape[1]
        edge, pieces = self.edge[crux], np.array([self.piece[crux], self.rival_piece[crux]])
        heads, links = np.append(self.to[edge], np.arange(n)), self.to.copy()
        heads[pieces] = heads[pieces[::-1]]
        links[edge] = heads[:n]
        old, new = (follow(self.values[self.head[crux]], t[edge], np.nan) for t in (self.to, links))
        if np.array_equal(old, new, equal_nan=True) or np.isinf(self.distance[crux]):
            return ()
        here = members[self.edge[members] == edge]
        two = here[np.isin(self.mode[here], [self.mode[crux], self.rival[crux]])]
        here = here[np.isin(self.copy[here], self.copy[two])]
        beside = (self.head[members] == self.tail[crux]) | (self.tail[members] == self.head[crux])
        beside &= np.isin(self.mode[members], self.mode[here]) & self.meets[members]
        return self.confirming(np.union1d(here, members[beside & ~self.passes[members]]), links)


def _nearest(distance: Real, shunned: list[Mask]) -> Index:
    """The nearest in each row, but none that is ``shunned`` while there is another."""
    for mask in shunned:
        others = np.where(mask, np.inf, distance)
        distance = np.where(np.isfinite(others.min(axis=1, keepdims=True)), others, distance)
    return np.asarray(distance.argmin(axis=1))


_WHY = {
    Reason.UNRESOLVED: "The modes seem to cross, but a narrow avoided crossing would look alike.",
    Reason.BRANCH_POINT: "The step passes through a branch point, so either continuation is right.",
    Reason.PARTED: "Modes that were equal come apart here, and nothing says which is which.",
    Reason.NEWCOMER: "A mode appears or vanishes here, and may be taken for another.",
    Reason.KINK: "The mode turns sharply: it may have left the solved range as another came in.",
    Reason.MIXED: "The mode shapes change too much in this step, or disagree with the eigenvalues.",
    Reason.UNKNOWN: "The step is too long to tell which eigenvalue continues which.",
}
