"""The omega-plane: where each mode takes the lines of the grid, or the path."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from .._sorting import Sorting
from .._types import Array, Complex, Index, Mask
from . import field, marks, style
from .curves import band, draw_curve, show_through
from .framing import drawn_modes, framed_modes, omissions, unsorted
from .geometry import GAP, as_grid, geometry, joined, samples, span, spread, thinned
from .look import Look
from .scene import Box, Key, Mark, Overlay, Plot, Scene
from .sketch import Sketch
from .smooth import Projection, polylines
from .words import Words

_NAME = "omega-plane"
_SHEETS = 4
MOST_BADGES = 12
_GOLDEN = 0.618  # multiples of it fill the gaps that the earlier ones leave


def omega_plane(
    result: Sorting, look: Look, overlay: Overlay, signs: Sequence[Mark], quick: bool = False
) -> tuple[Plot, list[Key]]:
    """The plot, and the legend's word on what it leaves out."""
    shape, sketch, words = geometry(result), Sketch(), Words(result)
    values, modes = as_grid(result, result.values), drawn_modes(result, look)
    frame = values if shape.is_path else shape.thin(values)
    across, up = (frame[..., framed_modes(result, look, axis)] for axis in ("real", "imag"))
    across, up = across[np.isfinite(across)].real, up[np.isfinite(up)].imag
    box = Box.around(np.r_[across + 1j * up[:1], across[:1] + 1j * up])
    title = words.omega_plane + ("" if shape.is_path else ": the grid's image")
    plot = Plot(_NAME, "omega", title, *words.omega_axes, box, sketch)
    # With equal units, the right angles of a grid stay right angles.
    plot.equal = 0.7 < box.aspect < 1.5 if shape.is_path else 0.25 < box.aspect < 4
    every = frame[..., modes]
    outside = int((np.isfinite(every) & ~box.holds(every)).any(axis=(0, 1)).sum())
    plot.whole = Box.around(every) if outside else None
    marker, zoom = marks.Marker(plot, look), look.zoom.get(_NAME)
    if result.options.growth == "abs":  # the multipliers that neither grow nor decay
        sketch.line(np.exp(2j * np.pi * np.linspace(0, 1, 361)), "muted", 1, dash="2 3")
    strength = 0.3 if overlay.dim else 1
    shown = values if overlay.reached is None else np.where(overlay.reached[..., None], values, GAP)
    if shape.is_path:
        drawn = thinned(shape.alpha[0], len(modes), zoom and zoom.holds(values[0]).any(axis=1))
        view = look.view(plot).widened(1) if plot.equal else look.view(plot)
        projection = Projection(plot, view, partial(_modelled, result))
        curves = polylines(result, projection, drawn, shown[0, drawn], modes, quick=quick)
        if overlay.changed is not None:
            band(sketch, curves, overlay.changed[0, drawn])
        for mode, curve in curves.items():
            draw_curve(sketch, look, curve, mode, len(modes), strength)
        if not overlay.dim:
            show_through(sketch, curves, marker.pixels(shown[0, drawn][:, modes]) / marker.width)
    else:
        for mode in reversed(modes):
            chosen, few = mode == look.mode, len(modes) <= 8
            lines = _mesh(
                result, shown[..., mode], mode, 21 if chosen else 11 if few else 3, zoom, not chosen
            )
            opacity = strength * (0.95 if chosen else 0.7 if few else 0.4)
            sketch.line(lines, style.mode_color(mode), 1.3 if chosen else 1, opacity, mode=mode)
        if overlay.changed is not None:
            marks.squares(sketch, values[overlay.changed[..., look.mode], look.mode], "ink")
    if not overlay.dim:
        marker.marks(signs, lambda alpha, omega: omega, None if shape.is_path else look.mode)
        # Many badges would hide the curves. Beside a real path, the names are one plot away.
        most = MOST_BADGES if len(modes) <= MOST_BADGES or not shape.is_real else 1
        for mode in sorted(modes, key=lambda mode: mode != look.mode)[:most]:
            marker.badge(values[result.start_index][mode], mode, words.names[mode])
    if look.point is not None and look.mode in modes:
        marks.selection(
            sketch, values.reshape(shape.alpha.size, -1)[look.point, look.mode], look.mode
        )
    sketch.add(overlay.omega)
    if look.unsorted:
        plot.cloud = unsorted(result)[1].ravel()
    return plot, omissions(result, look, outside)


def _modelled(result: Sorting, alpha: Array) -> tuple[Complex, Complex]:
    omega, error = result.atlas.evaluate(alpha)
    with np.errstate(invalid="ignore"):  # where nothing is known, the error is infinite
        return omega, omega + error * (1 + 1j)


def sheet_scene(result: Sorting, look: Look, skip: Iterable[str] = ()) -> Scene:
    """An omega-plane for each of a few modes, as in the paper's figure 2."""
    shown = [mode for mode in range(result.values.shape[-1]) if mode not in look.hide]
    count = len(shown)
    first = min(int(np.searchsorted(shown, look.mode)), count - 1) // _SHEETS * _SHEETS
    modes = shown[first : first + _SHEETS]
    signs = [m for m in marks.all_marks(result, look, Overlay(), skip) if set(m.modes) & set(modes)]
    plots, keys = [_sheet(result, look, mode, signs) for mode in modes], marks.sign_keys(signs)
    if len(modes) < count:
        keys.append(Key(f"{len(modes)} of {count:,} modes: choose another for its sheet", width=0))
    columns = [column for column in (plots[::2], plots[1::2]) if column]
    return look.scene(columns, keys, {"main": samples(result)})


def _sheet(result: Sorting, look: Look, mode: int, signs: Sequence[Mark]) -> Plot:
    """An omega-plane for one mode alone."""
    shape, words, name = geometry(result), Words(result), f"sheet-{mode}"
    omega, zoom = as_grid(result, result.values)[..., mode], look.zoom.get(name)
    box = Box.around(omega if shape.is_path else shape.thin(omega))
    plot = Plot(name, "omega", words.mode(mode), *words.omega_axes, box, Sketch(), 340)
    plot.equal, plot.only = 0.25 < box.aspect < 4, mode
    if shape.is_path:
        line, width = omega[0, thinned(shape.alpha[0], 1, zoom and zoom.holds(omega[0]))], 2.5
    else:
        line, width = _mesh(result, omega, mode, 31, zoom), 1
    plot.sketch.line(line, style.mode_color(mode), width, mode=mode)
    marker = marks.Marker(plot, look)
    marker.marks([sign for sign in signs if mode in sign.modes], lambda alpha, omega: omega)
    marker.badge(omega[result.start_index], mode, words.names[mode])
    return plot


def _mesh(
    result: Sorting, omega: Complex, mode: int, lines: int, zoom: Box | None, shift: bool = False
) -> Complex:
    """The images of some rows and columns, broken where they cross a cut.

    A zoom gets as many lines as the whole picture had. With `shift`, each mode takes other lines,
    so that modes with nearly the same values do not hide each other.
    """
    right, up = field.torn_edges(result, mode)
    windows = [slice(0, size) for size in omega.shape]
    down, along = geometry(result).rows, geometry(result).columns
    if zoom:
        inside = zoom.holds(omega)
        windows = [span(inside.any(axis=1), 2), span(inside.any(axis=0), 2)]
        down, along = (
            np.union1d(coarse, spread(cut.stop - cut.start, len(coarse)) + cut.start)
            for coarse, cut in zip((down, along), windows, strict=True)
        )
    offset = shift * (mode * _GOLDEN % 1)
    rows, columns = (
        _evenly(size, cut, lines, offset) for size, cut in zip(omega.shape, windows, strict=True)
    )
    return np.concatenate(
        [
            _broken(omega[rows], right[rows], along),
            _broken(omega[:, columns].T, up[:, columns].T, down),
        ]
    )


def _evenly(size: int, window: slice, lines: int, offset: float) -> Index:
    """Every k-th index in the window, so that the mesh is regular, and the two edges."""
    stride = -(-(window.stop - window.start - 1) // (lines - 1))
    stride = max(stride, 2 if offset and size > 4 else 1)
    chosen = range(window.start + int(offset * stride), window.stop, stride)
    return np.array(sorted({0, *chosen, size - 1}))


def _broken(lines: Complex, torn: Mask, keep: Index) -> Complex:
    row, column = np.nonzero(np.logical_or.reduceat(torn, keep[:-1], axis=1))
    return np.insert(joined(lines[:, keep]), row * (len(keep) + 1) + column + 1, GAP)
