"""Random pencils A0 + alpha A1, and their branch points as the zeros of the discriminant."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Pencil:
    """A matrix function. It takes an array of alpha too, and then returns a stack."""

    constant: np.ndarray
    slope: np.ndarray

    def __call__(self, alpha):
        return self.constant + alpha * self.slope if np.isscalar(alpha) else self.stack(alpha)

    def stack(self, alpha):
        return self.constant + np.asarray(alpha)[..., None, None] * self.slope

    def spectrum(self, alpha):
        return np.linalg.eigvals(self.stack(alpha)).astype(complex)


def random_pencil(n, rng):
    """Both n x n matrices have independent complex normal entries. ``rng`` may be a seed."""
    real, imaginary = np.random.default_rng(rng).standard_normal((2, 2, n, n))
    return Pencil(*(real + 1j * imaginary))


def discriminant_zeros(pencil):
    """All n (n - 1) values of alpha at which two eigenvalues of a generic pencil are equal.

    The discriminant, the product of (omega_i - omega_j)^2 over i < j, is a polynomial in alpha
    whose leading coefficient is the discriminant of A1. Weierstrass's iteration finds all its zeros
    at once from its values, without ever forming its ill-conditioned coefficients.
    """
    n = len(pencil.constant)
    i, j = np.triu_indices(n, 1)

    def log_discriminant(values):
        return 2 * np.log(values[..., i] - values[..., j] + 1e-300).sum(axis=-1)

    leading = log_discriminant(np.linalg.eigvals(pencil.slope).astype(complex))
    degree = n * (n - 1)
    zeros = np.exp(2j * np.pi * (np.arange(degree) + 0.3) / degree)
    for _ in range(5000):
        others = np.log(zeros[:, None] - zeros + np.eye(degree)).sum(axis=1)
        change = np.exp(log_discriminant(pencil.spectrum(zeros)) - leading - others)
        size = np.abs(change) / (1 + np.abs(zeros))
        zeros = zeros - change / np.maximum(1, 4 * size)  # damped while far from the zeros
        if size.max() < 1e-11:
            return np.sort_complex(zeros)
    raise RuntimeError("The iteration does not converge: the discriminant has a multiple zero.")
