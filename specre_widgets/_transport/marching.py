"""The published rule has no links to compose: it marches, once over each part of a broken path."""

from collections.abc import Callable

import numpy as np

from .._options import Options
from .._rules import Published
from .._types import Complex, Index
from .tree import ROOT, TRANSPOSED, Point, Tree, comb


def march_parts(
    rule: Published,
    alpha: Complex,
    start: Point,
    vertical: bool,
    ranked: Callable[[Point], Index],
    options: Options,
) -> tuple[Index, Tree]:
    """The slot of each mode at each point, and the tree that the march follows."""
    if len(alpha) > 1:
        came = (
            comb(alpha.T.shape, start[::-1]).came.T if vertical else comb(alpha.shape, start).came
        )
        tree = Tree(TRANSPOSED[came.copy()] if vertical else came)
        return rule.order(start, ranked(start), options.stencil, options.sweep), tree

    bounds = np.flatnonzero(np.diff(np.pad(~np.isnan(alpha[0]), 1))).reshape(-1, 2).tolist()
    roots = [start[1] if first <= start[1] < end else first for first, end in bounds]
    slots = [ranked((0, root)) for root in roots]
    order = np.full((*alpha.shape, max(map(len, slots))), -1, np.intp)
    came = np.full(alpha.shape, ROOT, np.uint8)
    for (first, end), root, some in zip(bounds, roots, slots, strict=True):
        part = rule.order((0, root), some, options.stencil, options.sweep)
        order[:, first:end, : len(some)] = part[:, first:end]
        came[:, first:end] = comb((1, end - first), (0, root - first)).came
    return order, Tree(came)
