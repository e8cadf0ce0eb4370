"""Clicking a curve, the tabs, and what an explorer waits for and holds on to. No browser."""

import _thread
import asyncio
import gc
import linecache
import signal
import threading
import time
import weakref
from types import SimpleNamespace

import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets._explorer import interrupts, lifetime, study
from specre_widgets._explorer.reproduce import python_call
from specre_widgets._show import paper
from tests.show.hands import complaint, control, idle, news, note, panel_scene, post, scene, usable
from tests.show.test_figures import HERTZ, X, campbell, fork

GRID = sw.grid(re=(-2, 2, 10), im=(-2, 2, 10))


def turning(alpha):
    """The shapes are (cos, sin) and (-sin, cos) of alpha."""
    turn = np.array([[np.cos(alpha), -np.sin(alpha)], [np.sin(alpha), np.cos(alpha)]])
    return turn @ np.diag([1, 3]) @ turn.T


def bars(explorer):
    return panel_scene(explorer).plots[0].sketch.lines["ys"][-1][1::3]


def drawn_modes(explorer):
    return {mode for mode in scene(explorer).plots[0].sketch.lines["mode"] if mode >= 0}


def tabs(explorer):
    return [toggle.description for toggle in explorer.children[0].children[0].children]


def test_a_selected_point_shows_its_shape_which_follows_the_pointer():
    explorer = sw.explore(turning, 3 * X)
    before = explorer.result
    post(explorer, "select", mode=0, point=2)
    assert (explorer.result, explorer.panel) == (before, "Selection")
    for point in range(2, 17):  # past the place where the largest component changes sign
        post(explorer, "follow", point=point)
        assert bars(explorer) == pytest.approx([np.cos(3 * X[point]), np.sin(3 * X[point])])
    post(explorer, "follow", point=None)
    assert "α = 0.375" in note(explorer)


def test_draw_replaces_the_picture_of_the_shape():
    seen = []
    explorer = sw.explore(turning, X, draw=lambda ax, shape: seen.append(ax.plot(shape) and shape))
    post(explorer, "select", mode=1, point=8)
    assert seen[-1] == pytest.approx([-np.sin(0.5), np.cos(0.5)])
    assert not panel_scene(explorer).plots
    assert bytes(explorer._interface.drawer._open._picture.value).startswith(b"\x89PNG")
    explorer = sw.explore(turning, X, draw=lambda ax, shape: shape[5])
    post(explorer, "select", mode=1, point=8)
    assert "IndexError" in note(explorer)
    with pytest.raises(sw.InputError, match="eigenvalues alone"):
        sw.explore(HERTZ, X, draw=print)


@pytest.mark.parametrize("period", [None, 7])
@pytest.mark.parametrize("point", [8, 9])
def test_two_curves_are_exchanged_where_no_doubt_is_listed_and_it_is_undone(point, period):
    gap = np.hypot(X - 0.53, 0.1)
    explorer = sw.explore(np.c_[7 - gap, 7 + gap, 10 + X] % (period or 99), X, period=period)
    first = explorer.result.values
    mode, other = np.argsort(abs((first[0].real + 3.5) % 7 - 3.5))[:2].tolist()
    assert explorer.result.doubts == []
    post(explorer, "select", mode=mode, point=point)
    control(explorer, "with").value = other
    control(explorer, "Exchange").click()
    assert complaint(explorer) == ""
    assert np.array_equal(explorer.result.values[:9], first[:9])
    assert explorer.result.values[9:, mode].real % 7 == pytest.approx(first[9:, other].real % 7)
    control(explorer, "Undo").click()
    assert np.array_equal(explorer.result.values, first)


def test_a_hidden_curve_stays_hidden_when_it_is_renumbered():
    explorer = sw.explore(np.c_[X, 0.93 - X, 3 + X], X)
    post(explorer, "select", mode=0, point=3)
    control(explorer, "Hide").click()
    assert (explorer.hide, drawn_modes(explorer)) == ((0,), {1, 2})
    explorer.start = 1
    assert (explorer.hide, drawn_modes(explorer)) == ((1,), {0, 2})
    assert "hide=[1]" in python_call(explorer._study.state)
    explorer.panel = "Style"
    control(explorer, "Modes").value = (2,)
    assert drawn_modes(explorer) == {2}
    control(explorer, "Show hidden modes").click()
    assert explorer.hide == ()
    assert sw.explore(HERTZ, X, modes=[1]).hide == (0, 2)


def test_a_branch_point_is_no_doubt_and_its_star_can_be_chosen():
    explorer = sw.explore(fork, X)
    kinds = {key.kind for key in scene(explorer).legend}
    assert "doubts" not in kinds
    assert {"double_roots", "thresholds"} <= kinds
    explorer.panel = "Doubts"
    assert "1 branch point, where either way" in panel_scene(explorer).tables[0].caption
    explorer.marks = ["branch_points"]
    post(explorer, "pick", kind="branch_points", index=0)
    assert "Branch point near α = 0.41" in news(explorer)


def test_a_cusp_and_its_verdict_stay_while_a_slider_moves():
    def source(k, u=1.0):  # the cusp is at k = -iu/2, and grows at 0.5 - u²/4
        return np.array([u * k + 1j * (0.5 - k**2)])

    explorer = sw.explore(source, GRID, params={"u": [1, 2, 9]})
    post(explorer, "pick", kind="cusps", index=0)
    assert "the instability is absolute" in news(explorer)
    control(explorer, "u").value = 2
    assert explorer._study.look.chosen.alpha == pytest.approx(-1j)
    assert "only convective" in news(explorer)
    control(explorer, "u").value = 9
    assert "not among these modes and points" in news(explorer)
    control(explorer, "u").value = 1
    assert "the instability is absolute" in news(explorer)


def test_a_threshold_stays_chosen_while_a_slider_moves():
    explorer = sw.explore(
        lambda a, r=0.3: np.array([1 + 1j * (a - r)]), X, params={"r": [0.3, 0.7]}
    )
    post(explorer, "pick", kind="thresholds", index=0)
    explorer.params = {"r": 0.7}
    assert "turns unstable at α = 0.7 " in news(explorer)


def test_the_first_screen_has_few_controls_and_every_panel_a_tab(roots):
    assert tabs(sw.explore(HERTZ, X)) == ["Review", "Answers", "Methods", "Figure"]
    explorer = sw.explore(roots)
    assert tabs(explorer) == ["Surface", "Review", "Answers", "Methods", "Figure"]
    shown = {one.description for one in usable(explorer)} - set(tabs(explorer))
    assert shown == {"Stencil", "Start", "Colour", "Mode", "Solve finer"}
    control(explorer, "Figure").value = True
    control(explorer, "Export").value = True
    control(explorer, "Figure").value = False
    assert explorer.panel is None
    control(explorer, "Figure").value = True
    assert explorer.panel == "Export"
    released = "3-D Sheets Slice Doubts Singularities Track Inspector Compare Loop Names Examples"
    for title in released.split():
        explorer.panel = title
        assert control(explorer, title).value


def test_a_new_stencil_is_drawn_at_the_start(roots):
    explorer = sw.explore(roots, start=0.5j)
    for stencil, behind in (("L", 0), ("T", -1)):
        explorer.stencil = stencil
        assert f"{stencil} stencil, enlarged" in [key.label for key in scene(explorer).legend]
        assert np.sign(scene(explorer).plots[0].sketch.lines["xs"][-1][0]) == behind


def test_a_file_takes_the_options_of_read_and_is_exported_as_it_is_seen(tmp_path, monkeypatch):
    explorer = sw.explore(str(campbell(tmp_path)), frequency="Hz", damping="percent", panel="Names")
    assert [plot.y_label for plot in scene(explorer).plots[:2]] == [
        "Frequency (Hz)",
        "Damping ratio",
    ]
    control(explorer, "New tick").value = "30 = idle"
    control(explorer, "At 30").value = "rated"
    control(explorer, "Mode 0").value = "flap"
    post(explorer, "select", mode=0, point=3)
    explorer.hide, explorer.unit, explorer.panel = [1], "rpm", "Export"
    names, files, scenes = {}, {}, []
    exec(python_call(explorer._study.state).replace("sw.explore(", "again = sw.explore("), names)
    for name in ("labels", "hide", "unit"):
        assert getattr(names["again"], name) == getattr(explorer, name)
    assert explorer.labels["ticks"] == {30: "rated"}

    monkeypatch.setattr(explorer._interface.canvas, "download", files.__setitem__)
    monkeypatch.setattr(paper, "picture", lambda scene, kind: scenes.append(scene) or b"")
    control(explorer, "CSV").click()
    control(explorer, "PDF").click()
    assert "flap" in files["modes.csv"].decode()
    sketch = scenes[0].plots[0].sketch
    assert (len(sketch.lines["width"]), len(set(sketch.lines["width"]))) == (2, 1)
    assert not sketch.points["x"]


@pytest.mark.parametrize(
    "arguments",
    [
        "lambda a, k=2: np.diag([a, k]), np.geomspace(0.1, 1, 5), params={'k': (2, 3)}",
        "sw.polynomial(lambda a, k=1: [[[-k - a]], [[0]], [[1]]]), [0, 1, 3], params={'k': [1, 2]}",
        "*(np.arange(6).reshape(3, 2), [0, 1, 3]), rank=lambda omega: -omega.real",
        "sw.sort(lambda a: np.diag([a, 5]), [0, 1, 3]), draw=lambda ax, shape: None",
    ],
)
def test_the_copied_call_runs_where_the_arguments_have_no_names(arguments, monkeypatch):
    cell, names = f"first = sw.explore({arguments})\n", {"sw": sw, "np": np}
    monkeypatch.setitem(linecache.cache, "<cell>", (len(cell), None, [cell], "<cell>"))
    exec(compile(cell, "<cell>", "exec"), names)
    first, names = names["first"], {}
    first.params = dict.fromkeys(first.params, 2)
    call = python_call(first._study.state, first._study.draw)
    exec(call.replace("sw.explore(", "again = sw.explore("), names)
    assert np.array_equal(names["again"].result.values, first.result.values)
    assert (names["again"]._study.draw is None) == (first._study.draw is None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colour": "real"}, r"explore\(\) has no option 'colour'. Did you mean 'color'"),
        ({"frequency": "Hz"}, "how to read a file"),
        ({"draw": "bars"}, "function of"),
    ],
)
def test_a_slip_gets_its_cure(options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.explore(HERTZ, X, **options)


def test_the_modes_are_shown_while_the_singularities_are_still_sought(monkeypatch):
    go_on, kinds = threading.Event(), []
    locate = study.located
    monkeypatch.setattr(study, "located", lambda result: go_on.wait(60) and locate(result))
    monkeypatch.setattr(study, "_BRIEF", 0)

    async def watch():
        explorer = sw.explore(fork, GRID)
        kinds.append({key.kind for key in scene(explorer).legend})
        assert scene(explorer).plots[0].field is not None
        go_on.set()
        await idle(explorer)
        kinds.append({key.kind for key in scene(explorer).legend})

    asyncio.run(watch())
    assert kinds[1] - kinds[0] == {"double_roots", "cuts"}


def test_among_many_modes_nothing_is_sought_until_it_is_asked_for():
    explorer = sw.explore(np.arange(13) + 0.3 * (X[:, None] - 0.4) ** 2, X)
    assert "singularities" not in vars(explorer._study.sorting.surface)
    assert "cusps" in scene(explorer).hidden & {key.kind for key in scene(explorer).legend}
    post(explorer, "hide", kinds=["peaks", "points"])
    assert scene(explorer).plots[0].sketch.points["kind"].count("cusps") == 13


def test_an_explorer_whose_cell_has_run_again_is_let_go(monkeypatch):
    shell, made = SimpleNamespace(user_ns={"_oh": {}}, user_ns_hidden={}), []
    monkeypatch.setattr(lifetime, "get_ipython", lambda: shell)
    monkeypatch.setattr(gc, "collect", lambda: None)  # once, below, is enough
    for run in range(4):
        shell.parent_header = {"metadata": {"cellId": "a"}, "header": {"msg_id": str(run)}}
        explorer = shell.user_ns["_oh"][run] = sw.explore(HERTZ, X)
        shell.user_ns[f"_{run}"] = shell.user_ns_hidden[f"_{run}"] = explorer
        shell.user_ns.setdefault("named", explorer)
        made.append(weakref.ref(explorer._study.sorting.surface))
    monkeypatch.undo()
    gc.collect()
    assert [surface() is not None for surface in made] == [True, False, False, True]
    assert np.array_equal(shell.user_ns["named"].result.values, HERTZ)


@pytest.mark.skipif(threading.current_thread() is not threading.main_thread(), reason="signals")
def test_stop_reaches_a_solve_though_it_wakes_no_thread(monkeypatch):
    """As on Windows, where the kernel calls ``interrupt_main`` from a thread of its own."""
    loop, outcome = asyncio.new_event_loop(), []
    kernel = SimpleNamespace(io_loop=SimpleNamespace(add_callback=loop.call_soon_threadsafe))
    shell = SimpleNamespace(kernel=kernel, events=SimpleNamespace(register=lambda *_: None))
    monkeypatch.setattr(interrupts, "get_ipython", lambda: shell)
    monkeypatch.setattr(interrupts, "_alarm", None)

    def solve():
        try:
            with interrupts.interruptible():
                while signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
                    time.sleep(0.01)
                time.sleep(0.3)  # the main thread is asleep again
                _thread.interrupt_main()
                for _ in range(1000):
                    time.sleep(0.01)
        except KeyboardInterrupt:
            outcome.append("stopped")
        loop.call_soon_threadsafe(loop.stop)

    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        threading.Thread(target=solve).start()
        loop.run_forever()
    finally:
        signal.signal(signal.SIGINT, usual)
        loop.close()
    assert outcome == ["stopped"]
