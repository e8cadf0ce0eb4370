"""From a file to sorted modes with the mouse alone."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import pages

K = np.arange(12) / 10


def press(page, label, **options):
    page.get_by_role("button", name=label, exact=True).click(**options)
    pages.settle(page)


def mark(page, role, line):
    page.locator(f".specre-sheet tr[data-line='{line}'] th").hover()
    press(page, f"{role} line {line}")


def test_one_of_two_tables_and_then_an_upload(notebook, page, lab):
    rows = [f"<b>ok</b> {k} {1 + k * k} {3 - k} {5 + k**3}" for k in K]
    lines = ["Run 1", "of", "two", *rows[:6], "Run 2", "of", "two", *rows, "end"]
    (lab.folder / "runs.out").write_text("\n".join(lines) + "\n")
    notebook("chooser = sw.explore('runs.out')\nchooser")
    expect(page.get_by_role("button", name="Sort these modes")).to_be_disabled()
    expect(page.locator(".specre-sheet").get_by_text("<b>ok</b>")).to_have_count(18)
    mark(page, "first", 13)
    mark(page, "last", 24)
    press(page, "α column 1")
    press(page, "ω column 2")
    call = 'sw.read("runs.out", lines=(13, 24), alpha=1, values=[3, 4])'
    expect(page.locator(".specre-chooser .specre-code")).to_have_text(call)
    press(page, "ω column 3", modifiers=["Shift"])
    press(page, "Sort these modes")
    page.locator(".specre-canvas canvas").first.wait_for()
    assert pages.value(page, "chooser.result.values[-1].real.tolist()") == pytest.approx(
        [2.21, 1.9, 6.331]
    )

    # Larger than one message of Jupyter's may be.
    content = "".join(f"{k} {k + 7}\n" for k in K) + ("# " + "padding " * 1000 + "\n") * 1500
    pages.press(page, "Open")
    with page.expect_file_chooser() as dialog:
        page.get_by_role("button", name="Upload (up to 100 MB)").click()
    dialog.value.set_files(
        {"name": "mine.txt", "mimeType": "text/plain", "buffer": content.encode()}
    )
    expect(page.locator(".specre-chooser .specre-code")).to_have_text('sw.read("mine.txt")')
    press(page, "Sort these modes")
    pages.wait_until(page, "chooser.result.values[0].tolist() == [7]")
