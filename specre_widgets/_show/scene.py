"""What is drawn, as plain data. Bokeh, Matplotlib and the widget all draw from this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array, Complex, Index, Mask, Real
from .sketch import Sketch


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def around(cls, points: ArrayLike, pad: float = 0.06, *, plane: bool = True) -> "Box":
        """Room for the finite points x + iy. In a `plane`, x and y have the same unit."""
        z = np.asarray(points, dtype=complex).ravel()
        z = z[np.isfinite(z)]
        if not z.size:
            return cls(-1, 1, -1, 1)
        low = np.array([z.real.min(), z.imag.min()])
        high = np.array([z.real.max(), z.imag.max()])
        span, size = high - low, np.maximum(abs(low), abs(high))
        if plane:
            size[:] = size.max()
        # A span of rounding errors must not be blown up to fill the plot.
        fallback = span.max() if plane and span.max() > 1e-9 * size.max() else size
        flat = span <= (1e-6 * span.max() if plane else 0) + 1e-9 * size
        span = np.where(flat, np.where(fallback, fallback, 1), span)
        middle, half = (low + high) / 2, span * (0.5 + pad)
        (left, bottom), (right, top) = (middle - half).tolist(), (middle + half).tolist()
        return cls(left, right, bottom, top)

    @property
    def aspect(self) -> float:
        return (self.right - self.left) / (self.top - self.bottom)

    def holds(self, z: Array) -> Mask:
        x, y = z.real, z.imag
        return np.asarray(
            (self.left <= x) & (x <= self.right) & (self.bottom <= y) & (y <= self.top)
        )

    def widened(self, aspect: float) -> "Box":
        """The least box of this width over height that holds this one."""
        x, y = (self.left + self.right) / 2, (self.bottom + self.top) / 2
        half = max(self.right - self.left, (self.top - self.bottom) * aspect) / 2
        return Box(x - half, x + half, y - half / aspect, y + half / aspect)


class Mark(NamedTuple):
    """A place that can be chosen, such as a double root, a doubt or a threshold."""

    kind: str
    """One of ``look.KINDS``."""
    number: int
    """Its place in the list of its kind; -1 while it is sought in a new result."""
    alpha: complex
    omega: complex
    modes: tuple[int, ...]

    @property
    def pick(self) -> str:
        """What the browser knows it by."""
        return f"{self.kind}/{self.number}"


@dataclass(frozen=True)
class Field:
    """A quantity shown as colour."""

    pixels: Array
    """``(height, width)`` from the bottom left; NaN is clear."""
    box: Box
    low: float
    high: float
    palette: Sequence[str]
    closer: tuple[Array, Box] | None = None
    """A finer picture of the part that is zoomed to."""

    @property
    def images(self) -> list[tuple[Array, Box]]:
        return [(self.pixels, self.box), *([self.closer] if self.closer else [])]


@dataclass(frozen=True)
class Samples:
    """What the pointer can find by hovering."""

    point: Index
    """``(p,)``: flat indices into alpha, rising. Plots show the same point by this number."""
    alpha: Complex
    values: Complex
    """``(p, modes)``."""
    position: Real
    """``(p,)``: the abscissa in a plot along a line."""
    is_line: bool
    """Whether each point is joined to the next."""
    symbols: tuple[str, str]
    """What to call alpha and omega."""
    heights: Mapping[str, Real] = field(default_factory=dict)
    """``(p, modes)``: the ordinate in a plot along a line, by the plot's role."""
    readings: Mapping[str, str] = field(default_factory=dict)
    """By role, what to call those of the `heights` that omega does not show at a glance."""


@dataclass
class Plot:
    name: str
    role: str
    """What a point stands for: "alpha", "omega", one of ``look.YS`` along a line, or "other"."""
    title: str
    x_label: str
    """Empty for an axis whose numbers stand under the next plot."""
    y_label: str
    """Empty for no axis."""
    box: Box
    sketch: Sketch
    height: int = 430
    equal: bool = False
    """Whether a unit is as long along x as along y."""
    log_x: bool = False
    log_y: bool = False
    ticks: tuple[tuple[float, str], ...] = ()
    """Named places that stand in for the numbers on the x axis."""
    gutter: int = 0
    """Pixels to the right of the frame, for the names of the curves."""
    whole: Box | None = None
    """Room for the outliers too, if `box` leaves any out."""
    field: Field | None = None
    cloud: Complex | None = None
    """Many small grey dots under everything else."""
    start: complex | None = None
    """The marker that can be dragged."""
    samples: str = "main"
    only: int | None = None
    """The one mode that is drawn, if it is not all."""
    share: tuple[str, str] = ("", "")
    """For x and for y: plots that give the same name pan and zoom together."""

    def shares(self, z: ArrayLike, box: Box | None = None) -> Complex:
        """Points as shares of the frame: 0 at its bottom left, and 1 + i at its top right."""
        at, (left, right, bottom, top) = np.asarray(z, dtype=complex), box or self.box
        x, y = _share(at.real, left, right, self.log_x), _share(at.imag, bottom, top, self.log_y)
        return np.asarray(x + 1j * y)

    def at_shares(self, z: complex) -> complex:
        x, y = (
            low * (high / low) ** share if log else low + (high - low) * share
            for share, (low, high), log in (
                (z.real, self.box[:2], self.log_x),
                (z.imag, self.box[2:], self.log_y),
            )
        )
        return complex(x, y)


class Key(NamedTuple):
    """An entry of the legend: a line if it has no marker, and words alone if it has no width."""

    label: str
    color: str = "ink"
    marker: str = ""
    fill: str = "paper"
    dash: str = ""
    width: float = 2
    mode: int | None = None
    kind: str = ""
    """The kind of mark that a click on it hides, or ``"outliers"``."""
    halo: bool = False
    """Whether the line has a light edge, as it has on the coloured field."""


class Row(NamedTuple):
    cells: Sequence[str]
    zoom: dict[str, Box] | None = None
    """Where each named plot goes when the row is chosen."""
    strong: Sequence[int] = ()
    """The cells to pick out."""
    pick: str = ""
    """The mark that it describes."""
    modes: Sequence[int] = ()
    shades: Sequence[float] = ()
    """From 0 to 1: how deeply each cell is coloured."""


class Table(NamedTuple):
    caption: str
    header: Sequence[str]
    rows: Sequence[Row]


@dataclass
class Scene:
    """It holds all that could be shown. The browser, or `settle.settled`, applies the choices."""

    columns: Sequence[Sequence[Plot]] = ()
    legend: Sequence[Key] = ()
    tables: Sequence[Table] = ()
    samples: dict[str, Samples] = field(default_factory=dict)
    mode: int | None = 0
    """The one that is drawn to the fore."""
    hidden: frozenset[str] = frozenset()
    outliers: bool = False
    zoom: Mapping[str, Box] | None = None
    """None where the zoom is the browser's own affair."""
    chosen: Mark | None = None

    @property
    def plots(self) -> list[Plot]:
        return [plot for column in self.columns for plot in column]


@dataclass
class Overlay:
    """What a panel lays over the first view."""

    alpha: Sketch = field(default_factory=Sketch)
    omega: Sketch = field(default_factory=Sketch)
    legend: Sequence[Key] = ()
    reached: Mask | None = None
    """``(rows, columns)``: show only these points as sorted."""
    dim: bool = False
    """Whether the modes should give way to the overlay in the omega-plane."""
    marks: Sequence[Mark] = ()
    """Further marks, for every plot."""
    changed: Mask | None = None
    """``(rows, columns, modes)``: where another sort gives another value."""
    reach: Sequence[complex] = ()
    """Values of alpha off the grid that the alpha-plane must make room for."""


def _share(values: Array, low: float, high: float, log: bool) -> Array:
    if log:
        with np.errstate(all="ignore"):
            values, low, high = np.log(np.where(values > 0, values, np.nan)), *np.log([low, high])
    return np.asarray((values - low) / (high - low))
