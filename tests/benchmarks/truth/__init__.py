"""Right answers that owe nothing to the sorter: nothing in this package imports it."""

from .bisection import Truth, bisect, closed_form, eigenvalues, join
from .hidden import Problem, avoided_crossing, crossing, hide, jumble
from .judge import Score, judge
from .pencils import Pencil, discriminant_zeros, random_pencil

__all__ = [
    "Pencil",
    "Problem",
    "Score",
    "Truth",
    "avoided_crossing",
    "bisect",
    "closed_form",
    "crossing",
    "discriminant_zeros",
    "eigenvalues",
    "hide",
    "join",
    "judge",
    "jumble",
    "random_pencil",
]
