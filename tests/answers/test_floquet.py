"""Floquet multipliers and exponents, against SciPy's Mathieu functions."""

import numpy as np
import pytest
from scipy.special import mathieu_a, mathieu_b

import specre_widgets as sw

TONGUE = [mathieu_b(1, 1), mathieu_a(1, 1)]


def monodromy(a, q=1.0, steps=256):
    """Of y'' + (a - 2q cos 2t) y = 0 over π, by Magnus's method of order 4."""
    h = np.pi / steps
    t = h * (np.arange(steps) + 0.5 + np.array([[-1], [1]]) / np.sqrt(12))
    early, late = a - 2 * q * np.cos(2 * t)
    skew, pull = h**2 * (late - early) / np.sqrt(48), -h * (early + late) / 2
    root = np.sqrt(skew**2 + h * pull + 0j)
    parts = np.array([[skew, h + 0 * skew], [pull, -skew]]) * np.sinc(root / (1j * np.pi))
    parts = (parts + np.eye(2)[..., None] * np.cosh(root)).real.transpose(2, 0, 1)
    while len(parts) > 1:
        parts = parts[1::2] @ parts[::2]
    return parts[0]


def exponents(a, q=1.0):
    return np.log(np.linalg.eigvals(monodromy(a, q)) + 0j) / np.pi


@pytest.mark.parametrize(
    ("source", "options"),
    [(monodromy, {"growth": "abs"}), (exponents, {"growth": "real", "period": 2j})],
)
def test_mathieus_tongue_from_multipliers_and_from_exponents(source, options):
    result = sw.sort(source, np.linspace(-0.3, 3, 34), **options)
    found = result.thresholds()
    assert [record.alpha for record in found] == pytest.approx(TONGUE, abs=1e-7)
    assert [record.rising for record in found] == [True, False]
    assert (np.sort(result.order) == [0, 1]).all()
    assert [root.alpha for root in result.double_roots] == pytest.approx(TONGUE, abs=1e-7)
    assert [root.modes for root in result.double_roots] == [(0, 1)] * 2
    track = result.trace(found[1], q=(0.8, 1.3))
    np.testing.assert_allclose(track.alpha, mathieu_a(1, track.parameter), atol=1e-6)
    assert np.ptp(track.parameter) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("source", "options"),
    [(monodromy, {"growth": "abs"}), (exponents, {"growth": "real", "period": 2j})],
)
def test_both_are_saved(source, options, tmp_path):
    result = sw.sort(source, np.linspace(-0.3, 3, 34), **options)
    result.save(tmp_path / "saved.npz")
    loaded = sw.load(tmp_path / "saved.npz")
    for name in ("values", "order", "spectrum", "uncertain"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(result, name))
    assert loaded.double_roots == result.double_roots
    assert [d.modes for d in loaded.doubts] == [d.modes for d in result.doubts]
    np.testing.assert_array_equal(loaded.resort(start=3).values, result.resort(start=3).values)
    assert [record.alpha for record in loaded.thresholds()] == pytest.approx(TONGUE, abs=1e-4)
