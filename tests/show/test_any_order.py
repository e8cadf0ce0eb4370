"""Controls and gestures in a random order: nothing may fail but with a message of our own."""

import ipywidgets as widgets
import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets._explorer.study import Study
from tests.show.hands import gesture, post, usable

X = np.linspace(0, 1, 12)
GRID = sw.grid(re=(-1, 1, 7), im=(-1, 1, 6))
LINES = np.random.default_rng(1).normal(size=(2, 6))
SOURCES = {
    "lowest few": (np.sort(LINES[0] + 3 * X[:, None] * LINES[1])[:, :4].round(2), X),
    "growing": (lambda alpha: np.array([alpha + 1j * (alpha - 0.4), 1 - alpha - 0.1j]), X[::-1]),
    "grid": (np.sqrt(GRID - 0.1j)[..., None] * [1, -1], GRID),
}
SLOW = ("Examples", "Solve finer", "PDF", "SVG", "PNG")


def use(control, rng):
    if isinstance(control, widgets.Button):
        control.click()
    elif isinstance(control, widgets.ToggleButton | widgets.Checkbox):
        control.value = not control.value
    elif isinstance(control, widgets.Text):
        control.value = str(rng.choice(["0.3", "1, 2", "", "x$y", "nan"]))
    elif isinstance(control, widgets.SelectMultiple):
        control.index = np.flatnonzero(rng.random(len(control.options)) < 0.6).tolist()
    elif hasattr(control, "options") and control.options:
        control.index = int(rng.integers(len(control.options)))


@pytest.mark.parametrize("name", SOURCES)
def test_no_order_of_use_breaks_the_explorer(name, monkeypatch):
    failures = []
    monkeypatch.setattr(Study, "complain", lambda self, error: failures.append(error))
    rng, explorer = np.random.default_rng(0), sw.explore(*SOURCES[name])
    for _ in range(80):
        if (luck := rng.random()) < 0.15:
            gesture(explorer, "start", rng.choice(explorer.result.alpha.ravel()))
        elif luck < 0.3:
            kind = rng.choice(["doubts", "double_roots", "cusps", "thresholds"])
            post(explorer, "pick", kind=str(kind), index=0)
        elif luck < 0.4:
            values = explorer.result.values
            mode, point = rng.integers([values.shape[-1], values[..., 0].size]).tolist()
            post(explorer, "select", mode=mode, point=point)
        else:
            controls = [one for one in usable(explorer) if one.description not in SLOW]
            use(controls[rng.integers(len(controls))], rng)
    assert [error for error in failures if not isinstance(error, sw.InputError)] == []
