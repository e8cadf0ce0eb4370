"""How well double roots and cusps are found: ``python -m tests.benchmarks.singularities``."""

import argparse
import time
import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

import specre_widgets as sw

from . import crowded
from .singular_families import (
    bands,
    cones,
    exceptional_points,
    least_gaps,
    mixing_layer,
    pencil_family,
    symmetry_blocks,
)
from .table import print_table
from .truth import crossing, jumble, random_pencil

_CROWDED_TARGET = 500
_TRUTH_ERROR = 1e-11  # the discriminant's zeros are themselves computed


@dataclass
class Tally:
    true: int = 0
    missed: int = 0
    """True points that are not within the error of any record."""
    listed: int = 0
    false: int = 0
    """Records that have no true point within their error, or more records than points there."""
    distance: float = 0.0
    error: float = 0.0

    def add(self, records, points, due=None):
        """Count ``records`` against all true ``points``, of which those ``due`` must be found.

        By default those in [-1, 1]^2 are due.
        """
        alpha = np.array([record.alpha for record in records])
        error = np.array([record.error for record in records])
        distance = np.abs(alpha[:, None] - points)
        held = distance <= error[:, None] + _TRUTH_ERROR
        if due is None:
            due = np.maximum(np.abs(points.real), np.abs(points.imag)) <= 1
        self.true += int(due.sum())
        self.missed += int((due & ~held.any(axis=0)).sum())
        self.listed += len(records)
        self.false += len(records) - int(held[linear_sum_assignment(held, maximize=True)].sum())
        self.distance = max(self.distance, distance.min(axis=1).max(initial=0))
        self.error = max(self.error, error.max(initial=0))
        return self

    def row(self):
        counts = self.true, self.missed, self.listed, self.false
        return *counts, f"{self.distance:.0e}", f"{self.error:.0e}"


def square(points):
    return sw.grid(re=(-1, 1, points), im=(-1, 1, points))


def path(points):
    return np.linspace(-1, 1, points)


GIVEN = {
    "function": lambda family, alpha: family.source,
    "stack": lambda family, alpha: family.stack(alpha),
    "samples": lambda family, alpha: jumble(family.values(alpha), 0),
    "3 decimals": lambda family, alpha: family.values(alpha).round(3),
    "lowest 4": lambda family, alpha: family.values(alpha)[..., :4],
}


def hermitian(seed):
    return symmetry_blocks(seed, real=bool(seed % 2))


def pencil(n, real=False):
    return lambda seed: pencil_family(n, seed, real)


# What, the family of each seed, alpha, the number of seeds, and the ways in which it is given.
ROWS = [
    ("pencil 6 x 6, 41 x 41", pencil(6), square(41), 10, ("function", "samples")),
    ("pencil 10 x 10, 21 x 21", pencil(10), square(21), 2, ("function", "samples")),
    ("pencil 4 x 4, 9 x 9", pencil(4), square(9), 10, ("samples",)),
    ("pencil 4 x 4, 21 x 21", pencil(4), square(21), 10, ("3 decimals",)),
    ("real pencil 5 x 5, 11", pencil(5, True), path(11), 10, ("function", "samples")),
    ("real pencil 5 x 5, 41", pencil(5, True), path(41), 10, ("3 decimals",)),
    ("Hermitian 9 x 9, 41", hermitian, path(41), 10, tuple(GIVEN)),
    ("Hermitian 9 x 9, 11", hermitian, path(11), 10, ("function", "samples")),
    ("x + iy, 3 x 3, 20 x 20", exceptional_points, square(20), 10, ("function", "samples")),
    ("x + iy, cones, 20 x 20", cones, square(20), 10, ("function", "samples")),
]


class Counted:
    """A function that counts its calls."""

    def __init__(self, function):
        self.function, self.calls = function, 0

    def __call__(self, alpha):
        self.calls += 1
        return self.function(alpha)


def solves(results):
    """The calls of the source that the double roots take, and then the cusps."""
    counts = []
    for name in ("double_roots", "cusps"):
        before = sum(family.source.calls for family, _ in results)
        for _, result in results:
            getattr(result, name)
        counts.append(sum(family.source.calls for family, _ in results) - before)
    return counts


def sort_all(make, alpha, seeds, given):
    """Each family with its result."""
    families = [replace(family, source=Counted(family.source)) for family in map(make, seeds)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sw.NotAnalyticWarning)
        return [(f, sw.sort(GIVEN[given](f, alpha), alpha)) for f in families]


def score(results):
    """The tallies of the double roots and of the cusps.

    In a Hermitian family a branch point, or a defective root, is false wherever it lies.
    """
    roots, cusps = Tally(), Tally()
    for family, result in results:
        for tally, records, points, modes in (
            (roots, result.double_roots, family.roots, 2),
            (cusps, result.cusps, family.cusps, 1),
        ):
            height = 1 if result.alpha.ndim == 2 else 1e-9
            due = (np.abs(points.real) <= 1) & (np.abs(points.imag) <= height)
            if family.hermitian and height < 1:  # only the lowest few levels may be given
                known = result.spectrum.shape[-1]
                due[due] = [family.level(z.real, modes) + modes <= known for z in points[due]]
            tally.add(records, points, due)
        if family.hermitian:
            roots.false += sum(
                root.order > 1 or bool(root.defective) for root in result.double_roots
            )
    return roots, cusps


def avoided(results):
    """Records of avoided crossings, those with no least gap within a step, and the worst gap."""
    listed, false, worst = 0, 0, 1.0
    for family, result in results:
        alpha = result.alpha
        place, omega, gap = least_gaps(family, alpha)
        for record in result.crossings():
            near = (np.abs(place - record.alpha) <= alpha[1] - alpha[0]) & (gap > 1e-9)
            listed, false = listed + 1, false + (not near.any())
            if near.any():
                miss = np.abs(place - record.alpha) + np.abs(np.abs(omega - record.omega) - gap / 2)
                ratio = record.gap / gap[near][miss[near].argmin()]
                worst = max(worst, ratio, 1 / ratio)
    return listed, false, f"{worst - 1:.0e}"


def crossings(seeds, samples):
    """Two to five modes, defective or not, on a path and on a grid, on a point and between two."""
    tally = Tally()
    for seed in seeds:
        for count in range(2, 6):
            for alpha in (np.linspace(-0.5, 0.5, 21), square(11) / 2):
                at = 0.1 + 0.0337 * (seed // 2 % 2)
                problem = crossing(alpha, at, count, seed, defective=bool(seed % 2))
                source = problem.jumbled(seed).source if samples else problem.source
                roots = sw.sort(source, alpha).double_roots
                # Farther off, some of the cubics happen to cross again.
                tally.add([root for root in roots if abs(root.alpha - at) < 0.1], np.array([at]))
    return tally


def cost(source, alpha, **options):
    """The processor time of each list, as a share of the sort's."""
    clock = [time.process_time()]
    result = sw.sort(source, alpha, **options)
    clock.append(time.process_time())
    for read in (result.crossings, lambda: result.double_roots, lambda: result.cusps):
        read()
        clock.append(time.process_time())
    sorting, *lists = np.diff(clock)
    return [f"{seconds / sorting:.2f}" for seconds in lists]


def print_crowded():
    """The time of both lists, in passes of `linear_sum_assignment` over the same steps."""
    rows = []
    for title, (draw, _) in crowded.ROWS.items():
        values, alpha = draw(np.random.default_rng(0))
        unit = min(crowded.assignment_time(values) for _ in range(5))
        result, row = sw.sort(values, alpha), [title]
        for name in ("double_roots", "cusps"):
            began = time.process_time()
            row += [len(getattr(result, name)), round((time.process_time() - began) / unit)]
        rows.append((*row, row[2] + row[4], _CROWDED_TARGET))
    print_table(["samples", "double roots", "time", "cusps", "time", "both", "target"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    parser.add_argument("--only", default="", help="only the families with this in their name")
    parser.add_argument("--crowded", action="store_true", help="only time the crowded samples")
    arguments = parser.parse_args()
    if arguments.crowded:
        print_crowded()
        return
    first, rows, gaps = arguments.seed, [], []
    for name, make, alpha, count, ways in ROWS:
        for given in ways if arguments.only in name else ():
            results = sort_all(make, alpha, range(first, first + count), given)
            tallies = zip(("D", "C"), solves(results), score(results), strict=True)
            rows += [(name, given, kind, *tally.row(), calls) for kind, calls, tally in tallies]
            if make is hermitian:
                gaps.append((name, given, *avoided(results)))
    if not arguments.only:
        for samples, given in enumerate(("function", "samples")):
            tally = crossings(range(first, first + 8), samples)
            rows.append(("crossings of 2 to 5 modes", given, "D", *tally.row(), ""))
    counts = ["true", "missed", "listed", "false", "worst distance", "largest `error`", "solves"]
    print_table(["family, points", "given as", "", *counts], rows)
    print()
    print_table(["family, points", "given as", "avoided", "false", "worst error of `gap`"], gaps)
    if arguments.only:
        return
    print()
    problems = [
        ("Couette, 4 modes, 51 x 101 points", cost(*sw.examples.couette(), modes=4, start=0)),
        ("4 x 4 pencil, 500 x 500 points", cost(random_pencil(4, first), square(500))),
        ("mixing layer, 1 mode, 16 x 16 points", cost(*mixing_layer(60), modes=1, start=0.4)),
        ("30 bands that cross, 5 decimals, 400 points", cost(*bands(30, 400, first))),
    ]
    header = ["problem", "`crossings()`", "`double_roots`", "`cusps`"]
    print_table(header, [(name, *shares) for name, shares in problems])


if __name__ == "__main__":
    main()
