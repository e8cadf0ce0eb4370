"""Paths on which the growth rates change sign at known points, and nowhere else on the line.

A family gives its source, the points at which a mode turns unstable, and those at which one turns
stable.
"""

from functools import partial

import numpy as np

from .tally import Problem, compare, worst

_POINTS = 41
_STEP = 2 / (_POINTS - 1)


def onset(rng):
    """One mode turns unstable, and another turns stable, perhaps within the same step."""
    up, rate = rng.uniform(-0.7, 0.7), 10 ** rng.uniform(-2, 0)
    down = up + rng.choice([-1, 1]) * 10 ** rng.uniform(-2.5, -0.7)

    def modes(x):
        return np.array([x + 1j * rate * np.arctan(x - up), x + 2 - 1j * np.arctan(x - down)])

    return modes, [up], [down]


def narrow_band(rng):
    """Unstable over a third of a step to three steps."""
    centre, half = rng.uniform(-0.7, 0.7), _STEP * 10 ** rng.uniform(-0.8, 0.2)

    def modes(x):
        t = x - centre
        return np.array([0.5 * x + 1j * (half**2 - t**2) / (1 + t**2), 0.5 * x - 1 - 2j])

    return modes, [centre - half], [centre + half]


def flutter(rng):
    """Two neutral modes merge at a branch point, and one grows from there."""
    point, drift = rng.uniform(-0.7, 0.7), rng.uniform(-0.5, 0.5)
    return lambda x: drift * x * np.eye(2) + [[0, 1], [point - x, 0]], [point], []


def damped_flutter(rng):
    """With damping, the threshold is a little past the branch point."""
    point, damping = rng.uniform(-0.7, 0.4), 10 ** rng.uniform(-1.5, -0.3)
    return (
        lambda x: (1 - 1j * damping) * np.eye(2) + [[0, 1], [point - x, 0]],
        [point + damping**2],
        [],
    )


def turing(rng):
    """An activator and an inhibitor that diffuse. The determinant is a quadratic in x²."""
    d = rng.uniform(14, 40)
    band = np.sqrt(np.sort(np.roots([d, 2 - d, 1])))
    return lambda x: 1j * np.array([[1 - x**2, -1], [3, -2 - d * x**2]]), band[:1], band[1:]


def check(family, samples, coordinates, rng):
    function, rising, falling = family(rng)
    if family is turing:
        alpha = coordinates.path(0.01, 10, 2 * _POINTS, log=True)
    else:
        alpha = coordinates.path(-1, 1, _POINTS)
    found = coordinates.sort(function, alpha, samples=samples).thresholds()
    return worst(
        compare(
            [coordinates.x(record.alpha) for record in found if record.rising == way],
            [record.error / coordinates.alpha_unit for record in found if record.rising == way],
            truth,
            vague=_STEP,
            slack=coordinates.rounding,
        )
        for way, truth in ((True, rising), (False, falling))
    )


PROBLEMS = [
    Problem(
        f"thresholds: {family.__name__.replace('_', ' ')}, {given}",
        partial(check, family, given == "samples"),
        without=("keyword_unit", "keyword_offset"),
    )
    for family in (onset, narrow_band, flutter, damped_flutter, turing)
    for given in ("function", "samples")
]
