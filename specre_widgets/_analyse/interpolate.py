"""Locating singularities from the values on the lattice alone."""

from collections import defaultdict

import numpy as np

from .._local.model import GOOD, MOST, Model, distinct, fit_models
from .._local.zeros import Zero, find_zeros, is_hazy
from .._types import Index
from .finds import Find, taking_part
from .lattice import Lattice

_CHUNK = 256  # seeds fitted at a time
_REACH = 1.6  # steps: how far from its seed a model is believed
_PATCHES = {True: (6, 4), False: (2, 1)}  # points to each side, wide then narrow: on a path, or not
_EXACT = 1e-6  # a misfit that the narrow patch need not beat
_TOGETHER = 1 / 4  # steps: double roots this close, with a mode in common, are fitted as one
_MIDWAY = 0.02  # steps: by so much must a zero be nearer to another point, to be that one's
_SHARP = 1e-4  # an error, in steps, that is not worth another fit


def interpolate(lattice: Lattice, seeds: Index, cusps: bool) -> tuple[list[Find], Index]:
    """What the lattice shows near each seed, and the seeds that it leaves unsettled.

    Where noise hides what happens within a few steps, wider and wider patches are tried.
    """
    finds, unsettled, noisy = _survey(lattice, lattice, seeds, cusps)
    level, again = lattice, np.concatenate([unsettled, noisy])
    while len(again) and (coarse := level.coarse(again)):
        level, again = coarse
        more, *left = _survey(lattice, level, again, cusps)
        finds += more
        again = np.concatenate(left)
    return finds, unsettled


def regroup(lattice: Lattice, finds: list[Find]) -> list[Find]:
    """The finds of double roots, with a new fit wherever three or more modes meet, or nearly.

    A fit of two of them is blind to the third one's pull, which may fade within a step.
    """
    at_point = defaultdict(list)
    sure = [f for f in finds if f.zero.sure and lattice.wanted[f.point, list(f.slots)].any()]
    for find in sure:
        at_point[find.point].append(find)
    partial = defaultdict(list)  # for each new seed, the finds that saw only some of its modes
    for find in sure:
        reach, slots = _TOGETHER * lattice.step[find.point], set(find.slots)
        near = [
            other
            for other in at_point[find.point]
            if abs(other.zero.alpha - find.zero.alpha) < reach
        ]
        for other in near * 2:
            if slots & set(other.slots):
                slots |= set(other.slots)
        seed = (find.point, *sorted(slots))
        if find.zero.cluster.size < len(slots) == lattice.count_modes(find.point, seed[1:]) <= MOST:
            partial[seed].append(find)
    finds = list(finds)
    for seed, blind in partial.items():
        better = interpolate(lattice, np.array([seed]), False)[0]
        if any(find.zero.sure and find.point == seed[0] for find in better):
            finds = [find for find in finds if find not in blind or find.zero.count > 1] + better
    return finds


def _survey(
    lattice: Lattice, level: Lattice, seeds: Index, cusps: bool
) -> tuple[list[Find], Index, Index]:
    """The finds on one ``level`` of the lattice, its unsettled seeds, and its noisy ones."""
    finds: list[Find] = []
    unsettled, noisy = [], []
    width = seeds.shape[1]
    seen = set(map(tuple, seeds.tolist()))
    for moved in range(2):  # a zero far from its seed gets one more fit, centred on it
        nearer = []
        for seed, cluster in zip(seeds.tolist(), models(level, seeds, not cusps), strict=True):
            point, *slots = seed
            step = level.step[point]
            zeros = find_zeros(cluster, cusps, level.alpha[point], _REACH * step) if cluster else []
            settled = cluster and cluster.misfit < GOOD and not is_hazy(zeros, step)
            if not settled and not moved:
                unsettled.append(seed)
            for zero in zeros if settled else [zero for zero in zeros if zero.sure]:
                nearest = level.nearest(zero.alpha, point)
                away = level.steps_between(point, nearest)
                vague = not zero.sure or zero.spread > _SHARP * step
                if away and vague:
                    there = (nearest, *level.carry(point, tuple(slots), nearest))
                    if len(there) == width and there not in seen:
                        seen.add(there)
                        nearer.append(there)
                    # Half way between two seeds, each would leave it to the other.
                    own, other = np.abs(level.alpha[[point, nearest]] - zero.alpha)
                    if away > 1 or (not zero.sure and own > other + _MIDWAY * step):
                        continue
                if vague and zero.cluster.converged:
                    noisy.append(seed)
                origin = int(level.index.ravel()[point])
                finds.append(_anchor(lattice, zero, origin, tuple(slots), cusps))
        seeds = np.array(nearer, np.intp)
    left, hazy = (np.array(rows, np.intp).reshape(-1, width) for rows in (unsettled, noisy))
    return finds, left, np.unique(hazy, axis=0)


def models(lattice: Lattice, seeds: Index, centred: bool) -> list[Model | None]:
    """The best model of the modes of each seed, on a wide patch or else on a narrow one."""
    best: list[Model | None] = [None] * len(seeds)
    todo = np.arange(len(seeds))
    for reach in _PATCHES[lattice.is_path]:
        for start in range(0, len(todo), _CHUNK):
            some = todo[start : start + _CHUNK]
            for k, cluster in zip(some, _fit(lattice, seeds[some], reach, centred), strict=True):
                if cluster and (not (known := best[k]) or cluster.misfit < known.misfit):
                    best[k] = cluster
        todo = np.flatnonzero([not cluster or cluster.misfit > _EXACT for cluster in best])
    return best


def _fit(lattice: Lattice, seeds: Index, reach: int, centred: bool) -> list[Model | None]:
    points, own = seeds[:, 0], seeds[:, 1:]
    least = own.shape[1]
    here = lattice.values[points, :-1]
    distance = np.abs(here[:, None] - np.take_along_axis(here, own, 1)[..., None]).min(axis=1)
    np.put_along_axis(distance, own, -1, axis=1)
    patch, slots = lattice.patch(points, np.argsort(distance, axis=1)[:, : 2 * MOST], reach)
    values = lattice.values[patch[..., None], slots]

    # Take the other modes in the order of their closest approach anywhere on the patch.
    approach = np.abs(values[..., None] - values[:, :, None, :least])
    approach = np.fmin.reduce(approach, axis=(1, 3))
    approach[(np.isnan(values) & ~np.isnan(values[..., :1])).any(axis=1)] = np.inf
    approach[:, :least] = -1
    values = np.take_along_axis(values, np.argsort(approach, kind="stable")[:, None], axis=2)

    lead = values[..., :least]
    motion = np.fmax.reduce(np.abs(lead - lead[:, :1]), axis=(1, 2))
    values = distinct(values, lattice.twin_gap(motion / reach, lead[:, 0, 0]), moving=not centred)
    sizes = np.full(len(seeds), least)
    return fit_models(lattice.alpha[patch], values, lattice.noise(values), sizes, centred)


def _anchor(lattice: Lattice, zero: Zero, point: int, slots: tuple[int, ...], cusp: bool) -> Find:
    """Tie a zero to its nearest point, or else to the seed at which its modes do exist."""
    alone = zero.sheets == zero.cluster.size == len(slots)
    for target in (lattice.nearest(zero.alpha, point), point):
        if alone:
            held = lattice.carry(point, slots, target)
        else:
            held = lattice.identify(lambda at: zero.values_at(lattice.alpha[at]), target)
        if len(held) == zero.sheets:
            break
    return Find(zero, target, taking_part(lattice, zero, target, held, cusp))
