"""The user's own names for the axes, the modes and places on a path."""

import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ._errors import InputError, LimitError
from ._options import choose
from ._types import Array, Index

KEYS = ("alpha", "omega", "modes", "ticks")

LONGEST = 1000
"""Characters in a label. No figure has room for more, and laying them out would take minutes."""

_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_TURNING = re.compile(
    r"[kmg]?hz|[rc]p[ms]|(?:rad|revs?|r|u|1)(?: ?/ ?(?:s|sec|min))|(?:rad )?(?:s|min)(?:⁻¹|\^?-1)"
)
_NO_UNIT = ("", "-", "1")


@dataclass(frozen=True)
class Labels:
    """Plain text throughout: whoever shows a label must escape it."""

    alpha: str | None = None
    omega: str | None = None
    ticks: Mapping[complex, str] = field(default_factory=dict)
    """Names of values of alpha; a key is a float where it is real."""
    pins: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """A mode's name is pinned to one (flat point, slot) of its curve, so that it outlives any
    renumbering. Where two pins come to lie on one curve, the later one holds."""
    frequency: str | None = None
    damping: str | None = None
    """The convention of the file, as `read` takes it, where the values were made from it."""

    @property
    def unit(self) -> str | None:
        """The unit in which the file gave frequencies: "Hz" or "rad/s"."""
        return self.frequency and self.frequency.removeprefix("natural ")

    @property
    def is_rotation(self) -> bool | None:
        """Whether alpha is a speed of rotation; None if its label does not tell."""
        return is_rotation(self.alpha or "")

    def names(self, slots: Index) -> list[str | None]:
        """The name of each mode of ``slots`` (rows, columns, modes), if it has one."""
        flat = slots.reshape(-1, slots.shape[-1])
        names: list[str | None] = [None] * flat.shape[1]
        for (point, slot), name in self.pins.items():
            for mode in np.flatnonzero(flat[point] == slot)[:1]:
                names[mode] = name
        return names

    def as_dict(self, slots: Index) -> dict[str, Any]:
        """In the form that ``labels=`` takes, with only what has been named."""
        names = self.names(slots)
        while names and names[-1] is None:
            names.pop()
        known = (self.alpha, self.omega, names or None, dict(self.ticks) or None)
        return {key: value for key, value in zip(KEYS, known, strict=True) if value is not None}

    def merged(self, given: Mapping[str, Any] | None, slots: Index, start: int) -> "Labels":
        """With the user's ``labels=`` laid over these. ``start`` is a flat index."""
        new = check_labels(given)
        if "ticks" in new:
            ticks = {**self.ticks, **new["ticks"]} if new["ticks"] else {}
            new["ticks"] = {at: name for at, name in ticks.items() if name is not None}
        if "modes" in new:
            names = new.pop("modes")
            new["pins"] = self._pinned(names, slots, start) if names else {}
        return replace(self, **new)

    def _pinned(
        self, names: dict[int, str | None], slots: Index, start: int
    ) -> dict[tuple[int, int], str]:
        flat = slots.reshape(-1, slots.shape[-1])
        if max(names) >= flat.shape[1]:
            raise InputError(
                f"labels names mode {max(names)}, but the modes are numbered 0 to "
                f"{flat.shape[1] - 1}. Give at most {flat.shape[1]} names, or follow more modes."
            )
        pins = {
            (point, slot): name
            for (point, slot), name in self.pins.items()
            if slot not in flat[point, list(names)]
        }
        for mode, name in names.items():
            exists = np.flatnonzero(flat[:, mode] >= 0)
            if name is not None and len(exists):
                point = int(exists[np.abs(exists - start).argmin()])
                pins[point, int(flat[point, mode])] = name
        return pins


def is_rotation(label: str) -> bool | None:
    """Whether this is the label of a speed of rotation, by its unit or else by its words."""
    label = shortened(label).casefold()
    found = _UNIT.search(label)
    unit = found[1].strip() if found else ""
    if _TURNING.fullmatch(unit) or re.search(r"(?<![a-z])rpm(?![a-z])", label):
        return True
    is_turning = re.search(r"rot|shaft|spin|engine|nominal|rated|ω", f"{label} {unit}")
    return False if not is_turning and (unit not in _NO_UNIT or "wind" in label) else None


def shortened(text: str) -> str:
    """A label as it can be drawn. Only a saved result may hold one that is too long."""
    return text if len(text) <= LONGEST else f"{text[: LONGEST - 1]}…"


def check_labels(given: object, *, stored: bool = False) -> dict[str, Any]:
    """The user's labels, with ``modes`` as a dict by number. None takes a label away.

    Those that are ``stored`` in a saved result may have any length.
    """
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(
            f"labels={given!r} is not a dict. Write, for instance, "
            'labels={"alpha": "Speed (rpm)", "modes": ["flap", "edge"]}.'
        )
    checked: dict[str, Any] = {}
    for key, value in given.items():
        choose("label", key, KEYS)
        if key in ("alpha", "omega"):
            checked[key] = _text(key, value)
        else:
            checked[key] = {} if value is None else (_modes if key == "modes" else _ticks)(value)
        texts = checked[key].values() if isinstance(checked[key], dict) else [checked[key]]
        if not stored and (length := max(map(len, filter(None, texts)), default=0)) > LONGEST:
            raise LimitError(
                f"labels[{key!r}] holds a text of {length:,} characters, and the limit is "
                f"{LONGEST:,}. Shorten it."
            )
    return checked


def _text(key: str, value: object) -> str | None:
    if value is not None and not isinstance(value, str):
        raise InputError(f"labels[{key!r}] holds {value!r}, which is not text. Put it in quotes.")
    return None if value is None else str(value)


def _modes(names: object) -> dict[int, str | None]:
    if isinstance(names, Iterable) and not isinstance(names, str | bytes | set):
        pairs = names.items() if isinstance(names, Mapping) else enumerate(names)
        named = {mode: _text("modes", name) for mode, name in pairs}
        if all(isinstance(mode, numbers.Integral) and int(mode) >= 0 for mode in named):
            return {int(mode): name for mode, name in named.items()}
    raise InputError(
        f"labels['modes'] is {names!r}. Give a list of names in the order of the modes, such as "
        '["flap", "edge"], or a dict by mode number, such as {1: "edge"}.'
    )


def _ticks(ticks: object) -> dict[complex, str | None]:
    if isinstance(ticks, Mapping) and all(isinstance(at, numbers.Number) for at in ticks):
        places: Array = np.array(list(ticks), complex)
        if np.isfinite(places).all():
            return {
                at if at.imag else at.real: _text("ticks", name)
                for at, name in zip(places.tolist(), ticks.values(), strict=True)
            }
    raise InputError(
        f"labels['ticks'] is {ticks!r}. Give a dict from finite values of alpha to names, such as "
        '{0: "Γ", 0.5: "X"}.'
    )
