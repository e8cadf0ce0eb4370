"""A control for each of some settings, kept in agreement with the study."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets as widgets

from .._errors import InputError
from .._show import style
from .._show.look import COLORS
from .._show.units import HERTZ
from .._show.words import Words
from .._sorting import Sorting
from .parts import METHODS, choices, y_options
from .study import Study

_STENCIL_TIPS = ["Central difference along the sweep", "Forward difference along the sweep"]
_LOGS = {"auto": "auto", "": "linear", "x": "log x", "y": "log y", "xy": "log x, y"}
_MAKERS: dict[str, Callable[[], Any]] = {
    "stencil": lambda: widgets.ToggleButtons(
        description="Stencil", options=["T", "L"], tooltips=_STENCIL_TIPS
    ),
    "start": lambda: widgets.Text(
        description="Start",
        continuous_update=False,
        tooltip="Type a value of α and press Enter, or use the arrow keys on the plot",
    ),
    "sweep": lambda: widgets.Dropdown(description="Sweep", options=["horizontal", "vertical"]),
    "method": lambda: widgets.Dropdown(description="Method", options=choices(METHODS)),
    "mode": lambda: widgets.Dropdown(description="Mode"),
    "color": lambda: widgets.Dropdown(description="Colour"),
    "y": lambda: widgets.Dropdown(description="Plot"),
    "unit": lambda: widgets.Dropdown(description="Frequency in", options=["auto", *HERTZ]),
    "log": lambda: widgets.Dropdown(description="Axes", options=choices(_LOGS)),
    "speed_lines": lambda: widgets.Text(
        description="Speed lines",
        placeholder="such as 1, 2",
        continuous_update=False,
        tooltip="Multiples of the speed, for a Campbell diagram",
    ),
    "unsorted": lambda: widgets.Checkbox(
        description="unsorted spectrum", indent=False, tooltip="Lay all of it under the modes"
    ),
}


class Settings:
    def __init__(self, study: Study, *names: str) -> None:
        self._study, self._updating = study, False
        self.by_name = {name: _MAKERS[name]() for name in names}
        for name, control in self.by_name.items():
            control.observe(partial(self._used, name), "value")

    def update(self) -> None:
        if self._updating:  # a control's echo of this very update
            return
        self._updating = True
        try:
            settings = self._study.state.settings()
            for name, control in self.by_name.items():
                options, value = self._options(name), settings[name]
                if options is not None and control.options != options:
                    control.options = options
                control.value = _TYPED[name][0](value) if name in _TYPED else value
        finally:
            self._updating = False

    def _options(self, name: str) -> tuple[tuple[str, Any], ...] | None:
        """Those that depend on the result."""
        result = self._study.sorting
        if name == "mode":
            return choices(mode_names(result))
        if name == "color":
            return choices({color: Words(result).color(color) for color in COLORS})
        return y_options(result, self._study.look.y) if name == "y" else None

    def _used(self, name: str, change: Any) -> None:
        with self._study.acting():
            if not self._updating:
                value = change["new"]
                self._study.set(name, _TYPED[name][1](value) if name in _TYPED else value)


def mode_names(result: Sorting) -> dict[int, str]:
    """For a list in the page, which knows its entries by their text."""
    words = Words(result)
    repeated = len(set(words.names)) < len(words.names)
    return {mode: f"{mode}: " * repeated + words.names[mode] for mode in words.listed}


def read_alpha(text: str) -> complex:
    spelt = "".join(text.replace("−", "-").lower().split())
    try:
        return complex(spelt[:-1] + "j" if spelt.endswith("i") else spelt)
    except ValueError:
        raise InputError(f"{text!r} is not a number. Type one such as 0.2 + 0.1i.") from None


def _write_lines(lines: Any) -> str:
    if isinstance(lines, Mapping):
        return ", ".join(f"{name}={slope:.12g}" for name, slope in lines.items())
    return ", ".join(f"{multiple:.12g}" for multiple in lines)


def _read_lines(text: str) -> list[float] | dict[str, float]:
    try:
        if "=" in text:
            pairs = (item.split("=") for item in text.split(","))
            return {name.strip(): float(slope) for name, slope in pairs}
        return [float(item.rstrip("xX×pP")) for item in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(
            f"{text!r} is not a list of speed lines. Type multiples, such as 1, 2, or slopes by "
            "name, such as 1P=0.0167, 3P=0.05."
        ) from None


_OR_AUTO = (lambda x: "auto" if x is None else x, lambda x: None if x == "auto" else x)
_TYPED: dict[str, tuple[Callable[[Any], str], Callable[[str], Any]]] = {
    "start": (partial(style.number, digits=6), read_alpha),
    "log": _OR_AUTO,
    "unit": _OR_AUTO,
    "speed_lines": (_write_lines, _read_lines),
}
"""How to write and to read the settings that a control holds as text."""
