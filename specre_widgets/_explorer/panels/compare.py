"""The sort that is shown, next to one by another method or stencil."""

from typing import Any

import ipywidgets as widgets

from ..._show.comparison import comparison, verdict
from ..._show.framing import only_part
from ..._show.geometry import geometry
from ..._show.marks import shows_singularities
from ..._sorting import Sorting
from ..canvas import Event
from ..parts import METHODS, choices, set_visible
from ..problem import located
from ..state import by_rule
from .base import Panel, View

_STENCILS = "stencils"
"""In the list of methods: the published rule on both sides, with T and with L."""


class ComparePanel(Panel):
    title = "Compare"
    group = "Methods"
    tip = "Two methods or stencils side by side, and where they disagree"
    width = "wide"
    follows_drag = False

    def make_controls(self) -> list[Any]:
        result = self.study.sorting
        other, stencil = "nearest", result.stencil
        if result.method == "published":
            other, stencil = "published", "L" if stencil == "T" else "T"
        elif result.method != "robust":
            other = "robust"
        elif result.alpha.ndim == 2 or result.surface.spectrum.probe is not None:
            other = "published"
        options = choices(METHODS | {_STENCILS: "published T against L"})
        self._method = widgets.Dropdown(description="With", options=options, value=other)
        self._stencil = widgets.ToggleButtons(options=[("T stencil", "T"), ("L stencil", "L")])
        self._stencil.value = stencil
        self._plane = widgets.ToggleButtons(options=[("α", "alpha"), ("ω", "omega")])
        return [self.watch(control) for control in (self._method, self._stencil, self._plane)]

    def view(self) -> View:
        shown, look = self.study.sorting, self.study.look
        method, stencil = self._method.value, self._stencil.value
        set_visible(self._stencil, method in ("robust", "published"))
        if is_flat := bool(geometry(shown).is_real and only_part(shown)):
            self.put(self._plane, value="alpha")  # the omega-plane would hold one line
        set_visible(self._plane, not is_flat)

        def pair() -> tuple[Sorting, Sorting]:
            if shows_singularities(shown, look):
                located(shown)
            if method == _STENCILS:
                return by_rule(shown, "published", "T"), by_rule(shown, "published", "L")
            return shown, by_rule(shown, method, stencil)

        found = self.study.finding("comparison", (shown, method, stencil, look.hidden), pair)
        if found is None:
            return View()
        first, second = found
        note = verdict(first, second, min(look.mode, first.slots.shape[-1] - 1))
        scene = comparison(first, second, look, self._plane.value)
        return View(scene, note=note, kind="finding", subject=self._plane.value)

    def handle(self, event: Event) -> None:
        if event["name"] == "compare stencils":
            self._method.value = _STENCILS
