"""The first view, its legend, and one line that sums it up."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._sorting import Sorting
from . import marks, style
from .alpha_plane import START, TRACK_HEIGHT, alpha_plane, track
from .axes import Line
from .choice import doubts_of
from .curves import curve_plots
from .framing import only_part
from .geometry import geometry, samples
from .look import Look
from .omega_plane import omega_plane
from .quantity import file_unit
from .scene import Key, Overlay, Plot, Scene

UNSORTED = Key("unsorted spectrum", "muted", "dot")
_HEIGHT, _TITLE = 430, 30  # pixels
_QUICK_FLAGS = 60  # gathering more flagged steps into doubts would hold up a drag


def overview(
    result: Sorting,
    look: Look,
    overlay: Overlay | None = None,
    *,
    hover: bool = True,
    skip: Iterable[str] = (),
) -> Scene:
    """The two planes side by side. A real path has its curves in place of the alpha-plane, and
    nothing else where the spectrum lies on a line or the user has chosen what to plot.

    Without `hover`, as in a drag, what is slow is left out. So are the kinds of marks to `skip`.
    """
    overlay, shape = overlay or Overlay(), geometry(result)
    if not hover and result.flags.sum() > _QUICK_FLAGS:
        skip = (*skip, "doubts", "branch_points")
    signs, found = marks.all_marks(result, look, overlay, skip), {}
    columns: list[list[Plot]]
    if shape.is_real:
        line, wide = Line.of(result, look), bool(look.y or only_part(result) or file_unit(result))
        width = 850 if wide else 340
        plots, hovered, notes = curve_plots(result, look, overlay, line, signs, width, not hover)
        for plot in plots:
            plot.x_label, plot.height = "", (_HEIGHT - TRACK_HEIGHT - _TITLE) // len(plots)
        plots[0].title, plots[0].height = "Along the path", plots[0].height + _TITLE
        columns, keys = [[*plots, track(result, line, overlay, plots[0].gutter)]], [START]
        if not wide:
            omega, more = omega_plane(result, look, overlay, signs, not hover)
            columns.append([omega])
            notes += [key for key in more if key.kind not in {note.kind for note in notes}]
        if hovered:
            found["main"] = hovered
    else:
        alpha, keys = alpha_plane(result, look, overlay, signs)
        omega, notes = omega_plane(result, look, overlay, signs, not hover)
        columns = [[alpha], [omega]]
        if hover:
            found["main"] = samples(result, look.hide, box=look.zoom.get(alpha.name))
    keys += [*marks.sign_keys(signs), *[UNSORTED] * look.unsorted, *overlay.legend, *notes]
    return look.scene(columns, [*marks.mode_keys(result, look), *keys], found)


def omega_scene(result: Sorting, look: Look, overlay: Overlay) -> Scene:
    """The omega-plane alone, which even a real spectrum has if it is asked for."""
    signs = marks.all_marks(result, look, overlay, look.hidden)
    plot, notes = omega_plane(result, look, overlay, signs)
    keys = [*marks.sign_keys(signs), *[UNSORTED] * look.unsorted, *notes]
    return look.scene([[plot]], [*marks.mode_keys(result, look), *keys], {})


def summary(result: Sorting, quick: bool = False, located: bool = True) -> str:
    """`quick`, as in a drag, does not wait for many flagged steps to be gathered into doubts.
    Singularities are counted only if they are `located`."""
    size = " × ".join(f"{side:,}" for side in result.alpha.shape)
    parts = [f"{style.count(result.values.shape[-1], 'mode')} on {size} points"]
    if located:
        parts.append(style.count(len(result.double_roots), "double root"))
        parts.append(style.count(len(result.cusps), "cusp"))
    if located and result.alpha.ndim == 2:
        parts.append(style.count(len(result.cuts), "cut"))
    if (flags := int(result.flags.sum())) > _QUICK_FLAGS and quick:
        parts.append(style.count(flags, "uncertain step"))
    elif flags or result.method == "robust":
        parts.append(style.count(len(doubts_of(result)), "doubt"))
    if lost := lost_modes(result):
        parts.append(f"{style.count(lost, 'mode')} lost by merging with another")
    return " · ".join(parts)


def lost_modes(result: Sorting) -> int:
    """The most modes that, at one point, took an eigenvalue that another mode has."""
    if result.method != "published":  # every other rule is one-to-one
        return 0
    order = np.sort(result.order, axis=-1)
    twice = (order[..., 1:] == order[..., :-1]) & (order[..., 1:] >= 0)
    # Where modes truly meet, the slot they take makes no difference.
    shared = np.take_along_axis(result.spectrum, order[..., 1:], axis=-1)[twice]
    spectrum = result.spectrum[np.nonzero(twice)[:-1]]
    near = abs(spectrum - shared[:, None]) <= 1e-9 * np.nanmax(abs(result.values))
    twice[twice] = near.sum(axis=-1) == 1
    return int(twice.sum(axis=-1).max())
