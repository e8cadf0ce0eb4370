"""The main entry point."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import fields, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ._adapt import sort_interval
from ._errors import InputError
from ._grid import Interval, as_alpha
from ._labels import Labels, check_labels
from ._limits import Limits, as_limits, within_memory
from ._modemap import ModeMap
from ._options import Join, Options, Rank, refuse_unknown
from ._slips import check_arguments, explaining, warn_of_bare_tuple
from ._solve import solve
from ._sorting import Sorting
from ._sources import with_shapes
from ._surface import Surface

if TYPE_CHECKING:
    from ._io import Reading


def sort(
    source: Callable[..., Any] | ArrayLike | PathLike[str],
    alpha: ArrayLike | Interval | None = None,
    *,
    start: complex | None = None,
    stencil: str = "T",
    sweep: str = "horizontal",
    method: str = "robust",
    modes: int | None = None,
    rank: Rank = None,
    cuts: Sequence[ArrayLike] | None = None,
    gap: float | None = None,
    follow: str = "value",
    joins: Sequence[Join] | None = None,
    growth: str | None = None,
    period: complex | None = None,
    labels: Mapping[str, Any] | None = None,
    tolerance: float | None = None,
    vectors: bool = False,
    target: complex | None = None,
    margin: int | None = None,
    executor: Executor | None = None,
    cache: str | PathLike[str] | None = None,
    limits: Limits | None = None,
    progress: Callable[[int, int], object] | None = None,
    **_unknown: NoReturn,
) -> ModeMap:
    """Join the eigenvalues at each value of a parameter into modes.

    Parameters
    ----------
    source : callable, array or path
        A function of alpha that returns a square matrix (dense or sparse), a tuple ``(A, B)``, a
        1-D array of numbers or ``(values, shapes)``; `polynomial`, `nonlinear` or `resolved`;
        samples of shape ``alpha.shape + (n,)``, in any order at each point; ``(values, shapes)``
        with shapes of shape ``alpha.shape + (size, n)``; a stack of matrices of shape
        ``alpha.shape + (n, n)``; or a file, an xarray DataArray or a pandas DataFrame.
    alpha : array of shape (points,) or (rows, columns), or `interval`
        A path, real or complex, or a structured grid. NaN marks a break. On an `interval` the
        points are chosen here. It may be left out where the source has its own.
    start : complex, optional
        Where the modes are ranked; the first point by default. It moves to the nearest point at
        which the followed modes do not meet.
    stencil : {"T", "L"}
        The stencil of the Cauchy-Riemann residue.
    sweep : {"horizontal", "vertical"}
        Along rows or along columns. Cuts run along the sweep, away from the start.
    method : {"robust", "published", "real", "imag", "abs", "nearest", "eigenvector"}
        SPEC-RE with safeguards, SPEC-RE to the letter, or one of the baselines S1 to S4.
    modes : int, optional
        How many modes to follow; all by default.
    rank : {"imag", "real", "abs"}, callable or list of complex, optional
        Which come first at the start: the largest Im (the default; ties by rising Re), the largest
        Re, the smallest modulus, the lowest ``rank(omega)``, or those nearest to the listed values.
        Where only a window about `target` is solved, the default is the nearest to `target`.
    cuts : list of polylines, optional
        Curves for cuts to follow, each from a branch point to the boundary or to another one.
    gap : float, optional
        Pass avoided crossings narrower than this, in units of ω, as crossings.
    follow : {"value", "shape"}
        Through a veering, keep each eigenvalue continuous, or keep each mode's shape.
    joins : list of ((alpha, omega), (alpha, omega)), optional
        The eigenvalue nearest to the first omega continues as that nearest to the second, between
        these two neighbouring points. The modes that it displaces take what is left.
    growth : {"imag", "real", "abs"}
        What the growth rate is. Im ω, the default, is for exp(−iωt) and Re ω for exp(ωt); the
        other part is the frequency. "abs" is for Floquet multipliers and discrete time: the growth
        rate is log|ω| and the frequency arg ω. It does not change the ranking.
    period : float or complex, optional
        The values are known only up to multiples of this: ``2 * np.pi`` for phases, 1 for Wannier
        centres, ``2j * np.pi / T`` for Floquet exponents. Each mode has its given value at the
        start, and runs on continuously from there. It must move by less than half a period a step.
    labels : dict, optional
        Text for plots, tables and files: ``"alpha"`` and ``"omega"`` name the axes, ``"modes"``
        lists the names of the modes, and ``"ticks"`` maps values of alpha to names.
    tolerance : float, optional
        The error that is accepted, in units of ω, in return for fewer solves. On an `interval`
        it is that of `ModeMap.at`, and by default 1e-6 of the range over which the modes move.
        With given points and large matrices it allows a reduced basis; without it, every given
        point is solved in full.
    vectors : bool
        Carry the eigenvectors along.
    target : complex, optional
        With `modes`: solve only for the eigenvalues nearest to this value, by shift-invert
        iteration if the matrix is sparse.
    margin : int, optional
        How many more than `modes` to solve for then; by default a quarter more, and at least 4.
    executor : concurrent.futures.Executor, optional
        Where to run the solves. Without it, `source` is called from the calling thread alone.
    cache : path, optional
        A folder that keeps finished solves for the next run.
    limits : Limits, optional
        Raises the limits on size.
    progress : callable, optional
        Called as ``progress(done, total)`` during the solve.

    Returns
    -------
    ModeMap

    Raises
    ------
    InputError
        For an argument that cannot be used, with the cause and the cure.

    Examples
    --------
    Two levels that cross keep their own slopes:

    >>> result = sw.sort(lambda a: np.diag([a, 1 - a]), np.linspace(0, 1, 5))
    >>> result.values.real.T
    array([[0.  , 0.25, 0.5 , 0.75, 1.  ],
           [1.  , 0.75, 0.5 , 0.25, 0.  ]])

    A phase that wraps:

    >>> alpha = np.arange(9.0)
    >>> sw.sort(np.angle(np.exp(1j * alpha))[:, None], alpha, period=2 * np.pi).values.real.T
    array([[0., 1., 2., 3., 4., 5., 6., 7., 8.]])
    """
    arguments = locals()
    refuse_unknown("sort", _unknown, OPTIONS)
    return ModeMap(sorting_for(source, alpha, **{name: arguments[name] for name in OPTIONS}))


def sorting_for(source: Any, alpha: Any, *, analytic: bool = True, **given: Any) -> Sorting:
    """The work of `sort`, with any of its options. Two real parameters are not ``analytic``."""
    check_arguments(source, alpha)
    growth, labels = given.pop("growth", None), given.pop("labels", None)
    options = Options(**{f.name: given.pop(f.name) for f in fields(Options) if f.name in given})
    if growth is not None:
        options = replace(options, growth=growth)
    check_labels(labels)
    if (progress := given.get("progress")) is not None and not callable(progress):
        raise InputError(
            f"progress={progress!r} is not a function. Pass one that takes (done, total), "
            "such as print; sw.explore shows a progress bar by itself."
        )
    limits = given["limits"] = as_limits(given.get("limits"))
    reading = None if isinstance(alpha, Interval) else _reading(source, alpha, limits)
    if reading is not None:
        source, alpha = reading.source, reading.alpha
        options = replace(options, growth=growth or reading.growth or options.growth)
    elif alpha is None:
        raise MissingAlphaError(
            "This source has no values of alpha of its own. Give them too, as in "
            "sort(source, numpy.linspace(0, 1, 101)), or unpack an example: sort(*example)."
        )
    if given.get("vectors") or options.follow == "shape" or options.method == "eigenvector":
        source = with_shapes(source)
    given |= {"modes": options.modes, "rank": options.rank}
    with within_memory():
        if isinstance(alpha, Interval):
            sorting = sort_interval(source, alpha, options, given.pop("tolerance", None), **given)
        else:
            points = as_alpha(alpha, limits)
            warn_of_bare_tuple(alpha, points)
            options.check_shape(points.shape)
            with explaining(source, points):
                spectrum = replace(solve(source, points, **given), analytic=analytic)
            sorting = Sorting.of(Surface(spectrum, options, limits), options)
    if reading is not None:
        frequency, damping = reading.convention or (None, None)
        sorting = sorting.knowing(labelling=Labels(frequency=frequency, damping=damping))
        sorting = sorting.labelled(reading.labels).with_slot_names(reading.names)
    return sorting.labelled(labels)


def _reading(source: Any, alpha: Any, limits: Limits) -> Reading | None:
    """The readers take long to import, and a bare array can only be theirs once they have been."""
    is_bare = type(source) in (np.ndarray, list, tuple) and f"{__package__}._io" not in sys.modules
    if callable(source) or is_bare:
        return None
    from ._io import describe

    return describe(source, alpha, limits)


class MissingAlphaError(InputError, TypeError):
    """Also a TypeError, as Python raises for a missing argument."""


OPTIONS = [
    name
    for name, parameter in inspect.signature(sort).parameters.items()
    if parameter.kind is parameter.KEYWORD_ONLY
]
