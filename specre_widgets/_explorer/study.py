"""The state of one explorer, and all the work that changes it. There is no widget in here."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from threading import RLock
from typing import Any, NamedTuple, Protocol

from .._answers import Curve
from .._errors import InputError
from .._modemap import ModeMap, sorting_of
from .._options import Join
from .._progress import listening
from .._show.look import Look
from .._show.marks import SOUGHT, crowds, shows_singularities
from .._show.page import page
from .._show.scene import Overlay
from .._sorting import Sorting
from .._types import Array, Complex
from .interrupts import interruptible
from .problem import Problem, Values, is_located, located
from .state import LOOKS, State
from .worker import PATIENCE, Job, Worker

_TURN = RLock()
"""Held for each change and each drawing, since cells and controls may run on different threads.
One serves all explorers: with one each, two linked explorers could wait for each other."""
_BRIEF = 0.7
"""Seconds for which a picture waits for a finding, rather than appear and then change."""


@contextmanager
def turn() -> Iterator[None]:
    """Wait until no other thread is changing or drawing an explorer."""
    while not _TURN.acquire(timeout=PATIENCE):
        pass
    try:
        yield
    finally:
        _TURN.release()


class Traced(NamedTuple):
    curve: Curve
    source: Any
    params: Values


class Edit(NamedTuple):
    """A change of the joins by hand."""

    before: tuple[Join, ...]
    after: tuple[Join, ...]
    look: Look
    """As it was then, with the doubt chosen or the point selected."""
    words: str


class Display(Protocol):
    """Whatever shows a study."""

    def refresh(self) -> None:
        """Draw the state."""

    def tell(self) -> None:
        """Show the complaint, and whether a solve is under way."""

    def report(self, what: str, done: int, total: int | None) -> None:
        """Show how far the work has come. This alone is called out of turn."""


class Study:
    def __init__(self, state: State, on_change: Callable[[], None]) -> None:
        self.state, self._on_change = state, on_change
        self.display: Display | None = None
        self.complaint = ""
        """What last went wrong. It stays until the user does something that works."""
        self.dragging = False
        """While it is, whatever is slow waits for the hand to let go."""
        self.loop: Complex | None = None
        """The corners of the loop that the user has drawn."""
        self.traced: Traced | None = None
        self.edits: list[Edit] = []
        self.draw: Callable[[Any, Array], object] | None = None
        """The user's picture of a mode shape."""
        self.hides_crowds = False
        """Whether singularities that prove to be too many are hidden, once they are located."""
        self._bare: tuple[Sorting, Sorting] | None = None
        self.findings: dict[str, tuple[Any, Any]] = {}
        """By name: what it was last found for, and its value."""
        self._wish: tuple[Any, Values] | None = None
        """The work of the last slide, and the values that it is for."""
        self._worker = Worker(self._report, self._deliver)

    @property
    def problem(self) -> Problem:
        return self.state.problem

    @property
    def sorting(self) -> Sorting:
        return self.state.sorting

    @property
    def drawn(self) -> Sorting:
        """The sort for the plots: without its singularities, until those are located."""
        result = self.sorting
        if is_located(result):
            return result
        if self._bare is None or self._bare[0] is not result:
            self._bare = result, result.knowing(double_roots=[], cusps=[], cuts=[])
        return self._bare[1]

    @property
    def look(self) -> Look:
        return self.state.look

    @property
    def busy(self) -> bool:
        """Whether a solve is under way on another thread."""
        return self._worker.job is not None

    @property
    def wished(self) -> Values:
        """The parameters as the sliders have them, which may be ahead of the solve."""
        job = self._worker.job
        return (
            self._wish[1] if job and self._wish and job.work is self._wish[0] else self.state.params
        )

    def set(self, name: str, value: Any) -> None:
        """Change one setting. A failure is shown and raised, and leaves everything as it was."""
        with turn():
            try:
                state = self._changed(name, value)
            except (InputError, KeyboardInterrupt) as error:
                self.complain(error)
                raise
            if state is not self.state:
                self.adopt(state)
            else:  # a control may show what was typed, and not what it came to
                self._tell()

    def adopt(self, state: State) -> None:
        """Go over to a state, then tell the observers, then draw."""
        if state.problem is not self.problem:
            self.loop = None
            self.findings.clear()
        self.state = state
        try:
            self._on_change()
        finally:
            self.redraw()

    def redraw(self) -> None:
        """Show the outcome of what the user has just done."""
        self.complaint = ""
        self.catch_up()

    def catch_up(self) -> None:
        """Draw what was put off. The user has done nothing new, so a complaint still stands."""
        if self.display is not None:
            self.display.refresh()

    @contextmanager
    def acting(self) -> Iterator[None]:
        """Round all that a control does. A failure has no cell to appear in, so it is shown."""
        try:
            with interruptible(), turn(), listening(self._report):
                yield
                self._tell()
        except (Exception, KeyboardInterrupt) as error:
            with turn():
                self.complain(error)

    def complain(self, error: BaseException) -> None:
        if isinstance(error, KeyboardInterrupt):
            self._worker.cancel()
            self.complaint = "Interrupted."
        else:
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            self.complaint = f"{kind}{error}"
        self._tell()

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Round whatever may call the user's function on this thread."""
        with self._worker.paused():
            yield

    def submit(self, work: Callable[[], Any], use: Callable[[Any], None]) -> None:
        """Do long `work` on another thread, in place of any earlier, and then `use` its value."""
        if self.busy:  # a finding that gives way is still wanted
            self.retry()
        self._worker.submit(work, use)
        self._tell()

    def cancel(self) -> None:
        self._worker.cancel()
        self._tell()

    def finding(self, name: str, key: Any, work: Callable[[], Any] | None) -> Any:
        """The value of `work` for this `key`, or None until it has been found on another thread.

        It is begun once the worker is free, and only once: see `retry`.
        """

        def attempt() -> Any:
            try:
                return work and work()
            except InputError as error:
                return error

        def use(value: Any) -> None:
            self.findings[name] = key, value
            if waiting:
                self.catch_up()

        waiting = False
        if self.findings.get(name, (None,))[0] != key:
            if work is None or self.busy or self.dragging:
                return None
            self.findings[name] = key, None
            self._worker.submit(attempt, use)
            self._worker.finish(_BRIEF)
            self._tell()
            waiting = True
        if isinstance(value := self.findings[name][1], InputError):
            raise value
        return value

    def locate(self, needed: bool = False) -> None:
        """Have the singularities located, if the plots show any or they are `needed` otherwise."""
        result, look = self.sorting, self.look
        if not is_located(result) and (needed or shows_singularities(result, look)):
            self.finding("singularities", result.surface, lambda: located(result))
        if self.hides_crowds and is_located(result):
            self.hides_crowds = False
            self.amend(replace(look, hidden=look.hidden | crowds(result)))

    def amend(self, look: Look) -> None:
        """Change the look in the course of drawing it."""
        self.state = replace(self.state, look=look)
        self._on_change()

    def forget(self) -> None:
        """Let go of all that can be worked out again."""
        self.problem.forget()
        self.findings.clear()
        self.state, self._bare = replace(self.state, before=None), None

    def retry(self) -> None:
        """Let the findings that were cancelled be begun again."""
        self.findings = {name: one for name, one in self.findings.items() if one[1] is not None}

    def slide(self, params: Values) -> None:
        """Go over to other values of the parameters, once they are solved."""
        before = self.state

        def work() -> ModeMap:
            moved = before.problem.moved(before.result, before.params, params)
            if before.look.chosen and before.look.chosen.kind in SOUGHT:  # it must not blink
                located(sorting_of(moved))
            return moved

        def use(solved: ModeMap) -> None:
            if self.state.result is before.result:
                self.adopt(self.state.showing(solved, params=params))
            else:  # the user has sorted again meanwhile; the solve itself is remembered
                before.problem.restarted()
                self.slide(params)

        self._wish = work, params
        if params == before.params:
            self.cancel()
        else:
            self.submit(work, use)
        if self.state.panel == "Track":  # its point keeps up with the slider
            self.redraw()

    def load(self, problem: Problem, params: Values) -> None:
        """Go over to another problem, once it is solved."""
        self.submit(
            lambda: problem.first(params),
            lambda result: self.adopt(State(problem, result, params, Look(), self.state.panel)),
        )

    def refine(self) -> None:
        """Go over to more points in the region that is in view."""
        state = self.state

        def use(found: tuple[Problem, ModeMap]) -> None:
            now = self.state
            new = now.showing(found[1], problem=found[0], coarse=now)
            self.adopt(replace(new, look=replace(new.look, zoom={})))

        box = state.look.zoom.get("alpha-plane")
        self.submit(lambda: state.problem.finer(state.result, state.params, box), use)

    def coarsen(self) -> None:
        """Go back to the result that `refine` began from, and show all of it."""
        if (coarse := self.state.coarse) is not None:
            self.cancel()
            kept = {name: getattr(coarse, name) for name in ("problem", "params", "coarse")}
            back = self.state.showing(coarse.result, **kept)
            self.adopt(replace(back, look=replace(back.look, zoom={})))

    def page(self, title: str | None, overlay: Overlay) -> bytes:
        """The present view as one HTML file."""
        state = self.state
        note = " · ".join(f"{name} = {value}" for name, value in state.params.items())
        title = (state.problem.title or None) if title is None else title
        with self.solving():
            result = located(state.sorting)
        look = replace(state.look, chosen=None, point=None)
        return page(result, look, title, note, overlay).encode("utf-8", "replace")

    def _changed(self, name: str, value: Any) -> State:
        state = self.state
        if name == "marks":
            self.hides_crowds = False
            self.retry()
        if name in LOOKS:
            return state.looking(name, value)
        if name == "panel":
            self.retry()
            look = state.look if value else replace(state.look, point=None)
            return replace(state, look=look, panel=value)
        if name == "params":
            params = state.problem.checked(value, state.params)
            self.cancel()  # the slider's older wish
            if params == state.params:
                return state
            with self.solving():
                result = state.problem.moved(state.result, state.params, params)
            return state.showing(result, params=params)
        # These never call the user's function, so they need not wait for a solve.
        quick = name in ("start", "cuts", "joins", "labels", "growth")
        with nullcontext() if quick else self.solving():
            new = state.resorted(name, value)
        if name == "start" and new is not state:
            state.problem.restarted()
        return new

    def _deliver(self, job: Job) -> None:
        with self.acting():
            if job is self._worker.job:
                self._worker.cancel()
                job.use(job.outcome.result())

    def _tell(self) -> None:
        if self.display is not None:
            self.display.tell()

    def _report(self, what: str, done: int, total: int | None) -> None:
        if (display := self.display) is not None:
            display.report(what, done, total)
