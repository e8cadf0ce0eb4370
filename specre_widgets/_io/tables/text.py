"""From the bytes of a text file to rows of cells: encoding, comments and separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import islice

from ..._errors import InputError
from ..numbers import PAIR, is_number, shown, tidy
from ..request import Request
from .frame import within
from .header import Row, count_numbers

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = (";", "\t", "|", ",", " ")
_LINES, _WIDTH, _CELLS = 100, 2000, 12  # of the corner of a table that decides its separator
_NO_NUMBERS = 1e-9  # the fit of a line that has the separator, where that corner is all text
_LINE = re.compile(r"([^\r\n]*+)(?:\r{0,2}\n|\r|\Z)")
_NOT_AN_ERROR_CODE = r"#(?!N/A|NUM!|DIV/0|VALUE!|REF!|NAME\?|NULL!|#+(?:[,;\t]|$))"
_COMMENT = re.compile(rf"\s*+\"?(?:{_NOT_AN_ERROR_CODE}|#+$|%|!|//)[#%!\s]*")
_END_COMMENT = re.compile(rf"(?<=[\d).ijmnN])\s++(?:{_NOT_AN_ERROR_CODE}|%(?=.)|!|//)[^\"]*+$")
# The settings of Grace and the end of its block, and a rule across the page.
_NO_ROW = re.compile(r"@(?: +\w|(?:target|type|with|version)\b)|&\s*$|\s*+[-=_]{3}[-=_+\s]*+$")
_COLOUR = re.compile(r"\x1b\[[\d;]*+m")  # in a log that was meant for a terminal
_OPEN_ARRAY = re.compile(r"\[ *+[-+]?\d[-+\d.,ej ]*+(?![^\r\n])")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*+$')
_FORTRAN_PAIR = re.compile(
    r"\(\s*+([^(),;\s]++)\s*+,\s*+([^(),;\s]++)(?<![ij])\s*+\)"
    r"|\(\s*+([^();\s]++)\s*+;\s*+([^();\s]++)\s*+\)"
)
_IMAGINARY = r"(?:[\d.,]++(?:[edf][+-]?\d++)?|nan|inf)? ?\*?(?:im|i|j)(?![\w(])"
# "1 + 2i" and "1 +2.j" are one number. "1 -2i" may be one or two.
_SPACED = re.compile(rf"(?<=[\d.nf]) ++(?:([+-]) ++|(\+))(?={_IMAGINARY})", re.IGNORECASE)
_HALF_SPACED = re.compile(rf"(?<=[\d.nf]) ++(-)(?={_IMAGINARY})", re.IGNORECASE)
_PADDED = re.compile(rf"[\d.] ++\+{_IMAGINARY}|^ *\[", re.IGNORECASE | re.MULTILINE)
_PURE_IMAGINARY = re.compile(r"(?<![+-]) [\d.]++(?:e[+-]?\d++)?[ij]\b")
_NEGATIVE_IMAGINARY = re.compile(r"-[\d.]++(?:e[+-]?\d++)?[ij]")
_SPACED_PARTS = re.compile(r"\b(re|real) (?!re\b|im\b)(\S++) +(im|imag) \2(?!\S)", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*+)"|((?:\([^()]{0,200}+\)|[^\s()])++|\S++)')
_RUN_TOGETHER = re.compile(r"(?<=[\d)])(?=-\d*\.\d|\()")


def decode(data: bytes, name: str) -> str:
    """Decode by the byte-order mark, or else by the pattern of zero bytes, or else as UTF-8."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        even, odd = data[:400:2], data[1:400:2]
        if odd.count(0) > len(odd) / 2 > even.count(0):
            encoding = "utf-16-le"
        elif even.count(0) > len(even) / 2 > odd.count(0):
            encoding = "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{name} is cut short or damaged: it is not all {encoding}.") from None
        # Digits are the same in every code page, so that this choice can only misspell a name.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{name}, line {line}: this is binary data, not text. "
            "Save the file as a text table, .npy, .npz, .mat or .xlsx."
        )
    text = _COLOUR.sub("", text) if "\x1b" in text else text
    return tidy(text.rstrip("\x1a"))  # DOS ends a file with Ctrl-Z


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    lines = enumerate((match[1] for match in _LINE.finditer(text)), 1)
    return _with_whole_arrays(lines) if len(_OPEN_ARRAY.findall(text)) > 1 else lines


def _with_whole_arrays(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """NumPy wraps a long array, whose bracket then stays open."""
    for number, line in lines:
        parts = [line]
        for _, more in lines if _OPEN_ARRAY.search(line) and not is_comment(line) else ():
            parts.append(more)
            if "]" in more:
                break
        yield number, " ".join(parts)


def cut(text: str, request: Request) -> str:
    """With all lines left empty but those that are asked for, and the titles above them."""
    if not (request.lines or request.header):
        return text
    parts, done = [], 0
    for number, match in within(enumerate(_LINE.finditer(text), 1), request, _is_data):
        parts += ["\n" * (number - done - 1), match[1], "\n" * (match[0] != match[1])]
        done = number
    return "".join(parts)


def _is_data(line: re.Match[str]) -> int:
    words = re.findall(r"[^\s,;|]++", line[1][:_WIDTH])
    return count_numbers(Row(0, words, is_comment(line[1])))


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def mark_pairs(line: str) -> str:
    """Set Fortran's ``(re,im)`` apart from the other uses of a comma."""
    if "(" not in line:
        return line
    return _FORTRAN_PAIR.sub(lambda m: f"({m[1] or m[3]}{PAIR}{m[2] or m[4]})", line)


class Text:
    """The rows of a text table; with a ``label``, only those that begin with it.

    ``is_plain``: whether to take each line as it stands, and find no fault with any.
    """

    def __init__(
        self, text: str, name: str, label: str | None = None, *, is_plain: bool = False
    ) -> None:
        self._is_plain = is_plain
        self.name = name
        self._label = label
        self._text = text
        self._padded = False
        self.is_finished = text.endswith(("\n", "\r"))
        lines = (line for _, line in self._lines() if not is_comment(line))
        sample = [line[:_WIDTH] for line in islice(filter(re.compile(r"\d").search, lines), _LINES)]
        self.separator = max(_SEPARATORS, key=lambda mark: self._fit(sample, mark))
        self._padded = self.separator == " " and bool(_PADDED.search(text))
        self._may_be_split = (
            self.separator == " " and not self._padded and not _PURE_IMAGINARY.search(text)
        )

    def rows(self) -> Iterator[Row]:
        if self._label is None:
            return self._records()
        lead = self._label + 2 * self.separator if self.separator == " " else ""
        return (
            Row(row.line, [self._label, *row.cells], row.comment, lead and lead + row.text.strip())
            for row in self._records()
        )

    def _records(self) -> Iterator[Row]:
        held: Row | None = None
        for number, line in self._lines():
            if comment := _COMMENT.match(line):
                remark = line[comment.end() :]
                row = Row(number, self._names(remark), comment=True, text=remark)
            else:
                row = Row(number, self._split(line, self.separator), False, line)
                may_be_names = not (self._is_plain and any(map(is_number, row.cells)))
                if self.separator == " " and not is_number(row.cells[0]) and may_be_names:
                    row = Row(number, self._names(line), text=line)
                elif self._may_be_split and not self._is_plain:
                    self._refuse_doubtful(row)
            if held is not None and self._continues(held, row):
                held.cells.extend(row.cells)
                continue
            if held is not None:
                yield held
            held = row
        if held is not None:
            yield held

    def _lines(self) -> Iterator[tuple[int, str]]:
        lines = numbered_lines(self._text)
        if self._label is not None:
            start = re.compile(rf"\s*+{re.escape(self._label)}(?:(?<=[:=])|(?![\w:=-]))\s*+[,;|]?")
            lines = ((k, line[at.end() :]) for k, line in lines if (at := start.match(line)))
        for number, line in lines:
            found = [(number, line)]
            if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not is_comment(line):
                found = self._close_quote(found, lines)
            yield from (
                (k, text)
                for k, text in found
                if text.strip(' \t\f,;|"[]`') and not _NO_ROW.match(text)
            )

    def _close_quote(
        self, taken: list[tuple[int, str]], lines: Iterator[tuple[int, str]]
    ) -> list[tuple[int, str]]:
        """A quoted cell may hold line breaks."""
        for number, more in islice(lines, 10):
            taken.append((number, more))
            if more.count('"') % 2:
                return [(taken[0][0], " ".join(line for _, line in taken))]
        if self._is_plain:
            return taken
        raise InputError(f"{self.name}, line {taken[0][0]}: a quote is never closed. Remove it.")

    def _fit(self, sample: list[str], separator: str) -> float:
        """How much of the sample falls into numbers at this separator."""
        fit = 0.0
        for line in sample:
            cells = [cell for cell in self._split(line, separator)[:_CELLS] if cell]
            if len(cells) > 1:
                fit += (sum(map(is_number, cells)) / len(cells)) ** 2
        fit = fit or _NO_NUMBERS * sum(separator in line for line in sample)
        # Spaces split whatever tabs do, but would close up the empty cells.
        return 0.8 * fit if separator == " " else fit

    def _split(self, line: str, separator: str) -> list[str]:
        if "#" in line or "%" in line or "!" in line or "//" in line:
            line = _END_COMMENT.sub("", line)
        if line.lstrip().startswith("[") or line.rstrip(" ,;").endswith("]]"):
            line = line.strip().lstrip("[ ").rstrip("],; ")
        line = mark_pairs(line)
        if separator == " ":
            return self._words(line.rstrip(" \t,;")) or [""]
        cells = line.split(separator)
        if '"' in line and len(max(cells, key=len)) < 10_000:
            try:
                cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            except csv.Error:  # left in pieces, the cell is reported as no number
                return cells
        return [cell.strip() for cell in cells]

    def _words(self, line: str) -> list[str]:
        line = _SPACED.sub(lambda match: match[1] or match[2], line)
        if self._padded:
            line = _HALF_SPACED.sub("-", line)
        words: list[str] = []
        for quoted, word in _WORD.findall(line):
            # Fixed-width fields touch where a minus sign takes the only space.
            parts = _RUN_TOGETHER.split(word)
            if len(parts) > 1 and not is_number(word) and all(map(is_number, parts)):
                words += parts
            else:
                words.append(quoted.strip() or word)
        return words

    def _names(self, line: str) -> list[str]:
        """Split what may be a header, whose names need not be set apart as the numbers are."""
        separator = self.separator
        if separator == " " or separator not in line:
            line = re.sub(r"(?<=\S) (?=[(\[])", "", line)  # "Re (omega)", "speed [rpm]"
            separator = "," if "," in line and not _FORTRAN_PAIR.search(line) else " "
        if separator == " ":
            spaced = re.split(r"\s{2,}|\t", line.strip())  # "Re w1   Im w1"
            if len(spaced) > 2 and not any(map(is_number, self._words(line)[1:])):
                return spaced
            line = _SPACED_PARTS.sub(r"\1_\2 \3_\2", line)
        return self._split(line, separator)

    def _refuse_doubtful(self, row: Row) -> None:
        for before, cell in zip(row.cells[1:], row.cells[2:], strict=False):
            if _NEGATIVE_IMAGINARY.fullmatch(cell) and before[-1:] in "0123456789.":
                raise InputError(
                    f"{self.name}, line {row.line}: {shown(f'{before} {cell}')} may be one number "
                    "or two. Separate the columns with commas, or take the space out."
                )

    def _continues(self, held: Row, row: Row) -> bool:
        """Fortran wraps a long record: after a real alpha, a line that begins with a pair."""
        return (
            self.separator == " "
            and PAIR in row.cells[0]
            and not (held.comment or row.comment or PAIR in held.cells[0])
            and is_number(held.cells[0])
        )
