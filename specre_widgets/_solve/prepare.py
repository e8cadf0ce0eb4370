"""Call a function once, and plan its solve from what it gives."""

import time
from typing import Any

import numpy as np

from .._limits import Limits, as_limits
from .._types import Array, Complex
from .choose import (
    check_shapes,
    check_spectrum,
    choose_matrix_free,
    choose_solver,
    refuse_window,
    window_size,
)
from .convert import is_sparse
from .function import FunctionReader, call, interpret_at
from .job import Job
from .matrix_free import operator_size
from .notices import collecting, give_notice
from .problem import Batch, Form
from .schedule import Pace
from .sources import Source, aimed, turn_at


def prepare(
    source: Source,
    alpha: Array,
    modes: int | None,
    vectors: bool,
    target: complex | None,
    margin: int | None,
    limits: Limits,
    rank: Any = None,
) -> tuple[Job, Batch]:
    """Call a function at the first ``alpha`` that is not NaN, and plan the solve from that."""
    near = None
    if target is not None and modes is not None:
        near = aimed(source, complex(target), window_size(modes, margin))
    source = source if near is None else near
    start = int(np.isnan(alpha).argmin())
    origin = alpha[start].item()
    with turn_at(source), collecting() as notices:
        began = time.perf_counter()
        output, matrix_free = call(source, origin), None
        if size := operator_size(output):
            matrix_free = choose_matrix_free(size, modes, target, margin, rank, limits)
            output = call(matrix_free, origin, output)
            target, margin = matrix_free.target, None if matrix_free.target is None else margin
        form, terms = interpret_at(source, output, origin)
        seconds = time.perf_counter() - began
        if form.solved and near is None and matrix_free is None:
            refuse_window(target, margin)
        if form == Form("shapes", 0, 2):  # no value yet, so a later point must tell their length
            rest = (z for z in alpha[start + 1 :].tolist() if z == z)
            later = (interpret_at(source, call(source, z), z)[0] for z in rest)
            size = next((other.size for other in later if other.size), 1)
            form, terms = Form("shapes", size, 2), [terms[0], np.empty((size, 0))]
        if form.kind == "shapes":
            check_shapes(limits, max(len(terms[0]), 1), form.size)
        sparse = any(map(is_sparse, terms))
        solver = choose_solver(form, sparse, modes, vectors, target, margin, limits)
        check_spectrum(limits, len(alpha), solver.width or len(terms[0]), solver.vector_size)
        real = alpha.dtype.kind != "c"
        reader = FunctionReader(
            source, form, origin, sparse and solver.iterative, real, matrix_free=matrix_free
        )
        first = Batch(alpha[[start]], [reader.keep(terms)], tuple(notices))
    return Job(reader, solver, Pace.guess(solver, seconds), limits), first


def solve_one(
    source: Source,
    alpha: complex,
    *,
    target: complex | None = None,
    count: int | None = None,
    vectors: bool = False,
    limits: Limits | None = None,
) -> tuple[Complex, Complex | None]:
    """The finite eigenvalues ``(m,)`` of any kind of function at one alpha.

    With ``target``, the ``count`` nearest to it. With ``vectors``, also ``(size, m)`` if the source
    has any.
    """
    modes, margin = (None, None) if target is None else (count, 0)
    job, first = prepare(source, np.array([alpha]), modes, False, target, margin, as_limits(limits))
    give_notice(first.notices)
    values, columns = job.asking(vectors).solver(first)
    finite = ~np.isnan(values[0])
    return values[0, finite], None if columns is None else columns[0][:, finite]
