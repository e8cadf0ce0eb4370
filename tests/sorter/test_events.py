"""The joins that keep or swap a doubt do just that."""

import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets._modemap import sorting_of
from specre_widgets._transport.joins import exchanging
from tests.benchmarks.awkward import curves_that_cross
from tests.benchmarks.truth import jumble


@pytest.mark.parametrize("seed", range(3))
def test_each_doubt_among_repeated_modes_can_be_kept_or_swapped(seed):
    alpha, rng = np.linspace(-1, 1, 25), np.random.default_rng(seed)
    values = curves_that_cross(5, rng)(alpha)[:, [0, 0, 1, 1, 2, 3, 4]]
    values[:, 1] += np.maximum(alpha - 0.6, 0) ** 2  # two copies part in the end
    result = sw.sort(jumble(values.round(4), rng), alpha, start=rng.choice(alpha))
    events = sorting_of(result).events
    assert any(event.swap and len(event.doubt.modes) > 2 for event in events)
    for event in events:
        kept = result.resort(joins=event.keep)
        assert np.array_equal(kept.values, result.values)
        assert len(kept.doubts) < len(events)
        if event.swap:
            swapped = result.resort(joins=event.swap)
            assert not np.array_equal(swapped.values, result.values)
            assert swapped.uncertain.sum() < result.uncertain.sum()
            if event.doubt.reason.startswith("The modes seem") and len(event.doubt.modes) < 4:
                assert len(swapped.doubts) < len(events)


def soft_modes(alpha, onset):
    """Two frequencies whose squares are smooth and apart, written as negative where imaginary."""
    ramp = np.cos(np.pi * alpha / 2)[:, None] ** 2
    squares = (ramp - onset) + ramp * [0, 0.25]
    return np.c_[np.sign(squares) * np.sqrt(np.abs(squares)), 3 + alpha].round(6)


@pytest.mark.parametrize("onset", np.linspace(0.05, 0.3, 12))
def test_levels_are_not_made_to_cross_on_a_doubt(onset):
    alpha = np.linspace(0, 1, 51)
    values = soft_modes(alpha, onset)
    assert np.array_equal(sw.sort(values, alpha).values, values)


def test_a_swap_leaves_the_other_steps_of_its_doubt_flagged():
    alpha = np.linspace(0, 1, 20)
    result = sw.sort(np.random.default_rng(0).normal(size=(20, 2)), alpha)
    event = max(sorting_of(result).events, key=lambda event: np.ptp(event.doubt.alpha))
    assert np.ptp(event.doubt.alpha) > 0.2
    cleared = result.uncertain != result.resort(joins=event.swap).uncertain
    assert np.flatnonzero(cleared.any(axis=1)).tolist() == [event.step[1]]


@pytest.mark.parametrize("seed", range(4))
def test_the_gravest_doubt_is_where_two_curves_come_close(seed):
    alpha, onset = np.linspace(0, 1, 41), np.random.default_rng(seed).uniform(0.1, 0.2)
    rough = 20 * np.sign(alpha - onset) * np.sqrt(np.abs(alpha - onset))
    crossing = 40 + np.outer(alpha - 0.71, [-50, 50])
    result = sw.sort(np.c_[-11 + alpha**2, rough, crossing].round(2), alpha)
    assert result.doubts[0].modes == (2, 3)
    assert not result.uncertain[:, 0].any()


@pytest.mark.parametrize("point", [0, 4, 5, 9])
@pytest.mark.parametrize("modes", [(0, 1), (0, 3), (1, 3), (2, 0)])
def test_any_two_curves_can_be_exchanged_from_a_point_on(point, modes):
    """Curves 0 and 3 are equal at point 5, and curve 2 is a copy of 1."""
    alpha = np.arange(11.0)
    result = sw.sort(np.c_[alpha, 2 * alpha + 3, 2 * alpha + 3, 30 - 5 * alpha], alpha)
    matching, slots = sorting_of(result).surface.matching, result.order[point, list(modes)]
    joined = result.resort(joins=exchanging(matching, alpha, result.spectrum, point, slots))
    expected = result.values.copy()
    expected[point + 1 :, modes] = expected[point + 1 :, modes[::-1]]
    assert np.array_equal(joined.values, expected)
