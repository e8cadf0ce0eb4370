import sys
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from specre_widgets import read
from specre_widgets._errors import InputError

PATH = np.linspace(0, 1, 7)
RE, IM = np.linspace(0, 1, 5), np.linspace(-1, 1, 4)
GRID = RE + 1j * IM[:, None]


def spectrum(alpha, n=3):
    return (alpha[..., None] + 2j) * np.arange(1, n + 1)


def save_v73(path, arrays):
    """The layout that MATLAB documents: a header, then HDF5 with every array transposed."""

    def put(group, name, array):
        if isinstance(array, dict):
            inner = group.create_group(name)
            return [put(inner, *item) for item in array.items()]
        array = np.atleast_2d(array).T
        if array.dtype == object:
            cells = group.file.require_group("#refs#")
            links = [put(cells, str(k), cell).ref for k, cell in enumerate(array.flat)]
            array = np.array(links, dtype=h5py.ref_dtype).reshape(array.shape)
        elif np.iscomplexobj(array):
            array = np.rec.fromarrays([array.real, array.imag], names="real,imag")
        return group.create_dataset(name, data=array)

    with h5py.File(path, "w", userblock_size=512) as file:
        for item in arrays.items():
            put(file, *item)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


SAVERS = {
    "raw.npz": lambda path, arrays: np.savez(path, **arrays),
    "v6.mat": scipy.io.savemat,
    "v7.mat": lambda path, arrays: scipy.io.savemat(path, arrays, do_compression=True),
    "v73.mat": save_v73,
}


@pytest.fixture(params=SAVERS)
def saved(request, tmp_path):
    def saved(**arrays):
        SAVERS[request.param](tmp_path / request.param, arrays)
        return tmp_path / request.param

    return saved


def check(found, values, alpha):
    assert_array_equal(found[0], values.astype(complex), strict=True)
    assert_array_equal(found[1], alpha, strict=True)


W, WG = spectrum(PATH), spectrum(GRID)
LAYOUTS = {
    "path": ({"a": PATH, "b": W, "Re": 1000.0}, W, PATH),
    "modes first": ({"b": W.T, "a": PATH}, W, PATH),
    "real values": ({"k": PATH, "E": W.real.T}, W.real, PATH),
    "parts": ({"k": PATH, "wr": W.real, "wi": W.imag}, W, PATH),
    "a vector for each mode": ({"k": PATH, "w1": W[:, 0], "w2": W[:, 1]}, W[:, :2], PATH),
    "with eigenvectors": ({"k": PATH, "omega": W, "V": np.ones((3, 3, 7))}, W, PATH),
    "named among others": ({"alpha": PATH, "t": PATH**2, "omega": W, "cost": W.real}, W, PATH),
    "table": ({"data": np.c_[PATH, W]}, W, PATH),
    "grid": ({"a": GRID, "b": WG}, WG, GRID),
    "grid, modes first": ({"a": GRID, "b": np.moveaxis(WG, -1, 0)}, WG, GRID),
    "meshgrid": ({"X": GRID.real, "Y": GRID.imag, "b": WG}, WG, GRID),
    "axes": ({"alpha_re": RE, "alpha_im": IM, "b": WG}, WG, GRID),
    "ndgrid": ({"ar": RE, "ai": IM, "b": WG.swapaxes(0, 1)}, WG, GRID),
    "matrices": ({"k": PATH, "A": np.arange(28).reshape(2, 2, 7)}, None, PATH),
}


@pytest.mark.parametrize(("arrays", "values", "alpha"), LAYOUTS.values(), ids=LAYOUTS)
def test_shapes_tell_the_layout(arrays, values, alpha, saved):
    values = np.moveaxis(arrays["A"], -1, 0) if values is None else values
    check(read(saved(**arrays)), values, alpha)


def test_as_many_modes_as_points(saved):
    values = spectrum(PATH, 7)
    path = saved(alpha=PATH, values=values.T)
    with pytest.raises(InputError, match=r'axes="point,mode" or axes="mode,point"'):
        read(path)
    check(read(path, axes="mode,point"), values, PATH)
    with pytest.raises(InputError, match="those axes do not fit"):
        read(path, axes="re,im,mode")


def test_a_square_grid_may_be_meshgrid_or_ndgrid(saved):
    grid = RE + 2j * RE[:, None]
    path = saved(re=RE, im=2 * RE, w=spectrum(grid).swapaxes(0, 1))
    with pytest.raises(InputError, match='axes="re,im,mode"'):
        read(path)
    check(read(path, axes="re,im,mode"), spectrum(grid), grid)


def test_two_candidates(saved):
    path = saved(k=PATH, t=PATH**2, even=W, odd=-W)
    with pytest.raises(InputError, match=r'alpha="k" or alpha="t"'):
        read(path)
    with pytest.raises(InputError, match=r'values="even" or values="odd"'):
        read(path, alpha="t")
    check(read(path, alpha="t", values="odd"), -W, PATH**2)
    with pytest.raises(InputError, match=r"no array of numbers called 'w'.*even \(7, 3\)"):
        read(path, values="w")


def test_shapes_that_do_not_fit(saved):
    with pytest.raises(InputError, match=r"no two arrays fit.*w \(6, 3\)"):
        read(saved(alpha=PATH, w=W[1:]))


def test_a_file_that_is_cut_short(saved):
    path = saved(alpha=PATH, w=W)
    whole = path.read_bytes()
    for length in (len(whole) - 20, len(whole) // 2, 140):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="cut short or damaged"):
            read(path)


def test_no_wrong_byte_in_a_matlab_file_crashes_the_reader(tmp_path):
    path = tmp_path / "raw.mat"
    scipy.io.savemat(path, {"k": PATH[:2], "w": W[:2]})
    whole, refused = path.read_bytes(), 0
    for at in range(128, len(whole)):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x48]) + whole[at + 1 :])
        try:
            read(path)
        except InputError:
            refused += 1
    assert refused > 50  # the other bytes are digits, names and padding


@pytest.mark.parametrize("name", ["v6.mat", "v7.mat", "v73.mat"])
def test_structs_and_cells(name, tmp_path):
    cells = np.empty(7, dtype=object)
    cells[:] = [row[: 2 + k % 2] for k, row in enumerate(W)]
    SAVERS[name](tmp_path / name, {"run": {"k": PATH, "w": cells}})
    expected = W.copy()
    expected[::2, 2] = np.nan
    check(read(tmp_path / name), expected, PATH)


def test_matlab_version_4_and_ascii(tmp_path):
    scipy.io.savemat(tmp_path / "v4.mat", {"k": PATH, "w": W}, format="4")
    check(read(tmp_path / "v4.mat"), W, PATH)
    np.savetxt(tmp_path / "ascii.mat", np.c_[PATH, W.real])
    check(read(tmp_path / "ascii.mat"), W.real, PATH)


def test_v73_names_its_extra(tmp_path, monkeypatch):
    save_v73(tmp_path / "raw.mat", {"k": PATH, "w": W})
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match=r"specre-widgets\[hdf5\]"):
        read(tmp_path / "raw.mat")


def test_one_array(tmp_path):
    path = tmp_path / "raw.npy"
    np.save(path, np.c_[GRID.ravel(), WG.reshape(-1, 3)])
    check(read(path), WG, GRID)
    np.save(path, np.c_[PATH**2, W])
    with pytest.raises(InputError, match="alpha=0"):
        read(path)
    check(read(path, alpha=0), W, PATH**2)
    np.save(path, W.T)
    with pytest.raises(InputError, match="no alpha"):
        read(path)
    check(read(path, alpha=PATH), W, PATH)
    np.save(path, np.rec.fromarrays([PATH, *W.T], names="k,w1,w2,w3"))
    check(read(path), W, PATH)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([Trap(tmp_path / "sprung")] * 7)
    np.save(tmp_path / "raw.npy", objects)
    np.savez(tmp_path / "raw.npz", alpha=PATH, w=objects)
    for name in ("raw.npy", "raw.npz"):
        with pytest.raises(InputError, match="Python objects"):
            read(tmp_path / name)
    np.savez(tmp_path / "raw.npz", alpha=PATH, w=W, settings=objects)
    check(read(tmp_path / "raw.npz"), W, PATH)
    assert not (tmp_path / "sprung").exists()


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook(tmp_path):
    rows = [["Rotor"], [], [None, "k", "w1", "w2"], [None, 1.25, "1,5+2i", 1e-20], ["# slow"]]
    rows += [[None, "2,5", "-i", None], [None, 3, "(1,2)", 1.234]]
    path = save_workbook(tmp_path / "raw.xlsx", Notes=[["See the next sheet"]], Run=rows)
    expected = np.array([[1.5 + 2j, 1e-20], [-1j, np.nan], [1 + 2j, 1.234]])
    check(read(path), expected, np.array([1.25, 2.5, 3]))


def test_workbook_with_two_tables(tmp_path):
    sheets = {name: [["k", "w"], [0, w], [1, w]] for name, w in (("Even", 2), ("Odd", 3))}
    path = save_workbook(tmp_path / "raw.xlsx", **sheets)
    with pytest.raises(InputError, match='sheet="Even" or sheet="Odd"'):
        read(path)
    assert_array_equal(read(path, sheet="odd")[0], [[3], [3]])
    with pytest.raises(InputError, match="no sheet 'Run'"):
        read(path, sheet="Run")


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=A3*2", "a formula has no stored result"),
        ("#DIV/0!", '"#DIV/0!" in "w2" is not a number'),
        (np.datetime64("2026-01-02").item(), '"2026-01-02.* is not a number'),
    ],
)
def test_workbook_cell_without_a_number(cell, message, tmp_path):
    rows = [["k", "w1", "w2"], [0, 1, 2], [1, 1, cell], [2, 1, 2]]
    with pytest.raises(InputError, match=f'raw.xlsx, sheet "Run", row 3: {message}'):
        read(save_workbook(tmp_path / "raw.xlsx", Run=rows))


def test_other_archives(tmp_path):
    with zipfile.ZipFile(tmp_path / "raw.ods", "w") as archive:
        archive.writestr("content.xml", "<table/>")
    with pytest.raises(InputError, match=r"save the table as \.xlsx or CSV"):
        read(tmp_path / "raw.ods")
