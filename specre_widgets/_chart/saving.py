"""A chart in a file, and for xarray. A file holds its sort as any other, and this beside it."""

from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _io
from .._answers import Curve, TrackPoint
from .._errors import InputError
from .._io.archive import Archive
from .._io.containers import extra
from .._io.labels import split_unit
from .._sorting import Sorting
from .._types import Array
from .axis import Axis
from .boundaries import curve_on
from .curves import NOTES
from .plane import Plane

if TYPE_CHECKING:
    import xarray

_COLUMNS = {"parameter": "f", "alpha": "f", "omega": "c", "error": "f"}
"""Of a track and of a point on it, with NumPy's letters for their types."""


def save(plane: Plane, curves: list[Curve], path: str | PathLike[str]) -> None:
    header = {
        "keyword": plane.keyword,
        "label": plane.y.label,
        "geometric": [plane.x.geometric, plane.y.geometric],
        "stopped": [curve.stopped for curve in curves],
    }
    arrays: dict[str, Array] = {
        "chart_alpha": plane.x.values,
        "chart_parameter": plane.y.values,
        "boundary_mode": np.array([curve.mode for curve in curves], np.intp),
        **_table("boundary", curves),
    }
    for note in NOTES:
        lists = [_Columns(getattr(curve, note)) for curve in curves]
        arrays |= _table(f"boundary_{note}", lists)
    _io.save(plane.sorting, path, {"chart": header}, arrays)


class _Columns:
    """Some points, with the arrays that a curve has."""

    def __init__(self, points: list[TrackPoint]) -> None:
        vars(self).update({name: [getattr(p, name) for p in points] for name in _COLUMNS})


def _table(prefix: str, records: list[Any]) -> dict[str, Array]:
    """Each column of the records, joined end to end, and how long each record is."""
    table = {f"{prefix}_length": np.array([len(record.alpha) for record in records], np.intp)}
    for name, kind in _COLUMNS.items():
        empty = np.empty(0, complex if kind == "c" else float)
        table[f"{prefix}_{name}"] = np.concatenate([empty, *(getattr(r, name) for r in records)])
    return table


def restore(file: Archive, sorting: Sorting) -> tuple[Plane, list[Curve]]:
    file.require(sorting.alpha.ndim == 2, "its points are not a grid")
    rows, columns = sorting.alpha.shape
    alpha = file.array("chart_alpha", "f", (columns,))
    parameter = file.array("chart_parameter", "f", (rows,))
    modes = file.array("boundary_mode", "i", ("boundaries",), range(sorting.slots.shape[-1]))
    try:
        header = file.header["chart"]
        keyword, label, (x_log, y_log) = header["keyword"], header["label"], header["geometric"]
        stopped = [(first, last) for first, last in header["stopped"]]
        x = Axis.of("alpha", alpha, sorting.labelling.alpha or "α", bool(x_log))
        y = Axis.of("the parameter", parameter, label, bool(y_log))
    except (InputError, KeyError, TypeError, ValueError):
        raise file.damage("its axes are wrong") from None
    texts = [keyword, label, *(text for pair in stopped for text in pair)]
    is_whole = all(isinstance(text, str) for text in texts) and len(stopped) == len(modes)
    file.require(is_whole, "its header is wrong")
    plane = Plane(sorting, x, y, keyword)
    tables = {note: _records(file, f"boundary_{note}", 0) for note in NOTES}
    curves = []
    for k, arrays in enumerate(_records(file, "boundary", 1)):
        notes = {
            note: list(map(TrackPoint, *(column.tolist() for column in table[k])))
            for note, table in tables.items()
        }
        curves.append(curve_on(plane, arrays, stopped[k], int(modes[k]), notes))
    return plane, curves


def _records(file: Archive, prefix: str, shortest: int) -> list[tuple[Array, ...]]:
    """The inverse of `_table`."""
    lengths = file.array(f"{prefix}_length", "i", ("boundaries",), range(shortest, 2**31))
    columns = [
        file.array(f"{prefix}_{name}", kind, (int(lengths.sum()),))
        for name, kind in _COLUMNS.items()
    ]
    file.require(np.isfinite(columns[:3]).all(), f"{prefix} has a point that is not finite")
    return list(zip(*(np.split(c, np.cumsum(lengths))[:-1] for c in columns), strict=True))


def to_xarray(plane: Plane) -> "xarray.Dataset":
    xr, sorting = extra("xarray", "xarray", "to_xarray"), plane.sorting
    taken = ("alpha", "mode", "mode_name", "component", "omega", "uncertain", "growth", "vectors")
    axes = ("parameter" if plane.keyword in taken else plane.keyword, "alpha")
    variables: dict[str, Any] = {
        "omega": ((*axes, "mode"), sorting.values.copy(), _attributes(sorting.labelling.omega)),
        "uncertain": ((*axes, "mode"), sorting.uncertain.copy()),
        "growth": (axes, plane.growth.copy()),
    }
    if sorting.vectors is not None:
        variables["vectors"] = ((*axes, "component", "mode"), sorting.vectors.copy())
    coordinates: dict[str, Any] = {
        axes[0]: (axes[0], plane.y.values.copy(), _attributes(plane.y.label)),
        "alpha": ("alpha", plane.x.values.copy(), _attributes(sorting.labelling.alpha)),
        "mode": range(sorting.values.shape[-1]),
    }
    if "modes" in sorting.labels:
        coordinates["mode_name"] = ("mode", sorting.names)
    dataset: xarray.Dataset = xr.Dataset(variables, coordinates)
    dataset["omega"].attrs["growth"] = sorting.options.growth
    return dataset


def _attributes(label: str | None) -> dict[str, str]:
    """By the CF conventions, which xarray's plots follow."""
    stem, unit = split_unit(label or "")
    return {key: text for key, text in (("long_name", stem), ("units", unit[1:-1])) if text}
