"""The entry point for two real parameters."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._chart import Chart
from ._chart.axis import Axis, place_of
from ._chart.plane import Plane
from ._chart.source import OnPlane
from ._errors import InputError, SourceError, format_number
from ._growth import growth_rate
from ._limits import as_limits, check_limit
from ._match.links import follow
from ._options import refuse_unknown
from ._solve import Sampler, solve, with_keywords
from ._sort import OPTIONS, sorting_for
from ._sorting import Sorting
from ._sources import with_shapes

if TYPE_CHECKING:
    from ._io import Reading

_EXAMPLE = 'sw.chart(source, alpha, {"reynolds": values})'
_NAMING = 'sw.chart(source, "k", "reynolds")'


def chart(
    source: Any,
    alpha: ArrayLike | str | None = None,
    parameter: Mapping[str, ArrayLike] | str | None = None,
    **options: Any,
) -> Chart:
    """Join the eigenvalues over two real parameters into modes, for a stability chart.

    Parameters
    ----------
    source : callable, array or path
        A function ``source(alpha, keyword=value)`` of any kind that `sort` takes; samples of shape
        ``(len(parameter), len(alpha), n)``, or ``(values, shapes)`` or a stack of matrices with
        those first two axes; or a file, DataFrame or DataArray that holds both parameters.
    alpha : array, shape (columns,), or str
        Real values, rising or falling, with any spacing. For a file or a labelled source, the
        name of its column or coordinate.
    parameter : dict or str
        One keyword with its values, likewise: ``{"reynolds": values}``. For a file or a labelled
        source, a name. With neither name, a DataArray's first axis is the parameter.
    **options
        Those of `sort`, but for ``method="published"``. A point in `start`, `cuts` or `joins` is a
        pair ``(alpha, value)``, and ``labels["parameter"]`` names the second axis. Without `modes`
        all are followed; of more than 16, only the least damped have close calls settled by solves.

    Returns
    -------
    Chart

    Raises
    ------
    InputError
        For an argument that cannot be used, with the cause and the cure.

    Warns
    -----
    UserWarning
        If `modes` leaves out an eigenvalue that grows where the followed ones do not.

    Examples
    --------
    >>> def brusselator(k, b):
    ...     return [[b - 1 - k**2, 9], [-b, -9 - 10 * k**2]]
    >>> k, b = np.linspace(0, 2, 15), np.linspace(2, 8, 11)
    >>> chart = sw.chart(brusselator, k, {"b": b}, growth="real")
    >>> round(chart.boundaries()[0].turns[0].parameter, 6)
    3.797367
    """
    unknown = [name for name in options if name not in OPTIONS]
    if unknown and parameter is None and np.ndim(options[unknown[0]]) == 1:
        raise InputError(
            f"chart() has no option {unknown[0]!r}. If that is the second parameter, write "
            f'sw.chart(source, alpha, {{"{unknown[0]}": values}}).'
        )
    refuse_unknown("chart", unknown, OPTIONS)
    if options.get("method") == "published":
        raise InputError(
            "The published method rests on the Cauchy-Riemann equations, which modes over two real "
            "parameters do not obey. Leave out `method`."
        )
    labels = options.get("labels")
    labels = dict(labels) if isinstance(labels, Mapping) else {}
    if not callable(source) and not (isinstance(parameter, Mapping) and not isinstance(alpha, str)):
        source, keyword, x, y = _of_labelled(source, alpha, parameter, options)
    else:
        keyword, values = _one_keyword(parameter)
        x, y = Axis.of("alpha", alpha, "α"), Axis.of(keyword, values, keyword)
        source = source if callable(source) else _of_samples(source, keyword, x, y)
    if (title := labels.pop("parameter", None)) is not None:
        if not isinstance(title, str):
            raise InputError(f"labels['parameter'] holds {title!r}, which is not text. Quote it.")
        y, options["labels"] = replace(y, label=title), labels
    count = len(x.values) * len(y.values)
    check_limit(as_limits(options.get("limits")), "points", count, "The chart's points number")
    points, options = x.places + 1j * y.places[:, None], _in_places(options, x, y)
    if not callable(source):
        sorting, row_sampler = sorting_for(source, points, analytic=False, **options), None
    else:
        _check_keyword(source, keyword)
        shaped = options.get("follow") == "shape" or options.get("method") == "eigenvector"
        on_plane = OnPlane(
            with_shapes(source) if shaped or options.get("vectors") else source, keyword, x, y
        )
        try:
            sorting = sorting_for(on_plane.as_source(), points, analytic=False, **options)
        except SourceError as error:
            raise on_plane.reworded(error) from error.__cause__
        window: dict[str, Any] = {
            name: options.get(name) for name in ("target", "margin", "limits")
        }
        row_sampler = partial(_row_sampler, on_plane, modes=sorting.options.modes, **window)
    if options.get("start") is None:
        sorting = _by_clearest_column(sorting)
    x = replace(x, label=sorting.labelling.alpha or "α")
    plane = Plane(sorting, x, y, keyword, row_sampler)
    _warn_of_unfollowed(plane)
    return Chart(plane)


def _one_keyword(parameter: object) -> tuple[str, Any]:
    if not isinstance(parameter, Mapping) or not all(isinstance(key, str) for key in parameter):
        raise InputError(
            f"A chart needs the name of its second parameter with its values. Write {_EXAMPLE}."
        )
    if len(parameter) != 1:
        raise InputError(
            f"A chart takes one keyword beside alpha, not {len(parameter)}. Write {_EXAMPLE}, and "
            "fix any others with functools.partial."
        )
    return next(iter(parameter.items()))


def _check_keyword(source: Callable[..., Any], keyword: str) -> None:
    try:
        signature = inspect.signature(source)
    except (TypeError, ValueError):  # compiled: its first call will tell
        return
    try:
        signature.bind_partial(0, **{keyword: 0})
    except TypeError:
        others = ", ".join(list(signature.parameters)[1:]) or "none"
        raise InputError(
            f"The source has no keyword {keyword!r} after alpha (it has {others}). Write it as "
            f"def source(alpha, {keyword}), or chart one that it has."
        ) from None


def _of_samples(source: Any, keyword: str, x: Axis, y: Axis) -> Any:
    """Arrays, with the parameter along their first axis."""
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        raise InputError(f"A table has its own points. Name its two columns, as in {_NAMING}.")
    if keyword in getattr(source, "dims", ()):
        source = source.transpose(keyword, ...)
    values = source[0] if isinstance(source, tuple) and len(source) == 2 else source
    shape, wanted = getattr(values, "shape", None), (len(y.values), len(x.values))
    if shape is not None and (shape[:2] != wanted or len(shape) < 3):
        cure = "Give the values of both parameters that it was computed on."
        if shape == wanted:
            cure = "For one value at each point, give source[..., None]."
        elif shape[:2] == wanted[::-1]:
            cure = "The first two axes seem to be exchanged: give source.swapaxes(0, 1)."
        elif shape[-2:] == wanted:
            cure = "Put the values last, with numpy.moveaxis(source, 0, -1)."
        raise InputError(
            f"The source has shape {shape}, but samples need (len({keyword}), len(alpha), n), "
            f"which is ({wanted[0]}, {wanted[1]}, n), and matrices one more n. {cure}"
        )
    return source


def _of_labelled(
    source: Any, alpha: Any, parameter: Any, options: Mapping[str, Any]
) -> tuple["Reading", str, Axis, Axis]:
    """A source that has its own points: what it holds, the keyword, and the two axes."""
    from ._io import describe

    if alpha is None and parameter is None and hasattr(source, "dims"):
        variables = source.data_vars.values() if hasattr(source, "data_vars") else [source]
        axes: list[Any] = max((list(each.dims) for each in variables), key=len, default=[])
        parameter, alpha, *_ = *axes, None, None
    if isinstance(parameter, Mapping):
        parameter = _one_keyword(parameter)[0]
    is_named = isinstance(alpha, str | int) and isinstance(parameter, str | int)
    reading = None
    if is_named or (parameter is None and np.ndim(alpha) == 2):  # the latter as `read` returns it
        where = (alpha, parameter) if is_named else alpha
        reading = describe(source, where, as_limits(options.get("limits")))
    if reading is None:
        raise InputError(
            f"A chart needs both parameters. For arrays, write {_EXAMPLE}. For a file, a DataFrame "
            f"or a DataArray, name them, as in {_NAMING}."
        )
    grid = np.atleast_2d(reading.alpha)
    if not np.array_equal(grid, grid[:1].real + 1j * grid[:, :1].imag):
        raise InputError(
            "The points of the source are not every pair of some values of alpha and of the "
            "parameter. Solve for all combinations, or sort one value at a time with sw.sort."
        )
    names = (str(alpha), str(parameter)) if is_named else ("alpha", "parameter")
    titles = reading.axes if len(reading.axes) == 2 else names
    x = Axis.of(names[0], grid[0].real, titles[0])
    y = Axis.of(names[1], grid[:, 0].imag, titles[1])
    labels = {
        "alpha": None if x.label == "alpha" else x.label,
        "omega": reading.labels.get("omega"),
    }
    reading = replace(reading, alpha=x.places + 1j * y.places[:, None], labels=labels)
    return reading, parameter if isinstance(parameter, str) else y.label, x, y


def _in_places(options: dict[str, Any], x: Axis, y: Axis) -> dict[str, Any]:
    """The options, with their points moved into the plane."""

    place = partial(place_of, x=x, y=y)

    def each(items: Iterable[Any], change: Callable[[Any], Any]) -> list[Any]:
        return [[change(entry) for entry in item] for item in items]

    moves: dict[str, Callable[[Any], Any]] = {
        "start": place,
        "cuts": lambda cuts: each(cuts, place),
        "joins": lambda joins: each(joins, lambda end: (place(end[0]), end[1])),
    }
    moved = dict(options)
    for name, move in moves.items():
        try:
            moved[name] = None if options.get(name) is None else move(options[name])
        except (TypeError, ValueError, IndexError):
            raise InputError(
                f"{name}={options[name]!r} cannot be placed in the chart. Give it as for sw.sort, "
                "with each point a pair of real numbers, (alpha, value)."
            ) from None
    return moved


def _row_sampler(on_plane: OnPlane, value: float, **window: Any) -> Sampler | None:
    source = with_keywords(on_plane.function, {on_plane.keyword: value})
    return solve(source, on_plane.x.values[:1], **window).sampler


def _by_clearest_column(sorting: Sorting) -> Sorting:
    """The same modes in the first row, carried to the others up the column of fewest doubts.

    A column that enters and leaves a region of conjugate pairs would exchange their numbers in
    all the rows beyond it.
    """
    options, surface, (row, column) = sorting.options, sorting.surface, sorting.start_index
    is_plain = options.sweep == "horizontal" and options.period is None and not options.cuts
    if not is_plain or not sorting.flags.any() or np.isnan(surface.values).any():
        return sorting
    doubts = follow(surface.matching.up.doubt, sorting.slots[:-1]).sum(axis=(0, 2))
    best = int(doubts.argmin())
    if doubts[best] == doubts[column]:
        return sorting
    moved = replace(options, start=surface.alpha[row, best], rank=sorting.values[row, best])
    return Sorting.of(surface, moved).knowing(options=options, labelling=sorting.labelling)


def _warn_of_unfollowed(plane: Plane) -> None:
    """Unless the user has said which modes count, no unstable point may pass for stable."""
    sorting = plane.sorting
    if sorting.options.modes is None or not isinstance(sorting.options.rank, str | None):
        return
    largest = np.fmax.reduce(growth_rate(sorting.spectrum, sorting.options.growth), axis=-1)
    missed = np.argwhere((largest > plane.rounding) & ~(plane.growth > 0))
    if len(missed):
        row, column = missed[largest[tuple(missed.T)].argmax()]
        at = format_number(plane.x.values[column]), format_number(plane.y.values[row])
        warnings.warn(
            f"At {len(missed)} point(s) the followed modes are stable, but another eigenvalue "
            f"grows, as at alpha = {at[0]}, {plane.keyword} = {at[1]}. `growth` and `boundaries` "
            "leave it out. If it is not spurious, follow more modes, or rank them there with "
            f"start=({at[0]}, {at[1]}).",
            stacklevel=3,
        )
