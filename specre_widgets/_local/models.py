"""Many models of one size, each made for one cell, and evaluated together."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from .._types import Array, Complex, Index, Mask, Real
from .fit import TINY, derivatives, roots


class Estimate(NamedTuple):
    values: Complex
    errors: Real

    @classmethod
    def unknown(cls, *shape: int) -> "Estimate":
        return cls(np.full(shape, complex(np.nan, np.nan)), np.full(shape, np.inf))


@dataclass(frozen=True, eq=False)
class Models:
    """In the variables z = (x - centre) / radius and omega = unit (drift(z) + w), P(z, w) = 0.

    x is alpha, or on geometric steps log |alpha|. The first axis of each field counts the models.
    """

    centre: Array
    radius: Real
    logarithmic: Mask
    unit: Real
    p: Array
    """``p[:, d, k]`` multiplies ``z**d * w**k``. One more column holds the drift."""
    pin: Array
    """A straight line in z, laid out as ``p``, that takes the model through its cell's points."""
    noise: Real
    """A bound on the error of each column of ``p``, among the fitted points."""
    leverage: Real
    """By how much that grows within the cell: in the value, the slope and the curvature."""

    @property
    def size(self) -> int:
        return int(self.p.shape[2] - 2)

    def take(self, which: Index) -> "Models":
        return Models(*(getattr(self, field.name)[which] for field in fields(self)))

    def at(self, alpha: complex) -> Estimate:
        """All the eigenvalues of the first model, in no order."""
        local = Local(self, np.zeros(self.size, np.intp), np.full(self.size, alpha))
        return local.estimate(local.roots(), np.arange(self.size))

    @classmethod
    def joined(cls, parts: list["Models"]) -> "Models":
        columns = {f.name: [getattr(part, f.name) for part in parts] for f in fields(cls)}
        terms = max(p.shape[1] for p in columns["p"])
        columns["p"] = [np.pad(p, ((0, 0), (0, terms - p.shape[1]), (0, 0))) for p in columns["p"]]
        return cls(**{name: np.concatenate(arrays) for name, arrays in columns.items()})


class Local:
    """The models ``which``, each at its own ``alpha``, with derivatives up to ``order``.

    Values are those of the pinned model. Derivatives are those of the fit, which smooths noise.
    """

    def __init__(self, models: Models, which: Index, alpha: Array, order: int = 0) -> None:
        self._order, self._size = order, models.size
        self._unit, self._noise = models.unit[which], models.noise[which]
        self._leverage = models.leverage[which]
        log, radius = models.logarithmic[which], models.radius[which]
        base = np.where(log, alpha, 1)
        self.z = (np.where(log, np.log(np.abs(base)), alpha) - models.centre[which]) / radius
        self._rate, self._bend = 1 / (base * radius), log / base
        self._c = derivatives(self.z, models.p.shape[1], max(order, 1)) @ models.p[which]
        if not order:
            pin = models.pin[which]
            self._c[:, 0] += pin[:, 0] + self.z[:, None] * pin[:, 1]

    def roots(self) -> Complex:
        """All roots w, in no order."""
        with np.errstate(all="ignore"):  # at a pole
            if self._size < 3:
                return roots(self._c[:, 0, :-1])
            # The modes of one cluster are mostly asked for at the same alpha, one after another.
            new = np.append(True, (self._c[1:, 0] != self._c[:-1, 0]).any(axis=1))
            return np.asarray(roots(self._c[new, 0, :-1])[np.cumsum(new) - 1])

    def omega(self, w: Complex) -> Complex:
        return np.asarray(self._unit * (self._c[:, 0, -1] + w))

    def w(self, omega: Array | complex) -> Complex:
        return np.asarray(omega / self._unit - self._c[:, 0, -1])

    def p(self, omega: complex) -> Complex:
        """The value of P, which is zero where omega is an eigenvalue."""
        powers = derivatives(self.w(omega), self._size + 1, 0)[:, 0]
        return np.asarray((powers * self._c[:, 0, :-1]).sum(axis=1))

    def slack(self, omega: complex) -> Real:
        """The error of `p`."""
        powers = derivatives(self.w(omega), self._size + 1, 1)
        p_w = np.abs((powers[:, 1] * self._c[:, 0, :-1]).sum(axis=1))
        own = (np.abs(powers[:, 0]) * self._noise[:, :-1]).sum(axis=1)
        return np.asarray((own + p_w * self._noise[:, -1]) * self._leverage[:, 0])

    def slopes(self, w: Complex) -> Complex:
        """dw/d(alpha) on the sheets ``w`` ``(points, k)``; zero where two of them meet."""
        powers = derivatives(w, self._size + 1, 1)
        p_z = (powers[:, :, 0] * self._c[:, None, 1, :-1]).sum(axis=2)
        p_w = (powers[:, :, 1] * self._c[:, None, 0, :-1]).sum(axis=2)
        return np.asarray(-p_z / np.where(p_w == 0, np.inf, p_w) * self._rate[:, None])

    def estimate(self, every: Complex, sheet: Index) -> Estimate:
        """Omega or its derivative on one ``sheet`` of ``every`` root, with the error.

        An error e in P moves a root by e / P_w, which is differentiated along the sheet.
        """
        w = np.take_along_axis(every, sheet[:, None], axis=1)[:, 0]
        powers = derivatives(w, self._size + 1, self._order + 1 if self._order else 0)
        lever = self._leverage.T
        with np.errstate(all="ignore"):
            slack = (np.abs(powers) * self._noise[:, None, :-1]).sum(axis=2).T
            drift = self._noise[:, -1] * lever
            gaps = np.sort(np.abs(every - w[:, None]), axis=1)[:, :0:-1]  # the widest first
            e0 = _root_error(slack[0] * lever[0] / np.abs(self._c[:, 0, -2]), gaps)
            if not self._order:
                return _finite(self.omega(w), self._unit * (e0 + drift[0]))
            # p[i, j] is P differentiated i times by z and j times by w.
            p = np.moveaxis(self._c[:, :, :-1] @ powers.swapaxes(1, 2), 0, 2)
            e0[2 * e0 > gaps.min(axis=1, initial=np.inf)] = np.inf  # the sheets may meet here
            w1 = -p[1, 0] / p[0, 1]
            b1 = p[1, 1] + p[0, 2] * w1  # the slope of P_w along the sheet
            e1 = slack[0] * lever[1] + slack[1] * np.abs(w1) * lever[0] + e0 * np.abs(b1)
            e1 /= np.abs(p[0, 1])
            slope = self._unit * (w1 + self._c[:, 1, -1]) * self._rate
            slope_error = self._unit * (e1 + drift[1]) * np.abs(self._rate)
            if self._order == 1:
                return _finite(slope, slope_error)
            w2 = -(p[2, 0] + 2 * p[1, 1] * w1 + p[0, 2] * w1**2) / p[0, 1]
            b2 = p[2, 1] + 2 * p[1, 2] * w1 + p[0, 3] * w1**2 + p[0, 2] * w2
            e2 = slack[0] * lever[2] + 2 * slack[1] * np.abs(w1) * lever[1]
            e2 += (slack[1] * np.abs(w2) + slack[2] * np.abs(w1) ** 2) * lever[0]
            e2 = (e2 + 2 * e1 * np.abs(b1) + e0 * np.abs(b2)) / np.abs(p[0, 1])
            return _finite(
                self._unit * (w2 + self._c[:, 2, -1]) * self._rate**2 - slope * self._bend,
                self._unit * (e2 + drift[2]) * np.abs(self._rate) ** 2
                + slope_error * np.abs(self._bend),
            )


def _root_error(slack: Real, gaps: Real) -> Real:
    """How far an error in a monic P moves a root, whose ``gaps`` to the others fall along axis 1.

    With k others as near as that, it is the (k + 1)-th root of the error over the remaining gaps.
    """
    remaining = np.cumprod(np.concatenate([np.ones((len(gaps), 1)), gaps], axis=1), axis=1)
    together = np.arange(gaps.shape[1] + 1, 0, -1)
    return np.asarray(((slack[:, None] / (remaining + TINY)) ** (1 / together)).min(axis=1))


def _finite(values: Complex, errors: Real) -> Estimate:
    return Estimate(values, np.where(np.isfinite(values + errors), errors, np.inf))
