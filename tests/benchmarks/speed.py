"""Speed and memory, as ratios within one run: ``python -m tests.benchmarks.speed``.

Prints the table of docs/benchmarks.md, and exits with 1 if a target is missed. Every time is the
least of several, taken in turn with the time it is compared to. Run it on a quiet machine.
"""

import argparse
import itertools
import os
import platform
import sys
import time
import tracemalloc

import numpy as np
from eigenshuffle import eigenshuffle_eig
from threadpoolctl import threadpool_limits

import specre_widgets as sw

from .families import square
from .table import print_table
from .truth import jumble, random_pencil


def best_times(repeats, *jobs):
    """Taking the jobs in turn lets a slow spell of the machine hit them all."""
    times = np.empty((repeats, len(jobs)))
    for repeat, (index, job) in itertools.product(range(repeats), enumerate(jobs)):
        begun = time.perf_counter()
        job()
        times[repeat, index] = time.perf_counter() - begun
    return times.min(axis=0)


def peak_memory(job):
    """The most bytes that the job held at once, NumPy's arrays included."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def on_a_grid(pencil, seed, repeats):
    alpha = square(101)
    stack = pencil.stack(alpha)
    samples = jumble(np.linalg.eigvals(stack), seed)
    result = sw.sort(samples, alpha)
    starts = iter(np.random.default_rng(seed).choice(alpha.ravel(), 10 * repeats))
    with threadpool_limits(1):
        baseline, function, ready, ten_drags = best_times(
            repeats,
            lambda: np.linalg.eigvals(stack),
            lambda: sw.sort(pencil, alpha).values,
            lambda: sw.sort(samples, alpha).values,
            lambda: [result.resort(start=next(starts)).values.shape for _ in range(10)],
        )
    yield "`sort` of a function, 101 × 101", function, "`eigvals`", baseline, 1.0
    yield "`sort` of the ready samples", ready, "`eigvals`", baseline, 0.2
    yield "`resort` with a new start", ten_drags / 10, "`eigvals`", baseline, 0.02


def on_a_path(pencil, repeats):
    def sorting(points):
        alpha = np.linspace(-1, 1, points)
        return lambda: sw.sort(pencil, alpha).values

    alpha = np.linspace(-1, 1, 5000)
    stack = pencil.stack(alpha)
    ours, theirs = best_times(
        repeats, lambda: sw.sort(stack, alpha).values, lambda: eigenshuffle_eig(stack, True)
    )
    yield "`sort` of a stack, 5,000 points", ours, "eigenshuffle", theirs, 0.4
    long, short = best_times(min(repeats, 2), sorting(200_000), sorting(20_000))
    yield "`sort` of a function, 200,000 points", long, "20,000 points", short, 13
    long, short = peak_memory(sorting(200_000)), peak_memory(sorting(20_000))
    yield "its peak memory", long, "20,000 points", short, 12


def _amount(amount):
    return f"{amount / 1e6:.0f} MB" if isinstance(amount, int) else f"{1e3 * amount:,.1f} ms"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", choices=("grid", "path"))
    arguments = parser.parse_args()
    pencil = random_pencil(10, arguments.seed)
    measured = []
    if arguments.only != "path":
        measured += on_a_grid(pencil, arguments.seed, arguments.repeats)
    if arguments.only != "grid":
        measured += on_a_path(pencil, arguments.repeats)
    rows = [
        [work, _amount(cost), f"{rival}, {_amount(base)}", f"{cost / base:.3g}", target, met]
        for work, cost, rival, base, target in measured
        for met in ["yes" if cost <= target * base else "**no**"]
    ]
    print(
        f"A random 10 × 10 pencil, seed {arguments.seed}; {os.cpu_count()} cores "
        f"({platform.machine()}), Python {platform.python_version()}, NumPy {np.__version__}:\n"
    )
    print_table(["work", "cost", "against", "ratio", "at most", "met"], rows)
    return int(any(row[-1] != "yes" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
