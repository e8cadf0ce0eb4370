"""A scene with its choices applied, for what cannot be clicked. ``web/plot.js`` is its twin."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from . import style
from .scene import Key, Plot, Scene
from .sketch import LAYERS, NO_MODE, Sketch

_MOST_KEYS = 12
_BOLDER = 1.3  # pixels


def settled(scene: Scene) -> Scene:
    """Hidden marks are gone, the chosen mode is to the fore, and each box is the one in view."""
    zoom = scene.zoom or {}
    shared = {plot.share[0]: zoom[plot.name] for plot in scene.plots if plot.name in zoom}

    def settle(plot: Plot) -> Plot:
        box = zoom.get(plot.name) or (scene.outliers and plot.whole) or plot.box
        if plot.share[0] and (other := shared.get(plot.share[0])):
            box = box._replace(left=other.left, right=other.right)
        sketch = Sketch()
        sketch.solved = plot.sketch.solved
        for layer in LAYERS:
            rows = [row for row in plot.sketch.rows(layer) if row["kind"] not in scene.hidden]
            rows = [row for row in rows if row.get("opacity", 1)]
            sketch.put(layer, _to_the_fore(rows, scene.mode) if layer == "lines" else rows)
        start = None if "start" in scene.hidden else plot.start
        return replace(plot, box=box, sketch=sketch, start=start)

    gone = scene.hidden | ({"outliers"} if scene.outliers else set())
    legend = [key for key in scene.legend if key.kind not in gone]
    return replace(
        scene, columns=[list(map(settle, plots)) for plots in scene.columns], legend=legend
    )


def short_legend(scene: Scene) -> list[Key]:
    """With a dozen modes at most, and a word on the rest."""
    modes = [key for key in scene.legend if key.mode is not None]
    shown = [key for k, key in enumerate(modes) if k < _MOST_KEYS or key.mode == scene.mode]
    if rest := len(modes) - len(shown):
        shown.append(Key(f"and {style.count(rest, 'more mode')}", width=0))
    return [*shown, *(key for key in scene.legend if key.mode is None)]


def _to_the_fore(rows: list[dict[str, Any]], mode: int | None) -> list[dict[str, Any]]:
    """The modes' lines trade places among themselves; twins stay on top of all."""
    own = [row for row in rows if row["mode"] != NO_MODE]
    for row in own:
        row["width"] += _BOLDER * (row["mode"] == mode and row["kind"] == "curve")
    ranked = iter(sorted(own, key=lambda row: (row["kind"] == "twin", row["mode"] == mode)))
    return [row if row["mode"] == NO_MODE else next(ranked) for row in rows]
