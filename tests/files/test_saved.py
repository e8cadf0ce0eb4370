import json
import os
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import specre_widgets as sw

GRID = sw.grid(re=(-1, 1, 8), im=(-0.7, 0.9, 7))
PATH = np.linspace(-1, 1, 12)
BROKEN = np.where(np.arange(12) == 4, np.nan, PATH)
LABELS = {
    "alpha": "k <1/m>",
    "omega": "$ω$",
    "modes": ["=a", None, "Γ"],
    "ticks": {0: "Γ", 1j: "X"},
}


def matrix(alpha):
    """Eigenvalues ±√α, and α² + 3i."""
    return np.array([[0, 1, 0], [alpha, 0, 0], [0, 0, alpha**2 + 3j]])


def avoided(alpha):
    """Samples cannot tell this from a crossing: only the stored matching knows."""
    return np.array([[alpha, 1e-7], [1e-7, -alpha]])


def veering(alpha):
    return np.array([[alpha, 0.01], [0.01, -alpha]])


def fewer_later(alpha):
    return np.array([alpha, 2 + 1j * alpha, -3][: 3 if alpha < 0.3 else 2])


CASES = {
    "grid": (matrix, GRID, {}),
    "options": (matrix, GRID, {"start": 0.5j, "sweep": "vertical", "stencil": "L", "rank": "abs"}),
    "key function": (matrix, GRID, {"modes": 2, "rank": lambda w: (w.imag > 2, abs(w - 1))}),
    "listed rank": (matrix, GRID, {"rank": [1j, 3j]}),
    "drawn cut": (matrix, GRID, {"cuts": [[0, 0.3 + 1j]]}),
    "vectors": (matrix, GRID, {"vectors": True, "modes": 2}),
    "published": (matrix, GRID, {"method": "published"}),
    "published path": (matrix, PATH + 0.1j, {"method": "published"}),
    "eigenvector": (matrix, PATH + 0.1j, {"method": "eigenvector"}),
    "nearest": (matrix, GRID, {"method": "nearest"}),
    "avoided": (avoided, PATH, {}),
    "shapes": (np.linalg.eig(np.array([matrix(a + 0.1j) for a in PATH])), PATH, {}),
    "gap": (veering, PATH, {"gap": 0.1}),
    "follow": (veering, PATH, {"follow": "shape"}),
    "joins": (veering, PATH, {"joins": [((PATH[5], -0.1), (PATH[6], 0.1))]}),
    "labels": (matrix, GRID, {"labels": LABELS, "growth": "real"}),
    "break": (matrix, BROKEN, {}),
    "count varies": (fewer_later, PATH, {}),
    "round numbers": (lambda a: np.diag([a**3, 2]), np.arange(12) / 10, {}),
    "round stack": (np.array([np.diag([a**3, 2]) for a in range(12)]), np.arange(12.0), {}),
    "rounded": (np.sin(PATH[:, None] + [0, 3j]).round(4), PATH.round(3), {}),
    "period": (lambda a: np.array([2 * a, 0.2j - a]) - np.round([2 * a, -a]), PATH, {"period": 1}),
    "multipliers": (matrix, PATH + 0.1j, {"growth": "abs"}),
    "noise": (np.random.default_rng(0).normal(size=(12, 4)), PATH, {}),
}


def assert_same(one, other):
    for name in ("alpha", "values", "order", "uncertain", "residue", "spectrum", "vectors"):
        assert_array_equal(getattr(one, name), getattr(other, name), strict=True, err_msg=name)
    for name in ("start", "stencil", "sweep", "method", "double_roots", "cusps", "labels"):
        assert getattr(one, name) == getattr(other, name), name
    first, second = ([(c.points.tolist(), c.modes) for c in r.cuts] for r in (one, other))
    assert first == second
    assert [str(vars(d)) for d in one.doubts] == [str(vars(d)) for d in other.doubts]
    assert repr(one) == repr(other)


def assert_same_between(one, other):
    between = (2 * one.alpha[..., 1:] + one.alpha[..., :-1]).ravel()[::3] / 3
    assert_array_equal(one.at(between), other.at(between))
    assert_array_equal(one.error_at(between), other.error_at(between))


@pytest.mark.parametrize(("source", "alpha", "options"), CASES.values(), ids=CASES)
def test_a_loaded_result_is_the_same_and_sorts_the_same(source, alpha, options, tmp_path):
    result = sw.sort(source, alpha, **options)
    result.save(tmp_path / "map.npz")
    loaded = sw.load(tmp_path / "map.npz")
    assert_same(loaded, result)
    assert_same_between(loaded, result)
    for changes in ({"start": 1 + 1j}, {"start": 0.4 - 0.5j, "sweep": "vertical", "stencil": "L"}):
        assert_same(loaded.resort(**changes), result.resort(**changes))
    loaded.save(tmp_path / "again.npz")
    assert (tmp_path / "again.npz").read_bytes() == (tmp_path / "map.npz").read_bytes()


def test_the_errors_of_a_reduced_basis_are_kept(tmp_path):
    x = np.linspace(0, 1, 400)
    chain = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(400, 400))

    def source(alpha):
        return 400**2 * chain + scipy.sparse.diags_array(50 * alpha * x)

    result = sw.sort(source, np.linspace(0, 1, 60), modes=2, target=0, tolerance=1e-3)
    result.save(tmp_path / "map.npz")
    with np.load(tmp_path / "map.npz") as file:
        assert json.loads(file["specre"].item())["version"] == 3
        assert file["spectrum_errors"].any()
    assert_same_between(sw.load(tmp_path / "map.npz"), result)


@pytest.fixture(scope="module")
def result():
    return sw.sort(matrix, GRID)


@pytest.fixture
def path(result, tmp_path):
    result.save(tmp_path / "map.npz")
    return tmp_path / "map.npz"


def test_a_loaded_result_opens_in_the_explorer(path, result):
    explorer = sw.explore(sw.load(path))
    explorer.start = 1 + 0.9j
    assert_array_equal(explorer.result.values, result.resort(start=1 + 0.9j).values)
    explorer.close()


def test_numpy_alone_and_read_open_it(path, result):
    with np.load(path, allow_pickle=False) as file:
        arrays = dict(file)
    assert json.loads(arrays["specre"].item())["version"] == 1
    assert_array_equal(arrays["values"], result.values)
    assert_array_equal(sw.read(path)[0], result.values)


def test_every_array_is_documented(tmp_path):
    page = (Path(__file__).parents[2] / "docs/internals/saved-format.md").read_text(
        encoding="utf-8"
    )
    options = {"vectors": True, "rank": abs, "method": "eigenvector"}
    sw.sort(matrix, PATH + 0.1j, **options).resort(method="published").save(tmp_path / "map.npz")
    with np.load(tmp_path / "map.npz") as file:
        names = [*file, *json.loads(file["specre"].item())]
    assert {"rank_key", "beside_alpha", "eigenvector_link_up", "vectors"} < set(names)
    assert [n for n in names if f"`{n.removeprefix('eigenvector_')}`" not in page] == []


def test_a_key_that_fails_away_from_the_start_does_not_stop_a_save(tmp_path):
    result = sw.sort(lambda a: np.array([a, 5]), [1, 2, 3], rank=lambda w: 1 / (int(w.real) - 3))
    result.save(tmp_path / "map.npz")
    loaded = sw.load(tmp_path / "map.npz")
    assert_same(loaded.resort(start=2), result.resort(start=2))
    with pytest.raises(sw.InputError, match="rank function failed"):
        loaded.resort(start=3)


def test_a_source_that_no_longer_answers_does_not_stop_a_save(tmp_path):
    known = {alpha: matrix(alpha) for alpha in GRID.flat}
    result = sw.sort(known.__getitem__, GRID)
    result.save(tmp_path / "map.npz")
    assert_same(sw.load(tmp_path / "map.npz"), result)


def test_a_failed_save_leaves_the_old_file(path, result, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space left.*map\.npz"):
        result.resort(start=1).save(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_where_it_cannot_be_saved(result, tmp_path):
    with pytest.raises(sw.InputError, match=r"folder of .* does not exist"):
        result.save(tmp_path / "absent" / "map.npz")
    with pytest.raises(sw.InputError, match=r"call it map\.npz"):
        result.save(tmp_path / "map.csv")
    assert not list(tmp_path.iterdir())


def test_a_file_that_is_cut_short_or_corrupt(path, result):
    whole = path.read_bytes()
    for length in np.linspace(1, len(whole) - 1, 25).astype(int):
        path.write_bytes(whole[:length])
        with pytest.raises(sw.InputError, match=r"map\.npz is cut short"):
            sw.load(path)
    at = whole.index(result.values.tobytes())
    path.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
    with pytest.raises(sw.InputError, match="damaged"):
        sw.load(path)


def test_other_files_are_sent_to_read(tmp_path):
    np.savez(tmp_path / "raw.npz", alpha=PATH)
    (tmp_path / "raw.csv").write_text("0,1,2\n")
    for name in ("raw.npz", "raw.csv"):
        with pytest.raises(sw.InputError, match=r"use sw\.read"):
            sw.load(tmp_path / name)


def rewrite(path, edit):
    with np.load(path) as file:
        arrays = dict(file)
    header = json.loads(arrays["specre"].item())
    edit(header, arrays)
    np.savez(path, **arrays | {"specre": json.dumps(header)})


def test_a_newer_version_asks_for_an_upgrade(path):
    rewrite(path, lambda header, arrays: (header.update(version=4), arrays.pop("alpha")))
    for opener in (sw.load, sw.read):
        with pytest.raises(sw.InputError, match=r"version 4 .*Upgrade"):
            opener(path)


def test_additions_within_a_version_are_ignored(path, result):
    def add(header, arrays):
        header["note"] = "later"
        header["reasons"][0]["name"] = "a later name"
        arrays["later"] = np.arange(3)

    rewrite(path, add)
    assert_same(sw.load(path).resort(start=1), result.resort(start=1))


def test_each_array_is_needed_and_checked(path):
    whole = path.read_bytes()
    with np.load(path) as file:
        names = [
            name for name in file if name != "specre" and not name.endswith(("_doubt", "_shapes"))
        ]
    edits = [
        lambda arrays, name: arrays.pop(name),
        lambda arrays, name: arrays.update({name: np.repeat(arrays[name], 2, axis=0)}),
        lambda arrays, name: arrays.update({name: arrays[name].astype(str)}),
    ]
    for k, name in enumerate(names):
        path.write_bytes(whole)
        rewrite(path, lambda _, arrays, k=k, name=name: edits[k % 3](arrays, name))
        with pytest.raises(sw.InputError, match="is damaged"):
            sw.load(path)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda h, a: a["order"].fill(3), "order is out of range"),
        (lambda h, a: a["order"].fill(0), "disagree"),
        (lambda h, a: a["link_up"].fill(1), "not one-to-one"),
        (lambda h, a: a["link_up_reason"].fill(99), "out of range"),
        (lambda h, a: a["cusp_point"].fill(56), "out of range"),
        (lambda h, a: a["alpha"].fill(np.inf), "alpha"),
        (lambda h, a: h.update(start_point=56), "start_point"),
        (lambda h, a: h.update(version="1"), "no version"),
        (lambda h, a: h.update(target=[[0, 1]]), "target"),
        (lambda h, a: h["labels"].update(modes=[[0, 3, "a"]]), "name is out of place"),
        (lambda h, a: h["labels"].update(alpha=1), "not text"),
        (lambda h, a: h["options"].update(gap=-1), "not a width"),
        (lambda h, a: h.pop("reasons"), "header is wrong"),
        (lambda h, a: h["options"].update(method="best"), "Unknown method"),
        (lambda h, a: h["options"].update(rank="key"), "header is wrong"),
        (lambda h, a: h["options"].update(modes=4), "modes"),
    ],
)
def test_what_is_loaded_is_checked(edit, message, path):
    rewrite(path, edit)
    with pytest.raises(sw.InputError, match=f"is damaged: .*{message}"):
        sw.load(path)


def test_version_1_opens():
    """These files are never written again. They hold ``matrix``, sorted with the options below."""
    folder = Path(__file__).parent / "data"
    result = sw.load(folder / "version-1.npz")
    alpha = result.alpha
    assert_allclose(alpha, GRID, atol=1e-15)
    assert (result.start, result.method, result.stencil) == (1 - 0.7j, "robust", "T")
    # Ranked by the key -Re, from the right: the principal root, cut along the negative axis.
    modes = np.stack([np.sqrt(alpha), alpha**2 + 3j, -np.sqrt(alpha)], axis=-1)
    assert_allclose(result.values, modes, atol=1e-13)
    assert not result.uncertain.any()
    matrices = np.array([[matrix(at) for at in row] for row in alpha])
    assert_allclose(matrices @ result.vectors, result.vectors * modes[..., None, :], atol=1e-13)
    (root,), (cusp,), (cut,) = result.double_roots, result.cusps, result.cuts
    assert (root.order, root.modes, root.defective, cusp.mode) == (2, (0, 2), True, 1)
    assert_allclose([root.alpha, cusp.alpha, cusp.omega], [0, 0, 3j], atol=1e-8)
    assert cut.modes == (0, 2)
    assert cut.points.real.min() == -1

    # From the left, the cut runs along the positive axis.
    other = result.resort(start=-1 + 0.9j)
    root = 1j * np.sqrt(-alpha)
    assert_allclose(other.values, np.stack([root, alpha**2 + 3j, -root], axis=-1), atol=1e-13)

    path = sw.load(folder / "version-1-path.npz")
    assert_allclose(path.values[:, 0], np.sqrt(PATH + 0.5j), atol=1e-13)
    for method in ("published", "eigenvector", "robust"):
        again = path.resort(start=1, method=method)
        assert_allclose(again.values[:, 0], np.sqrt(PATH + 0.5j), atol=1e-13)


def test_version_2_opens():
    """Never written again either: ``veering`` and 3 + α, with a gap, a join and labels."""
    result = sw.load(Path(__file__).parent / "data" / "version-2.npz")
    level = np.sign(PATH) * np.hypot(PATH, 0.01)
    joined = np.arange(12) >= 10
    flap, third = np.where(joined, [3 + PATH, level], [level, 3 + PATH])
    assert_allclose(result.values, np.column_stack([flap, -level, third]), atol=1e-13)
    assert result.labels == {
        "alpha": "Speed (rpm)",
        "omega": "λ (1/s)",
        "modes": ["flap", "edge"],
        "ticks": {0: "Γ"},
    }
    moved = result.resort(start=1)
    assert moved.labels["modes"] == ["edge", None, "flap"]
    assert_allclose(moved.values, np.column_stack([-level, third, flap]), atol=1e-13)
    assert_allclose(result.resort(gap=None, joins=None).values[:, 0], -abs(level), atol=1e-13)
    by_shape = result.resort(gap=None, joins=None, follow="shape")
    assert_allclose(by_shape.values[:, 0], level, atol=1e-13)
    assert result.to_pandas().attrs["growth"] == "real"


def stored(name):
    """These files are never written again either."""
    return sw.load(Path(__file__).parent / "data" / f"{name}.npz")


def test_version_3_opens_with_a_period():
    """Exponents i ± √(α - 0.1) and -3 + 3iα, modulo 2i, on points chosen in [-0.5, 1]."""
    result = stored("version-3-period")
    assert result.alpha[[0, -1]].tolist() == [-0.5, 1]
    assert np.abs(result.spectrum.imag).max() <= 1
    assert result.labels["modes"] == [None, None, "winding"]
    alpha = np.linspace(-0.5, 1, 14)
    modes = result.at(alpha)
    assert_allclose(modes[:, 2], -3 + 3j * alpha + 2j, atol=1e-6)
    assert_allclose((modes[:, :2] - [-1j, 1j]) ** 2, np.c_[alpha, alpha] - 0.1, atol=1e-6)
    (root,), (threshold,) = result.double_roots, result.thresholds()
    assert (root.modes, root.order) == ((0, 1), 2)
    assert_allclose([root.alpha, threshold.alpha], 0.1, atol=1e-6)
    assert result.resort(start=1).values[-1].imag.max() <= 1


def test_version_3_opens_with_multipliers():
    """α exp(i) and 0.25, of which the first leaves the unit circle at α = 1."""
    result = stored("version-3-multipliers")
    assert_allclose(result.values[:, 0], result.alpha * np.exp(1j))
    (threshold,) = result.thresholds()
    assert_allclose([threshold.alpha, threshold.omega], [1, np.exp(1j)])


def test_version_3_opens_with_the_errors_of_a_reduced_basis():
    """The two lowest levels of a chain of 400 on a slope, to a tolerance of 1e-3."""
    result = stored("version-3-basis")
    diagonals = 2 * 400**2 + np.outer(result.alpha, np.linspace(0, 50, 400))
    beside = np.full(399, -(400.0**2))
    lowest = {"select": "i", "select_range": (0, 1)}
    exact = [scipy.linalg.eigvalsh_tridiagonal(row, beside, **lowest) for row in diagonals]
    assert_allclose(result.values, exact, atol=1e-3, rtol=0)
    with np.load(Path(__file__).parent / "data" / "version-3-basis.npz") as file:
        errors = np.take_along_axis(file["spectrum_errors"], result.order, axis=-1)
    assert errors.any()
    assert (result.error_at(result.alpha) >= errors).all()


def test_a_stored_convention_is_kept(tmp_path):
    """Read from a table of frequencies 2 + α / 4 in Hz, with damping ratios 0.01 (α + 1)."""
    stored("version-1-convention").save_table(tmp_path / "table.csv")
    alpha, frequency, ratio = np.loadtxt(
        tmp_path / "table.csv", delimiter=",", skiprows=1, encoding="utf-8"
    ).T
    assert_allclose([frequency, ratio], [2 + alpha / 4, 0.01 * (alpha + 1)])
