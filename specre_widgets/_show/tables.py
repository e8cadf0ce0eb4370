"""The tables of singularities, thresholds and doubts, and of the overlaps across a step."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._analyse.records import Cusp, DoubleRoot
from .._answers.records import Point, Threshold
from .._sorting import Sorting
from . import style
from .choice import answer_marks, close_up, doubts_of, marks_of
from .geometry import as_grid
from .look import Look
from .scene import Mark, Row, Table
from .words import Words

_MOST_ROWS = 200
_MOST_OVERLAPS = 6
_ROUNDING = 1e-12  # of the usual size of an eigenvalue: less is written as 0
_ROOTS = {1: "analytic crossing", 2: "square-root branch point", 3: "cube-root branch point"}
_CHOOSE = "Choose a row to zoom to it, and again to zoom back."


def singularity_table(result: Sorting, look: Look | None = None) -> Table:
    """With a `look`, each row brings its own close-up, for a page that has no kernel."""
    records: list[DoubleRoot | Cusp] = [*result.double_roots, *result.cusps]
    analytic = result.surface.matching.analytic
    warning = "" if analytic else " The source is not analytic, so this list may be incomplete."
    if not records:
        return Table(f"These modes have no double root and no cusp here.{warning}", (), ())
    words, marks = Words(result), [*marks_of(result, "double_roots"), *marks_of(result, "cusps")]
    cells = [_singularity(result, record, words) for record in records[:_MOST_ROWS]]
    header = ("", "kind", "modes", words.alpha, words.omega, words.error)
    return _table(result, look, _CHOOSE + warning, header, cells, marks)


def threshold_table(result: Sorting, records: Sequence[Threshold]) -> Table:
    if not records:
        return Table("No mode's growth rate changes sign along this path.", (), ())
    words = Words(result)
    cells = [
        (words.names[one.mode], "unstable" if one.rising else "stable", *place(result, one))
        for one in records[:_MOST_ROWS]
    ]
    header = ("mode", "turns", words.alpha, words.omega, words.error)
    return _table(result, None, _CHOOSE, header, cells, answer_marks("thresholds", records))


def place(result: Sorting, record: DoubleRoot | Cusp | Threshold | Point) -> tuple[str, str, str]:
    """Alpha, omega and the error in alpha, as text."""
    usual = np.nanmedian(abs(as_grid(result, result.spectrum)[result.start_index]))
    omega = 0 if abs(record.omega) < _ROUNDING * usual else record.omega
    alpha = style.to_error(record.alpha, record.error)
    return alpha, style.number(omega, 6), style.number(record.error, 1)


def doubt_table(result: Sorting, look: Look | None = None) -> Table:
    events, aside = doubts_of(result), ""
    if passed := len(result.events) - len(events):
        aside = (
            f" The modes pass through {style.count(passed, 'branch point')}, where either way of "
            "joining them is right."
        )
    if result.method != "robust":
        return Table("Only the method robust finds doubts.", (), ())
    if not events:
        return Table(f"No step is in doubt.{aside}", (), ())
    words = Words(result)
    cells = [
        (
            str(number),
            words.modes(doubt.modes),
            _between(doubt.alpha),
            style.number(doubt.omega),
            doubt.reason,
        )
        for number, doubt in enumerate((event.doubt for event in events[:_MOST_ROWS]), 1)
    ]
    caption = f"The doubts, the gravest first. {_CHOOSE}{aside}"
    header = ("", "modes", words.alpha, words.omega, "why")
    return _table(result, look, caption, header, cells, marks_of(result, "doubts"))


def doubt_words(result: Sorting, index: int) -> str:
    """Where one doubt is and why, and what would settle it."""
    doubt, words = doubts_of(result)[index].doubt, Words(result)
    *rest, last = map(words.mode, doubt.modes)
    who = f"{', '.join(rest)} and {last}" if rest else last
    text = f"{who}, at {words.alpha} = {_between(doubt.alpha)}: {doubt.reason}"
    if doubt.gap > 0:
        text += f" A gap of up to {style.number(doubt.gap, 2)} could hide there."
    return f"{text} A solve at {style.number(doubt.solve_at, 5)} would help most."


def overlap_table(result: Sorting, index: int) -> Table | None:
    """How alike the shapes are across a doubt's step, for its modes and their nearest others."""
    event, words = doubts_of(result)[index], Words(result)
    tail, head = event.step
    overlap = result.surface.overlap(tail, head) if tail != head else None
    if overlap is None:
        return None
    flat = (result.alpha.size, -1)
    slots, spectrum = result.slots.reshape(flat), result.surface.values.reshape(flat)
    sides = []
    for point in (tail, head):
        named = {int(slot): mode for mode, slot in enumerate(slots[point]) if slot >= 0}
        distance = abs(spectrum[point] - event.doubt.omega)
        distance[[slot for slot, mode in named.items() if mode in event.doubt.modes]] = -1
        near = np.argsort(distance)[: min(np.isfinite(distance).sum(), _MOST_OVERLAPS)].tolist()
        near = [slot for slot in named if slot in near] + [s for s in near if s not in named]
        sides.append([(slot, named.get(slot)) for slot in near])
    before, after = sides

    def name(point: int, slot: int, mode: int | None) -> str:
        return style.number(spectrum[point, slot], 3) if mode is None else words.mode(mode)

    rows = []
    for slot, mode in before:
        sizes = [abs(float(overlap[slot, other])) for other, _ in after]
        joined = [k for k, (_, other) in enumerate(after, 1) if other == mode is not None]
        cells = [name(tail, slot, mode), *(f"{size:.2f}" for size in sizes)]
        rows.append(
            Row(cells, strong=joined, shades=[0, *np.clip(np.nan_to_num(sizes), 0, 1).tolist()])
        )
    first, last = (style.number(alpha, 5) for alpha in result.alpha.ravel()[[tail, head]])
    caption = (
        f"Overlap of the shapes at {first} (rows) and {last} (columns): 1 is the same shape. "
        "The present joins are boxed."
    )
    return Table(caption, ["", *(name(head, *entry) for entry in after)], rows)


def _table(
    result: Sorting,
    look: Look | None,
    caption: str,
    header: Sequence[str],
    cells: Sequence[Sequence[str]],
    marks: Sequence[Mark],
) -> Table:
    if len(marks) > len(cells):
        caption += f" These are the first {len(cells)} of {len(marks):,}."
    rows = [
        Row(row, close_up(result, look, mark) if look else None, [0], mark.pick, mark.modes)
        for row, mark in zip(cells, marks, strict=False)
    ]
    return Table(caption, header, rows)


def _singularity(result: Sorting, record: DoubleRoot | Cusp, words: Words) -> tuple[str, ...]:
    analytic = result.surface.matching.analytic
    if isinstance(record, Cusp):
        letter, kind, modes = "C", "cusp, dω/dα = 0", words.modes((record.mode,))
    else:
        name = _ROOTS.get(record.order, f"branch point of order {record.order}")
        name = name if analytic or record.order > 1 else "sheets touch"
        letter, kind, modes = "D", f"{name} ({record.kind})", words.modes(record.modes)
        modes += " and one not followed" * (len(record.modes) == max(record.order, 2) - 1)
    return letter, kind, modes, *place(result, record)


def _between(ends: tuple[complex, complex]) -> str:
    return " to ".join(dict.fromkeys(style.distinct(ends)))
