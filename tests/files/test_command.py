import csv
import io
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

import specre_widgets as sw
from specre_widgets._cli import _parser, main

GRID = sw.grid(re=(-1, 1, 8), im=(-1, 1, 6))


@pytest.fixture(autouse=True)
def raw(tmp_path, monkeypatch):
    """±√α, one value in each row, in no order."""
    monkeypatch.chdir(tmp_path)
    rows = [f"{a},{sign * np.sqrt(a)}" for a in GRID.flat for sign in (1, -1)]
    np.random.default_rng(0).shuffle(rows)
    (tmp_path / "raw.csv").write_text("\n".join(["alpha,omega", *rows]))
    return tmp_path / "raw.csv"


def specre(line):
    return main(shlex.split(line))


def test_every_output(capsys, tmp_path):
    outputs = "-o out.csv -o out.MAT -o out.npz -o out.html"
    assert specre(f"sort raw.csv --start 1+0.2i --rank real {outputs}") == 0
    printed, errors = capsys.readouterr()
    assert errors == ""
    for part in ("2 modes on a 6 x 8 grid", "Double roots: 1", "order 2", "Uncertain steps: 0"):
        assert part in printed
    modes = np.sqrt(GRID)[..., None] * [1, -1]
    for name in ("out.csv", "out.MAT", "out.npz"):
        values, alpha = sw.read(name)
        assert_array_equal(alpha, GRID)
        assert_array_equal(values, modes)
    matlab = scipy.io.loadmat("out.MAT", simplify_cells=True)
    assert matlab["double_roots"]["modes"].tolist() == [1, 2]
    assert_allclose(matlab["double_roots"]["alpha"], 0, atol=1e-6)
    order = matlab["order"].astype(int) - 1
    assert_array_equal(np.take_along_axis(sw.read("raw.csv")[0], order, axis=-1), modes)
    assert "Bokeh" in (tmp_path / "out.html").read_text(encoding="utf-8")
    assert len(list(tmp_path.iterdir())) == 5


def test_flags_reach_the_sort_and_a_saved_result_keeps_them():
    flags = "--start -1-1i --stencil l --sweep vertical --method nearest --modes 1"
    assert specre(f"sort raw.csv -o one.npz {flags}") == 0
    assert specre("sort one.npz -o two.npz --start 1+1j") == 0
    for name, start in (("one.npz", -1 - 1j), ("two.npz", 1 + 1j)):
        result = sw.load(name)
        assert (result.stencil, result.sweep, result.method) == ("L", "vertical", "nearest")
        assert (result.start, result.values.shape[-1]) == (start, 1)


POINTS = {
    "falling": np.linspace(1, 0, 5),
    "as many points as modes": np.linspace(0, 1, 3),
    "there and back": np.array([0, 0.1, 0.2, 0.3, 0.2, 0.1, 0]),
    "break": np.array([0, 0.1, 0.2, np.nan, 0, 0.1, 0.2]),
    "circle": np.exp(1j * np.linspace(0, 2 * np.pi, 9)),
    "polar": np.linspace(0.5, 1, 3)[:, None] * np.exp(1j * np.linspace(0, 1, 3)),
    "transposed": GRID.T[::-1],
}


@pytest.mark.parametrize("alpha", POINTS.values(), ids=POINTS)
@pytest.mark.parametrize("modes", [1, 3])
def test_what_is_written_reads_back(alpha, modes):
    samples = alpha[..., None] / 3 + np.array([4j, 2j, 0])
    samples[-1, ..., 2] = np.nan
    np.savez("raw.npz", alpha=alpha, values=samples)
    axes = "point,mode" if alpha.ndim == 1 else "row,column,mode"
    assert specre(f"sort raw.npz --axes {axes} --modes {modes} -o out.csv -o out.mat") == 0
    for name in ("out.csv", "out.mat"):
        values, found = sw.read(name)
        assert_array_equal(found, alpha, strict=True)
        assert_array_equal(values, samples[..., :modes])


def test_text_from_the_file_reaches_no_output(tmp_path):
    name = "<b>x.csv"
    rows = "".join(f"{k / 4},{k},{-k - 1}\n" for k in range(5))
    (tmp_path / name).write_text("=SUM(A1),<script>w1,<script>w2\n" + rows)
    assert main(["sort", name, "-o", "out.csv", "-o", "<b>out.html"]) == 0
    assert "=" not in (tmp_path / "out.csv").read_text()
    page = (tmp_path / "<b>out.html").read_text(encoding="utf-8")
    assert not any(text in page for text in ("<script>w1", "<b>x", "<b>out"))


def test_the_input_is_never_overwritten(raw, capsys):
    before = raw.read_bytes()
    raw.with_name("soft.csv").symlink_to(raw)
    raw.with_name("hard.csv").hardlink_to(raw)
    for name in ("raw.csv", str(raw), "soft.csv", "hard.csv"):
        assert main(["sort", "raw.csv", "-o", name]) == 1
        assert "never overwritten" in capsys.readouterr().err
    assert raw.read_bytes() == before


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "COMMAND"),
        ("sort absent.csv", 1, "absent.csv does not exist"),
        ("sort .", 1, "folder"),
        ("sort raw.csv -o out.pdf", 1, ".csv, .mat, .npz, .html"),
        ("sort raw.csv -o out.csv -o absent/out.csv", 1, "does not exist"),
        ("sort raw.csv -o out.csv --modes 3", 1, "only 2 eigenvalues"),
        ("sort raw.csv --method eigenvector", 1, "eigenvector"),
        ("sort raw.csv --start here", 2, "not a number"),
        ("sort raw.csv --sweep diagonal", 2, "invalid choice"),
        ("sort raw.csv --limit size=1", 2, "file_size"),
        ("sort raw.csv --limit points=10", 1, "with --limit points=48."),
        ("sort raw.csv --join 1,2,3", 2, "not four numbers"),
        ("sort raw.csv --label speed=1", 2, "KEY=TEXT"),
        ("sort raw.csv --label modes=a,b,c", 1, "at most 2 names"),
        ("sort bare.txt --points 0:1", 1, "neither a range"),
        ("sort bare.txt --points 0:1:99999999999", 1, "--limit points="),
        ("sort bare.txt --frequency Hz", 1, "--damping takes"),
        ("sort bare.txt", 1, "Pass --no-pairs or --pairs"),
    ],
)
def test_bad_input_gets_one_line(line, status, message, capsys, tmp_path):
    (tmp_path / "bare.txt").write_text("0 1 2\n0.5 1 2\n1 1 2\n")
    assert specre(line) == status
    printed, errors = capsys.readouterr()
    assert printed == ""
    assert errors.count("\n") == 1
    assert message in errors
    assert not list(tmp_path.glob("out*"))


def test_reading_flags(tmp_path):
    (tmp_path / "odd.txt").write_text("7;1,500;2;0\n7;1,600;2;1\n7;1,700;2;2\n")
    assert specre("sort odd.txt --alpha 3 --values 1,2 --pairs --decimal , -o out.npz") == 0
    assert_array_equal(sw.load("out.npz").values[:, 0], np.array([1.5, 1.6, 1.7]) + 2j)


def test_a_terminal_sees_progress(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    assert specre("sort raw.csv") == 0
    assert "sorting 48 points" in terminal.getvalue()
    assert terminal.getvalue().endswith(" \r")


def test_the_examples_in_the_help_run(capsys, raw):
    assert specre("sort --help") == 0
    lines = capsys.readouterr().out.partition("examples:\n")[2].splitlines()
    alpha = np.linspace(0, 1, 6)
    samples = alpha[:, None] + 1j * np.arange(5)
    scipy.io.savemat("raw.mat", {"alpha": alpha, "omega": samples})
    np.savetxt("raw.dat", np.c_[alpha, samples])
    np.savetxt("raw.txt", np.c_[alpha, samples.view(float)])
    commands = [line.strip().partition("  ")[0].removeprefix("specre ") for line in lines]
    assert [specre(command) for command in commands] == [0] * 5


def test_as_a_program(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(sw.__path__[0] + "/.."))
    command = [sys.executable, "-m", "specre_widgets", "sort", "absent.csv"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("specre: absent.csv does not exist")


def crossing_bands(count):
    """Rounded straight lines, each of which crosses half of the others."""
    k = np.linspace(0, 1, 41)
    slopes = np.where(np.arange(count) % 2, 1.01, -1) * count
    header = ",".join(["k", *(f"band {n}" for n in range(count)), "residual"])
    table = np.c_[k, np.sort(np.arange(count) * 1.03 + slopes * (k[:, None] - 0.5)), 0 * k]
    np.savetxt("bands.csv", table, fmt="%.3f", delimiter=",", header=header, comments="")


def test_the_summary_says_how_it_read_and_fits_on_a_screen(capsys):
    crossing_bands(12)
    assert specre("sort bands.csv") == 0
    short = capsys.readouterr().out.splitlines()
    assert short[0] == (
        'Read bands.csv: 12 modes at 41 points; alpha is "k"; the values are "band 0" to '
        '"band 11"; skipped "residual".'
    )
    assert len(short) <= 22
    assert specre("sort bands.csv --all") == 0
    full = capsys.readouterr().out
    result = sw.sort("bands.csv")
    assert (
        full.count("\n  alpha = ") == len(result.double_roots + result.cusps + result.doubts) > 22
    )


def test_doubts_are_listed_and_a_join_settles_one(capsys, tmp_path):
    """Two curves meet and part again at a corner, which may as well be a crossing."""
    k = np.linspace(-1, 1, 6)
    np.savetxt("pair.txt", np.c_[k, np.sort(np.c_[k + k**3, np.sin(-3 * k)])])
    doubt = sw.sort(*sw.read("pair.txt", pairs=False)).doubts[0]
    assert specre("sort pair.txt --no-pairs") == 0
    printed = capsys.readouterr().out
    assert doubt.reason in printed
    assert f"Solve next at alpha = {doubt.solve_at:.6g}" in printed
    for end in (-0.56, 0.21):
        assert specre(f"sort pair.txt --no-pairs --join -0.2,-0.21,0.2,{end} -o out.npz") == 0
        values = sw.load("out.npz").values.real
        assert values[3, np.abs(values[2] + 0.21).argmin()] == pytest.approx(end, abs=0.01)


def test_gap_and_follow_reach_the_sort(capsys):
    k = np.linspace(-1, 1, 201)
    w, shapes = np.linalg.eigh([[[x, 0.02], [0.02, -x]] for x in k])
    np.savez("veer.npz", k=k, w=w, shapes=shapes)
    for flags, end in (("", -1), ("--gap 0.1", 1), ("--follow shape", 1)):
        assert specre(f"sort veer.npz -o out.npz {flags}") == 0
        assert sw.load("out.npz").values[-1, 0] == pytest.approx(end, abs=0.01)
    assert 'the shapes are "shapes"' in capsys.readouterr().out


def test_a_large_file_does_not_wait_for_its_singularities(capsys, monkeypatch):
    crossing_bands(12)
    monkeypatch.setattr("specre_widgets._cli.summary._FEW_PAIRS", 100)
    monkeypatch.setattr(sw.ModeMap, "double_roots", property(lambda _: 1 / 0))
    assert specre("sort bands.csv -o out.csv") == 0
    assert "not sought (--all" in capsys.readouterr().out
    with pytest.raises(ZeroDivisionError):
        specre("sort bands.csv --all")
    assert "ModeMap of 12 modes" in capsys.readouterr().out


@pytest.mark.parametrize("period", ["2pi", "6.283185307179586", "4*pi/2"])
def test_period_growth_and_tolerance_reach_the_sort(period):
    k = np.linspace(0, 9, 31)
    np.savetxt("phase.txt", np.c_[k, np.angle(np.exp(1j * k))])
    assert specre(f"sort phase.txt --period {period} --tolerance 1e-6 -o out.npz") == 0
    assert_allclose(sw.load("out.npz").values[:, 0], k)
    np.savetxt("floquet.txt", np.c_[k, np.exp(k / 9 - 0.45 + 1j)])
    assert specre("sort floquet.txt --growth abs -o out.mat") == 0
    assert sw.sort("out.mat").to_pandas().attrs["growth"] == "abs"


def test_thresholds_on_request(capsys):
    u = np.linspace(0, 10, 11)
    np.savetxt("flutter.txt", np.c_[u, u - 4.5 + 3j, -1 + 8j + 0 * u])
    assert specre("sort flutter.txt --growth real --label modes=torsion,bending --thresholds") == 0
    last = capsys.readouterr().out.splitlines()[-2:]
    assert last[0] == "Thresholds: 1"
    assert last[1].startswith("  alpha = 4.5 ")
    assert last[1].endswith("mode bending turns unstable")


def test_names_enter_a_csv_file_only_on_request_and_as_text(tmp_path):
    rows = "".join(f"{k / 4},{k},{k + 9},{k + 20}\n" for k in range(5))
    (tmp_path / "in.csv").write_text('U (m/s),=cmd|a,"x;@y, z",Γ\n' + rows, encoding="utf-8")
    assert specre("sort in.csv -o plain.csv -o out.mat") == 0
    assert (tmp_path / "plain.csv").read_text().startswith("alpha,omega0_re,omega0_im,")
    assert sw.sort("out.mat").labels == sw.sort("in.csv").labels
    labels = scipy.io.loadmat("out.mat", simplify_cells=True)["labels"]
    assert (labels["alpha"], labels["modes"].tolist()) == ("U (m/s)", ["=cmd|a", "x;@y, z", "Γ"])
    for flags, first in (("--names", "U (m/s)"), ("--label alpha=-x --label 0.5=X", "'-x")):
        assert specre(f"sort in.csv -o named.csv {flags}") == 0
        with open("named.csv", encoding="utf-8-sig") as file:
            assert next(csv.reader(file))[:7:2] == [first, "'=cmd|a_im", "x;'@y, z_im", "Γ_im"]
        assert_array_equal(sw.read("named.csv")[0], sw.read("plain.csv")[0])


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("# U  1 2 1 2\n0.5 1 2 0 0\n1 1 2 0 0\n2 1 2 0 0", 2 * np.pi * np.array([1j, 2j])),
        ("k,tip 1,tip 2,cost\n0.5,1,2,7\n1,1,2,7\n2,1,3,7", [1, 3]),
        ("k,a1,a2,a3,a4,a5,cost\n0.5,1,2,3,4,5,7\n1,1,2,3,4,5,7\n2,1,2,3,4,6,7", [1, 2, 3, 4, 6]),
        ("x,y,x,y\n0,5,0.3,7\n1,6,0.9,7\n2,8,1.6,7", [8]),
        ("1 2 3\n9\n2 3 4\n9\n3 4 5\n9", [3, 4, 5, 9]),
    ],
)
def test_advice_can_be_typed_as_it_stands(text, last, capsys, tmp_path):
    (tmp_path / "in.txt").write_text(text + "\n")
    (tmp_path / "k.txt").write_text("the points\n0 0.5\n1\n")
    flags = ""
    while specre(f"sort in.txt -o out.npz {flags}"):
        assert len(flags) < 60
        advice = re.search(r'(?: --[\w-]+(?: "[^"]*"| [\dF][\w:,-]*)?)+', capsys.readouterr().err)
        flags += advice[0].replace("FIRST:LAST:3", "k.txt")
    assert_allclose(sw.load("out.npz").spectrum[-1], last)


def test_abbreviations_of_lab_flags_keep_their_meaning():
    full = ["--port", "8890", "--sheet", "a", "--limit", "points=9"]
    for sheet in ("--s", "--sh", "--she"):
        short = ["--po", "8890", sheet, "a", "--l=points=9"]
        assert _parser().parse_args(["lab", *short]) == _parser().parse_args(["lab", *full])
