"""The judge is only as good as its truth: check its three sources against one another."""

import numpy as np
import pytest

from tests.benchmarks.truth import (
    Pencil,
    avoided_crossing,
    bisect,
    closed_form,
    crossing,
    discriminant_zeros,
    judge,
    random_pencil,
)

AXIS = np.linspace(-1, 1, 11)
GRID = AXIS + 1j * AXIS[:, None]


def lines(alpha):
    return alpha[:, None] * [1, -1]


def test_discriminant_zeros_of_two_levels():
    pencil = Pencil(np.array([[-0.3, 0.2], [0.2, 0.3]]), np.diag([1, -1]))
    zeros = discriminant_zeros(pencil)
    assert zeros[np.argsort(zeros.imag)] == pytest.approx([0.3 - 0.2j, 0.3 + 0.2j], abs=1e-13)


@pytest.mark.parametrize("seed", range(3))
def test_bisection_turns_round_exactly_the_zeros_of_the_discriminant(seed):
    pencil = random_pencil(6, seed)
    truth, zeros = bisect(pencil.spectrum, GRID), discriminant_zeros(pencil)
    loops = truth.right[:-1] @ truth.up[:, 1:] @ (truth.up[:, :-1] @ truth.right[1:]).swapaxes(2, 3)
    inside = np.histogram2d(zeros.imag, zeros.real, [AXIS, AXIS])[0]
    assert inside.any()
    assert (loops.sum(axis=-1) == 1).all()
    assert np.array_equal(np.linalg.det(loops.astype(float)) < 0, inside % 2 == 1)


@pytest.mark.parametrize("miss", [1e-2, 1e-7])
def test_bisection_sees_values_that_pass_each_other_midway(miss):
    alpha = np.array([-0.05, 0.05]) + 1j * miss
    assert np.array_equal(bisect(lines, alpha).right[0, 0], np.eye(2))


def test_a_step_through_a_branch_point_may_go_either_way():
    def spectrum(alpha):
        return lines(np.sqrt(alpha + 0j)) @ np.eye(2, 3) + [0, 0, 5]

    allowed = bisect(spectrum, np.array([-0.03, 0.07])).right[0, 0]
    assert np.array_equal(allowed, [[1, 1, 0], [1, 1, 0], [0, 0, 1]])


def test_hidden_problems_have_the_modes_they_claim():
    for problem in (
        crossing(AXIS, 0.05, 3, 0, defective=True),
        avoided_crossing(AXIS, 0.05, 1e-6, 0),
    ):
        assert problem.truth.noise.max() < 1e-8
        assert (problem.truth.right == np.eye(problem.truth.values.shape[-1])).all()


@pytest.mark.parametrize("at", [0, 0.05])
@pytest.mark.parametrize("start", [0, 10])
def test_a_bounce_counts_once_for_each_mode_on_or_between_points(at, start):
    truth = closed_form(lambda alpha: lines(alpha - at), AXIS)
    right = judge(truth, lines(AXIS - at), start=(0, start))
    assert (right.steps, right.wrong, right.lost) == (20, 0, 0)
    bounced = judge(truth, lines(abs(AXIS - at)), start=(0, start))
    assert (bounced.wrong, bounced.silent, bounced.lost) == (2, 2, 0)


@pytest.mark.parametrize(("point", "silent"), [(4, 2), (5, 2), (6, 0), (7, 2)])
def test_only_a_flag_on_the_wrong_step_excuses_it(point, silent):
    flags = np.zeros((11, 2), bool)
    flags[point] = True
    score = judge(closed_form(lambda a: lines(a - 0.05), AXIS), lines(abs(AXIS - 0.05)), flags)
    assert (score.wrong, score.silent, score.flagged) == (2, silent, 2)


def test_doubled_missing_and_invented_values_are_caught():
    truth = closed_form(lambda alpha: lines(alpha + 2), AXIS)
    for value, silent in [(3, 1), (np.nan, 0), (-3.01, 1)]:
        values = lines(AXIS + 2)
        values[-1, 1] = value
        score = judge(truth, values)
        assert (score.wrong, score.silent, score.lost) == (1, silent, 1)


def test_a_cut_is_right_only_along_the_sweep():
    alpha = GRID + 0.1 + 0.1j
    truth = bisect(lambda alpha: lines(np.sqrt(alpha)), alpha)
    principal = np.sqrt(alpha)[..., None] * [1, -1]  # cut along the negative real axis
    assert judge(truth, principal, start=(0, 10)).wrong == 0
    assert judge(truth, principal, start=(0, 0)).wrong == 2
    assert judge(truth, principal, start=(0, 10), sweep="vertical").wrong == 10
