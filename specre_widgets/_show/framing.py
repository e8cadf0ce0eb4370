"""Which modes are drawn, and which the axes make room for. What is left out is always said."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from .._sorting import Sorting
from .._types import Complex, Index, Real
from . import style
from .geometry import as_grid, geometry, spread
from .look import Look
from .scene import Key

MOST_MESHES = 40
MOST_CURVES = 500
_LEADING = 16  # the modes that set the scale
_FLATTENED = 50  # axes this many times too long leave them under ten pixels
_KEPT = 5  # once some modes must go, those within this many times the scale stay
_MOST_DOTS = 12_000

_lines: WeakKeyDictionary[object, str | None] = WeakKeyDictionary()


def drawn_modes(result: Sorting, look: Look) -> list[int]:
    """The leading modes and the chosen one, in rising order, but for those that are hidden."""
    most = MOST_CURVES if geometry(result).is_path else MOST_MESHES
    shown = sorted(set(range(result.values.shape[-1])) - set(look.hide))
    return sorted({*shown[:most], look.mode} - set(look.hide))


def framed_modes(result: Sorting, look: Look, axis: str) -> Index:
    """The drawn modes, less those so far off on an axis that they would flatten the rest.

    A discretised operator has many such. A mode's reach is its farthest from the middle of the
    leading modes, and the scale is a reach that a quarter of those exceed. If the `axis` is
    ``"real"`` or ``"imag"``, only that part of the way counts: a huge damping crops no frequency.
    """
    shape, modes = geometry(result), np.array(drawn_modes(result, look))
    if len(modes) < 3:
        return modes
    pick = np.ix_(*(spread(size, 200 if shape.is_path else 24) for size in shape.alpha.shape))
    values = as_grid(result, result.values)[pick].reshape(-1, result.values.shape[-1])[:, modes]
    leading = values[:, :_LEADING][np.isfinite(values[:, :_LEADING])]
    if not leading.size:
        return modes
    middle = complex(np.median(leading.real), np.median(leading.imag))
    reach = np.fmax.reduce(abs(values - middle), axis=0, initial=0)
    scale = np.quantile(reach[:_LEADING], 0.75, method="lower")
    if scale <= 1e-9 * max(abs(middle), 1e-5 * reach.max()):
        return modes
    if axis in ("real", "imag"):
        way = np.where(np.isfinite(values), getattr(values - middle, axis), 0)
        reach = abs(way).max(axis=0)
    if reach.max() < _FLATTENED * scale:
        return modes
    return np.asarray(modes[(reach <= _KEPT * scale) | ((modes == look.mode) & look.emphasis)])


def omissions(result: Sorting, look: Look, outside: int) -> list[Key]:
    """The legend's word on the modes that are not drawn, and on those `outside` the axes."""
    total, drawn = result.values.shape[-1] - len(look.hide), len(drawn_modes(result, look))
    keys = []
    if outside:
        label = f"{style.count(outside, 'far-off mode')} beyond the axes"
        keys.append(Key(label, width=0, kind="outliers"))
    if drawn < total:
        keys.append(Key(f"{total - drawn:,} of {total:,} modes not drawn", width=0))
    return keys


def only_part(result: Sorting) -> str | None:
    """``"real"`` or ``"imag"`` if the other part of the whole spectrum is rounding."""
    if result.surface not in _lines:
        spectrum = result.spectrum[np.isfinite(result.spectrum)]
        size = abs(spectrum)
        # A defective double root has errors of the order of the square root of the precision.
        noise = 1e-7 * np.maximum(size, np.median(size)) if size.size else size
        flat = [bool(np.all(abs(part) <= noise)) for part in (spectrum.imag, spectrum.real)]
        _lines[result.surface] = "real" if flat[0] else "imag" if flat[1] else None
    return _lines[result.surface]


def looks_like_exponents(result: Sorting) -> bool:
    """Whether the values, whose imaginary parts are taken for growth rates, are rather the λ of
    a damped system: complex ones come in conjugate pairs, and nearly all lie to the left."""
    values = as_grid(result, result.spectrum)[result.start_index]
    values = values[np.isfinite(values)][:MOST_CURVES]
    if result.options.growth != "imag" or only_part(result) or not values.size:
        return False
    near = 1e-3 * abs(values)
    paired = abs(values[:, None] - values.conj()).min(axis=1) <= near
    return bool(
        min(paired.mean(), (values.real < 0).mean()) > 0.9 and (abs(values.imag) > near).any()
    )


def unsorted(result: Sorting) -> tuple[Complex, Complex]:
    """Some points in alpha, shape ``(p,)``, and the whole spectrum there, shape ``(p, n)``."""
    shape, spectrum = geometry(result), as_grid(result, result.spectrum)
    most = max(_MOST_DOTS // spectrum.shape[-1], 4)
    side = most if shape.is_path else int(most**0.5)
    pick = np.ix_(*(spread(size, side) for size in shape.alpha.shape))
    return shape.alpha[pick].ravel(), spectrum[pick].reshape(-1, spectrum.shape[-1])


def limits(values: Real, pad: float, log: bool = False, size: float = 0) -> tuple[float, float]:
    """The ends of an axis. A spread that is rounding beside `size` does not fill it."""
    values = values[np.isfinite(values)]
    if log:
        low, high = limits(np.log(values[values > 0]), pad, size=1)
        return float(np.exp(low)), float(np.exp(high))
    if not values.size:
        return -1.0, 1.0
    low, high = float(values.min()), float(values.max())
    size = max(size, abs(low), abs(high))
    margin = pad * (high - low) if high - low > 1e-11 * size else 0.1 * size or 1.0
    return low - margin, high + margin
