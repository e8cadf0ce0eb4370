"""False crossings (C1) and avoided crossings (C4) of the sorted modes along one line."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from .._types import Complex, Index, Mask, Real
from .avoided import find_dips, least_gap
from .geometry import distance_to_lines
from .lattice import TIE
from .line import Line
from .records import Crossing, without_noise
from .seeds import STEPS
from .sites import RootSite

_SAME_PLACE = 4  # decimals of a step to which two places must agree to be one
_NEAR = 1.5  # steps: a double root this close explains what looks like a crossing
_NEWTON = 4  # iterations, from chords that are right to a few per cent
_LEVEL = 1e-9  # of the distance between two modes: growth rates that differ by less are equal


class _Candidate(NamedTuple):
    """Two sheets, and the place on each at which they seem to cross."""

    sheets: tuple[int, int]
    places: tuple[float, float]


def find_crossings(line: Line, roots_of: Callable[[Mask], list[RootSite]]) -> list[Crossing]:
    """``roots_of`` gives the double roots of some slots ``(points, n)``, and perhaps others."""
    trajectories, rates, dips = [*_trajectories(line)], [*_growth_rates(line)], find_dips(line)
    narrow = {dip: _Candidate(dip.sheets, (dip.point, dip.point)) for dip in dips if not dip.clear}
    roots = _explained(line, [*trajectories, *rates, *narrow.values()], roots_of)
    found = []
    for candidates, in_plane in ((trajectories, True), (rates, False)):
        if false := [each for each in candidates if each not in roots]:
            sheets, places = map(np.array, zip(*false, strict=True))
            places = _polished(line, sheets, places, in_plane)
            values = line.values_at(places[..., None], sheets[:, None])
            found += [("C1", *each) for each in zip(sheets, places, values, strict=True)]
    for dip in dips:
        if narrow.get(dip) not in roots and (least := least_gap(line, dip)):
            both = np.full(2, least.place), np.tile(least.values, (2, 1))
            found.append(("C4", np.array(dip.sheets), *both))
    records = [record for each in found if (record := _record(line, *each))]
    records.sort(key=lambda item: (round(item[0], _SAME_PLACE), item[1].kind, item[1].modes))
    return [crossing for _, crossing in records]


def _record(
    line: Line, kind: str, sheets: Index, places: Real, values: Complex
) -> tuple[float, Crossing] | None:
    """The record with its place, if modes are on both sheets. ``values`` is by place and sheet."""
    a, b = map(line.mode, places, sheets)
    if a is None or b is None or a == b:
        return None
    first = int(a > b)  # the record tells the story of the mode with the lower number
    point, gap = round(places[first]), float(abs(values[first, 0] - values[first, 1]))
    negligible = TIE * line.lattice.spacing[line.points[point]] / 10
    alpha = [without_noise(complex(place), negligible) for place in line.alpha_at(places)]
    omega = without_noise(values[first, first], min(line.noise[point, sheets[first]], TIE * gap))
    modes = min(a, b), max(a, b)
    return places[first], Crossing(kind, alpha[first], omega, modes, gap, alpha[1 - first])


def _explained(
    line: Line, candidates: list[_Candidate], roots_of: Callable[[Mask], list[RootSite]]
) -> set[_Candidate]:
    """Those whose sheets have a double root on the line, within a step of both places."""
    lattice = line.lattice
    # Double roots are dear, and are sought only where one could be the explanation.
    asked = np.zeros(lattice.values.shape, bool)
    for sheets, places in candidates:
        near = slice(max(round(places[0]) - 1, 0), round(places[0]) + 2)
        apart = np.diff(line.values[near, sheets]).ravel()
        if np.fmin.reduce(np.abs(apart)) <= STEPS * np.fmax.reduce(np.abs(np.diff(apart))):
            asked[line.points[near, None], line.slots[near, sheets]] = True
    roots = roots_of(asked[:-1, :-1]) if asked.any() else []
    alpha, error = np.array([root.alpha for root in roots]), np.array([r.error for r in roots])

    def roots_at(place: float, sheets: tuple[int, int]) -> set[RootSite]:
        k, point = round(place), line.points[round(place)]
        stretch = line.alpha[None, max(k - 2, 0) : k + 3]
        reach = _NEAR * np.fmax.reduce(np.abs(np.diff(line.alpha[max(k - 1, 0) : k + 2])))
        return {
            root
            for root in (
                roots[r] for r in np.flatnonzero(np.abs(alpha - line.alpha[k]) <= error + reach)
            )
            if {*line.slots[k, sheets]} <= {*lattice.carry(root.point, root.slots, point)}
            and distance_to_lines(stretch - root.alpha) <= root.error
        }

    return {
        each
        for each in candidates
        if set.intersection(*(roots_at(place, each.sheets) for place in set(each.places)))
    }


def _trajectories(line: Line) -> Iterator[_Candidate]:
    """Where two sheets pass through one omega at different alpha."""
    chords = np.diff(line.values, axis=0)
    if not np.nan_to_num(chords.imag).any():
        return
    noise = np.maximum(line.noise[1:], line.noise[:-1])
    step, sheet = np.nonzero(np.abs(chords) > noise)
    start, chord = line.values[step, sheet], chords[step, sheet]
    a, b = _neighbours(start, chord, sheet)
    area, length = (chord[a].conj() * chord[b]).imag, np.abs(chord)
    turn = TIE + 2 * noise[step, sheet] / length  # how far noise may turn each chord
    area[np.abs(area) <= (turn[a] + turn[b]) * length[a] * length[b]] = np.nan  # parallel
    shares = ((start[b] - start[a]).conj() * [chord[b], chord[a]]).imag / area
    seen = set()  # two steps share a point
    for k in np.flatnonzero((np.abs(shares - 0.5) <= 0.5 + TIE).all(axis=0)):
        sheets = int(sheet[a[k]]), int(sheet[b[k]])
        places = step[[a[k], b[k]]] + shares[:, k].clip(0, 1)
        if (key := (sheets, *places.round(_SAME_PLACE))) not in seen:
            seen.add(key)
            yield _Candidate(sheets, (places[0], places[1]))


def _growth_rates(line: Line) -> Iterator[_Candidate]:
    """Where the imaginary parts of two sheets cross, in a step or at the point between two."""
    for i in range(line.values.shape[1]):
        apart = line.values[:, i, None] - line.values[:, i + 1 :]
        noise = line.noise[:, i, None] + line.noise[:, i + 1 :] + _LEVEL * np.abs(apart)
        lead = np.where(np.isnan(apart), np.nan, apart.imag)
        sign = np.sign(lead) * (np.abs(lead) > noise)
        over = (sign[:-2] * sign[2:] < 0) & (sign[1:-1] == 0)
        for width, flips in ((1, sign[:-1] * sign[1:] < 0), (2, over)):
            for p, j in np.argwhere(flips).tolist():
                place = p + width * lead[p, j] / (lead[p, j] - lead[p + width, j])
                yield _Candidate((i, i + 1 + j), (place, place))


def _neighbours(start: Complex, chord: Complex, sheet: Index) -> tuple[Index, Index]:
    """The pairs of chords, of a lower and a higher sheet, that are close enough to intersect."""
    middle = start + chord / 2
    places = np.column_stack([middle.real, middle.imag])
    # The longer chord of a pair reaches the middle of the other one.
    near = scipy.spatial.KDTree(places).query_ball_point(places, (1 + TIE) * np.abs(chord))
    a = np.repeat(np.arange(len(near)), [len(some) for some in near])
    b = np.array([k for some in near for k in some], np.intp)
    pairs = np.where(sheet[a] < sheet[b], [a, b], [b, a])[:, sheet[a] != sheet[b]]
    lower, higher = np.unique(pairs, axis=1)
    return lower, higher


def _polished(line: Line, sheets: Index, places: Real, in_plane: bool) -> Real:
    """The places ``(k, 2)`` by Newton's method, where that stays near those from the chords.

    ``in_plane`` the two values are to agree, and otherwise their imaginary parts, at one place.
    """
    at, last = places, len(line.points) - 1
    for _ in range(_NEWTON):
        nudge = np.where(at % 1 < 1 / 2, TIE, -TIE) * np.where(at == last, -1, 1)
        values, nudged = line.values_at(np.array([at, at + nudge]), sheets)
        apart, (a, b) = values[:, 0] - values[:, 1], ((nudged - values) / nudge).T
        with np.errstate(all="ignore"):
            if in_plane:  # apart + a s - b t = 0, for real s and t
                move = -(apart * np.conj([b, a])).imag.T / (a * b.conj()).imag[:, None]
            else:
                move = -(apart.imag / (a - b).imag)[:, None]
        near = (np.abs(at + move - places) <= 1).all(axis=1, keepdims=True)
        at = np.where(near, (at + move).clip(0, last), places)
    return np.where(np.isnan(line.values_at(at, sheets)).any(axis=1, keepdims=True), places, at)
