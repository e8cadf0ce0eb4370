"""Avoided crossings: where the gap of two modes, with none between them, is least and not zero.

The points of a line show a *dip* of the gap. That proves a least gap only if the gap is too wide to
close within a step and the links are sure. Any other dip may be a crossing, a branch point or a
wrong link, and counts only if a model, or the source, shows the gap widen on both sides of a place.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from .._local.model import Model
from .._types import Complex, Real
from .lattice import TIE
from .line import Line
from .patches import models
from .seeds import STEPS

_DEPTH = 1.1  # the factor by which a gap must widen on both sides of an avoided crossing
_SIDE = 0.01  # of a step: how far to each side of the least gap it is seen to be wider
_KNOWN = 5  # times its error must a model's squared gap be: the gap is then known to a tenth
_EVALUATIONS = 40  # the most for one search: golden sections alone would reach 1e-8 of a step
_KNOTS = np.linspace(-1, 1, 17)  # steps from a dip, at which the mean of its modes is tabulated


@dataclass(frozen=True, eq=False)
class Dip:
    """The point at which two sheets are closest, and the best that is known of the place."""

    point: int
    sheets: tuple[int, int]
    place: float
    values: Complex
    middle: Complex
    """The mean of the two sheets at the knots round the point, which tells them from others."""
    clear: bool
    """Whether the samples show by themselves that the gap is least here, and is not zero."""

    @property
    def gap(self) -> float:
        return float(abs(self.values[0] - self.values[1]))


def find_dips(line: Line) -> list[Dip]:
    """The dips with no mode between the two, each placed by a model where one fits."""
    dips, solvable = [], line.lattice.spectrum.sampler is not None
    for k, i, j in _valleys(line):
        apart = line.values[k - 1 : k + 2, i] - line.values[k - 1 : k + 2, j]
        wide = abs(apart[1]) > STEPS * np.abs(np.diff(apart)).max() + line.noise[k, [i, j]].sum()
        clear = bool(wide and not line.doubt[k - 1 : k + 1, [i, j]].any())
        dip = Dip(k, (i, j), k, line.values[k, [i, j]], np.zeros(0, complex), clear)
        # Real values that change places have met, as far as samples can tell.
        met = not solvable and not apart.imag.any() and np.ptp(np.sign(apart.real))
        if not met and not _is_between(line, dip, line.spectra[k]):
            dips.append(dip)
    rows = np.array([(dip.point, *dip.sheets) for dip in dips], np.intp).reshape(-1, 3)
    middles = line.values_at(rows[:, :1, None] + _KNOTS, rows[:, 1:, None]).mean(axis=1)
    seeds = np.column_stack([line.points[rows[:, 0]], line.slots[rows[:, :1], rows[:, 1:]]])
    dips = [
        _modelled(line, replace(dip, middle=middle), model)
        for dip, middle, model in zip(
            dips, middles, models(line.lattice, seeds, False), strict=True
        )
    ]
    return [dip for dip in dips if dip.clear or solvable]


def least_gap(line: Line, dip: Dip) -> Dip | None:
    """The dip at its least gap, as well as the source can tell, if it is an avoided crossing."""
    sampler, k, sheets = line.lattice.spectrum.sampler, dip.point, list(dip.sheets)
    if sampler is not None and not sampler.fault(complex(line.alpha_at(dip.place))):
        best = _minimised(line, dip, sampler.values)
        others = sampler.values(complex(line.alpha_at(best.place))) if best else dip.values
    else:
        best = dip if dip.clear else None
        own = np.abs(line.spectra[k] - line.values[k, sheets, None]) <= line.noise[k, sheets, None]
        others = line.along_chords(line.spectra, dip.place)[~own.any(axis=0)]
    if (
        best is None
        or not best.gap > line.noise[k, sheets].max()
        or _is_between(line, best, others)
    ):
        return None
    turned = (np.diff(best.values) * np.diff(line.values[k, sheets]).conj()).real < 0
    return replace(best, values=best.values[::-1]) if turned else best


def _is_between(line: Line, dip: Dip, others: Complex) -> bool:
    """Whether one of ``others`` lies inside the circle that has the two modes at opposite ends."""
    radius = dip.gap / 2 - line.noise[dip.point, list(dip.sheets)].sum()
    return bool((np.abs(others - dip.values.mean()) < radius).any())


def _valleys(line: Line) -> Iterator[tuple[int, int, int]]:
    """Each point and two sheets whose gap widens on both sides before it is ever less again."""
    for i in range(line.values.shape[1]):
        gaps = np.abs(line.values[:, i, None] - line.values[:, i + 1 :])
        for k, j in np.argwhere((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] <= gaps[2:])).tolist():
            if _widens(gaps[:, j], k + 1, line.noise[k + 1, i] + line.noise[k + 1, i + 1 + j]):
                yield k + 1, i, i + 1 + j


def _widens(gap: Real, k: int, noise: float) -> bool:
    rim = _DEPTH * gap[k] + 2 * noise
    # Of equal gaps, as rounding gives, the first stands for all.
    ends = ~(gap[:k] <= rim) | (gap[:k] <= gap[k]), ~(gap[k + 1 :] <= rim) | (gap[k + 1 :] < gap[k])
    return bool(gap[k - 1 - ends[0][::-1].argmax()] > rim and gap[k + 1 + ends[1].argmax()] > rim)


def _modelled(line: Line, dip: Dip, model: Model | None) -> Dip:
    """The dip as a model shows it, if the model is sure of the gap."""
    if model is None:
        return dip

    def spectrum(alpha: complex) -> Complex:
        return model.omega(model.z(alpha), model.sheets(model.z(alpha)))

    found = _minimised(line, dip, spectrum, with_copies=False)
    if found is None:
        return dip
    # Between two modes that are apart, P is more than its error, also a little to each side.
    z = model.z(line.alpha_at(found.place + np.array([0, -TIE, TIE])))
    middle = model.w(z, found.values.mean())
    p = np.abs(np.prod(middle[:, None] - model.sheets(z), axis=1))
    error = model.slack(z[0], middle[:1])[0] * (1 if dip.clear else _KNOWN)
    if p[0] > error + np.abs(p - p[0]).max():
        return replace(found, clear=True)
    return dip if dip.clear else found


def _minimised(
    line: Line, dip: Dip, spectrum: Callable[[complex], Complex], with_copies: bool = True
) -> Dip | None:
    """The dip at the least gap within a step of it, if ``spectrum`` has a minimum there."""
    point, slots = line.points[dip.point], line.slots[dip.point, list(dip.sheets)]
    copies = min(len(line.lattice.copies(point, (slot,))) for slot in slots) if with_copies else 1

    def at(place: float, middle: Complex = dip.middle) -> Dip:
        """The value nearest to the middle of the sheets, and the one opposite it."""
        values = spectrum(complex(line.alpha_at(place)))
        if len(values) <= copies:
            return replace(dip, place=place, values=np.array([0, np.inf]))
        centre = np.interp(place - dip.point, _KNOTS, middle)
        first = values[np.abs(values - centre).argmin()]
        rest = values[np.argsort(np.abs(values - first))[copies:]]
        second = rest[np.abs(rest + first - 2 * centre).argmin()]
        return replace(dip, place=place, values=np.array([first, second]))

    bounds = dip.point - 1 - dip.place, dip.point + 1 - dip.place
    with np.errstate(invalid="ignore"):
        search = scipy.optimize.minimize_scalar(
            lambda x: at(dip.place + x).gap ** 2,
            bounds=bounds,
            options={"xatol": 1e-10, "maxiter": _EVALUATIONS},
        )
    best = at(dip.place + float(search.x))
    if np.isinf(best.gap) or abs(best.place - dip.point) > 1 - _SIDE:
        return None
    middle = dip.middle + best.values.mean() - np.interp(best.place - dip.point, _KNOTS, dip.middle)
    least = best.gap - line.lattice.precision[point, slots].max()
    return best if all(least < at(best.place + s, middle).gap for s in (-_SIDE, _SIDE)) else None
