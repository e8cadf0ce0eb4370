"""The vectorised march equals the paper's section 2 written out in plain loops."""

import itertools

import numpy as np
import pytest

import specre_widgets as sw
from tests.benchmarks.truth import jumble, random_pencil

ALPHA = np.linspace(-1, 1, 9) + 1j * np.linspace(-0.6, 0.6, 7)[:, None]
SAMPLES = jumble(random_pencil(6, 1).spectrum(ALPHA), 0)


def by_the_letter(samples, dx, dy, slot, stencil):
    """One mode from the corner [0, 0], for all rows but the last, which has none above it."""
    rows, columns, n = samples.shape
    order = np.full((rows, columns), slot)
    for row, column in itertools.product(range(rows - 1), range(columns - 1)):
        back = column - 1 if stencil == "T" and column else column
        residues = {}
        for ahead, above in itertools.product(range(n), repeat=2):
            wx = samples[row, column + 1, ahead] - samples[row, back, order[row, back]]
            wx /= (column + 1 - back) * dx
            wy = (samples[row + 1, column, above] - samples[row, column, order[row, column]]) / dy
            residues[ahead, above] = abs(wx.real - wy.imag) + abs(wy.real + wx.imag)
        order[row, column + 1], order[row + 1, column] = min(residues, key=residues.get)
    return order[:-1]


@pytest.mark.parametrize("stencil", ["T", "L"])
def test_from_the_corner(stencil):
    order = sw.sort(SAMPLES, ALPHA, method="published", stencil=stencil).order
    for mode, slot in enumerate(order[0, 0]):
        assert np.array_equal(order[:-1, :, mode], by_the_letter(SAMPLES, 0.25, 0.2, slot, stencil))
    assert any(len(set(slots)) < 6 for slots in order.reshape(-1, 6)), "its faults are kept"


@pytest.mark.parametrize(("up", "right"), [(1, 1), (-1, 1), (1, -1), (-1, -1)])
def test_each_quadrant_is_a_mirror_image(up, right):
    order = sw.sort(SAMPLES, ALPHA, method="published", start=ALPHA[3, 4]).order
    quadrant = np.s_[3::up, 4::right]
    for row, mode in itertools.product(range(up < 0, 3), range(6)):
        line = order[quadrant][row, :, mode]
        expected = by_the_letter(SAMPLES[quadrant][row:], right * 0.25, up * 0.2, line[0], "T")
        assert np.array_equal(line, expected[0])


def test_a_vertical_sweep_is_a_horizontal_one_of_the_transpose():
    vertical = sw.sort(SAMPLES, ALPHA, method="published", sweep="vertical")
    turned = sw.sort(SAMPLES.swapaxes(0, 1), ALPHA.T, method="published")
    assert np.array_equal(vertical.order, turned.order.swapaxes(0, 1))


def test_earlier_starts_leave_no_trace():
    dragged = sw.sort(SAMPLES, ALPHA, method="published")
    for start in np.random.default_rng(0).choice(ALPHA.ravel(), 20):
        dragged = dragged.resort(start=start)
        fresh = sw.sort(SAMPLES, ALPHA, method="published", start=start)
        assert np.array_equal(dragged.order, fresh.order)


def test_a_path_is_left_by_one_step_and_only_once():
    calls = []

    def source(alpha):
        calls.append(alpha)
        return np.array([alpha, 3 - alpha])

    alpha = np.linspace(0, 1, 11)
    result = sw.sort(source, alpha, method="published")
    assert result.resort(start=0.7, stencil="L").values[0] == pytest.approx([0, 3])
    assert [call for call in calls if np.imag(call)] == pytest.approx(alpha + 0.1j)


def test_each_segment_of_a_broken_path_is_marched():
    alpha = np.r_[np.linspace(0, 1, 10), np.nan, np.linspace(0, 1, 10)]
    values = sw.sort(sw.examples.a1().source, alpha, method="published").values
    assert values == pytest.approx(np.column_stack([alpha, 1 - alpha]), nan_ok=True)


def test_what_cannot_leave_a_path_is_refused_with_the_cure():
    def real_only(alpha):
        if np.iscomplexobj(alpha):
            raise TypeError("alpha must be real")
        return np.array([alpha, 2])

    for source in (SAMPLES[3], real_only):
        with pytest.raises(sw.InputError, match=r"off the path.*robust"):
            _ = sw.sort(source, ALPHA[3].real, method="published").values
