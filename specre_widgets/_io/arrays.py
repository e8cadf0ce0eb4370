"""Which of the arrays in a file is alpha, which the eigenvalues, and along which axis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._limits import check_limit
from .._types import Array, Complex
from . import damping, labels, names
from .numbers import shown
from .questions import Answer, UnclearError, answer
from .record import Reading, caution
from .request import Request
from .shapes import find_shapes
from .tables.wavevector import DISTANCE, distance

GIVEN = "the given alpha"


class _Alpha(NamedTuple):
    keys: tuple[str, ...]
    name: str
    axes: dict[str, int]
    """The name and the length of each axis."""


class _Fit(NamedTuple):
    alpha: _Alpha
    keys: tuple[str, ...]
    name: str
    axes: tuple[str, ...]
    """What each axis of the stored values runs over."""
    is_stack: bool
    """Whether each of the arrays holds modes of its own, and not one part of all."""

    @property
    def has_several(self) -> bool:
        """Whether there is more than one number at each point."""
        return self.is_stack or len(self.axes) > len(self.alpha.axes)


def interpret(arrays: dict[str, Array], file: str, request: Request) -> Reading:
    if request.points is not None:
        arrays = {**arrays, GIVEN: request.points}
    paths = _band_paths(arrays)
    arrays = arrays | paths
    fit = _choose(arrays, file, request)
    is_path = fit.alpha.keys[0] in paths
    shape = tuple(fit.alpha.axes.values())
    what = f"{file}: the number of points is"
    check_limit(request.limits, "points", float(np.prod(shape)), what, "Split the file")
    size = 16 * arrays[fit.keys[0]].size * (len(fit.keys) if fit.is_stack else 1)
    check_limit(request.limits, "memory", size, f"{file}: its values take", "Split the file")

    parts = [arrays[key].squeeze() for key in fit.alpha.keys]
    alpha: Array = _combine(np.meshgrid(*parts) if "re" in fit.axes else parts)
    alpha = alpha if alpha.imag[~np.isnan(alpha)].any() else alpha.real.copy()
    leading = [fit.axes.index(axis) for axis in fit.alpha.axes]
    parts = [np.moveaxis(arrays[key].squeeze(), leading, range(len(leading))) for key in fit.keys]
    parts = [part[..., None] if part.ndim == len(shape) else part for part in parts]
    omega, called = labels.of_values(
        [_last(key) for key in fit.keys if fit.is_stack] or [_last(fit.name)]
    )
    how, growth = " as Re and Im" * (len(parts) == 2 and not fit.is_stack), None
    if request.convention is not None:
        values = request.convention.eigenvalues(parts[0], parts[1], file)
        how, omega, growth = f" as {request.convention}", damping.LABEL, "real"
    elif fit.is_stack:
        values = np.concatenate(parts, axis=-1).astype(complex)
    else:
        values = _combine(parts)
        if request.values is None and len(parts) == 1 and names.is_part(_last(fit.name)):
            caution(f"{file}: {fit.name} lacks its other part, Re or Im, and is read as it is.")

    used = {*fit.keys, *fit.alpha.keys}
    others = {key: array for key, array in arrays.items() if key not in used and array.size > 1}
    shapes = find_shapes(others, values, shape, request, file)
    skipped = [key for key in others if shapes is None or key not in shapes.keys]
    if request.values is None and len(fit.keys) == 1 and not values.imag[~np.isnan(values)].any():
        _warn_of_growth(arrays, fit.keys[0], skipped, file)
    named = labels.gathered(DISTANCE if is_path else labels.label(_last(fit.alpha.name)), omega)
    found = None if shapes is None else shapes.array
    values, axes = np.ascontiguousarray(values), tuple(map(_last, fit.alpha.keys))
    reading = Reading(values, alpha, found, named, called, growth, axes=axes)
    return replace(reading, columns=(fit.alpha.keys, fit.keys)).told(
        file,
        "alpha is "
        + "the distance along the wave vector in " * is_path
        + ("given" if request.points is not None else _listed(fit.alpha.keys)),
        f"the values are {_listed(fit.keys)}{how}",
        "" if shapes is None else f"the shapes are {_listed(shapes.keys)}",
        f"skipped {_listed(skipped)}" if skipped else "",
    )


def _band_paths(arrays: dict[str, Array]) -> dict[str, Array]:
    """The distance along an array of wave vectors, where no vector could be alpha in its place."""
    shapes = [array.squeeze().shape for array in arrays.values()]
    return {
        key: distance(k)
        for key, k in arrays.items()
        if names.is_wave_vector(_last(key)) and k.shape[1:] == (3,) and not np.iscomplexobj(k)
        if k.shape[:1] not in shapes and sum(len(s) == 2 and len(k) in s for s in shapes) > 1
        if not any(_is_mesh(k, other) for other in arrays.values() if other is not k)
    }


def _is_mesh(x: Array, y: Array) -> bool:
    """Whether ``meshgrid`` may have made these two."""
    return x.shape == y.shape and any(
        not (np.diff(x, axis=k).any() or np.diff(y, axis=1 - k).any()) for k in (0, 1)
    )


def _warn_of_growth(arrays: dict[str, Array], key: str, skipped: list[str], file: str) -> None:
    for rate in skipped:
        is_alike = arrays[rate].shape == arrays[key].shape and not np.iscomplexobj(arrays[rate])
        if is_alike and names.is_growth(_last(rate)):
            caution(
                f"{file}: {rate} is skipped. If it is the imaginary part of {key}, pass "
                f'values=["{key}", "{rate}"]; if not, pass values="{key}".'
            )


def _listed(keys: Sequence[str]) -> str:
    return ", ".join(map(shown, keys[:5])) + f" and {len(keys) - 5} more" * (len(keys) > 5)


def _last(name: str) -> str:
    """The name of a field, without that of its struct."""
    return name.rpartition(".")[2]


def _choose(arrays: dict[str, Array], file: str, request: Request) -> _Fit:
    contents = ", ".join(f"{key} {array.shape}" for key, array in list(arrays.items())[:12])
    contents = f"It holds {contents or 'no arrays of numbers'}"
    alpha = tuple(map(str, request.alpha or ())) if request.points is None else (GIVEN,)
    values = tuple(map(str, request.values or ()))
    for key in (*alpha, *values):
        if key not in arrays:
            raise InputError(f"{file} has no array of numbers called {key!r}. {contents}.")
    named = _candidates({k: a for k, a in arrays.items() if k != request.shapes and a.size > 1})
    values = values or _damped(arrays, file, request)
    if request.convention and (len(values) != 2 or any(np.iscomplexobj(arrays[k]) for k in values)):
        raise InputError(
            f"{file}: name the two real arrays of frequency and damping, as with "
            f"values=('FREQUENCY', 'DAMPING'). {contents}."
        )
    fits = [
        _Fit(candidate, keys, name, found, _is_stack(arrays, keys, found, request))
        for alpha_keys, alpha_name in ({alpha: _stem(alpha)} if alpha else named).items()
        for candidate in _as_alpha(arrays, alpha_keys, alpha_name)
        for keys, name in ({values: _stem(values)} if values else named | _families(named)).items()
        if not set(keys) & set(alpha_keys) and len({arrays[key].shape for key in keys}) == 1
        for found in _axes(candidate.axes, arrays[keys[0]].shape)
        if len(keys) == 1 or keys in named or values or len(found) == len(candidate.axes)
    ]
    fits = [fit for fit in fits if not (fit.is_stack and "matrix" in fit.axes)]
    if not fits:
        raise InputError(
            f"{file}: no two arrays fit together as alpha and eigenvalues, which need the shape of "
            f'alpha and one more axis. {contents}. alpha="NAME" and values="NAME" choose arrays.'
        )
    if (axes := request.axes) is not None:
        possible = " or ".join(dict.fromkeys(f'axes="{",".join(fit.axes)}"' for fit in fits))
        of_one_mode = tuple(axis for axis in axes if axis != "mode")
        fits = [fit for fit in fits if fit.axes in (axes, of_one_mode)]
        if not fits:
            raise InputError(f"{file}: those axes do not fit. {contents}, which allows {possible}.")
    return _settle(fits, file, contents)


def _stem(keys: tuple[str, ...]) -> str:
    return keys[0] if len(keys) == 1 else labels.common(*keys[:2])


def _candidates(arrays: dict[str, Array]) -> dict[tuple[str, ...], str]:
    """The arrays, and the pairs of them, that may be alpha or the values; with their names."""
    named: dict[tuple[str, ...], str] = {(key,): key for key in arrays}
    real = [key for key, array in arrays.items() if not np.iscomplexobj(array)]
    for first, second, _ in names.complex_pairs(real):
        named[real[first], real[second]] = _stem((real[first], real[second]))
        del named[real[first],], named[real[second],]
    for pair in (("x", "y"), ("X", "Y"), ("kx", "ky")):
        if set(pair) <= set(real):
            named[pair] = ""
            if all(arrays[key].squeeze().ndim == 2 for key in pair):  # from meshgrid
                del named[pair[:1]], named[pair[1:]]
    return named


def _families(named: dict[tuple[str, ...], str]) -> dict[tuple[str, ...], str]:
    """Arrays that are numbered, as w1 and w2 are, and so may each be one mode."""
    members: dict[str, list[str]] = {}
    for keys, name in named.items():
        if len(keys) == 1 and names.is_numbered(_last(name)):
            members.setdefault(names.family(name), []).append(name)
    return {tuple(keys): family for family, keys in members.items() if len(keys) > 1}


def _is_stack(
    arrays: dict[str, Array], keys: tuple[str, ...], axes: tuple[str, ...], request: Request
) -> bool:
    if len(keys) != 2 or request.convention:
        return len(keys) > 2
    is_family = names.is_one_family([_last(key) for key in keys]) and axes == ("point",)
    return is_family or any(np.iscomplexobj(arrays[k]) for k in keys)


def _damped(arrays: dict[str, Array], file: str, request: Request) -> tuple[str, ...]:
    """The arrays that are called frequency and damping, once their convention is known."""
    real = [key for key, array in arrays.items() if array.ndim > 1 and not np.iscomplexobj(array)]
    found = [
        (first, second)
        for second in real
        if names.is_damping(_last(second))
        for first in real
        if names.is_frequency(_last(first)) and arrays[first].shape == arrays[second].shape
        if arrays[first].squeeze().ndim > 1
    ]
    if len(found) != 1:
        return ()
    first, second = found[0]
    if request.convention is None:
        is_named = any(names.is_values(_last(key)) for key in arrays)
        if is_named or any(
            np.iscomplexobj(a) and a.shape == arrays[first].shape for a in arrays.values()
        ):
            return ()
        raise UnclearError(
            f"{file}: {first} and {second} look like frequency and damping. {damping.ASK}",
            damping.question(first, second, arrays[second]),
            answer("For the frequencies alone", values=first),
            more=damping.CHOICES,
        )
    return first, second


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


def _settle(fits: list[_Fit], file: str, contents: str) -> _Fit:
    """Narrow down by names and by kind, and ask about what is left."""
    for preferred in (
        [fit for fit in fits if names.is_alpha(_last(fit.alpha.name))],
        [fit for fit in fits if names.is_values(_last(fit.name))],
        [fit for fit in fits if len(fit.axes) < 3 or not names.is_shapes(fit.name)],
        [fit for fit in fits if "mode" in fit.axes],
        [fit for fit in fits if len(fit.axes) > len(fit.alpha.axes)],
        [fit for fit in fits if fit.is_stack],
    ):
        kept = [fit for fit in fits if fit in preferred]
        # One number at each point is nothing to sort: a name does not outweigh that.
        if any(fit.has_several for fit in kept):
            fits = kept
    fits = sorted(fits, key=lambda fit: len(fit.alpha.axes))  # a path is the likelier
    for question, argument, answers in (
        ("which array is alpha", "alpha", [fit.alpha.keys for fit in fits]),
        ("which array holds the eigenvalues", "values", [fit.keys for fit in fits]),
        ("which axis is which", "axes", [(",".join(fit.axes),) for fit in fits]),
    ):
        if len(set(answers)) > 1:
            options = [keys[0] if len(keys) == 1 else keys for keys in dict.fromkeys(answers)]
            raise UnclearError(
                f"{file}: the shapes do not tell {question}. {contents}.",
                *(Answer({argument: option}) for option in options[:6]),
            )
    return fits[0]
