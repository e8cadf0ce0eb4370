"""What a source of ours has to say reaches the user once for each sort."""

import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import specre_widgets as sw

PATH = np.linspace(0, 1, 3)


def entering_cut():
    """The cut is outside the rectangle at the first point, which the caller always solves."""
    return sw.nonlinear(lambda w, a: np.sqrt(w + 3 - 2.5 * a**8) - 1.8, re=(-1, 3), im=(-1, 1))


def warnings_of(*jobs):
    """For each set of options, under Python's default filter and from one line."""
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("default")
        for source, options in jobs:
            seen.clear()
            sw.sort(source, PATH, **options)
            yield [(w.category, w.filename) for w in seen if w.category is not DeprecationWarning]


def test_a_cut_is_reported_by_each_sort_from_workers_and_from_the_cache(tmp_path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        ways = {}, {"executor": pool, "cache": tmp_path}, {"cache": tmp_path}
        found = list(warnings_of(*((entering_cut(), options) for options in ways)))
    assert found == [[(sw.NotAnalyticWarning, __file__)]] * 3


def test_resolutions_that_never_agree_are_reported_by_each_sort():
    source = sw.resolved(lambda a, n: np.array([1.0, 2.0]) + a + 1 / n, n=(2, 5))
    assert list(warnings_of((source, {}), (source, {}))) == [[(UserWarning, __file__)]] * 2
