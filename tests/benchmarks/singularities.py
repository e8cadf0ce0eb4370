"""How well double roots and cusps are found: ``python -m tests.benchmarks.singularities``."""

import argparse
import time
from dataclasses import dataclass

import numpy as np

import specre_widgets as sw

from .table import print_table
from .truth import crossing, discriminant_zeros, jumble, random_pencil

_TRUTH_ERROR = 1e-12  # the discriminant's zeros are themselves computed


@dataclass
class Tally:
    true: int = 0
    missed: int = 0
    """True points that are not within the error of any record."""
    false: int = 0
    """Records that have no true point within their error, or share one with another record."""
    distance: float = 0.0
    error: float = 0.0

    def add(self, records, points):
        """Count ``records`` against all true ``points``; those in [-1, 1]^2 must be found."""
        alpha = np.array([record.alpha for record in records])
        error = np.array([record.error for record in records])
        distance = np.abs(alpha[:, None] - points)
        held = distance <= error[:, None] + _TRUTH_ERROR
        inside = np.maximum(np.abs(points.real), np.abs(points.imag)) <= 1
        self.true += int(inside.sum())
        self.missed += int((inside & ~held.any(axis=0)).sum())
        self.false += len(records) - len(set(distance.argmin(axis=1)[held.any(axis=1)]))
        self.distance = max(self.distance, distance.min(axis=1).max(initial=0))
        self.error = max(self.error, error.max(initial=0))
        return self


def pencil_cusps(pencil):
    """Where d(omega)/d(alpha) = 0: the double roots of alpha as an eigenvalue, given omega."""
    inverse = np.linalg.inv(pencil.slope)
    turned = type(pencil)(-inverse @ pencil.constant, inverse)
    alpha = turned.spectrum(discriminant_zeros(turned))
    gaps = np.abs(alpha[:, :, None] - alpha[:, None]) + np.diag([np.inf] * len(inverse))
    pairs = np.unravel_index(gaps.reshape(len(alpha), -1).argmin(axis=1), gaps.shape[1:])
    return np.take_along_axis(alpha, np.transpose(pairs), axis=1).mean(axis=1)


def square(points):
    return sw.grid(re=(-1, 1, points), im=(-1, 1, points))


def pencils(n, points, seeds, samples):
    alpha, roots, cusps = square(points), Tally(), Tally()
    for seed in seeds:
        pencil = random_pencil(n, seed)
        result = sw.sort(jumble(pencil.spectrum(alpha), seed) if samples else pencil, alpha)
        roots.add(result.double_roots, discriminant_zeros(pencil))
        cusps.add(result.cusps, pencil_cusps(pencil))
    return roots, cusps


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
    for name in ("values", "double_roots", "cusps"):
        getattr(result, name)
        clock.append(time.process_time())
    sort, *lists = np.diff(clock)
    return [f"{seconds / sort:.2f}" for seconds in lists]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    first = parser.parse_args().seed
    rows = []
    for samples, given in enumerate(("function", "samples")):
        tallies = {}
        for n, points, count in ((5, 41, 20), (6, 41, 20), (10, 21, 4)):
            found = pencils(n, points, range(first, first + count), samples)
            for what, tally in zip(("branch points", "cusps"), found, strict=True):
                tallies[f"{what}, {count} pencils {n} x {n}, {points} x {points} points"] = tally
        tallies["crossings of 2 to 5 modes"] = crossings(range(first, first + 8), samples)
        rows += [
            (name, given, t.true, t.missed, t.false, f"{t.distance:.0e}", f"{t.error:.0e}")
            for name, t in tallies.items()
        ]
    header = ["what", "given as", "true", "missed", "false", "worst distance", "largest `error`"]
    print_table(header, rows)
    print()
    large = square(500)
    print_table(
        ["problem", "`double_roots`", "`cusps`"],
        [
            ("Couette, 4 modes, 51 x 101 points", *cost(*sw.examples.couette(), modes=4, start=0)),
            ("4 x 4 pencil, 500 x 500 points", *cost(random_pencil(4, first), large)),
        ],
    )


if __name__ == "__main__":
    main()
