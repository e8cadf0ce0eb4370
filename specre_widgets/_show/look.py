"""The choices that change the picture and not the sort."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite
from numbers import Integral, Real
from typing import Any

from .._errors import InputError
from .._sorting import Sorting
from .scene import Box, Key, Mark, Plot, Samples, Scene
from .units import conversion, known_unit, once_per_turn
from .words import shortened

COLORS = ("real", "imag", "abs", "phase", "residue")
PARTS = ("real", "imag", "abs", "frequency", "growth", "damping")
YS = (*PARTS, "slope")
KINDS: tuple[str, ...] = ("start", "double_roots", "cusps", "cuts", "doubts", "neutral")
KINDS += ("thresholds", "branch_points", "peaks", "points")
LOGS = ("", "x", "y", "xy")


@dataclass(frozen=True)
class Look:
    mode: int = 0
    color: str = "imag"
    unsorted: bool = False
    y: tuple[str, ...] = ()
    """The `YS` to plot along a line, one under the other; none for what suits the spectrum."""
    log: str | None = None
    """Which axes of those plots are logarithmic; None leaves it to the spacing of alpha."""
    speed_lines: tuple[float, ...] | Mapping[str, float] = ()
    """Multiples of alpha, or slopes by name."""
    unit: str | None = None
    """Of frequency; None for that of the file, or else of the eigenvalues."""
    hide: tuple[int, ...] = ()
    """The modes that are not drawn."""
    hidden: frozenset[str] = frozenset({"peaks", "points"})
    """The `KINDS` of marks that are left out."""
    outliers: bool = False
    """Whether the axes make room even for modes so far off that they flatten the rest."""
    zoom: Mapping[str, Box] = field(default_factory=dict)
    """What each plot shows, by its name, where that is not all."""
    chosen: Mark | None = None
    """The mark that is ringed."""
    point: int | None = None
    """The flat index of the point at which `mode` is selected."""
    emphasis: bool = True
    """Whether `mode` stands out among the curves."""

    def checked(self, result: Sorting) -> Look:
        """The same in its plain form: `y` may have come as one name, `speed_lines` as a list."""
        mode, hide = _mode_number(result, "mode", self.mode), _modes(result, "hide", self.hide)
        if len(hide) == result.values.shape[-1]:
            raise InputError("That would hide every mode. Leave at least one to draw.")
        unit = None if self.unit is None else known_unit(self.unit)
        if unit:
            conversion(result, unit)
        speed_lines = _speed_lines(self.speed_lines)
        if speed_lines and not isinstance(speed_lines, Mapping):
            once_per_turn(result, bool(unit))
        one_of("color", self.color, COLORS)
        if self.log is not None:
            one_of("log", self.log, LOGS)
        return replace(
            self,
            mode=mode,
            hide=hide,
            unit=unit,
            unsorted=bool(self.unsorted),
            y=some_of("y", self.y, YS),
            speed_lines=speed_lines,
            outliers=bool(self.outliers),
        )

    def view(self, plot: Plot) -> Box:
        """What a plot shows."""
        return self._zoom_of(plot) or (self.outliers and plot.whole) or plot.box

    def scene(
        self, columns: Sequence[Sequence[Plot]], legend: Sequence[Key], found: dict[str, Samples]
    ) -> Scene:
        """A scene of these plots that follows these choices."""
        plots = [plot for column in columns for plot in column]
        zoom = {plot.name: box for plot in plots if (box := self._zoom_of(plot))}
        mode = self.mode if self.emphasis else None
        return Scene(
            columns, legend, (), found, mode, self.hidden, self.outliers, zoom, self.chosen
        )

    def _zoom_of(self, plot: Plot) -> Box | None:
        """A zoom from before an axis became logarithmic may not fit on it."""
        box = self.zoom.get(plot.name)
        unfit = box and ((plot.log_x and box.left <= 0) or (plot.log_y and box.bottom <= 0))
        return None if unfit else box

    def after(self, event: Mapping[str, Any]) -> Look:
        """After the browser's event ``zoom``, ``hide`` or ``outliers``."""
        if event["name"] == "hide":
            return replace(self, hidden=frozenset(event["kinds"]))
        if event["name"] == "outliers":
            return replace(self, outliers=bool(event["shown"]))
        boxes = {**self.zoom, **event["boxes"]}
        return replace(self, zoom={name: Box(*box) for name, box in boxes.items() if box})


def look_for(
    result: Sorting, *, marks: Iterable[str] | None = None, modes: Any = None, **choices: Any
) -> Look:
    """From the keywords of the public methods. A mode may be given by its name."""
    if marks is not None:
        choices["hidden"] = frozenset(KINDS) - set(some_of("marks", marks, KINDS))
    if modes is not None:
        first_few = isinstance(modes, Integral) and not isinstance(modes, bool)  # as for sort
        drawn = _modes(result, "modes", range(modes) if first_few else modes)
        choices["hide"] = [mode for mode in range(result.values.shape[-1]) if mode not in drawn]
        if choices.get("mode") is None and drawn:
            choices["mode"] = drawn[0]
    if choices.get("mode") is None:
        choices["mode"] = 0
    return Look(**choices).checked(result)


def _mode_number(result: Sorting, option: str, mode: object) -> int:
    count = result.values.shape[-1]
    if isinstance(mode, str) and mode in result.names:
        return result.names.index(mode)
    if not isinstance(mode, Integral) or not 0 <= int(mode) < count:
        names = ", ".join(map(repr, result.labels.get("modes", [])[:6])).replace("None, ", "")
        raise InputError(
            f"{option} {'is' if option == 'mode' else 'holds'} {mode!r}. Give a whole number from "
            f"0 to {count - 1}{names and f' or a name such as {names}'}, or follow more modes "
            "with sort's modes=."
        )
    return int(mode)


def _modes(result: Sorting, option: str, given: object) -> tuple[int, ...]:
    return tuple(sorted({_mode_number(result, option, mode) for mode in _listed(given)}))


def _listed(given: object) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def one_of(name: str, value: object, allowed: Iterable[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{name} is {value!r}. Give one of {', '.join(map(repr, allowed))}.")


def some_of(name: str, given: object, allowed: Iterable[str]) -> tuple[str, ...]:
    values = _listed(given)
    for value in values:
        one_of(name, value, allowed)
    return tuple(dict.fromkeys(values))


def _speed_lines(given: Any) -> tuple[float, ...] | dict[str, float]:
    slopes = list(given.values()) if isinstance(given, Mapping) else _listed(given)
    if not all(isinstance(x, Real) and not isinstance(x, bool) and isfinite(x) for x in slopes):
        raise InputError(
            f"speed_lines is {given!r}. Give multiples of alpha, such as [1, 2], or slopes by "
            'name, such as {"1P": 1 / 60}.'
        )
    if isinstance(given, Mapping):
        return {shortened(str(name)): float(slope) for name, slope in given.items()}
    return tuple(map(float, slopes))
