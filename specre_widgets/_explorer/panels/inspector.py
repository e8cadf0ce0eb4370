"""The stencil at one pivot, and the sweep step by step."""

from typing import Any

import ipywidgets as widgets
import numpy as np

from ..._show import style
from ..._show.geometry import geometry
from ..._show.inspector import step_overlay, step_scene
from ..._show.scene import Mark
from ..._show.step import inspect_step, pivot_of, step_near, sweep_order
from ..._show.words import Words
from ..._types import Index, Mask
from ..canvas import Event
from .base import Panel, View

_FRAMES = 100
"""Played fast, the whole sweep takes this many steps."""


class InspectorPanel(Panel):
    title = "Inspector"
    group = "Methods"
    tip = "One step of the sort: the stencil, the candidates and the table of F"
    width = "wide"
    tool = "pivot"
    follows_drag = False

    def make_controls(self) -> list[Any]:
        self._pivot: complex | None = None
        self._clicked = False
        """Whether `_pivot` is where the user clicked, which may mean a step that ends there."""
        self._problem = self.study.problem
        self._chosen: Mark | None = None
        self._order: Index = np.zeros((1, 2), dtype=np.intp)
        self._slider = self.watch(widgets.IntSlider(description="Step"), self._go)
        self._play = self.watch(widgets.Play(interval=400, show_repeat=False), self._go)
        self._play.observe(self._playing, "playing")
        self._fast = self.watch(widgets.Checkbox(description="fast", indent=False))
        self._veil = self.watch(widgets.Checkbox(description="sorted so far", indent=False))
        back = self.button("‹", lambda: self._nudge(-1), "The step before")
        on = self.button("›", lambda: self._nudge(1), "The next step")
        return [back, on, self._slider, self._play, self._fast, self._veil]

    def view(self) -> View:
        result, shape = self.study.sorting, geometry(self.study.sorting)
        if self._problem is not self.study.problem:
            self._problem, self._pivot = self.study.problem, None
        order = self._order = sweep_order(result)
        chosen = self.study.look.chosen
        if chosen is not None and chosen != self._chosen:
            self._pivot, self._clicked = chosen.alpha, chosen.kind == "doubts"
        self._chosen = chosen
        if self._pivot is None:  # the mode's second step: the first of a line is always an L
            exists = result.slots[(*order.T, self.study.look.mode)] >= 0
            self._go(min(int(exists.argmax()) + 1, len(order) - 1))
        pivot, mode, ends = shape.nearest(self._pivot or 0), self.study.look.mode, None
        if self._clicked and shape.is_path:
            ends = step_near(result, self._pivot or 0, mode)
            pivot = pivot_of(result, ends)
        with self.study.solving():  # on a path, the source is solved beside it
            report = inspect_step(result, pivot, mode, ends)
        step = int(abs(order - report.pivot).sum(axis=1).argmin())
        stride = max(len(order) // _FRAMES, 3) if self._fast.value else 1
        self.put(self._slider, max=len(order) - 1, value=step)
        self.put(self._play, max=len(order) - 1, step=stride)
        if not self._play.playing:
            self.put(self._play, value=step)
        overlay = step_overlay(result, report)
        if self._veil.value:
            overlay.reached = self._reached(step)
        at, words = style.number(report.points["pivot"], 6), Words(result)
        where = f"The step of {words.mode(report.mode)} at {words.alpha} = {at}."
        plot = "path" if shape.is_path else words.alpha_plane
        note = f"{where} {report.explanation} Click the {plot} for another pivot."
        return View(
            step_scene(result, report), overlay, note, "lead", subject=f"{step} {report.mode}"
        )

    def handle(self, event: Event) -> None:
        self._pivot, self._clicked = complex(event["x"], event["y"]), True
        self.leave()
        self.study.redraw()

    def leave(self) -> None:
        self._play.playing = False

    def _go(self, step: int) -> None:
        self._clicked = False
        self._pivot = complex(geometry(self.study.sorting).alpha[tuple(self._order[step])])

    def _nudge(self, by: int) -> None:
        self.leave()
        self._go(int(np.clip(self._slider.value + by, 0, len(self._order) - 1)))

    def _playing(self, change: Any) -> None:
        if change["new"]:
            self._veil.value = True

    def _reached(self, step: int) -> Mask:
        """The pivots so far, and the points that they have stepped to."""
        result = self.study.sorting
        done = np.zeros(geometry(result).alpha.shape, dtype=bool)
        done[tuple(self._order[: step + 1].T)] = True
        lines = done.T if result.sweep == "vertical" and result.alpha.ndim == 2 else done
        lines[:, 1:] |= lines[:, :-1].copy()
        lines[:, :-1] |= lines[:, 1:].copy() & (np.arange(len(lines.T) - 1) == 0)
        return done
