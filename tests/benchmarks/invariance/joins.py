"""Paths whose modes are known in closed form: is each followed from end to end?"""

from functools import partial

import numpy as np

from .coordinates import EPS
from .tally import AGREE, Problem, cannot_tell, differs

_POINTS = 41
_STEP = 2 / (_POINTS - 1)


def crossing_levels(rng):
    """Three real levels, each pair of which crosses."""
    slopes = np.array([-1, 0.2, 1.1]) + rng.uniform(-0.2, 0.2, 3)
    heights, bends = rng.uniform(-0.25, 0.25, (2, 3))

    def modes(x):
        return heights + slopes * x + bends * np.tanh(x) ** 2

    return modes, modes


def crossing_in_the_plane(rng):
    """Two complex modes that meet at a point, beside two that pass."""
    slopes = np.exp(1j * (np.arange(4) * np.pi / 2 + rng.uniform(0, 1, 4)))
    heights, bends = rng.uniform(-0.3, 0.3, (2, 4, 2)) @ [1, 1j]
    meeting, heights[1] = rng.uniform(-0.7, 0.7), heights[0]

    def modes(x):
        return heights + slopes * (x - meeting) + bends * np.tanh(x - meeting) ** 2

    return modes, modes


def veering(rng):
    """An avoided crossing, from a fifth of a step to two steps wide."""
    centre, drift, gap = *rng.uniform(-0.6, 0.6, 2), _STEP * 10 ** rng.uniform(-0.7, 0.3)
    return (
        lambda x: drift * x * np.eye(2) + [[x - centre, gap], [gap, centre - x]],
        lambda x: drift * x + np.hypot(x - centre, gap) * np.array([1, -1]),
    )


def beside_a_branch_point(rng):
    """The path passes one at a twentieth of a step to one step."""
    point = rng.uniform(-0.7, 0.7) + 1j * rng.choice([-1, 1]) * _STEP * 10 ** rng.uniform(-1.3, 0)
    drift = rng.uniform(-0.5, 0.5)
    return (
        lambda x: drift * x * np.eye(2) + [[0, 1], [x - point, 0]],
        lambda x: drift * x + np.sqrt(x - point) * np.array([1, -1]),
    )


def check(family, samples, coordinates, rng):
    matrix, modes = family(rng)
    alpha = coordinates.path(-1, 1, _POINTS)
    # Samples cannot tell a crossing from a very narrow veering, unless they are told to pass both.
    gap = _STEP / 5 * coordinates.omega_unit if samples and matrix is modes else None
    result = coordinates.sort(matrix, alpha, samples=samples, gap=gap)
    x = coordinates.x(alpha)
    core = np.flatnonzero(np.abs(x) < 1 + 1e-6)
    truth = np.array([[*modes(point), *coordinates.far_modes] for point in x[core]])
    values, flags = coordinates.w(result.values[core]), result.uncertain[core]
    distance = np.abs(values[:, :, None] - truth[:, None, :])
    size = 1 + abs(coordinates.omega_offset) + coordinates.far
    fits = distance <= distance.min(axis=2, keepdims=True) + 1e4 * EPS * size
    doubted = flags.any(axis=0)
    there = ~np.isnan(values).all(axis=0)
    lost = there & ~doubted & ~fits.all(axis=0).any(axis=1)
    if lost.any():
        mode = lost.argmax()
        at = x[core][(fits[:, mode] != fits[0, mode]).any(axis=1).argmax()]
        return differs(f"mode {mode} leaves its curve at x = {at:.4g}")
    return cannot_tell(f"doubts at x = {x[core][flags.any(axis=1)]}") if flags.any() else AGREE


PROBLEMS = [
    Problem(
        f"joins: {family.__name__.replace('_', ' ')}, {given}",
        partial(check, family, given == "samples"),
        without=("keyword_unit", "keyword_offset"),
    )
    for family in (crossing_levels, crossing_in_the_plane, veering, beside_a_branch_point)
    for given in ("function", "samples")
]
