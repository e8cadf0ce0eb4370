"""Results and lists of records show as tables, in which users' text stays text."""

import pickle

import numpy as np

import specre_widgets as sw

NAME = "<b>$flap$</b>"


def result(points=9):
    labels = {"alpha": "<i>speed</i>", "modes": [NAME]}
    return sw.sort(
        lambda a: [1 + 1j * np.sin(a)], np.linspace(1, points, 4 * points), labels=labels
    )


def test_a_result_and_its_records_show_names_as_text():
    for shown in (result(), result().thresholds()):
        page = shown._repr_html_()
        assert "&lt;b&gt;$flap$&lt;/b&gt;" in page
        assert "<b>" not in page
        assert "<i>" not in page
    assert "<td>3.1415927</td>" in page


def test_a_list_of_records_is_still_a_plain_list():
    found = result().thresholds()
    assert found == list(found) == pickle.loads(pickle.dumps(found))
    assert repr(found) == repr(list(found))
    assert result().doubts == []
    assert result().doubts._repr_html_() is None


def test_a_long_list_is_cut_short():
    alpha = np.linspace(1, 80, 400)
    page = sw.sort(1j * np.sin(alpha)[:, None], alpha).thresholds()._repr_html_()
    assert page.count("<tr>") == 21
    assert "and 5 more" in page
