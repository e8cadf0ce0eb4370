"""The layouts that solvers write: each opens rightly, or its first advice leads there."""

import random
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import specre_widgets as sw
from tests.files.advice import read_as_advised

NAN = np.nan
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]
SPELLINGS = ["{!r}", "{:.6f}", "{:.8E}", "{:+.9e}", "fortran"]


class Writer:
    """Writes rows of cells in one random mix of spellings. A string is a line of its own."""

    def __init__(self, path, seed):
        self.path, self.pick = path, random.Random(seed)
        self.rng = np.random.default_rng(seed)

    def bands(self, count=None, least=2):
        """Uneven points, and rising values at each."""
        k = np.round(np.cumsum(self.rng.uniform(0.05, 0.3, self.rng.integers(6, 12))), 3)
        shape = len(k), count or self.rng.integers(least, 7)
        return k, np.sort(np.round(self.rng.uniform(1, 9, shape), 4))

    def write(self, rows, separators=(",", ", ", ";", "\t", "  ", "     ", "|")):
        pick = self.pick
        separator, spelling = pick.choice(separators), pick.choice(SPELLINGS)
        mark = "," if separator in ";\t" and pick.random() < 0.4 else "."

        def spelled(cell):
            if isinstance(cell, str | int):
                return str(cell)
            if isinstance(cell, complex):
                return f"{cell.real:.6f}{cell.imag:+.6f}i".replace(".", mark)
            if spelling == "fortran":
                return f"{cell:.8E}".replace("E", "D").replace(".", mark)
            # A further digit, lest 1,234 be taken for thousands.
            return spelling.format(float(cell)).replace(".", mark) + "0" * (spelling == "{!r}")

        lines = [row if isinstance(row, str) else separator.join(map(spelled, row)) for row in rows]
        newline = pick.choice(["\n", "\r\n", "\r"])
        self.path.write_bytes((newline.join(lines) + newline).encode(pick.choice(ENCODINGS)))


def blocks(out):
    k, w = out.bands()
    pick, join = out.pick, out.pick.randrange(2, len(k) - 2)
    if pick.random() < 0.6:  # two segments, whose values may jump where they join
        k = np.insert(k, join, k[join])
        w = np.insert(w, join, w[join] - pick.choice([0, 0.5]), axis=0)
    is_snake, between = (
        pick.random() < 0.5,
        pick.choice([[], [""], ["", ""], ["# band {}"], ["Mode {}"]]),
    )
    step = pick.choice([1, 1, -1])
    k, w = k[::step], w[::step]
    rows = [pick.choice(["#k  energy", "Bands of a crystal", "", ["k", "E"]])]
    for n, band in enumerate(w.T):
        rows += [line.format(n + 1) for line in between]
        rows += list(zip(k, band, strict=True))[:: -1 if is_snake and n % 2 else 1]
    out.write(rows)
    return w.round(4), k


def blocks_of_unequal_length(out):
    k, w = out.bands()
    w[: out.pick.randrange(1, 4), -1] = NAN
    order = out.pick.choice([1, -1])
    out.write([(x, y) for band in w.T[::order] for x, y in zip(k, band, strict=True) if y == y])
    return np.array([sorted(row, key=np.isnan) for row in w[:, ::order]]), k


def blocks_segment_by_segment(out):
    k, w = out.bands()
    k, w = np.insert(k, 3, k[3]), np.insert(w, 3, w[3], axis=0)
    parts = slice(4), slice(4, None)
    out.write([row for s in parts for band in w.T for row in zip(k[s], band[s], strict=True)])
    return w, k


def rows_point_by_point(out):
    k, w = out.bands()
    k, w = np.insert(k, 3, k[3]), np.insert(w, 3, w[3], axis=0)
    out.write([(x, y) for x, row in zip(k, w, strict=True) for y in row])
    return w, k


def numbered_blocks(out):
    k, w = out.bands(count=out.pick.randrange(2, 6))
    out.write([(n, x, y) for n, band in enumerate(w.T, 1) for x, y in zip(k, band, strict=True)])
    return w, k


def header_in_a_comment(out):
    k, w = out.bands()
    w = w + 0.25j
    mark = out.pick.choice("%#!")
    rows = [[f"{mark} Model", "cavity.mph"], [f"{mark} Table", "Table 1 - "]]
    rows.append(
        [f"{mark} gap width (nm)", "Eigenfrequency (THz)", "Frequency (THz)", "Quality factor (1)"]
    )
    out.write(
        rows + [(x, complex(y), y.real, 50) for x, row in zip(k, w, strict=True) for y in row]
    )
    return w, k


def scatter(out, rows):
    if out.pick.random() < 0.5:
        return rows
    noise = ["solving for bands 1 to 4...", "Finished after 12 iterations.", "  (0.5, 0, 0)"]
    noise += ["zparity:, 1, 1.0, -1.0", "elapsed time for k point: 0 seconds."]
    return [line for row in rows for line in (row, *out.pick.sample(noise, 2))] + ["done."]


def labelled_rows_with_a_header(out):
    k, w = out.bands(least=1)
    header = ["tmfreqs:", "k index", "k1", "k2", "k3", "kmag/2pi"]
    header += [f"tm band {n + 1}" for n in range(w.shape[1])]
    rows = [["tmfreqs:", n + 1, x, x / 2, 0, 2 * x, *w[n]] for n, x in enumerate(k)]
    out.write(scatter(out, [header, *rows]))
    return w, np.arange(1.0, len(k) + 1)


def labelled_rows_without_one(out):
    k, w = out.bands()
    w[-2:, -1] = NAN
    parts = {"freqs:": w} | ({"freqs-im:": -w / 8} if out.pick.random() < 0.5 else {})
    rows = [
        [label, n + 1, 0.0, x, 0.0, *part[n][part[n] == part[n]]]
        for n, x in enumerate(k)
        for label, part in parts.items()
    ]
    out.write(scatter(out, rows))
    return w + 1j * parts.get("freqs-im:", 0), k


def a_wave_vector(out):
    k, w = out.bands()
    bend = np.minimum(k, k[3])
    header = ["kx", "ky", "kz", *(f"band {n}" for n in range(w.shape[1])), "residual"]
    out.write([header] + [[a, x - a, 0.0, *y, 0.001] for x, a, y in zip(k, bend, w, strict=True)])
    return w, k - k[0]


def frequency_and_damping(out):
    k, f = out.bands()
    zeta = np.round(out.rng.uniform(-0.05, 0.3, f.shape), 4)
    zeta[0, 0] = 0.2
    modes = range(1, f.shape[1] + 1)
    kind = out.pick.choice(["counted", "in turn", "long"])
    if kind == "counted":
        rows = [["# Wind [m/s]", *modes, *modes], *np.c_[k, f, 100 * zeta]]
    elif kind == "in turn":
        header = [name for n in modes for name in (f"Freq {n} (Hz)", f"Damping {n} (%)")]
        rows = [["Speed", *header], *np.c_[k, np.stack([f, 100 * zeta], -1).reshape(len(k), -1)]]
    else:
        rows = [["Mode", "Speed", "Damping ratio", "Frequency"]]
        rows += [[n, *row] for n in modes for row in np.c_[k, zeta[:, n - 1], f[:, n - 1]]]
    out.write(rows)
    return 2 * np.pi * f * (1j - zeta / np.sqrt(1 - zeta**2)), k


def a_pair_of_columns_for_each_mode(out):
    k, w = out.bands()
    firsts = out.rng.permutation([0, *out.rng.integers(1, 4, w.shape[1] - 1)])
    rows = [["F [MHz]", "v [m/ms]"] * len(firsts)] if out.pick.random() < 0.7 else []
    for n in range(len(k)):
        cells = [
            (k[n + a], w[n + a, m]) if n + a < len(k) else ("", "") for m, a in enumerate(firsts)
        ]
        rows.append([cell for pair in cells for cell in pair])
    out.write(rows, separators=",;\t")
    return np.where(np.arange(len(k))[:, None] >= firsts, w, NAN), k


def wrapped_without_alpha(out):
    k, w = out.bands(count=out.pick.choice([4, 8, 10]))
    w[:, 1::2] *= -1
    w[:, 0] = k  # it looks like a parameter, and is none
    out.write(
        [" (growth(n),freq(n),n=1,2)"]
        + [row[n : n + 3] for row in w for n in range(0, len(row), 3)],
        ["  "],
    )
    return w.view(complex), k


def wrapped_below_alpha(out):
    k, w = out.bands(count=out.pick.choice([3, 5, 7, 9]))
    rows = [
        line for x, y in zip(k, w, strict=True) for line in ([x], y[:4], y[4:8], y[8:]) if len(line)
    ]
    out.write(rows, ["  "])
    return w, k


def a_row_for_each_mode(out):
    k, w = out.bands()
    corner, name = out.pick.choice([("k", "w{}"), ("mode", "{}"), ("", "{}"), ("rpm", "Mode {}")])
    top = [f"k={x}" for x in k] if corner == "mode" and out.pick.random() < 0.5 else k
    rows = [[name.format(n), *mode] for n, mode in enumerate(w.T, 1)]
    out.write([[corner, *top], *rows], ",;\t" if not corner else (",", ";", "\t", "  "))
    return w, k


def named_numbers_in_a_log(out):
    k, w = out.bands()
    w = w + out.pick.choice([0, 0.25j])
    line = out.pick.choice(
        [
            "k = {k} eigs = {spaced}",
            "k={k} eigenvalues={spaced}",
            "[12:00:{n:02}] Re = 1000, alpha = {k}: [{listed}] in {n}{n} iterations",
            '{{"speed": {k}, "omega": [{listed}]}}',
            "step {n}: k = {k}\neigs = {spaced}",
            "# k = {k}\n{spaced}",
            "k = {k}\n{stacked}",
        ]
    )
    rows = []
    for n, (x, found) in enumerate(zip(k, w.tolist(), strict=True)):
        cells = [str(y).strip("()") for y in found]
        spelled = {"spaced": " ".join(cells), "listed": ", ".join(cells)}
        rows += [
            "solving",
            *line.format(n=n + 1, k=x, stacked="\n".join(cells), **spelled).split("\n"),
        ]
    out.write(rows)
    return w, k


def blocks_below_a_row_of_numbers(out):
    k, w = out.bands()
    above = out.pick.choice([lambda n: [n], lambda n: [n, len(k)], lambda _: ["NaN", "NaN"]])
    rows = [row for n, y in enumerate(w.T, 1) for row in (above(n), *zip(k, y, strict=True))]
    out.write(rows[rows[0][0] == "NaN" :])
    return w, k


LAYOUTS = [
    a_row_for_each_mode,
    named_numbers_in_a_log,
    blocks_below_a_row_of_numbers,
    blocks,
    blocks_of_unequal_length,
    blocks_segment_by_segment,
    rows_point_by_point,
    numbered_blocks,
    header_in_a_comment,
    labelled_rows_with_a_header,
    labelled_rows_without_one,
    a_wave_vector,
    frequency_and_damping,
    a_pair_of_columns_for_each_mode,
    wrapped_without_alpha,
    wrapped_below_alpha,
]
SEEDS = 40


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_layouts_read_back(layout, tmp_path):
    path = tmp_path / "raw.txt"
    asks = layout in (frequency_and_damping, wrapped_without_alpha)
    for seed in range(SEEDS):
        expected, points = layout(Writer(path, seed))
        values, alpha, options = read_as_advised(path, points)
        if layout is named_numbers_in_a_log:  # bare rows may be Re and Im
            options.pop("pairs", None)
        assert bool(options) == asks, f"seed {seed}"
        assert values.shape == expected.shape, f"seed {seed}"
        assert_allclose(alpha, points, atol=1e-9, err_msg=f"seed {seed}")
        assert_allclose(values, expected, atol=1e-6, err_msg=f"seed {seed}")


@pytest.fixture
def file(tmp_path):
    def file(text):
        (tmp_path / "raw.txt").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return tmp_path / "raw.txt"

    return file


def test_a_sweep_back_and_forth_is_no_block(file):
    k = np.r_[0:4, 3:-1:-1, 0:4] / 2
    values, alpha = sw.read(file(" / ".join(f"{x} {x + 1} {2 * x + 5} 9" for x in k)))
    assert_array_equal(alpha, k)
    assert_array_equal(values[:, 1], 2 * k + 5)


def test_rows_whose_lengths_recur_by_chance_are_not_wrapped(file):
    rows = [f"{n % 3} {n // 3} 1j" + " 2j" * (n % 2) for n in range(12)]
    assert sw.read(file(" / ".join(rows)))[0].shape == (4, 3, 2)


def test_blocks_with_further_columns_ask_for_the_values(file):
    k = np.r_[0:4, 3:-1:-1, 0:4] / 2
    rows = [f"{x} {x + n // 4} {n / 20} {1 - n / 20}" for n, x in enumerate(k)]
    values, alpha, _ = read_as_advised(file(" / ".join(["#k  Energy  s  p", *rows])))
    assert_array_equal(values, alpha[:, None] + np.arange(3))


def test_one_band_with_a_repeated_point_stays_one(file):
    assert sw.read(file("0 1 / 1 2 / 2 3 / 2 3 / 3 4 / 4 5"))[0].shape == (6, 1)


def test_blocks_with_points_of_their_own_are_interpolated_on_request(file):
    path = file("0 0 / 1 1 / 2 2 / 3 3 / 0.5 9 / 1.5 8 / 2.5 7")
    with pytest.raises(sw.InputError, match=r"alpha=np\.linspace\(0, 3, 200\)"):
        sw.read(path)
    values, _ = sw.read(path, alpha=np.array([0, 1, 2.25]))
    assert_array_equal(values, [[0, NAN], [1, 8.5], [2.25, 7.25]])


COLUMNS = " / 0 1 7 / 0 2 7 / 1 3 7 / 1 4 7"


@pytest.mark.parametrize(
    "header",
    [
        "% Table:   Table 1 - / % k   Eigenfrequency (THz)   Quality factor (1)",
        "% k     Eigenfrequency (THz) Quality factor (1)",
        "# k Eigenfrequency (THz) Quality factor (1) / # run 7 of 9",
        "# k, Eigenfrequency (THz), Quality factor (1)",
    ],
)
@pytest.mark.parametrize("name", ["Eigenfrequency (THz)", "eigenfrequency(THz)", "Eigenfrequency"])
def test_a_column_goes_by_its_name_in_a_comment(header, name, file):
    values, alpha = sw.read(file(header + COLUMNS), values=name)
    assert_array_equal(values, [[1, 2], [3, 4]])
    assert sw.sort(values, alpha, stencil="L").labels == {
        "alpha": "k",
        "omega": "Eigenfrequency (THz)",
    }


def test_a_remark_does_not_change_how_a_table_is_read(file):
    values, _ = sw.read(file("# t, growth, phase / 0 5 7 / 0 2 7 / 1 3 7 / 1 4 7"))
    assert_array_equal(values, [[5 + 7j, 2 + 7j], [3 + 7j, 4 + 7j]])


def test_a_log_with_two_kinds_of_rows(file):
    rows = [
        f"{kind}: {k / 2} {k + n} 5 9 / step done"
        for k in range(3)
        for n, kind in enumerate(["even", "odd"])
    ]
    path = file(" / ".join(rows))
    with pytest.raises(sw.InputError, match='rows="even:" or rows="odd:"'):
        sw.read(path)
    assert_array_equal(sw.read(path, rows="odd")[0][:, 0], [1, 2, 3])
    with pytest.raises(sw.InputError, match=r'no rows .* "all". Its labels are "even:", "odd:"'):
        sw.read(path, rows="all")


def test_imaginary_rows_that_are_missing(file):
    rows = [f"freqs{part}:, {n}, 0.{n}, 0, 0, 1.{n}" for n in (1, 2, 3) for part in ("", "-im")]
    with pytest.raises(sw.InputError, match="imaginary parts do not match"):
        sw.read(file(" / ".join(rows[:-1])))


def test_a_counter_and_a_wave_vector_without_names(file):
    path = file(" / ".join(f"{n + 1} {n / 4} 0 0 {n * n} 30 40" for n in range(6)))
    values, _, options = read_as_advised(path)
    assert options["values"] == range(4, 7)
    assert_array_equal(values, np.c_[np.arange(6) ** 2, [30] * 6, [40] * 6])


def test_wave_numbers_may_be_the_eigenvalues(file):
    assert_array_equal(sw.read(file("f,k1,k2,k3 / 1,2,3,4 / 2,5,6,7"))[0], [[2, 3, 4], [5, 6, 7]])


def test_a_numbered_family_is_the_modes(file):
    path = file("k,w1,w2,error / 0,1,2,0.1 / 1,3,4,0.2")
    assert_array_equal(sw.read(path)[0], [[1, 2], [3, 4]])
    assert_array_equal(sw.read(path, values="w")[0], [[1, 2], [3, 4]])
    with pytest.raises(sw.InputError, match='"twist" is unlike'):
        sw.read(file("k,flap1,flap2,twist / 0,1,2,3 / 1,3,4,5"))


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("% k,Eigenfrequency (THz),Frequency (THz)", "{0},{1},{1}", [[1, 3], [2, 4], [5, 7]]),
        ("% h (m),k,Eigenfrequency (Hz)", "9,{0},{1}", [[1, 3], [2, 4], [5, 7]]),
        ("k,energy,weight", "{0},{1},0.5", [[1, 3], [2, 4], [5, 7]]),
        ("ky,gamma,omega", "{0},0.5,{1}", np.array([[1, 3], [2, 4], [5, 7]]) + 0.5j),
    ],
)
def test_other_quantities_are_neither_modes_nor_parts(header, row, expected, file):
    rows = [row.format(k, w + more) for k, w in ((0, 1), (0.5, 2), (1, 5)) for more in (0, 2)]
    values, alpha, _ = read_as_advised(file(" / ".join([header, *rows])))
    assert_array_equal(alpha, [0, 0.5, 1])
    assert_array_equal(values, expected)


def test_a_parameter_that_comes_last_is_asked_for(file):
    path = file("energy,k / 1,0 / 1.2,0.5 / 1.7,1 / 3.1,1 / 3.3,0.5 / 3.4,0")
    values, alpha, _ = read_as_advised(path)
    assert_array_equal(np.c_[alpha, values], [[0, 1, 3.4], [0.5, 1.2, 3.3], [1, 1.7, 3.1]])


def test_a_fault_in_the_first_of_two_columns_is_no_title(file):
    with pytest.raises(sw.InputError, match='line 2: "#DIV/0!" in "k"'):
        sw.read(file("k,w / #DIV/0!,1.5 / 0.5,2 / 1,3"))


def test_a_weight_beside_each_energy_warns(file):
    path = file(" / ".join(f"{k / 2} {k + n} 0.{k}" for n in (1, 5) for k in range(3)))
    with pytest.warns(UserWarning, match=r"is a weight, pass values=\[1\]"):
        sw.read(path)


@pytest.mark.parametrize("title", ['"{}"', '@target G0.S0 / "{}"', '& / "{}"'])
def test_titles_of_blocks_name_the_modes(title, file):
    blocks = [f"{title.format(name)} / 0 {w} / 1 {w} / 2 {w}" for name, w in (("TA", 1), ("LA", 2))]
    assert sw.sort(file(" / ".join(blocks))).labels == {"modes": ["TA", "LA"]}


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("f_S0,c_S0,f_A0,c_A0", {"alpha": "f", "omega": "c", "modes": ["S0", "A0"]}),
        ("S0,,A0, / X,Y,X,Y", {"alpha": "X", "omega": "Y", "modes": ["S0", "A0"]}),
        ("k,flap,k,edge", {"alpha": "k", "modes": ["flap", "edge"]}),
        ("k1,w1,k2,w2", {"alpha": "k", "omega": "w"}),
    ],
)
def test_names_of_curves(header, labels, file):
    result = sw.sort(file(f"{header} / 0,1,0,7 / 1,2,1,8 / 2,3,2,9 / 3,4,,"))
    assert_array_equal(result.values, [[1, 7], [2, 8], [3, 9], [4, NAN]])
    assert result.labels == labels


def test_names_that_share_a_word_are_not_yet_curves(file):
    path = file("Rotor speed,Flap,Rotor tilt,Tower / 0.5,1,2,3 / 1,1,3,5")
    assert_array_equal(sw.read(path)[0], [[1, 2, 3], [1, 3, 5]])


def test_a_fortran_list_says_that_there_is_no_alpha(file):
    path = file("normalized spectra of eigenvalues / (g(n),f(n),n=1,m) / 1 -2 0 0 / 2 -3 0 0")
    values, _, _ = read_as_advised(path, np.array([0.1, 0.2]))
    assert_array_equal(values, [[1 - 2j, 0], [2 - 3j, 0]])


ROOT = -0.3 + 4j


@pytest.mark.parametrize(
    ("frequency", "f"),
    [
        ("Hz", 2 / np.pi),
        ("rad/s", 4),
        ("natural Hz", abs(ROOT) / 2 / np.pi),
        ("natural rad/s", abs(ROOT)),
    ],
)
@pytest.mark.parametrize(
    ("damping", "d"),
    [
        ("ratio", 0.3 / abs(ROOT)),
        ("percent", 30 / abs(ROOT)),
        ("decrement", 0.3 * np.pi / 2),  # the decay over one period, 2π / 4
        ("Q", abs(ROOT) / 0.6),
        ("g", -0.15),
    ],
)
def test_each_convention_gives_the_same_root(frequency, f, damping, d, file):
    path = file(f"0 {f} {d} / 1 {f} {d}")
    values, alpha = sw.read(path, frequency=frequency, damping=damping)
    assert_allclose(values, [[ROOT]] * 2)
    assert sw.sort(values, alpha, stencil="L").to_pandas().attrs["growth"] == "real"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("U,f1,f2,zeta1,zeta2 / 0,1,2,3,4", {}, "state their convention"),
        ("U,freq,damping / 0,1,2", {"frequency": "Hz"}, "damping is not stated"),
        ("U,freq,damping / 0,1,2", {"frequency": "rpm", "damping": "Q"}, "stated as 'rpm'"),
        ("U,freq,damping / 0,1,2", {"frequency": "Hz", "damping": "ratio"}, "more than critical"),
        ("0.5 1 2 3 4 / 1 1 2 3 4", {"frequency": "Hz", "damping": "Q"}, "pairs=True as well"),
        ("0 1 2 3 / 1 1 2 3", {"frequency": "Hz", "damping": "Q"}, "do not make one frequency"),
    ],
)
def test_a_convention_is_never_guessed(text, options, message, file):
    with pytest.raises(sw.InputError, match=message):
        sw.read(file(text), **options)


def test_the_order_of_unnamed_dampings(file):
    path, stated = file("0.5 1 2 3 4 / 1 1 2 3 4"), {"frequency": "rad/s", "damping": "g"}
    assert_allclose(sw.read(path, pairs=True, **stated)[0][0], [1 + 1j, 6 + 3j])
    assert_allclose(sw.read(path, pairs=False, **stated)[0][0], [1.5 + 1j, 4 + 2j])


def test_critical_damping_needs_the_real_parts(file):
    stated = {"frequency": "rad/s", "damping": "percent"}
    with pytest.warns(UserWarning, match="2 values are damped critically"):
        values, _ = sw.read(
            file("# U  1 2 3 1 2 3 / 0 4 8 0 60 60 100 / 1 4 8 0 60 60 100"), **stated
        )
    assert_allclose(values[0], [-3 + 4j, -6 + 8j, NAN])
    for more, last in (("-3 -6 -50", -50), ("-3 -6 -7", -7)):
        rows = f"# U  1 2 3 1 2 3 1 2 3 / 0 4 8 0 60 60 100 {more} / 1 4 8 0 60 60 100 {more}"
        assert_allclose(sw.read(file(rows), **stated)[0][0], [-3 + 4j, -6 + 8j, last])


def test_a_flutter_table_is_read_over_its_velocity(file):
    rows = [f"{1 / u:.3f} {u} -0.2 {f}" for f in (2, 3) for u in (10, 20, 30)]
    values, alpha, options = read_as_advised(
        file(" / ".join(["KFREQ VELOCITY g FREQUENCY", *rows]))
    )
    assert options == {"frequency": "Hz", "damping": "g"}
    assert_array_equal(alpha, [10, 20, 30])
    assert_allclose(values[0], 2 * np.pi * np.array([2, 3]) * (1j - 0.1))


def test_curves_with_points_of_their_own(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "raw.xlsx"
    rows = [["Thickness [mm]:", None, 1], [], ["S0", None, "S1"], ["F [MHz]", "v [m/ms]"] * 2]
    rows += [[0.5, 5, 2.1, 9], [1.5, 4, 1.1, 8], [2.5, 3, 1.9, 7], [None, None, 2.9, 6]]
    for row in rows:
        book.active.append(row)
    book.save(path)
    values, alpha, options = read_as_advised(path)
    assert options == {"alpha": 0, "values": [1]}
    assert_array_equal(np.c_[alpha, values], [[0.5, 5], [1.5, 4], [2.5, 3]])
    assert_array_equal(sw.read(path, values="S1")[1], [2.1, 1.1, 1.9, 2.9])
    with pytest.raises(sw.InputError, match="of its own"):
        sw.read(path, alpha=0, values=[1, 3])
    result = sw.sort(path, np.array([1, 1.5, 2.4]))  # S1 turns back, and so has two branches
    assert_allclose(result.spectrum, [[4.5, NAN, NAN], [4, 8.4, 7.5], [3.1, NAN, 6.5]])
    assert result.labels["omega"] == "v [m/ms]"
    assert set(result.labels["modes"]) == {"S0", "S1"}


def test_chosen_columns_open_in_a_ragged_sheet(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "raw.xlsx"
    rows = [
        ["k", "w", "time"],
        [0, 5, 1],
        [1, 6, 2, 7, "note"],
        [None, None, 3],
        [None, None, "sum"],
    ]
    for row in rows:
        book.active.append(row)
    book.save(path)
    values, alpha = sw.read(path, alpha="k", values="w")
    assert_array_equal(np.c_[alpha, values], [[0, 5], [1, 6]])


def test_wrapped_records(file):
    records = " / ".join(f"{k} 7 {k + 2} / 9" for k in range(4))
    with pytest.raises(sw.InputError, match=r"4 records of 4 numbers.*alpha=0.*np\.linspace"):
        sw.read(file(records))
    assert_array_equal(sw.read(file(records), alpha=0)[0][3], [7, 5, 9])
    with pytest.raises(sw.InputError, match="line 9: each record has 2 lines"):
        sw.read(file(records + " / 4 7 6"))
    with pytest.raises(
        sw.InputError, match=r"has 4 rows, but the given alpha has the shape \(3,\)"
    ):
        sw.read(file(records), alpha=np.arange(3))
    full_lines = file("1 2 3 / 4 5 6 / 2 3 4 / 5 6 7")
    assert sw.read(full_lines, alpha=np.arange(2), pairs=False)[0].shape == (2, 6)


def test_given_points_do_not_turn_a_parameter_into_a_mode(file):
    with pytest.raises(
        sw.InputError, match=r'"k" looks like a parameter too. Pass values=\["a", "b"\]'
    ):
        sw.read(file("k,a,b / 0,1,2 / 1,3,4"), alpha=np.array([5, 6]))


def test_one_part_without_the_other_warns(file):
    path = file("alpha,omega_re / 0,1 / 0,2 / 1,3 / 1,4")
    with pytest.warns(UserWarning, match='"omega_re" lacks its other part') as caught:
        values, _ = sw.read(path)
    assert caught[0].filename == __file__
    assert_array_equal(values, sw.read(path, values="omega_re")[0])


BANDS = np.array([[1.0, 4], [2, 5], [3, 7]])
VASP = "1 1 1 1\n 1 2 3 4 5\n 1e-4\n CAR\n Si\n 2 3 2\n"
VASP += "".join(f"\n {n / 4} 0 0 1\n 1 {a}\n 2 {b}\n" for n, (a, b) in enumerate(BANDS))
SUMMARY = "0   FLUTTER  SUMMARY\n POINT = 1\n KFREQ VELOCITY\n"
OWN_FORMATS = {
    "bands.dat": " &plot nbnd= 2, nks= 3 /\n"
    + "".join(f"  {n / 4} 0 0\n {a} {b}\n" for n, (a, b) in enumerate(BANDS)),
    "EIGENVAL": VASP,
    "band.yaml": "nqpoint: 3\nnpath: 1\nphonon:\n"
    + "".join(
        f"- distance: {n / 4}\n  band:\n  - frequency: {a}\n  - frequency: {b}\n"
        for n, (a, b) in enumerate(BANDS)
    ),
    "flutter.f06": "".join(
        SUMMARY * (n == 0) + "  0.1" + "".join(f"  {x:.7E}" for x in (9, n / 4, 0, 0, w, 0)) + "\n"
        for band in BANDS.T
        for n, w in enumerate(band)
    ),
}


@pytest.mark.parametrize("name", ["bands.dat", "EIGENVAL", "band.yaml"])
def test_a_format_of_one_program_is_named_and_opens_as_records(name, tmp_path):
    (path := tmp_path / name).write_text(OWN_FORMATS[name])
    with pytest.raises(sw.InputError, match=r"Quantum ESPRESSO|pymatgen|PyYAML"):
        sw.read(path)
    options = {
        "bands.dat": {"lines": (2, 7), "records": 2, "alpha": (0, 1, 2), "values": [3, 4]},
        "EIGENVAL": {"lines": (8, 18), "records": 3, "alpha": (0, 1, 2), "values": [5, 7]},
        "band.yaml": {"records": "- distance:", "alpha": 2, "values": [6, 9]},
    }
    values, alpha = sw.read(path, **options[name], pairs=False)
    assert_array_equal(np.c_[alpha, values], np.c_[[0, 0.25, 0.5], BANDS])


def test_other_advice_on_formats_of_one_program(file):
    with pytest.raises(sw.InputError, match="Read it with pymatgen"):
        sw.read(file(re.sub(r"(?m)^ [12] \S+$", r"\g<0> 1.0", VASP)))
    with pytest.raises(sw.InputError, match="Read it with pyNastran"):
        sw.read(file(OWN_FORMATS["flutter.f06"].replace("POINT", "CONFIGURATION = A / POINT")))
    path = file(" &plot nbnd= 2, nks= 3 /")
    Path(f"{path}.gnu").touch()
    with pytest.raises(sw.InputError, match=r"Open .*raw\.txt\.gnu instead"):
        sw.read(path)


def test_a_log_that_names_its_numbers(file):
    log = " / ".join(
        f"{kind} k = {k / 2} res = {k + 1}e-9 eigs = {k + n}.5 7 8 9{more}"
        for k in range(4)
        for n, (kind, more) in enumerate([("TE", ""), ("TM", " 10 11 12 13 14 15")])
    )
    values, alpha = sw.read(file(log), rows="TE")
    assert_array_equal(values[:, 0], 2 * alpha + 0.5)
    wide = " / ".join(line[3:] for line in log.split(" / ")[1::2])
    assert sw.sort(file(wide)).labels == {"alpha": "k", "omega": "eigs"}
    assert sw.read(file(wide), alpha=2, values=[8, 9], pairs=False)[0].shape == (4, 2)
    with pytest.raises(sw.InputError, match='line 3: "x" is text'):
        sw.read(file(log.replace("1.5 7 8 9 / ", "1.5 7 x 9 / ")), rows="TE")
    with pytest.raises(sw.InputError, match="no table"):
        sw.read(file(" / ".join(f"iteration {n}: trace = 0.{n}" for n in range(9))))


@pytest.mark.parametrize("line", ["k = {} w = {}", "{} {}", "k = {}\n{}"])
def test_arrays_that_numpy_has_wrapped(line, file):
    k = np.arange(5) / 4
    w = k[:, None] ** 2 + np.arange(9) + 0.125j
    values, alpha = sw.read(file(" / ".join(map(line.format, k, w))))
    assert_array_equal(np.c_[alpha, values], np.c_[k, w])


def test_a_wave_vector_above_wrapped_values(file):
    path = file(" / ".join(f"k = {3 * n} {4 * n} 0 / {n * n} 20 30 40 / 50" for n in range(4)))
    values, alpha = sw.read(path)
    assert_array_equal(alpha, [0, 5, 10, 15])
    assert_array_equal(values[3], [9, 20, 30, 40, 50])
