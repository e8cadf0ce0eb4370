"""Run the examples of the manual, and store what they print and draw.

python -m docs.tools.examples [PAGE ...]

A ``text`` block right after a Python block is its output, and a picture right after either is the
figure that it drew. A block under ``<!-- not run -->`` is passed over.
"""

import contextlib
import io
import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"(?P<skip><!-- not run -->\n+)?```python\n(?P<code>.*?)```\n"
    r"(?:\n```text\n(?P<output>.*?)```\n)?"
    r"(?:\n!\[[^\n]*\]\((?P<picture>[^)]+)\))?",
    re.DOTALL,
)


@dataclass
class Outcome:
    block: re.Match
    printed: str
    figure: plt.Figure | None
    names: dict


def blocks(page):
    return [block for block in BLOCK.finditer(page.read_text("utf-8")) if not block["skip"]]


def run(page, count=None):
    """Run a page's blocks in turn in an empty folder, and yield the outcome of each."""
    plt.switch_backend("agg")
    names = {"__name__": "__main__"}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for block in blocks(page)[:count]:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(compile(block["code"], page.name, "exec"), names)
            figure = plt.gcf() if plt.get_fignums() else None
            plt.close("all")
            yield Outcome(block, printed.getvalue(), figure, names)


def store(page):
    text = page.read_text("utf-8")
    for outcome in reversed(list(run(page))):  # from the end, so that the spans stay true
        block = outcome.block
        if block["output"] is not None:
            text = text[: block.start("output")] + outcome.printed + text[block.end("output") :]
        if block["picture"] and outcome.figure:
            save_picture(outcome.figure, page.parent / block["picture"])
    page.write_text(text, "utf-8")


def save_picture(figure, path):
    """In 256 colours, which looks the same at a third of the size."""
    file = io.BytesIO()
    figure.savefig(file, dpi=110, bbox_inches="tight")
    picture = Image.open(file).convert("RGB")
    picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, 1, dither=Image.Dither.NONE)
    picture.save(path, optimize=True)


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or filter(blocks, PAGES):
        print(page.relative_to(ROOT), flush=True)
        store(page)
