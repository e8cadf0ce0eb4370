"""``read``: from a file, or a labelled array, to eigenvalues and their points.

`opening` turns the bytes into a table or into named arrays; `tables` and `arrays` then tell alpha
from the values. All end in a `Reading`.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError
from .._labels import shortened
from .._limits import Limits
from .._sorting import Sorting
from .._types import Array
from . import arrays, containers, labelled, tables
from .archive import is_saved_result
from .damping import as_convention
from .loading import load_sorting
from .opening import open_file
from .record import Reading, lend
from .request import Key, Request
from .tables.table import Table

MAT_MARKER = "specre_format"
"""A variable in the MATLAB files that we write, whose names and axes therefore need no guess."""


def read(
    path: str | os.PathLike[str],
    *,
    alpha: Key | Sequence[Key] | Array | None = None,
    values: Key | Sequence[Key] | None = None,
    pairs: bool | None = None,
    axes: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    rows: str | None = None,
    frequency: str | None = None,
    damping: str | None = None,
    shapes: str | bool | None = None,
    limits: Limits | None = None,
) -> tuple[Any, Array]:
    """Read eigenvalues from a text table, or a ``.npy``, ``.npz``, ``.mat`` or ``.xlsx`` file.

    ``sw.sort(*sw.read(path))`` sorts them, with the file's labels and mode shapes: `sort` knows
    the array of values again, as long as it is neither copied nor changed. The options are needed
    only where a file can be read in two ways, and the error then names the one that settles it.

    Parameters
    ----------
    path
        The file. Its contents tell its kind, not its suffix. Or a pandas or xarray object.
    alpha
        The column or array that holds alpha, or two for its real and imaginary parts. A column
        goes by its name, or by its number from 0. Or a NumPy array of the points, if the file
        holds no alpha, or has curves that are to be interpolated there.
    values
        The columns that hold eigenvalues. Or their array, or two for real and imaginary parts.
    pairs
        Whether real columns are Re and Im in turn (True), or real eigenvalues (False).
    axes
        What each axis of the stored array runs over, such as ``"mode,point"`` or ``"re,im,mode"``.
        The first is also for a table with a row for each mode.
    decimal
        The decimal mark, ``"."`` or ``","``. The other one may then group thousands.
    sheet
        The name of the sheet in a workbook.
    rows
        The label that begins the rows to take from a log, such as ``"tmfreqs:"``; or any
        text on them, if they name their numbers, as ``k = 0.1 eigs = 1.0 2.0`` does.
    frequency : {"Hz", "rad/s", "natural Hz", "natural rad/s"}
    damping : {"ratio", "percent", "decrement", "Q", "g"}
        The convention of columns or arrays of frequency and damping. They become the eigenvalues
        λ of exp(λt), in 1/s. A frequency is the damped one unless it is called natural.
    shapes
        The array of mode shapes, where its name does not tell; False to leave them out.
    limits
        The largest file to accept.

    Returns
    -------
    values : complex array, ``alpha.shape + (n,)``
        In the file's order at each point, and NaN where a point has fewer than ``n``. If the file
        holds a matrix for each point, ``alpha.shape + (n, n)``. If `shapes` names an array, the
        pair ``(values, shapes)``.
    alpha : real or complex array
        1-D for a path, and 2-D for a grid.

    Raises
    ------
    InputError
        If the file is damaged or ambiguous, with the line and the cause.
    """
    request = Request.of(
        alpha=alpha,
        values=values,
        pairs=pairs,
        axes=axes,
        decimal=decimal,
        sheet=sheet,
        rows=rows,
        frequency=frequency,
        damping=damping,
        shapes=shapes,
        limits=limits,
    )
    reading = read_whole(path, request)
    found, points = lend(reading)
    return (reading.source if isinstance(shapes, str) else found), points


@np.errstate(all="ignore")  # steps between numbers near the largest float
def read_whole(source: Any, request: Request) -> Reading:
    """All that a file or a labelled array holds."""
    reading = _read(source, request)
    return replace(reading, convention=reading.convention or request.convention)


def _from_saved(result: Sorting) -> Reading:
    named = result.labelling
    ticks = {at: shortened(name) for at, name in named.ticks.items()}
    alpha, omega = (text and shortened(text) for text in (named.alpha, named.omega))
    found = {"alpha": alpha, "omega": omega, "ticks": ticks}
    return Reading(
        result.values.copy(),
        result.alpha.copy(),
        labels={key: value for key, value in found.items() if value},
        names=tuple(name and shortened(name) for name in named.names(result.slots)),
        growth=result.options.growth,
        convention=as_convention(named.frequency, named.damping),
    )


def _read(source: Any, request: Request) -> Reading:
    if labelled.is_labelled(source):
        return labelled.read_labelled(source, request)
    file = containers.as_path(source)
    if not request.chooses and is_saved_result(file):
        return _from_saved(load_sorting(file, request.limits)).told(str(file), "a saved result")
    contents = open_file(file, request)
    if isinstance(contents, Table):
        request.refuse(f"{file} is a table", *["shapes"] * bool(request.shapes))
        if request.axes not in (None, ("point", "mode"), ("mode", "point")):
            raise InputError(
                f'{file} is a table, which takes axes="mode,point" if it has a row for each mode, '
                'or axes="point,mode".'
            )
        return tables.interpret(contents, request)
    if request.pairs is not None:
        raise InputError(
            f"{file} holds arrays, so that pairs= does not apply. "
            "Name the real and the imaginary part with values=('RE', 'IM')."
        )
    if MAT_MARKER in contents and not request.chooses and request.axes is None:
        is_path = contents.get("alpha", np.empty(0)).squeeze().ndim == 1
        axes = ("point", "mode") if is_path else ("row", "column", "mode")
        request = replace(request, alpha=["alpha"], values=["values"], axes=axes)
        from .matlab import with_our_names

        ours: dict[str, Array] = {
            key: contents[key] for key in ("alpha", "values") if key in contents
        }
        return with_our_names(arrays.interpret(ours, str(file), request), file)
    return arrays.interpret(contents, str(file), request)
