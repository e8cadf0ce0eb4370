"""Small helpers for building with ipywidgets."""

from collections.abc import Callable
from html import escape
from typing import Any

import ipywidgets as widgets

from .._show.quantity import y_choices
from .._sorting import Sorting

_PARTS = {"real": "real part", "imag": "imaginary part", "abs": "modulus"}
_PAIRS = (("frequency", "damping"), ("frequency", "growth"))  # the flutter diagrams
METHODS = {
    "robust": "robust",
    "published": "published",
    "real": "real (S1)",
    "imag": "imag (S1)",
    "abs": "abs (S2)",
    "nearest": "nearest (S3)",
    "eigenvector": "eigenvector (S4)",
}


def row(*children: Any) -> Any:
    return widgets.HBox(children, _dom_classes=["specre-row"])


def text(content: str, kind: str = "note") -> str:
    """Markup that shows `content` as it is written."""
    tag = "pre" if kind == "code" else "div"
    role = ' role="alert"' if kind == "error" else ""
    return f'<{tag} class="specre-{kind}"{role}>{escape(content)}</{tag}>' if content else ""


def choices(labels: dict[Any, str]) -> tuple[tuple[str, Any], ...]:
    return tuple((label, value) for value, label in labels.items())


def y_options(result: Sorting, chosen: tuple[str, ...]) -> tuple[tuple[str, Any], ...]:
    """What can be plotted along a line."""
    parts = y_choices(result)
    ys = [(), *((y,) for y in parts), *(pair for pair in _PAIRS if set(pair) <= set(parts)), chosen]
    return choices({y: " + ".join(_PARTS.get(part, part) for part in y) or "auto" for y in ys})


def button(description: str, action: Callable[[], None], tooltip: str | None = None) -> Any:
    control = widgets.Button(description=description, tooltip=tooltip)
    control.on_click(lambda _: action())
    return control


def set_visible(widget: Any, visible: bool) -> None:
    widget.layout.display = None if visible else "none"


def close_all(widget: Any) -> None:
    """ipywidgets keeps every widget alive until it is closed, and closes no children."""
    for child in getattr(widget, "children", ()):
        close_all(child)
    for name in ("layout", "style"):
        if widget.has_trait(name):
            getattr(widget, name).close()
    widget.close()
