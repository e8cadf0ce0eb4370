"""The public face of a chart."""

import numbers
from collections.abc import Callable, Iterable
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from .._answers import Curve, TrackPoint
from .._display import Records, html_table
from .._errors import InputError, format_number
from .._modemap import ModeMap
from .._sorting import Sorting
from .._track import Track
from .._types import Complex, Mask, Real
from .boundaries import boundaries, why_none
from .plane import Plane

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

    from .._io.archive import Archive


class Boundary(Track):
    """A `Track` that `Chart.boundaries` gives: a stretch of boundary that belongs to one mode."""

    @property
    def mode(self) -> int:
        """The mode that is neutral on it, as an index into the last axis of `Chart.values`."""
        assert self._curve.mode is not None
        return self._curve.mode


class _Boundaries(list[Boundary]):
    """A list that says why it is empty."""

    def __init__(self, curves: Iterable[Curve], why_empty: str) -> None:
        super().__init__(Boundary(**vars(curve)) for curve in curves)
        self._why_empty = why_empty

    def __repr__(self) -> str:
        return super().__repr__() if self else f"[]  # {self._why_empty}"


class Chart:
    """Modes over two real parameters. Made by `chart`, and immutable.

    A row has one value of the parameter, and mode ``k`` is ``values[..., k]``. What is costly is
    computed when first asked for.

    Examples
    --------
    >>> def growth(k, drive):
    ...     return [1j * (drive - 2 - (k - 1) ** 2)]
    >>> chart = sw.chart(growth, np.linspace(0, 2, 9), {"drive": np.linspace(1, 4, 7)})
    >>> chart.values.shape, float(chart.growth.max())
    ((7, 9, 1), 2.0)
    >>> [round(edge.alpha, 4) for edge in chart.row(2.5).thresholds()]
    [0.2929, 1.7071]
    """

    def __init__(self, _plane: Plane) -> None:
        vars(self)["_plane"] = _plane

    _plane: Plane

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"A Chart is immutable, so {name} cannot change. Make a new one.")

    __delattr__ = __setattr__

    @property
    def alpha(self) -> Real:
        """The values of α, one for each column."""
        return self._plane.x.values

    @property
    def parameter(self) -> Real:
        """The values of the keyword, one for each row."""
        return self._plane.y.values

    @property
    def values(self) -> Complex:
        """The modes, ``(len(parameter), len(alpha), modes)``; NaN where a mode does not exist.

        Round an exceptional point modes cannot keep their numbers. They jump at a cut, which runs
        from it along the sweep, and which `plot` draws.
        """
        return self._plane.sorting.values

    @property
    def uncertain(self) -> Mask:
        """True where the step that brought a mode to a point was not settled by the data."""
        return self._plane.sorting.uncertain

    @property
    def growth(self) -> Real:
        """The largest growth rate of the followed modes, ``(len(parameter), len(alpha))``."""
        return self._plane.growth

    @property
    def double_roots(self) -> list[TrackPoint]:
        """The isolated points where a followed mode equals another: Dirac and exceptional points.

        Whole curves of them, such as an undamped flutter boundary, are not listed.
        """
        return Records(self._plane.double_roots())

    def boundaries(self, function: Callable[[Any, Any], Any] | None = None) -> list[Boundary]:
        """The curves on which `growth` changes sign, each once.

        A curve is found if it crosses a row or a column, also twice within one step, or if it
        surrounds a peak of a mode between them. It is split at each corner where another mode
        takes over. From a function it is traced, as by `ModeMap.trace`. From samples, its points
        are where it crosses the rows and columns, and its turns and corners are interpolated.

        Parameters
        ----------
        function : callable, optional
            ``function(alpha, omega)`` of two numbers, returning a real one. The curves are then
            those on which its largest value over the followed modes changes sign.

        Returns
        -------
        list of Track
            By their least α. Each also has a ``mode``. The critical points are its ``turns``,
            where the parameter is least or greatest, and its ``extrema``, where α is.

        Examples
        --------
        >>> def growth(k, drive):
        ...     return [1j * (drive - 2 - (k - 1) ** 2)]
        >>> chart = sw.chart(growth, np.linspace(0, 2, 9), {"drive": np.linspace(1, 4, 9)})
        >>> (neutral,) = chart.boundaries()
        >>> round(neutral.turns[0].parameter, 6)
        2.0
        """
        curves = self._curves if function is None else boundaries(self._plane, function)
        return _Boundaries(curves, why_none(self._plane, function))

    @cached_property
    def _curves(self) -> list[Curve]:
        return boundaries(self._plane)

    def row(self, value: float) -> ModeMap:
        """The modes along α at the nearest value of the parameter, with the chart's numbers.

        Nothing is sorted again. The result has the source at that value, if the chart has one.
        """
        if not isinstance(value, numbers.Real) or not np.isfinite(value):
            raise InputError(
                f"{value!r} is not a value of {self._plane.keyword}. Give a real number, such as "
                f"{self.parameter[0]:g}; it is moved to the nearest row."
            )
        return ModeMap(self._plane.row(int(np.abs(self.parameter - value).argmin())))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the growth rate, the boundaries in the colours of their modes, and critical points.

        Double roots and cuts are drawn too. A geometric axis is logarithmic. If no mode grows or
        decays anywhere, as with bands, the colour shows the least gap between the modes.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default on a new figure.

        Returns
        -------
        Axes
        """
        from .paper import plot

        return plot(self._plane, self._curves, ax)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the chart, its boundaries and double roots to a ``.npz`` file for `load`."""
        from .saving import save

        save(self._plane, self._curves, path)

    def to_xarray(self) -> "xr.Dataset":
        """``omega``, ``uncertain`` and ``growth`` with named axes. Needs the ``xarray`` extra."""
        from .saving import to_xarray

        return to_xarray(self._plane)

    def __repr__(self) -> str:
        title, facts = self._summary()
        return "\n".join([title, *(f"  {name:<10} {text}" for name, text in facts)])

    def _repr_html_(self) -> str:
        return html_table(*self._summary())

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        plane, (rows, columns, count) = self._plane, self.values.shape
        facts = [
            (name, " to ".join(map(format_number, axis.values[[0, -1]])) + spacing)
            for name, axis in (("alpha", plane.x), (plane.keyword, plane.y))
            for spacing in [", in ratios" * axis.geometric]
        ]
        facts += [
            ("unstable", f"{(plane.growth > plane.rounding).sum()} of {rows * columns} points"),
            ("uncertain", f"{self.uncertain.sum()} of {(plane.sorting.slots >= 0).sum()} steps"),
        ]
        return f"Chart of {count} mode{'s' * (count != 1)} on a {rows} x {columns} grid", facts


def plane_of(chart: Chart) -> tuple[Plane, list[Curve]]:
    """The record behind a chart, and its boundaries, for the explorer."""
    return chart._plane, chart._curves


def load_chart(file: "Archive", sorting: Sorting) -> Chart:
    """The chart in a saved file, whose sort has been read already."""
    from .saving import restore

    plane, curves = restore(file, sorting)
    chart = Chart(plane)
    vars(chart)["_curves"] = curves
    return chart
