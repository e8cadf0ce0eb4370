"""Make sense of whatever the user's function returned."""

from typing import Any

import numpy as np

from .convert import NotNumbers, as_matrix, first_entry, in_base_units, is_sparse, unit_of
from .eigen import Unsolvable
from .problem import Coefficients, Form
from .ready import is_ready, one_point

_KINDS = (
    "Return a square matrix, a tuple (A, B), a 1-D array of numbers or (values, shapes); for a "
    "list of coefficients, wrap the function in sw.polynomial."
)


def interpret(output: Any, polynomial: bool) -> tuple[Form, list[Any]]:
    """The form of one output and its terms. Arrays are not copied, however large."""
    if polynomial or isinstance(output, Coefficients):
        return _coefficients(output)
    if is_ready(output):
        terms = [_numeric(term) for term in output]
        if terms[0].ndim != terms[1].ndim and not any(map(is_sparse, terms)):
            values, shapes = one_point(*terms)
            return Form("shapes", len(shapes), 2, _units(output[0])), [values, shapes]
    if isinstance(output, tuple) and len(output) == 2 and output[1] is None:
        output = output[0]
    elif isinstance(output, tuple) and len(output) == 2:
        terms = [_numeric(term) for term in output]
        if max(term.ndim for term in terms) >= 2:
            return Form("pair", _common_size(terms, ["A", "B"]), 2, _units(*output)), terms
        if not terms[0].size + terms[1].size:  # no value here, so the shapes have no length
            return Form("shapes", 0, 2), [terms[0], np.empty((0, 0))]
    term = _numeric(output)
    if term.ndim < 2:
        return Form("numbers", units=_units(output)), [term.reshape(-1)]
    if term.ndim > 2:
        raise Unsolvable(f"The source returned an array of shape {term.shape}", _KINDS)
    return Form("matrix", _common_size([term], ["a matrix"]), 1, _units(output)), [term]


def _coefficients(output: Any) -> tuple[Form, list[Any]]:
    listed = isinstance(output, list | tuple) or (
        isinstance(output, np.ndarray) and output.ndim in (1, 3)
    )
    if not listed or len(output) < 2:
        raise Unsolvable(
            "The function given to sw.polynomial did not return two or more coefficients",
            "Return a list [A0, A1, A2, ...], lowest power first.",
        )
    terms = [_numeric(term) for term in output]
    if all(term.ndim == 0 for term in terms):
        terms = [term.reshape(1, 1) for term in terms]
    size = _common_size(terms, [f"A{power}" for power in range(len(terms))])
    return Form("polynomial", size, len(terms), _units(*output)), _in_one_system(output, terms)


def _units(*parts: Any) -> str:
    units = (unit_of(first_entry(part)) for part in parts)
    return " and ".join(str(unit) for unit in units if unit is not None)


def _in_one_system(coefficients: Any, terms: list[Any]) -> list[Any]:
    """Go over to SI, unless the units of all the terms agree on one for omega."""
    units = [unit_of(first_entry(coefficient)) for coefficient in coefficients]
    factors = {k: in_base_units(unit) for k, unit in enumerate(units) if unit is not None}
    if len(factors) < 2:
        return terms
    slopes = np.diff(np.log(list(factors.values())))
    if len(factors) == len(terms) and np.allclose(slopes, slopes[0], rtol=0, atol=1e-12):
        return terms
    return [term * factors.get(k, 1) for k, term in enumerate(terms)]


def _common_size(terms: list[Any], names: list[str]) -> int:
    for term, name in zip(terms, names, strict=True):
        if term.ndim != 2 or term.shape[0] != term.shape[1] or not term.shape[0]:
            flat = len(terms) == 1 and min(term.shape) <= 1
            raise Unsolvable(
                f"The source returned {name} of shape {term.shape}, which is not a square matrix,",
                "If these are the numbers to sort, return them as a 1-D array, with .ravel()."
                if flat
                else "Return matrices with as many rows as columns.",
            )
        if term.shape != terms[0].shape:
            raise Unsolvable(
                f"The source returned {names[0]} of shape {terms[0].shape} but {name} of shape "
                f"{term.shape}",
                "Return matrices of one shape.",
            )
    return int(terms[0].shape[0])


def _numeric(output: Any) -> Any:
    try:
        return as_matrix(output)
    except NotNumbers as error:
        what = "None" if output is None else f"a {type(output).__name__} that {error}"
        raise Unsolvable(f"The source returned {what}", error.cure + _KINDS) from None
