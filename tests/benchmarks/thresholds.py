"""How well thresholds are found: ``python -m tests.benchmarks.thresholds``.

The truth is a closed form, or where the number of unstable eigenvalues changes, by bisection.
"""

import argparse
import time
import warnings

import numpy as np
from scipy.optimize import linear_sum_assignment

import specre_widgets as sw

from .table import print_table

_TRUTH_ERROR = 1e-10


def counted(matrix):
    """Each place at which one more eigenvalue is unstable, or one fewer."""

    def unstable(alpha):
        return (np.linalg.eigvals([matrix(a) for a in alpha]).imag > 1e-7).sum(axis=1)

    def changes(low, high, depth):
        alpha = np.linspace(low, high, 2001 if depth == 0 else 5)
        for k in np.flatnonzero(rise := np.diff(unstable(alpha))):
            if depth == 16:
                yield from [alpha[k]] * abs(rise[k])
            else:
                yield from changes(alpha[k], alpha[k + 1], depth + 1)

    return list(changes(-1, 1, 0))


def undamped(n):
    def draw(rng):
        a, b = rng.normal(size=(2, n, n))
        return (matrix := lambda x: a + a.T + 2 * np.sin(x) * b), counted(matrix)

    return draw


def damped(n):
    def draw(rng):
        """A real pencil, whose real eigenvalues pass through zero."""
        a, b = rng.normal(size=(2, n, n))
        places = np.array(counted(lambda x: 1j * (a + 2 * x * b + 1e-7 * np.eye(n))))
        return lambda x: 1j * (a + 2 * x * b), places

    return draw


def one_mode(rate, places):
    def draw(rng):
        p, w = rng.uniform(-0.7, 0.7), 10 ** rng.uniform(-3, -1)
        return lambda x: np.array([2 + x + 1j * rate(x - p, w), -3 - 1j]), p + np.array(places) * w

    return draw


def lightly_damped(rng):
    p, damping = rng.uniform(-0.7, 0.6), 10 ** rng.uniform(-4, -1)
    return lambda x: (np.cos(x) - 1j * damping) * np.eye(2) + [[0, 1], [p - x, 0]], [p + damping**2]


def bubble(rng):
    p, w = rng.uniform(-0.7, 0.7), 10 ** rng.uniform(-4, -1)
    return lambda x: np.exp(x) * np.array([[1 + x - p, w], [-w, 1 + p - x]]), [p - w, p + w]


FAMILIES = {
    "smooth": one_mode(lambda x, w: np.expm1(x), [0]),
    "narrow band": one_mode(lambda x, w: (w**2 - x**2) * np.exp(x), [-1, 1]),
    "resonance": one_mode(lambda x, w: 1 / (1 + 25 * x**2) - 1 / (1 + 25 * w**2), [-1, 1]),
    "one root of two": one_mode(lambda x, w: np.sqrt(max(np.sinh(x), 0)), [0]),
    "kink": one_mode(lambda x, w: max(np.tanh(x), 0), [0]),
    "light damping": lightly_damped,
    "bubble": bubble,
    "undamped 4 x 4": undamped(4),
    "undamped 14 x 14": undamped(14),
    "damped 5 x 5": damped(5),
    "damped 14 x 14": damped(14),
}
WAYS = {"function": None, "samples": 16, "4 decimals": 4}


def judge(function, truth, points, decimals):
    """True, missed and false thresholds, those not within ``error``, solves and CPU time."""
    calls, alpha = [], np.linspace(-1, 1, points)
    result = sw.sort(lambda x: calls.append(x) or function(x), alpha)
    if decimals:
        result = sw.sort(
            result.spectrum.round(decimals) if decimals < 16 else result.spectrum, alpha
        )
    before, began = len(calls), time.process_time()
    found = result.thresholds()
    seconds = time.process_time() - began
    errors = np.array([threshold.error for threshold in found])
    miss = np.abs(np.subtract.outer([threshold.alpha for threshold in found], truth))
    beyond = miss > errors[:, None] + _TRUTH_ERROR
    rows, columns = linear_sum_assignment(beyond + np.sqrt(miss))
    near = miss[rows, columns] <= np.maximum(alpha[1] - alpha[0], errors[rows])
    outside = (beyond[rows, columns] & near).sum()
    tally = len(truth), len(truth) - near.sum(), len(found) - near.sum(), outside
    return np.array([*tally, len(calls) - before, seconds]), errors


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--draws", type=int, default=10)
    parser.add_argument("--only", default="", help="only the rows with this in their name")
    arguments, rows = parser.parse_args(), []
    warnings.simplefilter("ignore")
    for family, draw in FAMILIES.items():
        ways = {f"{family}, {way}": decimals for way, decimals in WAYS.items()}
        if not (ways := {name: d for name, d in ways.items() if arguments.only in name}):
            continue
        rng = np.random.default_rng(arguments.seed)
        cases = [(*draw(rng), rng.choice([9, 15, 31])) for _ in range(arguments.draws)]
        for name, decimals in ways.items():
            tallies, errors = zip(*(judge(*case, decimals) for case in cases), strict=True)
            *counts, seconds = np.sum(tallies, axis=0)
            typical = np.median(every) if len(every := np.concatenate(errors)) else np.nan
            rows.append([name, *map(int, counts), f"{typical:.0e}", f"{seconds:.1f}"])
    counts = ["true", "missed", "false", "beyond `error`", "solves"]
    rows.append(["all", *np.sum([row[1:6] for row in rows], axis=0), "", ""])
    print_table(["family", *counts, "median `error`", "seconds"], rows)


if __name__ == "__main__":
    main()
