"""The chooser within an explorer: to read its file in another way, or to open another."""

from os import PathLike
from pathlib import Path
from typing import Any

from ..._io.questions import Options
from ..._modemap import ModeMap, sorting_of
from ..._show.look import Look
from ..._show.marks import unasked
from ..chooser import Form
from ..problem import READING, Problem
from ..state import State
from ..study import Study
from .base import Panel, View

_KEPT = "growth", "period"
"""The options of `sort` that still hold when a file is read in another way."""


class FilePanel(Panel):
    title = "File"
    group = "Open"
    tip = "Pick or upload a file, and choose its columns"
    width = "wide"
    follows_drag = False

    @classmethod
    def offered(cls, study: Study) -> bool:
        problem = study.problem
        return isinstance(problem.source, str | PathLike) or bool(problem.title)

    def make_controls(self) -> list[Any]:
        self._shown: Problem | None = None
        self.form = Form(self._open, self.study.problem.options.get("limits"))
        return [self.form]

    def view(self) -> View:
        problem = self.study.problem
        if problem is not self._shown and isinstance(problem.source, str | PathLike):
            options = {k: v for k, v in problem.options.items() if k in (*READING, "limits")}
            self.form.show_file(Path(problem.source), options | {"alpha": problem.alpha})
        self._shown = problem
        return View()

    def _open(self, source: Any, options: Options) -> None:
        study, rest = self.study, {k: v for k, v in options.items() if k != "alpha"}
        if isinstance(study.problem.source, str | PathLike) and isinstance(source, str):
            is_same = Path(source) == Path(study.problem.source).expanduser()
            rest |= {k: v for k, v in study.problem.options.items() if k in _KEPT and is_same}
        problem = Problem(source, options.get("alpha"), rest)

        def use(result: ModeMap) -> None:
            self._shown, study.hides_crowds = problem, True
            study.adopt(State(problem, result, {}, Look(hidden=unasked(sorting_of(result))), None))

        with study.acting():
            study.submit(lambda: problem.first({}), use)
