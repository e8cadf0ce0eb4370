"""The chooser's fields, each of which shows and changes some arguments of `read`."""

import re
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import numpy as np

from ..._errors import InputError
from ..._io.damping import DAMPINGS, FREQUENCIES
from ..._io.numbers import parse_either
from ..._io.questions import Options, compact, parse_keys
from ..._io.request import Key
from ..._limits import check_limit
from ..parts import button, row, set_visible
from .choice import Choice

_KINDS = {
    "as their names say": (False, None),
    "one mode each": (False, False),
    "Re and Im in turn": (False, True),
    "frequency and damping, by name": (True, None),
    "frequency and damping in turn": (True, True),
    "all frequencies, then all dampings": (True, False),
}
"""Whether there is a convention, and ``pairs``."""


class Fields:
    def __init__(self, guarded: Callable[..., Any], chosen: Callable[[], Choice]) -> None:
        """``guarded`` makes a handler of an action, and shows what that raises."""
        self._chosen, self._is_showing = chosen, False

        def watched(control: Any, changes: Callable[[Any], Options]) -> Any:
            act = guarded(lambda new: chosen().change(**changes(new)))
            control.observe(lambda change: self._is_showing or act(change["new"]), "value")
            return control

        def entry(label: str, example: str, tip: str, changes: Callable[[str], Options]) -> Any:
            control = widgets.Text(
                description=label, placeholder=example, tooltip=tip, continuous_update=False
            )
            return watched(control.add_class("specre-entry"), lambda text: changes(text.strip()))

        def menu(label: str, options: Any) -> Any:
            return watched(widgets.Dropdown(description=label, options=options), self._kind)

        self.lines = entry("Lines", "all", "The first and the last line of the numbers", _lines)
        self.header = entry("Names in", "which line?", 'The line of the names, or "none"', _header)
        self.records = entry(
            "Each row takes",
            "1 line",
            "How many lines, or the text that begins the first",
            _records,
        )
        self.across = watched(
            widgets.Checkbox(description="A row for each mode", indent=False),
            lambda is_on: {"axes": "mode,point" if is_on else None},
        )
        self.alpha = entry(
            "α",
            "click α",
            "Its column; two for Re and Im; three for a wave vector; or points, as "
            "first:last:count",
            self._alpha,
        )
        self.values = entry(
            "Values",
            "click ω",
            "Their columns: 1,3 or 1-8, or 5-41:2 for every second",
            lambda text: {"values": _keys(text)},
        )
        self.kind = menu("are", list(_KINDS))
        self.frequency = menu("in", list(FREQUENCIES))
        self.damping = menu("and", [(measure.title, name) for name, measure in DAMPINGS.items()])
        self.swap = button(
            "Swap", guarded(lambda: chosen().swap_pairs()), "The second of each pair comes first"
        )
        self.count = button(
            "Not in the file",
            guarded(lambda: chosen().change(**self._alpha(self._row_numbers()))),
            "The file holds no α: number the rows, and then type its first and last value",
        )
        self.frame = row(self.lines, self.header, self.records, self.across)
        self.columns = row(
            *(self.alpha, self.count, self.values, self.kind),
            *(self.frequency, self.damping, self.swap),
        )

    def show(self, choice: Choice, has_lines: bool) -> None:
        request, (alpha, values) = choice.request, choice.columns
        points, header = request.points, request.header
        shown = {
            self.lines: "-".join(map(str, request.lines or ())),
            self.header: "none" if header is False else str(header or ""),
            self.records: str(request.records or ""),
            self.across: request.is_transposed,
            self.alpha: _typed(alpha) if points is None else _span(points),
            self.values: _typed(values),
            self.kind: {kind: name for name, kind in _KINDS.items()}[
                bool(request.convention), request.pairs
            ],
        }
        if request.convention:
            shown |= zip((self.frequency, self.damping), request.convention, strict=True)
        self._is_showing = True
        try:
            for control, value in shown.items():
                control.value = value
        finally:
            self._is_showing = False
        for control in (self.frequency, self.damping):
            set_visible(control, bool(request.convention))
        for control in (self.lines, self.header, self.records):
            set_visible(control, has_lines)
        set_visible(self.swap, bool(request.pairs))

    def _kind(self, _: object) -> Options:
        is_damped, pairs = _KINDS[self.kind.value]
        stated = {"frequency": self.frequency.value, "damping": self.damping.value}
        return {"pairs": pairs} | (stated if is_damped else dict.fromkeys(stated))

    def _row_numbers(self) -> str:
        count = self._chosen().count_rows()
        return f"1:{count}:{count}"

    def _alpha(self, text: str) -> Options:
        if text.count(":") != 2:
            keys = parse_keys(text) if text else []
            return {"alpha": tuple(keys) if keys[1:] else keys[0] if keys else None}
        *ends, count = (part.strip() for part in text.split(":"))
        first, last = map(parse_either, ends)
        if first is None or last is None or not count.isdecimal() or int(count) < 2:
            raise InputError(f"{text} is not first:last:count, such as 0:1.5:101.")
        check_limit(self._chosen().request.limits, "points", int(count), "The number of points is")
        points = np.linspace(first, last, int(count))
        return {"alpha": points if points.imag.any() else points.real}


def _lines(text: str) -> Options:
    ends = re.findall(r"\d+", text)
    if text and len(ends) != 2:
        raise InputError(f"{text} is not a first and a last line, such as 5-25.")
    return {"lines": tuple(map(int, ends)) or None}


def _header(text: str) -> Options:
    if not (text.isdecimal() or text.lower() in ("", "none")):
        raise InputError(f'{text} is not the number of a line, nor "none".')
    return {"header": (int(text) if text.isdecimal() else 0) or (False if text else None)}


def _records(text: str) -> Options:
    found = re.fullmatch(r"(\d+)(?: lines?)?", text)
    return {"records": (int(found[1]) if found else text) or None}


def _keys(text: str) -> Any:
    keys = parse_keys(text) if text else []
    numbers = [key for key in keys if isinstance(key, int)]
    return (compact(numbers) if numbers == keys else keys) or None


def _typed(keys: list[Key]) -> str:
    found = _keys(",".join(map(str, keys))) or ()
    if isinstance(found, range):
        return f"{found[0]}-{found[-1]}" + f":{found.step}" * (found.step > 1)
    return ",".join(map(str, found))


def _span(points: Any) -> str:
    return f"{points.flat[0]:g}:{points.flat[-1]:g}:{points.size}"
