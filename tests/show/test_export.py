"""Figures, pictures and pages."""

import re

import numpy as np
import pytest
from bokeh.embed import json_item
from bokeh.models import ColorBar, Legend
from PIL import Image

import specre_widgets as sw


def test_the_figure_is_a_bokeh_object_with_a_legend_and_a_colour_bar(roots):
    figure = roots.resort(start=0.5j).figure()
    plane = figure.select_one({"name": "alpha-plane"})
    assert plane.select_one({"name": "start"}).data == {"x": [0], "y": [0.5]}
    assert plane.select_one(ColorBar) is not None
    labels = [item.label.value for item in figure.select_one({"type": Legend}).items]
    assert {"mode 0", "mode 1", "D double root", "cut"} <= set(labels)


@pytest.mark.parametrize("view", ["both", "alpha", "omega", "sheets", "slice"])
@pytest.mark.parametrize("example", ["cube_root", "matrix_b"])
def test_every_view_can_be_embedded_and_printed(view, example, tmp_path):
    result = sw.sort(*getattr(sw.examples, example)())
    assert json_item(result.figure(view, mode=1, color="residue", unsorted=True))["doc"]["roots"]
    result.save_figure(tmp_path / "modes.svg", view, mode=1, unsorted=True)
    assert "#d55e00" in (tmp_path / "modes.svg").read_text() or view == "alpha"


def test_pictures_are_fit_for_print(roots, tmp_path):
    roots.save_figure(tmp_path / "modes.PNG")
    roots.save_figure(tmp_path / "modes.pdf")
    picture = Image.open(tmp_path / "modes.PNG")
    assert picture.width == 7 * 300
    assert np.asarray(picture.convert("L")).std() > 20
    pdf = (tmp_path / "modes.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert b"/Type3" not in pdf


def test_the_page_refers_to_nothing_outside_itself(roots, tmp_path):
    roots.save_html(tmp_path / "map.html", title="</title><b>x</b> $data")
    text = (tmp_path / "map.html").read_text("utf-8")
    markup = re.sub(r"<script.*?</script>", "", text, flags=re.DOTALL)
    assert not re.search(r"(src|href)=\"(?!data:)|url\(|@import", markup)
    assert "<h1>&lt;/title&gt;&lt;b&gt;x&lt;/b&gt; $data</h1>" in markup


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mode": 2}, "from 0 to 1"),
        ({"color": "red"}, "'imag'"),
        ({"view": "gamma"}, "'omega'"),
        ({"path": "modes.gif"}, r"\.svg"),
    ],
)
def test_a_bad_option_names_the_cure_and_spoils_no_file(roots, tmp_path, options, message):
    options = {"path": "modes.png", **options}
    path = tmp_path / options.pop("path")
    path.write_text("earlier")
    with pytest.raises(sw.InputError, match=message):
        roots.save_figure(path, **options)
    assert path.read_text() == "earlier"
