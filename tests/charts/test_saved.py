"""A saved chart opens whole, in this release and in every later one."""

import json
from pathlib import Path

import numpy as np
import pytest

import specre_widgets as sw
from tests.charts.problems import brusselator, graphene

FIXTURE = Path(__file__).parent / "data" / "version-3-chart.npz"
"""Written by `turing`, when charts were first saved. It is never written again."""


def turing():
    labels = {"alpha": "k (1/mm)", "parameter": "Feed b", "modes": ["u", "v"]}
    k, b = np.geomspace(0.1, 3, 12), np.linspace(2, 12, 8)
    return sw.chart(brusselator, k, {"b": b}, growth="real", labels=labels)


def test_a_chart_comes_back_with_what_was_traced(tmp_path):
    chart = turing()
    chart.save(tmp_path / "chart.npz")
    loaded = sw.load(tmp_path / "chart.npz")
    assert repr(loaded) == repr(chart)
    assert loaded.to_xarray().identical(chart.to_xarray())
    for new, old in zip(loaded.boundaries(), chart.boundaries(), strict=True):
        for name in ("alpha", "parameter", "omega", "error", "turns", "extrema", "stopped", "mode"):
            assert np.array_equal(getattr(new, name), getattr(old, name))
    assert np.array_equal(loaded.row(5).values, chart.row(5).values)
    assert len(loaded.boundaries(lambda k, omega: omega.real + 1)) > 0
    loaded.save(tmp_path / "again.npz")
    assert (tmp_path / "again.npz").read_bytes() == (tmp_path / "chart.npz").read_bytes()


def test_double_roots_are_kept_where_there_is_no_boundary(tmp_path):
    chart = sw.chart(graphene, np.linspace(1.2, 3, 9), {"ky": np.linspace(0.5, 2, 8)})
    chart.save(tmp_path / "bands.npz")
    loaded = sw.load(tmp_path / "bands.npz")
    assert loaded.double_roots == chart.double_roots != []
    assert loaded.boundaries() == []


def test_the_first_saved_chart_still_opens():
    chart = sw.load(FIXTURE)
    true = np.linalg.eigvals([[brusselator(k, b) for k in chart.alpha] for b in chart.parameter])
    assert np.allclose(chart.growth, true.real.max(axis=-1))
    waves, patterns = chart.boundaries()
    assert waves.parameter == pytest.approx(10 + 11 * waves.alpha**2)
    assert patterns.turns[0].parameter == pytest.approx((1 + 3 / 10**0.5) ** 2)
    assert chart.row(2).labels == {"alpha": "k (1/mm)", "modes": ["u", "v"]}
    assert chart.to_xarray().b.long_name == "Feed b"


@pytest.mark.parametrize(
    "change",
    [
        {"chart_alpha": np.zeros(12)},
        {"chart_parameter": np.arange(3.0)},
        {"boundary_mode": np.array([0, 7])},
        {"boundary_turns_length": np.array([5, 5])},
        {"keyword": 3},
        {"stopped": [["one"]]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_damaged_chart_is_refused(tmp_path, change):
    arrays = dict(np.load(FIXTURE))
    header = json.loads(str(arrays["specre"]))
    (arrays if next(iter(change)) in arrays else header["chart"]).update(change)
    np.savez(tmp_path / "bad.npz", **arrays | {"specre": np.array(json.dumps(header))})
    with pytest.raises(sw.InputError, match="is damaged"):
        sw.load(tmp_path / "bad.npz")
