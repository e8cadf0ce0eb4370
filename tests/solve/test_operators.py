"""Operators of other libraries, by stand-ins that offer what the real classes do."""

from dataclasses import dataclass

import mpmath
import numpy as np
import pytest
import scipy.sparse

import specre_widgets as sw
from specre_widgets._solve import solve
from tests.solve.problems import chain, mismatch

PATH = np.linspace(0, 1, 4)
EYE = np.eye(2)


class Qobj:
    """As QuTiP's: no ``__array__``."""

    def __init__(self, data):
        self.data, self.shape = data, data.shape

    def full(self):
        return scipy.sparse.coo_array(self.data).toarray()

    def data_as(self, copy=True):
        return self.data


@dataclass
class Unit:
    size: float

    def __rmul__(self, number):
        return Quantity(np.asarray(number), self)


@dataclass
class Quantity:
    """As pint's."""

    magnitude: np.ndarray
    units: Unit
    shape = property(lambda self: self.magnitude.shape)

    def m_as(self, unit):
        return self.magnitude * self.units.size / unit.size

    def to_base_units(self):
        return Quantity(self.m_as(Unit(1)), Unit(1))


def levels(alpha):
    return np.array([[alpha, 1], [1, -alpha]])


@pytest.mark.parametrize(
    "kind",
    [
        Qobj,
        lambda x: Qobj(scipy.sparse.dia_matrix(x)),
        lambda x: Quantity(x, Unit(1e3)),
        lambda x: mpmath.matrix(x.tolist()),
        scipy.sparse.csr_array,
    ],
)
def test_operators_serve_wherever_a_matrix_does(kind):
    for source in (
        lambda alpha: kind(levels(alpha)),
        lambda alpha: (kind(levels(alpha)), kind(EYE)),
        sw.polynomial(lambda alpha: [kind(levels(alpha)), kind(-EYE)]),
        lambda alpha: (kind(levels(alpha)), EYE),
        [kind(levels(alpha)) for alpha in PATH],
    ):
        assert mismatch(sw.sort(source, PATH).values[-1], [-(2**0.5), 2**0.5]) < 1e-14


def test_a_sparse_operator_stays_sparse():
    matrix, truth = chain(20_000)
    values = solve(lambda alpha: Qobj(matrix), PATH[:1], modes=2, margin=0, target=0).values
    assert mismatch(values[0], truth[:2], relative=True) < 1e-6


def test_units_are_not_mixed_up():
    one, kilo = Unit(1), Unit(1e3)
    stack = [Quantity(EYE, kilo), Quantity(2000 * EYE, one)]
    np.testing.assert_allclose(solve(stack, PATH[:2]).values, [[1, 1], [2, 2]])
    with pytest.raises(sw.SourceError, match="same units"):
        solve(lambda alpha: Quantity(EYE, kilo if alpha else one), PATH)
    spring = sw.polynomial(lambda alpha: [4 * kilo, 0 * one, 10 * one])
    assert mismatch(solve(spring, PATH).values[0], [20j, -20j]) < 1e-13


class Symbol:
    free_symbols = ("k",)


@pytest.mark.parametrize(
    ("output", "cure"),
    [
        ([[Symbol(), 1], [1, 0]], r"sympy\.lambdify\(k, matrix\)"),
        (object(), "Convert it to a NumPy array"),
    ],
)
def test_the_error_says_how_to_convert(output, cure):
    with pytest.raises(sw.SourceError, match=cure):
        solve(lambda alpha: output, PATH)


def test_a_control_system_is_not_taken_for_its_root_locus():
    members = {"__module__": "control.lti", "__call__": lambda _, s: s, "issiso": lambda _: True}
    with pytest.warns(UserWarning, match=r"control\.feedback\(G, k\)\.poles\(\)") as caught:
        sw.sort(type("LTI", (), members)(), PATH)
    assert caught[0].filename == __file__
