"""The charts of the literature, each from one call."""

import numpy as np
import pytest
from scipy.special import mathieu_a, mathieu_b

import specre_widgets as sw
from tests.charts import problems


def test_poiseuille_flow_has_orszags_critical_point_for_few_solves():
    flow, calls = sw.examples.poiseuille(nodes=48).source, []

    def counted(k, reynolds):
        calls.append(k)
        return flow(k, reynolds=reynolds)

    k, reynolds = np.linspace(0.8, 1.2, 9), np.linspace(4000, 9000, 7)
    chart = sw.chart(counted, k, {"reynolds": reynolds})
    (neutral,) = chart.boundaries()
    (critical,) = neutral.turns
    assert critical.parameter == pytest.approx(5772.22, abs=0.01)
    assert critical.alpha == pytest.approx(1.02055, abs=1e-5)
    assert len(calls) <= 700

    leading = np.take_along_axis(chart.values, np.argsort(-chart.values.imag)[..., :5], axis=-1)
    (sampled,) = sw.chart(leading, k, {"reynolds": reynolds}).boundaries()[0].turns
    assert abs(sampled.parameter - critical.parameter) <= sampled.error < 10


@pytest.mark.parametrize("alpha", ["k", "rayleigh"])
def test_convection_begins_at_1707_762_with_either_as_alpha(alpha):
    k, rayleigh = np.linspace(1, 8, 5), np.geomspace(1e2, 1e7, 8)
    if alpha == "k":
        chart = sw.chart(problems.convection, k, {"rayleigh": rayleigh}, growth="real")
        (onset,) = chart.boundaries()[0].turns
        found = onset.parameter, onset.alpha
    else:
        chart = sw.chart(lambda r, k: problems.convection(k, r), rayleigh, {"k": k}, growth="real")
        (onset,) = chart.boundaries()[0].extrema
        found = onset.alpha, onset.parameter
    assert len(chart.boundaries()) == 1
    assert found[0] == pytest.approx(1707.762, abs=1e-3)
    assert found[1] == pytest.approx(3.1163, abs=1e-4)


def test_mathieus_tongues_have_scipys_edges():
    a, q = np.linspace(-1, 11, 17), np.linspace(0, 3, 4)
    tracks = sw.chart(problems.mathieu, a, {"q": q}, growth="abs").boundaries()
    edges = [(mathieu_a, 0), *((f, n) for n in (1, 2, 3) for f in (mathieu_b, mathieu_a))]
    misses = np.array(
        [[np.abs(t.alpha - f(n, t.parameter)).max() for t in tracks] for f, n in edges]
    )
    assert len(tracks) == len(set(misses.argmin(axis=1))) == 7
    assert misses.min(axis=1).max() < 1e-4  # the integrator's error
    for track in tracks:
        assert track.parameter.min() < 1e-6
        assert track.parameter.max() == 3 or track.alpha.min() == pytest.approx(-1)


def test_the_brusselator_has_turings_onset():
    k = np.logspace(-3, 3, 19)
    chart = sw.chart(problems.brusselator, k, {"b": np.linspace(2, 8, 4)}, growth="real")
    (neutral,) = chart.boundaries()
    (onset,) = neutral.turns
    assert abs(onset.parameter - (1 + 3 / 10**0.5) ** 2) <= onset.error < 1e-6


def test_every_chatter_lobe_has_tlustys_least_depth():
    source = sw.nonlinear(problems.chatter, re=(-400, 400), im=(2000, 5000))
    depth, rpm = np.linspace(1e-4, 1e-3, 4), np.linspace(7000, 12000, 9)
    lobes = sw.chart(source, depth, {"rpm": rpm}, growth="real").boundaries()
    least = [point.alpha for lobe in lobes for point in lobe.extrema]
    assert least == pytest.approx([2 * 0.02 * 1.02 / 100] * 2, rel=1e-8)
    assert {reason for lobe in lobes for reason in lobe.stopped} == {problems.AT_EDGE}


def test_graphene_has_two_dirac_points_and_no_boundary():
    chart = sw.chart(problems.graphene, np.linspace(1.2, 3, 13), {"ky": np.linspace(-2, 2, 14)})
    found = sorted((root.parameter, root.alpha) for root in chart.double_roots)
    true = [(sign * 2 * np.pi / 27**0.5, 2 * np.pi / 3) for sign in (-1, 1)]
    assert np.abs(np.subtract(found, true)).max() <= chart.double_roots[0].error < 1e-8
    assert chart.boundaries() == []
    assert "No boundary: no mode grows" in repr(chart.boundaries())
