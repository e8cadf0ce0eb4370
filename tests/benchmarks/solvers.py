"""Counts and errors of eigenvalues, beside SciPy: ``python -m tests.benchmarks.solvers``.

Prints the tables of the manual, and exits with 1 if a count is wrong, a solve warns, or
an error is more than ten times SciPy's. SciPy's is ``eigvals(A, B)``, on the plain companion pencil
for a polynomial. The truth is mpmath's, for the same doubles; past the sizes that it can reach, it
is the number of finite eigenvalues that theory gives, and Orszag's mode.
"""

import sys
import time
import warnings

import mpmath
import numpy as np
import scipy.linalg
from scipy.optimize import linear_sum_assignment

import specre_widgets as sw
from specre_widgets._solve import solve
from tests.solve import discretisations as kinds

from .table import print_table

FLOWS = {
    "tau": kinds.tau,
    "tau, two equations": kinds.split_tau,
    "collocation": kinds.collocation,
    "ultraspherical": kinds.ultraspherical,
    "primitive variables": kinds.primitive,
}
SMALL = {
    "tau": kinds.tau(30),
    "tau, two equations": kinds.split_tau(16),
    "collocation": kinds.collocation(30),
    "ultraspherical": kinds.ultraspherical(30),
    "primitive variables": kinds.primitive(11),
    "beam with multipliers": kinds.multipliers(12),
    "beam with penalties": kinds.penalty(12),
    "damped beam with multipliers": kinds.damped_multipliers(6),
    "damped beam": kinds.damped_beam(8),
    "overdamped chain": kinds.overdamped(12),
    "acoustic pipe": kinds.acoustic(12),
    "wire saw": kinds.wiresaw(12),
    "butterfly, quartic": kinds.butterfly(3),
    "spatial Orr-Sommerfeld, quartic": kinds.spatial(10),
}
FLOOR = 1e-12
"""Relative errors below this are all as good as each other."""


def companion(terms):
    n, size = len(terms[0]), len(terms[0]) * (len(terms) - 1)
    a, b = (
        np.eye(size, k=-n, dtype=np.result_type(*terms)),
        np.eye(size, dtype=np.result_type(*terms)),
    )
    a[:n], b[:n, :n] = -np.hstack(terms[-2::-1]), terms[-1]
    return a, b


def exact(terms):
    """By shift and invert. With 150 digits, chains of four at infinity stay beyond 1e30."""
    with mpmath.workdps(150):
        a, b = (mpmath.matrix(x.tolist()) for x in companion(terms))
        shift = mpmath.mpc(0.375, 0.625)
        thetas = mpmath.eig((a - shift * b) ** -1 * b, right=False)
        return np.array([complex(shift + 1 / theta) for theta in thetas if abs(theta) > 1e-24])


def theirs(terms):
    with np.errstate(all="ignore"):
        values = scipy.linalg.eigvals(*companion(terms))
    return values[np.isfinite(values)]


def ours(terms, **window):
    source = sw.polynomial(lambda _: terms) if len(terms) > 2 else lambda _: (terms[0], -terms[1])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        values = solve(source, np.ones(1), **window).values[0]
    return values[~np.isnan(values)]


def error(values, truth):
    """The largest relative error under the best pairing; 1 if a value is missing."""
    errors = np.minimum(abs(values[:, None] - truth) / abs(truth), 1)
    return errors[linear_sum_assignment(errors**0.5)].max() if len(values) >= len(truth) else 1.0


def against_mpmath(terms):
    """The true count; then ours and SciPy's excess and error, as given and in wild units."""
    truth, scores = exact(terms), []
    for scaled in (terms, kinds.in_wild_units(terms, 8), kinds.in_wild_units(terms, 8, 8)):
        found = ours(scaled), theirs(scaled)
        scores.append([(len(values) - len(truth), error(values, truth)) for values in found])
    return len(truth), scores


def holds(scores):
    """In any units, we must do about as well as SciPy does in the problem's own."""
    allowed = 10 * max(scores[0][1][1], FLOOR)
    return all(excess == 0 and miss <= allowed for (excess, miss), _ in scores)


def against_orszag(kind, n):
    """Ours and SciPy's excess and error, that of a window, and the ratio of CPU times."""
    terms, scores, times = kind(n), [], []
    for solver in (ours, theirs):
        begun = time.process_time()
        values = solver(terms)
        times.append(time.process_time() - begun)
        scores.append((len(values) - (n - 4), abs(values - kinds.ORSZAG).min()))
    near = abs(ours(terms, target=0.24, modes=4) - kinds.ORSZAG).min()
    return scores, near, times[0] / times[1]


def _cell(score):
    excess, miss = score
    return f"{miss:.0e}" + (f" ({excess:+d})" if excess else "")


def main():
    met, rows = True, []
    for name, terms in SMALL.items():
        count, scores = against_mpmath(terms)
        met &= holds(scores)
        rows.append([name, count, *(" / ".join(map(_cell, pair)) for pair in scores)])
    print("Largest relative error, ours / SciPy's, and in brackets any excess of values:\n")
    print_table(["problem", "finite", "as posed", "rows scaled", "rows and columns scaled"], rows)

    sizes, rows, ratios = (30, 60, 100, 140, 200), [], []
    for name, kind in FLOWS.items():
        rows.append([name])
        for n in sizes:
            (mine, scipys), near, ratio = against_orszag(kind, n)
            met &= mine[0] == 0 and max(mine[1], near) <= 10 * max(scipys[1], 1e-10)
            rows[-1].append(f"{_cell(mine)} / {_cell(scipys)}")
            ratios.append(ratio)
    print("\nDistance from Orszag's mode, which is given to 1e-10:\n")
    print_table(["form", *(f"N = {n}" for n in sizes)], rows)
    print(f"\nCPU time over SciPy's: median {np.median(ratios):.1f}, most {max(ratios):.1f}")
    print("All targets met." if met else "A target is missed.")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
