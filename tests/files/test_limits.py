import gzip
import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io

import specre_widgets as sw

ALPHA = np.linspace(0, 1, 50)
TABLE = ALPHA[:, None] + np.arange(100)


def save_workbook(path):
    book = openpyxl.Workbook()
    for row in TABLE[:, :20].tolist():
        book.active.append(row)
    book.save(path)


def save_hdf5(path):
    with h5py.File(path, "w") as file:
        file["alpha"], file["w"] = ALPHA, TABLE


WRITERS = {
    "raw.gz": lambda path: np.savetxt(path, TABLE),
    "raw.npz": lambda path: np.savez_compressed(path, alpha=ALPHA, w=TABLE),
    "raw.mat": lambda path: scipy.io.savemat(path, {"k": ALPHA, "w": TABLE}, do_compression=True),
    "raw.h5": save_hdf5,
    "raw.xlsx": save_workbook,
    "map.npz": lambda path: sw.sort(ALPHA[:, None] + 1j * np.arange(20), ALPHA).save(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_limit_holds_for_each_kind_of_file(name, tmp_path):
    WRITERS[name](tmp_path / name)
    for limit, most in {
        "file_size": 100,
        "unpacked_size": 2e4,
        "points": 49,
        "memory": 1e4,
    }.items():
        with pytest.raises(sw.LimitError, match=rf"{name}.*sw\.Limits\({limit}="):
            sw.read(tmp_path / name, limits=sw.Limits(**{limit: most}))
    assert len(sw.read(tmp_path / name, limits=sw.Limits(points=50))[1]) == 50


def write_huge_files(folder):
    """Small on disk, and each too large for the memory if it were believed."""
    with (folder / "sparse.csv").open("wb") as file:
        file.truncate(3 * 10**9)

    header = io.BytesIO()
    shape = {"descr": "<c16", "fortran_order": False, "shape": (10**6, 10**3)}
    np.lib.format.write_array_header_1_0(header, shape)
    (folder / "header.npy").write_bytes(header.getvalue())
    for name, member in (("packed.npz", "w.npy"), ("packed.xlsx", "xl/workbook.xml")):
        with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(member, header.getvalue())
            archive.getinfo(member).file_size = 16 * 10**9

    scipy.io.savemat(folder / "packed.mat", {})
    variable = zlib.compress(struct.pack("<II", 14, 3 * 10**9) + bytes(100))
    with (folder / "packed.mat").open("ab") as file:
        file.write(2 * (struct.pack("<II", 15, len(variable)) + variable))

    with h5py.File(folder / "chunked.h5", "w") as file:
        file.create_dataset("w", (10**6, 10**3), complex, chunks=True)

    # Within the limits, but not within the memory at hand.
    (folder / "stated.gz").write_bytes(gzip.compress(b"0 1\n" * 10**6) * 1000)
    (folder / "dense.gz").write_bytes(gzip.compress(b"1 " * 10**6) * 20)
    shapes = np.ones((50, 10**5, 3), np.int8)
    np.savez_compressed(folder / "shapes.npz", k=ALPHA, w=TABLE[:, :3], shapes=shapes)

    # One long row, so that filling up the others would take 22 GB.
    rows = ["0,1j"] * 20_000 + ["1" + ",1j" * 20_000]
    (folder / "ragged.csv").write_text("\n".join(rows) + "\n")
    rows = [f"{k},{k},{k},1j" for k in range(10_000)]
    (folder / "places.gz").write_bytes(gzip.compress("\n".join(["row,column,k,w", *rows]).encode()))


CAPPED = """
import json, pathlib, resource, sys
import h5py, openpyxl, scipy.io
import specre_widgets as sw

used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
errors = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        sw.read(path)
    except sw.InputError as error:
        errors[path.name] = str(error)
print(json.dumps(errors))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory the Linux way")
def test_huge_files_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    write_huge_files(tmp_path)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path],
        capture_output=True,
        text=True,
        check=False,
        cwd=sw.__path__[0] + "/..",
    )
    assert done.returncode == 0, done.stderr
    expected = {
        "sparse.csv": "takes 3 GB, and the limit is 2 GB",
        "header.npy": "too few bytes",
        "packed.npz": "unpacks to 16 GB",
        "packed.xlsx": "unpacks to 16 GB",
        "packed.mat": "unpacks to 6 GB",
        "chunked.h5": "unpacks to 16 GB",
        "stated.gz": "its text would take",
        "dense.gz": "its numbers would take about 960 MB",
        "shapes.npz": "mode shapes would take 480 MB",
        "ragged.csv": "takes 22.4 GB",
        "places.gz": "points is 100,000,000",
    }
    errors = json.loads(done.stdout)
    for name, message in expected.items():
        assert message in errors[name]
