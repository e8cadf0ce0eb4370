"""Double roots and cusps told by slots, so that they do not depend on the start."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from .._local.plane import PlaneZero
from .._local.zeros import Zero
from .._types import Index
from .lattice import TIE, Lattice
from .records import Cusp, DoubleRoot, without_noise


@dataclass(frozen=True)
class CuspSite:
    """A cusp, told by slots, so that it does not depend on the start."""

    alpha: complex
    omega: complex
    error: float
    point: int
    """The nearest point at which the modes exist, as an index into the flat alpha."""
    slots: tuple[int, ...]
    """The slots at ``point`` of the modes that take part."""

    def is_same(self, other: "CuspSite") -> bool:
        return (self.point, self.slots) == (other.point, other.slots) and (
            abs(self.alpha - other.alpha) <= self.error + other.error
        )


@dataclass(frozen=True)
class RootSite(CuspSite):
    """A double root, told by slots."""

    order: int
    defective: bool | None


Site = TypeVar("Site", bound=CuspSite)


def site_of(
    lattice: Lattice, zero: Zero | PlaneZero, point: int, slots: tuple[int, ...]
) -> CuspSite:
    """A zero as it is reported: on the path, and with 0 for a part that is negligible noise."""
    error, edges = zero.error + lattice.rounding(point), np.abs(lattice.edges[:, point])
    place = without_noise(zero.alpha, min(error, TIE * edges[edges > 0].min(initial=np.inf)))
    place = lattice.onto(place, point)
    negligible = lattice.resolution[point, list(slots)].max()
    omega = without_noise(zero.omega, min(zero.omega_error, negligible))
    return CuspSite(place, omega, error + abs(place - zero.alpha), point, slots)


def warn_if_unconfirmed(lattice: Lattice, places: list[complex]) -> None:
    """Tell the user if the source has failed at the place of a record."""
    consequence = "some double roots or cusps are interpolated, and no solve has confirmed them"
    if (sampler := lattice.spectrum.sampler) is not None:
        with sampler.working(consequence=consequence):
            sampler.at(places)


def label_double_roots(sites: Sequence[RootSite], order: Index) -> list[DoubleRoot]:
    """A record for each site that a mode of ``order`` ``(rows, columns, modes)`` meets in."""
    return [
        DoubleRoot(site.alpha, site.omega, modes, site.order, site.defective, site.error)
        for site, modes in zip(sites, _modes(sites, order), strict=True)
        if modes
    ]


def label_cusps(sites: Sequence[CuspSite], order: Index) -> list[Cusp]:
    """A record for each mode of ``order`` ``(rows, columns, modes)`` at each of the sites."""
    return [
        Cusp(site.alpha, site.omega, mode, site.error)
        for site, modes in zip(sites, _modes(sites, order), strict=True)
        for mode in modes
    ]


def _modes(sites: Sequence[CuspSite], order: Index) -> list[tuple[int, ...]]:
    points = np.array([site.point for site in sites], np.intp)
    rows = order[np.unravel_index(points, order.shape[:-1])].tolist()
    return [
        tuple(mode for mode, slot in enumerate(row) if slot in site.slots)
        for site, row in zip(sites, rows, strict=True)
    ]


def in_order(sites: list[Site]) -> list[Site]:
    """By Re alpha, Im alpha, then omega. Parts that agree within their errors count as equal."""
    errors, keys = np.array([site.error for site in sites]), []
    alpha = np.array([site.alpha for site in sites], complex)
    for parts in (alpha.real, alpha.imag):
        order = np.argsort(parts)
        rises = np.diff(parts[order]) > errors[order][1:] + errors[order][:-1]
        keys.append(np.append(0, np.cumsum(rises))[np.argsort(order)])
    omega = np.array([site.omega.real + TIE * site.omega.imag for site in sites])
    return [sites[k] for k in np.lexsort([omega, *keys[::-1]])]
