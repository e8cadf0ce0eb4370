"""How well the eigenvalues are known, and when two of them are the same one, repeated."""

from dataclasses import dataclass

import numpy as np

from .._solve.spectrum import Spectrum
from .._types import Array, Complex, Real
from .rule import MARGIN
from .table import blocks, where

HERMITIAN_ROUNDING = 8 * float(np.finfo(float).eps)  # of the norm, in each value
SAMPLE = 500  # points that are looked at
_ROUNDING = 2e-13  # what a backward stable solver leaves of a well-conditioned value, generously
_TWIN = 1e-6  # of a step's motion; rounding parts the copies of a defective mode by 1e-8
_RESOLUTION = 3e-7  # of the spectrum's size: some twenty times that parting
_CORNERS = 6  # the most modes whose defective root is recognised
_FINE = 1e-3  # of the spread; coarser digits may well be exact
_DIGITS = 10  # values that use more significant digits than this were not rounded for print


def twin_gap(motion: Real | float, values: Array, noise: Real | float = 0.0) -> Real:
    """The gap below which two modes are copies of one.

    ``motion`` is how far they move in a step, and ``noise`` is from `Scales.noise`.
    """
    return np.asarray(_TWIN * motion + np.maximum(_ROUNDING * np.abs(values), 2 * noise))


def tiny_of(spread: Real | float, size: Real | float, least: Real | float) -> Real:
    """See `Scales.tiny`. A carrier frequency adds only its own rounding."""
    near = np.maximum(1e-11 * np.minimum(least, MARGIN * spread), _ROUNDING * least)
    return np.asarray(np.maximum(near, 3e-14 * size))


def resolution_of(spread: Real | float, size: Real | float, least: Real | float) -> Real:
    """See `Scales.resolution`."""
    return np.maximum(_RESOLUTION * np.minimum(spread, least), tiny_of(spread, size, least))


def scatter_of(spread: Real | float, multiplicity: Array | int) -> Real:
    """See `Scales.scatter`."""
    return np.asarray(spread * 1e-13 ** (1 / np.maximum(multiplicity, 2)))


@dataclass(frozen=True)
class Scales:
    """What the whole data set says about sizes, so that no test depends on the units."""

    spread: float
    """The typical distance of an eigenvalue from the middle of the spectrum."""
    size: float
    """The typical modulus, which sets the rounding error."""
    least: float
    """The typical modulus of the smallest few: a discretised operator's modes of interest."""
    complete: bool
    """Whether no eigenvalue can come or go."""
    target: complex | None
    """The centre of the solved window, if there is one."""
    floor: float = 0.0
    """The error that every value has: half the last decimal, or the rounding of the largest."""
    share: float = 0.0
    """The relative error of values that were cut to a few significant digits."""
    last_place: float = 0.0
    """The part of `floor` that is the same all along a sweep."""
    largest: float = 0.0
    """The typical norm of a Hermitian problem, which gives the rest of `floor`; else 0."""

    def noise(self, values: Array) -> Real:
        """The error that each of these values has from rounding."""
        return np.asarray(np.fmax(self.share * np.abs(values), self.floor))

    def meeting(self, values: Array) -> Real:
        """The `resolution` at each of these values, which their last digit may coarsen."""
        return np.maximum(self.resolution, 2 * self.noise(values))

    @property
    def tiny(self) -> float:
        """Values as close as this are equal but for the solver's rounding."""
        return float(tiny_of(self.spread, self.size, self.least))

    @property
    def resolution(self) -> float:
        """Modes that come as close as this are taken to meet."""
        return float(resolution_of(self.spread, self.size, self.least))

    def scatter(self, multiplicity: Array | int) -> Array:
        """How far rounding may scatter a defective root: about eps ** (1 / multiplicity)."""
        return scatter_of(self.spread, multiplicity)


def collapse_rings(values: Complex, gap: Real, spread: Real) -> None:
    """Put each defective root that rounding has scattered back together, in place.

    Three or more modes that meet in one are computed as a small regular polygon, whose corners
    mean nothing. ``gap`` is the distance of each of ``values`` (points, n) to the nearest other,
    and ``spread`` that of the spectrum round each point.
    """
    point, slot = where(gap < 2 * scatter_of(spread, _CORNERS)[:, None])
    several = (np.bincount(point)[point] > 2) & (gap[point, slot] > 0)
    several &= np.isin(point, point[np.abs(values[point, slot].imag) > 0])
    point, slot = point[several], slot[several]
    for part in blocks(len(point), values.shape[1]):
        at, w = point[part], values[point[part]]
        order = np.argsort(np.abs(w - values[at, slot[part], None]), axis=1)[:, : _CORNERS + 1]
        w = np.take_along_axis(w, order, axis=1)
        for m in range(3, min(_CORNERS, w.shape[1]) + 1):
            centre = w[:, :m].mean(axis=1, keepdims=True)
            arms, radii = w[:, :m] - centre, np.abs(w - centre)
            radius = radii[:, :m].max(axis=1)
            ring = radius < scatter_of(spread[at], m)
            ring &= ~(radii[:, m:] < MARGIN * radius[:, None]).any(axis=1)
            ring &= MARGIN * np.ptp(radii[:, :m], axis=1) < 2 * radius
            ring &= MARGIN * np.abs((arms**2).mean(axis=1)) < 2 * radius**2
            corners = at[ring, None], order[ring, :m]
            values[corners], gap[corners] = centre[ring], 0


def measure(spectrum: Spectrum) -> Scales:
    """The typical sizes of a spectrum and its noise, from a few hundred of its points."""
    every = spectrum.values.reshape(-1, spectrum.values.shape[-1])
    values = every[:: max(1, len(every) // SAMPLE)]
    moduli = np.sort(np.abs(values), axis=1)
    values = values[~np.isnan(values)]
    if not values.any():
        return Scales(1.0, 1.0, 1.0, spectrum.complete, spectrum.target)
    middle = complex(np.median(values.real), np.median(values.imag))
    largest = np.fmax.reduce(moduli, axis=1)
    size = float(np.median(moduli[moduli > 1e-14 * largest[:, None]]))
    spread = max(float(np.median(np.abs(values - middle))), 1e-6 * size)
    nonzero = moduli > 1e-12 * size
    least = float(np.median(moduli[nonzero & (nonzero.cumsum(axis=1) <= 3)]))
    floor, share = last_digit(values)
    exact = spectrum.origin == "function" and floor + share * size > _FINE * spread
    if exact or ((floor or share) and _exact(every, floor + share * size < _FINE * spread)):
        floor = share = 0.0
    if spectrum.errors is not None:  # an approximate solver parts equal values by up to this much
        floor = max(floor, float(np.nanmax(spectrum.errors)))
    norm = float(np.nanmedian(largest)) if spectrum.hermitian else 0.0
    errors = max(floor, HERMITIAN_ROUNDING * norm), share, floor, norm
    return Scales(spread, size, least, spectrum.complete, spectrum.target, *errors)


def last_digit(values: Complex) -> tuple[float, float]:
    """Half a unit in the last place of rounded values: as a floor, or else as a share."""
    parts = np.abs(np.concatenate([values.real, values.imag]))
    parts = parts[parts > 1e-290]
    parts = parts[:: max(1, len(parts) // SAMPLE)]
    if not len(parts):
        return 0.0, 0.0
    decade = 10.0 ** np.floor(np.log10(parts))
    scaled = parts / decade * 10.0 ** np.arange(_DIGITS)[:, None]
    whole = np.abs(scaled - scaled.round()) < 1e-14 * scaled
    if not whole[-1].all():
        single = parts.max() < 1e38 and (parts.astype(np.float32) == parts).all()
        return 0.0, float(np.finfo(np.float32).eps) * bool(single)
    digits = whole.argmax(axis=0)
    place = decade / 10.0**digits
    # With fixed decimals most values end at one place; with fixed digits most are of one length.
    if (place < 2 * place.min()).sum() >= (digits == digits.max()).sum():
        return float(place.min() / 2), 0.0
    return 0.0, float(10.0 ** -digits.max() / 2)


def _exact(values: Complex, fine: bool) -> bool:
    """Whether short decimals are exact, as a polynomial's are on round alpha, and not rounded.

    Rounding shows in the fourth differences of most stretches that move at all. If the last digit
    is ``fine``, it is enough that one mode shows it.
    """
    firsts = np.arange(0, len(values) - 4, max(1, len(values) // SAMPLE))
    runs = values[firsts + np.arange(5)[:, None]]
    runs = np.concatenate(
        [np.sort(runs.real), np.sort(runs.imag), runs.sum(-1)[..., None].real], -1
    )
    size = _ROUNDING * np.abs(runs).max(axis=0)
    moving = np.ptp(runs, axis=0) > size
    rough = (np.abs(np.diff(runs, n=4, axis=0)[0]) > size) & moving
    if fine and (2 * rough.sum(axis=0) > moving.sum(axis=0)).any():
        return False
    # Sorted values have corners where modes cross, but their sum has none.
    return bool(2 * rough.sum() <= moving.sum() or 4 * rough[:, -1].sum() < moving[:, -1].sum())
