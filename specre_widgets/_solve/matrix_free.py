"""A few eigenvalues of a large ``LinearOperator``, or of a pair with one in it.

Applying an operator runs the user's code, so this is done as part of calling the source, which then
counts as one that gives ``(values, shapes)``.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from .._types import Array, Complex
from .arnoldi import as_operator, largest
from .convert import as_matrix, in_double, is_large_operator, is_operator, is_sparse
from .eigen import Unsolvable
from .factor import factorise
from .window import solve_window

Apply = Callable[[Array], Array]

_EFFORT = 3, 100
"""The margin may take so many times the products that the modes took, and so many more."""
_RESIDUALS, _ROUNDS = (1e-4, 1e-12), 200
"""An iterative solve's relative residual, at first and at last; its most rounds of 20 products."""
_ROUNDING = 1e-13
"""Of the operator's size times the solution's: a residual that cannot be much smaller."""
_SWAMPED = 1e-6
"""A value that is this much nearer to the shift than another leaves that one few digits."""
_REAL = 1e-9
"""A relative imaginary part, or departure from symmetry, that is only rounding."""
_OFF_TARGET = 1e-6, 1e-2
"""The step off a target that is an eigenvalue: of the operator's size, and of the window."""
_WHAT_WORKS = (
    "Give rank='real' or rank='imag' and no target, for an end of the spectrum that stands apart; "
    "or return a SciPy sparse matrix; or solve in your function, and return (values, shapes)."
)


class _Spent(Exception):
    """The margin has had its share of products."""


def operator_size(output: Any) -> int | None:
    """The size of what a source returned, if it is for `MatrixFree`."""
    terms = output if type(output) is tuple and len(output) == 2 else (output,)
    return next((term.shape[0] for term in terms if is_large_operator(term)), None)


@dataclass(frozen=True)
class MatrixFree:
    """``modes`` values for certain, and up to ``window`` if the rest converge about as soon."""

    modes: int
    window: int
    rank: str
    """The end of the spectrum: the largest "real" or "imag" parts, or the largest "modulus"."""
    target: complex | None

    def __call__(self, output: Any) -> tuple[Complex, Complex]:
        a, b = output if type(output) is tuple and len(output) == 2 else (output, None)
        a, b = _term(a), None if b is None else _term(b)
        if a.shape[0] != a.shape[-1] or (b is not None and b.shape != a.shape):
            raise Unsolvable(
                f"The source returned an operator of shape {a.shape}",
                "Return one with as many rows as columns, and in a pair two of one shape.",
            )
        hermitian = _is_hermitian(a) and (b is None or _is_hermitian(b))
        values, vectors = (
            self._at_an_end(a, b, hermitian) if self.target is None else self._near_target(a, b)
        )
        if hermitian:
            values.imag[abs(values.imag) <= _REAL * np.nanmax(abs(values))] = 0
        return values, vectors

    def _at_an_end(self, a: Any, b: Any, hermitian: bool) -> tuple[Complex, Complex]:
        dtype = np.result_type(a.dtype, a.dtype if b is None else b.dtype, float)
        solve = _inverse(b, dtype) if b is not None else np.asarray
        size = a.shape[0]

        def apply(vector: Array) -> Array:
            return solve(_product(a, vector))

        if self.rank == "modulus":
            return self._leading(apply, size, dtype, "LM")
        # The wanted end is turned to the right, and moved clear of the zeros that deflation makes.
        start = _random(size)
        lift = 2 * float(np.linalg.norm(apply(start)) / np.linalg.norm(start))

        def turned(turn: complex) -> tuple[Complex, Complex]:
            kind = np.result_type(dtype, turn)
            theta, vectors = self._leading(lambda v: turn * apply(v) + lift * v, size, kind, "LR")
            return (theta - lift) / turn, vectors

        if self.rank == "real":
            return turned(1)
        if not hermitian:
            values, vectors = turned(-1j)
            if abs(values.imag).max() > _REAL * lift:
                return values, vectors
        return turned(-1)  # real eigenvalues are ranked in rising order

    def _near_target(self, a: Any, b: Any) -> tuple[Complex, Complex]:
        assert self.target is not None
        size = a.shape[0]
        if not any(is_operator(term) for term in (a, b)):
            values, vectors = solve_window(a, b, self.target, self.window)
            assert vectors is not None
            return values[0], vectors[0]
        mass: Apply = np.asarray if b is None else lambda vector: _product(b, vector)

        def near(shift: Any) -> tuple[Complex, Complex]:
            dtype = np.result_type(a.dtype, a.dtype if b is None else b.dtype, shift)
            shifted = as_operator(lambda v: _product(a, v) - shift * mass(v), size, dtype)
            solve = _inverse(shifted, dtype)
            theta, vectors = self._leading(lambda vector: solve(mass(vector)), size, dtype, "LM")
            return shift + 1 / theta, vectors

        target = self.target if self.target.imag else self.target.real
        with suppress(Unsolvable):
            found = near(target)
            if abs(found[0] - target).min() > _SWAMPED * abs(found[0] - target).max():
                return found
        start = _random(size)
        unit = float(np.linalg.norm(_product(a, start)) / np.linalg.norm(mass(start)))
        found = near(target - _OFF_TARGET[0] * unit)
        most = _OFF_TARGET[1] * float(abs(found[0] - target).max())
        # A step that is long beside the window would move it; a window of rounding has no width.
        return near(target - most) if _REAL * unit < 10 * most < _OFF_TARGET[0] * unit else found

    def _leading(self, apply: Apply, size: int, dtype: Any, which: str) -> tuple[Complex, Complex]:
        products, most = 0, np.inf

        def counted(vector: Array) -> Array:
            nonlocal products
            if (products := products + 1) > most:
                raise _Spent
            return apply(vector)

        operator = as_operator(counted, size, dtype)
        try:
            found = largest(operator, self.modes, which)
        except Unsolvable as fault:
            if fault.args[1] == _WHAT_WORKS:
                raise
            cause = f"Arnoldi's method did not converge on {self.modes} eigenvalues of the operator"
            raise Unsolvable(cause, _WHAT_WORKS) from fault
        if self.window > self.modes:
            products, most = 0, _EFFORT[0] * products + _EFFORT[1]
            with suppress(_Spent, Unsolvable):
                found = largest(operator, self.window, which)
        return found


def _term(term: Any) -> Any:
    """An operator, or its matrix if it only wraps one."""
    term = term.A if type(term).__name__ == "MatrixLinearOperator" else term
    if is_operator(term):
        return term
    term = in_double(as_matrix(term), copy=False)
    return scipy.sparse.csc_array(term) if is_sparse(term) else term


def _random(size: int, seed: int = 0) -> Array:
    return np.random.default_rng(seed).standard_normal(size)


def _by_parts(apply: Apply, dtype: Any, vector: Array) -> Array:
    """A real operator need not take a complex vector."""
    if np.iscomplexobj(vector) and np.dtype(dtype).kind != "c":
        return np.array(apply(vector.real.copy())) + 1j * apply(vector.imag.copy())
    return np.array(apply(vector.astype(np.result_type(dtype, float))))


def _product(operator: Any, vector: Array) -> Array:
    product = _by_parts(operator.dot, operator.dtype, vector)
    if not np.isfinite(product).all():
        raise Unsolvable("The operator gave a vector that is not finite", _WHAT_WORKS)
    return product


def _is_hermitian(operator: Any) -> bool:
    u, v = (_random(operator.shape[0], seed) for seed in (1, 2))
    au, av = _product(operator, u), _product(operator, v)
    return bool(abs(u @ av - np.conj(v @ au)) <= _REAL * np.linalg.norm(av))


def _inverse(operator: Any, dtype: Any) -> Apply:
    fault = Unsolvable("The operator could not be inverted", _WHAT_WORKS)
    if not is_operator(operator):
        factors = factorise(operator.astype(dtype))
        if factors is None:
            raise fault
        return lambda vector: _by_parts(factors.solve, dtype, vector)
    checked = as_operator(lambda vector: _product(operator, vector), operator.shape[0], dtype)

    start = _random(operator.shape[0])
    rounding = _ROUNDING * float(np.linalg.norm(checked @ start) / np.linalg.norm(start))

    def solve(vector: Array) -> Array:
        """A first answer tells the size of the solution, and so what rounding allows."""
        solution = np.zeros_like(vector)
        for share in _RESIDUALS:
            floor = rounding * float(np.linalg.norm(solution))
            solution, failed = scipy.sparse.linalg.gcrotmk(
                checked, vector, solution, rtol=share, atol=floor, maxiter=_ROUNDS
            )
            if failed:
                raise fault
        return solution

    return lambda vector: _by_parts(solve, dtype, vector)
