"""The search for double roots and cusps over two real parameters, packed as x + iy.

A spot of a local model is listed if the model's field winds round it, or else if it vanishes there
to rounding, as it does at the tip of a cone. Given a function, smaller and smaller patches of fresh
values sharpen it first, and a solve at its place must bear it out.
"""

from dataclasses import replace

import numpy as np

from .._local.model import distinct
from .._types import Complex, Mask
from .defect import has_matrices
from .lattice import Lattice
from .refine import GOAL
from .rings import closest_few
from .seeds import Seeds, pair_seeds, slope_seeds
from .sites import CuspSite, RootSite, reported
from .solves import Solves
from .swaps import Swaps
from .winding import NODES, SAFETY, UNFITTED, Frame, Model, Spot

_PATCHES = 4, 3  # points to each side, of the fits on the lattice
_DEGREE = 4  # of a fit to fresh values: its 15 terms leave six of the nodes to judge it by
_ROUNDS = 12  # patches of fresh values for one seed
_FAILURES = 3  # of them that may show nothing
_AMPLE = 4  # clear circles: the half width of the next patch
_ZOOM = 1 / 30, 1 / 3  # the least and the greatest share of the last patch that it may be


class _Search:
    """The spots found so far, each with its nearest point and its slots there."""

    def __init__(self, lattice: Lattice, solves: Solves, seeds: Seeds) -> None:
        self.lattice, self.solves, self._seeds = lattice, solves, seeds
        self._found: list[tuple[Spot, int, tuple[int, ...]]] = []

    def _extend(self, asked: Mask) -> None:
        (due,), left = self._seeds.split(asked)
        for point, *slots in due.tolist():
            spot = self._follow(point, tuple(slots))
            if spot is not None:
                self._add(spot, point, tuple(slots))
        self._seeds = left

    def _add(self, spot: Spot, seed: int, slots: tuple[int, ...]) -> None:
        lattice, way = self.lattice, complex(self._frame(seed).local(spot.alpha))
        place = np.add(np.unravel_index(seed, lattice.shape), [round(way.imag), round(way.real)])
        point = int(np.ravel_multi_index(tuple(place), lattice.shape, mode="clip"))
        held = lattice.carry(seed, slots, point)
        if len(held) < len(slots) or lattice.distance(spot.alpha, point) > spot.error:
            return
        held = lattice.with_twins(point, held, lasting=True)
        for k, (other, there, known) in enumerate(self._found):
            if abs(other.alpha - spot.alpha) <= other.error + spot.error:
                mine = set(lattice.carry(point, held, there))
                if mine & set(known):
                    self._found[k] = other, there, tuple(sorted(mine | set(known)))
                    return
        self._found.append((spot, point, held))

    def _follow(self, point: int, slots: tuple[int, ...]) -> Spot | None:
        """The confirmed spot near a seed, if there is one."""
        lattice, solvable = self.lattice, self.solves.spectrum.probe is not None
        model = self._interpolated(point, slots)
        if model is None:
            return None
        spot = model.spot()
        if solvable and (spot is not None or not model.usable):
            spot = self._refined(model, spot, point, slots)
        if spot is None:
            return None
        values = lattice.values[point, list(slots)]
        same = float(lattice.twin_gap(lattice.motion(point, slots), values[0]))
        if len(slots) == 2 and abs(spot.alpha - lattice.alpha[point]) <= spot.error:
            spot = replace(spot, slack=min(spot.slack, abs(values[0] - values[1])))
        if not (spot.winding or spot.slack <= same):
            return None
        if solvable and len(solved := self.solves.checking(spot.alpha)):
            values = self._pick(solved[None], np.array([spot.omega]), point, slots)[0]
            if not np.abs(values - spot.omega).max() <= SAFETY * (same + spot.slack):
                return None
            spot = replace(spot, omega=complex(values.mean()))
        return spot

    def _frame(self, point: int) -> Frame:
        """The frame of the edges at a point."""
        alpha = self.lattice.alpha
        edges = (alpha[self.lattice.neighbour[:, point]] - alpha[point]).reshape(2, 2)
        return Frame(alpha[point], *np.where(np.isnan(edges[:, 0]), -edges[:, 1], edges[:, 0]))

    def _interpolated(self, point: int, slots: tuple[int, ...]) -> Model | None:
        """The better of the models on a wide and on a narrow patch of the lattice."""
        lattice, frame, models = self.lattice, self._frame(point), []
        if not abs(frame.area) > 0:
            return None
        for reach in _PATCHES:
            points, held = lattice.patch(np.array([point]), np.array([slots]), reach)
            values = lattice.values[points[0, :, None], held[0]]
            known = ~np.isnan(values).any(axis=1)
            points, values = points[0, known], values[known]
            lines = min(len(set(index)) for index in np.unravel_index(points, lattice.shape))
            noise = float(lattice.noise(np.abs(values).max()))
            wide, degree = frame.zoomed(frame.centre, reach), max(lines - UNFITTED, 1)
            models.append(Model(wide, lattice.alpha[points], values, degree, noise))
        return min(models, key=lambda model: (not model.usable, model.error))

    def _refined(
        self, model: Model, best: Spot | None, point: int, slots: tuple[int, ...]
    ) -> Spot | None:
        """The spot as smaller and smaller patches of fresh values show it."""
        spot, failures = best, 0
        for _ in range(_ROUNDS):
            if spot is not None:
                frame = model.frame.zoomed(spot.alpha, float(np.clip(_AMPLE * spot.radius, *_ZOOM)))
            else:
                frame = model.frame.zoomed(model.lowest(), _ZOOM[1])
            alpha = frame.alpha(NODES)
            guess = model.mean_at(alpha)
            values = self._pick(self.solves.groups([alpha])[0], guess, point, slots)
            if np.isnan(values).any():
                return best
            noise = float(self.lattice.noise(np.abs(values).max()))
            model = Model(frame, alpha, values, _DEGREE, noise)
            spot = model.spot()
            if spot is None:
                failures += 1
                if model.usable or best is not None or failures == _FAILURES:
                    return None if model.usable else best  # refuted, or else lost in noise
            elif best is not None and 2 * spot.error > best.error:
                return min(spot, best, key=lambda each: each.error)
            elif (best := spot).error < GOAL * self.lattice.extent:
                break
        return best

    def _pick(self, values: Complex, guess: Complex, point: int, slots: tuple[int, ...]) -> Complex:
        """As many different modes as there are ``slots``, nearest to the guess at each node."""
        lattice, near = self.lattice, closest_few(values, guess)
        if len(slots) == 2 < len(lattice.with_twins(point, slots, lasting=True)) and len(near) > 1:
            same = lattice.twin_gap(0, guess[:1]) + lattice.scales.tiny
            near = distinct(near[None], same, moving=False)[0]
        return near[:, : len(slots)]

    def _site(
        self, spot: Spot, point: int, slots: tuple[int, ...]
    ) -> tuple[complex, complex, float, int, tuple[int, ...]]:
        return reported(self.lattice, spot.alpha, spot.omega, spot.error, spot.slack, point, slots)


class PlaneCuspSearch(_Search):
    def __init__(self, lattice: Lattice, solves: Solves) -> None:
        super().__init__(lattice, solves, Seeds([slope_seeds(lattice)]))

    def cover(self, asked: Mask) -> list[CuspSite]:
        """All that has been found, once the ``asked`` slots have been searched too."""
        self._extend(asked)
        return [CuspSite(*self._site(*found)) for found in self._found]


class PlaneRootSearch(_Search):
    def __init__(self, lattice: Lattice, solves: Solves, swaps: Swaps) -> None:
        super().__init__(lattice, solves, Seeds([pair_seeds(lattice)]))
        self._swaps = swaps

    def cover(self, asked: Mask) -> list[RootSite]:
        """All that has been found, once the ``asked`` slots have been searched too."""
        self._extend(asked)
        spectrum, sites = self.solves.spectrum, []
        for spot, point, slots in self._found:
            # The modes swap if f winds an odd number of times. A simple zero takes a Jordan block.
            simple = abs(spot.winding) == 1 and has_matrices(spectrum)
            defective = False if spectrum.hermitian else simple or None
            sites.append(RootSite(*self._site(spot, point, slots), 1 + spot.winding % 2, defective))
        if spectrum.probe is not None or spectrum.hermitian:
            return sites
        # Where no model fits, modes that swap round a cell still show that f winds.
        cells = self._swaps.unexplained([], self.lattice.wanted, has_matrices(spectrum) or None)
        return sites + [
            cell
            for cell in cells
            if all(abs(cell.alpha - site.alpha) > cell.error + site.error for site in sites)
        ]
