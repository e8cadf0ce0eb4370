"""The selected point of one mode: its shape, and an exchange with another curve."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets
import numpy as np

from ..._errors import InputError
from ..._show import style
from ..._show.quantity import Quantity, file_unit
from ..._show.scene import Scene
from ..._show.shape import shape_scene, turned
from ..._show.words import Words
from ..._types import Array
from .. import review
from ..canvas import Event
from ..parts import choices, row, set_visible
from ..settings import mode_names
from .base import Panel, View


class SelectionPanel(Panel):
    title = "Selection"
    group = "Review"
    tip = "The point of a curve that you click: its mode shape, and an exchange with another curve"
    width = "narrow"
    follows_drag = False

    def make_controls(self) -> list[Any]:
        self._pointer: int | None = None
        """The point of the selected curve that the pointer is on."""
        self._selected: object = None
        self._shape: Array | None = None
        self._picture = widgets.Image(format="png").add_class("specre-picture")
        self._other = widgets.Dropdown(description="with")
        tip = "From the selected point on, each of the two goes the way of the other"
        self._trade = row(self.button("Exchange", self._exchange, tip), self._other)
        self._undo = self.button(
            "Undo", partial(review.undo, self.study), "Take back the last change"
        )
        self._hide = self.button("Hide", self._put_away, "Leave this mode out of the plots")
        return [self._picture, self._trade.add_class("specre-wide"), self._undo, self._hide]

    def view(self) -> View:
        study, look = self.study, self.study.look
        last, is_path = review.last_edit(study), study.sorting.alpha.ndim == 1
        self.controls.layout.order = "2"  # under the shape
        self._undo.disabled = last is None
        set_visible(self._undo, is_path)
        set_visible(self._trade, is_path and look.point is not None and self._offer_others())
        set_visible(self._hide, look.point is not None)
        if look.point is None:
            set_visible(self._picture, False)
            where = "a curve" if is_path else f"a mode in the {Words(study.sorting).omega_plane}"
            return View(note=f"Click {where} to select a point of it.", kind="lead")
        point = look.point if self._pointer is None else self._pointer
        note = self._describe(point)
        if last is not None and last.look.point == look.point:
            note = f"{last.words}\n{note}"
        return View(self._shape_at(point), note=note, kind="lead", subject=f"{look.mode} {point}")

    def handle(self, event: Event) -> None:
        if event["name"] == "follow":
            self._pointer = event["point"]

    def leave(self) -> None:
        self._pointer = None

    def _describe(self, point: int) -> str:
        result, look, words = self.study.sorting, self.study.look, Words(self.study.sorting)
        alpha = result.alpha.flat[point]
        omega = result.values.reshape(result.alpha.size, -1)[point, look.mode]
        readings = {words.alpha: alpha, words.omega: omega}
        for y in ("frequency", "damping") if file_unit(result) else ():
            quantity = Quantity(result, look, y)
            readings[quantity.label] = quantity.of(alpha, omega)
        lines = [f"{name} = {style.number(value, 5)}" for name, value in readings.items()]
        return "\n".join([words.mode(look.mode), *lines])

    def _shape_at(self, point: int) -> Scene:
        """The user's own picture, if there is one, takes the place of the scene."""
        study, surface, mode = self.study, self.study.sorting.surface, self.study.look.mode
        slot = int(study.sorting.slots.reshape(surface.alpha.size, -1)[point, mode])

        def solve() -> Array:
            return surface.spectrum.vectors_at(np.array([point]))[0, :, slot]

        shape = None
        if surface.has_shapes and slot >= 0:
            shape = study.finding("shape", (surface, point, slot), solve)
        is_known = shape is not None and bool(np.isfinite(shape).all())
        set_visible(self._picture, is_known and study.draw is not None)
        if shape is None or not is_known:
            return Scene()
        self._shape = turned(shape, self._shape)
        if study.draw is None:
            return shape_scene(self._shape, mode)
        self._picture.value = self._drawn_by_user(self._shape.copy())
        return Scene()

    def _drawn_by_user(self, shape: Array) -> bytes:
        from ..._show import paper  # Matplotlib is slow to import

        draw = self.study.draw
        try:
            return paper.thumbnail(lambda ax: draw and draw(ax, shape))
        except Exception as error:
            set_visible(self._picture, False)
            raise InputError(
                f"draw(ax, shape) raised {type(error).__name__}: {error}. It is given Matplotlib "
                f"axes, and a vector of {len(shape)} numbers."
            ) from error

    def _offer_others(self) -> bool:
        """List the other curves, the nearest first. Says whether there are any."""
        result, look = self.study.sorting, self.study.look
        if (selected := (result, look.mode, look.point, look.hide)) != self._selected:
            self._selected, self._shape, self._pointer = selected, None, None
            values, names = result.values[look.point], mode_names(result)
            nearest = np.argsort(review.distance(result, values, values[look.mode])).tolist()
            others = {k: names[k] for k in nearest if k != look.mode and k not in look.hide}
            self.put(self._other, options=choices(others), index=0 if others else None)
        return bool(self._other.options)

    def _exchange(self) -> None:
        look = self.study.look
        if look.point is not None and self._other.value is not None:
            review.exchange(self.study, look.point, look.mode, self._other.value)

    def _put_away(self) -> None:
        study = self.study
        study.set("hide", (*study.look.hide, study.look.mode))
        study.adopt(replace(study.state, look=replace(study.look, point=None)))
