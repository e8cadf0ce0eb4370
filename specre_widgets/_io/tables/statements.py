"""Logs that name their numbers as they go, as in ``k = 0.1  eigs = [1.0, 2.0]``."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from ..._errors import InputError
from .. import names
from ..numbers import shown
from ..questions import UnclearError, answer
from ..request import Request
from .fields import is_stepped
from .header import Row
from .table import Table, build_table
from .text import Text, is_comment, mark_pairs, numbered_lines

_UNSIGNED = r"(?:(?:\d++\.?+\d*+|\.\d++)(?:[ed][-+]?\d++)?|nan\b|inf\b)"
REAL = rf"[-+]?{_UNSIGNED}"
NAME = r"[^\W\d][\w.]{0,40}+(?:\(\w++\))?+(?: ?[(\[][^\W\d][\w/^ -]{0,12}+[)\]](?= ?[=:]))?+"
_TOKEN = re.compile(
    r"\d++(?:[-/:]\d++){2}[\d.,T:]*+|np\.\w++|array\b"  # a date or a time, and NumPy's wrappers
    rf"|(?P<pair>\( *+{REAL} *+, *+{REAL} *+\))"
    rf"|(?P<number>{REAL}(?: *+[-+] *+{_UNSIGNED}(?:im|i|j)\b|[ij]\b)?+)"
    rf"|(?P<name>{NAME})|(?P<mark>[:\[>]|\*{{3,}})",
    re.IGNORECASE,
)
_GLUED = re.compile(r"[=\[][-+]?\d*+\.\d|\.\d*+[:\]]")
_HEADING = re.compile(rf"(?<![^\r\n])(?= *+{NAME} *+=)")
_MARK = re.compile(r"[=\[>]|:\s")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_FEWEST = 3  # lines of a kind, for it to be more than a title

Statement = dict[str, list[str]]
"""The numbers on a line, by the word in front of each run of them."""


def restated(table: Table, text: str, request: Request) -> Table:
    """A log whose lines were mostly numbers, so that they passed for the rows of a table."""
    if table.header or not table.text or table.blank.shape[1] < 2:
        return table
    cells = {k: cell for k, (_, cell) in table.text.items()}
    if 0 in cells and not table.blank[:, 0].all() and _HEADING.search(text):  # k = 0.5 0 0
        source = Text(_HEADING.sub("#", text), table.name)
        return build_table(source.rows(), table.name, request, separator=source.separator)
    last = next((line for k, line in numbered_lines(text) if k == table.lines[-1]), "")
    if list(cells) == [0] and (last.startswith(cells[0]) or is_stepped(table.numbers[:, 1])):
        return table  # a remark in front of alpha
    if _GLUED.search(last) or any("]" in cell for cell in cells.values()):
        return read_statements(text, table.name, request) or table
    if "=" not in last:
        return table
    # The columns keep their numbers, and each run of them takes the word in front.
    runs: list[tuple[str, int]] = []
    places, word = [], ""
    for is_text, run in groupby(range(table.blank.shape[1]), cells.__contains__):
        columns = list(run)
        if is_text:
            word = next((w for k in columns[::-1] if (w := cells[k].strip("=:,"))), "")
        else:
            runs.append((word, len(columns)))
            places += columns
    if len(runs) < 2 or any(not table.blank[:, k].all() for k in cells):
        return table
    titles = dict(zip(places, _titles(runs), strict=True))
    return replace(table, header=[titles.get(k, "") for k in range(table.blank.shape[1])])


def read_statements(text: str, name: str, request: Request) -> Table | None:
    """The lines that state eigenvalues, as a table; None if most rows of numbers are bare."""
    lines: dict[int, Statement] = {}
    bare = 0
    sizes: Counter[str] = Counter()
    for number, line in numbered_lines(text):
        if (request.rows or "") in line and not is_comment(line):
            found = _parse(_DECIMAL_COMMA.sub(".", line) if request.decimal == "," else line)
            is_marked = len(found) > 1 and ("" not in found or _MARK.search(line))
            if is_marked or (found and f"{next(iter(found))}=" in line):
                lines[number] = found
                sizes.update({key: len(run) for key, run in found.items()})
            else:
                bare += "" in found
    # Among equals the last, since alpha comes before its eigenvalues.
    key = max(reversed(sizes), key=lambda k: (_is_values(k, sizes), sizes[k]), default="")
    lines = {number: found for number, found in lines.items() if key in found}
    if len(lines) < max(_FEWEST, bare + 1):
        return None
    keys = Counter(key for found in lines.values() for key in found)
    kept = [k for k, n in keys.items() if n == len(lines) or names.is_numbered(k)]
    most = max(len(found[key]) for found in lines.values())
    if most == 1 and not (names.is_quantity(key) or _is_of_a_mode(key)):
        return None  # of iterations, say
    for number, found in lines.items():
        if len(found[key]) < most and (strays := [k for k in found if k not in kept]):
            raise InputError(
                f"{name}, line {number}: {shown(strays[0])} is text among the numbers. Remove it."
            )
    cells = (cell for found in lines.values() for cell in found[key])
    if request.decimal is None and _DECIMAL_COMMA.search(text) and "." not in "".join(cells):
        cause = f"{name}: its commas may mark decimals, or set numbers apart."
        raise UnclearError(cause, answer(decimal=","), answer(decimal="."))
    request = replace(request, decimal=".", axes=("point", "mode"))
    is_finished = text.endswith(("\n", "\r", "]", "}"))
    table = build_table(_rows(lines, kept), name, request, is_finished=is_finished)
    return replace(table, remark=f"only the lines that state {shown(key)}" if key else "")


def _is_values(key: str, sizes: Counter[str]) -> bool:
    is_count = names.is_naming(key) or sizes[key] < _FEWEST
    return names.is_word_for_values(key) and not is_count


def _parse(line: str) -> Statement:
    found: Statement = {}
    word, run = "", None
    for token in _TOKEN.finditer(line):
        if token["number"] or token["pair"] or token[0].startswith("*"):
            if run is None:
                while word in found:  # each run has a name of its own
                    word += "'"
                run = found[word] = []
            run.append(mark_pairs(token[0]))
        elif token["name"]:
            word, run = token[0], None
        elif token["mark"] and run is not None:
            word, run = "values", None
    return found


def _rows(lines: dict[int, Statement], keys: list[str]) -> Iterator[Row]:
    widths = {key: max(len(found.get(key, ())) for found in lines.values()) for key in keys}
    is_fixed = {k: len({tuple(found.get(k, ())) for found in lines.values()}) == 1 for k in keys}
    # A setting that every line repeats, such as Re = 1000, is no column.
    keys = [k for k in keys if not is_fixed[k] or widths[k] > 1 or _is_of_a_mode(k)]
    if len(keys) > 1:
        yield Row(0, _titles([(key, widths[key]) for key in keys]))
    for number, found in lines.items():
        runs = ((found.get(key, []), widths[key]) for key in keys)
        yield Row(number, [cell for run, n in runs for cell in run + [""] * (n - len(run))])


def _titles(runs: list[tuple[str, int]]) -> list[str]:
    """From the word in front of each run of numbers, and its length."""
    (first, count), *others = runs
    if count > 1 and all(n == 1 for _, n in others) and not names.is_word_for_values(first):
        runs = [(first, 1), ("values", count - 1), *others]  # k = 0.1 1.0 2.0
    return [f"{word} {k + 1}" if n > 1 else word or "alpha" for word, n in runs for k in range(n)]


def _is_of_a_mode(key: str) -> bool:
    is_part = names.is_part(key) and key != "Re"
    return is_part or names.is_numbered(key) or names.is_damping(key) or names.is_growth(key)
