"""The way on from a turn of a cusp or a double root.

Their equations are analytic in alpha and omega, so a turn in p is a square root: two solutions meet
there, and beyond it they part again at right angles to the way that they came.
"""

import copy
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._growth import growth_rate
from .continuation import Walk
from .corrector import Corrector, Node, Step
from .family import Stuck
from .special import Special, growth_sign


class Branch(NamedTuple):
    corrector: Corrector
    start: Node
    """The fork itself."""
    first: Node
    """The next point."""


def branches(corrector: Corrector, step: Step, turn: Special, growth: str) -> list[Branch]:
    """Those on which p goes on, the one that grows faster first. The source may have none."""
    equations, parts = corrector.equations, [0, -2, -1]
    alpha, omega, p = equations.unpack(turn.x)
    rates = np.array(equations.unpack(step(turn.u, derivative=True))[:2])
    plane, found = replace(equations, line=None), []
    x, error = plane.pack(alpha, omega, p), plane.per_part(*turn.error[parts])
    for way in (1j, -1j):
        with suppress(Stuck, StopIteration):
            other = Corrector(copy.copy(plane), plane.per_part(*corrector.scale[parts]))
            other.measure_noise(x)
            start = Node(x, np.append((way * rates).view(float), 0), error, step.b.neighbours)
            first = next(iter(Walk(other, start, other.scale[0])))[0].b
            if (first.x[-1] - p) * step.a.tangent[-1] > 0:
                found.append(Branch(other, start, first))

    def rank(branch: Branch) -> tuple[float, float]:
        x, error = branch.first.x, branch.first.error
        rate = float(growth_rate(complex(x[-3], x[-2]), growth))
        return rate * abs(growth_sign(x, error, growth)), x[0] + x[1]

    return sorted(found, key=rank, reverse=True)
