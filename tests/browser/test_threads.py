"""Controls and cells on different threads.

JupyterLab 4.4 and later send what the controls do to a subshell, and ipykernel 7.0 to 7.3 run that
beside a busy cell. To test such versions, name their Python in SPECRE_TEST_PYTHON: see ``lab``.
Only public names are used here, so that any release can be tried.
"""

import time

import pytest
from playwright.sync_api import expect

from tests.browser import pages

CELL = """
import time

buffer, inside, calls, overlaps, delay = np.zeros((2, 2), complex), [], [], [], 0

def source(alpha, k=1):
    overlaps.extend(inside)
    inside.append(alpha)
    try:
        calls.append(k)
        buffer[0, 0] = alpha + k
        time.sleep(delay)
        buffer[1, 1] = -alpha - k
        return buffer
    finally:
        inside.pop()

def error():
    return float(abs(abs(w.result.values) - (alpha + w.params["k"])[:, None]).max())

alpha = np.linspace(0, 1, 150)
w = sw.explore(source, alpha, params={"k": (1, 9, 1)})
w
"""
PATIENCE = 60_000


def begin_cell(page, code):
    """Run code as a cell does, and do not wait for it."""
    page.evaluate(
        """(code) => {
          const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
          window.reply = null;
          kernel.requestExecute({ code }).done.then(({ content }) => (window.reply = content));
        }""",
        code,
    )


def end_of_cell(page):
    reply = page.wait_for_function("window.reply", timeout=PATIENCE).json_value()
    return reply.get("ename", reply["status"])


def nudge(page):
    pages.explorer(page).locator(".noUi-handle").focus()
    page.keyboard.press("ArrowRight")


def interrupt_stops_the_calls(page):
    pages.command(page, "notebook:interrupt-kernel")
    alert = pages.explorer(page).get_by_role("alert")
    expect(alert).to_have_text("Interrupted.", timeout=PATIENCE / 4)
    count = pages.value(page, "len(calls)")
    time.sleep(0.7)
    assert pages.value(page, "len(calls)") == count


@pytest.fixture
def widget(page, notebook):
    notebook(CELL)
    pages.wait_for_plot(page)
    return pages.explorer(page)


def test_a_slider_is_nudged_while_a_cell_solves(page, widget):
    begin_cell(page, "delay = 0.01; w.params = {'k': 5}; during = error()")
    for _ in range(3):
        time.sleep(0.4)
        nudge(page)
    assert end_of_cell(page) == "ok"
    page.wait_for_function("!document.querySelector('.specre-canvas[aria-busy]')")
    deadline = time.monotonic() + PATIENCE / 1000
    readout = widget.locator(".widget-readout")
    while readout.inner_text() != str(pages.value(page, "w.params['k']")):
        assert time.monotonic() < deadline
    assert pages.value(page, "(len(overlaps), during, error())") == pytest.approx((0, 0, 0))
    expect(widget.get_by_role("alert")).to_have_count(0)


def test_an_interrupt_stops_what_a_control_began(page, widget):
    pages.kernel(page, "delay = 0.2")
    nudge(page)
    expect(widget.get_by_role("button", name="Cancel")).to_be_visible(timeout=PATIENCE)
    interrupt_stops_the_calls(page)
    expect(widget.locator(".widget-readout")).to_have_text("1")

    pages.click(page, 0.5)  # takes the message away
    pages.kernel(page, "delay = 0")
    pages.press(page, "Methods")
    pages.kernel(page, "delay = 0.2")
    widget.get_by_label("Method").select_option(label="published")  # it solves beside the path
    time.sleep(1.5)
    interrupt_stops_the_calls(page)
    expect(widget.get_by_label("Method")).to_have_value("robust")
    assert pages.value(page, "(w.params, w.method, error())") == ({"k": 1}, "robust", 0)
