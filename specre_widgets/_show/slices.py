"""The modes along the row or the column through the start, as a scene of its own."""

from __future__ import annotations

from dataclasses import replace

from .._sorting import Sorting
from . import marks, style
from .axes import Line
from .choice import doubts_of, marks_of
from .curves import curve_plots
from .geometry import geometry
from .look import Look
from .scene import Key, Overlay, Scene


def slice_scene(
    result: Sorting,
    look: Look,
    vertical: bool = False,
    overlay: Overlay | None = None,
    quick: bool = False,
) -> Scene:
    """The marks that lie on the line are drawn: its doubts, and those of the overlay."""
    line, overlay = Line.of(result, look, vertical), overlay or Overlay()
    on_line = set(line.points.tolist())
    signs = list(overlay.marks)
    if "doubts" not in look.hidden:
        doubts = zip(marks_of(result, "doubts"), doubts_of(result), strict=True)
        signs += [mark for mark, event in doubts if on_line.issuperset(event.step)]
    if "branch_points" not in look.hidden and geometry(result).is_path:
        signs += marks_of(result, "branch_points")
    signs = [mark for mark in signs if not set(look.hide).issuperset(mark.modes)]
    plots, found, keys = curve_plots(
        result, replace(look, chosen=None), overlay, line, signs, 400, quick
    )
    for plot in plots:
        where = "along the path" if geometry(result).is_path else "through the start"
        plot.title, plot.height = f"{plot.y_label} {where}", 300
    legend = [*marks.mode_keys(result, look, curves=True), *marks.sign_keys(signs), *keys]
    return look.scene([[plot] for plot in plots], legend, {"main": found} if found else {})


def slice_overlay(result: Sorting, vertical: bool) -> Overlay:
    overlay = Overlay()
    if not geometry(result).is_path:
        line = Line.of(result, Look(), vertical).alpha
        overlay.alpha.line(line, style.LIGHT, 3, 0.7)
        overlay.alpha.line(line, style.DARK, 1.2, dash="10 4")
        overlay.legend = [Key("slice", style.DARK, dash="10 4", width=1.2, halo=True)]
    return overlay
