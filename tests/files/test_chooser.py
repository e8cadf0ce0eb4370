"""The chooser, used through its widgets with no browser."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import specre_widgets as sw
from specre_widgets._explorer.chooser import Form

K = np.arange(9) / 8
W = np.c_[1 + K**2, 2.1 - K**2, 3 + np.sin(K)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(*parts, name="raw.txt"):
    rows = (p if isinstance(p, str) else "\n".join(" ".join(map(str, r)) for r in p) for p in parts)
    Path(name).write_text("\n".join(rows) + "\n")
    return name


def form_of(widget):
    if isinstance(widget, Form):
        return widget
    return next(filter(None, map(form_of, getattr(widget, "children", ()))), None)


def click(form, role, key, shift=False):
    form.sheet._handle_custom_msg({"role": role, "key": key, "shift": shift}, [])


def upload(form, name, content, piece=50):
    for offset in range(0, len(content), piece):
        message = {"name": name, "size": len(content), "offset": offset}
        form.picker.upload._handle_custom_msg(message, [content[offset : offset + piece]])


def sort(widget):
    """The call that is shown must repeat the reading."""
    form = form_of(widget)
    values, alpha = eval(form.choice.call, {"sw": sw, "np": np})
    form.sort.click()
    assert_array_equal(widget.result.spectrum, values)
    assert_array_equal(widget.result.alpha, alpha)
    return widget.result


def test_one_of_two_tables_by_clicks_alone():
    first, second = np.c_[1 / (1 + K), K, -K / 3, W[:, 0]], np.c_[2 / (1 + K), K, K / 5, W[:, 1]]
    chooser = sw.explore(write("Run 1", "a", "b", first, "Run 2", "c", "T U im re", second, "end"))
    form = form_of(chooser)
    assert chooser.result is None
    assert form.sort.disabled
    for role, key in [("first", 16), ("last", 24), ("alpha", 1), ("header", 15)]:
        click(form, role, key)
    form.fields.values.value = "2-3"
    marks = {"alpha": [1], "values": [3, 2], "header": 15, "lines": (16, 24)}
    assert form.sheet.marks == marks | {"file": "raw.txt"}
    assert form.plot.value[:4] == b"\x89PNG"
    result = sort(chooser)
    assert_array_equal(result.values[:, 0], W[:, 1] + 1j * (K / 5))
    assert result.labels["alpha"] == "U"
    assert isinstance(chooser.explorer, sw.Explorer)
    chooser.close()


def test_columns_are_clicked_on_and_off_and_swapped():
    chooser = sw.explore(write(np.c_[K, W, W[:, ::-1] ** 2]))
    form = form_of(chooser)
    assert [offer.description[:2] for offer in form.offers.children] == ["Re", "On"]
    form.offers.children[1].click()
    assert form.fields.kind.value == "one mode each"
    click(form, "values", 2)
    assert form.fields.values.value == "1,3,4,5,6"
    click(form, "values", 3, shift=True)
    assert form.fields.values.value == "1-6"
    form.fields.kind.value = "Re and Im in turn"
    form.fields.swap.click()
    assert_array_equal(sort(chooser).spectrum[:, 0], W[:, 1] + 1j * W[:, 0])


def test_a_convention_is_chosen_and_the_question_is_not_repeated():
    path = write("# Wind [m/s]  1 2 1 2", np.c_[K, W[:, :2], W[:, 1:] / 10])
    chooser = sw.explore(path, y="frequency")
    form = form_of(chooser)
    assert "as frequencies and dampings would be" in form.notice.value
    form.fields.damping.value = "percent"
    result = sort(chooser)
    assert_allclose(-result.spectrum.real / abs(result.spectrum), W[:, 1:] / 1000)
    assert chooser.explorer.y == ("frequency",)
    again = sw.explore(path, frequency="Hz", damping="percent")
    assert_array_equal(again.result.values, result.values)
    assert again.panel is None


def test_a_reading_in_doubt_opens_with_the_chooser():
    with pytest.warns(UserWarning, match="seems to be a counter"):
        explorer = sw.explore(write(np.c_[K, W[:, :2], np.arange(9) + 1]))
    assert explorer.panel == "File"
    form_of(explorer).fields.kind.value = "one mode each"
    assert_array_equal(sort(explorer).spectrum, W[:, :2])
    assert explorer.panel is None


def test_records_without_alpha_and_a_slip_that_changes_nothing():
    chooser = sw.explore(write(*(f"point\n{a}\n{b} {c}" for a, b, c in W)))
    form = form_of(chooser)
    form.fields.records.value = "point"
    form.fields.count.click()
    form.fields.values.value = "1-3"
    form.fields.alpha.value = "0:1:x"
    assert "first:last:count" in form.notice.value
    assert form.fields.alpha.value == "1:9:9"
    form.fields.alpha.value = "0:1:9"
    assert_array_equal(np.c_[sort(chooser).alpha, chooser.result.spectrum], np.c_[K, W])


def test_arrays_are_chosen_by_their_names():
    np.savez("raw.npz", k=K, t=K**2, even=W, odd=W + 1)
    chooser = sw.explore("raw.npz")
    form = form_of(chooser)
    assert form.sheet.content["keys"] == ["k", "t", "even", "odd"]
    click(form, "alpha", "t")
    click(form, "values", "odd")
    click(form, "values", "even")
    assert_array_equal(np.c_[sort(chooser).alpha, chooser.result.spectrum], np.c_[K**2, W + 1])


def test_a_file_is_picked_or_uploaded_and_none_is_overwritten():
    Path("runs").mkdir()
    write(np.c_[K, W], name="runs/a.txt")
    sw.sort(W + 2, K, start=1).save("map.npz")
    explorer = sw.explore(W, K, panel="File")
    form = form_of(explorer)
    form.picker.files.label = "map.npz"
    form.sort.click()
    assert explorer.start == 1
    explorer.panel = "File"
    form.picker.files.label = "runs/"
    form.picker.files.label = "a.txt"
    assert_array_equal(sort(explorer).spectrum, W)

    explorer.panel = "File"
    mine, content = write("mine", name="b.txt"), Path(write(np.c_[K, W + 5])).read_bytes()
    for _ in range(2):
        upload(form, "../b.txt", content)
    assert Path(mine).read_text() == "mine\n"
    assert [path.name for path in Path().glob("b-*")] == ["b-2.txt"]
    assert_array_equal(sort(explorer).spectrum, W + 5)

    form.picker.upload._handle_custom_msg({"name": "c", "size": 2e8, "offset": 0}, [b""])
    assert "limit of an upload is 100 MB" in form.notice.value
    upload(form, "<b>.bin", b"\0\1\2")
    assert "&lt;b&gt;.bin, line 1: this is binary" in form.notice.value


def test_a_long_file_is_shown_round_its_chosen_lines():
    k = np.arange(3000) / 7
    form = form_of(sw.explore(write(np.c_[k, np.sin(k), 2 + np.cos(k)])))
    form.fields.lines.value = "1000-2000"
    lines = [row[0] for row in form.sheet.content["rows"] if row]
    assert {1, 999, 1000, 2000, 2001, 3000} <= set(lines)
    assert lines == sorted(set(lines))
    assert len(lines) < 400


def test_what_is_no_file_stays_an_error():
    with pytest.raises(FileNotFoundError):
        sw.explore("absent.csv")
    with pytest.raises(sw.LimitError):
        sw.explore(write(np.c_[K, W]), limits=sw.Limits(points=3))
