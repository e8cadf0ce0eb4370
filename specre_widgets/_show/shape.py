"""The shape of one mode at one point."""

from __future__ import annotations

import numpy as np

from .._types import Array
from . import style
from .framing import limits
from .geometry import joined, spread
from .scene import Box, Key, Plot, Scene
from .sketch import Sketch

_FEW = 12  # components: so few are separate degrees of freedom, and get a bar each
_CROWDED = 9  # numbers under the bars would touch, so every second is left out
_MOST = 2000
_NEGLIGIBLE = 1e-6  # beside a unit vector, nothing that a picture would show


def turned(shape: Array, like: Array | None) -> Array:
    """With the phase that brings it nearest to `like`, or else makes its largest component
    positive. It is a real array if that makes it real."""
    overlap = 0j if like is None or like.shape != shape.shape else complex(np.vdot(like, shape))
    pivot = overlap if abs(overlap) > _NEGLIGIBLE else shape[np.argmax(abs(shape))]
    shape = shape * (np.conj(pivot) / abs(pivot))
    return np.asarray(shape.real if abs(shape.imag).max() < _NEGLIGIBLE else shape)


def shape_scene(shape: Array, mode: int) -> Scene:
    """Its components in their order."""
    sketch, size, color = Sketch(), len(shape), style.mode_color(mode)
    parts = [Key("real part", color), Key("imaginary part", "muted")][: 1 + np.iscomplexobj(shape)]
    index = spread(size, _MOST)
    sketch.line([-1, size], "muted", 1)
    for k, (key, heights) in enumerate(zip(parts, (shape.real, shape.imag), strict=False)):
        if size <= _FEW:
            x = index + 0.3 * (k - (len(parts) - 1) / 2)
            sketch.line(joined(np.column_stack([x, x + 1j * heights])), key.color, 3 + 24 / size)
        else:
            sketch.line(index + 1j * heights[index], key.color, 2 - k / 2)
    top = limits(np.append(abs(shape), 0), 0.08)[1]
    box = Box(-0.6, size - 0.4, -top, top)
    plot = Plot("shape", "other", "", "component", "shape", box, sketch, 220)
    if size <= _FEW:
        plot.ticks = tuple((float(k), str(k)) for k in range(0, size, 1 + size // _CROWDED))
    return Scene([[plot]], parts if len(parts) > 1 else [], mode=None)
