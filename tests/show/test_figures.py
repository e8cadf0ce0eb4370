"""The user's own figure: units, a choice of modes, line styles, and curves from the model."""

import pickle
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import specre_widgets as sw
from specre_widgets._labels import Labels
from specre_widgets._modemap import ModeMap, sorting_of
from specre_widgets._show import export, paper
from specre_widgets._show.look import Look
from specre_widgets._show.overview import overview
from specre_widgets._show.scene import Box
from tests.show.hands import control, news, post

X = np.linspace(0, 1, 17)
HERTZ = np.c_[2 + X, 5 - X, 9 + 0 * X]


def axes():
    return Figure().subplots()


def curves(ax):
    return {line.get_label(): line for line in ax.lines if not line.get_label().startswith("_")}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()] if ax.get_legend() else []


def campbell(folder, speed="Speed [rpm]"):
    path = folder / "campbell.csv"
    header = ",".join([speed, "f1", "f2", "f3", "damping 1", "damping 2", "damping 3"])
    np.savetxt(path, np.c_[60 * X, HERTZ, 1 + 0 * HERTZ], delimiter=",", header=header, comments="")
    return path


def fork(alpha):
    """The modes are ±sqrt(alpha - 0.41)."""
    return [[0, 1], [alpha - 0.41, 0]]


@pytest.mark.parametrize(("unit", "factor"), [(None, 1), ("rpm", 60), ("rad/s", 2 * np.pi)])
def test_a_campbell_file_is_drawn_in_its_unit_or_in_another(tmp_path, unit, factor):
    result = sw.sort(*sw.read(campbell(tmp_path), frequency="Hz", damping="percent"))
    ax = result.plot(axes(), unit=unit, speed_lines=[3])
    *modes, thrice = sorted(curves(ax).values(), key=lambda line: "×" in line.get_label())
    assert ax.get_ylabel() == f"Frequency ({unit or 'Hz'})"
    drawn = np.sort([line.get_ydata() for line in modes], axis=0).T
    assert drawn == pytest.approx(factor * HERTZ)
    assert thrice.get_ydata() == pytest.approx(3 * factor * thrice.get_xdata() / 60)


@pytest.mark.parametrize(("label", "hertz"), [(None, 1 / (2 * np.pi)), ("f (kHz)", 1000)])
def test_a_unit_converts_the_frequency_and_not_the_growth_rate(label, hertz):
    result = sw.sort(HERTZ[:, :1] - 0.1j, X, labels={"omega": label})
    both = result.plot(Figure().subplots(2), y=["frequency", "growth"], unit="Hz")
    frequency, growth = (curves(ax)["0"].get_ydata() for ax in both)
    assert (frequency, growth) == (pytest.approx(hertz * HERTZ[:, 0]), pytest.approx(-0.1))


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        ({"alpha": "Wind [m/s]"}, {"speed_lines": [1]}, "speed of rotation"),
        ({"omega": "E (eV)"}, {"unit": "Hz"}, "are in eV"),
        ({}, {"unit": "furlongs"}, "'rad/s'"),
        ({"modes": ["flap"]}, {"modes": ["edge"]}, "such as 'flap'"),
        ({}, {"modes": []}, "at least one"),
        ({}, {"color": "phaze"}, "'phase'"),
        ({}, {"linewidth": "thick"}, "linewidth"),
        ({}, {"colour": "k"}, "Did you mean 'color'"),
    ],
)
def test_what_cannot_be_drawn_is_refused_and_leaves_the_axes_empty(labels, options, message):
    ax = axes()
    with pytest.raises(sw.InputError, match=message):
        sw.sort(HERTZ, X, labels=labels).plot(ax, **options)
    assert not ax.lines


def test_the_chosen_modes_are_drawn_in_the_chosen_style():
    result = sw.sort(HERTZ, X, labels={"modes": [None, "flap"]})
    ax = result.plot(axes(), modes=[0, "flap"], lw=0.3, color="k", linestyle=":")
    assert set(curves(ax)) == {"0", "flap"}
    assert {(c.get_lw(), c.get_color(), c.get_ls()) for c in ax.lines} == {(0.3, "k", ":")}
    assert ax.get_ylim()[1] < 6


@pytest.mark.parametrize("label", ["ω", "in $ and $"])
def test_a_later_label_is_mathematics(label):
    ax = sw.sort(HERTZ, X, labels={"omega": label}).plot(axes())
    ax = pickle.loads(pickle.dumps(ax))
    ax.set_ylabel(r"$\omega$")
    ax.figure.draw_without_rendering()
    box = ax.yaxis.label.get_window_extent()
    assert box.height < 2 * box.width  # one letter, and not eight


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-9, 0), (1e3, 1e5)])
def test_seventeen_points_draw_a_true_square_root(scale, shift):
    result = sw.sort(lambda a: scale * np.array(fork(a - shift)), X + shift)
    ax = result.plot(axes(), y="real", marker="o")
    for line in curves(ax).values():
        x, y = line.get_xdata() - shift, line.get_ydata() / scale
        fine = np.linspace(0, 1, 4001)
        drawn = abs(np.interp(fine, x, y)) - np.sqrt((fine - 0.41).clip(0))
        assert abs(drawn[abs(fine - 0.41) > 1e-3]).max() < 0.003  # a chord is 0.07 off
        assert x[line.get_markevery()] == pytest.approx(X)
    assert legend(ax) == ["branch point"]
    (diamond,) = (line for line in ax.lines if line.get_marker() == "d")
    assert diamond.get_xydata()[0] == pytest.approx(
        [0.41 + shift, 0], abs=1e-3 * min(scale, 1) + 1e-3
    )


def test_a_curve_stays_straight_where_the_model_is_not_sure():
    noisy = np.random.default_rng(0).normal(size=(17, 1))
    (line,) = curves(sw.sort(noisy, X).plot(axes())).values()
    assert np.array_equal(line.get_xdata(), X)


def test_a_drag_keeps_the_smooth_curves_and_fits_no_model(monkeypatch):
    def mirrored(alpha):
        return np.array([np.sin(3 * alpha), 1.2 - 2 * np.sin(1.5 * alpha)])

    def drawn(result, **how):
        lines = overview(result, Look(), **how).plots[0].sketch.rows("lines")
        return [row["ys"] for row in lines if row["kind"] == "curve"]

    result = sorting_of(sw.sort(mirrored, X))
    before, moved = drawn(result), result.resort(start=1)
    monkeypatch.setattr(type(result.atlas), "evaluate", None)
    after = drawn(moved, hover=False)
    assert len(before[0]) > len(X)
    assert all(map(np.array_equal, after, before[::-1]))


def test_the_slope_is_drawn_and_hovered():
    result = sw.sort(lambda k: np.array([np.sin(2 * k) - 1j * k**2]), X)
    (line,) = curves(result.plot(axes(), y="slope")).values()
    assert line.get_ydata() == pytest.approx(2 * np.cos(2 * line.get_xdata()), abs=1e-6)
    hovered = overview(sorting_of(result), Look()).samples["main"]
    assert hovered.heights["slope"][:, 0] == pytest.approx(2 * np.cos(2 * X), abs=1e-6)
    assert list(hovered.readings) == ["slope"]


def test_the_solved_points_are_marked_on_request():
    ax = sw.sort(lambda a: np.array([a**2]), X).plot(axes(), marks=["points"])
    (dots,) = (line for line in ax.lines if line.get_marker() == "o")
    assert dots.get_xydata() == pytest.approx(np.c_[X, X**2])


def test_peaks_are_marked_on_request_and_can_be_chosen():
    result = sw.sort(lambda k: np.array([1 + 1j * k * np.exp(-3 * k)]), X)
    ax = result.plot(axes(), y="growth", marks=["peaks"])
    (peak,) = (line for line in ax.lines if line.get_marker() == "v")
    assert peak.get_xydata()[0] == pytest.approx([1 / 3, 1 / (3 * np.e)])
    explorer = sw.explore(result, panel="Style")
    control(explorer, "peaks of growth").value = True
    post(explorer, "pick", kind="peaks", index=0)
    assert "Peak of the growth rate of mode 0 at α = 0.33333" in news(explorer)


def test_no_line_crosses_a_pole():
    (line,) = curves(sw.sort(lambda a: np.array([1 / (a - 0.41)]), X).plot(axes())).values()
    assert not (line.get_ydata()[1:] * line.get_ydata()[:-1] < 0).any()


def test_multipliers_are_drawn_as_angle_and_logarithm_with_no_line_across_the_wrap():
    result = sw.sort(lambda a: np.array([np.exp(a - 0.5 + 5j * a)]), X, growth="abs")
    both = result.plot(Figure().subplots(2))
    (x, angle), (_, rate) = (curves(ax)["0"].get_data() for ax in both)
    assert np.exp(1j * angle) == pytest.approx(np.exp(5j * x), nan_ok=True)
    assert np.nanmax(abs(np.diff(angle))) < 1
    assert (rate[0], rate[-1], both[1].get_ylabel()) == pytest.approx(
        (-0.5, 0.5, "Growth rate, log |ω|")
    )


def test_phases_run_on_past_their_period():
    result = sw.sort(np.c_[9 * X, 1 - 5 * X] % (2 * np.pi), X, period=2 * np.pi)
    rises = [
        line.get_ydata()[-1] - line.get_ydata()[0] for line in curves(result.plot(axes())).values()
    ]
    assert sorted(rises) == pytest.approx([-5, 9])


def test_a_branch_point_with_a_copy_is_marked_where_the_curves_meet():
    root = np.sqrt(X - 0.41 + 0j)
    ax = sw.sort(np.c_[1 + root, -1 - root], X, period=2).plot(axes(), y="real")
    (diamond,) = (line for line in ax.lines if line.get_marker() == "d")
    assert abs(diamond.get_xydata()[0]) == pytest.approx([0.41, 1], abs=0.01)


def test_no_line_joins_two_values_at_the_same_alpha():
    x = np.r_[X, 1 + X]
    ax = sw.sort(np.c_[x + (np.arange(34) > 16), 9 + x], x).plot(axes())
    assert [np.isnan(line.get_ydata()).sum() for line in curves(ax).values()] == [1, 0]


def test_a_growth_rate_is_never_called_a_frequency():
    damped = np.c_[-0.1 - X + 5j, -0.1 - X - 5j, -30 + 0 * X]
    ax = sw.sort(damped, X).plot(axes())
    assert ax.get_ylabel() == "Im ω"
    assert 'growth="real"' in legend(sw.sort(damped, X).plot(axes(), y="frequency"))[0]
    named = sw.sort(HERTZ - 0.1j, X, labels={"omega": "Frequency (Hz)"})
    assert named.plot(axes(), y="imag").get_ylabel() == "Growth rate (Hz)"


def test_of_many_doubts_the_gravest_in_view_are_drawn_and_the_rest_counted():
    x = np.linspace(0, 100, 400)
    result = sw.sort(np.cos(x)[:, None].round(2) * [1, -1], x)
    ax = result.plot(axes())
    rings = np.concatenate([line.get_xdata() for line in ax.lines if line.get_marker() == "o"])
    assert legend(ax) == [f"doubt (the 24 gravest of {len(result.doubts)} drawn)"]
    assert np.sort(rings) == pytest.approx(sorted(d.solve_at for d in result.doubts[:24]), abs=0.3)
    last = result.doubts[-1].solve_at
    look = Look(
        zoom={"real-part": Box(last - 1, last + 1, -1, 1)},
        hidden=Look().hidden | {"cusps", "double_roots"},
    )
    points = export.print_scene(sorting_of(result), "both", look).plots[0].sketch.points
    assert min(abs(np.array(points["x"]) - last)) < 0.3


def test_a_saved_figure_has_no_thick_line_unless_a_mode_is_named(monkeypatch, tmp_path):
    scenes = []
    monkeypatch.setattr(paper, "picture", lambda scene, kind: scenes.append(scene) or b"")
    for mode in (None, 1):
        sw.sort(HERTZ, X).save_figure(tmp_path / "modes.svg", mode=mode)
    assert [len(set(scene.plots[0].sketch.lines["width"])) for scene in scenes] == [1, 2]


@pytest.mark.parametrize("how", ["save_html", "save_figure", "explorer"])
def test_a_failed_save_leaves_the_earlier_file(how, tmp_path, monkeypatch):
    def disk_full(path, content):
        path.write_text("a few bytes")
        raise OSError(28, "No space left on device")

    result, path = sw.sort(HERTZ, X), tmp_path / ("a.svg" if how == "save_figure" else "a.html")
    save = sw.explore(result).save_html if how == "explorer" else getattr(result, how)
    path.write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    with pytest.raises(OSError, match="No space"):
        save(path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("earlier", [path])


def test_labels_of_any_length_in_a_saved_result_are_shortened():
    long = "w " * 50_000
    labels = Labels(alpha=long, omega=long, ticks={0.5: long}, pins={(0, 0): long})
    result = ModeMap(sorting_of(sw.sort(HERTZ, X)).knowing(labelling=labels))
    ax = result.plot(axes())
    texts = [ax.xaxis.label, ax.yaxis.label, *ax.get_xticklabels(), *ax.texts]
    assert max(len(text.get_text()) for text in texts) <= 150
    ax.figure.savefig(BytesIO(), format="png")


def test_a_crowd_of_bands_has_short_leaders_and_no_legend_on_top_of_it():
    k = np.linspace(0, 1, 9)
    bands = np.c_[-60 + k, np.linspace(0, 3, 60) + 0.01 * k[:, None]]
    ax = sw.sort(bands, k).plot(outliers=True)
    ax.figure.draw_without_rendering()
    names = [text for text in ax.texts if text.get_window_extent().width > 0]
    assert max(abs(text.xy[1] - text.xyann[1]) for text in names) < 0.3
    counted = [int(text.get_text().split()[0]) for text in names if "more" in text.get_text()]
    assert len(names) - 1 + sum(counted) == 61
    ax = sw.sort(bands, k).plot()
    ax.figure.draw_without_rendering()
    assert "far-off" in legend(ax)[0]
    assert not ax.get_legend().get_window_extent().overlaps(ax.bbox)
