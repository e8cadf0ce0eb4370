"""A reduced basis gives the eigenvalues of the large problem, or stands back."""

import copy
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse

import specre_widgets as sw
from specre_widgets._solve import compacted, extended, solve, solver, stage
from specre_widgets._solve.reduced import frame
from tests.solve.large_problems import convection, crystal, diagonal, duct, moving_well, rectangle

MESH = 10, 16
LAPLACIAN, Y, Z = rectangle(*MESH)
ONE = diagonal(np.ones(len(Y)))
UNIT = np.linspace(0, 1, 42)
TOLERANCE = 1e-5


@pytest.fixture(autouse=True)
def full_solves(monkeypatch):
    """Counts them, and lets a basis pay for problems that are small enough to test."""
    calls, solve_window = [], solver.solve_window
    monkeypatch.setattr(frame, "_FIXED", 1)
    monkeypatch.setattr(solver, "solve_window", lambda *a: calls.append(1) or solve_window(*a))
    return calls


@cache
def on_unit(problem):
    source, (low, high) = problem(*MESH)
    return lambda alpha: source(low + alpha * (high - low) / 2)


def truth(source, alpha):
    """By LAPACK, on the whole problem."""
    terms = source(alpha)
    terms = terms if isinstance(terms, list | tuple) else [terms]
    dense = [scipy.sparse.csc_array(term).toarray() for term in terms]
    if len(dense) == 3:
        return np.linalg.eigvals(np.block([[0 * dense[2], dense[2]], [-dense[0], -dense[1]]]))
    return np.linalg.eigvals(np.linalg.solve(dense[1], dense[0]) if dense[1:] else dense[0])


def assert_true(source, alpha, values, errors, target=0):
    """Each value is within its error of a true one, and they are the nearest to the target."""
    errors = np.zeros(values.shape) if errors is None else errors
    assert errors.max() <= TOLERANCE
    for point, found, error in zip(alpha, values, errors, strict=True):
        exact = truth(source, point)
        assert (abs(found[:, None] - exact).min(1) <= error + 1e-9).all()
        nearest = np.sort(abs(exact - target))[: len(found)]
        np.testing.assert_allclose(np.sort(abs(found - target)), nearest, 0, TOLERANCE)


KINDS = {
    "not normal": (on_unit(duct), 0),
    "Hermitian": (on_unit(crystal), 0),
    "far from normal": (lambda a: on_unit(convection)(a / 2), 0),
    "dense": (lambda a: on_unit(duct)(a).toarray(), 0),
    "inside the spectrum": (lambda a: diagonal(30 * a * Y * Z) - LAPLACIAN, 200),
    "pair": (lambda a: (-LAPLACIAN, diagonal(1 + a * Y * Z**2)), 0),
    "polynomial": (sw.polynomial(lambda a: [-LAPLACIAN, diagonal(a * Y * Z), ONE]), 5j),
    "not affine": (lambda a: diagonal(20 * np.sin(3 * a * Y + 3 * Z)) - LAPLACIAN, 0),
    "other units": (lambda a: (1e-9 * on_unit(duct)(a), 1e-9 * ONE), 0),
}


@pytest.mark.parametrize("kind", KINDS)
def test_few_full_solves_give_every_value_within_its_error(kind, full_solves):
    source, target = KINDS[kind]
    found = solve(source, UNIT, modes=2, target=target, tolerance=TOLERANCE)
    assert len(full_solves) <= 16
    assert found.hermitian == (kind in ("Hermitian", "inside the spectrum", "pair", "not affine"))
    assert_true(source, UNIT[2::19], found.values[2::19], found.errors[2::19], target)


def test_a_stack_has_a_basis_too(full_solves):
    source = KINDS["dense"][0]
    stack = np.array([source(alpha) for alpha in UNIT])
    found = solve(stack, UNIT, modes=2, target=0, tolerance=TOLERANCE)
    assert len(full_solves) <= 16
    assert_true(source, UNIT[2::20], found.values[2::20], found.errors[2::20])


def beside(*modes):
    """A smooth problem, and modes that are coupled to nothing."""
    return lambda a: scipy.sparse.block_diag(
        [diagonal(9 * a * Y) - LAPLACIAN, diagonal(np.hstack([mode(a) for mode in modes]))], "csc"
    )


@pytest.mark.parametrize(
    ("middle", "alpha"),
    [(0.051, UNIT), (0.83, UNIT), (0.37, np.sort(np.r_[np.geomspace(1e-4, 0.02, 60), UNIT]))],
)
def test_a_mode_that_stays_for_a_tenth_of_the_path_is_found(middle, alpha):
    source = beside(lambda a: 1 if abs(a - middle) <= 0.05 else 1e4)
    found = solve(source, alpha, modes=2, target=0, tolerance=TOLERANCE)
    assert ((abs(found.values - 1) < TOLERANCE).any(1) == (abs(alpha - middle) <= 0.05)).all()
    assert (found.errors.max(1) > 0).mean() > 0.5


def test_a_mode_that_keeps_changing_its_shape_is_not_lost_between_the_full_solves():
    source = beside(lambda a: np.where(np.arange(30) == round(29 * a), 1, 1e4))
    found = solve(source, UNIT, modes=2, target=0, tolerance=TOLERANCE)
    np.testing.assert_allclose(found.values[:, 0], 1, 0, TOLERANCE)


def test_where_no_small_basis_exists_each_point_is_solved_once(full_solves):
    source = moving_well(*MESH)[0]
    found = solve(source, UNIT, modes=2, target=0, tolerance=TOLERANCE)
    assert len(full_solves) == len(UNIT)
    assert_true(source, UNIT[3::20], found.values[3::20], None)


@pytest.mark.parametrize("options", [{"tolerance": 1e-15}, {"limits": sw.Limits(memory=6e5)}])
def test_rounding_or_a_lack_of_memory_means_full_solves(options, full_solves):
    options = {"tolerance": TOLERANCE} | options
    found = solve(on_unit(crystal), UNIT[:30], modes=2, target=0, **options)
    assert found.errors is None
    assert len(full_solves) == 30


def test_an_executor_and_a_cache_change_nothing(tmp_path, full_solves):
    source, options = on_unit(duct), {"modes": 2, "target": 0, "tolerance": TOLERANCE}
    reports = []
    plain = solve(source, UNIT, progress=lambda *report: reports.append(report), **options)
    assert reports == sorted(reports)
    assert reports[-1] == (len(UNIT), len(UNIT))
    with ThreadPoolExecutor(2) as pool:
        spread = solve(source, UNIT, executor=pool, cache=tmp_path, **options)
    full_solves.clear()
    for other in (spread, solve(source, UNIT, cache=tmp_path, **options)):
        np.testing.assert_array_equal(other.values, plain.values)
        np.testing.assert_array_equal(other.errors, plain.errors)
    assert not full_solves


def test_further_points_and_keywords_use_the_basis(full_solves):
    def source(alpha, tilt=0.0):
        return on_unit(duct)(alpha) + diagonal(tilt * Z**3)

    spectrum = solve(source, UNIT, modes=2, target=0, tolerance=TOLERANCE, vectors=True)
    vectors, values = spectrum.vectors[7], spectrum.values[7]
    assert np.linalg.norm(source(UNIT[7]) @ vectors - vectors * values, axis=0).max() < 0.1
    full_solves.clear()
    between = np.array([0.123, 0.77 + 0.01j])
    assert_true(source, between, *copy.copy(spectrum.sampler).at(between)[:2])
    assert not full_solves
    for tilt in np.linspace(0, 40, 20):
        found = spectrum.sampler.varied({"tilt": tilt}, 20 - 30j).at([0.4])
    assert_true(lambda a: source(a, 40), [0.4], *found[:2], target=20 - 30j)
    assert len(full_solves) <= 8


def test_a_path_that_grows_in_rounds_keeps_its_basis_and_goes_past_a_failure(full_solves):
    def source(alpha):
        return on_unit(crystal)(alpha) * (np.nan if alpha in (1 / 16, 33 / 64) else 1)

    spectrum = solve(source, np.linspace(0, 1, 5), modes=2, target=0, tolerance=TOLERANCE)
    for count in (9, 17, 33, 65):
        spectrum, _ = extended(spectrum, np.linspace(0, 1, count))
    assert np.flatnonzero(np.isnan(spectrum.values).any(1)).tolist() == [4, 33]
    assert len(full_solves) <= 20
    assert_true(source, spectrum.alpha[1::30], spectrum.values[1::30], spectrum.errors[1::30])


def test_a_sort_on_a_grid_has_the_exact_branch_point(full_solves):
    def source(alpha):
        pair = np.array([[alpha, 1], [1, -alpha]])
        rest = diagonal(5 * alpha * Y) - LAPLACIAN
        return scipy.sparse.block_diag([pair, rest], "csc")

    alpha = sw.grid(re=(-0.4, 0.4, 9), im=(0.6, 1.4, 9))
    result = sw.sort(source, alpha, modes=2, target=0, tolerance=TOLERANCE)
    (root,) = result.double_roots
    assert abs(root.alpha - 1j) < 1e-5
    assert len(full_solves) <= 30


def test_vectors_are_found_again_although_the_window_cuts_a_pair(monkeypatch):
    def source(alpha):
        return diagonal(
            np.r_[1, 2 + alpha / 2, 3, 4, 5, 6 + alpha, -6 - alpha, 20 + np.arange(120)]
        )

    monkeypatch.setattr(stage, "KEPT_BYTES", 0)
    spectrum = solve(source, UNIT, modes=2, target=0, tolerance=TOLERANCE)
    spectrum.values[:, -1] *= -1  # as if the first solve had kept the other
    vectors = spectrum.vectors_at(np.arange(len(UNIT)))
    np.testing.assert_allclose(abs(vectors[:, np.arange(5), np.arange(5)]), 1)
    assert np.isnan(vectors[:, :, -1]).any()


def test_compact_shapes_have_the_overlaps_of_the_whole_ones(monkeypatch):
    monkeypatch.setattr(stage, "KEPT_BYTES", 0)
    whole = solve(on_unit(duct), UNIT, modes=2, target=0, tolerance=TOLERANCE)

    def overlaps(spectrum):
        between = spectrum.sampler.at([0.31], vectors=True).vectors
        vectors = np.hstack([*spectrum.vectors_at(np.array([0, 1, 30])), *between])
        return abs(vectors.conj().T @ vectors)

    assert compacted(whole).vector_size < whole.vector_size / 2
    np.testing.assert_allclose(overlaps(compacted(whole)), overlaps(whole), atol=1e-4)
