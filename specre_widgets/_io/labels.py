"""Labels for the axes and the modes, from the names of columns and arrays."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from . import names
from .numbers import PAIR

_LONGEST = 200
_UNIT = re.compile(r"(.*?\S)\s*+(\[[^\[\]]*+\]|\((?!\d+\)$)[^()]*+\)|(?<=\s)\(1\))")
# These say no more than the default labels do.
_BLAND = re.compile(
    r"|(?:alpha|alfa|α|omega|ω|param|parameter|value|col|column|var|unnamed|data|arr|point)s?"
    r"|the(?:array|givenalpha)"
)
_FUNCTION = re.compile(r"re|im|real|imag|abs|arg|log|ln|sqrt|sin|cos|exp", re.IGNORECASE)
_ORDINAL = re.compile(r"mode|band|branch|root|level")


def clean(text: object) -> str:
    """A name as one line that a terminal can print."""
    text = str(text)[:_LONGEST].replace(PAIR, ",")
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def split_unit(title: str) -> tuple[str, str]:
    """ "Speed (rpm)" as "Speed" and "(rpm)"."""
    title = clean(title)
    match = _UNIT.fullmatch(title)
    is_unit = match and not (match[2][0] == "(" and _FUNCTION.fullmatch(title[: match.start(2)]))
    return (match[1], match[2]) if match and is_unit else (title, "")


def common(real: str, imaginary: str) -> str:
    """What the names of two parts share: "ω (1/s)" for "Re ω (1/s)" and "Im ω (1/s)"."""
    if not names.complex_pairs([real, imaginary]):
        return ""
    before = _shared_start(real, imaginary)
    after = _shared_start(real[len(before) :][::-1], imaginary[len(before) :][::-1])[::-1]
    after = re.sub(r"^\s*part\b(?: of\b)?", "", after, flags=re.IGNORECASE)
    if not before:  # "Re(ω)"
        after = re.sub(r"^\s*\((.*?)\)", r"\1", after)
    elif before.endswith("(") and after.startswith(")"):  # "ω (real)"
        before, after = before[:-1], after[1:]
    return clean(before.rstrip(" _.-") + after).strip(" _.-")


def _shared_start(one: str, other: str) -> str:
    pairs = enumerate(zip(one, other, strict=False))
    return one[: next((k for k, (a, b) in pairs if a != b), len(other))]


def label(title: str) -> str | None:
    """The label of an axis, unless the default says as much."""
    stem, unit = split_unit(title)
    return clean(title) if unit or not _BLAND.fullmatch(names.family(stem)) else None


def of_values(titles: Sequence[str]) -> tuple[str | None, tuple[str | None, ...]]:
    """The label of the eigenvalues, and the names of the modes unless they are mere numbers."""
    if len(titles) == 1 and not names.is_numbered(titles[0]):
        return label(titles[0].strip(" _")), ()
    stems, units = zip(*map(split_unit, titles), strict=True)
    unit = units[0] if len(set(units)) == 1 else ""
    if len(set(map(names.family, stems))) > 1:
        named = stems if unit or not any(units) else map(clean, titles)
        return f"ω {unit}" if unit else None, tuple(name or None for name in named)
    stem = " ".join(re.sub(r"[ _.#-]*+(?:\(\d+\)|\d+)", "", stems[0]).split()).strip(" _.:-")
    stem = re.sub(r",? ?\w+ ?=$", "", stem)  # of "Frequency, n=1"
    if stem.isupper() and stem not in "EFW" and len(set(stems)) == len(stems):  # A0, TE1
        return f"ω {unit}" if unit else None, stems
    if not stem or _ORDINAL.fullmatch(stem.lower()):
        stem = "ω"
    return label(f"{stem} {unit}"), ()


def numbers_of(titles: Sequence[str]) -> tuple[str, ...]:
    """The file's own numbers of the modes, if each title has one of its own."""
    found = [re.findall(r"\d+", split_unit(title)[0]) for title in titles]
    numbers = tuple(run[0].lstrip("0") or "0" for run in found if len(run) == 1)
    is_ours = numbers == tuple(map(str, range(len(titles))))
    return numbers if len(set(numbers)) == len(titles) and not is_ours else ()


def unless_numbers(called: Sequence[str], first: int = 0) -> tuple[str | None, ...]:
    """The names in our own exports, where a mode without one has its number."""
    return tuple(None if name == str(k) else name for k, name in enumerate(called, first))


def gathered(
    alpha: str | None, omega: str | None, ticks: Mapping[Any, str] | None = None
) -> dict[str, Any]:
    """As ``labels=`` takes them."""
    named = {at: clean(name) for at, name in (ticks or {}).items()}
    found = {"alpha": alpha, "omega": omega, "ticks": named}
    return {key: value for key, value in found.items() if value}
