"""What happens to a widget in a notebook that is really used."""

import pytest
from playwright.sync_api import expect

from tests.browser import pages

ROOTS = """
alpha = sw.grid(re=(-1, 1, 11), im=(-1, 1, 11))
roots = sw.sort(np.sqrt(alpha - 0.13 - 0.07j)[..., None] * [1, -1], alpha)
"""
NOTEBOOK_BOKEH = """
from bokeh.io import output_notebook, show
from bokeh.models import Button
from bokeh.resources import INLINE
output_notebook(INLINE, hide_banner=True)
"""


def test_two_explorers_and_one_of_them_shown_twice(page, notebook):
    notebook(ROOTS, "a = sw.explore(roots)\na", "b = sw.explore(roots)\nb", "a")
    for n in range(3):
        pages.wait_for_plot(page, n=n)
    pages.drag_start(page, 0.4 + 0.4j, n=0)
    pages.drag_start(page, -0.6 + 0.2j, n=1)
    markers = [pages.marker(page, n) for n in range(3)]
    assert markers == pytest.approx([0.4 + 0.4j, -0.6 + 0.2j, 0.4 + 0.4j])
    pages.drag_start(page, 0.8 - 0.4j, n=2)
    assert pages.marker(page, 0) == pages.value(page, "a.start") == pytest.approx(0.8 - 0.4j)
    assert pages.value(page, "b.start") == pytest.approx(-0.6 + 0.2j)

    # A page that has BokehJS from us can still load its own, with the widgets that ours lacks.
    page.evaluate("window.specreTestCopies = [window.Bokeh]")
    page.evaluate(
        "(source) => jupyterapp.shell.currentWidget.model.sharedModel"
        ".addCell({ cell_type: 'code', source })",
        NOTEBOOK_BOKEH + "show(Button(label='their own'))",
    )
    pages.run_cell(page, 5)
    expect(page.get_by_role("button", name="their own")).to_be_visible()
    pages.drag_start(page, 0.2, n=1)
    assert pages.value(page, "b.start") == pytest.approx(0.2)


def test_twenty_runs_on_a_page_that_has_bokeh_leak_nothing(page, notebook):
    notebook(NOTEBOOK_BOKEH + ROOTS + "import ipywidgets", "sw.explore(roots)")

    def census():
        pages.wait_for_plot(page)
        pages.settle(page)
        in_page = page.evaluate(
            "[Bokeh.documents.length, Bokeh.index.roots.length,"
            " document.querySelectorAll('style, script, .specre-stage').length]"
        )
        return [*in_page, pages.value(page, "len(ipywidgets.widget._instances)")]

    first = census()
    assert first[0] == 1
    assert page.evaluate("specreWidgets.bokeh.size") == 0  # the page's own copy serves
    for run in range(20):
        pages.run_cell(page, 2)
        if run % 4 == 0:  # the others are cut short before they have drawn
            pages.wait_for_plot(page)
    assert census() == first
    pages.kernel(page, "import gc; gc.collect()")
    alive = pages.value(page, "sum(type(one) is sw.Explorer for one in gc.get_objects())")
    assert alive <= 4  # IPython keeps its last three outputs as _, __ and ___
    pages.drag_start(page, 0.4)
    assert pages.marker(page) == pytest.approx(0.4)


def test_failures_interrupts_and_a_restart(page, notebook):
    slow = "import time\nsw.explore(lambda a: time.sleep(0.05) or np.eye(2) * a, np.arange(9000.0))"
    notebook(ROOTS + "w = sw.explore(roots)\nw")
    pages.wait_for_plot(page)
    widget = pages.explorer(page)

    pages.kernel(page, "def fail(change): raise ValueError('<b>x</b>')\nw.observe(fail, 'result')")
    pages.drag_start(page, 0.4 + 0.4j)
    expect(widget.get_by_role("alert")).to_have_text("ValueError: <b>x</b>")
    pages.kernel(page, "w.unobserve(fail, 'result')")
    pages.drag_start(page, -0.4)
    assert pages.value(page, "w.start") == pytest.approx(-0.4)
    expect(widget.get_by_role("alert")).to_have_count(0)

    # With a slow observer, many moves of the mouse must end in few sorts, the last at the end.
    pages.kernel(page, "import time; seen = []")
    pages.kernel(page, "w.observe(lambda c: seen.append(time.sleep(1.5)), 'result')")
    pages.drag(page, -0.4, -0.8 + 0.8j, 0.8 + 0.8j, 0.8 - 0.8j, steps=5)
    assert pages.value(page, "w.start") == pytest.approx(0.8 - 0.8j)
    assert pages.value(page, "len(seen)") < 8

    pages.press(page, "Methods")
    picture = pages.layer(page, "lines")
    pages.choose(page, "Method", "eigenvector (S4)")
    expect(widget.get_by_role("alert")).to_contain_text("eigenvector")
    expect(widget.get_by_label("Method")).to_have_value("robust")
    assert pages.layer(page, "lines") == picture
    pages.press(page, "Methods")

    add = "jupyterapp.shell.currentWidget.model.sharedModel.addCell({ cell_type: 'code', source })"
    page.evaluate(f"(source) => {{ {add} }}", slow)
    page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 2")
    page.evaluate("() => { jupyterapp.commands.execute('notebook:run-cell') }")
    expect(page.get_by_text("of 9,000")).to_be_visible()
    pages.command(page, "notebook:interrupt-kernel")
    expect(page.get_by_text("KeyboardInterrupt").first).to_be_attached()
    expect(page.locator("progress")).to_have_count(0)
    assert pages.value(page, "w.start") == pytest.approx(0.8 - 0.8j)

    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(widget.locator(".specre-notice").first).to_contain_text("Run the cell again")
    page.mouse.click(*pages.pixel(page, 0.2j))
    assert pages.marker(page) == pytest.approx(0.8 - 0.8j)
    for cell in (0, 1):
        pages.run_cell(page, cell)
    pages.wait_for_plot(page)
    pages.drag_start(page, 0.2j)
    assert pages.value(page, "w.start") == pytest.approx(0.2j)
