"""A chart on paper, and in its explorer with no browser."""

import asyncio

import numpy as np
import pytest
from matplotlib.figure import Figure

import specre_widgets as sw
from specre_widgets._show import style
from tests.charts.problems import CASES, brusselator, charted, graphene
from tests.show import hands

K, B = np.linspace(0.2, 2, 9), np.linspace(2, 8, 7)


@pytest.fixture(scope="module")
def turing():
    labels = {"alpha": "k", "parameter": "$b$ (mol)"}
    return sw.chart(brusselator, K, {"b": B}, growth="real", labels=labels)


def drawn(chart):
    ax = Figure(layout="constrained").add_subplot()
    assert chart.plot(ax) is ax
    ax.figure.draw_without_rendering()
    return ax


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_colour_changes_sign_at_the_boundary_whose_onset_is_written(turing):
    ax = drawn(turing)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("k", "$b$ (mol)")
    assert not ax.yaxis.label.get_parse_math()
    assert [text.get_text() for text in ax.texts] == ["$b$ = 3.79737\nk = 0.974004"]
    (mesh,) = ax.collections
    k, b = mesh.get_coordinates()[:-1, :-1].transpose(2, 0, 1)
    above = b - (1 + k**2) * (1 + 0.9 / k**2)
    clear = np.abs(above) > 0.3
    assert (np.sign(mesh.get_array()) == np.sign(above))[clear].all()
    red, _, blue, _ = mesh.to_rgba(np.array([mesh.norm.vmin, 0, mesh.norm.vmax])).T
    assert np.sign((red - blue).round(1)).tolist() == [-1, 0, 1]


def test_boundaries_have_their_modes_colours_on_logarithmic_axes():
    chart = charted(CASES["two discs"], "samples", "geometric", "falling")
    ax = drawn(chart)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "linear")
    assert legend(ax) == ["mode 0", "mode 1"]
    for track in chart.boundaries():
        (line,) = (line for line in ax.lines if line.get_color() == style.mode_color(track.mode))
        assert line.get_xdata().max() == pytest.approx(track.alpha.max(), rel=1e-2)


def test_an_exceptional_point_is_drawn_with_its_cut():
    x = np.linspace(-1, 1, 8)
    ax = drawn(sw.chart(lambda a, p: [[-2j, 1], [a + 1j * p, -2j]], x, {"p": x}))
    assert legend(ax) == ["double root", "cut"]
    (cut,) = (line for line in ax.lines if line.is_dashed())
    assert cut.get_xydata()[[0, -1]] == pytest.approx(np.array([[0, 0], [1, 0]]), abs=1e-9)
    assert "No boundary" in ax.texts[0].get_text()
    with pytest.raises(sw.InputError, match="Matplotlib axes"):
        sw.chart(graphene, x, {"ky": x}).plot("left")


def post(explorer, name, **fields):
    explorer._canvas._receive(None, {"type": "event", "name": name, **fields}, [])
    return explorer._status.value


def test_the_point_is_moved_by_hand_by_key_and_by_trait(turing):
    explorer, seen = sw.explore(turing), []
    explorer.observe(lambda change: seen.append(change.new), "point")
    assert ": stable" in post(explorer, "start", x=1.01, y=3.7)
    assert ": unstable" in post(explorer, "start", x=1.01, y=3.9)
    post(explorer, "step", dx=0, dy=1)
    explorer.point = (9, 2.5)
    assert np.allclose(seen, [(1.01, 3.7), (1.01, 3.9), (1.01, 5), (2, 2.5)])
    with pytest.raises(sw.InputError, match="two real numbers"):
        explorer.point = "there"
    with pytest.raises(sw.InputError, match="without params"):
        sw.explore(turing, params={"b": (1, 2)})
    explorer.close()


@pytest.mark.parametrize("given", ["function", "stack"])
def test_a_boundary_gives_its_mode_and_shape(turing, given):
    stack, shapes = [[brusselator(k, b) for k in K] for b in B], []
    chart = turing if given == "function" else sw.chart(stack, K, {"b": B}, growth="real")
    explorer = sw.explore(chart, draw=lambda ax, shape: shapes.append(shape))
    assert "is neutral" in post(explorer, "pick", kind="boundaries", index=60)
    k, b = explorer.point
    assert b == pytest.approx((1 + k**2) * (1 + 0.9 / k**2), abs=0.01)
    assert np.abs(brusselator(k, b) @ shapes[-1]).max() < (1e-7 if given == "function" else 1)
    explorer.close()


def test_bands_open_at_a_dirac_point_and_show_their_cone():
    kx, ky = np.linspace(1.2, 3, 9), np.linspace(2, 0.5, 8)
    explorer = sw.explore(sw.chart(graphene, kx, {"ky": ky}))
    assert explorer.point == pytest.approx((2 * np.pi / 3, 2 * np.pi / 27**0.5), abs=0.12)
    assert "no mode grows" in explorer._status.value
    explorer._view.value = "3-D"
    parts = explorer._sheets._parts
    floor = parts["mesh"]["y"]
    assert np.ptp(floor["origin"] + floor["unit"] * floor["values"]) == pytest.approx(1.5)
    assert (parts["part"], parts["words"]["y"]) == ("real", "ky")
    explorer.close()


def test_an_explorer_with_a_slider_offers_the_chart():
    async def opened():
        explorer = sw.explore(brusselator, K, params={"b": (2.0, 8.0)}, growth="real")
        await hands.idle(explorer)
        explorer.panel = "Chart"
        await hands.idle(explorer)
        return explorer

    explorer = asyncio.run(opened())
    assert "b = 3.79737 at α = 0.974004" in hands.note(explorer)
    assert [plot.name for plot in hands.panel_scene(explorer).plots] == ["chart"]
    explorer.close()


def test_the_numbers_on_a_short_logarithmic_axis_keep_apart():
    ax = drawn(sw.chart(brusselator, np.geomspace(0.3, 3, 7), {"b": B}, growth="real"))
    ticks = [tick for tick in ax.get_xticklabels(which="both") if tick.get_text()]
    assert [t.get_text() for t in ticks if 0.3 <= t.get_position()[0] <= 3] == ["0.5", "1", "2"]
