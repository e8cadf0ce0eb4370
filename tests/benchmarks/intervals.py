"""The solves that `sw.interval` needs: ``python -m tests.benchmarks.intervals``.

Every call of the source is counted, and the error is measured against fresh solves. The baseline
is an adaptive spline: it joins nearest eigenvalues, and halves each step at whose middle it misses.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import scipy.linalg
from scipy.interpolate import make_interp_spline
from scipy.optimize import linear_sum_assignment

import specre_widgets as sw

from .table import print_table

RELATIVE = 1e-8  # of the largest |omega|
_CHECKS = 200
_ENDS = 1e-4  # of the interval: both methods find the end of a mode so closely
_SHORTEST = 1e-7  # and halve no shorter step


@dataclass
class Case:
    function: Callable
    low: float
    high: float
    options: dict = field(default_factory=dict)
    calls: int = 0

    def __call__(self, alpha):
        self.calls += 1
        return self.function(alpha)

    def spectrum(self, alpha):
        found = self.function(alpha)
        if isinstance(found, tuple):
            return scipy.linalg.eigvals(*found)
        return np.asarray(found if np.ndim(found) == 1 else np.linalg.eigvals(found), complex)


def hermitian(rng, n, count=2):
    entries = rng.normal(size=(count, n, n)) + 1j * rng.normal(size=(count, n, n))
    return (entries + entries.conj().swapaxes(1, 2)) / 2


def veering(_):
    return Case(lambda a: np.array([[np.sin(a), 0.001], [0.001, 0.3 - a]]), -1, 1)


def hermitian_pencil(rng):
    a, b = hermitian(rng, 10)
    return Case(lambda x: a + x * b, -1, 1)


def real_pencil(rng):
    a, b = rng.normal(size=(2, 6, 6))
    return Case(lambda x: a + x * b, -1, 1)


def transcendental(rng):
    a, b, c = rng.normal(size=(3, 8, 8))
    return Case(lambda x: a + b * np.sin(2 * x) + c * np.exp(-x), -1, 1)


def wing(_):
    def companion(speed):
        stiffness = [[0.16, speed**2 / 10], [0, 0.24 - 0.03 * speed**2]]
        ratio = np.linalg.solve([[1, 0.1], [0.1, 0.24]], stiffness)
        return np.block([[np.zeros((2, 2)), np.eye(2)], [ratio, np.zeros((2, 2))]])

    return Case(companion, 0, 2)


def poiseuille(_):
    return Case(sw.examples.poiseuille().source, 0.5, 1.3, {"modes": 1, "start": 1})


def lowest_given(rng):
    """The source gives the lowest 6 of 60 alone, so the top one veers with no partner in sight."""
    a, b = hermitian(rng, 60)
    return Case(lambda x: np.linalg.eigvalsh(a + x * b)[:6], -1, 1)


def lowest_followed(rng):
    a, b = hermitian(rng, 60)
    return Case(lambda x: a + x * b, -1, 1, {"modes": 6, "rank": np.real})


def window(rng):
    a, b = hermitian(rng, 60)
    return Case(lambda x: a + 0.5 * x * b, -1, 1, {"modes": 4, "target": -30})


def cut_off(rng):
    """Only the levels below a bound are given, and so they begin and end."""
    a, b = hermitian(rng, 6)

    def below(x):
        levels = np.linalg.eigvalsh(a + np.sin(x) * (b + 3 * np.eye(6)))
        return levels[levels < 0]

    return Case(below, -1, 1)


def guided_waves(rng):
    """Wavenumbers that begin as square roots, each at its cut-off frequency."""
    cut_offs = np.arange(3) + rng.uniform(0.2, 0.8)
    return Case(lambda x: np.sqrt(x**2 - cut_offs[cut_offs < x] ** 2), 1, 3.5)


SMOOTH = veering, hermitian_pencil, real_pencil, transcendental, wing, poiseuille
ROUGH = lowest_given, lowest_followed, window, cut_off, guided_waves
_FIXED = veering, wing, poiseuille


def nearest(values, spectrum):
    """The eigenvalue of ``spectrum`` for each of ``values``, one to one; NaN where none is left."""
    found, known = np.full(len(values), np.nan, complex), np.flatnonzero(~np.isnan(values))
    rows, columns = linear_sum_assignment(np.abs(values[known, None] - spectrum) ** 2)
    found[known[rows]] = spectrum[columns]
    return found


def true_error(case, result, rng, checks=_CHECKS):
    alpha = rng.uniform(case.low, case.high, checks)
    modes = result.at(alpha)
    truth = np.array([nearest(row, case.spectrum(x)) for x, row in zip(alpha, modes, strict=True)])
    return np.nanmax(np.abs(modes - truth))


def spline_solves(case, first, tolerance):
    """The solves of an adaptive spline of degree 7, which follows the modes ``first``."""
    whole = "modes" not in case.options
    solved = {x: case.spectrum(x) for x in np.linspace(case.low, case.high, 9)}
    steps = list(zip(list(solved)[:-1], list(solved)[1:], strict=True))
    while steps and len(solved) < 5000:
        alpha = np.array(sorted(solved))
        table = np.full((len(alpha), 4 * max(map(len, solved.values()))), np.nan, complex)
        table[0, : len(first)], used = first, len(first)
        for k in range(1, len(alpha)):
            table[k] = nearest(table[k - 1], solved[alpha[k]])
            new = np.setdiff1d(solved[alpha[k]], table[k]) if whole else []
            table[k, used : used + len(new)], used = new, used + len(new)
        splines = [
            make_interp_spline(alpha[there], mode[there], min(7, there.sum() - 1))
            for mode in table.T[:used]
            if (there := ~np.isnan(mode)).sum() > 1
        ]
        halves = []
        for a, b in steps:
            middle, share = (a + b) / 2, (b - a) / (case.high - case.low)
            solved[middle] = case.spectrum(middle)
            guess = np.array([s(middle) for s in splines if s.t[0] < middle < s.t[-1]], complex)
            misses = not (np.abs(guess - nearest(guess, solved[middle])) <= tolerance).all()
            ends = len(solved[a]) != len(solved[b])
            if (misses and share > 2 * _SHORTEST) or (ends and share > 2 * _ENDS):
                halves += [(a, middle), (middle, b)]
        steps = halves
    return len(solved)


def measure(case, rng, relative=RELATIVE, checks=_CHECKS):
    """The result, the tolerance, the calls of the source, the true error and the warnings."""
    coarse = sw.sort(case.function, np.linspace(case.low, case.high, 5), **case.options)
    tolerance = relative * np.nanmax(np.abs(coarse.values))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = sw.sort(
            case, sw.interval(case.low, case.high), tolerance=tolerance, **case.options
        )
    return result, tolerance, case.calls, true_error(case, result, rng, checks), len(caught)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=100, help="the first seed")
    parser.add_argument("--draws", type=int, default=5, help="of each random problem")
    parser.add_argument("--only", default="", help="only the problems with this in their name")
    parser.add_argument("--relative", type=float, default=RELATIVE, help="the tolerance")
    arguments, rows = parser.parse_args(), []
    for make in (make for make in SMOOTH + ROUGH if arguments.only in make.__name__):
        runs, began = [], time.process_time()
        for seed in range(arguments.seed, arguments.seed + (make in _FIXED or arguments.draws)):
            rng = np.random.default_rng(seed)
            case = make(rng)
            result, tolerance, calls, error, warned = measure(case, rng, arguments.relative)
            first = result.values[0][~np.isnan(result.values[0])]
            baseline = spline_solves(case, first, tolerance)
            runs.append((len(result.alpha), calls, baseline, error / tolerance, warned))
        *counts, errors, warned = zip(*runs, strict=True)
        listed = [", ".join(map(str, count)) for count in counts]
        seconds = f"{time.process_time() - began:.1f}"
        name = make.__name__.replace("_", " ")
        rows.append((name, *listed, f"{max(errors):.1g}", sum(warned), seconds))
    header = ["problem", "points", "calls", "the spline's calls", "worst error / tolerance"]
    print_table([*header, "warnings", "CPU seconds"], rows)


if __name__ == "__main__":
    main()
