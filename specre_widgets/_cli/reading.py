"""The options of ``sw.read`` as flags, for every subcommand that takes a file."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from itertools import dropwhile
from pathlib import Path
from typing import Any

import numpy as np

from .. import _io
from .._errors import InputError
from .._io.containers import first_bytes
from .._io.damping import DAMPINGS, FREQUENCIES
from .._io.numbers import parse, tidy
from .._io.questions import UnclearError, parse_keys
from .._io.tables.text import decode
from .._limits import Limits, as_limits, check_limit
from .._types import Array

_OPTIONS = (
    *("alpha", "values", "lines", "header", "records", "pairs", "axes", "decimal", "sheet"),
    *("rows", "frequency", "damping", "shapes"),
)


def add_read_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading", "Needed only when an error asks for one.")
    add = group.add_mutually_exclusive_group().add_argument
    add(
        "--alpha",
        metavar="NAME[,NAME]",
        type=parse_keys,
        help="its column or array; Re,Im; or kx,ky,kz",
    )
    add(
        "--points", metavar="POINTS", help="alpha itself: FIRST:LAST:COUNT, a list, or a file of it"
    )
    add = group.add_argument
    add(
        "--values",
        metavar="NAME,...",
        type=parse_keys,
        help="of the eigenvalues: w1,w2, 1-8 or 5-41:2",
    )
    add("--lines", metavar="FIRST-LAST", type=_lines, help="those of the numbers, counted from 1")
    add("--header", metavar="LINE", type=int, help="the line that names the columns")
    add("--no-header", dest="header", action="store_const", const=False, help="none does")
    add("--records", metavar="N|TEXT", type=_records, help="a row takes N lines, or begins so")
    add("--pairs", action=argparse.BooleanOptionalAction, help="real columns are Re, Im, Re ...")
    add("--axes", metavar="AXIS,...", help="what an array's or table's axes run over: mode,point")
    add("--decimal", metavar="MARK", choices=(".", ","), help="the decimal mark: . or ,")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--rows", metavar="LABEL", help="what the rows to take from a log begin with: tmfreqs:")
    add("--frequency", metavar="UNIT", help=f"of columns of frequency: {', '.join(FREQUENCIES)}")
    add("--damping", metavar="MEASURE", help=f"of columns of damping: {', '.join(DAMPINGS)}")
    add("--shapes", metavar="NAME", help="the array of mode shapes")
    add("--no-shapes", dest="shapes", action="store_const", const=False, help="leave them out")
    add("--limit", metavar="NAME=N", type=_limit, action="append", help="such as file_size=8e9")


def read_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords for ``sw.read`` that were given."""
    options = {name: getattr(arguments, name) for name in _OPTIONS} | {"limits": limits(arguments)}
    if arguments.points is not None:
        options["alpha"] = _points(arguments.points, as_limits(options["limits"]))
    return {name: value for name, value in options.items() if value is not None}


def read_input(path: Path, options: dict[str, Any]) -> _io.Reading:
    with as_flags(*_OPTIONS, "limits"):
        return _io.read_whole(path, _io.Request.of(**options))


@contextmanager
def reporting_warnings() -> Iterator[None]:
    """Print each warning once, as one line, if all else goes well."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        print("specre: warning:", _with_flags(message, _OPTIONS), file=sys.stderr)


def limits(arguments: argparse.Namespace) -> Limits | None:
    return Limits(**dict(arguments.limit)) if arguments.limit else None


def number(text: str) -> complex:
    found = parse(tidy(text).strip())
    if found is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.2 or 0.2+0.1i")
    return found if found.imag else found.real


@contextmanager
def as_flags(*options: str) -> Iterator[None]:
    """Reword the errors that advise one of these keywords, so that they advise its flag."""
    try:
        yield
    except InputError as error:
        kind = UnclearError if isinstance(error, UnclearError) else InputError
        raise kind(_with_flags(str(error), options)) from error


def _with_flags(message: str, options: Sequence[str]) -> str:
    """The first rows of a file are kept only where a flag takes their numbers."""
    first, *rest = message.split("\n")
    if len(rest) < 3 or not rest[-2].partition("sw.read(")[1]:
        return _reworded(message, options)
    *rows, call, _ = rest
    lead, _, arguments = call.partition("sw.read(")
    flags = _reworded(re.sub(r"""^(["']).*?(?<!\\)\1,""", "", arguments[:-1]), options).strip()
    shown = [*rows, lead + flags, 'To choose by pointing, open the file with "specre lab".']
    is_placed = re.search(r"--(?:alpha|values|lines|header)", flags)
    return "\n".join([_reworded(first, options), *(shown if is_placed else ())])


def _reworded(message: str, options: Sequence[str]) -> str:
    value = r'"[^"]*"|(?:sw\.Limits|range|np\.\w+)?\([^)]*\)|\[(?:"[^"]*"|[^\]"])*\]|\w+'
    keyword = rf"({'|'.join(options)})=({value})?"
    # Arguments that go together are listed with commas, which a shell must not get.
    return re.sub(rf"(?<= ){keyword}(?:,(?= (?:{'|'.join(options)})=\S))?", _flag, message)


def _flag(match: re.Match[str]) -> str:
    name, value = match[1], match[2] or ""
    inside = value.partition("(")[2].removesuffix(")")
    if name == "limits":
        return f"--limit {inside}"
    if value in ("True", "False"):
        return f"--{name}" if value == "True" else f"--no-{name}"
    if value.startswith("np."):
        return f"--points {inside.replace(', ', ':') if 'linspace' in value else 'FILE'}"
    if value.startswith("range"):
        first, stop, *step = map(int, inside.split(","))
        value = ":".join(map(str, [f"{first}-{stop - 1}", *step]))
    elif name == "lines":
        value = inside.replace(", ", "-")
    elif value.startswith(("(", "[")):
        value = ",".join(key.strip("'\" ") for key in value[1:-1].split(","))
        value = value if re.fullmatch(r"[\w.,]*", value) else f'"{value}"'
    return f"--{name} {value}".rstrip()


def _lines(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"(\d+) *[-,:] *(\d+)", text.strip())):
        raise argparse.ArgumentTypeError(f"{text!r} is not a first and a last line, such as 5-25")
    return int(found[1]), int(found[2])


def _records(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _points(text: str, allowed: Limits) -> Array:
    path = Path(text).expanduser()
    if os.path.isfile(path):
        found = _numbers_in(path, allowed)
    else:
        found = [parse(cell.strip()) for cell in re.split("[:,]", tidy(text))]
    points = np.array([np.nan if at is None else at for at in found], complex)
    points = points if points.imag.any() else points.real
    is_range = ":" in text and not os.path.isfile(path)
    is_count = len(found) == 3 and text.rpartition(":")[2].strip().isdecimal()
    if None in found or len(found) < 2 or (is_range and not is_count):
        raise InputError(
            f"--points {text} is neither a range such as 0:1:101, a list such as 0,0.1,0.25, nor "
            "a file of such numbers."
        )
    if not is_range:
        return points
    with as_flags("limits"):
        check_limit(allowed, "points", points[2].real, "The number of points is")
    return np.linspace(points[0], points[1], int(points[2].real))


def _numbers_in(path: Path, allowed: Limits) -> list[complex | None]:
    """All words of a text file, below any lines of title."""
    with as_flags("limits"):
        first_bytes(path, allowed)
    lines = decode(path.read_bytes(), str(path)).splitlines()
    rows = ([parse(word) for word in re.findall(r"[^\s,;]+", line)] for line in lines)
    return [at for row in dropwhile(lambda row: None in row, rows) for at in row]


def _limit(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    known = [field.name for field in fields(Limits)]
    amount = parse(value)
    if name not in known or amount is None:
        raise argparse.ArgumentTypeError(f"use NAME=NUMBER, with one of {', '.join(known)}")
    return name, amount.real
