"""The branches of a cusp, and the track of a record as a second parameter changes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._answers.records import Curve, Pinch, TrackPoint
from .._sorting import Sorting
from .._types import Complex, Real
from . import style
from .framing import limits
from .geometry import geometry
from .look import PARTS, one_of
from .marks import SIGNS
from .quantity import part
from .scene import Box, Key, Overlay, Plot, Scene
from .sketch import Sketch
from .words import Words

_TRACK = "#8e44ad"
_BRANCHES = ("#8e44ad", "#00897b")
_VERDICTS = {True: "pinch", False: "no pinch", None: "undecided"}
_AXES = ("parameter", "alpha", "alpha_real", "alpha_imag", *PARTS)
_NOW = Key("present value", style.DARK, "circle", _TRACK)
_NOTES = {
    "turns": Key("turn", style.DARK, "square", style.LIGHT),
    "extrema": Key("extremum", style.DARK, "triangle", style.LIGHT),
    "forks": Key("fork", style.DARK, "inverted_triangle", style.LIGHT),
    "neutral": Key("threshold", style.DARK, "star", SIGNS["thresholds"].fill),
    "meetings": Key("meets another mode", style.DARK, "diamond", style.LIGHT),
}


def pinch_overlay(result: Sorting, pinch: Pinch) -> Overlay:
    """The two branches, the real axis that they must straddle, and the verdict."""
    overlay, box = Overlay(), geometry(result).box
    wide = box.right - box.left
    overlay.alpha.line([box.left - 9 * wide, box.right + 9 * wide], "#777777", 1.2)
    keys = []
    for number, (branch, color) in enumerate(zip(pinch.branches, _BRANCHES, strict=True), 1):
        _haloed(overlay.alpha, branch, color)
        overlay.alpha.mark(branch[-1], "circle", 8, fill=color, color=style.LIGHT)
        keys.append(Key(f"branch {number}", color, width=3, halo=True))
    verdict = _VERDICTS[pinch.is_pinch]
    overlay.alpha.label(
        pinch.cusp.alpha, verdict, style.LIGHT, 24 + 4 * len(verdict), 14, style.DARK
    )
    overlay.legend = keys
    # Room for the branches, but not for one that runs off to infinity.
    points = np.concatenate(pinch.branches)
    overlay.reach = points[
        abs(points - pinch.cusp.alpha) < max(wide, box.top - box.bottom)
    ].tolist()
    return overlay


def track_overlay(track: Curve, at: int | None = None) -> Overlay:
    """The track in the two planes. `at` is the index of its point at the parameter's value."""
    overlay = Overlay(reach=np.asarray(track.alpha, dtype=complex).tolist())
    keys = _draw(overlay.alpha, track, track.alpha, at)
    _draw(overlay.omega, track, track.omega, at)
    overlay.legend = [Key(f"track of the {track.kind}", _TRACK, width=3, halo=True), *keys]
    return overlay


def track_scene(track: Curve, at: int | None = None) -> Scene:
    """Alpha against the parameter, and beside it the part of omega that tells most."""
    alphas = ["alpha_real", "alpha_imag"] if np.imag(track.alpha).any() else ["alpha"]
    tells = (
        "growth"
        if np.ptp(part(track.omega, "growth", track.growth)) > 1e-6 * abs(track.omega).max()
        and track.kind != "threshold"
        else "frequency"
    )
    drawn = [track_plot(track, "parameter", y, at) for y in (*alphas, tells)]
    for plot, _ in drawn:
        plot.height, plot.share = 300, ("track", "")
    return Scene([[plot] for plot, _ in drawn], drawn[0][1], mode=None)


def track_plot(
    track: Curve, x: str | None, y: str | None, at: int | None = None
) -> tuple[Plot, list[Key]]:
    """By default against the parameter: alpha if it is real, or a cusp's growth rate. A double
    root that wanders in the alpha-plane is drawn there."""
    is_real = track.kind == "threshold" or not np.imag(track.alpha).any()
    if x is None and y is None and not is_real and track.kind != "cusp":
        x, y = "alpha_real", "alpha_imag"
    x = x or ("parameter" if y != "parameter" else "alpha")
    y = y or ("parameter" if x != "parameter" else "alpha" if is_real else "growth")
    (across, x_label), (up, y_label) = _axis(track, "x", x), _axis(track, "y", y)
    box, sketch = Box(*limits(across, 0.05), *limits(up, 0.08, size=_size(track, y))), Sketch()
    if y in ("growth", "damping") and box.bottom < 0 < box.top:
        sketch.line(np.array(box[:2]), "muted", 1)
    keys = _draw(sketch, track, across + 1j * up, at, halo=False)
    return Plot(f"track-{y}", "other", y_label, x_label, y_label, box, sketch), keys


def _axis(track: Curve, axis: str, name: str) -> tuple[Real, str]:
    one_of(axis, name, _AXES)
    words = Words(track)
    if name == "parameter":
        return np.asarray(track.parameter, dtype=float), track.keyword
    if name in PARTS:
        return part(track.omega, name, track.growth), words.part(name)
    if name == "alpha" and not np.imag(track.alpha).any():
        return np.real(track.alpha), words.alpha
    is_imag = name == "alpha_imag" or (name == "alpha" and np.ptp(np.real(track.alpha)) == 0)
    return (np.imag if is_imag else np.real)(track.alpha), words.alpha_axes[is_imag]


def _size(track: Curve, y: str) -> float:
    return 1 if y == "damping" else float(abs(track.omega).max()) * (y in PARTS)


def _draw(sketch: Sketch, track: Curve, z: Complex, at: int | None, halo: bool = True) -> list[Key]:
    """The line through `z`, which has a point for each of the track's, and its points of note."""
    if halo:
        _haloed(sketch, z, _TRACK)
    else:
        sketch.line(z, style.mode_color(0), 2.2)
    if len(z) == 1:
        sketch.mark(z, "circle", 6, fill=_TRACK, color=_TRACK)
    found = [(key, _indices(track, getattr(track, name))) for name, key in _NOTES.items()]
    found.append((_NOW, [] if at is None else [at]))
    for key, indices in found:
        size = {"square": 9, "star": 16}.get(key.marker, 12)
        sketch.mark(z[indices], key.marker, size, fill=key.fill, color=key.color, width=1.2)
    return [key for key, indices in found if indices]


def _indices(track: Curve, points: Sequence[TrackPoint]) -> list[int]:
    return [
        int((abs(track.parameter - point.parameter) + abs(track.alpha - point.alpha)).argmin())
        for point in points
    ]


def _haloed(sketch: Sketch, z: ArrayLike, color: str) -> None:
    sketch.line(z, style.LIGHT, 5.5, 0.9)
    sketch.line(z, color, 3)
