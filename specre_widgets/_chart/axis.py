"""One axis of a chart, and the coordinate that counts its steps.

All work is done in these coordinates, so that none of it depends on units, offsets or spacing.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError, format_number
from .._types import Real

LEAST_POINTS = 3  # fewer show no curvature, and so no error of an interpolation
_MORE_EVEN = 1.01  # by this factor the ratios must be more even than the steps: not by rounding


@dataclass(frozen=True, eq=False)
class Axis:
    """The *place* of a value runs from 0 to ``len(values) - 1``, linearly in it or in its log."""

    values: Real
    label: str
    geometric: bool

    @classmethod
    def of(cls, name: str, given: Any, label: str, geometric: bool | None = None) -> "Axis":
        """A checked, read-only copy of the user's values. By default their spacing is found."""
        cure = "Give a 1-D array of real numbers, such as numpy.linspace(0, 1, 21)."
        try:
            values = np.asarray(given)
        except ValueError:
            raise InputError(f"The rows of {name} differ in length. {cure}") from None
        if values.dtype.kind == "c" and values.imag.any():
            raise InputError(
                f"{name} is complex, and a chart has two real axes. Give real values, or use "
                "sw.sort for a grid in the complex plane."
            )
        if values.dtype.kind not in "iufc":
            raise InputError(f"{name} must hold numbers, not {type(given).__name__}. {cure}")
        if values.ndim != 1 or len(values) < LEAST_POINTS:
            raise InputError(
                f"{name} has shape {values.shape}, and an axis of a chart needs {LEAST_POINTS} or "
                f"more points in a row. {cure}"
            )
        values = np.array(values.real, float)
        if not np.isfinite(values).all():
            raise InputError(f"{name} holds NaN or infinity. Leave those points out.")
        ways = np.sign(np.diff(values))
        if len(wrong := np.flatnonzero((ways != ways[0]) | (ways == 0))):
            raise InputError(
                f"{name} repeats or turns back at {format_number(values[wrong[0] + 1])}. Give "
                "each value once, in rising or falling order."
            )
        values.flags.writeable = False
        one_sign = bool((np.sign(values) == np.sign(values[0])).all())
        if geometric is None:
            geometric = one_sign and _is_geometric(values)
        return cls(values, label, geometric and one_sign)

    @property
    def last(self) -> int:
        """The place of the last value."""
        return len(self.values) - 1

    @cached_property
    def places(self) -> Real:
        """The place of each of `values`."""
        places = self.place(self.values)
        places[[0, -1]] = 0, self.last
        return places

    def place(self, value: ArrayLike) -> Real:
        value, first = np.asarray(value, float), self.values[0]
        way = np.log(value / first) if self.geometric else value - first
        return np.asarray(way / self._unit)

    def value(self, place: float) -> float:
        """The inverse of `place`. At the points of the axis it is the user's own number."""
        if place in self._given:
            return self._given[place]
        first, way = self.values[0], place * self._unit
        return float(first * np.exp(way) if self.geometric else first + way)

    def values_at(self, places: ArrayLike) -> Real:
        return np.array([self.value(place) for place in np.ravel(places).tolist()], float)

    def rate(self, place: ArrayLike) -> Real:
        """The modulus of d(value)/d(place)."""
        scale = self.values_at(place) if self.geometric else np.ones(np.size(place))
        return np.asarray(np.abs(scale * self._unit))

    def nearest(self, place: float) -> int:
        """The index of the nearest point."""
        return int(np.abs(self.places - place).argmin())

    def step_at(self, place: float) -> float:
        """The length of the step that holds a place: 1 if the axis is evenly spaced."""
        after = int(np.clip(self.places.searchsorted(place), 1, self.last))
        return float(self.places[after] - self.places[after - 1])

    @cached_property
    def _unit(self) -> float:
        first, last = self.values[[0, -1]]
        return float(np.log(last / first) if self.geometric else last - first) / self.last

    @cached_property
    def _given(self) -> dict[float, float]:
        return dict(zip(self.places.tolist(), self.values.tolist(), strict=True))


def place_of(point: Any, x: Axis, y: Axis) -> complex:
    """The nearest place within a chart to a pair (alpha, value), or to alpha + i value.

    A real number is on the first row. Anything else raises TypeError or ValueError.
    """
    if np.ndim(point) == 0:
        point = (point.real, point.imag) if isinstance(point, complex) else (point, y.values[0])
    pairs = zip((x, y), np.asarray_chkfinite(point).astype(float, casting="same_kind"), strict=True)
    return complex(*(a.place(np.clip(u, a.values.min(), a.values.max())) for a, u in pairs))


def _is_geometric(values: Real) -> bool:
    """Whether they are more evenly spaced on a logarithmic scale."""
    steps, ratios = (np.abs(np.diff(u)) for u in (values, np.log(np.abs(values))))
    return bool(_MORE_EVEN * ratios.max() * steps.min() < steps.max() * ratios.min())
