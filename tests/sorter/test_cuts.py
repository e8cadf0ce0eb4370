"""Cuts and monodromy, on surfaces whose branch points are known."""

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks.truth import jumble

GRID = sw.grid((-1, 1, 21), (-1, 1, 21))
B, C = 0.13 + 0.24j, -0.46 - 0.33j
BOTH = pytest.mark.parametrize("as_samples", [False, True], ids=["function", "samples"])


def pair(square, shift=0):
    return shift + np.sqrt(np.asarray(square, complex))[..., None] * [1, -1]


def one_root(alpha):
    return pair(alpha - B)


def two_roots(alpha):
    return pair((alpha - B) * (alpha - C))


def two_pairs(alpha):
    return np.concatenate([pair(alpha - B, 9j), pair(alpha - C)], axis=-1)


def sort(spectrum, as_samples=False, **options):
    return sw.sort(jumble(spectrum(GRID), 0) if as_samples else spectrum, GRID, **options)


def jumps(result, modes=(0, 1)):
    """The middles of the edges across which a pair's difference turns round."""
    d, z = result.values[..., modes[0]] - result.values[..., modes[1]], result.alpha
    return np.concatenate([((z[a] + z[b]) / 2)[(d[a] * d[b].conj()).real < 0] for a, b in SIDES])


SIDES = ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1]))


def assert_along(points, line):
    """The points cover the part of a polyline within the grid, and lie nowhere else."""
    dense = np.concatenate([np.linspace(line[k], line[k + 1], 200) for k in range(len(line) - 1)])
    dense = dense[np.maximum(np.abs(dense.real), np.abs(dense.imag)) <= 1]
    distance = np.abs(np.asarray(points)[:, None] - dense)
    assert distance.min(axis=1).max() < 0.08
    assert distance.min(axis=0).max() < 0.15


def circle(centre, radius, turns=1):
    return centre + radius * np.exp(2j * np.pi * turns * np.arange(24) / 24)


@BOTH
@pytest.mark.parametrize(
    ("start", "sweep", "way"),
    [(-1, "horizontal", 1), (1, "horizontal", -1), (-1j, "vertical", 1j), (1j, "vertical", -1j)],
)
def test_a_cut_runs_along_the_sweep_away_from_the_start(as_samples, start, sweep, way):
    result = sort(one_root, as_samples, start=start, sweep=sweep)
    (cut,) = result.cuts
    assert cut.modes == (0, 1)
    assert cut.points[0] == pytest.approx(B, abs=1e-6)
    assert_along(cut.points, [B, B + 2 * way])
    assert_along(jumps(result), [B, B + 2 * way])


@pytest.mark.parametrize("at", [0, 0.05, 0.05j, 0.3 - 1j])
@pytest.mark.parametrize("order", [2, 3])
def test_a_branch_point_on_a_point_or_a_line_has_one_cut(at, order):
    values = (GRID - at)[..., None] ** (1 / order) * np.exp(2j * np.pi * np.arange(order) / order)
    for seed in range(3):
        cuts = sw.sort(jumble(values, seed), GRID, start=-1 + 0.5j).cuts
        assert len(cuts) == 1 or (at.imag == -1 and not cuts)
        for cut in cuts:
            assert_along(cut.points, [at, at + 2])


def test_the_residue_is_small_off_the_cut_and_large_on_it():
    result = sort(one_root, start=-1)
    assert np.isnan(result.residue[-1]).all()
    assert np.isnan(result.residue[:, [0, -1]]).all()
    assert np.nanmax(result.residue[:5]) < 0.03
    assert result.residue[12, 14:-1].min() > 5
    assert np.isfinite(result.resort(stencil="L").residue[:-1, :-1]).all()
    assert np.isnan(result.resort(sweep="vertical").residue[[0, -1]]).all()


def test_the_residue_of_a_parabola_is_the_truncation_error_of_the_stencil():
    result = sw.sort(GRID[..., None] ** 2, GRID)
    assert np.allclose(result.residue[:-1, 1:-1], 0.1)  # d = -ih
    assert np.allclose(result.resort(stencil="L").residue[:-1, :-1], 0.2)  # d = h - ih


@BOTH
@pytest.mark.parametrize("sweep", ["horizontal", "vertical"])
@pytest.mark.parametrize(
    "line",
    [
        [B, -1.5 - 1j],
        [B, 1 + 1j],
        [B, 0.97 - 0.5j],
        [B, 0.5 - 1j],
        [B + 0.05, 0.5 + 0.5j, 0.6 - 0.5j, -0.5 - 0.6j, -0.5 + 1j],
    ],
)
def test_modes_jump_across_a_chosen_cut_and_nowhere_else(as_samples, sweep, line):
    result = sort(one_root, as_samples, cuts=[line], sweep=sweep)
    for start in (-1 - 1j, 0, 0.8 + 0.1j):
        moved = result.resort(start=start)
        assert_along(jumps(moved), [B, *line])
        assert len(moved.cuts) == 1
    assert np.array_equal(result.resort(cuts=None).values, sort(one_root, sweep=sweep).values)


@pytest.mark.parametrize("end", [1 + 0.33j, 1 + 0.47j, -0.26 - 1j, 0.61 + 1j, -1 + 0.04j])
def test_a_cut_that_ends_on_the_boundary_equals_one_that_runs_past_it(end):
    result = sort(one_root, cuts=[[B, end]])
    assert np.array_equal(result.values, result.resort(cuts=[[B, 2 * end - B]]).values)
    assert np.array_equal(result.values, result.resort(cuts=result.cuts).values)


def test_a_cut_may_join_two_branch_points():
    result = sort(two_roots, cuts=[[B, C]])
    assert_along(jumps(result), [B, C])
    (cut,) = result.cuts
    assert sorted(cut.points[[0, -1]], key=abs) == pytest.approx([B, C], abs=1e-6)


@pytest.mark.parametrize("start", [-1 - 1j, 1 + 1j, 0])
def test_the_other_branch_points_keep_their_cuts(start):
    line = [B, 0.3 + 2j]
    result = sort(two_pairs, start=start, cuts=[line])
    assert_along(jumps(result), line)
    assert_along(jumps(result, (2, 3)), [C, C + (2 if start.real < C.real else -2)])


@pytest.mark.parametrize(
    ("cuts", "message"),
    [
        ([[0.7, 2]], "not near a branch point; the nearest is at about 0.15"),
        ([[B, 0.6]], "ends at alpha = 0.6, inside the region"),
        ([B, 2], "list of polylines"),
        ([[B]], r"cuts\[0\] is not a polyline"),
        ([[B, np.nan]], "finite"),
    ],
)
def test_a_bad_cut_is_explained(cuts, message):
    with pytest.raises(sw.InputError, match=message):
        sort(one_root, cuts=cuts)


@BOTH
def test_monodromy_exchanges_the_modes_whose_branch_points_are_inside(as_samples):
    result = sort(two_pairs, as_samples)
    assert result.monodromy(circle(B, 0.3)).tolist() == [1, 0, 2, 3]
    assert result.monodromy(circle(C, 0.3)).tolist() == [0, 1, 3, 2]
    assert result.monodromy(circle(0, 0.9)).tolist() == [1, 0, 3, 2]
    assert result.monodromy(circle(B, 0.3, turns=2)).tolist() == [0, 1, 2, 3]
    assert result.monodromy(circle(0.6 - 0.6j, 0.3)).tolist() == [0, 1, 2, 3]
    assert result.resort(modes=1).monodromy(circle(B, 0.3)).tolist() == [-1]


@BOTH
def test_monodromy_of_a_cube_root_turns_with_the_loop(as_samples):
    third = np.exp(2j * np.pi / 3)
    result = sort(
        lambda a: np.asarray(a - B)[..., None] ** (1 / 3) * third ** np.arange(3), as_samples
    )
    w = result.values[12, 16]
    for turns in (1, -1):
        assert np.allclose(w[result.monodromy(circle(B, 0.47, turns))], w * third**turns)


def test_a_loop_finer_than_the_grid_is_solved_or_refused():
    assert sort(one_root).monodromy(circle(B, 1e-3)).tolist() == [1, 0]
    assert sort(one_root).monodromy(circle(B + 2e-3, 1e-3)).tolist() == [0, 1]
    assert sort(one_root).monodromy(circle(0, 3)).tolist() == [1, 0]
    with pytest.raises(sw.InputError, match="within a cell of the branch point"):
        sort(one_root, True).monodromy(circle(B, 1e-3))
    with pytest.raises(sw.InputError, match="leaves the sampled points"):
        sort(one_root, True).monodromy(circle(0, 3))


@pytest.mark.parametrize("first", [0, 5])
@pytest.mark.parametrize("way", [1, -1])
def test_monodromy_round_a_closed_contour(first, way):
    contour = np.exp(2j * np.pi * np.linspace(0, 1, 41))
    loop = np.roll(contour[:-1], -first)[::way]
    for source in (one_root, jumble(one_root(contour), 0)):
        assert sw.sort(source, contour).monodromy(loop).tolist() == [1, 0]


def test_copies_of_a_mode_return_as_themselves():
    result = sort(lambda a: np.concatenate([one_root(a)] * 2, axis=-1), True)
    assert result.monodromy(circle(-0.5, 0.3)).tolist() == [0, 1, 2, 3]
    assert sorted(result.monodromy(circle(B, 0.3))[:2]) == [2, 3]
