"""Change what should not matter, and see that the answers stay.

Any module of this package may have a list ``PROBLEMS``. A problem is posed in plain coordinates of
its own, x and w, in which Im w is the growth rate and its features have a size near 1. It hands the
sorter what `Coordinates` makes of them, and returns a `Verdict` on the answer.
"""

from .coordinates import CHANGES, Coordinates
from .tally import AGREE, Problem, Verdict, cannot_tell, compare, differs, worst

__all__ = [
    "AGREE",
    "CHANGES",
    "Coordinates",
    "Problem",
    "Verdict",
    "cannot_tell",
    "compare",
    "differs",
    "worst",
]
