"""The search for the double roots, or the cusps, of analytic modes.

It screens the lattice for seeds and fits a local model at each. Where the source is a function,
fresh values sharpen the zeros of that model and confirm them.
"""

from collections.abc import Sequence

from .._types import Index, Mask
from .checks import (
    allowing_for_neighbours,
    confirm,
    is_borne_out,
    obeying_real_values,
    with_meetings,
)
from .defect import is_defective
from .finds import Find, merge
from .lattice import Lattice
from .patches import are_smooth, interpolate, regroup
from .refine import Refiner
from .rings import Ring, rings_round
from .seeds import pair_seeds, slope_seeds
from .sites import CuspSite, RootSite, site_of, warn_if_unconfirmed
from .swaps import swaps_in


def find_cusps(lattice: Lattice, asked: Mask) -> list[CuspSite]:
    # Where two modes come close they may turn within one step, unseen by the slopes.
    pairs = pair_seeds(lattice, asked)
    seeds = slope_seeds(lattice, asked), pairs[~are_smooth(lattice, pairs)]
    finds = _locate(lattice, asked, seeds, cusps=True)
    if lattice.spectrum.sampler is None:
        finds = [allowing_for_neighbours(lattice, find) for find in finds]
    return _sites(lattice, finds)


def find_roots(lattice: Lattice, asked: Mask) -> list[RootSite]:
    seeds, swaps = pair_seeds(lattice, asked), swaps_in(lattice, asked)
    finds = _locate(lattice, asked, [seeds])
    if missed := [swap for swap in swaps if swap.explained_by(finds) < len(swap.slots) - 1]:
        rings = [ring for swap in missed for ring in swap.rings()]
        finds = _locate(lattice, asked, [swap.seeds() for swap in missed], rings, finds)
    sites = [
        RootSite(**vars(site), order=find.zero.order, defective=is_defective(lattice, find))
        for site, find in zip(_sites(lattice, finds), finds, strict=True)
    ]
    if lattice.is_path:
        return with_meetings(lattice, sites, seeds)
    cells = [swap.site() for swap in missed if not swap.explained_by(finds) and swap.opens()]
    # No solve bears out the middle of a cell: it is listed only where none can be made.
    sampler = lattice.spectrum.sampler
    return sites + [cell for cell in cells if sampler is None or sampler.fault(cell.alpha)]


def _locate(
    lattice: Lattice,
    asked: Mask,
    seeds: Sequence[Index],
    rings: Sequence[Ring] = (),
    known: Sequence[Find] = (),
    cusps: bool = False,
) -> list[Find]:
    """What is ``known``, and what these sets of seeds and these rings show of the asked slots."""

    def relevant(finds: list[Find]) -> list[Find]:
        # Merging comes first: a sharp find off the path also disposes of a vague one on it.
        return [f for f in merge(lattice, finds) if f.is_among(asked) and f.is_on(lattice)]

    def possible(finds: list[Find]) -> list[Find]:
        checked = (obeying_real_values(lattice, find) for find in finds if find.zero.proven)
        return [find for find in checked if find]

    results = [interpolate(lattice, some, cusps) for some in seeds]
    finds = [find for some, _ in results for find in some if find.slots]
    finds = relevant([*known, *(finds if cusps else regroup(lattice, finds))])
    sampler = lattice.spectrum.sampler
    if sampler is None:
        finds = [f for f in possible(finds) if not lattice.is_path or is_borne_out(lattice, f)]
        return relevant(finds)

    refiner = Refiner(lattice, sampler, cusps)
    refiner.found += known
    for find in finds:
        if find not in known:
            refiner.refine(find)
    rings = [*rings, *(ring for _, left in results for ring in rings_round(lattice, sampler, left))]
    confirmed: list[Find] = []
    for _ in range(2):  # a solve may ask for a closer look
        for ring in rings:
            refiner.search(ring)
        outcomes = [confirm(lattice, sampler, find) for find in possible(relevant(refiner.found))]
        confirmed += [outcome for outcome in outcomes if isinstance(outcome, Find)]
        rings, refiner.found = [outcome for outcome in outcomes if isinstance(outcome, Ring)], []
    return relevant(confirmed)


def _sites(lattice: Lattice, finds: list[Find]) -> list[CuspSite]:
    warn_if_unconfirmed(lattice, [lattice.onto(find.zero.alpha, find.point) for find in finds])
    return [site_of(lattice, find.zero, find.point, find.slots) for find in finds]
