"""The cusps that a mode does not have, because it passes an avoided crossing as a crossing."""

from collections.abc import Sequence

import numpy as np

from .._match.links import follow
from .line import Line
from .sites import CuspSite

_VEERING = 3  # an avoided crossing reaches as far as the gap is within this factor of its least


def without_passed(line: Line, sites: Sequence[CuspSite]) -> list[CuspSite]:
    """The cusps on a path, but for those of the veerings that its modes jump across.

    Two levels that avoid each other may each turn back there. A mode that goes from one to the
    other, and leaves the veering in the direction in which it came, has neither turn.
    """
    edges, modes = np.nonzero(line.sheets[:-1] != line.sheets[1:])
    if not len(edges):
        return list(sites)
    values = follow(line.values, line.sheets, np.nan)
    at = np.searchsorted(line.points, [site.point for site in sites], side="right") - 1
    passed = set()
    for k, mode in zip(edges.tolist(), modes.tolist(), strict=True):
        before, after = line.sheets[k : k + 2, mode]
        gap = np.abs(line.values[:, before] - line.values[:, after])
        least = gap[k : k + 2].min()
        if min(before, after) < 0 or not least > line.noise[k, before]:
            continue  # it begins or ends, or goes over to a copy of itself
        wide = np.flatnonzero(~(gap <= _VEERING * least))
        first = min(wide[wide <= k].max(initial=-1) + 1, k)
        last = max(wide[wide > k].min(initial=len(gap)) - 1, k + 1)
        coming, going = np.diff(values[:, mode])[[max(first - 1, 0), min(last, len(gap) - 2)]]
        if (coming * going.conjugate()).real < 0:
            continue
        for side in (range(k, first - 1, -1), range(k + 1, last + 1)):
            mine = (
                number
                for point in side
                for number in np.flatnonzero(at == point).tolist()
                if line.slots[point, line.sheets[point, mode]] in sites[number].slots
            )
            passed.add(next(mine, None))
    return [site for number, site in enumerate(sites) if number not in passed]
