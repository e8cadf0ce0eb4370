"""What stands under the plots: the summary, what has just happened, and what can be done next."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import ref

import ipywidgets as widgets

from .._show import style
from .._show.comparison import change_key, changes, disagreement, stencil_sign
from .._show.overview import summary
from .._show.scene import Overlay
from .._types import Mask
from . import marks
from .parts import button, close_all, row, set_visible, text
from .problem import is_located
from .progress import Progress
from .state import by_rule
from .study import Study


class Footer:
    def __init__(self, study: Study, compare_published: Callable[[], None]) -> None:
        self._study = study
        self._status, self._news, self._error = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self._warned = widgets.HTML().add_class("specre-warned")
        self.progress = Progress(partial(self._do, study.cancel))
        self._finer = self._button(
            "Solve finer", study.refine, "Solve the region in view on more points"
        )
        self._coarser = self._button("Back", study.coarsen, "Return to the points before")
        self._reset = self._button("Reset cuts", lambda: study.set("cuts", None))
        self._unhide = self._button("Show hidden modes", lambda: study.set("hide", ()))
        self._published = self._button("Show the published rule's T against L", compare_published)
        self._dismiss = self._button("×", self._clear, "Dismiss")
        self._traces = row()
        self._first, self._untouched = ref(study.state.result), True
        """How the file was read is said until the user sorts again, or dismisses it."""
        self._news_row = row(self._news, self._published, self._traces, self._dismiss)
        buttons = self._unhide, self._reset, self._finer, self._coarser
        self.children = (
            row(self.progress.box, self._status, *buttons).add_class("specre-footer"),
            self._news_row.add_class("specre-news"),
            self._warned,
            self._error,
        )

    def refresh(self) -> Overlay:
        """Return the marks of what the last choice has changed."""
        study, state = self._study, self._study.state
        result, overlay, offer = state.sorting, Overlay(), False
        news = [marks.account(study)[1]]
        if (before := state.before) is not None:
            overlay, sentence = changes(before, result)
            offer = overlay.changed is None and before.stencil != result.stencil
            kept = overlay.changed is None and before.options.joins != result.options.joins
            news.append("" if kept else sentence)
            if before.stencil != result.stencil:
                overlay = marks.merged(overlay, stencil_sign(result))
            if offer and result.alpha.ndim == 2 and result.method == "robust":
                news.append(self._mark_published(overlay))
            if offer and result.alpha.ndim == 1 and result.surface.spectrum.probe is None:
                offer = False
                news.append(
                    "The published rule, where they can differ, needs a function or a grid."
                )
        if self._first() is state.result and self._untouched and not any(news):
            news.append(state.problem.account)
        self._status.value = text(summary(result, study.dragging, is_located(result)), "status")
        self._news.value = text(" ".join(filter(None, news)))
        set_visible(self._news_row, any(news))
        warned = next((heard for at, heard in state.problem.warned if at == state.params), [])
        self._warned.value = text("\n".join(f"Warning: {words}" for words in warned), "notice")
        set_visible(self._warned, bool(warned))
        set_visible(self._published, offer and result.method != "published")
        set_visible(self._unhide, bool(state.look.hide))
        set_visible(self._reset, bool(result.options.cuts))
        set_visible(self._finer, result.surface.spectrum.probe is not None)
        set_visible(self._coarser, state.coarse is not None)
        self._offer_traces(list(marks.traceable(study)))
        return overlay

    def tell(self) -> None:
        self._error.value = text(self._study.complaint, "error")
        self.progress.show(self._study.busy)

    def _mark_published(self, overlay: Overlay) -> str:
        """Where the stencil would matter without the default method's safeguards."""
        result = self._study.sorting

        def differences() -> Mask:
            return disagreement(*(by_rule(result, "published", stencil) for stencil in "TL"))

        differ = self._study.finding("stencils", result, differences)
        if differ is None or differ.shape != result.slots.shape or not differ.any():
            return ""
        overlay.changed = differ
        overlay.legend = [*overlay.legend, change_key(result, "published T and L differ")]
        points = style.count(int(differ.any(axis=-1).sum()), "point")
        return f"Without this method's safeguards they would differ at {points}, which are marked."

    def _offer_traces(self, keywords: list[str]) -> None:
        old, labels = self._traces.children, [f"Trace in {name}" for name in keywords]
        if labels != [control.description for control in old]:
            tip = "Follow this mark over the whole range of the slider"
            self._traces.children = [
                self._button(label, partial(marks.trace, self._study, name), tip)
                for label, name in zip(labels, keywords, strict=True)
            ]
            for control in old:
                close_all(control)

    def _clear(self) -> None:
        state, self._untouched = self._study.state, False
        self._study.adopt(replace(state, before=None, look=replace(state.look, chosen=None)))

    def _button(self, label: str, action: Callable[[], None], tip: str | None = None) -> Any:
        return button(label, partial(self._do, action), tip)

    def _do(self, action: Callable[[], None]) -> None:
        with self._study.acting():
            action()
