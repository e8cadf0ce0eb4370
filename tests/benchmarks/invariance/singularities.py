"""Modes whose double roots, cusps and crossings are known in closed form, and are the only ones.

A mode that takes part in nothing runs beside them, so that a record can name the wrong modes.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from .tally import AGREE, Problem, cannot_tell, compare, differs, worst

_POINTS = 31
_STEP = 2 / (_POINTS - 1)
_ASIDE = -4j  # the value of that mode
_NO_KEYWORD = ("keyword_unit", "keyword_offset")


class Family(NamedTuple):
    modes: object
    roots: tuple = ()
    order: int = 1
    cusps: tuple = ()
    crossings: tuple = ()
    """The kind, x and gap of each; None to leave them unchecked."""


def crossing(rng):
    at, ratio = rng.uniform(-0.7, 0.7), rng.uniform(-2, 0.5)
    return Family(lambda x: np.arcsinh(x - at) * np.array([1, ratio]), roots=(at,))


def branch_point(rng):
    at = rng.uniform(-0.7, 0.7)
    return Family(lambda x: [[0, 1], [np.arcsinh(at - x), 0]], (at,), 2, crossings=None)


def veering(rng):
    """The levels 0.2 t +- sqrt(0.64 t**2 + g**2), each of which turns back."""
    at, g = rng.uniform(-0.7, 0.7), 10 ** rng.uniform(-2.5, -0.7)
    turn = np.sinh(0.2 * g / (0.8 * np.sqrt(0.6)))

    def levels(x):
        t = np.arcsinh(x - at)
        return [[t, g], [g, -0.6 * t]]

    return Family(levels, cusps=(at - turn, at + turn), crossings=(("C4", at, 2 * g),))


def false_crossing(rng):
    """Two growth rates cross, of modes whose frequencies stay apart."""
    at, rate = rng.uniform(-0.7, 0.7), 10 ** rng.uniform(-2, -0.7)

    def modes(x):
        t = np.arcsinh(x - at)
        return np.array([1j * rate * t, 1 - 0.5j * rate * t])

    return Family(modes, crossings=(("C1", at, 1),))


def six_decades(rng):
    """A capillary-gravity wave, whose speed is least at one x and equals a constant at two."""
    least, ratio = 10 ** rng.uniform(-1, 1), rng.uniform(3, 20)

    def speeds(x):
        return np.sqrt([x / least + least / x, ratio + 1 / ratio])

    return Family(speeds, (least / ratio, least * ratio), cusps=(least,), crossings=None)


def surface(rng):
    """The sheets x +- sqrt(x - at), of which one is flat a quarter beyond the branch point."""
    at = complex(*rng.uniform(-0.6, 0.6, 2))
    return Family(lambda x: [[x, 1], [x - at, x]], (at,), 2, (at + 0.25,), None)


def check(make, samples, c, rng):
    family = make(rng)
    if make is six_decades:
        alpha = c.path(1e-3, 1e3, 2 * _POINTS, log=True)
    else:
        alpha = c.grid((-1, 1, 9), (-1, 1, 9)) if make is surface else c.path(-1, 1, _POINTS)

    def source(x):
        modes = np.asarray(family.modes(x))
        return block_diag(np.diag(modes) if modes.ndim == 1 else modes, _ASIDE)

    result = c.sort(source, alpha, samples=samples)
    roots, cusps = result.double_roots, result.cusps
    verdicts = []
    for records, truth in ((roots, family.roots), (cusps, family.cusps)):
        x = np.array([c.x(record.alpha) for record in records])
        errors = [record.error / c.alpha_unit for record in records]
        vague = _STEP * (np.abs(x) if make is six_decades else 1)
        verdicts.append(compare(x, errors, truth, vague=vague, slack=c.rounding))
    if any((root.order, len(root.modes)) != (family.order, 2) for root in roots):
        verdicts.append(differs(f"the orders or the modes of {roots}"))
    for record, modes in [(r, r.modes) for r in roots] + [(cusp, [cusp.mode]) for cusp in cusps]:
        there = result.values.reshape(alpha.size, -1)[np.abs(alpha - record.alpha).argmin()]
        if (c.w(there[list(modes)]).imag < _ASIDE.imag / 2).any():
            verdicts.append(differs(f"{record} names a mode that is elsewhere"))
    if family.crossings is not None:
        # Over a wide enough sweep, any two modes are closest somewhere.
        near = [
            each for each in result.crossings() if each.kind == "C1" or each.gap < c.omega_unit / 2
        ]
        verdict = _compare_crossings(c, near, family.crossings)
        # A doubt about these very modes says that the samples cannot tell how they pass.
        places = [c.x(np.mean(doubt.alpha)) for doubt in result.doubts]
        doubted = any(abs(x - at) < 2 * _STEP for _, x, _ in family.crossings for at in places)
        verdicts.append(cannot_tell(verdict.why) if verdict != AGREE and doubted else verdict)
    return worst(verdicts)


def _compare_crossings(c, records, truth):
    """They have no `error`, and are held to a hundredth of a step and of their gap."""
    found = [(each.kind, c.x(each.alpha), each.gap / c.omega_unit) for each in records]
    agree = len(found) == len(truth) and all(
        mine[0] == kind and abs(mine[1] - x) < _STEP / 100 and abs(mine[2] / gap - 1) < 0.01
        for mine, (kind, x, gap) in zip(found, truth, strict=True)
    )
    return AGREE if agree else differs(f"crossings {found}, for {truth}")


PROBLEMS = [
    Problem(
        f"records: {make.__name__.replace('_', ' ')}, {given}",
        partial(check, make, given == "samples"),
        # False crossings are those of the imaginary parts, whichever part grows.
        without=_NO_KEYWORD + ("growth",) * (make in (crossing, veering, false_crossing)),
        quick=1 if make is surface else 2,
    )
    for make in (crossing, branch_point, veering, false_crossing, six_decades, surface)
    for given in ("function", "samples")
]
