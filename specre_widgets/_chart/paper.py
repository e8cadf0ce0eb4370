"""A chart on Matplotlib axes."""

from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from PIL import Image

from .._answers import Curve
from .._errors import InputError
from .._show import paper, style
from .._show.paper_names import TEXT
from .boundaries import why_none
from .picture import Critical, evenly, picture
from .plane import Plane

_IN_FULL = 2  # critical points that are written with both coordinates; more get one each
_PLAIN_POWERS = -3, 5  # of ten: longer numbers on an axis would run into each other
_AWAY = 7  # points, from a critical point to its text
_BADGE = {"boxstyle": "round,pad=0.2", "facecolor": style.LIGHT, "alpha": 0.8, "linewidth": 0}
_LABEL: dict[str, Any] = {"color": style.DARK, "fontsize": "small", "bbox": _BADGE, **TEXT}


def plot(plane: Plane, curves: Sequence[Curve], ax: Any = None) -> Axes:
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax is {ax!r}. Give Matplotlib axes, as from plt.subplots(), or none.")
    drawn, keys, criticals = picture(plane, curves)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(layout="constrained").add_subplot()
    axes: Axes = ax
    field = drawn.field
    assert field is not None
    paper.draw(axes, replace(drawn, field=None, title=""))
    for name, is_plain in (("x", not (drawn.log_x or drawn.ticks)), ("y", not drawn.log_y)):
        if is_plain:
            axes.ticklabel_format(axis=cast(Any, name), scilimits=_PLAIN_POWERS, useMathText=True)
    height, width = field.pixels.shape
    mesh = axes.pcolormesh(
        evenly(plane.x, width + 1),
        evenly(plane.y, height + 1),
        field.pixels,
        cmap=ListedColormap(list(field.palette)),
        vmin=field.low,
        vmax=field.high,
        rasterized=True,
        zorder=0,
    )
    margin = 1e-3 * (field.high - field.low)
    under, over = (
        (field.pixels < field.low - margin).any(),
        (field.pixels > field.high + margin).any(),
    )
    extend = ("neither", "min", "max", "both")[int(under) + 2 * int(over)]
    bar = axes.figure.colorbar(mesh, ax=axes, aspect=30, pad=0.02, extend=extend)
    bar.set_label(drawn.title, **TEXT)
    if field.low < 0 < field.high:
        bar.ax.axhline(0, color=style.DARK, linewidth=0.8)
    if not curves:
        note = why_none(plane).removesuffix(".")
        axes.text(
            0.5, 0.97, note, transform=axes.transAxes, ha="center", va="top", wrap=True, **_LABEL
        )
    _write_criticals(axes, criticals)
    keys = [key for key in keys if key.label != "critical point"]
    if len(keys) > 1 or (keys and (keys[0].mode is None or "modes" in plane.sorting.labels)):
        place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        paper.add_legend(axes, keys, fontsize="small", ncols=4, frameon=False, **place)
    return axes


def still(plane: Plane, curves: Sequence[Curve]) -> bytes:
    """A small PNG of few colours, to be kept in a notebook for its explorer."""
    figure, whole, small = Figure((5, 3.4), layout="constrained"), BytesIO(), BytesIO()
    plot(plane, curves, figure.add_subplot())
    figure.savefig(whole, format="png", dpi=90)
    Image.open(whole).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(small, "png")
    return small.getvalue()


def _write_criticals(axes: Axes, criticals: list[Critical]) -> None:
    """Each value beside its point, unless it is written already or there is no room."""
    frame, taken, written = axes.get_window_extent(), list[Any](), set[str]()
    for one in criticals:
        if one.value in written:
            continue
        text = f"{one.value}\n{one.where}" if len(criticals) <= _IN_FULL else one.value
        for way in one.outward * np.array([1, 1 + 1j, 1 - 1j, -1, -1 + 1j, -1 - 1j]):
            label = axes.annotate(
                text,
                (one.at.real, one.at.imag),
                (_AWAY * way.real, _AWAY * way.imag),
                textcoords="offset points",
                ha=("center", "left", "right")[round(way.real)],
                va=("center", "bottom", "top")[round(way.imag)],
                **_LABEL,
            )
            label.set_in_layout(False)
            box = label.get_window_extent()
            if all(frame.contains(*at) for at in box.corners()) and not box.count_overlaps(taken):
                taken.append(box)
                written.add(one.value)
                break
            label.remove()
