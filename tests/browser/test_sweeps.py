"""A real sweep reviewed with the mouse on a laptop's screen, and the notebook opened again."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import pages

LAPTOP = {"width": 1366, "height": 768}
SWEEP = """
alpha = np.linspace(-1, 1, 10)
w = sw.explore(np.hypot(alpha, 0.01).round(3)[:, None] * [1, -1], alpha)
w
"""
VEERING = """
def veering(alpha):
    return np.diag([alpha - 0.1, 0.1 - alpha, 5, 6, 7]) + 0.05 * np.pad([[0, 1], [1, 0]], (0, 3))

w = sw.explore(veering, np.linspace(-1, 1, 9), modes=2, marks=["start"])
w
"""
SADDLE = """
def source(k, u=1.0):
    return np.array([u * k + 1j * (0.5 - k**2)])

w = sw.explore(source, sw.grid(re=(-2, 2, 20), im=(-2, 2, 20)), params={"u": (0.5, 2, 0.5)})
w
"""


def crosses(page):
    """Whether the drawn curve of mode 0 goes from one sign to the other."""
    lines = pages.layer(page, "lines", "real-part")
    heights = np.array(lines["ys"][lines["mode"].index(0)], float)
    return bool(np.nanmin(heights) < 0 < np.nanmax(heights))


def assert_fits(page):
    """All of the explorer can be in the notebook's window at once."""
    room = page.locator(".jp-WindowedPanel-outer").bounding_box()
    box = pages.explorer(page).bounding_box()
    assert box["height"] <= room["height"]
    assert pages.explorer(page).evaluate("(root) => root.scrollWidth <= root.clientWidth + 2")


def test_a_doubt_is_reviewed_and_the_notebook_opened_again(page, notebook, lab):
    page.set_viewport_size(LAPTOP)
    path = notebook(SWEEP)
    pages.wait_for_plot(page, "real-part")
    widget, first, whole = pages.explorer(page), crosses(page), pages.ranges(page, "real-part")
    still = page.locator(".jp-OutputArea img")
    expect(still).to_be_hidden()

    pages.click(page, 0, "real-part")
    expect(widget.locator(".specre-lead")).to_contain_text("1 of 1")
    assert np.ptp(pages.ranges(page, "real-part")[:2]) < 0.8 * np.ptp(whole[:2])
    assert pages.value(page, "w.start") == -1
    assert_fits(page)
    pages.press(page, "Swap")
    assert crosses(page) != first
    expect(widget.locator(".specre-status")).to_contain_text("no doubt")
    pages.press(page, "Undo")
    assert crosses(page) == first
    pages.press(page, "Keep")

    pages.open_panel(page, "Figure", "Names")
    widget.get_by_role("textbox", name="Mode 1").fill("<i>edge</i>")
    page.keyboard.press("Enter")
    expect(widget.locator(".specre-legend").first).to_contain_text("<i>edge</i>")
    pages.press(page, "Export")
    expect(widget.locator(".specre-code")).to_contain_text("joins=[")
    expect(widget.locator(".specre-code")).to_contain_text("'<i>edge</i>'")

    # JupyterLab stores no widget unless it is told to, as it is in these tests.
    pages.command(page, "docmanager:save")
    assert path.stat().st_size < 200_000
    saved = json.loads(path.read_text())
    del saved["metadata"]["widgets"]
    for cell in saved["cells"]:  # as is the user's own notebook, in which widgets are looked for
        cell["metadata"]["trusted"] = True
    url = lab.write("reopened")
    page.evaluate(
        "(content) => jupyterapp.serviceManager.contents"
        ".save('reopened.ipynb', { type: 'notebook', format: 'json', content })",
        saved,
    )
    pages.open_notebook(page, url)
    expect(still).to_be_visible()
    expect(page.get_by_text("Run the cell to bring the controls back")).to_be_visible()
    expect(page.get_by_text("model not found")).to_be_attached()
    expect(page.get_by_text("model not found")).to_be_hidden()
    page.errors[:] = [error for error in page.errors if "model not found" not in error]


def test_a_curve_is_clicked_followed_and_exchanged(page, notebook):
    page.set_viewport_size(LAPTOP)
    notebook(VEERING)
    pages.wait_for_plot(page, "real-part")
    widget, first = pages.explorer(page), pages.value(page, "id(w.result)")

    def upper(alpha):
        return alpha + 1j * np.hypot(alpha - 0.1, 0.05)

    def shape():
        return np.abs(pages.layer(page, "lines", "shape")["ys"][-1][1::3])

    pages.click(page, 0.5 + 0.1j, "real-part")  # between the curves
    pages.click(page, upper(0.1), "real-part")  # on the curve, and far from its chord
    assert pages.value(page, "(w.mode, w.start, id(w.result))") == (1, -1, first)
    pages.wait_for_plot(page, "shape")
    page.wait_for_timeout(500)  # the plots make room for the panel
    for alpha, expected in ((-0.75, [0, 1, 0, 0, 0]), (0.75, [1, 0, 0, 0, 0])):
        page.mouse.move(*pages.pixel(page, upper(alpha), "real-part"), steps=2)
        expect(widget.locator(".specre-lead")).to_contain_text(f"{abs(alpha)}")
        pages.wait_until(page, "not w._study.busy")
        assert shape() == pytest.approx(expected, abs=0.05)
    expect(widget.locator(".specre-tip")).to_contain_text("dα = 0.997")

    pages.press(page, "Exchange")
    assert crosses(page)
    pages.press(page, "Undo")
    assert not crosses(page)
    pages.drag_start(page, 0.5)
    assert pages.value(page, "w.start") == 0.5

    pages.press(page, "Methods")
    pages.wait_for_plot(page, "stencil")
    assert_fits(page)
    assert widget.locator(".specre-drawer").evaluate(
        "(box) => box.scrollHeight <= box.clientHeight"
    )


def test_a_cusp_is_judged_and_traced_and_a_zoom_solved_finer(page, notebook):
    page.set_viewport_size(LAPTOP)
    notebook(SADDLE)
    pages.wait_for_plot(page)
    widget = pages.explorer(page)
    assert_fits(page)

    pages.click(page, -0.5j)
    expect(widget.locator(".specre-news")).to_contain_text("A pinch.")
    pages.press(page, "Trace in u")
    pages.wait_for_plot(page, "track-growth")
    expect(widget.locator(".specre-drawer")).to_contain_text("Neutral at u = 1.41421")
    assert_fits(page)
    widget.locator(".noUi-handle").first.focus()
    page.keyboard.press("ArrowRight")
    pages.wait_until(page, "w.params['u'] == 1.5")
    points = pages.layer(page, "points", "track-growth")
    assert (points["x"][-1], points["y"][-1]) == pytest.approx((1.5, 0.5 - 1.5**2 / 4), abs=0.01)
    pages.press(page, "Track")

    whole = pages.ranges(page)
    page.keyboard.down("Shift")
    pages.drag(page, 0.5 + 0.5j, 1.3 + 1.3j)
    page.keyboard.up("Shift")
    pages.wait_until(page, "bool(w._study.look.zoom)")
    pages.press(page, "Solve finer")
    pages.wait_until(page, "bool(w.result.alpha.real.min() > 0)")
    assert pages.ranges(page)[:2] == pytest.approx([0.5, 1.3], abs=0.3)
    pages.press(page, "Back")
    assert pages.ranges(page) == pytest.approx(whole)
