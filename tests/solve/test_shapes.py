"""Mode shapes that the user brings, and eigenvectors that are found on demand."""

import functools

import numpy as np
import pytest
import scipy.sparse

import specre_widgets as sw
from specre_widgets._solve import Derived, keyword_value, shapes, solve, solve_one
from tests.solve.problems import mismatch, normal, pencil

PATH = np.linspace(0.1, 2, 7)
GRID = PATH + 1j * np.linspace(-1, 1, 3)[:, None]
SOURCE = pencil(4)
STACK = np.array([SOURCE(alpha) for alpha in PATH])
VALUES, SHAPES = np.linalg.eig(STACK)
SCALES = normal(np.random.default_rng(0), 7, 1, 4) * [1e-200, 1, 1e200, 1]


@pytest.mark.parametrize(
    "source",
    [
        np.linalg.eig(STACK),
        (VALUES, SHAPES * SCALES),
        [VALUES.tolist(), SHAPES.tolist()],
        [np.linalg.eig(matrix) for matrix in STACK],
        lambda alpha: np.linalg.eig(SOURCE(alpha)),
    ],
)
def test_shapes_are_carried_only_when_asked_for(source):
    assert sw.sort(source, PATH).vectors is None
    result = sw.sort(source, PATH, vectors=True)
    vectors = result.vectors
    np.testing.assert_allclose(STACK @ vectors, vectors * result.values[:, None], atol=1e-12)
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=1), 1)


def some(alpha):
    count = int(alpha) % 3
    return (np.arange(count) + 1.0, np.eye(5, count) * 2) if count else ([], [])


@pytest.mark.parametrize("kept", [0, 1e6])
@pytest.mark.parametrize("form", ["function", "pairs", "lists"])
def test_the_count_may_vary(form, kept, monkeypatch):
    monkeypatch.setattr("specre_widgets._solve.stage.KEPT_BYTES", kept)
    alpha = np.arange(5.0)
    pairs = list(map(some, alpha))
    source = {"function": some, "pairs": pairs, "lists": tuple(zip(*pairs, strict=True))}[form]
    spectrum = solve(source, alpha)
    assert np.isfinite(spectrum.values).sum(1).tolist() == [0, 1, 2, 0, 1]
    for point in range(5):
        expected = np.where(np.isnan(spectrum.values[point]), np.nan, np.eye(5, 2))
        np.testing.assert_array_equal(spectrum.vectors_at([point])[0], expected)


@pytest.mark.parametrize(
    ("source", "cure"),
    [
        ((SHAPES, VALUES), "values first"),
        ((VALUES, SHAPES[:, :3].swapaxes(1, 2)), r"swapaxes\(-1, -2\)"),
        ((VALUES, SHAPES[:, :, :3][:, :2]), r"as many shapes as values \(4\)"),
        ((VALUES, SHAPES[:5]), "at every point"),
        ((VALUES[:5], SHAPES[:5]), "Give the alpha"),
        ((VALUES, np.moveaxis(SHAPES, 0, -1)), "points first"),
        ((VALUES, SHAPES.reshape(7, 2, 2, 4)), "Flatten"),
        ((VALUES[:, 0], SHAPES[:, :, 0]), "For one mode"),
        ((VALUES, SHAPES.astype(str)), "arrays of numbers"),
        ([(np.ones(2), np.ones((size, 2))) for size in range(1, 8)], "one mesh"),
        (lambda alpha: (VALUES[0], SHAPES[0, :3].T), "in rows"),
        (lambda alpha: (VALUES[0], SHAPES[0, : 2 + int(alpha)]), "length 3 at alpha"),
    ],
)
def test_shapes_that_do_not_fit(source, cure):
    with pytest.raises(sw.InputError, match=cure):
        sw.sort(source, PATH)


def test_two_rows_of_samples_and_two_matrices_are_not_shapes():
    assert solve((VALUES[0], VALUES[1]), PATH[:2]).vector_size is None
    assert solve(([1.0], [2.0, 3.0]), PATH[:2]).vector_size is None
    assert solve((STACK[0], STACK[1]), PATH[:2]).complete


@pytest.mark.parametrize("kind", ["function", "stack", "polynomial", "window"])
def test_vectors_on_demand_cost_one_call_and_bounded_memory(kind, monkeypatch):
    monkeypatch.setattr(shapes, "KEPT_BYTES", 3 * 16 * 4 * 4)
    calls = []

    def counted(alpha):
        calls.append(alpha)
        return [SOURCE(alpha), -np.eye(4)] if kind == "polynomial" else SOURCE(alpha)

    stack = np.array([[SOURCE(alpha) for alpha in row] for row in GRID])
    source = {"stack": stack, "polynomial": sw.polynomial(counted)}.get(kind, counted)
    options = {"modes": 2, "target": 0, "margin": 0} if kind == "window" else {}
    spectrum = solve(source, GRID, **options)
    for points in ([20, 3, 3], [3, 9]):
        vectors, values = spectrum.vectors_at(points), spectrum.values.reshape(21, 1, -1)[points]
        np.testing.assert_allclose(
            stack.reshape(21, 4, 4)[points] @ vectors, vectors * values, atol=1e-12
        )
    assert len(calls) == (0 if kind == "stack" else 21 + 3)
    spectrum.vectors_at(np.arange(21))
    assert sum(kept.nbytes for kept in spectrum.shapes._recent.values()) <= shapes.KEPT_BYTES


def test_which_families_are_hermitian():
    a, b = (x + x.conj().T for x in normal(np.random.default_rng(1), 2, 4, 4))
    big = scipy.sparse.diags_array([-1.0, 2.5, -1], offsets=[-1, 0, 1], shape=(150, 150))
    window = {"modes": 2, "target": 0}
    for source, alpha, options, expected in [
        (lambda z: a + z * b, PATH, {}, (True, True)),
        (lambda z: a + z * b, GRID, {}, (False, False)),
        (lambda z: np.triu(a + z * b), PATH, {}, (False, False)),
        (lambda z: (a + z * b, b @ b), PATH, {}, (True, False)),
        (lambda z: (z * a @ a, b), PATH, {}, (True, False)),
        (lambda z: (np.diag([z, -1]), np.diag([1, -1])), PATH, {}, (False, False)),
        (lambda z: z * big, PATH, window, (True, True)),
        (lambda z: (z * big, big @ big), PATH, window, (True, False)),
    ]:
        spectrum = solve(source, alpha, **options)
        assert (spectrum.hermitian, spectrum.orthonormal) == expected


def test_a_product_that_is_hermitian_but_for_rounding_counts():
    random = np.random.default_rng(2)
    basis = np.linalg.qr(normal(random, 100, 100))[0]
    ends = [basis * random.normal(size=100) @ basis.conj().T for _ in range(2)]
    assert solve(lambda z: ends[0] + z * ends[1], PATH).orthonormal


def shifted(alpha, shift=1.0):
    return [np.diag(np.arange(9.0)) + (alpha + shift) * np.eye(9), -np.eye(9)]


POLYNOMIAL = sw.polynomial(shifted)


@pytest.mark.parametrize(
    ("source", "value"),
    [
        (POLYNOMIAL, 1),
        (sw.polynomial(functools.partial(shifted, shift=2)), 2),
        (functools.partial(POLYNOMIAL, shift=3), 3),
        (lambda alpha, shift=4: POLYNOMIAL(alpha, shift), 4),
    ],
)
def test_a_probe_with_another_keyword_and_target(source, value):
    probe = solve(source, PATH, modes=2, margin=0, target=0).probe
    assert probe.source is source
    assert keyword_value(source, "shift") == value
    found = probe.varied({"shift": 10}, target=14.2).report_at(np.array([0.0]), False).found.values
    np.testing.assert_allclose(found, [[14, 15]])
    with pytest.raises(sw.InputError, match=r"no keyword 'alpha'.*it has shift"):
        keyword_value(source, "alpha")


def test_a_derived_source_is_told_the_target():
    class Doubled(Derived):
        def __init__(self, **window):
            self.window = window

        def near(self, target, count):
            return Doubled(target=target / 2, count=count)

        def __call__(self, alpha):
            return 2 * solve_one(POLYNOMIAL, alpha, **self.window)[0]

    spectrum = solve(functools.partial(Doubled()), np.zeros(1), modes=2, margin=0, target=8.2)
    assert mismatch(spectrum.values[0], [8, 10]) < 1e-14
    assert (
        mismatch(
            spectrum.probe.varied({}, 2.1).report_at(np.zeros(1), False).found.values[0], [2, 4]
        )
        < 1e-14
    )
