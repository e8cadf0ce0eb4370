"""Rows that begin with a label, such as ``freqs:``, among the other lines of a log."""

import re
from collections import Counter
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ..._errors import InputError
from .. import names, numbers
from ..questions import UnclearError, answer
from ..request import Request
from .table import Table

_START = r"[\r\n][ \t]*+"  # several times faster to find than ^ is
_LETTERED = re.compile(
    rf"{_START}([^\W\d][\w./-]*+(?: [^\W\d][\w./-]*+){{0,3}}+(?: ?[:=])?)([^\r\n]*+)"
)
_PLAIN = re.compile(rf"{_START}[-+(]?\.?\d")
_WORD = re.compile(r"[^\s,;|]++")
_NUMERIC = re.compile(r"[-+(]*+(?:\.?\d|\.?$|na?n?$|inf?$|\*+$)", re.IGNORECASE)
_KINDS = 50  # of labels, among which those of Re and Im are sought
_SAMPLE = 400  # characters of a line that tell a row from a sentence


class Choice(NamedTuple):
    label: str
    imaginary: str | None
    """The label of the rows that hold the imaginary parts."""


def choose_rows(text: str, name: str, request: Request) -> Choice | None:
    """The label of the rows to read; None if the file is a table, and no log."""
    wanted, (counts, is_scattered) = request.rows, _survey(text)
    parts = {
        real: imag
        for real, imag in permutations(list(counts)[:_KINDS], 2)
        if names.plain(imag) in (names.plain(real) + "im", names.plain(real) + "imag")
    }
    if wanted is not None:
        found = [label for label in counts if label.rstrip(" :=") == wanted.rstrip(" :=")]
        if not found:
            known = ", ".join(numbers.shown(label) for label, _ in counts.most_common(8))
            raise InputError(
                f"{name} has no rows of numbers that begin with {numbers.shown(wanted)}. "
                + (f"Its labels are {known}." if known else "Leave out rows=.")
            )
        return Choice(found[0], parts.get(found[0]))
    labels = [label for label, n in counts.most_common() if n > 1 and label not in parts.values()]
    kinds = [label for label in labels if label.endswith(":") and names.is_word_for_values(label)]
    if not labels or not (is_scattered or parts or (len(kinds) > 1 and not request.values)):
        return None
    labels = [label for label in labels if label.endswith(":")] or labels
    if named := [label for label in labels if names.is_word_for_values(label)]:
        labels = named
    elif counts[labels[0]] <= sum(1 for _ in _PLAIN.finditer(text)):
        return None
    if len(labels) > 1:
        cause = f"{name} is a log with {len(labels)} kinds of rows."
        raise UnclearError(cause, *(answer(rows=label) for label in labels[:6]))
    return Choice(labels[0], parts.get(labels[0]))


def _survey(text: str) -> tuple[Counter[str], bool]:
    """How many rows of numbers each label has, and whether other text follows the first."""
    counts: Counter[str] = Counter()
    above: set[str] = set()
    is_scattered = False
    for line in _LETTERED.finditer("\n" + text):
        label = line[1]
        found = [bool(_NUMERIC.match(word)) for word in _WORD.findall(line[2][:_SAMPLE])]
        if _NUMERIC.match(label):  # NaN, for a break in a path
            continue
        if len(found) > 1 and all(found):
            counts[label] += 1
        elif not counts:
            above.add(line[0][1:])
        elif line[0][1:] not in above:
            is_other_kind = label.endswith(":") and label not in counts
            is_scattered |= is_other_kind or 2 * sum(found) <= len(found) + 1
    return counts, is_scattered


def holds_frequencies(table: Table) -> bool:
    """Whether the rows begin as those of MPB and Meep do: a counter, a wave vector, real values."""
    return names.plain(table.label).endswith("freqs")


def join_parts(real: Table, imaginary: Table) -> Table:
    """Both kinds of row begin alike, with what places the point. The rest are Re and Im."""
    if real.blank.shape != imaginary.blank.shape or (real.blank != imaginary.blank).any():
        raise imaginary.error(
            -1,
            "the rows of imaginary parts do not match those of real parts in count or length. "
            "Remove the point that is incomplete.",
        )
    is_alike = ((real.numbers == imaginary.numbers) | real.blank).all(axis=0)
    is_value = ~np.logical_and.accumulate(is_alike)
    joined = real.numbers.copy()
    joined.imag[:, is_value] = imaginary.numbers.real[:, is_value]
    return replace(real, numbers=joined, is_complex=is_value, text=imaginary.text | real.text)
