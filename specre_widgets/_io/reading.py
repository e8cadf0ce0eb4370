"""``read``: from a file, or a labelled array, to eigenvalues and their points.

`opening` turns the bytes into a table or into named arrays; `tables` and `arrays` then tell alpha
from the values. All end in a `Reading`. Where there is none, or a doubt, `advice` looks for one.
"""

import os
from collections.abc import Sequence
from typing import Any

from .._labels import shortened
from .._limits import Limits
from .._sorting import Sorting
from .._types import Array
from . import labelled
from .advice import examine, explain
from .archive import is_saved_result
from .damping import as_convention
from .loading import load_sorting
from .opening import Source
from .questions import UnclearError
from .record import Reading, caution, lend
from .request import Key, Request


def read(
    path: str | os.PathLike[str],
    *,
    alpha: Key | Sequence[Key] | Array | None = None,
    values: Key | Sequence[Key] | None = None,
    lines: tuple[int, int] | None = None,
    header: int | bool | None = None,
    records: int | str | None = None,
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
    only where the layout is unclear. The error then shows the first rows with the numbers of their
    lines and columns, and advises only readings that it has tried. Whatever is guessed is checked
    against the numbers, and a reading that fails the check comes with a warning.

    With `alpha` and `values`, and where needed `lines`, `header` and `records`, any regular table
    opens: the other columns are not read, and titles between the rows are passed over.

    Parameters
    ----------
    path
        The file. Its contents tell its kind, not its suffix. Or a pandas or xarray object.
    alpha
        The column or array that holds alpha, or two for its real and imaginary parts. A column
        goes by its name, or by its number from 0. Or a NumPy array of the points, if the file
        holds no alpha, or has curves that are to be interpolated there. Beside `values`, three
        columns are a wave vector, and alpha is the distance along it.
    values
        The columns that hold eigenvalues. Or their array, or two for real and imaginary parts.
    lines : (int, int)
        The first and the last line of the numbers. Lines count from 1, as in an editor.
    header : int or False
        The line that names the columns, or False if none does.
    records : int or str
        Where a row of the table takes several lines: how many, or the text that begins the first
        of them, such as ``"K-point"``. The cells of those lines, words too, are its columns.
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
    LimitError
        If it is larger than `limits` allow, or than the memory at hand.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "run.out")
    ...     _ = path.write_text("3 points\\nG 0.0 ok 1.5\\n- 0.5 ok 1.7\\nX 1.0 slow 2.4\\nend\\n")
    ...     values, alpha = sw.read(path, lines=(2, 4), alpha=1, values=[3])
    >>> alpha, values[:, 0].real
    (array([0. , 0.5, 1. ]), array([1.5, 1.7, 2.4]))
    """
    request = Request.of(
        alpha=alpha,
        values=values,
        lines=lines,
        header=header,
        records=records,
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


def read_whole(source: Any, request: Request) -> Reading:
    """All that a file or a labelled array holds."""
    if not (request.chooses or labelled.is_labelled(source)) and is_saved_result(source):
        saved = load_sorting(source, request.limits)
        return _from_saved(saved).told(os.path.expanduser(source), "a saved result")
    opened = Source(source)
    outcome = examine(opened, request)
    if outcome.reading is None:
        raise UnclearError(explain(opened, request, outcome))
    if outcome.cause:
        caution(explain(opened, request, outcome))
    return outcome.reading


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
