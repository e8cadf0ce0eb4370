"""Problems, the verdicts on their answers, and one seeded draw."""

import importlib
import pkgutil
import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from .coordinates import Coordinates

KINDS = ("agree", "cannot tell", "silent difference")


class Verdict(NamedTuple):
    kind: str
    why: str = ""


AGREE = Verdict("agree")


def cannot_tell(why):
    """The result itself says that it does not know."""
    return Verdict("cannot tell", why)


def differs(why):
    return Verdict("silent difference", why)


def worst(verdicts):
    return max(verdicts, key=lambda verdict: KINDS.index(verdict.kind), default=AGREE)


def compare(found, errors, truth, *, vague, slack=0.0):
    """Whether the points ``found`` are those of ``truth``, one to one and within their errors.

    An error above ``vague`` says that the result cannot tell. ``slack`` is the truth's own error.
    """
    found, errors, truth = (np.atleast_1d(numbers) for numbers in (found, errors, truth))
    if len(found) != len(truth):
        verdict = cannot_tell if (errors > vague).any() else differs
        return verdict(f"found {found} with errors {errors}, for {truth}")
    mine, true = linear_sum_assignment(np.abs(found[:, None] - truth) ** 2)
    misses = np.abs(found[mine] - truth[true])
    if not (misses <= errors[mine] + slack).all():
        return differs(f"{truth[true]} missed by {misses}, with errors {errors[mine]}")
    return cannot_tell(f"errors of {errors}") if (errors > vague).any() else AGREE


@dataclass(frozen=True)
class Problem:
    name: str
    check: Callable[[Coordinates, np.random.Generator], Verdict]
    without: tuple[str, ...] = ()
    """The changes that would alter this problem's answer, or that it has no use for."""
    quick: int = 3
    """How many draws the tests make."""

    def coordinates(self, seed, draw):
        return Coordinates.draw(self._rng(seed, draw, 0)).without(*self.without)

    def judge(self, seed, draw, coordinates=None):
        """A difference that comes with a warning is not silent. An exception is one."""
        coordinates = coordinates or self.coordinates(seed, draw)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                verdict = self.check(coordinates, self._rng(seed, draw, 1))
            except Exception as error:
                return differs(f"raised {error!r}")
        told = [w.message for w in caught if " encountered in " not in str(w.message)]  # NumPy's
        return cannot_tell(f"warned: {told[0]}") if told and verdict != AGREE else verdict

    def culprits(self, seed, draw):
        """The coordinates of a draw, less each change that its verdict does not depend on."""
        coordinates, kind = self.coordinates(seed, draw), self.judge(seed, draw).kind
        for name in coordinates.changes:
            if self.judge(seed, draw, coordinates.without(name)).kind == kind:
                coordinates = coordinates.without(name)
        return coordinates

    def _rng(self, *keys):
        return np.random.default_rng([zlib.crc32(self.name.encode()), *keys])


def problems():
    """Those of every module in this package."""
    package = importlib.import_module(__package__)
    names = [module.name for module in pkgutil.iter_modules(package.__path__)]
    modules = [importlib.import_module(f"{__package__}.{n}") for n in names if n != "__main__"]
    return [problem for module in modules for problem in getattr(module, "PROBLEMS", ())]
