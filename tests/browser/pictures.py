"""Take the pictures of docs/images again: python -m tests.browser.pictures"""

import io
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from tests.browser import pages
from tests.browser.lab import chromium, jupyter_lab

IMAGES = Path(__file__).parents[2] / "docs" / "images"
CELLS = (
    "import specre_widgets as sw",
    "sw.explore(*sw.examples.couette(), modes=4, start=0.25 + 0.05j)",
    "sw.explore(*sw.examples.matrix_b(), method='published', stencil='L')",
    "sw.explore(*sw.examples.cube_root(), start=-0.005 + 0.005j, color='real')",
)


def take(page, name, n, first=".specre-row", last=".specre-tabs"):
    """The n-th explorer, from the top of one of its parts to the bottom of another."""
    pages.settle(page)
    page.wait_for_timeout(1000)
    widget = pages.explorer(page, n)
    top, bottom = (widget.locator(part).first.bounding_box() for part in (first, last))
    height = bottom["y"] + bottom["height"] - top["y"]
    clip = {"x": top["x"] - 6, "y": top["y"] - 2, "width": top["width"] + 12, "height": height + 8}
    picture = Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB")
    if first == ".specre-tabs":  # only lines and text, for which a palette will do
        picture = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    picture.save(IMAGES / f"{name}.png", optimize=True)


def main():
    with tempfile.TemporaryDirectory() as folder, jupyter_lab(folder) as lab, chromium() as browser:
        page = browser.new_page(viewport={"width": 1180, "height": 3000})
        errors = pages.watch_console(page)
        page.add_init_script(
            "addEventListener('load', () => document.head.appendChild("
            "document.createElement('style')).append('.jp-cell-toolbar { display: none }'))"
        )
        pages.open_notebook(page, lab.write("pictures", *CELLS))
        pages.run_all(page)
        for n in range(3):
            pages.wait_for_plot(page, n=n)
        take(page, "explorer", 0)
        pages.press(page, "Sheets")
        pages.wait_for_plot(page, "sheet-3")
        take(page, "sheets", 0, ".specre-tabs", ".specre-drawer")
        pages.press(page, "Sheets")

        pages.press(page, "Inspector", 1)
        pages.click(page, 0, n=1)
        page.mouse.move(0, 0)
        take(page, "inspector", 1, ".specre-tabs", ".specre-drawer")
        pages.press(page, "Compare", 1)
        pages.press(page, "ω", 1)
        take(page, "compare", 1, ".specre-tabs", ".specre-drawer")

        pages.drag(page, 0.00975, 0.006 - 0.008j, n=2)
        pages.press(page, "Loop", 2)
        turn = np.linspace(2, 8, 30)
        pages.drag(page, *(0.005 * np.exp(1j * turn) + 0.001 * np.exp(2j * turn)), n=2, steps=1)
        page.mouse.move(0, 0)
        take(page, "loop", 2, last=".specre-drawer")
        assert errors == []


if __name__ == "__main__":
    main()
