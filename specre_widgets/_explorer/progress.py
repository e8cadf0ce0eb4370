"""A bar for work that turns out to take a while."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

import ipywidgets as widgets
from IPython.core.getipython import get_ipython
from IPython.display import DisplayHandle

from .parts import close_all, text

Report = Callable[[int, int], None]

_VIEW = "application/vnd.jupyter.widget-view+json"
_DELAY = 0.3
_INTERVAL = 0.1


class Progress(widgets.HBox):  # type: ignore[misc]
    def __init__(self) -> None:
        self._bar, self._words = widgets.FloatProgress(max=1), widgets.HTML()
        self._told = 0.0
        super().__init__(
            [self._bar, self._words], layout={"align_items": "center", "grid_gap": "8px"}
        )

    def report(self, done: int, total: int) -> None:
        if done in (0, total) or monotonic() - self._told > _INTERVAL:
            self._told = monotonic()
            self._bar.value = done / max(total, 1)
            words = f"Solving: {done:,} of {total:,} points" if done else "Solving"
            self._words.value = text(words if done < total else "Sorting, and locating C and D")


@contextmanager
def progress_in_cell() -> Iterator[Report]:
    """Show a bar under the running cell, and take it away again however the work ends."""
    began, place = monotonic(), DisplayHandle()  # type: ignore[no-untyped-call]
    in_kernel = hasattr(get_ipython(), "kernel")
    bar: Progress | None = None

    def report(done: int, total: int) -> None:
        nonlocal bar
        if bar is None and in_kernel and monotonic() - began > _DELAY:
            bar = Progress()
            # No text form: a cell's stored output must not depend on how long the cell took.
            place.display({_VIEW: bar._repr_mimebundle_()[_VIEW]}, raw=True)  # type: ignore[no-untyped-call]
        if bar is not None:
            bar.report(done, total)

    try:
        yield report
    finally:
        if bar is not None:
            place.update({}, raw=True)  # type: ignore[no-untyped-call]
            close_all(bar)
