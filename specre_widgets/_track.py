"""The public face of a traced curve."""

from typing import TYPE_CHECKING, Any

from ._answers import Curve, TrackPoint
from ._display import Records, html_table
from ._types import Array, Complex, Real

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Track:
    """A threshold, a double root or a cusp while a keyword of the source changes. Immutable.

    `ModeMap.trace` makes it. Its arrays have the shape ``(points,)``, in order along the curve.

    Examples
    --------
    >>> def column(load, k=1.0):
    ...     return [1j * (load - k - 4 / k)]
    >>> result = sw.sort(column, np.linspace(0, 9, 7))
    >>> track = result.trace(result.thresholds()[0], k=(0.5, 5))
    >>> track.keyword, track.kind, round(float(track.alpha[track.start]), 6)
    ('k', 'threshold', 5.0)
    """

    def __init__(self, **fields: Any) -> None:
        self._curve = Curve(**fields)

    def __repr__(self) -> str:
        return repr(self._curve)

    def _repr_html_(self) -> str:
        return html_table(*self._curve.summary())

    @property
    def keyword(self) -> str:
        """The keyword that was changed."""
        return self._curve.keyword

    @property
    def kind(self) -> str:
        """What was traced: ``"threshold"``, ``"double root"`` or ``"cusp"``."""
        return self._curve.kind

    @property
    def parameter(self) -> Array:
        """The keyword's value at each point. Past a turn, it runs the other way."""
        return self._curve.parameter

    @property
    def alpha(self) -> Array:
        """The record's α at each point. It is real if it can be."""
        return self._curve.alpha

    @property
    def omega(self) -> Complex:
        """The record's ω at each point."""
        return self._curve.omega

    @property
    def error(self) -> Real:
        """An estimate, on the safe side, of the distance from each `alpha` to the true curve."""
        return self._curve.error

    @property
    def start(self) -> int:
        """The index of the record that the track was begun from."""
        return self._curve.start

    @property
    def turns(self) -> list[TrackPoint]:
        """The points at which the parameter turns back."""
        return Records(self._curve.turns)

    @property
    def extrema(self) -> list[TrackPoint]:
        """The points at which α turns back: its local least and greatest values, in track order.

        An end of the track is not one. A complex α has them only where it retraces its way.

        Examples
        --------
        >>> result = sw.sort(lambda load, k=1.0: [1j * (load - k - 4 / k)], np.linspace(0, 9, 7))
        >>> (least,) = result.trace(result.thresholds()[0], k=(0.5, 5)).extrema
        >>> print(f"{least.alpha:.6f} at k = {least.parameter:.6f}")
        4.000000 at k = 2.000000
        """
        return Records(self._curve.extrema)

    @property
    def meetings(self) -> list[TrackPoint]:
        """The points at which a further mode has the same ω: for a double root, a third one."""
        return Records(self._curve.meetings)

    @property
    def stopped(self) -> tuple[str, str]:
        """Why the track goes no further, at its first point and at its last.

        For a cusp or a double root, a further sentence tells of each fork on that side.
        """
        return self._curve.stopped

    def thresholds(self) -> list[TrackPoint]:
        """The points at which the growth rate changes sign, in the order of the track.

        A fork at which a neutral cusp begins to grow is one. A growth rate that is noise has none.
        """
        return Records(self._curve.neutral)

    def plot(
        self, ax: "Axes | None" = None, *, x: str | None = None, y: str | None = None
    ) -> "Axes":
        """Draw the track on Matplotlib axes, with its start, turns, thresholds and meetings.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default on a new figure.
        x, y : str, optional
            ``"parameter"``, ``"alpha"``, ``"alpha_real"``, ``"alpha_imag"``, or a part of ω as in
            `ModeMap.plot`, such as ``"growth"``. The default depends on what was traced.

        Returns
        -------
        Axes
        """
        from ._show import plot_track

        axes: Axes = plot_track(self._curve, ax, x=x, y=y)
        return axes
