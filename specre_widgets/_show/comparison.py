"""Two sorts of the same spectrum, and where they disagree."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._sorting import Sorting
from .._types import Mask
from . import field, marks, style
from .alpha_plane import alpha_plane
from .axes import Line
from .curves import curve_plots
from .geometry import as_grid, geometry, samples
from .look import Look
from .omega_plane import omega_plane
from .quantity import y_shown
from .scene import Box, Key, Overlay, Plot, Samples, Scene
from .words import Words

_ARM = 0.12  # of the side of the grid


def disagreement(first: Sorting, second: Sorting) -> Mask:
    """Shape ``(rows, columns, modes)``, for the modes of `first`.

    Another slot with the same value is no disagreement.
    """
    a, b = (as_grid(result, result.values) for result in (first, second))
    missing = max(a.shape[-1] - b.shape[-1], 0)  # rules differ in how many modes begin on the way
    b = np.pad(b[..., : a.shape[-1]], ((0, 0), (0, 0), (0, missing)), constant_values=np.nan)
    scale = np.median(abs(a[np.isfinite(a)])) if np.isfinite(a).any() else 0.0
    return ~np.isclose(a, b, rtol=1e-9, atol=1e-9 * scale, equal_nan=True)


def verdict(first: Sorting, second: Sorting, mode: int) -> str:
    differ = disagreement(first, second)
    points, own = int(differ.any(axis=-1).sum()), int(differ[..., mode].sum())
    total = int(np.isfinite(first.alpha).sum())
    if not points:
        return f"They agree at all {total:,} points."
    share = f"in {Words(first).mode(mode)} at {f'{own:,}' if own else 'none'}"
    return f"They disagree at {points:,} of {total:,} points, {share}."


def changes(before: Sorting, after: Sorting) -> tuple[Overlay, str]:
    """Marks on `after` for what a new choice has changed, and the same in a sentence."""
    differ = disagreement(after, before)
    points, total = int(differ.any(axis=-1).sum()), int(np.isfinite(after.alpha).sum())
    subject = "The two sorts"
    if before.stencil != after.stencil and before.method == after.method:
        subject = "T and L"
    if not points:
        return Overlay(), f"{subject} give the same modes at all {total:,} points."
    modes = style.count(int(differ.any(axis=(0, 1)).sum()), "mode")
    overlay = Overlay(legend=[change_key(after, "changed")], changed=differ)
    return overlay, f"{subject} differ at {points:,} of {total:,} points, in {modes}."


def stencil_sign(result: Sorting) -> Overlay:
    """The stencil at the start of a grid, enlarged so that its shape can be seen."""
    shape, overlay = geometry(result), Overlay()
    if shape.is_path:
        return overlay
    steps = [np.gradient(shape.alpha, axis=axis)[result.start_index] for axis in (0, 1)]
    arms = [step * side * _ARM for step, side in zip(steps, shape.alpha.shape, strict=True)]
    across, ahead = arms if result.sweep == "horizontal" else arms[::-1]
    behind = -ahead if result.stencil == "T" else 0
    ends = result.start + np.array([behind, ahead, np.nan, 0, across])
    overlay.alpha.line(ends, style.DARK, 7)
    overlay.alpha.line(ends, style.GOLD, 4)
    overlay.legend = [Key(f"{result.stencil} stencil, enlarged", style.GOLD, width=4)]
    return overlay


def comparison(first: Sorting, second: Sorting, look: Look, plane: str) -> Scene:
    """Side by side. `plane` is ``"alpha"`` or ``"omega"``."""
    look = replace(look, zoom={}, chosen=None, point=None, hide=(), y=y_shown(first, look)[:1])
    plots, keys, found = list[Plot](), list[Key](), {}
    differ = disagreement(first, second), disagreement(second, first)
    for side, result, changed in zip(("first", "second"), (first, second), differ, strict=True):
        own = replace(look, mode=min(look.mode, result.values.shape[-1] - 1))
        plot, notes, found[side] = _plot(result, own, plane, Overlay(changed=changed))
        title = f"{result.method}, {result.stencil} stencil"
        if result.method not in ("robust", "published"):
            title = result.method
        share = ("compare", "compare")
        plot = replace(plot, name=side, title=title, samples=side, share=share, height=360)
        plots.append(replace(plot, start=None))
        keys = keys or notes
    left, right = plots
    if left.whole or right.whole:
        left.whole = right.whole = _both(left.whole or left.box, right.whole or right.box)
    left.box = right.box = _both(left.box, right.box)
    right.equal = left.equal
    if left.field and right.field:  # a colour must mean the same on both sides
        low, high = min(left.field.low, right.field.low), max(left.field.high, right.field.high)
        palette = field.palette(low, high, look.mode, look.color)
        left.field = replace(left.field, low=low, high=high, palette=palette)
        right.field = replace(right.field, low=low, high=high, palette=palette)
    if differ[0].any():
        keys.insert(0, change_key(first, "they disagree"))
    legend = [*marks.mode_keys(first, look), *keys]
    return replace(look.scene([[left], [right]], legend, found), zoom=None)


def _plot(
    result: Sorting, look: Look, plane: str, overlay: Overlay
) -> tuple[Plot, list[Key], Samples]:
    # The rings of the doubts would hide the disagreements.
    signs = marks.all_marks(result, look, overlay, look.hidden | {"doubts", "branch_points"})
    if plane == "omega":
        return *omega_plane(result, look, overlay, signs), samples(result)
    if geometry(result).is_real:
        curves = curve_plots(result, look, overlay, Line.of(result, look), signs, 400)
        return curves.plots[0], curves.keys, curves.samples or samples(result)
    return alpha_plane(result, look, overlay, signs)[0], [], samples(result)


def change_key(result: Sorting, label: str) -> Key:
    if geometry(result).is_path:
        return Key(label, f"{style.GOLD}80", width=11)
    return Key(label, style.DARK, "square", style.LIGHT)


def _both(a: Box, b: Box) -> Box:
    return Box(
        min(a.left, b.left), max(a.right, b.right), min(a.bottom, b.bottom), max(a.top, b.top)
    )
