"""The test of Briggs and Bers, against roots that are followed in closed form."""

import math
from functools import partial

import numpy as np
import pytest
import scipy.sparse

import specre_widgets as sw
from tests.answers.problems import hidden, nearest, quartic, sampled
from tests.sources.relations import mixing_layer

PLANE = sw.grid(re=(-1.5, 1.5, 21), im=(-1, 1, 14))
PINCH, SADDLE = 0.84690472 - 0.26910197j, 0.53820394j


def verdict(result, near):
    return result.pinch(nearest(result.cusps, near))


@pytest.mark.parametrize("given", ["function", "samples", "rounded"])
def test_the_highest_cusp_of_the_quartic_is_no_pinch(given):
    sorts = {"function": sw.sort, "samples": sampled, "rounded": partial(sampled, decimals=4)}
    result, within = sorts[given](quartic, PLANE), 1e-3 if given == "rounded" else 1e-7
    pinches = [result.pinch(cusp) for cusp in result.cusps]
    assert [pinch.is_pinch for pinch in pinches] == [True, False, True]
    assert [pinch.cusp.alpha for pinch in pinches[1:]] == pytest.approx([SADDLE, PINCH], abs=within)
    assert pinches[2].cusp.omega.imag == pytest.approx(-0.02068914, abs=within)
    for pinch in pinches:
        for branch in pinch.branches:
            rise = quartic(branch)[0] - pinch.cusp.omega
            assert branch[0] == pinch.cusp.alpha
            assert np.abs(rise.real).max() < max(within, 1e-4 * (given == "samples"))
            assert (rise + pinch.cusp.omega)[-1].imag > 0.25
    assert repr(pinches[1]).startswith("Pinch(alpha=")
    assert "Both branches end above" in repr(pinches[1])


def test_a_random_relation_against_its_roots():
    """omega is a quartic in k, so np.roots gives the branches."""
    random = np.random.default_rng(0)
    c = np.append(-1j, random.normal(size=4) + 1j * random.normal(size=4))
    result = sw.sort(
        hidden(lambda k: np.array([np.polyval(c, k), -9j - 1j * k**2]), 3), 1.5 * PLANE
    )
    cusps = [cusp for cusp in result.cusps if abs(cusp.omega + 9j) > 1e-6]
    assert len(cusps) > 1
    for cusp in cusps:
        pair = np.array([cusp.alpha] * 2)
        for rise in np.geomspace(1e-6, 1e3, 200):
            roots = np.roots(c - [0, 0, 0, 0, cusp.omega + 1j * rise])
            first = np.abs(roots - pair[0]).argmin()
            rest = np.delete(roots, first)
            pair = np.array([roots[first], rest[np.abs(rest - pair[1]).argmin()]])
        assert result.pinch(cusp).is_pinch == (pair.imag.prod() < 0)


def test_the_cusp_of_the_mixing_layer_is_a_pinch():
    alpha = sw.grid(re=(0.08, 0.3, 6), im=(-0.3, -0.1, 6))
    result = sw.sort(partial(mixing_layer, nodes=40), alpha, rank=[0.19], start=0.13 - 0.22j)
    assert verdict(result, 0.13 - 0.24j).is_pinch is True


def test_growth_may_be_the_real_part_and_modes_repeated():
    result = sw.sort(hidden(lambda k: np.tile(-1j * quartic(k), 2)), PLANE, growth="real")
    assert [verdict(result, near).is_pinch for near in (PINCH, SADDLE)] == [True, False]


def test_a_formula_and_a_sparse_source():
    formula = sw.nonlinear(lambda w, k: w - 1.7 * k - 1j * (k**2 - k**4), re=(0, 3), im=(-1, 1))
    near = sw.grid(re=(0.6, 1.1, 5), im=(-0.4, 0, 5))
    assert verdict(sw.sort(formula, near), PINCH).is_pinch is True

    def sparse(k):
        return scipy.sparse.diags_array(quartic(k) - 3j * np.arange(40)).tocsc()

    assert verdict(sw.sort(sparse, near, modes=1, target=1.3), PINCH).is_pinch is True


def test_a_cusp_on_a_real_path():
    alpha = np.linspace(-1, 1, 10)
    result = sw.sort(lambda k: np.array([1j * np.cos(k)]), alpha)
    assert verdict(result, 0).is_pinch is True
    for source, why in [
        (lambda k: np.array([1j * math.cos(k)]), "not analytic"),
        (lambda k: np.array([-1j * abs(k) ** 2]), "not analytic"),
        (result.spectrum, "lie on a path"),
    ]:
        pinch = verdict(sw.sort(source, alpha), 0)
        assert pinch.is_pinch is None
        assert why in pinch.reason


@pytest.mark.parametrize(
    ("re", "im", "why"),
    [
        ((0.3, 1.2), (-0.4, 0.3), "leaves the samples"),
        ((0.3, 1.2), (-0.7, -0.1), "do not reach the real axis"),
        ((0.8, 1.2), (-0.7, 0.3), "still rises"),
    ],
)
def test_samples_that_cannot_tell(re, im, why):
    pinch = verdict(sampled(quartic, sw.grid(re=(*re, 12), im=(*im, 12))), PINCH)
    assert pinch.is_pinch is None
    assert why in pinch.reason
    assert min(map(len, pinch.branches)) > 2


def test_a_branch_that_meets_a_continuous_spectrum():
    def source(k):
        return np.append(quartic(k), np.linspace(0, 3, 61) + 0.1j - 1e-3j * k**2)

    result = sw.sort(source, sw.grid(re=(0.6, 1.1, 6), im=(-0.4, 0, 6)), rank=[1.3], start=PINCH)
    pinch = verdict(result, PINCH)
    assert pinch.is_pinch is None
    assert "continuous spectrum" in pinch.reason


def test_an_ill_posed_problem_and_a_cusp_of_three_branches():
    pinch = verdict(sw.sort(lambda k: np.array([k + 1j * k**2]), PLANE), 0.5j)
    assert pinch.is_pinch is None
    assert "ill-posed" in pinch.reason
    pinch = verdict(sw.sort(lambda k: np.array([k**3]), PLANE), 0)
    assert pinch.is_pinch is None
    assert "More than two" in pinch.reason


def test_an_offset_of_alpha_changes_no_verdict():
    result = sw.sort(lambda k: quartic(k - 1e6), 1e6 + PLANE[::2, ::2])
    assert [verdict(result, 1e6 + near).is_pinch for near in (PINCH, SADDLE)] == [True, False]


def test_the_reason_knows_a_narrow_band_of_growth_next_to_the_cusp():
    """Two waves that run against each other grow at 0.02 at most, and only near k = 0.52."""

    def waves(k):
        return np.array([[3 * (k - 0.52), 0.03j], [0.03j, 0.52 - k]]) - 0.01j * np.eye(2)

    result = sw.sort(waves, sw.grid(re=(-1, 2, 10), im=(-0.5, 0.5, 6)))
    pinch = result.pinch(max(result.cusps, key=lambda cusp: cusp.omega.imag))
    assert pinch.is_pinch is True
    assert pinch.reason.endswith("temporal modes is 0.02.")


def test_multipliers_have_the_verdicts_of_their_exponents():
    result = sw.sort(lambda k: np.exp(-0.1j * quartic(k)), PLANE[::2, ::2], growth="abs")
    assert [verdict(result, near).is_pinch for near in (PINCH, SADDLE)] == [True, False]


def test_a_bad_record():
    result = sw.sort(quartic, PLANE)
    with pytest.raises(sw.InputError, match="another result"):
        result.pinch(sw.sort(partial(quartic, u=1.6), PLANE).cusps[0])
    with pytest.raises(sw.InputError, match="A Threshold cannot be tested"):
        result.pinch(result.resort(start=0).thresholds()[0])
