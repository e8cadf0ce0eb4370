"""A memory of fixed size for the results of tests, since most are asked for again unchanged."""

from collections.abc import Callable, Iterable

import numpy as np

from .._types import Array, Index, Real

_BITS = 18  # of a key give its place; a newer result takes the place of an older one
_ODD = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, as in Fibonacci hashing


def hashed(parts: Iterable[Array]) -> Array:
    """One key of 64 bits for each item, from arrays of integers that broadcast together."""
    key = np.ones(1, np.uint64)
    for part in parts:
        key = (key ^ (key >> np.uint64(29)) ^ part.astype(np.uint64)) * _ODD
    return key


class Memo:
    """Results of ``width`` numbers each, by key."""

    def __init__(self, width: int) -> None:
        self._keys, self._results = np.zeros(1 << _BITS, np.uint64), np.zeros((1 << _BITS, width))

    def recall(self, keys: Array, work_out: Callable[[Index], Real]) -> Real:
        """The results ``(items, width)``. Those of the items that are new are worked out."""
        place = (keys >> np.uint64(64 - _BITS)).astype(np.intp)
        results = self._results[place]
        if len(new := np.flatnonzero(self._keys[place] != keys)):
            results[new] = work_out(new)
            self._keys[place[new]], self._results[place[new]] = keys[new], results[new]
        return results
