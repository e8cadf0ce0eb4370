"""The controls above the plots: the few that are always there, and the sliders."""

from typing import Any

from .._options import Options
from .._show.geometry import geometry
from .panels import group_of
from .parts import close_all, row, set_visible
from .problem import Problem
from .settings import Settings
from .study import Study


class Controls:
    def __init__(self, study: Study) -> None:
        self._study, self._updating = study, False
        self._problem: Problem | None = None
        self._settings = Settings(
            study, "stencil", "start", "y", "color", "mode", "method", "sweep"
        )
        self.top, self.sliders = row(*self._settings.by_name.values()), row()

    def update(self) -> None:
        if self._updating:  # a slider's echo of this very update
            return
        self._updating = True
        try:
            self._settings.update()
            for name, applies in self._applying().items():
                set_visible(self._settings.by_name[name], applies)
            if self._problem is not self._study.problem:
                self._make_sliders()
            for slider in self.sliders.children:
                slider.value = self._study.wished[slider.description]
        finally:
            self._updating = False

    def _applying(self) -> dict[str, bool]:
        """The method and the sweep show under their tab, and whenever they are not the default."""
        result, panel = self._study.sorting, self._study.state.panel
        is_grid, tab = result.alpha.ndim == 2, group_of(panel)
        return {
            "y": geometry(result).is_real,
            "color": is_grid,
            "mode": is_grid or panel is not None,
            "method": tab == "Methods" or result.method != Options.method,
            "sweep": is_grid and (tab == "Methods" or result.sweep != Options.sweep),
        }

    def _make_sliders(self) -> None:
        self._problem, old = self._study.problem, self.sliders.children
        values = self._study.state.params
        self.sliders.children = [p.slider(values[p.name]) for p in self._problem.parameters]
        for slider in self.sliders.children:
            slider.observe(self._slid, "value")
        for slider in old:
            close_all(slider)

    def _slid(self, change: Any) -> None:
        with self._study.acting():
            if not self._updating:
                moved = {change["owner"].description: change["new"]}
                self._study.slide({**self._study.wished, **moved})
