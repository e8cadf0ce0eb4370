"""One step of the sweep laid open: what the published rule sees, and what the result did."""

from dataclasses import dataclass, replace

import numpy as np

from .._errors import InputError
from .._match.matching import Matching, Reason
from .._rules.stencil import residue_table, slopes, sweep_lines
from .._sorting import Sorting
from .._types import Complex, Index, Real
from . import style
from .geometry import geometry
from .words import Words

_WHY = {
    Reason.APART: "no other eigenvalue comes near this one during the step",
    Reason.REPEATED: "this mode is a copy of another, and each copy keeps an eigenvalue of its own",
    Reason.NEAR_MISS: "two modes come close here, but their squared difference stays clear of zero",
    Reason.CROSSING: "modes meet here, and each of them is analytic through the meeting",
    Reason.BISECTED: "it solved at more points along the step and followed the mode through them",
    Reason.SHAPE: "two modes come close here, and their shapes tell them apart",
    Reason.PASSED: "it passes this avoided crossing as a crossing, as `gap` or `follow` asks",
    Reason.JOINED: "you joined these two eigenvalues",
    Reason.LEFT_OVER: "you joined the only other mode that it could have been",
    Reason.UNRESOLVED: "modes seem to cross here, but a narrow avoided crossing would look alike",
    Reason.BRANCH_POINT: "the step passes through a branch point, so either continuation is right",
    Reason.PARTED: "modes that were equal come apart here, and nothing says which is which",
    Reason.NEWCOMER: "it is the best fit, though another mode begins or ends within reach",
    Reason.MIXED: "it is the best fit, though the shapes change too much to confirm it",
    Reason.KINK: "it is the best fit, though the mode turns sharply and may have left the window",
    Reason.UNKNOWN: "it is the best guess where no test applies",
}
_NO_TABLE = "There is no table of F, which needs eigenvalues off the path."


@dataclass(frozen=True, eq=False)
class StepReport:
    """One mode at one pivot. The indices l and k are slots: positions in the unsorted spectrum."""

    pivot: tuple[int, int]
    """(row, column); a path has one row."""
    mode: int
    stencil: str
    """The one used here: the first step of every line has an L."""
    points: dict[str, complex]
    """Alpha at ``"pivot"``, ``"ahead"``, ``"behind"`` (T only) and ``"across"`` (if any)."""
    known: dict[str, complex]
    """The mode's omega at ``"pivot"`` and ``"behind"``; empty where it does not exist."""
    ahead: Complex
    """``(L,)``: the candidates at the next point of the line, NaN for an absent one."""
    across: Complex
    """``(K,)``: the candidates across the sweep; none where a path cannot be left."""
    table: Real
    """``(L, K)``: F for each pair of candidates, infinite where it is not defined."""
    winner: tuple[int, int] | None
    """The (l, k) of least F, which is the published rule's choice."""
    margin: float
    """The least F with any other l, less the winner's. NaN without a winner."""
    taken: int
    """The l that the result's method took; -1 for none."""
    overridden: bool
    """Whether that is another value than the winner's."""
    reason: Reason | None
    """Why the default method took it; None for any other method."""
    explanation: str
    """All this in plain text."""


def sweep_order(result: Sorting) -> Index:
    """The pivots as (row, column), shape ``(steps, 2)``, in the order of the paper's march.

    First comes the line through the start, forward from the start and then backward; then the lines
    after it; then those before it. The point at which a line ends is no pivot.
    """
    lines, line, position = _frame(result, result.start_index)
    rows = np.r_[line : len(lines), line - 1 : -1 : -1]
    places = np.r_[position : lines.shape[1], position - 1 : -1 : -1]
    present = np.pad(~np.isnan(result.alpha.ravel()[lines]), ((0, 0), (1, 1)))
    before, here, after = present[:, :-2], present[:, 1:-1], present[:, 2:]
    # Lines run both ways from the start, and forward in a segment that a break cuts off.
    joined = np.logical_and.accumulate(here[:, position::-1], axis=1)[:, ::-1]
    steps = here & after
    steps[:, :position] = np.where(joined[:, :-1], before[:, :position], steps[:, :position])
    steps[:, position] |= (here & before)[:, position]
    points = lines[np.ix_(rows, places)][steps[np.ix_(rows, places)]]
    return np.column_stack(np.unravel_index(points, np.atleast_2d(result.alpha).shape))


def pivot_of(result: Sorting, step: tuple[int, int]) -> tuple[int, int]:
    """The end from which the sweep takes a step, which is given by two flat indices."""
    result = _along(result, step)
    width: int = result.surface.alpha.shape[1]
    first, last = (divmod(int(point), width) for point in sorted(step))
    start = _frame(result, result.start_index)[2]
    lines, line, position = _frame(result, last)
    # A segment that a break cuts off runs forward.
    cut_off = np.isnan(result.alpha.ravel()[lines[line, position:start]]).any()
    return last if position <= start and not cut_off else first


def step_near(result: Sorting, alpha: complex, mode: int) -> tuple[int, int]:
    """The flat indices of the step that a click at `alpha` means.

    A doubted step that ends at the nearest point comes first, since that is what the user sees.
    """
    shape = geometry(result)
    lines, line, position = _frame(result, shape.nearest(alpha))
    here, z = int(lines[line, position]), shape.alpha.ravel()
    beside = [int(p) for p in lines[line, max(position - 1, 0) : position + 2] if p != here]
    doubted = {frozenset(event.step) for event in result.events if mode in event.doubt.modes}

    def rank(point: int) -> tuple[bool, float]:
        detour = abs(z[point] - alpha) - abs(z[point] - z[here])
        return frozenset((here, point)) not in doubted, float(np.nan_to_num(detour, nan=np.inf))

    return here, min(beside, key=rank)


def inspect_step(
    result: Sorting, pivot: tuple[int, int], mode: int, step: tuple[int, int] | None = None
) -> StepReport:
    """Apply the published rule to the step that leaves ``pivot``, and compare the result with it.

    The rule is given the result's own values at the pivot and behind it. At the end of a line, the
    step that arrives there is reported. Two steps leave the start; ``step`` says which is meant.
    On a path the source is solved once, one step off it.
    """
    result = _along(result, step) if step else result
    shape = np.atleast_2d(result.alpha).shape
    alpha = result.alpha.ravel()
    order = result.slots.reshape(len(alpha), -1)
    if not all(0 <= i < size for i, size in zip(pivot, shape, strict=True)):
        raise InputError(
            f"The pivot {pivot} is off the grid. Choose a (row, column) below {shape}."
        )
    if not 0 <= mode < order.shape[1]:
        raise InputError(f"There is no mode {mode}. Choose one from 0 to {order.shape[1] - 1}.")
    values = result.surface.values.reshape(len(alpha), -1)
    lines, start_line, start_position = _frame(result, result.start_index)
    _, line, position = _frame(result, pivot)
    position, way, first = _place(~np.isnan(alpha[lines[line]]), position, start_position)
    if step and position == start_position > 0 and lines[line, position - 1] in step:
        way = -1
    here, ahead = lines[line, [position, position + way]]
    back = lines[line, position - way] if result.stencil == "T" and not first else here
    if order[back, mode] < 0:
        back = here

    points = {"pivot": complex(alpha[here]), "ahead": complex(alpha[ahead])}
    used = {"pivot": here}
    if back != here:
        points["behind"], used["behind"] = complex(alpha[back]), back
    omega = np.where(order[:, mode] >= 0, values[np.arange(len(alpha)), order[:, mode]], np.nan)
    known = {name: complex(omega[point]) for name, point in used.items() if order[here, mode] >= 0}

    across, obstacle = np.empty(0, complex), "There is no point across the sweep to form F with."
    published = result.surface.published
    if len(lines) == 1:
        try:
            points["across"], across = published.beside(int(here))
        except InputError as error:
            obstacle = str(error) if result.method == "published" else _NO_TABLE
    elif (side := published.across(lines, start_line)[line, position]) >= 0:
        points["across"], across = complex(alpha[side]), values[side]
    table = residue_table(
        slopes(values[[ahead]], omega[[back]], alpha[[ahead]] - alpha[back]),
        slopes(across[None], omega[[here]], points.get("across", np.nan) - alpha[[here]]),
    )[0]

    taken, reason, notes = int(order[ahead, mode]), None, []
    if result.method == "robust" and known:
        link, reason = _link(
            result.surface.routes_for(result.options).matching,
            shape,
            here,
            ahead,
            order[here, mode],
        )
        if link != taken:
            notes.append("A cut crosses this step, so the mode's number changes on the way.")
        taken = link
    winner, margin, overridden = None, np.nan, False
    if np.isfinite(table).any():
        best, k = divmod(int(table.argmin()), table.shape[1])
        winner = (best, k)
        margin = float(np.delete(table, best, axis=0).min(initial=np.inf) - table[winner])
        overridden = taken < 0 or bool(values[ahead, taken] != values[ahead, best])
    if not known:
        notes = ["The mode does not exist at this pivot."]
    else:
        name = Words(result).omega
        named = [f"{name} = {style.number(value, 6)}" for value in values[ahead]]
        rule = _verdict(table, winner, margin, named) if winner else obstacle
        notes[:0] = [rule, _choice(result.method, taken, named, winner, overridden, reason)]
    row, column = divmod(int(here), shape[1])
    return StepReport(
        pivot=(row, column),
        mode=mode,
        stencil="L" if back == here else "T",
        points=points,
        known=known,
        ahead=values[ahead],
        across=across,
        table=table,
        winner=winner,
        margin=margin,
        taken=taken,
        overridden=overridden,
        reason=reason,
        explanation=" ".join(note for note in notes if note),
    )


def _along(result: Sorting, step: tuple[int, int]) -> Sorting:
    """The same modes with the sweep along a step: those from line to line run across it."""
    if result.alpha.ndim == 1 or step[0] == step[1]:
        return result
    sweep = "horizontal" if abs(step[0] - step[1]) == 1 else "vertical"
    return result.knowing(options=replace(result.options, sweep=sweep))


def _frame(result: Sorting, index: tuple[int, int]) -> tuple[Index, int, int]:
    """The lines of the sweep, and the line and the position on it of a (row, column)."""
    lines = sweep_lines(result.alpha, result.sweep)
    point = np.ravel_multi_index(index, np.atleast_2d(result.alpha).shape)
    line, position = np.argwhere(lines == point)[0]
    return lines, int(line), int(position)


def _place(present: np.ndarray, position: int, start: int) -> tuple[int, int, bool]:
    """The pivot nearest to ``position``, the way it steps, and whether it is its line's first."""
    gaps = np.flatnonzero(~present)
    low = int(gaps[gaps <= position].max(initial=-1)) + 1
    high = int(gaps[gaps >= position].min(initial=len(present))) - 1
    if high <= low:
        raise InputError("No step leaves this point. Choose a pivot away from the break in alpha.")
    if not low <= start <= high:
        start = low  # a segment that a break cuts off is sorted by itself
    way = -1 if position < start or start == high else 1
    if not low <= position + way <= high:
        position -= way
    return position, way, position == start


def _link(
    matching: Matching, shape: tuple[int, ...], here: int, ahead: int, slot: int
) -> tuple[int, Reason | None]:
    """The slot at ``ahead`` that continues ``slot``, and why."""
    links = matching.right if here // shape[1] == ahead // shape[1] else matching.up
    edge = divmod(min(here, ahead), shape[1])
    to, reason = links.to[edge], links.reason[edge]
    if here < ahead:
        return int(to[slot]), Reason(reason[slot])
    tails = np.flatnonzero(to == slot)
    return (int(tails[0]), Reason(reason[tails[0]])) if len(tails) else (-1, None)


def _verdict(table: Real, winner: tuple[int, int], margin: float, ahead: list[str]) -> str:
    text = (
        f"The least residue is F = {table[winner]:.3g}, at l = {winner[0]}, k = {winner[1]}: the "
        f"published rule steps to {ahead[winner[0]]}."
    )
    if np.isfinite(margin):
        text += f" The best pair with another l has F = {table[winner] + margin:.3g}."
    return text


def _choice(
    method: str,
    taken: int,
    ahead: list[str],
    winner: tuple[int, int] | None,
    overridden: bool,
    reason: Reason | None,
) -> str:
    if method == "published" and not overridden:
        return ""
    who = "The default method" if method == "robust" else f"The method {method!r}"
    if taken < 0:
        return f"{who} ends the mode here: no eigenvalue at the next point continues it."
    text = f"{who} agrees"
    if overridden or winner is None:
        text = f"{who} takes l = {taken}, {ahead[taken]}"
        text += ", instead" if overridden else ""
    if reason is None:
        return f"{text}."
    text += f": {_WHY[reason]}."
    if reason >= Reason.UNRESOLVED:
        return f"{text} The step is marked uncertain."
    if overridden and reason != Reason.REPEATED:
        text += " The least F fell on a pair whose two slopes agree by chance."
    return text
