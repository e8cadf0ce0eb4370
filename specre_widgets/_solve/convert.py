"""Turn what a user holds into NumPy or SciPy arrays, without importing its library."""

import math
import sys
from typing import Any

import numpy as np
import scipy

from .._types import Array
from .eigen import COMPLEX_BYTES

_TO_DENSE = ("toarray", "full", "todense")
"""The methods by which SciPy, QuTiP and pydata's sparse give an array."""
OPERATOR_SIZE = 500
"""Up to this size, a ``LinearOperator`` is made a dense matrix."""


class NotNumbers(TypeError):
    """Its text completes "it ...", and may go on to say how to convert."""

    def __init__(self, cause: str, cure: str = "") -> None:
        super().__init__(cause)
        self.cure = f"{cure} " if cure else ""


def is_sparse(data: Any) -> bool:
    """Without loading SciPy's sparse package, which takes longer than most sorts."""
    return "scipy.sparse" in sys.modules and bool(scipy.sparse.issparse(data))


def is_operator(data: Any) -> bool:
    loaded = "scipy.sparse.linalg" in sys.modules
    return loaded and isinstance(data, scipy.sparse.linalg.LinearOperator)


def as_matrix(data: Any) -> Any:
    """As `as_numbers`, but what is stored sparse stays so."""
    if type(data) is np.ndarray and data.dtype.kind in "fc":
        return data
    if is_operator(data) and not is_large_operator(data):
        units = np.eye(data.shape[1], dtype=np.result_type(data.dtype, float))
        try:
            return np.column_stack([np.array(data.matvec(unit)) for unit in units])
        except Exception as error:  # of the user's own code
            raise NotNumbers(f"raised {error!r} on a vector") from None
    stored = data.data_as(copy=False) if _has(data, "data_as") and _has(data, "full") else data
    return stored if is_sparse(stored) else as_numbers(data)


def is_large_operator(data: Any) -> bool:
    return is_operator(data) and max(data.shape) > OPERATOR_SIZE


def as_numbers(data: Any) -> Array:
    """A dense numeric array. Masked entries are NaN, and quantities are in the first one's unit."""
    if np.ma.isMaskedArray(data):
        data = np.ma.filled(data.astype(np.result_type(data.dtype, float)), np.nan)
    first = first_entry(data)
    try:
        if unit_of(first) is not None or any(_has(first, name) for name in _TO_DENSE):
            data = _plain(data, unit_of(first))
        array = np.asarray(data)
    except MemoryError:
        raise
    except Exception as error:  # a tensor on a GPU, say, and its own message tells what to do
        if isinstance(error, ValueError) and "inhomogeneous" in str(error):
            raise NotNumbers("has parts of different shapes") from None
        raise NotNumbers(f"gives no array ({str(error).rstrip('.')})") from None
    if array.dtype.kind in "biufc":
        return array
    # Fractions and the numbers of mpmath or SymPy convert; so would None and text, unasked.
    if array.dtype.kind == "O" and not any(x is None or isinstance(x, str) for x in array.flat):
        try:
            return array.astype(complex)
        except (TypeError, ValueError):
            raise NotNumbers("is not an array of numbers", _how_to_convert(array)) from None
    raise NotNumbers("is not an array of numbers")


def _plain(data: Any, unit: Any) -> Any:
    if _is_nested(data):
        return [_plain(part, unit) for part in data]
    if unit is not None and unit_of(data) is not None:
        return data.m_as(unit) if _has(data, "m_as") else data.to_value(unit)
    return next((getattr(data, name)() for name in _TO_DENSE if _has(data, name)), data)


def _how_to_convert(objects: Array) -> str:
    if names := sorted({str(s) for x in objects.flat for s in getattr(x, "free_symbols", ())}):
        return (
            f"It holds symbols ({', '.join(names)}): give them values with .subs(), or make the "
            f"source with sympy.lambdify({names[0]}, matrix)."
        )
    if is_operator(objects.flat[0]):
        return (
            f"Past {OPERATOR_SIZE} rows, a function may return a LinearOperator alone or in a pair "
            "(A, B), at every alpha, and sort needs modes=, with rank='real', 'imag' or a target."
        )
    return (
        "Convert it to a NumPy array or a SciPy sparse matrix, by a method of its own such as "
        ".to_matrix(), .dense() or .numpy()."
    )


def unit_of(data: Any) -> Any:
    """The unit of a quantity of pint or astropy; None for anything else."""
    if _has(data, "m_as"):
        return data.units
    return data.unit if _has(data, "to_value") and _has(data, "decompose") else None


def in_base_units(unit: Any) -> float:
    """What one of a unit is in SI."""
    one = 1.0 * unit
    return float(one.to_base_units().magnitude if _has(one, "m_as") else one.decompose().value)


def _has(data: Any, method: str) -> bool:
    """Asks the class: on a table, any name may be that of a column."""
    return callable(getattr(type(data), method, None))


def _is_nested(data: Any) -> bool:
    objects = isinstance(data, np.ndarray) and data.dtype.hasobject and data.ndim > 0
    return objects or isinstance(data, list | tuple)


def first_entry(data: Any) -> Any:
    """The first thing in nested lists that is not a list."""
    while _is_nested(data) and len(data):
        data = data[0]
    return data


def stacked_bytes(data: Any) -> int:
    """What nested lists of arrays or sparse operators would take as one array."""
    count = 1
    while _is_nested(data) and len(data):
        count, data = count * len(data), data[0]
    each = data.itemsize if isinstance(data, np.ndarray) else COMPLEX_BYTES
    return each * count * math.prod(getattr(data, "shape", ()))


def dense_bytes(data: Any) -> int:
    """The same if they are sparse; 0 for other data."""
    return stacked_bytes(data) if any(_has(first_entry(data), name) for name in _TO_DENSE) else 0


def depth(data: Any) -> int:
    """The number of axes, going by the first entry that holds anything."""
    if _is_nested(data):
        filled = (x for x in data if not _empty(x))
        return 1 + depth(next(filled, data[0] if len(data) else 0))
    return len(getattr(data, "shape", ()))


def _empty(data: Any) -> bool:
    return not data if isinstance(data, list | tuple) else getattr(data, "shape", None) == (0,)


def in_double(array: Any, copy: bool) -> Any:
    """A dense or sparse array in the precision that the solvers work in."""
    return array.astype(complex if array.dtype.kind == "c" else float, copy=copy)
