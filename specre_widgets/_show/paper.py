"""A settled scene by Matplotlib, for print. It touches none of pyplot's state."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from io import BytesIO
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, NullFormatter
from PIL import Image

from .._errors import InputError
from .look import COLORS
from .paper_names import TEXT, write_names
from .scene import Key, Plot, Scene
from .settle import short_legend
from .sketch import NO_MODE
from .style import CLEAR, DARK, LIGHT, THEMES

_POINTS = 0.55 / 8  # for each pixel on the screen, and each point of the font's size
_COLUMN = 3.5  # inches: one column of a journal
_TALLEST = 7  # inches, which many names may call for
_MARKERS = {"circle": "o", "circle_dot": "o", "diamond": "d", "triangle": "^", "square": "s"}
_MARKERS |= {"star": "*", "dot": ".", "inverted_triangle": "v"}
_SETTINGS: Any = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-3, 5),
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "legend.columnspacing": 1.4,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "text.usetex": False,
}
_SHORT_LOG = 5, 100
"""Ratios of the ends of a logarithmic axis, between which Matplotlib's own labels may collide."""
_STILL_DPI, _STILL_BYTES = 100, 25_000


def picture(scene: Scene, kind: str, dpi: int = 300, most_height: float = _TALLEST) -> bytes:
    """`kind` is ``"svg"``, ``"pdf"`` or ``"png"``. Many names stretch it, up to `most_height`."""
    with rc_context(_SETTINGS):
        keys = legend_of(scene)
        wide = len(scene.columns) > 1 or scene.plots[0].gutter
        longest = max((len(key.label) for key in keys), default=0)
        across = max(min((100 if wide else 50) // (longest + 7), 6), 1)
        tallest = max(sum(plot.height for plot in plots) for plots in scene.columns)
        names = max(sum(sum(map(bool, p.sketch.lines["name"])) for p in c) for c in scene.columns)
        height = max(tallest / 140, min(0.6 + 0.095 * names, most_height)) + 0.17 * -(
            -len(keys) // across
        )
        figure = Figure(
            (_COLUMN * (2 if wide else 1), height), layout="constrained", facecolor=LIGHT
        )
        for axes, plot in zip(axes_for(figure, scene), scene.plots, strict=True):
            draw(axes, plot)
        if keys:
            add_legend(figure, keys, loc="outside lower center", ncols=across)
        file = BytesIO()
        figure.savefig(file, format=kind, dpi=dpi)
    return file.getvalue()


def still(scene: Scene) -> bytes:
    """A PNG of few colours, small enough to be kept in a notebook for each explorer."""
    image = Image.open(BytesIO(picture(scene, "png", _STILL_DPI, 0))).convert("RGB")
    for colors, scale in ((64, 1), (32, 1), (32, 0.8), (24, 0.6)):
        smaller = image.resize((int(image.width * scale), int(image.height * scale)))
        file = BytesIO()
        smaller.quantize(colors, Image.Quantize.FASTOCTREE).save(file, "png", optimize=True)
        if file.tell() <= _STILL_BYTES:
            break
    return file.getvalue()


def thumbnail(fill: Callable[[Axes], object]) -> bytes:
    """A small PNG of whatever `fill` draws on fresh axes."""
    with rc_context(_SETTINGS):
        figure = Figure((2.6, 2.1), layout="constrained", facecolor=LIGHT)
        fill(figure.add_subplot())
        file = BytesIO()
        figure.savefig(file, format="png", dpi=150)
    return file.getvalue()


def axes_for(figure: Figure, scene: Scene) -> list[Axes]:
    """The first column is the longest. A plot that fills another one alone spans its rows."""
    rows = len(scene.columns[0])
    cells, made = figure.add_gridspec(rows, len(scene.columns)), list[Axes]()
    for place, plots in enumerate(scene.columns):
        for row, plot in enumerate(plots):
            spans = len(plots) == 1 and plot.only is None
            above = made[-1] if row and plot.share[0] else None
            made.append(
                figure.add_subplot(cells[slice(None) if spans else row, place], sharex=above)
            )
    return made


def legend_of(scene: Scene) -> list[Key]:
    """Curves that bear their names need no entry."""
    named = any(plot.gutter for plot in scene.plots)
    return [key for key in scene.legend if key.mode is None] if named else short_legend(scene)


def add_legend(parent: Any, keys: Sequence[Key], **settings: Any) -> None:
    pen = _Pen(parent)
    legend = parent.legend([pen.handle(key) for key in keys], ["key"] * len(keys), **settings)
    for text, key in zip(legend.get_texts(), keys, strict=True):
        text.set(text=key.label, **TEXT)


def is_line_property(name: str) -> bool:
    return hasattr(Line2D, f"set_{name}")


def line_properties(given: Mapping[str, Any]) -> dict[str, Any]:
    """Under their full names, and tried on a line, so that a bad one spoils no axes."""
    for name, value in given.items():
        try:
            Line2D([], [], **{name: value})
        except (TypeError, ValueError) as error:
            cure = f" Or give one of {', '.join(map(repr, COLORS))}." * (name == "color")
            raise InputError(
                f"{name} is {value!r}, which Matplotlib's lines do not take: {error}.{cure}"
            ) from None
    return normalize_kwargs(dict(given), Line2D)


def draw(axes: Axes, plot: Plot, lines: Mapping[str, Any] | None = None) -> None:
    """`lines` are `line_properties` for the curves of the modes."""
    # What is drawn already stays in view, here and on axes that share a range with these.
    pen, is_new = _Pen(axes), not axes.has_data()
    before = [
        ends if any(other.has_data() for other in shared.get_siblings(axes)) else ()
        for ends, shared in (
            (axes.get_xlim(), axes.get_shared_x_axes()),
            (axes.get_ylim(), axes.get_shared_y_axes()),
        )
    ]
    if plot.log_x:
        axes.set_xscale("log")
    if plot.log_y:
        axes.set_yscale("log")
    if field := plot.field:
        colors: Any = {
            "cmap": ListedColormap(list(field.palette)),
            "vmin": field.low,
            "vmax": field.high,
        }
        for pixels, extent in field.images:
            image = axes.imshow(
                pixels,
                extent=extent,
                origin="lower",
                aspect="auto",
                interpolation="nearest",
                **colors,
            )
        axes.figure.colorbar(image, ax=axes, aspect=30, pad=0.02)
    if plot.cloud is not None:
        axes.plot(
            plot.cloud.real, plot.cloud.imag, ".", color="#8b949e", ms=1.5, mew=0, rasterized=True
        )
    _draw_sketch(axes, plot, pen, lines or {})
    if plot.start is not None:
        look = pen.marker("circle_dot", 14, LIGHT, DARK, 2.5)
        axes.plot(plot.start.real, plot.start.imag, zorder=4, **look)
    box = plot.box
    if plot.equal and is_new:
        axes.set_box_aspect(plot.height / 440)
        box = box.widened(440 / plot.height)
    if plot.log_x and is_new and _SHORT_LOG[0] <= box.right / box.left <= _SHORT_LOG[1]:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
    if any(box.left <= at <= box.right for at, _ in plot.ticks):
        places, names = zip(*plot.ticks, strict=True)
        axes.set_xticks(places, names, **TEXT | {"parse_math": "$" not in "".join(names)})
        axes.set_xticks([], minor=True)
        axes.grid(True, axis="x", color=pen.color("faint"), linewidth=pen.unit * 1.5)
        axes.set_axisbelow(True)
    x, y = (*before[0], *box[:2]), (*before[1], *box[2:])
    axes.set(xlim=(min(x), max(x)), ylim=(min(y), max(y)))
    for write, text in (
        (axes.set_title, plot.title),
        (axes.set_xlabel, plot.x_label),
        (axes.set_ylabel, plot.y_label),
    ):
        if text:
            _until_rewritten(write(text, **TEXT))
    if not plot.x_label:
        axes.tick_params(labelbottom=False)


def _until_rewritten(label: Text) -> None:
    """Matplotlib uses one object for every text of a label. The user's next may be mathematics."""
    vars(label)["set_text"] = partial(_rewrite, label)


def _rewrite(label: Text, text: Any) -> None:
    del vars(label)["set_text"]
    label.set(text=text, parse_math=rcParams["text.parse_math"], usetex=rcParams["text.usetex"])


def _draw_sketch(axes: Axes, plot: Plot, pen: _Pen, lines: Mapping[str, Any]) -> None:
    named = []
    for row in plot.sketch.rows("lines"):
        if lines and row["kind"] == "twin":  # it would cover the user's style
            continue
        look = pen.line(row["color"], row["width"], row["dash"]) | {"alpha": row["opacity"]}
        if row["name"]:  # for a legend of the user's own
            look["label"] = row["name"].replace("$", r"\$")
        if row["mode"] != NO_MODE:
            look |= {"markevery": plot.sketch.solved.get(row["mode"]), **lines}
        (line,) = axes.plot(row["xs"], row["ys"], **look)
        if row["name"]:
            named.append((line, row["name"]))
    write_names(axes, named)
    alike = itemgetter("marker", "size", "fill", "color", "width", "opacity")
    for (*look_of, opacity), run in groupby(plot.sketch.rows("points"), alike):
        x, y = np.transpose([(row["x"], row["y"]) for row in run])
        axes.plot(x, y, alpha=opacity if opacity < 1 else None, zorder=3, **pen.marker(*look_of))
    for row in plot.sketch.rows("labels"):
        label = axes.annotate(
            row["text"],
            (row["x"], row["y"]),
            (row["dx"] * pen.unit, -row["dy"] * pen.unit),
            textcoords="offset points",
            color=pen.color(row["color"]),
            size=12 * pen.unit,
            weight="bold",
            ha="center",
            va="center_baseline",
            bbox={
                "boxstyle": "round,pad=0.2,rounding_size=0.55",
                "facecolor": row["fill"],
                "lw": 0,
            },
            zorder=3.5,
            **TEXT,
        )
        label.set_in_layout(False)


class _Pen:
    """A scene's pixels and colours as Matplotlib's, to suit the user's font and background."""

    def __init__(self, parent: Any) -> None:
        self.unit = _POINTS * rcParams["font.size"]
        self._theme = THEMES[
            "dark"
            if sum(to_rgb(parent.get_facecolor())) < 1.2 and parent.get_facecolor()[3]
            else "light"
        ]

    def color(self, color: str) -> str:
        return self._theme.get(color, color)

    def line(self, color: str, width: float, dash: str) -> dict[str, Any]:
        # Matplotlib measures dashes in line widths.
        style = (0, [int(length) / width for length in dash.split()]) if dash else "-"
        return {
            "color": self.color(color),
            "linewidth": width * self.unit,
            "linestyle": style,
            "marker": "",
        }

    def marker(
        self, marker: str, size: float, fill: str, color: str, width: float
    ) -> dict[str, Any]:
        return {
            "linestyle": "none",
            "marker": _MARKERS.get(marker, marker),
            "markersize": size * self.unit * (0.8 if marker in ("diamond", "x") else 1),
            "markerfacecolor": "none" if fill == CLEAR else self.color(fill),
            "markeredgecolor": self.color(color),
            "markeredgewidth": width * self.unit,
        }

    def handle(self, key: Key) -> Line2D:
        if key.marker:
            return Line2D([], [], **self.marker(key.marker, 11, key.fill, key.color, 1.5))
        return Line2D([], [], **self.line(key.color, key.width, key.dash))
