"""The Cauchy-Riemann residue: how far dω/dα differs between the two directions of the grid."""

import inspect
import warnings
from pathlib import Path

import numpy as np

from .._errors import NotAnalyticWarning
from .._match.chain import ratio
from .._match.links import follow, invert
from .._match.matching import Matching, Reason
from .._types import Complex, Real


def residue(z: Complex, values: Complex, stencil: str, sweep: str) -> Real:
    """F = |Re d| + |Im d| of sorted ``values``, d being the difference of the two slopes.

    NaN where the stencil does not fit on the grid, and so all along a path.
    """
    if sweep == "vertical":
        return residue(z.T, values.swapaxes(0, 1), stencil, "horizontal").swapaxes(0, 1)
    result = np.full(values.shape, np.nan)
    back = 1 if stencil == "T" else 0
    pivot, ahead = np.s_[:-1, back:-1], np.s_[:-1, back + 1 :]
    behind, above = np.s_[:-1, : -1 - back], np.s_[1:, back:-1]
    along = _slope(values[ahead] - values[behind], z[ahead] - z[behind])
    d = along - _slope(values[above] - values[pivot], z[above] - z[pivot])
    result[pivot] = np.abs(d.real) + np.abs(d.imag)
    return result


def _slope(rise: Complex, run: Complex) -> Complex:
    return ratio(rise, run[..., None])


def warn_unless_analytic(matching: Matching, z: Complex, values: Complex) -> None:
    """Warn if nearly everywhere the residue is more than the curvature of the modes explains."""
    rows, columns = z.shape
    if min(rows, columns) < 3:
        return
    r, c = (np.unique(np.linspace(1, size - 2, 12).astype(int)) for size in z.shape)
    r, c = np.repeat(r, len(c)), np.tile(c, len(r))
    slopes = [
        _slope(follow(values[there], to, np.nan) - values[r, c], z[there] - z[r, c])
        for there, to in (
            ((r, c + 1), matching.right.to[r, c]),
            ((r, c - 1), invert(matching.right.to[r, c - 1])),
            ((r + 1, c), matching.up.to[r, c]),
            ((r - 1, c), invert(matching.up.to[r - 1, c])),
        )
    ]
    # Only a mode that the grid resolves can tell.
    rough = (matching.right.reason[r, c] > Reason.REPEATED) | (
        matching.up.reason[r, c] > Reason.REPEATED
    )
    east, west, north, south = np.where(np.isnan(sum(slopes)) | rough, 0, slopes)
    mismatch = np.abs(east + west - north - south).sum(axis=1)
    bend = (np.abs(east - west) + np.abs(north - south)).sum(axis=1)
    speed = (np.abs(east + west) + np.abs(north + south)).sum(axis=1)
    step = np.abs(z[r, c + 1] - z[r, c]) + np.abs(z[r + 1, c] - z[r, c])
    moving = speed * step > 1e-9 * np.nansum(np.abs(values[r, c]), axis=1)
    broken = moving & (mismatch > bend + 1e-3 * speed)
    if broken.sum() > 0.6 * max((speed > 0).sum(), 3):
        warnings.warn(
            "The source is not analytic in alpha: it breaks the Cauchy-Riemann equations over the "
            "whole grid, as conj(), abs(), .real and .imag do. Modes are joined by continuity "
            "along the grid lines, and double roots, cusps and cuts may mean nothing. Write the "
            "source without those operations, or sort along a real path.",
            NotAnalyticWarning,
            stacklevel=_outside_package(),
        )


def _outside_package() -> int:
    """The stack level of the user's own call."""
    package, frame, level = str(Path(__file__).parents[1]), inspect.currentframe(), 0
    while frame is not None and (
        frame.f_code.co_filename.startswith(package)
        or frame.f_globals.get("__name__") == "functools"
    ):
        frame, level = frame.f_back, level + 1
    return level
