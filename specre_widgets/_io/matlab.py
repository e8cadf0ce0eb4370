"""The arrays of numbers in a MATLAB file, with those in structs and cells."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from .._growth import GROWTHS
from .._limits import Limits, check_limit
from .._types import Array
from . import labels, names
from .containers import extra, reporting_damage
from .matcheck import check_mat
from .record import Reading

# The numbers inside these are MATLAB's own bookkeeping.
_NO_DATA = (scipy.io.matlab.MatlabFunction, scipy.io.matlab.MatlabOpaque)


def read_mat(path: Path, limits: Limits) -> dict[str, Array]:
    """Versions 4 to 7. The field ``alpha`` of a struct ``run`` is called ``run.alpha``."""
    with reporting_damage(path, "a MATLAB file"), warnings.catch_warnings():
        warnings.simplefilter("error", scipy.io.matlab.MatReadWarning)
        # SciPy calls every string, table and datetime "None", and warns of the second.
        warnings.filterwarnings("ignore", 'Duplicate variable name "None"')
        check_mat(path, limits)
        variables = scipy.io.loadmat(str(path), appendmat=False)
        return {
            key: array
            for name, value in variables.items()
            if not name.startswith("__")
            for key, array in _flatten(name, value, path, limits)
        }


def with_our_names(reading: Reading, path: Path) -> Reading:
    """With the labels and the growth that `export.write_mat` stored, unless they were edited."""
    try:
        stored = scipy.io.loadmat(
            str(path), appendmat=False, variable_names=("labels", "growth"), simplify_cells=True
        )
        named = stored.get("labels", {})
        alpha, omega = ("".join(named.get(key, "")) for key in ("alpha", "omega"))
        ticks = {tick["alpha"]: tick["name"] for tick in np.atleast_1d(named.get("ticks", []))}
        modes = [str(name) for name in np.atleast_1d(named.get("modes", []))]
    except (AttributeError, IndexError, KeyError, NotImplementedError, TypeError, ValueError):
        return reading
    return replace(
        reading,
        labels=labels.gathered(alpha, omega, ticks),
        names=labels.unless_numbers(modes, first=1),
        growth=next((name for name in GROWTHS if name == str(stored.get("growth"))), None),
    )


def _flatten(name: str, value: Any, path: Path, limits: Limits) -> Iterator[tuple[str, Array]]:
    if not isinstance(value, np.ndarray) or isinstance(value, _NO_DATA):
        return
    if value.dtype.names:
        for field in value.dtype.names:
            inner = value[field].item() if value.size == 1 else value[field]
            yield from _flatten(f"{name}.{field}", inner, path, limits)
    elif value.dtype.kind in "iufc":
        yield name, value
    elif value.dtype.kind == "O" and (padded := _pad(name, value, path, limits)) is not None:
        yield name, padded


def _pad(name: str, cells: Array, path: Path, limits: Limits) -> Array | None:
    """A cell array as one array with NaN to fill it up.

    Each cell belongs to a point, and holds a vector; or a matrix, if they are mode shapes.
    """
    if not cells.size or not all(isinstance(cell, np.ndarray) for cell in cells.flat):
        return None
    filled = [cell for cell in cells.flat if cell.size]
    if any(cell.dtype.kind not in "iufc" for cell in filled):
        return None
    height: tuple[int, ...] = ()
    if any(cell.squeeze().ndim > 1 for cell in filled):
        height = filled[0].shape[:1]
        if not names.is_shapes(name) or any(cell.shape[:-1] != height for cell in filled):
            return None
    rows = int(np.prod(height))
    width = max(cell.size for cell in cells.flat) // rows
    size = 16 * rows * width * cells.size
    check_limit(limits, "memory", size, f"{path}: its values take", "Split the file")
    padded = np.full((cells.size, rows, width), complex("nan+nanj"))
    for place, cell in zip(padded, cells.flat, strict=True):
        place[:, : cell.size // rows] = cell.reshape(rows, cell.size // rows)
    return padded.reshape(*cells.squeeze().shape, *height, width)


def read_hdf5(path: Path, limits: Limits, *, matlab: bool) -> dict[str, Array]:
    """Version 7.3 is HDF5, with the axes of every array in reverse."""
    h5py = extra("h5py", "hdf5", f"{path} is a MATLAB v7.3 or HDF5 file. Reading it")
    with reporting_damage(path, "an HDF5 file"), h5py.File(path, "r") as file:
        datasets = {}

        def collect(name: str, item: Any) -> None:
            if isinstance(item, h5py.Dataset) and not item.is_virtual and not item.external:
                datasets[name] = item

        file.visititems(collect)
        size = sum((item.size or 0) * item.dtype.itemsize for item in datasets.values())
        check_limit(limits, "unpacked_size", size, f"{path} unpacks to")
        inside = {item.id for item in datasets.values()}
        arrays = {}
        for name, item in datasets.items():
            if name.startswith("#"):  # "#refs#" holds the contents of cells
                continue
            if h5py.check_ref_dtype(item.dtype) is None:
                array = _numbers(item, matlab)
            else:
                cells = np.empty(item.shape, dtype=object)
                for index, reference in np.ndenumerate(item[()]):
                    cell = file[reference]
                    cells[index] = _numbers(cell, matlab) if cell.id in inside else None
                array = _pad(name.replace("/", "."), cells.T, path, limits)
            if array is not None:
                arrays[name.replace("/", ".")] = array
        return arrays


def _numbers(dataset: Any, matlab: bool) -> Array | None:
    if dataset.attrs.get("MATLAB_empty"):
        return np.empty(0)
    if dataset.attrs.get("MATLAB_class") in (b"char", b"logical", "char", "logical"):
        return None
    if "MATLAB_sparse" in dataset.parent.attrs:
        return None
    holder = dataset
    while holder.name != "/":  # an object, or part of a function handle
        if "MATLAB_object_decode" in holder.attrs:
            return None
        holder = holder.parent
    array = np.asarray(dataset[()])
    if array.dtype.names == ("real", "imag"):
        parts, array = array, array["real"].astype(complex)
        array.imag = parts["imag"]
    if array.dtype.kind not in "iufc":
        return None
    return array.T if matlab else array
