"""Section 3.2: three sheets out of shuffled cube roots."""

import numpy as np
import pytest

import specre_widgets as sw

STEP = 5e-4
CORNER = 0.009 + 0.009j
CUTS = [  # the sweep, the start, and the direction in which the cut must leave 0
    ("horizontal", -CORNER, 1),
    ("horizontal", CORNER, -1),
    ("vertical", -CORNER, 1j),
    ("vertical", CORNER, -1j),
]


@pytest.fixture(scope="module")
def result():
    return sw.sort(*sw.examples.cube_root())


def sheets(result, direction):
    """The closed form that is cut along ``direction`` and agrees with the result at its start."""
    smooth = (-result.alpha / direction)[..., None] ** (1 / 3)
    start = result.alpha == result.start
    return smooth * result.values[start] / smooth[start]


def test_the_samples_are_shuffled_cube_roots():
    samples, alpha = sw.examples.cube_root()
    assert np.diff(alpha) == pytest.approx(STEP)
    assert np.abs(samples**3 - alpha[..., None]).max() < 1e-15
    assert np.mean(np.abs(np.diff(samples, axis=1)) > 0.1) > 0.5


@pytest.mark.parametrize(("method", "stencil"), [("robust", "T"), ("published", "L")])
@pytest.mark.parametrize(("sweep", "start", "direction"), CUTS)
def test_three_smooth_sheets(result, method, stencil, sweep, start, direction):
    result = result.resort(method=method, stencil=stencil, sweep=sweep, start=start)
    assert np.abs(result.values - sheets(result, direction)).max() < 1e-14
    assert np.abs(result.values.sum(axis=-1)).max() < 1e-14  # so no sheet is taken twice


def test_the_published_t_stencil_errs_only_on_a_line_beside_the_root(result):
    result = result.resort(method="published")
    wrong = result.alpha[(np.abs(result.values - sheets(result, 1)) > 1e-14).any(axis=-1)]
    assert wrong.imag == pytest.approx([-STEP / 2] * len(wrong))
    assert wrong.real.min() > 0


@pytest.mark.parametrize(("sweep", "start", "direction"), CUTS)
def test_one_cut_turns_with_the_sweep_and_runs_away_from_the_start(result, sweep, start, direction):
    (cut,) = result.resort(sweep=sweep, start=start).cuts
    points = np.asarray(cut.points) / direction
    assert sorted(cut.modes) == [0, 1, 2]
    assert np.abs(points.imag).max() <= STEP
    assert abs(points.real.min()) <= STEP
    assert points.real.max() >= 18.5 * STEP


@pytest.mark.parametrize("points", [40, 41])
def test_one_root_of_order_three(points):
    (root,) = sw.sort(*sw.examples.cube_root(points=points)).double_roots
    assert (root.order, sorted(root.modes)) == (3, [0, 1, 2])
    assert abs(root.alpha) < STEP / 2


def test_the_shuffle_has_no_say(result):
    assert np.array_equal(sw.sort(*sw.examples.cube_root(seed=1)).values, result.values)
