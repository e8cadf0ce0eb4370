"""What users bring most: coarse real sweeps, the lowest few modes, rounded files, mode shapes."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq, linear_sum_assignment

from .awkward import curves_that_cross
from .families import Case, Family, square
from .truth import Problem, closed_form, hide, jumble


def _draws(count, seed, quick, salt):
    return enumerate(np.random.default_rng([seed, salt, k]) for k in range(2 if quick else count))


def pairs(values, shapes, rng):
    """``(values, shapes)`` in a random order at each point, each shape with a random factor."""
    order = jumble(np.broadcast_to(np.arange(values.shape[-1]), values.shape), rng)
    factor = rng.uniform(0.5, 2, values.shape) * rng.choice([-1, 1], values.shape)
    shapes = np.take_along_axis(shapes * factor[..., None, :], order[..., None, :], axis=-1)
    return np.take_along_axis(values, order, axis=-1), shapes


def _three_ways(problem, rng, label):
    stack = np.array([problem.source(x) for x in problem.alpha])
    yield Case(problem, f"{label} as a function")
    yield Case(problem._replace(source=stack), f"{label} as a stack")
    yield Case(problem._replace(source=pairs(*np.linalg.eig(stack), rng)), f"{label} as pairs")


def _bands(n, rng):
    size, phase = rng.standard_normal((3, n)), rng.uniform(0, 2 * np.pi, (2, n))

    def bands(x):
        x = np.asarray(x)[..., None]
        return size[0] + size[1] * np.cos(x + phase[0]) + 0.4 * size[2] * np.cos(2 * x + phase[1])

    return bands


def uncoupled(turning, seed, quick):
    """12 to 16 bands at 10 to 20 points. A turning basis goes through about a radian."""
    for draw, rng in _draws(12, seed, quick, 10 + turning):
        n, alpha = rng.integers(12, 17), np.linspace(0, np.pi, rng.integers(10, 21))
        bands, spin = _bands(n, rng), rng.standard_normal((n, n))
        spin = turning * (spin - spin.T) / (np.pi * np.sqrt(2 * n))

        def matrix(x, bands=bands, spin=spin):
            turn = expm(x * spin)
            return turn * bands(x) @ turn.T

        source = hide(matrix, n, rng, real=True, condition=(1, 10)[draw % 2])
        yield from _three_ways(Problem(source, alpha, closed_form(bands, alpha)), rng, f"#{draw}")


def turning_veerings(seed, quick):
    """Weakly coupled components whose basis turns by 1 to 5 degrees a step, followed by shape.

    The truth is the uncoupled curves, each at the eigenvalue that holds most of it. Draws in which
    that is open to dispute are left out: some two curves linger within a few gaps of each other.
    """
    for draw, rng in _draws(40, seed, quick, 21):
        n, alpha = 3 + draw % 4, np.linspace(-1, 1, rng.integers(30, 81))
        coupling = np.triu(10 ** rng.uniform(-3, -1.7) * rng.uniform(0.5, 1, (n, n)), 1)
        coupling += coupling.T
        curves = _clear_of_each_other(n, alpha, 2 * coupling.max(), rng)
        spin = rng.standard_normal((n, n)) + 1j * (draw % 3 == 2) * rng.standard_normal((n, n))
        spin = np.real_if_close(spin - spin.conj().T)
        spin *= np.radians(rng.uniform(1, 5)) / (alpha[1] - alpha[0]) / np.linalg.norm(spin, 2)

        def matrix(x, curves=curves, coupling=coupling, spin=spin):
            turn = expm(x * spin)
            return turn @ (np.diag(curves([x])[0]) + coupling) @ turn.conj().T

        values, shapes = np.linalg.eigh(curves(alpha)[:, None] * np.eye(n) + coupling)
        held = [linear_sum_assignment(shares, maximize=True)[1] for shares in shapes**2]
        values = np.take_along_axis(values, np.array(held), axis=1)
        truth = closed_form(lambda _, w=values: w, alpha)
        # Within a gap, either eigenvalue holds as much of a curve.
        truth = replace(truth, noise=truth.noise + 4 * coupling.max())
        case = list(_three_ways(Problem(matrix, alpha, truth), rng, f"#{draw}"))[draw // 4 % 3]
        yield replace(case, options={"follow": "shape"})


def _clear_of_each_other(n, alpha, gap, rng):
    """Curves no two of which have their ends, or a turn of their distance, within 5 gaps."""
    while True:
        curves = curves_that_cross(n, rng)
        i, j = np.triu_indices(n, 1)
        apart = curves(alpha)[:, i] - curves(alpha)[:, j]
        turns = np.pad(
            np.diff(np.sign(np.diff(apart, axis=0)), axis=0) != 0,
            [(1, 1), (0, 0)],
            constant_values=True,
        )
        if np.abs(apart[turns]).min() > 5 * gap:
            return curves


def _spin(j):
    m = np.arange(j, -j - 1, -1)
    up = np.diag(np.sqrt(j * (j + 1) - m[1:] * (m[1:] + 1)), 1)
    return (up + up.T) / 2, (up - up.T) / 2j, np.diag(m)


def hyperfine(seed, quick):
    """A I.J + B (I.J)^2 in a magnetic field. Levels of equal total m never cross."""
    for draw, rng in _draws(6, seed, quick, 12):
        nucleus, shell = _spin(rng.choice([1, 1.5, 2.5])), _spin(rng.choice([0.5, 1.5, 2.5]))
        dot = sum(np.kron(a, b) for a, b in zip(nucleus, shell, strict=True)).real
        iz, jz = (
            np.kron(nucleus[2], np.eye(len(shell[2]))),
            np.kron(np.eye(len(nucleus[2])), shell[2]),
        )
        still, m = dot + rng.uniform(-0.1, 0.1) * dot @ dot, np.diag(iz + jz)

        def matrix(field, still=still, moment=jz - 3e-4 * iz):
            return still + np.multiply.outer(field, moment)

        def levels(fields, matrix=matrix, m=m):
            stack = matrix(fields)
            return np.hstack([np.linalg.eigvalsh(stack[:, m == q][..., m == q]) for q in set(m)])

        alpha = np.linspace(0, rng.uniform(3, 10), rng.integers(15, 31))
        yield from _three_ways(Problem(matrix, alpha, closed_form(levels, alpha)), rng, f"#{draw}")


def measured(seed, quick):
    """8 modes seen by 5 sensors, the shapes with 3 % of noise and the values with 0.1 %."""
    for draw, rng in _draws(20, seed, quick, 13):
        alpha = np.linspace(-1, 1, 15)
        truth = closed_form(curves_that_cross(8, rng), alpha)
        values = truth.values[0].real + 1e-3 * rng.standard_normal((15, 8))
        shapes = rng.standard_normal((5, 8)) + 0.03 * rng.standard_normal((15, 5, 8))
        problem = Problem(pairs(values, shapes, rng), alpha, truth.blurred(values))
        yield Case(problem, f"#{draw}", {"follow": "shape"})


def lowest_four(points, shaped, seed, quick):
    for draw, rng in _draws(20 if shaped else 60, seed, quick, 14):
        curves = curves_that_cross(10, rng)
        basis = np.linalg.qr(rng.standard_normal((10, 10)))[0]
        basis = (np.eye(10) + draw % 2 * rng.standard_normal((10, 10)) / 4) @ basis
        for count in points:
            alpha = np.linspace(-1, 1, count)
            truth, rank = closed_form(curves, alpha), np.argsort(curves(alpha))
            source = np.sort(curves(alpha))[:, :4]
            if shaped:
                source = pairs(source, basis.T[rank[:, :4]].swapaxes(1, 2), rng)
                truth = replace(truth, given=np.argsort(rank)[None] < 4)
            yield Case(Problem(source, alpha, truth), f"#{draw} at {count} points")


def _love_waves(contrast, stiffness, frequencies):
    """Phase speeds in a layer of unit depth and shear speed, over a faster half-space."""
    limit = np.sqrt(1 - contrast**-2)

    def speed(omega, order):
        def phase(q):  # q is the vertical slowness in the layer
            return omega * q - np.arctan2(stiffness * np.sqrt(limit**2 - q**2), q) - order * np.pi

        return 1 / np.sqrt(1 - brentq(phase, 0, limit) ** 2) if phase(limit) > 0 else np.nan

    orders = range(int(frequencies.max() * limit / np.pi) + 1)
    return np.array([[speed(omega, order) for order in orders] for omega in frequencies])


def overtones(seed, quick):
    for draw, rng in _draws(40, seed, quick, 15):
        contrast = rng.uniform(1.3, 4)
        modes = partial(_love_waves, contrast, contrast**2 * rng.uniform(1, 1.3))
        alpha = np.linspace(0.3, rng.uniform(8, 25), rng.integers(8, 41))
        truth = closed_form(modes, alpha)
        yield Case(Problem(jumble(truth.values[0], rng), alpha, truth), f"#{draw}")


def rounded_with_gap(seed, quick):
    """Curves that come within the gap and part again may be passed too, as the option asks."""
    for draw, rng in _draws(20, seed, quick, 16):
        alpha = np.linspace(-1, 1, 41)
        truth = closed_form(curves_that_cross(10, rng), alpha)
        samples = truth.values[0].real.round(3 + draw % 2)
        problem = Problem(jumble(samples, rng), alpha, truth.blurred(samples))
        yield Case(problem, f"#{draw}", {"gap": 0.01 * np.ptp(samples)})


def erratic(seed, quick):
    """Six smooth complex modes, and three far roots that are drawn afresh at each point."""
    for draw, rng in _draws(10, seed, quick, 17):
        alpha = np.linspace(-1, 1, 31)
        real, imaginary = curves_that_cross(6, rng), curves_that_cross(6, rng)
        smooth = real(alpha) / 2 + 1j * (imaginary(alpha) + 6 * np.arange(1, 7))
        wild = 1e4 * (rng.uniform(-1, 1, (31, 3)) + 1j * (draw % 2) * rng.uniform(-1, 1, (31, 3)))
        problem = Problem(
            jumble(np.hstack([smooth, wild]), rng), alpha, closed_form(lambda _, w=smooth: w, alpha)
        )
        yield Case(problem, f"#{draw}", {"rank": list(smooth[0]), "start": -1})


def one_root(seed, quick):
    for draw, rng in _draws(4, seed, quick, 18):
        terms = rng.standard_normal(3) + 1j * rng.standard_normal(3)

        def root(k, terms=terms):
            return np.array([np.polyval(terms, k) + 0.3 * np.sin(2 * k)]).T

        for alpha in (np.linspace(-2, 2, 21), 2 * square(21)):
            yield Case(Problem(root, alpha, closed_form(root, alpha)), f"#{draw}")


def covariance(seed, quick):
    """A smooth kernel: most of its eigenvalues are rounding, and the leading ones never cross."""
    for draw, rng in _draws(6, seed, quick, 19):
        x, alpha = rng.uniform(size=30), np.linspace(0.5, 5, 10)

        def kernel(a, square=(x[:, None] - x) ** 2, gaussian=draw % 2):
            return np.exp(-a * square) if gaussian else 1 / (1 + a * square)

        truth = closed_form(lambda z, f=kernel: [np.linalg.eigvalsh(f(a)) for a in z], alpha)
        yield Case(Problem(kernel, alpha, truth), f"#{draw}", {"modes": 5, "rank": "real"})


def two_parameters(seed, quick):
    """Real symmetric x A + y B + C, packed as x + iy: sheets in rank order that meet in cones."""
    for draw, rng in _draws(4, seed, quick, 20):
        terms = rng.standard_normal((3, 4, 4))
        terms += terms.swapaxes(1, 2)
        terms[2, :2], terms[2, :, :2] = 0, 0  # a cone at the origin: on a point, an edge or neither

        def matrix(z, terms=terms):
            return z.real * terms[0] + z.imag * terms[1] + terms[2]

        alpha = square(11) + [0, 0.07, 0.07j, 0.05 + 0.08j][draw]
        truth = closed_form(lambda z, f=matrix: [np.linalg.eigvalsh(f(a)) for a in z], alpha)
        yield Case(Problem(matrix, alpha, truth), f"#{draw}")


def _lowest(points, silent, flagged):
    """The shares of flags are a sixth above those of a matcher that saw kinks alone."""
    title = f"the lowest 4 of 10 curves, {points} points"
    return Family(title, partial(lowest_four, [points], False), flagged, True, True, silent)


SWEEPS = {
    "uncoupled": Family("coarse uncoupled bands", partial(uncoupled, False), 0.02, solves=3),
    "hyperfine": Family("hyperfine levels from zero field", hyperfine, 0.02, solves=3),
    "turning": Family("uncoupled bands, basis turns", partial(uncoupled, True), solves=20),
    "turning-veerings": Family(
        'veerings in a turning basis, follow="shape"', turning_veerings, 0.02, may_err=True
    ),
    "measured": Family('noisy shapes, 5 sensors, follow="shape"', measured, may_err=True),
    "lowest-81": _lowest(81, 0, 0.099),
    "lowest-41": _lowest(41, 1, 0.21),
    "lowest-21": _lowest(21, 10, 0.455),
    "lowest-shapes": Family(
        "the lowest 4 of 10, with shapes", partial(lowest_four, [21, 41, 81], True), may_lose=True
    ),
    "overtones": Family("overtones that cut on", overtones, may_err=True, may_lose=True),
    "rounded-gap": Family(
        "10 rounded curves, gap of 1 %", rounded_with_gap, 0.02, True, silent=np.inf
    ),
    "erratic": Family("6 smooth modes, 3 erratic roots", erratic, 0),
    "one-root": Family("one smooth root", one_root, 0, solves=1.2),
    "covariance": Family("covariance kernel, 5 modes", covariance, solves=3),
    "two-parameters": Family("two real parameters", two_parameters),
}
