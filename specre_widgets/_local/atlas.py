"""The modes of a sort as functions of alpha, from the points of the sort alone."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._match.links import follow
from .._match.matching import Links, Matching, Reason
from .._match.noise import Scales
from .._solve import EPS, Spectrum
from .._types import Array, Complex, Index, Mask, Real
from .cover import rival_distance
from .dense import Dense
from .grid import GridCover
from .locate import point_of, step_of
from .models import Estimate, Models
from .noise import alpha_rounding, last_digits
from .path import PathCover

_CANDIDATES = 4  # of the values nearest to omega at a point, one is the nearest within its cell
_HOPS = Reason.PASSED, Reason.JOINED, Reason.LEFT_OVER  # links that may leave their sheet


@dataclass(frozen=True, eq=False)
class Sheets:
    """A spectrum and its links, with the models of them. None of it depends on the start."""

    spectrum: Spectrum
    links: Matching
    scales: Scales

    @property
    def exact(self) -> bool:
        """Whether values with few digits look exact, and not rounded."""
        return not (self.scales.floor or self.scales.share)

    @cached_property
    def alpha(self) -> Array:
        return np.atleast_2d(self.spectrum.alpha)

    @cached_property
    def values(self) -> Complex:
        return self.spectrum.values.reshape(*self.alpha.shape, -1)

    @cached_property
    def digits(self) -> Complex:
        return last_digits(self.spectrum).reshape(self.values.shape)

    @cached_property
    def noise(self) -> Real:
        """What is known of the error of each value. The models see the rest in their residuals."""
        errors = self.spectrum.errors
        return np.abs(self.digits) / 2 + (
            0 if errors is None else errors.reshape(self.values.shape)
        )

    def along(self, line: Index) -> tuple[Index, Array]:
        """The links and their reasons along a row or a column, given by its flat indices."""
        row, column = np.divmod(line[:-1], self.alpha.shape[1])
        along_row = len(line) < 2 or line[1] < (row[0] + 1) * self.alpha.shape[1]
        links = self.links.right if along_row else self.links.up
        return links.to[row, column].astype(np.intp), links.reason[row, column]

    def alpha_error(self, line: Index) -> Real:
        return alpha_rounding(self.alpha.ravel()[line]) * (self.spectrum.origin == "samples")

    def line(self, line: Index) -> PathCover:
        """The models along a row or a column. A path is one such line."""
        return self.path if self.is_path else self._line(line)

    def _line(self, line: Index) -> PathCover:
        alpha, to = self.alpha.ravel()[line], self.along(line)[0]
        values = self.values.reshape(self.alpha.size, -1)[line]
        noise = self.noise.reshape(self.alpha.size, -1)[line]
        shift = self.alpha_error(line)
        if shift.any():
            with np.errstate(all="ignore"):
                slope = np.abs((follow(values[1:], to, np.nan) - values[:-1]).T / np.diff(alpha)).T
            noise[:-1] += np.nan_to_num(slope, posinf=0) * shift[:-1, None]
        return PathCover(alpha, values, to, noise, self.exact and not shift.any())

    @property
    def is_path(self) -> bool:
        return 1 in self.alpha.shape

    @cached_property
    def path(self) -> PathCover:
        return self._line(np.arange(self.alpha.size))

    @cached_property
    def grid(self) -> GridCover:
        alpha = self.alpha.astype(complex)
        return GridCover(alpha, self.values, self.links, self.noise, self.exact)

    def near(self, alpha: complex, omega: complex) -> Models | None:
        """The one model of the eigenvalue nearest to omega, in the grid's cell that holds alpha."""
        (point,) = point_of(self.grid.alpha, np.array([alpha]))
        slots = np.flatnonzero(np.isfinite(self.values.reshape(self.alpha.size, -1)[point]))
        if point < 0 or not len(slots):
            return None
        here = self.values.reshape(self.alpha.size, -1)[point, slots]
        slots = slots[np.argsort(np.abs(here - omega))[:_CANDIDATES]]
        there = self.grid.evaluate(np.full(len(slots), point), slots, np.full(len(slots), alpha))
        return self.grid.best(point, slots[np.fmin(np.abs(there.values - omega), np.inf).argmin()])

    @cached_property
    def path_reasons(self) -> Array:
        """The reason of each column's link along a path."""
        return follow(self.along(np.arange(self.alpha.size))[1], self.path.slots[:-1], 0)

    @cached_property
    def path_doubt(self) -> Real:
        """For each step and column of a path, how far off the other outcome of a doubt may be."""
        path = self.path
        doubted = _is_open(self.path_reasons)
        ending = ~path.linked & (doubted & path.linked).any(axis=1, keepdims=True)
        return rival_distance(path.values[:-1], path.values[1:], doubted | ending) * doubted

    @cached_property
    def grid_doubt(self) -> Real:
        """The same for each point and slot of a grid, from the links that meet there."""
        doubt, n = np.zeros(self.values.shape), self.values.shape[2]
        ways: list[tuple[Links, tuple[slice, ...], tuple[slice, ...]]] = [
            (self.links.right, np.s_[:, :-1], np.s_[:, 1:]),
            (self.links.up, np.s_[:-1, :], np.s_[1:, :]),
        ]
        for links, tail, head in ways:
            doubted = _is_open(links.reason) & (links.to >= 0)
            ends: tuple[Array, ...] = (
                self.values[tail],
                follow(self.values[head], links.to, np.nan),
                doubted,
            )
            distance = rival_distance(*(t.reshape(-1, n) for t in ends)).reshape(doubted.shape)
            doubt[tail] = np.maximum(doubt[tail], distance)
            at = (*np.nonzero(doubted)[:2], links.to[doubted])
            doubt[head][at] = np.maximum(doubt[head][at], distance[doubted])
        return doubt.reshape(-1, n)


def _is_open(reason: Array) -> Mask:
    """Whether a link may be wrong. Through a branch point, either way is right."""
    return np.asarray((reason >= Reason.UNRESOLVED) & (reason != Reason.BRANCH_POINT))


@dataclass(frozen=True, eq=False)
class Atlas:
    """The modes that ``slots`` ``(points, modes)`` pick out of some sheets."""

    sheets: Sheets
    slots: Index

    def evaluate(self, alpha: ArrayLike, derivative: int = 0) -> Estimate:
        """The modes or their derivatives, and their errors: each ``np.shape(alpha) + (modes,)``."""
        points = _checked(alpha, derivative)
        flat, sheets = points.ravel(), self.sheets
        if not sheets.is_path:
            found = self._on_grid(flat, derivative)
        elif np.iscomplexobj(flat) or np.iscomplexobj(sheets.path.alpha):
            found = self._on_path(flat, derivative)
        else:
            found = self._dense[derivative](flat)
        shape = *points.shape, self.slots.shape[1]
        return Estimate(found.values.reshape(shape), found.errors.reshape(shape))

    @cached_property
    def _dense(self) -> list[Dense]:
        exact = (partial(self._on_path, derivative=order) for order in range(3))
        return [Dense(each, self.sheets.path.alpha, self.slots.shape[1]) for each in exact]

    @cached_property
    def _columns(self) -> Index:
        return follow(self.sheets.path.columns, self.slots)

    def _on_path(self, alpha: Array, derivative: int) -> Estimate:
        path, columns = self.sheets.path, self._columns
        found = Estimate.unknown(len(alpha), self.slots.shape[1])
        step = step_of(path.alpha, alpha)
        inside = np.flatnonzero(step >= 0)
        place, mode = (
            np.repeat(inside, columns.shape[1]),
            np.indices(columns[step[inside]].shape)[1],
        )
        mode, step = mode.ravel(), step[place]
        at = alpha[place] if np.iscomplexobj(path.alpha) else alpha[place].real
        # At the point where a mode ends, its slope is that of the step before.
        onward = columns[step + 1, mode] >= 0
        step = step - (~onward & (at == path.alpha[step]) & (step > 0))
        # Where the labels leave a sheet, as a baseline's do, the nearer point's sheet counts.
        nearer = step + (((at - path.alpha[step]) / path.steps[step]).real > 0.5)
        column = columns[nearer, mode]
        exists = (columns[step, mode] >= 0) & (columns[step + 1, mode] >= 0)
        some = exists & path.linked[step, column]
        where = place[some], mode[some]
        found.values[where], found.errors[where] = self._within(
            step[some], column[some], at[some], derivative
        )
        if not derivative:
            self._pin(
                found, alpha, path.alpha, path.noise[np.arange(len(columns))[:, None], columns]
            )
        return found

    def _within(self, step: Index, column: Index, alpha: Array, derivative: int) -> Estimate:
        path = self.sheets.path
        values, errors = path.evaluate(step, column, alpha, derivative)
        hops = np.isin(self.sheets.path_reasons[step, column], _HOPS)
        if hops.any():
            growth = path.with_gap(step[hops], column[hops], alpha[hops])[2]
            errors[hops] *= growth ** (1 + derivative)
        if np.isrealobj(alpha):  # levels stay real, unless the model shows that they do not
            real = (path.values[step, column].imag == 0) & (path.values[step + 1, column].imag == 0)
            values.imag[real & (np.abs(values.imag) <= errors)] = 0
        doubt = self.sheets.path_doubt[step, column]
        return Estimate(values, errors + _spread(doubt, np.abs(path.steps[step]), derivative))

    def _on_grid(self, alpha: Array, derivative: int) -> Estimate:
        sheets, grid = self.sheets, self.sheets.grid
        found = Estimate.unknown(len(alpha), self.slots.shape[1])
        point = point_of(grid.alpha, alpha)
        where = np.nonzero((point >= 0)[:, None] & (self.slots[point] >= 0))
        point, at = point[where[0]], alpha[where[0]].astype(complex)
        slot = self.slots[point, where[1]]
        values, errors = grid.evaluate(point, slot, at, derivative)
        steps = np.fmin(*(np.abs(np.gradient(grid.alpha, axis=k)) for k in (0, 1))).ravel()
        errors += _spread(sheets.grid_doubt[point, slot], steps[point], derivative)
        found.values[where], found.errors[where] = values, errors
        if not derivative:
            noise = follow(sheets.noise.reshape(grid.alpha.size, -1), self.slots)
            self._pin(found, alpha, grid.alpha.ravel(), noise)
        return found

    def _pin(self, found: Estimate, alpha: Array, points: Array, noise: Real) -> None:
        """Give the sorted values themselves at the sorted points, the first of equal ones."""
        order = np.argsort(points, kind="stable")
        point = order[np.minimum(np.searchsorted(points[order], alpha), len(points) - 1)]
        hit = np.flatnonzero(points[point] == alpha)
        spectra = self.sheets.values.reshape(len(points), -1)
        values = follow(spectra[point[hit]], self.slots[point[hit]], np.nan)
        own = noise[point[hit]] + EPS * np.fmax.reduce(np.abs(spectra[point[hit]]), axis=1)[:, None]
        errors = np.where(np.isinf(found.errors[hit]), own, np.maximum(found.errors[hit], own))
        found.values[hit], found.errors[hit] = values, np.where(np.isnan(values), np.inf, errors)


def _spread(doubt: Real, step: Real, derivative: int) -> Real:
    """The error from a doubt. A veering that hides in a step can bend a mode without limit."""
    if derivative == 2:
        return np.where(doubt > 0, np.inf, 0)
    with np.errstate(all="ignore"):
        return np.where(doubt > 0, doubt * (2 / step) ** derivative, 0)


def _checked(alpha: ArrayLike, derivative: int) -> Array:
    if not isinstance(derivative, int | np.integer) or derivative not in (0, 1, 2):
        raise InputError(
            f"derivative={derivative!r} is not known. Give 0 for the values, 1 for their slopes "
            "or 2 for their curvatures."
        )
    cure = "Give one value of alpha, or an array of them."
    try:
        points = np.asarray(alpha)
    except ValueError:
        raise InputError(f"The rows of alpha differ in length. {cure}") from None
    if points.dtype.kind not in "iufc":
        raise InputError(f"alpha must hold numbers, not {points.dtype}. {cure}")
    return points.astype(complex if points.dtype.kind == "c" else float)
