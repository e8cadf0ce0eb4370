"""What a chart is made from, what it refuses, and its rows."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import xarray as xr

import specre_widgets as sw

K, LOAD = np.linspace(0, 2, 9), np.geomspace(1, 8, 7)


def levels(k, load):
    """The first grows above load = 2 + (k - 1)^2."""
    return np.array([1 + k + 1j * (load - 2 - (k - 1) ** 2), 3 - k / 2 - 2j, 6 + load - 3j])


def matrix(k, load):
    turn = np.array([[2.0, 1, 0], [1, 3, 1], [0, 1, 4]])
    return turn @ np.diag(levels(k, load)) @ np.linalg.inv(turn)


TRUE = np.array([[levels(k, load) for k in K] for load in LOAD])
STACK = np.array([[matrix(k, load) for k in K] for load in LOAD])
SHUFFLED = np.random.default_rng(0).permuted(TRUE, axis=-1)


def assert_right(chart, traced=False):
    assert np.array_equal(chart.alpha, K)
    assert np.array_equal(chart.parameter, LOAD)
    assert np.allclose(chart.growth, TRUE.imag.max(axis=-1))
    for true in TRUE.transpose(2, 0, 1):
        assert np.isclose(chart.values, true[..., None]).all(axis=(0, 1)).any()
    assert not chart.uncertain.any()
    if traced:
        (neutral,) = chart.boundaries()
        assert neutral.turns[0].parameter == pytest.approx(2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "source",
    [
        levels,
        matrix,
        lambda k, **more: (2 * matrix(k, more["load"]), 2 * np.eye(3)),
        lambda k, load: scipy.sparse.csr_array(matrix(k, load)),
        lambda k, load: np.linalg.eig(matrix(k, load)),
        sw.polynomial(lambda k, load: [matrix(k, load), -np.eye(3)]),
        sw.resolved(lambda k, load, n: np.append(levels(k, load), 50j * n), n=(2, 3)),
        SHUFFLED,
        SHUFFLED.tolist(),
        STACK,
        tuple(np.linalg.eig(STACK)),
    ],
    ids=[
        "numbers",
        "matrix",
        "pair",
        "sparse",
        "shapes",
        "polynomial",
        "resolved",
        "samples",
        "lists",
        "stack",
        "given",
    ],
)
def test_every_kind_of_source(source):
    assert_right(sw.chart(source, K, {"load": LOAD}))


def test_labelled_sources_bring_their_own_axes(tmp_path):
    coordinates = {"load": ("load", LOAD, {"units": "kN"}), "k": K}
    array = xr.DataArray(SHUFFLED, coordinates, ("load", "k", "mode"))
    turned = array.transpose("k", "mode", "load")
    rows = [(k, p, w) for p, row in zip(LOAD, SHUFFLED) for k, ws in zip(K, row) for w in ws]  # noqa: B905
    frame = pd.DataFrame(rows, columns=["k", "load", "omega"]).sample(frac=1, random_state=0)
    path = tmp_path / "comsol.txt"
    lines = [
        f"{k!r} {p!r} {w.real!r}{w.imag:+}i" for k, p, w in map(tuple, frame.astype(object).values)
    ]
    path.write_text("% k (1/m)    load (kN)    Eigenfrequency (Hz)\n" + "\n".join(lines))
    charts = [
        sw.chart(array),
        sw.chart(turned, "k", "load"),
        sw.chart(array.transpose("k", "load", "mode"), K, {"load": LOAD}),
        sw.chart(frame, "k", "load"),
        sw.chart(path, "k", "load"),
        sw.chart(*sw.read(path, alpha=("k", "load"))),
    ]
    for chart in charts:
        assert_right(chart)
    dataset = charts[4].to_xarray()
    assert (dataset.alpha.units, dataset["load"].units) == ("1/m", "kN")
    assert_right(sw.chart(dataset))


def test_the_source_gets_the_users_own_numbers():
    seen = set()
    sw.chart(lambda k, load: seen.add((k, load)) or levels(k, load), K + 0.1, {"load": LOAD})
    assert seen >= {(k, load) for k in K + 0.1 for load in LOAD}


def test_an_executor_and_a_cache_are_used(tmp_path):
    with ProcessPoolExecutor(1) as pool:
        first = sw.chart(matrix, K, {"load": LOAD}, executor=pool, cache=tmp_path)
    stored, reports = sorted(tmp_path.rglob("*.npz")), []
    again = sw.chart(
        matrix, K, {"load": LOAD}, cache=tmp_path, progress=lambda *n: reports.append(n)
    )
    assert stored == sorted(tmp_path.rglob("*.npz")) != []
    assert np.array_equal(again.values, first.values)
    assert reports[-1] == (63, 63)
    assert not np.allclose(
        sw.chart(matrix, K, {"load": 2 * LOAD}, cache=tmp_path).values, first.values
    )


def test_a_window_of_a_large_matrix_is_charted():
    def large(k, load):
        return scipy.sparse.diags_array(np.r_[levels(k, load), 30 - 9j + np.arange(300.0)])

    assert_right(sw.chart(large, K, {"load": LOAD}, modes=3, target=4, tolerance=1e-9), True)


def test_points_in_options_are_pairs():
    chart = sw.chart(levels, K, {"load": LOAD}, start=(2, 8), rank="abs")
    assert np.allclose(chart.values, TRUE[..., [1, 0, 2]])
    join = ((K[3], 1), TRUE[0, 3, 1]), ((K[4], 1), TRUE[0, 4, 2])
    joined = sw.chart(TRUE, K, {"load": LOAD}, joins=[join], rank=TRUE[0, 0])
    assert joined.values[0, 4, 1] == joined.row(1).values[4, 1] == TRUE[0, 4, 2]
    assert joined.row(1).doubts == []


def test_a_row_is_a_result_of_the_source_at_that_value():
    labels = {"alpha": "k", "parameter": "Load (kN)", "modes": ["flap"]}
    chart = sw.chart(matrix, K, {"load": LOAD}, start=(1, 8), labels=labels, vectors=True)
    row = pickle.loads(pickle.dumps(chart)).row(2.9)
    assert np.array_equal(row.alpha, K)
    assert np.array_equal(row.values, chart.values[3])
    assert row.labels == {"alpha": "k", "modes": ["flap"]}
    assert np.allclose(STACK[3] @ row.vectors, row.vectors * row.values[:, None])
    assert np.allclose(row.at(0.37), levels(0.37, LOAD[3]))
    onset = row.thresholds()[0]
    assert (onset.alpha, onset.mode) == (pytest.approx(1 - (LOAD[3] - 2) ** 0.5), 0)
    assert row.trace(onset, load=(1, 3)).turns[0].parameter == pytest.approx(2)
    assert row.resort(rank="real").values[0, 0] == pytest.approx(TRUE[3, 0, 2])


def test_a_row_that_crosses_a_cut_doubts_that_step():
    x = np.linspace(-1, 1, 8)
    chart = sw.chart(lambda a, p: [[0, 1], [a + 1j * p, 0]], x, {"p": x}, sweep="vertical")
    jumps = np.abs(np.diff(chart.values[-1, :, 0])) > 1
    assert jumps.sum() == 1
    assert np.array_equal(chart.row(1).uncertain[1:, 0], jumps)
    assert len(chart.row(1).doubts) == 1


def test_real_modes_keep_their_numbers_beside_a_region_of_conjugate_pairs():
    k, b = np.geomspace(0.3, 3, 7), np.linspace(2, 8, 7)
    chart = sw.chart(lambda k, b: [[b - 1 - k * k, 9], [-b, -9 - 10 * k * k]], k, {"b": b})
    assert chart.values[:, 0].imag.any()
    assert (chart.values[:, 2:, 0].real < chart.values[:, 2:, 1].real).all()


def test_samples_that_cannot_tell_a_crossing_leave_doubts():
    k, gap = np.linspace(-1, 1, 10), np.linspace(0.005, 0.01, 4)
    samples = np.hypot(k, gap[:, None]).round(3)[..., None] * [1, -1]
    chart = sw.chart(samples, k, {"gap": gap})
    assert chart.uncertain[:, 5].all()
    assert chart.uncertain.sum() == 8
    assert len(chart.row(0.01).doubts) == 1
    assert "uncertain  8 of 80 steps" in repr(chart)
    assert "<td>&lt;b&gt;</td>" in sw.chart(samples, k, {"<b>": gap})._repr_html_()


def fails(k, load):
    return matrix(k, load) * (np.nan if load > 5 and k > 1 else 1)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((matrix, K, {"lode": LOAD}), {}, r"no keyword 'lode' after alpha \(it has load\)"),
        ((matrix, K + 1j, {"load": LOAD}), {}, "alpha is complex"),
        ((matrix, K, {"load": 1j * LOAD}), {}, "load is complex"),
        ((matrix, K, {"load": LOAD, "mass": LOAD}), {}, "one keyword beside alpha, not 2"),
        ((matrix, K, LOAD), {}, "needs the name of its second parameter"),
        ((matrix, K), {"load": LOAD}, r'\{"load": values\}'),
        ((matrix, K, {"load": (1, 8)}), {}, "3 or more points"),
        ((matrix, K, {"load": [1, 2, 2, 3]}), {}, "load repeats or turns back at 2"),
        ((matrix, [0, np.nan, 1], {"load": LOAD}), {}, "NaN"),
        ((matrix, sw.grid((0, 1, 3), (0, 1, 3)), {"load": LOAD}), {}, "alpha is complex"),
        ((TRUE.swapaxes(0, 1), K, {"load": LOAD}), {}, "swapaxes"),
        ((TRUE[..., 0], K, {"load": LOAD}), {}, r"source\[..., None\]"),
        ((TRUE[1:], K, {"load": LOAD}), {}, r"shape \(6, 9, 3\).*\(7, 9, n\)"),
        ((TRUE, K), {}, "needs both parameters"),
        (("modes.csv", K, {"load": LOAD}), {}, "Name its two columns"),
        ((matrix, K, {"load": LOAD}), {"method": "published"}, "Cauchy-Riemann"),
        ((matrix, K, {"load": LOAD}), {"start": "here"}, "pair of real numbers"),
        ((matrix, K, {"load": LOAD}), {"mode": 2}, "Did you mean 'modes'"),
        ((matrix, K, {"load": LOAD}), {"limits": sw.Limits(points=50)}, "63"),
        ((fails, K, {"load": LOAD}), {}, "alpha = 1.25, load = 5.65685"),
        (
            (lambda k, load: 1 / (load - 1), K, {"load": LOAD}),
            {},
            "ZeroDivisionError at alpha = 0, load = 1",
        ),
    ],
)
def test_bad_input_is_told_its_cure(arguments, options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.chart(*arguments, **options)


def test_a_chart_is_immutable():
    chart = sw.chart(partial(levels, load=3), K, {"load": LOAD})
    with pytest.raises(AttributeError, match="immutable"):
        chart.alpha = K
    for array in (chart.alpha, chart.parameter, chart.values, chart.growth):
        assert not array.flags.writeable
    with pytest.raises(sw.InputError, match="not a value of load"):
        chart.row("top")
