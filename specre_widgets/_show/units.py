"""Units of frequency: the one that a plot shows, and the slope of a speed line in it."""

from __future__ import annotations

import math

from .._errors import InputError
from .._sorting import Sorting
from .words import Words, split

HERTZ = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12, "rad/s": 1 / math.tau}
HERTZ |= {"rpm": 1 / 60, "cpm": 1 / 60}
"""One of each unit, in cycles a second."""
_SPELLINGS = {name.lower(): name for name in HERTZ} | {"rev/s": "Hz", "rad/sec": "rad/s"}
_SPELLINGS |= dict.fromkeys(("rev/min", "r/min", "1/min"), "rpm")
_OF_EXPONENT = ("1/s", "s⁻¹")  # λ in exp(λt) counts radians
_NO_UNIT = ("", "-", "1")


def known_unit(unit: object) -> str:
    if (known := _spelt(unit) if isinstance(unit, str) else None) is None:
        raise InputError(f"unit is {unit!r}. Give one of {', '.join(map(repr, HERTZ))}.")
    return known


def conversion(result: Sorting, unit: str) -> float:
    """What turns the frequency of an eigenvalue into `unit`. With no unit, it is in rad/s."""
    own = _own_unit(result)
    if result.options.growth == "abs":
        raise InputError(
            f"The frequency of a multiplier is an angle, which has no value in {unit}. Leave out "
            "unit, or sort the exponents, log(multiplier) / period."
        )
    if own not in HERTZ and own not in _NO_UNIT:
        raise InputError(
            f"The eigenvalues are in {own}, which cannot be converted to {unit}. Leave out unit, "
            'or correct their label, as in labels={"omega": "ω (rad/s)"}.'
        )
    return HERTZ[own if own in HERTZ else "rad/s"] / HERTZ[unit]


def once_per_turn(result: Sorting, assume_radians: bool) -> float:
    """The slope of the speed line 1×, in the units of the eigenvalues over those of alpha.

    It is 1 unless both have a unit. `assume_radians` gives unlabelled eigenvalues theirs.
    """
    words, own = Words(result), _own_unit(result)
    speed = _unit_in(split(words.alpha)[1])
    if speed in HERTZ:
        own = "rad/s" if assume_radians and own in _NO_UNIT else own
        return HERTZ[speed] / HERTZ[own] if own in HERTZ else 1.0
    if result.labelling.is_rotation is False:
        raise InputError(
            f"Speed lines are multiples of a speed of rotation, and α is {words.alpha!r}. If it is "
            'one, label it with its unit, as in labels={"alpha": "Speed (rpm)"}. Or give slopes '
            'by name, as in speed_lines={"1P": 0.02}.'
        )
    return 1.0


def _own_unit(result: Sorting) -> str:
    """A file's frequencies have been turned into exponents, whatever they are now called."""
    return "rad/s" if result.labelling.unit else _unit_in(split(Words(result).omega)[1])


def _unit_in(brackets: str) -> str:
    unit = brackets.strip(" ()[]")
    return "rad/s" if unit in _OF_EXPONENT else _spelt(unit) or unit


def _spelt(unit: str) -> str | None:
    return None if unit == "mHz" else _SPELLINGS.get(unit.lower())
