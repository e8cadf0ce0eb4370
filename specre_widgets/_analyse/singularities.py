"""Double roots and cusps: found once for a surface, and labelled anew for each start.

The search screens the lattice for seeds, fits a local model at each, and where the source is a
function, sharpens the zeros of that model with fresh values.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from .._match.matching import Matching
from .._solve.spectrum import Spectrum
from .._types import Index, Mask
from .defect import has_matrices, is_defective
from .finds import Find, merge, within
from .interpolate import interpolate, regroup
from .lattice import Lattice
from .records import Cusp, DoubleRoot, without_noise
from .refine import Refiner
from .rings import Ring
from .seeds import pair_seeds, slope_seeds
from .swaps import Swaps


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


@dataclass(frozen=True)
class RootSite(CuspSite):
    """A double root, told by slots."""

    order: int
    defective: bool | None


_Site = TypeVar("_Site", bound=CuspSite)


def find_double_roots(spectrum: Spectrum, matching: Matching, wanted: Mask) -> list[RootSite]:
    """Every point at which a ``wanted`` slot meets another one, by rising Re alpha."""
    lattice = Lattice.of(spectrum, matching, wanted)
    finds = _locate(spectrum, lattice, [pair_seeds(lattice)], cusps=False)
    swaps = Swaps(lattice, matching)
    seeds, rings = swaps.leads(finds)
    if rings:
        finds = merge(lattice, finds + _locate(spectrum, lattice, [seeds], False, rings))
    sites = [
        RootSite(
            *_place(lattice, find),
            find.point,
            find.slots,
            find.zero.order,
            is_defective(spectrum, lattice, find),
        )
        for find in finds
    ]
    defective = has_matrices(spectrum) or None
    sites += [RootSite(*cell, defective) for cell in swaps.unexplained(finds)]
    return _in_order(sites)


def find_cusps(spectrum: Spectrum, matching: Matching, wanted: Mask) -> list[CuspSite]:
    """Every point at which a ``wanted`` slot has d(omega)/d(alpha) = 0, by rising Re alpha."""
    lattice = Lattice.of(spectrum, matching, wanted)
    # Where two modes come close they may turn within one step, unseen by the slopes.
    finds = _locate(spectrum, lattice, [slope_seeds(lattice), pair_seeds(lattice)], cusps=True)
    sites = [CuspSite(*_place(lattice, find), find.point, find.slots) for find in finds]
    return _in_order(sites)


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


def _locate(
    spectrum: Spectrum,
    lattice: Lattice,
    seeds: list[Index],
    cusps: bool,
    rings: Sequence[Ring] = (),
) -> list[Find]:
    """The confirmed zeros near these sets of seeds, on the lattice and on wanted slots."""

    def relevant(finds: list[Find]) -> list[Find]:
        # Merging comes first: a sharp find off the path also disposes of a vague one on it.
        return [
            find
            for find in merge(lattice, finds)
            if lattice.wanted[find.point, list(find.slots)].any() and within(lattice, find)
        ]

    results = [interpolate(lattice, some, cusps) for some in seeds]
    finds = [find for found, _ in results for find in found]
    finds = relevant(finds if cusps else regroup(lattice, finds))
    if spectrum.probe is not None:
        refiner = Refiner(lattice, spectrum, cusps)
        finds = relevant(refiner.run(finds, [unsettled for _, unsettled in results], rings))
    return [find for find in finds if find.zero.sure]


def _place(lattice: Lattice, find: Find) -> tuple[complex, complex, float]:
    """Alpha, omega and the error to report."""
    zero = find.zero
    error = zero.error + 4 * float(np.spacing(abs(zero.alpha)))
    alpha = without_noise(zero.alpha, min(error, 1e-8 * lattice.extent))
    if lattice.is_real:
        alpha = complex(alpha.real)
    scale = lattice.motion(find.point, find.slots) + abs(zero.omega)
    omega = without_noise(zero.omega, min(zero.blur, 1e-7 * scale))
    return alpha, omega, error + abs(alpha - zero.alpha)


def _in_order(sites: list[_Site]) -> list[_Site]:
    """By Re alpha, Im alpha, then omega. Parts that agree within their errors count as equal."""
    size = max((abs(site.omega) for site in sites), default=0.0)
    keys = []
    for parts, slack in (
        ([site.alpha.real for site in sites], [site.error for site in sites]),
        ([site.alpha.imag for site in sites], [site.error for site in sites]),
        ([site.omega.real for site in sites], [1e-8 * size] * len(sites)),
        ([site.omega.imag for site in sites], [0.0] * len(sites)),
    ):
        order = np.argsort(parts)
        margin = np.take(slack, order)
        rises = np.diff(np.take(parts, order)) > margin[1:] + margin[:-1]
        keys.append(np.append(0, np.cumsum(rises))[np.argsort(order)])
    return [sites[k] for k in np.lexsort(keys[::-1])]
