"""The options, the result's manners, and what bad input is told."""

import numpy as np
import pytest

import specre_widgets as sw

PATH = np.linspace(0, 1, 11)
LEVELS = np.array([3, -4, 1 + 2j, -1 + 2j + 1e-13j, 0.5 - 1j])


def levels(alpha):
    return LEVELS + 0.01 * alpha


def test_a_row_of_a_grid_has_one_imaginary_part():
    alpha = sw.grid(re=(0, 0.5, 51), im=(-0.5, 0.5, 101))
    assert alpha.shape == (101, 51)
    assert alpha[[0, 50, 100], [0, 25, 50]].tolist() == [-0.5j, 0.25, 0.5 + 0.5j]


@pytest.mark.parametrize(
    ("rank", "expected"),
    [
        (None, [3, 2, 1]),
        ("imag", [3, 2, 1]),
        ("real", [0, 2, 4]),
        ("abs", [4, 3, 2]),
        (lambda w: (round(w.imag), -w.real), [4, 0, 1]),
        ([-4.1, 3, 2j + 2], [1, 0, 2]),
    ],
)
def test_ranks(rank, expected):
    assert np.array_equal(sw.sort(levels, PATH, rank=rank, modes=3).values[0], LEVELS[expected])


def test_the_start_snaps_and_keeps_clear_of_a_meeting():
    result = sw.sort(lambda a: np.diag([a, 1 - a, 5]), PATH, start=0.72)
    assert result.start == PATH[7]
    assert result.resort(stencil="L").start == PATH[7]
    assert result.resort(start=None).start == 0
    assert result.resort(start=0.51).start == PATH[6]
    assert result.resort(start=0.51, modes=1, rank="real").start == 0.5


def test_a_result_is_immutable_and_keeps_its_own_input():
    alpha, samples = PATH.copy(), levels(PATH[:, None])
    result = sw.sort(samples, alpha)
    alpha[:], samples[:] = 0, 0
    assert np.array_equal(result.alpha, PATH)
    assert result.values[0, 0] == LEVELS[3]
    for name in ("alpha", "values", "order", "residue", "uncertain", "spectrum"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(result, name)[0] = 0
        with pytest.raises(AttributeError, match="resort"):
            setattr(result, name, None)


def test_the_summary_is_short_and_stable():
    assert repr(sw.sort(levels, sw.grid((0, 1, 4), (0, 1, 3)), start=1j, modes=2)) == (
        "ModeMap of 2 modes on a 3 x 4 grid\n"
        "  start      0+1j\n"
        "  method     robust, T stencil, horizontal sweep\n"
        "  uncertain  0 of 24 steps"
    )


@pytest.mark.parametrize(
    ("alpha", "options", "message"),
    [
        (PATH, {"stencil": "t"}, "Unknown stencil 't'. Did you mean 'T'"),
        (PATH, {"sweep": "diagonal"}, "'horizontal', 'vertical'"),
        (PATH, {"method": "Robust"}, "Did you mean 'robust'"),
        (PATH, {"rank": "phase"}, "key function"),
        (PATH, {"rank": lambda w: w.size()}, "rank function failed"),
        (PATH, {"rank": [1, 2], "modes": 3}, "rank lists 2"),
        (PATH, {"mode": 2}, "no option 'mode'. Did you mean 'modes'"),
        (PATH, {"progress": True}, "not a function"),
        (PATH, {"modes": 0}, "positive whole number"),
        (PATH, {"modes": 6}, "only 5 eigenvalues"),
        (PATH, {"start": "left"}, "not a finite number"),
        (PATH, {"start": np.nan}, "not a finite number"),
        (PATH, {"cuts": [[0, 1]]}, "path has no cuts"),
        (PATH[:2], {}, "too short for the T stencil"),
        (PATH[None], {}, "1-D array"),
        (np.ones((5, 2)), {}, "too small for the T stencil.*stencil='L'"),
        (np.ones((2, 2, 2)), {}, "3 axes"),
        ([], {}, "no points"),
        ([0, 1, np.inf], {}, r"alpha\[2\] is inf"),
        (["a", "b", "c"], {}, "must hold numbers"),
        ([[0, 1], [0]], {}, "differ in length"),
    ],
)
def test_bad_input_is_explained(alpha, options, message):
    with pytest.raises(sw.InputError, match=message):
        sw.sort(levels, alpha, **options)


@pytest.mark.parametrize("axis", [(0, 1), (0, 1, 1), (0, 0, 5), (0, 1, 0.1), (0, np.inf, 5), 3])
def test_a_bad_axis_is_explained(axis):
    with pytest.raises(sw.InputError, match="im="):
        sw.grid((0, 1, 5), axis)


def test_a_huge_grid_is_refused_before_it_is_made():
    with pytest.raises(sw.LimitError, match="points"):
        sw.grid((0, 1, 10**7), (0, 1, 10**7))


def test_resort_refuses_what_needs_a_solve():
    with pytest.raises(sw.InputError, match="no option 'vectors'"):
        sw.sort(levels, PATH).resort(vectors=True)
