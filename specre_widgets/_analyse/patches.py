"""Locating singularities from the lattice alone, by a model on the patch round each seed."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from .._local.model import MOST, Model, distinct, fit_models
from .._local.path import is_geometric
from .._local.zeros import LogModel, Zero, find_zeros, is_complete
from .._match.links import follow
from .._match.table import blocks, pick, ratio
from .._progress import pulse
from .._types import Complex, Index, Mask, Real
from .finds import Find, identify, with_all_modes
from .lattice import Lattice

EXACT = 1e-9
"""A misfit that only rounding leaves."""
_WIDTHS = {True: (6, 4), False: (2, 1)}  # points to each side, wide then narrow: on a path, or not
_REACH = 1.6  # steps: how far from its seed a model is believed
_STRIDE = 4  # the factor by which a patch is widened where noise swamps it
_SHARP = 1e-4  # a spread, in steps, that is not worth another fit
_AT_NOISE = 20  # the bound of a fit that only the known noise limits is up to this many times that
_FAIR = 0.01  # a larger misfit is worth lowering, even within that allowance
_ERRATIC = 0.02  # of their range: values that are so far from any polynomial have no usable model
_TOGETHER = 1 / 4  # steps: double roots this close, with a mode in common, are fitted as one


def interpolate(lattice: Lattice, seeds: Index, cusps: bool) -> tuple[list[Find], Index]:
    """What the lattice shows near each seed, and the seeds that it leaves unsettled.

    Where noise hides what happens within a few steps, wider and wider patches are tried.
    """
    finds, unsettled, noisy = _survey(lattice, seeds, cusps, 1)
    again, stride = [*unsettled, *noisy], _STRIDE
    while again and 6 * stride < min(size for size in lattice.shape if size > 1):
        more, *left = _survey(lattice, _thinned(lattice, np.array(again), stride), cusps, stride)
        finds += more
        again, stride = [*left[0], *left[1]], stride * _STRIDE
    return finds, np.array(unsettled, np.intp).reshape(-1, seeds.shape[1])


def _thinned(lattice: Lattice, seeds: Index, stride: int) -> Index:
    """The seeds moved back to every ``stride``-th row and column, where many fall together."""
    points, slots = seeds[:, 0], seeds[:, 1:]
    for back, index in zip((3, 1), np.divmod(points, lattice.shape[1]), strict=True):
        points, slots = lattice.slide(back, points, slots, index % stride)
    return np.unique(np.column_stack([points, np.sort(slots)])[(slots >= 0).all(axis=1)], axis=0)


def _survey(
    lattice: Lattice, seeds: Index, cusps: bool, stride: int
) -> tuple[list[Find], list[list[int]], list[list[int]]]:
    """The finds at one stride, the unsettled seeds, and those that a wider patch may sharpen."""
    finds, unsettled, noisy = [], [], []
    seen = set(map(tuple, seeds.tolist()))
    for first in (True, False):  # a vague zero far from its seed gets one more fit, centred on it
        moved = []
        for seed, model in zip(seeds.tolist(), models(lattice, seeds, cusps, stride), strict=True):
            point, slots, step = seed[0], tuple(seed[1:]), stride * lattice.step[seed[0]]
            zeros = find_zeros(model, cusps, lattice.alpha[point], _REACH * step) if model else []
            if not is_complete(model, zeros, step):
                zeros = [zero for zero in zeros if zero.proven]
                unsettled += [seed] * first
            for zero in zeros:
                pulse()
                nearest = lattice.nearest(zero.alpha, point)
                away = round(lattice.steps_between(point, nearest) / stride)
                if not zero.proven or zero.spread > _SHARP * step:
                    there = (nearest, *lattice.carry(point, slots, nearest))
                    if away and len(there) == len(seed) and there not in seen:
                        seen.add(there)
                        moved.append(there)
                    if away > 1:
                        continue
                    if zero.model.converged and (zero.gains_from_width or not zero.proven):
                        noisy.append(seed)
                finds.append(_anchored(lattice, zero, point, slots, nearest))
        seeds = np.array(moved, np.intp).reshape(-1, seeds.shape[1])
    return finds, unsettled, noisy


def _anchored(
    lattice: Lattice, zero: Zero, point: int, slots: tuple[int, ...], nearest: int
) -> Find:
    """Tie a zero to its nearest point, or else to the seed at which its modes do exist."""
    for target in (nearest, point):
        if zero.sheets == zero.model.size == len(slots):
            held = lattice.carry(point, slots, target)
        else:
            held = identify(lattice, zero, target, zero.modelled)
        if len(held) == zero.sheets:
            break
    return with_all_modes(lattice, zero, target, held)


def regroup(lattice: Lattice, finds: list[Find]) -> list[Find]:
    """The finds of double roots, with a new fit wherever three or more modes meet, or nearly.

    A fit of two of them is blind to the third one's pull, which may fade within a step.
    """
    at_point = defaultdict(list)
    for find in finds:
        if find.zero.proven and find.slots:
            at_point[find.point].append(find)
    partial = defaultdict(list)  # for each new seed, the finds that saw only some of its modes
    for point, some in at_point.items():
        for find in some:
            if is_at_noise(find.zero.model, lattice.noise[point, list(find.slots)].max()):
                continue  # its error already covers any pull that the noise could hide
            reach, slots = _TOGETHER * lattice.step[point], set(find.slots)
            for other in some * 2:
                if abs(other.zero.alpha - find.zero.alpha) < reach and slots & set(other.slots):
                    slots |= set(other.slots)
            held = tuple(sorted(slots))
            if find.zero.model.size < len(held) == lattice.count_modes(point, held) <= MOST:
                partial[point, *held].append(find)
    for seed, blind in partial.items():
        better = interpolate(lattice, np.array([seed]), False)[0]
        if any(find.zero.proven and find.point == seed[0] for find in better):
            finds = [f for f in finds if f not in blind or f.zero.multiplicity > 1] + better
    return finds


def is_at_noise(model: Model, noise: float) -> bool:
    """Whether a model fits fairly, and about as well as the known noise of its values allows."""
    return bool(model.noise.max() * model.unit <= _AT_NOISE * noise and model.misfit < _FAIR)


def are_smooth(lattice: Lattice, seeds: Index) -> Mask:
    """Whether each mode of a seed has a model of its own that leaves nothing to be explained."""
    points, slots = np.broadcast_arrays(seeds[:, :1], seeds[:, 1:])
    single, each = np.unique([points.ravel(), slots.ravel()], axis=1, return_inverse=True)
    fits = models(lattice, single.T, True, alone=True)
    smooth = list(map(_is_final, fits, lattice.noise[single[0], single[1]]))
    return np.asarray(np.array(smooth, bool)[each.reshape(slots.shape)].all(axis=1))


def _is_final(model: Model | None, noise: float) -> bool:
    return model is not None and (model.misfit < EXACT or is_at_noise(model, noise))


def models(
    lattice: Lattice, seeds: Index, cusps: bool, stride: int = 1, alone: bool = False
) -> list[Model | None]:
    """The best model of each seed's modes: by themselves, or unless ``alone``, with neighbours."""
    best: list[Model | None] = [None] * len(seeds)
    least, final = seeds.shape[1] - 1, np.zeros(len(seeds), bool)
    noise = lattice.noise[seeds[:, :1], seeds[:, 1:]].max(axis=1)
    wide, narrow = _WIDTHS[lattice.is_path]
    attempts = [(wide, [least])] if alone else [(wide, [least, 2 * MOST]), (narrow, [2 * MOST])]
    for (reach, widths), block in product(attempts, blocks(len(seeds), MOST * MOST)):
        pulse()
        if not len(rows := block.start + np.flatnonzero(~final[block])):
            continue
        patch, slots = _neighbourhood(lattice, seeds[rows], widths[-1], reach, stride)
        alpha = lattice.alpha[patch]
        smooth = ~_are_erratic(alpha, pick(lattice.values, patch[..., None], slots), least)
        geometric = is_geometric(np.sort(alpha.real) - _origin(alpha)) & lattice.is_real
        for width, in_log in product(widths, (False, True)):
            some = np.flatnonzero((geometric if in_log else smooth) & ~final[rows])
            fits = _fit(lattice, patch[some], slots[some, :, :width], least, cusps, in_log)
            for row, model in zip(rows[some].tolist(), fits, strict=True):
                if model and (not (known := best[row]) or model.misfit < known.misfit):
                    best[row], final[row] = model, _is_final(model, noise[row])
    return best


def _fit(
    lattice: Lattice, patch: Index, slots: Index, least: int, cusps: bool, in_log: bool
) -> Sequence[Model | None]:
    """The model on each patch of its first ``least`` slots, and of as many more as they need."""
    if not len(patch):
        return []
    alpha, at = lattice.alpha[patch], (patch[..., None], slots)
    same = np.median(lattice.resolution[at][..., :least].max(axis=2), axis=1)
    values, sizes = distinct(lattice.values[at], same, cusps), np.full(len(patch), least)
    if not in_log:
        return fit_models(alpha, values, lattice.noise[at], sizes, not cusps)
    origin = _origin(alpha)
    arms = alpha - origin
    fits = fit_models(np.log(arms / arms[:, :1]), values, lattice.noise[at], sizes, not cusps)
    return [
        model and LogModel(**vars(model), origin=origin[row, 0], arm=arms[row, 0])
        for row, model in enumerate(fits)
    ]


def _origin(alpha: Complex) -> Real:
    """Where the steps of each real patch would shrink to nothing, by Aitken's extrapolation."""
    first, middle, last = np.sort(alpha.real).T[[0, alpha.shape[1] // 2, -1], :, None]
    return np.asarray(middle - ratio((middle - first) * (last - middle), first + last - 2 * middle))


def _neighbourhood(
    lattice: Lattice, seeds: Index, most: int, reach: int, stride: int
) -> tuple[Index, Index]:
    """The patch of each seed, and the slots of its modes and the nearest others: ``most``."""
    points, own = seeds[:, 0], seeds[:, 1:]
    least, here = own.shape[1], lattice.values[points, :-1]
    distance = np.min([np.abs(here - lattice.values[points, k, None]) for k in own.T], axis=0)
    np.put_along_axis(distance, own, -1, axis=1)
    patch, slots = lattice.patch(points, np.argsort(distance)[:, :most], reach, stride)
    # Take the other modes in the order of their closest approach anywhere on the patch.
    values = pick(lattice.values, patch[..., None], slots)
    approach = np.fmin.reduce([np.abs(values - values[..., k, None]) for k in range(least)], (0, 2))
    approach[(np.isnan(values) & ~np.isnan(values[..., :1])).any(axis=1)] = np.inf
    approach[:, :least] = -1
    return patch, follow(slots, np.argsort(approach, kind="stable")[:, None])


def _are_erratic(alpha: Complex, values: Complex, least: int) -> Mask:
    """Whether none of the first few values has a smooth sum, as the modes of a cluster do.

    The highest divided differences tell so for far less than the fits would cost.
    """
    known = np.asarray(~np.isnan(values[..., :least]).any(axis=2))
    offset = np.where(known, alpha - alpha[:, :1], 0)
    z = offset / np.abs(offset).max(axis=1, keepdims=True, initial=np.finfo(float).tiny)
    z += EXACT * np.arange(z.shape[1])  # a path may come back to a point
    apart = np.where(known[:, None] & ~np.eye(z.shape[1], dtype=bool), z[..., None] - z[:, None], 1)
    weights = (known / apart.prod(axis=2))[:, None] * z[:, None] ** np.arange(3)[:, None]
    moves = np.where(known[..., None], values - values[:, :1, :1], 0)
    residual: Real = np.abs((weights @ moves).cumsum(axis=2)[..., least - 1 :])
    allowed = np.linalg.norm(weights, axis=2) * np.abs(moves[..., :least]).max(axis=(1, 2))[:, None]
    smooth = (residual <= _ERRATIC * allowed[..., None]).all(axis=1).any(axis=1)
    return np.asarray(~smooth & (known.sum(axis=1) >= 9))  # fewer points cannot spare three
