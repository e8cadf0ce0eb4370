"""Shift and invert gives exactly the eigenvalues nearest to the target, or says that it cannot."""

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import ArpackNoConvergence

from specre_widgets._errors import InputError, SourceError
from specre_widgets._solve import arnoldi, factor, polynomial, solve, with_vectors
from tests.solve.problems import chain, hidden_diagonal, mismatch, nearest, normal

N = 2500  # past the size at which a full solve would step in
POINT = np.array([1.0])
IDENTITY = scipy.sparse.eye_array(N, format="csc")


def near(source, target, modes=6, **options):
    return solve(source, POINT, modes=modes, target=target, margin=2, **options)


@pytest.mark.parametrize("unit", [1, 1e-20, 1e20])
@pytest.mark.parametrize("target", [0, 1.3, 1.3 + 0.001j])
def test_a_chain(target, unit):
    matrix, truth = chain(N)
    spectrum = near(lambda alpha: unit * matrix, unit * target)
    assert (spectrum.target, spectrum.complete) == (unit * target, False)
    assert mismatch(spectrum.values[0] / unit, nearest(truth, target, 8), relative=True) < 1e-9
    assert not spectrum.values.imag.any()


@pytest.mark.parametrize("n", [20, 150])
@pytest.mark.parametrize("kind", ["sparse", "dense", "stack", "pair", "dense pair"])
def test_every_route_gives_the_same_window_and_its_vectors(kind, n):
    truth = normal(np.random.default_rng(n), n)
    matrix = hidden_diagonal(truth)
    mass = chain(n)[0] + scipy.sparse.eye_array(n)
    source = {
        "sparse": lambda alpha: matrix,
        "dense": lambda alpha: matrix.toarray(),
        "stack": matrix.toarray()[None],
        "pair": lambda alpha: (mass @ matrix, mass.toarray()),
        "dense pair": lambda alpha: (mass @ matrix.toarray(), mass.toarray()),
    }[kind]
    spectrum = with_vectors(near(source, 0.5j))
    values, vectors = spectrum.values[0], spectrum.vectors[0]
    assert mismatch(values, nearest(truth, 0.5j, 8)) < 1e-11
    np.testing.assert_allclose(matrix @ vectors, vectors * values, atol=1e-10)


def test_a_damped_chain_as_a_polynomial():
    stiffness, squares = chain(N)
    terms = [1e8 * stiffness, 2 * IDENTITY, IDENTITY]
    spectrum = near(polynomial(lambda alpha: terms), 100j, vectors=True)
    values, vectors = spectrum.values[0], spectrum.vectors[0]
    truth = nearest(-1 + 1j * np.sqrt(1e8 * squares - 1), 100j, 8)
    assert mismatch(values, truth, relative=True) < 1e-8
    assert abs(terms[0] @ vectors + vectors * (2 * values + values**2)).max() < 1e-4


@pytest.mark.parametrize("offset", [0, 1e-15, 1e-12, 1e-9, 1e-6])
@pytest.mark.parametrize("jordan", [1, 2, 3])
def test_a_target_on_an_eigenvalue(jordan, offset):
    rest = np.arange(1, N - jordan + 1) * np.exp(0.3j)
    turn = normal(np.random.default_rng(0), jordan + 3, jordan + 3)
    block = scipy.linalg.block_diag(np.eye(jordan, k=1), np.diag(rest[:3]))
    mixed = turn @ block @ np.linalg.inv(turn) if offset else block
    matrix = scipy.sparse.block_diag([mixed, hidden_diagonal(rest[3:])])
    values = near(lambda alpha: matrix, offset).values[0]
    assert mismatch(values[jordan:], rest[: 8 - jordan]) < 1e-7
    assert abs(values[:jordan]).max() < 10 * 1e-14 ** (1 / jordan)


def test_a_free_chain_has_a_double_root_on_the_target():
    stiffness = chain(N)[0].tolil()
    stiffness[0, 0] = stiffness[-1, -1] = 1
    source = polynomial(lambda alpha: [stiffness, 0 * IDENTITY, IDENTITY])
    truth = 2j * np.sin(np.arange(4) * np.pi / (2 * N))
    values = near(source, 0).values[0]
    assert mismatch(values, [*truth, *-truth]) < 1e-7


def test_repeated_eigenvalues_come_with_their_copies():
    matrix, truth = chain(N // 2)
    values = near(lambda alpha: scipy.sparse.block_diag([matrix] * 2), 0).values[0]
    assert mismatch(values, np.repeat(truth[:4], 2), relative=True) < 1e-9


@pytest.mark.parametrize("finite", [0, 3, N // 2])
def test_a_singular_b(finite):
    diagonal = np.arange(1.0, N + 1)
    pair = hidden_diagonal(diagonal), hidden_diagonal(1.0 * (diagonal <= finite))
    values = near(lambda alpha: pair, 0).values[0]
    assert values.shape == (8,)
    assert mismatch(values, diagonal[: min(finite, 8)]) < 1e-10


def test_a_b_of_low_rank_with_no_zero_row():
    random = np.random.default_rng(0)
    left, right = normal(random, 2, 150, 150)
    pair = left * np.arange(1, 151) @ right, left[:, :3] @ right[:3]
    assert mismatch(near(lambda alpha: pair, 0).values[0], [1, 2, 3]) < 1e-9


def test_runs_agree_to_the_last_bit_and_buffers_may_be_reused():
    matrix, truth = chain(300)
    entries, alpha = matrix.data.copy(), np.linspace(1, 2, 12)

    def source(alpha):
        matrix.data[:] = alpha * entries
        return matrix

    first, second = (solve(source, alpha, modes=3, target=0).values for _ in range(2))
    np.testing.assert_array_equal(first, second)
    np.testing.assert_allclose(first, alpha[:, None] * truth[:7], rtol=1e-9)


def test_failure_to_converge_is_retried_then_solved_in_full_or_reported(monkeypatch):
    bases = []

    def stubborn(*arguments, ncv, **options):
        bases.append(ncv)
        raise ArpackNoConvergence("no convergence", [], [])

    monkeypatch.setattr(scipy.sparse.linalg, "eigs", stubborn)
    small, truth = chain(150)
    assert mismatch(near(lambda alpha: small, 0).values[0], truth[:8]) < 1e-13
    assert bases[0] < bases[1]
    with pytest.raises(SourceError, match=r"did not converge.* at alpha = 1\..*move the target"):
        near(lambda alpha: chain(N)[0], 0)


def test_a_ring_of_eigenvalues_round_the_target_defeats_arpack(monkeypatch):
    monkeypatch.setattr(arnoldi, "_RESTARTS", 5)
    ring = scipy.sparse.eye_array(N, k=1) + scipy.sparse.eye_array(N, k=1 - N)
    with pytest.raises(SourceError, match="same distance"):
        near(lambda alpha: ring, 0)


def test_a_pair_that_is_singular_for_every_shift():
    holed = scipy.sparse.diags_array(np.arange(N, dtype=float))
    with pytest.raises(SourceError, match=r"singular.* at alpha = 1\. Look for a missing"):
        near(lambda alpha: (holed, holed), 0)


def test_entries_that_are_not_finite():
    matrix = scipy.sparse.diags_array(np.where(np.arange(N) == 7, np.nan, 1))
    with pytest.raises(SourceError, match=r"Entry \[7, 7\] of the matrix is not finite"):
        near(lambda alpha: matrix, 0)


def test_a_sparse_source_without_a_target():
    assert solve(lambda alpha: chain(30)[0], POINT, modes=2).complete
    with pytest.warns(UserWarning, match="nearest to 0"):
        assert solve(lambda alpha: chain(N)[0], POINT, modes=2).target == 0
    with pytest.raises(InputError, match="Give modes and target"):
        solve(lambda alpha: chain(N)[0], POINT)


@pytest.mark.parametrize("damping", [0, 1e-3])
def test_the_neighbours_of_a_zero_mode_on_the_target_lie_at_a_band_edge(damping, monkeypatch):
    monkeypatch.setattr("specre_widgets._solve.solver.FULL_SIZE", 0)
    hops = np.resize([1, 0.6], 600)
    matrix = scipy.sparse.diags_array([hops, hops], offsets=[-1, 1]) * (1 + 1j * damping)
    edge = np.sqrt(1.36 - 1.2 * np.cos(np.arange(1, 4) * np.pi / 301)) * (1 + 1j * damping)
    values = near(lambda alpha: matrix, 0, modes=5).values[0]
    assert mismatch(values, [0, *edge, *-edge]) < 1e-10


def test_every_copy_of_an_eigenvalue_of_a_torus_is_found():
    ring = chain(48)[0].tolil()
    ring[0, -1] = ring[-1, 0] = -1
    waves = 4 * np.sin(np.arange(48) * np.pi / 48) ** 2
    truth = (waves[:, None] + waves).ravel()
    for target, modes in [(0, 11), (-0.1, 19), (1.03, 14)]:
        values = near(lambda alpha: scipy.sparse.kronsum(ring, ring), target, modes).values[0]
        distances = abs(nearest(truth, target, modes + 2) - target)
        np.testing.assert_allclose(np.sort(abs(values - target)), distances, atol=1e-10)


@pytest.mark.parametrize("modes", [2, 14])
def test_a_structurally_singular_matrix_never_reaches_superlu(modes, capfd):
    """A lattice with vacancies has a zero mode for each site that one sublattice has in excess."""
    hop = scipy.sparse.eye_array(46, k=1)
    sites = np.arange(46**2)
    black = sites[(sites // 46 + sites) % 2 == 0]
    kept = np.setdiff1d(sites, np.random.default_rng(0).choice(black, 60, replace=False))
    lattice = scipy.sparse.kronsum(hop, hop, "csr")[kept][:, kept] * np.exp(0.5j)
    values = near(lambda alpha: lattice + lattice.conj().T, 0, modes).values[0]
    assert abs(values).max() < 1e-12
    assert capfd.readouterr() == ("", "")


def test_superlus_32_bit_counts(monkeypatch):
    """The panel is narrowed in time; where SuperLU gives up all the same, the error says so."""
    panels = []

    def exhausted(matrix, panel_size=20, **options):
        panels.append(panel_size)
        raise MemoryError

    monkeypatch.setattr(scipy.sparse.linalg, "splu", exhausted)
    monkeypatch.setattr(factor, "_PANEL_BYTES", 3 * 8 * N)
    with pytest.raises(SourceError, match=r"2,500 rows.*coarser"):
        near(lambda alpha: chain(N)[0], 0)
    assert panels == [3]
