"""Charts: whether every boundary is found, and how their cost grows with their points.

python -m tests.benchmarks.charts [--only boundaries|scaling] [--quick]
"""

import argparse
import time
import tracemalloc

import numpy as np

import specre_widgets as sw
from tests.charts.problems import CASES, SCALES, charted, faults


def boundaries(rounds):
    """Every case in random units; after the first round, on uneven grids of other sizes."""
    rng = np.random.default_rng(0)

    def axis(even):
        count = 13 if even else rng.integers(12, 18)
        shifts = np.pad(rng.uniform(-0.3, 0.3, count - 2), 1) * (not even)
        return (np.arange(count) + shifts) / (count - 1)

    for given in ("function", "samples"):
        wrong = []
        for turn in range(rounds):
            for name, case in CASES.items():
                x, y = rng.choice(list(SCALES), 2)
                tracks = charted(case, given, x, y, axis(not turn), axis(not turn)).boundaries()
                found = faults(case, tracks, x, y)
                found += [f"{len(tracks)} pieces"] * (len(tracks) != case.pieces)
                wrong += [f"  {name} ({turn}, {x}, {y}): {'; '.join(found)}"] * bool(found)
        print(f"from {given}: {len(wrong)} wrong of {rounds * len(CASES)}", *wrong, sep="\n")


def scaling(sides):
    """The sort, the boundaries and the double roots of two overlapping islands."""

    def work(side):
        axis, calls = np.linspace(0, 1, side), []

        def source(u, v):
            calls.append(None)
            return CASES["two discs"].matrix(u, v)

        chart = sw.chart(source, axis, {"v": axis}, growth="real")
        assert len(chart.boundaries()) == 2
        assert not chart.double_roots
        return len(calls)

    work(5)  # the first call imports
    first = None
    for side in sides:
        began = time.process_time()
        solves = work(side)
        seconds = time.process_time() - began
        tracemalloc.start()
        work(side)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        first = first or (side**2, seconds, megabytes)
        points, slower, larger = np.divide((side**2, seconds, megabytes), first)
        print(
            f"{side} x {side}: {solves} solves, {seconds:.1f} s, {megabytes:.1f} MB; "
            f"{points:.1f} times the points, {slower:.1f} the time, {larger:.1f} the memory"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["boundaries", "scaling"])
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    if arguments.only != "scaling":
        boundaries(1 if arguments.quick else 2)
    if arguments.only != "boundaries":
        scaling((20, 40) if arguments.quick else (40, 127))
