"""How exactly samples are known, by the digits that they and their alpha were written with."""

import numpy as np

from .._match.noise import last_digit
from .._solve import Spectrum
from .._types import Array, Complex, Real

_COARSE = 5  # a last digit of more than a fifth of a step is the step's own, and exact


def last_digits(spectrum: Spectrum) -> Complex:
    """The unit of the last digit of each value's real and imaginary part; zero if it has all.

    A straight line is as straight after rounding, so samples that look exact count as rounded.
    """
    values = spectrum.values
    if spectrum.origin != "samples":
        return np.zeros(values.shape, complex)
    parts = values.real, values.imag
    real, imag = map(_units, parts)
    # A part that never changes looks round, and says nothing of the digits it was given.
    ordered = [np.sort(part.reshape(-1, part.shape[-1]), axis=1) for part in parts]
    still = [not (np.abs(np.diff(part, axis=0)) > 0).any() for part in ordered]
    least = np.fmin(real, imag)
    return np.asarray((least if still[0] else real) + 1j * (least if still[1] else imag))


def alpha_rounding(alpha: Array) -> Real:
    """The error of each alpha along a line, if uneven steps show that they were rounded."""
    unit = np.hypot(_units(alpha.real), _units(alpha.imag) * (np.abs(alpha.imag) > 0).any())
    steps = np.abs(np.diff(alpha))
    # Rounding makes steps differ by a unit or two, to and fro. A true change is seldom so slight.
    change, room = np.abs(np.diff(steps)), np.fmin(steps[1:], steps[:-1]) / _COARSE
    slight = (change > unit[1:-1] / 2) & (unit[1:-1] < room)
    return np.asarray(np.nan_to_num(unit / 2) * (slight.sum() > 1))


def _units(numbers: Real) -> Real:
    floor, share = last_digit(numbers[np.isfinite(numbers)].astype(complex))
    return np.asarray(2 * np.fmax(floor, share * np.abs(numbers)))
