"""The public face of a sort."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from numpy.typing import ArrayLike

from . import _answers
from ._analyse.doubts import Doubt
from ._analyse.records import Crossing, Cusp, Cut, DoubleRoot
from ._answers import Pinch, Point, Threshold
from ._display import Records, html_table
from ._errors import InputError, format_number
from ._options import Join, Rank, refuse_unknown
from ._pictures import Pictures
from ._sorting import Sorting
from ._track import Track
from ._types import Array, Complex, Index, Mask, Real

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


class _Unchanged:
    def __repr__(self) -> str:
        return "unchanged"


_UNCHANGED: Any = _Unchanged()
_Record = TypeVar("_Record")


class ModeMap(Pictures):
    """Eigenvalues joined into modes over a path or a grid. Made by `sort`, and immutable.

    Mode ``k`` is ``values[..., k]``, from 0. What is costly is computed when first asked for.

    Examples
    --------
    >>> result = sw.sort(lambda a: np.diag([a, 1 - a]), np.linspace(0, 1, 4))
    >>> result.values.shape
    (4, 2)
    >>> result.values[:, 1].real.round(2)
    array([1.  , 0.67, 0.33, 0.  ])
    """

    def __init__(self, _sorting: Sorting) -> None:
        vars(self)["_sorting"] = _sorting

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"A ModeMap is immutable, so {name} cannot change. Use resort().")

    __delattr__ = __setattr__

    @property
    def alpha(self) -> Array:
        """The points, as they were given."""
        return self._sorting.alpha

    @property
    def start(self) -> complex:
        """The point at which the modes were ranked, and from which they were carried."""
        return self._sorting.start

    @property
    def stencil(self) -> str:
        """The stencil of the residue, ``"T"`` or ``"L"``."""
        return self._sorting.stencil

    @property
    def sweep(self) -> str:
        """The direction in which cuts run, ``"horizontal"`` or ``"vertical"``."""
        return self._sorting.sweep

    @property
    def method(self) -> str:
        """The rule that joined the modes."""
        return self._sorting.method

    @property
    def spectrum(self) -> Complex:
        """The unsorted eigenvalues, ``alpha.shape + (n,)``, which `order` refers to."""
        return self._sorting.spectrum

    @property
    def values(self) -> Complex:
        """The modes, ``alpha.shape + (modes,)``; NaN where a mode does not exist."""
        return self._sorting.values

    @property
    def order(self) -> Index:
        """Each value's index in the unsorted spectrum; -1 where a mode does not exist.

        ``numpy.take_along_axis(data, order, axis=-1)`` sorts other data alike.
        """
        return self._sorting.order

    @property
    def uncertain(self) -> Mask:
        """True where the step that brought a mode to a point was not settled by the data.

        It has the shape of `values`. Points further from the start inherit the doubt, but not the
        flag. Only the default method doubts; the others leave this False even where they are wrong.
        """
        return self._sorting.uncertain

    @property
    def doubts(self) -> list[Doubt]:
        """The events behind `uncertain`, one `Doubt` for each, the gravest first.

        They are ranked by the odds of a mistake times its size. A step through a branch point is
        right either way, and comes last.
        """
        return self._listed(self._sorting.doubts)

    @property
    def labels(self) -> dict[str, Any]:
        """A copy of the labels, as `sort` takes them; ``"modes"`` is in the modes' order."""
        return self._sorting.labels

    @property
    def residue(self) -> Real:
        """The Cauchy-Riemann residue of `values` on the stencil at each point.

        It is large along cuts. NaN where the stencil does not fit, and so all along a path.
        """
        return self._sorting.residue

    @property
    def vectors(self) -> Complex | None:
        """The eigenvectors, ``alpha.shape + (size, modes)``; None without ``vectors=True``.

        Each has length 1, and the phase that puts it nearest to the one at the point before.
        """
        return self._sorting.vectors

    @property
    def double_roots(self) -> list[DoubleRoot]:
        """A `DoubleRoot` for each point where a followed mode equals another, by rising Re α.

        They are located when first asked for, which may call a function source again.
        """
        return self._listed(self._sorting.double_roots)

    @property
    def cusps(self) -> list[Cusp]:
        """A `Cusp` for each point where dω/dα = 0 on a followed mode, by rising Re α.

        They are located when first asked for, which may call a function source again.
        """
        return self._listed(self._sorting.cusps)

    @property
    def cuts(self) -> list[Cut]:
        """A `Cut` for each curve across which followed modes jump. A path has none."""
        return self._listed(self._sorting.cuts)

    def crossings(self) -> list[Crossing]:
        """The false crossings (C1) and the avoided ones (C4), with their gaps.

        On a grid they are sought along the line through the start.

        Returns
        -------
        list of Crossing

        Examples
        --------
        >>> result = sw.sort(lambda a: [[a, 0.01], [0.01, -a]], np.linspace(-1, 1, 20))
        >>> [(crossing.kind, round(crossing.gap, 6)) for crossing in result.crossings()]
        [('C4', 0.02)]
        """
        return self._listed(self._sorting.crossings())

    def at(self, alpha: ArrayLike, derivative: int = 0) -> Complex:
        """The modes, their slopes or their curvatures at any α on the path or within the grid.

        They come from models of the sorted values, and the source is never called. At the sorted
        points the answer is `values`. It jumps only at a cut, and where `gap`, `follow` or `joins`
        take a mode over an avoided crossing. At a corner of a band path, a derivative is that of
        the leg which begins there. On a curved complex path, ask for points on the curve.

        Parameters
        ----------
        alpha : number or array
        derivative : {0, 1, 2}
            1 gives dω/dα, the group velocity, and 2 the curvature.

        Returns
        -------
        ndarray of complex, shape ``np.shape(alpha) + (modes,)``
            NaN outside the path or grid, in a break, and where a mode does not exist.

        Examples
        --------
        >>> result = sw.sort(lambda k: [[k, 0.1], [0.1, -k]], np.linspace(-1, 1, 9))
        >>> result.at(0.05, derivative=1).real.round(6)
        array([-0.447214,  0.447214])
        """
        return self._sorting.atlas.evaluate(alpha, derivative).values

    def error_at(self, alpha: ArrayLike, derivative: int = 0) -> Real:
        """An estimate, on the safe side, of the error of each number that `at` gives.

        It allows for the interpolation, for noise and for rounding to the digits given. Within a
        step that is in doubt it covers both outcomes. Where nothing is known it is infinite.
        It cannot see what lies wholly between two points and leaves no trace in their values.

        Examples
        --------
        >>> result = sw.sort(lambda k: [[k, 0.1], [0.1, -k]], np.linspace(-1, 1, 9))
        >>> result.error_at([0.05, 2])[:, 0] < 1e-12
        array([ True, False])
        """
        return self._sorting.atlas.evaluate(alpha, derivative).errors

    def thresholds(self, function: Callable[[Any, Any], Any] | None = None) -> list[Threshold]:
        """Where a mode turns unstable or stable, or where another real function changes sign.

        On a grid they are sought along the line through the start. Samples are interpolated, as
        by `at`. A function source is solved on both sides of each, until it is known to 1e-9 of a
        step or as well as noise allows, and wherever the interpolation cannot rule one out.

        A growth rate that passes through zero gives one threshold, and so does one that rises from
        zero, as in undamped flutter. Each copy of a repeated mode has its own. There is none where
        the growth rate only touches zero, is zero at an end of the path, or is rounding noise; nor
        where it changes sign at a pole, a jump, a break, a cut, or a hop over an avoided crossing.

        A growth rate is noise below about 2e-13 of the largest eigenvalue at that point, or below
        the scatter that the values show. From samples, two changes of sign within a step are listed
        only if the interpolation leaves no doubt, and a rise much steeper than the points resolve
        looks like a jump. If a function fails between the points, you get a warning and what the
        points allow. Under another `method` the thresholds are those of the default one, with that
        method's mode numbers.

        Parameters
        ----------
        function : callable, optional
            ``function(alpha, omega)`` of two numbers, returning a real one. By default, the growth
            rate. A threshold is where it becomes positive, or ceases to be.

        Returns
        -------
        list of Threshold
            In order of α.

        Examples
        --------
        >>> result = sw.sort(lambda load: [[2, 1], [1 - load, 2]], np.linspace(0, 3, 8))
        >>> [(round(found.alpha, 6), found.rising) for found in result.thresholds()]
        [(1.0, True)]
        """
        return self._listed(_answers.thresholds(self._sorting, function))

    def peaks(self, function: Callable[[Any, Any], Any] | None = None) -> list[Point]:
        """The local maxima of each mode's growth rate, or of another real function.

        They are sought where `thresholds` are, and a function source is solved a few more times
        for each. An end of the path is no peak, nor is a pole, nor a bump within the noise.

        Parameters
        ----------
        function : callable, optional
            ``function(alpha, omega)`` of two numbers, returning a real one. For minima, negate it.

        Returns
        -------
        list of Point
            The highest first.

        Examples
        --------
        >>> result = sw.sort(lambda k: [k + 1j * (k - k**3)], np.linspace(0, 1, 9))
        >>> result.peaks()
        [Point(alpha=0.57735, omega=0.57735+0.3849j, mode=0)]
        """
        return self._listed(_answers.peaks(self._sorting, function))

    def where(self, omega: complex) -> list[Point]:
        """Every α at which a followed mode equals `omega`.

        On a path these are the waves that propagate at that frequency: a damped mode never equals
        a real `omega`, so use ``thresholds(lambda alpha, w: w.real - omega)`` for it. On a grid
        they are the spatial modes, and -Im α is the growth rate of exp(iαx) towards larger x. A
        function source is solved a few more times for each.

        Returns
        -------
        list of Point
            In order of Re α.

        Examples
        --------
        >>> result = sw.sort(lambda k: [[k, 0.6], [0.6, -k]], np.linspace(-1, 1, 12))
        >>> result.where(1)
        [Point(alpha=-0.8, omega=1, mode=1), Point(alpha=0.8, omega=1, mode=1)]
        """
        return self._listed(_answers.where(self._sorting, omega))

    def trace(
        self, record: Threshold | DoubleRoot | Cusp, /, **keyword: tuple[complex, complex]
    ) -> Track:
        """Follow a threshold, a double root or a cusp while one keyword of the source changes.

        The track begins at the keyword's present value, goes both ways and round turning points,
        and may leave the grid. After an interrupt, it holds what was found until then.

        Where two curves cross, it goes straight on. Where a cusp or a double root meets another and
        both leave their line, it takes the branch on which the keyword goes on: the one that grows
        faster, unless only the other keeps a cusp's verdict from `pinch`. Its ``stopped`` says so.
        From a real path it turns back there instead, but for a cusp of an unstable problem.

        Parameters
        ----------
        record : Threshold, DoubleRoot or Cusp
            One of this result's.
        **keyword : (low, high)
            One keyword of the source, and a range that holds its present value.
        within : (low, high), optional
            Bounds on α, which hold the record; one may be infinite. The track ends where it reaches
            one. Real bounds limit Re α, and complex ones
            are opposite corners of a rectangle. Without another keyword, ``within`` is taken for a
            keyword of the source.

        Returns
        -------
        Track

        Examples
        --------
        >>> def column(load, k=1.0):
        ...     return [1j * (load - k - 4 / k)]
        >>> result = sw.sort(column, np.linspace(0, 9, 7))
        >>> track = result.trace(result.thresholds()[0], k=(0.5, 5))
        >>> round(float(track.alpha.min()), 6)
        4.0
        """
        within = keyword.pop("within", None) if len(keyword) > 1 else None
        if len(keyword) != 1:
            raise InputError(
                f"trace() takes one keyword of the source with its range, not {len(keyword)}. "
                "Write, for instance, result.trace(record, reynolds=(5000, 10000))."
            )
        return Track(**vars(_answers.trace(self._sorting, record, *keyword.popitem(), within)))

    def pinch(self, cusp: Cusp) -> Pinch:
        """Whether a cusp is a pinch point, by the test of Briggs and Bers.

        Its two branches α(ω) are followed while the growth rate rises past the largest one at any
        real α. A pinch with a positive growth rate makes an instability absolute. The test
        takes about 250 solves. A grid of samples must hold the real axis with its peak of growth,
        and both branches up to that growth rate.

        The test cannot tell if a branch meets a continuous spectrum (a dense row of eigenvalues),
        leaves the samples or loses its mode; if more than two branches meet at the cusp; or if the
        largest growth rate is unknown or unbounded.

        For a function, that rate is sought at up to 50 real α across the region, at a few near the
        cusp and its branches, and at 16 out to 25 times the region's width. A narrow peak elsewhere
        can be missed. Three things are left out as spurious: eigenvalues a thousand times further
        off than the mode moves; unbounded growth on the side of α = 0 that was not sorted; and, far
        from the region, unbounded growth of six or more modes at once.

        Parameters
        ----------
        cusp : Cusp
            One of `cusps`.

        Returns
        -------
        Pinch
            Its ``is_pinch`` is None where the test cannot tell, and its ``reason`` says why.

        Examples
        --------
        >>> def waves(k):
        ...     return [1.7 * k + 1j * (k**2 - k**4)]
        >>> result = sw.sort(waves, sw.grid((-1.5, 1.5, 21), (-1, 1, 15)))
        >>> [result.pinch(cusp).is_pinch for cusp in result.cusps]
        [True, False, True]
        """
        return _answers.pinch(self._sorting, cusp)

    def monodromy(self, loop: ArrayLike) -> Index:
        """The mode that each mode returns as, once round a loop.

        The loop is followed along the grid, with the default method's links. If it leaves the grid,
        or the grid's edges pass a branch point on the other side, a function is solved along the
        loop itself, and samples give an error. So does a loop through a step that stays in doubt.

        Parameters
        ----------
        loop : array of complex, shape (m,)
            The corners of a polyline; the last is joined to the first. Modes have the numbers that
            they have at the sampled point nearest to the first corner.

        Returns
        -------
        ndarray of int, shape (modes,)
            -1 for a mode that returns as one that is not followed, or ends on the way.

        Examples
        --------
        >>> result = sw.sort(lambda a: [[0, 1], [a, 0]], sw.grid((-1, 1, 10), (-1, 1, 10)))
        >>> result.monodromy([0.5, 0.5j, -0.5, -0.5j])
        array([1, 0])
        """
        return self._sorting.round_loop(loop)[2]

    def resort(
        self,
        *,
        start: complex | None = _UNCHANGED,
        stencil: str = _UNCHANGED,
        sweep: str = _UNCHANGED,
        method: str = _UNCHANGED,
        modes: int | None = _UNCHANGED,
        rank: Rank = _UNCHANGED,
        cuts: Sequence[ArrayLike] | None = _UNCHANGED,
        gap: float | None = _UNCHANGED,
        follow: str = _UNCHANGED,
        joins: Sequence[Join] | None = _UNCHANGED,
        growth: str = _UNCHANGED,
        period: complex | None = _UNCHANGED,
        labels: Mapping[str, Any] | None = _UNCHANGED,
        **_unknown: NoReturn,
    ) -> "ModeMap":
        """Sort the same spectrum with other options, without solving the grid again.

        The options are those of `sort`; any that is left out keeps its value. New `labels`
        are merged into the old ones, and a mode's name stays with its curve.

        Examples
        --------
        >>> result = sw.sort(lambda a: np.diag([a, 1 - a]), np.linspace(0, 1, 4))
        >>> result.resort(start=1).values[0].real
        array([1., 0.])
        """
        given: dict[str, Any] = {
            "start": start,
            "stencil": stencil,
            "sweep": sweep,
            "method": method,
        }
        given |= {"modes": modes, "rank": rank, "cuts": cuts, "gap": gap, "follow": follow}
        given |= {"joins": joins, "growth": growth, "period": period, "labels": labels}
        refuse_unknown("resort", _unknown, list(given))
        changes = {key: new for key, new in given.items() if new is not _UNCHANGED}
        return ModeMap(self._sorting.resort(**changes))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result to a ``.npz`` file that `load` reads back.

        The singularities are located first, which may call a function source. Mode shapes that you
        gave are saved. A matrix's eigenvectors are saved with ``vectors=True``, or if they are at
        hand and take under 4 MB. An earlier file is replaced only once the new one is complete.

        Examples
        --------
        >>> import tempfile
        >>> result = sw.sort(lambda a: np.diag([a, 1 - a]), np.linspace(0, 1, 4))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result.save(f"{folder}/modes.npz")
        ...     sw.load(f"{folder}/modes.npz").values.shape
        (4, 2)
        """
        from ._io import save

        save(self._sorting, path)

    def save_table(self, path: str | PathLike[str]) -> None:
        """Write the modes as a table with a row for each point, for a spreadsheet or a paper.

        The columns are alpha, and then each mode under its name. A mode has its frequency and its
        damping in the file's convention, if it was read with ``frequency=`` and ``damping=``; one
        column if all values are real; and otherwise Re and Im. A mode with a step in doubt gets a
        further column ``uncertain (NAME)`` of 0 and 1. Names never become formulas. An earlier
        file is replaced only once the new one is complete. `read` takes the table back, given the
        same ``frequency=`` and ``damping=``.

        Parameters
        ----------
        path : str or path
            Ending in ``.csv`` or ``.xlsx``.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> k = np.arange(4) / 2
        >>> result = sw.sort(np.c_[k, 3 + k], k, labels={"alpha": "k", "modes": ["TA", "LA"]})
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result.save_table(f"{folder}/modes.csv")
        ...     pathlib.Path(folder, "modes.csv").read_text().splitlines()[:2]
        ['k,TA,LA', '0.0,0.0,3.0']
        """
        from ._io import save_table

        save_table(self._sorting, path)

    def to_pandas(self, *, names: bool = False) -> "pd.DataFrame":
        """A table with one row for each point and mode. Needs the ``pandas`` extra.

        The labels are in ``attrs["labels"]``. A grid has ``row`` and ``column`` for ``point``.

        Parameters
        ----------
        names : bool
            Add a column ``name``. A name that a spreadsheet would run has an apostrophe in front.

        Examples
        --------
        >>> result = sw.sort(lambda a: np.diag([a, 1 - a]), np.linspace(0, 1, 4))
        >>> list(result.to_pandas())
        ['point', 'alpha', 'mode', 'omega', 'order', 'residue', 'uncertain']
        """
        from ._io import to_pandas

        return to_pandas(self._sorting, names=names)

    def to_xarray(self) -> "xr.Dataset":
        """The arrays with named axes. Needs the ``xarray`` extra.

        It holds ``omega``, `order`, `residue`, `uncertain` and any `vectors`. The labels are in the
        attributes ``long_name`` and ``units``, the coordinate ``mode_name``, and the attributes
        ``tick_re``, ``tick_im`` and ``tick_names`` of ``alpha``.

        Examples
        --------
        >>> result = sw.sort(lambda a: np.diag([a, 1 - a]), np.linspace(0, 1, 4))
        >>> result.to_xarray()["omega"].dims
        ('point', 'mode')
        """
        from ._io import to_xarray

        return to_xarray(self._sorting)

    def _listed(self, records: list[_Record]) -> list[_Record]:
        return Records(records, self._sorting.names)

    def __repr__(self) -> str:
        title, rows = self._summary()
        return "\n".join([title, *(f"  {name:<10} {text}" for name, text in rows.items())])

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        labels = self.labels
        rows |= {key: labels[key] for key in ("alpha", "omega") if key in labels}
        if "modes" in labels:
            rows["modes"] = ", ".join(self._sorting.names)
        return html_table(title, list(rows.items()))

    def _summary(self) -> tuple[str, dict[str, str]]:
        shape, count = self.alpha.shape, self.order.shape[-1]
        where = (
            f"a path of {shape[0]} points" if len(shape) == 1 else f"a {shape[0]} x {shape[1]} grid"
        )
        how = f"{self.method}, {self.stencil} stencil"
        rows = {
            "start": format_number(self.start),
            "method": how if len(shape) == 1 else f"{how}, {self.sweep} sweep",
            "uncertain": f"{self.uncertain.sum()} of {(self.order >= 0).sum()} steps"
            if self.method == "robust"
            else "not judged by this method",
        }
        return f"ModeMap of {count} mode{'s' * (count != 1)} on {where}", rows


def sorting_of(result: ModeMap) -> Sorting:
    """The record behind a result, for the explorer and the command line."""
    return result._sorting
