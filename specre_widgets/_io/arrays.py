"""Which of the arrays in a file is alpha, which the eigenvalues, and along which axis."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._limits import Limits
from .._types import Array, Complex
from . import names


class _Alpha(NamedTuple):
    keys: tuple[str, ...]
    name: str
    axes: dict[str, int]
    """The name and the length of each axis."""


class _Reading(NamedTuple):
    alpha: _Alpha
    keys: tuple[str, ...]
    name: str
    axes: tuple[str, ...]
    """What each axis of the stored values runs over."""


def interpret(
    arrays: dict[str, Array],
    file: str,
    alpha: Sequence[str] | None,
    values: Sequence[str] | None,
    axes: tuple[str, ...] | None,
    limits: Limits,
) -> tuple[Complex, Array]:
    """``(values, alpha)`` from named arrays. ``alpha`` and ``values`` name one or two, if given."""
    contents = ", ".join(f"{key} {array.shape}" for key, array in list(arrays.items())[:12])
    contents = f"It holds {contents or 'no arrays of numbers'}"
    for key in (*(alpha or ()), *(values or ())):
        if key not in arrays:
            raise InputError(f"{file} has no array of numbers called {key!r}. {contents}.")
    keys = [key for key, array in arrays.items() if array.size > 1]
    named: dict[tuple[str, ...], str] = {(key,): key for key in keys}
    real = [key for key in keys if not np.iscomplexobj(arrays[key])]
    for first, second, stem in names.complex_pairs(real):
        named[real[first], real[second]] = stem
        del named[real[first],], named[real[second],]
    for pair in (("x", "y"), ("X", "Y"), ("kx", "ky")):
        if set(pair) <= set(real):
            named[pair] = ""
            if all(arrays[key].squeeze().ndim == 2 for key in pair):  # from meshgrid
                del named[pair[:1]], named[pair[1:]]

    readings = [
        _Reading(candidate, value_keys, name, found)
        for alpha_keys, alpha_name in ({tuple(alpha): ""} if alpha else named).items()
        for candidate in _as_alpha(arrays, alpha_keys, alpha_name)
        for value_keys, name in ({tuple(values): ""} if values else named).items()
        if not set(value_keys) & set(alpha_keys)
        and len({arrays[key].shape for key in value_keys}) == 1
        and len(value_keys) <= 2
        for found in _axes(candidate.axes, arrays[value_keys[0]].shape)
    ]
    if not readings:
        raise InputError(
            f"{file}: no two arrays fit together as alpha and eigenvalues, which need the shape of "
            f'alpha and one more axis. {contents}. alpha="NAME" and values="NAME" choose arrays.'
        )
    if axes is not None:
        possible = " or ".join(dict.fromkeys(f'axes="{",".join(r.axes)}"' for r in readings))
        of_one_mode = tuple(axis for axis in axes if axis != "mode")
        readings = [reading for reading in readings if reading.axes in (axes, of_one_mode)]
        if not readings:
            raise InputError(f"{file}: those axes do not fit. {contents}, which allows {possible}.")
    reading = _settle(readings, file, contents)

    shape = tuple(reading.alpha.axes.values())
    what = f"{file}: the number of points is"
    limits._check("points", float(np.prod(shape)), what, "Split the file")
    size = 16 * arrays[reading.keys[0]].size
    limits._check("memory", size, f"{file}: its values take", "Split the file")
    found = _combine([arrays[key].squeeze() for key in reading.keys])
    leading = [reading.axes.index(axis) for axis in reading.alpha.axes]
    found = np.moveaxis(found, leading, range(len(leading)))
    parts = [arrays[key].squeeze() for key in reading.alpha.keys]
    at = _combine(np.meshgrid(*parts) if "re" in reading.axes else parts)
    found = found.reshape(*shape, -1) if found.ndim == len(shape) else found
    return np.ascontiguousarray(found), at if at.imag[~np.isnan(at)].any() else at.real.copy()


def _combine(parts: Sequence[Array]) -> Complex:
    combined = parts[0].astype(complex)
    if len(parts) == 2:
        combined.imag = parts[1].real
    return combined


def _as_alpha(arrays: dict[str, Array], keys: tuple[str, ...], name: str) -> Iterator[_Alpha]:
    shapes = [arrays[key].squeeze().shape for key in keys]
    if len(set(shapes)) == 1 and len(shapes[0]) in (1, 2) and len(keys) <= 2:
        axes = ("point",) if len(shapes[0]) == 1 else ("row", "column")
        yield _Alpha(keys, name, dict(zip(axes, shapes[0], strict=True)))
    if [len(shape) for shape in shapes] == [1, 1]:
        yield _Alpha(keys, name, {"im": shapes[1][0], "re": shapes[0][0]})


def _axes(lengths: dict[str, int], stored: tuple[int, ...]) -> Iterator[tuple[str, ...]]:
    """Every way to read an array of shape ``stored`` as values over axes of these lengths."""
    # MATLAB pads a vector to two axes, and drops a last axis of length 1.
    shape = tuple(n for n in stored if n != 1)
    extra = len(shape) - len(lengths)
    if extra not in (0, 1, 2):
        return
    found = []
    for axes in dict.fromkeys(permutations([*lengths, *[("", "mode", "matrix")[extra]] * extra])):
        others = {n for axis, n in zip(axes, shape, strict=True) if axis not in lengths}
        is_split = extra == 2 and axes[axes.index("matrix") + 1] != "matrix"
        fits = all(lengths.get(axis, n) == n for axis, n in zip(axes, shape, strict=True))
        if fits and len(others) <= 1 and not is_split:
            found.append(axes)
    # Beside an alpha of two axes, values in the same orientation are not its transpose.
    upright = [axes for axes in found if "row" in axes and axes.index("row") < axes.index("column")]
    yield from upright or found


def _settle(readings: list[_Reading], file: str, contents: str) -> _Reading:
    """Narrow down by names and by kind, and ask about what is left."""

    def last(name: str) -> str:
        return name.rpartition(".")[2]

    for preferred in (
        [r for r in readings if names.is_alpha(last(r.alpha.name))],
        [r for r in readings if names.is_values(last(r.name))],
        [r for r in readings if "mode" in r.axes],
        [r for r in readings if len(r.axes) > len(r.alpha.axes)],
    ):
        kept = [reading for reading in readings if reading in preferred]
        # One number at each point is nothing to sort: a name does not outweigh that.
        if any(len(r.axes) > len(r.alpha.axes) for r in kept):
            readings = kept
    for question, argument, answers in (
        ("which array is alpha", "alpha", [reading.alpha.keys for reading in readings]),
        ("which array holds the eigenvalues", "values", [reading.keys for reading in readings]),
        ("which axis is which", "axes", [(",".join(reading.axes),) for reading in readings]),
    ):
        if len(set(answers)) > 1:
            options = [
                f'{argument}="{keys[0]}"' if len(keys) == 1 else f"{argument}={keys}"
                for keys in dict.fromkeys(answers)
            ]
            raise InputError(
                f"{file}: the shapes do not tell {question}. {contents}. "
                f"Pass {' or '.join(options[:6])}."
            )
    return readings[0]
