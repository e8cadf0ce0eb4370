"""The growth rate and the frequency of an eigenvalue, under each convention for time.

========  =============  ===========  =========
growth    a mode goes as growth rate  frequency
========  =============  ===========  =========
"imag"    exp(-iωt)      Im ω         Re ω
"real"    exp(ωt)        Re ω         Im ω
"abs"     ωⁿ             log|ω|       arg ω
========  =============  ===========  =========

A gradient is d/d(Re ω) + i d/d(Im ω), so a move dω changes the part by Re(conj(gradient) dω).
"""

import numpy as np
from numpy.typing import ArrayLike

from ._types import Complex, Real

GROWTHS = ("imag", "real", "abs")


def growth_rate(omega: ArrayLike, growth: str) -> Real:
    """NaN where there is no eigenvalue, and -inf for a multiplier of zero."""
    omega = _eigenvalues(omega)
    if growth == "abs":
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(np.abs(omega)))
    return omega.imag if growth == "imag" else omega.real


def frequency(omega: ArrayLike, growth: str) -> Real:
    """NaN where there is no eigenvalue. That of a multiplier is in (-π, π]."""
    omega = _eigenvalues(omega)
    if growth == "abs":
        return np.asarray(np.angle(omega + 0j))  # the sum turns an imaginary part of -0 into 0
    return omega.real if growth == "imag" else omega.imag


def damping_ratio(omega: ArrayLike, growth: str) -> Real:
    """Minus the growth rate over the modulus of the exponent; NaN where that is zero."""
    rate = growth_rate(omega, growth)
    with np.errstate(invalid="ignore"):
        return np.asarray(-rate / np.hypot(rate, frequency(omega, growth)))


def growth_gradient(omega: ArrayLike, growth: str) -> Complex:
    omega = _eigenvalues(omega)
    if growth == "abs":
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(1 / omega.conj())
    return np.full(omega.shape, 1j if growth == "imag" else 1, complex)


def frequency_gradient(omega: ArrayLike, growth: str) -> Complex:
    return np.asarray(growth_gradient(omega, growth) * (-1j if growth == "imag" else 1j))


def with_growth_rate(omega: ArrayLike, rate: ArrayLike, growth: str) -> Complex:
    """The eigenvalue that has the frequency of ``omega`` and the growth rate ``rate``."""
    kept, rate = frequency(omega, growth), np.asarray(rate, float)
    if growth == "abs":
        return np.asarray(np.exp(rate + 1j * kept))
    return np.asarray(kept + 1j * rate if growth == "imag" else rate + 1j * kept)


def _eigenvalues(omega: ArrayLike) -> Complex:
    """With NaN in both parts of whatever is not finite."""
    omega = np.asarray(omega, complex)
    return np.where(np.isfinite(omega), omega, complex(np.nan, np.nan))
