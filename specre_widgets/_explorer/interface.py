"""What an explorer looks like, and what happens when it is used."""

from dataclasses import replace
from typing import Any
from uuid import uuid4

import ipywidgets as widgets
import numpy as np

from .._errors import InputError
from .._show.geometry import geometry
from .._show.marks import sign_keys
from .._show.overview import overview
from . import cut_handles, marks
from .canvas import Event, MainCanvas
from .controls import Controls
from .drawer import Drawer
from .footer import Footer
from .panels import on_selecting
from .parts import close_all
from .study import Study


class Interface:
    """The `Display` of a study."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.canvas = MainCanvas(uuid4().hex, self.handle)
        self._controls = controls = Controls(study)
        self.drawer = Drawer(study, self.canvas)
        self.footer = Footer(study, self._compare_stencils)
        self.report = self.footer.progress.report
        self._handles: list[cut_handles.Handle] = []
        self._held: complex | None = None
        """The branch point whose cut is being dragged."""
        desk = widgets.HBox([self.canvas, self.drawer.body]).add_class("specre-desk")
        self.children = (
            *(self.drawer.tabs, controls.top, controls.sliders, desk),
            *self.footer.children,
        )
        study.display = self
        study.redraw()

    def refresh(self) -> None:
        study = self._study
        try:
            study.locate()
        except InputError as error:  # the modes are worth seeing all the same
            study.complaint = str(error)
        marks.follow(study)
        self.tell()
        overlays = marks.overlay(study), self.drawer.refresh(), self.footer.refresh()
        result, look = study.drawn, study.look
        self._handles = cut_handles.handles(result, look.mode)
        overlay = marks.merged(cut_handles.drawn(self._handles), *overlays)
        overlay.legend = [*overlay.legend, *sign_keys([], marks.unsought(study))]
        scene = overview(result, look, overlay, hover=not study.dragging)
        hints = {"start": " (drag it)", "cuts": " (drag its end)" * bool(self._handles)}
        scene.legend = [k._replace(label=k.label + hints.get(k.kind, "")) for k in scene.legend]
        ends = [] if "cuts" in look.hidden else [handle.end for handle in self._handles]
        has_shapes = result.surface.has_shapes
        self.canvas.show(
            scene,
            handles=[(end.real, end.imag) for end in ends],
            tool=self.drawer.tool,
            isPath=result.alpha.ndim == 1,
            following=study.state.panel == "Selection" and look.point is not None and has_shapes,
            problem=study.problem.key,
        )

    def tell(self) -> None:
        self.footer.tell()
        self._controls.update()

    def handle(self, event: Event) -> None:
        """Something that the user did on a plot or its legend."""
        study = self._study
        with study.acting():
            before, was_dragging = study.state, study.dragging
            study.dragging = not event.get("final", True)
            try:
                self._act(event)
            finally:
                if not study.dragging:
                    self._held = None
                    if was_dragging and study.state is before:  # what a drag left out is owed
                        study.catch_up()
                study.dragging &= bool(self.canvas.views)

    def close(self) -> None:
        self._study.display = None
        self._study.cancel()
        self.drawer.close()
        for child in self.children:
            close_all(child)

    def _act(self, event: Event) -> None:
        match event["name"]:
            case "start":
                self._study.set("start", complex(event["x"], event["y"]))
            case "step":
                self._step(event["dx"], event["dy"])
            case "mode":
                self._study.set("mode", event["mode"])
            case "select":
                self._select(event["mode"], int(event["point"]))
            case "follow":  # only the panel changes
                self.drawer.handle(event)
                self.drawer.refresh()
            case "cut":
                self._move_cut(event["index"], complex(event["x"], event["y"]))
            case "pick":
                marks.pick(self._study, event["kind"], event["index"])
            case "zoom" | "hide" | "outliers":
                state = self._study.state
                if event["name"] == "hide":  # what the user asks for stays, however crowded
                    self._study.hides_crowds = False
                    self._study.retry()
                self._study.adopt(replace(state, look=state.look.after(event)))
            case _:
                self.drawer.handle(event)

    def _select(self, mode: int, point: int) -> None:
        state = self._study.state
        look = replace(state.look, mode=mode, point=point, chosen=None).checked(state.sorting)
        self._study.adopt(replace(state, look=look, panel=on_selecting(state.panel)))

    def _compare_stencils(self) -> None:
        self._study.adopt(replace(self._study.state, panel="Compare", before=None))
        self.drawer.handle({"name": "compare stencils"})

    def _step(self, dx: int, dy: int) -> None:
        """Move the start by whole points, past any where modes meet."""
        study = self._study
        shape, here = geometry(study.sorting), study.sorting.start_index
        move = _index_step(shape.alpha, here, dx, dy, shape.is_path and not shape.is_real)
        for extra in range(4):
            to = np.clip(here + move + extra * np.sign(move), 0, np.array(shape.alpha.shape) - 1)
            if np.isfinite(alpha := shape.alpha[tuple(to)]):
                study.set("start", complex(alpha))
            if study.sorting.start_index != here:
                return

    def _move_cut(self, index: int, pointer: complex) -> None:
        if self._held is None:  # the handles are numbered anew at each sort
            self._held = self._handles[index].root
        self._study.set("cuts", cut_handles.redirected(self._study.sorting, self._held, pointer))


def _index_step(alpha: Any, here: tuple[int, int], dx: int, dy: int, along: bool) -> Any:
    """The change of (row, column) that goes most nearly right by `dx` and up by `dy`."""
    if along:
        return np.array([0, dx + dy])
    r, c = here
    lines = (alpha[max(r - 1, 0) : r + 2, c], alpha[r, max(c - 1, 0) : c + 2])
    up, right = (np.nansum(np.diff(line)) for line in lines)
    up, right = (z / abs(z) if z else 0j for z in (up, right))
    if abs(right.real) >= abs(up.real):
        return np.array([dy * np.sign(up.imag), dx * np.sign(right.real)], dtype=int)
    return np.array([dx * np.sign(up.real), dy * np.sign(right.imag)], dtype=int)
