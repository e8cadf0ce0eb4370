"""The best model of a mode within a cell: which points, which other modes and which degree.

One rule decides all three: the least estimated error within the cell. A window that reaches over a
corner, a kink or a jump fits badly, and so loses to one that stops there.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._match.noise import twin_gap
from .._solve import EPS
from .._types import Array, Complex, Index, Mask, Real
from .fit import TINY, Basis, Coefficients, derivatives, project
from .models import Models

_DEGREE = 34  # beyond it, powers of z lose more digits than another term gains
_SIZES = 2, 3, 4, 5, 6, 8  # of the clusters that are tried
_WHOLE = 12  # a spectrum of no more values is also tried as one cluster: a pencil's is exact
_SPARE = 2  # terms left over to judge a fit by; symmetry can make one alone vanish
_FEW = 5  # so few points cannot spare any from the value, only from the error
# The error of a fit is taken as its residual times 2 + 26 / (terms left over) ** 2: the fewer those
# are, the likelier a small residual is by chance.
_SAFETY, _CHANCE = 2, 26
_LOPSIDED = 4  # the most that an error is raised near the end of a window, where points see least
_SCATTER = 0.6  # the root mean square of a rounding error, over its bound
_WORTH = 4  # the factor by which a cluster, or a pole, must beat a simpler model
_SMOOTH = 0.01  # a mode that is so much smoother than another does not share its branch points
_GOOD = 2e-11  # of the mode's motion: an error that no other model need beat
_NOISY = 12  # nor one of so many times the noise
_POLE_TERMS = 4  # the highest, from which a pole is found: one to fix it, and the rest to judge it


class Windows(NamedTuple):
    """Equally many points round each of some cells."""

    alpha: Array
    """``(windows, points)``"""
    values: Array
    """``(windows, points, n)``, one sheet in each column; NaN if it does not span the window."""
    noise: Real
    """``(windows, n)``: a bound on the error of the values."""
    ends: Index
    """``(windows, 2)``: the cell's own points; the same one twice on a grid."""
    probes: Array
    """``(windows, k)``: places that are spread over the cell."""
    logarithmic: bool = False

    def take(self, rows: Index) -> "Windows":
        arrays: tuple[Array, ...] = self.alpha, self.values, self.noise, self.ends, self.probes
        alpha, values, noise, ends, probes = (array[rows] for array in arrays)
        return Windows(alpha, values, noise, ends, probes, self.logarithmic)


Offers = Iterator[tuple[Windows, Index, Index]]
"""Windows, the items that they are offered to, and the window of each of those."""


class Chosen(NamedTuple):
    """Models of one size, for some of the items."""

    items: Index
    models: Models
    which: Index
    """The model of each item."""
    members: Index
    """``(models, size)``: the columns in each model."""
    owner: Index
    """An item of each model."""


def choose(
    columns: Index, offers: Callable[[Callable[[], Index]], Offers], exact: bool, clusters: bool
) -> list[Chosen]:
    """For each item, the best model of its column alone, and the best cluster if that is better.

    ``offers`` is given a function that tells which items still want a better model. Values that
    look ``exact``, although they have few digits, are fitted as if they were.
    """
    contest = _Contest(columns)

    def attempt(trial: _Trial, items: Index, size: int, pole: bool = False) -> None:
        some = trial.allowing(np.flatnonzero(contest.wants(items)), size, pole)
        if len(some):
            contest.enter(items[some], *trial.fit(some, size, pole), handicap=pole or size > 1)

    trials = []
    for windows, items, rows in offers(contest.unsettled):  # first the models that cost least
        trial = _Trial(windows, rows, columns[items], exact)
        n = windows.values.shape[2] if clusters else 1
        contest.goal[items] = np.maximum(contest.goal[items], trial.goal)
        attempt(trial, items, 1)
        if 1 < n <= _WHOLE:
            attempt(trial, items, n)
        trials.append((trial, items, n))
    for trial, items, n in trials:
        for size in _SIZES:
            if size < n:
                attempt(trial, items, size)
        attempt(trial, items, 1, pole=True)
    return contest.winners()


class _Contest:
    def __init__(self, columns: Index) -> None:
        self.goal = np.zeros(len(columns))
        self._errors = np.full((2, len(columns)), np.inf)  # alone, and in a cluster
        self._entry = np.full((2, 2, len(columns)), -1)  # which entry, and which of its models
        self._entries: list[tuple[Callable[[Index], Models], Index]] = []

    def wants(self, items: Index | slice) -> Mask:
        best = self._errors[:, items].min(axis=0)
        return np.asarray((best > self.goal[items]) | np.isinf(best))

    def unsettled(self) -> Index:
        return np.flatnonzero(self.wants(slice(None)))

    def enter(
        self, items: Index, errors: Real, which: Index, fit: "_Fit", *, handicap: bool
    ) -> None:
        kind = int(fit.members.shape[1] > 1)
        errors = errors * (_WORTH if handicap else 1)
        better = errors < self._errors[kind, items]
        if not kind:
            better |= self._entry[0, 0, items] < 0
        if better.any():
            items = items[better]
            self._errors[kind, items] = errors[better]
            self._entry[kind, 0, items] = len(self._entries)
            self._entry[kind, 1, items] = which[better]
            self._entries.append((fit.models, fit.members))

    def winners(self) -> list[Chosen]:
        self._entry[1, 0, self._errors[1] >= self._errors[0]] = -1
        found = []
        for number, (models, members) in enumerate(self._entries):
            kind, items = np.nonzero(self._entry[:, 0] == number)
            if len(items):
                used, first, which = np.unique(
                    self._entry[kind, 1, items], return_index=True, return_inverse=True
                )
                found.append(Chosen(items, models(used), which, members[used], items[first]))
        return found


class _Trial:
    """The models that some windows allow, for the items that they were offered to."""

    def __init__(self, windows: Windows, rows: Index, columns: Index, exact: bool) -> None:
        self.windows, self.rows, self.columns, self.exact = windows, rows, columns, exact
        x, probes = windows.alpha, windows.probes
        if windows.logarithmic:
            x, probes = np.log(np.abs(x)), np.log(np.abs(probes))
        self.points = x.shape[1]
        self.terms = min(self.points, _DEGREE + 1)
        self.basis = basis = Basis(x, np.ones(x.shape, bool), self.terms - 1)
        tiny = (np.abs(np.diagonal(basis.r, axis1=1, axis2=2)) < TINY)[..., None]
        self.inverse = np.linalg.inv(basis.r + tiny * np.eye(self.terms) * EPS**2)

        # What a fit leaves out is mostly in the next terms, and noise is in all up to those.
        z = (probes - basis.centre[:, None]) / basis.radius[:, None]
        polynomials = derivatives(z, self.terms, 2) @ self.inverse[:, None]
        leverage = np.sqrt(np.cumsum(np.abs(polynomials) ** 2, axis=3).max(axis=1))
        leverage = leverage[..., np.minimum(np.arange(self.terms) + _SPARE, self.terms - 1)]
        self.leverage = leverage * np.clip(leverage[:, :1] / np.sqrt(2), 1, _LOPSIDED)

        own = windows.values[rows, :, columns]
        motion = np.abs(own - own[:, :1]).max(axis=1)
        noise = np.maximum(windows.noise[rows, columns], 10 * EPS * np.abs(own).max(axis=1))
        self.goal = np.maximum(_GOOD * motion, _NOISY * noise)
        self.alike = twin_gap(motion / self.points, own[:, 0], noise)
        self._partners = np.full((len(rows), min(windows.values.shape[2], max(_SIZES))), -1)

    def allowing(self, some: Index, size: int, pole: bool) -> Index:
        """Those of the items for which such a model can be made."""
        if pole:  # one near an end of the window would hide whatever happens there
            ends = self.windows.ends[self.rows[some]]
            inside = (ends[:, 0] > 1) & (ends[:, 1] < self.points - 2)
            return np.asarray(some[inside & (self.terms == self.points > _FEW + 1)])
        if size == 1 or not len(some):
            return some
        if size == self.windows.values.shape[2]:
            return np.asarray(some[~np.isnan(self.windows.values[self.rows[some], 0]).any(axis=1)])
        new = some[self._partners[some, 0] < 0]
        if len(new):
            self._partners[new] = self._by_approach(new)[:, : self._partners.shape[1]]
        return np.asarray(some[self._partners[some, size - 1] >= 0])

    def _by_approach(self, some: Index) -> Index:
        """Each item's column, and then the others by their closest approach; -1 for none.

        Copies of a repeated mode are left out, and modes that are far smoother come last.
        """
        values, rows, columns = self.windows.values, self.rows[some, None], self.columns[some, None]
        here = np.take_along_axis(values, self.windows.ends[..., None], axis=1)
        distance = np.abs(here[rows[:, 0]] - here[rows, [0, 1], columns][..., None]).min(axis=1)
        np.put_along_axis(distance, columns, -1, axis=1)
        near = np.argsort(distance, axis=1)[:, : 2 * max(_SIZES)]
        offsets = values[rows, :, near] - values[rows, :, columns]
        # A slight bias keeps the copies of each of two conjugate modes side by side.
        approach = np.abs(offsets).min(axis=2) + 1e-3 * np.abs((offsets * (2 + 1j)).real).mean(2)
        rough = np.linalg.norm(self.basis.q[:, :, -3:].conj().swapaxes(1, 2) @ values, axis=1)
        smooth = rough[rows, near] < _SMOOTH * rough[rows, columns]
        approach[:, 0] = -1
        order = np.lexsort((approach, smooth | np.isnan(approach)), axis=1)
        near = np.take_along_axis(near, order, axis=1)
        offsets = np.take_along_axis(offsets, order[..., None], axis=1)
        apart = np.sort(np.abs(np.diff(offsets, axis=1)), axis=2)[..., -1 - self.points // 3]
        near[:, 1:][~(apart > self.alike[some, None])] = -1
        return np.take_along_axis(near, np.argsort(near < 0, axis=1, kind="stable"), axis=1)

    def fit(self, some: Index, size: int, pole: bool) -> tuple[Real, Index, "_Fit"]:
        """The error of each item, and which of the fitted models is its own."""
        rows, columns = self.rows[some], self.columns[some]
        if size == 1:
            members, which = columns[:, None], np.arange(len(some))
        elif size == self.windows.values.shape[2]:
            rows, which = np.unique(rows, return_inverse=True)
            members = np.tile(np.arange(size), (len(rows), 1))
        else:  # modes that make up the same cluster share its model
            keys = np.column_stack([rows, np.sort(self._partners[some, :size], axis=1)])
            whole = keys.view(np.dtype((np.void, keys.itemsize * (size + 1))))[:, 0]
            _, first, which = np.unique(whole, return_index=True, return_inverse=True)
            rows, members = keys[first, 0], keys[first, 1:]
        with np.errstate(all="ignore"):  # a fit that overflows has an infinite error, and loses
            fit = _Fit(self, rows, members, pole)
        return fit.errors[which, (members[which] == columns[:, None]).argmax(axis=1)], which, fit


class _Fit:
    """Clusters of one size on some of the windows of a trial, each at its best degree."""

    def __init__(self, trial: _Trial, rows: Index, members: Index, pole: bool) -> None:
        self.trial, self.rows, self.members = trial, rows, members
        windows, each, size = trial.windows, np.arange(len(rows)), members.shape[1]
        values = windows.values[rows[:, None], :, members].swapaxes(1, 2)
        q, z = trial.basis.q[rows], trial.basis.z[rows]
        self.given = given = Coefficients(values, np.ones(z.shape, bool), centred=size > 1)
        self.tilt, firmness = np.zeros(len(rows), values.dtype), np.full(len(rows), np.inf)
        if pole:
            self.tilt, firmness = _pole(q, z, given.table[..., 0])
            given.table[..., 0] *= 1 + self.tilt[:, None] * z
        self.weights, residual = project(q, given.table)
        gain = given.gain * (1 + np.abs(self.tilt))
        residual = np.maximum(residual, (gain * given.rounding)[:, None, None])

        spare = trial.points - 1 - pole - np.arange(trial.terms)
        safety = _SAFETY + _CHANCE / np.maximum(spare, 1) ** 2
        allowed = (spare >= _SPARE) & (np.arange(trial.terms) < trial.terms - _SPARE)
        scatter = _SCATTER * gain * windows.noise[rows[:, None], members].max(axis=1) / given.unit
        noisy = np.maximum(residual, scatter[:, None, None] * np.sqrt(np.abs(spare))[:, None])
        judged = (residual if trial.exact else noisy) * safety[:, None]
        score = np.where(allowed, judged.sum(axis=2) * trial.leverage[rows, 0], np.inf)
        self.degree = score.argmin(axis=1)
        self.leverage = trial.leverage[rows, :, self.degree]

        def columns(bound: Real) -> Real:
            bound = np.where(allowed[self.degree, None], bound[each, self.degree], np.inf)
            if size == 1:
                bound[:, -1] = 0  # its drift is a constant
            leading = bound[:, :1] / firmness[:, None] if pole else np.zeros((len(rows), 1))
            return np.hstack([bound[:, :size], leading, bound[:, size:]])

        self.noise = columns(noisy * safety[:, None])
        # The error of a root is that of P over P_w, the product of its gaps.
        w = np.take_along_axis(given.w, windows.ends[rows, :, None], axis=1)
        gaps = np.abs(w[..., None] - w[:, :, None]).mean(axis=1) + np.eye(size)
        powers = np.abs(w).max(axis=1)[..., None] ** np.arange(size + 1) + TINY
        bound = columns(judged)
        slack = (powers * bound[:, None, :-1]).sum(axis=2) / (gaps.prod(axis=2) + TINY)
        if pole:
            ends = np.take_along_axis(z, windows.ends[rows], axis=1)
            slack /= np.abs(1 + self.tilt[:, None] * ends).mean(axis=1, keepdims=True)
        errors = (slack + bound[:, -1:]) * (given.unit * self.leverage[:, 0])[:, None]
        self.errors = np.fmin(errors, np.inf)

    def models(self, used: Index) -> Models:
        trial, rows, size = self.trial, self.rows[used], self.members.shape[1]
        degree = self.degree[used] if trial.points > _FEW else np.full(len(used), trial.points - 1)
        terms = max(int(degree.max()) + 1, 2)
        kept = np.arange(terms) <= degree[:, None]
        p = trial.inverse[rows, :terms, :terms] @ (self.weights[used, :terms] * kept[..., None])

        ends = trial.windows.ends[rows]
        z = np.take_along_axis(trial.basis.z[rows], ends, axis=1)
        miss = self.given.table[used[:, None], ends] - derivatives(z, terms, 0)[:, :, 0] @ p
        run = np.where(ends[:, 0] == ends[:, 1], np.inf, z[:, 1] - z[:, 0])
        slope = (miss[:, 1] - miss[:, 0]) / run[:, None]
        pin = np.stack([miss[:, 0] - slope * z[:, :1], slope], axis=1)

        p, pin = np.insert(p, size, 0, axis=2), np.insert(pin, size, 0, axis=2)
        p[:, 0, size], p[:, 1, size] = 1, self.tilt[used]
        basis, log = trial.basis, np.full(len(used), trial.windows.logarithmic)
        place = basis.centre[rows], basis.radius[rows], log, self.given.unit[used]
        return Models(*place, p, pin, self.noise[used], self.leverage[used])


def _pole(q: Array, z: Array, y: Array) -> tuple[Complex, Real]:
    """The t for which (1 + t z) y is most nearly a polynomial, and how fast that changes with t."""
    top = q[:, :, -_POLE_TERMS:].conj()
    plain, moved = (np.einsum("bpk,bp->bk", top, each) for each in (y, z * y))
    firmness = np.linalg.norm(moved, axis=1) + TINY
    return -(moved.conj() * plain).sum(axis=1) / firmness**2, firmness
