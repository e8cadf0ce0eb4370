"""Tables that open from the user's word, the check of a guess, and the advice that follows."""

import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import specre_widgets as sw
from specre_widgets._cli import main
from tests.benchmarks import alarms

K = np.arange(8) / 8
W = np.c_[1 + K**2, 2.5 - K**2, 3 + K**3]
ROWS = list(zip(K, *W.T, strict=True))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(row, above="", below="", rows=ROWS):
    lines = (row.format(*numbers, n=n + 1) for n, numbers in enumerate(rows))
    Path("raw.txt").write_text(above + "\n".join(lines) + "\n" + below)
    return "raw.txt"


def advised(path, **options):
    """The reading that the error or the warning calls the likeliest."""
    with pytest.raises((sw.InputError, UserWarning)) as caught:
        sw.read(path, **options)
    return eval(re.search(r"likeliest reading is (.*)", str(caught.value))[1], {"sw": sw})


pytestmark = pytest.mark.filterwarnings("error")

MARKED = {
    "mostly text": ("a,b,c,d,{0},e,f,{1},{2},{3},g", "", "", {"alpha": 4, "values": [7, 8, 9]}),
    "other decimals": ("{0};{n},5;1.234,5;{1};{2};{3};x", "", "", {"values": [3, 4, 5]}),
    "a date": ("2026-01-0{n} 12:00 {0} {1} {2} {3}", "", "", {"alpha": 2, "values": [3, 4, 5]}),
    "stars": ("{0} {1} {2} {3} ***** 1 -2i", "", "", {}),
    "a header of more words": ("{0} {1} {2} {3}", "wave number mode 1 mode 2 mode 3\n", "", {}),
    "page headers": ("{0} {1} {2} {3}\nPAGE {n} OF 8 AT T = 0.5", "", "Done in 3 s\n", {}),
    "counts and ticks": ("{0} {1} {2} {3}", "8 3\n0 9 1 2\n", "2\n0 G\n", {"lines": (3, 10)}),
    "other separators round it": (
        "{0} {1} {2} {3}",
        "1,2,3\n" * 150 + 'a,"b\n',
        "4;5;6\n" * 150,
        {"lines": (152, 159)},
    ),
    "names far above": (
        "{3},{0},{1},{2}",
        "c,k,a,b\nx,y,z,t\n1,2,3,4\n",
        "",
        {"header": 1, "lines": (4, 11), "alpha": "k", "values": ["a", "b", "c"]},
    ),
    "wrapped": ("{0} {1}\n{2} {3}", "8 4\n", "2\n", {"lines": (2, 17), "records": 2}),
    "labelled": (
        "point {n} k={0}\nspin up\n{1}\n{2}\n{3}",
        "cell\n1 0 0\n0 1 0\n",
        "the end\n",
        {"records": "point", "alpha": 3, "values": [6, 7, 8]},
    ),
    "a wave vector": ("0 {0} 0 {1} {2} {3}", "", "", {"alpha": (0, 1, 2), "values": [3, 4, 5]}),
}


@pytest.mark.parametrize(("row", "above", "below", "options"), MARKED.values(), ids=MARKED)
def test_any_regular_table_opens(row, above, below, options):
    values, alpha = sw.read(write(row, above, below), **{"alpha": 0, "values": [1, 2, 3]} | options)
    assert_array_equal(np.c_[alpha, values], np.c_[K, W])


def test_a_part_of_a_sheet():
    book = openpyxl.Workbook()
    for row in [[1, 2, 3], ["k", "a", "note", "b"], *([k, a, "x", b] for k, a, b, _ in ROWS), [9]]:
        book.active.append(row)
    book.save("raw.xlsx")
    values, alpha = sw.read("raw.xlsx", lines=(3, 10), header=2, alpha="k", values=["a", "b"])
    assert_allclose(np.c_[alpha, values], np.c_[K, W[:, :2]])


def test_a_fault_in_a_chosen_column_is_still_an_error():
    path = write("{0} x {1} {2} {3}", below="1.0 x 2.0 1.5.3 4.0\n")
    with pytest.raises(sw.InputError, match=r'line 9: "1\.5\.3" in column 3'):
        sw.read(path, alpha=0, values=[2, 3, 4])
    with pytest.raises(sw.InputError, match=r'line 9: "ca\.1" in column 0'):
        sw.read(write("{0} {1}", below="ca.1 2.5\n"), alpha=0, values=[1])
    with pytest.raises(sw.InputError, match="line 17: each record has 2 lines"):
        sw.read(write("{0} {1}\n{2} {3}", below="1 2\n"), records=2)


@pytest.mark.parametrize(
    "options",
    [{"lines": x} for x in (5, (0, 4), (5, 2), (1.0, 2), (50, 60))]
    + [{"header": x} for x in (True, 0, "k", 50)]
    + [{"records": x} for x in (0, " ", 2.5, "absent")],
)
def test_marks_that_cannot_be_used(options):
    with pytest.raises(sw.InputError, match=next(iter(options))):
        sw.read(write("{0} {1} {2} {3}"), **options)


def test_numbered_points_are_put_in_order():
    shuffled = [(n + 1, *ROWS[n][1:]) for n in (0, 2, 4, 6, 1, 3, 5, 7)]
    values, alpha = sw.read(write("{0} {1} {2} {3}", rows=shuffled), alpha=0)
    assert_array_equal(np.c_[alpha, values], np.c_[1:9, W])


@pytest.mark.parametrize(
    ("row", "above", "below"),
    [
        ("{0} {1} {2} {3}", "0.5\n3 8\n", ""),
        ("{0} {1} {2} {3}", "4 1 8 3\n", "2\n0.0 Gamma\n1.0 X\n"),
        ("{n} {0} {1} {2} {3}", "", ""),
        ("{0} 0 0 0.125 {1} {2} {3}", "", ""),
        ("{0} {1} {2} {3} 0 {0} 0", "", ""),
        ("{n} {0} 0 0 2.0 {1} 2.0 {2} 0.0 {3}", "", ""),
        ("k {0} 0 0\n{1} {2}\n{3}", "title\n1.5 2.5\n", ""),
    ],
)
def test_the_advised_call_gives_the_table(row, above, below):
    values, alpha = advised(write(row, above, below))
    assert_array_equal(np.c_[alpha, values], np.c_[K, W])


def test_half_of_a_name_does_not_excuse_a_dropped_column():
    rows = [(n, -k * k, sign * w) for n, (k, w, _, _) in enumerate(ROWS) for sign in (1, -1)]
    values, _ = advised(write("{0} {1} {2}", "# Load step     Eigenvalue\n", rows=rows))
    assert_array_equal(values, -(K[:, None] ** 2) + 1j * W[:, :1] * [1, -1])


@pytest.mark.parametrize("layout", alarms.WRONG)
def test_other_columns_never_become_modes(layout):
    silent, right, wrong = alarms.outcomes(Path("raw.txt"), alarms.WRONG[layout], seeds=3)
    assert (silent, wrong) == (0, 0)
    assert right > 0


@pytest.mark.parametrize("family", [alarms.one_flat_band, alarms.core_levels, alarms.flutter])
def test_flat_bands_raise_no_alarm(family):
    assert alarms.false_alarms(Path("raw.txt"), family, seeds=4) == [0, 0]


def test_the_error_shows_the_rows_and_the_command_takes_its_own_advice(capsys):
    path = write("{n} {0} 0 0\n{1} {2} {3}", "2 8\n")
    with pytest.raises(sw.InputError, match=r"column +0 +1 +2 .*\n.*\n +line 2 +1 +0\.0 +0"):
        sw.read(path)
    assert main(["sort", path]) == 1
    flags = re.search("likeliest reading is (.*)", capsys.readouterr().err)[1]
    assert flags == "--lines 2-17 --records 2 --alpha 1 --values 4-6"
    assert main(["sort", path, "-o", "out.xlsx", *shlex.split(flags)]) == 0
    assert_allclose(np.column_stack(sw.read("out.xlsx")[::-1]), np.c_[K, W])


def test_each_subcase_of_a_flutter_summary_opens_by_its_lines():
    """A subcase has a table for each mode, with headings between them that hold numbers too."""
    speeds = {1: 50 + 10 * np.arange(6), 2: 300 + 25 * np.arange(6)}
    roots = {n: np.c_[u / 90 - n + 7j, -u / 200 + 1j * (19 - u / 99)] for n, u in speeds.items()}
    lines, spans = [], {}
    for subcase, speed in speeds.items():
        first = len(lines) + 6
        for point, root in enumerate(roots[subcase].T, 1):
            lines += [f"0   SUBCASE {subcase}", "0   FLUTTER  SUMMARY"]
            lines += [f"  POINT = {point}  MACH NUMBER = 0.{subcase}  METHOD = PK", ""]
            lines += ["  KFREQ  1./KFREQ  VELOCITY  DAMPING  FREQUENCY  COMPLEX  EIGENVALUE"]
            for u, (re_, im) in zip(speed, zip(root.real, root.imag, strict=True), strict=True):
                cells = im / u, u / im, u, 2 * re_ / im, im / (2 * np.pi), re_, im
                lines.append("".join(f"{cell:16.7E}" for cell in cells))
        spans[subcase] = first, len(lines)
    Path("wing.f06").write_text("\n".join(lines) + "\n")

    with pytest.raises(sw.InputError, match="lines of one subcase"):
        sw.read("wing.f06")
    for subcase, span in spans.items():
        values, alpha = sw.read("wing.f06", lines=span, alpha=2, values=[5, 6], pairs=True)
        assert_allclose(alpha, speeds[subcase])
        assert_allclose(values, roots[subcase], rtol=1e-6)
    with pytest.warns(UserWarning, match="pairs=True"):
        sw.read("wing.f06", lines=spans[1], alpha=2, values=[5, 6])
