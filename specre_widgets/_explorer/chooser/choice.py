"""What the user has chosen in a file, and the reading that it gives. There is no widget here."""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._io import Request, is_saved_result, read_whole
from ..._io.advice import Outcome, as_request, call, examine
from ..._io.opening import Source
from ..._io.questions import Options, Points, compact, written
from ..._io.request import Key
from ..._load import load

_RENUMBERING = {"records", "axes", "sheet", "rows"}
"""The arguments after which the columns have other numbers."""
_PLAIN = {"pairs=False": "One mode in each column", "pairs=True": "Re and Im in turn"}


class Choice:
    """It begins with the given arguments; or with the likeliest, if those leave a question."""

    def __init__(self, path: Path, options: Options) -> None:
        self.source, self.is_saved = Source(path), is_saved_result(path)
        self._anchor = 0
        self.take(options)
        self.question, self._first_offers = self.outcome.cause, self._offers()
        if self.outcome.likeliest:
            self.take(self.outcome.likeliest)

    def take(self, options: Options) -> None:
        """Read with these arguments. Any that cannot be used are refused, and change nothing."""
        options = {name: value for name, value in options.items() if value is not None}
        if isinstance(points := options.get("alpha"), Points):
            options["alpha"] = np.linspace(0, points.size - 1, points.size)
        request = as_request(options)
        with warnings.catch_warnings(record=True, action="always") as caught:
            if self.is_saved:
                self.outcome = Outcome(read_whole(self.source.path, request))
            else:
                self.outcome = examine(self.source, request)
        self.options, self.remarks = options, [str(warning.message) for warning in caught]

    def change(self, **changes: Any) -> None:
        """None takes an argument away."""
        if _RENUMBERING & changes.keys():
            changes = {"alpha": None, "values": None, "pairs": None} | changes
        self.take(self.options | changes)
        self.question = ""

    @property
    def offers(self) -> dict[str, Options]:
        """The answers to the present question, or else to the one that the file began with."""
        return self._offers() or self._first_offers

    @property
    def request(self) -> Request:
        return as_request(self.options)

    @property
    def call(self) -> str:
        if self.is_saved:
            return f"sw.load({self.source.name!r})"
        return call(self.source, self.options)

    @property
    def arguments(self) -> tuple[Any, Options]:
        """The source and the keywords for an explorer."""
        if self.is_saved:
            return load(self.source.path, limits=self.options.get("limits")), {}
        return self.source.name, self.options

    @property
    def columns(self) -> tuple[list[Key], list[Key]]:
        """Those of alpha and of the values: as they are read, or else as they are asked for."""
        request, reading = self.request, self.outcome.reading
        alpha, values = reading.columns if reading else (request.alpha, request.values)
        return list(alpha or ()), list(values or ())

    @property
    def lines(self) -> tuple[int, int] | None:
        """The first and the last of the numbers, as they are asked for or were found."""
        with suppress(InputError):
            table = None if self.request.lines else self.source.table(self.request)
            if table is not None and not table.is_rearranged:
                return int(table.lines[0]), int(table.lines[-1])
        return self.request.lines

    def count_rows(self) -> int:
        with suppress(InputError):
            if (table := self.source.table(self.request)) is not None:
                return len(table.lines)
        return len(self.outcome.reading.alpha) if self.outcome.reading else 2

    def click_alpha(self, key: Key, adds: bool) -> None:
        """``adds``: to those that it has, as Im to Re, or as a further part of a wave vector."""
        alpha, values = self.columns
        alpha = [*(k for k in alpha if k != key), key][-3:] if adds else [key]
        is_stated = "values" in self.options or len(alpha) == 3
        values = [k for k in values if k not in alpha] if is_stated else []
        self.change(alpha=tuple(alpha) if alpha[1:] else key, values=_short(values))

    def click_values(self, key: Key, spans: bool) -> None:
        """``spans``: all columns from the one that was clicked last."""
        alpha, values = self.columns
        if spans and isinstance(key, int):
            values += range(min(key, self._anchor), max(key, self._anchor) + 1)
            values = [k for k in values if k not in alpha]
        else:
            values = [k for k in values if k != key] if key in values else [*values, key]
        if isinstance(key, int):
            self._anchor, values = key, sorted({k for k in values if isinstance(k, int)})
        freed = {"alpha": None} if key in alpha and key in values else {}
        self.change(values=_short(values), **freed)

    def swap_pairs(self) -> None:
        """For Im before Re, or a damping before its frequency."""
        values = self.columns[1]
        swapped = [values[k ^ 1] for k in range(len(values) // 2 * 2)]
        self.change(values=swapped or None)

    def click_line(self, role: str, line: int, count: int) -> None:
        """``role``: "first", "last" or "header". ``count``: the last line of the file."""
        if role == "header":
            self.change(header=None if self.options.get("header") == line else line)
            return
        first, last = self.lines or (1, count)
        if role == "first":
            self.change(lines=(line, last if line <= last else count))
        else:
            self.change(lines=(first if first <= line else 1, line))

    def _offers(self) -> dict[str, Options]:
        """The readings that were tried, if there are several, by a few words for each."""
        ways = self.outcome.ways
        labels = (a.condition or _PLAIN.get(text := written(a.options), text) for a, _ in ways)
        return dict(zip(labels, (whole for _, whole in ways), strict=True)) if ways[1:] else {}


def _short(values: list[Key]) -> Any:
    numbers = [k for k in values if isinstance(k, int)]
    return (compact(numbers) if len(numbers) == len(values) else values) or None
