"""What to say of a file that is unclear: the cause, its first rows, and a call that was tried."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from .._errors import InputError, LimitError, format_number
from .._limits import within_memory
from .labels import clean
from .numbers import parse_either
from .opening import Source
from .questions import Answer, Objection, Options, Points, UnclearError, answer, literal, written
from .record import Reading
from .request import Request
from .tables.frame import Pattern
from .tables.header import Row
from .tables.kinds import Kinds
from .tables.regular import find_lines, find_records

_FRAMES = {"lines", "header", "records", "axes", "sheet", "rows", "decimal"}
"""The arguments that make another table of a file, so that the search begins anew."""
_TRIES = 24
_SAMPLE = 400  # rows, among which the first of the numbers is sought
_ROWS, _COLUMNS, _CELL = 4, 10, 12  # of what is shown: above the numbers, and as many of them
_BLANKS = {"lines": "(FIRST, LAST)", "alpha": "COLUMN", "values": "[COLUMN, ...]"}


class Outcome(NamedTuple):
    reading: Reading | None
    cause: str = ""
    """Why there is none, or why it is in doubt."""
    advice: str = ""
    ways: Sequence[tuple[Answer, Options]] = ()
    """The answers that lead to a reading which passes the check, with all of its arguments."""

    @property
    def likeliest(self) -> Options | None:
        return self.ways[0][1] if self.ways else None


@within_memory()
@np.errstate(all="ignore")  # steps between numbers near the largest float
def examine(source: Source, request: Request) -> Outcome:
    """Read, and where that fails or is in doubt, look for arguments that do better."""
    reading, question = _attempt(source, request)
    if question is None:
        return Outcome(reading)
    search = _Search(source, request)
    with warnings.catch_warnings(action="ignore"):
        found = list(search.passing(question, request.options))
    if len(found) == 1:
        given = request.options
        new = {name: value for name, value in found[0][1].items() if name not in given}
        found = [(found[0][0]._replace(options=new), found[0][1])]
    plain = " or ".join(written(first.options) for first, _ in found if not first.condition)
    advice = [f"Pass {plain}."] * bool(plain)
    advice += [f"{a.condition}, pass {written(a.options)}." for a, _ in found if a.condition]
    is_settled = any("records" in first.options for first, _ in found)
    more = question.more if isinstance(question, UnclearError) and not is_settled else ""
    words = " ".join([*advice, more]).strip()
    return Outcome(reading, str(question), words, found)


@np.errstate(all="ignore")
def explain(source: Source, request: Request, outcome: Outcome) -> str:
    """The cause and the advice on one line; then the first rows, and the call."""
    lines = [f"{outcome.cause} {outcome.advice}".strip()]
    options = outcome.likeliest or request.options
    if shown := _first_rows(source, as_request(options | {"axes": None})):
        blanks = [f"{name}={text}" for name, text in _BLANKS.items() if name not in options]
        filled = call(source, options, *(() if outcome.likeliest else blanks))
        lead = (
            "The likeliest reading is" if outcome.likeliest else "Say where the numbers are, with"
        )
        lines += [
            *shown,
            f"{lead} {filled}",
            "To choose by pointing, open the file with sw.explore.",
        ]
    return "\n".join(lines)


def call(source: Source, options: Options, *more: str) -> str:
    return f"sw.read({', '.join(filter(None, [literal(source.name), written(options), *more]))})"


def as_request(options: Options, stated: frozenset[str] | None = None) -> Request:
    if isinstance(points := options.get("alpha"), Points):
        options = options | {"alpha": np.arange(float(points.size))}
    advised = frozenset(() if stated is None else options.keys() - stated)
    return replace(Request.of(**options), advised=advised)


def _attempt(source: Source, request: Request) -> tuple[Reading | None, InputError | None]:
    try:
        reading = source.read(request)
    except InputError as error:
        if isinstance(error, LimitError) or not (source.is_open or isinstance(error, UnclearError)):
            raise
        return None, error
    return reading, reading.doubt


class _Search:
    def __init__(self, source: Source, request: Request) -> None:
        self.source, self.stated = source, frozenset(request.options)
        self.tried: set[str] = set()

    def passing(
        self, question: InputError, options: Options, is_new_table: bool = True
    ) -> Iterator[tuple[Answer, Options]]:
        """The answers that lead to a reading, each with all the arguments of that."""
        own = question.answers if isinstance(question, UnclearError) else ()
        if not is_new_table:  # a further question is answered, but an objection ends this way
            own = () if isinstance(question, Objection) else own
            yield from self._tried([a for a in own if not a.options.keys() & options], options)
            return
        for answers in self._proposals(own, options):
            if found := list(self._tried(answers, options)):
                yield from found
                return

    def _proposals(self, own: tuple[Answer, ...], options: Options) -> Iterator[list[Answer]]:
        """Records first: to a question about their single lines there is no right answer."""
        request, rows = as_request(options), []
        if not options.keys() & _FRAMES - {"sheet", "decimal"}:
            with suppress(InputError):
                rows = [row for row in self.source.cells(request) if not row.comment]
        if rows and not self.source.is_rearranged(request) and (records := find_records(rows)):
            yield [answer(f"If each record has {records['records']} lines", **records)]
        yield list(own)
        with suppress(InputError):
            if (table := self.source.table(request)) and (likely := Kinds(table).likely()):
                yield [answer(**likely)]
        if rows and (lines := find_lines(rows)):
            yield [answer(**lines)]

    def _tried(self, answers: list[Answer], options: Options) -> Iterator[tuple[Answer, Options]]:
        for each in answers:
            new = {k: v for k, v in each.options.items() if k not in self.stated}
            merged = options | new
            if not new or written(merged) in self.tried or len(self.tried) == _TRIES:
                continue
            self.tried.add(written(merged))
            try:
                _, question = _attempt(self.source, as_request(merged, self.stated))
            except InputError:
                continue
            if question is None:
                yield each, merged
            else:
                further = self.passing(question, merged, not _FRAMES.isdisjoint(new))
                yield from ((each, whole) for _, whole in islice(further, 1))


def _first_rows(source: Source, request: Request) -> list[str]:
    """With the number of each line and of each column, as the arguments count them."""
    rows: list[Row] = []
    with suppress(InputError):
        first = request.lines[0] if request.lines else 0
        found = source.shown(request)
        for row in found:
            rows = [*rows[-_ROWS:], row]
            if row.line >= first:
                break
        rows += islice(found, _SAMPLE)
    pattern = Pattern(rows)
    is_first = (r.line >= first if first else pattern.is_usual(r) for r in rows)
    start = next(compress(range(len(rows)), is_first), 0)
    rows = rows[max(start - _ROWS, 0) : start + _ROWS]
    width = max((len(row.cells) for row in rows if pattern.fits(row)), default=0)
    columns = sorted({*range(min(width, _COLUMNS - 1)), max(width - 1, 0)})
    grid = {"column": list(map(str, columns))}
    for row in rows:
        place = f"{source.unit} {row.line}" if row.line >= 0 else "names"
        if len(row.cells) == width or pattern.fits(row):
            grid[place] = [clipped("".join(row.cells[k : k + 1]), _CELL) for k in columns]
        else:
            grid[place] = [clipped(row.text or " ".join(row.cells), _COLUMNS * _CELL), ""]
    aligned = [cells for cells in grid.values() if cells[1:] != [""]]
    sizes = [max(map(len, column)) for column in zip(*aligned, strict=False)]
    for cells in aligned:
        cells[:] = map(str.rjust, cells, sizes)
        cells[-1:-1] = ["…"] * (width > _COLUMNS)
    margin = max(map(len, grid)) + 2
    return [f"{place:>{margin}}  {'  '.join(grid[place])}".rstrip() for place in grid if rows]


def clipped(text: str, length: int) -> str:
    number = parse_either(text) if len(text) > length else None
    if number is not None:
        return format_number(number)
    text = clean(text)
    return text if len(text) <= length else f"{text[: length - 1]}…"
