"""How reading and sorting a file grow with its size: ``python -m tests.benchmarks.reading``.

Prints the table of the manual, and exits with 1 if ten times the points cost more than 13
times the time or 12 times the memory. Times are CPU times, the least of three.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import scipy.io

import specre_widgets as sw

from .table import print_table

MODES = 10


def jumbled(alpha):
    k = np.arange(MODES)
    values = np.exp(1j * k) * (1 + k) + alpha[..., None] * np.exp(2j * k) / 10
    return np.random.default_rng(0).permuted(values, axis=-1)


def pairs(path, points):
    alpha = np.linspace(0, 1, points)
    header = "alpha," + ",".join(f"re{k},im{k}" for k in range(MODES))
    table = np.c_[alpha, jumbled(alpha).view(float)]
    np.savetxt(path, table, fmt="%.10g", delimiter=",", header=header, comments="")


def fortran(path, points):
    alpha = np.linspace(0, 1, points)
    np.savetxt(path, np.c_[alpha, jumbled(alpha).view(float)], "%.8E" + MODES * " (%.8E,%.8E)")
    path.write_text(path.read_text().replace("E", "D"))


def long_grid(path, points):
    alpha = sw.grid(re=(0, 1, 50), im=(0, 1, points // 50))
    table = np.c_[np.repeat(alpha, MODES), jumbled(alpha).ravel()].view(float)
    np.random.default_rng(0).shuffle(table)
    np.savetxt(path, table, fmt="%.10g", delimiter=",", header="ar,ai,wr,wi", comments="")


def blocks(path, points):
    alpha = np.linspace(0, 1, points)
    bands = np.sort(np.abs(jumbled(alpha))).T
    table = [np.c_[alpha, band][:: (-1) ** n] for n, band in enumerate(bands)]
    np.savetxt(path, np.concatenate(table), fmt="%.10f")


def log(path, points):
    alpha = np.linspace(0, 1, points)
    table = np.c_[np.arange(points), alpha, np.sort(np.abs(jumbled(alpha)))]
    np.savetxt(path, table, "solving point\nfreqs:, %d, %.8f, 0, 0" + MODES * ", %.8f")


def statements(path, points):
    alpha = np.linspace(0, 1, points)
    table = np.c_[alpha, np.sort(np.abs(jumbled(alpha)))]
    np.savetxt(path, table, "k=%.8f eigs=[" + MODES * " %.8f" + "]")


def matlab(path, points):
    alpha = np.linspace(0, 1, points)
    scipy.io.savemat(path, {"alpha": alpha, "omega": jumbled(alpha).T}, do_compression=True)


def cost(path):
    def job():
        return sw.sort(*sw.read(path)).values

    seconds = []
    for _ in range(3):
        began = time.process_time()
        job()
        seconds.append(time.process_time() - began)
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([min(seconds), peak])


def main():
    rows, is_met = [], True
    files = {"pairs.csv": pairs, "fortran.dat": fortran, "long-grid.csv": long_grid}
    files |= {"blocks.dat": blocks, "log.out": log, "named.log": statements}
    with tempfile.TemporaryDirectory() as folder:
        for name, write in (files | {"arrays.mat": matlab}).items():
            path, costs = Path(folder) / name, []
            for points in (5_000, 50_000):
                write(path, points)
                costs.append(cost(path))
            (seconds, peak), (slower, larger) = costs[1], costs[1] / costs[0]
            is_met &= slower <= 13 and larger <= 12
            sizes = [f"{count / 1e6:.0f} MB" for count in (path.stat().st_size, peak)]
            rows.append(
                [name, sizes[0], f"{seconds:.1f} s", sizes[1], f"{slower:.1f}", f"{larger:.1f}"]
            )
    print_table(["file", "size", "time", "memory", "time ratio", "memory ratio"], rows)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
