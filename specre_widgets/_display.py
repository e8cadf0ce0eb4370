"""Results and lists of records as small tables in a notebook. Users' text stays text."""

import dataclasses
import html
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from ._errors import format_number

_ROWS = 20  # more would push the next cell off the screen
_LETTERS = 120  # of one cell

_Record = TypeVar("_Record")


def html_table(caption: str, rows: Sequence[Sequence[object]], header: Sequence[str] = ()) -> str:
    """The first rows, and a count of the others. The classes keep MathJax from reading dollars."""
    lines = [_row("th", header)] * bool(header) + [_row("td", row) for row in rows[:_ROWS]]
    more = f"<p>and {len(rows) - _ROWS:,} more</p>" * (len(rows) > _ROWS)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{_text(caption)}</p>'
        f'<table style="margin-left: 0">{"".join(lines)}</table>{more}</div>'
    )


def _row(tag: str, cells: Iterable[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def _text(cell: object) -> str:
    text = str(cell)
    return html.escape(text if len(text) <= _LETTERS else text[: _LETTERS - 1] + "…")


class Records(list[_Record]):
    """A plain list of records, which a notebook shows as a table. ``names`` are the modes'."""

    def __init__(self, records: Iterable[_Record] = (), names: Sequence[str] = ()) -> None:
        super().__init__(records)
        self._names = names

    def _repr_html_(self) -> str | None:
        first: Any = self[0] if self else None
        if not dataclasses.is_dataclass(first) or any(type(one) is not type(first) for one in self):
            return None
        fields = [field.name for field in dataclasses.fields(first) if field.compare]
        fields = [name for name in fields if not name.startswith("_")]
        rows = [
            [number, *(self._cell(name, getattr(record, name)) for name in fields)]
            for number, record in enumerate(self)
        ]
        kind = type(first).__name__
        return html_table(
            f"{len(self):,} {kind} record{'s' * (len(self) > 1)}", rows, ["", *fields]
        )

    def _cell(self, field: str, value: Any) -> str:
        if isinstance(value, tuple):
            return ", ".join(self._cell(field, each) for each in value)
        if isinstance(value, np.ndarray):
            return f"{value.size} values"
        if field in ("mode", "modes") and value is not None and 0 <= value < len(self._names):
            name = self._names[value]
            return name if name == str(value) else f"{value} ({name})"
        if isinstance(value, float | complex):
            return format_number(value, 1 if field == "error" else 8)
        return str(value)
