"""The warnings that say where the points of an interval fall short, and why."""

import numpy as np

from .._errors import format_number
from .._match.table import runs
from .._solve.notices import warn
from .._types import Index, Mask, Real
from .points import Points
from .steps import Steps

_CLEAR = 100  # a change of slope of so many times its error is a kink
_UNEXPLAINED = 1e-3  # of that change: at a branch point the model knows the slope far better
_LISTED = 4  # places that a warning names


def warn_of_interrupt(points: Points) -> None:
    warn(
        f"The choice of points was interrupted after {len(points.alpha)}. The result holds those, "
        "and may not meet the tolerance: see its error_at.",
        RuntimeWarning,
    )


def warn_of_shortfall(points: Points, steps: Steps) -> None:
    """Each step is named once, under the first cause that it has."""
    messages = []
    if points.faults:
        failed = [steps.alpha[[first, stop - 1]] for first, stop in runs(points.failed)]
        fault = next(iter(points.faults.values()))
        messages.append(
            f"The source fails {_places(failed)}, and the result leaves that out. {fault}"
        )
    unmet, noise = steps.errors > steps.tolerance, steps.noise
    missed = f"the tolerance of {steps.tolerance:.2g} is not met there: see error_at."
    due = np.isin(np.arange(len(unmet)), steps.to_halve())
    pole = np.zeros_like(unmet)
    for first, stop in runs(unmet & (steps.at_pole | (noise == 0))):
        pole[first:stop] = steps.at_pole[first:stop].any()
    named = np.zeros_like(unmet)

    def name(where: Mask, message: str) -> None:
        if places := [steps.alpha[[first, stop]] for first, stop in runs(where & ~named)]:
            messages.append(message.format(_places(places)))
        named[:] |= where

    name(pole, f"A mode has a pole {{}}, and {missed} Leave the pole out of the interval.")
    name(
        unmet & (noise > 0),
        f"The source has noise of about {noise[~pole].max(initial=0):.1g} {{}}, and {missed} "
        "Raise the tolerance, or solve more accurately.",
    )
    name(
        unmet & due,
        f"{len(steps.alpha):,} points, the most that are chosen, do not resolve the modes {{}}, "
        f"and {missed} Raise the tolerance, follow fewer modes, or split the interval.",
    )
    name(
        _jumps(steps),
        "A mode jumps {}, or leaves the values that the source gives as another enters. It ends "
        "there. If the values wrap, give their `period`.",
    )
    name(unmet, f"A mode jumps or turns too sharply to be resolved {{}}, and {missed}")
    beside = np.convolve(named | steps.at_pole, [1, 1, 1], "same") > 0  # slopes jump there anyway
    if kinks := _kinks(steps, ~beside):
        messages.append(f"A mode has a kink {_places(kinks)}: its slope jumps there.")
    for message in messages:
        warn(message, RuntimeWarning)


def _jumps(steps: Steps) -> Mask:
    """The steps in which a mode ends or begins, although the number of values stays the same."""
    sorting, exists = steps.sorting, ~np.isnan(steps.values)
    count = steps.at_points((~np.isnan(sorting.spectrum)).sum(axis=1), -1)
    is_window = sorting.surface.given.spectrum.target is not None  # it is known to lose modes
    return np.asarray(
        (exists[1:] != exists[:-1]).any(axis=1) & (np.diff(count) == 0) & (not is_window)
    )


def _kinks(steps: Steps, among: Mask) -> list[Real]:
    """The points and the runs of steps at which a slope jumps."""
    alpha, atlas = steps.alpha, steps.atlas
    before, after = (atlas.evaluate(np.nextafter(alpha, way), 1) for way in (-np.inf, np.inf))
    error_within = atlas.evaluate(alpha[:-1] + np.diff(alpha) / 2, 1).errors
    least = steps.tolerance / (steps.interval.high - steps.interval.low)

    bend = np.nan_to_num(np.abs(before.values[1:] - after.values[:-1])) / np.diff(alpha)[:, None]
    bend = np.pad(bend, ((1, 1), (0, 0)))

    def clear_jump(first: Index, last: Index) -> Real:
        """From before one point to after another; infinite unless it stands out."""
        jump = np.abs(after.values[last] - before.values[first])
        smooth = (bend[first] + bend[last + 1]) * (alpha[last] - alpha[first])[:, None]
        explained = after.errors[last] + before.errors[first] + smooth + least
        return np.where(jump > _CLEAR * explained, jump, np.inf)

    step = np.arange(len(alpha) - 1)
    # A kink just past a point spoils the model of the step before it too.
    wider = clear_jump(np.maximum(step - 1, 0), np.minimum(step + 2, len(step)))
    within = error_within > _UNEXPLAINED * np.minimum(clear_jump(step, step + 1), wider)
    at_point = np.isfinite(clear_jump(step, step)).any(axis=1)
    inside = within.any(axis=1) & ~at_point & ~np.roll(at_point, -1)
    ends = [(k, k) for k in step[at_point & among]] + runs(inside & among)
    return [alpha[[first, last]] for first, last in sorted(ends)]


def _places(stretches: list[Real]) -> str:
    ends = dict.fromkeys((format_number(low), format_number(high)) for low, high in stretches)
    words = [f"at alpha = {a}" if a == b else f"between alpha = {a} and {b}" for a, b in ends]
    more = len(words) - _LISTED
    return ", ".join(words[:_LISTED]) + f" and in {more} more place{'s' * (more > 1)}" * (more > 0)
