"""Reviewing and naming a sweep, asking about a mark, and solving finer, with no browser."""

from functools import partial

import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets._explorer import marks
from specre_widgets._explorer.reproduce import python_call
from tests.show.conftest import ROOT, square_root
from tests.show.hands import (
    complaint,
    control,
    gesture,
    news,
    note,
    panel_scene,
    post,
    scene,
    visible,
)

COARSE = np.linspace(-1, 1, 10)
GRID = sw.grid(re=(-1, 1, 11), im=(-1, 1, 11))


def veering(alpha, g=0.01):
    return np.array([[alpha, g], [g, -alpha]])


def again(explorer, **names):
    """The explorer that the exported call opens."""
    call = python_call(explorer._study.state).split("\n\n")[-1]
    return eval(call, {"sw": sw, "np": np, "partial": partial, **names})


def crosses(explorer):
    lowest = explorer.result.values[:, 0].real
    return bool(lowest[0] * lowest[-1] < 0)


def test_a_doubt_is_swapped_undone_and_kept(tmp_path):
    levels = np.linalg.eigvalsh([veering(a) for a in COARSE]).round(3)
    explorer = sw.explore(levels, COARSE)
    (doubt,), first = explorer.result.doubts, crosses(explorer)
    post(explorer, "pick", kind="doubts", index=0)
    assert explorer.panel == "Doubts"
    assert doubt.reason in note(explorer)
    box = scene(explorer).zoom["real-part"]
    assert -0.9 < box.left < 0 < box.right < 0.9

    control(explorer, "Swap").click()
    assert (crosses(explorer), explorer.result.doubts) == (not first, [])
    assert scene(explorer).zoom["real-part"] == box
    explorer.result.save(tmp_path / "modes.npz")
    for other in (sw.explore(sw.load(tmp_path / "modes.npz")), again(explorer, source=levels)):
        assert (other.joins, crosses(other)) == (explorer.joins, not first)

    control(explorer, "Undo").click()
    assert (crosses(explorer), explorer.joins) == (first, ())
    assert control(explorer, "Undo").disabled
    control(explorer, "Keep").click()
    assert (crosses(explorer), explorer.result.doubts, complaint(explorer)) == (first, [], "")


def test_a_look_at_the_published_rule_loses_no_join():
    a, b = COARSE[4:6]
    explorer = sw.explore(veering, COARSE, joins=[((a, a), (b, b))])
    explorer.method = "published"
    assert explorer.joins == ()
    explorer.method = "robust"
    assert crosses(explorer)


def test_samples_on_a_path_are_not_offered_the_published_rule():
    explorer = sw.explore(COARSE[:, None] + [0, 5], COARSE)
    explorer.stencil = "L"
    assert "needs a function or a grid" in news(explorer)
    assert not visible(control(explorer, "Show the published rule's T against L"))


def test_next_previous_and_keep_go_through_the_doubts():
    alpha = np.linspace(0, 9, 40)
    explorer = sw.explore(np.cos(alpha)[:, None].round(2) * [1, -1], alpha, panel="Doubts")
    assert len(explorer.result.doubts) == 3
    for label, place in [("Next ›", 1), ("Next ›", 2), ("‹ Previous", 1), ("‹ Previous", 3)]:
        control(explorer, label).click()
        assert f"{place} of 3:" in note(explorer)
    control(explorer, "Next ›").click()
    following = explorer.result.doubts[1].alpha
    control(explorer, "Keep").click()
    assert "Kept the join" in note(explorer)
    assert explorer.result.doubts[explorer._study.look.chosen.number].alpha == following


def test_the_overlap_of_the_shapes_is_shown():
    values, shapes = np.linalg.eigh([veering(a, 0.03) for a in COARSE])
    explorer = sw.explore((values.round(2), np.eye(3, 2) @ shapes), COARSE, panel="Doubts")
    control(explorer, "Next ›").click()
    shown = [row.cells[1:] for row in panel_scene(explorer).tables[0].rows]
    truth = (shapes[4].T @ shapes[5]) ** 2
    assert np.sort(np.array(shown, float)) == pytest.approx(np.sort(truth), abs=0.006)


def test_gap_and_follow_act_at_once():
    explorer = sw.explore(veering, COARSE, panel="Doubts")
    assert not crosses(explorer)
    control(explorer, "Gap").value = "0.05"
    assert (explorer.gap, crosses(explorer)) == (0.05, True)
    assert "differ at 5 of 10 points" in news(explorer)
    assert crosses(again(explorer, veering=veering))
    control(explorer, "Gap").value = "none"
    assert not crosses(explorer)
    control(explorer, "Follow").value = "shape"
    assert crosses(explorer)
    assert again(explorer, veering=veering).follow == "shape"


def test_names_stay_with_their_curves_and_reach_the_call():
    def lines(alpha, shift=0.0):
        return np.array([alpha + shift + 1j, -alpha + 1j * (1 + alpha)])

    explorer = sw.explore(lines, COARSE, params={"shift": (0, 1)}, panel="Names")
    control(explorer, "Mode 0").value = "<b>flap</b>"
    control(explorer, "Label of α").value = "Speed (rpm)"
    control(explorer, "Growth rate").value = "real"
    control(explorer, "Plot").value = ("frequency", "damping")
    explorer.panel = "Style"
    control(explorer, "Speed lines").value = "1x, 3x"
    explorer.start, explorer.params = 1, {"shift": 0.5}
    post(explorer, "hide", kinds=["cusps", "peaks", "points"])
    assert explorer.labels == {"alpha": "Speed (rpm)", "modes": [None, "<b>flap</b>"]}
    assert [plot.name for plot in scene(explorer).plots][:2] == ["frequency-part", "damping-part"]
    other = again(explorer, lines=lines)
    for name in ("labels", "growth", "y", "speed_lines", "marks", "params"):
        assert getattr(other, name) == getattr(explorer, name)
    assert (other.speed_lines, "cusps" in other.marks) == ((1, 3), False)
    explorer.mode = "<b>flap</b>"
    assert explorer.mode == 1


def test_a_file_or_a_labelled_table_needs_no_alpha(tmp_path):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"flap": COARSE, "edge": 3 + COARSE}, pandas.Index(COARSE, name="rpm"))
    frame.to_csv(path := tmp_path / "modes.csv")
    for source in (frame, frame.to_xarray().to_array("mode").T, path):
        explorer = sw.explore(source)
        assert np.allclose(explorer.result.values, frame)
        assert explorer.labels["alpha"] == "rpm"
    assert "modes.csv: 2 modes" in news(explorer)
    explorer.labels = {"alpha": None, "modes": {0: None}}
    assert again(explorer).labels == explorer.labels == {"modes": [None, "edge"]}


@pytest.mark.parametrize("as_result", [False, True])
def test_the_region_in_view_is_solved_finer_with_a_way_back(as_result):
    arguments = (sw.sort(square_root, GRID),) if as_result else (square_root, GRID)
    explorer = sw.explore(*arguments, start=-1 + 1j, labels={"modes": ["up"]})
    coarse = explorer.result
    post(explorer, "zoom", boxes={"alpha-plane": [0.25, 0.55, -0.75, -0.45]})
    control(explorer, "Solve finer").click()
    fine = explorer.result
    assert np.array_equal(fine.alpha, sw.grid(re=(0.2, 0.6, 11), im=(-0.8, -0.4, 11)))
    assert np.allclose(fine.values[::5, ::5], coarse.values[1:4, 6:9])
    assert explorer.labels == coarse.labels
    if not as_result:
        assert np.array_equal(again(explorer, square_root=square_root).result.values, fine.values)
    control(explorer, "Back").click()
    assert (explorer.result, scene(explorer).zoom) == (coarse, {})
    assert not visible(control(sw.explore(coarse.spectrum, GRID), "Solve finer"))


@pytest.mark.parametrize(
    "alpha",
    [
        np.where(np.arange(10) == 4, np.nan, COARSE),
        np.geomspace(0.01, 1, 9),
        np.linspace(0.5, 1, 4)[:, None] * np.exp(1j * np.linspace(0, 3, 7)),
    ],
)
def test_finer_points_keep_the_old_ones(alpha):
    explorer = sw.explore(square_root, alpha)
    control(explorer, "Solve finer").click()
    assert np.allclose(explorer.result.alpha[(np.s_[::2],) * alpha.ndim], alpha, equal_nan=True)


def test_a_chosen_singularity_selects_its_mode_and_outlives_a_drag():
    explorer = sw.explore(
        lambda a: np.array([5j + a, *np.sqrt(a - ROOT) * np.array([1, -1])]), GRID
    )
    post(explorer, "pick", kind="double_roots", index=0)
    gesture(explorer, "start", 0.6 + 0.6j)
    assert explorer.mode in (1, 2)
    assert explorer._study.look.chosen.alpha == pytest.approx(ROOT)


def test_a_chosen_cusp_shows_its_branches_and_the_verdict():
    explorer = sw.explore(lambda k: np.array([k + 1j * (0.5 - k**2)]), 2 * GRID)
    post(explorer, "pick", kind="cusps", index=0)
    assert "A pinch." in news(explorer)
    assert {"branch 1", "branch 2"} <= {key.label for key in scene(explorer).legend}


def test_a_threshold_is_marked_refined_and_traced():
    def growing(alpha, r=1.0):
        return np.array([1 + 1j * (alpha**2 - r), 2 - 1j])

    explorer = sw.explore(growing, np.linspace(0, 2, 12), params={"r": (0.25, 3)}, start=2)
    assert "thresholds" in [key.kind for key in scene(explorer).legend]
    post(explorer, "pick", kind="thresholds", index=0)
    assert "turns unstable at α = 1 ± " in news(explorer)
    control(explorer, "Trace in r").click()
    assert (explorer.panel, complaint(explorer)) == ("Track", "")
    for r in (0.36, 2.25):
        control(explorer, "r").value = r
        curve, at = marks.track(explorer._study)
        assert (curve.parameter[at], curve.alpha[at]) == pytest.approx((r, r**0.5), abs=0.01)
    assert panel_scene(explorer).plots[0].x_label == "r"
