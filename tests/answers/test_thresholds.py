"""Thresholds against published values, closed forms and a count of unstable eigenvalues."""

import math

import numpy as np
import pytest
import scipy.sparse

import specre_widgets as sw
from tests.answers.problems import (
    CRITICAL_SPEEDS,
    DIVERGENCE,
    FLUTTER,
    FLUTTER_OMEGA,
    Counted,
    hidden,
    rotor,
    sampled,
    wing,
)

LINE = np.linspace(0, 1, 12)


def growing(rate):
    """A source with one mode of this growth rate, beside a damped one."""
    return lambda a: np.array([2 + a + 1j * rate(a), -3 - 1j])


def check(found, places, within=1e-9, rising=None):
    """Each is in its place to within its own error, and that error is small."""
    assert len(found) == len(places), found
    for threshold, place in zip(found, places, strict=True):
        assert abs(threshold.alpha - place) <= threshold.error + 1e-10 * abs(place)
        assert threshold.error <= within
    if rising is not None:
        assert [threshold.rising for threshold in found] == rising


def test_poiseuille_flow_has_two_neutral_wavenumbers():
    source = Counted(sw.examples.poiseuille(reynolds=10000)[0])
    result = sw.sort(source, np.linspace(0.5, 1.3, 9), modes=2)
    source.calls.clear()
    lower, upper = result.thresholds()
    assert [lower.alpha, upper.alpha] == pytest.approx([0.79723162, 1.09471515], abs=1e-8)
    assert (lower.rising, upper.rising, lower.mode, upper.mode) == (True, False, 0, 0)
    assert max(lower.error, upper.error) < 0.8e-9
    assert len(source.calls) <= 20


@pytest.mark.parametrize("points", [7, 30])
def test_a_wing_flutters_at_a_branch_point_and_diverges(points):
    source = Counted(wing)
    result = sw.sort(sw.polynomial(source), np.linspace(0, 3.2, points))
    source.calls.clear()
    found = result.thresholds()
    check(found, [FLUTTER, FLUTTER, DIVERGENCE], 3.2e-9, [True, True, False])
    omega = sorted(threshold.omega.real for threshold in found)
    assert omega == pytest.approx([-FLUTTER_OMEGA, 0, FLUTTER_OMEGA], abs=1e-8)
    assert len(source.calls) <= 40  # three branch points lie within the step of divergence
    for threshold in found[:2]:
        assert result.values[result.alpha > FLUTTER, threshold.mode][0].imag > 0


@pytest.mark.parametrize(("decimals", "within"), [(None, 1e-4), (4, 1e-2)])
def test_the_samples_of_a_wing(decimals, within):
    result = sampled(sw.polynomial(wing), np.linspace(0, 3.2, 41), decimals)
    check(result.thresholds(), [FLUTTER, FLUTTER, DIVERGENCE], within)


@pytest.mark.parametrize("points", [4, 25])
def test_a_rotor_has_four_critical_speeds_two_of_them_close(points):
    result = sw.sort(sw.polynomial(rotor), np.linspace(0, 300, points))
    found = result.thresholds(lambda spin, omega: abs(omega) - spin)
    assert [threshold.alpha for threshold in found] == pytest.approx(CRITICAL_SPEEDS, abs=1e-7)
    assert len({threshold.mode for threshold in found}) == 4


@pytest.mark.parametrize("half_width", [0.02, 1e-4])
def test_two_changes_within_a_step(half_width):
    source = growing(lambda a: (half_width**2 - (a - 0.41) ** 2) * np.exp(a))
    places = [0.41 - half_width, 0.41 + half_width]
    check(sw.sort(source, LINE).thresholds(), places, rising=[True, False])


@pytest.mark.parametrize("place", [0.285, 0.534, 0.7745])
def test_a_band_at_the_top_of_a_peak_that_the_points_do_not_resolve(place):
    source = growing(lambda a: 1 / (1 + 100 * (a - place) ** 2) - 1 / (1 + 100 * 5e-4**2))
    check(sw.sort(source, np.linspace(0, 1, 7)).thresholds(), [place - 5e-4, place + 5e-4])


@pytest.mark.parametrize("seed", [3, 10, 17])
def test_levels_that_veer_within_a_step(seed):
    rng = np.random.default_rng(seed)
    coupling, (level, slope) = 0.01 * rng.normal(size=(4, 4)), rng.normal(size=(2, 4))
    constant, slope = coupling + coupling.T + np.diag(0.1 * level - slope / 2), np.diag(slope)
    places = np.sort(np.linalg.eigvals(-np.linalg.solve(slope, constant)))
    places = places.real[(places.imag == 0) & (abs(places - 0.5) < 0.5)]

    def source(a):
        return constant + a * slope

    alpha = np.linspace(0, 1, 7)
    check(sw.sort(source, alpha, growth="real").thresholds(), places)
    for threshold in sampled(source, alpha, growth="real").thresholds():
        assert np.abs(places - threshold.alpha).min() <= threshold.error


def test_the_jumps_of_a_baseline_method_are_no_thresholds():
    def source(a):
        return np.array([a + 0.5j, 1 - a - 0.5j, 3 + 1j * (a - 0.7)])

    result = sw.sort(source(LINE).T, LINE, method="abs")
    (threshold,) = result.thresholds()
    check([threshold], [0.7], 1e-6)
    assert result.values[-1, threshold.mode] == source(1.0)[2]


def test_three_changes_within_a_step():
    source = growing(lambda a: (a - 0.38) * (a - 0.41) * (a - 0.43))
    check(sw.sort(source, LINE).thresholds(), [0.38, 0.41, 0.43])
    check(sampled(source, LINE).thresholds(), [0.38, 0.41, 0.43], 1e-8)


def test_a_bubble_of_instability_between_neutral_points_counts_once():
    source = hidden(lambda a: [[a - 0.41, 2e-3, 0], [-2e-3, 0.41 - a, 0], [0, 0, 0.1 - a / 3]])
    found = sw.sort(source, LINE).thresholds()
    check(found, [0.408, 0.412], rising=[True, False])
    assert found[0].mode == found[1].mode


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("place", [0, LINE[5], 0.41, 1])
def test_touching_zero_is_no_threshold(sign, place):
    source = hidden(growing(lambda a: sign * (a - place) ** 2))
    assert sw.sort(source, LINE).thresholds() == []
    assert sampled(source, LINE).thresholds() == []


def test_a_zero_on_a_point_counts_once():
    for source, modes in [
        (growing(lambda a: a - LINE[4]), 1),
        (lambda a: np.array([[0, 1], [LINE[4] - a, 0]]), 1),
        (lambda a: 1j * (a - LINE[4]) * np.array([1, 2]), 2),
    ]:
        check(sw.sort(source, LINE).thresholds(), [LINE[4]] * modes)
        check(sampled(source, LINE).thresholds(), [LINE[4]] * modes, 1e-6)


def test_a_flat_zero_has_a_wide_error():
    source = hidden(growing(lambda a: (a - 0.41) ** 3))
    check(sw.sort(source, LINE).thresholds(), [0.41], 1e-3)


def test_the_onset_is_at_the_end_of_a_neutral_stretch():
    source = hidden(growing(lambda a: min(a - 0.38, 0) + max(a - 0.43, 0)))
    check(sw.sort(source, LINE).thresholds(), [0.43], 1e-8)
    source = growing(lambda a: max(a - 0.43, 0))
    check(sampled(source, LINE).thresholds(), [0.43], 0.1)


@pytest.mark.parametrize(
    "rate",
    [
        lambda a: 1 / (a - 0.41),
        lambda a: np.sign(a - 0.41) * (1 + a),
        lambda a: np.tan(3.9 * a + 0.1),
    ],
    ids=["pole", "jump", "tangent"],
)
def test_a_change_of_sign_by_a_jump_is_no_threshold(rate):
    alpha = np.linspace(0, 0.7, 15)
    source = lambda a: np.array([1j * rate(a)])  # noqa: E731
    assert sw.sort(source, alpha).thresholds() == []
    assert sampled(source, alpha).thresholds() == []


def test_a_pole_of_the_users_function_is_no_threshold():
    result = sw.sort(lambda a: np.array([a + 0.1]), LINE)
    for each in (result, sw.sort(result.spectrum, LINE)):
        check(each.thresholds(lambda a, omega: 1 / (omega.real - 0.51) - 4), [0.66], 1e-6)


def test_breaks_and_modes_that_end():
    alpha = LINE.copy()
    alpha[5] = np.nan
    assert sw.sort(growing(lambda a: a - 0.45), alpha).thresholds() == []
    check(sw.sort(growing(lambda a: a - 0.7), alpha).thresholds(), [0.7])

    def source(a):
        return np.array([-5 - 1j, 1 - 0.5j] if a < 0.41 else [-5 - 1j, 9 + 1j * (0.8 - a)])

    check(sw.sort(source, LINE).thresholds(), [0.8])


@pytest.mark.parametrize("way", [1, -1])
def test_a_mode_turns_unstable_in_the_step_in_which_it_begins(way):
    def source(a):
        return np.array([-5 - 1j, 1 + 1j * np.sin(a - 0.43)][: 1 + (a > 0.39)])

    result = sw.sort(source, LINE[::way])
    (threshold,) = result.thresholds()
    check([threshold], [0.43], rising=[True])
    assert np.nanmax(result.values[:, threshold.mode].imag) > 0


def test_an_onset_in_the_first_step_of_coarse_samples():
    load, n = np.linspace(0, 20.3, 9), np.arange(1, 6)
    rates = np.sqrt(load[:, None] * n**2 - n**4 + 0j)
    result = sw.sort(np.hstack([rates, -rates]), load, growth="real")
    check(result.thresholds(), [1, 4, 9, 16], load[1])


def test_a_cut_across_the_line_is_no_threshold():
    alpha = sw.grid(re=(-1, 1, 12), im=(-1, 1, 12))
    result = sw.sort(lambda a: [[0, 1], [a, 0]], alpha, start=-1 - 0.5j, cuts=[[0, -2j]])
    assert (np.diff(np.sign(result.values[3].imag), axis=0) != 0).any()
    assert result.thresholds() == []


@pytest.mark.parametrize("link", ["gap", "follow", "joins"])
def test_a_hop_over_an_avoided_crossing_is_no_threshold(link):
    def source(a):
        return np.array([[a - 0.41, 0.004], [0.004, 0.41 - a]])

    ends = [(a, a - 0.41) for a in LINE[4:6]]
    option = {"gap": 0.02, "follow": "shape", "joins": [tuple(ends)]}[link]
    result = sw.sort(source, LINE, **{link: option})
    assert (result.values[0].real * result.values[-1].real < 0).all()
    assert result.thresholds(lambda a, omega: omega.real) == []
    place = np.sqrt(0.01**2 - 0.004**2)
    check(result.thresholds(lambda a, omega: omega.real - 0.01), [0.41 - place, 0.41 + place])


def test_each_copy_of_a_repeated_mode_has_the_threshold():
    source = hidden(lambda a: np.kron(np.eye(2), [[1, 1], [0.41 - a, 1]]))
    found = sw.sort(source, LINE).thresholds()
    check(found, [0.41, 0.41])
    assert found[0].mode != found[1].mode


@pytest.mark.parametrize("points", [5, 60])
@pytest.mark.parametrize("condition", [1, 1e4])
def test_noise_on_neutral_modes_is_no_threshold(points, condition):
    source = hidden(lambda a: np.array([a, 1 - a, 2 + a**2, 0, 0, 1e3]), condition)
    alpha = np.linspace(0, 1, points)
    assert sw.sort(source, alpha).thresholds() == []
    assert sampled(source, alpha).thresholds() == []


def test_the_noise_of_a_free_body_and_of_single_precision():
    free = hidden(lambda a: [[0, 1, 0], [0, 0, 0], [0, 0, 1 + a]])
    single = hidden(lambda a: np.array([1 + a, 3, 5 - a]))
    for source in (free, lambda a: single(a).astype(np.complex64)):
        assert sw.sort(source, LINE).thresholds() == []
        assert sampled(source, LINE).thresholds() == []


def test_a_source_in_single_precision_has_an_honest_error():
    exact = hidden(growing(lambda a: np.sin(a - 0.41)), 3)
    check(sw.sort(lambda a: exact(a).astype(np.complex64), LINE).thresholds(), [0.41], 1e-4)


def test_a_faint_growth_rate_is_not_noise():
    source = growing(lambda a: 1e-8 * np.sin(14 * a + 0.5))
    places = (np.pi * np.arange(1, 5) - 0.5) / 14
    check(sw.sort(source, np.linspace(0, 1, 8)).thresholds(), places, 1e-6)
    check(sampled(source, np.linspace(0, 1, 40)).thresholds(), places, 1e-3)


@pytest.mark.parametrize("points", [8, 40, 400])
@pytest.mark.parametrize("decimals", [2, 3, 6])
def test_rounded_samples_have_an_honest_error(points, decimals):
    alpha = np.linspace(0, 1, points)
    for place in np.random.default_rng(points).uniform(0.2, 0.8, 3):
        result = sampled(growing(lambda a, p=place: np.expm1(a - p) / 2), alpha, decimals)
        check(result.thresholds(), [place], 30 * 10.0**-decimals + 1e-3 * (points < 10))


def test_a_steady_frequency_meets_the_running_speed_where_the_samples_say():
    values = 0.41 + 1e-4 * np.sin(40 * LINE)[:, None]
    check(sw.sort(values, LINE).thresholds(lambda a, omega: omega.real - a), [0.41], 2e-3)


def test_a_straight_line_is_no_more_exact_for_being_straight_after_rounding():
    result = sampled(growing(lambda a: a - 0.41234), np.linspace(0, 1, 11), 3)
    check(result.thresholds(), [0.41234], 5e-3)


def test_rounded_alpha_and_measured_values():
    alpha = np.linspace(0, 1, 30)
    values = (1 + 1j * (alpha - 0.41234))[:, None]
    check(sw.sort(values, alpha.round(3)).thresholds(), [0.41234], 1e-2)
    alpha = np.linspace(0, 1, 300)
    noise = 3e-3 * np.random.default_rng(0).normal(size=300)
    check(sw.sort((2 + 1j * (alpha - 0.41 + noise))[:, None], alpha).thresholds(), [0.41], 0.04)


def test_growth_may_be_the_real_part():
    result = sw.sort(lambda gain: np.roots([1, 3, 2, gain]), np.linspace(1, 10, 8), growth="real")
    found = result.thresholds()
    check(found, [6, 6], 9e-9, [True, True])
    assert [abs(threshold.omega) for threshold in found] == pytest.approx([np.sqrt(2)] * 2)


def test_they_come_in_order_of_alpha_on_a_falling_path():
    result = sw.sort(growing(lambda a: (a - 0.3) * (0.7 - a)), LINE[::-1])
    check(result.thresholds(), [0.3, 0.7], rising=[True, False])


def test_complex_paths_and_grids():
    def source(a):
        return np.array([a**2 - 0.1j, 5 - 1j])

    check(sw.sort(source, LINE * (1 + 1j)).thresholds(), [np.sqrt(0.1j)])
    result = sw.sort(source, sw.grid(re=(0, 1, 11), im=(0, 1, 11)), start=0.4 + 0.2j)
    check(result.thresholds(), [0.25 + 0.2j], rising=[True])
    check(result.resort(sweep="vertical").thresholds(), [0.4 + 0.125j], rising=[True])


def test_a_real_path_is_never_left_and_its_ends_are_not_passed():
    source = Counted(growing(lambda a: math.sqrt(a) - 0.1))
    (threshold,) = sw.sort(source, LINE).thresholds()
    assert type(threshold.alpha) is float
    check([threshold], [0.01])
    assert all(type(a) is float and 0 <= a <= 1 for a, _ in source.calls)


def test_a_sparse_source_with_a_target():
    def source(a):
        return scipy.sparse.diags_array(np.arange(300) * (1 - 0.1j) + 1j * np.sin(a)).tocsc()

    result = sw.sort(source, np.linspace(0, 0.5, 5), modes=2, target=2.4)
    check(result.thresholds(), np.arcsin([0.2, 0.3]))


def test_a_source_that_fails_between_its_points_gets_a_warning():
    table = {a: growing(lambda a: np.sin(a - 0.41))(a) for a in LINE}
    result = sw.sort(table.__getitem__, LINE)
    with pytest.warns(UserWarning, match="KeyError.*as well as the points allow"):
        check(result.thresholds(), [0.41], 1e-6)


@pytest.mark.parametrize(("seed", "turn"), [(2, 1), (0, 1j)], ids=["undamped", "damped"])
def test_they_account_for_every_change_in_the_number_of_unstable_modes(seed, turn):
    a, b = np.random.default_rng(seed + 6).normal(size=(2, 4, 4))
    a = a + a.T if turn == 1 else a

    def unstable(alpha):
        values = np.linalg.eigvals(a + 2 * np.multiply.outer(alpha, b))
        return ((turn * values).imag > 0).sum(axis=-1)

    found = sw.sort(lambda t: turn * (a + 2 * t * b), np.linspace(-1, 1, 9)).thresholds()
    places = np.array([threshold.alpha for threshold in found])
    alpha = np.concatenate([np.linspace(-1, 1, 500), places - 2e-9, places + 2e-9])
    counted = (alpha[:, None] > places) @ [1 if t.rising else -1 for t in found]
    assert len(found)
    for one in found:
        values = turn * np.linalg.eigvals(a + 2 * one.alpha * b)
        assert np.abs(values - one.omega).min() < 1e-4
        assert abs(one.omega.imag) < 1e-4
    assert np.array_equal(unstable(-1) + counted, unstable(alpha))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("growth", "is not a function"),
        (lambda omega: omega.real, "TypeError.*one alpha and one omega"),
        (lambda alpha, omega: omega, "one real number"),
        (lambda alpha, omega: omega.imag > 0, "one real number"),
        (lambda alpha, omega: None, "returned None"),
    ],
)
def test_a_bad_function(function, message):
    with pytest.raises(sw.InputError, match=message):
        sw.sort(growing(lambda a: a - 0.41), LINE).thresholds(function)


def test_a_threshold_prints_itself():
    (threshold,) = sw.sort(growing(lambda a: a - 0.41), LINE).thresholds()
    assert repr(threshold) == "Threshold(alpha=0.41, omega=2.41, mode=0, rising=True)"


@pytest.mark.parametrize("defective", [False, True])
def test_a_mode_turns_unstable_through_the_zero_of_a_conserved_one(defective):
    rng = np.random.default_rng(0)
    for _ in range(4):
        basis, place = rng.normal(size=(3, 3)), rng.uniform(0.2, 0.8)

        def source(a, basis=basis, place=place):
            jacobian = np.array([[0, defective, 0], [0, np.sin(a - place), 1], [0, 0, -1]])
            return basis @ jacobian @ np.linalg.inv(basis)

        found = sw.sort(source, LINE, growth="real").thresholds()
        check(found, [place], 1e-7 if defective else 1e-9)
        assert abs(found[0].alpha - place) < 1e-9


@pytest.mark.parametrize(("unit", "end"), [(1e-3, 2.1), (1e5, 2.1), (1, 2)])
def test_the_error_of_a_sampled_branch_point_covers_its_last_digits(unit, end):
    alpha = np.linspace(0, end, 11)
    values = 3 + np.sqrt(1 - alpha[:, None] ** 2 + 0j) * [1, -1]
    (onset,) = sw.sort(values, unit * alpha).thresholds()
    assert abs(onset.alpha - unit) <= onset.error < 1e-9 * unit


@pytest.mark.parametrize("function", [lambda a, w: math.nan, lambda a, w: 1 / 0])
def test_a_function_with_no_value_anywhere_is_refused(function):
    with pytest.raises(sw.InputError, match="no finite value at any point"):
        sw.sort(growing(np.sin), LINE).thresholds(function)


@pytest.mark.parametrize("damping", [1e-4, 1e-2])
def test_lightly_damped_flutter_just_before_the_modes_merge(damping):
    def source(a):
        root = np.sqrt(0.34 - a + 1j * damping / 20) * np.array([1, -1]) / 2
        return np.concatenate([0.8 + root, -0.8 - root.conj()]) - 1j * damping

    place = 0.34 - (1 / 80) ** 2 + 4 * damping**2
    check(sw.sort(source, np.linspace(0, 1, 7)).thresholds(), [place, place])


def test_noise_round_a_branch_point_makes_no_further_thresholds():
    def block(a):
        return np.array([[1, 1], [0.41 - a, 1]])

    def noisy(a):
        return block(a) + 1e-9 * np.random.default_rng(hash(a)).normal(size=(2, 2, 2)) @ [1, 1j]

    check(sw.sort(noisy, LINE).thresholds(), [0.41], 1e-4)
    repeated = hidden(lambda a: np.kron(np.eye(2), block(a)), 3e3)
    check(sw.sort(repeated, LINE).thresholds(), [0.41, 0.41], 1e-4)


def test_a_window_that_changes_its_last_member_moves_no_mode():
    def source(a):
        last = 6 if np.isin(a, LINE) else 1
        return np.array([3.5 + 1j * (a - 0.41), 2 - 0.6j, 4 - 0.6j, 5 - 0.6j, last - 0.6j])

    check(sw.sort(source, LINE).thresholds(), [0.41])


@pytest.mark.parametrize("decades", [2, 4, 7])
def test_a_band_of_instability_on_a_sweep_over_many_decades(decades):
    def reaction(k):  # its determinant is 20 k^4 - 18 k^2 + 1
        return np.array([[1 - k * k, -1], [3, -2 - 20 * k * k]])

    k, edges = np.logspace(-3, decades, 61), np.sqrt(np.roots([20, -18, 1]))[::-1]
    check(sw.sort(reaction, k, growth="real").thresholds(), edges)
    check(sampled(reaction, k, growth="real").thresholds(), edges, 1e-3)


def test_a_second_call_solves_nothing():
    source = Counted(wing)
    result = sw.sort(sw.polynomial(source), np.linspace(0, 2, 9))
    first, calls = result.thresholds(), len(source.calls)
    assert result.thresholds() == first
    assert len(source.calls) == calls


def test_real_modes_on_a_complex_line():
    result = sw.sort(lambda z: [np.expm1(z.real - 0.41), -1 - z.real], LINE + 0.5j, growth="real")
    check(result.thresholds(), [0.41 + 0.5j])


@pytest.mark.parametrize("power", [1, 3, 5])
def test_the_error_covers_an_onset_that_is_slower_than_a_square_root(power):
    source = hidden(lambda a: [[5, 1, 0], [(0.41 - a) ** power, 5, 0], [0, 0, 400]], 3)
    check(sw.sort(source, LINE).thresholds(), [0.41], 10 ** (-7 / power))


def test_a_path_that_turns_back_has_the_threshold_each_time():
    there_and_back = np.append(LINE, LINE[-2::-1])
    check(sw.sort(growing(lambda a: a - 0.41), there_and_back).thresholds(), [0.41, 0.41])


def test_a_function_that_has_no_value_at_the_first_point():
    k = np.linspace(0, 4, 9)
    found = sw.sort(lambda k: [np.sqrt(k)], k).thresholds(lambda k, omega: omega.real / k - 2)
    check(found, [0.25], 1e-6)
    check(sw.sort(lambda k: [3 * k], k, growth="abs").thresholds(), [1 / 3])
    result = sw.sort(np.hypot(1, k)[:, None], k)
    check(result.thresholds(lambda k, omega: omega.real / k - 3), [8**-0.5], 0.1)


def test_a_resonance_that_the_points_barely_show():
    source = growing(lambda a: 2 / (1 + ((a - 0.49) / 0.01) ** 2) - 1)
    check(sw.sort(source, LINE).thresholds(), [0.48, 0.5])


def test_one_neutral_point_between_two_instabilities():
    def source(a):
        return np.array([[1, 1], [0.01 - (a - 0.44) ** 2, 1]]) * np.exp(a)

    for result in (sw.sort(source, LINE[::2]), sampled(source, LINE[::2])):
        check(result.thresholds(), [0.34, 0.54], 0.2, rising=[False, True])


def test_the_poles_of_a_tangent_in_rounded_samples():
    alpha = np.linspace(0.3, 7, 25)
    result = sw.sort((1 + 1j * np.tan(alpha)).round(4)[:, None], alpha)
    check(result.thresholds(), [np.pi, 2 * np.pi], 1e-2)


def test_noise_that_grows_along_a_wide_sweep_is_no_threshold():
    source = hidden(lambda a: np.array([[1, 1], [a - 0.41, 1]]), 1)
    alpha = np.append(LINE, np.geomspace(1.4, 1e6, 40))
    check(sw.sort(source, alpha).thresholds(), [0.41], 1e-6)
