"""Eigenvectors in mode order, each turned to lie as near as it can to the one before it."""

import numpy as np

from .._match.chain import gaps
from .._match.links import follow
from .._types import Complex, Index
from .tree import Tree


def carry_vectors(
    vectors: Complex, values: Complex, order: Index, tree: Tree, same: float
) -> Complex:
    """``(rows, columns, size, modes)`` from the solver's ``(..., size, n)``.

    Eigenvalues within ``same`` of each other share an eigenspace, in which the solver's choice of
    basis is arbitrary.
    """
    points, parent = tree.came.size, tree.parent
    vectors = vectors.reshape(points, *vectors.shape[-2:])
    values, slots = values.reshape(points, -1), order.reshape(points, -1)
    result = np.take_along_axis(vectors, slots[:, None, :], axis=-1).astype(complex)
    result.swapaxes(1, 2)[slots < 0] = np.nan

    shared = follow(gaps(values) <= same, slots, False)
    depth, _ = tree.gather(np.ones(points, np.intp))
    degenerate = np.flatnonzero(shared.any(axis=1) & (depth > 0))
    for point in degenerate[np.argsort(depth[degenerate])]:
        todo = shared[point] & (slots[parent[point]] >= 0)
        while todo.any():
            equal = np.abs(values[point] - values[point, slots[point, todo.argmax()]]) <= same
            group = todo & equal[slots[point]]
            nearest = _nearest_basis(vectors[point][:, equal], result[parent[point]][:, group])
            if nearest is not None:
                result[point][:, group] = nearest
            todo &= ~group

    turn = np.nan_to_num(np.angle(np.einsum("pim,pim->pm", result.conj(), result[parent])))
    turn, root = tree.gather(turn)
    # At a root, the largest entry is made real and positive.
    largest = np.nan_to_num(np.abs(result[root])).round(9).argmax(axis=1)
    entry = result[root[:, None], largest, np.arange(slots.shape[1])]
    turn -= np.nan_to_num(np.angle(entry))
    real = ~np.nan_to_num(result.imag).any(axis=1) & (np.abs(np.sin(turn)) < 1e-6)
    result *= np.where(real, np.sign(np.cos(turn)), np.exp(1j * turn))[:, None, :]
    return result.reshape(*order.shape[:2], *result.shape[1:])


def _nearest_basis(space: Complex, previous: Complex) -> Complex | None:
    """Unit vectors in an eigenspace near to ``previous``; None where the root is defective."""
    basis, strengths, _ = np.linalg.svd(space, full_matrices=False)
    if len(strengths) < space.shape[1] or strengths[-1] < 1e-4:
        return None
    weights = basis.conj().T @ previous
    left, overlap, right = np.linalg.svd(weights, full_matrices=False)
    if overlap[-1] < 1e-4:
        return None
    if np.allclose(previous.conj().T @ previous, np.eye(previous.shape[1])):
        weights = left @ right  # orthonormal vectors stay so
    return np.asarray(basis @ (weights / np.linalg.norm(weights, axis=0)))
