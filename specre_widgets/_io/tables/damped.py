"""Columns of frequency and of damping, as Campbell diagrams and flutter tables have them."""

import re
from contextlib import suppress

import numpy as np

from ..._errors import InputError
from ..._types import Real
from .. import damping, labels, names
from ..questions import UnclearError, answer
from ..request import Request
from . import plain
from .fields import Columns, Field, Values

_MEASURE = re.compile(
    r"(?<![^\W\d_])(?:(?:eigen)?freq[a-z.]*|(?:un)?damp[a-z.]*|natural|angular|ratio|factor|quality"
    r"|log[a-z.]*|dec[a-z.]*|zeta|xi|delta|omega|hz|percent|pct|[fw][nd]?|[dgqωζξδ])(?![^\W\d_])",
    re.IGNORECASE,
)
_VAGUE = ("d", "g", "q", "delta", "δ")

Groups = list[list[Field]]
"""The frequencies, the dampings, and any further group with a column for each mode."""


def read_values(
    columns: Columns, fields: list[Field], long: bool, request: Request
) -> Values | None:
    """None unless the user states a convention; but ask for one if the names call for it."""
    convention = request.convention
    if not all(map(columns.is_real, fields)):
        if convention is None:
            return None
        fields = [field for field in fields if columns.is_real(field)]
    if convention is None:
        question = _ask_convention(columns, fields) if request.pairs is None else None
        return _as_they_stand(columns, fields, long, request, question) if question else None
    groups = _by_name(columns, fields) or _by_number(columns, fields)
    groups = groups or _by_order(columns, fields, request.pairs)
    frequency, measure, *more = (_numbers(columns, group) for group in groups[:3])
    found = convention.eigenvalues(frequency, measure, columns.table.name, *more)
    has_growth = bool(more) and damping.agree(found.real, more[0])
    used = [field.columns[0] for group in groups[: 2 + has_growth] for field in group]
    how = f"as {convention}" + ", then real parts" * has_growth
    modes = [_mode(columns.title(field)) for field in groups[0]]
    if not any(modes):  # a row above the header may name each pair of columns
        above = dict(enumerate(columns.table.captions.groups))
        firsts = (min(f.columns + d.columns) for f, d in zip(*groups[:2], strict=True))
        modes = [above.get(k, "") for k in firsts] if len(modes) > 1 else modes
    return Values(found, used, modes, how, damping.LABEL, "real")


def _as_they_stand(
    columns: Columns, fields: list[Field], long: bool, request: Request, question: UnclearError
) -> Values:
    """The question is a warning where all columns can be read so, and raise no other."""
    with suppress(InputError):
        values = plain.read_values(columns, fields, long, request)
        if len(values.columns) == len(fields):
            more = (
                f"{question.more} As it is, they are read {values.how or 'as modes'}; "
                f"pairs={bool(values.how)} confirms that."
            )
            return values._replace(doubt=UnclearError(str(question), *question.answers, more=more))
    raise question


def _numbers(columns: Columns, fields: list[Field]) -> Real:
    return np.stack([columns.numbers(field).real for field in fields], axis=1)


def _mode(title: str) -> str:
    """What a name says beside the quantity: "Flap" for "Flap frequency (Hz)"."""
    return " ".join(_MEASURE.sub("", labels.split_unit(title)[0]).split()).strip(" _.-")


def _named(columns: Columns, fields: list[Field]) -> Groups:
    """By their names; or else by their units, as in "Mode 1 (Hz)" and "Mode 1 (%)"."""
    titles = {field: columns.title(field) for field in fields}
    kinds = names.is_frequency, names.is_damping
    named = [[field for field in fields if is_kind(titles[field])] for is_kind in kinds]
    units = {field: labels.split_unit(titles[field])[1][1:-1].lower() for field in fields}
    measured = [[f for f in fields if units[f] in kind] for kind in (("hz", "rad/s"), ("%",))]
    is_paired = 2 * len(measured[0]) == 2 * len(measured[1]) == len(fields)
    return measured if is_paired and not all(named) else named


def _by_name(columns: Columns, fields: list[Field]) -> Groups | None:
    groups = _named(columns, fields)
    titles = [[columns.title(field) for field in group] for group in groups]
    first, second = ([names.plain(_mode(title)) for title in group] for group in titles)
    if len(first) != len(second) or not first:
        return None
    if len(first) == 1 or all(len(set(group)) == 1 for group in titles):
        return groups
    if len(set(first)) < len(first) or set(first) != set(second):
        return None
    partner = dict(zip(second, groups[1], strict=True))
    return [groups[0], [partner[mode] for mode in first]]


def _by_number(columns: Columns, fields: list[Field]) -> Groups | None:
    """The columns are called 1, 2, 3, 1, 2, 3."""
    count = names.group_length([columns.title(field) for field in fields])
    if not 0 < count < len(fields):
        return None
    return [fields[start : start + count] for start in range(0, len(fields), count)]


def _by_order(columns: Columns, fields: list[Field], in_turn: bool | None) -> Groups:
    frequencies, dampings = _named(columns, fields)
    if not fields or len(fields) % 2 or (frequencies and dampings and len(fields) > 2):
        one = [columns.choice(frequencies[:1] + dampings[:1], "For one mode")]
        raise columns.table.ask(
            "the columns do not make one frequency and one damping for each mode. Choose them.",
            *(one if frequencies and dampings else ()),
        )
    if in_turn is None and len(fields) > 2:
        raise columns.table.ask(
            "no names tell the frequencies from the dampings, so that it needs pairs=True as well, "
            "or pairs=False.",
            answer("If each frequency is followed by its damping", pairs=True),
            answer("If all frequencies come first", pairs=False),
        )
    half = len(fields) // 2
    groups = [fields[::2], fields[1::2]] if in_turn else [fields[:half], fields[half:]]
    is_reversed = dampings == groups[0] or frequencies == groups[1]
    return groups[::-1] if is_reversed else groups


def _ask_convention(columns: Columns, fields: list[Field]) -> UnclearError | None:
    frequencies, dampings = _named(columns, fields)
    numbered = _by_number(columns, fields)
    if numbered:
        frequencies, dampings = numbered[:2]
    elif not frequencies or len(frequencies) != len(dampings):
        return _ask_growth(columns, fields, frequencies)
    first, second = columns.title(frequencies[0]), columns.title(dampings[0])
    is_vague = not numbered and names.family(second) in _VAGUE and "freq" not in first.lower()
    if is_vague:  # f and g may be any two modes, unless something more speaks for a V-g table
        speaks = names.is_numbered(first) or "hz" in first.lower() or names.plain(second) == "q"
        speaks |= names.plain(columns.titles[0]) in ("v", "velocity", "speed")
        is_all = 2 * len(frequencies) == len(fields)
        is_part = names.family(first) in ("w", "omega", "ω") and not second.startswith("Q")
        if is_part or not (speaks and is_all):
            return None
    seen = (
        f"the columns are {len(numbered)} groups of {len(frequencies)}, as frequencies and "
        "dampings would be"
        if numbered
        else f"{columns.listed(frequencies[:1])} and {columns.listed(dampings[:1])} look like "
        "a frequency and a damping"
    )
    alike = [f for f in dampings if names.family(columns.title(f)) == names.family(second)]
    return columns.table.ask(
        f"{seen}. {damping.ASK}",
        damping.question(first, second, _numbers(columns, alike)),
        columns.choice(frequencies, "For the frequencies alone", pairs=False),
        *[answer("If they are Re and Im themselves", pairs=True)] * is_vague,
        more=damping.CHOICES,
    )


def _ask_growth(
    columns: Columns, fields: list[Field], frequencies: list[Field]
) -> UnclearError | None:
    """A growth rate needs no convention, only its place as the imaginary part."""
    rates = [field for field in fields if names.is_growth(columns.title(field))]
    if not (columns.table.header and 2 * len(rates) == 2 * len(frequencies) == len(fields)):
        return None
    in_turn = [field for pair in zip(frequencies, rates, strict=True) for field in pair]
    return columns.table.ask(
        f"{columns.listed(frequencies[:1])} and {columns.listed(rates[:1])} look like a "
        "frequency and a growth rate.",
        columns.choice(in_turn, "If they have one unit, and are Re and Im of ω", pairs=True),
        answer("If each is a mode", pairs=False),
    )
