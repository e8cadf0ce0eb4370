"""Call the user's function, and keep a checked copy of what it returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from .._errors import SourceError, format_number
from .._types import Array, Index
from .convert import in_double
from .eigen import Unsolvable
from .matrix_free import MatrixFree
from .notices import collecting
from .output import interpret
from .problem import Batch, Form
from .sources import is_polynomial, turn_at

_DOUBLE = (np.dtype(complex), np.dtype(float))


@dataclass(frozen=True)
class FunctionReader:
    function: Callable[[Any], Any]
    form: Form
    origin: complex
    """The alpha at which the form was first seen."""
    sparse: bool
    """Whether matrices are kept sparse, or made dense."""
    real: bool
    """Whether the user's alpha is real, so that the function may take nothing else."""
    lenient: bool = False
    """See `Batch.lenient`."""
    matrix_free: MatrixFree | None = None
    """Set if the function gives large operators."""

    @property
    def identity(self) -> Any:
        return self.function

    def read(self, alpha: Array, points: Index) -> Batch:
        arguments = alpha.tolist()
        if self.real and alpha.dtype.kind == "c":
            arguments = [z if z.imag else z.real for z in arguments]
        # For a small matrix the general checks cost a tenth of the eigensolve, so the usual output
        # goes round them.
        usual = (self.form.size,) * 2 if self.form.kind == "matrix" and not self.sparse else None
        problems: list[Any] = []
        with turn_at(self.function), collecting() as notices:
            for argument in arguments:
                try:
                    output = call(self.function, argument)
                    if self.matrix_free:
                        output = call(self.matrix_free, argument, output)
                    plain = type(output) is np.ndarray and output.shape == usual
                    if plain and output.dtype in _DOUBLE:
                        problems.append([output.copy()])
                    else:
                        problems.append(self._check(output, argument))
                except SourceError as fault:
                    if not self.lenient:
                        raise
                    problems.append(fault.with_traceback(None))
        return Batch(alpha, problems, tuple(notices), self.lenient)

    def _check(self, output: Any, alpha: complex) -> list[Any]:
        form, terms = interpret_at(self.function, output, alpha)
        if self.form.kind == "shapes" and form.solved and not len(terms[0]):
            return [np.empty(0), np.empty((self.form.size, 0))]
        units = {form.units, self.form.units} - {""}
        if form != self.form or len(units) > 1:
            raise SourceError(
                f"The source returned {form} at alpha = {format_number(alpha)}, but {self.form} "
                f"at alpha = {format_number(self.origin)}. Return the same kind and size at every "
                "alpha, in the same units; if the size must change, return the eigenvalues."
            )
        return self.keep(terms)

    def keep(self, terms: list[Any]) -> list[Any]:
        """Copy the terms, since the function may fill the same buffers on its next call."""
        if self.sparse:
            return [in_double(scipy.sparse.csc_array(term), copy=True) for term in terms]
        return [
            in_double(term if isinstance(term, np.ndarray) else term.toarray(), copy=True)
            for term in terms
        ]


def call(function: Callable[[Any], Any], alpha: complex, *argument: Any) -> Any:
    """Run the user's code on alpha, or on another ``argument`` that belongs to it."""
    try:
        return function(*argument or (alpha,))
    except Unsolvable as fault:
        raise fault.at(alpha) from fault.__cause__
    except SourceError:  # of a source that is made from another, and has said what is wrong
        raise
    except Exception as error:
        raise SourceError(
            f"The source raised {type(error).__name__} at alpha = {format_number(alpha)}: "
            f"{str(error).rstrip('.') or 'no message'}. {_cure(error, alpha)}"
        ) from error


def interpret_at(function: Any, output: Any, alpha: complex) -> tuple[Form, list[Any]]:
    """The terms may be the function's own buffers: copy them within its turn."""
    try:
        return interpret(output, is_polynomial(function))
    except Unsolvable as fault:
        raise fault.at(alpha) from None


def _cure(error: Exception, alpha: complex) -> str:
    if isinstance(error, TypeError) and isinstance(alpha, complex) and "complex" in str(error):
        return (
            "If it is valid only for real alpha, sort along a real path, such as "
            "numpy.linspace(0, 1, 101); otherwise use numpy's functions in place of math's."
        )
    if isinstance(error, TypeError) and error.__traceback__ and not error.__traceback__.tb_next:
        return "The source must take alpha as its one argument; fix any others with a lambda."
    return "Make the function work at that value, or leave the value out of alpha."
