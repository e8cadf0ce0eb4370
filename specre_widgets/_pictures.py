"""The methods of a `ModeMap` that draw it."""

import inspect
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from ._options import refuse_unknown
from ._sorting import Sorting

if TYPE_CHECKING:
    from bokeh.models import LayoutDOM


class Choices(TypedDict, total=False):
    """The options that every kind of plot takes; `ModeMap.figure` explains them."""

    y: str | Sequence[str] | None
    log: str | None
    speed_lines: Sequence[float] | Mapping[str, float] | None
    marks: Sequence[str] | None
    outliers: bool


def _checked(method: str, choices: Choices) -> Choices:
    named = list(inspect.signature(getattr(Pictures, method)).parameters)[1:-1]
    unknown = choices.keys() - Choices.__optional_keys__
    refuse_unknown(method, unknown, [*named, *Choices.__annotations__])
    return choices


class Pictures:
    _sorting: Sorting

    def plot(
        self,
        ax: Any = None,
        *,
        view: str | None = None,
        mode: int | str | None = None,
        color: str = "imag",
        unsorted: bool = False,
        **choices: Unpack[Choices],
    ) -> Any:
        """Draw on Matplotlib axes, and return them. The other options are those of `figure`.

        Parameters
        ----------
        ax : Axes, or an array of them for a view of several plots, optional
            By default, those of a new figure.
        view : {"both", "alpha", "omega", "sheets", "slice"}, optional
            By default the curves along a real path, or wherever `y` is given; the ω-plane of a
            complex path; the α-plane of a grid.
        """
        from ._show import plot

        choices = _checked("plot", choices)
        return plot(
            self._sorting, ax, view=view, mode=mode, color=color, unsorted=unsorted, **choices
        )

    def figure(
        self,
        view: str = "both",
        *,
        mode: int | str = 0,
        color: str = "imag",
        unsorted: bool = False,
        **choices: Unpack[Choices],
    ) -> "LayoutDOM":
        """A plot, as a Bokeh object.

        Parameters
        ----------
        view : {"both", "alpha", "omega", "sheets", "slice"}
        mode : int or str
            The number or name of the mode that colours the α-plane.
        color : {"imag", "real", "abs", "phase", "residue"}
        unsorted : bool
            Lay the unsorted spectrum under the modes.
        y : {"real", "imag", "abs", "frequency", "growth", "damping"} or a list of them, optional
            What is drawn against α. Damping is the ratio −growth / |ω|.
        log : {"x", "y", "xy", ""}, optional
            The logarithmic axes. By default α's is, if its points are spaced so.
        speed_lines : list of float or dict, optional
            Multiples of α to draw, such as ``[1, 2]``; or slopes by name, such as ``{"1P": 0.1}``.
        marks : list of str, optional
            Those to draw, of "start", "double_roots", "cusps", "cuts", "doubts", "neutral" and
            "thresholds".
        outliers : bool
            Make room even for modes that lie far from the rest.
        """
        from ._show import figure

        choices = _checked("figure", choices)
        plot: LayoutDOM = figure(
            self._sorting, view, mode=mode, color=color, unsorted=unsorted, **choices
        )
        return plot

    def save_figure(
        self,
        path: str | PathLike[str],
        view: str = "both",
        *,
        mode: int | str = 0,
        color: str = "imag",
        unsorted: bool = False,
        **choices: Unpack[Choices],
    ) -> None:
        """Write a picture for print, as PDF, SVG or PNG by the suffix. Options as in `figure`."""
        from ._show import save_figure

        choices = _checked("save_figure", choices)
        save_figure(self._sorting, path, view, mode=mode, color=color, unsorted=unsorted, **choices)

    def save_html(
        self,
        path: str | PathLike[str],
        *,
        mode: int | str = 0,
        color: str = "imag",
        unsorted: bool = False,
        title: str | None = None,
        **choices: Unpack[Choices],
    ) -> None:
        """Write one page that opens offline, with hover and zoom. Options as in `figure`."""
        from ._show import save_html

        choices = _checked("save_html", choices)
        save_html(
            self._sorting, path, mode=mode, color=color, unsorted=unsorted, title=title, **choices
        )
