"""Values that wrap, and points that the sorter chooses."""

from functools import partial

import numpy as np

import specre_widgets as sw

from .joins import beside_a_branch_point, crossing_in_the_plane, crossing_levels, veering
from .tally import AGREE, Problem, cannot_tell, differs

_TOLERANCE = 1e-6
_NO_KEYWORD = "keyword_unit", "keyword_offset"


def wrapping(samples, coordinates, rng):
    """Modes that wind both ways. Half the time they are phases, which cross."""
    n = rng.integers(1, 6)
    offsets, rates, ripples = rng.uniform(-1, 1, (3, n))
    heights = 1j * rng.integers(2) * rng.permutation(n) * rng.uniform(0.2, 5)
    period = coordinates.omega_factor

    def modes(x):
        return offsets + heights + 1.5 * rates * x + 0.1 * ripples * np.sin(3 * x)

    def source(alpha):
        w = modes(coordinates.x(alpha))
        return np.sort(coordinates.omega(w - np.floor(w.real)))

    alpha = coordinates.path(-1, 1, 61)
    given = np.array([source(point) for point in alpha]) if samples else source
    gap = 0.003 * coordinates.omega_unit if samples else None  # as for crossings without a period
    result = sw.sort(given, alpha, period=period, gap=gap, growth=coordinates.growth)
    moves = coordinates.w(result.values) - coordinates.w(result.values[0])
    truth = modes(coordinates.x(alpha)[:, None])
    misses = np.abs(moves[:, :, None] - (truth - truth[0])[:, None]).max(axis=0).min(axis=1)
    doubted = result.uncertain.any(axis=0)
    if not (doubted | (misses < _TOLERANCE)).all():
        return differs(f"the modes leave their curves by {misses}")
    return cannot_tell(f"{result.doubts}") if doubted.any() else AGREE


def chosen_points(coordinates, rng):
    families = crossing_levels, crossing_in_the_plane, veering, beside_a_branch_point
    matrix, modes = families[rng.integers(len(families))](rng)
    result = sw.sort(
        coordinates.source(matrix),
        sw.interval(*coordinates.alpha([-1, 1])),
        tolerance=_TOLERANCE * coordinates.omega_unit,
    )
    x = rng.uniform(-1, 1, 100)
    truth = np.array([modes(point) for point in x])
    found = coordinates.w(result.at(coordinates.alpha(x)))
    misses = np.fmin.reduce(np.abs(found[:, :, None] - truth[:, None]).max(axis=0), axis=0)
    return AGREE if (misses < _TOLERANCE).all() else differs(f"missed by {misses}")


PROBLEMS = [
    *(
        Problem(
            f"period: {given}",
            partial(wrapping, given == "samples"),
            without=(*_NO_KEYWORD, "wider", "condition", "far", "last_bit"),
        )
        for given in ("function", "samples")
    ),
    Problem(
        "interval", chosen_points, without=(*_NO_KEYWORD, "spacing", "wider", "backward"), quick=2
    ),
]
