"""Pairs and polynomials with known eigenvalues, hidden by dense transformations and wild units."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from specre_widgets._errors import SourceError
from specre_widgets._solve import polynomial, solve
from tests.solve.problems import mismatch, normal

POINT = np.array([1.0])


def disguise(terms, random, units):
    """The same eigenvalues, with rows and columns mixed and scaled by up to ``10**units``."""
    n = len(terms[0])
    left = 10 ** random.uniform(-units, units, (n, 1)) * normal(random, n, n)
    right = normal(random, n, n) * 10 ** random.uniform(-units, units, n)
    return [left @ term @ right for term in terms]


def residual(terms, spectrum):
    """The largest residual of any row, against the size of that row's products."""
    values, vectors = spectrum.values[0], spectrum.vectors[0]
    np.testing.assert_array_equal(np.isnan(vectors).any(0), np.isnan(values))
    vectors, values = vectors[:, ~np.isnan(values)], values[~np.isnan(values)]
    total = sum(term @ vectors * values**k for k, term in enumerate(terms))
    size = sum(abs(term) @ abs(vectors) * abs(values) ** k for k, term in enumerate(terms))
    return (abs(total) / size).max()


def solved(source, **options):
    return solve(source, POINT, **options)


@pytest.mark.parametrize("units", [0, 10])
@pytest.mark.parametrize("blocks", [(), (1,), (1, 1, 1), (2,), (2, 2, 1), (3,), (4, 2)], ids=str)
def test_jordan_blocks_at_infinity_are_absent(blocks, units):
    random = np.random.default_rng(sum(blocks) + units)
    for _ in range(10):
        truth = normal(random, 5) * 10 ** random.uniform(-30, 30)
        a = block_diag(np.diag(truth), abs(truth[0]) * np.eye(sum(blocks)))
        b = block_diag(np.eye(5), *(np.eye(size, k=1) for size in blocks))
        a, b = disguise([a, b], random, units)
        spectrum = solved(lambda alpha, pair=(a, b): pair, vectors=True)
        assert spectrum.values.shape == (1, len(a))
        assert mismatch(spectrum.values[0], truth, relative=True) < 1e-9
        assert residual([a, -b], spectrum) < 1e-10


@pytest.mark.parametrize(
    ("a", "b", "truth"),
    [
        ([1, 2, 3], [1, 1e-12, 0], [1, 2e12]),
        ([1, 2e-20, 3], [1, 1e-20, 0], [1, 2]),
        ([1, 2, 1e20], [1, 1, 0], [1, 2]),
        ([1, 2, 1e-20], [1, 1, 0], [1, 2]),
        ([1e-17, 2e-17, 1, 1], [1, 1, 1, 0], [1e-17, 2e-17, 1]),
        ([1, 2, 3], [1, 1, np.cos(np.pi / 2)], [1, 2]),
        ([1, 2], [0, 0], []),
    ],
)
def test_large_or_small_is_not_infinite(a, b, truth):
    values = solved(lambda alpha: (np.diag(a), np.diag(b))).values[0]
    assert mismatch(values, truth, relative=True) < 1e-13


def test_incompressible_flow_keeps_the_divergence_free_modes():
    random = np.random.default_rng(3)
    operator, gradient = normal(random, 30, 30), random.normal(size=(30, 10))
    free = np.linalg.svd(gradient)[0][:, 10:]
    a = np.block([[operator, 1e9 * gradient], [1e-7 * gradient.T, np.zeros((10, 10))]])
    b = np.diag(np.arange(40) < 30)
    truth = np.linalg.eigvals(free.T @ operator @ free)
    assert mismatch(solved(lambda alpha: (a, b)).values[0], truth) < 1e-11


def test_an_eigenvalue_may_pass_through_infinity():
    values = solve(lambda x: (np.eye(2), np.diag([1, x])), np.array([-0.5, 0, 0.25])).values
    for found, truth in zip(values, ([1, -2], [1], [1, 4]), strict=True):
        assert mismatch(found, truth) < 1e-14


def test_dependent_equations_are_refused_at_their_alpha():
    def source(alpha):
        terms = [np.diag([1, alpha - 3]), np.diag([1, 0])]
        return tuple(disguise(terms, np.random.default_rng(0), 0))

    with pytest.raises(SourceError, match=r"every omega is an eigenvalue at alpha = 3\. Look"):
        solve(source, np.arange(6.0))


@pytest.mark.parametrize("units", [0, 8])
@pytest.mark.parametrize(
    ("sizes", "constraint"),
    [
        ([1, 1], False),
        ([1, 1], True),
        ([1e-4, 1e4], True),
        ([1e-10, 1e10], False),
        ([1e-34, 1], False),
        ([1e-6, 1, 1e6], False),
        ([1, 10, 100, 1000], True),
    ],
    ids=str,
)
def test_polynomials_keep_their_digits_at_every_size(sizes, constraint, units):
    random = np.random.default_rng(len(sizes) + units)
    for _ in range(5):
        truth = normal(random, 4, len(sizes)) * sizes * 10 ** random.uniform(-8, 8)
        scalars = np.array([np.poly(roots)[::-1] for roots in truth])
        if constraint:  # an equation without omega: a singular leading coefficient
            scalars = np.vstack([scalars, abs(scalars[0, 0]) * np.eye(len(sizes) + 1)[0]])
        terms = disguise([np.diag(column) for column in scalars.T], random, units)
        spectrum = solved(polynomial(lambda alpha, terms=terms: terms), vectors=True)
        assert spectrum.vectors.shape == (1, len(scalars), len(scalars) * len(sizes))
        assert mismatch(spectrum.values[0], truth.ravel(), relative=True) < 1e-8
        assert residual(terms, spectrum) < 1e-9


@pytest.mark.parametrize(
    ("coefficients", "truth"),
    [
        ([0, 2, 1], [0, -2]),
        ([0, 0, 1], [0, 0]),
        ([2, 1, 0], [-2]),
        ([1, 0, 0], []),
        ([-1, *[0] * 11, 1], np.exp(2j * np.pi * np.arange(12) / 12)),
    ],
)
def test_coefficients_may_vanish(coefficients, truth):
    assert mismatch(solved(polynomial(lambda alpha: coefficients)).values[0], truth) < 1e-13


def test_a_constrained_mechanism_in_si_units():
    """Two masses tied together by a Lagrange multiplier move as one."""
    stiffness = np.array([[3e9, 0, 1], [0, 1e9, -1], [1, -1, 0]])
    mass = np.diag([1e-3, 3e-3, 0])
    values = solved(polynomial(lambda alpha: [stiffness, 0 * mass, mass])).values[0]
    assert mismatch(values, [1e6j, -1e6j], relative=True) < 1e-12


@pytest.mark.parametrize("n", [70, 120])
def test_orszags_eigenvalue_with_the_boundary_conditions_as_rows(n):
    """Plane Poiseuille flow at Re = 10000 (Orszag, 1971): entries of A span 13 decades or more."""
    y = np.cos(np.pi * np.arange(n + 1) / n)
    weights = np.r_[2, np.ones(n - 1), 2] * (-1) ** np.arange(n + 1)
    one = np.eye(n + 1)
    slope = np.outer(weights, 1 / weights) / (y[:, None] - y + one)
    slope -= np.diag(slope.sum(1))
    b = slope @ slope - one
    a = (1 - y**2)[:, None] * b + 2 * one + 1e-4j * b @ b
    rows = [0, 1, -2, -1]
    a[rows], b[rows] = [one[0], slope[0], slope[-1], one[-1]], 0
    values = solved(lambda alpha: (a, b)).values[0]
    assert np.isnan(values).sum() == 4
    assert abs(values[np.nanargmax(values.imag)] - (0.23752649 + 0.00373967j)) < 2e-8
