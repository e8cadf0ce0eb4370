"""A record names only the modes that take part, also where others cross at a point of the grid."""

from itertools import permutations

import numpy as np
import pytest

import specre_widgets as sw

GOLDEN = (5**0.5 - 1) / 2
# The modes are 0: alpha, 1: 1 - alpha, 2: alpha^2.
ROOTS = {-1 - GOLDEN: [1, 2], 0: [0, 2], 0.5: [0, 1], GOLDEN: [1, 2], 1: [0, 2]}


def modes(alpha):
    return np.stack([alpha, 1 - alpha, alpha**2], axis=-1)


@pytest.mark.parametrize("order", list(permutations(range(3)))[::2], ids=str)
@pytest.mark.parametrize(
    "alpha",
    [sw.grid(re=(-2, 2, 11), im=(-2, 2, 11)), np.arange(10.0), np.linspace(-2, 2, 9)],
    ids=["grid", "whole numbers", "halves"],
)
def test_a_line_through_the_vertex_of_a_parabola(alpha, order):
    result = sw.sort(lambda a: np.diag(modes(a)[list(order)]), alpha)
    misfit = np.abs(result.values[..., None] - modes(result.alpha)[..., None, :])
    misfit = misfit.reshape(-1, 3, 3).max(axis=0)
    assert misfit.min(axis=1).max() < 1e-12
    name = misfit.argmin(axis=1)

    assert [(cusp.alpha, name[cusp.mode]) for cusp in result.cusps] == [(pytest.approx(0), 2)]
    assert [(root.alpha, sorted(name[list(root.modes)])) for root in result.double_roots] == [
        (pytest.approx(at), pair) for at, pair in ROOTS.items() if at >= result.alpha.real.min()
    ]


@pytest.mark.parametrize(("end", "points"), [(30, 13), (20, 11), (12, 7), (25, 16)])
def test_mathieus_levels_meet_in_pairs_without_a_potential(end, points):
    """Vague zeros of other modes overlap these roots on so coarse a path."""
    n = np.arange(-12, 13)
    potential = 1.0 * (np.abs(n[:, None] - n) == 2)
    result = sw.sort(lambda q: np.diag(n**2) + q * potential, np.linspace(0, end, points), modes=7)
    roots = [root for root in result.double_roots if abs(root.alpha) <= root.error]
    assert [(root.omega, root.modes) for root in roots] == [
        (pytest.approx(k**2, abs=1e-6), (2 * k - 1, 2 * k)) for k in (1, 2, 3)
    ]
