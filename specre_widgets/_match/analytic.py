"""Whether the modes on a grid obey the Cauchy-Riemann equations at all."""

import numpy as np

from .._types import Complex, Index, Real
from .chain import Chain
from .table import blocks, ratio

_SAMPLE = 150  # points that are looked at
_SLIGHT = 1e-3  # a mismatch of slopes below this share of them is put down to noise
_MOST = 0.6  # the share of the points that must break the equations


def breaks_cauchy_riemann(chain: Chain) -> bool:
    """Whether nearly everywhere the residue is more than the curvature of the modes explains."""
    assert chain.other is not None
    inner = chain.live & np.roll(chain.live, 1)
    nodes = np.flatnonzero(inner & inner[chain.other] & (chain.other > np.arange(len(inner))))
    if not len(nodes):
        return False
    nodes = nodes[np.unique(np.linspace(0, len(nodes) - 1, _SAMPLE).astype(int))]
    slopes, step, resolved = [], 0.0, True
    for node in (nodes, chain.other[nodes]):
        z, w = chain.track(node, chain.slots(len(node)), 1, 1)
        slopes += list(ratio(np.diff(w, axis=0), np.diff(z, axis=0)[..., None]))
        step += np.abs(z[2] - z[1])
        # Only a mode that the grid resolves can tell.
        resolved &= np.abs(np.diff(w, axis=0)).max(axis=0) < _apart(chain, node, w[1]) / 2
    west, east, south, north = np.where(resolved, slopes, 0)
    mismatch = np.abs(east + west - north - south).sum(axis=1)
    bend = (np.abs(east - west) + np.abs(north - south)).sum(axis=1)
    speed = (np.abs(east + west) + np.abs(north + south)).sum(axis=1)
    moving = speed * step > np.nansum(chain.resolution(nodes, w[1]), axis=1)
    broken = moving & (mismatch > bend + _SLIGHT * speed)
    return bool(broken.sum() > _MOST * max((speed > 0).sum(), 3))


def _apart(chain: Chain, nodes: Index, values: Complex) -> Real:
    """The distance from each value to the nearest that is not a copy of it."""
    nearest = np.empty(values.shape)
    for part in blocks(len(values), chain.n**2):
        distance = np.abs(values[part, :, None] - values[part, None, :])
        resolution = chain.sizes.resolution[nodes[part], None, None]
        nearest[part] = np.where(distance > resolution, distance, np.inf).min(axis=2)
    return nearest
