"""The 3-D view, turned with a real mouse and judged by its pixels."""

import io
import json

import numpy as np
import pytest
from PIL import Image, ImageColor

import specre_widgets as sw
from specre_widgets._modemap import sorting_of
from specre_widgets._show import solid, style
from specre_widgets._show.look import Look
from tests.browser import pages

HOSTILE = "<img src=x onerror=alert(1)></script>"


def on_view(page, body, argument=None):
    view = "const { view } = document.querySelector('.specre-solid');"
    return page.evaluate(f"(arg) => {{ {view} return {body} }}", argument)


def painted(page):
    page.wait_for_selector(".specre-solid[data-frames]")
    page.wait_for_function("!document.querySelector('.specre-solid').view.frame")


def place(page, alpha, omega):
    """Where a point of the surface is in the picture."""
    pairs = [[complex(z).real, complex(z).imag] for z in (alpha, omega)]
    return on_view(page, "[...view.pixel(view.space.point(...arg))]", pairs)


def modes_seen(page, *points):
    """The mode whose hue is on the screen at each (alpha, omega); None where there is no hue."""
    painted(page)
    shot = page.screenshot(clip=page.locator(".specre-solid").first.bounding_box())
    picture = np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), float)
    hues = np.array([ImageColor.getrgb(style.mode_color(mode)) for mode in range(3)], float)
    hues -= hues.mean(axis=1, keepdims=True)
    seen = []
    for x, y in np.array([place(page, *point) for point in points], int):
        colour = np.median(picture[y - 2 : y + 3, x - 2 : x + 3], axis=(0, 1))
        likeness = hues @ colour / np.linalg.norm(hues, axis=1)
        seen.append(int(likeness.argmax()) if np.ptp(colour) > 30 else None)
    return seen


def turn(page, dx, dy):
    box = page.locator(".specre-solid").first.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + dx * box["height"], y + dy * box["height"], steps=2)
    page.mouse.up()
    painted(page)


def eye(page):
    return on_view(page, "[...view.camera.position]")


def test_a_drag_of_the_start_recolours_a_surface_that_stays(notebook, page):
    saved = notebook(
        "alpha = sw.grid(re=(-1, 1, 24), im=(-1, 1, 24))\n"
        "roots = np.sqrt(alpha)[..., None] * [1, -1]\n"
        "ex = sw.explore(roots, alpha, start=0.6 + 0.5j, color='real')\nex"
    )
    pages.wait_for_plot(page)
    assert page.evaluate("globalThis.__THREE__") is None
    pages.press(page, "Surface")
    painted(page)
    first = eye(page)
    turn(page, 0.02, 0.12)
    turned = eye(page)
    assert turned[2] > first[2] + 1

    # Mode 0 has the larger Im ω at the start: the upper sheet of Re ω above the axis, not below.
    top = [(z, np.sqrt(z)) for z in (0.6 + 0.6j, 0.6 - 0.6j)]
    assert modes_seen(page, *top) == [0, 0]
    on_view(page, "void (window.before = view.sheets.solid.faces.geometry)")
    pages.drag_start(page, -0.6 - 0.5j, release=False)
    assert modes_seen(page, *top) == [0, 1]
    page.mouse.up()
    pages.settle(page)
    assert on_view(page, "window.before === view.sheets.solid.faces.geometry")
    assert eye(page) == pytest.approx(turned)

    page.get_by_label("draw a loop").check()
    pages.settle(page)
    pages.drag(page, 0.5, 0.5j, -0.5 + 0.1j, -0.5j, 0.4 - 0.1j, steps=2)
    pages.explorer(page).get_by_text("(0 1)").wait_for()
    path = np.array(on_view(page, "[...view.parts.loop.omega[0]]")).view(complex)
    assert path[-1] == pytest.approx(-path[0], abs=0.02)
    assert on_view(page, "view.marks.paths.children.length") > 0

    pages.press(page, "Surface")
    assert page.locator(".specre-solid").count() == 0
    pages.press(page, "Surface")
    painted(page)
    assert eye(page) == pytest.approx(turned)
    pages.command(page, "docmanager:save")
    assert "widgets" in json.loads(saved.read_text())["metadata"]
    assert saved.stat().st_size < 200_000


@pytest.fixture
def show(page, tmp_path):
    """Call it with a result to open the 3-D part of its saved page."""

    def open_page(result):
        section = solid.page_section(sorting_of(result), Look(color="real"))
        (tmp_path / "page.html").write_text(f"<meta charset=utf-8>{section}", "utf-8")
        page.set_viewport_size({"width": 640, "height": 500})
        page.goto((tmp_path / "page.html").as_uri())

    return open_page


def test_the_nearer_of_two_crossing_sheets_hides_the_other(show, page):
    alpha = sw.grid(re=(-1, 1, 12), im=(-1, 1, 12))
    labels = {"alpha": HOSTILE, "modes": [HOSTILE]}
    show(sw.sort(np.stack([1j + 0.3 * alpha, -1j - 0.3 * alpha], axis=-1), alpha, labels=labels))
    painted(page)
    turn(page, 0.063, 0.25)  # to look straight down
    sides = [(-0.5 + 0.1j, 0), (0.5 + 0.1j, 0)]
    assert modes_seen(page, *sides) == [1, 0]
    box = page.locator(".specre-solid").bounding_box()
    x, y = place(page, alpha[6, 9], 0.3 * alpha[6, 9])
    page.mouse.move(box["x"] + x, box["y"] + y)
    assert "ω = 0.191 + 1.027i" in page.locator(".specre-solid-tip:visible").inner_text()
    assert page.locator(".specre-solid-title").first.text_content() == f"{HOSTILE}, real part"

    turn(page, 0, -0.5)  # and straight up
    assert modes_seen(page, *sides) == [0, 1]
    page.get_by_role("button", name=HOSTILE).click()
    assert modes_seen(page, *sides) == [1, 1]
    with page.expect_download() as download:
        page.get_by_label("Save this picture").click()
    assert Image.open(download.value.path()).width == 3 * box["width"]


def test_a_pole_is_cut_off_and_says_so(show, page):
    alpha = sw.grid(re=(-1, 1, 30), im=(-1, 1, 30))
    show(sw.sort(1 / alpha[..., None], alpha))
    painted(page)
    assert on_view(page, "view.space.axes[2].high") < 6
    assert "it runs from −14.5 to 14.5" in page.locator(".specre-solid-note").inner_text()
    page.get_by_role("button", name="Show all").click()
    assert on_view(page, "view.space.axes[2].high") == pytest.approx(14.5)


def test_the_first_view_outlives_twenty_more_and_takes_any_kind_of_buffer(show, page):
    alpha = sw.grid(re=(-1, 1, 6), im=(-1, 1, 6))
    result = sw.sort(alpha[..., None], alpha)
    show(result)
    painted(page)
    parts = list(solid.encode(solid.Solid().parts(sorting_of(result), Look(color="real"))))
    more = """Array.from({ length: 20 }, (_, i) => {
      const bytes = Uint8Array.from([0, ...arg]).subarray(1);
      const holder = document.body.appendChild(document.createElement("div"));
      const other = new view.constructor(holder);
      other.receive(i % 2 ? bytes : bytes.slice().buffer);
      holder.hidden = true;
      return other.parts.modes.length;
    })"""
    assert on_view(page, more, parts) == [1] * 20
    on_view(page, "view.redraw()")
    assert modes_seen(page, (0.3 + 0.3j, 0.3 + 0.3j)) == [0]

    # Other programs on the page may use up the browser's contexts too.
    context = "() => new OffscreenCanvas(1, 1).getContext('webgl2')"
    page.evaluate(f"void (window.kept = Array.from({{ length: 17 }}, {context}))")
    turn(page, 0.02, 0.02)
    assert modes_seen(page, (0.3 + 0.3j, 0.3 + 0.3j)) == [0]


def test_without_webgl_the_view_says_so(show, page):
    page.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
    show(sw.sort(*sw.examples.cube_root(points=8)))
    assert "needs WebGL" in page.get_by_role("status").inner_text()
