"""Values that wrap, against closed forms."""

import pickle
from functools import partial

import numpy as np
import pytest

import specre_widgets as sw

TURN = 2 * np.pi


def wrapped(values, period):
    return values - period * np.rint(np.real(values / period))


def shuffled(values):
    return np.random.default_rng(0).permuted(values, axis=-1)


def assert_follows(result, truth, period):
    """Each mode is one of ``truth``, a whole number of periods away, and starts as it was given."""
    start = np.abs(result.alpha - result.start).argmin()
    given = np.take_along_axis(result.spectrum, result.order, axis=-1)
    np.testing.assert_array_equal(
        result.values.reshape(-1, truth.shape[-1])[start], given.reshape(-1, truth.shape[-1])[start]
    )
    values, truth = (table.reshape(-1, truth.shape[-1]) for table in (result.values, truth))
    mine = np.abs(wrapped(values[start, :, None] - truth[start], period)).argmin(axis=1)
    assert len(set(mine)) == truth.shape[-1]
    moves = truth[:, mine] - truth[start, mine]
    np.testing.assert_allclose(values - values[start], moves, atol=1e-9 * abs(period))


@pytest.mark.parametrize("period", [TURN, 1e-7, -3e5, 2j, 1 + 1j])
@pytest.mark.parametrize("samples", [False, True])
def test_modes_that_wind_apart_run_on(period, samples):
    def modes(a):
        return period * np.array([3.3 * a + 0.1j, 0.4 - 2.1 * a**2 - 0.2j, np.sin(3 * a) - 40j])

    alpha = np.linspace(0, 1.5, 80)
    truth = modes(alpha).T
    source = shuffled(wrapped(truth, period)) if samples else lambda a: wrapped(modes(a), period)
    result = sw.sort(source, alpha, period=period)
    assert_follows(result, truth, period)
    assert not result.uncertain.any()
    assert_follows(result.resort(start=1.2), truth, period)
    between = np.linspace(0, 1.5, 7)
    moves = result.at(between) - result.values[0]
    mine = np.abs(result.values[0, :, None] - result.values[-1, :, None] + truth[-1] - truth[0])
    expected = (modes(between).T - truth[0])[:, mine.argmin(axis=1)]
    np.testing.assert_allclose(moves, expected, atol=1e-7 * abs(period))


@pytest.mark.parametrize("seed", range(4))
def test_phases_that_cross_each_other_and_the_seam(seed):
    rng = np.random.default_rng(seed)
    offsets, rates, ripples = rng.uniform(-3, 3, (3, 2 + seed))
    alpha = np.linspace(0, TURN, 150)

    def phases(a):
        return offsets + rates * a + 0.2 * ripples * np.sin(a)

    result = sw.sort(lambda a: np.sort(phases(a) % TURN), alpha, period=TURN)
    assert_follows(result, phases(alpha[:, None]), TURN)
    assert not result.uncertain.any()
    sampled = sw.sort(result.spectrum, alpha, period=TURN, gap=0.02)
    assert_follows(sampled, phases(alpha[:, None]), TURN)


def at_the_seam(gap):
    """Two phases that veer where one passes π and the other -π, at alpha = 0.013."""
    return lambda a: wrapped(np.pi + np.array([1, -1]) * np.hypot(a - 0.013, gap), TURN)


def test_a_veering_across_the_seam_is_one_record_of_both_modes():
    result = sw.sort(at_the_seam(0.03), np.linspace(-1, 1, 41), period=TURN)
    (crossing,) = result.crossings()
    assert (crossing.kind, crossing.modes) == ("C4", (0, 1))
    assert (crossing.alpha, crossing.gap) == pytest.approx((0.013, 0.06), abs=1e-4)
    assert np.abs(result.values).max() < np.pi
    assert np.abs(result.resort(gap=0.1).values[-1]).min() > 4


def test_a_doubt_at_the_seam_is_settled_by_a_join_of_any_copies():
    alpha = np.linspace(-1, 1, 41)
    result = sw.sort(np.round([at_the_seam(0)(a) for a in alpha], 5), alpha, period=TURN)
    (doubt,) = result.doubts
    assert doubt.modes == (0, 1)
    join = (0, np.pi - 0.013 + 2 * TURN), (0.05, np.pi - 0.037 - TURN)
    joined = result.resort(joins=[join])
    assert np.abs(joined.values).max() < np.pi
    assert not joined.uncertain.any()


def test_a_result_can_be_sent_to_another_process():
    result = sw.sort(partial(np.mod, [4.0, 5.0]), np.linspace(3, 3.5, 9), period=TURN)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(result)).at(3.2), result.at(3.2))


def test_a_grid_that_wraps_has_no_cut():
    alpha = sw.grid((0, 9, 31), (-0.5, 0.5, 5))
    truth = np.stack([alpha + 0.02 * alpha**2, 3j - 0.7 * alpha], axis=-1)
    result = sw.sort(shuffled(wrapped(truth, TURN)), alpha, period=TURN, start=4)
    assert_follows(result, truth, TURN)
    assert not result.cuts


def test_a_branch_point_on_the_seam_has_one_cut():
    def source(a):
        return wrapped(np.pi + np.array([1, -1]) * np.sqrt(a - 0.03), TURN)

    result = sw.sort(source, sw.grid((-1, 1, 12), (-1, 1, 10)), period=TURN)
    (root,), (cut,) = result.double_roots, result.cuts
    assert root.modes == cut.modes == (0, 1)
    assert root.alpha == pytest.approx(0.03)
    assert result.monodromy([0.5, 0.5j, -0.5, -0.5j]).tolist() == [1, 0]


def test_shapes_follow_the_phases():
    def source(a):
        values, vectors = np.linalg.eigh([[a - 0.013, 0.01], [0.01, 0.013 - a]])
        return wrapped(np.pi + values, TURN), vectors

    result = sw.sort(source, np.linspace(-1, 1, 21), period=TURN, follow="shape", vectors=True)
    assert np.abs(result.values[-1]).min() > 4
    np.testing.assert_allclose(np.abs(result.vectors[-1]), np.abs(result.vectors[0]), atol=0.02)


def test_a_mode_that_begins_late_and_a_choice_of_modes():
    alpha = np.linspace(0, 10, 60)
    truth = np.stack([alpha + 1j, np.where(alpha > 3, -alpha, np.nan)], axis=-1)
    given = np.where(np.isnan(truth), np.nan, wrapped(np.nan_to_num(truth), TURN))
    result = sw.sort(given, alpha, period=TURN)
    np.testing.assert_allclose(result.values, truth, atol=1e-12)
    np.testing.assert_allclose(result.resort(modes=1).values, truth[:, :1], atol=1e-12)


def test_a_period_can_be_given_and_taken_away_later_and_names_stay():
    alpha = np.linspace(0, 10, 60)
    truth = np.stack([alpha + 1j, -alpha], axis=-1)
    bare = sw.sort(wrapped(truth, TURN), alpha, labels={"modes": ["up"]}, modes=2)
    result = bare.resort(period=TURN)
    assert_follows(result, truth, TURN)
    assert result.resort(start=9, rank=np.real).labels["modes"] == [None, "up"]
    np.testing.assert_array_equal(result.resort(period=None).values, bare.values)
    assert_follows(result.resort(method="nearest"), truth, TURN)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"period": 0}, "other than zero"),
        ({"period": np.inf}, "finite"),
        ({"period": "2pi"}, "2 \\* np.pi"),
        ({"period": True}, "finite number"),
        ({"period": [1, 2]}, "finite number"),
        ({"period": 1, "growth": "abs"}, "do not wrap"),
        ({"period": 1, "method": "published"}, "robust"),
    ],
)
def test_a_period_that_cannot_be_used(options, words):
    with pytest.raises(sw.InputError, match=words):
        sw.sort(np.zeros((5, 1)), np.arange(5), **options)
