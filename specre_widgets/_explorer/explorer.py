"""The Explorer: a thin face of traits on a `Study`. The controls and plots are in ``interface``."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import traitlets
from numpy.typing import ArrayLike

from .._chart import Chart
from .._errors import InputError
from .._io.questions import UnclearError
from .._modemap import ModeMap, sorting_of
from .._options import UnknownOptionError, refuse_unknown
from .._pictures import write_whole
from .._show.export import still
from .._show.look import look_for
from .._show.marks import shows_singularities, unasked
from .._sort import OPTIONS
from .canvas import Event
from .chart import ChartExplorer
from .chooser import Chooser
from .gallery import example_problem
from .interface import Interface
from .lifetime import Origin, strike_from_history
from .marks import overlay
from .panels import check_panel
from .params import parse_params
from .problem import READING, Problem, located
from .spelling import spelling
from .state import State
from .still import Still
from .study import Study, turn


class RefusedError(InputError, traitlets.TraitError):
    """Also a TraitError, on which traitlets rolls back a batch of changes."""


class _Setting(traitlets.Any):
    """A trait that hands a new value to `write`, and so mirrors a state that is kept elsewhere."""

    def set(self, obj: Any, value: Any) -> None:
        self.metadata["write"](obj, self.name, value)


class Explorer(widgets.VBox):  # type: ignore[misc]
    """The widget that `explore` returns, and which takes the same arguments.

    All attributes are traits, to be observed or linked, and all but `result` can be set. A value
    that cannot be used raises `InputError`, and changes nothing.

    Attributes
    ----------
    start, stencil, sweep, method, cuts, gap, follow, joins, growth, period
        As for `sort`. `start` reads back as the point that it was moved to, and `cuts` as a tuple
        of tuples. The published method clears `cuts`, and sets `joins` aside until another is
        chosen. New `params` clear `cuts`, and have `joins` of their own.
    labels : dict
        As for `sort`. New labels are merged into the old ones, and None takes them all away.
    params : dict
        The value of each further parameter. Setting it solves before it returns.
    mode, color, unsorted, y, unit, hide, log, speed_lines, marks, outliers, panel
        As for `explore`. `mode` reads back as a number, `hide` as a tuple of numbers, and `y` and
        `marks` as tuples. A hidden curve stays hidden when a new start renumbers it.
    result : ModeMap
        The sort that is shown, with every join and name that was made by hand.

    Notes
    -----
    Observers may be called on another thread than the cell's. When its cell is run again, an
    explorer leaves IPython's ``Out``, and lives on only if you have a name for it.

    Examples
    --------
    >>> explorer = sw.explore(*sw.examples.matrix_b(), method="published")
    >>> explorer.observe(lambda change: print(change.new.stencil), "result")
    >>> explorer.stencil = "L"
    L
    >>> explorer.close()
    """

    def _write(self, name: str, value: Any) -> None:
        try:
            if name == "panel":
                check_panel(value, self._study.sorting)
            self._study.set(name, value)
        except InputError as error:
            raise RefusedError(str(error)) from error

    start: Any = _Setting().tag(write=_write)
    stencil: Any = _Setting().tag(write=_write)
    sweep: Any = _Setting().tag(write=_write)
    method: Any = _Setting().tag(write=_write)
    cuts: Any = _Setting().tag(write=_write)
    gap: Any = _Setting().tag(write=_write)
    follow: Any = _Setting().tag(write=_write)
    joins: Any = _Setting().tag(write=_write)
    growth: Any = _Setting().tag(write=_write)
    period: Any = _Setting().tag(write=_write)
    labels: Any = _Setting().tag(write=_write)
    params: Any = _Setting().tag(write=_write)
    mode: Any = _Setting().tag(write=_write)
    color: Any = _Setting().tag(write=_write)
    unsorted: Any = _Setting().tag(write=_write)
    y: Any = _Setting().tag(write=_write)
    unit: Any = _Setting().tag(write=_write)
    hide: Any = _Setting().tag(write=_write)
    log: Any = _Setting().tag(write=_write)
    speed_lines: Any = _Setting().tag(write=_write)
    marks: Any = _Setting().tag(write=_write)
    outliers: Any = _Setting().tag(write=_write)
    panel: Any = _Setting().tag(write=_write)
    result: Any = traitlets.Any(read_only=True)

    children: tuple[Any, ...]
    _interface: Interface | None = None
    _asleep = False

    def __init__(
        self,
        source: Any = None,
        alpha: ArrayLike | None = None,
        *,
        params: Mapping[str, Any] | None = None,
        mode: int | str = 0,
        color: str = "imag",
        unsorted: bool = False,
        y: str | Sequence[str] | None = None,
        unit: str | None = None,
        hide: Sequence[int | str] = (),
        log: str | None = None,
        speed_lines: Sequence[float] | Mapping[str, float] | None = None,
        marks: Sequence[str] | None = None,
        outliers: bool = False,
        panel: str | None = None,
        draw: Callable[[Any, Any], object] | None = None,
        **options: Any,
    ) -> None:
        _check_names(source, options)
        if draw is not None and not callable(draw):
            raise InputError(f"draw is {draw!r}. Give a function of (ax, shape), or leave it out.")
        drawn = options.pop("modes") if isinstance(options.get("modes"), list | tuple) else None
        if source is None and alpha is None and params is None:
            problem, values = example_problem()
            problem.options.update(options)
            panel = panel or "Examples"
        else:
            if alpha is not None if isinstance(source, ModeMap) else _lacks_points(source, alpha):
                raise InputError(
                    "explore takes a source and its points, explore(source, alpha), or alone a "
                    "result, a file's path or a labelled table. Unpack an example or what `read` "
                    "returns: explore(*example)."
                )
            parameters, values = parse_params(source, params)
            problem = Problem(source, alpha, options, parameters, spelling=spelling())
        result = problem.first(values)
        problem.warned.clear()  # the cell has shown them
        look = look_for(
            sorting_of(result),
            mode=mode,
            color=color,
            unsorted=unsorted,
            y=y,
            unit=unit,
            hide=hide,
            modes=drawn,
            log=log,
            speed_lines=speed_lines,
            marks=marks,
            outliers=outliers,
        )
        if marks is None:
            look = replace(look, hidden=unasked(sorting_of(result)))
        if draw is not None and not sorting_of(result).surface.has_shapes:
            raise InputError(
                "draw pictures mode shapes, and this source gives eigenvalues alone. Give "
                "matrices or (values, shapes), and sort with vectors=True before saving."
            )
        panel = panel or ("File" if problem.is_in_doubt else None)
        check_panel(panel, sorting_of(result))
        super().__init__(_dom_classes=["specre-explorer"])
        with turn():
            self._study = Study(State(problem, result, values, look, panel), self._mirror)
            self._study.draw, self._study.hides_crowds = draw, marks is None
            self._mirror()
            self._still = Still(self._picture)
            self._origin = Origin(self._release)
            self._wake()

    def save_html(self, path: str | PathLike[str], *, title: str | None = None) -> None:
        """Write the present view as one page that opens offline, with hover and zoom.

        Parameters
        ----------
        path : str or path
            If the writing fails, an earlier file stays as it was.
        title : str, optional
            The heading of the page.
        """
        with turn():
            write_whole(path, self._study.page(title, overlay(self._study)))

    def close(self) -> None:
        """Remove the widget from the page. `result` stays."""
        self._asleep = False
        interface, self._interface = self._interface, None
        if interface is not None:
            with turn():
                interface.close()
                self._study.forget()
            self.layout.close()
        super().close()

    def __repr__(self) -> str:
        if self.result is None:
            return "Explorer()"
        modes, shape = self.result.values.shape[-1], self.result.alpha.shape
        return f"Explorer(modes={modes}, points={' x '.join(map(str, shape))})"

    def _mirror(self) -> None:
        """Make every trait agree with the study, and then tell the observers."""
        state = self._study.state
        new = {"result": state.result, **state.settings()}
        old = {name: getattr(self, name) for name in new}
        self._trait_values.update(new)
        for name in old:
            if old[name] is not new[name] and old[name] != new[name]:
                self._notify_trait(name, old[name], new[name])

    def _picture(self) -> bytes:
        study = self._study
        with turn():
            # Only a notebook's front end names the cell. Without one, nobody is kept waiting.
            if self._origin.cell is None and shows_singularities(study.sorting, study.look):
                with study.solving(), suppress(InputError):
                    located(study.sorting)
                    study.locate()
            return still(study.drawn, study.look)

    def _views_changed(self, message: Event) -> None:
        if message.get("foreign"):
            self._still.withdraw()
        self._release()

    def _release(self) -> None:
        if self._origin.superseded and self._interface and not self._interface.canvas.views:
            self._sleep()
            strike_from_history(self)

    def _sleep(self) -> None:
        """Let go of the controls and plots. Showing the explorer again brings them back."""
        self.close()
        self._asleep = True
        self.__dict__.pop("_repr_mimebundle_", None)  # ipywidgets has hidden the method

    def _wake(self) -> None:
        self._asleep = False
        if self.comm is None:
            self._model_id = None
            self.children, self.layout = (), widgets.Layout()
            self.open()
        self._interface = Interface(self._study)
        self._interface.canvas.on_views = self._views_changed
        self.children = self._interface.children

    @property
    def model_id(self) -> str:
        if self._asleep:
            self._wake()
        return str(self.comm.comm_id)

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        if self._asleep:
            self._wake()
        return super()._repr_mimebundle_(**kwargs) | self._still.bundle()


def _check_names(source: Any, options: Mapping[str, Any]) -> None:
    own = list(inspect.signature(explore).parameters)[2:-1]
    if isinstance(source, ModeMap):
        allowed = list(inspect.signature(source.resort).parameters)[:-1]
    else:
        allowed = [*OPTIONS, *(READING if isinstance(source, str | PathLike) else ())]
    if strange := [name for name in options if name in READING and name not in allowed]:
        raise UnknownOptionError(
            f"{strange[0]}= says how to read a file, and this source is no file's path. Write "
            f"sw.explore(path, {strange[0]}=...), or leave it out."
        )
    refuse_unknown("explore", [name for name in options if name not in allowed], own + allowed)


def _lacks_points(source: Any, alpha: Any) -> bool:
    return alpha is None and (source is None or callable(source) or isinstance(source, tuple))


def explore(
    source: Any = None,
    alpha: ArrayLike | None = None,
    *,
    params: Mapping[str, Any] | None = None,
    mode: int | str = 0,
    color: str = "imag",
    unsorted: bool = False,
    y: str | Sequence[str] | None = None,
    unit: str | None = None,
    hide: Sequence[int | str] = (),
    log: str | None = None,
    speed_lines: Sequence[float] | Mapping[str, float] | None = None,
    marks: Sequence[str] | None = None,
    outliers: bool = False,
    panel: str | None = None,
    draw: Callable[[Any, Any], object] | None = None,
    **options: Any,
) -> Explorer | Chooser | ChartExplorer:
    """Sort the modes, and show them in linked plots that answer the mouse.

    Drag the start to rank and carry the modes from elsewhere. Click a curve to select its mode,
    see its shape, or exchange it with another; click a mark to ask about it. The modes appear as
    soon as they are sorted, and double roots and cusps follow when they are located.

    Parameters
    ----------
    source, alpha
        As for `sort`. Or a `ModeMap` alone. With neither, the gallery of examples opens. A `Chart`
        opens beside the row and the spectrum at a ``point`` that can be dragged, and takes `draw`.
    params : dict, optional
        A slider for each further keyword argument of the source: ``(min, max)``,
        ``(min, max, step)`` or a list of values. It begins at the function's default if that is
        on it, and otherwise at its first value. Modes keep their numbers as it moves.
    mode : int or str
        The selected mode, which is drawn thick and colours the α-plane: an index into the last
        axis of ``result.values``, or its name.
    color : {"imag", "real", "abs", "phase", "residue"}
        The quantity that the colour shows.
    unsorted : bool
        Whether to lay the whole unsorted spectrum under the modes.
    y, unit, log, speed_lines, outliers
        As for `ModeMap.plot`: what is drawn along a path.
    hide : list of int or str
        The numbers or names of modes to leave out of the plots. They stay in the result.
    marks : list of str, optional
        As for `ModeMap.plot`. By default all but "peaks" and "points". Double roots and cusps
        begin hidden on a real path that has more than 12 of them, and are not even sought on a
        path of more than 12 modes, until you click them in the legend; nor are its thresholds, if
        more than 200 of its steps are uncertain.
    panel : str, optional
        The panel to open: "3-D", "Sheets", "Slice" or "Loop", under the tab Surface; "Doubts" or
        "Selection", under Review; "Thresholds", "Singularities" or "Track", under Answers;
        "Inspector" or "Compare", under Methods; "Style", "Names" or "Export", under Figure; or
        "Examples".
    draw : callable, optional
        ``draw(ax, shape)`` pictures the shape of the selected mode on Matplotlib axes, in place
        of the plot of its components. The shape is a unit vector, and a real one if a turn of its
        phase makes it so.
    **options
        The options of `sort`, and for a file those of `read` too; with a `ModeMap`, those of its
        ``resort``. A list for ``modes`` chooses the curves to draw, as in `ModeMap.plot`.

    Returns
    -------
    Explorer
        Make it the last line of a cell, or pass it to ``display``. Where a file is unclear, a
        chooser of its lines and columns comes first; its ``explorer`` and ``result`` are None
        until the user has pressed Sort.

    Examples
    --------
    >>> def chain(alpha, coupling=0.1):
    ...     return [[alpha, coupling], [coupling, 1 - alpha]]
    >>> sw.explore(chain, np.linspace(0, 1, 17), params={"coupling": (0.0, 0.3)})
    Explorer(modes=2, points=17)
    """
    if isinstance(source, Chart):
        others = {
            "alpha": alpha,
            "params": params,
            "y": y,
            "unit": unit,
            "log": log,
            "panel": panel,
        }
        return ChartExplorer(source, draw, **others, marks=marks, **options)
    make: Callable[..., Explorer] = partial(
        Explorer,
        params=params,
        mode=mode,
        color=color,
        unsorted=unsorted,
        y=y,
        unit=unit,
        hide=hide,
        log=log,
        speed_lines=speed_lines,
        marks=marks,
        outliers=outliers,
        panel=panel,
        draw=draw,
        **{name: value for name, value in options.items() if name not in (*READING, "limits")},
    )
    reading = {name: value for name, value in options.items() if name in (*READING, "limits")}
    try:
        return make(source, alpha, **reading)
    except UnclearError:
        if not isinstance(source, str | PathLike):
            raise
    return Chooser(Path(source), {"alpha": alpha} | reading, make)
