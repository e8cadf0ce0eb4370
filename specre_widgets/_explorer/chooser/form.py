"""What the chooser looks like, and what happens when it is used."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
from traitlets import Dict

from ..._errors import InputError
from ..._io.questions import Options
from ..._show.wire import web_text
from ..parts import button, close_all, row, set_visible, text
from ..study import turn
from .choice import Choice
from .fields import Fields
from .picker import Picker
from .plot import picture
from .sheet import sheet

_HINT = "Click α and ω above the columns, and Shift-click for more. Point at a line to mark it."


class Sheet(anywidget.AnyWidget):
    _esm = web_text(__package__, "sheet.js")
    content = Dict().tag(sync=True)
    marks = Dict().tag(sync=True)


class Form(widgets.VBox):  # type: ignore[misc]
    """``on_sort`` is called with the source and the keywords that were chosen."""

    def __init__(self, on_sort: Callable[[Any, Options], None], limits: Any = None) -> None:
        self.choice: Choice | None = None
        self._on_sort = on_sort
        self._layout_key: object = None
        self._is_acting = False
        self.picker = Picker(self._guarded, lambda path: self.begin(path, {"limits": limits}))
        self.fields = Fields(self._guarded, lambda: self._chosen)
        self.sheet = Sheet().add_class("specre-sheet")
        self.sheet.on_msg(self._guarded(self._clicked))
        self.notice, self.account, self.call = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self.offers, self.plot = row(), widgets.Image(format="png")
        self.sort = button("Sort these modes", self._guarded(self._sort)).add_class("specre-go")
        side = widgets.VBox([self.plot, self.account]).add_class("specre-side")
        self._body = widgets.VBox(
            [
                widgets.HBox([self.sheet, side]).add_class("specre-bench"),
                *(self.fields.frame, self.fields.columns),
                row(self.sort, self.call).add_class("specre-last"),
            ]
        )
        self._hint = widgets.HTML(text(_HINT, "status"))
        top = row(*self.picker.children, self._hint)
        super().__init__([top, self.notice, self.offers, self._body])
        self.add_class("specre-chooser")
        self._show()

    def show_file(self, path: Path, options: Options) -> None:
        self._guarded(self.begin)(path, options)

    def begin(self, path: Path, options: Options) -> None:
        self.choice = self._layout_key = None
        self.picker.show(path)
        self.choice = Choice(path, options)

    @property
    def _chosen(self) -> Choice:
        assert self.choice is not None
        return self.choice

    def _guarded(self, action: Callable[..., None]) -> Callable[..., None]:
        """Act, and draw again. A failure has no cell to appear in, so it is shown."""

        def handler(*arguments: Any) -> None:
            with turn():
                if self._is_acting:
                    return
                self._is_acting, fault = True, ""
                self.add_class("specre-busy")
                try:
                    action(*arguments)
                except (Exception, KeyboardInterrupt) as error:
                    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
                    fault = f"{kind}{error}"
                try:
                    if self.comm is not None:
                        self._show(fault)
                finally:
                    self._is_acting = False
                    self.remove_class("specre-busy")

        return handler

    def _clicked(self, _: object, event: dict[str, Any], __: object) -> None:
        choice, role = self._chosen, event["role"]
        if role in ("alpha", "values"):
            click = choice.click_alpha if role == "alpha" else choice.click_values
            click(event["key"], event.get("shift", False))
        else:
            last = max(row[0] for row in self.sheet.content["rows"] if row)
            choice.click_line(role, event["key"], last)

    def _sort(self) -> None:
        self._on_sort(*self._chosen.arguments)

    def _show(self, fault: str = "") -> None:
        choice = self.choice
        set_visible(self._body, choice is not None)
        set_visible(self._hint, choice is not None and not choice.is_saved)
        self._show_offers(choice.offers if choice else {})
        if choice is None:
            self.notice.value = text(fault, "error")
            return
        reading, request, name = choice.outcome.reading, choice.request, choice.source.name
        words = [choice.outcome.cause, *choice.remarks]
        if choice.question and not choice.outcome.cause:
            cause = choice.question.partition(". ")[0].rstrip(".")
            words[0] = f"{cause}. The likeliest reading is marked: check it."
        said = " ".join(words).strip().replace(name, Path(name).name)
        self.notice.value = text(fault, "error") or text(said, "question")
        if (key := (request.layout, request.header)) != self._layout_key:
            self._layout_key, self.sheet.content = key, sheet(choice) | {"file": name}
        alpha, values = choice.columns
        marks = {"alpha": alpha, "values": values, "header": request.header or 0}
        self.sheet.marks = marks | {"lines": choice.lines, "file": name}
        self.fields.show(choice, has_lines=not (choice.is_saved or choice.source.arrays(request)))
        for part in (self.sheet, self.fields.frame, self.fields.columns):
            set_visible(part, not choice.is_saved)
        set_visible(self.plot, reading is not None)
        account = "There is no reading yet."
        if reading is not None:
            self.plot.value = picture(reading)
            account = reading.account.rpartition(name)[2].lstrip(":, ")
        self.account.value = text(account, "status")
        self.call.value = text(choice.call, "code")
        self.sort.disabled = reading is None

    def _show_offers(self, offers: dict[str, Options]) -> None:
        if [child.description for child in self.offers.children] != list(offers):
            old = self.offers.children
            self.offers.children = [
                button(label, self._guarded(partial(self._take, label))) for label in offers
            ]
            for child in old:
                close_all(child)

    def _take(self, label: str) -> None:
        self._chosen.take(self._chosen.offers[label])
