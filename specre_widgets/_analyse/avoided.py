"""Avoided crossings: where the gap of two modes, with none between them, is least and not zero.

The points of a line show a *dip* of the gap. That proves a least gap only if the gap is too wide to
close within a step and the links are sure. Any other dip may be a crossing, a branch point or a
wrong link, and counts only if a model, or the source, shows the gap widen on both sides of a place.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from .._local.model import Model, closest
from .._types import Complex, Real
from .interpolate import models
from .lattice import TIE
from .line import Line
from .seeds import STEPS
from .solves import Solves

_DEPTH = 1.1  # the factor by which a gap must widen on both sides of an avoided crossing
_SIDE = 0.01  # of a step: how far to each side of the least gap it is seen to be wider
_TOLERANCE = 1e-10  # of a step, on the place; the search's own limit is 1e-8 of the way it goes
_RESOLUTION = 1e-7  # of a gap's change over a step: what that search may leave of a true crossing
_KNOWN = 5  # times its error must a model's squared gap be: the gap is then known to a tenth
_EVALUATIONS = 40  # the most for one search: golden sections alone would reach 1e-8


@dataclass(frozen=True)
class Dip:
    """The point at which two strands are closest, and the best that is known of the place."""

    point: int
    strands: tuple[int, int]
    place: float
    values: Complex
    clear: bool
    """Whether the samples show by themselves that the gap is least here, and is not zero."""


def find_dips(line: Line, solves: Solves) -> list[Dip]:
    """The dips with no mode between the two, each placed by a model where one fits."""
    dips = []
    for k, i, j in _valleys(line):
        values, noise = line.values[k, [i, j]], line.noise[i] + line.noise[j]
        apart = line.values[k - 1 : k + 2, i] - line.values[k - 1 : k + 2, j]
        dip = Dip(k, (i, j), k, values, clear=False)
        if _is_between(line, dip, line.lattice.values[line.points[k]]):
            continue
        # Real values that change places have met, as far as samples can tell.
        if solves.spectrum.probe is None and not apart.imag.any() and np.ptp(np.sign(apart.real)):
            continue
        wide = abs(apart[1]) > STEPS * np.abs(np.diff(apart)).max() + noise
        sure = not line.doubt[k - 1 : k + 1, [i, j]].any()
        dips.append(replace(dip, clear=bool(wide and sure)))
    seeds = [(line.points[dip.point], *line.slots[dip.point, list(dip.strands)]) for dip in dips]
    clusters = models(line.lattice, np.array(seeds, np.intp), centred=True)
    dips = [_modelled(line, *each) for each in zip(dips, clusters, strict=True)]
    return [dip for dip in dips if dip.clear or solves.spectrum.probe is not None]


def closest_approaches(
    line: Line, solves: Solves, dips: list[Dip]
) -> Iterator[tuple[Dip, float, Complex]]:
    """The place and the two values of each dip that is an avoided crossing."""
    for dip in dips:
        best: Dip | None = dip if dip.clear else None
        others = _others(line, dip)
        if solves.spectrum.probe is not None and len(solves.at(line.alpha_at(dip.place + _SIDE))):
            best = _least_gap(line, dip, solves.at)
            others = solves.at(line.alpha_at(best.place)) if best else others
        apart = np.diff(line.values[dip.point - 1 : dip.point + 2, list(dip.strands)]).ravel()
        least = line.lattice.scales.tiny + _RESOLUTION * np.abs(np.diff(apart)).max()
        if best is None or not _gap(best.values) > least:
            continue
        if _is_between(line, best, others):
            continue
        at_point = line.values[dip.point, list(dip.strands)]
        turned = (np.diff(best.values) * np.diff(at_point).conj()).real < 0
        yield dip, best.place, best.values[::-1] if turned else best.values


def _is_between(line: Line, dip: Dip, others: Complex) -> bool:
    """Whether one of ``others`` lies inside the circle that has the two modes at opposite ends."""
    radius = _gap(dip.values) / 2 - line.noise[list(dip.strands)].sum()
    return bool((np.abs(others - dip.values.mean()) < radius).any())


def _others(line: Line, dip: Dip) -> Complex:
    """The values at the place of a dip, along chords, but for its own modes and their copies."""
    lattice, point = line.lattice, line.points[dip.point]
    here, way = lattice.values[point], line.direction + (dip.place < dip.point)
    values = here + abs(dip.place - dip.point) * (lattice.beside(point)[way] - here)
    own = lattice.with_twins(point, tuple(line.slots[dip.point, list(dip.strands)]))
    return np.delete(values, own)


def _valleys(line: Line) -> Iterator[tuple[int, int, int]]:
    """Each point and two strands whose gap widens on both sides before it is ever less again."""
    for i in range(line.values.shape[1]):
        gaps = np.abs(line.values[:, i, None] - line.values[:, i + 1 :])
        for k, j in np.argwhere((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] <= gaps[2:])).tolist():
            if _widens(gaps[:, j], k + 1, line.noise[i] + line.noise[i + 1 + j]):
                yield k + 1, i, i + 1 + j


def _widens(gap: Real, k: int, noise: float) -> bool:
    rim = _DEPTH * gap[k] + 2 * noise
    # Of equal gaps, as rounding gives, the first stands for all.
    ends = ~(gap[:k] <= rim) | (gap[:k] <= gap[k]), ~(gap[k + 1 :] <= rim) | (gap[k + 1 :] < gap[k])
    return bool(gap[k - 1 - ends[0][::-1].argmax()] > rim and gap[k + 1 + ends[1].argmax()] > rim)


def _modelled(line: Line, dip: Dip, cluster: Model | None) -> Dip:
    """The dip as a model shows it, if the model is sure of the gap."""
    if cluster is None:
        return dip

    def sheets(alpha: complex) -> Complex:
        z = cluster.z(alpha)
        return cluster.omega(z, cluster.sheets(z))

    found = _least_gap(line, dip, sheets)
    if found is None:
        return dip
    # Between two modes that are apart, P is more than its error, also a little to each side.
    z = cluster.z(np.array([line.alpha_at(found.place + shift) for shift in (0, -TIE, TIE)]))
    middle = cluster.w(z, found.values.mean())
    p = np.abs(np.prod(middle[:, None] - cluster.sheets(z), axis=1))
    error = cluster.slack(z[0], middle[:1])[0] * (1 if dip.clear else _KNOWN)
    if p[0] > error + np.abs(p - p[0]).max():
        return replace(found, clear=True)
    return dip if dip.clear else found


def _least_gap(line: Line, dip: Dip, spectrum: Callable[[complex], Complex]) -> Dip | None:
    """The dip at the least gap within a step of it, if ``spectrum`` has a minimum there."""
    (i, j), lattice = dip.strands, line.lattice
    same = float(lattice.twin_gap(0, dip.values[0])) + lattice.scales.tiny

    def pair(place: float) -> Complex:
        """The value nearest to the middle of the strands, and the one opposite it."""
        found = spectrum(line.alpha_at(place))
        found = found[~np.isnan(found)]
        if len(found) <= 2:
            return found if len(found) == 2 else np.full(2, np.nan + 0j)
        found -= (middle := (line.value(place, i) + line.value(place, j)) / 2)
        first = found[np.abs(found).argmin()]
        copies = np.abs(found - first) <= same
        return np.asarray(middle + np.array([first, _nearest(found, -first, copies)]))

    best = minimize_scalar(
        lambda shift: np.nan_to_num(_gap(pair(dip.place + shift)) ** 2, nan=np.inf),
        bounds=(dip.point - 1 - dip.place, dip.point + 1 - dip.place),
        options={"xatol": _TOLERANCE, "maxiter": _EVALUATIONS},
    )
    place = dip.place + float(best.x)
    values = pair(place)
    if np.isnan(values).any() or abs(place - dip.point) > 1 - _SIDE:
        return None
    for side in (place - _SIDE, place + _SIDE):
        found = np.append(spectrum(line.alpha_at(side)), [np.nan, np.nan])
        drift = sum(line.value(side, k) - line.value(place, k) for k in (i, j)) / 2
        first = found[closest(values[:1] + drift, found)[0]]
        second = _nearest(found, values[1] + drift, ~(np.abs(found - first) > same))
        if not abs(first - second) > _gap(values) - same:
            return None
    return replace(dip, place=place, values=values)


def _nearest(values: Complex, goal: complex, barred: np.ndarray) -> complex:
    return complex(values[np.where(barred, np.inf, np.abs(values - goal)).argmin()])


def _gap(values: Complex) -> float:
    return float(abs(values[0] - values[1]))
