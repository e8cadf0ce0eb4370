"""Take docs/images/chooser.png again: python -m tests.browser.chooser_picture"""

import io
import tempfile

from PIL import Image

from tests.browser import pages
from tests.browser.lab import chromium, jupyter_lab
from tests.browser.pictures import IMAGES

ROWS = [
    f"{k / 5:.1f} converged {1 + k**2 / 20:.3f} {3.2 - k / 4 - k**2 / 99:.3f}" for k in range(9)
]


def main():
    with tempfile.TemporaryDirectory() as folder, jupyter_lab(folder) as lab, chromium() as browser:
        (lab.folder / "runs.out").write_text("\n".join(["Solver log", *ROWS, "Finished\n"]))
        page = browser.new_page(viewport={"width": 1280, "height": 1200})
        cell = "sw.explore('runs.out')"
        pages.open_notebook(page, lab.write("picture", "import specre_widgets as sw", cell))
        pages.run_all(page)
        page.locator(".specre-chooser").wait_for()
        page.wait_for_timeout(3000)
        picture = Image.open(io.BytesIO(page.locator(".specre-chooser").screenshot()))
        picture.convert("RGB").quantize(128).save(IMAGES / "chooser.png", optimize=True)


if __name__ == "__main__":
    main()
