"""Solve a source at every point."""

import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse
from scipy.optimize import linear_sum_assignment

from .._errors import InputError, SourceError, format_number
from .._limits import Limits, as_limits
from .._types import Array, Complex, Index
from .arrays import StackReader, as_array, as_samples
from .choose import check_spectrum, check_window, choose_solver, no_vectors, refuse_window
from .eigen import ABSENT
from .function import FunctionReader, evaluate
from .job import Job
from .problem import Batch, Form
from .schedule import Pace
from .solver import Solver
from .spectrum import Spectrum


def solve(
    source: Any,
    alpha: Array,
    *,
    modes: int | None = None,
    vectors: bool = False,
    target: complex | None = None,
    margin: int | None = None,
    executor: Executor | None = None,
    cache: Any = None,
    limits: Limits | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Spectrum:
    """The spectrum of ``source`` at every point of ``alpha``, a float or complex array.

    ``progress(done, total)`` is called in this thread, and an exception from it ends the solve.
    The other arguments are those of ``sort``.
    """
    limits = as_limits(limits)
    limits._check("points", alpha.size, "The number of points in alpha is")
    check_window(modes, target, margin)
    _check_executor(executor)
    flat = alpha.ravel()
    if np.isnan(flat).all():
        raise InputError("alpha has no value that is not NaN. Give at least one.")
    origin = np.array([np.isnan(flat).argmin()])

    stack = None
    if callable(source):
        began = time.perf_counter()
        form, terms = evaluate(source, flat[origin].item())
        seconds = time.perf_counter() - began
        sparse = any(map(scipy.sparse.issparse, terms))
        solver = choose_solver(form, sparse, modes, vectors, target, margin, limits)
        width = solver.width or len(terms[0])
        check_spectrum(limits, alpha.size, width, solver.vector_size)
        real = alpha.dtype.kind != "c"
        reader = FunctionReader(
            source, form, flat[origin].item(), sparse and solver.iterative, real
        )
        first = Batch(flat[origin], [reader.keep(terms)])
        job = Job(reader, solver, Pace.guess(solver, seconds), limits)
    else:
        array = as_array(source, alpha.shape)
        if array.ndim == alpha.ndim + 1:
            refuse_window(target, margin)
            if vectors:
                raise no_vectors()
            check_spectrum(limits, alpha.size, array.shape[-1])
            return Spectrum(alpha, as_samples(array, alpha))
        stack, form = array, Form("matrix", array.shape[-1])
        solver = choose_solver(form, False, modes, vectors, target, margin, limits)
        check_spectrum(limits, alpha.size, solver.width, solver.vector_size)
        job = Job(StackReader(stack), solver, Pace.guess(solver), limits)
        first = job.reader.read(flat[origin], origin)

    values, columns = job.run(flat, first, executor, cache, progress)
    if not values.shape[1]:
        values = np.full((alpha.size, 1), ABSENT)
    return Spectrum(
        alpha,
        values.reshape(*alpha.shape, -1),
        None if columns is None else columns.reshape(*alpha.shape, *columns.shape[1:]),
        probe=job.asking(vectors=False) if stack is None else None,
        complete=form.kind != "numbers" and solver.width == form.count,
        target=solver.target,
        stack=stack,
    )


def _check_executor(executor: Any) -> None:
    if executor is None or isinstance(executor, Executor):
        return
    cure = (
        "Give client.get_executor() for a Dask client."
        if hasattr(executor, "get_executor")
        else "Give one such as concurrent.futures.ProcessPoolExecutor(), or leave it out."
    )
    raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}. {cure}")


def with_vectors(spectrum: Spectrum, limits: Limits | None = None) -> Spectrum:
    """The same values in the same slots, with their eigenvectors from a new solve.

    Without ``limits``, a function keeps those that it was first solved under.
    """
    if spectrum.vectors is not None:
        return spectrum
    width = spectrum.values.shape[-1]
    if isinstance(spectrum.probe, Job) and spectrum.probe.solver.form.kind != "numbers":
        job = replace(spectrum.probe.asking(vectors=True), limits=limits or spectrum.probe.limits)
    elif spectrum.stack is not None:
        solver = Solver(Form("matrix", spectrum.stack.shape[-1]), True, spectrum.target, width)
        job = Job(StackReader(spectrum.stack), solver, Pace.guess(solver), as_limits(limits))
    else:
        raise no_vectors()
    alpha, old = spectrum.alpha.ravel(), spectrum.values.reshape(-1, width)
    new, vectors = job.run(alpha)
    assert vectors is not None
    scale = np.fmax.reduce(abs(old), axis=None)
    moved = (abs(new - old) > 1e-13 * abs(old)) | (np.isnan(new) != np.isnan(old))
    for point in np.flatnonzero(moved.any(1)):  # LAPACK's order may differ when it finds vectors
        slots = _same_slots(old[point], new[point], scale, alpha[point])
        vectors[point] = vectors[point][:, slots]
    return replace(spectrum, vectors=vectors.reshape(*spectrum.alpha.shape, -1, width))


def _same_slots(old: Complex, new: Complex, scale: float, alpha: complex) -> Index:
    """For each old value, the slot of the new value that is the same one."""
    cost = abs(old[:, None] - new) / (scale or 1)
    cost[np.isnan(old)] = 0
    cost = np.nan_to_num(cost, nan=1e6)
    rows, slots = linear_sum_assignment(cost)
    if cost[rows, slots].max() > 0.1:  # far more than rounding does, even to a defective root
        raise SourceError(
            f"The source gives other eigenvalues at alpha = {format_number(alpha)} than it did "
            "before, so its eigenvectors would not fit them. Sort again, with vectors=True."
        )
    return np.asarray(slots)
