"""What ``specre sort`` prints of a result: one screen, unless all is asked for."""

import math
from collections.abc import Iterable

from .._analyse.doubts import Doubt
from .._errors import format_number
from .._io.labels import clean
from .._modemap import ModeMap, sorting_of

# With the lines that are always there, these fill a terminal of 24 lines.
_DOUBTS = 3
_SINGULARITIES = 5
_POINTS = 6  # on the line that says where to solve next
_MODES = 6  # on any one line

_FEW_PAIRS = 30_000  # of modes, summed over the points: about a second's search


def is_small(result: ModeMap) -> bool:
    """Whether its double roots and cusps are found in a moment."""
    return bool(result.spectrum.size * result.values.shape[-1] <= _FEW_PAIRS)


def summary(
    result: ModeMap, *, is_full: bool, with_singularities: bool, with_thresholds: bool
) -> list[str]:
    """All that follows the result's own lines."""
    names = [clean(name) for name in sorting_of(result).names]

    def called(modes: Iterable[int]) -> str:
        found = [names[mode] for mode in modes]
        more = " …" if len(found) > _MODES and not is_full else ""
        return f"mode{'s' * (len(found) != 1)} {', '.join(found[:_MODES] if more else found)}{more}"

    def place(alpha: complex, error: float, omega: complex) -> str:
        return (
            f"  alpha = {format_number(alpha)} (error {error:.1g}), omega = {format_number(omega)}"
        )

    doubts = result.doubts
    lines = ["Double roots and cusps: not sought (--all finds and lists them)"]
    if with_singularities:
        roots = [
            f"{place(root.alpha, root.error, root.omega)}, order {root.order}, {called(root.modes)}"
            for root in result.double_roots
        ]
        cusps = [f"{place(c.alpha, c.error, c.omega)}, {called([c.mode])}" for c in result.cusps]
        room, lines = _SINGULARITIES + 2 * max(_DOUBTS - len(doubts), 0), []
        for title, found, others in (("Double roots", roots, cusps), ("Cusps", cusps, roots)):
            shown = found if is_full else found[: max(room // 2, room - len(others))]
            lines += [_heading(title, len(found), len(shown), "first"), *shown]
        if result.alpha.ndim == 2:
            lines.append(f"Cuts: {len(result.cuts)}")
    count = result.uncertain.sum() if result.method == "robust" else "not judged by this method"
    lines.append(f"Uncertain steps: {count}")

    if doubts:
        gravest = doubts if is_full else doubts[:_DOUBTS]
        lines.append(_heading("Doubts", len(doubts), len(gravest), "gravest"))
        for doubt in gravest:
            lines += [f"  {_where(doubt)}, {called(doubt.modes)}", f"    {doubt.reason}"]
        points = list(dict.fromkeys(format_number(doubt.solve_at) for doubt in doubts))
        lines.append(f"Solve next at alpha = {', '.join(points if is_full else points[:_POINTS])}")
    if with_thresholds:
        thresholds = result.thresholds()
        lines.append(f"Thresholds: {len(thresholds)}")
        lines += [
            f"{place(at.alpha, at.error, at.omega)}, {called([at.mode])} turns "
            + ("unstable" if at.rising else "stable")
            for at in thresholds
        ]
    return lines


def _heading(title: str, count: int, shown: int, which: str) -> str:
    return f"{title}: {count}" + f" (the {which} {shown}; --all lists all)" * (shown < count)


def _where(doubt: Doubt) -> str:
    first, last = map(format_number, doubt.alpha)
    gap = "" if math.isnan(doubt.gap) else f", gap up to {doubt.gap:.2g}"
    return f"alpha = {first} to {last}, omega = {format_number(doubt.omega)}{gap}"
