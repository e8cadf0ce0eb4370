"""A result, or a track, on the user's own Matplotlib axes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._answers.records import Curve
from .._errors import InputError
from .._sorting import Sorting
from .answers import track_plot
from .export import asked, print_scene
from .framing import looks_like_exponents, only_part
from .geometry import geometry
from .look import KINDS, Look
from .marks import unasked
from .omega_plane import MOST_BADGES
from .quantity import y_shown
from .scene import Scene


def plot(
    result: Sorting, ax: Any, view: str | None, choices: Mapping[str, Any], lines: Mapping[str, Any]
) -> Any:
    """Draw on `ax`, or on a new figure. Several plots take, and give, an array of axes.

    `lines` are properties of Matplotlib's lines, for the curves of the modes.
    """
    shape = geometry(result)
    look, overlay = asked(result, choices)
    if view is None:
        view = "slice" if look.y or shape.is_real else "omega" if shape.is_path else "alpha"
    is_along = view == "slice" or (view == "alpha" and shape.is_real)
    if choices.get("marks") is None:  # crossings and extrema can be seen without a mark
        hidden = frozenset(KINDS) - {"doubts", "branch_points"} if is_along else unasked(result)
        look = replace(look, hidden=hidden)
    if is_along:
        if not look.y and np.size(ax) == 1:
            look = replace(look, y=(_single_y(result, look),))
        view = "alpha" if shape.is_real else view
    scene = print_scene(result, view, look, overlay)
    for each in scene.plots:
        if not each.field and each.only is None:
            each.title = ""  # the axes say it all, and a paper has a caption
    if view == "slice":  # one above the other
        for each in scene.plots[:-1]:
            each.x_label = ""
        scene.columns = [scene.plots]
    return _onto(ax, scene, lines)


def _single_y(result: Sorting, look: Look) -> str:
    """The frequency. It is called so only if the convention for time has been stated."""
    if result.options.growth != "imag" and not only_part(result):
        return "frequency"
    return "imag" if looks_like_exponents(result) else y_shown(result, look)[0]


def plot_track(track: Curve, ax: Any = None, *, x: str | None = None, y: str | None = None) -> Any:
    one, keys = track_plot(track, x, y)
    return _onto(ax, Scene([[replace(one, title="")]], keys))


def _onto(ax: Any, scene: Scene, lines: Mapping[str, Any] | None = None) -> Any:
    from matplotlib.axes import Axes  # Matplotlib is slow to import

    from . import paper

    count, lines = len(scene.plots), paper.line_properties(lines or {})
    if ax is None:
        from matplotlib import pyplot

        width, height = pyplot.rcParams["figure.figsize"]
        size = (1.6 * width if len(scene.columns) > 1 else width), height
        axes = paper.axes_for(pyplot.figure(figsize=size, layout="constrained"), scene)
    else:
        axes = np.ravel(np.array(ax, dtype=object)).tolist()
        if not all(isinstance(each, Axes) for each in axes):
            raise InputError(
                f"ax is {ax!r}. Give Matplotlib axes, as from plt.subplots(), or leave it out. "
                "The other arguments need their names, as in plot(y='damping')."
            )
        if len(axes) != count:
            raise InputError(
                f"This view has {count} plot(s), but ax holds {len(axes)}. Give the axes of "
                f"plt.subplots({count}), or leave ax out; view='alpha' or 'omega' is one plot."
            )
    plots = scene.plots
    if ax is not None:  # sheets stand in columns, but the user's axes are read in rows
        plots.sort(key=lambda one: one.only or 0)
    for each, one in zip(axes, plots, strict=True):
        paper.draw(each, one, lines)
    keys = paper.legend_of(scene)
    is_crowded = sum(key.mode is not None for key in scene.legend) > MOST_BADGES
    if not is_crowded:  # the badges name the modes
        keys = [key for key in keys if key.mode is None]
    place: dict[str, Any] = {"ncols": 1 + (len(keys) > 8)}
    is_full = plots[-1].field or (is_crowded and plots[-1].gutter)  # no corner of it is empty
    if is_full and axes[-1].figure.get_layout_engine():
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.2}
        place |= {"ncols": 3, "frameon": False, "columnspacing": 1, "handletextpad": 0.4}
    if keys:
        paper.add_legend(axes[-1], keys, fontsize="small", **place)
    if isinstance(ax, Axes) or (ax is None and count == 1):
        return axes[0]
    return np.array(axes, dtype=object) if ax is None else ax
