"""The rim of a solved window, where a mode may leave and a stranger take its place."""

import numpy as np

from .chain import Chain, blocks, pick
from .matching import Reason
from .screen import Motion

_SMOOTH = 0.05  # at the rim, a step must agree with its neighbours to this share of itself
# Halvings before a link is cut; each costs a large solve. The outermost mode is given up sooner.
_DEPTH, _DEPTH_OUTERMOST = 7, 2


def watch_rim(chain: Chain, target: complex) -> None:
    """Doubt the links within reach of the rim unless they are very smooth; in the end, cut them."""
    far = np.abs(chain.w - target)
    rim = np.fmax.reduce(far, axis=1)[:, None]
    active = np.flatnonzero(chain.active)
    for part in blocks(len(active), 4 * chain.n):
        edges = active[part]
        motion, to = Motion(chain, edges), chain.to[edges, :-1]
        depths = rim[edges] - far[edges, :-1], rim[edges + 1] - pick(far, edges[:, None] + 1, to)
        exposed = np.fmin(*depths) <= 2 * motion.reach + np.abs(rim[edges + 1] - rim[edges])
        bend = np.abs(motion.bends()).max(axis=0)
        rough = bend > _SMOOTH * np.abs(motion.moves[1]) + chain.scales.resolution
        rough |= np.isnan(motion.moves[0]) & np.isnan(motion.moves[2])
        reason = chain.reason[edges, :-1]
        # A close call that was settled has a smooth D, which a stranger would have spoilt.
        doubt = exposed & (to >= 0) & (chain.doubt(edges) | (rough & (reason <= Reason.REPEATED)))
        outermost = (np.minimum(*depths) <= chain.scales.resolution) & (to >= 0)
        if not chain.divisible or chain.depth >= _DEPTH:
            lost = doubt
        else:
            gone = outermost & (bend > 0.5 * motion.reach) & (chain.depth >= _DEPTH_OUTERMOST)
            lost, doubt = doubt & gone, doubt | (outermost & (chain.depth == 0))
        chain.relink(edges, np.where(lost, -1, to))
        doubted = np.where(doubt, np.maximum(reason, Reason.KINK), reason)
        chain.reason[edges, :-1] = np.where(lost, Reason.APART, doubted)
