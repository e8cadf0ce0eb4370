"""Natural slips in a call of sort get their cure."""

import datetime
import inspect
import warnings

import numpy as np
import pytest

import specre_widgets as sw

ALPHA = np.linspace(0, 1, 7)
VECTORS = np.outer(ALPHA, [1, 2, 0])


def levels(a):
    return np.diag([a, 3 - a])


def test_alpha_before_the_source():
    with pytest.raises(sw.InputError, match=r"sort\(function, alpha\)"):
        sw.sort(ALPHA, levels)
    with pytest.raises(sw.InputError, match=r"sort\(values, alpha\)"):
        sw.sort(ALPHA, np.ones((7, 4)))


@pytest.mark.parametrize(
    "source", [lambda k: levels(k[0] + k[1]), np.ones((7, 2)), np.ones((7, 3))]
)
def test_wave_vectors_as_alpha(source):
    with pytest.raises(sw.InputError, match="distance on their path"):
        sw.sort(source, VECTORS)


@pytest.mark.parametrize(
    "dates", [[datetime.date(2020, 1, d) for d in (1, 2, 3)], np.arange(3).astype("datetime64[D]")]
)
def test_dates_as_alpha(dates):
    with pytest.raises(sw.InputError, match="days since the first"):
        sw.sort(np.ones((3, 1)), dates)


def test_a_bare_tuple_keeps_its_meaning_and_warns():
    with pytest.warns(UserWarning, match=r"sw.interval\(0, 1\).*linspace\(0, 1, 50\)") as caught:
        assert sw.sort(levels, (0, 1, 50)).alpha.tolist() == [0, 1, 50]
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="sw.interval"):
        sw.sort(levels, (0, 1), stencil="L")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for meant in ((0, 0.5, 1), [0, 1, 50], (0, 1, 2, 50)):
            sw.sort(levels, meant)


@pytest.mark.parametrize("name", ["sort", "grid", "interval", "load"])
def test_signatures_can_be_read(name):
    assert "_typing" not in str(inspect.signature(getattr(sw, name)))
