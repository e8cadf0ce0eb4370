"""Telling a veering from a basis that turns, as the shapes in a rotating frame all do.

Over a long dip either may make two modes seem to trade shapes. But a basis turns at a steady rate,
while the shapes of a pair at distance d, with the gap g, are mixed by theta with sin(2 theta) =
g / |d|, and so turn fastest at the bottom.
"""

import numpy as np

from .._types import Index, Mask, Real
from .chain import Chain
from .eigenpairs import Eigenpairs
from .rule import odds_against
from .table import pick, ratio

_SLIGHT = np.radians(20)  # a veering turns by 70 degrees between its flanks, and a trade takes 45
_PIECES = 5  # into which each side of a dip is cut, to see the rate of turning

Place = tuple[Index, Index]
"""Nodes ``(items,)``, and the slots ``(items, k)`` of some modes there."""


def basis_turns(chain: Chain, source: Eigenpairs, first: Place, last: Place) -> Mask:
    """Whether the shapes, at the rate seen beside two places, turn much between them."""
    turns = chain.step_of(last[0] - 1) - chain.step_of(first[0]) > 1  # two steps turn too little
    at = np.flatnonzero(turns)
    if not len(at):
        return turns
    ends = [(node[at], slots[at]) for node, slots in (first, last)]
    steps, rates = np.maximum((ends[1][0] - ends[0][0]) // (2 * _PIECES), 1), []
    for direction, end in zip((1, 0), ends, strict=True):
        outside = _walk(chain, end, direction, steps)
        node, slots = _walk(chain, outside, 1 - direction, steps)  # inward, if the line ends
        table = source.overlap(chain, outside[0], node, np.stack([outside[1], slots]))[0].table
        # The steadier half speaks for the basis, since some modes may veer with others.
        misfit = np.sort(np.abs(1 - np.diagonal(table, axis1=1, axis2=2)))[
            :, (slots.shape[1] - 1) // 2
        ]
        angle = np.arcsin(np.sqrt(np.minimum(misfit, 1)))
        rates.append(ratio(angle, np.abs(chain.alpha[node] - chain.alpha[outside[0]])))
    span = np.abs(chain.alpha[ends[1][0]] - chain.alpha[ends[0][0]])
    turns[at] = np.mean(rates, axis=0) * span > _SLIGHT
    return turns


def odds_while_turning(
    chain: Chain, source: Eigenpairs, bottom: Place, flanks: Index, gap: Real
) -> Real:
    """The odds that each pair trades shapes in its dip, over and above a steady turn of the basis.

    ``bottom`` is the edge on which it is ``gap`` apart, and ``flanks`` (2, items) are nodes.
    """
    places = [bottom, chain.move(0, *bottom)]
    strides = np.ceil(np.abs(flanks - [places[0][0], places[1][0]]) / _PIECES).clip(min=1)
    for _ in range(_PIECES + 1):
        places = [_walk(chain, places[0], 1, strides[0]), *places]
        places.append(_walk(chain, places[-1], 0, strides[1]))
    node, pair = (np.array(table) for table in zip(*places, strict=True))
    ends = np.stack([pair[:-1], pair[1:]]).reshape(2, -1, 2)
    table = np.abs(source.overlap(chain, node[:-1].ravel(), node[1:].ravel(), ends)[0].table)
    kept, traded = table[:, 0, 0] + table[:, 1, 1], table[:, 0, 1] + table[:, 1, 0]
    seen = np.arctan2(np.sqrt(traded), np.sqrt(kept)).reshape(len(node) - 1, -1)

    apart = np.abs(np.diff(pick(chain.values, node[..., None], pair))[..., 0])
    mixing, middle = np.arcsin(gap / np.maximum(apart, gap)) / 2, _PIECES + 1
    mixing[middle + 1 :] = np.pi / 2 - mixing[middle + 1 :]
    veering, run = np.diff(mixing, axis=0), np.abs(np.diff(chain.alpha[node], axis=0))
    exchanged = seen.copy()
    exchanged[middle] = np.pi / 2 - seen[middle]
    steady, veers = ([_misfit(x, y, run) for x in (seen, exchanged)] for y in (0 * run, veering))
    return odds_against(np.minimum(steady[0], veers[1]), np.minimum(veers[0], steady[1]))


def _misfit(seen: Real, veering: Real, run: Real) -> Real:
    """The least sum of squares of the angles ``seen`` less |``veering`` + rate ``run``|.

    Each piece offers the rates that would fit it: with the veering, against it and, for complex
    shapes, across it.
    """
    across = 1j * np.sqrt(np.maximum(seen**2 - veering**2, 0))
    rates = np.nan_to_num(ratio(np.array([seen - veering, -seen - veering, across]), run))
    expected = np.abs(veering + rates[:, :, None] * run)
    return np.asarray(((seen - expected) ** 2).sum(axis=2).min(axis=(0, 1)))


def _walk(chain: Chain, place: Place, direction: int, steps: Index) -> Place:
    """The place so many steps on, or the last at which all of its modes exist."""
    node, slots = (table.copy() for table in place)
    for done in range(int(steps.max())):
        onward, held = chain.move(direction, node, slots)
        going = (done < steps) & (onward >= 0) & (held >= 0).all(axis=1)
        node[going], slots[going] = onward[going], held[going]
    return node, slots
