"""The options of ``sw.read`` as flags, for every subcommand that takes a file."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from .. import _io
from .._errors import InputError
from .._io.numbers import parse, tidy
from .._limits import Limits
from .._types import Array, Complex

_OPTIONS = ("alpha", "values", "pairs", "axes", "decimal", "sheet")


def add_read_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading", "Needed only when an error asks for one.")
    add = group.add_argument
    add("--alpha", metavar="NAME[,NAME]", type=_keys, help="the column or array of alpha, or Re,Im")
    add("--values", metavar="NAME,...", type=_keys, help="those of the eigenvalues; 0 is the first")
    add("--pairs", action=argparse.BooleanOptionalAction, help="real columns are Re, Im, Re ...")
    add("--axes", metavar="AXIS,...", help="what each axis of an array runs over: mode,point")
    add("--decimal", metavar="MARK", choices=(".", ","), help="the decimal mark: . or ,")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--limit", metavar="NAME=N", type=_limit, action="append", help="such as file_size=8e9")


def read_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords for ``sw.read`` that were given."""
    options = {name: getattr(arguments, name) for name in _OPTIONS} | {"limits": limits(arguments)}
    return {name: value for name, value in options.items() if value is not None}


def read_input(path: Path, arguments: argparse.Namespace) -> tuple[Complex, Array]:
    with as_flags(*_OPTIONS, "limits"):
        return _io.read(path, **read_options(arguments))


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

    def flag(match: re.Match[str]) -> str:
        name, value = match[1], match[2] or ""
        if name == "limits":
            return f"--limit {value.removeprefix('sw.Limits(').removesuffix(')')}"
        if value in ("True", "False"):
            return f"--{name}" if value == "True" else f"--no-{name}"
        if value.startswith("("):
            value = re.sub(r"[()' ]", "", value)
        return f"--{name} {value}".rstrip()

    try:
        yield
    except InputError as error:
        keyword = rf'(?<= )({"|".join(options)})=("[^"]*"|(?:sw\.Limits)?\([^)]*\)|\w+)?'
        raise InputError(re.sub(keyword, flag, str(error))) from error


def _keys(text: str) -> list[str | int]:
    return [int(key) if key.strip().isdecimal() else key.strip() for key in text.split(",")]


def _limit(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    known = [field.name for field in fields(Limits)]
    amount = parse(value)
    if name not in known or amount is None:
        raise argparse.ArgumentTypeError(f"use NAME=NUMBER, with one of {', '.join(known)}")
    return name, amount.real
