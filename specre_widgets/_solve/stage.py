"""Solve a source at every point."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError, SourceError
from .._limits import Limits, as_limits, check_limit, within_memory
from .._types import Array, Complex
from .arrays import StackReader, as_array, as_samples
from .choose import (
    check_shapes,
    check_spectrum,
    check_tolerance,
    check_window,
    choose_solver,
    no_vectors,
    refuse_window,
)
from .eigen import COMPLEX_BYTES, Eigen
from .job import Job
from .notices import Notice, doubt_notice, give_notice, warn_of_system
from .prepare import prepare
from .problem import Form
from .ready import as_ready
from .reduced.basis import Reduction
from .reduced.sweep import Sweep
from .report import Report
from .sampler import Sampler
from .schedule import Pace
from .shapes import KEPT_BYTES, Given, Kept, SolvedAgain
from .solver import Solver
from .sources import search_within
from .spectrum import Shapes, Spectrum
from .symmetry import Symmetry

_COARSE_POINTS = 256
"""Along a path of no more points, the matcher is likely to ask for most of the eigenvectors."""


def solve(
    source: Any,
    alpha: Array,
    *,
    modes: int | None = None,
    rank: Any = None,
    vectors: bool = False,
    target: complex | None = None,
    margin: int | None = None,
    tolerance: float | None = None,
    executor: Executor | None = None,
    cache: Any = None,
    limits: Limits | None = None,
    progress: Callable[[int, int], object] | None = None,
    lenient: bool = False,
) -> Spectrum:
    """The spectrum of ``source`` at every point of ``alpha``, a float or complex array.

    ``progress(done, total)`` is called in this thread, and an exception from it ends the solve.
    If ``lenient``, a function may fail at any point but the first: see ``sampler.fault`` for why.
    ``rank`` is for a ``LinearOperator``, and may also be "modulus", for the largest first.
    The other arguments are those of ``sort``.
    """
    limits = as_limits(limits)
    check_limit(limits, "points", alpha.size, "The number of points in alpha is")
    check_window(modes, target, margin)
    check_tolerance(tolerance)
    _check_executor(executor)
    flat = alpha.ravel()
    if np.isnan(flat).all():
        raise InputError("alpha has no value that is not NaN. Give at least one.")
    origin = np.array([np.isnan(flat).argmin()])

    if callable(source):
        warn_of_system(source, alpha)
        job, first = prepare(source, flat, modes, vectors, target, margin, limits, rank)
    else:
        ready = as_ready(source, alpha.shape, limits)
        array = as_array(source, alpha.shape, limits) if ready is None else ready[0]
        if array.ndim == alpha.ndim + 1:
            refuse_window(target, margin)
            return _of_samples(alpha, array, None if ready is None else ready[1], vectors, limits)
        form = Form("matrix", array.shape[-1])
        solver = choose_solver(form, False, modes, vectors, target, margin, limits)
        check_spectrum(limits, alpha.size, solver.width, solver.vector_size)
        job = Job(StackReader(array), solver, Pace.guess(solver), limits)
        first = job.reader.read(flat[origin], origin)

    width = job.solver.width or len(first.problems[0][0])
    job = job.asking(vectors or _worth_keeping(job.solver, alpha, width, limits))
    if tolerance is not None and job.solver.iterative:
        job = replace(job, reduction=Reduction(float(tolerance)))
    runner = job.lenient if lenient else job
    if job.reduction:
        report = Report.absent(alpha.size, width, job.solver.vector_size)
        Sweep(runner, alpha, report, ~np.isnan(flat), executor, cache, progress).run()
    else:
        report = runner.run(flat, first, executor, cache, progress)
    if report.doubt.any():
        report.notices += (doubt_notice(flat[report.doubt]),)
    if not report.width and not report.faults and (search := search_within(source)):
        report.notices += (Notice(search.found_nothing),)
    give_notice(report.notices)
    return _of_report(job, alpha, report, vectors)


@within_memory()
def extended(
    spectrum: Spectrum,
    alpha: Array,
    *,
    executor: Executor | None = None,
    cache: Any = None,
    progress: Callable[[int, int], object] | None = None,
) -> tuple[Spectrum, dict[complex, SourceError]]:
    """The spectrum of a function on a real path with these points too, all in rising order.

    Where the source fails the values are NaN, and the error is returned by its alpha. The two
    spectra share one sampler, and what that has solved is not solved again.
    """
    job, sampler, shapes = spectrum.probe, spectrum.sampler, spectrum.shapes
    assert isinstance(job, Job)
    assert sampler is not None
    fresh = np.setdiff1d(alpha, spectrum.alpha)
    every = np.union1d(spectrum.alpha, fresh)
    check_limit(job.limits, "points", len(every), "The number of points in alpha is")
    vectors, width = spectrum.vectors is not None, spectrum.values.shape[1]
    kept = isinstance(shapes, Kept) and _worth_keeping(job.solver, every, width, job.limits)
    job = job.asking(vectors or kept)
    check_spectrum(job.limits, len(every), width, job.solver.vector_size)
    report = Report.absent(len(every), width, job.solver.vector_size)
    report.put(every.searchsorted(spectrum.alpha), _as_report(spectrum, job.solver.vectors))
    recalled, part = sampler.recalled(fresh, job.solver.vectors)
    report.put(every.searchsorted(fresh[recalled]), part)
    todo = np.isin(every, fresh[~recalled])
    if job.reduction:
        Sweep(job.lenient, every, report, todo, executor, cache, progress).run()
    elif todo.any():
        report.put(todo, job.lenient.run(every[todo], None, executor, cache, progress))
    if report.doubt.any():
        report.notices += (doubt_notice(every[report.doubt]),)
    give_notice(notice for notice in report.notices if notice not in spectrum.notices)
    return _of_report(job, every, report, vectors, sampler), report.faults


def _as_report(spectrum: Spectrum, vectors: bool) -> Report:
    points = np.arange(len(spectrum.alpha))
    found = Eigen(spectrum.values, spectrum.vectors_at(points) if vectors else None)
    symmetry = Symmetry(spectrum.hermitian + spectrum.orthonormal)
    return Report(found, np.zeros(len(points), bool), symmetry, spectrum.errors, spectrum.notices)


def _of_report(
    job: Job, alpha: Array, report: Report, vectors: bool, sampler: Sampler | None = None
) -> Spectrum:
    """``vectors`` says whether the user asked for them; ``sampler`` is one to go on with."""
    solver, flat = job.solver, alpha.ravel()
    found = report.found if report.width else Eigen.absent(alpha.size, 1, solver.vector_size)
    values, columns = found
    shapes: Shapes | None = None
    if solver.form.kind != "numbers":
        shapes = (
            SolvedAgain(job, flat, values) if columns is None else Kept(_lean(columns, vectors))
        )
    stack = job.reader.stack if isinstance(job.reader, StackReader) else None
    if stack is None:
        sampler = sampler or Sampler(job.asking(vectors=False), not np.iscomplexobj(alpha))
        sampler.remember(flat, report)
    return Spectrum(
        alpha,
        values.reshape(*alpha.shape, -1),
        columns.reshape(*alpha.shape, *columns.shape[1:]) if vectors else None,  # type: ignore[union-attr]
        probe=sampler.probe if sampler else None,
        complete=not solver.form.solved and solver.width == solver.form.count,
        target=solver.target,
        stack=stack,
        shapes=shapes,
        hermitian=report.symmetry >= Symmetry.DEFINITE_PAIR,
        orthonormal=report.symmetry == Symmetry.HERMITIAN,
        errors=None if report.errors is None else report.errors.reshape(*alpha.shape, -1),
        notices=report.notices,
        sampler=sampler,
    )


def _of_samples(
    alpha: Array, samples: Array, shapes: Array | None, vectors: bool, limits: Limits
) -> Spectrum:
    if vectors and shapes is None:
        raise no_vectors()
    check_spectrum(limits, alpha.size, samples.shape[-1])
    if shapes is not None:
        check_shapes(limits, samples.shape[-1], shapes.shape[-2])
    values = as_samples(samples, alpha)
    spectrum = Spectrum(alpha, values, shapes=None if shapes is None else Given(shapes, values))
    return with_vectors(spectrum, limits) if vectors else spectrum


def _worth_keeping(solver: Solver, alpha: Array, width: int, limits: Limits) -> bool:
    """Whether to find vectors with the values, although the user did not ask for them."""
    if solver.form.kind == "numbers":
        return False
    free = solver.iterative or solver.form.solved
    needed = alpha.size == max(alpha.shape) and alpha.size <= _COARSE_POINTS
    room = min(KEPT_BYTES, limits.memory / 100)  # never the reason for a refusal
    return (free or needed) and COMPLEX_BYTES * alpha.size * solver.form.size * width <= room


def _lean(columns: Complex, shared: bool) -> Array:
    """Real vectors as real numbers, whose overlaps cost a quarter; unless the user has them too."""
    return columns if shared or columns.imag.any() else np.ascontiguousarray(columns.real)


def _check_executor(executor: Any) -> None:
    if executor is None or isinstance(executor, Executor):
        return
    cure = (
        "Give client.get_executor() for a Dask client."
        if hasattr(executor, "get_executor")
        else "Give one such as concurrent.futures.ProcessPoolExecutor(), or leave it out."
    )
    raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}. {cure}")


@within_memory()
def with_vectors(spectrum: Spectrum, limits: Limits | None = None) -> Spectrum:
    """The same values in the same slots, with all their eigenvectors.

    Without ``limits``, a function keeps those that it was first solved under.
    """
    shapes, (*shape, width) = spectrum.shapes, spectrum.values.shape
    if spectrum.vectors is not None:
        return spectrum
    if shapes is None:
        raise no_vectors()
    points = np.arange(spectrum.alpha.size)
    if isinstance(shapes, SolvedAgain):
        job = replace(shapes.job, limits=limits or shapes.job.limits)
        check_spectrum(job.limits, len(points), width, shapes.size)
        vectors = replace(shapes, job=job).solve(points)
    else:
        check_spectrum(as_limits(limits), len(points), width, shapes.size)
        vectors = np.asarray(shapes.at(points), complex)
    return replace(spectrum, vectors=vectors.reshape(*shape, -1, width))
