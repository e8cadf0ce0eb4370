"""The z at which two polynomials in z and w share a root w."""

import numpy as np
import scipy

from .._types import Array, Complex

_CIRCLE = np.exp(2j * np.pi * np.arange(64) / 64)
_SMALL = 24  # a pencil of this size is solved as quickly as it is avoided
_ROUNDING = 1e-15
_CENTRED = 1e-9  # a mean of two roots that is less adds nothing to their product
_TAIL = 8  # the last terms of a Taylor series, which show its noise; ten times that is dropped
_CLEAN = 1e-8  # the most noise, beside the largest term, at which the series is used
_NEWTON = 1e-4, 1e-7  # of the way to the next zero: the most that two steps may move a simple one
_OFFSET = 1e-9  # of that way: keeps the matrix from being singular
_FAR = 1e3  # a zero beyond this stands for one at infinity


def common_zeros(p: Complex, q: Complex, centre: complex, radius: float) -> Complex:
    """All those within ``radius`` of ``centre``, and rough values of some beyond.

    ``p[d, k]`` multiplies ``z**d * w**k``; so does ``q``, whose degree in w is lower by one.
    """
    terms, m = len(p), p.shape[1] - 1
    if terms == 1:
        return np.zeros(0, complex)
    if m == 1:
        return np.asarray(np.roots(q[::-1, 0]), complex)
    if m == 2 and q[0, 1] == 2 and np.abs(q[:, 0]).max() < _CENTRED:  # q = 2 w
        return np.asarray(np.roots(p[::-1, 0]), complex)
    size = 2 * m - 1
    sylvester = np.zeros((terms, size, size), complex)
    for k in range(m):
        sylvester[:, k, k : k + m] = q
    for k in range(m - 1):
        sylvester[:, m + k, k : k + m + 1] = p
    zeros = _simple_zeros(sylvester, centre, radius) if size * (terms - 1) > _SMALL else None
    return _eigenvalues(sylvester) if zeros is None else zeros


def _at(matrices: Array, z: Array) -> Array:
    return np.tensordot(z[:, None] ** np.arange(len(matrices)), matrices, 1)


def _simple_zeros(sylvester: Complex, centre: complex, radius: float) -> Complex | None:
    """The zeros of the determinant from its Taylor series; None unless they are all simple."""
    series = np.fft.fft(np.linalg.det(_at(sylvester, centre + radius * _CIRCLE)))
    size = np.abs(series)
    noise = 10 * max(size[-_TAIL:].max(), _ROUNDING * size.max())
    if not noise < _CLEAN * size.max():
        return None
    z = centre + radius * np.roots(series[np.flatnonzero(size > noise)[-1] :: -1])
    inside = np.flatnonzero(np.abs(z - centre) <= radius)
    if not len(inside):
        return np.asarray(z)
    room = np.sort(np.abs(np.append(z, np.inf) - z[inside, None]), axis=1)[:, 1].clip(max=radius)
    slope = sylvester[1:] * np.arange(1, len(sylvester))[:, None, None]
    # Newton's step for a determinant is 1 / trace(S^-1 S').
    for most in _NEWTON:
        trial = z[inside] + _OFFSET * room
        try:
            ratio = np.linalg.solve(_at(sylvester, trial), _at(slope, trial))
        except np.linalg.LinAlgError:
            return None
        step = 1 / np.trace(ratio, axis1=1, axis2=2)
        if not (np.abs(step) < most * room).all():
            return None
        z[inside] = trial - step
    return np.asarray(z)


def _eigenvalues(sylvester: Array) -> Complex:
    """The zeros of the determinant, whose expansion would scatter the multiple ones widely."""
    terms, size = sylvester.shape[:2]
    sylvester = sylvester if sylvester.imag.any() else sylvester.real  # several times quicker
    a = np.eye(size * (terms - 1), k=size, dtype=sylvester.dtype)
    b = np.eye(len(a), dtype=sylvester.dtype)
    a[-size:], b[-size:, -size:] = -np.hstack(list(sylvester[:-1])), sylvester[-1]
    top, bottom = scipy.linalg.eigvals(a, b, homogeneous_eigvals=True, check_finite=False)
    finite = np.abs(top) < _FAR * np.abs(bottom)
    return np.asarray(top[finite] / bottom[finite])
