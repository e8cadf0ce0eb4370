"""The last checks of a find: against what the samples allow, and against a solve at its place."""

from dataclasses import replace

import numpy as np

from .._local.zeros import CIRCLE
from .._types import Complex
from .finds import Find
from .lattice import Lattice
from .rings import Ring
from .seeds import STEPS
from .solves import Solves

_SAFETY = 4  # a solve refutes a model only if it misses by this many times the model's own bound
_MEETING = 0.1  # modes meet at a point if their gap is less than this share of that at the next
_POWER = 1 / 4  # a gap that grows by a power this near to 1/2 is neither a jump nor a crossing
_NARROW = 1 / 4  # steps: a cusp this near to the next zero of its model is in an unseen veering
_EXACT = 1e-9  # a misfit that no distortion would leave
_ZOOM = 8  # a ring is this many times as wide as the distance within which some levels could meet


def obeying_real_values(lattice: Lattice, solves: Solves, find: Find) -> Find | None:
    """The find, unless it claims a branch point that real values rule out.

    The square of a difference of real values cannot change sign, so a simple zero of its model is
    one half of a double zero that the model's error has split. It stands for a crossing somewhere
    between itself and the next zero, or for nothing if that is more than a step away.
    """
    zero, step = find.zero, lattice.step[find.point]
    if zero.order == 1 or not lattice.is_path or _may_branch(lattice, solves, find):
        return find
    if zero.count % 2 == 0:  # a multiple zero, round which the model's sheets were misread
        return replace(find, zero=replace(zero, order=1))
    if zero.room > step:
        return None
    error = zero.spread + 2 * zero.room
    blur = zero.blur + lattice.motion(find.point, find.slots) * error / step
    crossing = replace(zero, order=1, count=zero.count + 1, error=error, spread=error, blur=blur)
    return replace(find, zero=crossing)


def _may_branch(lattice: Lattice, solves: Solves, find: Find) -> bool:
    """Whether the values on the two sides of a find on a path leave room for a branch point."""
    spectrum, zero = solves.spectrum, find.zero
    if spectrum.hermitian:
        return False
    alpha, values = lattice.track(np.array(find.point), np.array(find.slots), 1, 1)
    on_path = ~np.isnan(alpha)
    if not _are_real(lattice, values[on_path]):
        return True
    if spectrum.probe is not None and (stretch := lattice.stretch(find.point)) is not None:
        # The modes may leave the real axis and return within one step.
        way = min(_SAFETY * zero.spread + zero.room / _SAFETY, zero.room / 2) * stretch.direction
        sides = [solves.at(side) for side in stretch.nearest(zero.alpha + np.array([-way, way]))]
        nearest = [_nearest(side, zero.omega, len(find.slots)) for side in sides]
        if not _are_real(lattice, np.array([*values[on_path], *nearest])):
            return True
    return not on_path.all() and _opens_as_a_root(lattice, find)


def _opens_as_a_root(lattice: Lattice, find: Find) -> bool:
    """At an end of a path, where one side is unseen: whether the modes meet, and part as a root."""
    alpha, values = lattice.track(np.array(find.point), np.array(find.slots), 3, 3)
    distance = np.abs(alpha - lattice.alpha[find.point])
    nodes = np.argsort(distance)[: min(4, (~np.isnan(distance)).sum())]
    gap = np.abs(np.diff(values[nodes])).max(axis=1)
    if not (gap[0] < _MEETING * gap[1:]).all():
        return False
    with np.errstate(divide="ignore", invalid="ignore"):  # a point may be repeated
        powers = np.diff(np.log(gap[1:])) / np.diff(np.log(distance[nodes[1:]]))
    return bool((np.abs(powers - 1 / 2) < _POWER).all())


def _are_real(lattice: Lattice, values: Complex) -> bool:
    """Whether all the differences within rows of ``values`` are real, but for one common factor."""
    differences = (values[:, 1:] - values[:, :1]).ravel()
    if np.isnan(differences).any():
        return False
    phase = np.exp(-1j * np.angle(differences[np.abs(differences).argmax()]))
    noise = lattice.twin_gap(0, np.abs(values).max()) + lattice.scales.tiny
    return bool((np.abs((differences * phase).imag) <= noise).all())


def _nearest(values: Complex, omega: complex, count: int) -> Complex:
    """The ``count`` values nearest to omega, padded with NaN."""
    values = np.append(values, np.full(count, np.nan))
    return np.asarray(values[np.argsort(np.abs(values - omega))[:count]])


def allowing_for_neighbours(lattice: Lattice, find: Find) -> Find:
    """A cusp from samples, with an error that covers its veering if another mode may distort that.

    A second narrow veering of one of the modes, in the same step, adds a constant to the squared
    gap at the samples. No fit can tell that from the gap itself.
    """
    zero, step = find.zero, lattice.step[find.point]
    if zero.cluster.size == 1 or zero.room > _NARROW * step or zero.cluster.misfit < _EXACT:
        return find
    reach = STEPS * lattice.motion(find.point, find.slots)
    near = np.flatnonzero(np.abs(lattice.values[find.point] - zero.omega) <= reach)
    if lattice.count_modes(find.point, tuple(near.tolist())) <= zero.cluster.size:
        return find
    return replace(find, zero=replace(zero, error=max(zero.error, zero.room)))


def confirm(lattice: Lattice, solves: Solves, find: Find) -> Find | Ring | None:
    """Solve at the place of a find: it is there, or needs a closer look, or is not there.

    One that the source cannot check, since it fails at that place, stands as the lattice showed it.
    """
    zero = find.zero
    place = lattice.onto(zero.alpha, find.point)
    values = solves.checking(place)
    if not len(values):
        return find
    allowed = _SAFETY * _scatter(find) + lattice.twin_gap(0, zero.omega) + lattice.scales.tiny
    if len(find.slots) > zero.sheets and not solves.spectrum.hermitian:
        allowed += lattice.scales.scatter(len(find.slots))  # the model is of the copies' mean
    near = _nearest(values, zero.omega, zero.sheets)
    if (~np.isnan(values)).sum() < (~np.isnan(lattice.values[find.point])).sum():
        # Modes may end where they meet, as real roots do: look just inside their range.
        way = lattice.alpha[find.point] - place
        inside = _nearest(solves.at(place + 2 * zero.spread * np.sign(way)), zero.omega, len(near))
        near = min(near, inside, key=lambda some: np.fmin(np.abs(some - zero.omega).max(), np.inf))
    if not (np.abs(near - zero.omega) <= allowed).all():
        return None
    motion, width = lattice.motion(find.point, find.slots), np.ptp(near.real)
    if zero.sheets > 2 and not near.imag.any() and width > lattice.twin_gap(motion, zero.omega):
        # Rounding would scatter a defective root of three modes off the real axis. These levels
        # are apart, then, and meet in pairs if at all.
        step, same = lattice.step[find.point], float(lattice.twin_gap(0, zero.omega))
        radius = min(_ZOOM * width / motion, 1) * step
        return Ring(place, radius, near.mean(), zero.slope, zero.sheets, find.point, same)
    if len(find.slots) == 1 or solves.spectrum.hermitian:
        # Elsewhere the mean of a model is better than that of values which rounding has scattered.
        return replace(find, zero=replace(zero, omega=complex(near.mean())))
    return find


def _scatter(find: Find) -> float:
    """How far from omega the model allows the modes of a find to be, within its spread."""
    zero, cluster = find.zero, find.zero.cluster
    z = cluster.z(zero.alpha + zero.spread * CIRCLE)
    distance = np.sort(np.abs(cluster.omega(z[:, None], cluster.sheets(z)) - zero.omega))
    return zero.blur + float(distance[:, : zero.sheets].max())
