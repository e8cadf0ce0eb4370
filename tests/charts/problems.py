"""Sources over two real parameters whose boundaries are known without the sorter."""

from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from contourpy import contour_generator
from scipy.spatial import KDTree

import specre_widgets as sw

AT_EDGE = "It reached the edge of the chart."


def brusselator(k, b):
    return np.array([[b - 1 - k * k, 9], [-b, -9 - 10 * k * k]])


def graphene(kx, ky):
    f = 1 + 2 * np.exp(1.5j * kx) * np.cos(3**0.5 / 2 * ky)
    return np.array([[0, f], [np.conj(f), 0]])


def mathieu(a, q, steps=64):
    """The monodromy matrix of y'' + (a - 2 q cos 2t) y = 0, by Magnus steps of the fourth order."""
    h = np.pi / steps
    middles = h * (np.arange(steps) + 0.5)
    early, late = (2 * q * np.cos(2 * (middles + s * h / 12**0.5)) - a for s in (-1, 1))
    skew, mean = h * h / 48**0.5 * (early - late), h * (early + late) / 2
    root = np.sqrt(skew**2 + h * mean + 0j)  # of minus the determinant of each traceless exponent
    cosh, sinhc = np.cosh(root).real, np.sinc(1j * root / np.pi).real
    factors = np.array([[cosh + sinhc * skew, sinhc * h], [sinhc * mean, cosh - sinhc * skew]])
    return reduce(np.matmul, factors.transpose(2, 0, 1)[::-1])


@cache
def _basis(power, n):
    """Even polynomials with zeros of this order at both plates, and two derivatives, weighted."""
    z, weight = np.polynomial.legendre.leggauss(2 * n + 6)
    wall = np.polynomial.Legendre.fromroots([-1, 1] * power)
    shapes = [wall * np.polynomial.Legendre.basis(2 * j) for j in range(n)]
    return [np.array([2**d * s.deriv(d)(z) * weight**0.5 for s in shapes]) for d in range(3)]


def convection(k, rayleigh, n=6):
    """Between rigid plates, for even modes at a Prandtl number of 1, by Galerkin's method."""
    (w, dw, ddw), (t, dt, _) = _basis(2, n), _basis(1, n)
    bending = ddw @ ddw.T + 2 * k**2 * dw @ dw.T + k**4 * w @ w.T
    coupling, zero = k * rayleigh**0.5 * w @ t.T, np.zeros((n, n))
    a = np.block([[-bending, coupling], [coupling.T, -dt @ dt.T - k**2 * t @ t.T]])
    return a, np.block([[dw @ dw.T + k**2 * w @ w.T, zero], [zero, t @ t.T]])


def chatter(s, depth, rpm):
    """Turning with one mode of 500 Hz and 2 % damping. The least depth is 0.408 mm."""
    x = s / (2 * np.pi * 500)
    return x * x + 0.04 * x + 1 + 100 * depth * (1 - np.exp(-s * 60 / rpm))


def _mixed(*values):
    """A full matrix with these eigenvalues."""
    turn = 1 + np.diag(np.arange(1.0, len(values) + 1))
    return turn @ np.diag(values) @ np.linalg.inv(turn)


def _oscillator(damping, stiffness):
    return np.array([[0, 1], [-stiffness, -damping]])


def _disc(u, v, x, y, radius):
    return np.expm1(radius**2 - (u - x) ** 2 - (v - y) ** 2)


def _bend(u, v):
    return u - 0.31 - 0.33 * v - 0.08 * np.sin(3 * v)


class Case(NamedTuple):
    """On the unit square. The growth rate is the real part."""

    matrix: object
    unstable: object
    """Positive where it is."""
    pieces: int
    corners: tuple = ()


def _modes(*rates):
    def matrix(u, v):
        return _mixed(*(g(u, v) + 1j * (k + 1 + 0.3 * u * v) for k, g in enumerate(rates)), -1 - u)

    return matrix, lambda u, v: np.max([g(u, v) for g in rates], axis=0)


def _undamped(discriminant):
    def matrix(u, v):
        stiffness = np.array([[2 + u, 1], [-discriminant(u, v), 2 + u]])
        return np.block([[np.zeros((2, 2)), np.eye(2)], [-stiffness, np.zeros((2, 2))]])

    return matrix, discriminant


CASES = {
    "island": Case(*_modes(lambda u, v: _disc(u, v, 0.47, 0.52, 0.3)), 1),
    "island through points": Case(*_modes(lambda u, v: _disc(u, v, 0.5, 0.5, 0.25)), 1),
    "island in a cell": Case(*_modes(lambda u, v: _disc(u, v, 0.455, 0.545, 0.02)), 1),
    "island on one line": Case(*_modes(lambda u, v: _disc(u, v, 0.46, 0.51, 0.03)), 1),
    "lake in a cell": Case(*_modes(lambda u, v: -_disc(u, v, 0.455, 0.545, 0.02)), 1),
    "ring": Case(
        *_modes(lambda u, v: -_disc(u, v, 0.5, 0.48, 0.4) * _disc(u, v, 0.5, 0.48, 0.2)), 2
    ),
    "band": Case(*_modes(lambda u, v: 0.008**2 - _bend(u, v) ** 2), 2),
    "level band": Case(*_modes(lambda u, v: 0.01**2 - (v - 0.54) ** 2 + 0 * u), 2),
    "on a row": Case(*_modes(lambda u, v: (v - 0.5) * (1 + u)), 1),
    "diagonal": Case(*_modes(lambda u, v: np.sin(u - v)), 1),
    "saddle": Case(*_modes(lambda u, v: (u - 0.46) * (v - 0.54) - 2e-4), 2),
    "two discs": Case(
        *_modes(
            lambda u, v: _disc(u, v, 0.36, 0.52, 0.25), lambda u, v: _disc(u, v, 0.66, 0.52, 0.25)
        ),
        2,
        (0.51 + 0.32j, 0.51 + 0.72j),
    ),
    "two buckling modes": Case(
        lambda u, v: _mixed(v - 0.3 - 0.5 * u, v - 0.9 + 0.7 * u + 0.2 * (u - 0.5) ** 3, -2),
        lambda u, v: np.maximum(v - 0.3 - 0.5 * u, v - 0.9 + 0.7 * u + 0.2 * (u - 0.5) ** 3),
        2,
        (0.5 + 0.55j,),
    ),
    "flutter": Case(*_undamped(lambda u, v: v - 0.3 - 2 * (u - 0.45) ** 2), 1),
    "level flutter": Case(*_undamped(lambda u, v: v - 0.43 + 0 * u), 1),
    "flutter island": Case(*_undamped(lambda u, v: _disc(u, v, 0.47, 0.52, 0.3)), 1),
    "flutter band": Case(*_undamped(lambda u, v: 0.01**2 - _bend(u, v) ** 2), 2),
    "flutter meets divergence": Case(
        lambda u, v: _oscillator(0.53 - u + 0.1 * (v - 0.62), 0.62 - v),
        lambda u, v: np.maximum(u - 0.53 - 0.1 * (v - 0.62), v - 0.62),
        2,
        (0.53 + 0.62j,),
    ),
}

SCALES = {
    "unit": (lambda u: u, lambda a: a),
    "small": (lambda u: 3e-7 * u, lambda a: a / 3e-7),
    "offset": (lambda u: 1e4 + 2 * u, lambda a: (a - 1e4) / 2),
    "geometric": (lambda u: 1e2 * 1e5**u, lambda a: np.log10(a / 1e2) / 5),
    "falling": (lambda u: 5 - 9 * u, lambda a: (5 - a) / 9),
}
"""From the unit square to the user's units, and back."""


def charted(case, given, x="unit", y="unit", u=None, v=None):
    (to_x, from_x), (to_y, from_y) = SCALES[x], SCALES[y]
    alpha, p = (to(np.linspace(0, 1, 13) if w is None else w) for to, w in ((to_x, u), (to_y, v)))

    def source(a, p):
        return case.matrix(from_x(a), from_y(p))

    if given == "samples":
        source = np.linalg.eigvals([[source(a, value) for a in alpha] for value in p])
    return sw.chart(source, alpha, {"p": p}, growth="real")


def faults(case, tracks, x="unit", y="unit", reach=0.02):
    """In what ways these are not the boundaries: each true, within its error, and there once."""
    from_x, from_y, found = SCALES[x][1], SCALES[y][1], []
    lines = [from_x(track.alpha) + 1j * from_y(track.parameter) for track in tracks]
    for track, z in zip(tracks, lines, strict=True):
        radius = np.abs(from_x(track.alpha + track.error) - z.real) + 1e-11
        disc = np.outer(np.geomspace(1e-3, 1, 10), np.exp(2j * np.pi * np.arange(32) / 32)).ravel()
        near = z[:, None] + radius[:, None] * np.append(disc, 0)
        signs = case.unstable(near.real, near.imag)
        if len(wrong := np.flatnonzero((signs.min(axis=1) > 0) | (signs.max(axis=1) < 0))):
            found.append(f"{z[wrong[0]]:.6f} is not within {radius[wrong[0]]:.1e} of a boundary")
    mesh = np.linspace(0, 1, 400)
    true = [
        line @ [1, 1j]
        for line in contour_generator(mesh, mesh, case.unstable(mesh, mesh[:, None])).lines(0)
    ]
    lengths = [sum(np.abs(np.diff(z)).sum() for z in each) for each in (lines, true)]
    if not abs(lengths[0] / lengths[1] - 1) < 2 * reach:
        found.append("the length is {:.3f}, not {:.3f}".format(*lengths))
    if lines:
        dense = np.concatenate([np.linspace(z[:-1], z[1:], 30).ravel() for z in lines] + lines)
        tree = KDTree(np.c_[dense.real, dense.imag])
        if (miss := tree.query(np.concatenate(true)[:, None].view(float))[0].max()) > reach:
            found.append(f"a part is missed by {miss:.3f}")
    return found
