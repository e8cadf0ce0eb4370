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
    "import numpy as np\nimport specre_widgets as sw",
    "sw.explore()",
    "sw.explore(*sw.examples.matrix_b(), method='published', stencil='L', panel='Inspector')",
    "sw.explore(*sw.examples.cube_root(), start=-0.005 + 0.005j, color='real')",
    """
speed = np.linspace(0, 6000, 9)
uncoupled = np.stack([40 + speed / 150, 95 - speed / 130, 105 + speed / 400], axis=-1)
values, shapes = np.linalg.eigh([np.diag(row) + 0.3 * (1 - np.eye(3)) for row in uncoupled])
shapes = np.eye(4, 3) @ shapes  # the lowest three modes of a larger model
labels = {"alpha": "Speed (rpm)", "omega": "Frequency (Hz)", "modes": ["flap", "edge", "torsion"]}
sw.explore((values.round(1), shapes), speed, labels=labels, speed_lines=[1], panel="Doubts")
""",
)


def take(page, name, n):
    """The n-th explorer."""
    pages.settle(page)
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)
    box = pages.explorer(page, n).bounding_box()
    clip = {key: box[key] + (-5 if key in "xy" else 10) for key in box}
    picture = Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB")
    if name in ("inspector", "doubts"):  # only lines and text, for which a palette will do
        picture = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    picture.save(IMAGES / f"{name}.png", optimize=True)


def main():
    with tempfile.TemporaryDirectory() as folder, jupyter_lab(folder) as lab, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 3400})
        errors = pages.watch_console(page)
        pages.open_notebook(page, lab.write("pictures", *CELLS))
        page.add_style_tag(
            content=".jp-cell-toolbar { display: none } "
            "div.specre-explorer { --specre-room: 430px }"
        )
        pages.run_all(page)
        for n in range(4):
            pages.wait_for_plot(page, n=n)
        pages.press(page, "Examples")
        take(page, "explorer", 0)

        pages.click(page, 0.008, n=1)
        take(page, "inspector", 1)

        pages.drag(page, 0.00975, 0.006 - 0.008j, n=2)
        pages.open_panel(page, "Surface", "Loop", 2)
        turn = np.linspace(2, 8, 30)
        pages.drag(page, *(0.005 * np.exp(1j * turn) + 0.001 * np.exp(2j * turn)), n=2, steps=1)
        take(page, "loop", 2)

        pages.press(page, "Next ›", 3)
        take(page, "doubts", 3)

        assert errors == []


if __name__ == "__main__":
    main()
