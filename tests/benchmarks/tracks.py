"""Tracks and pinch tests of classic problems: their solves, and whether `error` covers the truth.

python -m tests.benchmarks.tracks [word ...]
"""

import sys
from functools import partial, wraps

import numpy as np
from scipy.special import mathieu_a

import specre_widgets as sw
from tests.answers.problems import chain, hidden, nearest, quartic, rotor, wing
from tests.answers.stability import brusselator, mathieu, panel, panel_flutter, ziegler
from tests.sources.relations import delay, lamb, mixing_layer

PLANE = sw.grid(re=(-1.5, 1.5, 16), im=(-1, 1, 12))
REAL = {"growth": "real"}


def counted(function):
    """It keeps the points that it is solved at. A formula is called many times for each."""

    @wraps(function)
    def source(*arguments, **keywords):
        source.points.add((arguments[-1], *keywords.values()))
        return function(*arguments, **keywords)

    source.points = set()
    return source


def threshold(index=0, function=None):
    return lambda result: result.thresholds(function)[index]


def cusp(near):
    return lambda result: nearest(result.cusps, near)


def nearest_root(coefficients):
    """The truth of a track on which alpha is a root of a polynomial."""
    return lambda p, alpha: min(np.roots(coefficients(p)), key=lambda root: abs(root - alpha))


def flutter(x):
    a, b = 0.03 + x / 10, 0.64 * (0.24 - x**2)
    return [a**2, 0, 0.03 * b - 0.5568 * a, 0, 0.2784**2 - 0.24 * b]


def critical_speed(e, _):
    return np.sqrt(np.linalg.eigvals(rotor(0, e)[0] / [[10], [0.16]]).real.min())


def plate(omega, k, half=1.0):
    return lamb(omega * half, k * half)


def circle(a, p=0.2):
    return np.array([1 + 1j * (1 - a**2 - p**2), -2 - 1j])


def whirl(spin, omega):
    return abs(omega) - spin


def unit_circle(_, multiplier):
    return abs(multiplier) - 1


def tracks():
    """Name, function, its wrapper, points, options, record, keyword, and alpha(keyword, near)."""
    plain, line = (lambda source: source), np.linspace
    poiseuille = sw.examples.poiseuille(reynolds=10000)[0]
    yield (
        "Poiseuille",
        poiseuille,
        plain,
        line(0.5, 1.3, 9),
        {"modes": 2},
        threshold(),
        {"reynolds": (5000, 10000)},
        None,
    )
    yield (
        "mixing layer",
        partial(mixing_layer, ratio=1.3, nodes=40),
        plain,
        sw.grid(re=(0.08, 0.2, 5), im=(-0.3, -0.15, 5)),
        {"rank": [0.19], "start": 0.14 - 0.22j},
        cusp(0.13 - 0.24j),
        {"ratio": (1.2, 1.4)},
        None,
    )
    yield (
        "quartic",
        quartic,
        plain,
        PLANE,
        {},
        cusp(0.85 - 0.27j),
        {"u": (0, 3)},
        nearest_root(lambda u: [-4j, 0, 2j, u]),
    )
    yield (
        "wing",
        wing,
        sw.polynomial,
        line(0, 2.5, 8),
        {},
        threshold(),
        {"offset": (0.02, 0.3)},
        nearest_root(flutter),
    )
    yield (
        "rotor",
        rotor,
        sw.polynomial,
        line(0, 300, 7),
        {},
        threshold(1, whirl),
        {"e": (0.001, 0.02)},
        critical_speed,
    )
    yield (
        "three masses",
        chain,
        plain,
        sw.grid(re=(0, 2, 11), im=(0.5, 2.5, 11)),
        {},
        lambda result: nearest(result.double_roots, 1.3 + 1.25j),
        {"t": (0.5, 2)},
        None,
    )
    yield (
        "Lamb",
        plate,
        partial(sw.nonlinear, re=(2.2, 3.2), im=(-0.3, 0.3)),
        line(0.5, 1.2, 8),
        {},
        cusp(0.8),
        {"half": (1, 1.05)},
        None,
    )
    yield (
        "delay",
        delay,
        partial(sw.nonlinear, re=(-2, 1), im=(-4, 4)),
        line(1, 2, 4),
        REAL,
        threshold(),
        {"lag": (0.5, 1.2)},
        lambda lag, _: np.pi / 2 / lag,
    )
    yield (
        "Brusselator",
        brusselator,
        plain,
        np.logspace(-2, 2, 41),
        REAL,
        threshold(),
        {"b": (2, 8)},
        nearest_root(lambda b: [10, 0, 19 - 10 * b, 0, 9]),
    )
    yield (
        "panel",
        partial(panel, damping=1.0),
        plain,
        line(0, 600, 13),
        REAL,
        threshold(),
        {"damping": (0, 20)},
        lambda g, _: panel_flutter(g),
    )
    yield (
        "Ziegler",
        partial(ziegler, b=0.5),
        plain,
        line(0, 3, 13),
        REAL,
        threshold(),
        {"b": (0, 1)},
        lambda b, _: 41 / 28 + b**2 / 2,
    )
    yield (
        "Mathieu",
        mathieu,
        plain,
        line(3, 6, 16),
        {},
        threshold(-1, unit_circle),
        {"q": (0, 5)},
        lambda q, _: mathieu_a(2, q),
    )
    yield ("circle", hidden(circle), plain, line(-2, 2, 10), {}, threshold(), {"p": (-2, 2)}, None)


def main(words):
    print("| track | solves | points | error covers | median error | largest error |")
    print("| --- " * 6 + "|")
    for name, function, wrap, alpha, options, record, keyword, truth in tracks():
        if words and not any(word in name for word in words):
            continue
        source = counted(function)
        result = sw.sort(wrap(source), alpha, **options)
        start = record(result)
        source.points.clear()
        track = result.trace(start, **keyword)
        covered = "-"
        if truth:
            exact = np.array(list(map(truth, track.parameter, track.alpha)))
            covered = (np.abs(track.alpha - exact) <= track.error + 1e-13 * np.abs(exact)).sum()
        errors = f"{np.median(track.error):.0e} | {track.error.max():.0e}"
        print(f"| {name} | {len(source.points)} | {len(track.alpha)} | {covered} | {errors} |")
    print("\n| pinch test | solves | verdict |\n| --- | --- | --- |")
    layer = partial(mixing_layer, nodes=40), sw.grid(re=(0.08, 0.3, 6), im=(-0.3, -0.1, 6))
    for name, (function, alpha), options, near in [
        ("quartic, pinch", (quartic, PLANE), {}, 0.85 - 0.27j),
        ("quartic, no pinch", (quartic, PLANE), {}, 0.54j),
        ("mixing layer", layer, {"rank": [0.19], "start": 0.13 - 0.22j}, 0.13 - 0.24j),
    ]:
        if not words or any(word in name for word in words):
            source = counted(function)
            result = sw.sort(source, alpha, **options)
            record = nearest(result.cusps, near)
            source.points.clear()
            is_pinch = result.pinch(record).is_pinch
            print(f"| {name} | {len(source.points)} | {is_pinch} |")


if __name__ == "__main__":
    main(sys.argv[1:])
