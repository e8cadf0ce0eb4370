"""Holding a model's zeros against the values themselves: those at the points, and a solve.

No smooth model fits a corner, such as a high-symmetry point of a band plot. A rough one may take a
veering for a crossing, or a crossing for two branch points.
"""

from dataclasses import replace

import numpy as np

from .._local.zeros import nearest_few
from .._match.matching import Reason
from .._solve.sampler import Sampler
from .._types import Complex, Index
from .finds import Find
from .lattice import Lattice
from .patches import EXACT
from .rings import Ring
from .seeds import STEPS
from .sites import RootSite

SAFETY = 4
"""Values refute a model only if they miss it by this many times its own bound."""
_APART = 10  # modes that meet at a point are this many times as far apart at the next
_NEAR = 1 / 4  # of a step
_ROOT_LIKE = 1 / 4, 3 / 4  # a gap that grows by a power between these is neither jump nor crossing
_USELESS = 0.1  # a model whose misfit grows to this between two points has nothing to say there


def confirm(lattice: Lattice, sampler: Sampler, find: Find) -> Find | Ring | None:
    """Solve at the place of a find: it is there, or needs a closer look, or is not there.

    One that the source cannot check, since it fails at that place, stands as the lattice showed it.
    """
    zero, point, held = find.zero, find.point, list(find.slots)
    place, hermitian = lattice.onto(zero.alpha, point), lattice.spectrum.hermitian
    values = sampler.values(place)
    if not len(values):
        return find
    motion, same = lattice.motion[point, held].max(), lattice.resolution[point, held].max()
    allowed = SAFETY * zero.omega_spread() + same
    near = _nearest(values, zero.omega, zero.sheets)
    if len(values) < (~np.isnan(lattice.values[point])).sum():
        # Modes may end where they meet, as real roots do: look just inside their range.
        inward = 2 * zero.spread * np.sign(lattice.alpha[point] - place)
        inside = _nearest(sampler.values(place + inward), zero.omega, zero.sheets)
        near = min(near, inside, key=lambda some: np.fmin(np.abs(some - zero.omega).max(), np.inf))
    # Rounding scatters more modes than the model has seen, such as copies, but not their mean.
    unseen = len(held) > min(zero.sheets, zero.model.size) and not hermitian
    tested = _nearest(values, zero.omega, len(held)).mean() if unseen else near
    if not np.all(np.abs(tested - zero.omega) <= allowed):
        return None
    if zero.sheets > 2 and not near.imag.any() and (width := np.ptp(near.real)) > same:
        # Rounding would scatter a defective root of three modes off the real axis. These levels
        # are apart, then, and meet in pairs if at all.
        radius = min(2 * SAFETY * width / motion, 1) * lattice.spacing[point]
        rounding = lattice.precision[point, held].max()
        return Ring(place, radius, near.mean(), zero.slope, zero.sheets, point, rounding)
    if len(held) == 1 or hermitian:
        # Elsewhere the mean of a model is better than that of values which rounding has scattered.
        return replace(find, zero=replace(zero, omega=complex(near.mean())))
    return find


def _nearest(values: Complex, omega: complex, count: int) -> Complex:
    return nearest_few(values[None], np.array([[omega]]))[0, :count]


def obeying_real_values(lattice: Lattice, find: Find) -> Find | None:
    """The find, unless it claims a branch point that real values rule out.

    The square of a difference of real values cannot change sign, so a simple zero of its model is
    one half of a double zero that the model's error has split. It stands for a crossing somewhere
    between itself and the next zero, or for nothing if that is more than a step away.
    """
    zero, step = find.zero, lattice.step[find.point]
    if zero.order == 1 or not lattice.is_path or _may_branch(lattice, find):
        return find
    if zero.multiplicity % 2 == 0:  # the model's sheets were misread on the way round it
        return replace(find, zero=replace(zero, order=1))
    if zero.clearance > step:
        return None
    error = zero.spread + 2 * zero.clearance
    moved = zero.omega_error + lattice.motion[find.point, list(find.slots)].max() * error / step
    zero = replace(zero, order=1, multiplicity=zero.multiplicity + 1, omega_error=moved)
    return replace(find, zero=replace(zero, error=error, spread=error))


def _may_branch(lattice: Lattice, find: Find) -> bool:
    """Whether the values on the two sides of a find on a path leave room for a branch point."""
    zero, sampler, stretch = find.zero, lattice.spectrum.sampler, lattice.stretch(find.point)
    if lattice.spectrum.hermitian:
        return False
    alpha, values = lattice.track(np.array(find.point), np.array(find.slots), 3, 3)
    beside = values[2:5][~np.isnan(alpha[2:5])]
    same = lattice.resolution[find.point, list(find.slots)].max()
    if not _are_real(beside, same):
        return True
    if sampler is not None and stretch is not None:
        # The modes may leave the real axis and return within one step.
        way = min(SAFETY * zero.spread + zero.clearance / SAFETY, zero.clearance / 2)
        sides = stretch.nearest(zero.alpha + np.array([-way, way]) * stretch.direction)
        nearest = [_nearest(sampler.values(side), zero.omega, len(find.slots)) for side in sides]
        if not _are_real(np.array([*beside, *nearest]), same):
            return True
    if len(beside) == 3:
        return False
    # At an end of the path one side is unseen. There the modes must meet, and part as a root does.
    distance = np.abs(alpha - alpha[3])
    nodes = np.argsort(distance)[: min(4, (~np.isnan(distance)).sum())]
    gap = np.abs(np.diff(values[nodes])).max(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):  # a point may be repeated
        powers = np.diff(np.log(gap[1:])) / np.diff(np.log(distance[nodes[1:]]))
    return bool((_APART * gap[0] < gap[1:]).all() and (np.digitize(powers, _ROOT_LIKE) == 1).all())


def _are_real(values: Complex, noise: float) -> bool:
    """Whether all the differences within rows of ``values`` are real, but for one common factor."""
    differences = (values[:, 1:] - values[:, :1]).ravel()
    phase = np.exp(-1j * np.angle(differences[np.abs(differences).argmax()]))
    return bool((np.abs((differences * phase).imag) <= noise).all())


def is_borne_out(lattice: Lattice, find: Find) -> bool:
    """Whether a find from a path's samples is near enough to them, and agrees with the links."""
    zero, model, point, slots = find.zero, find.zero.model, find.point, np.array(find.slots)
    if model.misfit * model.leverage(model.z(zero.alpha)) > _USELESS:
        return False
    edges = lattice.edges[:, point]
    inward = edges[np.abs(edges) > 0]
    if len(inward) == 1 and ((lattice.alpha[point] - zero.alpha) / inward[0]).real > _NEAR:
        return False  # past the end, however vague it is
    spanned = (np.abs(lattice.alpha[point] + edges - zero.alpha) > zero.error).all()
    if not (spanned and zero.multiplicity == zero.sheets == len(slots) == 2):
        return True
    # Real levels that cross change places, unless a link is in doubt.
    gaps = np.diff(lattice.track(np.array(point), slots, 1, 1)[1]).ravel()
    if gaps.imag.any() or np.ptp(np.sign(gaps.real)):
        return True
    links = max(lattice.matching.right, lattice.matching.up, key=lambda links: links.to.size)
    before, after = links.reason.reshape(-1, lattice.n)[point - 1 : point + 1]
    return bool(max(*before[lattice.to[1, point, slots]], *after[slots]) >= Reason.UNRESOLVED)


def allowing_for_neighbours(lattice: Lattice, find: Find) -> Find:
    """A cusp from samples, with an error that covers its veering if another mode may distort that.

    A second narrow veering of one of the modes, in the same step, adds a constant to the squared
    gap at the samples. No fit can tell that from the gap itself.
    """
    zero, point, model = find.zero, find.point, find.zero.model
    if model.size == 1 or zero.clearance > _NEAR * lattice.step[point] or model.misfit < EXACT:
        return find
    reach = STEPS * lattice.motion[point, list(find.slots)].max()
    near = np.flatnonzero(np.abs(lattice.values[point] - zero.omega) <= reach)
    if lattice.count_modes(point, tuple(near.tolist())) <= model.size:
        return find
    return replace(find, zero=replace(zero, error=max(zero.error, zero.clearance)))


def with_meetings(lattice: Lattice, sites: list[RootSite], seeds: Index) -> list[RootSite]:
    """These sites, and one at each seed of a path whose modes are equal there, and then part."""
    sites, places = list(sites), np.array([site.alpha for site in sites], complex)
    errors = np.array([site.error for site in sites])
    for new in _meetings(lattice, seeds):
        for k in np.flatnonzero(np.abs(places - new.alpha) <= errors + new.error):
            old = sites[k]
            if len({*lattice.carry(old.point, old.slots, new.point)} & {*new.slots}) > 1:
                if old.order == 1 and new.error < old.error and len(new.slots) >= len(old.slots):
                    sites[k] = replace(new, defective=old.defective)
                break
        else:
            sites.append(new)
    return sites


def _meetings(lattice: Lattice, seeds: Index) -> list[RootSite]:
    points, slots = seeds[:, 0], seeds[:, 1:]
    alpha, pair = lattice.track(points, slots, 2, 2)
    distance, gap = np.abs(alpha - alpha[2]), np.abs(pair[..., 0] - pair[..., 1])
    same = lattice.precision[points[:, None], slots].max(axis=1)
    near, far = [1, 3], [0, 4]
    sides = distance[near] > 0
    with np.errstate(all="ignore"):
        power = np.log(gap[far] / gap[near]) / np.log(distance[far] / distance[near])
        # At the worst they touch, and the gap grows as the square of the distance.
        error = np.fmax.reduce(distance[near] * np.sqrt(same / gap[near]))
    meet = (gap[2] <= same) & ((gap[near] > _APART * same) | ~sides).all(axis=0)
    defective = False if lattice.spectrum.hermitian else None
    found: dict[tuple[int, tuple[int, ...]], RootSite] = {}
    for k in np.flatnonzero(meet & (sides & (power > _ROOT_LIKE[1])).any(axis=0)):
        point = int(points[k])
        held = lattice.equal(point, (slots[k, 0],))
        omega = complex(lattice.values[point, list(held)].mean())
        site = RootSite(complex(alpha[2, k]), omega, float(error[k]), point, held, 1, defective)
        found.setdefault((point, held), site)
    return list(found.values())
