"""Views of a result to take away."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._sorting import Sorting
from .bokeh_figure import filled
from .choice import ANSWERS, answer_marks
from .geometry import geometry
from .look import KINDS, Look, look_for, one_of
from .marks import crowds, unasked
from .omega_plane import sheet_scene
from .overview import omega_scene, overview
from .page import page
from .scene import Overlay, Scene
from .settle import settled
from .slices import slice_scene

_VIEWS = ("both", "alpha", "omega", "sheets", "slice")
_PICTURES = (".svg", ".pdf", ".png")


def figure(result: Sorting, view: str, choices: Mapping[str, Any]) -> Any:
    """A Bokeh figure, or a layout of several."""
    look, overlay = asked(result, choices)
    return filled(view_scene(result, view, _uncrowded(result, look, choices), overlay))


def picture_file(
    result: Sorting, path: str | PathLike[str], view: str, choices: Mapping[str, Any]
) -> bytes:
    """SVG, PDF or PNG, by the suffix."""
    suffix = Path(path).suffix.lower()
    if suffix not in _PICTURES:
        raise InputError(
            f"Cannot tell what kind of picture {str(path)!r} is to be. "
            f"End its name with {', '.join(_PICTURES)}."
        )
    look, overlay = asked(result, choices)
    return picture(result, view, _uncrowded(result, look, choices), suffix[1:], overlay)


def page_file(result: Sorting, title: str | None, choices: Mapping[str, Any]) -> bytes:
    """One page that opens offline."""
    look, overlay = asked(result, choices)
    look = replace(_uncrowded(result, look, choices), emphasis=True)
    return page(result, look, title, overlay=overlay).encode("utf-8", "replace")


def picture(
    result: Sorting, view: str, look: Look, kind: str, overlay: Overlay | None = None
) -> bytes:
    from . import paper  # Matplotlib is slow to import, and the explorer can open without it

    return paper.picture(print_scene(result, view, look, overlay), kind)


def still(result: Sorting, look: Look) -> bytes:
    """A small PNG of the first view."""
    from . import paper

    return paper.still(print_scene(result, "both", unselected(look)))


def unselected(look: Look) -> Look:
    """Without what only shows where the user has clicked."""
    return replace(look, chosen=None, point=None, emphasis=False)


def asked(result: Sorting, choices: Mapping[str, Any]) -> tuple[Look, Overlay]:
    """What the keywords of a public method ask for. Answers cost solves, so must be named."""
    look = look_for(result, **choices, emphasis=choices.get("mode") is not None)
    found = []
    for kind in ANSWERS if choices.get("marks") is not None else ():
        if kind not in look.hidden:
            found += answer_marks(kind, ANSWERS[kind](result))
    return look, Overlay(marks=found)


def _uncrowded(result: Sorting, look: Look, choices: Mapping[str, Any]) -> Look:
    """Unless the user has named the marks, without those that would bury the curves."""
    if choices.get("marks") is not None:
        return look
    hidden = unasked(result)
    return replace(look, hidden=hidden if hidden != look.hidden else hidden | crowds(result))


def keywords(result: Sorting, look: Look) -> dict[str, Any]:
    """Those of `explore` that give this look, but for its zoom."""
    names = ("mode", "color", "unsorted", "y", "unit", "log", "speed_lines", "outliers", "hide")
    found = {
        name: value for name in names if (value := getattr(look, name)) != getattr(Look(), name)
    }
    if len(look.y) == 1:
        found["y"] = look.y[0]
    if look.hidden != unasked(result):
        found["marks"] = [kind for kind in KINDS if kind not in look.hidden]
    return found


def view_scene(result: Sorting, view: str, look: Look, overlay: Overlay | None = None) -> Scene:
    """Settled: see `settle`."""
    one_of("view", view, _VIEWS)
    is_real = geometry(result).is_real
    if view == "sheets":
        scene = sheet_scene(result, look, look.hidden)
    elif view == "omega":
        scene = omega_scene(result, look, overlay or Overlay())
    elif view == "slice" or (look.y and not is_real and view == "both"):
        scene = slice_scene(result, look, overlay=overlay)
    else:
        scene = overview(result, look, overlay, skip=look.hidden)
    if view == "alpha":
        keys = [key for key in scene.legend if is_real or (key.mode is None and key.width)]
        scene = replace(scene, columns=scene.columns[:1], legend=keys)
    return settled(scene)


def print_scene(result: Sorting, view: str, look: Look, overlay: Overlay | None = None) -> Scene:
    """On paper nothing slides along a real path, so its track and its start are left out."""
    if geometry(result).is_real:
        look = replace(look, hidden=look.hidden | {"start"})
    scene = view_scene(result, view, look, overlay)
    *curves, last = scene.columns[0]
    if not last.y_label:
        for plot in curves:
            plot.title, plot.height = "", 430 // len(curves)
        curves[-1].x_label = last.x_label
        scene.columns = [curves, *scene.columns[1:]]
    return scene
