"""``labels``, ``growth`` and ``period`` as flags, for every subcommand that takes a file."""

import argparse
import cmath
import re
from typing import Any

from .._growth import GROWTHS
from .reading import number


def add_naming_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("names", "These are laid over those of the file.").add_argument
    add("--growth", choices=GROWTHS, help="the growth rate: Im, Re or, for abs, log|omega| (imag)")
    add("--period", metavar="P", type=_period, help="of values that wrap round: 1.5, 2pi or 2jpi")
    add(
        "--label",
        "--labels",
        metavar="KEY=TEXT",
        type=_label,
        action="append",
        default=[],
        help='"alpha=Speed (rpm)", "omega=λ (1/s)", modes=flap,edge, or a tick such as 0.5=X',
    )


def naming_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords for ``sw.sort`` that were given."""
    labels: dict[str, Any] = {}
    for key, text in arguments.label:
        if key == "modes":
            labels[key] = [name.strip() or None for name in text.split(",")]
        elif isinstance(key, str):
            labels[key] = text or None
        else:
            labels.setdefault("ticks", {})[key] = text or None
    given = {"growth": arguments.growth, "labels": labels or None, "period": arguments.period}
    return {name: value for name, value in given.items() if value is not None}


def _period(text: str) -> complex:
    found = re.fullmatch(r"(.*?)\*?(?:pi|π)([ij]?)(?:/(.+))?", text.strip().lower())
    if found is None:
        return number(text)
    factor, divisor = number(found[1] or "1"), number(found[3] or "1")
    return factor * (1j if found[2] else 1) * cmath.pi / divisor if divisor else cmath.inf


def _label(argument: str) -> tuple[str | complex, str]:
    key, has_text, text = argument.partition("=")
    if has_text and key in ("alpha", "omega", "modes"):
        return key, text
    try:
        if has_text and cmath.isfinite(at := number(key)):
            return at, text
    except argparse.ArgumentTypeError:
        pass
    raise argparse.ArgumentTypeError(
        f"{argument!r} is not KEY=TEXT, where KEY is alpha, omega, modes or a value of alpha"
    )
