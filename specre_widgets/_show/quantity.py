"""The vertical axis of a plot along a line: a part of omega or its slope, in some unit."""

from __future__ import annotations

import numpy as np

from .._growth import damping_ratio, frequency, frequency_gradient, growth_gradient, growth_rate
from .._sorting import Sorting
from .._types import Array, Complex, Real
from .framing import only_part
from .geometry import GAP
from .look import PARTS, YS, Look
from .units import conversion
from .words import Words, role_of, split

_ROUGH_SLOPE = 0.1  # of the usual size of the slopes: one with a larger error is not drawn


def part(omega: Array, y: str, growth: str) -> Real:
    """One of ``look.PARTS``; NaN where there is no eigenvalue."""
    roles = {"frequency": frequency, "growth": growth_rate, "damping": damping_ratio}
    if y in roles:
        return roles[y](omega, growth)
    omega = np.where(np.isfinite(omega), omega, GAP)
    return np.asarray(abs(omega) if y == "abs" else getattr(omega, y))


def file_unit(result: Sorting) -> str | None:
    """That of the frequencies in the file, while they are still the eigenvalues' frequencies."""
    unit = result.labelling.unit
    return unit if result.options.growth == "real" else None


def y_choices(result: Sorting) -> tuple[str, ...]:
    """The quantities that are worth plotting."""
    only = only_part(result)
    return (only, "abs", "slope") if only and result.options.growth != "abs" else YS


def y_shown(result: Sorting, look: Look) -> tuple[str, ...]:
    """The user's choice, or else the frequency above the growth rate or the damping."""
    only, growth = only_part(result), result.options.growth
    if look.y:
        return look.y
    if file_unit(result):
        return ("frequency",) if only == "imag" else ("frequency", "damping")
    if only:
        return (only,)
    return ("frequency", "growth") if growth == "abs" else (role_of("frequency", growth), growth)


class Quantity:
    """One of ``look.YS``, as a function of the eigenvalues of one result."""

    def __init__(self, result: Sorting, look: Look, y: str) -> None:
        self._result, self.y, self._growth = result, y, result.options.growth
        words, only = Words(result), only_part(result)
        self.part = y if y in PARTS else only or "frequency"
        """The part of omega that it is, or is the slope of."""
        self.is_frequency = self._growth != "abs" and role_of(self.part, self._growth) in (
            "abs",
            "real" if only == "real" else role_of("frequency", self._growth),
        )
        """Whether that part is in a unit of frequency."""
        self.is_angle = (y, self._growth) == ("frequency", "abs")
        unit = look.unit or (None if y in ("real", "imag") else file_unit(result))
        self.factor = conversion(result, unit) if unit and self.is_frequency else 1.0
        self.label = words.omega if y == "real" == only else words.part(self.part)
        if unit and self.is_frequency:
            self.label = f"{'Natural frequency' if y == 'abs' else 'Frequency'} ({unit})"
            if y == "slope":
                per = split(words.alpha)[1].strip(" ()[]") or "unit"
                self.label = f"Slope ({unit} per {per})"
        elif y == "slope":
            self.label = words.slope(self.part)

    def of_modes(self, alpha: Array, values: Complex) -> Real:
        """Of all the modes, ``(points, modes)``, at sorted points."""
        if self.y != "slope":
            return self.of(alpha, values)
        slopes, errors = self.modelled(alpha)
        sizes = abs(slopes[np.isfinite(slopes + errors)])
        usual = np.quantile(sizes, 0.9) if sizes.size else 0
        known = errors <= _ROUGH_SLOPE * np.fmax(abs(slopes), max(usual, 1e-6 * self.size(values)))
        # Where a path passes the same alpha twice, the model is that of one passage only.
        omega, error = self._result.atlas.evaluate(alpha)
        known &= abs(omega - values) <= error + 1e-9 * abs(values)
        return np.where(known, slopes, np.nan)

    def differenced(self, alpha: Array, values: Complex) -> Real:
        """The slope along a line, by central differences."""
        with np.errstate(all="ignore"):
            derivative = np.gradient(values, axis=0) / np.gradient(alpha)[:, None]
            return np.asarray(self.factor * (self._gradient(values).conj() * derivative).real)

    def of(self, alpha: Array, omega: Array) -> Real:
        """Of any eigenvalues. Each has the slope of the mode that is nearest to it."""
        if self.y != "slope":
            return self.factor * part(omega, self.y, self._growth)
        alpha, omega = np.broadcast_arrays(alpha, omega)
        distance = abs(self._result.atlas.evaluate(alpha)[0] - omega[..., None])
        mode = np.nan_to_num(distance, nan=np.inf).argmin(axis=-1, keepdims=True)
        return np.take_along_axis(self.modelled(alpha)[0], mode, axis=-1)[..., 0]

    def modelled(self, alpha: Array) -> tuple[Real, Real]:
        """Of all the modes anywhere, from the model, and the error."""
        omega, error = self._result.atlas.evaluate(alpha)
        gradient = self._gradient(omega)
        heights = part(omega, self.part, self._growth)
        with np.errstate(invalid="ignore"):  # where nothing is known, the error is infinite
            if self.y == "slope":
                derivative, error = self._result.atlas.evaluate(alpha, 1)
                heights = (gradient.conj() * derivative).real
            return self.factor * heights, self.factor * abs(gradient) * error

    def size(self, omega: Array) -> float:
        """What the rounding of these eigenvalues is a small share of, on this axis."""
        if self.y == "slope":
            alpha = self._result.alpha
            return self._largest(omega) / float(np.nanmax(abs(alpha - np.nanmean(alpha))))
        is_pure = self.y == "damping" or (
            self._growth == "abs" and self.y in ("growth", "frequency")
        )
        return 1.0 if is_pure else self._largest(omega)

    def _largest(self, omega: Array) -> float:
        return self.factor * float(np.fmax.reduce(abs(omega), axis=None, initial=0))

    def _gradient(self, omega: Complex) -> Complex:
        """Of the part, as `_growth` defines it. For the damping ratio only its size is right."""
        up, along = growth_gradient(omega, self._growth), frequency_gradient(omega, self._growth)
        if self.part == "damping":
            size = np.hypot(growth_rate(omega, self._growth), frequency(omega, self._growth))
            with np.errstate(all="ignore"):
                return np.asarray(up / size)
        gradients = {"frequency": along, "growth": up, "imag": np.array(1j)}
        return gradients.get(self.part, np.array(1 + 0j))
