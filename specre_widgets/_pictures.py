"""The methods of a `ModeMap` that draw it."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from ._options import refuse_unknown
from ._sorting import Sorting

if TYPE_CHECKING:
    from bokeh.models import LayoutDOM


class Choices(TypedDict, total=False):
    """The options that every kind of plot takes; `ModeMap.plot` explains them."""

    y: str | Sequence[str] | None
    unit: str | None
    modes: Sequence[int | str] | int | None
    log: str | None
    speed_lines: Sequence[float] | Mapping[str, float] | None
    marks: Sequence[str] | None
    outliers: bool


def _check(method: str, given: Iterable[str]) -> None:
    named = list(inspect.signature(getattr(Pictures, method)).parameters)[1:-1]
    unknown = [name for name in given if name not in Choices.__optional_keys__]
    refuse_unknown(method, unknown, [*named, *Choices.__annotations__])


def write_whole(path: str | PathLike[str], content: bytes) -> None:
    """The file is either complete or as it was before."""
    from ._io.atomic import replacing

    with replacing(Path(path)) as draft:
        draft.write_bytes(content)


class Pictures:
    _sorting: Sorting

    def plot(
        self,
        ax: Any = None,
        *,
        view: str | None = None,
        mode: int | str | None = None,
        color: Any = "imag",
        unsorted: bool = False,
        **choices: Any,
    ) -> Any:
        """Draw the modes on Matplotlib axes.

        A curve follows the model of `at` wherever its error is below a pixel, and is straight
        elsewhere. It is broken at a cut, at a break in α, and where α stands still while the mode
        jumps. Labels are shown as they are written; for mathematics, call ``ax.set_ylabel``
        afterwards.

        Parameters
        ----------
        ax : Axes, or an array of them for a view of several plots, optional
            By default, those of a new figure.
        view : {"both", "alpha", "omega", "sheets", "slice"}, optional
            The explorer's first view; one mode as colour over the α-plane; the ω-plane; an ω-plane
            for each of four modes; or the curves along the path, or the row through the start. By
            default the curves along a real path, or wherever `y` is given; the ω-plane of a
            complex path; the α-plane of a grid.
        mode : int or str, optional
            The number or name of the mode that is drawn thick, and that colours the α-plane. By
            default none is thick, and the first that is drawn gives the colour.
        color : {"imag", "real", "abs", "phase", "residue"} or a Matplotlib colour
            The quantity that colours the α-plane, or else the colour of all curves.
        unsorted : bool
            Lay the whole unsorted spectrum under the modes.
        y : str or list of str, optional
            What is drawn against α, one plot for each: "real", "imag", "abs", "frequency",
            "growth", "damping" (the ratio −growth / |ω|), or "slope", the derivative of the
            frequency, which is the group velocity. A slope is left out where its error is more
            than 10 % of it and of the usual slope. The sort's `growth` says which part is which.
        unit : {"Hz", "kHz", "MHz", "GHz", "THz", "rad/s", "rpm", "cpm"}, optional
            The unit in which frequencies, their slopes and |ω| are drawn against α; by default
            that of the file. The eigenvalues are in the unit in brackets at the end of their
            label, or else in rad/s. `values` do not change, nor do growth rates and the ω-plane.
        modes : list of int or str, optional
            The numbers or names of the modes to draw; all by default. A number n is the first n.
        log : {"x", "y", "xy", ""}, optional
            The logarithmic axes. By default α's is, if its points are spaced so.
        speed_lines : list of float or dict, optional
            Multiples of α to draw on a plot of frequency, such as ``[1, 2]``. Units in the labels
            are converted, and an α that its label shows to be no speed of rotation is refused. A
            dict, such as ``{"1P": 0.1}``, gives slopes by name, in the units of the axes.
        marks : list of str, optional
            Those to draw, of "start", "double_roots", "cusps", "cuts", "doubts", "branch_points"
            (those that a step passes through), "neutral", "thresholds", "peaks" and "points" (the
            solved ones). The last three are drawn only if named, and the first two of them may
            call the source. Along a line, the default is the doubts and the branch points. Only
            the 24 gravest doubts in view are drawn, and the legend counts the rest.
        outliers : bool
            Make room even for modes that lie far from the rest.
        **choices
            Any other keyword, such as ``linewidth`` or ``marker``, goes to Matplotlib's lines for
            the modes. Markers stand at the solved points.

        Returns
        -------
        Axes, or an array of them for a view of several plots

        Examples
        --------
        >>> k = np.linspace(0, 3, 17)
        >>> result = sw.sort(lambda k: [[k, 0.2], [0.2, 1]], k, labels={"alpha": "k"})
        >>> ax = result.plot(y="slope", modes=[0], linewidth=1, marker="o")
        >>> ax.get_xlabel()
        'k'
        """
        from ._show import look, paper, plot

        lines = {name: choices.pop(name) for name in list(choices) if paper.is_line_property(name)}
        _check("plot", choices)
        if not isinstance(color, str) or color not in look.COLORS:
            lines["color"], color = color, "imag"
        choices |= {"mode": mode, "color": color, "unsorted": unsorted}
        return plot(self._sorting, ax, view, choices, lines)

    def figure(
        self,
        view: str = "both",
        *,
        mode: int | str | None = None,
        color: str = "imag",
        unsorted: bool = False,
        **choices: Unpack[Choices],
    ) -> "LayoutDOM":
        """Draw the modes as a Bokeh object, which ``bokeh.io.show`` displays.

        Parameters
        ----------
        view, mode, color, unsorted, y, unit, modes, log, speed_lines, marks, outliers
            As for `plot`, but `color` is one of its five names. By default double roots and cusps
            are marked too, unless a path has more than 12 modes, or a real one more than 12 of
            the kind.

        Returns
        -------
        bokeh.models.LayoutDOM
            A figure, or a layout of several.

        Examples
        --------
        >>> result = sw.sort(*sw.examples.cube_root(points=10))
        >>> result.figure("alpha", color="real").name
        'alpha-plane'
        """
        from ._show import figure

        _check("figure", choices)
        named = {"mode": mode, "color": color, "unsorted": unsorted}
        plot: LayoutDOM = figure(self._sorting, view, {**named, **choices})
        return plot

    def save_figure(
        self,
        path: str | PathLike[str],
        view: str = "both",
        *,
        mode: int | str | None = None,
        color: str = "imag",
        unsorted: bool = False,
        **choices: Unpack[Choices],
    ) -> None:
        """Write a picture for print: 7 inches wide, or 3.5 for a single plane.

        Parameters
        ----------
        path : str or path
            It ends in ``.pdf``, ``.svg`` or ``.png``. A PNG has 300 dpi, and a PDF has no Type 3
            fonts. If the writing fails, an earlier file stays as it was.
        view, mode, color, unsorted, y, unit, modes, log, speed_lines, marks, outliers
            As for `figure`.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> result = sw.sort(*sw.examples.matrix_b())
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result.save_figure(pathlib.Path(folder, "modes.pdf"), y="real")
        """
        from ._show import picture_file

        _check("save_figure", choices)
        named = {"mode": mode, "color": color, "unsorted": unsorted}
        write_whole(path, picture_file(self._sorting, path, view, {**named, **choices}))

    def save_html(
        self,
        path: str | PathLike[str],
        *,
        mode: int | str | None = None,
        color: str = "imag",
        unsorted: bool = False,
        title: str | None = None,
        **choices: Unpack[Choices],
    ) -> None:
        """Write one page that opens offline, with hover and zoom.

        It holds the explorer's first view, the tables of doubts and singularities and, for a grid,
        the slice through the start and the surface in three dimensions.

        Parameters
        ----------
        path : str or path
            If the writing fails, an earlier file stays as it was.
        title : str, optional
            The heading of the page.
        mode, color, unsorted, y, unit, modes, log, speed_lines, marks, outliers
            As for `figure`.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> result = sw.sort(*sw.examples.matrix_b())
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result.save_html(pathlib.Path(folder, "modes.html"), title="Matrix B")
        """
        from ._show import page_file

        _check("save_html", choices)
        named = {"mode": mode, "color": color, "unsorted": unsorted}
        write_whole(path, page_file(self._sorting, title, {**named, **choices}))
