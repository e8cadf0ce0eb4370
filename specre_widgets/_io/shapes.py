"""The mode shapes that a file of arrays keeps beside its eigenvalues."""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._limits import check_limit
from .._types import Array, Complex
from . import names
from .record import caution
from .request import Request

_STEPS = 20  # that are sampled to tell which axis runs over the modes
_STEADY = 0.05  # 1 − MAC in a step, below which the usual order needs no second thought
_BYTES_PER_ENTRY = 32  # in order of the points, and again as complex unit vectors
_MOST_AXES = 6  # two for a grid, one for the modes, and three for a mesh


class Shapes(NamedTuple):
    array: Array
    """``alpha.shape + (size, n)``."""
    keys: tuple[str, ...]


def find_shapes(
    arrays: dict[str, Array],
    values: Complex,
    points: tuple[int, ...],
    request: Request,
    file: str,
) -> Shapes | None:
    """``arrays``: all but alpha and the values. ``points``: the shape of alpha."""
    count, wanted = values.shape[-1], request.shapes
    if values.ndim > len(points) + 1:  # of matrices, only MATLAB's diagonal D holds eigenvalues
        values, whole = np.diagonal(values, axis1=-2, axis2=-1), values
        if wanted is None and np.count_nonzero(values) < np.count_nonzero(whole):
            return None
    if wanted is False:
        return None
    found: dict[str, tuple[str, ...]] = {key: (key,) for key in arrays}
    real = [key for key, array in arrays.items() if not np.iscomplexobj(array)]
    for first, second, stem in names.complex_pairs(real):
        if arrays[real[first]].shape == arrays[real[second]].shape:
            del found[real[first]], found[real[second]]
            found[stem] = real[first], real[second]
    shape = {name: arrays[keys[0]].squeeze().shape for name, keys in found.items()}
    fitting = [name for name in found if any(_orders(shape[name], points, count))]
    need = f"mode shapes need the axes {(*points, 'size', count)}, in any order"

    if wanted is None:
        named = [name for name in found if names.is_shapes(name) and len(shape[name]) > 2]
        chosen = [name for name in named if name in fitting]
        if len(chosen) != 1:
            # A square array for each point is as likely the matrix.
            likely = chosen or [name for name in fitting if shape[name].count(count) == 1]
            if likely:
                options = " or ".join(f'shapes="{name}"' for name in likely[:4])
                caution(f"{file} may hold mode shapes. Pass {options}, or shapes=False for none.")
            elif named:
                caution(f"{file}: {named[0]} {shape[named[0]]} is skipped, since {need}.")
            return None
    else:
        chosen = [name for name in found if name in (wanted, str(wanted).casefold())][:1]
        if not chosen:
            known = ", ".join(fitting[:12]) or "none"
            raise InputError(f"{file} has no further array {wanted!r}. Those that fit: {known}.")
        if chosen[0] not in fitting:
            raise InputError(f"{file}: {wanted} has the shape {shape[chosen[0]]}, but {need}.")

    keys = found[chosen[0]]
    stored = arrays[keys[0]].squeeze()
    size, what = _BYTES_PER_ENTRY * stored.size, f"{file}: its mode shapes would take"
    check_limit(request.limits, "memory", size, what, "Leave them out with shapes=False")
    stored = stored if len(keys) == 1 else stored + 1j * arrays[keys[1]].squeeze()
    array = _arranged(stored, points, count)
    is_empty = ~(np.isfinite(array).all(axis=-2) & array.any(axis=-2)) & np.isfinite(values)
    if wanted is None and is_empty.any():
        caution(f"{file}: {chosen[0]} is skipped, since some eigenvalues have no shape in it.")
        return None
    return Shapes(array, keys)


def _orders(shape: tuple[int, ...], points: tuple[int, ...], n: int) -> Iterator[tuple[int, ...]]:
    """The axes that may be those of the points and of the modes, the usual order first.

    NumPy has the points first and MATLAB has them last, and in both a shape is a column.
    """
    if not len(points) + 2 <= len(shape) <= _MOST_AXES:
        return
    fitting = [
        axes
        for axes in permutations(range(len(shape)), len(points) + 1)
        if tuple(shape[axis] for axis in axes) == (*points, n)
    ]
    ends = {0, len(shape) - len(points)}
    yield from sorted(fitting, key=lambda axes: (min(axes[:-1]) not in ends, axes[:-1], -axes[-1]))


def _arranged(stored: Array, points: tuple[int, ...], count: int) -> Array:
    """Where axes are equally long, the usual order; unless only another has shapes that persist."""
    views = [
        np.moveaxis(stored, axes, (*range(len(points)), -1))
        for axes in _orders(stored.shape, points, count)
    ]
    best = views[0]
    if len(views) > 1:
        changes = [_change(view, points) for view in views]
        if changes[0] > _STEADY and min(changes) < changes[0] / 2:
            best = views[int(np.argmin(changes))]
    return np.ascontiguousarray(best).reshape(*points, -1, count)


def _change(shapes: Array, points: tuple[int, ...]) -> float:
    """The mean of 1 − MAC between each shape and its likest at the next point."""
    line = shapes[(0,) * (len(points) - 1)]
    changes = []
    for step in np.unique(np.linspace(0, len(line) - 2, _STEPS).astype(int)):
        pair = np.nan_to_num(line[step : step + 2].reshape(2, -1, line.shape[-1]))
        lengths = np.linalg.norm(pair, axis=1, keepdims=True)
        here, there = pair / np.where(lengths > 0, lengths, 1)
        changes.append(1 - (np.abs(here.conj().T @ there) ** 2).max(axis=1).mean())
    return float(np.mean(changes))
