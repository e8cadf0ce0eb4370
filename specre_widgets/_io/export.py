"""A result for other programs: MATLAB, pandas and xarray."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._sorting import Sorting
from .._types import Array
from .containers import extra
from .labels import split_unit
from .opening import MAT_MARKER
from .spreadsheets import as_text
from .tables.points import is_rectangular

if TYPE_CHECKING:
    import pandas
    import xarray


def write_mat(result: Sorting, path: Path) -> None:
    """Modes and positions count from 1, as they do in MATLAB."""
    import scipy.io

    roots = [
        (r.alpha, r.omega, np.add([r.modes], 1.0), float(r.order), r.error)
        for r in result.double_roots
    ]
    cusps = [(cusp.alpha, cusp.omega, cusp.mode + 1.0, cusp.error) for cusp in result.cusps]
    cuts = [(np.asarray(cut.points), np.add([cut.modes], 1.0)) for cut in result.cuts]
    variables: dict[str, Any] = {
        MAT_MARKER: 1.0,
        "alpha": result.alpha,
        "values": result.values,
        "order": result.order + 1.0,
        "uncertain": result.uncertain,
        "residue": result.residue,
        "start": result.start,
        "double_roots": _structs(roots, "alpha omega modes order error"),
        "cusps": _structs(cusps, "alpha omega mode error"),
        "cuts": _structs(cuts, "points modes"),
    }
    if named := result.labels:
        ticks = named.get("ticks", {})
        variables["labels"] = {
            "alpha": named.get("alpha", ""),
            "omega": named.get("omega", ""),
            "modes": np.array(_names(result, first=1), object),
            "ticks": _structs(list(ticks.items()), "alpha name"),
        }
    if result.options.growth != "imag":
        variables["growth"] = result.options.growth
    scipy.io.savemat(str(path), variables, appendmat=False, oned_as="column")


def _names(result: Sorting, first: int = 0) -> list[str]:
    """What each mode is called, or else its number."""
    given = dict(enumerate(result.labels.get("modes", ())))
    return [given.get(k) or str(k + first) for k in range(result.values.shape[-1])]


def _structs(records: Sequence[tuple[Any, ...]], fields: str) -> Array:
    structs = np.empty(len(records), dtype=[(field, object) for field in fields.split()])
    for k, record in enumerate(records):
        structs[k] = record
    return structs


def _by_mode(result: Sorting) -> dict[str, Array]:
    return {
        "omega": result.values,
        "order": result.order,
        "residue": result.residue,
        "uncertain": result.uncertain,
    }


def to_pandas(result: Sorting, *, names: bool = False) -> pandas.DataFrame:
    """One row for each point and mode. The labels are in ``attrs``; ``names`` adds a column."""
    pd = extra("pandas", "pandas", "to_pandas")
    *place, mode = np.indices(result.values.shape)
    axes = ("point",) if len(place) == 1 else ("row", "column")
    alpha = np.broadcast_to(result.alpha[..., None], mode.shape)
    columns: dict[str, Any] = dict(zip(axes, place, strict=True)) | {"alpha": alpha, "mode": mode}
    frame: pandas.DataFrame = pd.DataFrame(
        {name: column.ravel() for name, column in (columns | _by_mode(result)).items()}, copy=True
    )
    if names:  # safe in a spreadsheet, since to_csv and to_excel are the next step
        frame["name"] = np.array([as_text(name) for name in _names(result)], object)[mode.ravel()]
    if result.labels:
        frame.attrs["labels"] = result.labels
    if result.options.period is not None:
        frame.attrs["period"] = result.options.period
    if result.options.growth != "imag":
        frame.attrs["growth"] = result.options.growth
    return frame


def to_xarray(result: Sorting) -> xarray.Dataset:
    """A variable for each array of the result, with the options as attributes."""
    xr = extra("xarray", "xarray", "to_xarray")
    alpha = result.alpha.copy()
    axes = ("point",) if alpha.ndim == 1 else ("row", "column")
    coordinates: dict[str, Any] = {"alpha": (axes, alpha), "mode": range(result.values.shape[-1])}
    if is_rectangular(alpha):
        coordinates |= {"re": ("column", alpha[0].real), "im": ("row", alpha[:, 0].imag)}
    variables = {name: ((*axes, "mode"), a.copy()) for name, a in _by_mode(result).items()}
    if result.vectors is not None:
        variables["vectors"] = ((*axes, "component", "mode"), result.vectors.copy())
    start = complex(result.start)
    options = {"method": result.method, "stencil": result.stencil, "sweep": result.sweep}
    attributes = options | {"start_re": start.real, "start_im": start.imag}
    if (period := result.options.period) is not None:
        attributes |= {"period_re": complex(period).real, "period_im": complex(period).imag}
    dataset: xarray.Dataset = xr.Dataset(variables, coordinates, attributes)
    named = result.labels
    if "modes" in named:
        dataset = dataset.assign_coords(mode_name=("mode", _names(result)))
    for variable in ("alpha", "omega"):  # by the CF conventions, which xarray's plots follow
        if variable in named:
            stem, unit = split_unit(named[variable])
            dataset[variable].attrs |= {"long_name": stem} | ({"units": unit[1:-1]} if unit else {})
    if ticks := named.get("ticks"):  # netCDF has no complex attributes
        places = np.array(list(ticks), complex)
        marks = {"tick_re": places.real, "tick_im": places.imag, "tick_names": list(ticks.values())}
        dataset["alpha"].attrs |= marks
    if result.options.growth != "imag":
        dataset["omega"].attrs["growth"] = result.options.growth
    return dataset
