"""The curves of the modes between their solved points.

They follow the model wherever its error is below a pixel, and are straight elsewhere. A step is
halved until its pieces look straight, so a square root gets its points where it needs them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .._match.links import invert
from .._sorting import Sorting
from .._types import Array, Complex, Index, Mask, Real
from .geometry import GAP, geometry
from .scene import Box, Plot

_FRAME = 800, 450  # pixels: the largest that a plot usually is
_STRAIGHT = 0.25  # pixels between a curve and its chord that nobody sees
_ERRATIC = 0.1  # of many steps: with more in doubt, those that bend most have no sure model
_HALVINGS = 12  # a square root then begins within a pixel of its branch point
_MOST_VALUES = 60_000  # between the points of one plot, which must all go to the browser
MOST_MODELS = 1200
"""Steps times modes. Each model takes up to a millisecond to fit, and the picture waits."""


class Projection(NamedTuple):
    """How the modes appear in one plot."""

    plot: Plot
    view: Box
    modelled: Callable[[Array], tuple[Complex, Complex]]
    """From alpha to each mode's point of the plot, and to that point moved by its error."""
    is_angle: bool = False
    """Whether the height jumps between π and -π."""

    def pixels(self, z: Complex) -> Complex:
        shares = self.plot.shares(z, self.view)
        return np.asarray(_FRAME[0] * shares.real + 1j * _FRAME[1] * shares.imag)


class Polyline(NamedTuple):
    z: Complex
    at: Real
    """The place of each vertex among the solved points: 2.5 is halfway from the third on."""

    @property
    def is_solved(self) -> Mask:
        return np.asarray(self.at % 1 == 0)

    def within(self, points: Mask) -> Complex:
        """The stretches that join these of the solved points."""
        inside = points[np.floor(self.at).astype(int)] & points[np.ceil(self.at).astype(int)]
        return np.where(inside, self.z, GAP)


class _Between(NamedTuple):
    """The vertices between the solved points: `z` is ``(len(at), modes)``, NaN for none."""

    at: Real
    z: Complex


class _Drawn(NamedTuple):
    points: Index
    solved: Complex
    slots: Index
    view: Box
    options: object
    between: _Between


_NONE = _Between(np.empty(0), np.empty((0, 1), complex))
_last: WeakKeyDictionary[object, dict[tuple[str, str], _Drawn]] = WeakKeyDictionary()


def polylines(
    result: Sorting,
    projection: Projection,
    points: Index,
    solved: Complex,
    modes: list[int],
    torn: Mask | None = None,
    quick: bool = False,
) -> dict[int, Polyline]:
    """The curve of each of the `modes` through `solved`, which is ``(points, all modes)``.

    It is broken on the `torn` steps, and where alpha stands still while the mode jumps. A `quick`
    one, as in a drag, fits no model: it has the pieces that were last drawn, in their new order.
    """
    alpha = geometry(result).alpha.ravel()[points]
    jumps = (np.diff(alpha) == 0)[:, None] & (np.diff(solved, axis=0) != 0)
    torn = jumps if torn is None else torn | jumps
    between = _between(result, projection, points, solved, quick)
    step, curves = between.at.astype(np.intp), {}
    height = projection.view.top - projection.view.bottom
    for mode in modes:
        z, at = solved[:, mode], np.arange(len(solved), dtype=float)
        if step.size:
            used = np.isfinite(between.z[:, mode] + z[step] + z[step + 1]) & ~torn[step, mode]
            z = np.insert(z, step[used] + 1, between.z[used, mode])
            at = np.insert(at, step[used] + 1, between.at[used])
        broken = torn[at[:-1].astype(np.intp), mode]
        rise = abs(np.diff(z.imag))
        at_pole = (rise > height) & (np.diff(at) <= 0.5**_HALVINGS)  # a leap in no distance
        broken = broken | at_pole | ((rise > np.pi) & projection.is_angle)
        if (cut := np.flatnonzero(broken) + 1).size:
            z, at = np.insert(z, cut, GAP), np.insert(at, cut, (at[cut - 1] + at[cut]) / 2)
        curves[mode] = Polyline(z, at)
    return curves


def _between(
    result: Sorting, projection: Projection, points: Index, solved: Complex, quick: bool
) -> _Between:
    known, name = (
        _last.setdefault(result.surface, {}),
        (projection.plot.name, projection.plot.y_label),
    )
    slots, last = result.slots.reshape(result.alpha.size, -1)[points], known.get(name)
    if last is not None and np.array_equal(last.points, points):
        if quick:
            return _renumbered(last, slots, result.surface.values.shape[-1])
        same = last.view == projection.view and last.options is result.options
        if same and np.array_equal(last.solved, solved, equal_nan=True):
            return last.between
    if quick or result.flags.sum() > max(_ERRATIC * result.flags.size, MOST_MODELS / 4):
        return _NONE
    between = _halved(result, projection, points, solved)
    known[name] = _Drawn(points, solved, slots, projection.view, result.options, between)
    return between


def _renumbered(last: _Drawn, slots: Index, count: int) -> _Between:
    """Each mode takes the piece that joined the same two eigenvalues, if one did."""
    at, z = last.between
    if not at.size:
        return _NONE
    old = np.where(slots >= 0, np.take_along_axis(invert(last.slots, count), slots, axis=-1), -1)
    step = at.astype(np.intp)
    same = (old[step] == old[step + 1]) & (old[step] >= 0)
    return _Between(at, np.where(same, np.take_along_axis(z, old[step], axis=-1), GAP))


def _halved(result: Sorting, projection: Projection, points: Index, solved: Complex) -> _Between:
    alpha, pixels = result.alpha.ravel()[points], projection.pixels(solved)
    at = _bending(pixels)
    at = at[(np.diff(alpha)[at] != 0) & ~_passed_twice(alpha, at)]
    if not at.size:
        return _NONE
    # The pieces still to be halved: where each begins, and its two ends.
    begin, left, right = at.astype(float), pixels[at], pixels[at + 1]
    bends, found = np.zeros(solved.shape, dtype=bool), list[_Between]()
    for level in range(1, _HALVINGS + 1):
        middle = begin + 0.5**level
        step = middle.astype(np.intp)
        z, off = projection.modelled(alpha[step] + (middle - step) * np.diff(alpha)[step])
        half = projection.pixels(z)
        sure = abs(projection.pixels(off) - half) < 1
        found.append(_Between(middle, np.where(sure, z, GAP)))
        bent = sure & (_off_chord(half, left, right) > _STRAIGHT) & _in_view(left, half, right)
        np.logical_or.at(bends, step, bent)
        # An S passes through the middle of its chord, so every step is looked at in quarters.
        again = (bent | (level == 1)).any(axis=1)
        if not again.any() or sum(one.z.size for one in found) > _MOST_VALUES / 3:
            break
        begin = np.concatenate([begin[again], middle[again]])
        left, right = (
            np.concatenate([a[again], b[again]]) for a, b in ((left, half), (half, right))
        )
    middles, z = (np.concatenate(part) for part in zip(*found, strict=True))
    order = np.argsort(middles)
    return _Between(middles[order], np.where(bends[middles.astype(np.intp)], z, GAP)[order])


def _bending(pixels: Complex) -> Index:
    """The steps that may be seen to bend, by the turns at their ends; the worst, if too many."""
    chords = np.diff(pixels, axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        turns = np.pad(abs(np.angle(chords[1:] / chords[:-1])), ((1, 1), (0, 0)))
    # An arc lies an eighth of its turn times its length off its chord. Allow for twice that.
    sag = np.fmax(turns[:-1], turns[1:]) * abs(chords) / 4
    worst = np.where(_in_view(pixels[:-1], pixels[1:]), np.nan_to_num(sag), 0).max(axis=1)
    steps = np.argsort(-worst, kind="stable")[: MOST_MODELS // pixels.shape[1]]
    return np.sort(steps[worst[steps] > _STRAIGHT])


def _in_view(*pixels: Complex) -> Mask:
    """Whether the box round some points comes near to the frame."""
    near = [
        (part.max(axis=0) > -size / 2) & (part.min(axis=0) < 1.5 * size)
        for part, size in zip((np.real(pixels), np.imag(pixels)), _FRAME, strict=True)
    ]
    return np.asarray(near[0] & near[1])


def _off_chord(z: Array, tail: Array, head: Array) -> Real:
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.nan_to_num(((z - tail) / (head - tail)).real).clip(0, 1)
    return np.asarray(abs(tail + share * (head - tail) - z))


def _passed_twice(alpha: Array, steps: Index) -> Mask:
    """Whether another step runs along each of these, so that alpha does not say which is meant."""
    run = np.diff(alpha)
    if not np.iscomplexobj(alpha) and ((run >= 0).all() or (run <= 0).all()):
        return np.zeros(len(steps), dtype=bool)
    middle = (alpha[steps] + run[steps] / 2)[:, None]
    near = _off_chord(middle, alpha[:-1], alpha[1:]) < abs(run[steps, None]) / 4
    return np.asarray(near.sum(axis=1) > 1)
