"""Solving the source on small rings, and modelling the modes on each.

On a straight path a "ring" is a stretch of the path.
"""

from dataclasses import dataclass

import numpy as np

from .._local.model import MOST, Model, continue_along, distinct, fit_models
from .._types import Array, Complex
from .finds import Find
from .lattice import Lattice
from .solves import Solves

_POINTS = 12  # a fit of degree 8, and three points to judge it by
_RING = np.exp(2j * np.pi * (np.arange(_POINTS) + 0.37) / _POINTS)  # turned off the axes' symmetry
_CHEBYSHEV = np.cos(np.pi * (np.arange(_POINTS) + 0.5) / _POINTS)
_CHUNK = 256  # rings solved at a time


@dataclass(frozen=True, eq=False)
class Ring:
    """Where to look next: for the sharper form of ``parent``, or without one, for anything."""

    centre: complex
    radius: float
    omega: complex
    slope: complex
    """With ``omega``, a line near which the modes in question stay."""
    least: int
    point: int
    same: float
    """The gap below which two values are copies."""
    parent: Find | None = None
    stalls: int = 0
    """How many rings before this one have failed to improve on their parent."""


@dataclass(frozen=True, eq=False)
class View:
    """What a ring showed."""

    cluster: Model | None
    downhill: tuple[complex, complex] | None
    """Alpha and omega on the way to where the gap or the slope is least; None without values."""


def look(solves: Solves, lattice: Lattice, rings: list[Ring], cusps: bool) -> list[View]:
    """Solve the source on each ring, and model the modes near its line."""
    views = []
    for start in range(0, len(rings), _CHUNK):
        some = rings[start : start + _CHUNK]
        alpha = np.array([_nodes(lattice, ring) for ring in some])
        solved = zip(some, alpha, solves.groups(list(alpha)), strict=True)
        values = np.array([_window(*each) for each in solved])
        values = distinct(values, np.array([ring.same for ring in some]), cusps)
        least = np.array([ring.least for ring in some])
        clusters = fit_models(alpha, values, lattice.noise(values), least, not cusps)
        for ring, z, w, cluster in zip(some, alpha, values, clusters, strict=True):
            straight = lattice.stretch(ring.point) is not None
            views.append(View(cluster, _downhill(ring, z, w[:, : ring.least], straight)))
    return views


def _nodes(lattice: Lattice, ring: Ring) -> Complex:
    stretch = lattice.stretch(ring.point)
    if stretch is None:
        return np.asarray(ring.centre + ring.radius * _RING)
    radius = min(ring.radius, stretch.length / 2)
    return stretch.nearest(ring.centre, radius) + radius * stretch.direction * _CHEBYSHEV


def _downhill(ring: Ring, z: Complex, w: Complex, straight: bool) -> tuple[complex, complex] | None:
    """The lowest node of a stretch; on a circle, whose inside is unseen, half way to it."""
    if np.isnan(w).any():
        return None
    size = np.abs(w[:, 0] - w[:, 1] if ring.least > 1 else np.gradient(w[:, 0]) / np.gradient(z))
    k, share = size.argmin(), 1.0 if straight else 0.5
    centre = ring.centre + share * (z[k] - ring.centre)
    return centre, ring.omega + share * (w[k].mean() - ring.omega)


def closest_few(values: Complex, line: Array) -> Complex:
    """The values nearest to ``line`` at each point, nearest first, padded with NaN."""
    order = np.argsort(np.abs(values - line[:, None]), axis=1)[:, : 2 * MOST]
    near = np.full((len(values), 2 * MOST), np.nan, complex)
    near[:, : order.shape[1]] = np.take_along_axis(values, order, axis=1)
    return near


def _window(ring: Ring, alpha: Complex, values: Complex) -> Complex:
    """The modes near the ring's line, followed round the ring, the nearest first."""
    line: Array = ring.omega + ring.slope * (alpha - ring.centre)
    if ring.parent and (cluster := ring.parent.zero.cluster).size == 1:
        z = cluster.z(alpha)
        line = cluster.omega(z, cluster.sheets(z)[:, 0])
    near = closest_few(values, line) - line[:, None]
    near = continue_along(np.arange(len(alpha)), near)
    order = np.argsort(np.abs(near).mean(axis=0) + np.abs(near).min(axis=0), kind="stable")
    return np.asarray(near[:, order] + line[:, None])
