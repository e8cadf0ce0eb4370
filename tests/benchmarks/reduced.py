"""What a reduced basis saves: ``python -m tests.benchmarks.reduced [--only duct] [--drag]``.

The CPU time of a whole ``sw.sort`` at a relative tolerance of 1e-7, over that of one ``eigs`` call
for each point. The time of those calls is estimated from a few points, spread over the sweep, half
of them before the sort and half after it. Their values are the truth for the errors. "A full
solve" is what one of ours costs in the same unit, margin included. Exits with 1 if a target is
missed, or an error is larger than the tolerance or than its estimate.

``--drag`` explores a Riemann surface of 40,000 unknowns, and times the kernel's side of a drag.
"""

import argparse
import platform
import sys
import time
from typing import NamedTuple
from unittest import mock

import numpy as np
from scipy.sparse.linalg import eigs
from threadpoolctl import threadpool_limits

import specre_widgets as sw
from specre_widgets._modemap import sorting_of
from specre_widgets._solve import solve, solver
from tests.solve.large_problems import convection, crystal, duct, moving_well

from .table import print_table

RELATIVE = 1e-7
SMALL, LARGE = (50, 100), (140, 286)


def plate(rows, columns):
    """From scikit-fem: a clamped plate of Morley elements, under compression and shear."""
    import skfem
    from skfem.helpers import dd, ddot, trace

    mesh = skfem.MeshTri.init_tensor(
        np.linspace(0, 1.5, columns // 2), np.linspace(0, 1, rows // 2 + 8)
    )
    basis = skfem.Basis(mesh, skfem.ElementTriMorley())
    free = basis.complement_dofs(basis.get_dofs())

    def matrix(form):
        return skfem.BilinearForm(form).assemble(basis)[free][:, free].tocsc()

    def load(u, v, _):
        (ux, uy), (vx, vy) = u.grad, v.grad
        return ux * vx + 0.3 * (ux * vy + uy * vx)

    bending = matrix(lambda u, v, _: 0.7 * ddot(dd(u), dd(v)) + 0.3 * trace(dd(u)) * trace(dd(v)))
    stress, mass = matrix(load), matrix(lambda u, v, _: u * v)
    return lambda alpha: (bending - alpha * stress, mass), (0, 70)


class Case(NamedTuple):
    problem: object
    mesh: tuple
    modes: int
    target: float
    grid: bool = False


CASES = {
    "duct": Case(duct, SMALL, 6, 0.15),
    "duct-20": Case(duct, SMALL, 20, 0.15),
    "crystal": Case(crystal, SMALL, 6, 0.15),
    "crystal-20": Case(crystal, SMALL, 20, 0.15),
    "duct-large": Case(duct, LARGE, 6, 0.08),
    "duct-grid": Case(duct, SMALL, 6, 0.1, grid=True),
    "convection": Case(convection, SMALL, 6, 0.6),
    "moving-well": Case(moving_well, SMALL, 6, 1.3),
    "plate": Case(plate, SMALL, 6, 0.15),
}


def surface():
    return sw.grid(re=(0, 150, 41), im=(-30, 30, 21))


def bare(source, alpha, modes):
    """The values of ``eigs`` at some points, and its CPU time for each."""
    found, seconds = [], []
    for point in alpha.tolist():
        began, terms = time.process_time(), source(point)
        a, b = terms if isinstance(terms, tuple) else (terms, None)
        found.append(eigs(a, modes, b, sigma=0, return_eigenvectors=False))
        seconds.append(time.process_time() - began)
    return found, seconds


def measure(name, count):
    case = CASES[name]
    source, ends = case.problem(*case.mesh)
    alpha = surface() if case.grid else np.linspace(*ends, 200)
    checked = ((np.arange(count) + 0.45) / count * alpha.size).astype(int)
    checked = np.r_[checked[::2], checked[1::2]]
    first, second = np.array_split(alpha.ravel()[checked], 2)
    truth, seconds = bare(source, first, case.modes)
    tolerance = RELATIVE * np.abs(truth).max()
    solves, solve_window = [], solver.solve_window
    with mock.patch.object(solver, "solve_window", lambda *a: solves.append(1) or solve_window(*a)):
        began = time.process_time()
        result = sw.sort(source, alpha, modes=case.modes, target=0, tolerance=tolerance)
        result.values  # noqa: B018
        ours = time.process_time() - began
    more, more_seconds = bare(source, second, case.modes)
    each, began = np.mean(seconds + more_seconds), time.process_time()
    solve(source, second, modes=case.modes, target=0)
    in_full = (time.process_time() - began) / len(second) / each
    ratio = ours / (alpha.size * each)

    spectrum = sorting_of(result).surface.spectrum
    values = spectrum.values.reshape(alpha.size, -1)[checked]
    misses = abs(np.array(truth + more)[:, :, None] - values[:, None])
    worst, covered = misses.min(2).max() / tolerance, 0.0
    if spectrum.errors is not None:
        errors = spectrum.errors.reshape(alpha.size, -1)[checked]
        errors = np.take_along_axis(errors, misses.argmin(2), 1)
        covered = (misses.min(2) / np.where(errors > 0, errors, np.inf)).max()
    basis = spectrum.probe.reduction.basis
    met = ratio <= case.target and max(worst, covered) <= 1
    size = f"{spectrum.vector_size:,}", case.modes, alpha.size, len(solves), basis and basis.size
    figures = f"{worst:.0e}", f"{covered:.2f}", f"{ours:.1f} s", f"{in_full:.2f}", f"{ratio:.3f}"
    return name, *size, result.uncertain.sum(), *figures, case.target, "yes" if met else "**no**"


def large_explorer(**options):
    source = duct(*LARGE)[0]
    return sw.explore(source, surface(), modes=6, target=0, tolerance=2e-5, **options)


def time_the_drag():
    from . import drag

    began = time.process_time()
    explorer = large_explorer()
    print(f"Opening the explorer: {time.process_time() - began:.0f} s of CPU")
    began = time.process_time()
    for start in drag.positions(explorer, 10):
        explorer.result.resort(start=start).values  # noqa: B018
    print(f"A resort: {100 * (time.process_time() - began):.1f} ms")
    times = drag.kernel_times(explorer)
    print(f"A move of the drag: median {np.median(times):.1f} ms, at most {times.max():.1f} ms")
    return int(np.median(times) > drag.KERNEL_TARGET)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--checked", type=int, default=12, help="points at which eigs is called")
    parser.add_argument("--drag", action="store_true")
    arguments = parser.parse_args()
    if arguments.drag:
        return time_the_drag()
    print(f"{platform.machine()}; eigs is timed at {arguments.checked} points of each sweep:\n")
    sizes = "problem", "N", "modes", "points", "full solves", "basis", "uncertain"
    figures = "error / tolerance", "error / estimate", "CPU time", "a full solve", "ratio"
    print_table((*sizes, *figures, "at most", "met"), [])
    met = True
    with threadpool_limits(1, "blas"):
        for name in arguments.only:
            row = measure(name, arguments.checked)
            print("|", " | ".join(map(str, row)), "|", flush=True)
            met &= row[-1] == "yes"
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
