"""The cost of sorting crowded samples: ``python -m tests.benchmarks.crowded``.

The unit is one pass of ``linear_sum_assignment`` over the same steps, and the time includes the
list of doubts. Exits with 1 if a median misses its target.
"""

import argparse
import sys
from itertools import pairwise
from time import process_time

import numpy as np
from scipy.optimize import linear_sum_assignment
from threadpoolctl import threadpool_limits

import specre_widgets as sw

from .table import print_table


def bands(rng):
    """190 bands at 140 points, in rank order and printed to five decimals."""
    alpha = np.linspace(0, 3, 140)
    middle, rate, phase = rng.uniform([[-8], [1], [0]], [[8], [5], [6]], (3, 190))
    return np.sort(middle + 0.6 * np.cos(rate * alpha[:, None] + phase)).round(5), alpha


def erratic_roots(rng):
    """32 conjugate pairs at 81 speeds, of which 20 are drawn afresh at each."""
    alpha = np.linspace(20, 100, 81)
    first = rng.uniform([-30, 20], [-1, 600], (12, 2)) @ [1, 1j]
    modes = first + alpha[:, None] * (rng.normal(size=(12, 2)) @ [0.1, 0.5j])
    roots = np.hstack([modes, rng.uniform([-300, 0], [-5, 900], (81, 20, 2)) @ [1, 1j]])
    return np.hstack([roots, roots.conj()]), alpha


ROWS = {"190 bands": (bands, 60), "64 roots, most of them erratic": (erratic_roots, 300)}


def assignment_time(values):
    began = process_time()
    for here, there in pairwise(values):
        linear_sum_assignment(np.abs(here[:, None] - there) ** 2)
    return process_time() - began


def ratio(values, alpha):
    unit, began = min(assignment_time(values) for _ in range(5)), process_time()
    assert sw.sort(values, alpha).doubts
    return (process_time() - began) / unit


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--runs", type=int, default=3, help="each on a draw of its own")
    arguments = parser.parse_args()
    rows = []
    for title, (draw, target) in ROWS.items():
        rng = np.random.default_rng(arguments.seed)
        ratios = [ratio(*draw(rng)) for _ in range(arguments.runs)]
        spread = f"{min(ratios):.0f} to {max(ratios):.0f}"
        rows.append([title, round(np.median(ratios)), spread, target])
    print_table(["input", "median", "range", "target"], rows)
    return int(any(median > target for _, median, _, target in rows))


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
