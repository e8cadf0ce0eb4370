"""The stability chart over the range of a slider."""

from functools import partial
from numbers import Real
from typing import Any

import ipywidgets as widgets
import numpy as np

from ..._chart import plane_of
from ..._chart.axis import LEAST_POINTS
from ..._chart.boundaries import why_none
from ..._chart.views import Views
from ..._charting import chart
from ..._show.geometry import spread
from ..._solve import with_keywords
from ..params import Parameter
from ..parts import set_visible
from ..study import Study
from .base import Panel, View

_COLUMNS, _ROWS = 25, 15  # at most: the boundaries are traced, so the grid need only find them
_WIDE = 100  # a range whose ends are in a greater ratio is charted in equal ratios
_SOLVING = (
    "modes",
    "rank",
    "target",
    "margin",
    "tolerance",
    "period",
    "executor",
    "cache",
    "limits",
)


def _rows(parameter: Parameter) -> Any:
    """The values of a slider to chart; none if they are not numbers in a range."""
    spec = parameter.spec
    if isinstance(spec, tuple):
        spaced = np.geomspace if 0 < _WIDE * spec[0] < spec[1] else np.linspace
        return spaced(spec[0], spec[1], _ROWS)
    values = np.unique(spec) if all(isinstance(value, Real) for value in spec) else np.empty(0)
    return values[spread(len(values), _ROWS)] if len(values) >= LEAST_POINTS else values[:0]


class ChartPanel(Panel):
    title = "Chart"
    group = "Answers"
    tip = "The growth rate and every neutral curve, over the whole range of a slider"
    width = "wide"
    follows_drag = False

    @classmethod
    def offered(cls, study: Study) -> bool:
        alpha = study.sorting.alpha
        if alpha.ndim > 1 or np.iscomplexobj(alpha) or len(alpha) < LEAST_POINTS:
            return False
        one_way = abs(np.sign(np.diff(alpha)).sum()) == len(alpha) - 1
        return bool(one_way) and any(len(_rows(each)) for each in study.problem.parameters)

    def make_controls(self) -> list[Any]:
        self._over = self.watch(widgets.Dropdown(description="Over"), lambda _: self.study.retry())
        return [self._over]

    def view(self) -> View:
        study, problem = self.study, self.study.problem
        sliders = {each.name: rows for each in problem.parameters if len(rows := _rows(each))}
        name = self._over.value if self._over.value in sliders else next(iter(sliders))
        self.put(self._over, options=tuple(sliders), value=name)
        set_visible(self._over, len(sliders) > 1)
        others = {key: value for key, value in study.state.params.items() if key != name}
        key = problem.key, name, others, study.sorting.options.growth, study.sorting.labels
        work = partial(_views, study.state, name, sliders[name], others)
        views = study.finding("chart", key, work)
        if views is None:
            return View(note=f"Charting over {name}…")
        scene = views.chart(row=study.state.params[name])
        found = "; ".join(f"{one.value} at {one.where}" for one in views.criticals[:3])
        note = f"Critical: {found}." if found else "" if views.curves else why_none(views.plane)
        return View(scene, note=note, kind="lead", subject=name)


def _views(state: Any, name: str, rows: Any, others: dict[str, Any]) -> Views:
    sorting, problem = state.sorting, state.problem
    options = {key: value for key, value in problem.options.items() if key in _SOLVING}
    if np.isfinite(first := sorting.values[sorting.start_index[1]]).all():  # the same numbers
        options |= {"rank": first, "modes": None}
    made = chart(
        with_keywords(problem.source, others),
        sorting.alpha[spread(len(sorting.alpha), _COLUMNS)],
        {name: rows},
        start=(sorting.start, state.params[name]),
        growth=sorting.options.growth,
        labels=sorting.labels,
        **options,
    )
    return Views(*plane_of(made))
