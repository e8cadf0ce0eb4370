"""The sampler has one memory, and a failure spoils only its own point."""

import copy
import pickle
import threading
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import specre_widgets as sw
from specre_widgets._solve import extended, memory, solve, with_vectors

PATH = np.linspace(0, 1, 5)


def levels(alpha, shift=0.0):
    return np.diag([alpha + np.sum(shift), 5.0])


def counted(bad=(), how="raise"):
    calls = Counter()

    def source(alpha, shift=0.0):
        calls[alpha] += 1
        if alpha in bad and how == "raise":
            raise ValueError("no mesh")
        return levels(np.nan if alpha in bad else alpha, shift)

    return source, calls


def test_no_point_is_solved_twice():
    source, calls = counted()
    spectrum = solve(source, PATH)
    spectrum.sampler.at([0.1, 0.2, 0.1], vectors=True)
    for sampler in (with_vectors(spectrum).sampler, spectrum.sampler.varied({})):
        assert sampler.at([0.2, 0.25, 0.1]).values[:, 0].tolist() == [0.2, 0.25, 0.1]
    assert set(calls.values()) == {1}
    assert {type(alpha) for alpha in calls} == {float}
    assert spectrum.sampler.known().tolist() == [0.1, 0.2]


def test_each_setting_has_its_own_values():
    source, calls = counted()
    sampler = solve(source, PATH).sampler
    for shift in (1, 2, 1, np.ones(3), np.ones(4), [1, 1]):
        assert sampler.varied({"shift": shift}).values(0.5)[0] == 0.5 + np.sum(shift)
    assert sampler.varied({"shift": 7}).varied({"shift": 2}).values(0.5)[0] == 2.5
    assert calls[0.5] == 6


@pytest.mark.parametrize("how", ["raise", "nan"])
@pytest.mark.parametrize("vectors", [False, True])
def test_a_failure_spoils_its_own_point_and_is_not_repeated(how, vectors):
    alpha = np.linspace(2, 3, 300)
    source, calls = counted(alpha[[0, 40, 41, 299]].tolist(), how)
    sampler = solve(source, PATH).sampler
    for _ in range(2):
        with (
            pytest.warns(RuntimeWarning, match="so it matters.*alpha = 2") as seen,
            sampler.working("testing", "it matters"),
        ):
            found = sampler.at(alpha, vectors)
        assert len(seen) == 1
    assert np.flatnonzero(found.failed).tolist() == [0, 40, 41, 299]
    np.testing.assert_array_equal(found.values[:, 0], np.where(found.failed, np.nan, alpha))
    assert sampler.at([2.0], not vectors).failed.all()
    assert isinstance(sampler.fault(3.0), sw.SourceError)
    assert set(calls.values()) == {1}


def test_no_points_and_breaks():
    sampler = solve(levels, PATH).sampler
    assert sampler.at([]).values.shape == (0, 0)
    found = sampler.at([np.nan, 0.1])
    assert np.isnan(found.values).all(1).tolist() == [True, False]
    assert not found.failed.any()


def test_the_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(memory, "_VALUE_BYTES", 10_000)
    sampler, alpha = solve(levels, PATH).sampler, np.linspace(2, 3, 500)
    assert (sampler.at(alpha).values[:, 0] == alpha).all()
    assert 10 < len(sampler.known()) < 40


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_used_sampler_can_be_copied(clone):
    spectrum = solve(np.atleast_1d, PATH)
    spectrum.sampler.at([0.1])
    assert clone(spectrum).sampler.at([0.1, 0.25, 0.3]).values.ravel().tolist() == [0.1, 0.25, 0.3]


def test_threads_keep_their_faults_and_their_warnings_apart():
    inside, leave = threading.Event(), threading.Event()

    def source(alpha):
        if alpha == 2:
            inside.set()
            leave.wait(60)
            warnings.warn("unasked", stacklevel=1)
            raise ValueError
        return [alpha]

    sampler = solve(source, PATH).sampler
    with warnings.catch_warnings(record=True) as seen, ThreadPoolExecutor(1) as pool:
        warnings.simplefilter("always")
        filters = list(warnings.filters)
        with sampler.working(None, "this thread is told"):
            other = pool.submit(sampler.fault, 2.0)
            inside.wait(60)
            warnings.warn("mine", stacklevel=1)
            leave.set()
            assert other.result()
        assert warnings.filters == filters
    assert [str(warning.message) for warning in seen] == ["mine"]


def test_noise_is_that_of_the_source():
    random = np.random.default_rng(0)
    sampler = solve(lambda alpha: [alpha + 1e-9 * random.normal(), 5], PATH).sampler
    noise = np.median([sampler.noise(alpha, 0.25) for alpha in np.linspace(0.1, 0.9, 9)], axis=0)
    assert 2e-10 < noise[0] < 1e-8
    assert noise[1] < 1e-14


@pytest.mark.parametrize("vectors", [False, True])
def test_a_path_is_extended_past_a_failure(vectors):
    source, calls = counted([0.25, 0.6, 0.7])
    spectrum = solve(source, PATH, vectors=vectors, lenient=True)
    spectrum.sampler.at([0.1, 0.7], vectors=True)
    longer, faults = extended(spectrum, np.array([0.9, 0.1, 0.5, 0.6, 0.7]))
    assert sorted(faults, key=abs) == [0.6, 0.7]
    assert longer.alpha.tolist() == [0, 0.1, 0.25, 0.5, 0.6, 0.7, 0.75, 0.9, 1]
    failed = longer.sampler.at(longer.alpha).failed
    assert longer.alpha[failed].tolist() == [0.25, 0.6, 0.7]
    np.testing.assert_array_equal(longer.values[:, 0], np.where(failed, np.nan, longer.alpha))
    assert (abs(longer.vectors_at(np.flatnonzero(~failed))) == np.eye(2)).all()
    assert longer.hermitian
    assert (longer.vectors is not None) == vectors
    assert set(calls.values()) == {1}


def test_an_extension_is_found_in_the_cache(tmp_path, monkeypatch):
    def source(alpha):
        return levels(np.nan if alpha == 2 else alpha)

    spectrum, more = solve(source, PATH), np.linspace(2, 3, 40)
    first, _ = extended(spectrum, more, cache=tmp_path)
    spectrum = solve(source, PATH)
    monkeypatch.setattr(np.linalg, "eigh", None)
    again, faults = extended(spectrum, more, cache=tmp_path)
    np.testing.assert_array_equal(again.values, first.values)
    assert list(faults) == [2]
