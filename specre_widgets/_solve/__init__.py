"""The solve stage: from any kind of source to the unsorted spectrum at every point."""

from .choose import check_tolerance
from .eigen import EPS
from .notices import Notice, give_notice
from .prepare import solve_one
from .problem import polynomial
from .reduced.compact import compacted
from .sampler import Probe, Sampler
from .sources import Derived, Searching, keyword_value, with_keywords
from .spectrum import Spectrum
from .stage import extended, solve, with_vectors

__all__ = [
    "EPS",
    "Derived",
    "Notice",
    "Probe",
    "Sampler",
    "Searching",
    "Spectrum",
    "check_tolerance",
    "compacted",
    "extended",
    "give_notice",
    "keyword_value",
    "polynomial",
    "solve",
    "solve_one",
    "with_keywords",
    "with_vectors",
]
