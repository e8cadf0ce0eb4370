"""Random data, written in a random mix of the ways that people write it, must read back exactly."""

import random

import numpy as np
import pytest

from specre_widgets import read

COMPLEX = {
    "numpy": lambda z: f"({z.real:.18e}{z.imag:+.18e}j)",
    "python": lambda z: f"{z.real}{z.imag:+}j",
    "matlab": lambda z: f"{z.real:.4f} {'-+'[z.imag >= 0]} {abs(z.imag):.4f}i",
    "julia": lambda z: f"{z.real} {'-+'[z.imag >= 0]} {abs(z.imag)}im",
    "fortran": lambda z: f"( {z.real:.7E}, {z.imag:.7E})".replace("E", "D"),
    "spreadsheet": lambda z: f"{z.real:g}{z.imag:+g}i",
}
PARTS = ["{}_{}", "{1}_{0}", "{1}({0})", "{1} {0}", "{}.{}"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def make_data(rng, is_grid, is_ragged):
    alpha = np.round(np.cumsum(rng.uniform(0.05, 0.3, rng.integers(5, 9))) - 0.7, 3)
    if is_grid:
        alpha = alpha + 1j * np.round(np.linspace(-0.31, 0.5, rng.integers(3, 6)), 3)[:, None]
    shape = (*alpha.shape, rng.integers(2, 6))
    values = np.round(rng.uniform(-9, 9, shape), 4) + 1j * np.round(rng.uniform(-9, 9, shape), 4)
    if is_ragged:
        absent = rng.random(alpha.shape) < 0.3
        absent.flat[2] = False
        values[absent, -1] = np.nan
    return values, alpha


def write_table(path, values, alpha, pick):
    """Write one file, and return the options that reading it is allowed to need."""
    layout = pick.choice(["wide", "pairs", "long", "long pairs"])
    separator = pick.choice([",", ", ", ";", "\t", " ", "   ", "|"])
    spelling = pick.choice(list(COMPLEX))
    has_header = pick.random() < 0.7
    decimal_comma = separator in ";\t" and spelling != "fortran" and pick.random() < 0.5
    is_split = "pairs" in layout
    style = pick.choice(PARTS)
    parts = pick.choice([("re", "im"), ("real", "imag")])

    def names(stem, split):
        return [style.format(stem, part) for part in parts] if split else [stem]

    def cells(z, split):
        return [repr(z.real), repr(z.imag)] if split else [COMPLEX[spelling](z)]

    rows = []
    points = zip(alpha.ravel().tolist(), values.reshape(alpha.size, -1).tolist(), strict=True)
    for at, found in points:
        first = cells(at, is_split) if alpha.ndim == 2 else [repr(at)]
        found = [cells(z, is_split) for z in found if z == z]
        joined = [[cell for value in found for cell in value]]
        rows.append([first + rest for rest in (found if "long" in layout else joined)])
    if alpha.ndim == 2:
        pick.shuffle(rows)
    rows = [row for point in rows for row in point]
    if decimal_comma:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if has_header:
        stems = ["omega"] if "long" in layout else [f"w{k}" for k in range(values.shape[-1])]
        header = names(pick.choice(["alpha", "k", "speed"]), is_split and alpha.ndim == 2)
        header += [name for stem in stems for name in names(stem, is_split)]
        case = pick.choice([str.lower, str.upper, str.title])
        rows.insert(0, [case(name) for name in header])
    if separator in ",;" and pick.random() < 0.2:
        rows = [[f'"{cell}"' for cell in row] for row in rows]
    ending = pick.choice(["", "", separator])
    lines = [separator.join(row) + ending for row in rows]
    if has_header and pick.random() < 0.2:
        lines[0] = "# " + lines[0]
    for extra in ("", "# Re = 1000, N = 64", "% restarted", "! 3 iterations", 3 * separator):
        if pick.random() < 0.3:
            lines.insert(pick.randrange(len(lines) + 1), extra)
    if pick.random() < 0.4:
        lines.insert(0, pick.choice(["Stabilité, run 7", "Results", "Re = 1000"]))
    newline = pick.choice(["\n", "\r\n", "\r"])
    path.write_bytes((newline.join(lines) + newline).encode(pick.choice(ENCODINGS)))
    return {"pairs": True} if layout == "pairs" and not has_header else {}


@pytest.mark.parametrize("is_grid", [False, True], ids=["path", "grid"])
@pytest.mark.parametrize("is_ragged", [False, True], ids=["full", "ragged"])
def test_tables_read_back(is_grid, is_ragged, tmp_path):
    path = tmp_path / "table.txt"
    for seed in range(100):
        values, alpha = make_data(np.random.default_rng(seed), is_grid, is_ragged)
        options = write_table(path, values, alpha, random.Random(seed))
        found, at = read(path, **options)
        np.testing.assert_array_equal(at, alpha, strict=True, err_msg=f"seed {seed}")
        np.testing.assert_array_equal(found, values, strict=True, err_msg=f"seed {seed}")
