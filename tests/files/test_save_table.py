"""What a result knows of its file, and the table that it writes."""

import csv

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import specre_widgets as sw
from specre_widgets._io import save_table
from specre_widgets._labels import Labels
from specre_widgets._modemap import sorting_of

WIND = np.arange(4.0, 10)
FREQUENCIES = np.c_[0.7 + WIND / 100, 1.9 - WIND / 50].round(4)
DAMPINGS = {"ratio": 0.1, "percent": 10, "decrement": 0.5, "Q": 30, "g": -0.2}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cells(name):
    if name.endswith(".xlsx"):
        header, *rows = openpyxl.load_workbook(name).active.values
    else:
        with open(name, encoding="utf-8-sig") as file:
            header, *rows = csv.reader(file)
    return list(header), np.array(rows, float)


def campbell(frequency="Hz", damping="percent"):
    measures = (DAMPINGS[damping] * np.c_[1 + WIND / 20, 2 - WIND / 10]).round(4)
    np.savetxt("in.cmb", np.c_[WIND, FREQUENCIES, measures], header="Wind [m/s]  1 2 1 2")
    read = sw.read("in.cmb", frequency=frequency, damping=damping)
    return sw.sort(*read, rank="abs"), measures


@pytest.mark.parametrize("damping", DAMPINGS)
@pytest.mark.parametrize(
    ("frequency", "name"), [("Hz", "a.csv"), ("rad/s", "a.csv"), ("natural Hz", "a.xlsx")]
)
def test_frequency_and_damping_are_as_the_file_had_them(frequency, damping, name):
    result, measures = campbell(frequency, damping)
    save_table(sorting_of(result), name)
    header, numbers = cells(name)
    assert header[0] == "Wind [m/s]"
    assert [title[:6] for title in header[1:]] == ["mode 1", "mode 1", "mode 2", "mode 2"]
    assert_array_equal(numbers[:, [0, 1, 3, 2, 4]], np.c_[WIND, FREQUENCIES, measures])
    again = sw.sort(*sw.read(name, frequency=frequency, damping=damping), rank="abs")
    assert_allclose(again.values, result.values)
    assert again.labels == result.labels


def test_a_result_keeps_the_unit_and_the_numbers_of_its_file():
    result = campbell("natural Hz")[0].resort(rank="imag", labels={"alpha": "U (m/s)"})
    result.save("map.npz")
    for each in (result, sw.load("map.npz"), sw.sort("map.npz")):
        assert each.labels["modes"] == ["2", "1"]
        assert sorting_of(each).labelling.unit == "Hz"
    assert sw.sort(campbell()[0].to_xarray(), rank="abs").labels["modes"] == ["1", "2"]


def test_modes_over_a_speed_of_rotation_keep_their_numbers():
    header = "Speed (rpm),Mode 3 (Hz),Mode 7 (Hz)"
    np.savetxt("in.csv", np.c_[WIND, FREQUENCIES], delimiter=",", header=header, comments="")
    assert sw.sort("in.csv").labels["modes"] == ["3", "7"]
    rows = [
        [n, u, f, 0.1]
        for n, fs in zip((4, 9), FREQUENCIES.T, strict=True)
        for u, f in zip(WIND, fs, strict=True)
    ]
    np.savetxt("in.csv", rows, delimiter=",", header="Mode,Speed,Frequency,Damping", comments="")
    result = sw.sort(*sw.read("in.csv", frequency="Hz", damping="ratio"), rank="abs")
    assert result.labels["modes"] == ["4", "9"]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        *((label, True) for label in ("Speed (rpm)", "RPM", "Ω [rad/s]", "n (1/min)", "f (Hz)")),
        *((label, False) for label in ("Wind [m/s]", "k (1/m)", "wind speed", "T (K)")),
        *((label, None) for label in (None, "speed", "Rotor speed (%)", "Ω (-)")),
    ],
)
def test_whether_alpha_is_a_speed_of_rotation(label, expected):
    assert Labels(alpha=label).is_rotation is expected


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_names_stay_text_and_a_grid_reads_back(name):
    alpha = sw.grid(re=(1, 2, 4), im=(0, 1, 3))
    values = np.stack([alpha + 9j, alpha**2], axis=-1)
    values[-1, -1, 1] = np.nan
    result = sw.sort(values, alpha, labels={"modes": ["=1+1", "@Γ\x00"]})
    save_table(sorting_of(result), name)
    assert_allclose(sw.read(name)[0], values)
    if name.endswith(".xlsx"):
        cell = openpyxl.load_workbook(name).active["C1"]
        assert (cell.value, cell.data_type) == ("=1+1_re", "s")
    else:
        assert cells(name)[0][2:6:2] == ["'=1+1_re", "'@Γ_re"]


def test_real_modes_take_one_column_and_doubts_are_marked():
    k = np.linspace(-1, 1, 6)
    result = sw.sort(np.sort(np.c_[k + k**3, np.sin(-3 * k)]), k, labels={"modes": ["a", "b"]})
    save_table(sorting_of(result), "a.csv")
    header, numbers = cells("a.csv")
    assert header == ["alpha", "a", "b", "uncertain (a)", "uncertain (b)"]
    assert_array_equal(numbers, np.c_[k, result.values.real, result.uncertain])
    assert_array_equal(sw.read("a.csv")[0], result.values)


def test_a_failed_table_leaves_the_earlier_one(tmp_path, monkeypatch):
    result = sorting_of(campbell()[0])
    with pytest.raises(sw.InputError, match=r"a\.csv or a\.xlsx"):
        save_table(result, "a.pdf")
    (tmp_path / "a.csv").write_text("earlier")
    monkeypatch.setattr("specre_widgets._io.spreadsheets._rows", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        save_table(result, "a.csv")
    assert (tmp_path / "a.csv").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("labels", [{"omega": "x"}, {"modes": ["x"]}, {"ticks": {5: "x"}}])
def test_a_label_that_is_too_long_is_refused_unless_it_was_saved(labels, monkeypatch):
    long = {
        key: 10**5 * x if key == "omega" else [10**5 * "x"] if key == "modes" else {5: 10**5 * "x"}
        for key, x in labels.items()
    }
    with pytest.raises(sw.LimitError, match="100,000 characters"):
        sw.sort(lambda _: 1 / 0, WIND, labels=long)
    with monkeypatch.context() as patch:
        patch.setattr("specre_widgets._labels.LONGEST", 10**6)
        sw.sort(FREQUENCIES, WIND, labels=long).save("map.npz")
    assert sw.load("map.npz").resort(start=9).labels == long
    assert sw.sort("map.npz").labels.keys() == long.keys()
