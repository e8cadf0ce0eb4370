"""The options of `read`, checked once."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._errors import InputError
from .._limits import Limits, as_limits
from .._types import Array
from .damping import Convention, as_convention

Key = str | int
"""The name of a column or an array, or the number of a column."""


@dataclass(frozen=True, eq=False)
class Request:
    alpha: list[Key] | None = None
    points: Array | None = None
    """Alpha itself, where it was given in place of a name."""
    values: list[Key] | None = None
    lines: tuple[int, int] | None = None
    header: int | None = None
    """False for none."""
    records: int | str | None = None
    pairs: bool | None = None
    axes: tuple[str, ...] | None = None
    decimal: str | None = None
    sheet: str | None = None
    rows: str | None = None
    convention: Convention | None = None
    shapes: str | bool | None = None
    limits: Limits = field(default_factory=Limits)
    options: dict[str, Any] = field(default_factory=dict)
    """As they were given."""
    advised: frozenset[str] = frozenset()
    """The options that are on trial, and so not the user's word."""

    @classmethod
    def of(
        cls,
        *,
        alpha: Any = None,
        values: Any = None,
        lines: Any = None,
        header: Any = None,
        records: Any = None,
        pairs: Any = None,
        axes: Any = None,
        decimal: Any = None,
        sheet: Any = None,
        rows: Any = None,
        frequency: Any = None,
        damping: Any = None,
        shapes: Any = None,
        limits: Limits | None = None,
    ) -> "Request":
        given = {name: value for name, value in locals().items() if value is not None}
        given = {k: v for k, v in given.items() if k != "cls" and (k != "limits" or v != Limits())}
        is_pair = isinstance(lines, tuple | list) and len(lines) == 2 and all(map(_counts, lines))
        if lines is not None and not (is_pair and lines[0] <= lines[1]):
            raise InputError(
                f"lines must be the first line and the last, counted from 1, such as (5, 25), "
                f"not {lines!r}."
            )
        if not (header is None or header is False or _counts(header)):
            raise InputError(f"header must be a line, counted from 1, or False, not {header!r}.")
        if lines and header and header >= lines[1]:
            raise InputError(f"header={header} must stand above the numbers, in lines={lines}.")
        if not (
            records is None or _counts(records) or (isinstance(records, str) and records.strip())
        ):
            raise InputError(
                'records must be the count of lines in each, or its first text, like "K-point", '
                f"not {records!r}."
            )
        if records and (rows or axes):
            raise InputError("records= goes neither with rows= nor with axes=. Leave one out.")
        if decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not {decimal!r}.')
        if pairs not in (None, True, False):
            raise InputError(f"pairs must be True or False, not {pairs!r}.")
        if not isinstance(axes, str | None):
            raise InputError(f'axes must be a string such as "mode,point", not {axes!r}.')
        if rows is not None and not (isinstance(rows, str) and rows.strip()):
            raise InputError(f'rows must be a label such as "tefreqs:", not {rows!r}.')
        if not (isinstance(shapes, str | None) or shapes is False):
            raise InputError("shapes must be the name of an array in the file, or False for none.")
        points = alpha if isinstance(alpha, np.ndarray) else None
        if points is not None and points.dtype.kind not in "iufc":
            raise InputError("An array passed as alpha must hold numbers.")
        return cls(
            None if points is not None else _keys("alpha", alpha, 2 if values is None else 3),
            points,
            _keys("values", values),
            lines and (int(lines[0]), int(lines[1])),
            header and int(header),
            records and (records.strip() if isinstance(records, str) else int(records)),
            None if pairs is None else bool(pairs),
            None if axes is None else tuple(axes.lower().replace(",", " ").split()),
            decimal,
            sheet,
            rows and rows.strip(),
            as_convention(frequency, damping),
            shapes,
            as_limits(limits),
            given,
        )

    @property
    def chooses(self) -> bool:
        """Whether it says where alpha or the values are."""
        return not (self.alpha is None and self.points is None and self.values is None)

    def says(self, option: str) -> bool:
        """Whether the user has stated this."""
        is_given = getattr(self, option) is not None or (
            option == "alpha" and self.points is not None
        )
        return is_given and option not in self.advised

    @property
    def is_explicit(self) -> bool:
        """Whether it names all columns that are needed."""
        return bool(self.alpha and self.values)

    @property
    def may_be_framed(self) -> bool:
        return not (self.rows or self.is_transposed)

    @property
    def is_framed(self) -> bool:
        """Whether it marks out a table, so that no layout is sought."""
        is_marked = self.header is not None or self.records or (self.lines and self.values)
        return bool(is_marked) and self.may_be_framed

    @property
    def layout(self) -> tuple[object, ...]:
        """All that the table of a file depends on, unless it is framed."""
        count = None if self.points is None else self.points.size
        frame = self.lines, self.header, self.records, self.axes, self.sheet, self.rows
        return *frame, self.decimal, count, bool(self.alpha), bool(self.values)

    @property
    def is_transposed(self) -> bool:
        return self.axes == ("mode", "point")

    def refuse(self, reason: str, *options: str) -> None:
        """Refuse the options that were given, and make no sense for this kind of file."""
        for option in options:
            if getattr(self, option) is not None:
                raise InputError(f"{reason}, so that {option}= does not apply.")


def _counts(number: object) -> bool:
    return isinstance(number, int | np.integer) and not isinstance(number, bool) and int(number) > 0


def _keys(argument: str, keys: Any, most: float = np.inf) -> list[Any] | None:
    if keys is None:
        return None
    listed = list(keys) if isinstance(keys, list | tuple | range | np.ndarray) else [keys]
    cure = " To give the points themselves, pass a NumPy array: alpha=np.array([...])."
    if not listed or not all(isinstance(key, str | int | np.integer) for key in listed):
        raise InputError(
            f"{argument} must be a name, a column's number or a list of them."
            + (cure if argument == "alpha" else "")
        )
    if len(listed) > most:
        raise InputError(
            "alpha= takes one column, or two for its real and imaginary parts; beside values=, "
            f"also the three of a wave vector.{cure}"
        )
    return listed
