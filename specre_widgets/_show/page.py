"""One HTML page that holds everything it needs."""

from __future__ import annotations

import json
from base64 import b64encode
from dataclasses import replace
from html import escape
from string import Template

from .._sorting import Sorting
from . import style, wire
from .framing import drawn_modes
from .geometry import geometry
from .look import Look
from .overview import overview, summary
from .scene import Overlay, Scene
from .slices import slice_scene
from .solid import page_section
from .tables import doubt_table, singularity_table
from .words import Words

_MOST_BYTES = 12_000_000  # of the pictures of further modes


def page(
    result: Sorting,
    look: Look,
    title: str | None = None,
    note: str = "",
    overlay: Overlay | None = None,
) -> str:
    shape, buffers = geometry(result), list[bytes]()
    first = overview(result, look, overlay)
    common, modes = wire.parts(first), {}
    if not shape.is_path:  # on a path, the browser itself can bring a mode to the fore
        drawn = drawn_modes(result, look)
        for mode in sorted(drawn, key=lambda mode: mode != look.mode):
            if sum(map(len, buffers)) < _MOST_BYTES:
                parts = wire.parts(overview(result, replace(look, mode=mode), overlay))
                modes[mode] = wire.pack(wire.changed(parts, common), buffers)
        if len(modes) < len(drawn):
            note = f"{note} · " * bool(note) + f"the first {len(modes)} modes can colour the plane"
    scenes = [
        {"layout": wire.document(first), "common": wire.pack(common, buffers), "modes": modes}
    ]
    tables = [doubt_table(result, look)] * bool(result.events) + [singularity_table(result, look)]
    slices = [] if shape.is_real else [replace(slice_scene(result, look), legend=())]
    for scene in (*slices, Scene(tables=tables, chosen=look.chosen)):
        packed = wire.pack(wire.parts(scene), buffers)
        scenes.append({"layout": wire.document(scene), "common": packed, "modes": {}})
    encoded = [b64encode(buffer).decode() for buffer in buffers]
    data = json.dumps({"scenes": scenes, "buffers": encoded})
    settings = f"method {result.method} · stencil {result.stencil} · "
    if result.alpha.ndim == 2:
        settings += f"{result.sweep} sweep · "
    settings += f"start {Words(result).alpha} = {style.number(result.start, 6)}"
    return Template(wire.web_text(__package__, "page.html")).substitute(
        title=escape("Mode map" if title is None else str(title)),
        settings=escape(f"{settings} · {note}" if note else settings),
        summary=escape(summary(result)),
        css=wire.web_text(__package__, "stage.css"),
        surface=page_section(result, look),
        bokeh=wire.bokeh_script(),
        data=data.replace("<", "\\u003c"),  # so that no text can end the script element
        script=wire.stage_script() + wire.web_text(__package__, "page.js"),
    )
