"""An xarray DataArray, or a Dataset that holds one."""

from typing import Any

import numpy as np

from ..._errors import InputError
from ..._growth import GROWTHS
from ..._limits import check_limit
from ..._types import Array
from .. import labels, names
from ..record import Reading
from ..request import Request
from ..tables.fields import counts

_MODE_AXES = ("mode", "band", "branch", "eigenvalue", "root", "level", "state", "index", "n")
_REAL_AXES = ("re", "real", "x", "kx")


def title(array: Any) -> str | None:
    """From the attributes of the CF conventions, or else the name."""
    attributes = getattr(array, "attrs", {})
    name = attributes.get("long_name") or attributes.get("standard_name")
    name = name or getattr(array, "name", None)
    unit = attributes.get("units")
    name = name if isinstance(name, str) else "ω" if unit else ""
    return labels.label(f"{name} ({unit})" if unit else name)


def from_xarray(source: Any, name: str, request: Request) -> Reading:
    array, shapes = _variables(source, request) if hasattr(source, "data_vars") else (source, None)
    if array.dtype.kind not in "iufc":
        raise InputError(f"T{name[1:]} holds {array.dtype}, and not numbers.")
    if array.ndim > 2 and request.alpha is None:  # a selection may leave an axis of one point
        fixed = {axis: 0 for axis, n in array.sizes.items() if n == 1 and not _is_mode_axis(axis)}
        array, shapes = array.isel(fixed), None if shapes is None else shapes.isel(fixed)
    coordinates = _coordinates(source, array, name, request)
    axes = [axis for coordinate in coordinates[::-1] for axis in coordinate.dims]
    axes = list(dict.fromkeys(axes))
    others = [axis for axis in array.dims if axis not in axes]
    sizes = [array.sizes[axis] for axis in others]
    is_matrix = len(set(sizes)) == 1 and not any(map(_is_mode_axis, others))
    if len(axes) > 2 or len(others) > 2 or (len(others) == 2 and not is_matrix):
        raise InputError(
            f"Beside alpha, {name} has the axes {others}. It needs one for the modes, or two for "
            "a square matrix: select a point on the rest, as with array.isel(NAME=0)."
        )
    check_limit(request.limits, "memory", 16 * array.size, f"T{name[1:]} takes", "Select a part")
    values = np.array(array.transpose(*axes, *others), complex, order="C")
    values = values if others else values[..., None]
    at = coordinates[0] if len(coordinates) == 1 else coordinates[0] + 1j * coordinates[1]
    alpha: Array = np.array(at.transpose(*axes), complex if at.dtype.kind == "c" else float)

    titles = mode_titles(array, others[0]) if len(others) == 1 else []
    shared, called = labels.of_values(titles) if len(titles) > 1 else (None, ())
    if "mode_name" in array.coords:  # from `to_xarray`
        called = labels.unless_numbers(titles)
    places = [str(coordinate.name) for coordinate in coordinates]
    across = title(at) if len(places) == 1 else labels.label(labels.common(*places))
    marks = [np.atleast_1d(at.attrs.get(key, [])) for key in ("tick_re", "tick_im", "tick_names")]
    ticks = {x + 1j * y if y else x: str(text) for x, y, text in zip(*marks, strict=False)}
    found = None
    if shapes is not None and len(others) == 1:
        ordered = shapes.transpose(*axes, ..., *others)
        found = np.array(ordered).reshape(*alpha.shape, -1, sizes[0])
    growth = array.attrs.get("growth") if array.attrs.get("growth") in GROWTHS else None
    named = labels.gathered(across, title(array) or shared, ticks)
    titled = tuple(title(coordinate) or str(coordinate.name) for coordinate in coordinates)
    return Reading(values, alpha, found, named, called, growth, axes=titled).told(
        name,
        f"alpha is {' and '.join(places)}",
        f"the values are {array.name}" if array.name else "",
        "" if found is None or shapes is None else f"the shapes are {shapes.name}",
    )


def _variables(dataset: Any, request: Request) -> tuple[Any, Any]:
    """The eigenvalues of a Dataset, and the shapes or None."""
    known = [str(key) for key in dataset.data_vars]
    shapes = [key for key in known if names.is_shapes(key) and dataset[key].ndim > 2]
    if request.shapes is not None:
        shapes = [str(request.shapes)] if request.shapes else []
    rest = [key for key in known if key not in shapes and key not in (request.alpha or ())]
    wanted = request.values or [key for key in rest if names.is_values(key)] or rest
    if len(wanted) != 1 or any(key not in known for key in (*wanted, *shapes)):
        raise InputError(
            f"The Dataset has the variables {', '.join(known)}. Pass the one that holds the "
            f"eigenvalues, as dataset[{(rest or ['NAME'])[0]!r}]."
        )
    array = dataset[wanted[0]]
    shapes = [key for key in shapes if set(dataset[key].dims) > set(array.dims)]
    return array, dataset[shapes[0]] if len(shapes) == 1 else None


def _coordinates(source: Any, array: Any, name: str, request: Request) -> list[Any]:
    """The coordinate that is alpha, or those of its real and imaginary parts."""
    if request.convention or request.points is not None:
        raise InputError(f"T{name[1:]} has its own points and values. Pass array.values instead.")
    numeric = {
        str(key): found
        for key, found in array.coords.items()
        if found.ndim and found.dtype.kind in "iufc"
    }
    if len(request.alpha or ()) > 2:
        raise InputError("alpha= takes one coordinate, or two for its real and imaginary parts.")
    if request.alpha is not None:
        known = numeric | {str(key): source[key] for key in getattr(source, "data_vars", ())}
        if missing := [key for key in request.alpha if key not in known]:
            raise InputError(
                f"T{name[1:]} has no coordinate {missing[0]!r}, only {', '.join(known) or 'none'}."
            )
        return [known[str(key)] for key in request.alpha]
    if named := [found for key, found in numeric.items() if names.is_alpha(key)]:
        return named[:1]
    free = [key for key, found in numeric.items() if not any(map(_is_mode_axis, found.dims))]
    if not free and all(map(_is_mode_axis, array.dims)):  # "n" may be a parameter too
        free = [key for key, found in numeric.items() if found.dtype.kind in "fc"]
    if len(free) == array.ndim > 1:  # then one of them only counts the modes
        counting = [k for k in free if counts(numeric[k].values) and not names.is_parameter(k)]
        free = [key for key in free if key not in counting] if len(counting) == 1 else free
    if pairs := names.complex_pairs(free):
        return [numeric[free[k]] for k in pairs[0][:2]]
    free = [key for key in free if key in array.dims] or free
    if len(free) == 1:
        return [numeric[free[0]]]
    if len(free) == 2 < array.ndim:
        free.sort(key=lambda key: names.plain(key) not in _REAL_AXES)
        if names.plain(free[0]) in _REAL_AXES:
            return [numeric[key] for key in free]
    if not free:
        raise InputError(
            f"T{name[1:]} has no coordinate that could be alpha. Give the points as alpha, or "
            "assign them, as with array.assign_coords(NAME=points)."
        )
    options = [f'alpha="{key}"' for key in free]
    if len(free) == 2 < array.ndim:
        options = [f"alpha={tuple(free)} for Re and Im", f"alpha={tuple(free[::-1])}"]
    raise InputError(f"In {name}, the names do not tell alpha. Pass {' or '.join(options)}.")


def _is_mode_axis(axis: Any) -> bool:
    return names.plain(str(axis)).removesuffix("s") in _MODE_AXES


def mode_titles(array: Any, axis: Any) -> list[str]:
    for found in array.coords.values():
        if found.dims == (axis,) and found.dtype.kind in "USOT":
            cells = found.values.tolist()
            return [
                labels.clean(c.decode(errors="replace") if isinstance(c, bytes) else c)
                for c in cells
            ]
    return []
