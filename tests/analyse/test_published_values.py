"""Double roots that are known from other work."""

import numpy as np
import pytest
from scipy.optimize import newton

import specre_widgets as sw


def mathieu(q):
    """The even solutions of period pi, in a basis of cosines."""
    coupling = np.diag(np.r_[np.sqrt(2), np.ones(18)], k=1)
    return np.diag((2.0 * np.arange(20)) ** 2) + q * (coupling + coupling.T)


@pytest.mark.parametrize(
    "q", [sw.grid(re=(-1, 1, 11), im=(0, 2, 11)), 1j * np.linspace(0, 2, 11)], ids=["grid", "path"]
)
def test_the_first_double_point_of_mathieu(q):
    (root,) = sw.sort(mathieu, q, modes=2, rank="abs").double_roots
    assert root.alpha == pytest.approx(1.4687686138j, abs=1e-9)  # DLMF, table 28.6.1
    assert root.omega == pytest.approx(2.0886989027, abs=1e-9)
    assert (root.modes, root.order, root.kind) == ((0, 1), 2, "C3B")


def test_the_first_double_root_of_a_lined_duct():
    def wavenumbers(admittance):
        """The two least roots of k tan k = admittance, from the power series in k^2."""
        terms = np.cumprod(np.r_[1, 1 / np.arange(1, 40)]) * (-1) ** (np.arange(40) // 2)
        series = np.r_[0, terms[1:-1:2]] - admittance * terms[::2]
        return np.sqrt(sorted(np.roots(series[::-1]), key=abs)[:2])

    k = newton(lambda k: np.sin(2 * k) + 2 * k, 2 - 1j, tol=1e-14)
    assert k == pytest.approx(2.1061961152 - 1.1253643058j, abs=1e-10)
    alpha = sw.grid(re=(-2, -1.2, 9), im=(-2.5, -1.7, 9))
    (root,) = sw.sort(wavenumbers, alpha).double_roots
    assert abs(root.alpha - k * np.tan(k)) <= root.error < 1e-8
    assert root.omega == pytest.approx(k, abs=1e-8)
    assert (root.order, root.defective) == (2, None)


def test_couette_flow():
    source = sw.examples.couette(nodes=32).source
    result = sw.sort(source, sw.grid(re=(0, 0.08, 9), im=(-0.02, 0.02, 5)), modes=4, start=0)
    (root,) = [root for root in result.double_roots if abs(root.alpha - 0.0754) < 1e-3]
    assert root.alpha == pytest.approx(0.0754227673, abs=1e-9)
    assert root.omega == pytest.approx(-0.0251333006j, abs=1e-9)
    assert all(root.error < 1e-8 and len(root.modes) <= 2 for root in result.double_roots)
    # The spectrum is even in alpha, so every mode is flat at 0.
    flat = sorted((cusp for cusp in result.cusps if cusp.alpha == 0), key=lambda cusp: cusp.mode)
    rates = [9.8696044, 20.1907286, 39.4784176, 59.6795159]
    assert [1000j * cusp.omega for cusp in flat] == pytest.approx(rates, abs=1e-6)
    assert all(cusp.error < 1e-7 for cusp in result.cusps)


def test_records_print_without_noise():
    (root,) = sw.sort(*sw.examples.matrix_b()).double_roots
    assert repr(root) == "DoubleRoot(alpha=0, omega=0, modes=(0, 1, 2, 3, 4), order=1, kind='C3A')"
    (cusp,) = sw.sort(lambda z: np.array([np.cos(z)]), np.linspace(2, 4, 20)).cusps
    assert repr(cusp) == "Cusp(alpha=3.14159, omega=-1, mode=0)"
