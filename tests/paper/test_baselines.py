"""The baselines S1 to S4 do what their names say."""

import itertools

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks.truth import jumble, random_pencil

PENCIL = random_pencil(4, 2)
PATH = np.linspace(-2, 2, 7)


@pytest.mark.parametrize("method", ["real", "imag", "abs"])
def test_s1_and_s2_keep_their_ranking_everywhere(method):
    alpha = PATH + 1j * PATH[:, None]
    result = sw.sort(jumble(PENCIL.spectrum(alpha), 0), alpha, method=method, start=0)
    ranking = np.argsort(getattr(np, method)(result.values))
    assert (ranking == ranking[0, 0]).all()


@pytest.mark.parametrize("method", ["nearest", "eigenvector"])
def test_s3_and_s4_take_the_cheapest_permutation(method):
    result = sw.sort(PENCIL, PATH, method=method, vectors=True)
    for step in range(len(PATH) - 1):
        distance = np.abs(result.values[step, :, None] - result.values[step + 1])
        overlap = np.abs(result.vectors[step].conj().T @ result.vectors[step + 1])
        cost = distance**2 if method == "nearest" else (1 - overlap) * distance
        best = min(itertools.permutations(range(4)), key=lambda to: cost[range(4), to].sum())
        assert best == (0, 1, 2, 3)


@pytest.mark.parametrize("method", ["real", "abs", "nearest"])
def test_an_absent_value_ends_its_mode(method):
    samples = np.array([[1, 5], [5.1, 1.1], [np.nan, 1.2]])
    values = sw.sort(samples, np.arange(3.0), method=method).values
    assert values == pytest.approx(np.array([[1, 5], [1.1, 5.1], [1.2, np.nan]]), nan_ok=True)


def test_s4_refuses_samples():
    with pytest.raises(sw.InputError, match="vector"):
        _ = sw.sort(PENCIL.spectrum(PATH), PATH, method="eigenvector").values
