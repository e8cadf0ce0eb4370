"""Problems with known eigenvalues, and ways to compare unsorted spectra."""

import numpy as np
import scipy.sparse
from scipy.optimize import linear_sum_assignment


def normal(random, *shape):
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def pencil(n, seed=0):
    """The function ``A0 + alpha A1``, as a closure."""
    constant, slope = normal(np.random.default_rng(seed), 2, n, n)
    return lambda alpha: constant + alpha * slope


def mismatch(found, truth, relative=False):
    """The largest error under the best pairing; infinite if the counts differ."""
    found, truth = found[~np.isnan(found)], np.asarray(truth)
    if len(found) != len(truth):
        return np.inf
    errors = abs(found[:, None] - truth) / (abs(truth) if relative else 1)
    return errors[linear_sum_assignment(errors)].max(initial=0)


def nearest(values, target, count):
    return values[np.argsort(abs(values - target))[:count]]


def chain(n):
    """The second difference with fixed ends, and its eigenvalues in rising order."""
    matrix = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    return matrix.tocsc(), 4 * np.sin(np.arange(1, n + 1) * np.pi / (2 * n + 2)) ** 2


def hidden_diagonal(diagonal, seed=0):
    """A sparse non-normal matrix with these eigenvalues: a unit bidiagonal similarity in pairs."""
    n = len(diagonal)
    shear = np.random.default_rng(seed).uniform(-1, 1, n - 1) * (np.arange(n - 1) % 2 == 0)
    upper = scipy.sparse.diags_array(shear, offsets=1)
    identity = scipy.sparse.eye_array(n)
    return (identity + upper) @ scipy.sparse.diags_array(diagonal) @ (identity - upper)
