"""The search for double roots and cusps over two real parameters, packed as x + iy.

A zero of a local model is listed if the model's field winds round it, or else if it vanishes there
to rounding, as it does at the tip of a cone. Given a function, smaller and smaller patches of fresh
values sharpen it first, and a solve at its place must bear it out.
"""

from dataclasses import replace

import numpy as np

from .._local.model import distinct
from .._local.plane import NODES, SPARE, Frame, PlaneModel, PlaneZero
from .._local.zeros import nearest_few
from .._progress import pulse
from .._solve.sampler import Sampler
from .._types import Complex, Index, Mask
from .checks import SAFETY
from .defect import has_matrices
from .lattice import Lattice
from .refine import GOAL
from .seeds import pair_seeds, slope_seeds
from .sites import CuspSite, RootSite, site_of, warn_if_unconfirmed
from .swaps import swaps_in

_DEGREE = 4  # of a fit to fresh values: its 15 terms leave six of the nodes to judge it by
_ROUNDS, _FAILURES = 12, 3  # patches of fresh values for one seed, and those that may show nothing
_ZOOM = 1 / 30, 1 / 3  # the least and the greatest share of a patch that the next one may be


def find_cusps(lattice: Lattice, asked: Mask) -> list[CuspSite]:
    return [site for site, _ in _locate(lattice, slope_seeds(lattice, asked))]


def find_roots(lattice: Lattice, asked: Mask) -> list[RootSite]:
    spectrum, sites = lattice.spectrum, []
    for site, winding in _locate(lattice, pair_seeds(lattice, asked)):
        # The modes swap if f winds an odd number of times. A simple zero takes a Jordan block.
        simple = abs(winding) == 1 and has_matrices(spectrum)
        defective = False if spectrum.hermitian else simple or None
        sites.append(RootSite(**vars(site), order=1 + winding % 2, defective=defective))
    if spectrum.sampler is not None or spectrum.hermitian:
        return sites
    # Where no model fits, modes that swap round a cell still show that f winds.
    cells = [swap.site() for swap in swaps_in(lattice, asked) if swap.opens()]
    return sites + [
        cell
        for cell in cells
        if all(abs(cell.alpha - site.alpha) > cell.error + site.error for site in sites)
    ]


def _locate(lattice: Lattice, seeds: Index) -> list[tuple[CuspSite, int]]:
    """The confirmed sites near the seeds, each with the winding number of its field."""
    found: list[tuple[CuspSite, int]] = []
    places = []
    for seed, *slots in seeds.tolist():
        pulse()
        edges = lattice.edges[:, seed]
        frame = Frame(
            lattice.alpha[seed], *np.where(np.isnan(edges[::2]), -edges[1::2], edges[::2])
        )
        zero = _zero_near(lattice, frame, seed, tuple(slots)) if abs(frame.area) > 0 else None
        if zero is None:
            continue
        way = complex(frame.local(zero.alpha))
        place = np.add(divmod(seed, lattice.shape[1]), [round(way.imag), round(way.real)])
        point = int(np.ravel_multi_index(tuple(place), lattice.shape, mode="clip"))
        held = lattice.carry(seed, tuple(slots), point)
        if len(held) < len(slots) or not lattice.holds(zero.alpha, zero.error, point):
            continue
        places.append(zero.alpha)
        site = site_of(lattice, zero, point, lattice.copies(point, held))
        for k, (old, winding) in enumerate(found):
            # Errors are along the longer axis, and say nothing across it.
            near = abs(frame.local(old.alpha) - way) < 1
            if near and abs(old.alpha - site.alpha) <= old.error + site.error:
                mine = set(lattice.carry(point, site.slots, old.point))
                if mine & set(old.slots):
                    found[k] = replace(old, slots=tuple(sorted(mine | set(old.slots)))), winding
                    break
        else:
            found.append((site, zero.winding))
    warn_if_unconfirmed(lattice, places)
    return found


def _zero_near(
    lattice: Lattice, frame: Frame, point: int, slots: tuple[int, ...]
) -> PlaneZero | None:
    """The confirmed zero near a seed, if there is one."""
    sampler, held = lattice.spectrum.sampler, list(slots)
    models = (_interpolated(lattice, frame, point, slots, reach) for reach in (4, 3))
    model = min(models, key=lambda model: (not model.usable, model.error))
    zero = model.zero()
    if sampler is not None and (zero is not None or not model.usable):
        zero = _refined(lattice, sampler, model, zero, point, slots)
    if zero is None:
        return None
    values, same = lattice.values[point, held], lattice.resolution[point, held].max()
    if len(slots) == 2 and abs(zero.alpha - lattice.alpha[point]) <= zero.error:
        zero = replace(zero, omega_error=min(zero.omega_error, abs(values[0] - values[1])))
    if not (zero.winding or zero.omega_error <= same):
        return None
    if sampler is None or not len(solved := sampler.values(zero.alpha)):
        return zero
    values = nearest_few(solved[None], np.array([[zero.omega]]))[0, : len(slots)]
    if not np.abs(values - zero.omega).max() <= SAFETY * (same + zero.omega_error):
        return None
    return replace(zero, omega=complex(values.mean()))


def _interpolated(
    lattice: Lattice, frame: Frame, point: int, slots: tuple[int, ...], reach: int
) -> PlaneModel:
    """The model on a patch of the lattice."""
    points, held = lattice.around(point, slots, reach)
    values = lattice.values[points[:, None], held]
    known = ~np.isnan(values).any(axis=1)
    points, noise = points[known], lattice.noise[points[:, None], held][known].max()
    lines = min(len(set(index)) for index in np.unravel_index(points, lattice.shape))
    wide, degree = frame.zoomed(frame.centre, reach), max(lines - SPARE, 1)
    return PlaneModel(wide, lattice.alpha[points], values[known], degree, noise)


def _refined(
    lattice: Lattice,
    sampler: Sampler,
    model: PlaneModel,
    best: PlaneZero | None,
    point: int,
    slots: tuple[int, ...],
) -> PlaneZero | None:
    """The zero as smaller and smaller patches of fresh values show it."""
    zero, failures = best, 0
    repeated = len(slots) == 2 < len(lattice.copies(point, slots))
    noise = lattice.noise[point, list(slots)].max()
    for _ in range(_ROUNDS):
        if zero is None:
            frame = model.frame.zoomed(model.lowest(), _ZOOM[1])
        else:
            frame = model.frame.zoomed(zero.alpha, float(np.clip(SAFETY * zero.radius, *_ZOOM)))
        alpha = frame.alpha(NODES)
        solved = sampler.at(alpha)
        values: Complex = nearest_few(solved.values, model.mean_at(alpha)[:, None])
        if repeated:
            same = lattice.precision[point, list(slots)].max(keepdims=True)
            values = distinct(values[None], same, moving=False)[0]
        values, known = values[:, : len(slots)], ~solved.failed
        if not known.any() or np.isnan(values[known]).any():
            return best
        error = max(noise, solved.errors.max())
        model = PlaneModel(frame, alpha[known], values[known], _DEGREE, error)
        zero = model.zero()
        if zero is None:
            failures += 1
            if model.usable or best is not None or failures == _FAILURES:
                return None if model.usable else best  # refuted, or else lost in noise
        elif best is not None and 2 * zero.error > best.error:
            return min(zero, best, key=lambda each: each.error)
        elif (best := zero).error < GOAL * lattice.spacing[point]:
            break
    return best
