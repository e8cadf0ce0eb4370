"""A scene as a picture for print, by Matplotlib. It touches none of pyplot's state."""

from io import BytesIO
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .scene import Key, Plot, Scene
from .style import DARK, LIGHT, THEMES

_POINTS = 0.55  # for each pixel on the screen, at the size of a journal's page
_MARKERS = {"circle": "o", "circle_dot": "o", "diamond": "d", "triangle": "^", "square": "s"}
_SETTINGS: Any = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-3, 4),
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "legend.columnspacing": 1.4,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "text.usetex": False,
}


def picture(scene: Scene, kind: str) -> bytes:
    """`kind` is ``"svg"``, ``"pdf"`` or ``"png"``."""
    with rc_context(_SETTINGS):
        columns = len(scene.columns)
        tallest = max(sum(plot.height for plot in plots) for plots in scene.columns)
        legend_columns = 2 if columns == 1 else 5
        height = tallest / 140 + 0.17 * -(-len(scene.legend) // legend_columns)
        figure = Figure(figsize=(3.5 * columns, height), layout="constrained", facecolor=LIGHT)
        # The first column is the longest. A plot that fills another one alone spans its rows.
        heights = [plot.height if plot.y_label else 30 for plot in scene.columns[0]]
        cells = figure.add_gridspec(len(heights), columns, height_ratios=heights)
        for place, plots in enumerate(scene.columns):
            for row, plot in enumerate(plots):
                rows = slice(None) if plot.height >= tallest else row
                _draw(figure.add_subplot(cells[rows, place]), plot)
        if handles := [_handle(key) for key in scene.legend]:
            figure.legend(handles=handles, loc="outside lower center", ncols=legend_columns)
        file = BytesIO()
        figure.savefig(file, format=kind, dpi=300)
    return file.getvalue()


def _draw(axes: Axes, plot: Plot) -> None:
    if plot.field is not None:
        field = plot.field
        image = axes.imshow(
            field.pixels,
            ListedColormap(list(field.palette)),
            vmin=field.low,
            vmax=field.high,
            extent=field.box,
            origin="lower",
            aspect="auto",
            interpolation="nearest",
        )
        axes.figure.colorbar(image, ax=axes, aspect=30, pad=0.02)
    if plot.cloud is not None:
        axes.plot(plot.cloud.real, plot.cloud.imag, ".", color="#8b949e", ms=0.8, rasterized=True)
    for x, y, color, width, opacity, dash in zip(*plot.sketch.lines.values(), strict=True):
        axes.plot(
            x, y, color=_color(color), lw=width * _POINTS, alpha=opacity, ls=_dash(dash, width)
        )
    points = zip(*plot.sketch.points.values(), strict=True)
    for (marker, size, fill, color, width, opacity), run in groupby(points, lambda row: row[2:]):
        x, y = np.transpose([row[:2] for row in run])
        look = _marker(marker, size, fill, color, width)
        axes.plot(x, y, alpha=opacity, zorder=3, **look)
    for x, y, text, color, dx, dy, fill in zip(*plot.sketch.labels.values(), strict=True):
        axes.annotate(
            text,
            (x, y),
            (dx * _POINTS, -dy * _POINTS),
            textcoords="offset points",
            color=_color(color),
            size=6.5,
            weight="bold",
            ha="center",
            va="center_baseline",
            bbox={"boxstyle": "circle,pad=0.15", "facecolor": fill, "linewidth": 0},
            zorder=3.5,
        )
    if plot.start is not None:
        look = _marker("circle_dot", 14, LIGHT, DARK, 2.5)
        axes.plot(plot.start.real, plot.start.imag, zorder=4, **look)
    axes.set(title=plot.title, xlabel=plot.x_label, ylabel=plot.y_label)
    axes.set_xscale("log" if plot.log_x else "linear")
    aspect = 440 / plot.height
    if plot.equal:
        axes.set_box_aspect(1 / aspect)
    box = plot.box.widened(aspect) if plot.equal else plot.box
    axes.set(xlim=box[:2], ylim=box[2:])
    axes.tick_params(labelbottom=bool(plot.x_label))
    if not plot.y_label:
        axes.set_yticks([])
        axes.spines[["left", "top", "right"]].set_visible(False)


def _handle(key: Key) -> Line2D:
    if key.marker:
        look = _marker(key.marker, 11, key.fill, key.color, 1.5)
        return Line2D([], [], label=key.label, **look)
    width, dash = key.width * _POINTS, _dash(key.dash, key.width)
    return Line2D([], [], label=key.label, color=_color(key.color), lw=width, ls=dash)


def _marker(marker: str, size: float, fill: str, color: str, width: float) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": _MARKERS.get(marker, "." if marker == "dot" else marker),
        "markersize": size * _POINTS * (0.8 if marker in ("diamond", "x") else 1),
        "markerfacecolor": _color(fill),
        "markeredgecolor": _color(color),
        "markeredgewidth": width * _POINTS,
    }


def _dash(dash: str, width: float) -> Any:
    """Matplotlib measures dashes in line widths."""
    return (0, [int(length) / width for length in dash.split()]) if dash else "-"


def _color(color: str) -> str:
    return THEMES["light"].get(color, color)
