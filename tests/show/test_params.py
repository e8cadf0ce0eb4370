"""Sliders for further parameters."""

import asyncio
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets._explorer.interrupts import interrupt
from tests.show.hands import complaint, control, gesture, idle

LINE = np.linspace(0, 1, 11)
SMALL = sw.grid(re=(0, 1, 5), im=(0, 0.1, 5))


def turning(alpha, angle=0.0):
    """Three modes on a circle. Half a turn puts each far from its place, and in another rank."""
    return np.diag(0.1 * alpha + np.exp(1j * (angle + np.array([1.5, 3.6, 5.7]))))


@pytest.mark.parametrize("modes", [None, 1])
@pytest.mark.parametrize("alpha", [LINE, SMALL])
def test_modes_keep_their_numbers_and_values_seen_are_remembered(modes, alpha):
    calls = []

    def source(a, angle=0.0):
        calls.append(angle)
        return turning(a, angle)

    explorer = sw.explore(source, alpha, params={"angle": (0, 4, 0.5)}, modes=modes)
    first = explorer.result.values - 0.1 * alpha[..., None]
    control(explorer, "angle").value = 3
    assert explorer.params == {"angle": 3}
    assert np.allclose(explorer.result.values - 0.1 * alpha[..., None], first * np.exp(3j))
    solves = len(calls)
    explorer.stencil = "L"
    assert np.allclose(explorer.result.values - 0.1 * alpha[..., None], first * np.exp(3j))
    explorer.params = {"angle": 0}
    assert control(explorer, "angle").value == 0
    assert np.allclose(explorer.result.values - 0.1 * alpha[..., None], first)
    explorer.params = {"angle": 3}
    gesture(explorer, "start", 1)
    assert len(calls) == solves
    # The new start has ranked the modes again, and it is these that are followed back.
    ranked = explorer.result.values - 0.1 * alpha[..., None]
    explorer.params = {"angle": 0}
    assert np.allclose(explorer.result.values - 0.1 * alpha[..., None], ranked * np.exp(-3j))


def test_polynomials_counts_and_names_can_be_parameters():
    quadratic = sw.polynomial(lambda a, k=1: [[[-k * (1 + a)]], [[0]], [[1]]])
    explorer = sw.explore(quadratic, LINE, params={"k": [1, 4]})
    explorer.params = {"k": 4}
    assert np.allclose(explorer.result.values, np.sqrt(1 + LINE)[:, None] * [-2, 2])

    def ladder(a, size, kind):
        return np.diag(np.arange(size) * {"up": 1, "down": -1}[kind] + a)

    explorer = sw.explore(ladder, LINE, params={"size": [4, 2], "kind": ["up", "down"]})
    explorer.params = {"size": 2}
    assert explorer.result.values[0].tolist() == [0, 1]
    explorer.params = {"kind": "down", "size": 4}
    assert sorted(explorer.result.values[0].real) == [-3, -2, -1, 0]


def test_a_value_at_which_the_source_fails_keeps_the_last_picture():
    explorer = sw.explore(lambda a, k=1: np.diag([a, 1 / k + 2]), LINE, params={"k": [0, 1]})
    before = explorer.result
    control(explorer, "k").value = 0
    assert "ZeroDivisionError" in complaint(explorer)
    assert (explorer.result, control(explorer, "k").value) == (before, 1)


def test_modes_ranked_by_a_drag_during_a_solve_are_the_ones_followed():
    async def slide():
        explorer = sw.explore(turning, LINE, params={"angle": [0, 3]})
        control(explorer, "angle").value = 3
        gesture(explorer, "start", 1)
        before = explorer.result.values - 0.1 * LINE[:, None]
        await idle(explorer)
        return explorer, before

    explorer, before = asyncio.run(asyncio.wait_for(slide(), 60))
    assert (explorer.start, explorer.params) == (1, {"angle": 3})
    assert np.allclose(explorer.result.values - 0.1 * LINE[:, None], before * np.exp(3j))


def test_a_solve_gives_way_to_a_newer_value_and_never_overlaps_another():
    calls, inside = [], threading.Lock()

    def slow(a, angle=0.0):
        assert inside.acquire(blocking=False)
        calls.append(angle)
        time.sleep(0.01 * (angle == 1))
        inside.release()
        return turning(a, angle)

    async def slide():
        explorer, seen = sw.explore(slow, np.linspace(0, 1, 2000), params={"angle": [0, 1, 2]}), []
        explorer.observe(lambda change: seen.append(change.new), "params")
        control(explorer, "angle").value = 1
        while calls.count(1) < 5:
            await asyncio.sleep(0.01)
        assert explorer._interface.footer.progress.box.layout.display is None
        control(explorer, "angle").value = 2
        explorer.method = "eigenvector"  # calls the function from this thread
        await idle(explorer)
        return explorer, seen

    explorer, seen = asyncio.run(asyncio.wait_for(slide(), 60))
    assert complaint(explorer) == ""
    assert seen == [{"angle": 2}]
    assert explorer.result.method == "eigenvector"
    assert calls.count(1) < 1000
    assert explorer._interface.footer.progress.box.layout.display == "none"


class Reusing:
    """A source that fills one buffer, slowly, and notes when two calls overlap."""

    def __init__(self):
        self.buffer, self.inside = np.zeros((2, 2), complex), 0
        self.delay = self.calls = self.overlaps = 0

    def __call__(self, alpha, k=1):
        self.overlaps, self.calls = self.overlaps + self.inside, self.calls + 1
        self.inside = 1
        try:
            self.buffer[0, 0] = alpha + k
            time.sleep(self.delay)
            self.buffer[1, 1] = -alpha - k
            return self.buffer
        finally:
            self.inside = 0


def in_subshell(pool, explorer, description, value):
    """Use a control as ipykernel 7 does: on another thread, which has an event loop of its own."""

    async def use():
        control(explorer, description).value = value
        await idle(explorer)

    return pool.submit(asyncio.run, asyncio.wait_for(use(), 60))


def test_cells_and_controls_on_different_threads_take_turns():
    source = Reusing()
    explorer, seen = sw.explore(source, LINE, params={"k": (1, 9, 1)}), []
    explorer.observe(lambda c: seen.append((explorer.params["k"], c.new.values)), "result")
    source.delay = 0.001
    with ThreadPoolExecutor(2) as pool:
        for k in (2, 4, 6):
            used = [
                in_subshell(pool, explorer, "k", k + 1),
                in_subshell(pool, explorer, "Stencil", "TL"[k % 4 // 2]),
            ]
            explorer.params = {"k": k}
            for future in used:
                future.result()
            assert control(explorer, "k").value == explorer.params["k"]
    assert (source.overlaps, complaint(explorer)) == (0, "")
    assert len(seen) >= 6
    for k, values in seen:
        assert np.allclose(abs(values), (LINE + k)[:, None])


@pytest.mark.parametrize(("description", "value"), [("k", 2), ("Method", "published")])
def test_an_interrupt_stops_what_a_control_began(description, value):
    source = Reusing()
    explorer = sw.explore(source, np.linspace(0, 1, 300), params={"k": (1, 9, 1)})
    before, shown = explorer.result, control(explorer, description).value
    source.delay, source.calls = 0.05, 0
    with ThreadPoolExecutor(1) as pool:
        used = in_subshell(pool, explorer, description, value)
        while source.calls < 3 and not used.done():
            time.sleep(0.01)
        interrupt()
        used.result()
    assert (complaint(explorer), explorer.result) == ("Interrupted.", before)
    assert control(explorer, description).value == shown
    assert source.calls < 150
    source.delay = 0
    control(explorer, description).value = value
    assert (complaint(explorer), explorer.result is before) == ("", False)


@pytest.mark.parametrize("kind", ["nonlinear", "resolved"])
def test_relations_and_resolved_sources_take_params(kind):
    if kind == "nonlinear":
        source = sw.nonlinear(lambda w, a, k=1: w**2 - (k + a) ** 2, re=(-5, 5), im=(-1, 1))
    else:
        source = sw.resolved(lambda a, nodes, k=1: np.diag([-k - a, k + a, nodes]), nodes=(60, 90))
    explorer = sw.explore(source, LINE, params={"k": (1, 3)})
    explorer.params = {"k": 2.5}
    assert np.allclose(explorer.result.values, (2.5 + LINE)[:, None] * [-1, 1])


def test_the_warnings_of_a_solve_are_shown_with_its_values_and_still_given():
    def source(a, load=0):
        if load > 1:
            warnings.warn("<b>Beyond</b> the fit", stacklevel=1)
        return [a, load + 2]

    async def slide():
        explorer, shown = sw.explore(source, LINE, params={"load": (0, 3, 1)}), []
        for load in (2, 1, 3, 2):
            control(explorer, "load").value = load
            await idle(explorer)
            shown.append(explorer._interface.footer._warned.value.count("&lt;b&gt;Beyond"))
        return shown

    with warnings.catch_warnings(record=True, action="default") as caught:
        assert asyncio.run(slide()) == [1, 0, 1, 1]
    assert "<b>Beyond</b> the fit" in [str(warning.message) for warning in caught]
