"""The linked views and the panels, used with the mouse."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import pages

ROOTS = """
def source(alpha, **params):
    return np.array([[0, 1], [alpha - 0.13 - 0.07j - params.get("<b>x</b>", 0), 0]])

w = sw.explore(source, sw.grid(re=(-1, 1, 21), im=(-1, 1, 21)), params={"<b>x</b>": (0, 0.5, 0.25)})
w
"""


def ring(page, name):
    box = page.locator(f'[data-plot="{name}"] .specre-ring.chosen').bounding_box()
    return [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]


def test_every_panel(page, notebook, tmp_path):
    sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda data: sent.append(data)))
    notebook(ROOTS)
    pages.wait_for_plot(page)
    widget = pages.explorer(page)

    # Hovering shows one point in all views, and asks nothing of the kernel.
    page.set_viewport_size({"width": 1920, "height": 1080})  # room for both planes and a panel
    pages.open_panel(page, "Surface", "Slice")
    pages.wait_for_plot(page, "real-part")
    page.wait_for_timeout(500)
    omega, messages = pages.value(page, "complex(w.result.values[0, 15, 0])"), len(sent)
    page.mouse.move(*pages.pixel(page, 0.5 - 1j))
    assert ring(page, "omega-plane") == pytest.approx(
        pages.pixel(page, omega, "omega-plane"), abs=1
    )
    on_slice = pages.pixel(page, 0.5 + 1j * omega.real, "real-part")
    assert ring(page, "real-part") == pytest.approx(on_slice, abs=1)
    page.mouse.move(*pages.pixel(page, -omega, "omega-plane"))
    expect(widget.locator(".specre-tip")).to_contain_text("α = 0.5 − 1i")
    expect(widget.locator(".specre-tip")).to_contain_text("mode 1")
    assert len(sent) == messages

    # A row of the table zooms, and the zoom survives a new sort.
    whole = pages.ranges(page)
    pages.open_panel(page, "Answers", "Singularities")
    widget.get_by_text("square-root branch point").click()
    pages.settle(page)
    close = pages.ranges(page)
    assert np.mean(close[:2]) == pytest.approx(0.13)
    assert np.ptp(close[:2]) < 1.2
    pages.click(page, 0.3 + 0.2j)
    assert pages.value(page, "w.start") == pytest.approx(0.3 + 0.2j)
    assert pages.ranges(page) == close
    pages.press(page, "Show all")
    assert pages.ranges(page) == whole

    end = pages.value(page, "complex(w.result.cuts[0].points[-1])")
    pages.drag(page, end, -0.5 - 0.5j, 0.13 - 0.8j)
    assert pages.value(page, "complex(w.result.cuts[0].points[-1])") == pytest.approx(0.15 - 1j)

    pages.open_panel(page, "Methods", "Compare")
    pages.wait_for_plot(page, "second")
    expect(widget.locator(".specre-finding")).to_contain_text("They disagree at")
    before = pages.ranges(page, "second")
    pages.drag(page, 0, 0.3, name="first")
    assert pages.ranges(page, "first") == pages.ranges(page, "second") != before

    pages.open_panel(page, "Surface", "Loop")
    pages.drag(page, *(0.7 * np.exp(1j * np.linspace(2, 8, 9))), steps=2)
    expect(widget.locator(".specre-finding")).to_contain_text("anticlockwise: (0 1)")

    pages.open_panel(page, "Methods", "Inspector")
    pages.click(page, -0.5 + 0.5j)
    expect(widget.locator(".specre-lead")).to_contain_text("at α = −0.5 + 0.5i")
    expect(widget.locator("td.strong")).to_have_count(1)
    pages.press(page, "\N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK}")
    expect(widget.locator(".specre-lead")).to_contain_text("at α = −0.6 + 0.5i")
    widget.locator(".widget-play button").first.click()
    later = re.compile(r"at α = (?!−0\.[56] \+ 0\.5i)")  # any one frame may pass unseen
    expect(widget.locator(".specre-lead")).to_contain_text(later)

    pages.open_panel(page, "Figure", "Export")
    widget.locator(".noUi-handle").focus()
    page.keyboard.press("ArrowRight")
    expect(widget.locator(".specre-code")).to_contain_text("{'<b>x</b>': 0.25}")
    assert pages.value(page, "w.result.double_roots[0].alpha") == pytest.approx(0.38 + 0.07j)
    expect(widget.get_by_text("<b>x</b>", exact=True)).to_be_visible()
    assert widget.locator("b").count() == 0
    with page.expect_download() as download:
        pages.press(page, "Save page")
    download.value.save_as(tmp_path / "modes.html")

    saved = page.context.new_page()
    errors = pages.watch_console(saved)
    saved.goto((tmp_path / "modes.html").as_uri())
    pages.wait_for_plot(saved)
    expect(saved.locator("p").first).to_contain_text("<b>x</b> = 0.25")
    assert saved.locator("b").count() == 0
    saved.locator(".specre-legend").get_by_role("button", name="mode 1").first.click()
    saved.mouse.move(*pages.pixel(saved, 0.5 - 0.5j))
    expect(saved.locator(".specre-tip")).to_contain_text("mode 1")
    saved.mouse.wheel(0, -300)
    while pages.ranges(saved) == whole:
        saved.wait_for_timeout(50)
    assert np.ptp(pages.ranges(saved)[:2]) < np.ptp(whole[:2])
    assert errors == []
