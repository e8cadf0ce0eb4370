"""Solving the source on a small ring, and modelling the modes there.

On a straight path a "ring" is a stretch of the path, off which the source may mean nothing.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._local.model import Model, continue_along, distinct, fit_models
from .._local.zeros import Zero, find_zeros, nearest_few
from .._solve import EPS
from .._solve.sampler import Sampler
from .._types import Complex, Index
from .lattice import Lattice

REACH = 1.3
"""How far from its centre a ring's model is believed, in radii."""
SMALL = 1 / 16
"""In steps. On a smaller ring, a slope or a multiple zero may drown in noise."""
_NODES = (np.arange(12) + 0.5) / 12  # a fit of degree 8, and three points to judge it by
_NOISE = 0.03  # a seed is noise if the solver's is this share of what made it a seed


@dataclass(frozen=True)
class Ring:
    """Where to solve, and for which modes: the ``least`` that are nearest to a line in omega."""

    centre: complex
    radius: float
    omega: complex
    slope: complex
    least: int
    point: int
    same: float
    """The gap below which two values are copies."""
    depth: int = 0
    stalls: int = 0
    """How many rings have led to this one, and how many of those sharpened nothing."""


class View(NamedTuple):
    """What a ring has shown."""

    model: Model | None
    zeros: list[Zero]
    downhill: Ring | None
    """Half as large a ring where the gap or the slope is least; None if the walk ends here."""


def rings_round(lattice: Lattice, sampler: Sampler, seeds: Index) -> list[Ring]:
    """A ring round each seed that covers its cell, unless the seed is only the solver's noise."""
    rings = []
    for point, *slots in seeds.tolist():
        alpha, values = lattice.alpha[point], lattice.values[point, slots]
        moves = lattice.beside(lattice.values, np.full(len(slots), point), np.array(slots)) - values
        bends = np.nan_to_num(moves[::2]) + np.nan_to_num(moves[1::2])
        change = np.fmax.reduce(np.abs(np.diff(moves) if len(slots) > 1 else bends), axis=None)
        edge = lattice.edges[np.nanargmax(np.abs(lattice.edges[:, point])), point]
        own = np.abs(sampler.values(alpha) - values[:, None]).argmin(axis=1)
        if sampler.noise(alpha, edge)[own].max() < _NOISE * change:
            radius, slope = lattice.step[point] / REACH, lattice.slope(point, tuple(slots))
            same = lattice.resolution[point, slots].max()
            rings.append(Ring(alpha, radius, values.mean(), slope, len(slots), point, same))
    return rings


def look(
    lattice: Lattice, sampler: Sampler, ring: Ring, cusps: bool, guide: Zero | None = None
) -> View:
    """Solve on a ring. The model of ``guide`` takes the place of its line, if that has one mode."""
    alpha = _nodes(lattice, ring)
    solved = sampler.at(alpha)
    if 2 * solved.failed.sum() >= len(alpha):
        return View(None, [], None)
    alpha, values = alpha[~solved.failed], solved.values[~solved.failed]
    line = (ring.omega + ring.slope * (alpha - ring.centre))[:, None]
    if guide is not None and guide.model.size == 1:
        line = guide.modelled(alpha)
    near = continue_along(np.arange(len(alpha)), nearest_few(values, line) - line)
    order = np.argsort(np.abs(near).mean(axis=0) + np.abs(near).min(axis=0), kind="stable")
    modes = distinct((near[:, order] + line)[None], np.array([ring.same]), cusps)

    slot = np.nanargmin(np.abs(lattice.values[ring.point] - ring.omega))
    floor = max(lattice.noise[ring.point, slot], solved.errors.max(initial=0))
    noise = np.fmax(EPS * np.abs(modes), floor)
    (model,) = fit_models(alpha[None], modes, noise, np.array([ring.least]), not cusps)
    zeros = find_zeros(model, cusps, ring.centre, REACH * ring.radius, fresh=True) if model else []
    return View(model, zeros, _downhill(lattice, ring, alpha, modes[0, :, : ring.least]))


def _nodes(lattice: Lattice, ring: Ring) -> Complex:
    stretch = lattice.stretch(ring.point)
    if stretch is None:  # turned off the axes, on which symmetry may put a singularity
        return np.asarray(ring.centre + ring.radius * np.exp(2j * np.pi * (_NODES - 0.01)))
    half = min(ring.radius, stretch.length / 2)
    return stretch.nearest(ring.centre, half) + half * stretch.direction * np.cos(np.pi * _NODES)


def _downhill(lattice: Lattice, ring: Ring, alpha: Complex, values: Complex) -> Ring | None:
    """To the lowest node of a stretch; on a circle, whose inside is unseen, half way to it."""
    known = ~np.isnan(values).any(axis=1)
    alpha, values = alpha[known], values[known]
    if 2 * len(alpha) <= len(_NODES) or ring.radius < SMALL * lattice.spacing[ring.point]:
        return None
    first = values[:, 0]
    height = first - values[:, 1] if ring.least > 1 else np.gradient(first) / np.gradient(alpha)
    lowest, share = np.abs(height).argmin(), 1 if lattice.stretch(ring.point) else 1 / 2
    centre = ring.centre + share * (alpha[lowest] - ring.centre)
    omega = ring.omega + share * (values[lowest].mean() - ring.omega)
    lower = replace(ring, centre=centre, omega=omega, radius=ring.radius / 2)
    return lower if lattice.holds(centre, lower.radius / REACH, ring.point) else None
