"""What to call the axes and the modes: the user's labels, or else α, ω and numbers."""

from __future__ import annotations

import re
from functools import cached_property

from .._answers.records import Curve
from .._sorting import Sorting

_UNIT = re.compile(r"(.*?\S)\s*([(\[][^()\[\]]*[)\]])\s*", re.DOTALL)
_LONGEST_SYMBOL = 3  # "Re λ" reads well, and "Re Eigenfrequency" does not
_LONGEST_LABEL = 150  # no figure has room for more, and laying out a book takes minutes
_ROLES = {
    "imag": {"frequency": "real", "growth": "imag"},
    "real": {"frequency": "imag", "growth": "real"},
    "abs": {"frequency": "phase", "growth": "log"},
}


class Words:
    """All that it gives is plain text, which whoever shows it must keep so."""

    def __init__(self, result: Sorting | Curve) -> None:
        self._result = result
        self.growth = result.growth if isinstance(result, Curve) else result.options.growth
        self.alpha = shortened(result.labelling.alpha or "α")
        self.omega = shortened(result.labelling.omega or "ω")
        self.error = f"error in {split(self.alpha)[0]}"
        self.alpha_axes = _part(self.alpha, "real"), _part(self.alpha, "imag")
        self.omega_axes = self.part("real"), self.part("imag")
        self.alpha_plane, self.omega_plane = _plane(self.alpha), _plane(self.omega)

    @cached_property
    def names(self) -> list[str]:
        names = self._result.names if isinstance(self._result, Sorting) else []
        return [shortened(" ".join(name.split())) or str(mode) for mode, name in enumerate(names)]

    @cached_property
    def listed(self) -> list[int]:
        """The modes in the order for a list: that of their names, if those are all numbers."""
        modes = range(len(self.names))
        if all(name.isdecimal() for name in self.names):
            return sorted(modes, key=lambda mode: int(self.names[mode]))
        return list(modes)

    @property
    def ticks(self) -> dict[complex, str]:
        return {at: shortened(name) for at, name in self._result.labelling.ticks.items()}

    def mode(self, mode: int) -> str:
        """``"mode 3"``, or its name."""
        name = self.names[mode]
        return f"mode {name}" if name.isdecimal() else name

    def modes(self, modes: tuple[int, ...]) -> str:
        return ", ".join(self.names[mode] for mode in modes)

    def part(self, y: str) -> str:
        """The label of an axis that shows a part of omega, or one of its roles."""
        name, unit = split(self.omega)
        says_frequency = "freq" in name.lower()
        if y == "damping":
            return "Damping ratio"
        if y == self.growth != "abs" and says_frequency:
            y = "growth"
        if y not in ("frequency", "growth"):
            return _part(self.omega, y)
        title = "Frequency" if y == "frequency" else "Growth rate"
        if len(name) <= _LONGEST_SYMBOL or self.growth == "abs":
            return f"{title}, {_part(self.omega, role_of(y, self.growth))}"
        return self.omega if y == "frequency" and says_frequency else f"{title}{unit}"

    def slope(self, y: str) -> str:
        """The label of the derivative of a part of omega."""
        omega, alpha = split(self.omega)[0], split(self.alpha)[0]
        if max(len(omega), len(alpha)) <= _LONGEST_SYMBOL:
            return f"Slope, d({_part(omega, role_of(y, self.growth))})/d{alpha}"
        return f"Slope of {self.part(y)}"

    def color(self, color: str) -> str:
        """The name of one of ``look.COLORS``."""
        return "log₁₀ F" if color == "residue" else self.part(color)


def role_of(y: str, growth: str) -> str:
    """The part of omega that is the frequency or the growth rate; any other part as it is."""
    return _ROLES[growth].get(y, y)


def shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…"


def split(label: str) -> tuple[str, str]:
    """``"λ (1/s)"`` is ``"λ"`` and ``" (1/s)"``."""
    found = _UNIT.fullmatch(label)
    return (found[1], f" {found[2]}") if found else (label, "")


def _part(label: str, part: str) -> str:
    name, unit = split(label)
    if len(name) > _LONGEST_SYMBOL:
        words = {"real": "real part", "imag": "imaginary part", "abs": "modulus"}
        word = (words | {"log": "log of the modulus"}).get(part, part)
        return f"{name if part in ('phase', 'log') else label}, {word}"
    forms = {"real": f"Re {label}", "imag": f"Im {label}", "abs": f"|{name}|{unit}"}
    return (forms | {"log": f"log |{name}|"}).get(part, f"arg {name}")


def _plane(label: str) -> str:
    name = split(label)[0]
    return f"{name}-plane" if len(name) <= _LONGEST_SYMBOL else f"{name} plane"
