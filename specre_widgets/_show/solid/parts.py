"""What the browser needs to draw a surface, in parts that are sent again only when they change."""

import json
from typing import Any

import numpy as np

from ..._sorting import Sorting
from ..._types import Array, Complex, Index, Real
from .. import style
from ..geometry import spread
from ..look import Look
from ..words import Words
from .climb import lifted
from .sheets import VERTICES, Sheets, coloured_modes, window

Parts = dict[str, Any]
_PIXEL = 2e-3
"""About one pixel, as a share of the spread of omega."""
_TWINS = 0.9
"""Sheets within a pixel of each other at this share of the points are drawn as one."""


class Solid:
    """The parts of one view. It keeps its mesh for as long as only the colours change."""

    def __init__(self, vertices: int = VERTICES) -> None:
        self._vertices = vertices
        self._sheets: Sheets | None = None
        self._mesh: Parts = {}

    def parts(self, result: Sorting, look: Look, loop: Complex | None = None) -> Parts:
        modes = coloured_modes(result, look.mode)
        region = window(result.surface.alpha, look.zoom.get("alpha-plane"))
        if self._sheets is None or not self._sheets.holds(result, modes, region):
            self._sheets = Sheets(result, modes, region, self._vertices, self._sheets)
            self._mesh = _mesh(self._sheets)
        words, twins = Words(result), _twins(result, self._sheets, modes)
        growth = result.options.growth
        return {
            "mesh": self._mesh,
            "colours": self._sheets.colours(result, modes).astype(np.int16),
            "modes": [
                {"number": mode, "name": words.mode(mode), "color": style.mode_color(mode)}
                for mode in modes.tolist()
            ],
            "twins": twins,
            "marks": _marks(result, look, modes),
            "loop": None if loop is None else _loop(result, loop, modes),
            "part": next(y for y in (look.color, growth, "real") if y in ("real", "imag")),
            "words": _words(result, words, self._sheets, modes, twins),
            "themes": style.THEMES,
        }


def encode(parts: Parts) -> bytes:
    """The length of a JSON text, that text, and the arrays that it refers to by their offsets."""
    arrays = bytearray()

    def refer(value: Array | complex) -> Any:
        if isinstance(value, complex):
            return [value.real, value.imag]
        offset = len(arrays)
        arrays.extend(value.tobytes())
        return {"offset": offset, "bytes": value.nbytes, "dtype": value.dtype.name}

    text = json.dumps(parts, default=refer, allow_nan=False).encode()
    return len(text).to_bytes(4, "little") + text + arrays


def _mesh(sheets: Sheets) -> Parts:
    mesh, noise = sheets.mesh, sheets.surface.scales.resolution
    return {
        "token": sheets.token,
        "x": _coordinate(mesh.alpha.real),
        "y": _coordinate(mesh.alpha.imag),
        "real": _coordinate(mesh.omega.real, noise),
        "imag": _coordinate(mesh.omega.imag, noise),
        "corner": mesh.corner.astype(np.int8),
        "triangles": _steps(mesh.triangles),
        "rim": _steps(mesh.rim()),
    }


def _coordinate(values: Real, noise: float = 0.0) -> Parts:
    """As ``origin + unit * values``, so that single precision serves for any range."""
    origin = float(np.median(values)) if len(values) else 0.0
    unit = float(np.abs(values - origin).max(initial=0)) or 1.0
    scaled = ((values - origin) / unit).astype(np.float32)
    return {"origin": origin, "unit": unit, "values": scaled, "noise": float(noise)}


def _steps(indices: Index) -> Array:
    """Each index less the one before it: small numbers, which compress well."""
    return np.diff(indices.ravel(), prepend=0).astype(np.int32)


def _marks(result: Sorting, look: Look, modes: Index) -> Parts:
    marks: Parts = {"start": None, "roots": [], "cuts": "cuts" not in look.hidden}
    if "start" not in look.hidden:
        at_start = result.values[result.start_index][modes].tolist()
        omega = [value if np.isfinite(value) else None for value in at_start]
        marks["start"] = {"alpha": complex(result.start), "omega": omega}
    if "double_roots" not in look.hidden:
        marks["roots"] = [
            {"alpha": complex(root.alpha), "omega": complex(root.omega), "modes": root.modes}
            for root in result.double_roots
            if root.order > 1
        ]
    return marks


def _loop(result: Sorting, loop: Complex, modes: Index) -> Parts:
    walk, values, _ = result.round_loop(loop)
    alpha, omega = lifted(loop, walk, values[:, modes])
    return {"alpha": alpha.astype(complex), "omega": [path.astype(complex) for path in omega.T]}


def _twins(result: Sorting, sheets: Sheets, modes: Index) -> list[list[int]]:
    """The places in `modes`, (hidden, shown), of sheets too close to be told apart."""
    rows, columns = (lines[spread(len(lines), 5)] for lines in (sheets.rows, sheets.columns))
    values = result.values[np.ix_(rows, columns, modes)].reshape(-1, len(modes))
    scale = np.fmax.reduce(np.abs(values - values[len(values) // 2, 0]), axis=None)
    close = np.abs(values[:, :, None] - values[:, None, :]) <= _PIXEL * scale
    pairs: list[list[int]] = np.argwhere(np.tril(close.mean(axis=0) > _TWINS, -1)).tolist()
    return pairs


def _words(
    result: Sorting, words: Words, sheets: Sheets, modes: Index, twins: list[list[int]]
) -> Parts:
    notes = []
    if len(modes) < (count := result.slots.shape[-1]):
        notes.append(f"{len(modes)} of the {count} modes are coloured.")
    for below, above in twins[:1]:
        pair = f"{words.mode(modes[above])} and {words.mode(modes[below])}"
        notes.append(f"The sheets of {pair} lie on each other, and are striped.")
    size = tuple(map(len, sheets.region))
    if size != result.alpha.shape:
        notes.append(f"Zoomed with the {words.alpha_plane}.")
    if (drawn := (len(sheets.rows), len(sheets.columns))) != size:
        notes.append("Drawn on {} × {} of {} × {} points.".format(*drawn, *size))
    if not len(sheets.mesh.triangles):
        notes.append("No mode spans a cell of the grid, so there is no surface to draw.")
    return {
        "alpha": words.alpha,
        "omega": words.omega,
        **dict(zip(("x", "y", "real", "imag"), words.alpha_axes + words.omega_axes, strict=True)),
        "ticks": [{"alpha": complex(at), "name": name} for at, name in words.ticks.items()],
        "notes": notes,
    }
