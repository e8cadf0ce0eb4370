"""Large problems for a reduced basis. Each gives a source and the ends of its path."""

import numpy as np
import scipy.sparse


def second_difference(n, length):
    """With fixed ends; and the points, as fractions of the length."""
    matrix = scipy.sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(n, n))
    return matrix * ((n + 1) / length) ** 2, np.arange(1, n + 1) / (n + 1)


def rectangle(rows, columns):
    """The Laplacian on 1 x 1.7, and both coordinates of each point, as fractions of the sides."""
    (across, y), (along, z) = second_difference(rows, 1), second_difference(columns, 1.7)
    laplacian = scipy.sparse.kronsum(along, across, format="csc")
    return laplacian, np.repeat(y, columns), np.tile(z, rows)


def diagonal(entries):
    return scipy.sparse.diags_array(1.0 * entries, format="csc")


def duct(rows, columns):
    """Heat carried down a cold duct by a skewed flow U: ``omega = alpha U + i laplacian``.

    The operator is not normal, and its modes change places as alpha grows.
    """
    laplacian, y, z = rectangle(rows, columns)
    flow = diagonal(16 * y * (1 - y) * (1 + y / 3) * z * (1 - z) * (1 + z / 5))
    return lambda alpha: alpha * flow + 1j * laplacian, (0, 150)


def crystal(rows, columns):
    """Bloch waves in a strip with a periodic potential: Hermitian, with crossings and gaps."""
    across, y = second_difference(rows, 1)
    x = np.arange(columns) / columns
    step = scipy.sparse.eye_array(columns, k=1) + scipy.sparse.eye_array(columns, k=1 - columns)
    step = scipy.sparse.kron(scipy.sparse.eye_array(rows), step * (columns / 1.7) ** 2, "csc")
    potential = 30 * np.outer(np.sin(np.pi * y), np.cos(2 * np.pi * x)).ravel()
    still = diagonal(potential + 2 * (columns / 1.7) ** 2)
    still -= scipy.sparse.kron(across, scipy.sparse.eye_array(columns), "csc")

    def source(alpha):
        phase = np.exp(1j * alpha / columns)
        return still - phase * step - step.T / phase

    return source, (0.1, 3)


def convection(rows, columns):
    """A shear flow along the rectangle, to a Peclet number of 40: far from normal."""
    laplacian, y, _ = rectangle(rows, columns)
    slope = scipy.sparse.diags_array([-1.0, 1.0], offsets=[-1, 1], shape=(columns, columns))
    slope = scipy.sparse.kron(scipy.sparse.eye_array(rows), slope * (columns + 1) / 3.4, "csc")
    carried = diagonal(4 * y * (1 - y) * (1 + y / 3)) @ slope
    return lambda alpha: laplacian - alpha * carried, (0, 20)


def moving_well(rows, columns):
    """A narrow well that winds through the rectangle and takes its bound states along."""
    laplacian, y, z = rectangle(rows, columns)

    def source(alpha):
        squared = (y - 0.5 - 0.3 * np.sin(9 * alpha)) ** 2 + (1.7 * (z - alpha)) ** 2
        return diagonal(2e4 * -np.expm1(-squared / 0.08**2)) - laplacian

    return source, (0.05, 0.95)
