"""The names at the ends of Matplotlib's curves. They follow later changes of limits and size."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from .names import end_of, placed

TEXT: Any = {"parse_math": False, "usetex": False}
"""The user's labels are text, whatever signs they hold."""
_SIZES = 0.9, 0.65  # of the font's size: the usual, and the least that crowding leads to
_LEADING = 1.08
_CROWD, _REACH = 40, 12
"""Of more curves than this, leaders of more font sizes than that merge into one bundle."""


def write_names(axes: Axes, curves: Sequence[tuple[Line2D, str]]) -> None:
    if not curves:
        return
    # Those of an earlier call on the same axes are laid out together with these.
    layout = next((text.layout for text in axes.texts if isinstance(text, _Name)), None)
    layout = layout or _Layout(axes)
    for line, text in curves:
        leader: Any = {"arrowstyle": "-", "color": line.get_color(), "lw": 0.4, "relpos": (0, 0.5)}
        leader |= {"shrinkA": 1, "shrinkB": 1.5, "patchA": None}
        layout.curves.append((line, _Name(layout, text, line.get_color(), leader)))


class _Layout:
    def __init__(self, axes: Axes) -> None:
        self.axes, self.font = axes, rcParams["font.size"]
        self.curves: list[tuple[Line2D, _Name]] = []
        self._done: object = None
        self._rest = _Name(self, "", "0.45", None)

    def update(self) -> None:
        axes = self.axes
        state = axes.bbox.bounds, axes.viewLim.bounds, axes.get_xscale(), axes.get_yscale()
        if self._done == (state, len(self.curves)):
            return
        self._done = state, len(self.curves)
        width, height = np.array(axes.bbox.size) * 72 / axes.figure.dpi
        to_shares = axes.transScale + axes.transLimits
        lines = [to_shares.transform(line.get_xydata()) @ [1, 1j] for line, _ in self.curves]
        seen = sum(np.isfinite(end_of(line)) for line in lines)
        usual, least = (self.font * size for size in _SIZES)
        size = float(np.clip(height / max(seen, 1) / _LEADING, least, usual))
        widths = [0.62 * size * len(name.get_text()) for _, name in self.curves]
        reach = _REACH * size if seen > _CROWD else np.inf
        spots = placed(lines, widths, width, height, size * _LEADING, reach)
        for (_, name), spot in zip(self.curves, spots, strict=True):
            name.move(spot, size)
        missing = seen - sum(spot is not None for spot in spots)
        self._rest.set_text(f"+{missing} more" if missing else "")
        corner = complex(1, 1 + 1.2 * size / height)
        self._rest.move((corner, corner) if missing else None, size)


class _Name(Annotation):
    def __init__(self, layout: _Layout, text: str, color: Any, leader: Any) -> None:
        where: Any = {"xycoords": "axes fraction", "va": "center_baseline", "clip_on": False}
        super().__init__(text, (1, 0), (1, 0), arrowprops=leader, color=color, **where, **TEXT)
        self.layout, self._shown = layout, False
        layout.axes.add_artist(self)

    def move(self, spot: tuple[complex, complex] | None, size: float) -> None:
        self._shown = spot is not None
        if spot is not None:
            self.xy, self.xyann = ((z.real, z.imag) for z in spot)
            self.set_fontsize(size)

    def draw(self, renderer: Any) -> None:
        self.layout.update()
        if self._shown:
            super().draw(renderer)

    def get_window_extent(self, renderer: Any = None) -> Bbox:  # type: ignore[override]
        """Of the words alone, which is all that a layout needs, and much the quicker."""
        self.layout.update()
        if not self._shown:
            return Bbox.null()
        self.set_transform(self.axes.transAxes)  # type: ignore[union-attr]
        return super(Annotation, self).get_window_extent(renderer)
