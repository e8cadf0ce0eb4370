"""Speed and memory, as ratios within one run: ``python -m tests.benchmarks.speed``.

Prints the table of the manual, and exits with 1 if a target is missed. Each job is timed in
turn with the one it is compared to, and the median and the range of those ratios are given. "Cores
busy" is CPU time over time on the clock. Run it on a quiet machine.

The row for two bare threads says what the machine allows: 0.5 on two real cores, and much more on
two virtual ones that share a core. No sort of a function can be faster than that row.
"""

import argparse
import itertools
import os
import platform
import subprocess
import sys
import time
import tracemalloc
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from eigenshuffle import eigenshuffle_eig, eigenshuffle_eigh
from scipy.linalg import block_diag
from threadpoolctl import threadpool_limits

import specre_widgets as sw

from .families import square
from .table import print_table
from .truth import Pencil, jumble, random_pencil


class Row(NamedTuple):
    work: str
    job: str
    rival: str
    rival_job: str
    target: float | None


ROWS = {
    "grid": [
        Row("`sort` of a function, 101 × 101", "function", "`eigvals`", "eigvals", 0.7),
        Row("bare `eigvals` on two threads", "threads", "`eigvals`", "eigvals", None),
        Row("`sort` of the ready samples", "samples", "`eigvals`", "eigvals", 0.2),
        Row("`resort` with a new start", "drag", "`eigvals`", "eigvals", 0.02),
    ],
    "path": [
        Row("`sort` of a stack, 5,000 points", "stack", "eigenshuffle", "shuffle", 0.4),
        Row("`sort` of a function, 200,000 points", "long", "20,000 points", "short", 13),
    ],
    "import": [Row("`import specre_widgets`", "package", "`import numpy`", "numpy", 4)],
    "blocks": [
        Row("100 × 100 in four blocks, function", "blocks", "eigenshuffle", "shuffle-h", 4),
        Row("100 × 100 in four blocks, stack", "blocks-stack", "eigenshuffle", "shuffle-h", 1.0),
    ],
}
DRAGS = 10  # starts in one timing of "drag"


def hidden_blocks(rng):
    """A 100 x 100 Hermitian pencil of four symmetry blocks, in a dense basis."""
    normal = rng.standard_normal((2, 2, 4, 25, 25))
    blocks = normal[0] + 1j * normal[1]
    basis = np.linalg.qr(rng.standard_normal((100, 100, 2)) @ [1, 1j])[0]
    terms = [basis @ block_diag(*term) @ basis.conj().T for term in blocks]
    return Pencil(*(term + term.conj().T for term in terms))


def on_two_threads(stack):
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(np.linalg.eigvals, np.array_split(stack, 20)))


@cache
def jobs(group, seed):
    """The jobs of a group by name, with their input made ready."""
    pencil, rng = random_pencil(10, seed), np.random.default_rng(seed)
    if group == "grid":
        alpha = square(101)
        stack = pencil.stack(alpha)
        samples = jumble(np.linalg.eigvals(stack), seed)
        result, starts = sw.sort(samples, alpha), rng.choice(alpha.ravel(), DRAGS)
        return {
            "eigvals": lambda: np.linalg.eigvals(stack),
            "threads": lambda: on_two_threads(stack),
            "function": lambda: sw.sort(pencil, alpha).values,
            "samples": lambda: sw.sort(samples, alpha).values,
            "drag": lambda: [result.resort(start=start).values.shape for start in starts],
        }
    if group == "import":
        return {
            name: lambda module=module: subprocess.run([sys.executable, "-c", f"import {module}"])
            for name, module in (("package", "specre_widgets"), ("numpy", "numpy"))
        }
    if group == "path":
        alpha = np.linspace(-1, 1, 5000)
        stack = pencil.stack(alpha)
        return {
            "stack": lambda: sw.sort(stack, alpha).values,
            "shuffle": lambda: eigenshuffle_eig(stack, True),
            "long": lambda: sw.sort(pencil, np.linspace(-1, 1, 200_000)).values,
            "short": lambda: sw.sort(pencil, np.linspace(-1, 1, 20_000)).values,
        }
    pencil, alpha = hidden_blocks(rng), np.linspace(-1, 1, 101)
    stack = pencil.stack(alpha)
    return {
        "blocks": lambda: sw.sort(pencil, alpha).values,
        "blocks-stack": lambda: sw.sort(stack, alpha).values,
        "shuffle-h": lambda: eigenshuffle_eigh(stack),
    }


def clocks():
    """Seconds on the clock, and of all cores together."""
    children = os.times().children_user + os.times().children_system
    return np.array([time.perf_counter(), time.process_time() + children])


def seconds(group, name, seed):
    job = jobs(group, int(seed))[name]
    with nullcontext() if group == "path" else threadpool_limits(1):
        begun = clocks()
        job()
        return (clocks() - begun) / (DRAGS if name == "drag" else 1)


def serve():
    """Time the jobs that another process names, one on each line."""
    for line in sys.stdin:
        print(*seconds(*line.split()), flush=True)


def other_version(folder):
    """A process that times these jobs with the package of another checkout."""
    code = (
        "import sys; sys.path.insert(0, sys.argv[1]); import specre_widgets; del sys.path[0];"
        "from tests.benchmarks.speed import serve; serve()"
    )
    return subprocess.Popen(
        [sys.executable, "-c", code, str(folder.resolve())],
        cwd=Path(__file__).parents[2],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def all_times(group, arguments, other):
    """Ours and the other version's. Taking turns lets a slow spell of the machine hit them all."""
    ours, theirs = defaultdict(list), defaultdict(list)
    for repeat, name in itertools.product(range(arguments.repeats), jobs(group, arguments.seed)):
        if name in ("long", "short") and repeat >= 3:
            continue
        ours[name].append(seconds(group, name, arguments.seed))
        if other and name in [row.job for row in ROWS[group] if row.target]:
            print(group, name, arguments.seed, file=other.stdin, flush=True)
            theirs[name].append([float(word) for word in other.stdout.readline().split()])
    return ours, theirs


def peak_memory(job):
    """The most bytes that the job held at once, NumPy's arrays included."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _line(work, costs, rival, bases, target, busy="", unit=(1e3, "{:,.1f} ms")):
    cost_text, base_text = (unit[1].format(unit[0] * np.median(runs)) for runs in (costs, bases))
    least, ratio, most = np.quantile(np.divide(costs, bases), [0, 0.5, 1])
    verdict = ["", ""] if target is None else [target, "yes" if ratio <= target else "**no**"]
    spread = f"{least:.3g} to {most:.3g}"
    return [work, cost_text, f"{rival}, {base_text}", f"{ratio:.3g}", spread, busy, *verdict]


def _timed_line(work, runs, rival, rival_runs, target, cpu):
    runs, rival_runs = np.transpose(runs), np.transpose(rival_runs)
    busy = f"{np.median(runs[1] / runs[0]):.1f}"
    return _line(work, runs[int(cpu)], rival, rival_runs[int(cpu)], target, busy)


def main():
    from specre_widgets._machine import core_count
    from specre_widgets._solve.cores import can_hold_blas

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--only", nargs="+", choices=ROWS, default=ROWS)
    parser.add_argument("--against", type=Path, metavar="DIR", help="time this checkout as well")
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a machine that is busy")
    arguments = parser.parse_args()
    if arguments.against and not (arguments.against / "specre_widgets").is_dir():
        parser.error(f"{arguments.against} holds no folder specre_widgets")
    lines, versions = [], []
    with other_version(arguments.against) if arguments.against else nullcontext() as other:
        for group in arguments.only:
            ours, theirs = all_times(group, arguments, other)
            for work, job, rival, rival_job, target in ROWS[group]:
                cpu = arguments.cpu
                lines.append(_timed_line(work, ours[job], rival, ours[rival_job], target, cpu))
                if job in theirs and group != "import":
                    versions.append(_timed_line(work, ours[job], "the other", theirs[job], 1, cpu))
            if group == "path":
                long, short = (
                    [peak_memory(jobs(group, arguments.seed)[k])] for k in ("long", "short")
                )
                unit = 1e-6, "{:.0f} MB"
                lines.append(_line("its peak memory", long, "20,000 points", short, 12, "", unit))
    print(
        f"Seed {arguments.seed}; {core_count()} cores ({platform.machine()}), "
        f"Python {platform.python_version()}, NumPy {np.__version__}:\n"
    )
    if not can_hold_blas():
        print("This BLAS cannot be held to one thread.\n")
    header = ["work", "cost", "against", "median ratio", "range", "cores busy", "at most", "met"]
    print_table(header, lines)
    if versions:
        print("\nBeside the other version:\n")
        print_table(header, versions)
    return int(any(line[-1] == "**no**" for line in lines + versions))


if __name__ == "__main__":
    sys.exit(main())
