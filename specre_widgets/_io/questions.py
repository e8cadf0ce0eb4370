"""What is raised where a file can be read in several ways, and how an answer is written."""

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._limits import Limits

Options = dict[str, Any]
"""Arguments of `read`."""

_RANGE = re.compile(r"(\d{1,6})-(\d{1,6})(?::([1-9]\d*))?")


class Answer(NamedTuple):
    options: Options
    condition: str = ""
    """Such as "If all are modes"."""


class UnclearError(InputError):
    """The message is the cause. `advice` tries the answers, the likeliest first, and words them."""

    def __init__(self, cause: str, *answers: Answer, more: str = "") -> None:
        super().__init__(cause)
        self.answers, self.more = answers, more


class Objection(UnclearError):
    """What the check has against a reading."""


class Points(NamedTuple):
    """Stands for the values of alpha, which only the user knows."""

    size: int


def answer(condition: str = "", **options: Any) -> Answer:
    return Answer(options, condition)


def written(options: Mapping[str, Any]) -> str:
    """As the keywords of a call."""
    return ", ".join(f"{name}={literal(value)}" for name, value in options.items())


def literal(value: Any) -> str:
    if isinstance(value, Points):
        return f"np.linspace(FIRST, LAST, {value.size})"
    if isinstance(value, np.ndarray):
        first, last = value.flat[0].item(), value.flat[-1].item()
        if np.array_equal(value, np.linspace(first, last, len(value))):
            return f"np.linspace({literal(first)}, {literal(last)}, {len(value)})"
        return f"np.array({value.tolist()!r})".replace("nan", "np.nan")
    if isinstance(value, list | tuple):
        items = ", ".join(map(literal, value))
        return f"[{items}]" if isinstance(value, list) or len(value) == 1 else f"({items})"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False) if value.isprintable() else repr(value)
    value = value.item() if isinstance(value, np.generic) else value
    return "sw." * isinstance(value, Limits) + repr(value).removesuffix(".0")


def parse_keys(text: str) -> list[str | int]:
    """Names and numbers of columns as they are typed: "w1,w2", "1-8", or "5-41:2" with a step."""
    keys: list[str | int] = []
    for key in map(str.strip, text.split(",")):
        if (found := _RANGE.fullmatch(key)) and int(found[1]) <= int(found[2]):
            keys += range(int(found[1]), int(found[2]) + 1, int(found[3] or 1))
        else:
            keys.append(int(key) if key.isdecimal() else key)
    return keys


def compact(columns: list[int]) -> list[int] | range:
    """As a range, if there are several at one distance."""
    step = columns[1] - columns[0] if len(columns) > 2 else 0
    is_even = step > 0 and len(columns) > 1 + step and not np.ptp(np.diff(columns))
    return range(columns[0], columns[-1] + 1, step) if is_even else columns
