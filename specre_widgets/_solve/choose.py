"""From the form of a source and the user's options to a solver, within the limits."""

import cmath
from numbers import Complex, Integral, Real
from typing import Any

from .._errors import InputError
from .._limits import Limits, check_limit, format_bytes
from .eigen import COMPLEX_BYTES
from .matrix_free import MatrixFree
from .notices import warn
from .problem import Form
from .solver import FULL_SIZE, Solver

_UNTARGETED_SIZE = 500
"""With ``modes`` and no target, a sparse problem up to this size is solved in full."""
_VALUE_COPIES, _VECTOR_COPIES = 17, 2
"""The peak memory of a whole sort, in multiples of the unsorted values and vectors."""
_SHAPE_COPIES = 8
"""Likewise in multiples of the shapes at one point, where those are not all kept."""


def check_window(modes: Any, target: Any, margin: Any) -> None:
    """The checks that need no call of the source."""
    if target is not None:
        if (
            isinstance(target, bool)
            or not isinstance(target, Complex)
            or not cmath.isfinite(target)
        ):
            raise InputError(
                f"target must be a finite number, not {target!r}. Give the value of omega that "
                "the modes you want are nearest to."
            )
        if modes is None:
            raise InputError("target needs modes: say how many to solve for, such as modes=10.")
    if margin is not None and (
        isinstance(margin, bool) or not isinstance(margin, Integral) or int(margin) < 0
    ):
        raise InputError(
            f"margin must be a whole number, 0 or more, not {margin!r}. Give the number of "
            "eigenvalues to solve for beyond the modes."
        )


def check_tolerance(tolerance: Any) -> None:
    if tolerance is not None and (
        isinstance(tolerance, bool)
        or not isinstance(tolerance, Real)
        or not 0 < float(tolerance) < cmath.inf
    ):
        raise InputError(
            f"tolerance must be a positive number, not {tolerance!r}. Give the error that you "
            "accept in the eigenvalues, in their own units, such as tolerance=1e-8."
        )


def refuse_window(target: complex | None, margin: int | None) -> None:
    """For sources that give numbers."""
    if target is not None or margin is not None:
        raise InputError(
            "target and margin say which eigenvalues of a matrix to solve for, and this source "
            "gives only numbers. Leave them out; rank=lambda omega: abs(omega - target) follows "
            "the modes nearest to a value."
        )


def window_size(modes: int, margin: int | None) -> int:
    """How many eigenvalues to solve for near a target."""
    return modes + (max(4, modes // 4) if margin is None else int(margin))


def choose_solver(
    form: Form,
    sparse: bool,
    modes: int | None,
    vectors: bool,
    target: complex | None,
    margin: int | None,
    limits: Limits,
) -> Solver:
    if form.solved:
        if vectors and form.kind == "numbers":
            raise no_vectors()
        if target is None:
            refuse_window(target, margin)
            return Solver(form, vectors)
    guessed = target is None and sparse and modes is not None and form.count > _UNTARGETED_SIZE
    if target is None and not guessed:
        if margin is not None:
            raise InputError(
                "margin is the number of extra eigenvalues to solve for near a target. Give "
                "target too, or leave margin out to solve for all the eigenvalues."
            )
        solver = Solver(form, vectors, sparse=sparse)
    else:
        assert modes is not None
        solver = Solver(form, vectors, complex(target or 0), window_size(modes, margin), sparse)
    _check_size(solver, limits)
    if guessed:
        warn(
            f"The sparse problem has {form.count:,} eigenvalues and no target, so the {modes} "
            "nearest to 0 are followed. Give target=0 to confirm that, or another value."
        )
    return solver


def choose_matrix_free(
    size: int, modes: int | None, target: Any, margin: int | None, rank: Any, limits: Limits
) -> MatrixFree:
    """For a ``LinearOperator``. The least moduli are those nearest to 0."""
    target = 0 if target is None and isinstance(rank, str) and rank == "abs" else target
    if modes is None or (target is None and not isinstance(rank, str | None)):
        raise InputError(
            f"The source gives a LinearOperator with {size:,} eigenvalues, of which Arnoldi's "
            "method can find a few. Give modes, and either the end of the spectrum, as in "
            "modes=4, rank='real', or a target."
        )
    window = window_size(modes, margin)
    if 4 * window > size:
        raise InputError(
            f"Arnoldi's method cannot find {window:,} of an operator's {size:,} eigenvalues. Ask "
            "for fewer modes, or return the matrix, operator @ numpy.eye(operator.shape[1])."
        )
    _check_basis(size, window, limits)
    end = rank if isinstance(rank, str) else "imag"
    return MatrixFree(modes, window, end, None if target is None else complex(target))


def _check_basis(n: int, window: int, limits: Limits) -> None:
    basis = COMPLEX_BYTES * n * 2 * window
    what = f"ARPACK's basis alone would take {format_bytes(basis)}: the sparse matrix's size is"
    check_limit(limits, "sparse_size", n, what)
    what = f"ARPACK's basis for {window:,} eigenvalues of {n:,} takes"
    check_limit(limits, "memory", basis, what, "Ask for fewer modes")


def _check_size(solver: Solver, limits: Limits) -> None:
    n = solver.form.count
    if solver.sparse and solver.iterative:
        _check_basis(n, solver.window, limits)
        return
    matrix = format_bytes(COMPLEX_BYTES * n * n)
    check_limit(
        limits, "matrix_size", n, f"One dense complex matrix would take {matrix}: its size is"
    )
    if solver.sparse and solver.target is None and n > FULL_SIZE:
        raise InputError(
            f"The source is sparse, with {n:,} eigenvalues, and solving for all of them takes "
            "a dense matrix and a long time. Give modes and target, such as modes=10, target=0; "
            "or return matrix.toarray() if you do want them all."
        )


def no_vectors() -> InputError:
    return InputError(
        "Eigenvectors need a matrix, and this source gives only numbers. Give the matrices or "
        "(values, shapes), or do without: leave out vectors=True and method='eigenvector'."
    )


def check_shapes(limits: Limits, width: int, size: int) -> None:
    """Refuse mode shapes that are too large to compare from one point to the next."""
    check_limit(
        limits,
        "memory",
        COMPLEX_BYTES * width * size * _SHAPE_COPIES,
        f"Comparing {width:,} mode shapes of length {size:,} between two points takes about",
        "Give each shape at fewer places, as in shapes[..., ::10, :], or give the values alone",
    )


def check_spectrum(limits: Limits, points: int, width: int, size: int | None = None) -> None:
    """Refuse a spectrum that is too large to sort; ``size`` is the length of its vectors."""
    check_limit(
        limits,
        "matrix_size",
        width,
        "Matching compares every value at a point with every other, and their number is",
        "Give only the values near the modes that you want",
    )
    what = f"{width:,} values" + (f" with vectors of length {size:,}" if size else "")
    check_limit(
        limits,
        "memory",
        COMPLEX_BYTES * points * width * (_VALUE_COPIES + _VECTOR_COPIES * (size or 0)),
        f"Sorting {what} at each of {points:,} points takes about",
        "Use fewer points, or " + ("leave out the vectors" if size else "fewer values at each"),
    )
