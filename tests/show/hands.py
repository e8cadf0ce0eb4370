"""What a user does to an explorer, with no browser."""

import asyncio


def _all(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from _all(child)


def control(explorer, description):
    return next(w for w in _all(explorer) if getattr(w, "description", None) == description)


def visible(widget):
    return widget.layout.display != "none"


def usable(widget):
    if not visible(widget):
        return []
    if hasattr(widget, "disabled") and hasattr(widget, "description"):
        return [] if widget.disabled else [widget]
    return [one for child in getattr(widget, "children", ()) for one in usable(child)]


def complaint(explorer):
    return explorer._study.complaint


def news(explorer):
    return explorer._interface.footer._news.value


def note(explorer):
    """That of the open panel."""
    return explorer._interface.drawer._note.value


def scene(explorer):
    return explorer._interface.canvas.scene


def panel_scene(explorer):
    return explorer._interface.drawer._canvas.scene


def post(explorer, name, **fields):
    explorer._interface.canvas._receive(None, {"type": "event", "name": name, **fields}, [])


def gesture(explorer, name, z, final=True, **more):
    post(explorer, name, x=z.real, y=z.imag, final=final, **more)


async def idle(explorer):
    while explorer._study.busy:
        await asyncio.sleep(0.01)
