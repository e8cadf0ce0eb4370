"""Gather the flagged steps into events that a person can judge one by one."""

from dataclasses import dataclass

import numpy as np

from .._errors import format_number
from .._match.links import components, follow, invert
from .._match.matching import Matching, Reason
from .._match.noise import Scales
from .._match.rivals import Rivals
from .._options import Join
from .._types import Array, Complex, Index, Mask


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
        return self._steps.joins(self._members, exchange=False)

    @property
    def swap(self) -> tuple[Join, ...]:
        """The joins that exchange its two closest modes and confirm the rest; none if no exchange
        would change the curves."""
        return self._steps.joins(self._members, exchange=True)


def find_events(steps: "FlaggedSteps") -> list[Event]:
    """The events of one sort, the gravest first."""
    group = steps.groups()
    # The harm to expect is the odds of a wrong link, times how far off it would then be; for a
    # crossing, the gap that it may hide. Either way through a branch point is right.
    odds = np.where(steps.reason == Reason.BRANCH_POINT, 0, np.fmin(steps.odds, 1))
    gravest = np.lexsort((-steps.stake, -np.fmax(odds * steps.stake, steps.gap)))
    rank = np.argsort(np.argsort(np.unique(group[gravest], return_index=True)[1]))[group]
    order = np.lexsort((steps.distance, -odds, rank))
    members = np.split(order, np.flatnonzero(np.diff(rank[order])) + 1)
    return [Event(steps.doubt(some), steps, some) for some in members]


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
        self.alpha: Array = alpha.ravel() if np.nan_to_num(alpha.imag).any() else alpha.real.ravel()
        order, self.values = slots.reshape(alpha.size, -1), values.reshape(alpha.size, -1)
        self.width = order.shape[1]
        point, self.mode = np.nonzero(flags.reshape(order.shape))
        self.tail, self.head = np.sort([point, parent[point]], axis=0)
        first, last = order[self.tail, self.mode], order[self.head, self.mode]
        here, there, row = self.values[self.tail], self.values[self.head], np.arange(len(point))
        self.ends = np.where([first >= 0, last >= 0], [here[row, first], there[row, last]], np.nan)
        """The mode's value at the tail and at the head; NaN where it does not exist."""

        self.to, reasons = self._table(matching, "to", -1), self._table(matching, "reason", 0)
        linked = (first >= 0) & (last >= 0) & (self.tail != self.head)
        self.reason = np.where(linked, reasons[row, first], Reason.NEWCOMER)
        self.reason[self.reason < Reason.UNRESOLVED] = Reason.UNKNOWN
        self.gap = np.where(linked, self._table(matching, "gap", np.nan)[row, first], np.nan)
        self.odds = np.where(linked, self._table(matching, "odds", np.nan)[row, first], np.nan)

        self.piece = np.where(first >= 0, first, n + last)
        rivals = Rivals(here, there, self.to, self.piece)
        copies = np.abs(rivals.offset).max(axis=0) <= scales.meeting(self.ends[0, :, None])
        # The nearest, but rather another mode than a copy, and in a pair the one that shares the
        # doubt.
        paired = ~np.isin(self.reason, [Reason.NEWCOMER, Reason.KINK])[:, None]
        sure = np.pad(reasons < Reason.UNRESOLVED, ((0, 0), (0, n)), constant_values=True)
        keys = rivals.distance, copies & (self.reason != Reason.PARTED)[:, None], paired & sure
        self.rival_piece = rival = np.lexsort((*keys, np.isinf(rivals.distance)))[:, 0]
        self.distance, self.share = rivals.distance[row, rival], rivals.share[row, rival]
        apart = np.nan_to_num(np.abs(rivals.offset[:, row, rival]).max(axis=0))
        move = np.abs(self.ends[1] - self.ends[0])
        self.stake = np.where(self.reason == Reason.KINK, move, apart)
        modes = np.hstack([invert(order[end], n) for end in (self.tail, self.head)])
        self.rival = np.where(np.isinf(self.distance), -1, modes[row, rival])
        self.copy = np.where(copies, modes, -1).max(axis=1)
        """One mode of those that are equal to each over its step, the same for all of them."""

    def _table(self, matching: Matching, name: str, fill: float) -> Array:
        """A field of the links on each step's edge: ``(steps, n)``."""
        table = np.full((len(self.tail), matching.right.to.shape[-1]), fill)
        row, column = np.divmod(self.tail, self.columns)
        upward = self.head // self.columns > row
        for links, mine in (
            (matching.right, ~upward & (self.head > self.tail)),
            (matching.up, upward),
        ):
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
        tangled = np.isin(self.reason, [Reason.MIXED, Reason.UNKNOWN])
        passing = (self.share > 0) & (self.share < 1)
        across = np.where((self.rival[across] == self.mode) | passing | tangled, across, step)
        together, beside = connect(copy, across), []
        for head in (self.tail, self.head + self.columns):
            mine, theirs = find(head, self.mode), find(head, self.rival)
            again = (self.rival[mine] == self.rival) | (together[mine] == together[theirs])
            beside.append(np.where(again, mine, step))
        return connect(copy, across, *beside)

    def doubt(self, members: Index) -> Doubt:
        crux = members[0]
        reason = Reason(self.reason[crux])
        in_line = members[self.tail[members] // self.columns == self.head[crux] // self.columns]
        span = np.append(in_line, crux) if self.head[crux] - self.tail[crux] == 1 else members[:1]
        ends = self.alpha[self.tail[span].min()].item(), self.alpha[self.head[span].max()].item()
        # Where two modes are due to meet, one solve shows their gap. Otherwise, halve the step.
        meeting = reason in (Reason.UNRESOLVED, Reason.BRANCH_POINT) and 0 < self.share[crux] < 1
        share = float(self.share[crux]) if meeting else 0.5
        a, b = self.alpha[[self.tail[crux], self.head[crux]]].tolist()
        here, there = self.ends[:, crux]
        omega = there if np.isnan(here) else here + np.nan_to_num(share * (there - here))
        gap = float(np.fmax.reduce(self.gap[members])) or np.nan
        modes = tuple(sorted(set(self.mode[members].tolist())))
        return Doubt(ends, complex(omega), modes, _WHY[reason], gap, a + share * (b - a))

    def joins(self, members: Index, exchange: bool) -> tuple[Join, ...]:
        """Joins for these steps; if ``exchange``, the first trades links with its rival."""
        found: list[Join] = []
        for head in dict.fromkeys(self.head[members].tolist()):
            steps = members[self.head[members] == head]
            step, to, pieces = steps[0], self.to[steps[0]], self.piece[steps]
            here, there = self.values[[self.tail[step], head]]
            if exchange and step == members[0]:
                pieces = np.append(pieces, self.rival_piece[step])
                old, to = to, _exchanged(to, pieces[0], pieces[-1])
                same = np.array_equal(follow(there, old, np.nan), follow(there, to, np.nan), True)
                if same or np.isinf(self.distance[step]):
                    return ()
            # Joins take equal values in the order of their slots, so all of those are named.
            named = np.isin(here, here[pieces[pieces < len(to)]]) & (to >= 0)
            a, b = self.alpha[[self.tail[step], head]].tolist()
            ends = zip(here[named].tolist(), there[to[named]].tolist(), strict=True)
            found += [((a, first), (b, last)) for first, last in ends]
        return tuple(found)


def _exchanged(to: Index, one: int, other: int) -> Index:
    """The links of a step once two of its pieces have traded their heads."""
    heads = np.append(to, np.arange(len(to)))
    heads[[one, other]] = heads[[other, one]]
    return heads[: len(to)]


_WHY = {
    Reason.UNRESOLVED: "The modes seem to cross, but a narrow avoided crossing would look alike.",
    Reason.BRANCH_POINT: "The step passes through a branch point, so either continuation is right.",
    Reason.PARTED: "Modes that were equal come apart here, and nothing says which is which.",
    Reason.NEWCOMER: "A mode appears or vanishes here, and may be taken for another.",
    Reason.KINK: "The mode turns sharply: it may have left the solved range as another came in.",
    Reason.MIXED: "The mode shapes change too much in this step, or disagree with the eigenvalues.",
    Reason.UNKNOWN: "The step is too long to tell which eigenvalue continues which.",
}
