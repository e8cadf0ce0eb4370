"""Section 3.1: the lowest four Orr-Sommerfeld modes of plane Couette flow."""

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks.accuracy import score_result
from tests.benchmarks.truth import bisect, eigenvalues

ROOT = 0.0754227673, -0.0251333006j


@pytest.fixture(scope="module")
def example():
    return sw.examples.couette(points=21, nodes=32)


@pytest.fixture(scope="module")
def result(example):
    return sw.sort(*example, modes=4, start=0)


@pytest.fixture(scope="module")
def truth(example):
    return bisect(eigenvalues(example.source), example.alpha)


def test_modes_are_ranked_at_the_start(result):
    expected = -1e-3j * np.array([9.8696044, 20.1907286, 39.4784176, 59.6795159])
    assert result.values[20, 0] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("start", [0, -0.5j, 0.3 + 0.2j])
def test_four_modes_are_right_over_the_whole_region(result, truth, start):
    score = score_result(result.resort(start=start), truth)
    assert score.steps == 2 * 4 * (41 * 21 - 1)
    assert (score.wrong, score.lost) == (0, 0)
    assert score.flagged <= 0.02 * score.steps


@pytest.mark.parametrize("method", ["real", "imag", "abs"])
def test_sorting_by_one_part_fails(result, truth, method):
    assert score_result(result.resort(method=method), truth).wrong > 0


def test_the_first_two_modes_meet_on_the_real_axis(result):
    # Modes have met and parted on the way from 0, so rank them afresh just before the root.
    roots = result.resort(start=0.075).double_roots
    (root,) = [root for root in roots if abs(root.alpha - ROOT[0]) < 0.0125]
    assert root.alpha == pytest.approx(ROOT[0], abs=1e-8)
    assert root.omega == pytest.approx(ROOT[1], abs=1e-8)
    assert (root.order, sorted(root.modes)) == (2, [0, 1])
