"""The event function, whose zeros are thresholds: the growth rate, or one of the user's."""

import numbers
from dataclasses import dataclass

import numpy as np

from .._errors import InputError, format_number
from .._growth import growth_gradient, growth_rate
from .._types import Array, Complex, Real
from .records import Condition

_EXAMPLE = "lambda alpha, omega: omega.real - alpha.real"
_LEAST_LOG = float(np.log(np.finfo(float).tiny))  # a multiplier of zero is stable, not undefined


@dataclass(frozen=True)
class EventFunction:
    """g(alpha, omega), for arrays. It is NaN where it has no finite value."""

    function: Condition | None
    growth: str

    def __post_init__(self) -> None:
        if self.function is not None and not callable(self.function):
            raise InputError(
                f"{self.function!r} is not a function. Give one of alpha and omega, such as "
                f"`{_EXAMPLE}`, or nothing for the growth rate."
            )

    def __call__(self, alpha: Array | complex, omega: Array | complex) -> Real:
        alphas, omegas = np.broadcast_arrays(alpha, np.asarray(omega, complex))
        if self.function is None:
            rate = growth_rate(omegas, self.growth)
            return np.maximum(rate, _LEAST_LOG) if self.growth == "abs" else rate
        known = np.isfinite(alphas) & np.isfinite(omegas)
        g = np.full(alphas.shape, np.nan)
        with np.errstate(all="ignore"):
            g[known] = [self._one(*pair) for pair in zip(alphas[known], omegas[known], strict=True)]
        return np.where(np.isfinite(g), g, np.nan)

    def check(self, alpha: Array, omega: Complex) -> None:
        """Refuse a function with no finite value at all, which would seem to have no threshold."""
        alphas, omegas = np.broadcast_arrays(alpha, omega)
        known = np.isfinite(alphas + omegas)
        pairs = zip(alphas[known], omegas[known], strict=True)
        if known.any() and all(np.isnan(self(*pair)) for pair in pairs):
            raise InputError(
                "The function has no finite value at any point: it divides by zero, overflows or "
                f"returns NaN. Return one real number, as `{_EXAMPLE}` does."
            )

    def gradient(
        self, alpha: Array | complex, omega: Array | complex, step: Real | float
    ) -> Complex:
        """dg/d(Re omega) + i dg/d(Im omega), by differences over ``step``."""
        if self.function is None:
            return np.nan_to_num(growth_gradient(omega, self.growth))
        here = self(alpha, omega)
        rise = self(alpha, omega + step) - here + 1j * (self(alpha, omega + 1j * step) - here)
        return np.asarray(np.nan_to_num(rise / step))

    def _one(self, alpha: complex, omega: complex) -> float:
        assert self.function is not None
        try:
            g = self.function(alpha, omega)
        except ArithmeticError:  # a pole
            return np.nan
        except Exception as error:
            raise InputError(
                f"The function raised {type(error).__name__} at alpha = {format_number(alpha)}, "
                f"omega = {format_number(omega)}: {str(error).rstrip('.')}. It must take one alpha "
                f"and one omega, as `{_EXAMPLE}` does."
            ) from error
        if isinstance(g, float):
            return g
        if isinstance(g, np.ndarray) and g.size == 1:
            g = g.item()
        if (
            isinstance(g, numbers.Complex)
            and not isinstance(g, bool)
            and not abs(complex(g).imag) > 0
        ):
            return float(g.real)
        raise InputError(
            f"The function returned {g!r} at alpha = {format_number(alpha)}. Return one real "
            f"number that passes through zero at the threshold, as `{_EXAMPLE}` does."
        )
