"""A seeded slice of the invariance benchmark, and the checks of the benchmark itself."""

import numpy as np
import pytest

from tests.benchmarks.invariance import AGREE, Coordinates, Problem, compare
from tests.benchmarks.invariance.tally import problems


@pytest.mark.parametrize("problem", problems(), ids=lambda problem: problem.name)
def test_the_answer_does_not_depend_on_the_coordinates(problem):
    verdicts = [problem.judge(0, draw) for draw in range(problem.quick)]
    assert not [verdict for verdict in verdicts if verdict.kind == "silent difference"]
    assert AGREE in verdicts


@pytest.mark.parametrize("seed", range(6))
def test_the_changes_keep_the_eigenvalues(seed):
    coordinates = Coordinates.draw(np.random.default_rng(seed))
    source = coordinates.source(lambda x, p=2.0: [[x, 1], [0, 1j * p]])
    matrix = source(float(coordinates.alpha(0.5)), p=coordinates.keyword(3))
    found = coordinates.w(np.linalg.eigvals(matrix))
    truth = [0.5, 3j, *coordinates.far_modes]
    assert compare(found, np.full(len(found), 1e-6), truth, vague=1) == AGREE
    x = np.sort(coordinates.x(coordinates.path(-1, 1, 21)))
    assert np.diff(x[np.abs(x) < 1.001]).max() < 0.1001


def test_a_wrong_answer_is_noticed_and_its_cause_named():
    def check(coordinates, _):
        return compare([1 + coordinates.backward], [0.1], [1], vague=0.5)

    problem = Problem("faulty", check)
    draw = next(k for k in range(20) if problem.judge(0, k).kind == "silent difference")
    assert problem.culprits(0, draw).changes == {"backward": True}
    assert compare([1.2], [0.6], [1], vague=0.5).kind == "cannot tell"
    assert compare([], [], [1], vague=0.5).kind == "silent difference"
