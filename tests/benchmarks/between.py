"""How right and how honest ``at`` is: ``python -m tests.benchmarks.between``.

The truth is LAPACK's at each place, with derivatives by perturbation theory. A value is compared
with the eigenvalue that small steps lead to from both ends of its step, or else with the nearest.
"""

import argparse
import time
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linear_sum_assignment

import specre_widgets as sw

from .table import print_table

_CIRCLE = np.exp(2j * np.pi * np.arange(8) / 8)
_ROUNDING = 1e-12, 1e-9, 1e-6  # of the truth, in a value, a slope and a curvature


@dataclass
class Case:
    """``matrix(alpha, near)`` is analytic in alpha; ``near`` picks the leg of a band path."""

    matrix: object
    alpha: np.ndarray
    decimals: int | None = None
    lowest: int | None = None
    function: bool = False

    def sort(self):
        if self.function:
            return sw.sort(lambda a: self.matrix(a, a), self.alpha)
        values = np.linalg.eigvals([self.matrix(a, a) for a in self.alpha.ravel()])
        values = np.sort(values)[:, : self.lowest].reshape(*self.alpha.shape, -1)
        return sw.sort(values if self.decimals is None else values.round(self.decimals), self.alpha)

    def truth(self, alpha, radius):
        ring = np.array([self.matrix(a, alpha) for a in alpha + radius * _CIRCLE])
        values, right = np.linalg.eig(self.matrix(alpha, alpha))
        first, second = (
            k * np.linalg.solve(right, np.tensordot(_CIRCLE**-k, ring, 1) @ right) / 8 / radius**k
            for k in (1, 2)
        )
        gaps = values[:, None] - values + np.diag(np.full(len(values), np.inf))
        return values, np.diag(first), np.diag(second) + 2 * (first * first.T / gaps).sum(axis=1)

    def carried(self, values, start, end):
        """Where these eigenvalues at ``start`` are at ``end``, by small steps."""
        before = values
        for row in np.linalg.eigvals([self.matrix(a, end) for a in np.linspace(start, end, 25)]):
            guess, before = 2 * values - before, values
            values = row[linear_sum_assignment(np.abs(guess[:, None] - row) ** 2)[1]]
        return values


def _random(rng, n, count, kind):
    a = rng.normal(size=(count, n, n))
    if kind == "complex":
        return a + 1j * rng.normal(size=a.shape)
    return (a + a.swapaxes(1, 2)) / 2 if kind == "symmetric" else a


def pencil(n, kind, points, **how):
    def draw(rng):
        a, b = _random(rng, n, 2, kind)
        alpha = sw.grid((-1, 1, points[0]), (-1, 1, points[1])) if np.ndim(points) else None
        alpha = np.linspace(-1, 1, points) if alpha is None else alpha
        return Case(lambda x, _: a + x * b, alpha, **how)

    return draw


def curved(n, kind, points, **how):
    def draw(rng):
        a, b, c = _random(rng, n, 3, kind)
        alpha = np.linspace(-1, 1, points)
        return Case(lambda x, _: a + b * np.sin(2 * x) + c * np.exp(-x), alpha, **how)

    return draw


def formula(matrix, points=21, alpha=None, **how):
    def draw(rng):
        place = rng.uniform(-0.6, 0.6)
        where = np.linspace(-1, 1, points) if alpha is None else alpha
        return Case(lambda x, _: np.array(matrix(x, place)), where, **how)

    return draw


def band_path(**how):
    """Two symmetry blocks, whose bands cross, along three legs of a square lattice's zone."""

    def draw(rng):
        blocks = _random(rng, 3, 6, "symmetric").reshape(2, 3, 3, 3)

        def matrix(x, near):
            leg = min(int(near.real), 2)
            kx, ky = np.pi * np.array([(x, 0), (1, x - 1), (3 - x, 3 - x)][leg])
            return block_diag(*(a + b * np.cos(kx) + c * np.sin(ky / 2) for a, b, c in blocks))

        return Case(matrix, np.linspace(0, 3, 61), **how)

    return draw


FAMILIES = {
    "branch point": formula(lambda x, p: [[np.sin(x), 1], [np.expm1(x - p), 0]]),
    "cube root": formula(lambda x, p: [[0, 1, 0], [0, 0, 1], [np.sin(x - p), 0, 0]]),
    "veering": formula(lambda x, p: [[np.sin(x), 1e-3], [1e-3, p - x]], function=True),
    "veering, samples": formula(lambda x, p: [[np.sin(x), 1e-3], [1e-3, p - x]]),
    "pole": formula(lambda x, p: [[np.cos(x) + 1 / (x - p), 0], [0, 5j + x]]),
    "six decades": formula(
        lambda x, p: [[np.sqrt(x + 1 + p), 1], [1j, np.log(x)]], alpha=np.logspace(-3, 3, 61)
    ),
    "real 6 x 6, 11 points": pencil(6, "real", 11),
    "real 20 x 20, 21 points": pencil(20, "real", 21),
    "complex 10 x 10, 41 points": pencil(10, "complex", 41, function=True),
    "symmetric 30 x 30, 41 points": pencil(30, "symmetric", 41, function=True),
    "lowest 4 of 12, 41 points": pencil(12, "symmetric", 41, lowest=4),
    "curved 5 x 5, 7 points": curved(5, "complex", 7, function=True),
    "curved 8 x 8, 21 points": curved(8, "real", 21, function=True),
    "curved 5 x 5, 3 decimals": curved(5, "complex", 41, decimals=3),
    "symmetric 6 x 6, 5 decimals": curved(6, "symmetric", 101, decimals=5),
    "band path": band_path(function=True),
    "band path, 4 decimals": band_path(decimals=4),
    "grid, 4 x 4": pencil(4, "complex", (11, 11)),
    "grid, 16 x 16": pencil(16, "complex", (21, 21), function=True),
    "grid, 4 decimals": pencil(5, "complex", (21, 21), decimals=4),
}


def trial(case, rng, places):
    """The true errors and the claimed ones: ``(2, 3 derivatives, values)``."""
    result, points = case.sort(), case.alpha.ravel()
    values = result.values.reshape(len(points), -1)
    first = rng.integers(len(points) - 1, size=places)
    alpha = points[first] + rng.uniform(size=places) * (points[first + 1] - points[first])
    if case.alpha.ndim == 2:
        alpha = rng.uniform(-1, 1, (places, 2)) @ [1, 1j]
    found = np.array([[f(alpha, k) for k in range(3)] for f in (result.at, result.error_at)])
    rows = []
    for k, place in enumerate(alpha):
        ends = first[k] + np.arange(2)
        if case.alpha.ndim == 2:
            ends = np.abs(points - place).argsort()[:2]
        there = np.isfinite(found[0, 0, k] + values[ends].sum(axis=0))
        truth = np.array(case.truth(place, 0.02 * np.abs(points[ends] - place).max()))
        one, other = (case.carried(values[end, there], points[end], place) for end in ends)
        meant = np.where(one == other, one, found[0, 0, k, there])
        truth = truth[:, np.abs(meant[:, None] - truth[0]).argmin(axis=1)]
        miss = np.abs(found[0][:, k, there] - truth)
        rounding = np.array(_ROUNDING)[:, None] * np.maximum(np.abs(truth), 1)
        rows.append([np.where(miss > rounding, miss, 0), found[1][:, k, there].real])
    return np.concatenate(rows, axis=2)


def measure(family, seed, draws, places=12):
    rng = np.random.default_rng(seed)
    return np.concatenate([trial(FAMILIES[family](rng), rng, places) for _ in range(draws)], axis=2)


def _row(name, miss, claimed):
    covered = " / ".join(f"{100 * share:.1f}" for share in (miss <= claimed).mean(axis=1))
    excess = [
        np.median(c[m > 0] / m[m > 0]) if m.any() else 0 for m, c in zip(miss, claimed, strict=True)
    ]
    sizes = (f"{np.quantile(miss[0], q):.0e}" for q in (0.5, 0.99))
    return [name, miss.shape[1], *sizes, covered, " / ".join(f"{ratio:.0f}" for ratio in excess)]


def speed(seed, kind):
    """The CPU time of ``at`` on 100,000 points, twice, over that of as many eigensolves."""
    rng = np.random.default_rng(seed)
    a, b = _random(rng, 10, 2, kind)
    alpha, others = rng.uniform(-1, 1, (2, 100_000))
    result = sw.sort(lambda x: a + x * b, np.linspace(-1, 1, 101))
    stack = a + alpha[:, None, None] * b
    times = [time.process_time()]
    for work in (
        lambda: result.at(alpha),
        lambda: result.at(others),
        lambda: np.linalg.eigvals(stack),
    ):
        work()
        times.append(time.process_time())
    *calls, solves = np.diff(times)
    return [f"{call / solves:.3f}" for call in calls]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--draws", type=int, default=10)
    parser.add_argument("--only", default="", help="only the families with this in their name")
    parser.add_argument("--speed", action="store_true", help="time it, instead")
    arguments = parser.parse_args()
    if arguments.speed:
        rows = [[kind, *speed(arguments.seed, kind)] for kind in ("complex", "real", "symmetric")]
        print_table(["10 x 10 pencil", "first call, with its models", "a later call"], rows)
        return
    names = [name for name in FAMILIES if arguments.only in name]
    found = {name: measure(name, arguments.seed, arguments.draws) for name in names}
    found["all"] = np.concatenate(list(found.values()), axis=2)
    heading = [
        "family",
        "values",
        "median error",
        "99 %",
        "% covered",
        "median of error_at / error",
    ]
    print_table(heading, [_row(name, *both) for name, both in found.items()])


if __name__ == "__main__":
    main()
