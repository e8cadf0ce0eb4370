"""Large problems, as ratios within one run: ``python -m tests.benchmarks.large``.

Prints the tables on large problems, and exits with 1 if a target is missed. It takes some minutes;
run it on a quiet machine. What a reduced basis saves is in ``tests.benchmarks.reduced``.
"""

import argparse
import resource
import sys
import time

import numpy as np
from scipy.sparse.linalg import eigs
from threadpoolctl import threadpool_limits

import specre_widgets as sw
from specre_widgets._solve import solve
from specre_widgets._solve.cores import can_hold_blas
from tests.solve.large_problems import crystal, duct

from .table import print_table
from .truth import random_pencil

MODES = 20


def timed(job):
    """The result, the seconds on the clock, and the seconds of all cores together."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = job()
    return result, time.perf_counter() - wall, time.process_time() - cpu


def against_eigs(problem, points):
    source, ends = problem(50, 100)
    alpha, calls = np.linspace(*ends, points), []
    matrices = map(source, alpha)
    with threadpool_limits(1, "blas"):
        _, bare, bare_cpu = timed(
            lambda: [eigs(matrix, MODES, sigma=0, return_eigenvectors=False) for matrix in matrices]
        )
    result, ours, cpu = timed(
        lambda: sw.sort(lambda x: calls.append(x) or source(x), alpha, modes=MODES, target=0)
    )
    lost = np.isnan(result.values).any(0).sum()
    flagged = result.uncertain.sum()
    row = f"{bare:.1f} s", f"{ours / bare:.2f}", f"{cpu / bare_cpu:.2f}", len(calls), lost, flagged
    return row, ours <= 1.5 * bare


def against_dense(problem, points):
    """The largest relative difference from the full solve, wherever the window makes a claim."""
    source, ends = problem(10, 18)
    alpha = np.linspace(*ends, points)
    window = sw.sort(source, alpha, modes=MODES, target=0)
    full = sw.sort(lambda x: source(x).toarray(), alpha, modes=MODES, rank="abs")
    claimed = ~np.isnan(window.values) & (np.cumsum(window.uncertain | full.uncertain, 0) == 0)
    return (abs(window.values - full.values) / abs(full.values))[claimed].max(), claimed.mean()


def on_threads():
    """The solve alone, against one thread of LAPACK on the ready stack."""
    pencil, alpha = random_pencil(10, 0), sw.grid((-1, 1, 101), (-1, 1, 101))
    stack, times = pencil.stack(alpha), []
    for _ in range(7):
        with threadpool_limits(1, "blas"):
            bare = timed(lambda: np.linalg.eigvals(stack))[1]
        times.append((bare, timed(lambda: solve(pencil, alpha))[1]))
    bare, ours = np.min(times, axis=0)
    return ours / bare


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=200)
    points = parser.parse_args().points
    rows, met = [], True
    if not can_hold_blas():
        print("This BLAS cannot be held to one thread, so the baselines may use several.\n")
    for problem in (duct, crystal):
        row, fast = against_eigs(problem, points)
        difference, share = against_dense(problem, points)
        rows.append((problem.__name__, *row, f"{difference:.0e} on {share:.0%}"))
        met &= fast and difference < 1e-8
    header = "bare `eigs`", "time ratio", "CPU ratio", "solves", "modes that leave", "uncertain"
    print_table(("operator", *header, "from dense, N = 180"), rows)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print(f"\nPeak memory of the process: {peak / 1e6:.0f} MB")
    print(f"Solving a 10 x 10 pencil on 101 x 101 points: {on_threads():.2f} x one thread")
    return 0 if met and peak < 1e9 else 1


if __name__ == "__main__":
    sys.exit(main())
