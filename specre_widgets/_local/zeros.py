"""The double roots or the cusps of a cluster, each with a bound on its error.

Both are common zeros of P and a derivative Q of it: dP/dw for a double root, dP/dz for a cusp. So
they are zeros in z of the resultant R = prod Q(z, w_i). The noise of the model gives R a relative
error, the *doubt*. Zeros joined by a stretch on which the doubt passes 1 cannot be told apart, and
count as one multiple zero. By Rouché's theorem a circle on which it stays below 1 holds as many
true zeros as fitted ones, and their centroid is off by at most radius * doubt / count.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._solve import EPS
from .._types import Array, Complex, Index, Mask, Real
from .model import GOOD, MOST, TINY, Model, bound, closest, continue_along, detour
from .resultant import common_zeros

# Where a bound is tested round a point; turned, to miss the axes and what symmetry puts there.
_CIRCLE = np.exp(2j * np.pi * (np.arange(8) + 0.3) / 8)
_BETWEEN = np.array([0.5, 0.27, 0.69])  # where the way between two zeros, or two sheets, is tested
_WIDEST = 0.6  # of the way to the next zero: the largest circle for Rouché's theorem
_SHARES = 0.4 ** np.arange(6)  # of that: the circles that are tried
_MARGIN = 1.2  # by which a circle is wider than the zeros that it must hold
_FARTHEST = 2  # radii of its patch: a model says nothing of what lies farther from a point of it
_PARTNERS = 1.5  # reaches: how far off a zero may be, and yet be one with a zero within reach
_ROUNDING = 1e-5, 1e-9  # noise of P that is only rounding: if the fit has converged, and if not
_NUDGE = 0.01  # of the way to the next zero: the step of a difference quotient of the resultant
_CLOSE = 1e-4  # of a circle's radius: the step of a difference quotient of the sheets
_LAP = np.append(0, np.linspace(1e-3, 1, 96))  # shares of a turn; a tiny first one gives a slope
_LEAVE, _STRIDE = 1 / 30, 0.7  # leaving a zero: the first step, in clearances; that over the next


@dataclass(frozen=True, eq=False)
class LogModel(Model):
    """A model that was fitted in log((alpha - origin) / arm), as geometric steps ask."""

    origin: complex
    arm: complex

    def z(self, alpha: Array | complex) -> Complex:
        return super().z(np.log((np.asarray(alpha, complex) - self.origin) / self.arm))

    def in_alpha(self, zero: "Zero") -> "Zero":
        """A zero whose place and lengths are still those of the logarithm, in terms of alpha."""
        rate = complex(self.arm * np.exp(zero.alpha))
        return replace(
            zero,
            alpha=self.origin + rate,
            error=abs(rate) * float(np.expm1(zero.error)),
            spread=abs(rate) * float(np.expm1(zero.spread)),
            clearance=abs(rate) * zero.clearance,
            others=abs(rate) * zero.others,
            slope=zero.slope / rate,
        )


@dataclass(frozen=True, eq=False)
class Zero:
    """A double root or a cusp of one cluster."""

    model: Model
    alpha: complex
    omega: complex
    error: float
    """Bounds the distance to the true point."""
    spread: float
    """The same, even if what looks like one multiple root should be several."""
    omega_error: float
    """The uncertainty of ``omega``."""
    clearance: float
    """About how far away the next zero is, or another mode could meet these ones."""
    others: Real
    """About how far away each of the cluster's other modes could meet these ones."""
    slope: complex
    """d(omega)/d(alpha) of the mean of the modes that meet."""
    multiplicity: int
    """As a zero of the resultant."""
    sheets: int
    """How many different modes take part."""
    order: int
    proven: bool
    """False if the model only hints at it."""

    @property
    def gains_from_width(self) -> bool:
        """Whether noise moves it less on a wider patch. It moves a crossing of two modes more."""
        return self.multiplicity != 2 or self.sheets > 2

    def overlaps(self, other: "Zero") -> bool:
        """Whether the two could be the same zero."""
        return (
            abs(self.alpha - other.alpha) <= self.spread + other.spread
            and abs(self.omega - other.omega) <= self.omega_error + other.omega_error
        )

    def parts(self, other: "Zero") -> bool:
        """Whether it is one of several zeros that the other lumps together."""
        return self.multiplicity < other.multiplicity and self.spread < other.spread

    def is_sharper(self, other: "Zero", factor: float = 1) -> bool:
        """Whether it is proven, and more exact than the other by ``factor`` or half as wide."""
        # One of more sheets may only have failed to part what the other's model did.
        lumped = other.sheets < self.sheets <= other.model.size and self.spread > other.spread
        exact = factor * self.error < other.error or 2 * self.spread < other.spread
        return self.proven and exact and not lumped

    def modelled(self, alpha: Complex) -> Complex:
        """The modes of its model, in no order: ``(len(alpha), size)``."""
        z = self.model.z(alpha)
        return self.model.omega(z[:, None], self.model.sheets(z))

    def omega_spread(self) -> float:
        """How far from ``omega`` the model allows its modes to be, within its spread."""
        distance = np.sort(np.abs(self.modelled(self.alpha + self.spread * _CIRCLE) - self.omega))
        return self.omega_error + float(distance[:, : self.sheets].max())

    def continued(self, alpha: complex, spectra: Callable[[Complex], Complex]) -> Complex:
        """Its modes at ``alpha``, followed there through ``spectra`` in growing steps."""
        way = alpha - self.alpha
        first = _LEAVE * float(np.clip(self.clearance / abs(way), EPS, 4)) if way else 1.0
        shares = np.geomspace(first, 1, int(np.log(first) / np.log(_STRIDE)) + 1)
        route = self.alpha + way * detour(shares)
        line = self.omega + self.slope * (route - self.alpha)
        values = nearest_few(spectra(route), line[:, None])
        known = ~np.isnan(values[:, 0]) | (shares == 1)  # a source may fail on the way
        tracks = continue_along(shares[known], values[known])
        return np.asarray(tracks[-1, : self.sheets])


def nearest_few(values: Complex, line: Array) -> Complex:
    """The values nearest to ``line`` ``(points, 1)`` at each point, in order, padded with NaN."""
    order = np.argsort(np.abs(values - line), axis=1)[:, : 2 * MOST]
    near = np.full((len(values), 2 * MOST), np.nan, complex)
    near[:, : order.shape[1]] = np.take_along_axis(values, order, axis=1)
    return near


def find_zeros(
    model: Model, cusps: bool, alpha: complex, reach: float, fresh: bool = False
) -> list[Zero]:
    """The double roots of a cluster, or its ``cusps``, within about ``reach`` of ``alpha``.

    Rounding scatters the many zeros of a multiple root widely, but not their centroid. So three or
    more that cannot be told apart count as one exact root if the model is good to rounding, or is
    made of ``fresh`` values, of which more will be asked until it is.
    """
    exact = fresh or model.noise.max() < _ROUNDING[not model.converged]
    if isinstance(model, LogModel):
        reach = float(np.log1p(reach / abs(alpha - model.origin)))
        return list(map(model.in_alpha, _Resultant(model, cusps, alpha, reach).zeros(bool(exact))))
    return _Resultant(model, cusps, alpha, reach).zeros(bool(exact))


def is_complete(model: Model | None, zeros: list[Zero], size: float) -> bool:
    """Whether a model is good and wide enough for its zeros to be all that a region holds."""
    if model is None or any(not zero.proven and zero.spread > size / 2 for zero in zeros):
        return False
    return model.misfit < GOOD and (isinstance(model, LogModel) or size < _FARTHEST * model.radius)


class _Resultant:
    def __init__(self, model: Model, cusps: bool, alpha: complex, reach: float) -> None:
        self.model, self.cusps = model, cusps
        self.p_z, self.p_w = _derivative(model.p, 0), _derivative(model.p, 1)
        self.q = self.p_z if cusps else self.p_w
        self.q_w = _derivative(self.q, 1)
        self.q_noise = model.noise if cusps else _derivative(model.noise[None], 1)[0]
        centre, self.reach = complex(model.z(alpha)), min(reach / model.radius, _FARTHEST)
        self.z = common_zeros(model.p, self.q[:, :-1], centre, _MARGIN * self.reach)
        self.distance = np.abs(self.z - centre)

    def zeros(self, exact: bool) -> list[Zero]:
        distance, reach = self.distance, self.reach
        if not (distance <= reach).any():
            return []
        near = np.flatnonzero(distance <= _PARTNERS * reach)
        z = self.z[near]
        i, j = np.nonzero(near[:, None] < near)
        joined = np.zeros((len(z), len(z)), bool)
        if len(z) > 1:
            joined[i, j] = (self._doubt(z[i] + _BETWEEN[:, None] * (z[j] - z[i])) >= 1).all(axis=0)
        if len(z) > 2:
            joined |= self._scattered(z)
        groups = [near[group] for group in _groups(joined)]
        return [
            zero
            for group in groups
            if distance[group].min() <= reach
            for zero in self._at(group, exact)
        ]

    def _scattered(self, z: Complex) -> Mask:
        """The pairs of zeros that only the eigensolver has parted, as a Newton step for R shows."""
        apart = np.abs(z[:, None] - z)
        nudge = np.sort(apart, axis=1)[:, 1] * _NUDGE
        both = np.stack([z, z + nudge])
        here, there = self._terms(both, self.model.sheets(both), self.q)[0].prod(axis=-1)
        step = nudge * np.minimum(np.abs(here) / (np.abs(there - here) + TINY), 1 / _NUDGE)
        # From a distance d off a zero of multiplicity k, the step is d / k.
        return np.asarray(apart <= 2 * np.minimum(len(z) * step, 2 * nudge / _NUDGE)[:, None])

    def _terms(self, z: Array, w: Complex, *tables: Array) -> list[Complex]:
        """Each table of coefficients at ``z`` ``(...)`` and ``w`` ``(..., k)``."""
        in_z, in_w = self.model.powers(z), w[..., None] ** np.arange(self.model.size + 1)
        return [(in_w @ (in_z @ table)[..., None])[..., 0] for table in tables]

    def _factors(self, z: Array, w: Complex) -> tuple[Real, Real]:
        """|Q| on each sheet, and its uncertainty."""
        q, q_w, p_w = map(np.abs, self._terms(z, w, self.q, self.q_w, self.p_w))
        own = bound(self.q_noise, w) * self.model.leverage(z, self.cusps)[..., None]
        return q, own + q_w * self.model.slack(z, w) / (p_w + TINY)

    def _doubt(self, z: Array) -> Real:
        q, error = self._factors(z, self.model.sheets(z))
        return np.asarray((error / (q + TINY)).sum(axis=-1))

    def _newton_step(self, z: complex, radius: float) -> float:
        """How far z is from the simple zero of R that an ill-conditioned eigensolve put there."""
        both = z + np.array([0, radius])
        here, there = np.abs(self._terms(both, self.model.sheets(both), self.q)[0].prod(axis=-1))
        return float(2 * radius * here / (there + TINY))

    def _at(self, group: Index, exact: bool) -> list[Zero]:
        """What a group of zeros stands for: different modes may meet at the same alpha."""
        model, count = self.model, len(group)
        z = self.z[group].mean()
        spread = np.abs(self.z[group] - z).max()
        clearance = np.abs(np.delete(self.z, group) - z).min(initial=1.0)
        widest = max(_WIDEST * clearance, spread)
        # Round a simple zero, the doubt is nearly the same in every direction.
        shares, circle = (_SHARES[:4:3], _CIRCLE[::2]) if count == 1 else (_SHARES, _CIRCLE)
        radii = np.maximum(widest * shares, _MARGIN * spread)
        doubt = self._doubt(z + radii[:, None] * circle).max(axis=1)
        valid = (doubt < 1) & (radii < clearance)
        proven = bool(valid.any())
        if proven:
            best = int(np.where(valid, radii * doubt, np.inf).argmin())
            error = radii[best] * doubt[best] / count
            if count == 1 < model.size:
                step = self._newton_step(z, radii[best])
                error, proven = error + step, bool(step < radii[best])  # else R has no zero here
            # The doubt falls at least as fast as the square of the distance from a multiple zero.
            inner = radii * doubt ** (1 / count)
            spread = error if count == 1 else max(_MARGIN * spread + error, inner[valid].min())
        else:
            best, error, spread = 0, widest, widest

        w = model.sheets(z)
        meetings = self._meetings(z, w, error) if self.cusps or (count > 1 and len(w) > 2) else []
        if self.cusps:
            # Q vanishes where modes cross, too. One of them stands for any cusps hidden there.
            first = {k: meeting[0] for meeting in meetings for k in meeting}
            flat = sorted({first.get(k, k) for k in self._flat(z, w, spread)})
            # The zeros of a group may all be crossings, or cusps of other sheets.
            plain = len(w) == 1 or count == len(flat) == 1
            turning = flat if plain or not proven else self._turning(z, w, radii[best])
            parts = [(np.array([k]), k not in first and k in turning) for k in flat]
        else:
            gaps = np.abs(w[:, None] - w) + np.diag(np.full(len(w), np.inf))
            pair = np.array(np.unravel_index(gaps.argmin(), gaps.shape))
            parts = [(meeting, True) for meeting in meetings or [pair]]
        if count < 3 or len(parts) > 1 or not exact:
            error = spread

        found = []
        for members, alone in parts:
            mean = w[members].mean()
            others = np.abs(np.delete(w, members) - mean)
            slope, order = 0j, 1
            omega_error = model.drift_noise * model.leverage(z)
            if not self.cusps:
                slope = model.powers(z) @ _derivative(model.drift[None], 1)[0]
                order = 1 + count % 2
                if len(members) < model.size or len(members) > 2:
                    turn, order = self._encircle(z, w, members, radii[best], count)
                    slope += model.unit * turn
            omega_error += (
                model.unit * self._mean_error(z, w, members, spread) + abs(slope) * spread
            )
            if count > 1:  # it may stand for roots of different pairs among these modes
                omega_error += model.unit * np.abs(w[members] - mean).max()
            found.append(
                Zero(
                    model,
                    complex(model.centre + model.radius * z),
                    complex(model.omega(z, mean)),
                    float(error * model.radius),
                    float(spread * model.radius),
                    float(omega_error),
                    float(others.min(initial=clearance) * model.radius),
                    others * model.radius,
                    complex(slope / model.radius),
                    count,
                    len(members),
                    order,
                    proven and alone,
                )
            )
        return found

    def _meetings(self, z: complex, w: Complex, error: float) -> list[Index]:
        """The sets of sheets that are equal at z, as far as the model can tell."""
        if len(w) == 1:
            return []
        between = (w[:, None, None] + (w - w[:, None])[..., None] * _BETWEEN).ravel()
        p, p_z = map(np.abs, self._terms(np.array(z), between, self.model.p, self.p_z))
        low = p <= self.model.slack(np.array(z), between) + error * p_z
        joined = np.asarray(low.reshape(len(w), len(w), -1).all(axis=2))
        return [part for part in _groups(joined) if len(part) > 1]

    def _flat(self, z: complex, w: Complex, spread: float) -> Index:
        """The sheets on which Q vanishes within ``spread`` of z."""
        q, error = self._factors(np.array(z), w)
        (q_z,) = self._terms(np.array(z), w, _derivative(self.q, 0))
        excess = q / (error + spread * np.abs(q_z) + TINY)
        return np.flatnonzero(excess <= max(excess.min(), 1))

    def _turning(self, z: complex, w: Complex, radius: float) -> list[int]:
        """The sheets that are analytic inside a circle and flat somewhere, as their slope winds."""
        loop, tracks = self._lap(z, radius)
        p_z, p_w = self._terms(loop, tracks, self.p_z, self.p_w)
        slope = p_z * p_w.conj()  # the phase of -dw/dz
        turns = np.angle(slope[1:] * slope[:-1].conj()).sum(axis=0) / (2 * np.pi)
        closed = closest(tracks[-1], tracks[0]) == np.arange(len(w))
        # The mean of a sheet round the circle is its value at the centre.
        centres = tracks[1:, closed & (turns > 1 / 2)].mean(axis=0)
        return [int(np.abs(w - centre).argmin()) for centre in centres]

    def _lap(self, z: complex, radius: float) -> tuple[Complex, Complex]:
        """The points of a circle, and the sheets followed once round it."""
        loop = np.asarray(z + radius * np.exp(2j * np.pi * _LAP), complex)
        return loop, continue_along(_LAP, self.model.sheets(loop))

    def _mean_error(self, z: complex, w: Complex, members: Index, spread: float) -> float:
        """The uncertainty of the mean of some sheets, by the argument principle in w."""
        if len(members) == len(w) == 2:
            return 0.0  # it is the drift
        mean = w[members].mean()
        radius = np.abs(np.delete(w, members) - mean).min(initial=2.0) / 2
        circle = mean + radius * _CIRCLE
        (p,) = self._terms(np.array(z), circle, self.model.p)
        (moved,) = self._terms(np.array(z + spread), circle, self.model.p)
        slack = self.model.slack(np.array(z), circle) + np.abs(moved - p)
        return float(radius * min((slack / (np.abs(p) + TINY)).max(), 1))

    def _encircle(
        self, z: complex, w: Complex, members: Index, radius: float, count: int
    ) -> tuple[complex, int]:
        """The slope of the mean of the sheets that meet at z, and their longest cycle round it."""
        close = z + _CLOSE * radius
        near = self.model.sheets(np.array(close))
        near = near[np.argsort(np.abs(near - w[members].mean()))[: len(members)]]
        slope = complex((near.mean() - w[members].mean()) / (close - z))
        if count == 1:
            return slope, 2
        _, tracks = self._lap(z, radius)
        lap = closest(tracks[-1], tracks[0])
        cycles = _groups(lap[:, None] == np.arange(len(w)))
        # The mean of a cycle round the circle is its value at the centre.
        centres = [np.abs(tracks[1:, cycle].mean() - w).argmin() for cycle in cycles]
        mine = [len(cycle) for cycle, k in zip(cycles, centres, strict=True) if k in members]
        return slope, max(mine, default=1)


def _derivative(table: Array, axis: int) -> Array:
    """The derivative in z (axis 0) or w (axis 1), with the shape of ``table``."""
    slope = np.zeros_like(table)
    terms = table.swapaxes(axis, 1)[:, 1:]
    slope.swapaxes(axis, 1)[:, :-1] = terms * np.arange(1, table.shape[axis])
    return slope


def _groups(joined: Mask) -> list[Index]:
    """The connected parts of a graph so small that SciPy's set-up would cost far more."""
    reach = joined | joined.T | np.eye(len(joined), dtype=bool)
    for _ in range(len(joined).bit_length()):
        reach = reach @ reach
    return [np.flatnonzero(row) for k, row in enumerate(reach) if row.argmax() == k]
