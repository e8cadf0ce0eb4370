"""Over x + iy, a point is listed only if it is confirmed without analyticity."""

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks.singular_families import cones, exceptional_points
from tests.benchmarks.singularities import score, sort_all, square

pytestmark = pytest.mark.filterwarnings("ignore::specre_widgets.NotAnalyticWarning")
GRID = square(14)


def pair(f, mass=0.0):
    """The bands +- sqrt(|f|^2 + mass^2)."""
    return lambda z: np.array([[mass, f(z)], [np.conj(f(z)), -mass]])


def assert_at(records, points, tolerance):
    assert len(records) == len(points)
    for record, point in zip(records, points, strict=True):
        assert abs(record.alpha - point) <= record.error <= tolerance


@pytest.mark.parametrize(
    ("make", "given"),
    [(cones, "function"), (exceptional_points, "function"), (exceptional_points, "samples")],
)
def test_each_point_is_found_within_its_error(make, given):
    roots, cusps = score(sort_all(make, square(20), [0], given))
    assert roots.listed == roots.true > 0
    assert roots.missed == roots.false == cusps.false == 0
    if given == "function":
        assert cusps.missed == 0 < cusps.true
        assert max(roots.error, cusps.error) < 1e-7


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize("power", [1, 2], ids=["cone", "parabolic"])
def test_hermitian_bands_touch_without_branching(power, copies):
    bands = pair(lambda z: (z - 0.21 - 0.1j) ** power * np.exp(z.real))
    result = sw.sort(lambda z: np.kron(np.eye(copies), bands(z) + 0.1 * z.imag * np.eye(2)), GRID)
    (root,) = result.double_roots
    assert_at([root], [0.21 + 0.1j], 1e-8 if power == 1 else 1e-5)
    assert (root.order, root.kind, len(root.modes)) == (1, "C2", 2 * copies)
    assert root.omega == pytest.approx(0.01)


@pytest.mark.parametrize("mass", [1e-1, 1e-5])
def test_a_gap_has_no_root_and_the_tip_of_a_cone_is_no_cusp(mass):
    def f(z):
        return np.sin(z.real - 0.2) + 2j * z.imag

    assert sw.sort(pair(f), GRID).cusps == []
    gapped = sw.sort(pair(f, mass), GRID)
    assert gapped.double_roots == sw.sort(gapped.spectrum, GRID).double_roots == []
    for cusp in gapped.cusps:
        assert_at([cusp], [0.2], 1e-6)
        assert abs(cusp.omega) == pytest.approx(mass)
    assert len(gapped.cusps) == 2 or mass < 0.01


@pytest.mark.parametrize(
    "source",
    [
        lambda z: np.diag([z.real + 0.4 * np.sin(z.imag), 0.1 - z.real]),
        lambda z: np.array([[z.real, 1 + z.imag], [-0.3, -z.real]]),
        lambda z: np.array([(z.real + 0.3 * z.imag) ** 2]),
    ],
    ids=["crossings", "exceptional points", "minima"],
)
def test_a_curve_of_them_is_not_listed_as_points(source):
    result = sw.sort(source, GRID)
    assert result.double_roots == result.cusps == []


def test_the_parameters_may_differ_in_their_units():
    alpha = sw.grid(re=(0, 1e-3, 14), im=(0, 500, 14))
    bands = pair(lambda z: np.sin(1e3 * z.real - 0.4) + 1j * (z.imag / 500 - 0.3))
    (root,) = sw.sort(bands, alpha).double_roots
    assert (root.alpha.real, root.alpha.imag) == pytest.approx((4e-4, 150), rel=1e-7)


@pytest.mark.parametrize("units", [(1, 1), (1e9, 1e-9)])
def test_the_dirac_points_of_graphene_on_the_rim(units):
    def hopping(z):
        x, y = z.real / units[0], z.imag / units[1]
        return 1 + 2 * np.cos(x / 2) * np.exp(0.75**0.5 * 1j * y)

    alpha = sw.grid(re=(-5 * units[0], 5 * units[0], 21), im=(0, 2 * units[1], 11))
    roots = sw.sort(pair(hopping), alpha).double_roots
    places = [complex(root.alpha.real / units[0], root.alpha.imag / units[1]) for root in roots]
    assert places == pytest.approx([-4 * np.pi / 3, 4 * np.pi / 3], abs=1e-8)


def test_samples_show_a_saddle_and_a_touch_that_lies_on_one_of_them():
    z = square(21)
    height = np.abs(np.sin(z.real - 0.5) + 1j * z.imag)
    saddle = 9 + np.cos(z.real - 0.13) - np.cos(z.imag + 0.27)
    result = sw.sort(np.stack([-height, height, saddle], axis=-1), z)
    assert_at(result.double_roots, [0.5], 1e-2)
    assert_at(result.cusps, [0.13 - 0.27j], 1e-4)
