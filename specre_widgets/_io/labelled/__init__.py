"""pandas and xarray objects, which are known by their class so that neither is imported."""

import sys
from typing import Any

import numpy as np

from .. import labels
from ..record import Reading
from ..request import Request
from .frames import column_titles, from_frame
from .xarrays import from_xarray, mode_titles, title

_OF_FILES = "sheet", "rows", "decimal", "axes", "lines", "header", "records"


def _is(source: Any, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(source, tuple(getattr(module, c) for c in classes))


def is_labelled(source: Any) -> bool:
    return _is(source, "pandas", "DataFrame", "Series") or _is(
        source, "xarray", "DataArray", "Dataset"
    )


def read_labelled(source: Any, request: Request) -> Reading:
    name = f"the {type(source).__name__}"
    request.refuse(f"T{name[1:]} is not a file", *_OF_FILES)
    if _is(source, "xarray", "DataArray", "Dataset"):
        request.refuse(f"T{name[1:]} is not a table", "pairs")
        return from_xarray(source, name, request)
    return from_frame(source.to_frame() if source.ndim == 1 else source, name, request)


def as_samples(source: Any, alpha: Any) -> Reading | None:
    """With alpha given, a labelled array is an array like any other, and only lends its names."""
    titles: list[str] = []
    omega = None
    if _is(source, "pandas", "DataFrame"):
        titles = column_titles(source)
    elif _is(source, "xarray", "DataArray"):
        omega = title(source)
        titles = mode_titles(source, source.dims[-1]) if source.ndim == np.ndim(alpha) + 1 else []
    else:
        return None
    shared, called = labels.of_values(titles) if titles else (None, ())
    across = title(alpha) if is_labelled(alpha) or _is(alpha, "pandas", "Index") else None
    return Reading(
        np.asarray(source), alpha, None, labels.gathered(across, omega or shared), called
    )
