"""The paper's model problems, whose modes are known in closed form."""

import numpy as np

from .._types import Array, Complex
from ._example import Bound, Example, whole_number

_ANGLES = np.pi / 20 * np.array([3, 11, 7, 1])
_SLOPES = np.array([1 + 1j, *(np.array([-1, -1, 1, 1]) * np.exp(_ANGLES * [-1j, -1j, -1j, 1j]))])
_POWERS = np.array([2, 2, 3, 4, 5])


def cube_root(*, points: int = 40, step: float = 5e-4, seed: int = 0) -> Example:
    """The three cube roots of alpha, shuffled at every point (section 3.2 of the paper).

    Parameters
    ----------
    points, step
        The number of grid points along each axis, and their spacing. The grid is centred on the
        branch point at 0, which is the middle of a cell if ``points`` is even and a grid point if
        it is odd.
    seed
        Of the shuffle.

    Returns
    -------
    Example
        Samples of shape ``(points, points, 3)``, and ``alpha`` of shape ``(points, points)``.

    Examples
    --------
    >>> [root.order for root in sw.sort(*sw.examples.cube_root(points=10)).double_roots]
    [3]
    """
    points = whole_number("points", points, 2)
    axis = step * (np.arange(points) - (points - 1) / 2)
    alpha = axis + 1j * axis[:, None]
    roots = alpha[..., None] ** (1 / 3) * np.exp(2j * np.pi * np.arange(3) / 3)
    return Example(np.random.default_rng(seed).permuted(roots, axis=-1), alpha)


def a1(*, points: int = 100) -> Example:
    """The normal matrix ``diag(alpha, 1 - alpha)`` on [0, 1] (section 3.3 of the paper).

    Its modes cross at alpha = 0.5, and keep their eigenvectors.

    Parameters
    ----------
    points
        The length of the path. The crossing is one of its points if this is odd.

    Examples
    --------
    >>> sw.sort(*sw.examples.a1()).double_roots[0].kind
    'C2'
    """
    return Example(Bound(_a1), np.linspace(0, 1, whole_number("points", points, 2)))


def a2(*, epsilon: float = 0.1, points: int = 100) -> Example:
    """The matrix ``[[alpha, 0], [epsilon, 1 - alpha]]`` on [0, 1] (section 3.3 of the paper).

    It has the modes of `a1`, but is defective where they cross, so that eigenvectors mislead.

    Parameters
    ----------
    epsilon
        The coupling. The source takes it too, as in ``source(alpha, epsilon=0.01)``.
    points
        The length of the path. The crossing is one of its points if this is odd.

    Examples
    --------
    >>> sw.sort(*sw.examples.a2()).double_roots[0].kind
    'C3A'
    """
    alpha = np.linspace(0, 1, whole_number("points", points, 2))
    return Example(Bound(_a2, epsilon=epsilon), alpha)


def matrix_b(*, epsilon: float = 0.1, points: int = 101) -> Example:
    """The 5 x 5 bidiagonal matrix B on [-1, 1] (section 3.4 of the paper).

    Its five modes, the diagonal entries, all pass through 0 at alpha = 0, where B is defective.

    Parameters
    ----------
    epsilon
        The entries below the diagonal. The source takes it too.
    points
        The length of the path. The quintuple root is one of its points if this is odd, as the
        paper's figure 7 needs.

    Examples
    --------
    >>> sw.sort(*sw.examples.matrix_b()).double_roots[0].modes
    (0, 1, 2, 3, 4)
    """
    half = (whole_number("points", points, 2) - 1) / 2
    # Unlike linspace, this gives exactly 0 in the middle for every odd length.
    return Example(Bound(_matrix_b, epsilon=epsilon), (np.arange(points) - half) / half)


def _a1(alpha: complex) -> Array:
    return np.array([[alpha, 0], [0, 1 - alpha]])


def _a2(alpha: complex, *, epsilon: float) -> Array:
    return np.array([[alpha, 0], [epsilon, 1 - alpha]])


def _matrix_b(alpha: complex, *, epsilon: float) -> Complex:
    matrix: Complex = np.diag(_SLOPES * alpha + alpha**_POWERS) + epsilon * np.eye(5, k=-1)
    return matrix
