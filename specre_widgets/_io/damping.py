"""Frequency and damping, in a stated convention, as the eigenvalue λ of exp(λt)."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._types import Complex, Real
from .questions import Answer, answer
from .record import caution

LABEL = "λ (1/s)"

FREQUENCIES = {"Hz": 2 * np.pi, "rad/s": 1.0, "natural Hz": 2 * np.pi, "natural rad/s": 1.0}
"""Radians a second in each unit. Unless it is called natural, a frequency is the damped one."""


class Measure(NamedTuple):
    """Of damping."""

    title: str
    to_ratio: Callable[[Real], Real]
    """To the damping ratio ζ = −Re λ / |λ|."""
    of: Callable[[Complex], Real]
    """From λ."""


DAMPINGS = {
    "ratio": Measure("damping ratio", lambda ratio: ratio, lambda z: -z.real / abs(z)),
    "percent": Measure("damping (%)", lambda share: share / 100, lambda z: -100 * z.real / abs(z)),
    "decrement": Measure(
        "logarithmic decrement",
        lambda delta: delta / np.hypot(2 * np.pi, delta),
        lambda z: -2 * np.pi * z.real / abs(z.imag),
    ),
    "Q": Measure("quality factor", lambda q: 1 / (2 * q), lambda z: -abs(z) / (2 * z.real)),
    "g": Measure("damping g", lambda g: -g / np.hypot(2, g), lambda z: 2 * z.real / abs(z.imag)),
}

_THREE_DIGITS = 2e-3
_SPELLINGS = {"%": "percent", "per cent": "percent", "logarithmic decrement": "decrement"}
_HINTS = {
    "percent": r"%|per ?cent|pct",
    "decrement": r"log|decr|δ|delta",
    "Q": r"quality|\bq\b|\bq[\d_]",
    "g": r"\bg\b|\bg[\d_]",
    "ratio": r"ratio|zeta|ζ",
}


class Convention(NamedTuple):
    frequency: str
    damping: str

    def __str__(self) -> str:
        return f"frequency in {self.frequency} and damping as {self.damping}"

    def eigenvalues(
        self, frequency: Real, damping: Real, name: str, more: Real | None = None
    ) -> Complex:
        """``more``: further numbers of the same shape, which are used if they prove to be Re λ."""
        omega = FREQUENCIES[self.frequency] * frequency
        with np.errstate(all="ignore"):
            zeta = DAMPINGS[self.damping].to_ratio(damping)
            root = np.sqrt(np.abs(1 - zeta**2))
            if self.frequency.startswith("natural"):  # if overdamped, the slower of the two roots
                is_over = np.abs(zeta) > 1
                growth = -np.abs(omega) * (zeta - np.where(is_over, np.sign(zeta) * root, 0))
                omega = np.where(is_over, 0, omega * root)
            else:
                self._refuse_impossible(damping[(np.abs(zeta) > 1) & (np.abs(omega) > 0)], name)
                growth = np.where(np.abs(zeta) < 1, -np.abs(omega) * zeta / root, np.nan)
        if more is not None and agree(growth, more):
            growth = more  # exact where ζ is near 1, and the formula is not
        if lost := np.count_nonzero(~np.isfinite(growth) & ~np.isnan(frequency + damping)):
            caution(
                f"{name}: {lost} values are damped critically or more, so that frequency and "
                "damping do not fix their growth rate. They are read as NaN."
            )
        found = np.where(np.isfinite(growth + omega), growth, np.nan).astype(complex)
        found.imag = np.where(np.isnan(found), np.nan, omega)
        return found

    def measures(self, values: Complex) -> dict[str, Real]:
        """The way back from `eigenvalues`: the frequency and the damping, by their titles."""
        natural, _, unit = self.frequency.rpartition(" ")
        omega = np.copysign(np.abs(values), values.imag + 0.0) if natural else values.imag
        frequency = np.where(np.isnan(values), np.nan, omega / FREQUENCIES[unit])
        title, _, damping = DAMPINGS[self.damping]
        with np.errstate(all="ignore"):
            return {f"{natural} frequency ({unit})".lstrip(): frequency, title: damping(values)}

    def _refuse_impossible(self, damping: Real, name: str) -> None:
        if len(damping):
            raise InputError(
                f"{name}: as {self.damping}, a damping of {damping[0]:g} is more than critical, "
                f"and yet its mode oscillates. Check the convention: damping= takes {_listed()}."
            )


def agree(growth: Real, more: Real) -> bool:
    """Whether most of two tables of numbers are equal, to the three digits that any file keeps."""
    return bool(np.mean(np.abs(growth - more) <= _THREE_DIGITS * np.abs(more)) > 0.5)


def as_convention(frequency: object, damping: object) -> Convention | None:
    if frequency is None and damping is None:
        return None
    unit = {name.lower(): name for name in FREQUENCIES}.get(str(frequency).lower())
    measure = ({name.lower(): name for name in DAMPINGS} | _SPELLINGS).get(str(damping).lower())
    if unit is None or measure is None:
        option, given = ("frequency", frequency) if unit is None else ("damping", damping)
        raise InputError(
            f"The {option} is {'not stated' if given is None else f'stated as {given!r}'}. "
            f"A convention has two parts: {CHOICES}"
        )
    return Convention(unit, measure)


def question(frequency_name: str, damping_name: str, damping: Real) -> Answer:
    """The convention that the names and the numbers suggest."""
    unit = "rad/s" if re.search(r"rad|angular|omega|ω", frequency_name.lower()) else "Hz"
    if re.search(r"undamped|natural", frequency_name.lower()):
        unit = f"natural {unit}"
    is_large = bool((np.abs(damping) > 1).any())
    hinted = [name for name, hint in _HINTS.items() if re.search(hint, damping_name.lower())]
    # Most modes are stable, and only g is negative for those.
    measure = hinted[0] if hinted else "g" if np.mean(damping < 0) > 0.5 else "ratio"
    measure = "percent" if measure == "ratio" and is_large else measure
    return answer(f"If it is {unit} and {measure}", frequency=unit, damping=measure)


def _listed() -> str:
    return '"ratio", "percent", "decrement" (logarithmic), "Q" or "g" (positive if unstable)'


ASK = "To join them into complex eigenvalues, state their convention."
CHOICES = (
    'frequency= takes "Hz" or "rad/s" ("natural Hz" or "natural rad/s" if it is the undamped '
    f"one), and damping= takes {_listed()}."
)
