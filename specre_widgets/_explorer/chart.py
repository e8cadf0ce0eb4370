"""The explorer of a chart: a point to drag across it, and the modes there."""

from dataclasses import replace
from typing import Any
from uuid import uuid4

import ipywidgets as widgets
import numpy as np
import traitlets

from .._chart import Chart, plane_of
from .._chart.axis import place_of
from .._chart.views import Chosen, Views
from .._errors import InputError
from .._show import wire
from .._types import Array
from .canvas import Canvas, Event, MainCanvas
from .interrupts import interruptible
from .lifetime import Origin, strike_from_history
from .panels.surface import SurfaceCanvas
from .parts import close_all, row, set_visible, text
from .still import Still
from .study import turn

_HINT = " Click a boundary for its mode."


class _ChartCanvas(Canvas):
    _css = MainCanvas._css + wire.web_text(__package__, "chart.css")


class ChartExplorer(widgets.VBox):  # type: ignore[misc]
    """The widget that `explore` returns for a `Chart`.

    Attributes
    ----------
    chart : Chart
    point : (float, float)
        The chosen α and value of the parameter: a trait, to be set, observed or linked. It is kept
        within the chart, and for samples it moves to the nearest of their points.
    """

    point: Any = traitlets.Any()
    children: tuple[Any, ...]

    def __init__(self, chart: Chart, draw: Any = None, **others: Any) -> None:
        if unusable := [name for name, value in others.items() if value is not None]:
            raise InputError(
                f"explore takes a chart alone, without {', '.join(unusable)}. Give the options of "
                "the sort to sw.chart, or explore one row: sw.explore(chart.row(value), ...)."
            )
        if draw is not None and not callable(draw):
            raise InputError(f"draw={draw!r} is not a function. Give one of (ax, shape).")
        self._draw_shape = draw
        self.chart, self._views = chart, Views(*plane_of(chart))
        super().__init__(_dom_classes=["specre-explorer"])
        group = uuid4().hex
        self._canvas, self._beside = _ChartCanvas(group, self._handle), Canvas(group, self._handle)
        self._sheets: SurfaceCanvas | None = None
        self._status = widgets.HTML(layout={"flex": "1 1 300px"})
        self._view = widgets.ToggleButtons(options=["Modes", "3-D"])
        self._view.observe(self._switch, "value")
        self._drawn = widgets.Image(format="png").add_class("specre-picture")
        self._desk = widgets.HBox([self._canvas, self._beside, self._drawn])
        self._desk.add_class("specre-chart-desk")
        self.children = (row(self._status, self._view), self._desk)
        self._still, self._origin = Still(self._picture), Origin(self._release)
        self._canvas.on_views = self._views_changed
        self._wanted: Chosen | None = None
        self._choose(self._views.at(self._views.first_point()))

    @traitlets.validate("point")
    def _checked(self, proposal: Any) -> tuple[float, float]:
        """The trait is the one way to a new point, so that observers hear of every change."""
        plane = self._views.plane
        chosen, self._wanted = self._wanted, None
        with turn():
            self._chosen = chosen or self._views.at(self._place(proposal["value"]))
            self._draw()
        return plane.x.value(self._chosen.z.real), plane.y.value(self._chosen.z.imag)

    def _place(self, point: Any) -> complex:
        try:
            return place_of(point, self._views.plane.x, self._views.plane.y)
        except (TypeError, ValueError):
            raise InputError(f"point={point!r} is not two real numbers, (alpha, value).") from None

    def _choose(self, chosen: Chosen) -> None:
        with turn():
            self._wanted = chosen
            self.point = chosen.z

    def _draw(self) -> None:
        views, chosen = self._views, self._chosen
        self._canvas.show(views.with_point(chosen.z), handles=[], tool="start", problem="chart")
        by_user = self._draw_shape is not None and chosen.shape is not None
        set_visible(self._drawn, by_user)
        if by_user:
            self._drawn.value = self._thumbnail(np.array(chosen.shape))
            chosen = replace(chosen, shape=None)
        if self._sheets is not None and self._view.value == "3-D":
            self._sheets.show(views.sheets(chosen))
        else:
            self._beside.show(views.beside(chosen), problem="chart")
        hint = _HINT * (bool(views.curves) and chosen.neutral is None)
        self._status.value = text(views.status(chosen) + hint, "lead")

    def _thumbnail(self, shape: Array) -> bytes:
        from .._show.paper import thumbnail  # Matplotlib is slow to import

        return thumbnail(lambda ax: self._draw_shape(ax, shape))

    def _handle(self, event: Event) -> None:
        """Something that the user did on a plot. A failure has no cell to appear in."""
        views = self._views
        try:
            with interruptible(), turn():
                if event["name"] == "start":
                    self._choose(views.at(self._place((event["x"], event["y"]))))
                elif event["name"] == "pick" and event["index"] is not None:
                    self._choose(views.on_boundary(event["index"]))
                elif event["name"] == "step":
                    self._choose(views.at(self._stepped(event["dx"], event["dy"])))
        except (Exception, KeyboardInterrupt) as error:
            self._status.value = text(str(error) or "Interrupted.", "error")

    def _stepped(self, right: int, up: int) -> complex:
        plane, z = self._views.plane, self._chosen.z
        places = []
        for axis, place, steps in ((plane.x, z.real, right), (plane.y, z.imag, up)):
            way = int(np.sign(axis.values[1] - axis.values[0]))
            index = np.clip(axis.nearest(place) + way * steps, 0, axis.last)
            places.append(axis.places[index] if steps else place)
        return complex(*places)

    def _switch(self, change: Any) -> None:
        with turn():
            if self._sheets is None:
                self._sheets = SurfaceCanvas()
                self._desk.children += (self._sheets,)
            set_visible(self._sheets, change["new"] == "3-D")
            set_visible(self._beside, change["new"] != "3-D")
            self._draw()

    def _picture(self) -> bytes:
        from .._chart.paper import still  # Matplotlib is slow to import

        return still(self._views.plane, self._views.curves)

    def _views_changed(self, message: Event) -> None:
        if message.get("foreign"):
            self._still.withdraw()
        self._release()

    def _release(self) -> None:
        if self._origin.superseded and not self._canvas.views:
            self.close()
            strike_from_history(self)

    def close(self) -> None:
        """Remove the widget from the page. `chart` stays."""
        children, self.children = self.children, ()
        for child in children:
            close_all(child)
        super().close()

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        return super()._repr_mimebundle_(**kwargs) | self._still.bundle()

    def __repr__(self) -> str:
        return "ChartExplorer(modes={2}, points={0} x {1})".format(*self.chart.values.shape)
