"""What every panel is."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ..._show.scene import Overlay, Scene
from ..._sorting import Sorting
from ..canvas import Canvas, Event
from ..parts import button, close_all, row
from ..study import Study


@dataclass
class View:
    scene: Scene = field(default_factory=Scene)
    overlay: Overlay = field(default_factory=Overlay)
    note: str = ""
    kind: str = "note"
    """Or one that comes before the plots: "lead", or "finding" or "error", which stand out."""
    subject: str = ""
    """The user's zoom in the panel lasts until this changes."""


class Panel(ABC):
    """Made when it is first opened."""

    title: ClassVar[str]
    group: ClassVar[str]
    """The tab that it is under."""
    tip: ClassVar[str]
    tool: str = "start"
    """What the mouse does on the alpha-plane, away from the marker."""
    width: ClassVar[str] = "half"
    """Or "wide", which takes the omega-plane's place, or "narrow", which never does."""
    follows_drag: ClassVar[bool] = True
    """If not, it is drawn again when the hand lets go."""

    needs_singularities: ClassVar[bool] = False
    gives_way: ClassVar[bool] = False
    """Whether a click on a curve opens the panel of that mode in its place."""

    def __init__(self, study: Study, canvas: Canvas) -> None:
        """`canvas` is that of the two planes, through which files and text reach the browser."""
        self.study, self.canvas = study, canvas
        self.drawing = False
        self.controls = row(*self.make_controls())

    @staticmethod
    def suits(result: Sorting) -> bool:
        """Whether it can be opened at all."""
        return True

    @classmethod
    def offered(cls, study: Study) -> bool:
        """Whether it has a tab before anyone has asked for it by name."""
        return cls.suits(study.sorting)

    def make_controls(self) -> list[Any]:
        return []

    @abstractmethod
    def view(self) -> View: ...

    def handle(self, event: Event) -> None:  # noqa: B027
        """A use of `tool`."""

    def leave(self) -> None:  # noqa: B027
        """It is being closed."""

    def close(self) -> None:
        """The explorer is leaving the page."""
        close_all(self.controls)

    def button(self, label: str, action: Callable[[], None], tip: str | None = None) -> Any:
        """When the user presses it, act and draw again."""

        def pressed() -> None:
            with self.study.acting():
                self._act(action)

        return button(label, pressed, tip)

    def watch(self, control: Any, action: Callable[[Any], None] = lambda value: None) -> Any:
        """When the user changes the control, act on its value and draw again."""

        def changed(change: Any) -> None:
            with self.study.acting():
                if not self.drawing:
                    self._act(lambda: action(change["new"]))

        control.observe(changed, "value")
        return control

    def _act(self, action: Callable[[], None]) -> None:
        before = self.study.state
        try:
            action()
        finally:  # after a failure too, so that the control springs back
            if self.study.state is before:  # a new state has been drawn already
                self.study.redraw()

    def put(self, control: Any, **traits: Any) -> None:
        """Change a control, without that counting as the user's doing."""
        self.drawing = True
        try:
            for name, value in traits.items():
                if getattr(control, name) != value:
                    setattr(control, name, value)
        finally:
            self.drawing = False
