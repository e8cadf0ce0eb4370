"""A chart explored with the mouse on a laptop's screen."""

import os

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import pages
from tests.browser.test_sweeps import LAPTOP, assert_fits

CHART = """
def brusselator(k, b=4.0):
    return np.array([[b - 1 - k * k, 9], [-b, -9 - 10 * k * k]])

k = np.geomspace(0.3, 3, 13)
chart = sw.chart(brusselator, k, {"b": np.linspace(2, 8, 7)}, growth="real", labels={"alpha": "k"})
w = sw.explore(chart)
w
"""
SLIDER = """
s = sw.explore(brusselator, k, params={"b": (2.0, 8.0)}, growth="real", labels={"alpha": "k"})
s
"""


def photograph(page, name):
    """Into the folder that SPECRE_TEST_PICTURES names, if any, in both themes."""
    if folder := os.environ.get("SPECRE_TEST_PICTURES"):
        for theme in ("Dark", "Light"):
            pages.command(page, "apputils:change-theme", theme=f"JupyterLab {theme}")
            expect(page.locator("body")).to_have_attribute(
                "data-jp-theme-name", f"JupyterLab {theme}"
            )
            expect(page.locator("#jupyterlab-splash")).to_have_count(0)
            pages.settle(page)
            page.screenshot(path=f"{folder}/{name}-{theme}.png")


def leading_growth(page):
    """Of the large dots in the plot of the spectrum."""
    dots = pages.layer(page, "points", "spectrum")
    return max(x for x, size in zip(dots["x"], dots["size"], strict=True) if size > 10)


def test_the_point_is_dragged_across_a_boundary_and_a_slider_is_charted(page, notebook):
    page.set_viewport_size(LAPTOP)
    notebook(CHART, SLIDER)
    widget = pages.explorer(page)
    widget.scroll_into_view_if_needed()
    pages.wait_for_plot(page)
    pages.wait_for_plot(page, "spectrum")
    assert_fits(page)

    pages.drag(page, pages.marker(page), 1 + 3j, release=False)
    assert leading_growth(page) < 0
    expect(widget.locator(".specre-lead")).to_contain_text(": stable")
    page.mouse.move(*pages.pixel(page, 1 + 6j), steps=4)
    page.mouse.up()
    pages.settle(page)
    k, b = pages.value(page, "w.point")
    assert (k, b) == pytest.approx((1, 6), abs=0.05)
    true = np.linalg.eigvals([[b - 1 - k * k, 9], [-b, -9 - 10 * k * k]]).real.max()
    assert leading_growth(page) == pytest.approx(true)
    assert true > 0

    pages.click(page, 2 + 6.125j)
    expect(widget.locator(".specre-lead")).to_contain_text("is neutral")
    pages.wait_for_plot(page, "shape")
    k, b = pages.value(page, "w.point")
    assert b == pytest.approx((1 + k * k) * (1 + 0.9 / k**2))
    assert k == pytest.approx(2, abs=0.2)
    photograph(page, "chart")

    pages.press(page, "3-D")
    expect(widget.locator(".specre-solid-text")).to_contain_text("log₁₀ k")
    assert_fits(page)
    photograph(page, "sheets")

    slider = pages.explorer(page, 1)
    slider.scroll_into_view_if_needed()
    pages.press(page, "Answers", n=1)
    pages.press(page, "Chart", n=1)
    expect(slider.locator(".specre-lead")).to_contain_text("b = 3.79737 at k = 0.974004")
    pages.wait_for_plot(page, "chart", n=1)
    photograph(page, "offer")
