"""The rules of the paper, to the letter: SPEC-RE as published, and its baselines S1 to S4."""

from .baselines import baseline_matching
from .published import Published

__all__ = ["Published", "baseline_matching"]
