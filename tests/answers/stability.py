"""Problems with a second parameter, whose curves are known in closed form."""

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import iv

_NODES = chebyshev.chebpts2(40)
_TIMES = np.pi / 2 * (_NODES + 1)
_SERIES = chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(_NODES, 39)), lbnd=-1)
_INTEGRAL = np.pi / 2 * chebyshev.chebvander(_NODES, 40) @ _SERIES


def first_order(mass, damping, stiffness):
    """The matrix whose eigenvalues s solve det(M s² + C s + K) = 0."""
    forces = -np.linalg.solve(mass, np.hstack([stiffness, damping]))
    return np.vstack([np.eye(2, 4, 2), forces])


def panel(pressure, damping=0.0, load=0.0):
    """Two modes of a panel in supersonic flow (Dowell 1975). Its damping goes with the mass."""
    squares = (np.pi * np.arange(1, 3)) ** 2
    flow = 8 / 3 * pressure * np.array([[0, -1], [1, 0]])
    return first_order(np.eye(2), damping * np.eye(2), np.diag(squares * (squares + load)) + flow)


def panel_flutter(damping=0.0, load=0.0):
    first, second = np.pi**2 * (np.pi**2 + load), 4 * np.pi**2 * (4 * np.pi**2 + load)
    return 3 / 8 * np.sqrt((second - first) ** 2 / 4 + damping**2 * (first + second) / 2)


def ziegler(load, b=0.0):
    """Ziegler's (1952) pendulum: flutter at 3.5 - sqrt(2) undamped, and else at 41/28 + b²/2."""
    joints = np.array([[2, -1], [-1, 1]])
    return first_order([[3, 1], [1, 1]], b * joints, joints + load * np.array([[-1, 1], [0, 0]]))


def brusselator(k, b=4.0):
    """Turing's instability: neutral where 10 k⁴ + (19 - 10 b) k² + 9 = 0."""
    return np.array([[b - 1, 9], [-b, -9]]) - k**2 * np.diag([1, 10])


def mathieu(a, q=1.0):
    """The monodromy matrix of y'' + (a - 2 q cos 2t) y = 0, by collocation over its period."""
    weight = 2 * q * np.cos(2 * _TIMES) - a
    ends = np.column_stack([np.ones_like(_TIMES), _TIMES])
    y = np.linalg.solve(np.eye(len(_TIMES)) - _INTEGRAL @ _INTEGRAL * weight, ends)
    return np.array([y[-1], [0, 1] + (_INTEGRAL[-1] * weight) @ y])


def jet(k, weber=4.0):
    """A capillary jet, which is absolutely unstable below a Weber number of 3.12255."""
    root = np.sqrt((k**3 - k) * iv(1, k + 0j) / iv(0, k + 0j) / weber)
    return np.array([k + root, k - root])
