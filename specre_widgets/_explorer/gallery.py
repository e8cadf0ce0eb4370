"""The ready examples as problems, each with sliders for its parameters."""

from typing import Any

from ..examples import _GALLERY
from .params import parse_params
from .problem import Problem

_RANGES: dict[str, dict[str, Any]] = {
    "couette": {"reynolds": (200, 2000, 100), "beta": (0, 2, 0.1)},
    "poiseuille": {"reynolds": (4000, 12000, 500), "beta": (0, 1, 0.1)},
    "a2": {"epsilon": (0, 0.5, 0.01)},
    "matrix_b": {"epsilon": (0, 0.5, 0.01)},
}


def example_problem(index: int) -> tuple[Problem, dict[str, Any]]:
    """The problem, and the first values of its parameters."""
    entry = _GALLERY[index]
    source, alpha = entry.factory()
    parameters, values = parse_params(source, _RANGES.get(entry.factory.__name__))
    return Problem(source, alpha, dict(entry.options), parameters, entry.title), values
