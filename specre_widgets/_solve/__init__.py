"""The solve stage: from any kind of source to the unsorted spectrum at every point."""

from .problem import polynomial
from .spectrum import Probe, Spectrum
from .stage import solve, with_vectors

__all__ = ["Probe", "Spectrum", "polynomial", "solve", "with_vectors"]
