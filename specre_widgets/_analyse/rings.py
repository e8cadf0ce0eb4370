"""Sharpening singularities with fresh values of the source, on ring after ring.

A ring's model errs by truncation, which falls as the ring shrinks, and by the source's noise, which
weighs less as it grows. Each ring is sized by what limited the one before. On a straight path a
"ring" is a stretch of the path.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._local.model import MOST, Model, continue_along, distinct, fit_models
from .._local.zeros import Zero, find_zeros, is_complete, nearest_few
from .._solve import EPS
from .._solve.sampler import Sampler
from .._types import Complex, Index
from .finds import Find, identify, with_all_modes
from .lattice import Lattice

GOAL = 4e-9
"""The error to reach, in steps."""
_LENIENCE = 10  # on the goal, where a slope or a noisy model makes each digit dearer
_ROUNDS = 10  # rings in a row: enough to go from one step to the goal, with a few failures
_NODES = (np.arange(12) + 0.5) / 12  # a fit of degree 8, and three points to judge it by
_REACH = 1.3  # radii: how far from its centre a ring's model is believed
_AMPLE = 4  # a zero lies well inside a ring that is this many times its spread
_SMALL = 1 / 16  # steps: on a smaller first ring a slope or a multiple zero drowns in noise
_SHRINK, _GROW = 30, 6  # the greatest factors between the radius of a ring and of the next
_CLEAN = 1e-4  # a misfit at which a model that lacks a zero refutes it, and noise is the only fault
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
    """How many of the rings that led to this one sharpened nothing."""


def rings_round(lattice: Lattice, sampler: Sampler, seeds: Index) -> list[Ring]:
    """A ring round each seed that covers its cell, unless the seed is only the solver's noise."""
    rings = []
    for point, *slots in seeds.tolist():
        alpha, values = lattice.alpha[point], lattice.values[point, slots]
        moves = lattice.beside(lattice.values, np.full(len(slots), point), np.array(slots)) - values
        bends = np.nan_to_num(moves[::2]) + np.nan_to_num(moves[1::2])
        change = np.fmax.reduce(np.abs(np.diff(moves) if len(slots) > 1 else bends), axis=None)
        edge = lattice.edges[np.fmax(np.abs(lattice.edges[:, point]), 0).argmax(), point]
        solved, noise = sampler.values(alpha), sampler.noise(alpha, edge)
        if (
            len(solved)
            and noise[np.abs(solved - values[:, None]).argmin(1)].max() < _NOISE * change
        ):
            radius, slope = lattice.step[point] / _REACH, lattice.slope(point, tuple(slots))
            same = lattice.resolution[point, slots].max()
            rings.append(Ring(alpha, radius, values.mean(), slope, len(slots), point, same))
    return rings


class Refiner:
    """Collects in ``found`` the double roots, or ``cusps``, that fresh values prove."""

    def __init__(self, lattice: Lattice, sampler: Sampler, cusps: bool) -> None:
        self.lattice, self.sampler, self.cusps = lattice, sampler, cusps
        self.found: list[Find] = []

    def refine(self, find: Find) -> None:
        """Sharpen or refute what the lattice has shown."""
        lattice, zero, point = self.lattice, find.zero, find.point
        if self._is_sharp(find):
            self._keep(find)
            return
        step, simple = lattice.step[point], zero.proven and zero.multiplicity == 1 < zero.model.size
        least = _SMALL * lattice.spacing[point] * (1 / 2 if simple else 2)
        radius = max(min(_AMPLE * zero.spread, step), _REACH * zero.spread, least)
        # On a small ring, modes that cross could pass for copies. Look for copies only if seen.
        repeated = len(lattice.equal(point, find.slots)) > zero.sheets
        same = (lattice.resolution if repeated else lattice.precision)[
            point, list(find.slots)
        ].max()
        self._sharpen(find, _centred(Ring(0, radius, 0, 0, 0, point, same), find))

    def search(self, ring: Ring) -> None:
        """Follow up all that a ring shows. Where no model fits, walk downhill on smaller ones."""
        self._descend(ring, *self._fit(ring))

    def _descend(self, ring: Ring, model: Model | None, lower: Ring | None) -> None:
        zeros = self._zeros(ring, model)
        if lower is not None and not is_complete(model, zeros, ring.radius):
            self.search(lower)
        elif model is not None:
            for zero in zeros:
                self._go_on(
                    Find(zero, self.lattice.nearest(zero.alpha, ring.point), ()), ring, model
                )

    def _sharpen(self, find: Find, ring: Ring) -> None:
        """Go on from a ring round a find."""
        known, step = find.zero, self.lattice.spacing[find.point]
        model, lower = self._fit(ring, known.model if known.model.size == 1 else None)
        if not known.proven:
            self._descend(ring, model, lower)
            return
        zeros = self._zeros(ring, model)
        same = [zero for zero in zeros if zero.overlaps(known)]
        zeros = same if same and known.multiplicity == 1 else zeros
        wide = ring.radius > max(known.spread, step / _SHRINK / 2)
        if model and not same and max(ring.least, model.size) < known.model.size:
            self._sharpen(find, replace(ring, least=known.model.size))  # it took other modes
        elif model and not zeros and model.misfit < _CLEAN and wide:
            return  # refuted
        elif model and any(zero.proven for zero in zeros):
            if not any(zero.parts(known) or zero.is_sharper(known) for zero in zeros):
                self._go_on(find, ring, model, gained=False)
                return
            for zero in zeros:
                heir = self._inherit(find, zero, len(zeros) == 1)
                self._go_on(heir, ring, model, zero.is_sharper(known, 2))
        elif lower is not None and _uncertainty(known) > 2 * _SMALL * step:
            self.search(lower)
        elif wide and ring.radius > 2 * _AMPLE * known.spread:
            self._sharpen(find, replace(ring, radius=ring.radius / _AMPLE))
        else:
            self._keep(find)

    def _go_on(self, find: Find, ring: Ring, model: Model, gained: bool = True) -> None:
        """Keep what a ring has shown, unless another ring promises to sharpen it."""
        zero, stalls = find.zero, ring.stalls + (not gained)
        if not find.is_on(self.lattice) or (zero.multiplicity == 1 and self._is_known(find)):
            return
        # Where many modes meet, the model can be good although no one of them is known well.
        many = max(zero.multiplicity, zero.sheets) > 2
        noisy = model.converged and (model.noise.max() if many else model.misfit) < _CLEAN
        radius = _GROW * ring.radius
        done = stalls > 1 or ring.depth >= _ROUNDS or self._is_sharp(find)
        if not (noisy and zero.proven and zero.gains_from_width and self._is_within_reach(radius)):
            radius = min(_AMPLE * zero.spread, ring.radius / 2)
            radius = max(radius, _REACH * zero.spread, ring.radius / _SHRINK)
            done = done or radius > ring.radius or (noisy and not gained)
        if done:
            self._keep(find)
        else:
            ring = replace(ring, radius=radius, depth=ring.depth + 1, stalls=stalls)
            self._sharpen(find, _centred(ring, find))

    def _is_within_reach(self, radius: float) -> bool:
        """Whether a ring keeps near the user's points. Far off, the source may mean nothing."""
        alpha = self.lattice.alpha[~np.isnan(self.lattice.alpha)]
        return bool(4 * radius < np.hypot(np.ptp(alpha.real), np.ptp(alpha.imag)))

    def _is_sharp(self, find: Find) -> bool:
        zero, goal = find.zero, GOAL * self.lattice.spacing[find.point]
        # A slope makes each digit dearer, and so does noise, to beat which takes many more solves.
        goal *= _LENIENCE ** (self.cusps + _is_limited_by_noise(zero))
        goal += _LENIENCE * self.lattice.rounding(find.point)
        return bool(zero.proven and _uncertainty(zero) <= goal)

    def _is_known(self, find: Find) -> bool:
        """Whether a zero whose modes have no slots yet is one that has been kept already."""
        zero, kept = find.zero, (other.zero for other in self.found)
        return not find.slots and any(zero.overlaps(z) and z.sheets >= zero.sheets for z in kept)

    def _keep(self, find: Find) -> None:
        """Add a find, following its modes to the lattice if their slots are not known."""
        if not find.zero.proven or self._is_known(find):
            return
        lattice, zero, point = self.lattice, find.zero, find.point

        def spectra(route: Complex) -> Complex:
            stretch = lattice.stretch(point)
            return self.sampler.at(route if stretch is None else stretch.nearest(route)).values

        if slots := find.slots or identify(lattice, zero, point, spectra):
            self.found.append(with_all_modes(lattice, zero, point, slots))

    def _inherit(self, parent: Find, zero: Zero, only: bool) -> Find:
        """A find with the slots of its parent, if it is certain to have the same modes."""
        point = self.lattice.nearest(zero.alpha, parent.point)
        same = zero.overlaps(parent.zero) and zero.sheets == parent.zero.sheets
        if not same or (self.cusps and not only):
            return Find(zero, point, ())
        slots = self.lattice.carry(parent.point, parent.slots, point)
        ended = len(slots) < len(parent.slots)  # the modes end before that point
        return replace(parent, zero=zero) if ended else Find(zero, point, slots)

    def _zeros(self, ring: Ring, model: Model | None) -> list[Zero]:
        reach = _REACH * ring.radius
        return find_zeros(model, self.cusps, ring.centre, reach, fresh=True) if model else []

    def _fit(self, ring: Ring, guide: Model | None = None) -> tuple[Model | None, Ring | None]:
        """The model on a ring, and half as large a one downhill, unless the walk ends here.

        The modes are those nearest to the ring's line, or to the one mode of ``guide``.
        """
        lattice, stretch = self.lattice, self.lattice.stretch(ring.point)
        if stretch is None:  # turned off the axes, on which symmetry may put a singularity
            alpha = ring.centre + ring.radius * np.exp(2j * np.pi * (_NODES - 0.01))
        else:
            half = min(ring.radius, stretch.length / 2)
            nodes = half * stretch.direction * np.cos(np.pi * _NODES)
            alpha = stretch.nearest(ring.centre, half) + nodes
        solved = self.sampler.at(alpha)
        if 2 * solved.failed.sum() >= len(alpha):
            return None, None
        alpha, values = alpha[~solved.failed], solved.values[~solved.failed]
        line = (ring.omega + ring.slope * (alpha - ring.centre))[:, None]
        if guide is not None:
            line = guide.omega(guide.z(alpha)[:, None], guide.sheets(guide.z(alpha)))
        near = continue_along(np.arange(len(alpha)), nearest_few(values, line) - line)
        order = np.argsort(np.abs(near).mean(axis=0) + np.abs(near).min(axis=0), kind="stable")
        values = distinct((near[:, order] + line)[None], np.array([ring.same]), self.cusps)
        slot = np.fmin(np.abs(lattice.values[ring.point] - ring.omega), np.inf).argmin()
        noise = max(lattice.noise[ring.point, slot], solved.errors.max(initial=0))
        noises, least = np.fmax(EPS * np.abs(values), noise), np.array([ring.least])
        (model,) = fit_models(alpha[None], values, noises, least, not self.cusps)

        own = values[0, :, : ring.least]
        if np.isnan(own).any() or ring.radius < _SMALL * lattice.spacing[ring.point]:
            return model, None
        height = (
            own[:, 0] - own[:, 1] if ring.least > 1 else np.gradient(own[:, 0]) / np.gradient(alpha)
        )
        lowest, share = (
            np.abs(height).argmin(),
            1 if stretch else 1 / 2,
        )  # a circle's inside is unseen
        centre = ring.centre + share * (alpha[lowest] - ring.centre)
        omega = ring.omega + share * (own[lowest].mean() - ring.omega)
        lower = replace(ring, centre=centre, omega=omega, radius=ring.radius / 2)
        return model, lower if lattice.holds(centre, lower.radius / _REACH, ring.point) else None


def _is_limited_by_noise(zero: Zero) -> bool:
    return zero.model.converged and zero.multiplicity != 2


def _uncertainty(zero: Zero) -> float:
    """What another ring could reduce. None parts the zeros that noise has scattered."""
    return zero.error if _is_limited_by_noise(zero) else zero.spread


def _centred(ring: Ring, find: Find) -> Ring:
    """A ring of the same size round a find."""
    zero = find.zero
    # On the ring, a mode that comes close well inside it would seem to have no effect.
    least = min(zero.sheets + int((2 * _AMPLE * zero.others < ring.radius).sum()), MOST)
    return replace(
        ring, centre=zero.alpha, omega=zero.omega, slope=zero.slope, least=least, point=find.point
    )
