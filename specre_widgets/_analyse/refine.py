"""Sharpening singularities with fresh values of the source, on ring after ring.

A ring's model errs by truncation, which falls as the ring shrinks, and by the source's noise, which
weighs less as it grows. Each ring is sized by what limited the one before.
"""

from dataclasses import replace

import numpy as np

from .._local.model import MOST, Model
from .._local.zeros import Zero, is_complete
from .._solve.sampler import Sampler
from .._types import Complex
from .finds import Find, identify, with_all_modes
from .lattice import Lattice
from .rings import REACH, SMALL, Ring, View, look

GOAL = 6e-9
"""The error to reach, in steps."""
_FOR_CUSPS, _FOR_NOISE = 10, 6  # factors on the goal, where each digit is dearer
_ROUNDS = 10  # rings in a row: enough to go from one step to the goal, with a few failures
_AMPLE = 4  # a zero lies well inside a ring that is this many times its spread
_SHRINK, _GROW = 30, 6  # the greatest factors between the radius of a ring and of the next
_CLEAN = 1e-4  # a misfit at which a model that lacks a zero refutes it, and noise is the only fault


class Refiner:
    """Collects in ``found`` the double roots, or ``cusps``, that fresh values prove."""

    def __init__(self, lattice: Lattice, sampler: Sampler, cusps: bool) -> None:
        self.lattice, self.sampler, self.cusps = lattice, sampler, cusps
        self.found: list[Find] = []

    def refine(self, find: Find) -> None:
        """Sharpen or refute what the lattice has shown."""
        lattice, zero, point = self.lattice, find.zero, find.point
        if self._is_sharp(find) or self._is_known(find):
            self._keep(find)
            return
        simple = zero.proven and zero.multiplicity == 1 < zero.model.size  # noise harms it least
        least = SMALL * lattice.spacing[point] * (1 / 2 if simple else 2)
        radius = max(min(_AMPLE * zero.spread, lattice.step[point]), REACH * zero.spread, least)
        # On a small ring, modes that cross could pass for copies. Look for copies only if seen.
        repeated = len(lattice.equal(point, find.slots)) > zero.sheets
        same = lattice.resolution if repeated else lattice.precision
        self._sharpen(find, _ring_round(find, radius, same[point, list(find.slots)].max()))

    def search(self, ring: Ring, view: View | None = None) -> None:
        """Follow up all that a ring shows. Where no model fits, walk downhill on smaller ones."""
        model, zeros, downhill = view or look(self.lattice, self.sampler, ring, self.cusps)
        if downhill and not is_complete(model, zeros, ring.radius):
            self.search(downhill)
        elif model:
            for zero in zeros:
                point = self.lattice.nearest(zero.alpha, ring.point)
                self._go_on(Find(zero, point, ()), ring, model)

    def _sharpen(self, find: Find, ring: Ring) -> None:
        """Solve on a ring round a find, and go on with what takes its place."""
        known, step = find.zero, self.lattice.spacing[find.point]
        model, zeros, downhill = view = look(self.lattice, self.sampler, ring, self.cusps, known)
        same = [zero for zero in zeros if zero.overlaps(known)]
        zeros = same if same and known.multiplicity == 1 else zeros
        wide = ring.radius > max(known.spread, SMALL * step / _AMPLE)
        if not known.proven:
            self.search(ring, view)
        elif model and not same and max(ring.least, model.size) < known.model.size:
            self._sharpen(find, replace(ring, least=known.model.size))  # it took other modes
        elif model and not zeros and model.misfit < _CLEAN and wide:
            return  # refuted
        elif model and any(zero.proven for zero in zeros):
            if any(zero.parts(known) or zero.is_sharper(known) for zero in zeros):
                for zero in zeros:
                    successor = self._successor(find, zero, only=len(zeros) == 1)
                    self._go_on(successor, ring, model, gained=zero.is_sharper(known, 2))
            else:
                self._go_on(find, ring, model, gained=False)
        elif downhill and _uncertainty(known) > 2 * SMALL * step:
            self.search(downhill)  # so vague a find was no more than a hint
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
        if not (noisy and zero.proven and zero.gains_from_width and self._stays_near(radius)):
            radius = min(_AMPLE * zero.spread, ring.radius / 2)
            radius = max(radius, REACH * zero.spread, ring.radius / _SHRINK)
            done = done or radius > ring.radius or (noisy and not gained)
        if done:
            self._keep(find)
        else:
            following = _ring_round(find, radius, ring.same)
            self._sharpen(find, replace(following, depth=ring.depth + 1, stalls=stalls))

    def _stays_near(self, radius: float) -> bool:
        """Whether a ring keeps near the user's points. Far off, the source may mean nothing."""
        alpha = self.lattice.alpha[~np.isnan(self.lattice.alpha)]
        return bool(4 * radius < np.hypot(np.ptp(alpha.real), np.ptp(alpha.imag)))

    def _is_sharp(self, find: Find) -> bool:
        """Whether a find has reached the goal. One that is not proven by then never will be."""
        zero, goal = find.zero, GOAL * self.lattice.spacing[find.point]
        goal += self.lattice.rounding(find.point)
        goal *= (_FOR_CUSPS if self.cusps else 1) * (
            _FOR_NOISE if _is_limited_by_noise(zero) else 1
        )
        return bool(_uncertainty(zero) <= goal)

    def _is_known(self, find: Find) -> bool:
        """Whether a find has been kept already. One without slots is told by its values alone."""
        simple = find.zero.multiplicity == 1  # a multiple one may hold more than the one kept
        return any(
            other.zero.overlaps(find.zero) and other.zero.sheets >= find.zero.sheets
            for other in self.found
            if not find.slots or (simple and (other.point, other.slots) == (find.point, find.slots))
        )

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

    def _successor(self, parent: Find, zero: Zero, only: bool) -> Find:
        """A find with the slots of its parent, if it is certain to have the same modes."""
        point = self.lattice.nearest(zero.alpha, parent.point)
        same = zero.overlaps(parent.zero) and zero.sheets == parent.zero.sheets
        if not same or (self.cusps and not only):
            return Find(zero, point, ())
        slots = self.lattice.carry(parent.point, parent.slots, point)
        ended = len(slots) < len(parent.slots)  # the modes end before that point
        return replace(parent, zero=zero) if ended else Find(zero, point, slots)


def _is_limited_by_noise(zero: Zero) -> bool:
    return zero.proven and zero.model.converged and zero.multiplicity != 2


def _uncertainty(zero: Zero) -> float:
    """What another ring could reduce. None parts the zeros that noise has scattered."""
    return zero.error if _is_limited_by_noise(zero) else zero.spread


def _ring_round(find: Find, radius: float, same: float) -> Ring:
    zero = find.zero
    # On the ring, a mode that comes close well inside it would seem to have no effect.
    least = min(zero.sheets + int((2 * _AMPLE * zero.others < radius).sum()), MOST)
    return Ring(zero.alpha, radius, zero.omega, zero.slope, least, find.point, same)
