"""Temporal Orr-Sommerfeld modes of two channel flows, by Chebyshev collocation."""

from functools import lru_cache

import numpy as np

from .._errors import InputError
from .._types import Array, Complex, Real
from ._example import Bound, Example, whole_number


def couette(
    *, reynolds: float = 1000.0, beta: float = 0.0, nodes: int = 40, points: int = 51
) -> Example:
    """Plane Couette flow, U = y, on [0, 0.5] x [-0.5, 0.5] in the plane of the wavenumber.

    This is section 3.1 of the paper, which gives no Reynolds number: 1000 is our choice. The two
    least damped modes meet in a square-root branch point at alpha = 0.07542.

    Parameters
    ----------
    reynolds, beta
        The Reynolds number and the spanwise wavenumber. The source takes them too, as in
        ``source(alpha, reynolds=800)``, so they can be given sliders.
    nodes
        The number of collocation points between the walls, and so the size of the matrix. Only the
        leading modes are those of the flow: follow a few with ``modes=4``. To resolve them, use at
        least ``1.5 * sqrt(abs(alpha) * reynolds)`` nodes.
    points
        The number of grid points along Re alpha. The cells are square.

    Returns
    -------
    Example
        The eigenvalues are the frequencies omega, the eigenvectors the wall-normal velocity at
        ``y = cos(pi * j / (nodes + 1))``, j = 1 ... nodes. ``alpha`` has shape
        ``(2 * points - 1, points)``.

    Examples
    --------
    >>> flow = sw.sort(sw.examples.couette().source, np.linspace(0.06, 0.1, 6), modes=1)
    >>> round(flow.double_roots[0].alpha.real, 5)
    0.07542
    """
    points = whole_number("points", points, 2)
    nodes = whole_number("nodes", nodes, 4)
    alpha = np.linspace(0, 0.5, points) + 1j * np.linspace(-0.5, 0.5, 2 * points - 1)[:, None]
    return Example(Bound(_couette, reynolds=_positive(reynolds), beta=beta, nodes=nodes), alpha)


def poiseuille(
    *, reynolds: float = 10000.0, beta: float = 0.0, nodes: int = 64, points: int = 31
) -> Example:
    """Plane Poiseuille flow, U = 1 - y**2, on [0.6, 1.2] x [-0.1, 0.1].

    At alpha = 1 the leading mode is the unstable Tollmien-Schlichting wave of Orszag (1971),
    omega = 0.23752649 + 0.00373967j. Behind it come nearly equal pairs of even and odd modes.

    Parameters
    ----------
    reynolds, beta, nodes
        As for `couette`. To resolve the leading modes, use at least
        ``0.6 * sqrt(abs(alpha) * reynolds)`` nodes.
    points
        The number of grid points along Re alpha. There are a third as many steps along Im alpha,
        rounded up to an even number so that the real axis is a row.

    Returns
    -------
    Example
        As for `couette`. By default ``alpha`` has shape ``(11, 31)``.

    Examples
    --------
    >>> flow = sw.sort(sw.examples.poiseuille().source, [0.99, 1, 1.01], modes=1)
    >>> print(flow.values[1, 0].round(6))
    (0.237526+0.00374j)
    """
    points = whole_number("points", points, 2)
    nodes = whole_number("nodes", nodes, 4)
    rows = 2 * -((1 - points) // 6) + 1
    alpha = np.linspace(0.6, 1.2, points) + 1j * np.linspace(-0.1, 0.1, rows)[:, None]
    return Example(Bound(_poiseuille, reynolds=_positive(reynolds), beta=beta, nodes=nodes), alpha)


def _couette(alpha: complex, *, reynolds: float, beta: float, nodes: int) -> Complex:
    y = _derivatives(nodes)[0]
    return _operator(alpha, reynolds, beta, speed=y, curvature=0.0)


def _poiseuille(alpha: complex, *, reynolds: float, beta: float, nodes: int) -> Complex:
    y = _derivatives(nodes)[0]
    return _operator(alpha, reynolds, beta, speed=1 - y**2, curvature=-2.0)


def _operator(
    alpha: complex, reynolds: float, beta: float, speed: Real, curvature: float
) -> Complex:
    """With L = D^2 - k^2: omega L v = (alpha U L - alpha U'' + i L^2 / Re) v, solved for omega v.

    L has an inverse unless k is a non-zero multiple of i pi / 2, and an ordinary eigenproblem is
    several times cheaper than a generalised one.
    """
    _, second, fourth = _derivatives(len(speed))
    one = np.eye(len(speed))
    k2 = alpha**2 + beta**2
    laplacian = second - k2 * one
    viscous = (fourth - 2 * k2 * second + k2**2 * one) * (1j / _positive(reynolds))
    inertial = alpha * (speed[:, None] * laplacian - curvature * one)
    return np.asarray(np.linalg.solve(laplacian, inertial + viscous), dtype=np.complex128)


@lru_cache(maxsize=8)
def _derivatives(nodes: int) -> tuple[Real, Real, Real]:
    """The interior Chebyshev points, and D^2 and D^4 on them.

    D^4 acts on the interpolant with v = v' = 0 at the walls, D^2 on the one with v = 0 alone.
    Using the clamped interpolant for both would bring two spurious unstable modes.
    """
    j = np.arange(nodes + 2)
    y = np.sin(np.pi * (nodes + 1 - 2 * j) / (2 * (nodes + 1)))  # cos(pi j / N), exactly odd
    weight = (-1.0) ** j
    weight[[0, -1]] /= 2
    reciprocal = 1 / (y[:, None] - y + np.eye(nodes + 2)) - np.eye(nodes + 2)
    # Barycentric recurrence for each derivative; a row must sum to zero, which fixes the diagonal.
    d: list[Array] = [np.eye(nodes + 2)]
    for m in range(1, 5):
        off = m * reciprocal * (weight / weight[:, None] * np.diag(d[-1])[:, None] - d[-1])
        d.append(off - np.diag(off.sum(axis=1)))
    y = y[1:-1]
    second, third, fourth = (matrix[1:-1, 1:-1] for matrix in d[2:])
    # v = (1 - y^2) q with q = 0 at the walls, so v'''' = (1 - y^2) q'''' - 8 y q''' - 12 q''.
    clamped = ((1 - y**2)[:, None] * fourth - 8 * y[:, None] * third - 12 * second) / (1 - y**2)
    return y, second, clamped


def _positive(reynolds: float) -> float:
    if not 0 < reynolds < np.inf:
        raise InputError(f"reynolds is {reynolds!r}. Give a positive number.")
    return reynolds
